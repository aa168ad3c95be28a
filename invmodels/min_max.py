"""Min–max (s, S): at each look, if the stock position is at or below s, order up to S."""

from typing import Literal

import pandas as pd

from invmodels.core.result import Result
from invmodels.solvers.docstrings import documented
from invmodels.solvers.model import Basis, Model
from invmodels.solvers.reorder import min_max_policy

__all__ = ["evaluate", "optimize"]

MODEL = Model(
    name="min-max",
    title="Min–max",
    summary="Whenever stock is at or below the reorder point, order up to a set level.",
    sample="steel",
    solve=min_max_policy.solve,
    decisions=min_max_policy.DECISIONS,
    accepts=("price_breaks", "discount_rule"),
    methods=("exact",),
)


@documented(MODEL)
def optimize(
    items: pd.DataFrame | None = None,
    *,
    history: pd.DataFrame | None = None,
    method: Literal["exact"] = "exact",
    demand_basis: Basis | None = None,
    days_out_of_stock: pd.DataFrame | None = None,
    receipts: pd.DataFrame | None = None,
    **columns: object,
) -> Result:
    """Find each item's cheapest reorder point s and order-up-to level S.

    Notes
    -----
    Stock is looked at every `check_days`, or all the time if that is 0 or blank. Minimises

        (A + ∫ G(S − u) dM(u)) / M(S − s),    for u from 0 up to S − s

    where M(u) is the mean time after an order until demand is seen to reach u (the renewal
    function), and G(y) = h·(on hand) + π·short + b·waiting is the yearly cost that follows from a
    stock position of y. Service targets and the safety floor limit s. The gap S − s is at least
    the `min_order_quantity`. With `price_breaks`, purchases count too. `order_quantity` in the
    result is the mean order. Source: Zheng and Federgruen, *Finding optimal (s, S) policies is
    about as simple as evaluating a single policy*.

    Examples
    --------
    >>> import pandas as pd
    >>> from invmodels import min_max
    >>> part = pd.DataFrame({"item": ["Seal"], "annual_demand": 1.5, "distribution": "poisson"})
    >>> costs = {"order_cost": 100, "annual_holding_cost": 20, "annual_backorder_cost": 150}
    >>> best = min_max.optimize(part, lead_time_days=730, **costs).table
    >>> best[["reorder_point", "order_up_to", "cost_total"]].round(2).values.tolist()
    [[3.0, 8.0, 107.92]]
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
    method: Literal["exact"] = "exact",
    demand_basis: Basis | None = None,
    days_out_of_stock: pd.DataFrame | None = None,
    receipts: pd.DataFrame | None = None,
    **columns: object,
) -> Result:
    """Price a reorder point and an order-up-to level for each item, such as an ERP's min and max.

    Notes
    -----
    The cost is the one that `optimize` minimises (Zheng and Federgruen).

    Examples
    --------
    >>> from invmodels import min_max, read_items
    >>> items = read_items("sample_data/steel.csv").table
    >>> policy = items[["item"]].assign(reorder_point=600, order_up_to=1400)
    >>> min_max.evaluate(items, policy, check_days=7).table.fill_rate.round(2).tolist()
    [0.95]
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
