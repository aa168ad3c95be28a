"""The cycle at which each item, on its own, costs least."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np
from scipy import special

from invmodels.core.arrays import Floats, Ints, Mask, blocks, least_in_runs
from invmodels.core.distributions import NORMAL, normal_density
from invmodels.core.items import Items
from invmodels.core.minima import descend, in_blocks, minimize, minimize_whole
from invmodels.core.search import Function, newton_root
from invmodels.solvers.cycle import whole_levels
from invmodels.solvers.cycle.cycle_cost import VANISHING, CycleCost

# Items at a time. A scan keeps hundreds of points for each, and the other searches only a few.
_BLOCK, _BLOCK_TO_SCAN = 16_384, 8192
_MOST_LOTS = 1e12  # with more lots than this in an order, rounding to one changes no cost
_STRIDE = 0.08  # of a guess at the cycle: about twice its usual error


def best_cycle(problem: CycleCost) -> Floats:
    """Return each item's best years between orders; NaN where ever smaller orders cost less."""
    stock, discounts = problem.stock, problem.discounts
    if discounts and discounts.breaks.has_breaks.any():
        rows, _, years, cost = best_in_each_tier(problem)
        return years[least_in_runs(rows, cost)]
    convex = (
        (stock.family == NORMAL)
        & ~problem.stepped
        & (stock.protected_share == 0)
        & (stock.fill_target == 0)
        & (stock.floor_factor >= 0)
        & (problem.order_cost > 0)
    )
    if stock.exact or problem.vendor:
        convex[:] = False
    elif discounts:
        convex &= discounts.breaks.surcharges[:, 0] == 0
    years = np.empty(len(problem))
    _solve_where(years, problem, convex, _by_newton)
    by_level, one_minimum = whole_levels.suits(problem), _has_one_minimum(problem)
    _solve_where(years, problem, by_level, whole_levels.best_cycle)
    _solve_where(years, problem, one_minimum, _by_descent)
    _solve_where(years, problem, ~(convex | by_level | one_minimum), _by_search)
    return years


def best_in_each_tier(problem: CycleCost) -> tuple[Ints, Ints, Floats, Floats]:
    """Return each item and price tier, with the best cycle on that tier's terms and its true cost.

    Prices only fall, so a tier's terms never flatter a larger order, and one of these is the best.
    """
    assert problem.discounts
    rows, tier = np.nonzero(np.isfinite(problem.discounts.breaks.starts))
    years = best_cycle(problem.take(rows).at_tier(tier))
    return rows, tier, years, in_blocks(problem.cost, rows, np.nan_to_num(years, nan=VANISHING))


def best_quantity(problem: CycleCost) -> Floats:
    """Return the best order quantity, exactly on its minimum or its lots where it has them."""
    return in_lots(problem, best_cycle(problem) * problem.stock.demand)


def in_lots(problem: CycleCost, quantity: Floats) -> Floats:
    """Remove the rounding error that a quantity gathers on its way through years."""
    if problem.lot.any():
        lots = np.rint(quantity / problem.lot)
        quantity = np.where(problem.lot > 0, lots * problem.lot, quantity)
    if problem.discounts:
        breaks = problem.discounts.breaks
        start = breaks.starts[np.arange(len(quantity)), breaks.tier(quantity)]
        quantity = np.where(quantity < start * (1 + 1e-12), start, quantity)
    return np.maximum(quantity, problem.least_quantity)


def reject_vanishing(items: Items, decision: Floats, cost: str, bound: str) -> None:
    items.reject(
        np.isnan(decision) & items.valid,
        f"`{cost}` is 0, so ever smaller orders would cost ever less: give a cost above 0, "
        f"or set {bound}.",
    )


def _solve_where(
    years: Floats, problem: CycleCost, where: Mask, solve: Callable[[CycleCost], Floats]
) -> None:
    rows = np.flatnonzero(where)
    for block in blocks(len(rows), _BLOCK_TO_SCAN if solve is _by_search else _BLOCK):
        # A slice selects without copying.
        chosen = block if len(rows) == len(years) else rows[block]
        years[chosen] = solve(problem.take(chosen))


def _by_newton(problem: CycleCost) -> Floats:
    """Solve Hadley and Whitin's t² = (A + π·n)/slope, whose one root is the minimum."""
    stock, order_cost = problem.stock, problem.order_cost
    slope = stock.holding * stock.cycle_stock_share * stock.demand / 2 + problem.charge
    risk = stock.shortage * stock.demand_over(stock.lead_time).sd
    least_z = stock.floor_factor
    if stock.cycle_target.any():
        least_z = np.maximum(least_z, special.ndtri(stock.cycle_target))
    most_tail = special.ndtr(-least_z)
    low = np.sqrt(order_cost / slope)
    years = np.sqrt((order_cost + risk * (normal_density(least_z) - least_z * most_tail)) / slope)

    # `years` is the answer wherever the level sits on its lower limit, and a bound elsewhere.
    held = stock.holding * years
    free = np.flatnonzero((held < most_tail * (stock.shortage + stock.lost * held)) & (risk > 0))
    terms = (stock.holding / stock.shortage, stock.lost, risk / slope, low**2)
    ratio, lost, weight, certain = (term[free] for term in terms)

    def excess(rows: Ints, t: Floats) -> tuple[Floats, Floats]:
        some = rows if len(rows) < len(free) else slice(None)
        odds = ratio[some] * t
        tail = odds / (1 + lost[some] * odds)
        z = -special.ndtri(tail)
        density = normal_density(z)
        implied = np.sqrt(certain[some] + weight[some] * (density - z * tail))
        growth = weight[some] * tail**2 * tail / (density * odds * t)  # a cube would be far slower
        return t - implied, 1 - growth / (2 * implied)

    # Start as though the expected shortage were 0.35 sd times the chance of one, as near z = 2.
    drift = 0.35 * weight * ratio / 2
    low, high = low[free], years[free]
    start = np.minimum(drift + np.sqrt(drift**2 + certain), high)
    # After one plain step, most roots need only one of the guarded steps, which cost twice as much.
    value, growth = excess(np.arange(len(free)), start)
    start = np.fmin(np.fmax(start - value / growth, low), high)
    # The last step's error is about its square, so this leaves ten figures.
    years[free] = newton_root(excess, start, low, high, low, tolerance=1e-5)
    years = np.maximum(years, problem.shortest)

    packed = np.flatnonzero(problem.lot)
    if len(packed):
        per_lot = problem.lot[packed] / stock.demand[packed]
        fewer = np.maximum(np.floor(years[packed] / per_lot) * per_lot, problem.shortest[packed])
        cheaper = problem.cost(packed, fewer + per_lot) < problem.cost(packed, fewer)
        years[packed] = fewer + cheaper * per_lot
    return years


def _has_one_minimum(problem: CycleCost) -> Mask:
    """Mark the exact (Q, r) costs that fall and then rise with Q (Zheng, 1992)."""
    stock = problem.stock
    if not stock.exact or problem.orders_vary or problem.vendor:
        return np.zeros(len(problem), bool)
    # Under a target, a whole level steps down as Q grows, and each step makes a minimum.
    uneven = (stock.fill_target > 0) | (problem.lot == 0) | (problem.lot % 1 > 0)
    return (
        ~((problem.whole_levels & uneven) | stock.lost)
        & (stock.cycle_target == 0)
        & (stock.lead_variance == 0)
        & (stock.cycle_stock_share == 1)
        & (problem.order_cost > 0)
        & np.isnan(problem.given_level)
        & (problem.discounts is None or problem.discounts.breaks.surcharges[:, 0] == 0)
    )


def _by_descent(problem: CycleCost) -> Floats:
    problem = replace(problem, miss=np.zeros(len(problem)))
    stock, certain = problem.stock, problem.first_guess()
    # Shortages lengthen the cycle by about the mean excess of demand over a high level.
    lump = stock.variance / stock.demand
    excess = (0.4 * np.sqrt(stock.variance * stock.lead_time) + 0.7 * lump) / stock.demand
    guess, per_lot = excess + np.hypot(excess, certain), problem.lot / stock.demand
    years, counted = np.empty(len(problem)), guess < per_lot * _MOST_LOTS
    if len(lots := np.flatnonzero(counted)):
        start = np.rint(guess[lots] / per_lot[lots])
        count, _ = descend(
            lambda rows, count: problem.cost(lots[rows], count * per_lot[lots[rows]]),
            start,
            np.rint(problem.shortest[lots] / per_lot[lots]),
            np.full(len(lots), np.inf),
            stride=np.ceil(_STRIDE * start).clip(min=1),
        )
        years[lots] = count * per_lot[lots]
    if len(loose := np.flatnonzero(~counted)):
        shortest = np.maximum(problem.shortest, 1e-3 * certain)[loose]
        log, _ = descend(
            lambda rows, log: problem.cost(loose[rows], shortest[rows] * np.exp(log)),
            np.log(guess[loose] / shortest),
            np.zeros(len(loose)),
            np.full(len(loose), np.inf),
            stride=np.full(len(loose), _STRIDE),
            tolerance=problem.tolerance[loose],
            smooth=stock.fill_target[loose] == 0,  # where a target meets the floor, there is a kink
        )
        years[loose] = shortest * np.exp(log)
    return years


def search_between(problem: CycleCost, cost: Function, low: Floats, high: Floats) -> Floats:
    """Return the allowed cycle, from `low` to about `high`, at which a positive cost is least."""
    per_lot = problem.lot / problem.stock.demand
    counted = high < per_lot * _MOST_LOTS
    years = np.empty(len(problem))
    if len(lots := np.flatnonzero(counted)):
        years[lots] = per_lot[lots] * minimize_whole(
            lambda rows, count: cost(lots[rows], count * per_lot[lots[rows]]),
            np.ceil(low[lots] / per_lot[lots] * (1 - 1e-12)),
            np.ceil(high[lots] / per_lot[lots]),
            stepped=problem.stepped[lots],
            beam=256 if problem.stock.exact else 4096,
        )
    if len(loose := np.flatnonzero(~counted)):
        years[loose] = minimize(
            lambda rows, x: cost(loose[rows], x),
            low[loose],
            high[loose],
            resolution=_resolution(problem)[loose],
            stepped=problem.stepped[loose],
            beam=np.full(len(loose), 64),
            tolerance=problem.tolerance[loose],
        )
    return years


def _by_search(problem: CycleCost) -> Floats:
    offset = problem.lower_bound()[1]
    low, high = problem.bracket(problem.cost(np.arange(len(problem)), problem.first_guess()))
    years = search_between(problem, lambda rows, x: problem.cost(rows, x) - offset[rows], low, high)
    unbounded = np.flatnonzero((problem.order_cost == 0) & (problem.shortest == 0))
    if len(unbounded):
        least = problem.cost(unbounded, years[unbounded])
        at_limit = problem.cost(unbounded, np.full(len(unbounded), VANISHING))
        # So near the limit, rounding error makes false minima in the exact cost.
        near_limit = years[unbounded] < 10 * VANISHING
        years[unbounded[near_limit | (at_limit <= least + 1e-7 * np.abs(least))]] = np.nan
    return years


def _resolution(problem: CycleCost) -> Floats:
    """Return a step in log t that is narrower than any local minimum of the cost."""
    stock = problem.stock
    # With backorders, the local minima of the exact cost lie far apart.
    smooth = stock.exact & ~stock.lost & (stock.pack == 0) & (problem.most_undershoot == 0)
    resolution = np.where(smooth & ~problem.stepped, 0.35, 0.045)
    if problem.vendor:
        resolution[:] = 0.012 if stock.exact else 0.002
    # A whole level steps up by one about every 1/D years, and each step makes a local minimum.
    unit_step = (0.2 / (problem.stock.demand * problem.first_guess())).clip(5e-4, 0.012)
    unit_step = np.where(problem.whole_levels | (not stock.exact), unit_step, 0.012)
    return np.where(problem.stepped, np.minimum(resolution, unit_step), resolution)
