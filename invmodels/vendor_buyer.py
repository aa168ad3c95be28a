"""Vendor and buyer (Q, r, m): one production batch is delivered in m shipments of Q."""

from dataclasses import replace

import numpy as np
import pandas as pd

from invmodels.core.items import Items
from invmodels.core.result import Result
from invmodels.core.stock_cost import StockPoint
from invmodels.solvers.cycle import vendor_cost
from invmodels.solvers.cycle.cycle_cost import CycleCost
from invmodels.solvers.docstrings import documented
from invmodels.solvers.model import Answer, Basis, Method, Model
from invmodels.solvers.policy import Policy
from invmodels.solvers.reorder import reorder_policy

__all__ = ["evaluate", "optimize"]


def _solve(items: Items, policy: Policy, stock: StockPoint) -> Answer:
    maker = vendor_cost.Vendor.of(items, policy["shipments_per_batch"], items["order_cost"])
    stock = replace(stock, protected_share=maker.load)
    problem = CycleCost.of(
        items, stock, policy["reorder_point"], order_cost="shipment_cost", vendor=maker
    )
    quantity = reorder_policy.choose_quantity(items, policy, problem, "shipment_cost")
    if stock.exact and stock.lost.any():
        # Lost sales mean fewer batches, so a batch's costs weigh less in the choice of its size.
        cycle = problem.cycle(np.nan_to_num(quantity / stock.demand, nan=1.0))
        level = np.where(np.isnan(problem.given_level), cycle.best_level(), problem.given_level)
        maker = replace(maker, sold=np.where(stock.lost, cycle.performance(level).fill_rate, 1.0))
        problem = replace(problem, vendor=maker)
        quantity = reorder_policy.choose_quantity(items, policy, problem, "shipment_cost")
    answer = reorder_policy.price(items, policy, problem, quantity)
    decisions = {name: answer[name] for name in reorder_policy.DECISIONS}
    return decisions | {"shipments_per_batch": maker.shipments(quantity / stock.demand)} | answer


MODEL = Model(
    name="vendor-buyer",
    title="Vendor and buyer",
    summary="Size a vendor's batches and shipments so that the two of you spend least together.",
    sample="vendor_buyer",
    solve=_solve,
    decisions=(*reorder_policy.DECISIONS, "shipments_per_batch"),
    needs=(*vendor_cost.COLUMNS, "shipment_cost"),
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
    """Find the shipment Q, reorder point r and shipments per batch m that cost both parties least.

    Notes
    -----
    Minimises the cost of `continuous`, at A/m + F a shipment, plus the vendor's K·D/(m·Q) +
    h_v·(Q/2)·(m·(1 − D/P) − 1 + 2·D/P). A shipment must be made before it can leave, so the
    protection interval is Q/P + L. Source: Ben-Daya and Hariga, *Integrated single vendor single
    buyer model with stochastic demand and variable lead time*.

    Examples
    --------
    >>> from invmodels import vendor_buyer, read_items
    >>> items = read_items("sample_data/vendor_buyer.csv").table
    >>> best = vendor_buyer.optimize(items).table
    >>> best.loc[0, ["order_quantity", "shipments_per_batch"]].astype(int).tolist()
    [115, 5]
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
    """Price a shipment size, a reorder point and the shipments per batch, for both parties.

    Notes
    -----
    The cost is the one that `optimize` minimises (Ben-Daya and Hariga).

    Examples
    --------
    >>> from invmodels import vendor_buyer, read_items
    >>> items = read_items("sample_data/vendor_buyer.csv").table
    >>> policy = items[["item"]].assign(order_quantity=115, reorder_point=49, shipments_per_batch=5)
    >>> priced = vendor_buyer.evaluate(items, policy, method="textbook").table
    >>> print(f"{priced.cost_total[0]:.2f}")
    2007.77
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
