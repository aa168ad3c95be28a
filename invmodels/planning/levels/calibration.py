"""Compare what the formulas promise with what the same multiplier delivered in the recent past."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np
from scipy import special

from invmodels.core.arrays import Floats, Ints, Mask, ratio
from invmodels.core.lazy import lazy
from invmodels.forecasting.error_calibration import periods_to_replay
from invmodels.forecasting.parameters import LEAST_PAST
from invmodels.planning.levels.past_periods import PastPeriods
from invmodels.planning.levels.service_curves import ServiceCurves
from invmodels.planning.parameters import (
    CARRY_OVER_SHAPES,
    FARTHEST_STEPS,
    FIRST_SALES_PERIODS,
    LEAST_EXPONENT,
    LEAST_REPLAYED,
    MOST_CARRY_OVER,
    MOST_EXPONENT,
    SMALL_PRIOR_SD,
)
from invmodels.simulation import Replay

_CARRY_OVER_SAMPLES = 6
_GROUPS = len(CARRY_OVER_SHAPES) + 2  # by lumpiness, and the last for sources
_TOGETHER = 2000  # as few rows in one replay as are worth a call


@dataclass(frozen=True)
class Correction:
    """Fill rates take this `exponent`. The evidence: `periods` of replay near `log_multiplier`."""

    exponent: float
    log_multiplier: float
    periods: int
    error: float  # standard error of the shortage seen, as a share of it
    first_sales: float = 0.0  # the share of demand from items not selling, if too much to make up
    enough: bool = True  # False if no multiplier within reach delivered the target

    @property
    def calibrated(self) -> bool:
        return self.periods >= LEAST_REPLAYED and self.enough and not self.first_sales


def lead_periods(lead: Floats) -> Ints:
    """Return how many periods before a period the order that serves its start is placed."""
    return np.ceil(lead - 0.1).astype(np.intp)


def first_period(past: PastPeriods, stop: int, scored: int) -> int:
    """Return when a replay starts: a lead time before its score, but with some history to go by."""
    catalogue = past.catalogue
    lead = lead_periods(catalogue.network.total_lead) + (catalogue.links.source >= 0)
    run_in = min(int(lead.max(initial=0)), catalogue.period.season)
    return max(stop - scored - run_in, min(LEAST_PAST, stop // 2), 1)


def replay_start(past: PastPeriods, now: int) -> tuple[int, int]:
    """Return the first period replayed to calibrate `now`, and how many are scored at most."""
    scored = periods_to_replay(past.rolling.mean[now] > 0, past.catalogue.period.season)
    return first_period(past, now, scored), scored


def _first_sales(past: PastPeriods, now: int, weight: Floats) -> float:
    """Return the share of coming demand for listed items that are not selling, and hold no stock.

    They are taken to start selling as others like them lately did.
    """
    demand, start = past.usual_demand[:, :now], max(now - FIRST_SALES_PERIODS, 1)
    listed = np.logical_or.accumulate(~np.isnan(demand), axis=1)
    idle = listed[:, start - 1 :] & (past.rolling.mean[start : now + 1].T == 0)
    sold = np.nan_to_num(demand[:, start:]) * weight[:, None]
    if not (idle[:, :-1].any() and sold.any()):
        return 0.0
    unserved = idle[:, -1].sum()
    return float(min(sold[idle[:, :-1]].mean() * unserved / sold.sum(axis=0).mean(), 1))


class _Scored(NamedTuple):
    """What a replay from period `start` is scored on. Arrays are items × its periods."""

    start: int
    weights: Floats  # 0 where a period does not count
    ordered: Ints  # when the order that served the period was placed
    demand: float
    periods: int  # behind the typical unit to come: few, if lead times outlast the history
    small: bool  # the catalogue is, so that more than a year is replayed
    first_sales: float


def _scored_periods(past: PastPeriods, now: int, weight: Floats) -> _Scored:
    catalogue, rolling = past.catalogue, past.rolling
    start, scored = replay_start(past, now)
    periods = np.arange(start, now)
    # A period counts if the order that served it was the plan's. An item's first sale is not.
    ordered = periods - lead_periods(catalogue.lead)[:, None]
    planned = rolling.mean[ordered.clip(min=0), np.arange(len(weight))[:, None]] > 0
    demand = past.usual_demand[:, start:now]
    # A source opens with all of its level on hand, which flatters its branches for a lead time.
    bought = periods - lead_periods(catalogue.network.total_lead)[:, None]
    counted = planned & (bought >= start + (catalogue.links.source >= 0)[:, None])
    counted &= periods >= now - scored
    counted &= ~np.isnan(demand) & (ordered >= rolling.since[now][:, None])
    weights, rate = counted * weight[:, None], weight * rolling.yearly[now]
    total = float(np.nansum(weights * demand))
    return _Scored(
        start,
        weights,
        ordered - start,
        total,
        periods=round(rate @ counted.sum(1) / rate.sum()) if total and rate.any() else 0,
        small=scored > catalogue.period.season,
        first_sales=_first_sales(past, now, weight),
    )


@dataclass(frozen=True, eq=False)
class Calibration:
    """Replays of the periods before `now`, at log multipliers that are multiples of `step`.

    A grid `index` is such a multiple. `levels_at` gives the order-up-to levels of some rows there.
    """

    past: PastPeriods
    now: int
    weight: Floats
    levels_at: Callable[[ServiceCurves, slice | Ints, float], Floats]
    step: float
    _tried: dict[int, tuple[float, float]] = field(default_factory=dict)
    _carried: dict[int, Floats] = field(default_factory=dict)

    @lazy
    def _scored(self) -> _Scored:
        customers = self.past.catalogue.network.replayed_share(self.now)
        return _scored_periods(self.past, self.now, self.weight * customers)

    @lazy
    def _blocks(self) -> list[Ints]:
        return self.past.blocks(np.arange(len(self.weight)))

    def correction(self, target: float, start: int, expected: Callable[[int], float]) -> Correction:
        """Correct the formulas near `target`. They meet it at `start`, and promise `expected`."""
        if self._scored.periods < 2:
            return Correction(1.0, start * self.step, 0, np.inf)
        # No stock serves first sales. The other items make up for them, within reason.
        lost = min(self._scored.first_sales, (1 - target) / 2)
        wanted, index = target / (1 - lost), start
        while self._fill(index) < wanted and index < start + FARTHEST_STEPS:
            index += 1
        while self._fill(index - 1) >= wanted and index > start - FARTHEST_STEPS:
            index -= 1
        below, above = special.logit([self._fill(index - 1), self._fill(index)])
        share = float(np.clip((special.logit(wanted) - below) / max(above - below, 1e-9), 0, 1))
        exponent, error = self._exponent({index - 1: 1 - share, index: share}, expected)
        return Correction(
            exponent=float(exponent * np.log(target) / np.log(wanted)),
            log_multiplier=(index - 1 + share) * self.step,
            periods=self._scored.periods,
            error=error,
            first_sales=self._scored.first_sales
            if self._scored.first_sales > lost + 0.002
            else 0.0,
            enough=self._fill(index) >= wanted,
        )

    def correction_at(self, index: int, expected: Callable[[int], float]) -> Correction:
        """Correct the formulas at one multiplier, for a plan that has no target."""
        if self._scored.periods < 2:
            return Correction(1.0, index * self.step, 0, np.inf)
        exponent, error = self._exponent({index: 1.0}, expected)
        return Correction(exponent, index * self.step, self._scored.periods, error)

    def carry_over(self, log_multiplier: float, today: ServiceCurves) -> Floats:
        """Return by item the stock that is really held, over the stock that the levels call for.

        When a level falls, the stock bought for it stays until it is sold. The replay shows how
        much that adds, for items of about the same lumpiness.
        """
        index = round(log_multiplier / self.step)
        if index not in self._carried:
            factors = self._carry_over(index) if self._scored.periods >= 2 else np.ones(_GROUPS)
            self._carried[index] = factors[_lumpiness(today)]
        return self._carried[index]

    def _carry_over(self, index: int) -> Floats:
        levels, sums = self._curves(), np.zeros((2, _GROUPS))
        # A few periods are enough, and the formulas are slow.
        stride = max(int(self._scored.weights.any(axis=0).sum()) // _CARRY_OVER_SAMPLES, 1)
        counted: Mask = (self._scored.weights > 0) & (
            np.arange(self._scored.weights.shape[1])[::-1] % stride == 0
        )
        for block in self._blocks:
            high, found = self._run(levels, block, [index])
            rows, periods = np.nonzero(counted[block])
            cells = self._scored.ordered[block][rows, periods], rows
            then, cost = levels[:, block][cells], self.past.catalogue.cost[block][rows]
            stocks = found.mean_stock[rows, periods], then.model.service(high[cells]).stock
            sums += [np.bincount(_lumpiness(then), cost * stock, sums.shape[1]) for stock in stocks]
        return ratio(sums[0], sums[1], 1.0).clip(1, MOST_CARRY_OVER)

    def _exponent(
        self, indices: dict[int, float], expected: Callable[[int], float]
    ) -> tuple[float, float]:
        """Return the exponent that some indices show, as far as it is believed, and its error."""
        shares = np.array(list(indices.values()))

        def log_of(fill: Callable[[int], float]) -> float:
            odds = special.logit(np.clip([fill(index) for index in indices], 1e-9, 1 - 1e-9))
            return float(special.log_expit(odds @ shares))

        # In a large catalogue a price of service delivers much the same from one year to the next,
        # so its past is set against today's promise. A few items change too much for that.
        formulas = log_of(self._expected_then if self._scored.small else expected)
        seen = log_of(self._fill) / formulas
        error = float(shares @ [self._tried[index][1] for index in indices])
        if not self._scored.small:
            # The more shortages a low figure rests on, the less of it can be luck.
            return float(np.clip(seen, LEAST_EXPONENT * error, MOST_EXPONENT)), error
        weight = SMALL_PRIOR_SD**2 / (SMALL_PRIOR_SD**2 + error**2)
        return float(np.clip(seen, LEAST_EXPONENT, MOST_EXPONENT) ** weight), error

    def _curves(self) -> ServiceCurves:
        return self.past.curves(self._scored.start, self.now)

    def _expected_then(self, index: int) -> float:
        levels = self._curves()
        rows, periods = np.nonzero(self._scored.weights)
        cells = self._scored.ordered[rows, periods], rows
        high = self.levels_at(levels, slice(None), index * self.step)[cells]
        model = levels.model[cells]
        network = self.past.catalogue.network
        rate = model.period_mean / network.review[rows] * network.local_share(self.now)[rows]
        weights = rate * self._scored.weights[rows, periods]
        return float(np.average(model.service(high).fill, weights=weights))

    def _fill(self, index: int) -> float:
        if index not in self._tried:
            # A small catalogue's replay is all overhead, so several cost no more than one.
            together = int(np.clip(_TOGETHER // len(self._scored.weights), 1, 6))
            indices = range(index - together // 2, index - together // 2 + together)
            self._replay([near for near in indices if near not in self._tried])
        return self._tried[index][0]

    def _replay(self, indices: list[int]) -> None:
        levels = self._curves()
        short, squares = np.zeros((2, len(indices)))
        for block in self._blocks:
            _, found = self._run(levels, block, indices)
            weights = self._scored.weights[block]
            missed = weights * (found.demand - found.served).reshape(len(indices), *weights.shape)
            short += missed.sum(axis=(1, 2))
            squares += (missed**2).sum(axis=(1, 2))
        for index, total, square in zip(indices, short, squares, strict=True):
            fill = float(np.clip(1 - total / self._scored.demand, 1e-6, 1 - 1e-6))
            self._tried[index] = (
                fill,
                square**0.5 / total if total > 1e-9 * self._scored.demand else 1.0,
            )

    def _run(self, levels: ServiceCurves, block: Ints, indices: list[int]) -> tuple[Floats, Replay]:
        """Replay a block of items once for each index, side by side."""
        some = levels[:, block] if len(self._blocks) > 1 or self.past.catalogue.network else levels
        rows = np.tile(block, len(indices))
        high = np.hstack([self.levels_at(some, block, index * self.step) for index in indices])
        low = high - np.tile(some.model.gap, len(indices))
        return high, self.past.usual_replay.run(self._scored.start, rows, high, low)


def _lumpiness(levels: ServiceCurves) -> Ints:
    model = levels.model
    group = np.digitize(model.mean / model.scale, CARRY_OVER_SHAPES)
    return np.where(model.supply_level > 0, _GROUPS - 1, group)
