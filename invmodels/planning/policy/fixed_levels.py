"""Levels that the planner or an adopted model has set, today and at other times."""

from dataclasses import dataclass

import numpy as np

from invmodels.core.arrays import Floats, Mask
from invmodels.core.memo import digest
from invmodels.forecasting.adjustments import adjusted_variance
from invmodels.planning.inputs.catalogue import Catalogue


@dataclass(frozen=True, eq=False)
class FixedLevels:
    """The stated levels of the items `which`; NaN for one that is left to the plan.

    A model's levels are solved again each period, so they `follow` the demand to cover, which is
    `mean` today.
    """

    which: Mask
    low: Floats
    high: Floats
    lot: Floats
    follow: Mask
    mean: Floats

    @classmethod
    def of(cls, catalogue: Catalogue, mean: Floats) -> "FixedLevels":
        items, which = catalogue.items, catalogue.fixed & ~catalogue.retired
        low, high = items["fixed_reorder_point"], items["fixed_order_up_to"]
        return cls(which, low, high, catalogue.lot, catalogue.governed, mean)

    @property
    def key(self) -> object:
        return digest(*(values[self.which] for values in vars(self).values()), self.which)

    def today(self, gap: Floats) -> tuple[Floats, Floats]:
        """Return both levels. One alone keeps its lot, or else the plan's `gap`, to the other."""
        by_lot = self.lot > 0
        gap = np.where(by_lot, self.lot, gap)
        low = np.where(np.isnan(self.low), (self.high - gap).clip(min=0), self.low)
        return low, np.where(np.isnan(self.high) | by_lot, low + gap, self.high)

    def when(self, mean: Floats, gap: Floats, whole: Mask) -> tuple[Floats, Floats]:
        """Return both levels at a time when the demand to cover is `mean`."""
        low, high = self.today(gap)
        spread = np.sqrt(adjusted_variance(np.ones(mean.shape), self.mean + 0 * mean, mean))
        moved = (mean + (low - self.mean) * spread).clip(min=0) - low
        moved = np.where(whole, np.trunc(moved.round(6)), moved) * (self.follow & (self.mean > 0))
        return low + moved, high + moved
