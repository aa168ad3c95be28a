"""The best use of one budget when orders come in whole lots.

A price θ on money leaves some of the budget unspent, since lots come in steps. Against that plan,
any other costs Σ regret + θ·(money it leaves unspent), where an item's regret is the rise in its
priced cost. Regrets are never negative, so only small ones can be part of a better plan, and
dynamic programming tries their combinations.

Under a negative safety floor, or exact lost sales, an item's cost is not convex. Its quantity can
then jump as θ rises, and leave money unspent too. Such an item is moved in small steps, as though
they were its lots.
"""

from collections.abc import Callable

import numpy as np
import pandas as pd

from invmodels.core.arrays import Floats, Ints, Mask, run_starts, runs
from invmodels.core.minima import in_blocks
from invmodels.solvers.budget.multiplier import ROUNDING, Purchases, fit_budgets

# The search is exact until one of these limits is reached.
_MOST_TRIALS = 20_000
_MOST_ITEMS = 80
_MOST_PLANS = 3000
_FINE = 0.02  # a lot worth less than this share of the largest is fine enough to count as loose
_STEPS = 128  # into which unspent money is cut, for the items that jump
_NEAR_ENOUGH = 1e-6  # to the least cost that any plan could have


def use_up_budgets(
    purchases: Purchases, quantity: Floats, multiplier: Floats, group: Ints, budget: Floats
) -> tuple[Floats, Floats]:
    """Improve the plans that θ gave, in each group whose quantities move in steps or jumps."""
    quantity, multiplier = quantity.copy(), multiplier.copy()
    jumps = (purchases.problem.lot > 0) | purchases.problem.may_jump
    for code, rows in binding_groups(group, jumps & (purchases.unit_cost > 0), multiplier):
        quantity[rows], multiplier[code] = _use_up_budget(
            purchases.take(rows), quantity[rows], multiplier[code], budget[code]
        )
    return quantity, multiplier


def binding_groups(group: Ints, marked: Mask, multiplier: Floats) -> list[tuple[int, Ints]]:
    """Return the code and the rows of each group that has a marked item and a binding budget."""
    wanted = (np.bincount(group, marked, len(multiplier)) > 0) & (multiplier > 0)
    codes = np.flatnonzero(wanted & np.isfinite(multiplier))
    members = pd.Series(group).groupby(group).indices if len(codes) else {}
    return [(int(code), members[code]) for code in codes]


def _use_up_budget(
    purchases: Purchases, quantity: Floats, multiplier: float, budget: float
) -> tuple[Floats, float]:
    """Improve the plan that θ gave for one group, and return it with the group's θ."""
    problem, cost = purchases.problem, purchases.unit_cost
    worth = problem.lot * cost

    def total(plan: Floats) -> float:
        if cost @ plan > budget * (1 + 2 * ROUNDING):
            return np.inf
        return in_blocks(problem.cost, np.arange(len(plan)), plan / problem.stock.demand).sum()

    unspent = budget - float(cost @ quantity)
    # Room for one large lot can take more small ones than the caps allow, so try those loose.
    coarse = np.where(worth > _FINE * worth.max(), problem.lot, 0.0)
    trials = [np.where(cost > 0, problem.lot, 0.0)] if worth.any() else []
    if worth[coarse == 0].any():
        trials.append(coarse)
    jumps = problem.may_jump & (problem.lot == 0) & (cost > 0)
    if jumps.any() and unspent > _NEAR_ENOUGH * budget:
        trials.append(np.where(jumps, unspent / _STEPS / cost, coarse))

    best, least = (quantity, multiplier), total(quantity)
    bound = least - multiplier * unspent
    for step in trials:
        plan = _exchange(purchases, quantity, multiplier, budget, step)
        if (found := total(plan[0])) <= least:
            best, least = plan, found
        if least - bound <= _NEAR_ENOUGH * abs(bound):
            break
    return best


def _exchange(
    purchases: Purchases, quantity: Floats, multiplier: float, budget: float, step: Floats
) -> tuple[Floats, float]:
    """Move items by whole steps, and let those with no step take up the money that is left."""
    cost = purchases.unit_cost
    packed, loose = np.flatnonzero(step), np.flatnonzero((step == 0) & (cost > 0))
    unspent = budget * (1 + ROUNDING) - float(cost @ quantity)
    waste = _cost_of_unspent(purchases.take(loose), quantity[loose], multiplier)
    gap = float(waste(np.array([unspent]))[0])

    item, change, regret = _alternatives(
        purchases.take(packed), quantity[packed], step[packed], multiplier, gap
    )
    chosen = _best_combination(item, change * cost[packed[item]], regret, unspent, waste)
    quantity = quantity.copy()
    quantity[packed[item[chosen]]] += change[chosen]
    if len(loose):
        rest, left = purchases.take(loose), budget - float(cost[packed] @ quantity[packed])
        quantity[loose], refitted = fit_budgets(
            rest, rest.quantity(0.0), np.zeros(len(loose), np.intp), np.array([left])
        )
        # The next unit of money goes to the loose items, if they have a use for it.
        multiplier = float(refitted[0]) or multiplier
        if 0 < refitted[0] < np.inf and rest.problem.lot.any():
            quantity[loose], multiplier = _use_up_budget(rest, quantity[loose], multiplier, left)
    return quantity, multiplier


def _cost_of_unspent(
    loose: Purchases, quantity: Floats, multiplier: float
) -> Callable[[Floats], Floats]:
    """Return what leaving money over costs, once the items without lots have taken it up."""
    count = len(quantity)
    if not count:
        return lambda money: np.where(money >= 0, multiplier * money, np.inf)
    from scipy.interpolate import CubicHermiteSpline

    reach = np.geomspace(0.01, 12, 40 if count <= 500 else 8)
    prices = multiplier * np.concatenate((np.exp(reach[::-1]), [1.0], np.exp(-reach), [0.0]))
    trial, rows = runs(np.full(len(prices), count))
    tried = loose.take(rows).quantity(prices[trial])
    regrets = _regret(loose, quantity, multiplier, rows, tried)
    taken = np.bincount(trial, loose.unit_cost[rows] * (tried - quantity[rows]))
    taken, first = np.unique(taken, return_index=True)
    regret = np.bincount(trial, regrets)[first]

    def cost(money: Floats) -> Floats:
        within = money.clip(taken[0], taken[-1])
        curve = regret[0] if spline is None else spline(within).clip(0, regret.max())
        return np.where(money >= taken[0], curve + multiplier * (money - within), np.inf)

    slopes = multiplier - prices[first]
    spline = CubicHermiteSpline(taken, regret, slopes) if len(taken) > 1 else None
    return cost


def _regret(
    purchases: Purchases, quantity: Floats, multiplier: float, rows: Ints, other: Floats
) -> Floats:
    problem = purchases.priced(multiplier)
    demand = problem.stock.demand
    now = in_blocks(problem.cost, np.arange(len(quantity)), quantity / demand)
    return (in_blocks(problem.cost, rows, other / demand[rows]) - now[rows]).clip(0, 1e150)


def _alternatives(
    packed: Purchases, quantity: Floats, lot: Floats, multiplier: float, gap: float
) -> tuple[Ints, Floats, Floats]:
    """Return the item, change of quantity and regret of every move whose regret is under `gap`."""
    problem = packed.priced(multiplier)
    demand = problem.stock.demand
    now = in_blocks(problem.cost, np.arange(len(quantity)), quantity / demand)
    most = max(_MOST_TRIALS // (2 * max(len(quantity), 1)), 1)
    low, high = ((years * demand - quantity) / lot for years in problem.bracket(now + gap))
    down, up = np.ceil(low - 1e-6).clip(-most, 0), np.floor(high + 1e-6).clip(0, most)
    item, place = runs((up - down + 1).astype(np.intp))
    change = (down[item] + place) * lot[item]
    regret = _regret(packed, quantity, multiplier, item, quantity[item] + change)
    worthwhile = (regret < gap) & (change != 0)
    return item[worthwhile], change[worthwhile], regret[worthwhile]


def _best_combination(
    item: Ints, money: Floats, regret: Floats, unspent: float, waste: Callable[[Floats], Floats]
) -> Ints:
    """Choose at most one move for each item, to minimise regret plus the cost of what is left."""
    if not len(item):
        return item
    starts = run_starts(item)
    moves_of = np.split(np.arange(len(item)), starts[1:])
    promise = np.minimum.reduceat(regret / np.abs(money), starts)

    spent, lost = np.zeros(1), np.zeros(1)
    best, best_at = float(waste(np.array([unspent]))[0]), (-1, 0)
    trail: list[tuple[Ints, Ints]] = []  # for each plan of each step: its parent and its move
    for turn in np.argsort(promise, kind="stable")[:_MOST_ITEMS]:
        moves = moves_of[turn]
        moves = moves[np.argsort(regret[moves])][: 100 * _MOST_PLANS // len(spent)]
        moves = np.append(-1, moves[regret[moves] < best])
        spent = (spent[:, None] + np.append(0, money[moves[1:]])).ravel()
        lost = (lost[:, None] + np.append(0, regret[moves[1:]])).ravel()
        plans = np.flatnonzero(lost <= best)
        total = lost[plans] + waste(unspent - spent[plans])
        winner = plans[total.argmin()]
        # Of plans that spend the same, only the one with the least regret can matter.
        plans = plans[np.argsort(lost[plans], kind="stable")]
        plans = plans[~pd.Index(spent[plans]).duplicated()][:_MOST_PLANS]
        plans = np.append(winner, plans[plans != winner])
        if total.min() < best:
            best, best_at = float(total.min()), (len(trail), 0)
        trail.append((plans // len(moves), moves[plans % len(moves)]))
        spent, lost = spent[plans], lost[plans]

    chosen, (step, plan) = [], best_at
    for parents, made in reversed(trail[: step + 1]):
        chosen.append(made[plan])
        plan = parents[plan]
    return np.array([move for move in chosen if move >= 0], dtype=np.intp)
