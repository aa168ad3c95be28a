"""Correct each item's own forecast by what its group's errors show, at each horizon.

A ridge regression learns whether the group's demand returns to its slow level, keeps its trend or
fades. With few items it learns little, and leaves their own forecasts as they are.
"""

import numpy as np

from invmodels.core.arrays import Floats, Ints
from invmodels.forecasting.ensemble import ALPHAS, Candidates
from invmodels.forecasting.groups import GROUPS, HORIZONS, REGULAR, between_horizons

# The constants were chosen on the replay panels and the M3 series; see docs/plan.md.
_TERMS = len(ALPHAS) + 4
_LEVEL, _SLOPES = -3, slice(-2, None)
_OWN = np.zeros(_TERMS)  # the weights that give the item's own forecast
_OWN[[_LEVEL, -1]] = 1
_RIDGE = np.full(_TERMS, 10.0)  # pulls towards those weights, as so many observations would
_RIDGE[_LEVEL] = 50.0  # more for the level, or a few errors would rescale a whole group
_RIDGE_GROWTH = 2e-4  # with the evidence, since the levels are nearly collinear
_MEMORY = 0.98  # from one period to the next
_DAMPING = 0.95  # of a trend, from one period to the next
_HUBER_REGULAR, _HUBER_SPARSE = 1.0, 10.0  # sds; a sparse item's large errors are its sales
_MOST_LEVERAGE = 4.0  # the squared sds between an item's levels, up to which it counts in full
_RARE_SALE = 0.1  # a chance of a sale, which scales the pull on a sparse item to its usual size
_LEAST, _MOST = 0.25, 3.0  # times the item's own level


def terms_of(own: Candidates, group: Ints) -> Floats:
    """Return terms × items, in units a period and free of season."""
    pull, seasonal = _RARE_SALE * (group < REGULAR) * own.typical_size, 1 - own.plain_share
    slopes = [seasonal * own.long_slope, seasonal * own.slope]
    return np.vstack([seasonal * (own.levels - own.level), pull, own.level, *slopes])


class GroupRegression:
    def __init__(self) -> None:
        self._gram = np.zeros((len(HORIZONS), GROUPS, _TERMS, _TERMS))
        self._moment = np.zeros((len(HORIZONS), GROUPS, _TERMS))

    def predict(self, own: Candidates, terms: Floats, group: Ints, season: Floats) -> Floats:
        """Return the forecast for each period of `season`, as periods × items."""
        speeds = self._gram[..., : len(ALPHAS), : len(ALPHAS)]
        ridge = _RIDGE + _RIDGE_GROWTH * np.trace(speeds, axis1=2, axis2=3)[..., None]
        gram = self._gram + ridge[..., None] * np.eye(_TERMS)
        learnt = _OWN + np.linalg.solve(gram, self._moment[..., None])[..., 0]
        weights = np.einsum("ph,hgt->gpt", between_horizons(len(season)), learnt)
        weights[..., _SLOPES] *= _trend_steps(np.arange(1, len(season) + 1))[:, None]
        level = np.empty(season.shape)
        for one in np.unique(group):
            level[:, group == one] = weights[one] @ terms[:, group == one]
        seasonal = level.clip(_LEAST * own.level, _MOST * own.level) * season
        return np.maximum(seasonal + _without_season(own, season), 1e-3 * seasonal)

    def learn(
        self,
        horizon: int,
        terms: Floats,
        group: Ints,
        own_error: Floats,
        error: Floats,
        variance: Floats,
    ) -> None:
        """Take in one period's errors at one of `HORIZONS`: the own forecast's, and the final."""
        at = int(np.searchsorted(HORIZONS, horizon))
        huber = np.where(group >= REGULAR, _HUBER_REGULAR, _HUBER_SPARSE) * np.sqrt(variance)
        # Errors from neighbouring origins overlap, so each counts as a part of one observation.
        weight = huber / np.maximum(np.abs(error), huber) / variance / horizon
        # Mallows's weights: one item amid a sudden change must not set the weights of all.
        leverage = np.abs(terms[: len(ALPHAS)]).max(axis=0, initial=0) ** 2 / variance
        weight /= np.maximum(leverage / _MOST_LEVERAGE, 1)
        self._gram[at] *= _MEMORY
        self._moment[at] *= _MEMORY
        for one in np.unique(group):
            chosen = group == one
            some = terms[:, chosen]
            weighted = some * weight[chosen]
            self._gram[at, one] += weighted @ some.T
            self._moment[at, one] += weighted @ own_error[chosen]


def terms_at(terms: Floats, horizon: int, season: Floats) -> Floats:
    """Return the terms as they stand for the period `horizon` ahead."""
    found = terms * season
    found[_SLOPES] *= _trend_steps(horizon)
    return found


def own_forecast(own: Candidates, terms: Floats, season: Floats) -> Floats:
    """Return the uncorrected forecast for each period of `season`, as periods × items."""
    level = own.level + _trend_steps(np.arange(1, len(season) + 1))[:, None] * terms[-1]
    return level * season + _without_season(own, season)


def _without_season(own: Candidates, season: Floats) -> Floats:
    return own.plain_share * (own.plain - own.level * season)


def _trend_steps(ahead: Ints | int) -> Floats:
    """Return how many slopes a period lies beyond the next one, which the level stands for."""
    return _DAMPING * (1 - _DAMPING ** (np.asarray(ahead) - 1.0)) / (1 - _DAMPING)
