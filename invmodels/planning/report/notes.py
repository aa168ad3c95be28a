"""Notes on a plan's promise: what it rests on, and where it is in doubt."""

import numpy as np

from invmodels.core.errors import count_of, name_some
from invmodels.core.wording import decimals_for
from invmodels.planning.goal import CLASSES, Goal
from invmodels.planning.levels.allocation import Allocator, Decision
from invmodels.planning.levels.calibration import LEAST_PERIODS
from invmodels.planning.levels.shortage_prices import lacking_costs

_MUCH_STATED = 0.1


def goal_in_words(goal: Goal) -> str:
    """State what was asked for, for an export."""
    aim = f"a fill rate of {goal.target:.1%}"
    if goal.cap is not None:
        aim = f"stock worth at most {_number(goal.cap)}"
    if goal.rules.allocation == "cost":
        aim = "the least holding plus shortage cost"
    floors = ", ".join(f"{n} {f:.0%}" for n, f in zip(CLASSES, goal.rules.floors, strict=True))
    return (
        f"Asked for {aim}, with stock shared out by `{goal.rules.allocation}`. "
        f"Lowest item fill rates by class: {floors}."
    )


def promise_notes(
    allocator: Allocator, goal: Goal, decision: Decision, promise: float
) -> list[str]:
    """Say what the promise rests on, and whom it serves badly."""
    catalogue = allocator.planner.catalogue
    period, coming = catalogue.period.name, catalogue.periods[-1] + 1
    correction = decision.correction
    notes = [f"The levels are for {coming}, the {period} after the history ends."]
    if correction.calibrated and not np.isnan(promise):
        kind = "value" if goal.rules.allocation == "value" else "units"
        notes.append(
            f"The promise, {promise:.1%} of {kind} served from stock at once, is "
            f"calibrated on a replay of the last {correction.periods} {period}s."
        )
    starved = (decision.fill < 0.5) & (allocator.model.mean > 0)
    if starved.any():
        names = catalogue.items.text("item")[starved]
        notes.append(
            f"Served less than half the time: {count_of(len(names), 'item')} ({name_some(names)})."
            " A higher `min_item_fill_rate` protects them."
        )
    return notes


def warnings(allocator: Allocator, goal: Goal, decision: Decision) -> list[str]:
    """Say where the promise is unchecked or in doubt, or is not what was asked for."""
    if np.isnan(decision.promise):
        return ["No item has both demand and valid inputs, so there is nothing to promise."]
    correction, found = decision.correction, []
    catalogue = allocator.planner.catalogue
    period = catalogue.period.name
    if correction.periods < LEAST_PERIODS:
        found.append(
            f"Too little history to calibrate the promise: that takes {LEAST_PERIODS} {period}s to "
            "replay after the lead time, and some before (a year, where the season is strong). "
            "The fill rates are estimates, not a checked claim."
        )
    elif not correction.enough:
        found.append(
            "In the replay no reasonable stock delivered the target, as demand came that nothing "
            "foretold. Expect to miss it if that goes on, and to hold too much if it does not."
        )
    elif correction.error > 0.4:
        found.append(
            "The promise rests on few past shortages, so expect the delivered fill rate to stray "
            "from it. The backtest shows by how much."
        )
    if correction.first_sales:
        found.append(
            f"About {correction.first_sales:.1%} of demand may come for items that are not "
            "selling and hold no stock. That is more than the others can make up for, so expect to "
            "miss the promise."
        )
    if goal.rules.allocation == "cost":
        names = catalogue.items.text("item")[lacking_costs(catalogue)]
        lacking = (
            "No shortage or holding cost, so stocked like the typical item: "
            f"{count_of(len(names), 'item')} ({name_some(names)})."
        )
        return found + _stated_notes(allocator) + [lacking] * bool(len(names))
    return found + _stated_notes(allocator) + _goal_notes(goal, decision)


def _stated_notes(allocator: Allocator) -> list[str]:
    share = allocator.share_of(allocator.planner.catalogue.stated)
    sentence = (
        f"{share:.0%} of demand is for items with no history. Their part of the promise rests on "
        "their `annual_demand`, which no replay can check."
    )
    return [sentence] if share > _MUCH_STATED else []


def _goal_notes(goal: Goal, decision: Decision) -> list[str]:
    forced = "`min_item_fill_rate` and the order sizes"
    if goal.cap is not None:
        value = _number(decision.stock_value)
        return {
            -1: [f"The cap cannot be met: {forced} alone need stock worth {value}."],
            0: [],
            1: [f"The cap is not used up: stock beyond {value} would buy no more service."],
        }[decision.bound]
    if decision.bound > 0:
        return [
            f"The target cannot be met: the most that can be promised is {decision.promise:.3%}."
        ]
    if decision.promise < goal.target + 0.005:
        return []
    cause = (
        f"{forced} alone give that" if decision.bound else "levels rise by whole units or orders"
    )
    return [f"The plan promises {decision.promise:.1%}, above the target, because {cause}."]


def _number(value: float) -> str:
    return f"{value:,.{min(max(decimals_for(value) - 1, 0), 4)}f}"
