"""Compare what the formulas promise with what the same multiplier delivered in the recent past."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy import special

from invmodels.core.arrays import Floats, Ints, Mask, blocks, ratio
from invmodels.forecasting.error_calibration import LEAST_PAST, periods_to_replay
from invmodels.planning.levels.demand_forecast import Planner
from invmodels.planning.levels.service_curves import Levels
from invmodels.simulation import Replay

LEAST_PERIODS = 6  # of replay, for a promise to count as calibrated
# A year with under a third of the shortage that was expected is taken for a lucky one.
_LEAST_POWER, _MOST_POWER = 1 / 3, 10.0
_FARTHEST = 8  # steps from the formulas' own log multiplier
# How far the formulas' shortage is expected to be out, as a log. In a large catalogue they are out
# by a factor of 2 or more on the erratic panels; a small one's replay is believed less.
_DOUBT, _SMALL_DOUBT = 1.5, 0.5
_FIRST_SALES_PERIODS = 6
_FIRST_SALES_REPEAT = 1 / 3  # of a first sale comes again in each period until an order arrives
# Items share a carry-over by the gamma shape of their demand, which is low where it is lumpy.
_SHAPES = (0.5, 2.0, 8.0)
_MOST_CARRY_OVER, _CARRY_OVER_SAMPLES = 3.0, 6
_BLOCK, _TOGETHER = 8192, 2000  # rows in one replay: at most, and as few as are worth a call


@dataclass(frozen=True)
class Correction:
    """Fill rates are raised to `power`. The evidence: `periods` of replay near `log_multiplier`."""

    power: float
    log_multiplier: float
    periods: int
    error: float  # standard error of the shortage seen, as a share of it
    first_sales: float = 0.0  # the share of demand from items not selling, if too much to make up
    enough: bool = True  # False if no multiplier within reach delivered the target

    @property
    def calibrated(self) -> bool:
        return self.periods >= LEAST_PERIODS and self.enough and not self.first_sales


def lead_periods(lead: Floats) -> Ints:
    """Return how many periods before a period the order that serves its start is placed."""
    return np.ceil(lead - 0.1).astype(np.intp)


def first_period(planner: Planner, stop: int, scored: int) -> int:
    """Return when a replay starts: a lead time before its score, but with some history to go by."""
    catalogue = planner.catalogue
    run_in = min(int(lead_periods(catalogue.lead).max(initial=0)), catalogue.period.season)
    return max(stop - scored - run_in, min(LEAST_PAST, stop // 2), 1)


def replay_start(planner: Planner, now: int) -> tuple[int, int]:
    """Return the first period replayed to calibrate `now`, and how many are scored at most."""
    scored = periods_to_replay(planner.rolling.mean[now] > 0, planner.catalogue.period.season)
    return first_period(planner, now, scored), scored


def _first_sales(planner: Planner, now: int, worth: Floats) -> float:
    """Return the share of coming demand for listed items that are not selling, and hold no stock.

    They are taken to start selling as others like them lately did.
    """
    demand, start = planner.usual_demand[:, :now], max(now - _FIRST_SALES_PERIODS, 1)
    listed = np.logical_or.accumulate(~np.isnan(demand), axis=1)
    idle = listed[:, start - 1 :] & (planner.rolling.mean[start : now + 1].T == 0)
    sold = np.nan_to_num(demand[:, start:]) * worth[:, None]
    if not (idle[:, :-1].any() and sold.any()):
        return 0.0
    unserved = (1 + _FIRST_SALES_REPEAT * planner.catalogue.lead[idle[:, -1]]).sum()
    return float(min(sold[idle[:, :-1]].mean() * unserved / sold.sum(axis=0).mean(), 1))


class Calibration:
    """Replays of the periods before `now`, at log multipliers that are multiples of `step`.

    A `place` is such a multiple. `levels_at` gives the order-up-to levels of some rows there.
    """

    def __init__(
        self,
        planner: Planner,
        now: int,
        worth: Floats,
        levels_at: Callable[[Levels, slice, float], Floats],
        step: float,
    ) -> None:
        self._planner, self._levels_at, self._step = planner, levels_at, step
        catalogue, rolling = planner.catalogue, planner.rolling
        self._start, scored = replay_start(planner, now)
        periods = np.arange(self._start, now)
        # A period counts if the order that served it was the plan's. An item's first sale is not.
        ordered = periods - lead_periods(catalogue.lead)[:, None]
        planned = rolling.mean[ordered.clip(min=0), np.arange(len(worth))[:, None]] > 0
        demand = planner.usual_demand[:, self._start : now]
        counted = planned & (ordered >= self._start) & (periods >= now - scored)
        counted &= ~np.isnan(demand) & (ordered >= rolling.since[now][:, None])
        self._small = scored > catalogue.period.season
        self._weights = counted * worth[:, None]
        self._demand = float(np.nansum(self._weights * demand))
        # Periods of replay behind the typical unit to come: few, if lead times outlast the history.
        rate = worth * rolling.yearly[now]
        self._periods = (
            round(rate @ counted.sum(1) / rate.sum()) if self._demand and rate.any() else 0
        )
        self._now, self._ordered = now, ordered - self._start
        self._first_sales = _first_sales(planner, now, worth)
        self._tried: dict[int, tuple[float, float]] = {}
        self._carried: dict[int, Floats] = {}

    def correction(self, target: float, start: int, promised: Callable[[int], float]) -> Correction:
        """Correct the formulas near `target`. They meet it at `start`, and promise `promised`."""
        if self._periods < 2:
            return Correction(1.0, start * self._step, 0, np.inf)
        # No stock serves first sales. The other items make up for them, within reason.
        lost = min(self._first_sales, (1 - target) / 2)
        wanted, place = target / (1 - lost), start
        while self._fill(place) < wanted and place < start + _FARTHEST:
            place += 1
        while self._fill(place - 1) >= wanted and place > start - _FARTHEST:
            place -= 1
        below, above = special.logit([self._fill(place - 1), self._fill(place)])
        share = float(np.clip((special.logit(wanted) - below) / max(above - below, 1e-9), 0, 1))
        power, error = self._power({place - 1: 1 - share, place: share}, promised)
        return Correction(
            power=float(power * np.log(target) / np.log(wanted)),
            log_multiplier=(place - 1 + share) * self._step,
            periods=self._periods,
            error=error,
            first_sales=self._first_sales if self._first_sales > lost + 0.002 else 0.0,
            enough=self._fill(place) >= wanted,
        )

    def correction_at(self, place: int, promised: Callable[[int], float]) -> Correction:
        """Correct the formulas at one multiplier, for a plan that has no target."""
        if self._periods < 2:
            return Correction(1.0, place * self._step, 0, np.inf)
        power, error = self._power({place: 1.0}, promised)
        return Correction(power, place * self._step, self._periods, error)

    def carry_over(self, log_multiplier: float, today: Levels) -> Floats:
        """Return by item the stock that is really held, over the stock that the levels call for.

        When a level falls, the stock bought for it stays until it is sold. The replay shows how
        much that adds, for items of about the same lumpiness.
        """
        place = round(log_multiplier / self._step)
        if place not in self._carried:
            factors = self._carry_over(place) if self._periods >= 2 else np.ones(len(_SHAPES) + 1)
            self._carried[place] = factors[_lumpiness(today)]
        return self._carried[place]

    def _carry_over(self, place: int) -> Floats:
        levels, sums = self._levels(), np.zeros((2, len(_SHAPES) + 1))
        # A few periods are enough, and the formulas are slow.
        stride = max(np.count_nonzero(self._weights.any(axis=0)) // _CARRY_OVER_SAMPLES, 1)
        counted: Mask = (self._weights > 0) & (
            np.arange(self._weights.shape[1])[::-1] % stride == 0
        )
        for block in blocks(len(counted), _BLOCK):
            high, found = self._run(levels, block, [place])
            rows, periods = np.nonzero(counted[block])
            cells = self._ordered[block][rows, periods], rows
            then, cost = levels[:, block][cells], self._planner.catalogue.cost[block][rows]
            stocks = found.mean_stock[rows, periods], then.model.service(high[cells]).stock
            sums += [np.bincount(_lumpiness(then), cost * stock, sums.shape[1]) for stock in stocks]
        return ratio(sums[0], sums[1], 1.0).clip(1, _MOST_CARRY_OVER)

    def _power(
        self, places: dict[int, float], promised: Callable[[int], float]
    ) -> tuple[float, float]:
        """Return the power that a mix of places shows, as far as it is believed, and its error."""
        shares = np.array(list(places.values()))

        def log_of(fill: Callable[[int], float]) -> float:
            odds = special.logit(np.clip([fill(place) for place in places], 1e-9, 1 - 1e-9))
            return float(special.log_expit(odds @ shares))

        # In a large catalogue a price of service delivers much the same from one year to the next,
        # so its past is set against today's promise. A few items change too much for that.
        said = log_of(self._promised_then if self._small else promised)
        seen = np.clip(log_of(self._fill) / said, _LEAST_POWER, _MOST_POWER)
        error = float(shares @ [self._tried[place][1] for place in places])
        doubt = _SMALL_DOUBT if self._small else _DOUBT
        return float(seen ** (doubt**2 / (doubt**2 + error**2))), error

    def _levels(self) -> Levels:
        return self._planner.past_levels(self._start, self._now)

    def _promised_then(self, place: int) -> float:
        levels = self._levels()
        rows, periods = np.nonzero(self._weights)
        cells = self._ordered[rows, periods], rows
        high = self._levels_at(levels, slice(None), place * self._step)[cells]
        model = levels.model[cells]
        rate = model.period_mean / self._planner.catalogue.review[rows]
        weights = rate * self._weights[rows, periods]
        return float(np.average(model.service(high).fill, weights=weights))

    def _fill(self, place: int) -> float:
        if place not in self._tried:
            # A small catalogue's replay is all overhead, so several cost no more than one.
            together = int(np.clip(_TOGETHER // len(self._weights), 1, 6))
            places = range(place - together // 2, place - together // 2 + together)
            self._replay([near for near in places if near not in self._tried])
        return self._tried[place][0]

    def _replay(self, places: list[int]) -> None:
        levels = self._levels()
        short, squares = np.zeros((2, len(places)))
        for block in blocks(len(self._weights), _BLOCK):
            _, found = self._run(levels, block, places)
            weights = self._weights[block]
            missed = weights * (found.demand - found.served).reshape(len(places), *weights.shape)
            short += missed.sum(axis=(1, 2))
            squares += (missed**2).sum(axis=(1, 2))
        for place, total, square in zip(places, short, squares, strict=True):
            fill = float(np.clip(1 - total / self._demand, 1e-6, 1 - 1e-6))
            self._tried[place] = fill, square**0.5 / total if total > 1e-9 * self._demand else 1.0

    def _run(self, levels: Levels, block: slice, places: list[int]) -> tuple[Floats, Replay]:
        """Replay a block of items once for each place, side by side."""
        some, rows = levels[:, block], np.tile(np.arange(len(self._weights))[block], len(places))
        high = np.hstack([self._levels_at(some, block, place * self._step) for place in places])
        low = high - np.tile(some.model.gap, len(places))
        return high, self._planner.usual_replay.run(self._start, rows, high, low)


def _lumpiness(levels: Levels) -> Ints:
    return np.digitize(levels.model.mean / levels.model.scale, _SHAPES)
