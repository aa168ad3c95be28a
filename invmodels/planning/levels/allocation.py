"""Share out stock for one period, with its fill rates calibrated on the periods before it.

One number, the log multiplier, sets every item's level: the log of the Lagrange multiplier on
service or, when all items get the same target, that target's log odds. Past periods are replayed at
multipliers near the one wanted. Where they delivered f and the formulas say g, every fill rate
is raised to the power log f / log g, and today's levels are then solved under that correction.
For the least cost there is nothing to solve: each item's costs give its multiplier.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np
from scipy import special

from invmodels.core.arrays import Floats, Ints, Mask, ratio
from invmodels.core.errors import InputError
from invmodels.core.lazy import lazy
from invmodels.demand.classes import Letters, abc_classes
from invmodels.planning.goal import CLASSES, Goal, Rules
from invmodels.planning.inputs.catalogue import Catalogue
from invmodels.planning.levels.calibration import Calibration, Correction, replay_start
from invmodels.planning.levels.goal_search import beyond, bracket
from invmodels.planning.levels.material_service import needed_fill
from invmodels.planning.levels.past_periods import PastPeriods
from invmodels.planning.levels.service_curves import HIGHEST, LOWEST, ServiceCurves
from invmodels.planning.levels.service_model import ServiceModel
from invmodels.planning.levels.shortage_prices import lost_sales_discount, shortage_prices
from invmodels.planning.parameters import MOST_MATERIAL_FILL, MOST_STOCK, MULTIPLIER_STEP

_SLACK = 1e-6  # of a fill rate, so that the level that gave it is found again
_CAP_ROUNDS = 4  # between a cap, the fill rate that it buys and the correction at that fill rate


@dataclass(frozen=True, eq=False)
class Decision:
    """Each item's levels with what they should deliver, and the catalogue's totals."""

    reorder_point: Floats
    order_up_to: Floats
    fill: Floats
    stock: Floats
    on_floor: Mask
    expected_fill: float  # the fill rate that the target is for, by units or by value
    stock_value: float
    correction: Correction
    carry_over: Floats  # what `stock` is, over the stock that the levels call for
    bound: int  # −1 if even the least stock goes beyond the goal, 1 if even the most falls short
    classes: Letters
    floor: Floats  # each item's minimum fill rate


class _Outcome(NamedTuple):
    order_up_to: Floats
    fill: Floats
    stock: Floats


@dataclass(frozen=True, eq=False)
class AllocationProblem:
    """The levels to choose at the start of period `now`, for any target under one set of rules.

    It remembers the replays that it makes, so a second target is quick.
    """

    past: PastPeriods
    rules: Rules
    now: int
    curves: ServiceCurves
    _nominal: dict[int, tuple[float, float, float]] = field(default_factory=dict)

    @property
    def catalogue(self) -> Catalogue:
        return self.past.catalogue

    @property
    def model(self) -> ServiceModel:
        return self.curves.model

    @lazy
    def classes(self) -> Letters:
        demand = self.past.usual_demand[:, : self.now]
        rate = ratio(np.nansum(demand, axis=1), (~np.isnan(demand)).sum(axis=1), 0)
        if self.now == self.past.count:
            rate = np.where(self.catalogue.stated, self.past.forecast.ahead.mean[:, 0], rate)
        tree, cutoffs = self.catalogue.network.tree, self.rules.abc_cutoffs
        classes = abc_classes(rate * self._local_share * self.catalogue.cost, cutoffs)
        # A source takes the best class of the rows that it supplies.
        ranks = np.searchsorted(CLASSES, classes)
        for rows in reversed(tree.tiers[1:]):
            np.minimum.at(ranks, tree.source[rows], ranks[rows])
        return np.array(CLASSES)[ranks]

    @lazy
    def floor(self) -> Floats:
        own = self.catalogue.items["min_item_fill_rate"]
        of_class = np.array(self.rules.floors)[np.searchsorted(CLASSES, self.classes)]
        return np.where(np.isnan(own), of_class, own) * self._selling

    @property
    def _local_share(self) -> Floats:
        return self.catalogue.network.local_share(self.now)

    @lazy
    def _selling(self) -> Mask:
        """Mark all but the sources that only supply other locations, and need no service."""
        return self._local_share > 0

    @lazy
    def _weight(self) -> Floats:
        return self.rules.weights(self.catalogue.cost)

    @lazy
    def _log_cost(self) -> Floats:
        """The log of what a unit of stock costs, over what serving one gains."""
        cost, allocation = self.catalogue.likely_cost, self.rules.allocation
        if allocation == "same_target":
            return 0 * cost
        # What a source fails to send is covered at its branches: only its own customers gain.
        own = np.log(np.where(self._selling, self._local_share, 1.0))
        if allocation == "cost":
            return -np.log(shortage_prices(self.catalogue) * lost_sales_discount(self.model)) - own
        return (np.log(cost) if allocation == "units" else 0 * cost) - own

    @lazy
    def _ends(self) -> tuple[float, float]:
        return (
            np.floor((self._log_cost.min(initial=0) + LOWEST) / MULTIPLIER_STEP) * MULTIPLIER_STEP,
            np.ceil((self._log_cost.max(initial=0) + HIGHEST) / MULTIPLIER_STEP) * MULTIPLIER_STEP,
        )

    @lazy
    def _calibration(self) -> Calibration:
        return Calibration(self.past, self.now, self._weight, self._levels_at, MULTIPLIER_STEP)

    def levels_at(self, levels: ServiceCurves, log_multiplier: float) -> Floats:
        """Return the order-up-to levels that one unchanging multiplier would have set."""
        return self._levels_at(levels, slice(None), log_multiplier)

    def with_materials_at(self, levels: ServiceCurves, log_multiplier: float, goal: Goal) -> Floats:
        """As `levels_at`, with each material at the fill rate that its products would need now."""
        high = self.levels_at(levels, log_multiplier)
        if not self.catalogue.links.material.any() or self.rules.allocation == "same_target":
            return high
        fill = self.model.service(self.levels_at(self.curves, log_multiplier)).fill
        need = self._products_need(fill, goal)
        return np.where(need > 0, levels.near_fill(special.logit(need)), high)

    def solve(self, goal: Goal, *, wants_stock: bool = True) -> Decision:
        """Leave out the stock that is carried over, unless `wants_stock`: a replay counts it."""
        if goal.cap is not None and not self.catalogue.priced:
            raise InputError("A `max_stock_value` needs costs: give the items a `unit_cost`.")
        correction = self._correction(goal)
        carried = np.ones(len(self.floor))
        if wants_stock or goal.cap is not None:
            carried = self._carry_over(correction.log_multiplier)
        same = self.rules.allocation == "same_target" and goal.cap is None

        exponent = np.full(len(carried), correction.exponent)
        # An item with no cost has no say in a target by value, so it gets that target itself.
        alone = self.catalogue.unpriced & (self.rules.allocation == "value" and goal.cap is None)
        floor, least = self._own_levels(goal.target * (same | alone) * self._selling, exponent)
        least = np.maximum(least, self.model.supply_level)
        last = _Outcome(*np.full((3, len(exponent)), np.nan))

        def outcome_at(log_multiplier: float) -> _Outcome:
            nonlocal last
            high = self._unfloored(self.curves, slice(None), log_multiplier)
            last = self._changed(last, np.maximum(high, least), exponent, carried)
            if self.catalogue.links.material.any():
                high = np.maximum(self._for_products(last, goal, exponent), least)
                return self._changed(last, high, exponent, carried)
            return last

        if same:
            outcome, bound = self._outcome(least, exponent, carried), 0
        elif self.rules.allocation == "cost":
            outcome, bound = outcome_at(0), 0
        else:
            outcome, bound = self._solve(goal, outcome_at, correction.log_multiplier)
        high, fill, stock = outcome
        low = self.model.reorder_point(high)
        return Decision(
            reorder_point=low,
            order_up_to=high,
            fill=fill,
            stock=stock,
            on_floor=(high <= floor) & (self.floor > 0),
            expected_fill=self._average(fill),
            stock_value=self.catalogue.value_of(stock),
            correction=correction,
            carry_over=carried,
            bound=bound,
            classes=self.classes,
            floor=self.floor,
        )

    def _for_products(self, alone: _Outcome, goal: Goal, exponent: Floats) -> Floats:
        """Return the levels, with each material at the fill rate that its products need."""
        need = self._products_need(alone.fill, goal)
        high = self._least(need ** (1 / exponent))
        if self.rules.allocation == "cost":  # its own shortage cost may ask for more
            high = np.maximum(high, alone.order_up_to)
        return np.where(need > 0, high, alone.order_up_to)

    def _products_need(self, fill: Floats, goal: Goal) -> Floats:
        catalogue, own = self.catalogue, self.catalogue.items["fill_rate_target"]
        selling = (self.model.period_mean > 0) & ~catalogue.retired
        need = needed_fill(
            catalogue.links, np.where(np.isnan(own), fill, own), self._weight, selling
        )
        return (need * (1 - _SLACK)).clip(max=max(MOST_MATERIAL_FILL, goal.target))

    def _own_levels(self, target: Floats, exponent: Floats) -> tuple[Floats, Floats]:
        """Return the levels that reach each item's floor, and those that reach `target` too."""
        # A floor holds with the correction and without it.
        floor = self._least(np.maximum(self.floor, self.floor ** (1 / exponent)))
        if not target.any():
            return floor, floor
        return floor, np.maximum(floor, self._least(target ** (1 / exponent)))

    def _levels_at(
        self, levels: ServiceCurves, rows: slice | Ints, log_multiplier: float
    ) -> Floats:
        high = self._unfloored(levels, rows, log_multiplier)
        if self.floor.any():
            high = np.maximum(high, levels.near_fill(special.logit(self.floor[rows])))
        return high

    def _unfloored(
        self, levels: ServiceCurves, rows: slice | Ints, log_multiplier: float
    ) -> Floats:
        same, price = self.rules.allocation == "same_target", log_multiplier - self._log_cost[rows]
        high = levels.near_fill(price) if same else levels.at_price(price)
        if self.catalogue.network:
            return np.maximum(high * self._selling[rows], levels.model.supply_level)
        return high

    def _least(self, fill: Floats) -> Floats:
        fill = fill.clip(max=1 - 1e-9)
        return self.model.level_for(fill, self.curves.near_fill(special.logit(fill)))

    def _outcome(
        self, high: Floats, exponent: Floats | float, carried: Floats | float = 1.0
    ) -> _Outcome:
        service = self.model.service(high, exponent)
        return _Outcome(high, service.fill, service.stock * carried)

    def _changed(self, last: _Outcome, high: Floats, exponent: Floats, carried: Floats) -> _Outcome:
        """As `_outcome`, for only the levels that differ from `last`: late in a search, few do."""
        rows, fill, stock = high != last.order_up_to, last.fill.copy(), last.stock.copy()
        service = self.model[rows].service(high[rows], exponent[rows])
        fill[rows], stock[rows] = service.fill, service.stock * carried[rows]
        return _Outcome(high, fill, stock)

    def _carry_over(self, log_multiplier: float) -> Floats:
        return self._calibration.carry_over(log_multiplier, self.curves)

    def _average(self, fill: Floats) -> float:
        weights = self.model.period_mean / self.catalogue.review * self._weight
        weights = weights * self.catalogue.network.customer_share(self.now)
        return float(weights @ fill / weights.sum()) if weights.any() else np.nan

    def _totals(self, outcome: _Outcome) -> tuple[float, float]:
        fill = self._average(outcome.fill)
        return 1.0 if np.isnan(fill) else fill, self.catalogue.value_of(outcome.stock)

    def _uncorrected(self, index: int) -> tuple[float, float, float]:
        """Return `_totals`, and the stock at the costs that share it out, which are never blank."""
        if index not in self._nominal:
            outcome = self._outcome(self.levels_at(self.curves, index * MULTIPLIER_STEP), 1.0)
            self._nominal[index] = (
                *self._totals(outcome),
                float(outcome.stock @ self.catalogue.cost),
            )
        return self._nominal[index]

    def _correction(self, goal: Goal) -> Correction:
        def near(target: float) -> Correction:
            start = self._start(Goal(target))
            found = self._calibration.correction(
                target, start, lambda index: self._uncorrected(index)[0]
            )
            return self._within_reason(found, target, start)

        if self.rules.allocation == "cost":
            return self._calibration.correction_at(0, lambda index: self._uncorrected(index)[0])
        if goal.cap is None:
            return near(goal.target)
        # The fill rate that a cap buys is the target whose plan would just use it up.
        cap, exponent = goal.cap, 1.0
        for _ in range(_CAP_ROUNDS):
            index = self._start(replace(goal, cap=cap))
            fills, values, _ = np.transpose([self._uncorrected(at) for at in (index - 1, index)])
            correction = near(
                float(np.clip(np.interp(cap, values, fills) ** exponent, 0.01, 0.9999))
            )
            stock = (
                self._outcome(self.levels_at(self.curves, index * MULTIPLIER_STEP), 1.0).stock
                * self.catalogue.cost
            )
            held = stock @ self._carry_over(correction.log_multiplier)
            cap, exponent = goal.cap * (stock.sum() / held if held else 1.0), correction.exponent
        return correction

    def _within_reason(self, correction: Correction, target: float, start: int) -> Correction:
        """Limit a correction. Covering one surge that nothing foretold can take years of stock."""
        if correction.exponent <= 1:
            return correction
        needed, index = target ** (1 / correction.exponent), start
        while self._uncorrected(index)[0] < needed and index * MULTIPLIER_STEP < self._ends[1]:
            index += 1
        fills, _, stocks = np.transpose(
            [self._uncorrected(at) for at in range(start - 1, index + 1)]
        )
        cycle_stock = float(self.model.period_mean @ self.catalogue.cost) / 2
        most = MOST_STOCK * max(float(np.interp(target, fills, stocks)), cycle_stock)
        # Whole units can make a single step go past the limit, and that is no excess.
        reach = max(np.interp(most, stocks, fills), fills[1])
        if reach >= needed or most >= stocks[-1]:
            return correction
        exponent = np.log(target) / np.log(np.clip(reach, target, 1 - 1e-12))
        return replace(
            correction,
            exponent=float(exponent),
            log_multiplier=start * MULTIPLIER_STEP,
            enough=False,
        )

    def _start(self, goal: Goal) -> int:
        """Return the first log multiplier, in steps, at which the formulas go beyond the goal."""
        low, high = (round(end / MULTIPLIER_STEP) for end in self._ends)
        while low < high:
            middle = (low + high) // 2
            if beyond(goal, *self._uncorrected(middle)[:2]) > 0:
                high = middle
            else:
                low = middle + 1
        return low

    def _solve(
        self, goal: Goal, outcome_at: Callable[[float], _Outcome], start: float
    ) -> tuple[_Outcome, int]:
        def attempt(log_multiplier: float) -> tuple[float, _Outcome]:
            outcome = outcome_at(log_multiplier)
            return beyond(goal, *self._totals(outcome)), outcome

        under, over = bracket(attempt, start, *self._ends)
        if under is None or over is None:
            return (over, -1) if over else (under, 1)  # type: ignore[return-value]
        return (over if goal.cap is None else under), 0


def solve_in_turn(
    past: PastPeriods, goal: Goal, periods: range
) -> Iterator[tuple[AllocationProblem, Decision]]:
    """Decide some past periods, each from the history before it."""
    past.curves(min(replay_start(past, now)[0] for now in periods), past.count)  # all in one go
    curves = past.planned_curves(periods.start)
    for now in periods:
        problem = AllocationProblem(past, goal.rules, now, curves[now - periods.start])
        yield problem, problem.solve(goal, wants_stock=False)
