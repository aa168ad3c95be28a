"""Tables to bytes: CSV for programs, and workbooks for people. Both read back in."""

import io
import itertools
import math
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import pandas as pd

from invmodels.core.columns import COLUMNS, choice_label
from invmodels.core.conventions import PLAIN, Convention
from invmodels.core.errors import InputError, count_of
from invmodels.core.wording import NO_LABELS, SENTENCES, Labels, column_decimals, plain_words
from invmodels.files.export import summary
from invmodels.files.formats.grid import FORMULA
from invmodels.files.formats.source import SUMMARY, SUMMARY_MARK

_SHEET_ROWS = 1_048_576
_SHEET_COLUMNS = 16_384
_LABEL_WIDTH = 19  # of each of the two columns that a summary's labels span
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
    for_import: bool = False,
) -> bytes:
    """Write a summary, the table, its inputs and its notes. Cells keep their full precision.

    Each table's most used columns come first. A file `for_import` is the table as it is given.

    Figures in sentences follow `convention`. Number cells take the marks of the reader's computer.
    They show about three figures, unless `decimals` names their column.
    """
    import xlsxwriter

    sheets = {title: table, **(more_sheets or {})}
    if not for_import:
        sheets = {name: summary.in_reading_order(frame) for name, frame in sheets.items()}
    results = list(sheets)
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
        look = _Look(labels, convention, decimals or {})
        sheets = {name: with_sentences_in(convention, frame) for name, frame in sheets.items()}
        notes = [convention.reword(note) for note in dict.fromkeys(notes)]
        opening = None if for_import else book.add_worksheet(SUMMARY)
        for name, frame in sheets.items():
            few = summary.leading_columns(frame) if name in results and opening else frame.columns
            _write_sheet(book, name, frame, len(few), look)
        _write_notes(book, notes)
        if opening:
            _write_summary(book, opening, [sheets[name] for name in results], notes, look)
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


@dataclass(frozen=True)
class _Look:
    labels: Labels
    convention: Convention
    decimals: Mapping[str, int]

    def column(self, name: str, cells: pd.Series) -> tuple[list[Any], dict[str, str], int]:
        """Return a column's values, its format, and the width that they and its heading need."""
        heading, values = self.labels.heading(name), _sheet_values(name, cells)
        if pd.api.types.is_datetime64_any_dtype(cells):
            style, width = {"num_format": "yyyy-mm-dd"}, 10
            values = _sheet_values("", (cells.dt.tz_localize(None) - _EPOCH) / pd.Timedelta(days=1))
        elif pd.api.types.is_numeric_dtype(cells) and not pd.api.types.is_bool_dtype(cells):
            style, width = _number_style(name, cells, self.convention, self.decimals.get(name))
        else:
            style, width = {}, max((len(str(v)) for v in values[:1000] if v is not None), default=0)
        # The heading may wrap onto three lines, beside its filter button.
        width = max(width, 2 * len(heading) // 5 + 2, max(map(len, heading.split()), default=0) + 2)
        return values, style, min(width + 2, 70)


def _write_table(
    book: Any, sheet: Any, frame: pd.DataFrame, few: int, look: _Look, top: int = 0
) -> None:
    """The columns after the first `few` have a grey heading, and can be folded away."""
    columns = []
    for at, (key, cells) in enumerate(frame.items()):
        values, style, width = look.column(str(key), cells)
        width = max(width, _LABEL_WIDTH) if top and at < 2 else width
        sheet.set_column(at, at, width, book.add_format(style), {"level": int(at >= few)})
        heading = heading_format(book)
        if at >= few:
            heading.set_bg_color("#6B7686")
        sheet.write_string(top, at, look.labels.heading(str(key)), heading)
        columns.append(values)
    sheet.set_row(top, 48)
    for row, cells in enumerate(zip(*columns, strict=True), start=top + 1):
        for at, value in enumerate(cells):
            if isinstance(value, str):
                write_text(sheet, row, at, value)
            elif value is not None:
                sheet.write_number(row, at, value)
    sheet.set_landscape()
    sheet.fit_to_pages(1, 0)


def _write_sheet(book: Any, name: str, frame: pd.DataFrame, few: int, look: _Look) -> None:
    sheet = book.add_worksheet(_sheet_name(name, [s.name for s in book.worksheets()]))
    _write_table(book, sheet, frame, few, look)
    sheet.freeze_panes(1, 1)
    sheet.repeat_rows(0)
    if frame.shape[1]:
        sheet.autofilter(0, 0, len(frame), frame.shape[1] - 1)
    if few < frame.shape[1]:
        sheet.print_area(0, 0, len(frame), few - 1)


def _write_summary(
    book: Any, sheet: Any, tables: list[pd.DataFrame], notes: Sequence[str], look: _Look
) -> None:
    title, table, lines = book.worksheets()[1].name, tables[0], itertools.count()
    small, bold = book.add_format({"font_color": "#6B7686"}), book.add_format({"bold": True})
    sheet.hide_gridlines(2)
    sheet.write_string(next(lines), 0, title, book.add_format({"bold": True, "font_size": 16}))
    about = (
        f"{SUMMARY_MARK} All rows and columns are on the sheet “{title}”: make any change there."
    )
    sheet.write_string(next(lines), 0, about, small)
    next(lines)
    for label, value, name in summary.figures(table, tables[1:]):
        row, style = next(lines), _number_style(name, pd.Series([value]), look.convention, None)[0]
        words = f"{look.labels.heading(name)}, {label.lower()}" if name else label
        sheet.merge_range(row, 0, row, 1, "")
        write_text(sheet, row, 0, words)
        sheet.merge_range(row, 2, row, 3, "")
        sheet.write_number(row, 2, value, book.add_format(style | {"bold": True, "align": "left"}))
    next(lines)
    rows, by = summary.first_rows(table)
    if len(rows) < len(table):
        which = f"with the largest {COLUMNS[by].label.lower()}" if by else "that come first"
        sheet.write_string(next(lines), 0, f"The {len(rows)} rows {which}", bold)
    _write_table(book, sheet, rows, rows.shape[1], look, top := next(lines))
    if notes:
        more = (
            f"What these figures assume is on the sheet “Notes” ({count_of(len(notes), 'note')})."
        )
        sheet.write_string(top + len(rows) + 2, 0, more, small)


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
