"""Choose one option for each order line, for the most gain within a sum of money.

This is a multiple-choice knapsack, in which a supplier gets its minimum order value or nothing.
Upgrades are taken in order of gain for their cost. Dynamic programming then tries the combinations
of the lines nearest to the margin, which in a short list is all of them.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
import pandas as pd

from invmodels.core.arrays import Floats, Ints, Mask, Rows
from invmodels.core.lazy import lazy
from invmodels.planning.parameters import CORE_LINES, CORE_PLANS, DOUBTFUL_SUPPLIERS, SUPPLIER_PLANS

ROUNDING = 1e-12  # of a sum of money: what is put down to the error of adding it up


@dataclass(frozen=True, eq=False)
class _Upgrades(Rows):
    """Moves of a line from one option to a dearer one. A `bundle` is taken whole, or not at all."""

    line: Ints
    before: Ints
    after: Ints
    cost: Floats
    gain: Floats
    rate: Floats  # the bundle's gain for its cost
    bundle: Ints
    opens: Mask  # whether the bundle is what brings its supplier up to the minimum


class _Plans(NamedTuple):
    cost: Floats
    gain: Floats
    options: Ints  # plans × core lines

    def take(self, which: Ints | Mask) -> "_Plans":
        return _Plans(self.cost[which], self.gain[which], self.options[which])


@dataclass(frozen=True, eq=False)
class Knapsack:
    """`cost` and `gain` are lines × options. The first option is to order nothing."""

    cost: Floats
    gain: Floats
    supplier: Ints  # of each line
    minimum: Floats  # of each supplier

    def frontier(self, count: int) -> Iterator[Ints]:
        """Give each line's option in up to `count` growing plans, each the best for its cost."""
        upgrades, chosen = self._upgrades, np.zeros(len(self.cost), np.intp)
        stops = np.append(0, np.flatnonzero(np.diff(upgrades.bundle, append=-1)) + 1)
        spent = np.append(0, upgrades.cost.cumsum())[stops]
        done = 0
        for stop in stops[np.unique(spent.searchsorted(np.linspace(0, spent[-1], count)))]:
            np.maximum.at(chosen, upgrades.line[done:stop], upgrades.after[done:stop])
            done = stop
            yield chosen.copy()

    def candidates(self, money: float) -> list[Ints]:
        """Return each line's option in a few plans, the last of them searched for the most gain.

        The first leaves the most money over, for a caller that has finer uses for it.
        """
        money *= 1 + ROUNDING
        upgrades, lines = self._upgrades, np.arange(len(self.cost))
        first, greedy, rate = self._greedy(upgrades, money)
        # A minimum is one large step, so try each doubtful supplier the other way: in, or out.
        for code in self._doubtful_suppliers(rate):
            own = self.supplier[upgrades.line] == code
            ahead = own & upgrades.opens & ~greedy[self.supplier == code].any()
            trial = upgrades.take(np.argsort(~ahead, kind="stable") if ahead.any() else ~own)
            found = self._greedy(trial, money)
            if self.gain[lines, found[1]].sum() > self.gain[lines, greedy].sum():
                upgrades, (first, greedy, rate) = trial, found
        return [first, greedy, self._search(greedy, rate, money)]

    def _doubtful_suppliers(self, rate: float) -> Ints:
        """Return those whose minimum order gains nearest to `rate` for its cost."""
        opening = self._upgrades.take(self._upgrades.opens)
        nearest = np.argsort(np.abs(opening.rate - rate), kind="stable")
        return pd.unique(self.supplier[opening.line[nearest]])[:DOUBTFUL_SUPPLIERS]

    @lazy
    def _upgrades(self) -> _Upgrades:
        upgrades = _upper_hulls(self.cost, self.gain)
        supplier = self.supplier[upgrades.line]
        sums = (
            pd.DataFrame({"cost": upgrades.cost, "gain": upgrades.gain}).groupby(supplier).cumsum()
        )
        least = self.minimum[supplier] * (1 - ROUNDING)
        enough = (sums["cost"] >= least) & (least > 0)
        # A supplier's first bundle is the run of its best upgrades that gains most for its cost.
        rates = (sums["gain"] / sums["cost"])[enough]
        last = np.full(len(self.minimum), -1)
        ends = rates.groupby(supplier[enough]).idxmax()
        last[ends.index] = ends
        end, place = last[supplier], np.arange(len(supplier))
        opens = place <= end
        rate = np.where(opens, rates.reindex(end), upgrades.rate)
        rate = pd.Series(rate).groupby(supplier).cummin().to_numpy()
        bundle = np.where(opens, end, place)
        bundled = replace(upgrades, rate=rate, bundle=bundle, opens=opens)
        return bundled.take(np.lexsort((bundle, -rate)))

    def _greedy(self, upgrades: _Upgrades, money: float) -> tuple[Ints, Ints, float]:
        """Return the plan up to the first bundle that does not fit, and with later ones that do.

        The rate of that bundle comes last.
        """
        chosen = np.zeros(len(self.cost), np.intp)
        starts = np.flatnonzero(np.diff(upgrades.bundle, prepend=-1))
        stops, costs = (
            np.append(starts[1:], len(upgrades.line)),
            np.add.reduceat(upgrades.cost, starts),
        )
        fitting = np.searchsorted(costs.cumsum(), money, "right")
        taken = upgrades.take(slice(stops[fitting - 1] if fitting else 0))
        np.maximum.at(chosen, taken.line, taken.after)
        until_full = chosen.copy()
        left, is_open = money - taken.cost.sum(), self.minimum == 0
        is_open[self.supplier[taken.line]] = True
        for at in fitting + np.flatnonzero(costs[fitting:] <= left):
            first, own = starts[at], slice(starts[at], stops[at])
            line = upgrades.line[first]
            follows = is_open[self.supplier[line]] and chosen[line] == upgrades.before[first]
            if costs[at] <= left and (follows or upgrades.opens[first]):
                np.maximum.at(chosen, upgrades.line[own], upgrades.after[own])
                left, is_open[self.supplier[line]] = left - costs[at], True
        return until_full, chosen, upgrades.rate[starts[fitting]] if fitting < len(starts) else 0.0

    def _search(self, chosen: Ints, rate: float, money: float) -> Ints:
        """Choose afresh for the lines that would lose the least by a change."""
        lines = np.arange(len(chosen))
        paid, profit = self.cost[lines, chosen], self.gain - rate * self.cost
        others = (self.cost != paid[:, None]) & (self.cost <= money)
        regret = profit[lines, chosen] - np.where(others, profit, -np.inf).max(axis=1)
        core = np.argsort(regret, kind="stable")[:CORE_LINES]
        paid[core] = 0
        settled = np.bincount(self.supplier, paid, len(self.minimum))
        room, shortfall = max(money - paid.sum(), 0), self.minimum * (1 - ROUNDING) - settled

        def with_lines(plans: _Plans, places: Mask, least: float = 0.0) -> _Plans:
            for place in np.flatnonzero(places):
                options = np.zeros((self.cost.shape[1], len(core)), np.intp)
                options[:, place] = np.arange(len(options))
                own = _Plans(self.cost[core[place]], self.gain[core[place]], options)
                own = own.take(_worth_keeping(own.cost, own.gain, rate, least, CORE_PLANS))
                plans = _combined(plans, own, room, rate, least)
            return plans

        nothing = _Plans(np.zeros(1), np.zeros(1), np.zeros((1, len(core)), np.intp))
        supplier = self.supplier[core]
        plans = with_lines(nothing, shortfall[supplier] <= 0)
        for code in np.unique(supplier[shortfall[supplier] > 0]):
            own = with_lines(nothing, supplier == code, shortfall[code])
            own = own.take((own.cost >= shortfall[code]) | (own.cost + settled[code] == 0))
            own = own.take(_worth_keeping(own.cost, own.gain, rate, 0.0, SUPPLIER_PLANS))
            plans = _combined(plans, own, room, rate, 0.0)
        found = chosen.copy()
        if len(plans.gain):
            found[core] = plans.options[plans.gain.argmax()]
        return found


def _upper_hulls(cost: Floats, gain: Floats) -> _Upgrades:
    """Return each line's path of steepest upgrades, all sorted by gain for cost."""
    lines, found = np.arange(len(cost)), []
    now, steepest = np.zeros(len(cost), np.intp), np.full(len(cost), np.inf)
    while len(lines):
        dearer, better = (part[lines] - part[lines, now][:, None] for part in (cost, gain))
        rates = np.divide(better, dearer, out=np.zeros(dearer.shape), where=dearer > 0)
        then = rates.argmax(axis=1)
        place = np.arange(len(lines)), then
        steepest = np.minimum(steepest, rates[place])  # rounding must not put a later one first
        moves = steepest > 0
        found.append([a[moves] for a in (lines, now, then, dearer[place], better[place], steepest)])
        lines, now, steepest = lines[moves], then[moves], steepest[moves]
    line, before, after, dearer, better, rate = map(np.concatenate, zip(*found, strict=True))
    upgrades = _Upgrades(line, before, after, dearer, better, rate, line, line < 0)
    return upgrades.take(np.argsort(-rate, kind="stable"))


def _combined(one: _Plans, other: _Plans, room: float, rate: float, least: float) -> _Plans:
    cost = one.cost[:, None] + other.cost
    first, second = np.nonzero(cost <= room)
    cost, gain = cost[first, second], one.gain[first] + other.gain[second]
    kept = _worth_keeping(cost, gain, rate, least, CORE_PLANS)
    return _Plans(cost[kept], gain[kept], one.options[first[kept]] + other.options[second[kept]])


def _worth_keeping(cost: Floats, gain: Floats, rate: float, least: float, most: int) -> Ints:
    """Drop each plan that a cheaper one beats, if the cheaper one costs the `least` that is needed.

    Of too many plans, only the best in each of `most` bands of cost is kept.
    """
    kept = np.arange(len(cost))
    if len(cost) > most and cost.max() > 0:
        band = 2 * np.ceil(cost * (most / cost.max())).astype(np.intp) + (cost >= least)
        profit, best = gain - rate * cost, np.full(2 * most + 4, -np.inf)
        np.maximum.at(best, band, profit)
        kept = np.flatnonzero(profit == best[band])
        kept = kept[np.unique(band[kept], return_index=True)[1]]
    kept = kept[np.lexsort((-gain[kept], cost[kept]))]
    kept = kept[np.diff(cost[kept], prepend=-1) > 0]
    rivals = np.maximum.accumulate(np.where(cost[kept] >= least, gain[kept], -np.inf))
    return kept[gain[kept] > np.append(-np.inf, rivals[:-1])]
