"""Tell when an item has moved to a new level, so that its group no longer pulls it back.

Most changes in most catalogues are luck, and the corrections learnt from a group undo them. Page's
CUSUM adds up the evidence that one item's uncorrected forecast is the better one.
"""

import numpy as np
from scipy import special

from invmodels.core.arrays import Floats, Mask, ratio
from invmodels.forecasting.parameters import (
    SHIFT_AT_ONCE,
    SHIFT_LEAST_OWN,
    SHIFT_MEMORY,
    SHIFT_MOST,
    SHIFT_SHARPNESS,
    SHIFT_THRESHOLD,
)


class LevelShift:
    def __init__(self, count: int) -> None:
        self._evidence, self._own, self._corrected = np.zeros((3, count))

    def blend(self, own: Floats, corrected: Floats) -> Floats:
        """Return a blend of two forecasts, each periods × items."""
        own = np.maximum(own, SHIFT_LEAST_OWN * corrected)
        self._own, self._corrected = own[0], corrected[0]
        weight = special.expit(SHIFT_SHARPNESS * (self._evidence - SHIFT_THRESHOLD))
        return corrected + weight * (own - corrected)

    def learn(self, demand: Floats, shape: Floats, stepped_up: Mask) -> None:
        """Score both forecasts as means of a gamma. Its `shape` is 0 for an unknown period."""
        apart = ratio(self._own, self._corrected, 1.0).clip(min=1e-9)
        gain = shape * (ratio(demand, self._own, 0) * (apart - 1) - np.log(apart))
        evidence = SHIFT_MEMORY * self._evidence + gain.clip(-SHIFT_AT_ONCE, SHIFT_AT_ONCE)
        self._evidence = (evidence + SHIFT_THRESHOLD * stepped_up).clip(0, SHIFT_MOST)
