"""Scale the forecast's variance, so that levels set by it would have served what they promised.

The forecaster fits its spread to squared errors, but service depends on the errors above a level.
So recent periods are replayed at a 95% fill rate, with the variance times each of a few factors.
No item's costs, lead time or unit plays a part.
"""

from dataclasses import dataclass
from functools import cache

import numpy as np

from invmodels.core.arrays import Floats, Ints, Mask, ratio
from invmodels.core.distributions import GAMMA, Demand
from invmodels.forecasting.groups import GROUPS, HORIZONS
from invmodels.forecasting.parameters import (
    CATALOGUE_SD,
    GROUP_SD,
    LEAST_PAST,
    LEAST_SLOPE,
    PERIOD_SD,
    REPLAYED_SHORTAGE,
    SMALL_CATALOGUES,
    VARIANCE_FACTORS,
)

_LOG_FACTORS = np.log(VARIANCE_FACTORS)
_LOG_SHAPES = np.linspace(-8, 12, 161)


def periods_to_replay(selling: Mask, year: int) -> int:
    return year * (1 + sum(int(selling.sum()) < few for few in SMALL_CATALOGUES))


@dataclass(frozen=True, eq=False)
class PastForecasts:
    """The forecasts made at the start of each period from `first` on, as origins × items."""

    first: int
    total: Floats  # this and the next are origins × `HORIZONS` × items
    variance: Floats
    group: Ints
    since: Ints  # the first origin whose forecast had the season that this one has


def variance_factors(made: PastForecasts, demand: Floats, origins: range, scored: int) -> Floats:
    """Return origins × `HORIZONS` × items, from the `scored` periods before each origin alone."""
    factors = np.zeros((len(origins), len(HORIZONS), demand.shape[0]))
    shorter = np.zeros(len(origins))
    # Each item is counted in its own usual sale, since kilograms and metres do not add up. As
    # known at an order, that overweights surprises; as known now, it hides them. So both count.
    per_sale = ratio((demand > 0).cumsum(axis=1), np.nancumsum(demand, axis=1), 0)
    for at, horizon in enumerate(HORIZONS.tolist()):
        start = max(made.first, LEAST_PAST)
        short, wanted = _replay(made, demand, at, range(start, origins[-1] - horizon + 1))
        issued = start + np.arange(len(wanted))
        for place, now in enumerate(origins):
            row = now - made.first
            within = np.flatnonzero((issued + horizon <= now) & (issued + horizon > now - scored))
            counted = issued[within, None] >= made.since[row]
            groups = made.group[issued[within] - made.first][counted]
            weight = np.sqrt(per_sale.T[issued[within] - 1] * per_sale[:, now - 1])[counted]
            missed, asked = weight * short[:, within][:, counted], weight * wanted[within][counted]
            sums = np.array(
                [np.bincount(groups, x, GROUPS) for x in (asked, *missed, *missed**2)], float
            )
            # Forecasts that overlap share their errors.
            periods = (counted & (wanted[within] > 0)).any(axis=1).sum() / horizon
            seen, variance = _factor_seen(sums.sum(axis=1), horizon)
            variance += PERIOD_SD**2 / max(periods, 1e-9)
            shorter[place] += (seen - shorter[place]) / (1 + variance / CATALOGUE_SD**2)
            own, variances = np.transpose([_factor_seen(one, horizon) for one in sums.T])
            apart = (own - seen) / (1 + (variances + variance) / GROUP_SD**2)
            factors[place, at] = (shorter[place] + apart)[made.group[row]]
    return np.exp(factors.clip(_LOG_FACTORS[0], _LOG_FACTORS[-1]))


def _replay(made: PastForecasts, demand: Floats, at: int, origins: range) -> tuple[Floats, Floats]:
    """Return the shortage at each factor, and the demand, in each order's last period."""
    horizon, known = int(HORIZONS[at]), np.nan_to_num(demand)
    short = np.zeros((len(_LOG_FACTORS), len(origins), len(demand)))
    wanted, left = np.zeros(short.shape[1:]), np.zeros((len(_LOG_FACTORS), len(demand)))
    for place, now in enumerate(origins):
        mean, variance = made.total[now - made.first, at], made.variance[now - made.first, at]
        shape = np.log(ratio(mean**2, variance, np.inf).clip(min=1e-300)) - _LOG_FACTORS[:, None]
        # When a level falls, the stock bought for it stays until it is sold.
        position = np.maximum(mean * _level_over_mean(shape, horizon), left)
        left = position - known[:, now]
        total, last = demand[:, now : now + horizon].sum(axis=1), known[:, now + horizon - 1]
        weight = (mean > 0) & ~np.isnan(total)
        short[:, place] = weight * np.clip(np.nan_to_num(total) - position, 0, last)
        wanted[place] = weight * last
    return short, wanted


def _factor_seen(sums: Floats, horizon: int) -> tuple[float, float]:
    """Return the log factor that would have kept the promise, and its variance."""
    wanted, (short, squares) = sums[0], sums[1:].reshape(2, -1)
    if not wanted:
        return 0.0, np.inf
    served = -np.log(short / wanted + 1e-9)
    seen = float(np.interp(-np.log(REPLAYED_SHORTAGE), served, _LOG_FACTORS))
    # With few shortages, the share that was short is mostly luck.
    luck = np.interp(seen, _LOG_FACTORS, ratio(squares, short**2, 1.0)) * horizon
    slope = np.interp(seen, _LOG_FACTORS, np.gradient(served, _LOG_FACTORS)).clip(LEAST_SLOPE, 1)
    return seen, float(luck / slope**2)


def _level_over_mean(log_shape: Floats, horizon: int) -> Floats:
    table = _levels(horizon)
    place = (log_shape - _LOG_SHAPES[0]) / (_LOG_SHAPES[1] - _LOG_SHAPES[0])
    place = place.clip(0, len(table) - 1.000001)
    below = place.astype(np.intp)
    return np.exp(table[below] + (place - below) * np.diff(table)[below])


@cache
def _levels(horizon: int) -> Floats:
    """Return at `_LOG_SHAPES` the log of the order-up-to level that serves 95%, over the mean."""
    shape = np.exp(_LOG_SHAPES)
    late, early = (Demand(m, np.sqrt(m), GAMMA) for m in (shape, shape * (1 - 1 / horizon)))
    low, high = shape / 2, shape + 5 * np.sqrt(shape) + 5
    for _ in range(30):
        level = (low + high) / 2
        enough = late.loss(level) - early.loss(level) <= REPLAYED_SHORTAGE * shape / horizon
        low, high = np.where(enough, low, level), np.where(enough, level, high)
    return np.log(high / shape)
