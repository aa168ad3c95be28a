"""Yearly cost against the size of an order and against the time between orders, for any model.

A curve is one call of the model's `evaluate` on a grid. The decisions that the grid does not fix
take their best values at each point.
"""

import math
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from invmodels.analysis.case import Case
from invmodels.core.arrays import Floats, Mask
from invmodels.core.units import YEAR_DAYS

COSTS = ("cost_ordering", "cost_holding", "cost_shortage", "cost_total")
NEAR = 0.01
Known = dict[tuple[str, float], list[float]]  # an item's costs at one base cycle

_POINTS = 81
_ROWS_PER_DOUBLING = 800
_COUNTING_WORK = 15  # an item counted in whole units takes about this many times longer to price
_SPAN = 3.0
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

    def band(self) -> tuple[float, float]:
        """Return the allowed stretch around the optimum that costs at most 1% more."""
        total = self.costs["cost_total"]
        excess = total - total[self.best] * (1 + NEAR)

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


def cost_curves(
    case: Case, today_days: float = math.nan, known: Known | None = None
) -> tuple[Curve, Curve]:
    """Return the curves against the mean order and against days, stretched to reach today's.

    Where items share a base cycle, the second is the group's cost against that cycle, and the
    first is the item's cost at each multiple of the best cycle. Passing the same `known` again
    spares pricing the items that have not changed; it stays within a few curves' size.
    """
    daily = case.value("annual_demand") / YEAR_DAYS
    if "base_cycle_days" in case.model.decisions:
        by_cycle = _against_base_cycle(case, today_days, {} if known is None else known)
        return _against_multiple(case, daily), by_cycle
    if "order_quantity" in case.model.decisions:
        by_quantity = _against_quantity(case, today_days * daily)
        return by_quantity, by_quantity.scaled(1 / daily)
    days, best = _grid(case.result("review_days"), today_days)
    by_days = Curve(
        days,
        _price(case.copies(len(days), alone=True), case, review_days=days),
        best,
        fixed=_is_fixed(case),
        lowest=case.value("min_order_quantity") / daily,
    )
    return by_days.scaled(daily), by_days


def _against_quantity(case: Case, today: float) -> Curve:
    optimum = case.result("order_quantity")
    quantity, best = _grid(optimum, today)
    if lot := case.value("pack_size") or float(_counted(case)[case.at]):
        quantity = np.unique(np.rint(quantity / lot).clip(min=1)) * lot
        best = int(np.abs(quantity - optimum).argmin())
    highest = math.inf
    if case.model.group_value == "budget" and case.value("unit_cost") > 0:
        spare = max(case.value("budget") - case.best["investment"].sum(), 0.0)
        highest = optimum * (1 + 1e-9) + spare / case.value("unit_cost")
    return Curve(
        quantity,
        _price(case.copies(len(quantity), alone=True), case, order_quantity=quantity),
        best,
        stepped=lot > 0,
        lowest=case.value("min_order_quantity"),
        highest=highest,
    )


def _against_multiple(case: Case, daily: float) -> Curve:
    base, optimum = case.result("base_cycle_days"), case.result("multiple")
    multiples = np.union1d(np.rint(_grid(optimum)[0]).clip(min=1), np.arange(1, 5) + optimum - 1)
    copies = case.copies(len(multiples), alone=True)
    copies[case.model.group_value] /= len(case)  # alone, it must still bear only its share
    return Curve(
        multiples * base * daily,
        _price(copies, case, base_cycle_days=base, multiple=multiples),
        int(np.searchsorted(multiples, optimum)),
        stepped=True,
        lowest=case.value("min_order_quantity"),
    )


def _against_base_cycle(case: Case, today: float, known: Known) -> Curve:
    # For a given base cycle the items separate. On a fixed lattice of cycles, a change to one item
    # therefore leaves every other item's costs as they were.
    optimum = case.result("base_cycle_days")
    work = len(case) + _COUNTING_WORK * _counted(case).sum()
    per_doubling = 2 ** int(np.clip(np.log2(_ROWS_PER_DOUBLING / work), 2, 5))
    low, high = np.log2(_grid(optimum, today)[0][[0, -1]]) * per_doubling
    days = 2 ** (np.arange(math.floor(low), math.ceil(high) + 1) / per_doubling)

    joint = case.model.group_value or ""
    own = case.inputs.assign(**{joint: 0.0})
    title = " ".join([case.model.name, *own.columns])
    rows = [f"{title} {row}" for row in own.to_numpy().tolist()]
    pairs = [(row, cycle) for cycle in days.tolist() for row in rows]
    if new := [at for at, pair in enumerate(pairs) if pair not in known]:
        cycle, row = np.divmod(new, len(case))
        copies = own.take(row).assign(**{case.model.group_column or "": cycle.astype(str)})
        priced = np.column_stack(list(_price(copies, case, base_cycle_days=days[cycle]).values()))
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


def _grid(optimum: float, reach: float = math.nan) -> tuple[Floats, int]:
    """Return values in even ratios on either side of the optimum, and its place among them."""
    ratio = reach / optimum if 1 / _WIDEST <= reach / optimum <= _WIDEST else 1.0
    side = _POINTS // 2
    below = np.geomspace(min(1 / _SPAN, ratio / 1.15), 1, side + 1)[:-1]
    above = np.geomspace(1, max(_SPAN, ratio * 1.15), side + 1)
    return optimum * np.concatenate([below, above]), side


def _price(copies: pd.DataFrame, case: Case, **decisions: Floats | float) -> dict[str, Floats]:
    priced = case.model.evaluate(copies, pd.DataFrame({"item": copies["item"], **decisions})).table
    return {name: priced[name].to_numpy() for name in COSTS}


def _counted(case: Case) -> Mask:
    """Mark the items whose demand comes in whole units."""
    if "distribution" not in case.inputs:
        return np.zeros(len(case), bool)
    return case.inputs["distribution"].isin(["poisson", "negative_binomial"]).to_numpy()


def _is_fixed(case: Case) -> bool:
    return "review_days" in case.inputs and bool(case.inputs["review_days"].notna().any())
