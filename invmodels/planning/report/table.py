"""A plan's tables: a row for each item, and a row for each override."""

import numpy as np
import pandas as pd

from invmodels.core.arrays import ratio
from invmodels.core.units import MONTH_DAYS
from invmodels.planning.plan_steps import PlanSteps
from invmodels.planning.policy.last_plan import change_reasons
from invmodels.planning.report.lists import NAME_COLUMNS
from invmodels.planning.report.reasons import reasons

_EFFECTS = ["override_stock", "override_stock_value", "override_fill_rate"]


def item_table(steps: PlanSteps) -> pd.DataFrame:
    """Return a row for each row of the item table. An invalid one has only its name and note."""
    everything = steps.catalogue.all_items
    planned = pd.DataFrame(_levels(steps) | _orders(steps))
    marks = _override_totals(steps)
    if steps.previous is not None:
        planned = planned.assign(
            previous_reorder_point=steps.previous["reorder_point"],
            previous_order_up_to=steps.previous["order_up_to"],
            change_reason=change_reasons(planned, steps.previous, marks["overrides"]),
        )
    if steps.decided.steps:
        planned = planned.assign(**marks)
    planned["reason"] = reasons(steps)
    table = planned.set_axis(steps.items.rows).reindex(everything.rows)
    for name in ("abc_class", "order_due", "change_reason", "overrides", "reason"):
        if name in table:
            table[name] = table[name].astype("str").fillna("")
    names = {name: everything.text(name) for name in NAME_COLUMNS if name in everything}
    comment = {name: everything.text(name) for name in ["override_comment"] if name in everything}
    state = everything.state(table["span_demand"].to_numpy() == 0)
    return pd.DataFrame(names).assign(**table, **comment, **state)


def override_table(steps: PlanSteps) -> pd.DataFrame:
    """Return each override with its effect, indexed by the item's row among those planned."""
    names = ["row", "overrides", "override_stock", "override_fill_rate"]
    table = pd.DataFrame(steps.decided.steps, columns=names)
    table = table.astype(dict(zip(names, (np.intp, "str", float, float), strict=True)))
    rows = table["row"].to_numpy()
    table["override_stock_value"] = table["override_stock"] * steps.items["unit_cost"][rows]
    table["override_comment"] = steps.items.text("override_comment").array.take(rows)
    table = table.join(steps.items.names(), on="row").set_index("row").sort_index(kind="stable")
    return table.filter(["item", "location", "overrides", *_EFFECTS, "override_comment"])


def _levels(steps: PlanSteps) -> dict[str, object]:
    catalogue, model, levels = steps.catalogue, steps.demand.model, steps.levels
    daily = model.mean / (catalogue.lead + catalogue.review) / catalogue.period.days
    as_set = steps.decided.pricing.model(levels.order_up_to - levels.reorder_point)
    return {
        "abc_class": steps.allocator.classes,
        "monthly_forecast": daily * MONTH_DAYS,
        "reorder_point": levels.reorder_point,
        "order_up_to": levels.order_up_to,
        "safety_stock": as_set.safety_stock(levels.order_up_to),
        "fill_rate": levels.fill,
        "days_of_cover": ratio(levels.stock, daily, 0),
        "stock_value": levels.stock * steps.items["unit_cost"],
        "review_days": catalogue.review * catalogue.period.days,
        "span_demand": model.mean,
        "span_demand_sd": model.sd,
    }


def _orders(steps: PlanSteps) -> dict[str, object]:
    return steps.orders.columns(steps.as_of) if steps.orders else {}


def _override_totals(steps: PlanSteps) -> pd.DataFrame:
    words = [""] * len(steps.items)
    for row, override, *_ in steps.decided.steps:
        words[row] = f"{words[row]}; {override}" if words[row] else override
    totals = override_table(steps).groupby("row")[_EFFECTS].sum(min_count=1)
    return pd.DataFrame({"overrides": words}).join(totals)
