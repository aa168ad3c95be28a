"""One run, event by event, for the saw-tooth chart."""

from dataclasses import dataclass

import numpy as np

from invmodels.core.arrays import Floats
from invmodels.simulation.runs import Runs
from invmodels.simulation.stock_ledger import INSTANT
from invmodels.simulation.system import System

_POINTS = 240


@dataclass(frozen=True, eq=False)
class StockTrace:
    """Stock through time. A day appears more than once where stock jumps."""

    day: Floats
    net: Floats
    position: Floats
    short: Floats


def trace(system: System, seed: int, cycles: int = 8) -> StockTrace:
    """Follow the system's one item for `cycles` order cycles, or two lead times if longer."""
    start = system.warm_up_days
    days = np.maximum(cycles * system.cycle_days, 2 * system.lead_days)
    runs = Runs(system, np.random.default_rng(seed))
    stock, open_ = runs.stock, np.ones(1, bool)
    # Lots that are called for, but wait for the next check of stock: (when sent, quantity).
    waiting: list[tuple[float, float]] = []
    rows = []

    def record(short: float = 0.0) -> None:
        unsent = sum(quantity for _, quantity in waiting)
        rows.append((runs.clock[0] - start[0], stock.net[0], stock.position[0] - unsent, short))

    while runs.clock[0] < start[0] + days[0] - INSTANT:
        orders = runs.order(open_)
        waiting.append((orders.sent[0], orders.quantity[0]))
        waiting = [lot for lot in waiting if lot[1] and lot[0] > runs.clock[0] + INSTANT]
        runs.receive(open_)
        record()
        warming = runs.clock[0] < start[0] - INSTANT
        until = start if warming else np.minimum(runs.clock + days / _POINTS, start + days)
        short = runs.advance(np.minimum(until, waiting[0][0] if waiting else np.inf)).short[0]
        record(short if short > runs.negligible[0] else 0.0)
    table = np.array(rows)
    return StockTrace(*table[table[:, 0] >= -INSTANT].T)
