"""Periodic review (T, R): every T, order enough to bring the stock position up to R.

The yearly cost is A/T + stock(T, R), with T plus the lead time as the protection time (Hadley and
Whitin; Rini and Ananda; Eynan and Kropp). It can have two local minima in T.

>>> import invmodels, pandas as pd
>>> best = invmodels.periodic.optimize(pd.read_csv("sample_data/steel.csv")).table
>>> best[["review_days", "order_up_to"]].round(1).values.tolist()
[[68.0, 1331.4]]
"""

import numpy as np

from invmodels.core.items import Items
from invmodels.core.stock_cost import Cycle, StockPoint
from invmodels.core.units import YEAR_DAYS
from invmodels.solvers.best_cycle import best_cycle, reject_vanishing
from invmodels.solvers.cycle_cost import CycleCost
from invmodels.solvers.model import Answer, Model
from invmodels.solvers.policy import Policy
from invmodels.solvers.policy_report import level_or_best, report

__all__ = ["evaluate", "optimize"]


def _solve(items: Items, policy: Policy) -> Answer:
    stock = StockPoint.of(items, periodic=True)
    problem = CycleCost.of(items, stock, policy["order_up_to"])
    days, fixed = policy["review_days"], items["review_days"]
    shortest = problem.shortest * YEAR_DAYS
    too_short = np.isnan(days) & (fixed < shortest * (1 - 1e-9))
    items.reject(
        too_short,
        [
            f"`review_days` is {given:,.6g}, too short to use up a `min_order_quantity`: "
            f"give at least {np.ceil(least * 100) / 100:,.10g} days, or leave it blank."
            for given, least in zip(fixed[too_short], shortest[too_short], strict=True)
        ],
    )
    days = np.where(np.isnan(days), fixed, days)
    free = np.flatnonzero(np.isnan(days))
    days[free] = best_cycle(problem.take(free)) * YEAR_DAYS
    reject_vanishing(items, days, "order_cost", "`review_days` or a `min_order_quantity`")

    cycle = Cycle(stock, np.where(np.isnan(days), 1.0, days / YEAR_DAYS))
    level = level_or_best(cycle, policy["order_up_to"])
    decisions = {"review_days": days, "order_up_to": level}
    return decisions | report(items, cycle, level, problem.order_cost)


MODEL = Model(
    name="periodic",
    title="Periodic review",
    summary="At fixed intervals, order enough to bring stock up to a set level.",
    sample="steel",
    solve=_solve,
    decisions=("review_days", "order_up_to"),
    accepts=("review_days",),
)
optimize, evaluate = MODEL.optimize, MODEL.evaluate
