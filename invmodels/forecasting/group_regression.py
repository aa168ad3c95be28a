"""Correct each item's own forecast by what its group's errors show, at each horizon.

A ridge regression learns whether the group's demand returns to its slow level, keeps its trend or
fades. With few items it learns little, and leaves their own forecasts as they are.
"""

from typing import NamedTuple

import numpy as np

from invmodels.core.arrays import Floats, Ints
from invmodels.forecasting.ensemble import Candidates
from invmodels.forecasting.groups import GROUPS, HORIZONS, REGULAR, between_horizons
from invmodels.forecasting.parameters import (
    ALPHAS,
    HUBER_REGULAR,
    HUBER_SPARSE,
    LEAST_CORRECTED,
    LEVEL_RIDGE,
    MOST_CORRECTED,
    MOST_LEVERAGE,
    RARE_SALE,
    REGRESSION_MEMORY,
    RIDGE,
    RIDGE_GROWTH,
    TREND_DAMPING,
)

_TERMS = len(ALPHAS) + 4
_LEVEL, _SLOPES = -3, slice(-2, None)
_OWN = np.zeros(_TERMS)  # the weights that give the item's own forecast
_OWN[[_LEVEL, -1]] = 1
_RIDGES = np.full(_TERMS, RIDGE)
_RIDGES[_LEVEL] = LEVEL_RIDGE


class Terms(NamedTuple):
    """The regressors of one forecast, in units a period and free of season."""

    by_group: list[tuple[Ints, Floats]]  # each group's items, and its terms × those items
    apart: Floats  # by item, the largest distance of a level from their blend


def terms_of(own: Candidates, group: Ints) -> Terms:
    pull, seasonal = RARE_SALE * (group < REGULAR) * own.typical_size, 1 - own.plain_share
    apart = seasonal * (own.levels - own.level)
    terms = np.vstack([apart, pull, own.level, seasonal * own.long_slope, seasonal * own.slope])
    members = [np.flatnonzero(group == one) for one in range(GROUPS)]
    return Terms([(rows, terms.take(rows, axis=1)) for rows in members], np.abs(apart).max(axis=0))


class GroupRegression:
    def __init__(self) -> None:
        self._gram = np.zeros((len(HORIZONS), GROUPS, _TERMS, _TERMS))
        self._moment = np.zeros((len(HORIZONS), GROUPS, _TERMS))

    def predict(self, own: Candidates, terms: Terms, season: Floats) -> Floats:
        """Return the forecast for each period of `season`, as periods × items."""
        speeds = self._gram[..., : len(ALPHAS), : len(ALPHAS)]
        ridge = _RIDGES + RIDGE_GROWTH * np.trace(speeds, axis1=2, axis2=3)[..., None]
        gram = self._gram + ridge[..., None] * np.eye(_TERMS)
        learnt = _OWN + np.linalg.solve(gram, self._moment[..., None])[..., 0]
        weights = np.einsum("ph,hgt->gpt", between_horizons(len(season)), learnt)
        weights[..., _SLOPES] *= _trend_steps(np.arange(1, len(season) + 1))[:, None]
        level = np.empty(season.shape)
        for one, (rows, some) in enumerate(terms.by_group):
            level[:, rows] = weights[one] @ some
        level.clip(LEAST_CORRECTED * own.level, MOST_CORRECTED * own.level, out=level)
        # The candidates with no season take their share of the level's place.
        blend = (level - own.plain_share * own.level) * season + own.plain_share * own.plain
        return np.maximum(blend, 1e-3 * level * season)

    def learn(
        self,
        horizon: int,
        terms: Terms,
        season: Floats,
        own_error: Floats,
        error: Floats,
        precision: Floats,
    ) -> None:
        """Take in one period's errors at one of `HORIZONS`: the own forecast's, and the final.

        `precision` is 1 over their variance, and 0 where the period is not known.
        """
        at = int(np.searchsorted(HORIZONS, horizon))
        sds = np.abs(error) * np.sqrt(precision)
        # Mallows's weights: one item amid a sudden change must not set the weights of all.
        leverage = (terms.apart * season) ** 2 * precision
        # Errors from neighbouring origins overlap, so each counts as a part of one observation.
        weight = precision / horizon / np.maximum(leverage / MOST_LEVERAGE, 1)
        steps = np.ones(_TERMS)
        steps[_SLOPES] = _trend_steps(horizon)
        self._gram[at] *= REGRESSION_MEMORY
        self._moment[at] *= REGRESSION_MEMORY
        for one, (rows, some) in enumerate(terms.by_group):
            if not len(rows):
                continue
            huber = HUBER_REGULAR if one >= REGULAR else HUBER_SPARSE
            scaled = weight[rows] / np.maximum(sds[rows] / huber, 1) * season[rows]
            self._gram[at, one] += np.outer(steps, steps) * (
                some * (scaled * season[rows]) @ some.T
            )
            self._moment[at, one] += steps * (some @ (scaled * own_error[rows]))


def own_forecast(own: Candidates, season: Floats) -> Floats:
    """Return the uncorrected forecast for each period of `season`, as periods × items."""
    steps = _trend_steps(np.arange(1, len(season) + 1))[:, None]
    seasonal = (1 - own.plain_share) * (own.level + steps * own.slope)
    return seasonal * season + own.plain_share * own.plain


def _trend_steps(ahead: Ints | int) -> Floats:
    """Return how many slopes a period lies beyond the next one, which the level stands for."""
    return TREND_DAMPING * (1 - TREND_DAMPING ** (np.asarray(ahead) - 1.0)) / (1 - TREND_DAMPING)
