"""What is simulated: each item's demand, supply and ordering rule, as arrays."""

from dataclasses import dataclass, fields
from typing import Self

import numpy as np

from invmodels.core.arrays import Floats, Ints, Mask


@dataclass(frozen=True, eq=False)
class System:
    """One element an item; time is in days.

    An item with a `lot` orders it whenever its stock position falls to `level`, or at the next
    check of stock if `review_days` is above 0. An item with no lot orders up to `level` every
    `review_days`. `daily_output` is infinite where an order arrives whole.
    """

    daily_demand: Floats
    daily_variance: Floats
    whole: Mask
    signed: Mask
    lead_days: Floats
    lead_sd_days: Floats
    daily_output: Floats
    lost_sales: Mask
    level: Floats
    lot: Floats
    review_days: Floats
    minimum: Floats
    pack: Floats

    def __len__(self) -> int:
        return len(self.level)

    def take(self, rows: Ints) -> Self:
        return type(self)(*(getattr(self, field.name)[rows] for field in fields(self)))

    @property
    def cycle_days(self) -> Floats:
        """The mean time between orders, or between reviews."""
        return np.where(self.lot > 0, self.lot / self.daily_demand, self.review_days)

    @property
    def exposure_days(self) -> Floats:
        """The mean time for which the level has to last."""
        return self.lead_days + np.where(self.lot > 0, 0.5, 1.0) * self.review_days

    @property
    def exposure_sd(self) -> Floats:
        """The standard deviation of demand over that time."""
        from_lead = (self.daily_demand * self.lead_sd_days) ** 2
        return np.sqrt(self.daily_variance * self.exposure_days + from_lead)

    @property
    def longest_wait(self) -> Floats:
        """The days within which nearly every order that is called for has arrived."""
        return self.lead_days + 4 * self.lead_sd_days + np.where(self.lot > 0, self.review_days, 0)

    @property
    def warm_up_days(self) -> Floats:
        """How long until a run has forgotten that it began with nothing on order.

        Runs begin at a random point of the cycle, so with backorders one lead time is enough.
        Lost sales, packs and a queue of production runs settle more slowly.
        """
        queue = 4 * self.daily_variance / (self.daily_output - self.daily_demand) ** 2
        waits = np.where(self.lost_sales, 3.0, 1.0) * self.longest_wait
        return waits + 3 * self.cycle_days + np.minimum(queue, 20 * self.cycle_days)
