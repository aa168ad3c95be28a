"""Demand over the protection interval, as it was forecast at the start of every month.

One pass runs through the history in order, and whatever is learnt (seasons, weights, spreads)
comes from earlier months alone. So a month's forecast is the same whether or not later months
exist, and every past error is a true out-of-sample error.
"""

from collections.abc import Callable
from dataclasses import dataclass, fields

import numpy as np
import pandas as pd

from invmodels.core.arrays import Floats, Ints, Mask, ratio
from invmodels.forecasting.calendar_effects import working_days
from invmodels.forecasting.ensemble import (
    GROUPS,
    POWER,
    REGULAR,
    TERMS,
    WHOLE_FORECASTS,
    Candidates,
    ForecastEnsemble,
)
from invmodels.forecasting.seasonality import YEAR

Progress = Callable[[float], object]


@dataclass(frozen=True, eq=False)
class RollingForecast:
    """Arrays by month and item, or by item for one month. Month t has seen only those before it."""

    mean: Floats  # over review period plus lead time; 0 for an item unsold so far, or stopped
    variance: Floats
    lead_mean: Floats  # over the lead time alone
    yearly: Floats
    whole: Mask  # only whole units have been sold
    since: Ints  # the first month whose forecast had the season that this one has

    def __getitem__(self, key: object) -> "RollingForecast":
        return RollingForecast(*(getattr(self, field.name)[key] for field in fields(self)))


def roll_forward(
    demand: Floats,
    first: pd.Period,
    lead: Floats,
    review: Floats,
    progress: Progress | None = None,
) -> RollingForecast:
    """Return the forecast for each month of `demand` and the one after. Times are in months."""
    count, months = demand.shape
    # Errors can be seen over whole months only, so learn on the nearest interval and scale from it.
    interval = np.rint(lead + review).clip(min=1).astype(np.intp)
    ahead = int(np.ceil((lead + review).max(initial=YEAR))) + 1
    ensemble = ForecastEnsemble(demand, interval, working_days(first, months + ahead))
    learner = _IntervalRegression(demand, interval)
    mean, variance, lead_mean, yearly = np.zeros((4, months + 1, count))
    whole, since = np.ones(mean.shape, bool), np.zeros(mean.shape, np.int32)
    for month in range(1, months + 1):
        candidates = ensemble.at(month, ahead)
        interval_mean, interval_variance = learner.forecast(month, candidates)
        running = np.hstack([np.zeros((count, 1)), candidates.factors.cumsum(axis=1)])
        running /= _up_to(running, interval)[:, None]
        stretch = _up_to(running, lead + review)
        mean[month], variance[month] = interval_mean * stretch, interval_variance * stretch
        lead_mean[month] = interval_mean * _up_to(running, lead)
        yearly[month], whole[month] = interval_mean * running[:, YEAR], candidates.whole
        since[month] = candidates.since
        if progress:
            progress(month / months)
    return RollingForecast(mean, variance, lead_mean, yearly, whole, since)


def _up_to(running: Floats, months: Floats | Ints) -> Floats:
    rows, full = np.arange(len(running)), months.astype(np.intp)
    before = running[rows, full]
    return before + (months - full) * (running[rows, full + 1] - before)


class _IntervalRegression:
    """Each group's regression of demand over the interval on the candidates, and its errors."""

    _WILDEST = 50.0  # an error counts as at most this many variances: the tail must show
    _RIDGE = 10.0  # pulls towards the item's own blend, as ten observations would
    # The weights add up to 1, give or take 5%. Left free, a few errors would rescale a whole group.
    _SUM_PRECISION = 0.05**-2

    def __init__(self, demand: Floats, interval: Ints) -> None:
        count = len(interval)
        self._interval = interval
        self._sold, self._unknown = np.zeros((2, count, demand.shape[1] + 1))
        np.nancumsum(demand, axis=1, out=self._sold[:, 1:])
        np.cumsum(np.isnan(demand), axis=1, out=self._unknown[:, 1:])
        # Each item has a ring of slots for the forecasts whose interval has not yet ended.
        self._ring = np.cumsum(interval) - interval
        self._terms = np.zeros((interval.sum(), TERMS))
        self._mean, self._variance, self._expected = np.zeros((3, interval.sum()))
        self._group = np.zeros(interval.sum(), np.intp)
        self._gram, self._moment = np.zeros((GROUPS, TERMS, TERMS)), np.zeros((GROUPS, TERMS))
        self._own, self._pooled = np.zeros((2, count)), np.zeros((2, GROUPS))

    def forecast(self, month: int, now: Candidates) -> tuple[Floats, Floats]:
        interval, regular = self._interval, now.group >= REGULAR
        slots = self._ring + month % interval
        self._learn(month, slots, now.since)
        self._forget(now.since == month, now.group)

        blend = now.terms[:, -1]
        mean = (now.terms * self._weights()[now.group]).sum(axis=1)
        mean = np.where(regular, mean.clip(blend / 2, 2 * blend), np.maximum(mean, blend / 4))
        mean = np.maximum(mean, 1e-3 * now.level) * now.live
        # An error in the level is repeated in every month of the interval.
        growth = interval * (0.85 + 0.15 * interval) * ratio(mean / interval, now.level, 0) ** POWER
        expected = np.where(
            regular, now.month_variance * growth, mean * now.dispersion + 0.6 * mean**2
        )
        pooled = ((self._pooled[0] + 10) / (self._pooled[1] + 10))[now.group]
        borrowed = np.where(regular, 6.0, 1000.0)  # a sparse item's own errors are mostly luck
        variance = expected * (self._own[0] + borrowed * pooled) / (self._own[1] + borrowed)

        self._terms[slots], self._group[slots] = now.terms, now.group
        self._mean[slots], self._variance[slots], self._expected[slots] = mean, variance, expected
        return mean, variance

    def _forget(self, items: Mask, group: Ints) -> None:
        """Drop the errors of some items, and their share of each group's."""
        self._own[:, items] = 0
        sizes = np.bincount(group, minlength=GROUPS).clip(min=1)
        self._pooled *= 1 - np.bincount(group, items, GROUPS) / sizes

    def _learn(self, month: int, slots: Ints, since: Ints) -> None:
        rows = np.flatnonzero((self._variance[slots] > 0) & (month - self._interval >= since))
        made = month - self._interval[rows]
        known = self._unknown[rows, month] == self._unknown[rows, made]
        rows, made = rows[known], made[known]
        slots, interval = slots[rows], self._interval[rows]
        sold = self._sold[rows, month] - self._sold[rows, made]
        group, variance = self._group[slots], self._variance[slots]
        regular = group >= REGULAR
        square = (sold - self._mean[slots]) ** 2 / variance

        # Huber's weights; and intervals overlap, so each counts as a part of one observation.
        weight = np.minimum(1, np.where(regular, 1.5, 10) / np.sqrt(square + 1e-12))
        weight /= variance * interval
        self._gram *= 0.98
        self._moment *= 0.98
        for one in range(GROUPS):
            chosen = group == one
            terms = self._terms[slots[chosen]]
            weighted = terms.T * weight[chosen]
            self._gram[one] += weighted @ terms
            self._moment[one] += weighted @ sold[chosen]

        excess = np.minimum(square, self._WILDEST) * variance
        excess /= self._expected[slots]
        self._own *= 0.96
        self._own[:, rows] += excess / interval, 1 / interval
        self._pooled *= 0.92
        self._pooled += np.bincount(group, excess, GROUPS), np.bincount(group, minlength=GROUPS)

    def _weights(self) -> Floats:
        ridge = self._RIDGE + 2e-4 * np.trace(self._gram, axis1=1, axis2=2)
        moment = self._moment + np.outer(ridge, np.eye(TERMS)[-1])
        gram = self._gram + ridge[:, None, None] * np.eye(TERMS)
        moment += self._SUM_PRECISION * WHOLE_FORECASTS
        gram += self._SUM_PRECISION * WHOLE_FORECASTS[:, :, None] * WHOLE_FORECASTS[:, None]
        return np.linalg.solve(gram, moment[..., None])[..., 0]
