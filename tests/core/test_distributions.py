import numpy as np
import pytest
from scipy import integrate, stats

from invmodels.core.distributions import (
    GAMMA,
    NEGATIVE_BINOMIAL,
    NORMAL,
    POISSON,
    Demand,
    gamma_tail,
)


def peer(family, mean, sd):
    if family == NORMAL:
        return stats.norm(mean, sd)
    if family == GAMMA:
        return stats.gamma((mean / sd) ** 2, scale=sd**2 / mean)
    if family == POISSON:
        return stats.poisson(mean)
    return stats.nbinom(mean**2 / (sd**2 - mean), mean / sd**2)


@pytest.mark.parametrize("family", [NORMAL, GAMMA, POISSON, NEGATIVE_BINOMIAL])
@pytest.mark.parametrize(("mean", "sd"), [(0.3, 1.1), (4, 3), (250, 40), (4900, 150)])
def test_against_integration_or_summation(family, mean, sd):
    law = peer(family, mean, sd)
    levels = np.array([-2.5, 0, 0.4, mean, np.ceil(mean + sd), mean + 3.3 * sd])
    demand = Demand(np.full(6, float(mean)), np.full(6, float(sd)), family)
    if family < POISSON:
        top = law.isf(1e-15)
        loss = [integrate.quad(law.sf, y, top, points=[max(y, 0)], limit=200)[0] for y in levels]
    else:
        counts = np.arange(9000)
        loss = [np.maximum(counts - y, 0) @ law.pmf(counts) for y in levels]
    assert demand.loss(levels) == pytest.approx(loss, rel=1e-6, abs=1e-10)
    assert demand.tail(levels) == pytest.approx(law.sf(levels))
    tails = np.array([0.999, 0.7, 0.5, 0.05, 1e-3, 1e-8])
    assert demand.level(tails) == pytest.approx(law.isf(tails))


def test_families_mix_in_one_array():
    demand = Demand(np.array([10.0, 2, 5]), np.array([2.0, 9, 0]), [NORMAL, POISSON, GAMMA])
    assert demand.loss(np.array([10.0, 1, 3])) == pytest.approx(
        [2 / np.sqrt(2 * np.pi), 1 + np.exp(-2), 2]
    )


def test_many_negative_binomial_tails_at_once_keep_their_precision():
    rng = np.random.default_rng(0)
    mean, spread = rng.uniform(0.01, 150, 3000), 1 + 10 ** rng.uniform(-4, 2, 3000)
    count = rng.integers(0, 260, 3000).astype(float)
    tail = Demand(mean, np.sqrt(mean * spread), NEGATIVE_BINOMIAL).tail(count)
    assert tail == pytest.approx(stats.nbinom.sf(count, mean / (spread - 1), 1 / spread), 1e-4, 0)


def test_the_tail_of_a_gamma_with_a_tiny_shape():
    shape, x = np.array([[1e-12], [9e-7]]), np.geomspace(1e-9, 30, 50)
    assert gamma_tail(shape, x) == pytest.approx(stats.gamma.sf(x, shape), 1e-5, 0)
