"""Each item's forecast, for the past periods and the coming ones. No cost or stock moves it."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from invmodels.core.arrays import Floats, Mask, ratio
from invmodels.core.item_keys import key_index
from invmodels.core.memo import digest
from invmodels.core.periods import PERIOD_KINDS
from invmodels.forecasting.adjustments import adjusted_variance
from invmodels.forecasting.forecaster import Forecast
from invmodels.forecasting.methods import AUTO, Methods, method_codes, with_methods
from invmodels.forecasting.rolling_forecast import Progress, RollingForecast, roll_forward
from invmodels.planning.inputs.catalogue import Catalogue
from invmodels.planning.parameters import PEER_REACH, PEERS


@dataclass(frozen=True, eq=False)
class DemandForecast:
    """`rolling` is what was forecast at the start of each period, and `ahead` the last in full.

    `ahead`, `yearly` and `whole` add what no replay checks: a named method, and stated demand.
    """

    rolling: RollingForecast
    ahead: Forecast
    yearly: Floats
    whole: Mask
    reached: Floats  # demand up to each step of a network's `reach`, by period and row


def forecast_key(catalogue: Catalogue, later: int, methods: Methods) -> object:
    """Return a value that changes with anything that `forecast_demand` reads."""
    items, periods = catalogue.items, catalogue.periods
    stated = [items[name][catalogue.stated] for name in ("annual_demand", "annual_demand_sd")]
    figures = catalogue.demand, catalogue.in_stock, catalogue.lead, catalogue.review, *stated
    units = items.text("unit") if catalogue.stated.any() else None
    return (
        periods[0],
        later,
        catalogue.known.key(),
        digest(*figures, units, _method_codes(catalogue, methods)),
        digest(catalogue.links.source),
    )


def forecast_demand(
    catalogue: Catalogue, later: int = 0, methods: Methods = AUTO, progress: Progress | None = None
) -> DemandForecast:
    """Forecast a year beyond the protection interval, and `later` periods more."""
    period, stated, asked = catalogue.period, catalogue.stated, _method_codes(catalogue, methods)
    reach = catalogue.network.reach if catalogue.network else None
    reached = np.zeros((len(catalogue.periods) + 1, *(() if reach is None else reach.shape)))
    rolling, ahead = roll_forward(
        catalogue.demand,
        catalogue.periods,
        catalogue.lead,
        catalogue.review,
        catalogue.in_stock,
        progress,
        later=later,
        known=catalogue.known,
        reach=reach,
        on_the_way=reached.__setitem__,
    )
    ahead, last = _with_stated(with_methods(ahead, asked, period.season)[0], catalogue), rolling[-1]
    yearly = ahead.mean[:, : period.season].mean(axis=1) * period.per_year
    return DemandForecast(
        rolling,
        ahead,
        yearly=np.where(stated | (asked > 0), yearly, last.yearly),
        whole=np.where(stated, _seems_whole(last, catalogue), last.whole),
        reached=reached if reach is None else reached.swapaxes(0, 1),
    )


def _method_codes(catalogue: Catalogue, methods: Methods) -> np.ndarray:
    return method_codes(key_index(catalogue.items.names()), methods)[0]


def _with_stated(made: Forecast, catalogue: Catalogue) -> Forecast:
    items, stated, per_year = catalogue.items, catalogue.stated[:, None], catalogue.period.per_year
    if not stated.any():
        return made
    rate = np.nan_to_num(items["annual_demand"]) / per_year
    variance = items["annual_demand_sd"] ** 2 / per_year
    borrowed = _variance_like(rate, made.mean[:, 0], made.sd[:, 0] ** 2)
    variance = np.where(np.isnan(variance), borrowed, variance)[:, None]
    steps = np.arange(1, made.mean.shape[1] + 1)
    flat = rate[:, None] + 0 * steps
    mean, variance, total = made.uplift.with_events(flat, variance + 0 * steps, variance * steps)
    return replace(
        made,
        mean=np.where(stated, mean, made.mean),
        baseline=np.where(stated, flat, made.baseline),
        sd=np.where(stated, np.sqrt(variance), made.sd),
        total_variance=np.where(stated, total, made.total_variance),
        uplift=made.uplift.without_holidays(catalogue.stated),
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
    default = adjusted_variance(0 * rate, 0 * rate, rate)
    order = np.flatnonzero(means > 0)
    if not len(order):
        return default
    order = order[np.lexsort((variances[order], means[order]))]
    ranks = np.searchsorted(means[order], rate)[:, None] + np.arange(PEERS) - PEERS // 2
    peers = order[ranks.clip(0, len(order) - 1)]
    size = ratio(rate[:, None], means[peers])
    near = (ranks >= 0) & (ranks < len(order)) & (size * PEER_REACH > 1) & (size < PEER_REACH)
    scaled = adjusted_variance(variances[peers], means[peers], rate[:, None])
    return np.median(np.where(near, scaled, default[:, None]), axis=1)
