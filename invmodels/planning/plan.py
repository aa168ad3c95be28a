"""`plan`: levels and orders for every item, under one promise for the whole catalogue."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np
import pandas as pd

from invmodels.core.arrays import ratio
from invmodels.core.errors import name_some
from invmodels.core.items import Items
from invmodels.core.result import Result
from invmodels.core.units import MONTH_DAYS
from invmodels.demand.classes import ABC_CUTOFFS
from invmodels.planning.allocation import Allocator
from invmodels.planning.explain import promise_notes, reasons, warnings
from invmodels.planning.goal import Floors, Goal, read_goal, settle_target
from invmodels.planning.orders import NAME_COLUMNS, stock_columns
from invmodels.planning.planner import Planner


@dataclass(frozen=True, eq=False, kw_only=True)
class Plan(Result):
    """A row for each item, and the catalogue's totals. Money is NaN without unit costs."""

    fill_rate: float
    value_fill_rate: float
    stock_value: float
    calibrated: bool
    warnings: list[str]  # those of the notes that bear on whether the goal will be met


def plan(
    history: pd.DataFrame,
    items: pd.DataFrame | None = None,
    *,
    fill_rate_target: float | None = None,
    max_stock_value: float | None = None,
    min_item_fill_rate: Floors = None,
    allocation: Literal["units", "value", "same_target"] = "units",
    abc_cutoffs: Sequence[float] = ABC_CUTOFFS,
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
        `on_hand`, `on_order` and `backordered` (units) give today's orders.
    fill_rate_target : float, optional
        The share of the catalogue's demand to serve from stock at once; 0.95 by default.
    max_stock_value : float, optional
        In place of a target, the most that mean stock may be worth.
    min_item_fill_rate : float, dict or str, optional
        A floor for items that state none: one share, or one a class, as {"A": 0.9} or "A:0.9".
    allocation : {"units", "value", "same_target"}
        Serve the most units for the money, or the most value, or give every item the target.
    abc_cutoffs : pair of float
        Where classes A and B end, as shares of spend.
    **defaults
        Any item column, to fill its blanks.

    Returns
    -------
    Plan
        `table` has each item's `reorder_point`, `order_up_to`, `fill_rate`, `stock_value`,
        `order_now`, `reason`, `status` and `note`. docs/plan.md lists every column.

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
    items, target, assumed = settle_target(items, fill_rate_target, max_stock_value)
    goal = read_goal(target, max_stock_value, min_item_fill_rate, allocation, abc_cutoffs)
    made = plan_for(Allocator(Planner(history, items, defaults), goal.rules), goal)
    made.notes.extend(assumed)
    return made


def plan_for(allocator: Allocator, goal: Goal) -> Plan:
    """Decide and tabulate, which is all that a new target calls for."""
    catalogue, cover = allocator.planner.catalogue, allocator.cover
    items, everything = catalogue.items, catalogue.all_items
    decision = allocator.decide(goal)
    monthly = cover.mean / (catalogue.lead + catalogue.review)
    numbers = {
        "monthly_forecast": monthly,
        "reorder_point": decision.reorder_point,
        "order_up_to": decision.order_up_to,
        "safety_stock": cover.safety_stock(decision.order_up_to),
        "fill_rate": decision.fill,
        "days_of_cover": ratio(decision.stock * MONTH_DAYS, monthly, 0),
        "stock_value": decision.stock * items["unit_cost"],
        "review_days": catalogue.review * MONTH_DAYS,
        "span_demand": cover.mean,
        "span_demand_sd": cover.sd,
    }
    doubts = warnings(allocator, goal, decision)
    notes = [*doubts, *promise_notes(allocator, goal, decision), *everything.notes]
    if "on_hand" in items:
        numbers |= stock_columns(items, cover, decision, monthly)
        notes += _stock_notes(items)
    elif "on_order" in items or "backordered" in items:
        notes.append("There is no `order_now` without `on_hand`: give that column too.")

    names = [name for name in NAME_COLUMNS if name in everything]
    planned = {"abc_class": allocator.classes, **numbers, "reason": reasons(allocator, decision)}
    table = pd.DataFrame(planned, items.rows).reindex(everything.rows)
    for name in ("abc_class", "reason"):
        table[name] = table[name].astype("str").fillna("")
    state = everything.state(table["span_demand"].to_numpy() == 0)
    table = pd.DataFrame({name: everything.text(name) for name in names}).assign(**table, **state)
    return Plan(
        table,
        notes,
        fill_rate=decision.fill_by_units,
        value_fill_rate=decision.fill_by_value,
        stock_value=decision.stock_value,
        calibrated=decision.correction.calibrated,
        warnings=doubts,
    )


def _stock_notes(items: Items) -> list[str]:
    on_hand = items["on_hand"]
    found = (
        (np.isnan(on_hand), "No `on_hand`, so no `order_now`"),
        (on_hand < 0, "A negative `on_hand` counts as backordered, on top of any `backordered`"),
    )
    names = items.text("item")
    return [f"{sentence}: {name_some(names[which])}." for which, sentence in found if which.any()]
