"""Many runs of one production line under random demand, with all of its items on it.

A production run's size is fixed one lead time before its turn. It starts on its day, or when the
line is free. This shares no reasoning with the solver's sample of shortfalls, so it can check it.
"""

from dataclasses import fields

import numpy as np

from invmodels.core.arrays import Floats
from invmodels.core.order_steps import round_up
from invmodels.simulation.run_totals import RunTotals
from invmodels.solvers.line.products import Products, Timetable

# Stock is followed in these shares of a production run. It is nearest to empty at the start.
_WITHIN_RUN = np.linspace(0, 1, 13) ** 2
_BETWEEN_RUNS = np.linspace(0, 1, 9)
_TURNS_IN_ALL = 200_000  # over all runs; a fill rate to about 0.2 points, in a second or two
_CYCLES, _LEAST_WARM_UP, _MOST_WARM_UP = 12, 3, 150


def tally_line(
    products: Products, timetable: Timetable, levels: Floats, runs: int | None, seed: int
) -> RunTotals:
    """Run the line `runs` times, or as often as takes a moment. Count what follows a warm-up."""
    memory = timetable.memory(products)
    settling = 2 * memory + 3 * products.lead.max() / timetable.cycle
    warm_up = min(int(settling) + _LEAST_WARM_UP, _MOST_WARM_UP)
    order, days = timetable.runs(warm_up + int(np.clip(10 * memory, _CYCLES, _MOST_WARM_UP)))
    runs = runs or int(np.clip(_TURNS_IN_ALL // len(order), 100, 1000) // 100 * 100)
    rng, free = np.random.default_rng([seed, 2]), np.zeros(runs)
    shelves = [_Shelf(products, item, level, runs, rng) for item, level in enumerate(levels)]
    for item, day in zip(order.tolist(), days.tolist(), strict=True):
        shelf, fixed = shelves[item], day - products.lead[item]
        if day < warm_up * timetable.cycle:
            shelf.totals = None
        elif shelf.totals is None:
            shelf.totals = {part.name: np.zeros(runs) for part in fields(RunTotals)}
        shelf.advance(fixed - timetable.interval[item], fixed)
        size = shelf.order()
        start = np.maximum(day + products.draw_delay(item, runs, rng), free)
        start += products.setup[item] * ((size > 0) | (products.step[item] == 0))
        free = start + size / products.output[item]
        shelf.coming.append((start, size))
    counted = [shelf.totals or {} for shelf in shelves]
    return RunTotals(*(np.array([one[part.name] for one in counted]) for part in fields(RunTotals)))


class _Shelf:
    """One item's stock in each run of the line."""

    def __init__(
        self, products: Products, item: int, level: float, runs: int, rng: np.random.Generator
    ) -> None:
        self._products, self._item, self._level, self._rng = products, item, level, rng
        self._net = level + products.step[item] * rng.random(runs)
        self._net = np.floor(self._net) if products.counted[item] else self._net
        self._position = self._net.copy()
        self.coming: list[tuple[Floats, Floats]] = []  # each run's first output and its size
        self.totals: dict[str, Floats] | None = None

    def order(self) -> Floats:
        step = self._products.step[[self._item]]
        size = round_up(np.maximum(self._level - self._position, 0.0), step)
        self._position += size
        if self.totals:
            self.totals["orders"] += (size > 0) | (step == 0)
        return size

    def advance(self, start: float, end: float) -> None:
        products, item, runs = self._products, self._item, len(self._net)
        output = products.output[item]
        active = [
            (first[:, None], size[:, None]) for first, size in self.coming if first.min() < end
        ]
        steps = [np.tile(start + (end - start) * _BETWEEN_RUNS, (runs, 1))]
        steps += [first + size / output * _WITHIN_RUN for first, size in active]
        days = np.sort(np.hstack(steps).clip(start, end), axis=1)
        made = sum((((days - first) * output).clip(0, size) for first, size in active), 0 * days)
        spans = np.diff(days)
        demand = products.draw_demand(item, spans, self._rng)
        sold = np.hstack([0 * days[:, :1], demand.cumsum(axis=1)])
        net = self._net[:, None] + made - made[:, :1] - sold
        lost = np.maximum.accumulate(np.maximum(-net, 0), axis=1) * products.lost[item]
        net += lost
        self._net, self._position = net[:, -1], self._position - sold[:, -1] + lost[:, -1]
        self.coming = [run for run in self.coming if (run[0] + run[1] / output).max() > end]
        if self.totals:
            self._count(days, net, np.diff(made), demand, lost, [first for first, _ in active])

    def _count(
        self,
        days: Floats,
        net: Floats,
        made: Floats,
        demand: Floats,
        lost: Floats,
        firsts: list[Floats],
    ) -> None:
        assert self.totals
        products, item, totals, spans = self._products, self._item, self.totals, np.diff(days)
        before, after, slack = net[:, :-1], net[:, 1:], 1e-9 * (abs(self._level) + 1)
        if products.lost[item]:
            after = after - np.diff(lost)
        high, low = np.maximum(before, after), np.minimum(before, after)
        in_stock = ((high + slack) / (high - low + slack)).clip(0, 1)  # the share of each step
        held = in_stock * (high + np.maximum(low, 0)) / 2 * spans
        if products.lump[item] or products.counted[item]:
            # Demand comes in lumps, so a step's demand is taken at one random moment of it.
            moment = self._rng.random(demand.shape)
            short = np.maximum(demand - np.maximum(before + moment * made, 0), 0)
            # But during a run, a step of many small lumps is nearly a straight line.
            smooth = (made > 0) & (
                products.demand[item] * spans > products.lump[item] + products.counted[item]
            )
            short = np.where(smooth, (1 - in_stock) * demand, short)
        else:
            short = (1 - in_stock) * demand
        totals["short"] += lost[:, -1] if products.lost[item] else short.sum(axis=1)
        totals["days"] += spans.sum(axis=1)
        totals["demand"] += demand.sum(axis=1)
        totals["held"] += held.sum(axis=1)
        if not products.lost[item]:
            totals["waiting"] += (held - (before + after) / 2 * spans).sum(axis=1)
        for first in firsts:
            begins = (days[:, 1:] == first) & (spans > 0)
            totals["cycles"] += begins.any(axis=1)
            totals["stockouts"] += (begins & (after < -slack)).any(axis=1)
