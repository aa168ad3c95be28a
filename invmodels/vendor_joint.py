"""Vendor and buyer, many items (T, k, m, R): joint replenishment with the vendor's cost added."""

from dataclasses import replace

import pandas as pd

from invmodels import joint
from invmodels.core.items import Items
from invmodels.core.result import Result
from invmodels.core.stock_cost import StockPoint
from invmodels.solvers.cycle import vendor_cost
from invmodels.solvers.docstrings import documented
from invmodels.solvers.joint import joint_replenishment
from invmodels.solvers.model import Answer, Basis, Method
from invmodels.solvers.policy import Policy

__all__ = ["evaluate", "optimize"]


def _solve(items: Items, policy: Policy, stock: StockPoint) -> Answer:
    return joint_replenishment.solve(
        items, policy, stock, vendor_cost.Vendor.of(items, policy["shipments_per_batch"])
    )


MODEL = replace(
    joint.MODEL,
    name="vendor-joint",
    title="Vendor, many items",
    summary="Order a vendor's items together, counting the vendor's set-ups and stock as well.",
    sample="cartons",
    solve=_solve,
    decisions=(*joint_replenishment.DECISIONS, "shipments_per_batch"),
    needs=(*joint.MODEL.needs, *vendor_cost.COLUMNS),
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
    """Find the base cycle T and each item's k, m and R that cost vendor and buyer least.

    Notes
    -----
    Minimises the cost of `joint`, plus the vendor's cost of `vendor_buyer` for each item, whose
    shipments of Q = D·k·T come m to a production batch. Source: Yogatama and others, *Vendor-Buyer
    Inventory Model*, chapter 4.

    Examples
    --------
    >>> from invmodels import vendor_joint, read_items
    >>> items = read_items("sample_data/cartons.csv").table
    >>> vendor_joint.optimize(items).table.shipments_per_batch.tolist()
    [1.0, 2.0, 2.0, 2.0]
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
    """Price a base cycle, and each item's multiple, level and shipments per batch.

    Notes
    -----
    The cost is the one that `optimize` minimises (Yogatama and others).

    Examples
    --------
    >>> from invmodels import vendor_joint, read_items
    >>> items = read_items("sample_data/cartons.csv").table
    >>> policy = items[["item"]].assign(base_cycle_days=25, multiple=1)
    >>> vendor_joint.evaluate(items, policy).table.review_days.unique().tolist()
    [25.0]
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
