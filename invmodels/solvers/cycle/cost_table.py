"""A table of each item's exact cost against its cycle, for searches that ask for it very often.

A budget or a shared order prices each item at thousands of cycles. Where the cost is smooth, it is
worked out only at the grid points around them, once. The answer itself is always priced in full.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Self

import numpy as np

from invmodels.core.arrays import Floats, Ints, Mask, Rows
from invmodels.core.minima import in_blocks

# In log t. A cubic through four such points is good to about 1e-5, and the best cycle to 3e-4.
_STEP = 0.15
_FIRST, _POINTS = -18.0, 200  # from half a second to 160,000 years


class _Grid:
    """The logarithms of the costs known so far; NaN elsewhere."""

    def __init__(self, cost: Callable[[Ints, Floats], Floats], curves: int) -> None:
        self.cost, self.logs = cost, np.full(curves * _POINTS, np.nan)

    def at(self, cells: Ints) -> Floats:
        logs = self.logs[cells]
        if (unknown := np.isnan(logs)).any():
            new = np.unique(cells[unknown])
            curve, point = np.divmod(new, _POINTS)
            cost = in_blocks(self.cost, curve, np.exp(_FIRST + _STEP * point))
            self.logs[new] = np.log(cost.clip(1e-300, 1e300))
            logs = self.logs[cells]
        return logs


@dataclass(frozen=True, eq=False)
class CostTable(Rows):
    """A selection of rows shares the grid of the table that it came from."""

    smooth: Mask
    curve: Ints  # the item's first; it has one for each price tier
    grid: _Grid

    @classmethod
    def of(cls, cost: Callable[[Ints, Floats], Floats], smooth: Mask, tiers: int) -> Self:
        return cls(smooth, np.arange(len(smooth)) * tiers, _Grid(cost, len(smooth) * tiers))

    def cost(self, rows: Ints, tier: Ints, years: Floats) -> Floats:
        place = np.nan_to_num((np.log(years) - _FIRST) / _STEP)
        point = np.floor(place).clip(1, _POINTS - 3)
        cells = (self.curve[rows] + tier) * _POINTS + point.astype(np.intp)
        a, b, c, d = self.grid.at(cells + np.arange(-1, 3)[:, None])
        u = place - point
        bend = (2 - u) * (a - 2 * b + c) + (1 + u) * (b - 2 * c + d)
        return np.exp(b + u * (c - b) + (u * (u - 1)).clip(max=0) * bend / 6)
