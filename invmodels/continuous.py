"""Continuous review (Q, r): order Q whenever the stock position falls to r."""

import pandas as pd

from invmodels.core.result import Result
from invmodels.solvers.docstrings import documented
from invmodels.solvers.model import Basis, Method, Model
from invmodels.solvers.reorder import reorder_policy

__all__ = ["evaluate", "optimize"]


MODEL = Model(
    name="continuous",
    title="Continuous review",
    summary="Order a fixed quantity whenever stock falls to the reorder point.",
    sample="yarn",
    solve=reorder_policy.solve,
    rows_apart=True,
    decisions=reorder_policy.DECISIONS,
    accepts=("price_breaks", "discount_rule"),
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
    """Find each item's cheapest order quantity Q and reorder point r.

    Notes
    -----
    Minimises A·D/Q + h·(Q/2 + r − μ + ℓ·n) + π·n·D/Q, where μ is the mean demand in the lead time,
    n the expected shortage in a cycle, and ℓ is 1 for lost sales. Source: Hadley and Whitin,
    *Analysis of Inventory Systems*.

    Examples
    --------
    >>> from invmodels import continuous, read_items
    >>> items = read_items("sample_data/steel.csv").table
    >>> decisions = ["order_quantity", "reorder_point"]
    >>> continuous.optimize(items).table[decisions].round().values.tolist()
    [[857.0, 612.0]]
    >>> continuous.optimize(items, method="textbook").table[decisions].round(1).values.tolist()
    [[725.6, 508.6]]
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
    """Price an order quantity and a reorder point for each item.

    Notes
    -----
    The cost is the one that `optimize` minimises (Hadley and Whitin).

    Examples
    --------
    >>> from invmodels import continuous, read_items
    >>> items = read_items("sample_data/steel.csv").table
    >>> policy = items[["item"]].assign(order_quantity=168, reorder_point=500)
    >>> priced = continuous.evaluate(items, policy, method="textbook").table
    >>> print(f"{priced.cost_total[0]:.3g}")
    2.92e+09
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
