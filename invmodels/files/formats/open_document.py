"""OpenDocument spreadsheets to grids. pandas and calamine lose error cells and leading zeros."""

import re
from typing import IO
from xml.etree.ElementTree import Element, iterparse

import numpy as np

from invmodels.files.formats import limits
from invmodels.files.formats.grid import TYPED, Grid, grid_of_rows
from invmodels.files.formats.workbook import Opened

_OFFICE, _STYLE, _TABLE, _TEXT = (
    f"{{urn:oasis:names:tc:opendocument:xmlns:{name}:1.0}}"
    for name in ("office", "style", "table", "text")
)


def open_ods(content: IO[bytes]) -> Opened:
    sheets: dict[str, Grid] = {}
    hidden, hidden_styles = set(), set()
    rows: dict[int, list[str]] = {}
    height = width = written = 0
    for _, element in iterparse(content):
        if element.tag == f"{_TABLE}table-row":
            cells, repeats = _cells(element), int(element.get(f"{_TABLE}number-rows-repeated", 1))
            if cells:
                width, written = max(width, len(cells)), written + len(element)
                limits.check_spread(len(rows) + repeats, width, written)
                rows |= dict.fromkeys(range(height + 1, height + repeats + 1), cells)
            height += repeats
            element.clear()
        elif element.tag == f"{_TABLE}table":
            name = element.get(f"{_TABLE}name", "")
            sheets[name] = grid_of_rows(list(rows.values()), name, np.array(list(rows), int))
            if element.get(f"{_TABLE}style-name") in hidden_styles:
                hidden.add(name)
            rows, height, width, written = {}, 0, 0, 0
        elif element.tag == f"{_STYLE}style" and element.findall(f"*[@{_TABLE}display='false']"):
            hidden_styles.add(element.get(f"{_STYLE}name"))
    return list(sheets), hidden, sheets.__getitem__


def _cells(row: Element) -> list[str]:
    cells: list[str] = []
    width = 0
    for cell in row:
        repeats = int(cell.get(f"{_TABLE}number-columns-repeated", 1))
        if text := _text(cell):
            limits.check_size(1, width + repeats)
            cells += [""] * (width - len(cells)) + [text] * repeats
        width += repeats
    return cells


def _text(cell: Element) -> str:
    for space in cell.iter(f"{_TEXT}s"):
        space.text = " " * min(int(space.get(f"{_TEXT}c", 1)), 100)
    shown = "\n".join("".join(line.itertext()) for line in cell.findall(f"{_TEXT}p"))
    number = cell.get(f"{_OFFICE}value")
    if number is None or shown.startswith(("#", "Err:")):
        return cell.get(f"{_OFFICE}date-value", "")[:10] or shown
    # A number format shows the code 123 as 00123, or as A-001-23.
    is_code = re.fullmatch(r"[A-Z]*0\d+|[A-Z\d]+-[\d-]+", shown)
    if is_code and re.sub(r"\D", "", shown).lstrip("0") == number:
        return shown
    return TYPED + repr(float(number)).removesuffix(".0")
