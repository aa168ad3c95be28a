"""An erratic item's recent sales are partly luck: it tends back to its rate since it first sold."""

import numpy as np

from invmodels.core.arrays import Floats, ratio
from invmodels.forecasting.ensemble import Candidates

# The shares of the log distance to that rate by which the mean and the dispersion of a wholly
# erratic item move. They were chosen on the replay panels; see docs/plan.md.
_MEAN_PULL, _DISPERSION_PULL = 0.15, 0.25


def reversion(own: Candidates, rate: Floats, variation: Floats) -> tuple[Floats, Floats]:
    """Return the factors on each item's mean and on its dispersion.

    `rate` is a period's forecast without its season, and `variation` its coefficient of variation.
    """
    lifetime = (own.lifetime_demand + rate) / (own.lifetime_periods + 1)
    pull = np.log(ratio(lifetime, rate, 1.0)) * variation**2 / (1 + variation**2)
    return np.exp(_MEAN_PULL * pull), np.exp(_DISPERSION_PULL * pull)
