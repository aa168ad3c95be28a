"""The slow part of a plan, which no target changes: validation, forecasts and level tables."""

from collections.abc import Mapping
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import pandas as pd

from invmodels.core.arrays import Floats, Mask, ratio
from invmodels.core.units import MONTH_DAYS
from invmodels.forecasting.rolling_forecast import Progress, RollingForecast, roll_forward
from invmodels.planning.catalogue import Catalogue, read_catalogue
from invmodels.planning.cautions import add_cautions
from invmodels.planning.historical_replay import HistoricalReplay
from invmodels.planning.level_tables import Levels, tabulate
from invmodels.planning.service_model import ServiceModel


class Planner:
    """A catalogue with its forecast for every month. Month `today` follows the history."""

    def __init__(
        self,
        history: pd.DataFrame,
        items: pd.DataFrame | None,
        defaults: Mapping[str, object],
        progress: Progress | None = None,
    ) -> None:
        self.catalogue = catalogue = read_catalogue(history, items, defaults)
        self.today = len(catalogue.periods)
        self.rolling = roll_forward(
            catalogue.demand, catalogue.periods[0], catalogue.lead, catalogue.review, progress
        )
        self.replay = HistoricalReplay(catalogue, self.rolling)
        self.today_forecast = _completed(self.rolling[self.today], catalogue)
        self.forecast = _flat(self.today_forecast, catalogue)
        self.levels_today = tabulate(ServiceModel.of(self.today_forecast, catalogue))
        self.odd_demand = add_cautions(catalogue, self.today_forecast, self.levels_today.model)
        self._past: tuple[int, Levels] | None = None

    def past_levels(self, start: int, stop: int) -> Levels:
        """Return the levels of some past months, for lead times that do not vary."""
        if self._past is None or start < self._past[0]:
            self._past = start, tabulate(ServiceModel.of(self.rolling[start:], self.catalogue))
        first, levels = self._past
        return levels[start - first : stop - first]


class _Path(NamedTuple):
    mean: Floats
    sd: Floats


def _flat(forecast: RollingForecast, catalogue: Catalogue) -> _Path:
    """Spread the protection interval's forecast evenly over the coming year's periods."""
    interval, year = catalogue.lead + catalogue.review, np.ones(catalogue.period.season)
    sd = np.sqrt(forecast.variance / interval)
    return _Path(np.outer(forecast.mean / interval, year), np.outer(sd, year))


def _completed(forecast: RollingForecast, catalogue: Catalogue) -> RollingForecast:
    """Add what no replay of the history can check: stated demand, and lead times that vary."""
    items, stated = catalogue.items, catalogue.stated
    interval = catalogue.lead + catalogue.review
    if stated.any():
        monthly = np.nan_to_num(items["annual_demand"]) / 12
        variance = items["annual_demand_sd"] ** 2 / 12
        borrowed = _variance_like(monthly, forecast.mean / interval, forecast.variance / interval)
        variance = np.where(np.isnan(variance), borrowed, variance)
        forecast = RollingForecast(
            np.where(stated, monthly * interval, forecast.mean),
            np.where(stated, variance * interval, forecast.variance),
            np.where(stated, monthly * catalogue.lead, forecast.lead_mean),
            np.where(stated, 12 * monthly, forecast.yearly),
            np.where(stated, _seems_whole(forecast, catalogue), forecast.whole),
            forecast.since,
        )
    delay = ratio(forecast.mean, interval) * items["lead_time_sd_days"] / MONTH_DAYS
    return replace(forecast, variance=forecast.variance + delay**2)


def _seems_whole(forecast: RollingForecast, catalogue: Catalogue) -> Mask:
    """Judge items with no history by their stated demand, or by the others in their unit."""
    yearly = catalogue.items["annual_demand"]
    rates = np.outer(yearly, [1, 7 / (12 * MONTH_DAYS)])  # a year, a week
    counted = (np.abs(rates - np.rint(rates)) < 1e-9 * rates).any(axis=1)
    others = pd.Series(np.where(forecast.mean > 0, forecast.whole, np.nan))
    alike = others.groupby(catalogue.items.text("unit")).transform("min") == 1
    return counted | alike.to_numpy()


def _variance_like(monthly: Floats, means: Floats, variances: Floats) -> Floats:
    """Return the median relative variance of the eleven items nearest in size, scaled to each."""
    order = np.flatnonzero(means > 0)
    if not len(order):
        return monthly + (0.3 * monthly) ** 2
    order = order[np.argsort(means[order])]
    near = np.searchsorted(means[order], monthly)[:, None] + np.arange(-5, 6)
    relative = variances[order] / means[order] ** 1.5
    return np.median(relative[near.clip(0, len(order) - 1)], axis=1) * monthly**1.5
