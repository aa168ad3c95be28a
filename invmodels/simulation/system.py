"""What is simulated: each item's demand, supply and ordering rule, as arrays."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from invmodels.core.arrays import Floats, Mask, Rows
from invmodels.core.distributions import NORMAL
from invmodels.core.items import Items
from invmodels.core.stock_cost import StockPoint
from invmodels.core.units import YEAR_DAYS
from invmodels.models import Model
from invmodels.solvers.policy import Policy

_JUST_BELOW = 1e-6  # of a level: above the ledger's rounding slack, and too little to matter


@dataclass(frozen=True, eq=False)
class System(Rows):
    """One element an item; time is in days.

    An item that is not `periodic` orders when its stock position falls to `level`, or at the next
    check of stock if `review_days` is above 0. It orders its `lot` or, with none, up to
    `order_up_to` (min–max). A periodic item orders up to `level` every `review_days`.
    `daily_output` is infinite where an order arrives whole.
    """

    daily_demand: Floats
    daily_variance: Floats
    whole: Mask
    normal: Mask  # the item is modelled as normal
    signed: Mask  # and is simulated so too, with demand that can be negative
    lead_days: Floats
    lead_sd_days: Floats
    daily_output: Floats
    lost_sales: Mask
    periodic: Mask
    level: Floats
    order_up_to: Floats
    lot: Floats
    review_days: Floats
    minimum: Floats
    pack: Floats

    @classmethod
    def of(cls, model: Model, items: Items, policy: Policy, unclipped_normal: bool) -> Self:
        stock = StockPoint.of(items, periodic=model.periodic)
        lot, lead = np.nan_to_num(policy["order_quantity"]), items["lead_time_days"]
        output = items["annual_production_rate"] / YEAR_DAYS
        by_vendor = "shipments_per_batch" in model.decisions
        review = policy["review_days"] if model.periodic else items["check_days"]
        if "multiple" in model.decisions:
            review = policy["base_cycle_days"] * policy["multiple"]
        level = high = np.nan_to_num(policy["order_up_to"])
        if not model.periodic:
            # Equal levels reorder whatever was sold, as a reorder point just below them does.
            step = np.where(stock.discrete, 1.0, _JUST_BELOW * (np.abs(high) + 1))
            level = policy["reorder_point"] - step * (
                (lot == 0) & (policy["reorder_point"] == high)
            )
        return cls(
            daily_demand=stock.demand / YEAR_DAYS,
            daily_variance=np.maximum(stock.variance, stock.discrete * stock.demand) / YEAR_DAYS,
            whole=stock.discrete,
            normal=stock.family == NORMAL,
            signed=unclipped_normal & (stock.family == NORMAL),
            lead_days=lead + lot / output if by_vendor else lead,  # a vendor makes the lot first
            lead_sd_days=items["lead_time_sd_days"],
            daily_output=np.where(by_vendor | np.isnan(output), np.inf, output),
            lost_sales=stock.lost,
            periodic=np.full(len(items), model.periodic),
            level=level,
            order_up_to=high,
            lot=lot,
            review_days=review,
            minimum=items["min_order_quantity"] * (lot == 0),
            pack=items["pack_size"] * (lot == 0),
        )

    def __len__(self) -> int:
        return len(self.level)

    @property
    def cycle_days(self) -> Floats:
        """The mean time between orders, or between reviews."""
        order = np.where(self.lot > 0, self.lot, self._mean_min_max_order)
        return np.where(self.periodic, self.review_days, order / self.daily_demand)

    @property
    def _mean_min_max_order(self) -> Floats:
        """About the gap between the levels plus the undershoot; it only sizes the runs."""
        between_checks = self.daily_demand * self.review_days
        undershoot = (self.daily_variance / self.daily_demand - self.whole + between_checks) / 2
        order = self.order_up_to - self.level + undershoot
        return np.maximum.reduce([order, between_checks, self.minimum, self.pack])

    @property
    def protection_days(self) -> Floats:
        """The protection interval: the mean time for which the level has to last."""
        return self.lead_days + np.where(self.periodic, 1.0, 0.5) * self.review_days

    @property
    def protection_sd(self) -> Floats:
        """The standard deviation of demand over that time."""
        from_lead = (self.daily_demand * self.lead_sd_days) ** 2
        return np.sqrt(self.daily_variance * self.protection_days + from_lead)

    @property
    def longest_wait(self) -> Floats:
        """The days within which nearly every order that is called for has arrived."""
        return self.lead_days + 4 * self.lead_sd_days + ~self.periodic * self.review_days

    @property
    def warm_up_days(self) -> Floats:
        """How long until a run has forgotten that it began with nothing on order.

        Runs begin at a random point of the cycle, so with backorders one lead time is enough.
        Lost sales, packs and a queue of production runs settle more slowly.
        """
        queue = 4 * self.daily_variance / (self.daily_output - self.daily_demand) ** 2
        waits = np.where(self.lost_sales, 3.0, 1.0) * self.longest_wait
        return waits + 3 * self.cycle_days + np.minimum(queue, 20 * self.cycle_days)
