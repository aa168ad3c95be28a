"""Loss functions of every order that the exact method needs, from one tail probability.

The k-th loss is E[((X − y)⁺)ᵏ]/k!, or E[C(X − y, k); X ≥ y] in whole units. Each is how fast the
next one falls as y rises (in whole units, its fall from y − 1 to y), so the 0th is the tail and
the −1st is the density.
"""

import numpy as np
from scipy import special

from invmodels.core.arrays import Floats, Mask
from invmodels.core.distributions import NEGATIVE_BINOMIAL, Demand, gamma_tail, normal_density

DENSITY, TAIL, FIRST, SECOND, THIRD = range(5)

_FAR = 27.0  # a tail under e^−27 changes no cost, and is not worked out
_LEAST_SKEW = 1e-6  # a shifted gamma with this skew stands in for a normal
_LARGE_SHAPE = 1e4  # from here on, the first term of Temme's expansion is good to 1e-9


def losses(mean: Floats, variance: Floats, whole: Mask, level: Floats) -> Floats:
    """Return the five losses of gamma demand, or of negative binomial demand where it is whole."""
    mean, variance, whole, level = np.broadcast_arrays(mean, variance, whole, level)
    if not whole.any():
        return _gamma(mean, variance, level)
    if whole.all():
        return _counts(mean, variance, level)
    answer = np.empty((5, *level.shape))
    answer[:, ~whole] = _gamma(mean[~whole], variance[~whole], level[~whole])
    answer[:, whole] = _counts(mean[whole], variance[whole], level[whole])
    return answer


def fitted_losses(
    mean: Floats, variance: Floats, third: Floats, whole: Mask, level: Floats
) -> Floats:
    """As `losses`, with the gamma shifted so that it has the third cumulant too."""
    fitted_mean = 2 * variance**2 / np.maximum(third, _LEAST_SKEW * variance**1.5)
    shift = np.where(whole | (variance == 0), 0.0, mean - fitted_mean)
    shift *= np.abs(shift) > 1e-12 * mean  # or a plain gamma would start just off 0
    return losses(mean - shift, variance, whole, level - shift)


def _gamma(mean: Floats, variance: Floats, level: Floats) -> Floats:
    answer = np.zeros((5, *level.shape))
    scale, gap = np.where(variance > 0, variance / mean, 0.0), mean - level
    shape, share = mean / scale, level / mean
    exponent = shape * (share - 1 - np.log(share))
    # A level that equals certain demand but for rounding must not read as a sure stock-out.
    answer[TAIL] = gap > 1e-12 * np.abs(mean)
    near = np.flatnonzero((exponent < _FAR) & (scale > 0))
    a, share, exponent = shape.take(near), share.take(near), exponent.take(near)
    weight = np.exp(a * np.log(a) - a - special.gammaln(a) - exponent)  # x times the density
    large = np.flatnonzero(a > _LARGE_SHAPE)
    x = a * share
    x[large] = 0.0  # at which SciPy returns at once
    tail = gamma_tail(a, x)
    if len(large):
        tail[large], weight[large] = _nearly_normal(a[large], share[large] - 1)
    answer[TAIL].put(near, tail)
    answer[DENSITY].put(near, weight / level.take(near))
    reach = scale * level
    for k in range(3):
        loss = np.multiply(gap, answer[TAIL + k], out=answer[FIRST + k])
        loss += reach * answer[k]
        loss /= k + 1
        gap += scale
    return answer


def _nearly_normal(shape: Floats, excess: Floats) -> tuple[Floats, Floats]:
    """Return a gamma's tail, and x times its density, at x = shape·(1 + excess)."""
    close, root = np.abs(excess) < 1e-4, np.sqrt(shape)
    series = excess * (1 - excess / 3 + 7 * excess**2 / 36)
    eta = np.where(close, series, np.sign(excess) * np.sqrt(2 * (excess - np.log1p(excess))))
    density = normal_density(eta * root)
    skew = np.where(close, eta / 12 - 1 / 3, 1 / excess - 1 / eta)
    return special.ndtr(-eta * root) + density * skew / root, density * root / (
        1 + 1 / (12 * shape)
    )


def _counts(mean: Floats, variance: Floats, level: Floats) -> Floats:
    answer = np.empty((5, *level.shape))
    count = np.ceil(level - 1e-9)
    odds = np.where(variance > mean * (1 + 1e-6), variance / mean - 1, 0.0)
    gap, reach = mean - count, mean + odds * (count - 1)
    # Chernoff's bound on the tail. A Poisson's is the limit as the odds fall to 0.
    size, over = mean / np.maximum(odds, 1e-6), (-gap).clip(min=0)
    exponent = count * np.log1p(over / mean) - (count + size) * np.log1p(over / (mean + size))
    near, (tail, loss) = ~((exponent > _FAR) & (over > 2)), np.zeros((2, *level.shape))
    demand = Demand(mean[near], np.sqrt(mean * (1 + odds))[near], NEGATIVE_BINOMIAL)
    tail[near], loss[near] = demand.shortage(count[near] - 1)
    answer[TAIL], answer[FIRST] = tail, loss - tail
    mass = (answer[FIRST] - gap * tail) / reach
    answer[DENSITY] = np.where((count > 0) & (reach > 0), mass, count == 1)
    for k in (1, 2):
        terms = (gap + k * (odds - 1)) * answer[TAIL + k] + (reach + k * odds) * answer[k]
        answer[FIRST + k] = terms / (k + 1)
    # A level between two whole ones is a mixture of them.
    answer[TAIL:] += (count - level) * answer[:THIRD]
    return answer
