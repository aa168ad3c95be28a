"""`plan`: levels and orders for every item, under one promise for the whole catalogue."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from datetime import date

import numpy as np
import pandas as pd

from invmodels.core.errors import name_some
from invmodels.core.lazy import lazy
from invmodels.core.result import Result
from invmodels.demand.classes import ABC_CUTOFFS
from invmodels.planning.goal import Allocation, Floors, Goal, read_goal, settle_target
from invmodels.planning.levels.allocation import Allocator
from invmodels.planning.levels.demand_forecast import Planner
from invmodels.planning.orders.purchases import expected_purchases
from invmodels.planning.plan_steps import PlannerInputs, PlanSteps
from invmodels.planning.policy.history_edits import history_edits
from invmodels.planning.report.attention import attention_list
from invmodels.planning.report.notes import promise_notes, warnings
from invmodels.planning.report.table import item_table, override_table


@dataclass(frozen=True, eq=False, kw_only=True)
class Plan(Result):
    """A row for each item, and the catalogue's totals. Money is NaN without unit costs.

    `fill_rate` is by units and `value_fill_rate` by value. `stock_value` is the mean stock held.
    `calibrated` says whether a replay of the history bears the promise out, and `warnings` holds
    the notes that could move an order. The tables `attention`, `overrides` and `purchases` are
    worked out when read.
    """

    fill_rate: float
    value_fill_rate: float
    stock_value: float
    calibrated: bool
    warnings: list[str]
    _steps: PlanSteps = field(repr=False)

    @lazy
    def overrides(self) -> pd.DataFrame:
        """A row for each override, with what it adds to the item's stock and fill rate."""
        return override_table(self._steps).reset_index(drop=True)

    @lazy
    def attention(self) -> pd.DataFrame:
        """A row for each concern, the most money at risk first. Its index is that of `table`."""
        return attention_list(self._steps, self.table)

    @lazy
    def purchases(self) -> pd.DataFrame:
        """The orders expected in each month of the coming year, today's included."""
        return expected_purchases(self._steps)


def steps_of(made: Plan) -> PlanSteps:
    """Return a plan's working. It is no attribute, since that would make it public."""
    return made._steps


def plan(
    history: pd.DataFrame,
    items: pd.DataFrame | None = None,
    *,
    fill_rate_target: float | None = None,
    max_stock_value: float | None = None,
    min_item_fill_rate: Floors = None,
    allocation: Allocation = "units",
    abc_cutoffs: Sequence[float] = ABC_CUTOFFS,
    days_out_of_stock: pd.DataFrame | None = None,
    adjustments: pd.DataFrame | None = None,
    open_orders: pd.DataFrame | None = None,
    as_of: date | str | None = None,
    previous: pd.DataFrame | None = None,
    **defaults: object,
) -> Plan:
    """Set every item's reorder point and order-up-to level under one goal for the catalogue.

    Demand over the review period plus the lead time is forecast, and taken as gamma. Stock goes
    where one more unit serves the most for its cost (marginal analysis), and the promise is
    calibrated on a replay of the history. The levels are for the period after the history ends.

    Parameters
    ----------
    history : DataFrame
        Units demanded: a row an item, and a column a period.
    items : DataFrame, optional
        Needs `item` and `lead_time_days`. Uses `unit_cost`, `review_days` (one period by default),
        `order_cost` with a holding cost, `pack_size`, `min_order_quantity` and `shortage_rule`.
        `on_hand`, `on_order` and `backordered` (units) give today's orders. The overrides are
        `fixed_reorder_point`, `fixed_order_up_to`, `fill_rate_target`, `discontinued`,
        `replaced_by`, `demand_like`, `shelf_life_days`, `max_days_of_cover` and `min_order_value`.
    fill_rate_target : float, optional
        The share of the catalogue's demand to serve from stock at once; 0.95 by default.
    max_stock_value : float, optional
        In place of a target, the most that mean stock may be worth.
    min_item_fill_rate : float, dict or str, optional
        A floor for items that state none: one share, or one a class, as {"A": 0.9} or "A:0.9".
        It is 0.7 by default, and 0 under `allocation="cost"`. 0 allows any item to go unstocked.
    allocation : {"units", "value", "same_target", "cost"}
        Serve the most units for the money, or the most value, or give every item the target.
        Or have no target, and the least holding cost plus `shortage_cost`.
    abc_cutoffs : pair of float
        Where classes A and B end, as shares of spend.
    days_out_of_stock : DataFrame, optional
        Shaped like the history. The demand that was missed on those days is estimated.
    adjustments : DataFrame, optional
        `item`, `month` (blank for all), and a `forecast` in units or a `factor`.
    open_orders : DataFrame, optional
        `item`, `quantity`, `due_date`: the detail of `on_order`. An order due after the review
        period and lead time is not cover.
    as_of : date or str, optional
        The day of the stock figures; by default the day after the history ends.
    previous : DataFrame, optional
        The last plan's table. Its levels stay unless the change matters.
    **defaults
        Any item column, to fill its blanks.

    Returns
    -------
    Plan
        `table` has each item's `reorder_point`, `order_up_to`, `fill_rate`, `stock_value`,
        `order_now`, `reason`, `status` and `note`. docs/using-the-plan.md has the rest.

    Raises
    ------
    InputError
        If an option or a whole table is unusable. A bad row is only marked `invalid`.

    Examples
    --------
    >>> import pandas as pd
    >>> from invmodels import plan
    >>> history = pd.DataFrame(100.0, ["bolt"], pd.period_range("2023-01", periods=24, freq="M"))
    >>> plan(history, lead_time_days=0, fill_rate_target=0.895).table["order_up_to"].item()
    90.0
    """
    items, target, assumed = settle_target(items, fill_rate_target, max_stock_value, allocation)
    goal = read_goal(target, max_stock_value, min_item_fill_rate, allocation, abc_cutoffs)
    planner = Planner(history, items, defaults, days_out_of_stock=days_out_of_stock)
    edits = history_edits(planner, history, days_out_of_stock)
    given = PlannerInputs(adjustments, open_orders, as_of, previous, history_edits=edits)
    made = plan_for(Allocator(planner, goal.rules), goal, given)
    made.notes.extend(assumed)
    return made


def plan_for(allocator: Allocator, goal: Goal, given: PlannerInputs | None = None) -> Plan:
    """Decide and tabulate, which is all that a new target or a new override calls for."""
    given = given or PlannerInputs()
    steps = PlanSteps(allocator, goal, given)
    doubts = [
        *warnings(allocator, goal, steps.decision),
        *steps.goal_warnings,
        *steps.warnings,
    ]
    return Plan(
        item_table(steps),
        [
            *doubts,
            *promise_notes(allocator, goal, steps.decision, steps.promise),
            *steps.catalogue.all_items.notes,
            *_stock_notes(steps, given),
        ],
        fill_rate=steps.mean_fill(by_value=False),
        value_fill_rate=steps.mean_fill(by_value=True),
        stock_value=steps.stock_value,
        calibrated=steps.decision.correction.calibrated,
        warnings=doubts,
        _steps=steps,
    )


def _stock_notes(steps: PlanSteps, given: PlannerInputs) -> list[str]:
    items = steps.items
    if steps.orders is None:
        idle = given.open_orders is not None or any(
            name in items for name in ("on_order", "backordered", "min_order_value")
        )
        return ["There is no `order_now` without `on_hand`: give that column too."] if idle else []
    found = {
        "No `on_hand`, so no `order_now`": np.isnan(steps.orders.quantity),
        "A negative `on_hand` counts as backordered, on top of any `backordered`": (
            items["on_hand"] < 0
        ),
    }
    names = items.text("item")
    notes = [
        f"{words}: {name_some(names[which])}." for words, which in found.items() if which.any()
    ]
    if not np.isnan(steps.orders.open_orders.due).all():
        notes.append(f"Due dates count from {steps.as_of:%Y-%m-%d}, the day of the stock figures.")
    return notes
