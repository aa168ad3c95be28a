"""From the allocator's levels to a finished plan: overrides, kept levels, today's orders."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from datetime import date

import numpy as np
import pandas as pd
from scipy import special

from invmodels.core.arrays import Floats
from invmodels.core.errors import name_some
from invmodels.core.items import Items
from invmodels.core.open_orders import collect_open_orders, stock_date
from invmodels.planning.goal import Goal
from invmodels.planning.inputs.catalogue import OVERRIDE_COLUMNS
from invmodels.planning.levels.allocation import Allocator, Decision
from invmodels.planning.orders.today import TodaysOrders
from invmodels.planning.policy.evaluation import ExpectedDemand, PricedLevels, Pricing
from invmodels.planning.policy.history_edits import HistoryEdits
from invmodels.planning.policy.last_plan import keep_levels, read_previous
from invmodels.planning.policy.overrides import OverriddenLevels, has_fixed_levels

_TRIES = 4  # at a goal that allows for the overrides
_CLOSE_ENOUGH = 0.002  # of a fill rate
_MISSED_BY = 0.005  # a promise nearer to its target than this is no news
_DAYS_APART = 31  # the stock figures may be a month away from the end of the history


@dataclass(frozen=True, eq=False)
class PlannerInputs:
    """What the planner adds to the history and the items. None of it calls for a new forecast.

    `overrides`, if given, takes the place of the item table's `OVERRIDE_COLUMNS`.
    """

    adjustments: pd.DataFrame | None = None
    open_orders: pd.DataFrame | None = None
    as_of: date | str | None = None
    previous: pd.DataFrame | None = None
    order_quantities: Mapping[str, float] = field(default_factory=dict)
    history_edits: HistoryEdits | None = None
    overrides: Items | None = None


class PlanSteps:
    """All that was worked out for one plan, as arrays over the catalogue's valid rows."""

    def __init__(self, allocator: Allocator, goal: Goal, given: PlannerInputs) -> None:
        self.allocator, self.goal, self.planner = allocator, goal, allocator.planner
        self.catalogue = catalogue = self.planner.catalogue.copy()
        if given.overrides is not None:
            self.catalogue = catalogue = catalogue.with_columns(given.overrides, OVERRIDE_COLUMNS)
        self.items = items = catalogue.items
        self.demand = ExpectedDemand(self.planner, catalogue, given.adjustments)
        self.warnings = list(self.demand.adjusted.unused) if self.demand.adjusted else []

        self.decision, self.decided = self._decide(given.history_edits)
        self.warnings += [
            f"{words}: {name_some(items.text('item')[which])}."
            for words, which in self.decided.outranked.items()
            if which.any()
        ]
        self.previous = None if given.previous is None else read_previous(given.previous, items)
        self.kept = np.zeros(len(items), bool)
        if self.previous is not None:
            self._keep_levels(self.previous)
        self.levels = self.decided.levels

        self.as_of = stock_date(given.as_of, catalogue.periods)
        self.warnings += _date_warnings(self.as_of, catalogue.periods)
        self.orders: TodaysOrders | None = None
        if "on_hand" in items:
            listed, doubts = collect_open_orders(catalogue.all_items, given.open_orders, self.as_of)
            open_orders = listed.moved_to(catalogue.holder)
            self.orders = TodaysOrders(self.decided, open_orders, given.order_quantities)
            self.warnings += doubts + self.orders.warnings

    def mean_fill(self, by_value: bool) -> float:
        """Return the catalogue's fill rate. An item that is no longer ordered is no part of it."""
        weights = self._weights(np.nan_to_num(self.items["unit_cost"]) if by_value else 1.0)
        return float(weights @ self.levels.fill) if weights.any() else np.nan

    @property
    def promise(self) -> float:
        return self.mean_fill(self.goal.rules.allocation == "value")

    @property
    def stock_value(self) -> float:
        return self.catalogue.value_of(self.levels.stock)

    @property
    def goal_warnings(self) -> list[str]:
        """Say so if the overrides keep the plan from its goal."""
        goal = self.goal
        if not self.decided.steps or goal.rules.allocation == "cost":
            return []
        if goal.cap is not None:
            broken = self.stock_value > goal.cap * (1 + 1e-9)
            return ["With the overrides, the stock is above the cap."] if broken else []
        if self.promise < min(goal.target, self.decision.promise) - _MISSED_BY:
            return [
                f"The overrides bring the promise down to {self.promise:.1%}, from a target of "
                f"{goal.target:.1%}. Other items are not raised to make up for it."
            ]
        return []

    def _weights(self, worth: Floats | float) -> Floats:
        weights = self.demand.model.period_mean / self.catalogue.review * worth
        weights = weights * (self.items["discontinued"] != 1)
        return weights / weights.sum() if weights.any() else weights

    def _promise_weights(self) -> Floats:
        return self._weights(self.catalogue.cost if self.goal.rules.allocation == "value" else 1.0)

    def _decide(self, edits: HistoryEdits | None) -> tuple[Decision, OverriddenLevels]:
        """Decide and override. Decide again if that breaks a cap, or drops items from a target."""
        goal = asked = self.goal
        for _ in range(_TRIES):
            decision = self.allocator.decide(asked)
            own = PricedLevels(
                decision.reorder_point, decision.order_up_to, decision.fill, decision.stock
            )
            # Levels that never fall leave no stock over.
            carried = np.where(has_fixed_levels(self.items), 1.0, decision.carry_over)
            power = np.full(len(carried), decision.correction.power)
            pricing = Pricing(self.demand, power, decision.fill, carried)
            decided = OverriddenLevels(pricing, own)
            decided.apply(edits, np.nan_to_num(decision.promise, nan=goal.target))
            if decision.bound or not decided.steps or goal.rules.allocation == "cost":
                break
            if goal.cap is not None and asked.cap is not None:
                value = self.catalogue.value_of(decided.levels.stock)
                if not value > goal.cap:
                    break
                cap = decision.stock_value - 1.02 * (value - goal.cap)
                asked = replace(asked, cap=max(cap, 1e-9 * goal.cap))
            else:
                reached = float(self._promise_weights() @ own.fill)
                if not (decided.retired.any() and reached > 0):
                    break
                decision = replace(decision, promise=reached)
                if reached >= goal.target - _CLOSE_ENOUGH:
                    break
                odds = special.logit([asked.target, goal.target, reached]) @ np.array([1, 1, -1])
                asked = replace(asked, target=float(special.expit(odds)))
        return decision, decided

    def _keep_levels(self, previous: pd.DataFrame) -> None:
        decided, cap = self.decided, self.goal.cap
        value = self.catalogue.value_of(decided.levels.stock)
        decided.levels, self.kept = keep_levels(
            decided.pricing,
            decided.levels,
            previous,
            free=decided.allows(*previous[["reorder_point", "order_up_to"]].to_numpy().T),
            floor=self.allocator.floor,
            weights=self._promise_weights(),
            spare_value=np.inf if cap is None else max(cap - value, 0),
        )


def _date_warnings(as_of: pd.Timestamp, periods: pd.PeriodIndex) -> list[str]:
    """The forecast starts where the history ends, whatever the day of the stock figures."""
    days = (as_of - stock_date(None, periods)).days
    if abs(days) <= _DAYS_APART:
        return []
    when, fix = ("after", "add the latest demand") if days > 0 else ("before", "give today's stock")
    return [
        f"The stock figures are of {as_of:%Y-%m-%d}, {abs(days):,} days {when} the history ends, "
        f"so the orders may be wrong: {fix}, or check the date."
    ]
