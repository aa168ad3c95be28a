"""The best base cycle for items that share an order, each joining every k-th one."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from invmodels.core.arrays import Floats, Ints, Mask, least_in_runs, runs
from invmodels.core.minima import in_blocks, local_minima, minimize, minimize_whole
from invmodels.core.units import YEAR_DAYS
from invmodels.solvers.cycle.best_cycle import best_cycle
from invmodels.solvers.cycle.cycle_cost import ONE_DAY, VANISHING, CycleCost

_OTHER_MINIMA = 6
_FARTHEST = 256  # multiples from the best in fractions, beyond which no whole level is tried
# Among this many items no one item's steps matter much, and cycles are searched to 0.1% only.
_MANY_ITEMS, _ROUGHLY = 400, 1e-3
_PAIRS_AT_ONCE = 100_000  # of an item and a base cycle, which bounds the memory of a scan

Choice = Callable[[Ints, Floats], tuple[Floats, Floats]]


@dataclass(frozen=True, eq=False)
class Multiples:
    """Chooses each item's best multiple of any base cycle.

    Between two minima of an item's own cost there is only a hump, so its best interval is one of
    the two multiples around some local minimum.
    """

    problem: CycleCost  # with fractions of a level, which never cost more than whole units
    in_full: CycleCost
    given: Floats
    ideal: Floats  # each item's best interval on its own
    least_cost: Floats
    other_minima: Floats  # a row for each item; NaN where it has no more
    other_costs: Floats

    @classmethod
    def of(
        cls, problem: CycleCost, in_full: CycleCost, given: Floats, group_size: Ints
    ) -> "Multiples":
        ideal = np.nan_to_num(best_cycle(problem), nan=VANISHING)
        least_cost = in_blocks(problem.cost, np.arange(len(problem)), ideal)
        # A multiple is never more than twice the ideal interval, unless it is 1.
        low, high = problem.bracket(2 * least_cost - problem.lower_bound()[1])
        multimodal = problem.stepped | (problem.vendor is not None)
        tolerance = np.where(group_size > _MANY_ITEMS, _ROUGHLY, problem.tolerance)
        rows, minima, costs = local_minima(
            problem.cost,
            np.maximum(low, ONE_DAY),
            np.maximum(high, ONE_DAY),
            step=np.where(multimodal, 0.025, 0.35 if problem.stock.exact else 0.15),
            most=_OTHER_MINIMA,
            tolerance=tolerance,
        )
        apart = np.abs(minima / np.maximum(ideal[rows], ONE_DAY) - 1)
        other = apart > 1e-4 + 4 * tolerance[rows]
        rows, place = runs(np.bincount(rows[other], minlength=len(problem)))
        table = np.full((2, len(problem), place.max(initial=-1) + 1), np.nan)
        table[:, rows, place] = minima[other], costs[other]
        return cls(problem, in_full, given, ideal, least_cost, table[0], table[1])

    @property
    def rounded(self) -> Mask:
        """Mark the items whose level is whole, which `best` leaves out."""
        return self.in_full.whole_levels & ~self.problem.whole_levels

    def best(self, rows: Ints, base: Floats) -> tuple[Floats, Floats]:
        """Return the best multiple for each pair of an item and a base cycle, and its cost."""
        fewest, given = self._fewest(rows, base), self.given[rows]
        free = np.isnan(given)
        below = np.floor(self.ideal[rows] / base)
        multiple = np.where(free, np.maximum(below, fewest), given)
        cost = in_blocks(self.problem.cost, rows, multiple * base)

        def consider(pairs: Ints, trial: Floats) -> None:
            trial_cost = in_blocks(self.problem.cost, rows[pairs], trial * base[pairs])
            _keep_cheaper(multiple, cost, pairs, trial, trial_cost)

        pairs = np.flatnonzero(free & (below >= fewest))
        consider(pairs, below[pairs] + 1)
        pairs, minimum = np.nonzero((self.other_costs[rows] < cost[:, None]) & free[:, None])
        around = np.floor(self.other_minima[rows[pairs], minimum] / base[pairs])
        pairs, trial = np.repeat(pairs, 2), (around[:, None] + (0, 1)).ravel()
        new = (trial >= fewest[pairs]) & (trial != below[pairs]) & (trial != below[pairs] + 1)
        consider(pairs[new], trial[new])
        return multiple, cost

    def best_rounded(self, rows: Ints, base: Floats) -> tuple[Floats, Floats]:
        """As `best`, with whole levels. Multiples are tried outwards while any could win."""
        (multiple, cost), fewest = self.best(rows, base), self._fewest(rows, base)
        start, pairs = multiple.copy(), np.flatnonzero(self.rounded[rows])
        cost[pairs] = in_blocks(self.in_full.cost, rows[pairs], (multiple * base)[pairs])
        pairs, reach = pairs[np.isnan(self.given[rows[pairs]])], 1
        while len(pairs) and reach <= _FARTHEST:
            steps = np.outer((-1, 1), np.arange(reach, 2 * reach)).ravel()
            pairs, trial = np.repeat(pairs, len(steps)), (start[pairs, None] + steps).ravel()
            allowed = trial >= fewest[pairs]
            pairs, trial = pairs[allowed], trial[allowed]
            hopeful = in_blocks(self.problem.cost, rows[pairs], trial * base[pairs]) < cost[pairs]
            pairs, trial = pairs[hopeful], trial[hopeful]
            trial_cost = in_blocks(self.in_full.cost, rows[pairs], trial * base[pairs])
            _keep_cheaper(multiple, cost, pairs, trial, trial_cost)
            pairs, reach = np.unique(pairs), 2 * reach
        return multiple, cost

    def _fewest(self, rows: Ints, base: Floats) -> Floats:
        return np.ceil(self.problem.shortest[rows] / base * (1 - 1e-12)).clip(min=1)


def _keep_cheaper(
    multiple: Floats, cost: Floats, pairs: Ints, trial: Floats, trial_cost: Floats
) -> None:
    if len(pairs):
        best = least_in_runs(pairs, trial_cost)
        best = best[trial_cost[best] < cost[pairs[best]]]
        multiple[pairs[best]], cost[pairs[best]] = trial[best], trial_cost[best]


def best_base_cycle(
    multiples: Multiples, members: Ints, group: Ints, joint_cost: Floats, whole_days: Mask
) -> Floats:
    """Return each group's best base cycle in days, given its items' rows and their groups."""
    problem, groups = multiples.problem, len(joint_cost)
    by_group = members[np.argsort(group, kind="stable")]
    sizes = np.bincount(group, minlength=groups)
    starts = np.cumsum(sizes) - sizes

    def summed(values: Floats) -> Floats:
        return np.add.reduceat(values[by_group], starts)

    slope, offset = (summed(part) for part in problem.lower_bound())

    def cost(which: Ints, base: Floats, best: Choice = multiples.best) -> Floats:
        total = joint_cost[which] / base - offset[which]
        batch = np.cumsum(sizes[which]) // _PAIRS_AT_ONCE
        for trials in np.split(np.arange(len(which)), np.flatnonzero(np.diff(batch)) + 1):
            trial, place = runs(sizes[which[trials]])
            rows = by_group[starts[which[trials]][trial] + place]
            total[trials] += np.bincount(trial, best(rows, base[trials][trial])[1])
        return total

    # A given multiple can reach the item's minimum order only through a longer base cycle.
    needed = np.fmax(problem.shortest / multiples.given, ONE_DAY)
    shortest = np.maximum.reduceat(needed[by_group], starts)
    guess = np.maximum(np.sqrt((joint_cost + summed(problem.order_cost)) / slope), shortest)
    trials = np.maximum(guess[:, None] / (1, 3, 9), shortest[:, None])
    tried = cost(np.repeat(np.arange(groups), 3), trials.ravel(), multiples.best_rounded)
    ceiling = tried.reshape(-1, 3).min(axis=1)
    room = ceiling + offset - summed(multiples.least_cost)
    low = np.clip(np.where(room > 0, joint_cost / room * 0.999, 0.0), shortest, guess)
    stepped = summed((problem.stepped | (problem.shortest > 0)).astype(float)) > 0
    high, many = np.maximum(ceiling / slope, low), sizes > _MANY_ITEMS
    rounded, least = summed(multiples.rounded.astype(float)) > 0, np.full(groups, np.inf)

    def cost_rounded(which: Ints, days: Floats) -> Floats:
        """Price whole levels only at the cycles that could still be the best, likeliest first."""
        total = cost(which, days * ONE_DAY)
        first = np.isin(np.arange(len(which)), least_in_runs(which, total))
        for turn in (first, ~first):
            if len(at := np.flatnonzero(turn & rounded[which] & (total < least[which]))):
                total[at] = cost(which[at], days[at] * ONE_DAY, multiples.best_rounded)
                np.minimum.at(least, which[at], total[at])
        return total

    days = np.empty(groups)
    if len(whole := np.flatnonzero(whole_days)):
        days[whole] = minimize_whole(
            lambda which, count: cost_rounded(whole[which], count),
            np.maximum(np.floor(low / ONE_DAY), np.ceil(shortest / ONE_DAY - 1e-9))[whole],
            np.ceil(high / ONE_DAY)[whole],
            stepped=(stepped | rounded)[whole],
            beam=64,
        )
    if len(free := np.flatnonzero(~whole_days)):
        tolerance = np.minimum.reduceat(problem.tolerance[by_group], starts)
        days[free] = YEAR_DAYS * minimize(
            lambda which, base: cost(free[which], base),
            low[free],
            high[free],
            resolution=np.where(stepped & (sizes <= 30), 4e-4, 1.5e-3)[free],
            stepped=stepped[free],
            beam=np.where(many, 3, (3000 // sizes).clip(8, 400))[free],
            tolerance=np.where(many, _ROUGHLY, tolerance)[free],
        )
    return days
