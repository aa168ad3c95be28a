"""Days out of stock, from a column of such days, of days in stock, or of yes and no."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from invmodels.core.arrays import Floats, Ints
from invmodels.core.errors import InputError
from invmodels.files.demand.layout import Layout
from invmodels.files.tables.table import Table

FLAGS = {
    **dict.fromkeys(["1", "1.0", "true", "yes", "y", "ya", "t"], 1.0),
    **dict.fromkeys(["0", "0.0", "false", "no", "n", "tidak", "f"], 0.0),
}


@dataclass(frozen=True, eq=False)
class Stockouts:
    """What each record says of the time out of stock; NaN if nothing."""

    header: str
    role: str
    values: Floats

    @property
    def flags(self) -> bool:
        """Whether 1 is the record's whole day or week."""
        return self.role in ("is_out", "is_in")


def read_stockouts(table: Table, layout: Layout, decimal: str) -> Stockouts | None:
    if not layout.stockouts:
        return None
    texts, first = table.body.texts, layout.stockouts[0]
    cells = table.body.codes[:, layout.stockouts]
    values = texts.numbers.under(decimal)
    if layout.roles[first] in ("is_out", "is_in"):
        values, present = np.full(len(texts), np.nan), texts.distinct(cells)
        values[present] = [FLAGS.get(text.casefold(), np.nan) for text in texts.of(present)]
    return Stockouts(table.names[first], layout.roles[first], values[cells].ravel())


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
    days = length - days if found.role in ("days_in", "is_in") else days
    # Rows of one item and date, such as its locations, speak of the same days.
    means = pd.Series(days[known]).groupby([cell[known], date[known]], sort=False).mean()
    sums = np.bincount(means.index.get_level_values(0), means.to_numpy(), size).astype(float)
    return sums, f"Days out of stock are read from “{found.header}”: {sums.sum():,.0f} in all."
