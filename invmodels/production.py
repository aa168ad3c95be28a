"""Production quantity (Q, r): start a run of Q whenever the stock position falls to r.

Stock builds at P − D during a run, so the cost is that of continuous review with cycle stock
scaled by ρ = 1 − D/P, and `order_cost` is the set-up cost (Susanto).

>>> import invmodels, pandas as pd
>>> best = invmodels.production.optimize(pd.read_csv("sample_data/plant.csv")).table
>>> best["order_quantity"].round().tolist()
[1158004.0, 560063.0]
"""

from dataclasses import replace

import numpy as np

from invmodels.core.items import Items
from invmodels.core.stock_cost import StockPoint
from invmodels.core.units import YEAR_DAYS
from invmodels.solvers import reorder_policy
from invmodels.solvers.model import Answer, Model
from invmodels.solvers.policy import Policy

__all__ = ["evaluate", "optimize"]


def _solve(items: Items, policy: Policy) -> Answer:
    demand, rate = items["annual_demand"], items["annual_production_rate"]
    stock = replace(StockPoint.of(items, periodic=False), rho=1 - demand / rate)
    answer = reorder_policy.solve(items, policy, stock)
    quantity, load = answer["order_quantity"], (demand / rate).sum()
    items.notes.append(
        "The fill rate is an upper bound: the formula ignores shortages during a run."
    )
    if load > 1:
        items.notes.append(
            f"These items cannot share one line: together they would load it to {load:.0%}."
        )
    return answer | {
        "run_days": quantity / rate * YEAR_DAYS,
        "peak_stock": answer["cost_holding"] / stock.holding + stock.rho * quantity / 2,
        "deterministic_quantity": np.sqrt(
            2 * items["order_cost"] * demand / (stock.rho * stock.holding)
        ),
    }


MODEL = Model(
    name="production",
    title="Production runs",
    summary="Make a fixed quantity, at a finite rate, whenever stock falls to the reorder point.",
    sample="plant",
    solve=_solve,
    decisions=reorder_policy.DECISIONS,
    needs=("annual_production_rate",),
)
optimize, evaluate = MODEL.optimize, MODEL.evaluate
