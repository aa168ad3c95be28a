"""Tables to bytes: CSV for programs, and workbooks for people. Both read back in."""

import io
import itertools
import math
import re
from collections.abc import Mapping, Sequence
from typing import Any

import pandas as pd

from invmodels.core.columns import COLUMNS, choice_label
from invmodels.core.conventions import PLAIN, Convention
from invmodels.core.errors import InputError
from invmodels.core.wording import NO_LABELS, SENTENCES, Labels, column_decimals, plain_words
from invmodels.files.formats.grid import FORMULA

_SHEET_ROWS = 1_048_576
_SHEET_COLUMNS = 16_384
_EPOCH = pd.Timestamp("1899-12-30")  # a workbook stores a date as the days since this one


def to_csv(table: pd.DataFrame, *, semicolons: bool = False, for_excel: bool = False) -> bytes:
    """Write a table without its index, under its own column names, at full precision.

    `semicolons` also gives decimal commas. `for_excel` adds the byte-order mark, without which
    Excel garbles anything but ASCII, and saves the file again in a legacy encoding.
    """
    separator, decimal = (";", ",") if semicolons else (",", ".")
    header = _csv_text(pd.Series(table.columns.astype("str")))
    columns = [_csv_cells(cells, decimal) for _, cells in table.items()]
    lines = [separator.join(header), *map(separator.join, zip(*columns, strict=True)), ""]
    text = "\n".join(lines)
    return text.encode("utf-8-sig" if for_excel else "utf-8")


def to_xlsx(
    table: pd.DataFrame,
    *,
    inputs: pd.DataFrame | None = None,
    notes: Sequence[str] = (),
    labels: Labels = NO_LABELS,
    title: str = "Policy",
    more_sheets: Mapping[str, pd.DataFrame] | None = None,
    convention: Convention = PLAIN,
    decimals: Mapping[str, int] | None = None,
) -> bytes:
    """Write a workbook of the table, its inputs and its notes. Cells keep their full precision.

    Figures in sentences follow `convention`. Number cells take the marks of the reader's computer.
    They show about three figures, unless `decimals` names their column.
    """
    import xlsxwriter

    sheets = {title: table, **(more_sheets or {})}
    if inputs is not None:
        sheets["Inputs"] = inputs.dropna(axis=1, how="all")
    for frame in sheets.values():
        if len(frame) >= _SHEET_ROWS or frame.shape[1] > _SHEET_COLUMNS:
            raise InputError(
                f"A table of {len(frame):,} rows and {frame.shape[1]:,} columns does not fit on "
                "a worksheet: export it as CSV."
            )
    file = io.BytesIO()
    with xlsxwriter.Workbook(file, {"constant_memory": True}) as book:
        for name, frame in sheets.items():
            worded = with_sentences_in(convention, frame)
            _write_sheet(book, name, worded, labels, convention, decimals or {})
        _write_notes(book, [convention.reword(note) for note in notes])
    return file.getvalue()


def with_sentences_in(convention: Convention, table: pd.DataFrame) -> pd.DataFrame:
    """Turn the figures in a table's notes and reasons."""
    names = [name for name in SENTENCES if name in table]
    return table.assign(**{n: table[n].map(convention.reword, na_action="ignore") for n in names})


def _csv_cells(cells: pd.Series, decimal: str) -> list[str]:
    if pd.api.types.is_numeric_dtype(cells):
        return [_csv_number(value, decimal) for value in cells.to_list()]
    text = _csv_text(cells.astype("str"))
    if cells.dtype != object:
        return text
    # A column of numbers with a bad cell in it.
    return [
        _csv_number(value, decimal) if pd.api.types.is_number(value) else written
        for value, written in zip(cells.to_list(), text, strict=True)
    ]


def _csv_number(value: Any, decimal: str) -> str:
    if value is pd.NA or value != value:
        return ""
    return str(value).removesuffix(".0").replace(".", decimal)


def _csv_text(cells: pd.Series) -> list[str]:
    safe = cells.fillna("").str.replace(f"^({FORMULA})", r"'\1", regex=True)
    # Quote every separator, not only ours: a spreadsheet may split on another, and find a formula.
    quoted = '"' + safe.str.replace('"', '""') + '"'
    return safe.mask(safe.str.contains(r'[",;\t\r\n]'), quoted).to_list()


def _write_sheet(
    book: Any,
    name: str,
    frame: pd.DataFrame,
    labels: Labels,
    convention: Convention,
    decimals: Mapping[str, int],
) -> None:
    sheet = book.add_worksheet(_sheet_name(name, [s.name for s in book.worksheets()]))
    columns = []
    for at, (key, cells) in enumerate(frame.items()):
        heading = labels.heading(str(key))
        numeric = pd.api.types.is_numeric_dtype(cells) and not pd.api.types.is_bool_dtype(cells)
        values = _sheet_values(str(key), cells)
        if pd.api.types.is_datetime64_any_dtype(cells):
            style, width = {"num_format": "yyyy-mm-dd"}, 10
            values = _sheet_values("", (cells.dt.tz_localize(None) - _EPOCH) / pd.Timedelta(days=1))
        elif numeric:
            style, width = _number_style(str(key), cells, convention, decimals.get(str(key)))
        else:
            style, width = {}, max((len(str(v)) for v in values[:1000] if v is not None), default=0)
        # The heading may wrap onto three lines, beside its filter button.
        width = max(width, 2 * len(heading) // 5 + 2, max(map(len, heading.split()), default=0) + 2)
        sheet.set_column(at, at, min(width + 2, 70), book.add_format(style))
        sheet.write_string(0, at, heading, heading_format(book))
        columns.append(values)
    sheet.set_row(0, 48)
    for row, cells in enumerate(zip(*columns, strict=True), start=1):
        for at, value in enumerate(cells):
            if isinstance(value, str):
                write_text(sheet, row, at, value)
            elif value is not None:
                sheet.write_number(row, at, value)
    sheet.freeze_panes(1, 1)
    if frame.shape[1]:
        sheet.autofilter(0, 0, len(frame), frame.shape[1] - 1)
    sheet.set_landscape()
    sheet.repeat_rows(0)
    sheet.fit_to_pages(1, 0)


def write_text(sheet: Any, row: int, column: int, text: str, *style: Any) -> None:
    if text.startswith("<r>") and text.endswith("</r>"):  # XlsxWriter would take it for its own XML
        sheet.write_rich_string(row, column, text[0], text[1], text[2:], *style)
    else:
        sheet.write_string(row, column, text, *style)


def _sheet_name(wanted: str, taken: list[str]) -> str:
    """Return a name that Excel allows. It keeps "History" for itself."""
    stem = re.sub(r"[\[\]:*?/\\'\x00-\x1f]", " ", wanted).strip() or "Sheet"
    stem = "Demand history" if stem.casefold() == "history" else stem
    used = {name.casefold() for name in (*taken, "Notes")}
    names = (f"{stem[:26]} {n}" if n > 1 else stem[:31] for n in itertools.count(1))
    return next(name for name in names if name.casefold() not in used)


def _sheet_values(name: str, cells: pd.Series) -> list[float | str | None]:
    choices = COLUMNS[name].choices if name in COLUMNS else ()

    def written(value: Any) -> float | str | None:
        if pd.api.types.is_bool(value):
            return "Yes" if value else "No"
        if pd.api.types.is_number(value):
            return value if math.isfinite(value) else None
        if pd.isna(value) or value == "":
            return None
        if value in choices:
            return choice_label(value)
        return plain_words(value) if name == "note" else str(value)

    return [written(value) for value in cells.to_list()]


def _number_style(
    name: str, cells: pd.Series, convention: Convention, decimals: int | None
) -> tuple[dict[str, str], int]:
    if name in COLUMNS and COLUMNS[name].kind == "share":
        nearly_all = ((cells >= 0.9995) & (cells < 1)).any()  # would be rounded up to 100%
        style = f'[>=1]0.0%;[>=0.9995]">{convention.write(0.999, ".1%")}";0.0%'
        return {"num_format": style if nearly_all else "0.0%"}, 8
    if decimals is None:
        decimals = column_decimals(cells, name)
    widest = f"-{cells.astype(float).abs().max():,.{decimals}f}"
    return {"num_format": f"#,##0.{'0' * decimals}".rstrip(".")}, len(widest)


def heading_format(book: Any) -> Any:
    colours = {"font_color": "#FFFFFF", "bg_color": "#1F3A5F"}
    return book.add_format({"bold": True, "text_wrap": True, "valign": "top", **colours})


def _write_notes(book: Any, notes: Sequence[str]) -> None:
    sheet = book.add_worksheet("Notes")
    sheet.set_column(0, 0, 120, book.add_format({"text_wrap": True, "valign": "top"}))
    sheet.write_string(0, 0, "Notes", heading_format(book))
    for row, note in enumerate(dict.fromkeys(notes) or ["Nothing to note."], start=1):
        write_text(sheet, row, 0, plain_words(note))
