"""The periods of a history, months or weeks, and the column labels that stand for them."""

import re
from dataclasses import dataclass
from datetime import date, datetime
from typing import Literal

import numpy as np
import pandas as pd

from invmodels.core.errors import InputError, name_some
from invmodels.core.units import UNIT_DAYS, YEAR_DAYS

PeriodName = Literal["month", "week"]


@dataclass(frozen=True)
class PeriodKind:
    """A month or a week. `freq` is its name in pandas, and `season` the whole periods in a year."""

    name: PeriodName
    freq: str
    season: int

    @property
    def days(self) -> float:
        return UNIT_DAYS[self.name]

    @property
    def per_year(self) -> float:
        return YEAR_DAYS / self.days

    def label(self, period: pd.Period) -> str:
        """Name one period for a reader: "August 2024", or "the week of 5 August 2024"."""
        start = period.start_time
        return f"the week of {start.day} {start:%B %Y}" if self is WEEK else f"{start:%B %Y}"


MONTH = PeriodKind("month", "M", 12)
WEEK = PeriodKind("week", "W-SUN", 52)
PERIOD_KINDS = {kind.name: kind for kind in (MONTH, WEEK)}

_NEEDED = "The history needs one column a month, such as 2024-08, or one a week"
_OTHER_PERIODS = {"Y": "years", "Q": "quarters", "D": "days"}
_SHORT_YEAR = re.compile(r"([A-Za-z]{3})[a-z]*[-' ]+(\d\d)")


def period_kind(periods: pd.PeriodIndex) -> PeriodKind:
    return WEEK if periods.freqstr == WEEK.freq else MONTH


def read_periods(labels: pd.Index) -> pd.PeriodIndex:
    """Return the month or week of each column, refusing labels that stand for anything else."""
    if pd.api.types.is_numeric_dtype(labels):
        raise InputError(f"{_NEEDED}; its columns are plain numbers.")
    try:
        periods = pd.PeriodIndex([_period(label) for label in labels])
    except (ValueError, TypeError, OverflowError) as error:
        raise InputError(
            f"{_NEEDED}; it has {name_some(labels, 4)}. `read_demand` reads other layouts."
        ) from error
    if periods.hasnans or not periods.is_unique:
        raise InputError(f"{_NEEDED}; a period is blank or appears twice.")
    if periods.freqstr == "D":
        periods = _periods_of_dates(periods)
    if periods.freqstr in (MONTH.freq, WEEK.freq):
        return periods
    if periods.freqstr.startswith("W"):
        raise InputError(
            f"{_NEEDED}, from Monday to Sunday: relabel its weeks with `columns.asfreq('W-SUN')`."
        )
    kind = _OTHER_PERIODS.get(periods.freqstr[0], "not months")
    raise InputError(f"{_NEEDED}; its periods are {kind}.")


def _period(label: object) -> pd.Period:
    """Read one label as the period that it spells out. A date is one day."""
    if isinstance(label, pd.Period):
        return label
    if isinstance(label, date):
        return pd.Period(label, "D")
    text = str(label).strip()
    if re.fullmatch(r"\d{4}-?W\d\d", text):
        return pd.Period(date.fromisoformat(text), WEEK.freq)
    # A week as pandas writes it, which pandas itself may read back as a time of day.
    if (
        re.fullmatch(r"(\d{4}-\d\d-\d\d/?){2}", text)
        and str(week := pd.Period(text[:10], WEEK.freq)) == text
    ):
        return week
    if re.fullmatch(r"\d{6}", text):
        return pd.Period(datetime.strptime(text, "%Y%m"), MONTH.freq)
    if short := _SHORT_YEAR.fullmatch(text):
        # As a date, so that the days of one month ("Jul-01", "Jul-02") fail the test of spacing.
        return pd.Period(datetime.strptime(" ".join(short.groups()), "%b %y"), "D")
    period = pd.Period(text)
    if period.year < 1000:
        raise ValueError(f"{text} has no year")
    return period if period.freqstr[0] in "YQMW" else period.asfreq("D")


def _periods_of_dates(days: pd.PeriodIndex) -> pd.PeriodIndex:
    """Tell from their spacing which periods dates stand for."""
    steps = np.diff(np.sort(days.asi8))
    if np.gcd.reduce(steps) == 7 == steps.min(initial=8):
        return days.asfreq(WEEK.freq)
    months = days.asfreq(MONTH.freq)
    if not months.is_unique:
        return days
    step = np.gcd.reduce(np.diff(np.sort(months.asi8)))
    return months if step == 0 or step % 3 else days.asfreq("Q" if step % 12 else "Y")
