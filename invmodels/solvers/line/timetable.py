"""The economic lot scheduling problem: a cheap timetable that one line can run.

Item i runs once in k_i base cycles, k_i a power of two. Within a base cycle the most frequent items
go first. Whatever precedes an item is then the same at each of its turns, so its runs are evenly
spaced, and it costs A/(k·T) + h·D·(1 − D/P)·k·T/2.
"""

from typing import NamedTuple

import numpy as np

from invmodels.core.arrays import Floats, Ints, ratio
from invmodels.core.distributions import Demand
from invmodels.solvers.line import parameters
from invmodels.solvers.line.products import Products, Timetable

_SLACK = 1e-9
_FACTORS = np.linspace(-1, 5, 49)[:, None]


class _Pattern(NamedTuple):
    multiple: Ints
    phase: Ints  # the first base cycle in which each item runs
    shortest: float  # the shortest base cycle that holds its runs; infinite if none does
    base: float
    cost: float


def best_timetable(products: Products, *, whole_days: bool) -> Timetable:
    """The runs alone must leave the line some time. One common cycle then always fits."""
    pattern = _search(products)
    base = pattern.base if products.is_certain else _base_with_safety_stock(products, pattern)
    if whole_days:
        down, up = np.floor(base + _SLACK), np.ceil(base - _SLACK)
        fits = products.is_certain and down >= pattern.shortest - _SLACK
        base = down if fits and base**2 < down * up else up
    return _lay_out(products, pattern, base)


def timetable_for(products: Products, intervals: Floats) -> Timetable | None:
    """Return the timetable with these days between runs, or None if they do not make one."""
    base = intervals.min()
    multiple = 2 ** np.rint(np.log2(intervals / base)).clip(max=30).astype(np.intp)
    if multiple.max() > parameters.MOST_MULTIPLE or not np.allclose(
        multiple * base, intervals, 0.01
    ):
        return None
    pattern = _pack(products, multiple)
    setups, loads = _per_base_cycle(products, multiple, pattern.phase)
    return (
        _lay_out(products, pattern, base) if (setups / base + loads).max() <= 1 + _SLACK else None
    )


def _carrying(products: Products) -> Floats:
    """Return the daily holding cost for each day between runs."""
    return products.holding * products.demand * (1 - products.load) / 2


def _cheapest_base(products: Products, multiple: Ints, shortest: float) -> tuple[float, float]:
    """Return the best base cycle from `shortest` up, and its daily cost."""
    setups, carrying = (products.setup_cost / multiple).sum(), _carrying(products) @ multiple
    base = max(np.sqrt(setups / carrying), shortest)
    return base, setups / base + carrying * base


def _bound(products: Products, multiple: Ints) -> float:
    """Return the shortest base cycle, if the work could be spread evenly over all of them."""
    return max(
        (products.setup / multiple).sum() / (1 - products.load.sum()),
        (products.least / products.demand / multiple).max(),
        parameters.SHORTEST_BASE_DAYS,
    )


def _per_base_cycle(products: Products, multiple: Ints, phase: Ints) -> tuple[Floats, Floats]:
    """Return each base cycle's days of set-ups, and the share of it that its runs take."""
    runs_in = np.arange(multiple.max())[:, None] % multiple == phase
    return runs_in @ products.setup, runs_in @ (products.load * multiple)


def _pack(products: Products, multiple: Ints) -> _Pattern:
    """Give the longest run the emptiest base cycles, and so on; then place each once more."""
    bound = _bound(products, multiple)
    days = products.setup + products.load * multiple * _cheapest_base(products, multiple, bound)[0]
    busy, phase = np.zeros(multiple.max()), np.zeros(len(products), np.intp)
    order = [item for item in np.argsort(-days, kind="stable") if multiple[item] > 1]
    for again in (False, True):
        for item in order:
            by_phase = busy.reshape(-1, multiple[item])
            if again:
                by_phase[:, phase[item]] -= days[item]
            phase[item] = by_phase.max(axis=0).argmin()
            by_phase[:, phase[item]] += days[item]
    setups, loads = _per_base_cycle(products, multiple, phase)
    shortest = max(ratio(setups, 1 - loads, np.inf).max(), bound)
    return _Pattern(multiple, phase, shortest, *_cheapest_base(products, multiple, shortest))


def _ideal_intervals(products: Products) -> Floats:
    """Return each item's best interval, with a price on set-up time that makes it all fit."""
    least = np.maximum(products.least / products.demand, parameters.SHORTEST_BASE_DAYS)
    price = np.append(0, np.geomspace(1e-9, 1e9, 400))[:, None] * _carrying(products).sum()
    intervals = np.sqrt((products.setup_cost + price * products.setup) / _carrying(products))
    intervals = np.maximum(intervals, least)
    fits = (products.setup / intervals).sum(axis=1) <= 1 - products.load.sum()
    return intervals[fits.argmax() if fits.any() else -1]


def _search(products: Products) -> _Pattern:
    """Round the ideal intervals to many base cycles; then halve or double one item at a time."""
    count, ideal = len(products), _ideal_intervals(products)
    tried: dict[bytes, _Pattern] = {}
    most_tries = max(parameters.PLACEMENTS // count, 40)

    def estimate(multiple: Ints) -> float:
        return _cheapest_base(products, multiple, _bound(products, multiple))[1]

    def better(best: _Pattern, options: list[Ints], tries: int) -> _Pattern:
        options = [option // option.min() for option in options]
        for least, at in sorted((estimate(option), at) for at, option in enumerate(options)):
            if least >= best.cost * (1 - _SLACK) or len(tried) >= tries:
                break
            if (key := options[at].tobytes()) not in tried:
                tried[key] = _pack(products, options[at])
            best = min(best, tried[key], key=lambda pattern: pattern.cost)
        return best

    common, starts = _pack(products, np.ones(count, np.intp)), []
    # A run must fit in one base cycle, beside the items that run in all of them.
    for share in (0.95, 0.6, 0.35, 0.2):
        most = np.floor(np.log2((share / products.load).clip(1, parameters.MOST_MULTIPLE)))
        powers = np.log2(ideal / np.geomspace(ideal.min() / 2, ideal.max(), 64)[:, None])
        options = np.unique(2 ** np.rint(powers).clip(0, most).astype(np.intp), axis=0)
        starts.append(better(common, list(options), len(tried) + most_tries // 6))

    found = []
    for best in sorted(starts, key=lambda pattern: pattern.cost):
        last = None
        while best is not last and len(tried) < most_tries:
            last, twice = best, 2 * best.multiple
            steps = np.eye(count, dtype=np.intp)[np.argsort(-_carrying(products) * twice)[:200]]
            moves = [*(twice - steps * best.multiple), *(twice + steps * twice)]
            moves = [move for move in moves if move.max() <= parameters.MOST_MULTIPLE * move.min()]
            best = better(best, moves, most_tries)
        found.append(best)
    return min(found, key=lambda pattern: pattern.cost)


def _base_with_safety_stock(products: Products, pattern: _Pattern) -> float:
    """Shorter cycles need less safety stock, until the line has too little time to catch up.

    Demand is taken as normal here, and the line's lateness as Kingman's bound.
    """
    spare = 1 - products.load.sum()
    setups = (products.setup / pattern.multiple).sum()
    shortest = max(pattern.shortest, setups / spare / (1 - parameters.LEAST_IDLE_SHARE))
    bases = np.maximum(pattern.base, shortest) * 2 ** np.linspace(-2, 3, 61)
    bases = np.unique(bases.clip(min=shortest))
    tail, loss = Demand(0 * _FACTORS[:, 0], 1 + 0 * _FACTORS[:, 0]).shortage(_FACTORS[:, 0])
    tail, loss, costs = tail[:, None], loss[:, None], []
    for base in bases:
        days = base * pattern.multiple
        late = (products.variance / products.output**2).sum() / (2 * (spare - setups / base))
        wander = products.demand**2 * (late**2 + products.lead_sd**2)
        sd = np.sqrt(products.variance * (days + products.lead) + wander)
        short = sd * loss / days
        allowed = (
            (products.floor_factor <= _FACTORS)
            & (short <= (1 - products.fill_target) * products.demand)
            & (tail <= 1 - products.cycle_target)
        ) | (_FACTORS[-1] == _FACTORS)
        safety = products.holding * sd * _FACTORS + products.shortage * short
        safety += products.waiting * short * sd * loss / products.demand
        cycles = products.setup_cost / days + _carrying(products) * days
        costs.append((cycles + np.where(allowed, safety, np.inf).min(axis=0)).sum())
    near_best = bases[np.array(costs) <= min(costs) + parameters.WORTH_MOVING * abs(min(costs))]
    return float(near_best[np.abs(np.log(near_best / pattern.base)).argmin()])


def _lay_out(products: Products, pattern: _Pattern, base: float) -> Timetable:
    """Share the idle time out after each run, where it lets a long run end before the next."""
    multiple, phase = pattern.multiple, pattern.phase
    setups, loads = _per_base_cycle(products, multiple, phase)
    days = (products.setup + products.load * multiple * base) / (setups / base + loads).max()
    used, start = np.zeros(multiple.max()), np.zeros(len(products))
    for item in np.argsort(multiple, kind="stable"):
        start[item] = phase[item] * base + used[phase[item]]
        used[phase[item] :: multiple[item]] += days[item]
    return Timetable(start, multiple.astype(float) * base)
