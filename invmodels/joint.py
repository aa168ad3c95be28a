"""Joint replenishment (T, k, R): order from a supplier every T, and an item every k·T, up to R.

A supplier's yearly cost is M/T + Σ (A/(k·T) + stock(k·T, R)), where M is the joint order cost
(Eynan and Kropp). `review_days` in the item table fixes T.

>>> import invmodels, pandas as pd
>>> best = invmodels.joint.optimize(pd.read_csv("sample_data/family.csv")).table
>>> best["multiple"].tolist(), round(float(best["cost_total"].sum()), 2)
([1.0, 1.0, 1.0, 2.0, 1.0, 2.0], 1909.86)
"""

from invmodels.solvers import joint_replenishment
from invmodels.solvers.model import Model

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
optimize, evaluate = MODEL.optimize, MODEL.evaluate
