"""Share out stock for one period, with a promise calibrated on the periods before it.

One number, the log multiplier, sets every item's level: the log of the Lagrange multiplier on
service or, when all items get the same target, that target's log odds. Past periods are replayed at
multipliers near the one wanted. Where they delivered f and the formulas say g, every fill rate
is raised to the power log f / log g, and today's levels are then solved under that correction.
For the least cost there is nothing to solve: each item's costs give its multiplier.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
from scipy import special

from invmodels.core.arrays import Floats, Mask, ratio
from invmodels.core.errors import InputError
from invmodels.demand.classes import abc_classes
from invmodels.planning.goal import CLASSES, Goal, Rules
from invmodels.planning.levels.calibration import Calibration, Correction, replay_start
from invmodels.planning.levels.demand_forecast import Planner
from invmodels.planning.levels.goal_search import beyond, bracket
from invmodels.planning.levels.service_curves import HIGHEST, LOWEST, Levels
from invmodels.planning.levels.shortage_prices import lost_sales_discount, shortage_prices

_STEP = 0.75  # between the log multipliers that are replayed
_CAP_ROUNDS = 4  # between a cap, the fill rate that it buys and the correction at that fill rate
_MOST_STOCK = 1.5  # times what the formulas ask for: past that, the replay is chasing a shock


@dataclass(frozen=True, eq=False)
class Decision:
    """Each item's levels with what they should deliver, and the catalogue's promise."""

    reorder_point: Floats
    order_up_to: Floats
    fill: Floats
    stock: Floats
    on_floor: Mask
    promise: float  # the fill rate that the target is for, by units or by value
    stock_value: float
    correction: Correction
    carry_over: Floats  # what `stock` is, over the stock that the levels call for
    bound: int  # −1 if even the least stock goes beyond the goal, 1 if even the most falls short


class _Outcome(NamedTuple):
    order_up_to: Floats
    fill: Floats
    stock: Floats


class Allocator:
    """Decides for any target under one set of rules, and remembers the replays that it makes."""

    def __init__(
        self, planner: Planner, rules: Rules, now: int | None = None, *, replayed: bool = False
    ) -> None:
        """Decide as of the start of `now`. If `replayed`, leave out what no replay checks."""
        self.planner, self.rules, catalogue = planner, rules, planner.catalogue
        if rules.allocation == "value":
            self._need_costs("Weighing service by value")
        self.now = now = planner.today if now is None else now
        self._levels = (
            planner.past_levels(now, now + 1)[0] if replayed else planner.planned_levels(now)
        )
        self.model = self._levels.model

        past = planner.usual_demand[:, : self.now]
        rate = ratio(np.nansum(past, axis=1), (~np.isnan(past)).sum(axis=1), 0)
        if not replayed:
            rate = np.where(catalogue.stated, planner.forecast.mean[:, 0], rate)
        self.classes = abc_classes(rate * catalogue.cost, rules.abc_cutoffs)
        own = catalogue.items["min_item_fill_rate"]
        of_class = np.array(rules.floors)[np.searchsorted(CLASSES, self.classes)]
        self.floor = np.where(np.isnan(own), of_class, own)

        ones, self._cost = np.ones(len(own)), catalogue.cost
        self._worth = catalogue.cost if rules.allocation == "value" else ones
        self._log_cost = np.log(catalogue.cost) if rules.allocation == "units" else 0 * ones
        if rules.allocation == "cost":
            self._log_cost = -np.log(shortage_prices(catalogue) * lost_sales_discount(self.model))
        self._rate = self.model.period_mean / catalogue.review
        self._ends = (
            np.floor((self._log_cost.min(initial=0) + LOWEST) / _STEP) * _STEP,
            np.ceil((self._log_cost.max(initial=0) + HIGHEST) / _STEP) * _STEP,
        )
        self._past = Calibration(planner, self.now, self._worth, self._levels_at, _STEP)
        self._nominal: dict[int, tuple[float, float, float]] = {}
        self._guess: int | None = None

    def decide(self, goal: Goal) -> Decision:
        return self._decide(goal, wants_stock=True)

    @classmethod
    def in_turn(
        cls, planner: Planner, goal: Goal, periods: range
    ) -> Iterator[tuple["Allocator", Decision]]:
        """Decide some past periods for a replay, which counts the stock carried over itself."""
        planner.past_levels(min(replay_start(planner, now)[0] for now in periods), planner.today)
        for now in periods:
            allocator = cls(planner, goal.rules, now, replayed=True)
            yield allocator, allocator._decide(goal, wants_stock=False)

    def levels_at(self, levels: Levels, log_multiplier: float) -> Floats:
        """Return the order-up-to levels that one unchanging multiplier would have set."""
        return self._levels_at(levels, slice(None), log_multiplier)

    def share_of(self, items: Mask) -> float:
        """Return some items' share of the demand that the promise is for."""
        return self._average(items.astype(float), self._worth)

    def _decide(self, goal: Goal, *, wants_stock: bool) -> Decision:
        if goal.cap is not None:
            self._need_costs("A `max_stock_value`")
        correction = self._correction(goal)
        carried = np.ones(len(self.floor))
        if wants_stock or goal.cap is not None:
            carried = self._carry_over(correction.log_multiplier)
        same = self.rules.allocation == "same_target" and goal.cap is None

        power = np.full(len(carried), correction.power)
        floor, least = self._own_levels(goal.target * same, power)
        last = _Outcome(*np.full((3, len(power)), np.nan))

        def outcome_at(log_multiplier: float) -> _Outcome:
            nonlocal last
            high = self._unfloored(self._levels, log_multiplier - self._log_cost)
            last = self._changed(last, np.maximum(high, least), power, carried)
            return last

        if same:
            outcome, bound = self._outcome(least, power, carried), 0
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
            promise=self._average(fill, self._worth),
            stock_value=self.planner.catalogue.value_of(stock),
            correction=correction,
            carry_over=carried,
            bound=bound,
        )

    def _own_levels(self, target: float, power: Floats) -> tuple[Floats, Floats]:
        """Return the levels that reach each item's floor, and those that reach `target` too."""
        # A floor holds with the correction and without it.
        floor = self._least(np.maximum(self.floor, self.floor ** (1 / power)))
        return floor, np.maximum(floor, self._least(target ** (1 / power))) if target else floor

    def _need_costs(self, what: str) -> None:
        if not (self.planner.catalogue.items["unit_cost"] > 0).any():
            raise InputError(f"{what} needs costs: give the items a `unit_cost`.")

    def _levels_at(self, levels: Levels, rows: slice, log_multiplier: float) -> Floats:
        high = self._unfloored(levels, log_multiplier - self._log_cost[rows])
        if self.floor.any():
            high = np.maximum(high, levels.near_fill(special.logit(self.floor[rows])))
        return high

    def _unfloored(self, levels: Levels, log_multiplier: Floats) -> Floats:
        same = self.rules.allocation == "same_target"
        return levels.near_fill(log_multiplier) if same else levels.at_price(log_multiplier)

    def _least(self, fill: Floats) -> Floats:
        fill = fill.clip(max=1 - 1e-9)
        return self.model.level_for(fill, self._levels.near_fill(special.logit(fill)))

    def _outcome(
        self, high: Floats, power: Floats | float, carried: Floats | float = 1.0
    ) -> _Outcome:
        service = self.model.service(high, power)
        return _Outcome(high, service.fill, service.stock * carried)

    def _changed(self, last: _Outcome, high: Floats, power: Floats, carried: Floats) -> _Outcome:
        """As `_outcome`, for only the levels that differ from `last`: late in a search, few do."""
        rows, fill, stock = high != last.order_up_to, last.fill.copy(), last.stock.copy()
        service = self.model[rows].service(high[rows], power[rows])
        fill[rows], stock[rows] = service.fill, service.stock * carried[rows]
        return _Outcome(high, fill, stock)

    def _carry_over(self, log_multiplier: float) -> Floats:
        return self._past.carry_over(log_multiplier, self._levels)

    def _average(self, fill: Floats, worth: Floats | float) -> float:
        weights = self._rate * worth
        return float(weights @ fill / weights.sum()) if weights.any() else np.nan

    def _totals(self, outcome: _Outcome) -> tuple[float, float]:
        fill = self._average(outcome.fill, self._worth)
        return 1.0 if np.isnan(fill) else fill, self.planner.catalogue.value_of(outcome.stock)

    def _uncorrected(self, place: int) -> tuple[float, float, float]:
        """Return `_totals`, and the stock at the costs that share it out, which are never blank."""
        if place not in self._nominal:
            outcome = self._outcome(self.levels_at(self._levels, place * _STEP), 1.0)
            self._nominal[place] = *self._totals(outcome), float(outcome.stock @ self._cost)
        return self._nominal[place]

    def _correction(self, goal: Goal) -> Correction:
        def near(target: float) -> Correction:
            start = self._start(Goal(target))
            found = self._past.correction(target, start, lambda place: self._uncorrected(place)[0])
            return self._within_reason(found, target, start)

        if self.rules.allocation == "cost":
            return self._past.correction_at(0, lambda place: self._uncorrected(place)[0])
        if goal.cap is None:
            return near(goal.target)
        # The fill rate that a cap buys is the target whose plan would just use it up.
        cap, power = goal.cap, 1.0
        for _ in range(_CAP_ROUNDS):
            place = self._start(replace(goal, cap=cap))
            fills, values, _ = np.transpose([self._uncorrected(at) for at in (place - 1, place)])
            correction = near(float(np.clip(np.interp(cap, values, fills) ** power, 0.01, 0.9999)))
            stock = (
                self._outcome(self.levels_at(self._levels, place * _STEP), 1.0).stock * self._cost
            )
            held = stock @ self._carry_over(correction.log_multiplier)
            cap, power = goal.cap * (stock.sum() / held if held else 1.0), correction.power
        return correction

    def _within_reason(self, correction: Correction, target: float, start: int) -> Correction:
        """Limit a correction. Covering one surge that nothing foretold can take years of stock."""
        if correction.power <= 1:
            return correction
        needed, place = target ** (1 / correction.power), start
        while self._uncorrected(place)[0] < needed and place * _STEP < self._ends[1]:
            place += 1
        fills, _, stocks = np.transpose(
            [self._uncorrected(at) for at in range(start - 1, place + 1)]
        )
        cycle_stock = float(self.model.period_mean @ self._cost) / 2
        most = _MOST_STOCK * max(float(np.interp(target, fills, stocks)), cycle_stock)
        # Whole units can make a single step go past the limit, and that is no excess.
        reach = max(np.interp(most, stocks, fills), fills[1])
        if reach >= needed or most >= stocks[-1]:
            return correction
        power = np.log(target) / np.log(np.clip(reach, target, 1 - 1e-12))
        return replace(correction, power=float(power), log_multiplier=start * _STEP, enough=False)

    def _start(self, goal: Goal) -> int:
        """Return the first log multiplier, in steps, at which the formulas go beyond the goal."""
        low, high = (round(end / _STEP) for end in self._ends)
        # The answer is seldom far from the last one, or from last year's.
        guesses = [] if self._guess is None else [self._guess + by for by in (0, -1, 1, -2)]
        while low < high:
            middle = next((at for at in guesses if low <= at < high), (low + high) // 2)
            if beyond(goal, *self._uncorrected(middle)[:2]) > 0:
                high = middle
            else:
                low = middle + 1
        self._guess = low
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
