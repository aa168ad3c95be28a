"""Each item's own candidate forecasts, and what its one-month errors say about them."""

from dataclasses import dataclass

import numpy as np

from invmodels.core.arrays import Floats, Ints, Mask, ratio
from invmodels.forecasting.calendar_effects import Seasons, WorkingDayEffect, learn_seasons
from invmodels.forecasting.obsolescence import stopped
from invmodels.forecasting.seasonality import seasonal_factors

ALPHAS = np.array([0.02, 0.08, 0.2, 0.45, 0.85])
TERMS = 2 * len(ALPHAS) + 3
MONTHS_USED = 96
# Items learn together in groups: three sparse ones by the share of months with demand, then three
# regular ones by their coefficient of variation.
_SHARES, _VARIATIONS = (0.15, 0.35, 0.8), (0.1, 0.25)
REGULAR, GROUPS = len(_SHARES), len(_SHARES) + len(_VARIATIONS) + 1
# By group, the terms that are whole forecasts; the others only adjust one.
WHOLE_FORECASTS = np.ones((GROUPS, TERMS))
WHOLE_FORECASTS[:, -2] = WHOLE_FORECASTS[:REGULAR, -3] = 0
POWER = 1.75  # a regular item's error variance grows as this power of its demand
_WILDEST = 16.0  # a month's error counts as at most this many variances
_SEASONS_EVERY = 3
_PRIOR_TRUST = np.outer([2, 1], [1, 1.5, 1.5, 1, 0.6]).ravel()  # seasonal, then plain


@dataclass(frozen=True, eq=False)
class Candidates:
    """What is known at the start of one month.

    `terms` are rival forecasts of demand over the interval, the last being the item's own blend.
    `factors` is the calendar's pattern for the months ahead.
    """

    terms: Floats
    factors: Floats
    group: Ints
    live: Mask
    whole: Mask
    level: Floats
    month_variance: Floats
    dispersion: Floats  # of a sparse item: variance over mean
    since: Ints  # forecasts made before this month lacked a season that has been learnt since


class ForecastEnsemble:
    """Call `at` for month 1, 2, … in turn."""

    def __init__(self, demand: Floats, interval: Ints, working: Floats) -> None:
        count = len(demand)
        self._demand, self._interval, self._working = demand, interval, working
        self._sold = np.nan_to_num(demand)
        # Zeros before the first sale say little: the item may not have existed.
        self._counted = ~np.isnan(demand) * np.where(self._sold.cumsum(axis=1) > 0, 1.0, 0.25)
        self._seasons, self._days = Seasons.none(count), WorkingDayEffect(count)
        self._losses = np.zeros((count, 2 * len(ALPHAS)))
        self._squares, self._errors = np.zeros((2, count))
        self._all_errors = np.zeros(count)
        self._whole, self._since = np.ones(count, bool), np.zeros(count, np.intp)
        self._last: tuple[Candidates, Floats, Floats] | None = None

    def at(self, month: int, ahead: int) -> Candidates:
        self._observe(month - 1)
        if month % _SEASONS_EVERY == 0:
            self._adopt(learn_seasons(self._demand[:, :month]), month)
        start, interval = max(month - MONTHS_USED, 0), self._interval
        sold, counted = self._sold[:, start:month], self._counted[:, start:month]
        factors = seasonal_factors(self._seasons.indices, start, month + ahead)
        factors *= 1 + self._days.effect[:, None] * self._working[start : month + ahead]
        past, future = factors[:, : month - start], factors[:, month - start :]

        # Exponential smoothing as weighted sums, since new indices change every past month.
        weights = (1 - ALPHAS) ** np.arange(month - start - 1, -1, -1)[:, None]
        totals, months, sales = sold @ weights, counted @ weights, (sold > 0) @ weights
        exposure = (past * counted) @ weights
        # Months out of season say little, so a quick level falls back on a slow one through them.
        anchor = 0.1 * ratio(totals[:, 1:2], exposure[:, 1:2], 0)
        plain, seasonal = ratio(totals, months, 0), (totals + anchor) / (exposure + 0.1)
        chance, size = ratio(sales, months, 0), ratio(totals[:, 0], sales[:, 0], 0)
        live = (size > 0) & ~stopped(self._demand[:, :month])

        trust = self._trust()
        next_month = np.hstack([seasonal * future[:, :1], plain])
        blend = (trust * next_month).sum(axis=1)
        level = np.maximum(0.7 * blend + 0.3 * plain[:, 2], 0.3 * plain[:, 0])
        slow = plain[:, :2].mean(axis=1)
        group = np.where(self._seasons.marked, REGULAR, np.digitize(chance[:, 0], _SHARES))
        regular = group == REGULAR
        dispersion = self._dispersion(sold, weights[:, 0], size, sales[:, 0])
        variance = np.where(regular, self._variance(level, regular & live), dispersion * slow)
        group += regular * np.digitize(ratio(np.sqrt(variance), blend, 1), _VARIATIONS)

        in_interval = future.cumsum(axis=1)[np.arange(len(interval)), interval - 1]
        rising = seasonal[:, 2] + (seasonal[:, 2] - seasonal[:, 1]) * (1 + interval / 8)
        own = np.hstack([seasonal * in_interval[:, None], plain * interval[:, None]])
        shared = seasonal_factors(self._seasons.shared[None], month, month + ahead)[0]
        # A sparse item has no season of its own to speak of, but may follow the catalogue's.
        terms = np.where(
            regular[:, None],
            np.column_stack(
                [own, rising.clip(0) * in_interval, 0 * interval, (trust * own).sum(axis=1)]
            ),
            interval[:, None]
            * np.column_stack(
                [
                    chance * size[:, None],
                    plain,
                    slow * (shared.cumsum()[interval - 1] / interval - 1),
                    0.1 * (live & self._whole),
                    slow,
                ]
            ),
        )
        future = np.where(regular[:, None], future, 1.0)
        found = Candidates(
            terms, future, group, live, self._whole.copy(), level, variance, dispersion, self._since
        )
        self._last = found, next_month, blend
        return found

    def _adopt(self, seasons: Seasons, month: int) -> None:
        """Take up new indices, and forget the errors that they explain: those will not recur."""
        change = ((seasons.indices - self._seasons.indices) ** 2).mean(axis=1)
        self._seasons, news = seasons, change > seasons.noise + 1e-4
        if self._last is None or not news.any():
            return
        noise, indices = seasons.noise[news], seasons.indices[news]
        kept = noise / (noise + change[news])
        least = noise / np.median(indices, axis=1) ** 2 * self._last[0].level[news] ** (2 - POWER)
        squares = self._squares[news]
        self._squares[news] = np.clip(least * self._errors[news], kept * squares, squares)
        self._losses[news, : len(ALPHAS)] *= np.sqrt(kept)[:, None]
        self._since = np.where(news, month, self._since)

    def _observe(self, month: int) -> None:
        self._whole &= self._sold[:, month] % 1 == 0
        if self._last is None:
            return
        last, rivals, blend = self._last
        seen = last.live & ~np.isnan(self._demand[:, month])
        per_sd = seen * ratio(np.ones(1), np.sqrt(last.month_variance), 0)
        sold = self._sold[:, month]
        misses = np.abs(rivals - sold[:, None]) * per_sd[:, None]
        limit = np.maximum(2 * misses.min(axis=1, keepdims=True), _WILDEST**0.5)
        self._losses = 0.95 * self._losses + np.minimum(misses, limit)
        error = (sold - blend) * per_sd
        square = np.minimum(error**2, _WILDEST) * ratio(last.month_variance, last.level**POWER, 0)
        self._squares = 0.93 * self._squares + square
        self._errors = 0.93 * self._errors + seen
        self._all_errors += seen
        # The level has already taken up part of the month before.
        surplus = self._working[month] - 0.3 * self._working[month - 1]
        self._days.learn(surplus, np.minimum(blend * per_sd, 100), error)

    def _trust(self) -> Floats:
        """Weigh each candidate by how near its recent errors come to the best one's."""
        best = self._losses.min(axis=1, keepdims=True)
        behind = (self._losses - best) / (best + 1e-3)
        trust = np.exp(-2.0 * behind * np.sqrt(self._errors)[:, None])
        trust *= _PRIOR_TRUST
        return trust / trust.sum(axis=1, keepdims=True)

    def _variance(self, level: Floats, peers: Mask) -> Floats:
        """Return the one-month error variance, borrowed from other items until there is enough."""
        scale = level**POWER
        peers = peers & (self._errors > 0)
        typical = np.median(self._squares[peers] / self._errors[peers]) if peers.any() else 0.0
        evidence = self._all_errors[peers].sum()
        # With no errors to go by, assume a coefficient of variation of 0.3.
        prior = (evidence * typical * scale + 2 * (0.3 * level) ** 2) / (evidence + 2)
        variance = (self._squares * scale + 2 * prior) / (self._errors + 2)
        return np.maximum(variance, (0.002 * level) ** 2)

    def _dispersion(self, sold: Floats, weights: Floats, size: Floats, sales: Floats) -> Floats:
        """Return E[size²]/E[size], which a few sales understate: so start from a wide guess."""
        own = ratio(sold**2 @ weights, sold @ weights, 0)
        return (sales * own + 6 * (1.5 * size + self._whole)) / (sales + 6)
