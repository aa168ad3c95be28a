"""A demand history as statistics may use it.

A history has one row an item and one column a period: a month, or a week from Monday to Sunday.
Its index is `item`, or `item` and `location`. NaN is unknown.
Readers list partly covered periods in `history.attrs[PARTIAL_MONTHS]`, each as
`str(period)`: "2024-08" or "2024-08-05/2024-08-11".
"""

import re
from dataclasses import dataclass, field, replace

import numpy as np
import pandas as pd

from invmodels.core import clock
from invmodels.core.arrays import Floats, Ints
from invmodels.core.errors import InputError, count_of, name_some
from invmodels.core.frames import plain_frame
from invmodels.core.item_keys import KEY, key_columns, key_index, labels_of
from invmodels.core.lazy import lazy
from invmodels.core.periods import PeriodKind, period_kind, read_periods
from invmodels.core.series import row_mean, row_sd

PARTIAL_MONTHS = "partial_months"
COVERED_DAYS = "covered_days"  # in `attrs` too: the first and last day of a file with dates
UNITS, CONVERTED = "units", "converted"  # likewise: see history_units.py
_LARGEST = 1e15  # in one period; a little beyond it, a float can no longer count single units
_PERIOD_COLUMN = re.compile(r"(?i)(.*[ _])?(month|week|period|date|ds|bulan|tanggal)")


@dataclass(frozen=True, eq=False)
class History:
    """Demand in consecutive periods: negative ones count as zero, partial ones as unknown."""

    keys: pd.Index
    periods: pd.PeriodIndex
    values: Floats
    notes: list[str]
    errors: dict[str, str] = field(default_factory=dict)  # why a row cannot be used, by its label
    just_begun: bool = False  # most of the last period is still to come

    @lazy
    def items(self) -> pd.Index:
        """Each row's label."""
        return labels_of(self.keys)

    def names(self) -> pd.DataFrame:
        """Return the columns that tell the rows apart: `item`, and `location` if there is one."""
        return key_columns(self.keys)

    def take(self, rows: Ints | slice) -> "History":
        return replace(self, keys=self.keys[rows], values=self.values[rows])

    @property
    def period(self) -> PeriodKind:
        return period_kind(self.periods)

    def moments(self) -> tuple[Floats, Floats]:
        """Return each item's mean and sample sd a period; NaN where too few periods are known."""
        return row_mean(self.values), row_sd(self.values)

    def annual_moments(self) -> tuple[Floats, Floats]:
        """Return the mean and sd of a year's demand, taking the periods as independent."""
        mean, sd = self.moments()
        return self.period.per_year * mean, self.period.per_year**0.5 * sd


def partial_note(periods: pd.Index) -> str:
    return f"Left out as only partly covered: {name_some(periods)}."


def usable_history(history: pd.DataFrame, *, keep_absurd: bool = False) -> History:
    """Check a history table and apply the rules for negative, partial and absent periods.

    An item with an absurd figure is listed in `errors`, and unless `keep_absurd` none of its
    periods is known, so that it cannot affect another item.
    """
    history = _wide(plain_frame(history, "history"))
    keys = key_index(history.index)
    items = labels_of(keys)
    if not keys.is_unique:
        repeated = name_some(items[keys.duplicated()].unique())
        raise InputError(f"The history has several rows for {repeated}: sum them into one.")
    given = read_periods(history.columns)
    periods = pd.period_range(given.min(), given.max())
    values = np.full((len(items), len(periods)), np.nan)
    values[:, periods.get_indexer(given)] = _numbers(history)

    notes, errors = [history.attrs[CONVERTED]] if CONVERTED in history.attrs else [], {}
    absurd = np.abs(values) > _LARGEST
    if absurd.any() and not keep_absurd:
        for row in np.flatnonzero(absurd.any(axis=1)):
            at = absurd[row].argmax()
            errors[items[row]] = (
                f"Its demand in {period_kind(periods).label(periods[at])} is {values[row, at]:g}, "
                "which cannot be right: correct that figure."
            )
            values[row] = np.nan
        notes.append(f"Invalid, for an absurd figure in the history: {name_some(list(errors))}.")
    negative = values < 0
    if negative.any():
        values[negative] = 0.0
        counted = count_of(int(negative.sum()), f"negative {period_kind(periods).name}")
        notes.append(f"Counted as zero: {counted}, of {name_some(items[negative.any(axis=1)])}.")
    partial = periods.astype("str").isin(history.attrs.get(PARTIAL_MONTHS, ()))
    if partial.any():
        values[:, partial] = np.nan
        notes.append(partial_note(periods[partial]))
    last_day = pd.Timestamp(history.attrs.get(COVERED_DAYS, [clock.today()])[-1])
    early = (last_day - periods[-1].start_time).days + 1 < period_kind(periods).days / 2
    return History(keys, periods, values, notes, errors, bool(partial[-1] and early))


def _wide(history: pd.DataFrame) -> pd.DataFrame:
    """Return the table with its items as the index, or say how to give it that shape."""
    if history.index.nlevels > 1 and not _has_locations(history.index):
        raise InputError(
            "The history has a MultiIndex. If one level is the period, move it to the columns "
            "with `.unstack()`; if they are item and location, name them so, with "
            "`.rename_axis(['item', 'location'])`."
        )
    if isinstance(history.index, pd.DatetimeIndex | pd.PeriodIndex):
        raise InputError("The history needs a row for each item, not for each period: pass `.T`.")
    if any(_PERIOD_COLUMN.fullmatch(str(name)) for name in history.columns):
        raise InputError(
            "The history is a long table, and needs one column a period: pass "
            "`read_demand(history.to_csv(index=False).encode()).table`."
        )
    history = indexed(history)
    if history.empty:
        raise InputError("The history is empty: it needs at least one item and one month.")
    return history


def _has_locations(index: pd.MultiIndex) -> bool:
    return index.nlevels == len(KEY) and set(index.names) == set(KEY)


def indexed(table: pd.DataFrame) -> pd.DataFrame:
    """Move `item` and `location` to the index, if a table shaped like a history has the columns."""
    if named := [name for name in KEY if name in table.columns.to_list()]:
        return table.set_index(named, append="item" not in named)
    return table


def _numbers(history: pd.DataFrame) -> Floats:
    try:
        values = history.to_numpy(dtype=float, na_value=np.nan)
    except (ValueError, TypeError) as error:
        raise InputError(f"The history must hold numbers only ({error}).") from error
    endless = np.isinf(values).any(axis=1)
    if endless.any():
        raise InputError(
            f"The history of {name_some(labels_of(history.index)[endless])} holds an infinite "
            "value: give a number, or leave the month blank."
        )
    return values
