import numpy as np
import pytest

from invmodels.core.minima import descend, minimize, minimize_whole
from invmodels.core.search import first_whole, first_whole_under, newton_root

CENTRES = np.array([0.02, 1.0, 7.3, 4000.0])
ONES = np.ones(4)


def least(cost, low, stepped=False):
    options = {
        "resolution": ONES / 100,
        "stepped": np.full(4, stepped),
        "beam": np.full(4, 99),
    }
    return minimize(cost, low, CENTRES * 900, **options)


def bowl(rows, x):
    return x / CENTRES[rows] + CENTRES[rows] / x


def test_newton_recovers_where_a_plain_step_would_diverge():
    def arctan(rows, x):
        return np.arctan(x - CENTRES[rows]), 1 / (1 + (x - CENTRES[rows]) ** 2)

    assert newton_root(arctan, -9 * ONES, -9 * ONES, np.inf * ONES, ONES) == pytest.approx(CENTRES)


@pytest.mark.parametrize("guess", [0, 5, 10**6])
def test_first_whole_from_any_guess(guess):
    found = first_whole(lambda rows, x: x >= CENTRES[rows], guess * ONES, 0 * ONES)
    assert found.tolist() == [1, 1, 8, 4000]


@pytest.mark.parametrize("shape", [lambda u: np.exp(-u), lambda u: 1 / (1 + u**9), np.cos])
@pytest.mark.parametrize("least", [0, 6])
def test_first_whole_under_a_limit(shape, least):
    def falling(rows, x):
        now, then = (shape(np.minimum(at / CENTRES[rows], 3)) for at in (x, x + 1))
        return now, now - then

    counts = np.arange(least, 20_000)
    first = [counts[falling(row, counts)[0] <= 0.1][0] for row in range(4)]
    assert first_whole_under(falling, ONES / 10, least * ONES, ONES).tolist() == first


def test_a_smooth_minimum_and_one_on_the_bound():
    assert least(bowl, CENTRES / 50) == pytest.approx(CENTRES, rel=1e-6)
    assert least(bowl, CENTRES * 3).tolist() == (CENTRES * 3).tolist()


def test_the_barely_lower_of_two_minima():
    def two(rows, x):
        return np.minimum(bowl(rows, x), 0.9999 * bowl(rows, x / 20))

    assert least(two, CENTRES / 50) == pytest.approx(20 * CENTRES, rel=1e-6)


def test_a_minimum_at_a_jump():
    def stepped(rows, x):
        return bowl(rows, x) + (x > 0.8 * CENTRES[rows])

    assert least(stepped, CENTRES / 50, stepped=True) == pytest.approx(0.8 * CENTRES, rel=1e-6)


def test_whole_minimum():
    found = minimize_whole(bowl, ONES, 1e6 * ONES, stepped=np.zeros(4, bool))
    assert found.tolist() == [1, 1, 7, 4000]


@pytest.mark.parametrize("smooth", [False, True])
@pytest.mark.parametrize("start", [-20, -3 + 1e-15, 1.9, 50])
def test_descent_ends_on_the_minimum_or_on_the_nearer_bound(start, smooth):
    def cost(rows, log):
        return bowl(rows, np.exp(log))

    options = {"stride": ONES / 10, "tolerance": ONES * 1e-5, "smooth": smooth}
    log, value = descend(cost, start * ONES, -3 * ONES, 5 * ONES, **options)
    assert log == pytest.approx([-3, 0, np.log(7.3), 5], abs=2e-5)
    assert log[[0, 3]].tolist() == [-3, 5]
    assert value == pytest.approx(cost(np.arange(4), log), rel=1e-8)


@pytest.mark.parametrize("start", [1, 6, 10**5])
def test_descent_in_whole_steps(start):
    found, _ = descend(bowl, start * ONES, ONES, np.inf * ONES, stride=ONES)
    assert found.tolist() == [1, 1, 7, 4000]
