"""Which items learn together, and at which horizons."""

import numpy as np

from invmodels.core.arrays import Floats, Ints
from invmodels.forecasting.parameters import GROUP_VARIATIONS, KIND_CHANCES

# The last kind is the regular sellers, who fall into several groups. Each other kind is one group.
REGULAR = len(KIND_CHANCES)
KINDS, GROUPS = REGULAR + 1, REGULAR + 1 + len(GROUP_VARIATIONS)
# Errors are measured so many periods ahead. Between these horizons what is learnt is interpolated,
# and beyond them it stays as it is.
HORIZONS = np.array([1, 2, 4, 8, 16])


def kind_of(sale_chance: Floats) -> Ints:
    return np.digitize(sale_chance, KIND_CHANCES)


def group_of(kind: Ints, variation: Floats) -> Ints:
    return kind + (kind == REGULAR) * np.digitize(variation, GROUP_VARIATIONS)


def between_horizons(ahead: int) -> Floats:
    """Return the weight of each of `HORIZONS` (columns) in each period ahead (rows)."""
    steps, known = np.log(np.arange(1, ahead + 1)), np.log(HORIZONS)
    return np.column_stack([np.interp(steps, known, one) for one in np.eye(len(HORIZONS))])
