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
from invmodels.core.stock import Stock
from invmodels.models.common import reorder
from invmodels.models.common.model import Answer, Model
from invmodels.models.common.policy import Policy

__all__ = ["evaluate", "optimize"]


def _solve(items: Items, policy: Policy) -> Answer:
    return reorder.solve(items, policy, Stock.of(items, periodic=False))


MODEL = Model(
    name="continuous",
    title="Continuous review",
    summary="Order a fixed quantity whenever stock falls to the reorder point.",
    order=1,
    sample="yarn",
    solve=_solve,
    decisions=reorder.DECISIONS,
)
optimize, evaluate = MODEL.optimize, MODEL.evaluate
