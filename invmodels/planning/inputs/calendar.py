"""The day on which stock is counted and orders are placed, and the periods from that day on."""

from dataclasses import dataclass
from datetime import date

import numpy as np
import pandas as pd

from invmodels.core.arrays import Floats
from invmodels.core.errors import InputError, name_some
from invmodels.core.lazy import lazy
from invmodels.core.open_orders import collect_open_orders, stock_date
from invmodels.core.question import Ambiguous
from invmodels.core.units import YEAR_DAYS
from invmodels.forecasting.adjustments import adjusted_periods
from invmodels.planning.findings import Findings, Severity, when
from invmodels.planning.inputs.catalogue import Catalogue
from invmodels.planning.parameters import FURTHEST_DAYS, RECENT_MONTHS, STOCK_BEFORE_HISTORY_DAYS


@dataclass(frozen=True, eq=False)
class Calendar:
    """`periods` begin with the one that holds `as_of`, and run a year beyond any delivery.

    `skipped` periods lie between the history and them. It is negative if the two overlap.
    """

    as_of: pd.Timestamp
    periods: pd.PeriodIndex
    skipped: int
    findings: Findings = ()

    @lazy
    def edges(self) -> Floats:
        """The day on which each period starts, and the one after the last, counted from `as_of`."""
        starts = self.periods.append(self.periods[-1:] + 1).start_time
        return (starts - self.as_of).days.to_numpy(float)

    @property
    def elapsed(self) -> float:
        """The share of the first period that is over."""
        return float(-self.edges[0] / (self.edges[1] - self.edges[0]))

    def days_in(self, periods: Floats) -> Floats:
        """Return how many days pass in so many periods from `as_of`."""
        return np.interp(periods + self.elapsed, np.arange(len(self.edges)), self.edges)

    def periods_in(self, days: float) -> float:
        return float(np.interp(days, self.edges, np.arange(len(self.edges)))) - self.elapsed

    def periods_by(self, days: Floats) -> Floats:
        """As `periods_in`, for a day of each item. Past the calendar's end, periods go on alike."""
        beyond = (days - self.edges[-1]).clip(min=0) / np.diff(self.edges).mean()
        return np.interp(days, self.edges, np.arange(len(self.edges))) - self.elapsed + beyond

    def dates(self, days: Floats) -> pd.DatetimeIndex:
        """Return the days, counted from `as_of`, as dates; blank for NaN."""
        return self.as_of + pd.to_timedelta(days, "D")


def read_calendar(
    as_of: date | str | None,
    catalogue: Catalogue,
    open_orders: pd.DataFrame | None,
    adjustments: pd.DataFrame | None,
    *,
    today: pd.Timestamp,
    always_ask: bool,
) -> Calendar:
    """Take the day given; else today, if the history is recent; else the day after the history.

    In the last case, ask if the dated inputs belong to a later time, or if `always_ask`.
    """
    history, after = catalogue.periods, catalogue.day_after
    if as_of is not None:
        day = stock_date(as_of, history)
    elif is_recent(history, after, today):
        day = today
    else:
        day = after
        if today > after:
            clash = _later_inputs(catalogue, open_orders, adjustments, today)
            if clash or always_ask:
                raise day_question(after, today, clash)
    if day < history[0].start_time or (day - after).days > FURTHEST_DAYS:
        raise InputError(
            f"`as_of` is {day:%Y-%m-%d}, but the history runs from {history[0]} to {history[-1]}: "
            "give a day within it, or up to five years after it."
        )
    first = day.to_period(history.freq)
    count = int(np.ceil(catalogue.protection.max(initial=1))) + catalogue.period.season + 1
    days = (day - after).days
    return Calendar(
        day,
        pd.period_range(first, periods=count),
        first.ordinal - history[-1].ordinal - 1,
        when(day > _recent_until(after), "old_history", Severity.WARNING, day=day, days=days)
        + when(
            -days > STOCK_BEFORE_HISTORY_DAYS, "old_stock", Severity.WARNING, day=day, days=-days
        ),
    )


def is_recent(history: pd.PeriodIndex, day_after: pd.Timestamp, today: pd.Timestamp) -> bool:
    """Tell whether a history is new enough for its plan to be today's."""
    return history[-1].start_time <= today <= _recent_until(day_after)


def _recent_until(day_after_history: pd.Timestamp) -> pd.Timestamp:
    return day_after_history + pd.DateOffset(months=RECENT_MONTHS) - pd.Timedelta(days=1)


def _later_inputs(
    catalogue: Catalogue,
    open_orders: pd.DataFrame | None,
    adjustments: pd.DataFrame | None,
    today: pd.Timestamp,
) -> str:
    """Name the inputs that no planner would have had on the day after the history; or return "".

    They lie beyond what that day's orders cover: by over a year, or near to today.
    """
    after, everything = catalogue.day_after, catalogue.all_items
    age = (today - after).days
    orders = collect_open_orders(everything, open_orders, after)[0].moved_to(catalogue.holder)
    beyond = orders.due - catalogue.protection_days[orders.rows]
    late = (beyond > YEAR_DAYS) | ((beyond > 0) & (orders.due > age / 2))
    if late.any():
        names = catalogue.items.labels().take(orders.rows[late]).unique()
        due = after + pd.Timedelta(days=orders.due[late].max())
        return f"open orders ({name_some(names)}) are due as late as {due:%Y-%m-%d}"
    longest = catalogue.protection_days.max(initial=0)
    for period in adjusted_periods(adjustments, catalogue.periods)[::-1]:
        gap = (period.start_time - after).days - longest
        if gap > YEAR_DAYS or (gap > 0 and period.end_time >= today):
            return f"an adjustment is for {period}"
    return ""


def day_question(after: pd.Timestamp, today: pd.Timestamp, clash: str) -> Ambiguous:
    end = after - pd.Timedelta(days=1)
    details = {f"{today:%Y-%m-%d}": "today", f"{after:%Y-%m-%d}": "the day after the history"}
    if (today - after).days > FURTHEST_DAYS:
        del details[f"{today:%Y-%m-%d}"]
    return Ambiguous(
        f"The history ends on {end:%Y-%m-%d}, {f'but {clash}' if clash else 'months ago'}. On "
        "which day is the stock counted, and are the orders placed?",
        "as_of",
        list(details),
        details=details,
    )
