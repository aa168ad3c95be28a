"""Joint replenishment (T, k, R): order from a supplier every T, and an item every k·T, up to R."""

import pandas as pd

from invmodels.core.result import Result
from invmodels.solvers.docstrings import documented
from invmodels.solvers.joint import joint_replenishment
from invmodels.solvers.model import Basis, Method, Model

__all__ = ["evaluate", "optimize"]

MODEL = Model(
    name="joint",
    title="Joint replenishment",
    summary="Order a supplier's items together, each in every order or every few.",
    sample="family",
    solve=joint_replenishment.solve,
    decisions=joint_replenishment.DECISIONS,
    needs=("joint_order_cost",),
    accepts=("review_days",),
    group_column="supplier",
    group_value="joint_order_cost",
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
    """Find each supplier's cheapest base cycle T, and each item's multiple k and level R.

    Notes
    -----
    Minimises M/T, for the joint order cost M, plus each item's `periodic` cost at a review period
    of k·T. A supplier's items share M/T equally. `review_days` in the item table fixes T. Source:
    Eynan and Kropp, *Effective and simple EOQ-like solutions for stochastic demand periodic review
    systems*.

    Examples
    --------
    >>> from invmodels import joint, read_items
    >>> items = read_items("sample_data/family.csv").table
    >>> joint.optimize(items).table.multiple.tolist()
    [1.0, 1.0, 1.0, 2.0, 1.0, 2.0]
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
    """Price a base cycle for each supplier, and a multiple and a level for each item.

    Notes
    -----
    The cost is the one that `optimize` minimises (Eynan and Kropp).

    Examples
    --------
    >>> from invmodels import joint, read_items
    >>> items = read_items("sample_data/family.csv").table
    >>> policy = items[["item"]].assign(base_cycle_days=14, multiple=2)
    >>> joint.evaluate(items, policy).table.review_days.unique().tolist()
    [28.0]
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
