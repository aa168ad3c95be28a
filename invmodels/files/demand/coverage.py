"""Which periods a file covers: its rhythm, stray dates, and periods covered only in part."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from invmodels.core import clock
from invmodels.core.arrays import Ints
from invmodels.core.lazy import lazy

_EPOCH_MONTH = 1970 * 12
# At the file's usual rate, a silence would have held this many figures. Chance does not do that.
SILENT_FIGURES = 12


def day_numbers(month: Ints, day: Ints) -> Ints:
    """Count days from 1970. A column for the 31st stands for the last day of a shorter month."""
    first = int(month.min())
    months = (np.arange(first, month.max() + 2) - _EPOCH_MONTH).astype("datetime64[M]")
    starts = months.astype("datetime64[D]").astype(np.int64)
    at = month - first
    return starts[at] + np.minimum(np.maximum(day, 1), np.diff(starts)[at]) - 1


def week_numbers(days: Ints) -> Ints:
    """Count Monday-to-Sunday weeks as pandas does. 1970 began on a Thursday."""
    return (days + 3) // 7 + 1


@dataclass(frozen=True, eq=False)
class Rhythm:
    """The distinct dates of a file that have a day, in order."""

    dates: np.ndarray
    all_have_days: bool

    @classmethod
    def of(cls, month: Ints, day: Ints) -> "Rhythm":
        if not day.any():
            return cls(np.array([], "datetime64[D]"), all_have_days=False)
        first = int(month.min())
        codes = np.flatnonzero(np.bincount((month - first) * 32 + day))
        dated = codes[codes % 32 > 0]
        days = np.unique(day_numbers(dated // 32 + first, dated % 32))
        return cls(days.astype("datetime64[D]"), len(dated) == len(codes))

    @lazy
    def by_day(self) -> bool:
        """Whether these are the dates of days or weeks, and do not only stand for their month."""
        return len(self.dates) > len(np.unique(self.dates.astype("datetime64[M]")))

    @lazy
    def weekly(self) -> bool:
        steps = np.diff(self.dates).astype(int)
        return bool(len(steps) and (steps % 7 == 0).all() and steps.min() == 7)

    @lazy
    def has_weeks(self) -> bool:
        """Whether each date can be given to a week, with no week left empty by the file's form."""
        steps = np.diff(self.dates).astype(int)
        if not self.all_have_days:
            return False
        if len(steps) == 0:
            date = pd.Timestamp(self.dates[0])
            return date.day_of_week == 0 or not (date.is_month_start or date.is_month_end)
        fortnightly = len(steps) > 2 and steps.min() >= 13 and steps.max() <= 17
        return bool((self.by_day or steps.min() < 28) and not fortnightly)

    def partly_covered(self, periods: pd.PeriodIndex) -> list[pd.Period]:
        """Return the first or last period, if the rhythm would have put more dates in it."""
        dates, first, last = self.dates, periods[0], periods[-1]
        opens = np.datetime64(first.start_time.date())
        closes = np.datetime64(last.end_time.date())
        today = np.datetime64(clock.today())
        running = np.datetime64(last.start_time.date()) <= today <= closes
        found = {last} if running and not (self.by_day and dates[-1] >= closes) else set()
        by_week = periods.freqstr != "M"
        if len(dates) < 2 or (by_week and self.weekly):
            return sorted(found)
        if not self.by_day and not by_week:
            # Month ends, and then a month to date.
            closed = (dates + 1).astype("datetime64[M]") != dates.astype("datetime64[M]")
            to_date = len(dates) > 3 and closed[:-1].all() and pd.Timestamp(dates[-1]).day < 26
            return [last] if to_date else sorted(found)

        weekdays = np.bincount((dates.astype(int) + 3) % 7, minlength=7)
        weekly = weekdays.max() == len(dates) > 2
        worked = (weekdays > 0.2 * weekdays.max()) | (len(dates) < 10 and not weekly)
        gaps = np.busday_count(dates[:-1], dates[1:], worked)
        usual = max(np.quantile(gaps, 0.95, method="higher"), 1)
        # Hardly anyone trades on New Year's Day.
        opens += int(first.start_time.day_of_year == 1 and not weekly)
        if np.busday_count(opens, dates[0], worked) >= usual:
            found.add(first)
        if np.busday_count(dates[-1] + 1, closes + 1, worked) >= usual:
            found.add(last)
        return sorted(found)


def usual_span(months: Ints, *, keep_near: bool = False) -> tuple[int, int]:
    """Return the first and last month, without any that lie far from the rest.

    With `keep_near`, months within two years of the rest are never taken for a mistyped year.
    """
    counts = np.bincount(months)
    present = np.flatnonzero(counts)
    runs = np.split(present, np.flatnonzero(np.diff(present) > 24) + 1)
    sizes = [int(counts[run].sum()) for run in runs]
    # Of two equal runs, 2024 is likelier than 1900 or 2204.
    main = max(range(len(runs)), key=lambda at: (sizes[at], -abs(runs[at][0] - 2020 * 12)))

    def belongs(at: int, gap: int) -> bool:
        share = sizes[at] / len(months)
        few = len(runs[at]) <= 2
        return not (gap > 240 or (gap > 72 and few and share < 0.15) or (few and share < 0.005))

    low = high = main
    while low and belongs(low - 1, runs[low][0] - runs[low - 1][-1]):
        low -= 1
    while high + 1 < len(runs) and belongs(high + 1, runs[high + 1][0] - runs[high][-1]):
        high += 1
    present = np.concatenate(runs[low : high + 1])
    while not keep_near and len(present) > 2:
        if _is_mistyped(present[-1], present[:-1], counts):
            present = present[:-1]
        elif _is_mistyped(present[0], present[1:], counts):
            present = present[1:]
        else:
            break
    return int(present[0]), int(present[-1])


def _is_mistyped(month: int, others: Ints, counts: Ints) -> bool:
    """Tell whether an outer month has a stray figure or two, whose year is probably wrong."""
    usual, silent = np.median(counts[others]), np.abs(others - month).min() - 1
    if silent < 2 or counts[month] > max(1, usual / 10):
        return False
    if usual >= 3:
        return bool(silent * usual >= SILENT_FIGURES)
    # In a series with one row a month, it is the one month that is missing.
    holes = np.setdiff1d(np.arange(others[0], others[-1]), others)
    return len(others) >= 10 and len(holes) == 1 and (holes[0] - month) % 12 == 0
