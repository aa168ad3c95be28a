"""How far demand strays from its forecast, in one period and over many.

A period's variance is its mean times a dispersion. The dispersion starts from the item's usual
size and how seldom it sells, and is scaled by a mix of its own past errors and those of its kind.
The mix is the one that would have predicted the size of past errors best.
"""

import numpy as np

from invmodels.core.arrays import Floats, Ints, Mask, ratio
from invmodels.forecasting.ensemble import Candidates
from invmodels.forecasting.groups import GROUPS, KINDS
from invmodels.forecasting.parameters import (
    BORROWED_ERRORS,
    DISPERSION_POWER,
    FASTEST_RISE,
    GROUP_LARGEST_SQUARE,
    GROUP_MEMORY,
    GROUP_PRIOR_ERRORS,
    KIND_WEIGHT,
    LARGEST_SQUARE,
    LEAST_PEER_SCALE,
    LEAST_SCALE,
    LUMPINESS,
    MIX_LARGEST_MISS,
    MIX_MEMORY,
    MIX_SHARPNESS,
    MOST_OWN_ERRORS,
    PERSISTENCE,
    PERSISTENCE_BY_SPEED,
    RATE_VARIANCE,
    SPREAD_MEMORY,
    STEADY_VARIANCE,
)

_BORROWED = np.array(BORROWED_ERRORS)[:, None]


def base_dispersion(own: Candidates, mean: Floats) -> Floats:
    """Return variance over mean before any error is seen."""
    chance = own.sale_chance
    relative = np.maximum(mean * ratio(np.ones(1), chance * own.size, 0), 1e-9)
    usual = (STEADY_VARIANCE + LUMPINESS * (1 - chance)) * own.size
    return usual * np.exp(DISPERSION_POWER * chance * np.log(relative))


class PeriodSpread:
    """The factor on each item's `base_dispersion`, learnt from errors one period ahead."""

    def __init__(self, count: int) -> None:
        self._squares, self._expected, self._errors = np.zeros((3, count))
        self._losses, self._mixes = np.zeros((len(_BORROWED), count)), np.ones((1, count))

    def scale(self, own: Candidates, kind: Ints) -> Floats:
        live = own.size > 0
        own_scale = np.log(ratio(self._squares, self._expected, 1.0).clip(min=LEAST_SCALE))
        weight = np.where(live, np.minimum(self._errors, MOST_OWN_ERRORS), 0.0)

        def of_kind(values: Floats, weights: Floats, prior: float) -> Floats:
            sums = np.bincount(kind, weights * values, KINDS)
            return (sums / (np.bincount(kind, weights, KINDS) + prior))[kind]

        shared = of_kind(own_scale.clip(min=np.log(LEAST_PEER_SCALE)), weight, MOST_OWN_ERRORS)

        mixes = shared + self._errors / (self._errors + _BORROWED) * (own_scale - shared)
        losses = self._losses + KIND_WEIGHT * np.array(
            [of_kind(one, live.astype(float), KIND_WEIGHT) for one in self._losses]
        )
        trust = np.exp(-MIX_SHARPNESS * (losses - losses.min(axis=0)))
        chosen = (trust * mixes).sum(axis=0) / trust.sum(axis=0)
        self._mixes = np.exp((mixes - chosen) / 2)
        return np.exp(chosen)

    def learn(
        self, own: Candidates, demand: Floats, mean: Floats, variance: Floats, seen: Mask
    ) -> None:
        chance, square = own.sale_chance, seen * (demand - mean) ** 2
        # Each mix is scored by a Laplace likelihood, which one large error cannot rule.
        miss = np.minimum(np.sqrt(ratio(square, variance, 0)) / self._mixes, MIX_LARGEST_MISS)
        self._losses = MIX_MEMORY * self._losses + seen * (miss + np.log(self._mixes))

        # A sparse item's errors are set against its sales, so that waiting for one teaches nothing.
        expected = (chance * mean + (1 - chance) * demand) * base_dispersion(own, mean)
        square = np.minimum(square, LARGEST_SQUARE * variance / chance.clip(min=0.02))
        kept = 1 - seen * (1 - SPREAD_MEMORY) * chance
        self._squares = kept * self._squares + square
        self._expected = kept * self._expected + seen * expected
        self._errors = kept * self._errors + seen * np.maximum(demand > 0, chance**4)

    def excuse_season(self, kept: Floats, noise: Floats) -> None:
        """Keep a share of the squared errors, but no less than the season's relative `noise`."""
        least = noise / STEADY_VARIANCE * self._expected
        self._squares = np.clip(least, kept * self._squares, self._squares)

    def restart(self, items: Mask) -> None:
        self._squares[items] = self._expected[items] = self._errors[items] = 0
        self._losses[:, items] = 0


def horizon_growth(own: Candidates, ahead: int) -> Floats:
    """Return the factor on a variance for the error in the level, which every period repeats."""
    persistence = (PERSISTENCE + PERSISTENCE_BY_SPEED * own.speed) * own.sale_chance
    return 1 + persistence * np.arange(ahead)[:, None]


def rate_variance(own: Candidates, total: Floats) -> Floats:
    """Return what the error in a sparse item's rate adds to the variance of its `total` demand."""
    return RATE_VARIANCE * (1 - own.sale_chance) * total**2


class GroupSpread:
    """Each group's squared errors, over the variances that were expected."""

    def __init__(self, count: int) -> None:
        self._squares, self._errors = np.zeros((2, GROUPS))
        self._applied = np.ones(count)

    def factors(self, group: Ints) -> Floats:
        """Return each item's factor on the next forecast's variance. Call it once a period."""
        learnt = (self._squares + GROUP_PRIOR_ERRORS) / (self._errors + GROUP_PRIOR_ERRORS)
        self._squares *= GROUP_MEMORY
        self._errors *= GROUP_MEMORY
        self._applied = np.minimum(learnt[group], FASTEST_RISE * self._applied)
        return self._applied

    def forget(self, items: Mask, group: Ints) -> None:
        """Drop some items' share of each group's errors."""
        kept = 1 - np.bincount(group, items, GROUPS) / np.bincount(group, None, GROUPS).clip(min=1)
        self._squares *= kept
        self._errors *= kept

    def learn(
        self, horizon: int, group: Ints, seen: Mask, error: Floats, expected: Floats, stated: Floats
    ) -> None:
        """Take in the errors that were `seen`, with variances before and after the factor."""
        squares = ratio(np.minimum(error**2, GROUP_LARGEST_SQUARE * stated), expected, 0)
        # Errors from neighbouring origins overlap, so each counts as a part of one.
        self._squares += np.bincount(group, seen * squares, GROUPS) / horizon
        self._errors += np.bincount(group, seen, GROUPS) / horizon
