"""Production quantity (Q, r): start a run of Q whenever the stock position falls to r."""

from dataclasses import replace

import numpy as np
import pandas as pd

from invmodels.core.items import Items
from invmodels.core.result import Result
from invmodels.core.stock_cost import StockPoint
from invmodels.core.units import YEAR_DAYS
from invmodels.solvers.docstrings import documented
from invmodels.solvers.model import Answer, Basis, Method, Model
from invmodels.solvers.policy import Policy
from invmodels.solvers.reorder import reorder_policy

__all__ = ["evaluate", "optimize"]


def _solve(items: Items, policy: Policy, stock: StockPoint) -> Answer:
    demand, rate = items["annual_demand"], items["annual_production_rate"]
    stock = replace(stock, cycle_stock_share=1 - demand / rate)
    load = (demand / rate).sum()
    if not stock.exact:
        items.notes.append(
            "The fill rate is an upper bound: the formula ignores shortages during a run."
        )
    if load > 1:
        items.notes.append(
            f"These items cannot share one line: together they would load it to {load:.0%}."
        )
    answer = reorder_policy.solve(items, policy, stock)
    quantity = answer["order_quantity"]
    return answer | {
        "run_days": quantity / rate * YEAR_DAYS,
        "peak_stock": answer["cost_holding"] / stock.holding
        + stock.cycle_stock_share * quantity / 2,
        "deterministic_quantity": np.sqrt(
            2 * items["order_cost"] * demand / (stock.cycle_stock_share * stock.holding)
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
    """Find each item's cheapest run size Q and reorder point r.

    Notes
    -----
    Stock builds at P − D during a run, so this minimises A·D/Q + h·(ρ·Q/2 + r − μ + ℓ·n) + π·n·D/Q:
    the cost of `continuous`, with ρ = 1 − D/P and `order_cost` as the set-up cost A. Source:
    Susanto, *Pengembangan Model Persediaan Economic Manufacturing Quantity (EMQ) yang Multi Item
    dan Probabilistik*.

    Examples
    --------
    >>> from invmodels import production, read_items
    >>> items = read_items("sample_data/plant.csv").table
    >>> production.optimize(items).table.order_quantity.round(-3).tolist()
    [1274000.0, 602000.0]
    >>> production.optimize(items, method="textbook").table.order_quantity.round().tolist()
    [1158004.0, 560063.0]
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
    """Price a run size and a reorder point for each item.

    Notes
    -----
    The cost is the one that `optimize` minimises (Susanto).

    Examples
    --------
    >>> from invmodels import production, read_items
    >>> items = read_items("sample_data/plant.csv").table
    >>> policy = items[["item"]].assign(order_quantity=items.annual_demand / 4)
    >>> production.evaluate(items, policy, method="textbook").table.orders_per_year.tolist()
    [4.0, 4.0]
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
