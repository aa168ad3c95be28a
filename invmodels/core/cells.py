"""Turn one column of a table into an array, and say what is wrong with its bad cells."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from invmodels.core.arrays import Floats, Ints
from invmodels.core.columns import Column
from invmodels.core.columns.overrides import WEEKDAYS
from invmodels.core.units import Header, words

# Beyond these, products of the inputs overflow or vanish.
_LARGEST, _SMALLEST = 1e18, 1e-18
_TEXT = pd.api.types.pandas_dtype("str")

_INDONESIAN_DAYS = ("senin", "selasa", "rabu", "kamis", "jumat", "sabtu", "minggu")
_OTHER_SPELLINGS = {
    "backorders": "backorder",
    "backlog": "backorder",
    "lostsale": "lost_sales",
    "lost": "lost_sales",
    "negbin": "negative_binomial",
    # Its label in an exported workbook, and in those that release 2a70663 wrote.
    **dict.fromkeys(["nomeasured", "nowholedays"], "days_only"),
    **dict.fromkeys(["true", "t", "1", "y", "x", "ya", "benar"], "yes"),
    **dict.fromkeys(["false", "f", "0", "n", "tidak", "salah"], "no"),
    **{day[:3]: day for day in WEEKDAYS},
    **dict(zip(_INDONESIAN_DAYS, WEEKDAYS, strict=True)),
}


@dataclass(frozen=True)
class Cells:
    """Values in the column's own unit; a choice is its position. Blank and bad cells are NaN."""

    values: Floats
    bad: Ints
    complaints: list[str]


def read_cells(cells: pd.Series, header: Header) -> Cells:
    """Read a numeric or choice column, whose name is what the user called it."""
    column = header.column
    values, unreadable = _choices(cells, column) if column.choices else _numbers(cells, column)
    if header.factor != 1:
        values = values * header.factor
    rejected = unreadable | column.rejects(values)
    size = np.abs(values)
    extreme = (size > _LARGEST) | ((size < _SMALLEST) & (size > 0))
    bad = np.flatnonzero(rejected | extreme)
    complaints = [
        f"`{cells.name}` is {_shown(cell, is_text=np.isnan(values[at]))}: "
        + (f"give {column.allowed}." if rejected[at] else "too extreme to compute with; check it.")
        for cell, at in zip(cells.iloc[bad] if len(bad) else (), bad, strict=True)
    ]
    if len(bad):
        values = values.copy()
        values[bad] = np.nan
    return Cells(values, bad, complaints)


def read_text(cells: pd.Series) -> pd.Series:
    """Return the cells as text, with "" for a blank and no ".0" on a code read as a float."""
    if pd.api.types.is_float_dtype(cells):
        codes = cells.dropna()
        if ((codes % 1 == 0) & (codes.abs() < 2.0**63)).all():
            cells = cells.astype("Int64")
    text = cells.array if cells.dtype == _TEXT else cells.astype(_TEXT).array
    return pd.Series(text.fillna(""), name=cells.name, copy=False)


def choice_of(text: str, column: Column) -> str | None:
    """Return the choice that a cell means, such as "lost_sales" for "Lost", or "yes" for "TRUE"."""
    spellings = _OTHER_SPELLINGS | {choice.replace("_", ""): choice for choice in column.choices}
    meant = spellings.get("".join(words(text.strip().removesuffix(".0"))))
    return meant if meant in column.choices else None


def _numbers(cells: pd.Series, column: Column) -> tuple[Floats, Any]:
    if pd.api.types.is_any_real_numeric_dtype(cells):
        return cells.to_numpy(dtype=float, na_value=np.nan), False
    text = read_text(cells).str.strip()
    percent = text.str.endswith("%").to_numpy(bool) & (column.kind == "share")
    digits = text.where(~percent, text.str.removesuffix("%").str.strip())
    values = pd.to_numeric(digits, errors="coerce").to_numpy(dtype=float, na_value=np.nan)
    return np.where(percent, values / 100, values), np.isnan(values) & (text != "").to_numpy(bool)


def _choices(cells: pd.Series, column: Column) -> tuple[Floats, Any]:
    codes, distinct = read_text(cells).array.factorize()
    texts = distinct.tolist()
    meant = [choice_of(text, column) for text in texts]
    places = np.array([column.choices.index(m) if m else np.nan for m in meant])
    blank = np.array([not text.strip() for text in texts], dtype=bool)
    return places.astype(float)[codes], (np.isnan(places) & ~blank)[codes]


def _shown(cell: object, *, is_text: bool) -> str:
    """Quote what was not read as a number, so that a page does not turn the figures in it."""
    shown = f"{cell:.12g}" if isinstance(cell, float | np.floating) else f"{cell}"[:60]
    return f"“{shown.strip('“”')}”" if is_text else shown
