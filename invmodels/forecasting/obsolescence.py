"""Tell an item that has stopped selling from one that sells seldom, and let neither climb."""

import numpy as np
from scipy import special

from invmodels.core.arrays import Floats, Ints, Mask
from invmodels.forecasting.parameters import SELLING_PERIODS, STOPPED_CHANCE


def zero_run(demand: Floats) -> tuple[Ints, Floats]:
    """Return each item's periods of zeros since its last sale, and the chance of so long a run.

    The chance is beta-binomial, from how often the item sold before. It is 1 if it never did.
    """
    known, sold = ~np.isnan(demand), demand > 0
    before = np.logical_or.accumulate(sold[:, ::-1], axis=1)[:, ::-1]
    zeros = (known & ~before).sum(axis=1)
    life = known & before & np.logical_or.accumulate(sold, axis=1)
    life &= np.arange(demand.shape[1]) >= before.sum(axis=1, keepdims=True) - SELLING_PERIODS
    hits, misses = 1 + (life & sold).sum(axis=1), 1 + (life & ~sold).sum(axis=1)
    chance = np.exp(special.betaln(hits, misses + zeros) - special.betaln(hits, misses))
    return zeros, np.where(hits > 1, chance, 1.0)


def stopped(demand: Floats) -> Mask:
    """Mark the items whose closing run of zeros is longer than luck explains."""
    return zero_run(demand)[1] < STOPPED_CHANCE


class Ceiling:
    """Keeps an item that is not selling from rising with what its group has learnt since.

    The ceiling is its value after its last sale or, if `falling`, its lowest since then.
    """

    def __init__(self) -> None:
        self._kept: tuple[Floats, Floats] | None = None

    def apply(self, values: Floats, quiet: Mask, falling: Mask) -> Floats:
        """Return periods ahead × items, with `quiet` items no higher than their ceiling."""
        first = lowest = values
        if self._kept is not None:
            steps = np.minimum(np.arange(len(values)), len(self._kept[0]) - 1)
            held = quiet & (self._kept[0][0] > 0)
            first, lowest = (np.where(held, kept[steps], values) for kept in self._kept)
        lowest = np.minimum(values, lowest)
        self._kept = first, lowest
        return np.where(falling, lowest, np.minimum(values, first))
