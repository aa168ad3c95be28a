"""A search by level, for items on a schedule whose demand is in whole units.

Their least cost has a step or a kink wherever the best level changes. But at any one level the cost
is smooth in the review period, with one minimum up to the longest period that the level allows.
"""

import numpy as np

from invmodels.core.arrays import Floats, Ints, Mask, least_in_runs
from invmodels.core.minima import descend, scan
from invmodels.core.search import secant_root
from invmodels.solvers.cycle.cycle_cost import CycleCost

_INSIDE = 5e-8  # of a limit, so that rounding error never takes a period past it
_STEEPLY = 16  # this power of a ratio keeps a limit out of the way until it nearly binds
_STRIDE, _TOLERANCE = 0.01, 3e-5  # in the log of a level's period


def suits(problem: CycleCost) -> Mask:
    stock = problem.stock
    return (
        (stock.periodic and problem.vendor is None)
        & stock.discrete
        & problem.stepped
        & ~stock.lost
        & (problem.lot == 0)
        & (stock.pack == 0)
        & (stock.exact | (stock.floor_factor >= 0))
        & (problem.order_cost > 0)
        & np.isnan(problem.given_level)
    )


def best_cycle(problem: CycleCost) -> Floats:
    """Scan the period coarsely, and then go from level to level below each minimum found."""
    low, high = problem.bracket(problem.cost(np.arange(len(problem)), problem.first_guess()))
    # Reviews that mostly find nothing differ little, so they get few points of the scan.
    shift, offset = problem.most_undershoot / problem.stock.demand, problem.lower_bound()[1]
    item, shifted = scan(
        lambda rows, x: problem.cost(rows, np.maximum(x - shift[rows], low[rows])) - offset[rows],
        low + shift,
        high + shift,
    )
    part, low, high = problem.take(item), low[item], high[item]
    years, demand = np.maximum(shifted - shift[item], low), part.stock.demand
    level, least = part.cycle(years).best_level(), np.full(len(item), np.inf)

    def cost(rows: Ints, tried: Floats) -> Floats:
        guess = np.maximum(years[rows] + (tried - level[rows]) / demand[rows], low[rows])
        found, value = _best_period(part.take(rows), tried, guess, low[rows], high[rows])
        better = value < least[rows]
        for kept, new in ((years, found), (level, tried), (least, value)):
            kept[rows[better]] = new[better]
        return value

    unbounded = np.full(len(item), np.inf)
    descend(cost, level, -unbounded, unbounded, stride=np.ceil(_STRIDE * demand * years))
    return years[least_in_runs(item, least)]


def _best_period(
    problem: CycleCost, level: Floats, guess: Floats, low: Floats, high: Floats
) -> tuple[Floats, Floats]:
    """Return each level's best period and its cost, which is infinite if no period is allowed."""

    def excess(rows: Ints, years: Floats) -> Floats:
        cycle, y = problem.take(rows).cycle(years), level[rows]
        stock, demand = cycle.stock, cycle.protection
        above_floor = y + 1 - demand.mean - stock.floor_factor * demand.sd
        logs = [np.log(years / high[rows]), -above_floor / (np.abs(y) + 1)]
        logs = [_STEEPLY * np.nan_to_num(log, nan=-1.0) for log in logs]
        for target, service in (
            (stock.fill_target, cycle.fill_rate),
            (stock.cycle_target, cycle.cycle_service),
        ):
            if target.any():
                logs.append(np.log((target > 0) * (1 - service(y)) / (1 - target)))
        return np.maximum.reduce(logs) + _INSIDE

    longest = secant_root(excess, guess, low, slope=4 / guess)
    # With no cost of shortage, a longer period only saves.
    costly = (problem.stock.shortage > 0) | (problem.stock.backorder_cost > 0)
    log, cost = descend(
        lambda rows, log: problem.take(rows).cycle(longest[rows] * np.exp(log)).cost(level[rows]),
        np.log(guess / longest),
        np.log(low / longest) * costly,
        np.zeros(len(level)),
        stride=np.full(len(level), _STRIDE),
        tolerance=np.full(len(level), _TOLERANCE),
        smooth=True,
    )
    return np.maximum(longest * np.exp(log), low), np.where(longest > low, cost, np.inf)
