"""The moving holidays, and a country's days off. All dates come from the `holidays` package."""

import warnings
from functools import cache
from typing import NamedTuple

import holidays
import numpy as np
import pandas as pd
from babel import Locale
from holidays.registry import COUNTRIES

from invmodels.core.arrays import Floats, Ints
from invmodels.core.errors import InputError

AUTO = "auto"
_YEARS_AT_ONCE = 16


class Holiday(NamedTuple):
    """`country` lists it as `listed_as`, `offset` days early.

    Trade may end up to `longest_lead` days before it, as it does for those who supply shops.
    `odds` tells how likely it is to matter to a planner, before any history is seen.
    """

    name: str
    country: str
    listed_as: str
    longest_lead: int
    offset: int = 0
    odds: int = 1


MOVING_HOLIDAYS = (
    Holiday("Eid al-Fitr", "ID", "Eid al-Fitr", 45, odds=6),
    Holiday("Eid al-Adha", "ID", "Eid al-Adha", 7),
    Holiday("Chinese New Year", "SG", "Chinese New Year", 14),
    Holiday("Easter", "SG", "Good Friday", 14, offset=2),
    Holiday("Diwali", "SG", "Diwali", 14),
)


def read_holidays(option: object) -> str | None:
    """Check the option `holidays`, which from the command line arrives as text."""
    text = str(option).strip()
    if option is None or text.lower() in ("none", "off", "false"):
        return None
    if text.lower() in (AUTO, "true"):
        return AUTO
    if text.upper() not in country_names():
        raise InputError(
            f"`holidays` is “{option}”: give auto, none, or a country's code such as ID or MY."
        )
    return text.upper()


@cache
def country_names() -> dict[str, str]:
    """Return the English name of each country whose holidays are known, by its code."""
    names = Locale("en").territories
    known = {code: names[code] for _, code, *_ in COUNTRIES.values() if code in names}
    return dict(sorted(known.items(), key=lambda pair: pair[1]))


def day_edges(periods: pd.PeriodIndex, count: int | None = None) -> Ints:
    """Number the first day of each of `count` periods, and the day after the last, from 1970."""
    starts = pd.period_range(periods[0], periods=(count or len(periods)) + 1)
    return starts.asfreq("D", "start").asi8


def dates_of(holiday: Holiday, edges: Ints) -> Ints:
    """Return a holiday's first days, from a year before `edges` to a year after."""
    days = np.concatenate([_first_days(holiday, start) for start in _spans(edges)])
    return days[(days > edges[0] - 366) & (days < edges[-1] + 366)]


def window_shares(dates: Ints, windows: Ints, edges: Ints) -> Floats:
    """Return, as windows × periods, the share of each period's days that lie in each window.

    A window is a first day and the day after its last, counted from each of `dates`.
    """
    first, stop = np.asarray(windows).T[..., None, None]
    passed = (edges[:, None] - dates - first).clip(0, stop - first).sum(axis=-1)
    return np.diff(passed) / np.diff(edges)


def is_kept_in(country: str, holiday: Holiday) -> bool:
    """Tell whether a country has a day off at a holiday, give or take two days, year after year."""
    edges = np.array(["2012", "2024"], "datetime64[D]").astype(int)
    apart = np.abs(dates_of(holiday, edges)[:, None] - days_off(country, edges)).min(1, initial=9)
    return bool((apart <= 2).mean() > 0.75)


def days_off(country: str, edges: Ints) -> Ints:
    """Return a country's public holidays in at least the years of `edges`."""
    days = [day for start in _spans(edges) for day in _listed(country, start, observed=True)]
    return np.array(days, "datetime64[D]").astype(np.int64)


def working_days(country: str | None, edges: Ints) -> np.busdaycalendar:
    """Return a country's working days, or Monday to Friday for none."""
    if country is None or country == AUTO:
        return np.busdaycalendar()
    weekend = _listed(country, _spans(edges)[-1], observed=True).weekend
    off = days_off(country, edges).astype("datetime64[D]")
    return np.busdaycalendar([day not in weekend for day in range(7)], off)


def _spans(edges: Ints) -> range:
    first, last = (edges[[0, -1]] // 365.2425).astype(int) + 1970 + [-1, 1]
    return range(first - first % _YEARS_AT_ONCE, last + 1, _YEARS_AT_ONCE)


@cache
def _listed(country: str, start: int, *, observed: bool) -> holidays.HolidayBase:
    # The package warns of years for which a country's list is incomplete.
    with warnings.catch_warnings(action="ignore"):
        years = range(start, start + _YEARS_AT_ONCE)
        return holidays.country_holidays(country, years=years, observed=observed, language="en_US")


@cache
def _first_days(holiday: Holiday, start: int) -> Ints:
    named = _listed(holiday.country, start, observed=False).get_named(holiday.listed_as)
    days = np.sort(np.array(named, "datetime64[D]").astype(np.int64))
    return days[np.diff(days, prepend=-np.inf) > 7] + holiday.offset
