"""A table as a person reads it in a terminal: its totals, and a few rounded rows and columns."""

import pandas as pd

from invmodels.core.columns import COLUMNS
from invmodels.core.wording import NO_LABELS, column_decimals, rounded
from invmodels.files.export import summary

_WIDEST_CELL = 28
_GAP = "  "


def short_table(table: pd.DataFrame, width: int) -> str:
    if table.empty:
        return "The table has no rows."
    rows, by = summary.first_rows(table)
    if "status" in table and (table["status"] != "ok").any():
        rows = rows.assign(status=table["status"])
    filled = [name for name in rows if not (rows[name].isna() | rows[name].eq("")).all()]
    columns = [_column(str(name), rows[name]) for name in filled]
    while len(columns) > 2 and len(_GAP.join(column[0] for column in columns)) > width:
        columns.pop()
    lines = [_GAP.join(cells).rstrip() for cells in zip(*columns, strict=True)]
    totals = [
        f"{NO_LABELS.label(name) + ', ' + label.lower() if name else label}: {rounded(value)}"
        for label, value, name in summary.figures(table, ())
    ]
    which = f", with the largest {by}" if by else ""
    rest = (
        f"This is {len(rows)} of {len(table):,} rows{which}, and {len(columns)} of "
        f"{table.shape[1]} columns, rounded.\nFor the whole table, add --out FILE or use a pipe."
    )
    return "\n".join([*lines, "", *totals, "", rest])


def _column(name: str, cells: pd.Series) -> list[str]:
    """Return the heading and the cells, all of one width."""
    is_number = pd.api.types.is_numeric_dtype(cells) and not pd.api.types.is_bool_dtype(cells)
    if not is_number:
        written = cells.astype("str").map(_as_text, na_action="ignore")
    elif name in COLUMNS and COLUMNS[name].kind == "share":
        # A share short of the whole is never shown as 100%.
        written = cells.mask(cells < 1, cells.clip(upper=0.999)).map("{:.1%}".format)
    else:
        decimals = column_decimals(cells, name)
        written = cells.map(lambda value: f"{value:z,.{decimals}f}", na_action="ignore")
    texts = [name, *written.astype(object).mask(cells.isna(), "")]
    size = max(map(len, texts))
    return [text.rjust(size) if is_number else text.ljust(size) for text in texts]


def _as_text(cell: str) -> str:
    """A terminal would obey a control character in an item's name."""
    text = "".join(letter if letter.isprintable() else " " for letter in cell)
    return text if len(text) <= _WIDEST_CELL else f"{text[: _WIDEST_CELL - 3]}..."
