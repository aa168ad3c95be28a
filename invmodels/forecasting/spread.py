"""How far demand strays from its forecast, in one period and over many.

A period's variance is its mean times a dispersion. The dispersion starts from the item's usual
size and how seldom it sells, and is scaled by a mix of its own past errors and those of its kind.
The mix is the one that would have predicted the size of past errors best.
"""

import numpy as np

from invmodels.core.arrays import Floats, Ints, Mask, ratio
from invmodels.forecasting.ensemble import Candidates
from invmodels.forecasting.groups import GROUPS, HORIZONS, KINDS, between_horizons

# The constants were chosen on the replay panels; see docs/plan.md.
_STEADY_VARIANCE = 0.2  # over the squared mean, with no errors to go by
_LUMPINESS = 1.5  # E[size²] / E[size]², with no errors to go by
_GROWTH = 0.1  # a regular seller's dispersion follows this power of its forecast
_MEMORY = 0.93  # of an item's errors, from one sale to the next
_LARGEST_SQUARE = 30.0  # a period's error counts as at most this many variances
_LEAST_SCALE, _LEAST_PEER_SCALE = 1e-5, 0.02
_MOST_SAY = 5.0  # in its kind's scale, an item counts for at most so many errors, as does the prior
_BORROWED = np.array([1.0, 4.0, 16.0, 64.0])[:, None]  # the mixes: errors lent by the item's kind
_KIND_SAY = 100.0  # in the choice of mix, the kind counts as at most so many items
_MIX_MEMORY, _MIX_SHARPNESS, _LARGEST_MISS = 0.95, 0.5, 8.0
_PERSISTENCE, _PERSISTENCE_BY_SPEED = 0.02, 0.5  # the share of an error that later periods repeat
_RATE_VARIANCE = 0.6  # of a sparse item's rate, over its square
_LARGEST_TOTAL_SQUARE = 100.0  # higher than for one period: the tail of a total must show
_GROUP_MEMORY = 0.95
_PRIOR_ERRORS, _HORIZON_ERRORS = 10.0, 5000.0  # that a group's, and one horizon's, factor needs
# Of an item's factor, in one period. A young group's factor rests on a few errors, which its items'
# own scales have already taken up, and an item that changes group would inherit it all at once.
_FASTEST_RISE = 1.5


def base_dispersion(own: Candidates, mean: Floats) -> Floats:
    """Return variance over mean before any error is seen."""
    chance = own.sale_chance
    relative = ratio(mean, chance * own.size, 1.0).clip(min=1e-9)
    shape = _STEADY_VARIANCE + _LUMPINESS * (1 - chance)
    return shape * own.size * relative ** (_GROWTH * chance)


class PeriodSpread:
    """The factor on each item's `base_dispersion`, learnt from errors one period ahead."""

    def __init__(self, count: int) -> None:
        self._squares, self._expected, self._errors = np.zeros((3, count))
        self._losses, self._mixes = np.zeros((len(_BORROWED), count)), np.ones((1, count))

    def scale(self, own: Candidates, kind: Ints) -> Floats:
        live = own.size > 0
        own_scale = np.log(ratio(self._squares, self._expected, 1.0).clip(min=_LEAST_SCALE))
        say = np.where(live, np.minimum(self._errors, _MOST_SAY), 0.0)

        def of_kind(values: Floats, weights: Floats, prior: float) -> Floats:
            sums = np.bincount(kind, weights * values, KINDS)
            return (sums / (np.bincount(kind, weights, KINDS) + prior))[kind]

        shared = of_kind(own_scale.clip(min=np.log(_LEAST_PEER_SCALE)), say, _MOST_SAY)

        mixes = shared + self._errors / (self._errors + _BORROWED) * (own_scale - shared)
        losses = self._losses + _KIND_SAY * np.array(
            [of_kind(one, live.astype(float), _KIND_SAY) for one in self._losses]
        )
        trust = np.exp(-_MIX_SHARPNESS * (losses - losses.min(axis=0)))
        chosen = (trust * mixes).sum(axis=0) / trust.sum(axis=0)
        self._mixes = np.exp((mixes - chosen) / 2)
        return np.exp(chosen)

    def learn(
        self, own: Candidates, demand: Floats, mean: Floats, variance: Floats, seen: Mask
    ) -> None:
        chance, square = own.sale_chance, seen * (demand - mean) ** 2
        # Each mix is scored by a Laplace likelihood, which one large error cannot rule.
        miss = np.minimum(np.sqrt(ratio(square, variance, 0)) / self._mixes, _LARGEST_MISS)
        self._losses = _MIX_MEMORY * self._losses + seen * (miss + np.log(self._mixes))

        # A sparse item's errors are set against its sales, so that waiting for one teaches nothing.
        expected = (chance * mean + (1 - chance) * demand) * base_dispersion(own, mean)
        square = np.minimum(square, _LARGEST_SQUARE * variance / chance.clip(min=0.02))
        kept = 1 - seen * (1 - _MEMORY) * chance
        self._squares = kept * self._squares + square
        self._expected = kept * self._expected + seen * expected
        self._errors = kept * self._errors + seen * np.maximum(demand > 0, chance**4)

    def excuse_season(self, kept: Floats, noise: Floats) -> None:
        """Keep a share of the squared errors, but no less than the season's relative `noise`."""
        least = noise / _STEADY_VARIANCE * self._expected
        self._squares = np.clip(least, kept * self._squares, self._squares)

    def restart(self, items: Mask) -> None:
        self._squares[items] = self._expected[items] = self._errors[items] = 0
        self._losses[:, items] = 0


def horizon_growth(own: Candidates, ahead: int) -> Floats:
    """Return the factor on a variance for the error in the level, which every period repeats."""
    persistence = (_PERSISTENCE + _PERSISTENCE_BY_SPEED * own.speed) * own.sale_chance
    return 1 + persistence * np.arange(ahead)[:, None]


def rate_variance(own: Candidates, total: Floats) -> Floats:
    """Return what doubt about a sparse item's rate adds to the variance of its `total` demand."""
    return _RATE_VARIANCE * (1 - own.sale_chance) * total**2


class HorizonSpread:
    """Each group's squared errors at `HORIZONS`, over the variances that were expected."""

    def __init__(self) -> None:
        self._squares, self._errors = np.zeros((2, len(HORIZONS), GROUPS))
        self._applied = np.ones((len(HORIZONS), 1))

    def factors(self, group: Ints, ahead: int) -> Floats:
        """Return the factors of the next forecast, as periods × items. Call it once a period."""
        overall = (self._squares.sum(0) + _PRIOR_ERRORS) / (self._errors.sum(0) + _PRIOR_ERRORS)
        each = (self._squares + _HORIZON_ERRORS * overall) / (self._errors + _HORIZON_ERRORS)
        self._applied = np.minimum(each[:, group], _FASTEST_RISE * self._applied)
        return between_horizons(ahead) @ self._applied

    def forget(self, items: Mask, group: Ints) -> None:
        """Drop some items' share of each group's errors."""
        kept = 1 - np.bincount(group, items, GROUPS) / np.bincount(group, None, GROUPS).clip(min=1)
        self._squares *= kept
        self._errors *= kept

    def learn(
        self, horizon: int, group: Ints, error: Floats, expected: Floats, stated: Floats
    ) -> None:
        """Take in errors, given their variances without the factor and with it."""
        at = int(np.searchsorted(HORIZONS, horizon))
        squares = np.minimum(error**2, _LARGEST_TOTAL_SQUARE * stated) / expected
        for sums, added in ((self._squares, squares), (self._errors, None)):
            sums[at] = _GROUP_MEMORY * sums[at] + np.bincount(group, added, GROUPS) / horizon
