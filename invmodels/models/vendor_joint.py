"""Vendor and buyer, many items (T, k, m, R): joint replenishment with the vendor's cost added.

Each item's shipments of D·k·T come m to a production batch, so the yearly cost is that of `joint`
plus Σ vendor(D·k·T, m) (Yogatama, Nafisah and Puryani).

>>> import invmodels, pandas as pd
>>> best = invmodels.vendor_joint.optimize(pd.read_csv("sample_data/cartons.csv")).table
>>> best["shipments_per_batch"].tolist()
[1.0, 2.0, 2.0, 2.0]
"""

from dataclasses import replace

from invmodels.core.items import Items
from invmodels.models import joint
from invmodels.models.common import family, vendor
from invmodels.models.common.model import Answer
from invmodels.models.common.policy import Policy

__all__ = ["evaluate", "optimize"]


def _solve(items: Items, policy: Policy) -> Answer:
    return family.solve(items, policy, vendor.Vendor.of(items, policy["shipments_per_batch"]))


MODEL = replace(
    joint.MODEL,
    name="vendor-joint",
    title="Vendor, many items",
    summary="Order a vendor's items together, counting the vendor's set-ups and stock as well.",
    order=7,
    sample="cartons",
    solve=_solve,
    decisions=(*family.DECISIONS, "shipments_per_batch"),
    needs=(*joint.MODEL.needs, *vendor.COLUMNS),
)
optimize, evaluate = MODEL.optimize, MODEL.evaluate
