"""Excel's workbooks to grids: xlsx through openpyxl, and xls through xlrd."""

import datetime
import io
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from decimal import Decimal
from itertools import islice
from typing import Any

import numpy as np

from invmodels.core.errors import InputError
from invmodels.files.formats import limits
from invmodels.files.formats.grid import TYPED, Grid, grid_of_rows
from invmodels.files.formats.number_formats import as_code, code_mask, shows_currency

# The sheets' names, the hidden ones among them, and a function that loads one.
Opened = tuple[list[str], set[str], Callable[[str], Grid]]
_Cell = tuple[Any, str]  # a value and its number format
_EMPTY: _Cell = (None, "")


def open_xlsx(data: bytes) -> Opened:
    import openpyxl

    def opened(*, results: bool) -> Any:
        file = io.BytesIO(data)
        return openpyxl.load_workbook(file, read_only=True, data_only=results, keep_links=False)

    def rows_of(sheet: Any) -> Iterator[Any]:
        sheet.reset_dimensions()  # many exports state a wrong size
        return sheet.iter_rows()

    def rows(name: str) -> Iterator[list[_Cell]]:
        results, passed = None, 0
        for number, row in enumerate(rows_of(book[name])):
            cells = [_EMPTY if c.value is None else (c.value, c.number_format) for c in row]
            if formulas := [at for at, cell in enumerate(row) if cell.data_type == "f"]:
                # openpyxl gives a formula or its result, and one never calculated looks empty.
                results = results or rows_of(opened(results=True)[name])
                worked, passed = next(islice(results, number - passed, None)), number + 1
                for at in formulas:
                    unknown = worked[at].value is None and worked[at].data_type == "n"
                    cells[at] = ("#N/A" if unknown else worked[at].value, cells[at][1])
            yield cells

    with refusing_damage():
        book = opened(results=False)
    hidden = {sheet.title for sheet in book.worksheets if sheet.sheet_state != "visible"}
    return [sheet.title for sheet in book.worksheets], hidden, lambda name: _grid(name, rows(name))


def open_xls(data: bytes) -> Opened:
    import xlrd

    if "EncryptedPackage".encode("utf-16-le") in data:
        raise InputError("The workbook has a password: save a copy without one.")
    with refusing_damage():
        book = xlrd.open_workbook(
            file_contents=data, ragged_rows=True, formatting_info=True, logfile=io.StringIO()
        )
    used = [book.format_map.get(style.format_key) for style in book.xf_list]
    formats = {at: shown.format_str or "" for at, shown in enumerate(used) if shown}

    def value(cell: Any) -> Any:
        if cell.ctype == xlrd.XL_CELL_ERROR:
            return xlrd.error_text_from_code.get(cell.value, "#N/A")
        if cell.ctype == xlrd.XL_CELL_DATE and 1 <= cell.value < 2_900_000:
            return xlrd.xldate_as_datetime(cell.value, book.datemode)
        return bool(cell.value) if cell.ctype == xlrd.XL_CELL_BOOLEAN else cell.value

    def load(name: str) -> Grid:
        rows = book.sheet_by_name(name).get_rows()
        return _grid(name, ([(value(c), formats.get(c.xf_index, "")) for c in row] for row in rows))

    return book.sheet_names(), {sheet.name for sheet in book.sheets() if sheet.visibility}, load


def _grid(name: str, rows: Iterator[list[_Cell]]) -> Grid:
    filled: dict[int, list[str]] = {}
    money: set[int] = set()
    with refusing_damage():
        for number, row in enumerate(rows, 1):
            limits.check_size(number, 1)
            while row and row[-1][0] in (None, ""):
                row.pop()
            if row:
                filled[number] = [_text(*cell) for cell in row]
            if len(filled) <= limits.HEAD_ROWS:
                money |= {
                    at
                    for at, (value, shown) in enumerate(row)
                    if type(value) in (float, int) and shows_currency(shown)
                }
    widths = [len(row) for row in filled.values()]
    limits.check_spread(len(filled), max(widths, default=0), sum(widths))
    grid = grid_of_rows(list(filled.values()), name, np.array(list(filled), int))
    return replace(grid, currency_columns=tuple(money))


def _text(value: Any, number_format: str) -> str:
    if value is None or isinstance(value, str):
        return value or ""
    if type(value) in (float, int):
        digits, mask = repr(value).removesuffix(".0"), code_mask(number_format)
        if number_format.endswith("%") and abs(value) < 1e6:  # a factor of 20% is not one of 0.2
            return f"{TYPED}{Decimal(digits).scaleb(2):f}%"
        return as_code(digits, mask) if mask and digits.isdigit() else TYPED + digits
    return value.isoformat()[:10] if isinstance(value, datetime.date) else str(value)


@contextmanager
def refusing_damage() -> Iterator[None]:
    try:
        with warnings.catch_warnings(action="ignore"):  # of styles and extensions that are skipped
            yield
    except InputError:
        raise
    except Exception as error:
        raise InputError(
            "The workbook cannot be opened: it is damaged, cut short or has a password. "
            "Open it in a spreadsheet and save it again."
        ) from error
