"""The slow part of a plan, which no target changes: validation, forecasts and level tables."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np
import pandas as pd

from invmodels.core.arrays import Floats, Ints, Mask, ratio
from invmodels.core.periods import PERIOD_KINDS
from invmodels.forecasting.forecaster import Forecast
from invmodels.forecasting.methods import AUTO, Methods, method_codes, with_methods
from invmodels.forecasting.rolling_forecast import Progress, RollingForecast, roll_forward
from invmodels.planning.inputs.catalogue import Catalogue, read_catalogue
from invmodels.planning.levels.historical_replay import HistoricalReplay, Timing, usual_demand
from invmodels.planning.levels.service_curves import Levels, tabulate
from invmodels.planning.levels.service_model import ServiceModel
from invmodels.planning.report.cautions import add_cautions

# An item with no history borrows the spread of so many items, each within this factor of its size.
_PEERS, _PEER_REACH = 11, 3.0
_PEER_POWER = 1.5  # variance follows this power of the mean, from item to item
_UNKNOWN_ERROR = 0.3  # with no such items, demand is Poisson around a rate known to this share


class Planner:
    """A catalogue with its forecast for every period. Period `today` follows the history.

    `demand` is the history with what stock-outs hid, and `replay` runs levels through it.
    `usual_demand` and `usual_replay` leave out what is too odd to plan for.
    """

    def __init__(
        self,
        history: pd.DataFrame,
        items: pd.DataFrame | None,
        defaults: Mapping[str, object],
        progress: Progress | None = None,
        *,
        days_out_of_stock: pd.DataFrame | None = None,
        methods: Methods = AUTO,
    ) -> None:
        self.catalogue = catalogue = read_catalogue(history, items, defaults, days_out_of_stock)
        periods, lead, review = catalogue.periods, catalogue.lead, catalogue.review
        self.today = len(periods)
        self.rolling, made = roll_forward(
            catalogue.demand, periods, lead, review, catalogue.in_stock, progress
        )
        self.demand, self.usual_demand = made.estimated, usual_demand(made, catalogue)
        timing = Timing(catalogue.items, catalogue.period, lead, review)
        self.replay = HistoricalReplay(timing, self.rolling, self.demand)
        self.usual_replay = HistoricalReplay(timing, self.rolling, self.usual_demand)
        distinct, rows = np.unique(catalogue.items.text("item").to_numpy(str), return_inverse=True)
        asked = method_codes(pd.Index(distinct), methods)[0][rows]
        self.own_method = asked > 0
        self.forecast, self.today_forecast = _completed(
            made, self.rolling[self.today], catalogue, asked
        )
        self.levels_today = tabulate(ServiceModel.of(self.today_forecast, catalogue))
        self.odd_demand = add_cautions(catalogue, self.forecast, self.levels_today.model)
        self._past: tuple[int, Levels] | None = None

    def past_levels(self, start: int, stop: int) -> Levels:
        """Return the levels of some past periods, for lead times that do not vary."""
        if self._past is None or start < self._past[0]:
            self._past = start, tabulate(ServiceModel.of(self.rolling[start:], self.catalogue))
        first, levels = self._past
        return levels[start - first : stop - first]

    def planned_levels(self, now: int) -> Levels:
        """Return the levels of a period as `plan` has them, with all that no replay checks."""
        if now == self.today:
            return self.levels_today
        given = self.catalogue.stated | self.own_method
        if not (given.any() or self.catalogue.items["lead_time_sd_days"].any()):
            return self.past_levels(now, now + 1)[0]
        then = _with_delay(self.rolling[now], self.catalogue)
        pairs = zip(vars(self.today_forecast).values(), vars(then).values(), strict=True)
        then = RollingForecast(*(np.where(given, today, past) for today, past in pairs))
        return tabulate(ServiceModel.of(then, self.catalogue))


def _completed(
    made: Forecast, today: RollingForecast, catalogue: Catalogue, asked: Ints
) -> tuple[Forecast, RollingForecast]:
    """Add what no replay checks: a named method, stated demand, and lead times that vary."""
    stated, period = catalogue.stated, catalogue.period
    made = _with_stated(with_methods(made, asked, period.season)[0], catalogue)
    mean, variance = made.total(catalogue.lead + catalogue.review)
    yearly = made.mean[:, : period.season].mean(axis=1) * period.per_year
    today = replace(
        today,
        mean=mean,
        variance=variance,
        lead_mean=made.total(catalogue.lead)[0],
        yearly=np.where(stated | (asked > 0), yearly, today.yearly),
        whole=np.where(stated, _seems_whole(today, catalogue), today.whole),
    )
    return made, _with_delay(today, catalogue)


def _with_delay(forecast: RollingForecast, catalogue: Catalogue) -> RollingForecast:
    rate = forecast.mean / (catalogue.lead + catalogue.review)
    delay = rate * catalogue.items["lead_time_sd_days"] / catalogue.period.days
    return replace(forecast, variance=forecast.variance + delay**2)


def _with_stated(made: Forecast, catalogue: Catalogue) -> Forecast:
    items, stated, per_year = catalogue.items, catalogue.stated[:, None], catalogue.period.per_year
    if not stated.any():
        return made
    rate = np.nan_to_num(items["annual_demand"]) / per_year
    variance = items["annual_demand_sd"] ** 2 / per_year
    borrowed = _variance_like(rate, made.mean[:, 0], made.sd[:, 0] ** 2)
    variance = np.where(np.isnan(variance), borrowed, variance)[:, None]
    steps = np.arange(1, made.mean.shape[1] + 1)
    return replace(
        made,
        mean=np.where(stated, rate[:, None], made.mean),
        sd=np.where(stated, np.sqrt(variance), made.sd),
        total_variance=np.where(stated, variance * steps, made.total_variance),
    )


def _seems_whole(forecast: RollingForecast, catalogue: Catalogue) -> Mask:
    """Judge items with no history by their stated demand, or by the others in their unit."""
    yearly = catalogue.items["annual_demand"]
    rates = yearly[:, None] / [1, PERIOD_KINDS["week"].per_year]
    counted = (np.abs(rates - np.rint(rates)) < 1e-9 * rates).any(axis=1)
    others = pd.Series(np.where(forecast.mean > 0, forecast.whole, np.nan))
    alike = others.groupby(catalogue.items.text("unit")).transform("min") == 1
    return counted | alike.to_numpy()


def _variance_like(rate: Floats, means: Floats, variances: Floats) -> Floats:
    """Return the median variance of the items nearest in size, scaled to each rate.

    Where too few are near, the default takes their places, so that one odd item cannot decide.
    """
    default = rate + (_UNKNOWN_ERROR * rate) ** 2
    order = np.flatnonzero(means > 0)
    if not len(order):
        return default
    order = order[np.argsort(means[order])]
    places = np.searchsorted(means[order], rate)[:, None] + np.arange(_PEERS) - _PEERS // 2
    peers = order[places.clip(0, len(order) - 1)]
    size = ratio(rate[:, None], means[peers])
    near = (places >= 0) & (places < len(order)) & (size * _PEER_REACH > 1) & (size < _PEER_REACH)
    return np.median(np.where(near, variances[peers] * size**_PEER_POWER, default[:, None]), axis=1)
