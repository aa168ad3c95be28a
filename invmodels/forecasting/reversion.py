"""An erratic item's recent sales are partly luck: it tends back to its rate since it first sold."""

import numpy as np

from invmodels.core.arrays import Floats, ratio

# The shares of the log distance to that rate by which the mean and the dispersion of a wholly
# erratic item move. They were chosen on the replay panels; see docs/plan.md.
_MEAN_PULL, _DISPERSION_PULL = 0.15, 0.25


def reversion(
    demand: Floats, exposure: Floats, rate: Floats, variation: Floats
) -> tuple[Floats, Floats]:
    """Return the factors on each item's mean and on its dispersion.

    `demand` is its total since its first sale, in so many periods of `exposure`. `rate` is the
    forecast for a period, and `variation` its coefficient of variation. None has a season in it.
    """
    lifetime = (demand + rate) / (exposure + 1)
    pull = np.log(ratio(lifetime, rate, 1.0)) * variation**2 / (1 + variation**2)
    return np.exp(_MEAN_PULL * pull), np.exp(_DISPERSION_PULL * pull)
