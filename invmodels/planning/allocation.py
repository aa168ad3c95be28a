"""Share out stock for one period, with a promise calibrated on the periods before it.

One number, the log multiplier, sets every item's level: the log of the Lagrange multiplier on
service or, when all items get the same target, that target's log odds. Past periods are replayed at
multipliers near the one wanted. Where they delivered f and the formulas say g, every fill rate
is raised to the power log f / log g, and today's levels are then solved under that correction.
For the least cost there is nothing to solve: each item's costs give its multiplier.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
from scipy import special

from invmodels.core.arrays import Floats, Mask, ratio
from invmodels.core.errors import InputError
from invmodels.demand.classes import abc_classes
from invmodels.planning.calibration import Calibration, Correction
from invmodels.planning.goal import CLASSES, Goal, Rules
from invmodels.planning.level_tables import HIGHEST, LOWEST, Levels
from invmodels.planning.planner import Planner
from invmodels.planning.shortage_prices import lost_sales_discount, shortage_prices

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

    def __init__(self, planner: Planner, rules: Rules, now: int | None = None) -> None:
        """With a period `now`, decide as of its start, for lead times that do not vary."""
        self.planner, self.rules, catalogue = planner, rules, planner.catalogue
        if rules.allocation == "value":
            self._need_costs("Weighing service by value")
        if now is None:
            self.now, self._levels = planner.today, planner.levels_today
        else:
            self.now, self._levels = now, planner.past_levels(now, now + 1)[0]
        self.model = self._levels.model

        past = planner.usual_demand[:, : self.now]
        rate = ratio(np.nansum(past, axis=1), (~np.isnan(past)).sum(axis=1), 0)
        if now is None:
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

    def decide(self, goal: Goal) -> Decision:
        if goal.cap is not None:
            self._need_costs("A `max_stock_value`")
        correction = self._correction(goal)
        power, carried = correction.power, self._carry_over(correction.log_multiplier)
        # A floor holds with the correction and without it.
        floor = self._least(np.maximum(self.floor, self.floor ** (1 / power)))
        if self.rules.allocation == "same_target" and goal.cap is None:
            wanted = self._least(np.full(len(floor), goal.target ** (1 / power)))
            outcome, bound = self._outcome(np.maximum(wanted, floor), power, carried), 0
        elif self.rules.allocation == "cost":
            wanted = self._levels.at_price(-self._log_cost)
            outcome, bound = self._outcome(np.maximum(wanted, floor), power, carried), 0
        else:
            outcome, bound = self._solve(goal, correction, floor)
        high, fill, stock = outcome
        catalogue = self.planner.catalogue
        return Decision(
            reorder_point=self.model.reorder_point(high),
            order_up_to=high,
            fill=fill,
            stock=stock,
            on_floor=(high <= floor) & (self.floor > 0),
            promise=self._average(fill, self._worth),
            stock_value=catalogue.value_of(stock),
            correction=correction,
            carry_over=carried,
            bound=bound,
        )

    def levels_at(self, levels: Levels, log_multiplier: float) -> Floats:
        """Return the order-up-to levels that one unchanging multiplier would have set."""
        return self._levels_at(levels, slice(None), log_multiplier)

    def share_of(self, items: Mask) -> float:
        """Return some items' share of the demand that the promise is for."""
        return self._average(items.astype(float), self._worth)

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

    def _outcome(self, high: Floats, power: float, carried: Floats | float = 1.0) -> _Outcome:
        service = self.model.service(high, power)
        return _Outcome(high, service.fill, service.stock * carried)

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
        while low < high:
            middle = (low + high) // 2
            if _beyond(goal, *self._uncorrected(middle)[:2]) > 0:
                high = middle
            else:
                low = middle + 1
        return low

    def _solve(self, goal: Goal, correction: Correction, floor: Floats) -> tuple[_Outcome, int]:
        carried = self._carry_over(correction.log_multiplier)

        def attempt(log_multiplier: float) -> tuple[float, _Outcome]:
            high = np.maximum(self._unfloored(self._levels, log_multiplier - self._log_cost), floor)
            outcome = self._outcome(high, correction.power, carried)
            return _beyond(goal, *self._totals(outcome)), outcome

        under, over = _bracket(attempt, correction.log_multiplier, *self._ends)
        if under is None or over is None:
            return (over, -1) if over else (under, 1)  # type: ignore[return-value]
        return (over if goal.cap is None else under), 0


def _beyond(goal: Goal, fill: float, value: float) -> float:
    """Say how far an outcome goes beyond the goal, on a scale nearly straight in the multiplier."""
    if goal.cap is not None:
        return float(np.log(max(value / goal.cap, 1e-12)))
    return float(special.logit(np.clip(fill, 1e-15, 1 - 1e-15)) - special.logit(goal.target))


def _bracket(
    attempt: Callable[[float], tuple[float, _Outcome]],
    log_multiplier: float,
    least: float,
    most: float,
) -> tuple[_Outcome | None, _Outcome | None]:
    """Return the outcomes just under and just over the goal. Whole units make it jump between."""
    sides: dict[bool, tuple[float, float, _Outcome]] = {}
    log_multiplier, stride = min(max(log_multiplier, least), most), 0.25
    for turn in range(80):
        miss, outcome = attempt(log_multiplier)
        sides[miss > 0] = log_multiplier, miss, outcome
        if len(sides) == 1:
            if log_multiplier == (least if miss > 0 else most):
                break
            log_multiplier, stride = (
                min(max(log_multiplier + (-stride if miss > 0 else stride), least), most),
                3 * stride,
            )
            continue
        (low, below, _), (high, above, _) = sides[False], sides[True]
        if high - low < 1e-4 or above - below < 2e-4:
            break
        # False position, kept off the ends; and bisection in case it crawls.
        share = 0.5 if turn % 3 == 2 else min(max(below / (below - above), 0.03), 0.97)
        log_multiplier = low + share * (high - low)
    under, over = (sides[side][2] if side in sides else None for side in (False, True))
    return under, over
