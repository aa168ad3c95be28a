"""Three tests of normality, for all items at once. Mean and sd are fitted to each item."""

import numpy as np
from numpy.polynomial.polynomial import polyval
from scipy import special

from invmodels.core.arrays import Floats
from invmodels.core.series import known_periods, row_mean, row_sd

LEVEL = 0.05
LEAST_FOR_VERDICT = 8  # below this, almost any history would pass
_STATISTICS = ("shapiro_w", "shapiro_p", "ks_d", "ks_p", "chi_square", "chi_square_p")
# Lilliefors' distribution above p = 0.1, from 30,000 or more simulated normal samples at each of
# twelve lengths from 5 to 400. Scaled as in `_lilliefors`, one curve is within 0.02 of them all.
_SCALED_D = (0.32, 0.371, 0.427, 0.463, 0.511, 0.549, 0.586, 0.622, 0.661, 0.707, 0.763, 0.8, 0.847)
_CHANCE_OF_MORE = (0.999, 0.99, 0.95, 0.9, 0.8, 0.7, 0.6, 0.5, 0.4, 0.3, 0.2, 0.15, 0.1)


def normality_tests(values: Floats) -> dict[str, np.ndarray]:
    """Return the normality columns of `describe`; NaN where a history is too short or constant."""
    counts, mean, sd = known_periods(values), row_mean(values), row_sd(values)
    statistics = np.full((len(_STATISTICS), len(values)), np.nan)
    for count in np.unique(counts[sd > 0]):
        rows = (counts == count) & (sd > 0)
        scores = (np.sort(values[rows], axis=1)[:, :count] - mean[rows, None]) / sd[rows, None]
        if count >= 3:
            statistics[0:2, rows] = _shapiro_wilk(scores)
        if count >= 5:
            statistics[2:4, rows] = _lilliefors(scores)
        if count >= 12:
            statistics[4:6, rows] = _chi_square(scores)
    columns = dict(zip(_STATISTICS, statistics, strict=True))
    verdict = np.where(columns["shapiro_p"] < LEVEL, "rejected", "plausible")
    tested = (counts >= LEAST_FOR_VERDICT) & (sd > 0)
    return {"normality": np.where(tested, verdict, "untested"), **columns}


def plotting_positions(count: int) -> Floats:
    """Return the probability at which each of `count` ranked draws is expected to lie (Blom)."""
    return (np.arange(1, count + 1) - 0.375) / (count + 0.25)


def chi_square_classes(count: int) -> int:
    """Expect five months or more in a class, but keep one degree of freedom."""
    return max(4, min(count // 5, round(2 * count**0.4)))


def _shapiro_wilk(scores: Floats) -> tuple[Floats, Floats]:
    """Royston's approximation, as in scipy.stats.shapiro, which takes one item at a time."""
    n = scores.shape[1]
    w = ((scores @ _shapiro_weights(n)) ** 2 / (n - 1)).clip(max=1)
    if n == 3:
        return w, (6 / np.pi * (np.arcsin(np.sqrt(w)) - np.pi / 3)).clip(0, 1)
    y = np.log((1 - w).clip(min=1e-300))
    if n <= 11:
        y = -np.log((0.459 * n - 2.273 - y).clip(min=1e-300))
        mean = polyval(n, (0.544, -0.39978, 0.025054, -6.714e-4))
        sd = np.exp(polyval(n, (1.3822, -0.77857, 0.062767, -0.0020322)))
    else:
        mean = polyval(np.log(n), (-1.5861, -0.31082, -0.083751, 0.0038915))
        sd = np.exp(polyval(np.log(n), (-0.4803, -0.082676, 0.0030302)))
    return w, special.ndtr((mean - y) / sd)


def _shapiro_weights(n: int) -> Floats:
    expected = special.ndtri(plotting_positions(n))
    weights = expected / np.linalg.norm(expected)
    if n == 3:
        return weights
    corrections = (
        (0, 0.221157, -0.147981, -2.07119, 4.434685, -2.706056),
        (0, 0.042981, -0.293762, -1.752461, 5.682633, -3.582633),
    )[: 2 if n > 5 else 1]
    ends = len(corrections)
    outer = weights[::-1][:ends] + [polyval(n**-0.5, terms) for terms in corrections]
    inner = expected[ends:-ends]
    inner = inner * np.sqrt((1 - 2 * outer @ outer) / (inner @ inner))
    return np.concatenate((-outer, inner, outer[::-1]))


def _lilliefors(scores: Floats) -> tuple[Floats, Floats]:
    """Kolmogorov–Smirnov, with a p-value that allows for the fitted mean and sd."""
    n = scores.shape[1]
    gaps = np.arange(1, n + 1) / n - special.ndtr(scores)
    d = np.maximum(gaps, 1 / n - gaps).max(axis=1)
    # Dallal and Wilkinson's formula holds below 0.1.
    size, scaled = min(n, 100), d * max(n / 100, 1) ** 0.49
    small = np.exp(
        -7.01256 * scaled**2 * (size + 2.78019)
        + 2.99587 * scaled * np.sqrt(size + 2.78019)
        - 0.122119
        + 0.974598 / np.sqrt(size)
        + 1.67997 / size
    )
    large = np.interp(d * (n**0.5 + 0.28 + 0.3 / n**0.5), _SCALED_D, _CHANCE_OF_MORE)
    return d, np.where(small <= 0.1, small, large)


def _chi_square(scores: Floats) -> tuple[Floats, Floats]:
    n = scores.shape[1]
    classes = chi_square_classes(n)
    edges = special.ndtri(np.arange(classes + 1) / classes)
    # A month that equals the mean belongs above it, whichever way rounding fell.
    observed = np.diff([(scores < edge - 1e-12).sum(axis=1) for edge in edges], axis=0)
    statistic = ((observed - n / classes) ** 2).sum(axis=0) * classes / n
    return statistic, special.chdtrc(classes - 3, statistic)
