"""The steps of every (Q, r) model: choose the quantities, then the reorder points, and price."""

import numpy as np

from invmodels.core.arrays import Floats
from invmodels.core.items import Items
from invmodels.core.stock_cost import StockPoint
from invmodels.solvers.cycle.best_cycle import best_quantity, reject_vanishing
from invmodels.solvers.cycle.cycle_cost import CycleCost
from invmodels.solvers.model import Answer
from invmodels.solvers.policy import Policy
from invmodels.solvers.policy_report import report

DECISIONS = ("order_quantity", "reorder_point")


def choose_quantity(
    items: Items, policy: Policy, problem: CycleCost, order_cost: str = "order_cost"
) -> Floats:
    """Return the policy's order quantities, with the best one wherever it gives none."""
    quantity = policy["order_quantity"]
    free = np.flatnonzero(np.isnan(quantity))
    quantity[free] = best_quantity(problem if len(free) == len(problem) else problem.take(free))
    reject_vanishing(items, quantity, order_cost, "a `min_order_quantity`")
    return quantity


def price(items: Items, policy: Policy, problem: CycleCost, quantity: Floats) -> Answer:
    # A rejected row has no quantity; any stand-in keeps NaN out of the searches.
    years = np.where(np.isnan(quantity), 1.0, quantity / problem.stock.demand)
    return {"order_quantity": quantity} | report(items, problem, years, policy["reorder_point"])


def solve(items: Items, policy: Policy, stock: StockPoint) -> Answer:
    problem = CycleCost.of(items, stock, policy.level_to_hold("reorder_point", "order_quantity"))
    return price(items, policy, problem, choose_quantity(items, policy, problem))
