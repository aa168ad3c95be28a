"""Demand over an interval: its tail, its expected shortage and its quantiles."""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from invmodels.core.arrays import Floats, Mask
from invmodels.core.search import first_whole

# In the order of the `distribution` column's choices.
NORMAL, GAMMA, POISSON, NEGATIVE_BINOMIAL = range(4)
_CERTAIN = 4
_MOST_FOR_MASS = 5000  # below this, a probability taken from log-gammas keeps ten figures
_MOST_FOR_STEP = 1000  # and below this, eleven or more
_LEAST_QUICK_SHAPE = 1e-3  # below this, 1 minus a gamma's lower tail loses too many figures
_TINY_SHAPE = 1e-6  # below this, the tail is the shape times E₁(x) to five figures or more
# SciPy's incomplete beta function takes as long as adding this many terms, given enough sums.
_MOST_TERMS, _FEWEST_SUMS = 200, 500
_LEAST_SUMMED_TAIL = 1e-9  # below this, 1 minus a sum keeps under six figures


def gamma_tail(shape: Floats, x: Floats) -> Floats:
    """SciPy's upper tail is up to thirty times as slow for a small x or a tiny shape."""
    shape, x = np.broadcast_arrays(shape, x)
    small = np.flatnonzero((x < 1.1) & (shape > _LEAST_QUICK_SHAPE))
    tiny = np.flatnonzero((shape < _TINY_SHAPE) & (x > _TINY_SHAPE))
    rest = x.astype(float, order="C")
    rest.put(np.append(small, tiny), 0.0)  # at which SciPy returns at once
    tail = np.asarray(special.gammaincc(shape, rest))
    tail.put(small, 1 - special.gammainc(shape.take(small), x.take(small)))
    if len(tiny):
        tail.put(tiny, shape.take(tiny) * _exponential_integral(x.take(tiny)))
    return tail


def _exponential_integral(x: Floats) -> Floats:
    """Return E₁(x): from 1 on, by Abramowitz and Stegun's 5.1.56, which is good to 2e-8."""
    far = x.clip(1, 1e3)
    top = np.polyval([1, 8.5733287401, 18.059016973, 8.6347608925, 0.2677737343], far)
    bottom = np.polyval([1, 9.5733223454, 25.6329561486, 21.0996530827, 3.9584969228], far)
    value = np.exp(-far) / far * top / bottom
    value[x < 1] = special.exp1(x[x < 1])
    return value


def next_gamma_tail(shape: Floats, x: Floats, tail: Floats) -> Floats:
    """Return the tail at `shape` + 1 from that at `shape`: they differ by one Poisson term."""
    shape, x = np.broadcast_arrays(shape, x)
    large = (shape > _MOST_FOR_STEP) | np.isinf(x)
    a, z = np.where(large, 1.0, shape), np.where(large, 1.0, x)
    answer = np.asarray(tail + np.exp(special.xlogy(a, z) - z - special.gammaln(a + 1)))
    answer[large] = gamma_tail(shape[large] + 1, x[large])
    return answer


def normal_density(z: Floats) -> Floats:
    return np.exp(-0.5 * z * z) / np.sqrt(2 * np.pi)


def normal_level_for_loss(loss: Floats) -> Floats:
    """Return roughly the z at which the standard normal's expected shortage is `loss`."""
    return np.where(loss < 1, 4.85 - 0.3924 * loss**1.3 - 5.359 * loss**0.135, -loss)


class Shortage(NamedTuple):
    """P(X > y) and E[(X − y)⁺], which share most of their work."""

    tail: Floats
    loss: Floats


class Demand:
    """Demand X with a given mean and sd, each element in its own family.

    A Poisson takes its sd from its mean. So does a negative binomial whose variance does not
    exceed its mean, which becomes a Poisson. Demand with an sd of 0 is certain.
    """

    def __init__(self, mean: Floats, sd: Floats, family: ArrayLike = NORMAL) -> None:
        self.mean, self.sd, self.family = mean, sd, np.asarray(family)
        if not self.family.any() and sd.all():
            self._families: list[tuple[object, Mask | None]] = [(_Normal(), None)]
            return
        narrow = (self.family == NEGATIVE_BINOMIAL) & (sd**2 <= mean * (1 + 1e-6))
        self.family = np.where(narrow, POISSON, self.family)
        self.sd = np.where(self.family == POISSON, np.sqrt(mean), sd)
        # Only the normal can vary around a mean of 0.
        self.sd = np.where((self.family != NORMAL) & (mean == 0), 0.0, self.sd)
        kind = np.where(self.sd == 0, _CERTAIN, self.family)
        present = np.flatnonzero(np.bincount(kind.ravel(), minlength=1))
        self._families = [(_FAMILIES[k], kind == k if len(present) > 1 else None) for k in present]

    def shortage(self, level: Floats) -> Shortage:
        return Shortage(*self._apply("shortage", level, outputs=2))

    def tail(self, level: Floats) -> Floats:
        """Return P(X > level)."""
        return self.shortage(level).tail

    def loss(self, level: Floats) -> Floats:
        """Return the expected shortage, E[(X − level)⁺]."""
        return self.shortage(level).loss

    def level(self, tail: Floats) -> Floats:
        """Return the smallest level with P(X > level) ≤ tail, for a tail between 0 and 1."""
        return self._apply("level", tail)[0]

    def _apply(self, method: str, x: Floats, outputs: int = 1) -> list[Floats]:
        mean, sd = self.mean, self.sd
        if not np.shape(x) == mean.shape == sd.shape:
            mean, sd, x = np.broadcast_arrays(mean, sd, x)
        if len(self._families) == 1:
            answer = getattr(self._families[0][0], method)(mean, sd, x)
            return list(answer) if outputs > 1 else [answer]
        answers = np.empty((outputs, *x.shape))
        for formulas, mask in self._families:
            where = np.broadcast_to(np.asarray(mask), x.shape)
            answers[:, where] = getattr(formulas, method)(mean[where], sd[where], x[where])
        return list(answers)


class _Certain:
    def shortage(self, mean: Floats, sd: Floats, level: Floats) -> Shortage:
        # A level that equals the mean but for rounding must not read as a sure stock-out.
        short = mean - level > 1e-12 * mean
        return Shortage(short.astype(float), np.where(short, mean - level, 0.0))

    def level(self, mean: Floats, sd: Floats, tail: Floats) -> Floats:
        return mean + 0.0


class _Normal:
    def shortage(self, mean: Floats, sd: Floats, level: Floats) -> Shortage:
        z = (level - mean) / sd
        tail = special.ndtr(-z)
        return Shortage(tail, np.maximum(sd * (normal_density(z) - z * tail), 0.0))

    def level(self, mean: Floats, sd: Floats, tail: Floats) -> Floats:
        return mean - sd * special.ndtri(tail)


class _Gamma:
    def shortage(self, mean: Floats, sd: Floats, level: Floats) -> Shortage:
        shape, x = (mean / sd) ** 2, level.clip(min=0) * mean / sd**2
        tail = gamma_tail(shape, x)
        beyond = mean * next_gamma_tail(shape, x, tail)
        return Shortage(tail, np.maximum(beyond - level * tail, 0.0))

    def level(self, mean: Floats, sd: Floats, tail: Floats) -> Floats:
        # A very skewed gamma's lower quantiles underflow to 0, a level that is always exceeded.
        return np.maximum(special.gammainccinv((mean / sd) ** 2, tail) * sd**2 / mean, 1e-12 * mean)


class _Counts:
    """A distribution on 0, 1, 2, …, for which E[X; X > k] = mean · P(X′ > k − 1).

    That is also mean · P(X > k) + (mean + k·(variance/mean − 1)) · P(X = k), which is quicker.
    """

    def above(self, mean: Floats, sd: Floats, count: Floats, extra_size: int) -> Floats:
        raise NotImplementedError

    def mass(self, mean: Floats, sd: Floats, count: Floats) -> Floats:
        """Return P(X = count), or NaN where its terms are so large that it would be imprecise."""
        raise NotImplementedError

    def tail(self, mean: Floats, sd: Floats, level: Floats, extra_size: int = 0) -> Floats:
        return np.where(
            level < 0, 1.0, self.above(mean, sd, np.floor(level).clip(min=0), extra_size)
        )

    def shortage(self, mean: Floats, sd: Floats, level: Floats) -> Shortage:
        tail, count = self.tail(mean, sd, level), np.floor(level).clip(min=0)
        mass = np.where(level < 0, 0.0, self.mass(mean, sd, count))
        beyond = mean * tail + (mean + count * (sd**2 / mean - 1)) * mass
        if (large := np.isnan(mass)).any():
            beyond[large] = mean[large] * self.tail(mean[large], sd[large], level[large] - 1, 1)
        return Shortage(tail, (beyond - level * tail).clip(min=0))

    def level(self, mean: Floats, sd: Floats, tail: Floats) -> Floats:
        shape = tail.shape
        mean, sd, tail = mean.ravel(), sd.ravel(), tail.ravel()
        # Start from Wilson and Hilferty's quantile of a gamma with the same skew.
        sixth = (2 * sd / mean - 1 / sd) / 6
        cube = (1 - sixth**2 - sixth * special.ndtri(tail)) ** 3
        guess = np.rint(mean + sd * (cube - 1) / (3 * sixth))
        return first_whole(
            lambda rows, count: self.above(mean[rows], sd[rows], count, 0) <= tail[rows],
            np.nan_to_num(guess, posinf=0.0, neginf=0.0),
            np.zeros(len(guess)),
        ).reshape(shape)


class _Poisson(_Counts):
    def above(self, mean: Floats, sd: Floats, count: Floats, extra_size: int) -> Floats:
        return special.gammainc(count + 1, mean)

    def mass(self, mean: Floats, sd: Floats, count: Floats) -> Floats:
        log = count * np.log(mean) - mean - special.gammaln(count + 1)
        return np.exp(np.where(count < _MOST_FOR_MASS, log, np.nan))


class _NegativeBinomial(_Counts):
    def above(self, mean: Floats, sd: Floats, count: Floats, extra_size: int) -> Floats:
        excess = sd**2 - mean
        size, chance, tail = mean**2 / excess + extra_size, excess / sd**2, np.zeros(count.shape)
        if len(few := np.flatnonzero(count < _MOST_TERMS)) >= _FEWEST_SUMS:
            tail.put(few, 1 - _summed_masses(size.take(few), chance.take(few), count.take(few)))
        rest = ~(tail > _LEAST_SUMMED_TAIL)
        tail[rest] = special.betainc(count[rest] + 1, size[rest], chance[rest])
        return tail

    def mass(self, mean: Floats, sd: Floats, count: Floats) -> Floats:
        odds = (sd**2 - mean) / mean
        size = mean / odds
        ways = special.gammaln(count + size) - special.gammaln(size) - special.gammaln(count + 1)
        log = ways + count * np.log(odds) - (count + size) * np.log1p(odds)
        return np.exp(np.where(count + size < _MOST_FOR_MASS, log, np.nan))


def _summed_masses(size: Floats, chance: Floats, count: Floats) -> Floats:
    """Return a negative binomial's P(X ≤ count). Each mass is a simple multiple of the last."""
    order = np.argsort(count.astype(np.uint8), kind="stable")
    size, chance, count = size[order], chance[order], count[order]
    mass, rise = np.exp(size * np.log1p(-chance)), chance * (size - 1)
    total = mass.copy()
    for k, first in enumerate(np.searchsorted(count, np.arange(1, count[-1] + 1)).tolist(), 1):
        factor, unfinished = rise[first:] * (1 / k), mass[first:]
        factor += chance[first:]
        unfinished *= factor
        total[first:] += unfinished
    total[order] = total.copy()
    return total


_FAMILIES = (_Normal(), _Gamma(), _Poisson(), _NegativeBinomial(), _Certain())
