"""Workbooks to grids: xlsx, xlsb and ods through calamine, xls through xlrd."""

import datetime
import io
import zipfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from typing import Any

import numpy as np

from invmodels.core.errors import InputError
from invmodels.files.formats import limits
from invmodels.files.formats.archive import safe_archive
from invmodels.files.formats.grid import TYPED, Grid, grid_of_rows
from invmodels.files.formats.number_formats import (
    as_code,
    code_mask,
    currency_columns,
    shows_currency,
)

# The sheets' names, the hidden ones among them, and a function that loads one.
Opened = tuple[list[str], set[str], Callable[[str], Grid]]


def open_zipped(data: bytes) -> Opened:
    from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

    with _refusing_damage():
        book = CalamineWorkbook.from_filelike(io.BytesIO(safe_archive(data)))
    sheets = [sheet for sheet in book.sheets_metadata if sheet.typ == SheetTypeEnum.WorkSheet]

    def load(name: str) -> Grid:
        with _refusing_damage():
            sheet = book.get_sheet_by_name(name)
            limits.check_size(*(sheet.end or (0, 0)))
            rows = sheet.to_python(skip_empty_area=False)
            with zipfile.ZipFile(io.BytesIO(data)) as archive:
                money = currency_columns(archive, name)
        # A stray cell far down leaves a million empty rows above it.
        filled = np.flatnonzero([row.count("") < len(row) for row in rows])
        texts = [[_text(value) for value in rows[at]] for at in filled]
        return replace(grid_of_rows(texts, name, filled + 1), currency_columns=money)

    hidden = {sheet.name for sheet in sheets if sheet.visible != SheetVisibleEnum.Visible}
    return [sheet.name for sheet in sheets], hidden, load


def open_xls(data: bytes) -> Opened:
    """Calamine would give an error cell as an empty one, which may then count as zero."""
    import xlrd

    if "EncryptedPackage".encode("utf-16-le") in data:
        raise InputError("The workbook has a password: save a copy without one.")
    with _refusing_damage():
        book = xlrd.open_workbook(
            file_contents=data, ragged_rows=True, formatting_info=True, logfile=io.StringIO()
        )
    used = [book.format_map.get(style.format_key) for style in book.xf_list]
    formats = {at: shown.format_str or "" for at, shown in enumerate(used) if shown}
    padded = {style: mask for style, shown in formats.items() if (mask := code_mask(shown))}
    money_styles = {style for style, shown in formats.items() if shows_currency(shown)}

    def text(cell: Any) -> str:
        if cell.ctype == xlrd.XL_CELL_ERROR:
            return xlrd.error_text_from_code.get(cell.value, "#N/A")
        if cell.ctype == xlrd.XL_CELL_DATE and 1 <= cell.value < 2_900_000:
            return _text(xlrd.xldate_as_datetime(cell.value, book.datemode))
        if cell.ctype == xlrd.XL_CELL_NUMBER and cell.xf_index in padded:
            digits = repr(cell.value).removesuffix(".0")
            if digits.isdigit():
                return as_code(digits, padded[cell.xf_index])
        return _text(bool(cell.value) if cell.ctype == xlrd.XL_CELL_BOOLEAN else cell.value)

    def load(name: str) -> Grid:
        rows = list(book.sheet_by_name(name).get_rows())
        money = {
            column
            for row in rows[: limits.HEAD_ROWS]
            for column, cell in enumerate(row)
            if cell.ctype == xlrd.XL_CELL_NUMBER and cell.xf_index in money_styles
        }
        grid = grid_of_rows([[text(cell) for cell in row] for row in rows], name)
        return replace(grid, currency_columns=tuple(money))

    return book.sheet_names(), {sheet.name for sheet in book.sheets() if sheet.visibility}, load


def _text(value: Any) -> str:
    if isinstance(value, str):
        return value
    if type(value) in (float, int):
        return TYPED + repr(value).removesuffix(".0")
    return value.isoformat()[:10] if isinstance(value, datetime.date) else str(value)


@contextmanager
def _refusing_damage() -> Iterator[None]:
    try:
        yield
    except (InputError, KeyboardInterrupt, SystemExit):
        raise
    except BaseException as error:  # a panic in calamine is no Exception
        raise InputError(
            "The workbook cannot be opened: it is damaged, cut short or has a password. "
            "Open it in a spreadsheet and save it again."
        ) from error
