"""Yearly cost against one decision, such as the size of an order, for any model.

A curve is one call of the model's `evaluate` on a grid. The decisions that the grid does not fix
take their best values at each point.
"""

import math
from dataclasses import dataclass, replace

import numpy as np

from invmodels.analysis.case import Case
from invmodels.core.arrays import Floats
from invmodels.core.exact.cycle import ExactCycle
from invmodels.core.price_breaks import parse_breaks
from invmodels.core.stock_cost import StockPoint
from invmodels.core.units import YEAR_DAYS
from invmodels.models import Model
from invmodels.solvers.cycle.coming_period import as_steady, over_the_year
from invmodels.solvers.model import Answer
from invmodels.solvers.reorder.min_max_policy import MinMaxCost

COSTS = ("cost_ordering", "cost_holding", "cost_shortage", "cost_total")
NEAR = 0.01  # a cost within this share of the least counts as near the best
Known = dict[tuple[bytes, float], list[float]]  # an item's costs at one base cycle

_SLACK = 1e-3  # of the shortage that a target allows: a min–max search may exceed it by as much
_POINTS = 61
_LEVEL_POINTS = 15  # each point of a min–max curve takes a search of its own
_ROWS_PER_DOUBLING = 800
_COUNTING_WORK = 15  # an item counted in whole units takes about this many times longer to price
_REACH = 3.0  # a curve runs at least from a third of the optimum to three times it
_NEIGHBOURS = np.array([-16, -4, -1, 1, 4, 16])
# Today's policy widens a curve only so far, or the optimum could no longer be made out.
_WIDEST = 25.0


@dataclass(frozen=True, eq=False)
class Curve:
    """Costs at rising values of `x`, a quantity or days, with the optimum among them."""

    x: Floats
    costs: dict[str, Floats]
    best: int
    stepped: bool = False  # only these points exist: whole packs, units or multiples
    for_group: bool = False  # the costs are the whole group's
    fixed: bool = False  # the planner fixed x, so it was not chosen for its cost
    lowest: float = 0.0  # a minimum order rules out what is below this
    highest: float = math.inf  # a budget rules out what is above, other orders being as they are

    @property
    def with_purchases(self) -> bool:
        """Whether price breaks make the purchases part of what is minimised."""
        return "cost_purchase" in self.costs

    @property
    def total(self) -> Floats:
        return self.costs["cost_total"] + self.costs.get("cost_purchase", 0.0)

    def band(self) -> tuple[float, float]:
        """Return the allowed stretch around the optimum that costs at most 1% more."""
        excess = self.total - self.total[self.best] - NEAR * self.costs["cost_total"][self.best]

        def end(step: int) -> float:
            inside = self.best
            while 0 <= inside + step < len(excess) and excess[inside + step] <= 0:
                inside += step
            beyond = inside + step
            if self.stepped or not 0 <= beyond < len(excess) or np.isnan(excess[beyond]):
                return float(self.x[inside])
            share = excess[inside] / (excess[inside] - excess[beyond])
            return float(self.x[inside] + share * (self.x[beyond] - self.x[inside]))

        allowed = self.x[(self.x >= self.lowest * (1 - 1e-9)) & (self.x <= self.highest)]
        low, high = (allowed[0], allowed[-1]) if self.stepped else (self.lowest, self.highest)
        best = float(self.x[self.best])
        return min(max(end(-1), low), best), max(min(end(1), high), best)

    def scaled(self, factor: float) -> "Curve":
        return replace(
            self, x=self.x * factor, lowest=self.lowest * factor, highest=self.highest * factor
        )


def curve_axes(model: Model) -> tuple[str, str]:
    """Name the two columns that a model's cost can be drawn against, the main one first."""
    if "base_cycle_days" in model.decisions:
        return "base_cycle_days", "order_quantity"
    if "order_quantity" in model.decisions:
        return "order_quantity", "review_days"
    return ("review_days", "order_quantity") if model.periodic else ("order_up_to", "reorder_point")


def cost_curve(case: Case, axis: str, today: float = math.nan, known: Known | None = None) -> Curve:
    """Return the curve against one of `curve_axes`, stretched to reach today's value of it.

    Against a base cycle the costs are the group's. Passing the same `known` again spares pricing
    the items that have not changed; it stays within a few curves' size.
    """
    daily, main = case.value("annual_demand") / YEAR_DAYS, curve_axes(case.model)[0]
    if axis == "base_cycle_days":
        return _against_base_cycle(case, today, {} if known is None else known)
    if main == "base_cycle_days":
        return _against_multiple(case, daily)
    if main == "order_up_to":
        return _against_level(case, axis, today)
    # An order and the time between orders are one curve, on two scales.
    scale = 1.0 if axis == main else daily if axis == "order_quantity" else 1 / daily
    against = _against_quantity if main == "order_quantity" else _against_period
    return against(case, today / scale).scaled(scale)


def _against_quantity(case: Case, today: float) -> Curve:
    optimum = case.result("order_quantity")
    lot = case.value("pack_size") or float(case.whole)
    quantity = _orders(case, optimum, today, lot)
    highest = math.inf
    if case.model.group_value == "budget" and case.result("investment") > 0:
        spare = max(case.value("budget") - case.best["investment"].sum(), 0.0)
        highest = optimum * (1 + 1e-9 + spare / case.result("investment"))
    return Curve(
        quantity,
        _price(case, order_quantity=quantity),
        int(np.abs(quantity - optimum).argmin()),
        stepped=lot > 0,
        lowest=case.value("min_order_quantity"),
        highest=highest,
    )


def _against_period(case: Case, today: float) -> Curve:
    optimum = case.result("review_days")
    days = _grid(optimum, today)
    if optimum >= 1:  # the exact method may stop at a day, where reviews cost next to nothing
        days = np.unique(days.clip(min=1))
    if stepped := case.whole_days and optimum % 1 == 0:
        days = _whole(days, optimum)
    return Curve(
        days,
        _price(case, review_days=days),
        int(np.abs(days - optimum).argmin()),
        stepped=stepped,
        fixed=_is_fixed(case),
        lowest=case.value("min_order_quantity") / case.value("annual_demand") * YEAR_DAYS,
    )


def _against_level(case: Case, axis: str, today: float) -> Curve:
    """Vary one of a min–max policy's two levels. The other takes its best value."""
    low, high = case.result("reorder_point"), case.result("order_up_to")
    gap = max(high - low, case.result("order_quantity") / 10)
    if axis == "order_up_to" and case.path:
        return _against_gap(case, high - low)
    if axis == "order_up_to":
        levels = high - gap + _orders(case, gap, today - low, float(case.whole), _LEVEL_POINTS)
    else:
        reach = max(min(case.result("safety_stock"), gap), gap / 4, 3.0 * case.whole)
        levels = low + reach * np.linspace(-1, 1, _LEVEL_POINTS)
        levels = np.unique(np.rint(levels)) if case.whole else levels
    best = int(np.abs(levels - case.result(axis)).argmin())
    own = np.arange(len(levels)) == best
    priced = case.price(
        **{n: np.where(own, case.result(n), np.nan) for n in case.model.decisions} | {axis: levels}
    )
    # A level below the safety floor, or too low for a target, can cost less and is no choice.
    stock = StockPoint.of(as_steady(case.items, None), periodic=False, exact=True)
    floor = ExactCycle(stock, np.ones(len(case)), np.zeros(len(case))).floor[case.at]
    kept = priced["reorder_point"] >= floor - 1e-9 * gap
    for name in ("fill_rate", "cycle_service"):
        kept &= ~(1 - priced[name] > (1 - case.value(f"{name}_target")) * (1 + _SLACK))
    costs = {name: cost[kept | own] for name, cost in _costs(case, priced).items()}
    best = int(kept[:best].sum())
    return Curve(levels[kept | own], costs, best, stepped=case.whole, lowest=-math.inf)


def _against_gap(case: Case, gap: float) -> Curve:
    """Reach each order-up-to level through its gap, since the reorder point follows a forecast."""
    wider = _grid(gap, points=_LEVEL_POINTS) - gap
    if lot := case.value("pack_size") or float(case.whole):
        wider = np.unique(np.rint(wider / lot)) * lot
    stock = over_the_year(case.items, StockPoint.of(case.items, periodic=False, exact=True))
    search = MinMaxCost.from_items(case.items, stock, np.full(len(case), np.nan))
    gaps = (
        gap + wider[(wider == 0) | (gap + wider >= (search.least_quantity - search.trim)[case.at])]
    )
    priced = case.price(level_gap=gaps)
    order = np.argsort(priced["order_up_to"], kind="stable")
    costs = {name: cost[order] for name, cost in _costs(case, priced).items()}
    best = int(np.abs(gaps[order] - gap).argmin())
    return Curve(priced["order_up_to"][order], costs, best, stepped=case.whole, lowest=-math.inf)


def _orders(case: Case, optimum: float, today: float, lot: float, points: int = _POINTS) -> Floats:
    """Return order sizes around the optimum, with one on each side of every price break."""
    breaks = np.array([start for start, _ in parse_breaks(case.text("price_breaks"))])
    sizes = _grid(optimum, today, *breaks[breaks > optimum][:1], points=points)
    breaks = breaks[(breaks > sizes[0]) & (breaks <= sizes[-1])]
    if not lot:
        return np.union1d(sizes, [*breaks, *breaks * (1 - 1e-6)])
    lots = np.ceil(breaks / lot - 1e-9)
    return _whole(np.concatenate([sizes / lot, lots, lots - 1]), optimum / lot) * lot


def _whole(counts: Floats, optimum: float) -> Floats:
    """Round a grid, and add the optimum's neighbours, which a wide grid would step over."""
    near = _NEIGHBOURS[np.abs(_NEIGHBOURS) <= max(1, optimum / 10)]
    return np.unique(np.rint([*counts, *(optimum + near)]).clip(min=1))


def _against_multiple(case: Case, daily: float) -> Curve:
    base, optimum = case.result("base_cycle_days"), case.result("multiple")
    multiples = np.union1d(np.rint(_grid(optimum)).clip(min=1), np.arange(1, 5) + optimum - 1)
    return Curve(
        multiples * base * daily,
        _price(case, base_cycle_days=base, multiple=multiples),
        int(np.searchsorted(multiples, optimum)),
        stepped=True,
        lowest=case.value("min_order_quantity"),
    )


def _against_base_cycle(case: Case, today: float, known: Known) -> Curve:
    # For a given base cycle the items separate. On a fixed lattice of cycles, a change to one item
    # therefore leaves every other item's costs as they were.
    optimum = case.result("base_cycle_days")
    work = len(case) + _COUNTING_WORK * case.counted.sum()
    per_doubling = 2 ** int(np.clip(np.log2(_ROWS_PER_DOUBLING / work), 2, 5))
    low, high = np.log2(_grid(optimum, today)[[0, -1]]) * per_doubling
    days = 2 ** (np.arange(math.floor(low), math.ceil(high) + 1) / per_doubling)

    if case.items["whole_units"].any() and optimum % 1 == 0:
        days = np.unique(np.rint(days).clip(min=1))
    days = days[(days != optimum) & (days >= min(optimum, 1))]

    joint = case.model.group_value or ""
    values = case.items.values | {joint: np.zeros(len(case))}
    apart = replace(case, items=replace(case.items, values=values))
    title = " ".join([case.model.name, case.model.method, *values]).encode()
    path = case.items.path
    inputs = [*values.values(), *((path.follows, path.dispersion) if path else ())]
    rows = [title + row.tobytes() for row in np.column_stack(inputs)]
    pairs = [(row, cycle) for cycle in days.tolist() for row in rows]
    if new := [at for at, pair in enumerate(pairs) if pair not in known]:
        cycle, row = np.divmod(new, len(case))
        figures = apart.price_rows(row, base_cycle_days=days[cycle])
        priced = np.column_stack([figures[name] for name in COSTS])
        known.update(zip((pairs[at] for at in new), priced.tolist(), strict=True))
    costs = np.array([known[pair] for pair in pairs]).reshape(len(days), len(case), -1).sum(axis=1)
    if len(known) > 4 * len(pairs):
        for pair in known.keys() - pairs:
            del known[pair]

    best = int(np.searchsorted(days, optimum))
    totals = dict(zip(COSTS, costs.T, strict=True))
    for name in ("cost_ordering", "cost_total"):
        totals[name] = totals[name] + case.value(joint) * YEAR_DAYS / days
    totals = {name: np.insert(cost, best, case.best[name].sum()) for name, cost in totals.items()}
    days = np.insert(days, best, optimum)
    return Curve(days, totals, best, for_group=True, fixed=_is_fixed(case), lowest=1.0)


def _grid(optimum: float, *reach: float, points: int = _POINTS) -> Floats:
    """Return the optimum and values in even ratios on either side, wide enough for `reach`."""
    ratios = [1.0, *(x / optimum for x in reach if 1 / _WIDEST <= x / optimum <= _WIDEST)]
    below = np.geomspace(min(1 / _REACH, min(ratios) / 1.15), 1, points // 2 + 1)[:-1]
    above = np.geomspace(1, max(_REACH, max(ratios) * 1.15), points // 2 + 1)
    return optimum * np.concatenate([below, above])


def _price(case: Case, **decisions: Floats | float) -> dict[str, Floats]:
    return _costs(case, case.price(**decisions))


def _costs(case: Case, priced: Answer) -> dict[str, Floats]:
    return {name: priced[name] for name in COSTS + ("cost_purchase",) * case.has_breaks}


def _is_fixed(case: Case) -> bool:
    return not np.isnan(case.items["review_days"]).all()
