"""An item's yearly cost as a function of one thing: the years between its orders."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from invmodels.core.arrays import Floats, Ints, Mask, Rows, ratio, runs
from invmodels.core.exact.cycle import ExactCycle
from invmodels.core.items import Items
from invmodels.core.minima import TOLERANCE
from invmodels.core.stock_cost import Cycle, StockPoint
from invmodels.core.textbook_cost import TextbookCycle
from invmodels.core.units import YEAR_DAYS
from invmodels.solvers.cycle.cost_table import CostTable
from invmodels.solvers.cycle.discounts import Discounts
from invmodels.solvers.cycle.vendor_cost import Vendor

ONE_DAY = 1 / YEAR_DAYS
# Where the search stops when nothing else keeps orders from shrinking: half a minute.
VANISHING = 1e-6
# From this many units an order, the steps of a whole level are under 0.5%: too small to scan for.
_MANY_UNITS = 200
# From this many they are under 0.1%, and the exact search passes over those of counted demand too.
_VERY_MANY_UNITS = 1000
# Lost sales save orders. The search assumes that the best policy sells at least this share.
_LEAST_SOLD = 0.4


@dataclass(frozen=True, eq=False)
class CycleCost(Rows):
    """Each item's cost at any cycle, with the level and the vendor's batch at their best.

    With discounts, the holding cost and the charge are those at the item's lowest price, and the
    cost includes what is paid above that price.
    """

    stock: StockPoint
    order_cost: Floats
    least_quantity: Floats
    lot: Floats  # orders are multiples of this; 0 where any quantity will do
    given_level: Floats
    whole_levels: Mask  # in the search; other whole levels are rounded after it
    charge: Floats  # a budget's price on the cycle: it adds charge·t
    vendor: Vendor | None = None
    discounts: Discounts | None = None
    table: CostTable | None = None
    miss: Floats | None = None  # see `Cycle.least_cost`; for searches of one cycle at a time

    @classmethod
    def of(
        cls,
        items: Items,
        stock: StockPoint,
        level: Floats,
        *,
        order_cost: str = "order_cost",
        vendor: Vendor | None = None,
    ) -> Self:
        # The search is at the year's mean rate, and a level that follows the forecast is not.
        level = np.where(items.follows_forecast, np.nan, level)
        least, pack, cost = items["min_order_quantity"], items["pack_size"], items[order_cost]
        # Under periodic review the quantity varies, so packs round the actual orders only.
        lot = np.zeros(len(items)) if stock.periodic else np.where(pack > 0, pack, stock.whole)
        discounts = Discounts.of(items)
        if discounts:
            stock = replace(stock, holding=discounts.lowest_holding)
        charge = np.zeros(len(items))
        problem = cls(
            stock, cost, whole_lots(least, lot), lot, level, stock.whole, charge, vendor, discounts
        )
        return problem if np.isnan(level).all() else problem.without_infeasible_levels()

    def __len__(self) -> int:
        return len(self.lot)

    @property
    def shortest(self) -> Floats:
        shortest = self.least_quantity / self.stock.demand
        return np.maximum(shortest, self._skips_reviews * ONE_DAY)

    @property
    def stepped(self) -> Mask:
        """Mark the items whose cost jumps as the cycle grows."""
        stock, whole = self.stock, self.whole_levels
        if whole.any():
            many = np.where(
                stock.discrete, _VERY_MANY_UNITS if stock.exact else np.inf, _MANY_UNITS
            )
            whole = whole & (2 * self.order_cost * stock.demand < many**2 * stock.holding)
        return whole | ~np.isnan(self.given_level)

    @property
    def tolerance(self) -> Floats:
        """To what share a cycle is searched. The exact cost is slow, and is known to only 1e-8."""
        if self.stock.exact:
            return np.where(self.stepped, 2e-6, 5e-5)
        return np.full(len(self), TOLERANCE)

    @property
    def may_jump(self) -> Mask:
        """Mark the items whose best cycle can jump as the charge on it rises."""
        return (self.stock.floor_factor < 0) | (self.stock.lost & self.stock.exact)

    @property
    def _skips_reviews(self) -> Mask:
        """Mark the items whose reviews often order nothing, and then cost nothing."""
        stock = self.stock
        if not (stock.exact and stock.periodic):
            return np.zeros(len(self), bool)
        return stock.discrete | (stock.pack > 0)

    @property
    def orders_vary(self) -> bool:
        return self.stock.periodic

    @property
    def most_undershoot(self) -> Floats:
        """By how much the mean order can exceed the demand of a cycle."""
        stock = self.stock
        return self._skips_reviews * (stock.pack + stock.variance / stock.demand + 1)

    def cycle(self, years: Floats) -> Cycle:
        """Return the stock at these cycles. Its order cost is all that follows each order."""
        order_cost = self.order_cost
        if self.vendor and not self.stock.periodic:
            order_cost = order_cost + self.vendor.batch_cost / self.vendor.shipments(years)
        cycle = self._cycle(years, order_cost)
        if self.discounts:
            cycle.premium = self._premium(cycle, years)
            holding = self.stock.holding + self.discounts.holding_rate * cycle.premium
            cycle.stock = replace(self.stock, holding=holding)
        return cycle

    def _cycle(self, years: Floats, order_cost: Floats) -> Cycle:
        return (ExactCycle if self.stock.exact else TextbookCycle)(self.stock, years, order_cost)

    def _premium(self, cycle: Cycle, years: Floats) -> Floats:
        assert self.discounts
        return self.discounts.premium(cycle.quantity)

    def cycle_of(self, stock: StockPoint, years: Floats, order_cost: Floats) -> Cycle:
        """Return these cycles under another demand."""
        return replace(self, stock=stock)._cycle(years, order_cost)

    def cost(self, rows: Ints, years: Floats) -> Floats:
        if self.table is None:
            part = self.take(rows)
            cost = part.cost_at(years, part.given_level)
            if self.miss is not None:
                self.miss[rows] = part.miss
            return cost
        cost, smooth = self.charge[rows] * years, self.table.smooth[rows]
        tier = np.zeros(len(rows), np.intp)
        if self.discounts:
            discounts, demand = self.discounts.take(rows), self.stock.demand[rows]
            tier, lowest = discounts.breaks.tier(demand * years), discounts.lowest_price
            cost *= 1 + ratio(discounts.premium(demand * years), lowest, 0.0)
            cost += np.nan_to_num(self.discounts.breaks.prices[rows, tier] - lowest) * demand
        if self.vendor:
            cost += self.vendor.take(rows).scheduled_cost(years)
        cost[smooth] += self.table.cost(rows[smooth], tier[smooth], years[smooth])
        if not smooth.all():
            cost[~smooth] = replace(self, table=None).cost(rows[~smooth], years[~smooth])
        return cost

    def shared(self, most_whole: float, in_full: Mask | bool = False) -> Self:
        """Prepare for the long search of items that share a budget or an order.

        The levels of orders above `most_whole` units are rounded after that search. The
        exact cost is read from a table, except for the items to be priced `in_full`.
        """
        stock = self.stock
        small = self.first_guess() * stock.demand <= most_whole
        problem = replace(self, whole_levels=stock.discrete | (self.whole_levels & small))
        if not stock.exact:
            return problem
        tiers, own = 1, replace(problem, vendor=None)
        if self.discounts:
            tiers = self.discounts.breaks.starts.shape[1]
            rows, tier = runs(np.full(len(self), tiers))
            own = own.take(rows).at_tier(tier)
        return replace(problem, table=CostTable.of(own.cost, ~(problem.stepped | in_full), tiers))

    def cost_at(self, years: Floats, given: Floats, *, strict: bool = False) -> Floats:
        """Price the given levels, or the best. `strict` holds them to every limit."""
        cycle = self.cycle(years)
        cost = self.charge * years
        if self.discounts:
            units = self.stock.demand + ratio(cost, self.discounts.lowest_price, 0.0)
            cost += cycle.premium * units
        if self.vendor and self.stock.periodic:
            cost += self.vendor.scheduled_cost(years)
        elif self.vendor:
            cost += self.vendor.holding_cost(years, self.vendor.shipments(years))
        pinned = ~np.isnan(given)
        if not pinned.any():
            return cost + cycle.least_cost(self.whole_levels, self.miss)
        # A cycle for which the given level is too low is ruled out, the more so the lower it is.
        shortfall = np.where(pinned, _shortfall(cycle, given, strict), 0.0)
        best = given if pinned.all() else cycle.best_level(self.whole_levels)
        cost += cycle.cost(np.where(pinned, given + shortfall, best))
        return cost + (shortfall > 0) * 1e3 * (np.abs(cost) + cycle.stock.holding * shortfall)

    def in_steps(self, years: Floats) -> Self:
        """Allow only the multiples of these cycles, such as a day. A 0 allows any cycle."""
        lot = years * self.stock.demand
        return replace(self, lot=lot, least_quantity=whole_lots(self.least_quantity, lot))

    def at_tier(self, tier: Ints) -> Self:
        """Return the problem of ordering at least each item's break, at that tier's terms."""
        assert self.discounts
        discounts, start = self.discounts.at_tier(tier)
        return replace(
            self,
            stock=replace(self.stock, holding=discounts.lowest_holding),
            least_quantity=whole_lots(np.maximum(self.least_quantity, start), self.lot),
            charge=self.charge * ratio(discounts.lowest_price, self.discounts.lowest_price, 1.0),
            discounts=discounts,
            table=self.table and replace(self.table, curve=self.table.curve + tier),
        )

    def lower_bound(self) -> tuple[Floats, Floats]:
        """Return the slope and offset of a bound: cost ≥ ordering + slope·t + offset."""
        stock = self.stock
        unfloored, waits = np.isinf(stock.floor_factor), stock.backorder_cost
        # With no floor, stock and backorders together cost at least as under certain demand.
        holding = stock.holding * np.where(unfloored, waits / (stock.holding + waits), 1.0)
        slope = holding * stock.cycle_stock_share * stock.demand / 2 + self.charge
        if self.vendor:
            slope = slope + self.vendor.holding * self.vendor.load / 2
        # A floor below the mean lets safety stock go negative, by an amount that grows as √t.
        deficit = stock.holding * np.where(unfloored, 0.0, -stock.floor_factor).clip(min=0)
        growth = deficit**2 * stock.variance * stock.protected_share
        slope = np.where(growth > 0, slope / 2, slope)
        lead_time = stock.demand_over(stock.lead_time)
        offset = -deficit * lead_time.sd - growth / (4 * slope) - stock.holding * stock.discrete
        offset = np.fmin(offset, stock.holding * (self.given_level - lead_time.mean))
        if stock.exact:
            # Stock is lower for the wait until a check, and for the queue at a production line.
            queue = stock.variance / stock.demand * (1 / stock.cycle_stock_share - 1)
            offset -= stock.holding * (stock.demand * stock.check_interval + queue) / 2
        return slope, np.where(unfloored, -stock.holding * stock.discrete, offset)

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
        beyond = self.most_undershoot / self.stock.demand
        room, fixed = ceiling - offset, self.order_cost * (beyond == 0)
        if self.stock.exact and not self.stock.periodic:
            fixed = fixed * np.where(self.stock.lost, _LEAST_SOLD, 1.0)
        reach = room + np.sqrt((room**2 - 4 * slope * fixed).clip(min=0))
        low = np.where(fixed > 0, 2 * fixed / reach * 0.999, VANISHING)
        low = np.where(beyond > 0, self.order_cost / room - beyond, low)
        low = np.maximum(low, self.shortest)
        # A row with no finite cost gets an empty bracket, and is rejected when it is priced.
        low, high = np.nan_to_num(low, nan=1.0, posinf=1.0), reach / (2 * slope)
        return low, np.where(np.isfinite(high), np.maximum(high, low), low)

    def without_infeasible_levels(self) -> Self:
        """Leave out of the search for a cycle any given level that no cycle makes allowed."""
        infeasible, guess = np.ones(len(self), bool), self.first_guess()
        for years in (np.full(len(self), ONE_DAY), guess / 8, guess, guess * 8, guess * 64):
            cycle = self.cycle(np.maximum(years, self.shortest))
            infeasible &= _shortfall(cycle, self.given_level) > 0
        return replace(self, given_level=np.where(infeasible, np.nan, self.given_level))


def whole_lots(least: Floats, lot: Floats) -> Floats:
    """Round a least quantity up to one or more lots, where there are lots."""
    if not lot.any():
        return least
    return np.where(lot > 0, np.ceil(least / lot * (1 - 1e-12)).clip(min=1) * lot, least)


def _shortfall(cycle: Cycle, level: Floats, strict: bool = False) -> Floats:
    """Return how far a level falls short of those limits that depend on the cycle."""
    stock, lowest = cycle.stock, cycle.lowest_level()
    depends = strict or (stock.protected_share > 0) | (cycle.fill_rate(level) < stock.fill_target)
    return np.where(depends & (lowest - level > 1e-9 * np.abs(level)), lowest - level, 0.0)
