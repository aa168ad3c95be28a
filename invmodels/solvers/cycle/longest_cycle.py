"""A quick search for slow items on a schedule that have a service target and no shortage cost.

At a fixed whole level, their textbook cost only falls as the review period grows. So the best
period is the longest that some level allows, and the search can be over levels, where the cost has
no steps.
"""

import numpy as np

from invmodels.core.arrays import Floats, Ints, Mask
from invmodels.core.minima import minimize_whole
from invmodels.core.search import secant_root
from invmodels.core.stock_cost import StockPoint
from invmodels.solvers.cycle.cycle_cost import CycleCost

_INSIDE = 1 - 1e-8  # keeps the period on the allowed side of its root


def suits(problem: CycleCost) -> Mask:
    stock = problem.stock
    return (
        (stock.periodic and not stock.exact and problem.vendor is None)
        & stock.discrete
        & ~stock.lost
        & (problem.lot == 0)
        & (stock.shortage == 0)
        & (stock.floor_factor >= 0)
        & (problem.order_cost > 0)
        & np.isnan(problem.given_level)
    )


def best_cycle(problem: CycleCost) -> Floats:
    stock, every = problem.stock, np.arange(len(problem))
    low, high = problem.bracket(problem.cost(every, problem.first_guess()))
    lowest, highest = (problem.cycle(years).best_level() for years in (low, high))
    # The search wants a count that grows about as the period does.
    first = np.ceil(stock.demand * low)

    def longest(rows: Ints, count: Floats) -> tuple[Floats, Floats]:
        above = count - first[rows]
        guess = low[rows] + (above + 0.5) * ((high - low) / (highest - lowest + 1))[rows]
        level = lowest[rows] + above
        return level, _longest_allowed(stock.take(rows), level, guess, low[rows])

    def cost(rows: Ints, count: Floats) -> Floats:
        level, years = longest(rows, count)
        held = level + 1 - stock.demand[rows] * (stock.lead_time[rows] + years / 2)
        return problem.order_cost[rows] / years + stock.holding[rows] * held

    smooth = np.zeros(len(every), bool)
    return longest(every, minimize_whole(cost, first, first + highest - lowest, stepped=smooth))[1]


def _longest_allowed(stock: StockPoint, level: Floats, guess: Floats, low: Floats) -> Floats:
    """Return the longest period at which a level meets the targets and is not below the floor."""
    waiting = stock.demand_over(stock.lead_time).loss(level)

    def excess(rows: Ints, years: Floats) -> Floats:
        part, y = stock.take(rows), level[rows]
        demand = part.demand_over(part.lead_time + years)
        tail, loss = demand.shortage(y)
        unserved = (loss - waiting[rows]) / (part.demand * years)
        ratios = (
            (part.fill_target > 0) * unserved / (1 - part.fill_target),
            (part.cycle_target > 0) * tail / (1 - part.cycle_target),
            # The high power keeps the floor out of the way until it nearly binds.
            ((demand.mean + part.floor_factor * demand.sd) / (y + 1)) ** 16,
        )
        return np.log(np.maximum.reduce(ratios))

    return np.maximum(secant_root(excess, guess, low, slope=4 / guess) * _INSIDE, low)
