"""Continuous review (Q, r): order Q whenever the stock position falls to r.

The yearly cost is A·D/Q + stock(Q/D, r), with the lead time as the protection time. It is
Hadley and Whitin's approximation, as used by Purnomo for lost sales and by Rini and Ananda for
backorders.

>>> import invmodels, pandas as pd
>>> best = invmodels.continuous.optimize(pd.read_csv("sample_data/steel.csv")).table
>>> best[["order_quantity", "reorder_point"]].round(1).values.tolist()
[[725.6, 508.6]]
"""

from invmodels.core.items import Items
from invmodels.core.stock_cost import StockPoint
from invmodels.solvers import reorder_policy
from invmodels.solvers.model import Answer, Model
from invmodels.solvers.policy import Policy

__all__ = ["evaluate", "optimize"]


def _solve(items: Items, policy: Policy) -> Answer:
    return reorder_policy.solve(items, policy, StockPoint.of(items, periodic=False))


MODEL = Model(
    name="continuous",
    title="Continuous review",
    summary="Order a fixed quantity whenever stock falls to the reorder point.",
    sample="yarn",
    solve=_solve,
    decisions=reorder_policy.DECISIONS,
)
optimize, evaluate = MODEL.optimize, MODEL.evaluate
