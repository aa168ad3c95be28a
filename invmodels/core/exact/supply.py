"""What a variable lead time and a finite production rate add to the demand that a level must cover.

The tuned constants here and in `lost_sales` were fitted by least squares to about 2,700 simulated
policies, on the fill rate and the stock on hand. docs/models.md gives the range that they cover.
"""

from typing import NamedTuple

import numpy as np

from invmodels.core.arrays import Floats
from invmodels.core.distributions import Demand
from invmodels.core.stock_cost import StockPoint

# Overtaking: the variance kept is (1 + (1.93·σ_L/t)^2.3)^(−1/2.3) for orders t apart.
_OVERTAKING, _OVERTAKING_POWER = 1.93, 2.3
_LUMPS_A_LOT = 2.5  # lots smaller than this many lumps go out at random moments, and add little

_LADDER = 1.165  # twice the mean overshoot of a normal random walk with no drift, in steps' sds
_TAIL_FADE, _MEAN_FADE = 0.88, 0.15  # how fast drift shrinks it, in the tail and in the mean
_LEAD_TIME_WEIGHT = 0.16  # how soon lead-time demand makes the mean's spread the one that matters
_TAIL_CAP_POWER, _MEAN_CAP_POWER = 1.8, 1.5  # how softly each spread is held below Q
_BUNCHING_IN_TAIL, _BUNCHING_IN_MEAN, _BUNCHING_POWER = 1.7, 2.7, 2.0  # from one lot's wait to all


class Cumulants(NamedTuple):
    mean: Floats
    variance: Floats
    third: Floats


def lead_time_noise(stock: StockPoint, quantity: Floats, lead_time: Floats) -> Cumulants:
    """Return what a gamma lead time adds. Orders that overtake one another even much of it out."""
    lump, whole = stock.variance / stock.demand, stock.discrete
    apart = np.maximum(quantity, stock.pack)
    if not stock.periodic:
        apart = (quantity - whole) * quantity / (quantity + _LUMPS_A_LOT * (lump - whole).clip(0))
        apart = np.maximum(apart, stock.demand * stock.check_interval)
    crowding = _OVERTAKING * np.sqrt(stock.lead_variance) / apart
    kept = np.nan_to_num((1 + crowding**_OVERTAKING_POWER) ** (-1 / _OVERTAKING_POWER))
    variance = stock.lead_variance * kept
    skew = np.where(variance > 0, 2 * kept * variance**2 / (stock.demand * lead_time), 0.0)
    return Cumulants(np.zeros(len(quantity)), variance, 3 * lump * variance + skew)


def production_backlog(stock: StockPoint) -> Cumulants:
    """Return how far behind demand a line would be if it made every unit at once to order.

    This is the workload of a queue, by Pollaczek and Khinchine's formula. With lots, net stock is
    its level while the line is idle, less this same workload (Fuhrmann and Cooper).
    """
    lump, whole = np.maximum(stock.variance / stock.demand, stock.discrete), stock.discrete
    load = 1 - stock.cycle_stock_share
    weight = lump * load / stock.cycle_stock_share
    c1, c2 = weight / 2, weight * (2 * lump - whole) / 3
    c3 = weight * (6 * lump * (lump - whole) + whole) / 4
    # A part-made unit counts as a whole one with that chance, which adds 1/6 to the variance.
    return Cumulants(c1, c2 + c1**2 + whole * load / 6, c3 + 3 * c1 * c2 + 2 * c1**3)


def bunching(stock: StockPoint, quantity: Floats, lead_noise: Floats) -> tuple[Floats, Floats]:
    """Return the queue that a variable lead time adds at a line: for shortages, and for stock.

    A lot waits when it falls due before the one ahead of it is made.
    """
    share = stock.cycle_stock_share
    slack, noise = share * quantity, stock.variance / stock.demand * (1 - share) * quantity
    zero = np.zeros(len(quantity))
    before, after = (Demand(zero, np.sqrt(v)).loss(slack) for v in (noise, noise + 2 * lead_noise))
    queue = (after - before) * (1 - share) ** _BUNCHING_POWER
    return _BUNCHING_IN_TAIL * queue, _BUNCHING_IN_MEAN * queue


def idle_spread(stock: StockPoint, quantity: Floats) -> tuple[Floats, Floats]:
    """Return the width of the stock above r while the line is idle: for shortages, and for stock.

    It is (1 − D/P)·Q for certain demand. Noise in a run's demand widens it, up to Q.
    """
    share = stock.cycle_stock_share
    load, lump = 1 - share, np.maximum(stock.variance / stock.demand, stock.discrete)
    noise = np.sqrt(lump * load * quantity)
    drift = share * quantity / noise
    for_tail = _LADDER * noise * np.exp(-_TAIL_FADE * drift)
    for_mean = -noise / drift * np.expm1(-_LADDER * drift - _MEAN_FADE * drift**2)
    smoothing = _LEAD_TIME_WEIGHT * stock.lead_time * stock.demand / lump * (share / load) ** 2
    for_tail = for_mean + (for_tail - for_mean) / np.sqrt(1 + smoothing)

    def width(extra: Floats, power: float) -> Floats:
        capped = (np.nan_to_num(extra) ** -power + (load * quantity) ** -power) ** (-1 / power)
        return np.maximum(share * quantity + capped, np.minimum(stock.discrete, quantity))

    return width(for_tail, _TAIL_CAP_POWER), width(for_mean, _MEAN_CAP_POWER)
