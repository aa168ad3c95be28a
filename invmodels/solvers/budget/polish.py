"""A last look at each order of a budget, at its full cost.

The shared search passes over the steps of a whole level and the bends of exact lost sales. So an
item may still have a cheaper order, within the money that it has and what its group has left.
"""

import numpy as np
import pandas as pd

from invmodels.core.arrays import Floats, Ints
from invmodels.core.minima import in_blocks
from invmodels.solvers.budget.multiplier import ROUNDING, Purchases
from invmodels.solvers.cycle.best_cycle import best_quantity, in_lots, search_between

_ROUNDS = 4  # a smaller order frees money, which another item may use in the next round
_WORTHWHILE = 1e-5  # of an item's cost


def polish_orders(purchases: Purchases, quantity: Floats, group: Ints, spare: Floats) -> Floats:
    """Move orders to cheaper ones, the largest savings first, while each group's money lasts."""
    problem, quantity, spare = purchases.problem, quantity.copy(), spare.clip(min=0)
    ideal, rows = best_quantity(problem), np.arange(len(quantity))
    for _ in range(_ROUNDS):
        part, among = purchases.take(rows), group[rows]
        spent, now = part.spend(quantity[rows]), _cost(part, quantity[rows])
        money, better = (spent + spare[among]) * (1 + ROUNDING), ideal[rows]
        if len(over := np.flatnonzero(part.spend(better) > money)):
            better[over] = _best_within(part.take(over), money[over], now[over])
        saving, extra = now - _cost(part, better), part.spend(better) - spent
        moves = np.flatnonzero(saving > _WORTHWHILE * np.abs(now))
        moves = moves[np.lexsort((-saving[moves], extra[moves] > 0))]
        needed = pd.Series(extra[moves]).groupby(among[moves]).cumsum().to_numpy()
        moves = moves[needed <= (money - spent)[moves]]
        quantity[rows[moves]] = better[moves]
        spare = spare - np.bincount(among[moves], extra[moves], len(spare))
        rows = rows[np.isin(among, among[moves]) & (quantity[rows] != ideal[rows])]
        if not len(rows):
            break
    return quantity


def _cost(purchases: Purchases, quantity: Floats) -> Floats:
    problem = purchases.problem
    return in_blocks(problem.cost, np.arange(len(quantity)), quantity / problem.stock.demand)


def _best_within(purchases: Purchases, money: Floats, ceiling: Floats) -> Floats:
    problem = purchases.problem
    demand, offset = problem.stock.demand, problem.lower_bound()[1]

    def cost(rows: Ints, years: Floats) -> Floats:
        fits = purchases.take(rows).spend(years * demand[rows]) <= money[rows]
        return np.where(fits, problem.cost(rows, years) - offset[rows], np.inf)

    low, high = problem.bracket(ceiling)
    high = np.clip(money / purchases.unit_cost / demand, low, high)
    return in_lots(problem, search_between(problem, cost, low, high) * demand)
