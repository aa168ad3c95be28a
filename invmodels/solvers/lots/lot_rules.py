"""When to receive how much, for needs that vary by period: the optimum, and three common rules.

Arrays have a row for each period and a column for each item.
"""

from dataclasses import dataclass

import numpy as np

from invmodels.core.arrays import Floats, Mask
from invmodels.core.lazy import lazy
from invmodels.core.order_steps import SLACK, round_up


@dataclass(frozen=True, eq=False)
class LotProblem:
    """`needed` is what must have been received by each period in all, already in whole packs.

    `setup` and `price` are those of an order that arrives in the period, and `setup` is infinite
    where none can. `holding` is for a unit left at the period's end.
    """

    needed: Floats
    setup: Floats
    price: Floats
    holding: Floats
    least: Floats
    pack: Floats

    @lazy
    def need(self) -> Floats:
        return np.diff(self.needed, axis=0, prepend=0.0)

    def cost(self, receipts: Floats) -> Floats:
        """Return each item's cost, less the holding that no schedule can avoid."""
        held = self.holding * (receipts.cumsum(axis=0) - self.needed)
        return (np.where(receipts > 0, self.setup, 0.0) + self.price * receipts + held).sum(axis=0)

    def receipts(self, targets: Floats, least: Floats | None = None) -> Floats:
        """Whenever stock would run out, receive up to the period's target, and at least `least`."""
        least = self.least if least is None else least
        receipts, received = np.zeros(self.needed.shape), np.zeros(len(least))
        for period, needed in enumerate(self.needed):
            lot = np.maximum(np.maximum(targets[period], needed) - received, least)
            receipts[period] = np.where(needed > received * (1 + SLACK), lot, 0.0)
            received += receipts[period]
        return receipts


def wagner_whitin(problem: LotProblem) -> tuple[Floats, Mask]:
    """Return the cheapest receipts, and the items for which a minimum order leaves that unproven.

    For those, the schedule is the best of several that respect the minimum, the rules' among them.
    """
    best = _cheapest_lots(problem, np.zeros(len(problem.least)))
    small = np.any((best > 0) & (best < problem.least * (1 - SLACK)), axis=0)
    if not small.any():
        return best, small
    lots = (best, _cheapest_lots(problem, problem.least))
    rivals = [problem.receipts(each.cumsum(axis=0)) for each in lots]
    rivals += [rule(problem) for rule in RULES.values()]
    cheapest = np.argmin([problem.cost(each) for each in rivals], axis=0)
    return np.where(small, np.choose(cheapest, rivals), best), small


def _cheapest_lots(problem: LotProblem, least: Floats) -> Floats:
    """Cover whole periods with each lot. All lots but the last are at least `least`."""
    periods, items = problem.needed.shape
    before, everyone = np.vstack([np.zeros(items), problem.needed[:-1]]), np.arange(items)
    # A unit received in j and used in k costs price[j] + held[k] − held[j]; held[k] is unavoidable.
    held = problem.holding.cumsum(axis=0) - problem.holding
    unit, to_end = problem.price - held, problem.holding.sum(axis=0)
    cheapest, start = np.zeros((periods + 1, items)), np.empty((periods, items), np.intp)
    for last in range(periods):
        lot, upto = problem.needed[last] - before[: last + 1], slice(last + 1)
        cost = cheapest[upto] + problem.setup[upto] + unit[upto] * lot
        if least.any():
            spare = (least * (1 - SLACK) - lot).clip(min=0)
            final = problem.needed[last] == problem.needed[-1]
            cost += np.where(final | (spare == 0), spare * (unit[upto] + to_end), np.inf)
        latest = last - cost[::-1].argmin(axis=0)  # of equal costs, hold the least stock
        idle = problem.need[last] == 0
        start[last] = np.where(idle, last, latest)
        cheapest[last + 1] = np.where(idle, cheapest[last], cost[latest, everyone])

    receipts, end = np.zeros((periods, items)), np.full(items, periods - 1)
    while len(left := np.flatnonzero(end >= 0)):
        first = start[end[left], left]
        receipts[first, left] = problem.needed[end[left], left] - before[first, left]
        end[left] = first - 1
    return receipts


def lot_for_lot(problem: LotProblem) -> Floats:
    return problem.receipts(problem.needed)


def fixed_eoq(problem: LotProblem) -> Floats:
    """Order the economic quantity of the mean need and costs, or the period's need if larger."""
    possible = np.isfinite(problem.setup)
    count = possible.sum(axis=0).clip(min=1)
    setup = np.where(possible, problem.setup, 0.0).sum(axis=0) / count
    holding = problem.holding.mean(axis=0).clip(min=1e-300)
    total = problem.needed[-1]
    with np.errstate(over="ignore"):
        economic = np.minimum(np.sqrt(2 * setup * total / count / holding), total)
    return problem.receipts(
        problem.needed, np.maximum(round_up(economic, problem.pack), problem.least)
    )


def silver_meal(problem: LotProblem) -> Floats:
    """Extend each lot for as long as that does not raise its cost per period."""
    lots, everyone = np.zeros(problem.need.shape), np.arange(len(problem.least))
    start = np.full(len(everyone), -1)
    cost, carrying = np.zeros((2, len(everyone)))
    for period, need in enumerate(problem.need):
        extra = carrying * need
        new = (need > 0) & ((start < 0) | (extra * (period - start) > cost))
        start = np.where(new, period, start)
        cost = np.where(new, problem.setup[period], cost + extra)
        carrying = np.where(new, 0.0, carrying) + problem.holding[period]
        lots[start, everyone] += need
    return problem.receipts(lots.cumsum(axis=0))


RULES = {"lot_for_lot": lot_for_lot, "fixed_eoq": fixed_eoq, "silver_meal": silver_meal}
