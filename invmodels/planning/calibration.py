"""Compare what the formulas promise with what the same multiplier delivered in the recent past."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy import special

from invmodels.core.arrays import Floats, Ints, blocks
from invmodels.forecasting.seasonality import YEAR
from invmodels.planning.level_tables import Levels
from invmodels.planning.planner import Planner

LEAST_MONTHS = 6  # of replay, for a promise to count as calibrated
_LEAST_POWER, _MOST_POWER = 0.2, 10.0
_FARTHEST = 8  # steps from the formulas' own log multiplier
_DOUBT = 0.5  # how far the formulas' shortage is expected to be out, as a log
_BLOCK = 8192


@dataclass(frozen=True)
class Correction:
    """Fill rates are raised to `power`. The evidence: `months` of replay near `log_multiplier`."""

    power: float
    log_multiplier: float
    months: int
    error: float  # standard error of the shortage seen, as a share of it
    first_sales: float = 0.0  # the share of demand from items not selling, if too much to make up
    enough: bool = True  # False if no multiplier within reach delivered the target

    @property
    def calibrated(self) -> bool:
        return self.months >= LEAST_MONTHS and self.enough and not self.first_sales


def lead_months(lead: Floats) -> Ints:
    """Return how many months before a month the order that serves its start is placed."""
    return np.ceil(lead - 0.1).astype(np.intp)


def first_month(stop: int, scored: int, lead: Floats) -> int:
    """Return when a replay starts: a lead time before its score, but with some history to go by."""
    run_in = min(int(lead_months(lead).max(initial=0)), 12)
    return max(stop - scored - run_in, min(6, stop // 2), 1)


def replay_start(planner: Planner, month: int) -> tuple[int, int]:
    """Return the first month replayed to calibrate `month`, and how many are scored at most."""
    # The latest year tells most about the next, but a small catalogue's is mostly luck.
    items = np.count_nonzero(planner.rolling.mean[month])
    scored = YEAR if items >= 100 else 24 if items >= 20 else 36
    return first_month(month, scored, planner.catalogue.lead), scored


def _first_sales(planner: Planner, month: int, worth: Floats) -> float:
    """Return the share of coming demand for listed items that are not selling, and hold no stock.

    They are taken to start selling as others like them did in the last half year.
    """
    catalogue, start = planner.catalogue, max(month - 6, 1)
    listed = np.logical_or.accumulate(~np.isnan(catalogue.demand[:, :month]), axis=1)
    idle = listed[:, start - 1 :] & (planner.rolling.mean[start : month + 1].T == 0)
    sold = np.nan_to_num(catalogue.demand[:, start:month]) * worth[:, None]
    if not (idle[:, :-1].any() and sold.any()):
        return 0.0
    each = sold[idle[:, :-1]].mean()
    # Until the first order arrives, later sales go short too.
    return float(
        min(each * (1 + catalogue.lead[idle[:, -1]] / 3).sum() / sold.sum(axis=0).mean(), 1)
    )


class Calibration:
    """Replays of the months before `month`, at log multipliers that are multiples of `step`."""

    def __init__(
        self,
        planner: Planner,
        month: int,
        worth: Floats,
        maxes: Callable[[Levels, slice, float], Floats],
        step: float,
    ) -> None:
        self._planner, self._maxes, self._step, catalogue = planner, maxes, step, planner.catalogue
        self._start, scored = replay_start(planner, month)
        months = np.arange(self._start, month)
        # A month counts if the order that served it was the plan's. An item's first sale is not.
        ordered = months - lead_months(catalogue.lead)[:, None]
        planned = planner.rolling.mean[ordered.clip(min=0), np.arange(len(worth))[:, None]] > 0
        demand = catalogue.demand[:, self._start : month]
        counted = planned & (ordered >= self._start) & (months >= month - scored)
        counted &= ~np.isnan(demand) & (ordered >= planner.rolling.since[month][:, None])
        self._weights = counted * worth[:, None]
        self._demand = float(np.nansum(self._weights * demand))
        # Months of replay behind the typical unit to come: few, if lead times outlast the history.
        rate = worth * planner.rolling.yearly[month]
        self._months = round(rate @ counted.sum(axis=1) / rate.sum()) if self._demand else 0
        self._month, self._ordered, self._small = month, ordered - self._start, scored > YEAR
        self._first_sales = _first_sales(planner, month, worth)
        self._tried: dict[int, tuple[float, float]] = {}

    def correction(self, target: float, start: int, promised: Callable[[int], float]) -> Correction:
        """Correct the formulas near `target`. They meet it at `start`, and promise `promised`."""
        if self._months < 2:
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

        def log_of(fill: Callable[[int], float]) -> float:
            ends = special.logit(np.clip([fill(place - 1), fill(place)], 1e-9, 1 - 1e-9))
            return float(special.log_expit(ends @ [1 - share, share]))

        # In a large catalogue a price of service delivers much the same from one year to the next,
        # so its past is set against today's promise. A few items change too much for that.
        said = log_of(self._promised_then if self._small else promised)
        seen = np.clip(log_of(self._fill) / said, _LEAST_POWER, _MOST_POWER)
        error = (1 - share) * self._tried[place - 1][1] + share * self._tried[place][1]
        believed = seen ** (_DOUBT**2 / (_DOUBT**2 + error**2))
        return Correction(
            power=float(believed * np.log(target) / np.log(wanted)),
            log_multiplier=(place - 1 + share) * self._step,
            months=self._months,
            error=error,
            first_sales=self._first_sales if self._first_sales > lost + 0.002 else 0.0,
            enough=self._fill(place) >= wanted,
        )

    def _promised_then(self, place: int) -> float:
        levels = self._planner.past_levels(self._start, self._month)
        rows, months = np.nonzero(self._weights)
        cells = self._ordered[rows, months], rows
        high, model = (
            self._maxes(levels, slice(None), place * self._step)[cells],
            levels.model[cells],
        )
        rate = model.period_mean / self._planner.catalogue.review[rows]
        return float(
            np.average(model.service(high).fill, weights=rate * self._weights[rows, months])
        )

    def _fill(self, place: int) -> float:
        if place not in self._tried:
            # A small catalogue's replay is all overhead, so several cost no more than one.
            together = int(np.clip(2000 // len(self._weights), 1, 6))
            places = range(place - together // 2, place - together // 2 + together)
            self._replay([near for near in places if near not in self._tried])
        return self._tried[place][0]

    def _replay(self, places: list[int]) -> None:
        levels = self._planner.past_levels(self._start, self._month)
        count = len(self._weights)
        short, squares = np.zeros((2, len(places)))
        for block in blocks(count, _BLOCK):
            some, rows = levels[:, block], np.tile(np.arange(count)[block], len(places))
            high = np.hstack([self._maxes(some, block, place * self._step) for place in places])
            low = high - np.tile(some.model.gap, len(places))
            found = self._planner.replay.run(self._start, rows, high, low)
            missed = (self._weights[rows] * (found.demand - found.served)).reshape(len(places), -1)
            short += missed.sum(axis=1)
            squares += (missed**2).sum(axis=1)
        for place, total, square in zip(places, short, squares, strict=True):
            fill = float(np.clip(1 - total / self._demand, 1e-6, 1 - 1e-6))
            self._tried[place] = fill, square**0.5 / total if total > 1e-9 * self._demand else 1.0
