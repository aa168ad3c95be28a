"""The steps of every (Q, r) model: choose the quantities, then the reorder points, and price."""

import numpy as np

from invmodels.core.arrays import Floats
from invmodels.core.items import Items
from invmodels.core.stock import Cycle, Stock
from invmodels.models.common.best_cycle import best_quantity, reject_vanishing
from invmodels.models.common.model import Answer
from invmodels.models.common.policy import Policy
from invmodels.models.common.problem import Problem
from invmodels.models.common.report import level_or_best, report

DECISIONS = ("order_quantity", "reorder_point")


def choose_quantity(
    items: Items, policy: Policy, problem: Problem, order_cost: str = "order_cost"
) -> Floats:
    """Return the policy's order quantities, with the best one wherever it gives none."""
    quantity = policy["order_quantity"]
    free = np.flatnonzero(np.isnan(quantity))
    quantity[free] = best_quantity(problem.take(free))
    reject_vanishing(items, quantity, order_cost, "a `min_order_quantity`")
    return quantity


def price(
    items: Items, policy: Policy, stock: Stock, quantity: Floats, cost_per_order: Floats
) -> Answer:
    # A rejected row has no quantity; any stand-in keeps NaN out of the searches.
    cycle = Cycle(stock, np.where(np.isnan(quantity), 1.0, quantity / stock.demand))
    level = level_or_best(cycle, policy["reorder_point"])
    decisions = {"order_quantity": quantity, "reorder_point": level}
    return decisions | report(items, cycle, level, cost_per_order)


def solve(items: Items, policy: Policy, stock: Stock) -> Answer:
    problem = Problem.of(items, stock, policy["reorder_point"])
    return price(items, policy, stock, choose_quantity(items, policy, problem), problem.order_cost)
