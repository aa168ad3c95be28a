"""An item's yearly cost as a function of one thing: the years between its orders."""

from dataclasses import dataclass, replace

import numpy as np

from invmodels.core.arrays import Floats, Ints, Mask, Rows
from invmodels.core.items import Items
from invmodels.core.stock_cost import Cycle, StockPoint
from invmodels.core.units import YEAR_DAYS
from invmodels.solvers.vendor_cost import Vendor

# Where the search stops when nothing else keeps orders from shrinking: half a minute.
VANISHING = 1e-6


@dataclass(frozen=True, eq=False)
class CycleCost(Rows):
    """Each item's cost at any cycle, with the level and the vendor's batch at their best."""

    stock: StockPoint
    order_cost: Floats
    least_quantity: Floats
    lot: Floats  # orders are multiples of this; 0 where any quantity will do
    given_level: Floats
    charge: Floats  # a budget's price on the cycle: it adds charge·t
    vendor: Vendor | None = None

    @classmethod
    def of(
        cls,
        items: Items,
        stock: StockPoint,
        level: Floats,
        *,
        order_cost: str = "order_cost",
        vendor: Vendor | None = None,
    ) -> "CycleCost":
        least, pack = items["min_order_quantity"], items["pack_size"]
        # Under periodic review the quantity varies, so packs round the actual orders only.
        lot = np.zeros(len(items)) if stock.periodic else np.where(pack > 0, pack, stock.discrete)
        if lot.any():
            least = np.where(lot > 0, np.ceil(least / lot * (1 - 1e-12)).clip(min=1) * lot, least)
        problem = cls(stock, items[order_cost], least, lot, level, np.zeros(len(items)), vendor)
        return problem if np.isnan(level).all() else problem._without_infeasible_levels()

    def __len__(self) -> int:
        return len(self.lot)

    @property
    def shortest(self) -> Floats:
        return self.least_quantity / self.stock.demand

    @property
    def stepped(self) -> Mask:
        """Mark the items whose cost jumps as the cycle grows."""
        return self.stock.discrete | ~np.isnan(self.given_level)

    def cost(self, rows: Ints, years: Floats) -> Floats:
        cycle = Cycle(self.stock.take(rows), years)
        level, given = cycle.best_level(), self.given_level[rows]
        pinned = ~np.isnan(given)
        cost = self.order_cost[rows] / years + self.charge[rows] * years
        if self.vendor:
            cost += self.vendor.take(rows).cost(years)
        if not pinned.any():
            return cost + cycle.cost(level)
        # A cycle for which the given level is too low is ruled out, the more so the lower it is.
        shortfall = np.where(pinned, _shortfall(cycle, given), 0.0)
        cost += cycle.cost(np.where(pinned, given + shortfall, level))
        return cost + (shortfall > 0) * 1e3 * (np.abs(cost) + cycle.stock.holding * shortfall)

    def lower_bound(self) -> tuple[Floats, Floats]:
        """Return the slope and offset of a bound: cost ≥ A/t + slope·t + offset, for every t."""
        stock = self.stock
        slope = stock.holding * stock.cycle_stock_share * stock.demand / 2 + self.charge
        if self.vendor:
            slope = slope + self.vendor.holding * self.vendor.load / 2
        # A floor below the mean lets safety stock go negative, by an amount that grows as √t.
        deficit = stock.holding * (-stock.floor_factor).clip(min=0)
        growth = deficit**2 * stock.variance * stock.protected_share
        slope = np.where(growth > 0, slope / 2, slope)
        lead_time = stock.demand_over(stock.lead_time)
        offset = -deficit * lead_time.sd - growth / (4 * slope) - stock.holding * stock.discrete
        return slope, np.fmin(offset, stock.holding * (self.given_level - lead_time.mean))

    def first_guess(self) -> Floats:
        """Return an allowed cycle near the best one for certain demand."""
        fixed = self.order_cost + (self.vendor.batch_cost if self.vendor else 0)
        guess = np.where(fixed > 0, np.sqrt(fixed / self.lower_bound()[0]), 1 / 12)
        per_lot = self.lot / self.stock.demand
        guess = np.where(per_lot > 0, np.rint(guess / per_lot) * per_lot, guess)
        return np.maximum(guess, self.shortest)

    def bracket(self, ceiling: Floats) -> tuple[Floats, Floats]:
        """Return the shortest and longest allowed cycles that could cost at most `ceiling`."""
        slope, offset = self.lower_bound()
        room = ceiling - offset
        reach = room + np.sqrt((room**2 - 4 * slope * self.order_cost).clip(min=0))
        low = np.where(self.order_cost > 0, 2 * self.order_cost / reach * 0.999, VANISHING)
        low = np.maximum(low, self.shortest)
        return low, np.maximum(reach / (2 * slope), low)

    def _without_infeasible_levels(self) -> "CycleCost":
        """Leave out of the search for a cycle any given level that no cycle makes allowed."""
        infeasible, guess = np.ones(len(self), bool), self.first_guess()
        for years in (np.full(len(self), 1 / YEAR_DAYS), guess / 8, guess, guess * 8, guess * 64):
            cycle = Cycle(self.stock, np.maximum(years, self.shortest))
            infeasible &= _shortfall(cycle, self.given_level) > 0
        return replace(self, given_level=np.where(infeasible, np.nan, self.given_level))


def _shortfall(cycle: Cycle, level: Floats) -> Floats:
    """Return how far a level falls short of those limits that depend on the cycle."""
    lowest = cycle.lowest_level()
    depends = (cycle.stock.protected_share > 0) | (cycle.fill_rate(level) < cycle.stock.fill_target)
    return np.where(depends & (lowest - level > 1e-9 * np.abs(level)), lowest - level, 0.0)
