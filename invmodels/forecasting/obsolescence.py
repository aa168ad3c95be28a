"""Tell an item that has stopped selling from one that sells seldom."""

import numpy as np
from scipy import special

from invmodels.core.arrays import Floats, Ints, Mask
from invmodels.forecasting.seasonality import YEAR

_MONTHS_BEFORE = 36  # of selling, that a run of zeros is judged by
_STOPPED_CHANCE = 1e-4


def zero_run(demand: Floats) -> tuple[Ints, Floats]:
    """Return each item's months of zeros since its last sale, and the chance of so long a run.

    The chance is beta-binomial, from how often the item sold before. It is 1 if it never did.
    """
    known, sold = ~np.isnan(demand), demand > 0
    before = np.logical_or.accumulate(sold[:, ::-1], axis=1)[:, ::-1]
    months = (known & ~before).sum(axis=1)
    life = known & before & np.logical_or.accumulate(sold, axis=1)
    life &= np.arange(demand.shape[1]) >= before.sum(axis=1, keepdims=True) - _MONTHS_BEFORE
    hits, misses = 1 + (life & sold).sum(axis=1), 1 + (life & ~sold).sum(axis=1)
    chance = np.exp(special.betaln(hits, misses + months) - special.betaln(hits, misses))
    return months, np.where(hits > 1, chance, 1.0)


def stopped(demand: Floats) -> Mask:
    """Mark the items unsold for longer than a season or luck explains."""
    found = (demand[:, -YEAR:] > 0).sum(axis=1) == 0
    months, chance = zero_run(demand[found])
    found[found] = (months >= YEAR) & (chance < _STOPPED_CHANCE)
    return found


silence = zero_run
