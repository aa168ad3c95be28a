"""The order-up-to level of each item on a line, and what it delivers.

One lead time before its turn, an item's run is fixed at what brings its stock position up to its
level. The run starts on its day, or when the one before it ends. So one item's large demand makes
the others late, and no formula gives their service. With backorders, though, the runs do not depend
on the levels: stock is the level less a shortfall, and one long seeded sample of the shortfall
prices every level (Glasserman and Tayur's method). Lost sales are taken off that same sample.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from invmodels.core.arrays import Floats, Ints, run_starts
from invmodels.core.order_steps import round_up
from invmodels.solvers.line import parameters
from invmodels.solvers.line.products import Products, Timetable

_TINY = 1e-12
_CERTAIN_CYCLES = 50


class Service(NamedTuple):
    """What levels deliver. `short` and `stockouts` are shares, of demand and of runs."""

    level: Floats
    short: Floats
    stockouts: Floats
    on_hand: Floats
    waiting: Floats


def protection(products: Products, timetable: Timetable) -> tuple[Floats, Floats]:
    """Return the mean and sd of demand from fixing one run to the first output of the next."""
    days = products.lead + timetable.interval + products.setup
    wander = (products.demand * products.lead_sd) ** 2
    return products.demand * days, np.sqrt(products.variance * days + wander)


def price_levels(products: Products, timetable: Timetable, given: Floats) -> tuple[Service, Floats]:
    """Fill the blank levels with the cheapest, and price all. Also return the runs made a day."""
    per_cycle = (timetable.cycle / timetable.interval).sum()
    passes = parameters.LOST_SALES_PASSES if products.lost.any() else 1
    cycles = max(parameters.SAMPLED_RUNS / per_cycle / passes, parameters.FEWEST_CYCLES) / passes
    enough = parameters.MOST_CYCLES * max(parameters.MEMORY_WEIGHT * timetable.memory(products), 1)
    cycles = int(min(cycles, enough, parameters.MOST_SAMPLED_RUNS / per_cycle + _CERTAIN_CYCLES))
    cycles = _CERTAIN_CYCLES if products.is_certain else cycles
    order, days = timetable.runs(cycles)
    turns = np.split(np.argsort(order, kind="stable"), np.cumsum(np.bincount(order))[:-1])
    paths = [_Path.draw(products, item, days[own], timetable) for item, own in enumerate(turns)]
    for path, own in zip(paths, turns, strict=True):
        days[own] += path.delay
    mean, sd = protection(products, timetable)
    floor = np.where(np.isinf(products.floor_factor), 0.0, mean + products.floor_factor * sd)

    sizes, found = [path.ordered for path in paths], np.empty((len(Service._fields), len(paths)))
    work = np.empty(len(days))
    for turn in range(passes):
        for item, own in enumerate(turns):
            size = sizes[item]
            work[own] = (size > 0) * products.setup[item] + size / products.output[item]
        before = np.cumsum(work) - work
        starts = before + np.maximum.accumulate(days - before)  # Lindley's recursion
        for item, own in enumerate(turns):
            if turn < passes - 1 and not products.lost[item]:
                continue
            shortfall = paths[item].shortfall(starts[own] + products.setup[item], sizes[item])
            if turn in (0, passes - 1):  # in between, only the amount that is lost matters
                found[:, item] = _settle(products, item, shortfall, floor[item], given[item])
            if turn < passes - 1:
                sold = np.maximum(paths[item].ordered - shortfall.lost_by_run(found[0, item]), 0)
                sizes[item] = (sold + sizes[item]) / 2 if turn else sold
    made = np.array([(path.ordered > 0).mean() for path in paths])
    made = np.where(products.step > 0, made, 1.0)
    return Service(*found), made / timetable.interval


@dataclass(frozen=True, eq=False)
class _Shortfall:
    """Demand that has come and is not yet made, at moments in order of time."""

    units: Floats
    peaks: Floats  # the most since the moment before
    looks: Ints  # the moments that are spread evenly over time
    starts: Ints  # those at which output begins
    queue: Floats  # at each look, how far into its lump a unit of demand is
    lost: bool
    fixed: Ints  # at each moment, how many runs have had their quantity fixed
    ended: Ints  # and how many have ended
    groups: Ints  # where either of those changes
    runs: int
    demand: float  # in all

    def price(self, level: float) -> list[float]:
        net = level - self.units
        if self.lost:
            gone = self._lost_until_fixed(level)[self.ended]
            lost = np.maximum.accumulate(np.maximum(gone + self.peaks - level, 0))
            net += lost - gone
        seen, slack = net[self.looks], 1e-9 * (abs(level) + self.units[self.starts[-1]])
        empty = net[self.starts] < (slack if self.lost and self.queue.any() else -slack)
        short = (seen < self.queue + slack).mean()
        if self.lost and self.queue.any():
            # An error in the peaks moves these two measures of it in opposite directions.
            short = (short + lost[-1] / max(self.demand, _TINY)) / 2
        return [
            level,
            short,
            empty.mean(),
            np.maximum(seen, 0).mean(),
            0.0 if self.lost else np.maximum(-seen, 0).mean(),
        ]

    def lost_by_run(self, level: float) -> Floats:
        """Return what each run need not make, since it was never sold."""
        return np.diff(self._lost_until_fixed(level))

    def _lost_until_fixed(self, level: float) -> Floats:
        """Return 0, and then all that was lost until each run's quantity was fixed.

        What was lost since the last finished run was fixed is still on the shelf, so it comes off
        the shortfall.
        """
        excess = np.maximum.reduceat(self.peaks, self.groups) - level
        at, lost = self.groups[excess > 0], [0.0]
        earlier = np.searchsorted(self.fixed[at], self.ended[at])
        for over, since in zip(excess[excess > 0].tolist(), earlier.tolist(), strict=True):
            total = over + lost[since]
            lost.append(total if total > lost[-1] else lost[-1])
        before = np.bincount(self.fixed[at] + 1, minlength=self.runs + 2).cumsum()
        return np.array(lost)[before[:-1]]


@dataclass(frozen=True, eq=False)
class _Path:
    """One item's demand, added up to each moment at which a run is fixed or stock is looked at."""

    products: Products
    item: int
    days: Floats
    demand: Floats
    looks: Ints
    queue: Floats
    fixings: Floats
    ordered: Floats
    delay: Floats

    @classmethod
    def draw(cls, products: Products, item: int, turns: Floats, timetable: Timetable) -> "_Path":
        rng, interval = np.random.default_rng(item), timetable.interval[item]
        fixings = turns - products.lead[item]
        count = parameters.LOOKS // len(products)
        count = min(max(count, parameters.FEWEST_LOOKS), parameters.MOST_LOOKS)
        if products.lost[item]:  # a long run may meet several shortages, and each must be seen
            count = max(count // 2, int(parameters.LOOKS_A_RUN * products.load[item] * len(turns)))
        looks = turns[0] + (np.arange(count) + rng.random(count)) * (turns[-1] - turns[0]) / count
        days = np.concatenate([[fixings[0] - interval], fixings, looks, turns[-1:]])
        order = np.argsort(days, kind="stable")
        days, place = days[order], np.argsort(order, kind="stable")
        demand = np.append(0, np.cumsum(products.draw_demand(item, np.diff(days), rng)))
        if demand[-1] and not products.counted[item]:  # near full load, a wrong mean matters much
            demand *= products.demand[item] * (days[-1] - days[0]) / demand[-1]
        ordered = np.diff(round_up(demand[place[: len(turns) + 1]], products.step[[item]]))
        lump = products.lump[item]
        size = rng.geometric(1 / (1 + lump), count) if products.counted[item] else None
        queue = rng.random(count) * (rng.exponential(lump, count) if size is None else size)
        delay = products.draw_delay(item, len(turns), rng)
        looked = place[len(turns) + 1 : -1]
        return cls(products, item, days, demand, looked, queue, fixings, ordered, delay)

    def shortfall(self, starts: Floats, sizes: Floats) -> _Shortfall:
        """Set the demand against runs whose output begins at `starts`."""
        output = self.products.output[self.item]
        seen = starts[: max(np.searchsorted(starts, self.days[-1]), 1)]
        days = np.append(self.days, seen)
        order = np.argsort(days, kind="stable")
        days, place = days[order], np.argsort(order, kind="stable")
        demand = np.append(self.demand, self._demand_by(seen))[order]
        fixed = np.searchsorted(self.fixings, days)
        ended = np.minimum(np.searchsorted(starts + sizes / output, days), fixed)
        making = np.maximum(days - np.append(starts, np.inf)[ended], 0) * output
        units = demand - np.append(0, np.cumsum(self.ordered))[ended] - making
        return _Shortfall(
            units,
            self._peaks(units, days, demand, ended) if self.products.lost[self.item] else units,
            place[self.looks],
            place[len(self.days) :],
            self.queue,
            bool(self.products.lost[self.item]),
            fixed,
            ended,
            run_starts(fixed + ended),
            len(starts),
            self.demand[-1],
        )

    def _peaks(self, units: Floats, days: Floats, demand: Floats, ended: Ints) -> Floats:
        """Draw the peaks between moments, which lose sales too while a run is building up stock.

        Many small lumps peak as a Brownian bridge does, and one lump at the moment when it comes.
        """
        rng, rise, sold = np.random.default_rng([self.item, 3]), np.diff(units), np.diff(demand)
        noise = 2 * self.products.variance[self.item] * np.diff(days)
        bridge = (rise + np.sqrt(rise**2 + noise * rng.standard_exponential(len(rise)))) / 2
        lump = sold - (sold - rise) * rng.random(len(rise))
        over = np.maximum(np.minimum(bridge, lump) - rise, 0) * (np.diff(ended) == 0)
        return units + np.append(0, over)

    def _demand_by(self, days: Floats) -> Floats:
        """Draw the demand up to other moments, given that before and after each."""
        products, item, rng = self.products, self.item, np.random.default_rng([self.item, 1])
        at = np.searchsorted(self.days, days).clip(1, len(self.days) - 1)
        gap, between = self.days[at] - self.days[at - 1], self.demand[at] - self.demand[at - 1]
        share = ((days - self.days[at - 1]) / np.maximum(gap, _TINY)).clip(0, 1)
        if lump := products.lump[item]:
            shape = gap * products.demand[item] / lump
            share = rng.beta(shape * share + _TINY, shape * (1 - share) + _TINY)
        if products.counted[item]:
            return self.demand[at - 1] + rng.binomial(np.rint(between).astype(np.int64), share)
        return self.demand[at - 1] + between * share


def _settle(
    products: Products, item: int, shortfall: _Shortfall, floor: float, given: float
) -> list[float]:
    """Return one item's `Service`: at the given level, or else at the cheapest."""
    needs = shortfall.units[shortfall.looks] + shortfall.queue
    levels = np.quantile(needs, 1 - np.array(parameters.SHORT_SHARES))
    fade = max((needs[needs >= levels[-1]] - levels[-1]).mean(), _TINY)
    top = shortfall.units.max() if products.is_certain else levels[-1] + 12 * fade
    last = shortfall.price(levels[-1])

    def price(level: float) -> list[float]:
        found = shortfall.price(level)
        if level > levels[-1] and not products.is_certain:
            found[1] = last[1] * np.exp((levels[-1] - level) / fade)
        return found

    if not np.isnan(given):
        return price(given)
    useful = levels[np.append(levels[1:], np.inf) > floor]
    known = np.array([price(level) for level in np.unique([*useful, levels[-1] + 3 * fade, top])])
    floor = max(floor, known[0, 0])
    for _ in range(2):
        trial = np.linspace(floor, max(top, floor), 1500)
        trial = np.unique(np.ceil(trial - 1e-6)) if products.whole[item] else trial
        short = np.exp(np.interp(trial, known[:, 0], np.log(known[:, 1] + _TINY)))
        stockouts, on_hand, waiting = (
            np.interp(trial, known[:, 0], known[:, n]) for n in (2, 3, 4)
        )
        cost = products.holding[item] * on_hand + products.waiting[item] * waiting
        cost += products.shortage[item] * products.demand[item] * short
        meets = short <= 1 - products.fill_target[item]
        meets &= stockouts <= 1 - products.cycle_target[item]
        best = price(trial[np.where(meets, cost, np.inf).argmin() if meets.any() else -1])
        known = np.unique(np.vstack([known, best]), axis=0)
    # Between the levels that were priced, the curve may have been a little too hopeful.
    step = max((top - floor) / 1500, products.whole[item])
    while best[0] < top and (
        best[1] > 1 - products.fill_target[item] or best[2] > 1 - products.cycle_target[item]
    ):
        best, step = price(best[0] + step), 2 * step
    return best
