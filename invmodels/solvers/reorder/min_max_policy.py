"""The steps of the min–max model: choose the gap S − s, then s, and price them."""

from dataclasses import dataclass, replace

import numpy as np

from invmodels.core.arrays import Floats, Ints, Mask, blocks
from invmodels.core.exact.cycle import ExactCycle
from invmodels.core.exact.renewal import Renewal
from invmodels.core.items import Items
from invmodels.core.minima import in_blocks
from invmodels.core.order_steps import round_up
from invmodels.core.search import Function
from invmodels.core.stock_cost import WHOLE_SLACK, Cycle, StockPoint
from invmodels.solvers.cycle.best_cycle import (
    best_quantity,
    in_lots,
    reject_vanishing,
    search_between,
)
from invmodels.solvers.cycle.cycle_cost import CycleCost, whole_lots
from invmodels.solvers.model import Answer
from invmodels.solvers.policy import Policy
from invmodels.solvers.policy_report import report

DECISIONS = ("reorder_point", "order_up_to")

# Points of the renewal lattice. The second prices a policy to about 1e-4; the first only has to
# find the gap, around which the cost is flat.
_POINTS_TO_SEARCH, _POINTS_TO_PRICE = 40, 200
_NEARLY_CERTAIN = 0.07  # of a look's demand: the width of the bands behind the cycle service
_LEAST_GAP = 0.05  # of an order's undershoot; with a smaller gap, nearly every sale is reordered


@dataclass(frozen=True, eq=False)
class MinMaxCost(CycleCost):
    """Each item's cost at any gap S − s, which is given as the years of demand that it holds."""

    renewal: Renewal | None = None
    trim: Floats | float = 0.0  # taken off the gap

    @classmethod
    def from_items(cls, items: Items, stock: StockPoint, level: Floats) -> "MinMaxCost":
        plain = cls.of(items, stock, np.full(len(items), np.nan))
        undershoot = (stock.variance / stock.demand - stock.discrete).clip(min=0)
        undershoot += stock.demand * stock.check_interval
        least = np.maximum(plain.least_quantity, _LEAST_GAP * undershoot * (plain.lot == 0))
        # Any undershoot would round a gap of whole packs up to one pack more, so leave room for it.
        half_pack = np.where(stock.whole, stock.pack // 2, stock.pack / 2) * (undershoot > 0)
        return replace(plain, least_quantity=least, given_level=level, trim=half_pack)

    def with_lattice(self, widest_gap: Floats, points: int) -> "MinMaxCost":
        return replace(self, renewal=Renewal.of(self.stock, widest_gap, points))

    def cycle_of(self, stock: StockPoint, years: Floats, order_cost: Floats) -> Cycle:
        widest = years * stock.demand + stock.pack
        other = replace(self, stock=stock).with_lattice(widest, _POINTS_TO_PRICE)
        return other._cycle(years, order_cost)

    @property
    def orders_vary(self) -> bool:
        return True

    @property
    def stepped(self) -> Mask:
        """Steady demand between looks makes the cost rise and fall with the gap."""
        stock = self.stock
        steady = stock.demand**2 * stock.check_interval > 4 * stock.variance
        return super().stepped | steady

    @property
    def most_undershoot(self) -> Floats:
        stock = self.stock
        looks = self.renewal.demand_a_look if self.renewal else 0.0
        return stock.pack + (stock.variance / stock.demand - stock.discrete).clip(min=0) + looks

    def _gap(self, years: Floats) -> Floats:
        gap = self.stock.demand * years - self.trim
        return np.where(np.abs(gap - np.rint(gap)) < 1e-14 * gap, np.rint(gap), gap)

    def _cycle(self, years: Floats, order_cost: Floats) -> Cycle:
        assert self.renewal
        gap = self._gap(years)
        if self.stock.pack.any():
            gap = gap + self.renewal.rounding_up(gap, self.stock.pack)
        positions = self.renewal.positions(gap)
        return ExactCycle(
            self.stock, positions.mean_order / self.stock.demand, order_cost, positions
        )

    def _premium(self, cycle: Cycle, years: Floats) -> Floats:
        """An order is the gap plus an undershoot, in whole packs, and so may pass a break."""
        assert self.discounts
        breaks, order = self.discounts.breaks, cycle.quantity
        value = breaks.prices[:, 0] * order + breaks.surcharges[:, 0]
        for tier in range(1, breaks.starts.shape[1]):
            start = np.nan_to_num(breaks.starts[:, tier], posinf=0.0)
            chance, units = self._orders_from(cycle, self._gap(years), start)
            cut, added = (
                np.diff(x[:, tier - 1 : tier + 1])[:, 0] for x in (breaks.prices, breaks.surcharges)
            )
            value += cut * units + added * chance
        return np.nan_to_num(value / order - self.discounts.lowest_price)

    def _orders_from(self, cycle: Cycle, gap: Floats, size: Floats) -> tuple[Floats, Floats]:
        """Return the chance that an order is at least a size, and the mean units in such orders."""
        assert self.renewal
        assert isinstance(cycle, ExactCycle)
        pack = self.stock.pack
        if not pack.any():
            chance, beyond = cycle.orders_beyond(size)
            return chance, beyond + size * chance
        size, added = round_up(size, pack), self.renewal.rounding_up(gap, pack)
        # Any need above a pack less is rounded up to the size. The cycle's gap has `added` in it.
        above = np.where(pack > 0, np.where(self.stock.discrete, 1, 1e-9 * pack), 0.0) + added
        chance = cycle.orders_beyond(size - pack + above)[0]
        more = pack * cycle.orders_beyond(size + above)[0]
        more += cycle.orders_beyond(size + pack / 2 + added)[1]
        units = np.minimum(size * chance + more, cycle.quantity)
        return chance, np.where(chance < 1 - 1e-6, units, cycle.quantity)


def solve(items: Items, policy: Policy, stock: StockPoint) -> Answer:
    low, high = policy["reorder_point"], policy["order_up_to"]
    unwatchable = (stock.check_interval == 0) & ~stock.discrete
    wrong = (high < low) | ((high == low) & unwatchable)
    items.reject(wrong, "`order_up_to` is not above `reorder_point`: raise it, or swap the two.")
    low[wrong] = high[wrong] = np.nan

    # The search is at the year's mean rate, and levels that follow the forecast are not.
    held_low, held_high = np.where(items.follows_forecast, np.nan, [low, high])
    problem = MinMaxCost.from_items(items, stock, held_low)
    # In whole units, a position at or below 4.5 is at or below 4, and none is ordered at S itself.
    gap = np.maximum(high - low, 1e-9 * stock.demand)
    gap = np.where(stock.discrete, np.ceil(high - low - WHOLE_SLACK).clip(min=1), gap)
    gap = np.where(np.isnan(gap), policy["level_gap"], gap)
    free = np.flatnonzero(np.isnan(gap))
    for block in blocks(len(free)):
        gap[free[block]] = _best_gap(problem.take(free[block]), held_high[free[block]])
    reject_vanishing(items, gap, "order_cost", "a `min_order_quantity`")

    level, years = (
        np.where(np.isnan(high), low, high - gap),
        np.nan_to_num(gap / stock.demand, nan=1),
    )
    problem = replace(problem, trim=0.0).with_lattice(
        years * stock.demand + stock.pack, _POINTS_TO_PRICE
    )
    answer = report(items, problem, years, level)
    level, mean_order = answer["reorder_point"], problem.cycle(years).quantity
    spread = stock.demand_over(stock.lead_time + stock.check_interval).sd
    items.comment(
        spread < _NEARLY_CERTAIN * stock.demand * stock.check_interval,
        "Its demand is so steady that a small change of level moves the cycle service far: treat "
        "that figure as rough, and rely on the fill rate.",
    )
    decisions = {
        "reorder_point": np.where(np.isnan(low), level, low),
        "order_up_to": np.where(np.isnan(high), level + gap, high),
        "order_quantity": mean_order,
    }
    return decisions | answer | decisions


def _best_gap(problem: MinMaxCost, order_up_to: Floats) -> Floats:
    stock = problem.stock
    widest = 3 * (problem.first_guess() * stock.demand + stock.variance / stock.demand)
    widest += 3 * stock.demand * stock.check_interval + stock.pack
    if problem.discounts:
        widest += np.nan_to_num(problem.discounts.breaks.starts, posinf=0.0).max(axis=1)
    problem = problem.with_lattice(widest, _POINTS_TO_SEARCH)
    if not np.isnan(problem.given_level).all():
        problem = problem.without_infeasible_levels()
    gap = problem.first_guess() * stock.demand
    if len(rows := np.flatnonzero(np.isnan(order_up_to))):
        part = problem if len(rows) == len(problem) else problem.take(rows)
        gap[rows] = best_quantity(part)
        if part.discounts:
            # A gap short of a break may do, as the undershoot makes up the rest.
            shorter = np.maximum(gap[rows] - 3 * part.most_undershoot, part.least_quantity)
            gap[rows] = _search(part, part.cost, shorter, gap[rows])
    if len(rows := np.flatnonzero(~np.isnan(order_up_to))):
        part, top = problem.take(rows), order_up_to[rows]

        def cost(some: Ints, years: Floats) -> Floats:
            tried = part.take(some)
            return tried.cost_at(
                years, top[some] + tried.trim - tried.stock.demand * years, strict=True
            )

        least = np.maximum(part.least_quantity, 1e-3 * gap[rows] * (part.lot == 0))
        gap[rows] = _search(part, cost, least, whole_lots(np.abs(top) + widest[rows], part.lot))
    return gap - problem.trim


def _search(problem: MinMaxCost, cost: Function, low: Floats, high: Floats) -> Floats:
    """Return the gap of least cost between two gaps."""
    demand, gap = problem.stock.demand, high.copy()
    rows = np.flatnonzero(high > low)
    if len(rows):
        part = problem.take(rows)
        years = search_between(
            part, lambda some, t: cost(rows[some], t), (low / demand)[rows], (high / demand)[rows]
        )
        better = in_blocks(cost, rows, years) < in_blocks(cost, rows, (high / demand)[rows])
        gap[rows[better]] = in_lots(part, years * demand[rows])[better]
    return gap
