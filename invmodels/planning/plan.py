"""`plan`: a min and a max for every item, under one promise for the whole catalogue."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from invmodels.core.arrays import Floats, ratio
from invmodels.core.errors import name_some
from invmodels.core.items import Items
from invmodels.core.result import Result
from invmodels.core.units import MONTH_DAYS
from invmodels.demand.classes import ABC_CUTOFFS
from invmodels.planning.allocation import Allocator
from invmodels.planning.explain import promise_notes, reasons, warnings
from invmodels.planning.goal import Floors, Goal, read_goal, settle_target
from invmodels.planning.orders import stock_columns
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
    allocation: str = "units",
    abc_cutoffs: Sequence[float] = ABC_CUTOFFS,
    **defaults: object,
) -> Plan:
    """Set every item's min and max for the month after the history ends.

    Give one `fill_rate_target` for the catalogue (95% by default), or a `max_stock_value`. Stock
    goes where it serves the most "units" for its cost, or the most "value"; or `allocation` gives
    every item the "same_target". `min_item_fill_rate` is a floor for items that state none: one
    share, or one for each ABC class, as {"A": 0.9, "B": 0.8} or "A:0.9,B:0.8". Any other keyword
    fills the blanks of that item column. Reviews are monthly unless `review_days` says otherwise.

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

    def text(values: Sequence[str] | np.ndarray) -> pd.Series:
        return pd.Series(values, items.rows, dtype="str").reindex(everything.rows, fill_value="")

    names = [n for n in ("item", "description", "location", "supplier", "unit") if n in everything]
    table = pd.DataFrame(
        {
            **{name: everything.text(name) for name in names},
            "abc_class": text(allocator.classes),
            **{name: _spread(values, items, everything) for name, values in numbers.items()},
            "reason": text(reasons(allocator, decision)),
            **everything.state(_spread(cover.mean, items, everything) == 0),
        }
    )
    return Plan(
        table,
        notes,
        fill_rate=decision.fill_by_units,
        value_fill_rate=decision.fill_by_value,
        stock_value=decision.stock_value,
        calibrated=decision.correction.calibrated,
        warnings=doubts,
    )


def _spread(values: Floats, items: Items, everything: Items) -> Floats:
    column = np.full(len(everything), np.nan)
    column[items.rows] = values
    return column


def _stock_notes(items: Items) -> list[str]:
    on_hand = items["on_hand"]
    found = (
        (np.isnan(on_hand), "No `on_hand`, so no `order_now`"),
        (on_hand < 0, "A negative `on_hand` counts as backordered, on top of any `backordered`"),
    )
    names = items.text("item")
    return [f"{sentence}: {name_some(names[which])}." for which, sentence in found if which.any()]
