"""Many independent runs of each item, added up; and the means that they estimate."""

from dataclasses import dataclass, fields
from typing import NamedTuple

import numpy as np

from invmodels.analysis.simulation.runs import Runs
from invmodels.analysis.simulation.stock import INSTANT
from invmodels.analysis.simulation.system import System
from invmodels.core.arrays import Floats

CONFIDENCE = 0.95
# Runs moved on together: enough to spread numpy's overhead, few enough to stay in cache.
_BATCH = 8192


@dataclass(frozen=True, eq=False)
class Tally:
    """Totals after the warm-up, items by runs.

    A cycle lasts from one delivery to the next. Each lot counts as an order, even when a lump of
    demand calls for several at once; `calls` counts those occasions.
    """

    days: Floats
    demand: Floats
    short: Floats
    held: Floats
    orders: Floats
    calls: Floats
    undershoot: Floats
    overtakes: Floats
    cycles: Floats
    stockouts: Floats


class Estimate(NamedTuple):
    """A mean for each item, and half the width of its confidence interval."""

    mean: Floats
    margin: Floats


def ratio(top: Floats, bottom: Floats) -> Estimate:
    """Estimate total `top` over total `bottom` from the spread between independent runs.

    Cycles within a run depend on one another, so only whole runs count as observations.
    """
    from scipy.special import stdtrit

    runs = top.shape[1]
    size = np.where(bottom.any(axis=1), bottom.mean(axis=1), np.nan)
    mean = top.mean(axis=1) / size
    error = (top - mean[:, None] * bottom).std(axis=1, ddof=1) / np.sqrt(runs) / size
    return Estimate(mean, stdtrit(runs - 1, (1 + CONFIDENCE) / 2) * error)


def tally(system: System, runs: int, cycles: int, seed: int) -> Tally:
    """Run each item `runs` times for at least `cycles` order cycles after its warm-up."""
    cycle = system.cycle_days
    # Long enough, too, for the pipeline to turn over and for the rare large lumps to come.
    lumps = np.minimum(system.daily_variance / system.daily_demand**2 / cycle, 100)
    days = cycle * np.ceil(np.maximum(cycles, np.maximum(system.longest_wait / cycle, lumps)))
    # A batch lasts as long as its longest run, so like goes with like.
    order = np.argsort((system.warm_up_days + days) / cycle, kind="stable")
    items = np.repeat(order, runs)
    rng = np.random.default_rng(seed)
    totals = np.empty((len(fields(Tally)), len(items)))
    for start in range(0, len(items), _BATCH):
        rows = items[start : start + _BATCH]
        batch = _run(system.take(rows), days[rows], rng)
        totals[:, start : start + _BATCH] = [getattr(batch, field.name) for field in fields(Tally)]
    return Tally(*totals.reshape(len(totals), len(system), runs)[:, np.argsort(order)])


def _run(system: System, days: Floats, rng: np.random.Generator) -> Tally:
    runs = Runs(system, rng)
    stock, start = runs.stock, system.warm_up_days
    end = start + days
    total = Tally(days, *np.zeros((len(fields(Tally)) - 1, len(system))))
    short_this_cycle = np.zeros(len(system))
    by_lot = system.lot > 0
    lot = np.where(by_lot, system.lot, 1.0)
    while (open_ := runs.clock < end - INSTANT).any():
        scored = open_ & (runs.clock >= start - INSTANT)

        points, quantity, _, undershoot = runs.order(open_)
        counts = scored[points] & (quantity > runs.negligible[points])
        total.orders[points] += counts * np.where(by_lot[points], quantity / lot[points], 1.0)
        total.calls[points] += counts
        total.undershoot[points] += counts * undershoot
        np.add(total.overtakes, scored * stock.pipeline.overtakes, out=total.overtakes)
        stock.pipeline.overtakes[:] = 0

        ran_out = np.maximum(short_this_cycle, -stock.net) > runs.negligible
        points = stock.receive(runs.clock, open_)
        total.cycles[points] += scored[points]
        total.stockouts[points] += (scored & ran_out)[points]
        short_this_cycle[points] = 0

        span = runs.advance(np.where(runs.clock < start - INSTANT, start, end))
        short_this_cycle += span.short
        for sums, amount in zip((total.demand, total.short, total.held), span, strict=True):
            sums += scored * amount
    return total
