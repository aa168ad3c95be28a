"""Which items learn together, and at which horizons."""

import numpy as np

from invmodels.core.arrays import Floats, Ints

# Items fall into kinds by the share of periods with demand. The last kind is the regular sellers,
# who fall into groups by their coefficient of variation; each other kind is one group.
_SALE_CHANCES, _VARIATIONS = (0.15, 0.35, 0.8), (0.1, 0.25, 0.5)
REGULAR = len(_SALE_CHANCES)
KINDS, GROUPS = REGULAR + 1, REGULAR + 1 + len(_VARIATIONS)
# Errors are measured so many periods ahead. Between these horizons what is learnt is interpolated,
# and beyond them it stays as it is.
HORIZONS = np.array([1, 2, 4, 8, 16])


def kind_of(sale_chance: Floats) -> Ints:
    return np.digitize(sale_chance, _SALE_CHANCES)


def group_of(kind: Ints, variation: Floats) -> Ints:
    return kind + (kind == REGULAR) * np.digitize(variation, _VARIATIONS)


def between_horizons(ahead: int) -> Floats:
    """Return the weight of each of `HORIZONS` (columns) in each period ahead (rows)."""
    steps, known = np.log(np.arange(1, ahead + 1)), np.log(HORIZONS)
    return np.column_stack([np.interp(steps, known, one) for one in np.eye(len(HORIZONS))])
