"""The forecast as a model takes it: needs by coming period, or the demand of a season."""

import re
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from invmodels.core.arrays import Floats, ratio
from invmodels.core.errors import InputError
from invmodels.core.history import History
from invmodels.core.items import Items
from invmodels.core.periods import MONTH, read_periods
from invmodels.core.series import known_periods
from invmodels.core.validation import match_history
from invmodels.forecasting.adjustments import adjust
from invmodels.forecasting.forecast import MOST_MONTHS, forecast_history
from invmodels.forecasting.known_factors import KnownFactors
from invmodels.forecasting.methods import Methods

Season = str | int  # "2027-03", "2027-03..2027-05", or a number of coming months


@dataclass(frozen=True, eq=False)
class ComingDemand:
    """The forecast, shaped like a history, with the variance of periods and running totals."""

    mean: History
    variance: Floats
    total_variance: Floats

    @classmethod
    def of(
        cls,
        past: History,
        months: int,
        method: Methods = "auto",
        adjustments: pd.DataFrame | None = None,
        days_out_of_stock: pd.DataFrame | None = None,
        holidays: str | None = "auto",
        events: pd.DataFrame | None = None,
    ) -> "ComingDemand":
        count = _periods_in(months, past)
        known = KnownFactors.of(past, holidays, events, adjustments)
        made, _, _, notes = forecast_history(past, count, method, days_out_of_stock, known)
        periods = pd.period_range(past.periods[-1] + 1, periods=count)
        unknown = np.where(known_periods(past.values) == 0, np.nan, 0.0)[:, None]
        mean, variance = made.mean[:, :count] + unknown, made.sd[:, :count] ** 2 + unknown
        together = ratio(made.total_variance[:, :count], variance.cumsum(axis=1), 1)
        if adjustments is not None:
            adjusted = adjust(mean, past.names(), periods, adjustments)
            variance = variance * ratio(adjusted.mean, mean, 1) ** 2
            mean, notes = adjusted.mean, notes + adjusted.unused
        needs = History(past.keys, periods, mean, past.notes + notes, past.errors)
        return cls(needs, variance, together * variance.cumsum(axis=1))

    def first(self, months: int) -> History:
        """Return the forecast of the coming months, or of the weeks that cover them."""
        count = _periods_in(months, self.mean)
        return replace(
            self.mean, periods=self.mean.periods[:count], values=self.mean.values[:, :count]
        )

    def in_season(self, months: pd.PeriodIndex) -> tuple[Floats, Floats]:
        """Return the mean and sd of each item's demand in some consecutive months.

        A forecast that is too high for one month tends to be so for the next, so the variances add
        up to more than their sum: by the same factor as over as many periods from now.
        """
        periods = self.mean.periods
        starts, ends = periods.start_time, (periods + 1).start_time
        first, last = months[0].start_time, (months[-1] + 1).start_time
        within = ends.where(ends < last, last) - starts.where(starts > first, first)
        shares = np.asarray(within / (ends - starts)).clip(min=0)
        count = max(round(shares.sum()), 1)
        factor = ratio(self.total_variance[:, count - 1], self.variance[:, :count].sum(axis=1), 1)
        return self.mean.values @ shares, np.sqrt(self.variance @ shares * np.maximum(factor, 1))


def _periods_in(months: int, history: History) -> int:
    return -(-months * history.period.season // MONTH.season)


def coming_months(past: History, count: int) -> pd.PeriodIndex:
    """Return the calendar months from the one that holds the day after the history."""
    return pd.period_range((past.periods[-1] + 1).start_time, periods=count, freq=MONTH.freq)


def season_months(past: History, season: Season | None) -> pd.PeriodIndex:
    """Return the months of a season, which must all be ahead."""
    ahead, text = coming_months(past, MOST_MONTHS), str(season).strip()
    fix = f"give months from {ahead[0]} on, as in season='{ahead[0]}..{ahead[2]}'"
    if season is None:
        raise InputError(f"To take `season_demand` from the forecast, {fix}.")
    if text.isdigit() and 1 <= int(text) <= MOST_MONTHS:
        return ahead[: int(text)]
    try:
        ends = [read_periods(pd.Index([end]))[0] for end in re.split(r"\.\.| to |:", text)]
    except InputError:
        ends = []
    at = [ahead.get_loc(end) for end in ends if end in ahead]
    if not 0 < len(at) == len(ends) <= 2 or at[0] > at[-1]:
        raise InputError(f"`season` is {text}: {fix}.")
    return ahead[at[0] : at[-1] + 1]


def season_label(months: pd.PeriodIndex) -> str:
    return " to ".join(dict.fromkeys(MONTH.label(month) for month in (months[0], months[-1])))


def fill_season_demand(
    items: Items, past: History, season: Season | None, days_out_of_stock: pd.DataFrame | None
) -> None:
    """Give the items that state no demand for the season, or no sd, those of their forecast."""
    months = season_months(past, season)
    # A month more, since the last week of a season may run into the next.
    ahead = (months[-1] - coming_months(past, 1)[0]).n + 2
    coming = ComingDemand.of(past, ahead, days_out_of_stock=days_out_of_stock)
    unstated = items.blank("season_demand")
    rows = match_history(items, coming.mean, unstated, "give its `season_demand`.")
    for name, values in zip(
        ("season_demand", "season_demand_sd"), coming.in_season(months), strict=True
    ):
        found = np.where(rows >= 0, values[rows], np.nan)
        items.values[name] = np.where(items.blank(name), found, items[name])
        items.mark_rejected(name, unstated & np.isnan(found))
    items.notes.append(
        f"Where no `season_demand` or `season_demand_sd` is stated, it is the forecast's for "
        f"{season_label(months)}."
    )
