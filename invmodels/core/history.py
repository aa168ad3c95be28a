"""A demand history as statistics may use it.

A history has one row an item and one column a month; NaN is unknown. Readers list partly covered
months, as "YYYY-MM" strings, in `history.attrs[PARTIAL_MONTHS]`.
"""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from invmodels.core.arrays import Floats
from invmodels.core.errors import InputError, count_of, name_some

PARTIAL_MONTHS = "partial_months"
KEY_JOIN = " | "  # between the parts of a compound key, such as an item and its location


@dataclass(frozen=True, eq=False)
class History:
    """Demand in consecutive months: negative months count as zero, partial ones as unknown."""

    items: pd.Index
    months: pd.PeriodIndex
    values: Floats
    notes: list[str]

    def moments(self) -> tuple[Floats, Floats]:
        """Return each item's monthly mean and sample sd; NaN where too few months are known."""
        known = ~np.isnan(self.values)
        count = known.sum(axis=1)
        filled = np.where(known, self.values, 0.0)
        mean = filled.sum(axis=1) / np.where(count > 0, count, np.nan)
        squares = (np.where(known, filled - mean[:, None], 0.0) ** 2).sum(axis=1)
        sd = np.sqrt(squares / np.where(count > 1, count - 1, np.nan))
        # A constant series must not get an sd out of rounding error.
        return mean, np.where(sd < 1e-13 * mean, 0.0, sd)


def usable_history(history: pd.DataFrame) -> History:
    """Check a history table and apply the rules for negative, partial and absent months."""
    if not isinstance(history, pd.DataFrame):
        raise InputError("The history must be a table: pass read_demand(...).table.")
    if "item" in history.columns.to_list():
        history = history.set_index("item")
    if history.empty:
        raise InputError("The history is empty: it needs at least one item and one month.")
    items = pd.Index(history.index.astype("str"), name="item")
    if not items.is_unique:
        repeated = name_some(items[items.duplicated()].unique())
        raise InputError(f"The history has several rows for {repeated}: sum them into one.")
    given = _months(history.columns)
    months = pd.period_range(given.min(), given.max(), freq="M")
    values = np.full((len(items), len(months)), np.nan)
    values[:, months.get_indexer(given)] = _numbers(history)

    notes = []
    negative = values < 0
    if negative.any():
        values[negative] = 0.0
        notes.append(
            f"Counted as zero: {count_of(int(negative.sum()), 'negative month')}, of "
            f"{name_some(items[negative.any(axis=1)])}."
        )
    partial = months.astype("str").isin(history.attrs.get(PARTIAL_MONTHS, ()))
    if partial.any():
        values[:, partial] = np.nan
        notes.append(f"Left out as only partly covered: {name_some(months[partial])}.")
    return History(items, months, values, notes)


def _months(columns: pd.Index) -> pd.PeriodIndex:
    mend = "The history needs one column a month, such as 2024-08"
    if pd.api.types.is_numeric_dtype(columns):
        raise InputError(f"{mend}; its columns are plain numbers.")
    if isinstance(columns, pd.PeriodIndex) and columns.freqstr != "M":
        raise InputError(f"{mend}; its periods are not months.")
    try:
        months = pd.PeriodIndex(columns, freq="M")
    except (ValueError, TypeError) as error:
        raise InputError(f"{mend}; it has {name_some(columns, 4)}.") from error
    if months.hasnans or not months.is_unique:
        raise InputError(f"{mend}; a month is blank or appears twice.")
    return months


def _numbers(history: pd.DataFrame) -> Floats:
    try:
        values = history.to_numpy(dtype=float, na_value=np.nan)
    except (ValueError, TypeError) as error:
        raise InputError(f"The history must hold numbers only ({error}).") from error
    endless = np.isinf(values).any(axis=1)
    if endless.any():
        raise InputError(
            f"The history of {name_some(history.index[endless])} holds an infinite value: "
            "give a number, or leave the month blank."
        )
    return values
