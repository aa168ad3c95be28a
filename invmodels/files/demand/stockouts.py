"""Days out of stock, from a column of such days, of days in stock, or of yes and no."""

import re
from dataclasses import dataclass

import numpy as np
import pandas as pd

from invmodels.core.arrays import Floats, Ints
from invmodels.core.errors import InputError
from invmodels.core.units import words
from invmodels.files.tables.table import Table

_OUT = (
    r"out of stock|stock ?outs?|stocked out|oos|sold out|(without|no|zero) stock|unavailable"
    r"|kosong|habis|kehabisan|kekosongan"
)
_IN = r"in ?stock|available|availability|tersedia|ada stok"
_DAYS = r"days?|hari"
_SOMETHING_ELSE = r"cost|biaya|qty|quantity|units|rate|risk|lost|until|till|to|since|pakai|sampai"
_FLAGS = {
    **dict.fromkeys(["1", "1.0", "true", "yes", "y", "ya", "t"], 1.0),
    **dict.fromkeys(["0", "0.0", "false", "no", "n", "tidak", "f"], 0.0),
}


@dataclass(frozen=True, eq=False)
class Stockouts:
    """What each record says of the time out of stock; NaN if nothing."""

    header: str
    values: Floats
    in_stock: bool  # they count the time in stock, and not out of it
    flags: bool  # 1 is the record's whole day or week


def counts_days(header: str) -> bool:
    """Tell whether a header is "Days out of stock" or "Hari tersedia", say."""
    return _says(header, _DAYS) and _names_availability(header)


def stockout_column(table: Table, free: list[int]) -> list[int]:
    """Return the first column of days, or else of flags, if there is one."""
    named = [c for c in free if _names_availability(table.labels[c]) and table.cells(c).any()]
    days = [column for column in named if counts_days(table.labels[column])]
    return (days or [column for column in named if _holds_flags(table, column)])[:1]


def read_stockouts(table: Table, columns: list[int], header: str, decimal: str) -> Stockouts:
    """Read columns that have a cell for each quantity. Any other header counts days out."""
    texts, cells = table.body.texts, table.body.codes[:, columns]
    flags = not _says(header, _DAYS) and all(_holds_flags(table, column) for column in columns)
    values = texts.numbers.under(decimal)
    if flags:
        values, present = np.full(len(texts), np.nan), texts.distinct(cells)
        values[present] = [_FLAGS.get(text.casefold(), np.nan) for text in texts.of(present)]
    in_stock = _says(header, _IN) and not _says(header, _OUT)
    return Stockouts(header, values[cells].ravel(), in_stock, flags)


def days_out_of_stock(
    found: Stockouts, cell: Ints, date: Ints, length: Ints, size: int, *, given: bool
) -> tuple[Floats | None, str]:
    """Return the days for each of `size` cells of a history, or None, and a note.

    Each record has its `cell`, its `date`, and the `length` in days of the time that it stands for.
    """
    values, known = found.values, ~np.isnan(found.values)
    wrong = known & ((values < 0) | (values > length))
    why = ""
    if found.flags and length.min() > 7:
        why = "a yes or no for a whole month does not say for how many days"
    elif not found.flags and wrong.sum() > 0.1 * np.count_nonzero(values[known]):
        at = wrong.argmax()
        why = f"it has {values[at]:g} days in a row that stands for {length[at]}"
    if why and given:
        raise InputError(f"“{found.header}” cannot be the `stockout_column`: {why}.")
    if why:
        return None, f"“{found.header}” is not used for days out of stock: {why}."
    days = (values * length if found.flags else values).clip(0, length)
    days = length - days if found.in_stock else days
    # Rows of one item and date, such as its locations, speak of the same days.
    means = pd.Series(days[known]).groupby([cell[known], date[known]], sort=False).mean()
    sums = np.bincount(means.index.get_level_values(0), means.to_numpy(), size).astype(float)
    return sums, f"Days out of stock are read from “{found.header}”: {sums.sum():,.0f} in all."


def _says(header: str, pattern: str) -> bool:
    return bool(re.search(rf"\b(?:{pattern})\b", " ".join(words(header))))


def _names_availability(header: str) -> bool:
    return _says(header, f"{_OUT}|{_IN}") and not _says(header, _SOMETHING_ELSE)


def _holds_flags(table: Table, column: int) -> bool:
    # Under "Stock out", 0 and 1 may be what a ledger issued.
    if re.fullmatch(r"(?i)stock out", table.labels[column]) and table.share(column, str.isdigit):
        return False
    return table.share(column, lambda text: text.casefold() in _FLAGS) == 1
