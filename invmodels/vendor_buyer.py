"""Vendor and buyer (Q, r, m): one production batch is delivered in m shipments of Q.

The two parties' yearly cost is (A/m + F)·D/Q + stock(Q/D, r) + vendor(Q, m). A shipment must be
made before it can leave, so the protection time is Q/P + L (Ben-Daya and Hariga).

>>> import invmodels, pandas as pd
>>> best = invmodels.vendor_buyer.optimize(pd.read_csv("sample_data/vendor_buyer.csv")).table
>>> best.loc[0, ["order_quantity", "shipments_per_batch"]].astype(int).tolist()
[115, 5]
"""

from dataclasses import replace

from invmodels.core.items import Items
from invmodels.core.stock_cost import StockPoint
from invmodels.solvers import reorder_policy, vendor_cost
from invmodels.solvers.cycle_cost import CycleCost
from invmodels.solvers.model import Answer, Model
from invmodels.solvers.policy import Policy
from invmodels.solvers.policy_report import with_vendor

__all__ = ["evaluate", "optimize"]


def _solve(items: Items, policy: Policy) -> Answer:
    maker = vendor_cost.Vendor.of(items, policy["shipments_per_batch"], items["order_cost"])
    stock = replace(StockPoint.of(items, periodic=False), stretch=maker.load)
    problem = CycleCost.of(
        items, stock, policy["reorder_point"], order_cost="shipment_cost", vendor=maker
    )
    quantity = reorder_policy.choose_quantity(items, policy, problem, "shipment_cost")
    years = quantity / stock.demand
    shipments = maker.shipments(years)
    cost_per_shipment = items["order_cost"] / shipments + items["shipment_cost"]
    buyer = reorder_policy.price(items, policy, stock, quantity, cost_per_shipment)
    decisions = {name: buyer[name] for name in reorder_policy.DECISIONS}
    return decisions | {"shipments_per_batch": shipments} | with_vendor(buyer, maker, years)


MODEL = Model(
    name="vendor-buyer",
    title="Vendor and buyer",
    summary="Size a vendor's batches and shipments so that the two of you spend least together.",
    sample="vendor_buyer",
    solve=_solve,
    decisions=(*reorder_policy.DECISIONS, "shipments_per_batch"),
    needs=(*vendor_cost.COLUMNS, "shipment_cost"),
)
optimize, evaluate = MODEL.optimize, MODEL.evaluate
