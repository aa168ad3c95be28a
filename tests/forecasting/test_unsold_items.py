"""A forecast does not climb over a year in which nothing sold."""

import numpy as np
import pytest

from invmodels import forecast
from tests.support.catalogues import history_of


def spares(seed, count=150, periods=48, year=12):
    """Sparse demand whose last year is more erratic, so that service gets dearer."""
    random = np.random.default_rng(seed)
    sizes = random.integers(1, 20, (count, 1)) * random.gamma(3, 1 / 3, (count, periods))
    sizes[:, -year:] *= random.lognormal(0, 0.7, (count, year))
    return history_of(np.ceil(sizes) * (random.random(sizes.shape) < 1.5 / year))


@pytest.mark.parametrize("seed", range(3))
def test_a_forecast_does_not_rise_over_an_empty_year(seed):
    history = spares(seed)
    unsold = (history.iloc[:, -12:] == 0).all(axis=1).to_numpy()
    before, after = (
        forecast(h, 1).table["forecast"].to_numpy() for h in (history.iloc[:, :-12], history)
    )
    # The same month may have one more working day.
    assert (after <= 1.01 * before)[unsold].all()
