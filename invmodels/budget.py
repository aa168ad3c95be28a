"""Continuous review under a budget: one order of every item in a group may cost at most so much."""

from dataclasses import replace

import numpy as np
import pandas as pd

from invmodels.core.arrays import Floats, Ints, Mask
from invmodels.core.errors import InputError
from invmodels.core.items import Items
from invmodels.core.result import Result
from invmodels.core.stock_cost import StockPoint
from invmodels.solvers.budget.knapsack import binding_groups, use_up_budgets
from invmodels.solvers.budget.multiplier import ROUNDING, Purchases, fit_budgets
from invmodels.solvers.budget.polish import polish_orders
from invmodels.solvers.budget.tiers import DiscountedPurchases
from invmodels.solvers.cycle.best_cycle import in_lots
from invmodels.solvers.cycle.cycle_cost import CycleCost
from invmodels.solvers.docstrings import documented
from invmodels.solvers.model import Answer, Basis, Method, Model
from invmodels.solvers.policy import Policy
from invmodels.solvers.reorder import reorder_policy
from invmodels.solvers.row_checks import group_codes, group_range

__all__ = ["evaluate", "optimize"]

_FEW_UNITS = 10  # in an order; with more, a whole level hardly changes the best quantity


def _solve(items: Items, policy: Policy, stock: StockPoint) -> Answer:
    alone = CycleCost.of(items, stock, policy.level_to_hold("reorder_point", "order_quantity"))
    problem = alone.shared(_FEW_UNITS)
    cost = items["unit_cost"]
    purchases = Purchases(problem, cost)
    if problem.discounts:
        purchases = DiscountedPurchases(problem, problem.discounts.lowest_price)
    group, names = group_codes(items, "budget_group")
    budget = np.zeros(len(names))
    budget[group] = items["budget"]

    quantity = reorder_policy.choose_quantity(items, policy, purchases.problem)
    given = ~np.isnan(policy["order_quantity"])
    committed = np.bincount(group[given], purchases.spend(quantity)[given], len(names)).astype(
        float
    )
    _refuse_small_budgets(items, purchases, ~given & items.valid, group, names, budget, committed)

    multiplier, rows = policy["budget_multiplier"], np.flatnonzero(~given & items.valid)
    quantity[rows], multipliers = _fit(
        purchases.take(rows), quantity[rows], group[rows], budget - committed
    )
    multiplier[rows] = multipliers[group[rows]]

    def spent() -> Floats:
        each = np.where(items.valid, purchases.spend(quantity), 0)
        return np.bincount(group, each, len(names)).astype(float)

    rough = (alone.whole_levels & ~problem.whole_levels) | (stock.lost & stock.exact)
    if len(rows := rows[rough[rows] & np.isfinite(quantity[rows])]):
        in_full = replace(purchases, problem=alone).take(rows)
        quantity[rows] = polish_orders(in_full, quantity[rows], group[rows], budget - spent())

    spend = spent()
    over = (spend > budget * (1 + 1e-7))[group]
    items.comment(over, "Its group's orders exceed the `budget`.")
    # A policy's own θ is out of date if its orders no longer use up this budget, or overrun it.
    largest_lot = group_range(group, purchases.problem.lot * cost)[1]
    unspent = 1e-4 if stock.exact else 1e-6  # the share that the search itself may leave
    slack = (budget * (1 - unspent) - spend)[group] > largest_lot
    multiplier[given & (over | (slack & (multiplier > 0)))] = np.nan
    answer = reorder_policy.price(items, policy, purchases.problem, quantity)
    return {name: answer[name] for name in reorder_policy.DECISIONS} | {
        "budget_multiplier": multiplier,
        **answer,
    }


def _fit(
    purchases: Purchases, unconstrained: Floats, group: Ints, budget: Floats
) -> tuple[Floats, Floats]:
    budget = np.where(np.bincount(group, minlength=len(budget)) > 0, budget, np.inf)
    quantity, multiplier = fit_budgets(purchases, unconstrained, group, budget)
    quantity[np.isinf(multiplier)[group]] = np.nan
    if isinstance(purchases, DiscountedPurchases):
        for code, rows in binding_groups(group, purchases.unit_cost > 0, multiplier):
            quantity[rows], multiplier[code] = purchases.take(rows).choose_tiers(
                quantity[rows], multiplier[code], budget[code]
            )
    else:
        quantity, multiplier = use_up_budgets(purchases, quantity, multiplier, group, budget)
    return in_lots(purchases.problem, quantity), multiplier


def _refuse_small_budgets(
    items: Items,
    purchases: Purchases,
    free: Mask,
    group: Ints,
    names: pd.Index,
    budget: Floats,
    committed: Floats,
) -> None:
    """Reject each group that cannot pay for its smallest orders; refuse if that is all of them."""
    least, cost = purchases.problem.least_quantity, purchases.unit_cost
    needed = committed + np.bincount(group, free * purchases.least_spend(), len(budget))
    # An item with no minimum still needs an order of more than nothing.
    open_ended = np.bincount(group, free & (least == 0) & (cost > 0), len(budget)) > 0
    short = np.where(open_ended, needed >= budget, needed > budget * (1 + ROUNDING))
    sentences = {
        code: f"The `budget`{f' of group {names[code]}' if names[code] else ''} is "
        f"{budget[code]:,.12g}, which cannot cover the smallest order of each item: give "
        f"{'more than' if open_ended[code] else 'at least'} {needed[code]:,.14g}."
        for code in np.flatnonzero(short)
    }
    refused = short[group] & free
    if refused.any() and refused.sum() == items.valid.sum():
        raise InputError(" ".join(list(sentences.values())[:5]))
    items.reject(refused, [sentences[code] for code in group[refused]])


MODEL = Model(
    name="budget",
    title="Within a budget",
    summary="Continuous review with a cap on the money in one order of every item.",
    sample="fabric",
    solve=_solve,
    decisions=reorder_policy.DECISIONS,
    needs=("unit_cost", "budget"),
    accepts=("price_breaks", "discount_rule"),
    group_column="budget_group",
    group_value="budget",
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
    """Find the cheapest Q and r for which one order of every item fits a budget.

    Notes
    -----
    Minimises the summed cost of `continuous`, subject to Σ c·Q ≤ `budget` in each `budget_group`.
    The result's `budget_multiplier` θ is the yearly saving from one more unit of budget. Source:
    Budiawati, Prassetiyo and Rispianda, *Penentuan Jumlah Pemesanan Optimal Bahan Baku Kain Dengan
    Kendala Anggaran*.

    Examples
    --------
    >>> from invmodels import budget, read_items
    >>> items = read_items("sample_data/fabric_by_class.csv").table
    >>> best = budget.optimize(items).table
    >>> best.groupby("budget_group").budget_multiplier.first().round(3).to_dict()
    {'A': 0.006, 'B': 0.2, 'C': 0.271}
    >>> best = budget.optimize(items, method="textbook").table
    >>> best.groupby("budget_group").budget_multiplier.first().round(3).to_dict()
    {'A': 0.004, 'B': 0.196, 'C': 0.267}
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
    """Price each item's Q and r, and say where a group's orders exceed its budget.

    Notes
    -----
    The cost is the one that `optimize` minimises (Budiawati, Prassetiyo and Rispianda).

    Examples
    --------
    >>> from invmodels import budget, read_items
    >>> items = read_items("sample_data/fabric_by_class.csv").table
    >>> budget.evaluate(items, items[["item"]].assign(order_quantity=1e6)).table.note[0]
    "...Its group's orders exceed the `budget`..."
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
