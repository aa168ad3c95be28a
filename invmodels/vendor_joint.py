"""Vendor and buyer, many items (T, k, m, R): joint replenishment with the vendor's cost added.

Each item's shipments of D·k·T come m to a production batch, so the yearly cost is that of `joint`
plus Σ vendor(D·k·T, m) (Yogatama, Nafisah and Puryani).

>>> import invmodels, pandas as pd
>>> best = invmodels.vendor_joint.optimize(pd.read_csv("sample_data/cartons.csv")).table
>>> best["shipments_per_batch"].tolist()
[1.0, 2.0, 2.0, 2.0]
"""

from dataclasses import replace

from invmodels import joint
from invmodels.core.items import Items
from invmodels.solvers import joint_replenishment, vendor_cost
from invmodels.solvers.model import Answer
from invmodels.solvers.policy import Policy

__all__ = ["evaluate", "optimize"]


def _solve(items: Items, policy: Policy) -> Answer:
    return joint_replenishment.solve(
        items, policy, vendor_cost.Vendor.of(items, policy["shipments_per_batch"])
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
optimize, evaluate = MODEL.optimize, MODEL.evaluate
