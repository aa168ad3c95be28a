"""Tell when an item has moved to a new level, so that its group no longer pulls it back.

Most changes in most catalogues are luck, and the corrections learnt from a group undo them. Page's
CUSUM adds up the evidence that one item's uncorrected forecast is the better one.
"""

import numpy as np
from scipy import special

from invmodels.core.arrays import Floats, Mask, ratio

# The log-likelihood ratio at which the two forecasts count equally. At 4, a few large orders pass
# for a new level, which cost 3% more stock on the online retail panel.
_THRESHOLD = 6.0
_SHARPNESS = 2.0  # how fast the weight moves with the evidence
_MOST_AT_ONCE = 3.0  # below the threshold, so that one period never decides
_MOST = 10.0  # so that a few periods can undo it
_MEMORY = 0.98  # from one period to the next
_LEAST_OWN = 0.25  # of the corrected forecast: a falling trend must not reach zero


class LevelShift:
    def __init__(self, count: int) -> None:
        self._evidence, self._own, self._corrected = np.zeros((3, count))

    def blend(self, own: Floats, corrected: Floats) -> tuple[Floats, Floats]:
        """Return a blend of two forecasts, periods × items, and each item's weight on its `own`."""
        own = np.maximum(own, _LEAST_OWN * corrected)
        self._own, self._corrected = own[0], corrected[0]
        weight = special.expit(_SHARPNESS * (self._evidence - _THRESHOLD))
        return corrected + weight * (own - corrected), weight

    def learn(self, demand: Floats, shape: Floats, stepped_up: Mask) -> None:
        """Score both forecasts as means of a gamma. Its `shape` is 0 for an unknown period."""
        apart = ratio(self._own, self._corrected, 1.0).clip(min=1e-9)
        gain = shape * (ratio(demand, self._own, 0) * (apart - 1) - np.log(apart))
        evidence = _MEMORY * self._evidence + gain.clip(-_MOST_AT_ONCE, _MOST_AT_ONCE)
        self._evidence = (evidence + _THRESHOLD * stepped_up).clip(0, _MOST)
