"""Random demand over intervals of any length, which can stop at the moment it reaches a limit.

Demand in separate intervals is independent, with mean and variance in proportion to their length,
as the models assume. Clipping normal draws at zero would inflate the mean, so demand that cannot be
negative is a gamma process instead; a Poisson process driven by one gives the negative binomial.
"""

from typing import NamedTuple

import numpy as np

from invmodels.core.arrays import Floats, Ints, Mask

# Where it is not exact, the moment of reaching a limit is found to 1 part in 2**16 of the interval.
_HALVINGS = 16
_TINY = 1e-300


class Draw(NamedTuple):
    """`even` is demand spread over `days`. `lump`, if any, then comes all at once."""

    days: Floats
    even: Floats
    lump: Floats | None


class RandomDemand:
    """Demand at many stock points, from each one's daily mean (above 0) and variance.

    `whole` marks demand in whole units, whose variance is at least its mean. `signed` marks
    unclipped normal demand, which can be negative and serves only to test formulas.
    """

    def __init__(
        self, mean: Floats, variance: Floats, whole: Mask, signed: Mask, rng: np.random.Generator
    ) -> None:
        spread = variance - whole * mean
        # Any less spread than this is rounding error, and would overflow the gamma's shape.
        varies = spread > 1e-18 * mean**2
        self._mean, self._variance, self._whole, self._rng = mean, variance, whole, rng
        self._signed = signed & varies
        self._gamma = varies & ~signed
        self.jumpy = self._gamma | whole
        self._scale = np.where(self._gamma, spread / mean, 1.0)
        self._daily_shape = self._gamma * mean / self._scale

    def draw(self, days: Floats, limit: Floats | None = None) -> Draw:
        """Draw demand for `days`, cutting each interval short where its demand reaches `limit`."""
        amount, days = self._mean * days, days.copy()
        if self._gamma.any():
            varied = self._rng.standard_gamma(self._daily_shape * days) * self._scale
            amount = varied if self._gamma.all() else np.where(self._gamma, varied, amount)
        if self._whole.all():
            amount = self._rng.poisson(amount).astype(float)
        elif self._whole.any():
            amount = np.where(self._whole, self._rng.poisson(amount * self._whole), amount)
        if self._signed.any():
            points = np.flatnonzero(self._signed & (days > 0))
            self._draw_signed(points, days, amount, days + np.inf if limit is None else limit)
        if limit is None:
            return Draw(days, amount, None)
        # A gap of 2 that rounding has made 2.0000000000000004 is closed by two whole units.
        limit = np.where(self._whole, np.ceil(limit - 1e-9).clip(min=1), limit)
        reached = np.flatnonzero((amount >= limit) & ~self._signed)
        if not len(reached):
            return Draw(days, amount, None)
        lump, by_gamma, whole = np.zeros(len(days)), self._gamma[reached], self._whole[reached]
        if len(points := reached[by_gamma]):
            days[points], amount[points], lump[points] = self._bisect(
                points, days[points], amount[points], limit[points]
            )
        if len(points := reached[~by_gamma & whole]):
            # A Poisson's units fall uniformly in their interval, so the k-th one's place is beta.
            rank = np.ceil(limit[points])
            days[points] *= self._rng.beta(rank, amount[points] - rank + 1)
            amount[points], lump[points] = rank - 1, 1
        if len(points := reached[~by_gamma & ~whole]):
            days[points], amount[points] = limit[points] / self._mean[points], limit[points]
        return Draw(days, amount, lump)

    def by_random_moment(self, points: Ints, days: Floats, amount: Floats) -> Floats:
        """Draw how much of an interval's demand had come by a random moment, at jumpy points."""
        share, gamma = self._rng.random(len(points)), np.flatnonzero(self._gamma[points])
        shape, moment = self._daily_shape[points[gamma]] * days[gamma], share[gamma]
        share[gamma] = self._rng.beta(shape * moment + _TINY, shape * (1 - moment) + _TINY)
        come, whole = amount * share, np.flatnonzero(self._whole[points])
        come[whole] = self._rng.binomial(amount[whole].astype(np.int64), share[whole])
        return come

    def _bisect(
        self, points: Ints, days: Floats, amount: Floats, limit: Floats
    ) -> tuple[Floats, Floats, Floats]:
        """Return when the limit was reached, the demand before then, and the lump that did it.

        Given an interval's total, its first half's share is a beta variable (then binomial, in
        whole units). Following the half that holds the crossing finds it with no fine time step.
        """
        shape, whole = self._daily_shape[points], np.flatnonzero(self._whole[points])
        start, before = np.zeros(len(points)), np.zeros(len(points))
        for _ in range(_HALVINGS):
            days = days / 2
            half = np.maximum(shape * days, _TINY)
            share = self._rng.beta(half, half)
            first = amount * share
            if len(whole):
                first[whole] = self._rng.binomial(amount[whole].astype(np.int64), share[whole])
            later = before + first < limit
            start += later * days
            before += later * first
            amount = np.where(later, amount - first, first)
        return start + days, before, amount

    def _draw_signed(self, points: Ints, days: Floats, amount: Floats, limit: Floats) -> None:
        """Draw normal steps in place. Within one, a path may touch its limit and come back."""
        variance = self._variance[points] * days[points]
        amount[points] += np.sqrt(variance) * self._rng.standard_normal(len(points))
        gap, left = limit[points], limit[points] - amount[points]
        touched = 2 * gap * left <= variance * self._rng.standard_exponential(len(points))
        points, gap = points[touched], gap[touched]
        left, variance = left[touched], variance[touched]
        # The odds of a Brownian bridge's first passage, t / (interval - t), are inverse Gaussian.
        odds = self._rng.wald(gap / np.maximum(np.abs(left), 1e-9 * gap), gap**2 / variance)
        days[points] *= odds / (1 + odds)
        amount[points] = gap
