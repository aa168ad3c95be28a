"""How much each item's demand moves around the holidays that its catalogue shows.

A holiday's factor on a period is 1, plus an effect for each of a few windows times the share of the
period that lies in it. Items borrow from one another, and some follow no holiday at all.
"""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
from scipy import ndimage, special

from invmodels.core.arrays import Floats, Ints, Mask, ratio
from invmodels.core.series import row_mean
from invmodels.forecasting import parameters as tuned
from invmodels.forecasting.holiday_dates import (
    AUTO,
    MOVING_HOLIDAYS,
    dates_of,
    is_kept_in,
    window_shares,
)
from invmodels.forecasting.holiday_search import HolidaySearch, Window
from invmodels.forecasting.log_regression import by_season
from invmodels.forecasting.seasonality import yearly_mean

_ROUNDS, _PRIOR_ROUNDS, _PRIOR_SAMPLE = 6, 5, 300
_SETTLED = 0.2  # after a step that moves a factor by less, the next is about its square
_TINY = 1e-6


@dataclass(frozen=True, eq=False)
class HolidayEffect:
    """One holiday's `effects`, as items × `windows`. An effect of 2 is three times the demand."""

    window: Window
    effects: Floats
    relative_sd: Floats  # of each item's uplift

    @property
    def windows(self) -> Ints:
        return _windows(self.window)

    @property
    def follows(self) -> Mask:
        return np.asarray(self.effects.any(axis=1))

    def take(self, rows: Ints | slice) -> "HolidayEffect":
        return replace(self, effects=self.effects[rows], relative_sd=self.relative_sd[rows])

    def factors(self, edges: Ints) -> Floats:
        """Return items × the periods between `edges`."""
        shares = window_shares(dates_of(self.window.holiday, edges), self.windows, edges)
        return (1 + self.effects @ shares).clip(min=tuned.LEAST_HOLIDAY_FACTOR)

    def in_window(self) -> Floats:
        """Return each item's mean factor on the days of the main window."""
        shares = window_shares(np.zeros(1, int), self.windows, self.windows[0])
        return (1 + self.effects @ shares[:, 0]).clip(min=0)


class HolidayLearner:
    """What the periods so far show. `factors` and `uplift_sd` are periods × items, or None."""

    def __init__(self, country: str, edges: Ints, year: int, surplus: Floats) -> None:
        kept = [one for one in MOVING_HOLIDAYS if country != AUTO and is_kept_in(country, one)]
        self._search, self._edges, self._year = (
            HolidaySearch(edges, year, surplus, kept),
            edges,
            year,
        )
        self.found: tuple[HolidayEffect, ...] = ()
        self.factors: Floats | None = None
        self.uplift_sd: Floats | None = None

    def learn(self, demand: Floats) -> bool:
        """Take in periods × items of demand so far. Tell whether other holidays are now in use."""
        before, now = [one.window.holiday for one in self.found], len(demand)
        windows = self._search.find(demand, before)
        other = {window.holiday for window in windows} != set(before)
        lately = slice(now - self._year // 4, now)
        if not other and not any(self._shares(one)[:2, lately].any() for one in windows):
            return False
        span = slice(max(now - tuned.HOLIDAY_YEARS * self._year, 0), now)
        found, past = {one.window.holiday: one for one in self.found}, demand[span].T
        found = {window.holiday: found[window.holiday] for window in windows if not other}
        for window in windows * (2 if other and len(windows) > 1 else 1):
            found.pop(window.holiday, None)
            rest = np.prod([one.factors(self._edges)[:, span] for one in found.values()], axis=0)
            effects = fit_effects(past / rest, self._shares(window)[:, span], self._year)
            found[window.holiday] = HolidayEffect(window, *effects)
        self.found = tuple(found.values())
        each = [one.factors(self._edges).T for one in self.found]
        self.factors = np.prod(each, axis=0) if each else None
        sds = [np.abs(f - 1) * one.relative_sd for f, one in zip(each, self.found, strict=True)]
        self.uplift_sd = np.sum(sds, axis=0) if each else None
        return other

    def _shares(self, window: Window) -> Floats:
        return self._search.shares(window.holiday, _windows(window))


def _windows(window: Window) -> Ints:
    return np.array([(window.first, window.stop), *tuned.FURTHER_WINDOWS])


class _Prior(NamedTuple):
    """The effects of the items that follow the holiday, and the `share` of items that do."""

    mean: Floats
    covariance: Floats
    share: float


def fit_effects(demand: Floats, shares: Floats, year: int) -> tuple[Floats, Floats]:
    """Return the effects, and the relative sd of an uplift, from items × periods of demand."""
    mean = np.nan_to_num(row_mean(demand))
    # The offset lets an item that sells only at the holiday have a level to be compared with.
    offset = tuned.LOG_OFFSET * mean[:, None]
    values = np.where(offset > 0, demand + offset, np.nan)
    order = np.argsort(mean)[np.count_nonzero(mean == 0) :]
    sample = order[:: -(-len(order) // _PRIOR_SAMPLE) or 1]

    # The prior is learnt on a sample, and then serves all.
    factors, prior = np.ones(values[sample].shape), _first_prior(tuned.FIRST_EFFECT_SD)
    for step in range(_ROUNDS):
        gram, moment = _normal_equations(values[sample], factors, shares, year)
        for _ in range(_PRIOR_ROUNDS * (step > 1)):
            prior = _next_prior(prior, *_posterior(prior, gram, moment))
        factors = _factors(_posterior(prior, gram, moment)[0], shares)
    known, factors = factors, np.tile(_factors(prior.mean, shares), (len(values), 1))
    factors[sample] = known
    effects, chance = np.zeros((len(values), len(shares))), np.zeros(len(values))
    covariance, unsettled = np.zeros((*effects.shape, len(shares))), np.arange(len(values))
    for _ in range(_ROUNDS // 2):
        gram, moment = _normal_equations(values[unsettled], factors[unsettled], shares, year)
        found = _posterior(prior, gram, moment)
        effects[unsettled], covariance[unsettled], chance[unsettled] = found
        before, factors = factors, _factors(effects, shares)
        unsettled = np.flatnonzero(np.abs(factors / before - 1).max(axis=1) > _SETTLED)
        if not len(unsettled):
            break

    moved = chance * np.abs(factors - 1).max(axis=1)
    follows = (chance > tuned.LEAST_FOLLOWING) & (moved > tuned.LEAST_ITEM_EFFECT)
    follows &= ~_stays_put(values, factors, year)
    # Among many steady items, a quirk of the calendar can pass the test and move none of them much.
    slight = np.mean(moved < tuned.LEAST_HOLIDAY_EFFECT) > tuned.MOSTLY_SLIGHT
    follows &= not slight or moved.max() > tuned.LARGE_HOLIDAY
    level = np.nan_to_num(row_mean(values / factors), nan=1)
    without_offset = level / np.maximum(level - offset[:, 0], tuned.LEAST_BASELINE * offset[:, 0])
    peak = shares[:, shares[0].argmax()]
    sd = ratio(np.sqrt(covariance @ peak @ peak), np.abs(effects @ peak), 1).clip(max=1)
    return effects * (follows * chance * without_offset)[:, None], np.hypot(
        sd, tuned.HOLIDAY_UPLIFT_SD
    )


def _factors(effects: Floats, shares: Floats) -> Floats:
    return (1 + effects @ shares).clip(min=tuned.LEAST_HOLIDAY_FACTOR)


def _relative(values: Floats, year: int) -> Floats:
    """Divide by the level. A steady seller's is a running median, which follows a sudden change."""
    mean = row_mean(values)[:, None]
    steady = (values < 2 * tuned.LOG_OFFSET * mean).mean(axis=1) < 1 - tuned.DENSE_SHARE
    steady &= mean[:, 0] > 0
    level, yearly = np.full(values.shape, np.nan), ~steady | np.isnan(values).any(axis=1)
    level[yearly] = yearly_mean(values[yearly], year)
    level = np.where(np.isnan(level), mean, level)
    reach, filled = year // 3, np.where(np.isnan(values), level, values)[steady]
    padded = np.pad(filled, ((0, 0), (reach, reach)), "reflect")
    # The filter is many times faster on one long row.
    median = ndimage.median_filter(padded.ravel(), 2 * reach + 1).reshape(padded.shape)
    median = median[:, reach:-reach]
    level[steady] = median * row_mean((values[steady] / median).clip(0.5, 2))[:, None]
    return values / level


def _normal_equations(
    values: Floats, factors: Floats, shares: Floats, year: int
) -> tuple[Floats, Floats]:
    """Take one step of Fisher scoring, with errors in proportion to demand.

    Each time of year has a random effect, so that a fixed season is not taken for the holiday.
    """
    count, periods = values.shape
    errors = _relative(values / factors, year) - 1
    known = ~np.isnan(errors)
    errors[~known] = 0

    def by_year(array: Floats) -> Floats:
        """Return times of year × rows × years."""
        padded = np.pad(array, ((0, 0), (0, -periods % year)))
        return padded.reshape(len(array), -1, year).transpose(2, 0, 1)

    seen = by_year(1.0 * known).sum(axis=2)
    means = ratio(by_year(errors).sum(axis=2), seen, 0)
    squares, between = (errors**2).sum(axis=1), (seen * means**2).sum(axis=0)
    total, seasons = seen.sum(axis=0), (seen > 0).sum(axis=0)
    # With few repeats, noise and season are taken to share what varies.
    noise = (squares - between + ratio(squares, total, 0)) / (total - seasons + 2) + _TINY
    season = np.maximum(ratio(between - seasons * noise, total, 0), tuned.LEAST_SEASON * noise)

    size, weight = len(shares), known / factors
    target = known * (errors + 1 - 1 / factors)
    pairs = (shares[:, None] * shares).reshape(size**2, periods)
    gram = (weight**2 @ pairs.T).reshape(count, size, size)
    sums = (by_year(weight) @ by_year(shares).transpose(0, 2, 1)).transpose(1, 2, 0)
    absorbed = sums * (season / (noise + seen * season)).T[:, None]
    gram -= absorbed @ sums.transpose(0, 2, 1)
    moment = (weight * target) @ shares.T
    moment -= (absorbed @ by_year(target).sum(axis=2).T[..., None])[..., 0]
    trust = (total >= year / 2) / noise
    return gram * trust[:, None, None], moment * trust[:, None]


def _first_prior(size: float) -> _Prior:
    sds = size * np.array([tuned.MAIN_SD, *tuned.FURTHER_SDS])
    return _Prior(0 * sds, np.diag(sds**2), 0.8)


def _posterior(prior: _Prior, gram: Floats, moment: Floats) -> tuple[Floats, Floats, Floats]:
    """Return each item's effects and covariance if it follows, and the chance that it does."""
    precision = np.linalg.inv(prior.covariance)
    covariance, pulled = np.linalg.inv(gram + precision), moment + precision @ prior.mean
    effects = (covariance @ pulled[..., None])[..., 0]
    gain = (effects * pulled).sum(axis=1) - prior.mean @ precision @ prior.mean
    gain += np.linalg.slogdet(covariance @ precision)[1]
    return effects, covariance, special.expit(gain / 2 + special.logit(prior.share))


def _next_prior(prior: _Prior, effects: Floats, covariance: Floats, chance: Floats) -> _Prior:
    """Take one step of expectation–maximisation."""
    weight = chance + _TINY
    count, mean = weight.sum(), np.average(effects, axis=0, weights=weight)
    size = np.sqrt(np.average(effects[:, 0] ** 2, weights=weight))
    mean[1:] *= count / (count + tuned.PRIOR_ITEMS)
    apart = effects - mean
    spread = (weight * apart.T) @ apart + np.tensordot(weight, covariance, 1)
    spread += tuned.PRIOR_ITEMS * _first_prior(max(size, tuned.LEAST_HOLIDAY_EFFECT)).covariance
    share = (count + 1) / (len(effects) + 1.5)
    return _Prior(mean, spread / (count + tuned.PRIOR_ITEMS), share)


def _stays_put(values: Floats, factors: Floats, year: int) -> Mask:
    """Mark the items whose years are much more alike without the holiday: their peak is fixed."""
    known = ~np.isnan(values.T)
    repeats = by_season(1.0 * known, year)
    squares = []
    for some in (values / factors, values):
        logs = np.nan_to_num(np.log(_relative(some, year)).T)
        squares.append((known * (logs - ratio(by_season(logs, year), repeats, 0)) ** 2).sum(axis=0))
    freedom = (known.sum(axis=0) - year).clip(min=0)
    return freedom * np.log((squares[0] + _TINY) / (squares[1] + _TINY)) > tuned.FIXED_PEAK_DEVIANCE
