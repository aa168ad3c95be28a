"""What a model's policy would do today with an item's stock, beside what the plan does."""

from dataclasses import dataclass
from datetime import date, timedelta
from typing import Literal

import numpy as np
import pandas as pd

from invmodels.core.order_steps import least_order, order_step
from invmodels.core.units import YEAR_DAYS
from invmodels.planning.orders.today import sendable
from invmodels.planning.stages import Stages
from invmodels.simulation.stock_ledger import OrderRule

Cause = Literal["fixed", "review", "demand", "service", "errors"]

_FAR_APART = 0.2  # of the larger level: a smaller difference seldom changes today's order
_MAIN_PART = 0.25  # of the difference, that a cause must explain to be named
_OTHER_SERVICE = 0.01  # between two fill rates


@dataclass(frozen=True)
class PolicyToday:
    """`position` is NaN with no stock figure, and then so are the orders.

    `reached` is the day on which a position above the reorder point will fall to it. `level` is
    the plan's figure to set beside the model's, and `causes` say why the two are far apart.
    """

    position: float
    order: float
    reached: date | None
    plan_order: float
    level_name: str
    level: float
    plan_review_days: float
    plan_demand: float  # a year's, at the rate of the days that the plan's level covers
    plan_fill_rate: float
    causes: tuple[Cause, ...]


def policy_today(stages: Stages, item: str, terms: pd.Series, own: pd.Series) -> PolicyToday | None:
    """Return None for an item that the plan does not order.

    `terms` is the item's row of `policy_terms`, and `own` has its `fill_rate` and `annual_demand`.
    """
    rows = np.flatnonzero((stages.items.labels() == item) & ~stages.catalogue.retired)
    if not len(rows):
        return None
    row, demand = rows[0], stages.demand
    periodic, position = np.isnan(terms["reorder_point"]), stages.stock.position
    point = terms["order_up_to" if periodic else "reorder_point"]
    days = demand.days_until(position - point)[row]
    name = "order_up_to" if periodic else "reorder_point"
    level = getattr(stages.levels, name)[row]
    review = stages.catalogue.review[row] * stages.catalogue.period.days
    interval = terms["lead_time_days"] + terms["review_days"]
    parts: dict[Cause, float] = {
        "review": (review - terms["review_days"]) * demand.daily[row],
        "demand": (demand.daily[row] - own["annual_demand"] / YEAR_DAYS) * interval,
    }
    causes = [cause for cause, part in parts.items() if part / (level - point or 1) > _MAIN_PART]
    more_service = (stages.levels.fill[row] - own["fill_rate"]) * np.sign(level - point)
    causes += ["service"] if more_service > _OTHER_SERVICE else []
    causes = ["fixed"] if stages.catalogue.fixed[row] else causes or ["errors"]
    far = abs(level - point) > max(_FAR_APART * max(level, point), demand.model.whole[row])
    return PolicyToday(
        position[row],
        _order(stages, row, point, terms),
        stages.calendar.as_of.date() + timedelta(int(np.ceil(days))) if 0 < days < 3650 else None,
        stages.orders.quantity[row],
        name,
        level,
        review,
        demand.daily[row] * YEAR_DAYS,
        stages.levels.fill[row],
        tuple(causes) if far else (),
    )


def _order(stages: Stages, row: int, point: float, terms: pd.Series) -> float:
    position = stages.stock.position[[row]]
    if np.isnan(position[0]):
        return np.nan
    everything, whole = stages.catalogue.all_items, stages.demand.model.whole[[row]]
    at = stages.items.rows[row]
    own = everything.take(slice(at, at + 1))  # with its own pack, and not an earlier lot
    levels = np.nan_to_num([[point], [terms["order_up_to"]], [terms["order_quantity"]]])
    rule = OrderRule(
        levels[0], levels[1], levels[2], least_order(own, whole), order_step(own, whole)
    )
    return float(sendable(rule.orders(position, np.ones(1, bool)), rule.pack)[0])
