"""The months or weeks of a history, and the one to which each record belongs."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from invmodels.core.arrays import Ints, Mask
from invmodels.core.errors import InputError, count_of, name_some
from invmodels.core.periods import MONTH, WEEK
from invmodels.files.demand import shape
from invmodels.files.demand.account import Doubt, LeftOut, items_affected
from invmodels.files.demand.coverage import Rhythm, day_numbers, usual_span, week_numbers
from invmodels.files.demand.options import Options
from invmodels.files.demand.records import Records
from invmodels.files.formats import limits
from invmodels.files.values.date_order import month_label


@dataclass(frozen=True, eq=False)
class Timeline:
    """Consecutive periods, and the records that fall within them."""

    records: Records
    periods: pd.PeriodIndex
    column: Ints  # each record's place among the periods
    rhythm: Rhythm
    partial: list[pd.Period]
    missing: Mask  # periods that the planner says the file lacks
    left_out: list[LeftOut]
    doubts: list[Doubt]
    notes: list[str]

    def days_of_records(self) -> Ints:
        """Return for how many days each record stands: a day, a week or its month."""
        if self.rhythm.by_day or self.periods.freqstr == WEEK.freq:
            daily = len(self.rhythm.dates) > 1 and not self.rhythm.weekly
            return np.full(len(self.column), 1 if daily else 7)
        return self.periods.days_in_month.to_numpy()[self.column]


def lay_out(records: Records, options: Options) -> Timeline:
    filled = records.month[~records.blank] if records.blank.any() else records.month
    first, end = usual_span(filled, keep_near=options.empty_months is not None)
    last = _last_month(first, end, options.last_month)
    inside = (records.month >= first) & (records.month <= last)
    left_out, doubts, notes = _outside(records.take(~inside), records, first, end, last)
    records = records.take(inside)
    rhythm = Rhythm.of(records.month, records.day)
    periods = pd.period_range(month_label(first), month_label(last), freq=MONTH.freq, name="month")
    column, partial = records.month - first, rhythm.partly_covered(periods)

    unasked = options.last_month is None and options.partial_months != "count"
    if unasked and periods[-1] not in partial and records.stockouts is None:
        shape.check_last_month(records, first, last)
    missing = np.zeros(len(periods), bool)
    if records.is_long or records.blank.any():
        choice = options.empty_months or (None if records.is_long else options.blanks)
        if records.is_long or not (records.value == 0).any():
            empty = shape.empty_months(records, first, last, choice)
            missing[empty - first] = choice == "unknown"
    if missing.any():
        notes.append(f"Unknown, as missing from the file: {name_some(periods[missing])}.")

    complete = periods[-1].end_time if options.last_month is not None else None
    if options.period == WEEK.name:
        months = periods
        periods, column = _weeks(records, rhythm, months, extend=last > end)
        thursdays = (periods.start_time + pd.Timedelta(days=3)).to_period(MONTH.freq)
        partial, missing = rhythm.partly_covered(periods), thursdays.isin(months[missing])
    partial = [p for p in partial if p != periods[-1] or not complete or p.end_time > complete]
    if options.partial_months == "count":
        partial = []
    if partial:
        dates = rhythm.dates
        why = f"The dates run from {dates[0]} to {dates[-1]}" if len(dates) else "It is not over"
        notes.append(
            f"Only partly covered, so kept as read but left out of statistics: "
            f"{name_some(partial)}. {why} (see `partial_months`)."
        )
    return Timeline(records, periods, column, rhythm, partial, missing, left_out, doubts, notes)


def _last_month(first: int, end: int, given: int | None) -> int:
    last = end if given is None else given
    if last < first:
        raise InputError(
            f"`last_month` is {month_label(last)}, before the file begins in "
            f"{month_label(first)}: give a later one."
        )
    if last - first >= 12 * limits.YEARS or not 1678 <= first // 12 <= last // 12 <= 2261:
        raise InputError(
            f"The dates run from {month_label(first)} to {month_label(last)}, and at most "
            f"{limits.YEARS} recent years can be read: fix the wrong ones, or set `last_month`."
        )
    return last


def _outside(
    outside: Records, records: Records, first: int, end: int, last: int
) -> tuple[list[LeftOut], list[Doubt], list[str]]:
    """Account for the records before `first` or after `last`. The file's own run stops at `end`."""
    month, value, empty = outside.month, np.nan_to_num(outside.value), outside.blank
    stray = ~empty & ((month < first) | (month > end))
    later = ~empty & ~stray
    reasons = {
        "as dated far from the rest": stray,
        f"as later than {month_label(last)}": later,
        "as holding no demand": empty,
    }
    left_out = [
        LeftOut(why, int(which.sum()) * records.is_long, float(value[which].sum()))
        for why, which in reasons.items()
    ]
    doubts, notes = [], []
    if stray.any():
        text = (
            f"Set aside as dated far from the rest, which runs from {month_label(first)} to "
            f"{month_label(end)}: {count_of(int(stray.sum()), 'figure')} in "
            f"{name_some([month_label(each) for each in np.unique(month[stray])])}"
        )
        size = np.nan_to_num(np.abs(records.value))
        share = np.abs(value[stray]).sum() / (size.sum() or 1)
        if len(items_affected(records.item, size, (records.month < first) | (records.month > end))):
            doubts.append(Doubt("dates", f"{text}, with {share:.1%} of the quantity."))
        else:
            notes.append(f"{text}. Fix the dates if they belong.")
    if later.any():
        notes.append(f"Left out: the months after {month_label(last)}.")
    elif (month[empty] > last).any():
        notes.append(f"Left out as empty for every item: the months after {month_label(last)}.")
    if (month[empty] < first).any():
        notes.append(f"Left out as empty for every item: the months before {month_label(first)}.")
    return left_out, doubts, notes


def _weeks(
    records: Records, rhythm: Rhythm, months: pd.PeriodIndex, *, extend: bool
) -> tuple[pd.PeriodIndex, Ints]:
    """Return the weeks and each record's place among them. `extend` runs on to the months' end."""
    if not rhythm.has_weeks:
        raise InputError(
            "The file cannot be read by week, since it does not date its demand by the day or "
            "the week: set `period` to month, or export the order lines with their dates."
        )
    week = week_numbers(day_numbers(records.month, records.day))
    filled = week[~records.blank]
    first, last = int(filled.min()), int(filled.max())
    if extend:
        last = max(last, pd.Period((months[-1] + 1).start_time, WEEK.freq).ordinal - 1)
    periods = pd.PeriodIndex.from_ordinals(np.arange(first, last + 1), freq=WEEK.freq, name="week")
    # Empty cells beyond the last figure add nothing to the week that they are put in.
    return periods, week.clip(first, last) - first
