"""Many independent runs of each item, added up; and the means that they estimate."""

from dataclasses import dataclass, fields

import numpy as np

from invmodels.core.arrays import Floats
from invmodels.simulation.runs import Runs
from invmodels.simulation.stock_ledger import INSTANT
from invmodels.simulation.system import System

CONFIDENCE = 0.95
# Runs moved on together: enough to spread numpy's overhead, few enough to stay in cache.
_BATCH = 8192


@dataclass(frozen=True, eq=False)
class RunTotals:
    """Totals after the warm-up, items by runs.

    A cycle lasts from one delivery to the next. Each lot counts as an order, even when a lump of
    demand calls for several at once; `calls` counts those occasions.
    """

    days: Floats
    demand: Floats
    short: Floats
    held: Floats  # unit-days on hand
    waiting: Floats  # unit-days on backorder
    orders: Floats
    calls: Floats
    undershoot: Floats
    overtakes: Floats
    cycles: Floats
    stockouts: Floats


def ratio(top: Floats, bottom: Floats) -> tuple[Floats, Floats]:
    """Return each item's total `top` over total `bottom`, and its confidence interval's margin.

    Cycles within a run depend on one another, so only whole runs count as observations.
    """
    from scipy.special import stdtrit

    runs = top.shape[1]
    size = np.where(bottom.any(axis=1), bottom.mean(axis=1), np.nan)
    mean = top.mean(axis=1) / size
    error = (top - mean[:, None] * bottom).std(axis=1, ddof=1) / np.sqrt(runs) / size
    return mean, stdtrit(runs - 1, (1 + CONFIDENCE) / 2) * error


def tally(system: System, runs: int, cycles: int, seed: int) -> RunTotals:
    """Run each item `runs` times for at least `cycles` order cycles after its warm-up."""
    cycle = system.cycle_days
    # Long enough, too, for the pipeline to turn over and for the rare large lumps to come.
    lumps = np.minimum(system.daily_variance / system.daily_demand**2 / cycle, 100)
    days = cycle * np.ceil(np.maximum(cycles, np.maximum(system.longest_wait / cycle, lumps)))
    # A batch lasts as long as its longest run, so like goes with like.
    order = np.argsort((system.warm_up_days + days) / cycle, kind="stable")
    items = np.repeat(order, runs)
    rng = np.random.Generator(np.random.SFC64(seed))  # numpy's quickest; draws take half the time
    totals = np.empty((len(fields(RunTotals)), len(items)))
    for start in range(0, len(items), _BATCH):
        rows = items[start : start + _BATCH]
        batch = Runs(system.take(rows), rng)
        _count_until(batch, batch.system.warm_up_days)
        counted = _count_until(batch, batch.system.warm_up_days + days[rows])
        totals[:, start : start + _BATCH] = list(vars(counted).values())
    return RunTotals(*totals.reshape(len(totals), len(system), runs)[:, np.argsort(order)])


def _count_until(runs: Runs, end: Floats) -> RunTotals:
    system, stock, start = runs.system, runs.stock, runs.clock
    demand, short, held, waiting = np.zeros((4, len(system)))
    ordered, calls, undershoot, cycles, stockouts = np.zeros((5, len(system)))
    overtakes, last = stock.pipeline.overtakes.copy(), end - INSTANT
    while (open_ := runs.clock < last).any():
        below = system.level - stock.position
        quantity = runs.order(open_).quantity
        called = quantity > runs.negligible
        ordered += quantity
        calls += called
        undershoot += called * below

        delivered, ran_out = runs.receive(open_)
        cycles += delivered
        stockouts += ran_out

        interval = runs.advance(end)
        demand += interval.demand
        short += interval.short
        held += interval.held
        waiting += interval.waiting
    by_lot = system.lot > 0
    return RunTotals(
        days=end - start,
        demand=demand,
        short=short,
        held=held,
        waiting=waiting,
        orders=np.where(by_lot, ordered / np.where(by_lot, system.lot, 1.0), calls),
        calls=calls,
        undershoot=undershoot,
        overtakes=stock.pipeline.overtakes - overtakes,
        cycles=cycles,
        stockouts=stockouts,
    )
