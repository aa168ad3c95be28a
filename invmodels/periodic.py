"""Periodic review (T, R): every T, order enough to bring the stock position up to R."""

import numpy as np
import pandas as pd

from invmodels.core.items import Items
from invmodels.core.result import Result
from invmodels.core.stock_cost import StockPoint
from invmodels.core.units import YEAR_DAYS
from invmodels.solvers.cycle.best_cycle import best_cycle, reject_vanishing
from invmodels.solvers.cycle.cycle_cost import ONE_DAY, CycleCost
from invmodels.solvers.docstrings import documented
from invmodels.solvers.model import Answer, Basis, Method, Model
from invmodels.solvers.policy import Policy
from invmodels.solvers.policy_report import report

__all__ = ["evaluate", "optimize"]


def _solve(items: Items, policy: Policy, stock: StockPoint) -> Answer:
    problem = CycleCost.of(items, stock, policy.level_to_hold("order_up_to", "review_days"))
    days, fixed = policy["review_days"], items["review_days"]
    shortest = problem.least_quantity / stock.demand * YEAR_DAYS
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
    whole = items["whole_units"][free] > 0
    best = best_cycle(problem.take(free).in_steps(np.where(whole, ONE_DAY, 0.0))) * YEAR_DAYS
    days[free] = np.where(whole, np.rint(best), best)
    reject_vanishing(items, days, "order_cost", "`review_days` or a `min_order_quantity`")

    years = np.where(np.isnan(days), 1.0, days / YEAR_DAYS)
    return {"review_days": days} | report(items, problem, years, policy["order_up_to"])


MODEL = Model(
    name="periodic",
    title="Periodic review",
    summary="At fixed intervals, order enough to bring stock up to a set level.",
    sample="steel",
    solve=_solve,
    rows_apart=True,
    decisions=("review_days", "order_up_to"),
    accepts=("review_days",),
)


@documented(MODEL)
def optimize(
    items: pd.DataFrame | None = None,
    *,
    history: pd.DataFrame | None = None,
    method: Method = "exact",
    demand_basis: Basis | None = None,
    days_out_of_stock: pd.DataFrame | None = None,
    receipts: pd.DataFrame | None = None,
    **columns: object,
) -> Result:
    """Find each item's cheapest review period T and order-up-to level R.

    Notes
    -----
    Minimises A/T + h·(D·T/2 + R − μ + ℓ·n) + π·n/T, where μ is the mean demand in T plus the lead
    time, n the expected shortage in a cycle, and ℓ is 1 for lost sales. The cost can have two local
    minima in T, so T is scanned. `review_days` in the item table fixes T. Source: Hadley and
    Whitin, *Analysis of Inventory Systems*.

    Examples
    --------
    >>> from invmodels import periodic, read_items
    >>> items = read_items("sample_data/steel.csv").table
    >>> decisions = ["review_days", "order_up_to"]
    >>> periodic.optimize(items).table[decisions].round().values.tolist()
    [[79.0, 1438.0]]
    >>> periodic.optimize(items, method="textbook").table[decisions].round(1).values.tolist()
    [[68.0, 1331.4]]
    """
    return MODEL.optimize(
        items,
        history=history,
        method=method,
        demand_basis=demand_basis,
        days_out_of_stock=days_out_of_stock,
        receipts=receipts,
        **columns,
    )


@documented(MODEL)
def evaluate(
    items: pd.DataFrame | None,
    policy: pd.DataFrame,
    *,
    history: pd.DataFrame | None = None,
    method: Method = "exact",
    demand_basis: Basis | None = None,
    days_out_of_stock: pd.DataFrame | None = None,
    receipts: pd.DataFrame | None = None,
    **columns: object,
) -> Result:
    """Price a review period and an order-up-to level for each item.

    Notes
    -----
    The cost is the one that `optimize` minimises (Hadley and Whitin).

    Examples
    --------
    >>> from invmodels import periodic, read_items
    >>> items = read_items("sample_data/steel.csv").table
    >>> policy = items[["item"]].assign(review_days=68, order_up_to=1331)
    >>> priced = periodic.evaluate(items, policy, method="textbook").table
    >>> print(f"{priced.cost_total[0]:.4g}")
    2.014e+09
    """
    return MODEL.evaluate(
        items,
        policy,
        history=history,
        method=method,
        demand_basis=demand_basis,
        days_out_of_stock=days_out_of_stock,
        receipts=receipts,
        **columns,
    )
