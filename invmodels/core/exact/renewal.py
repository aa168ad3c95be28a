"""Where the stock position lies under a min–max rule: the renewal function of demand.

After an order the position is S, and it falls by the demand between looks until it passes s. Far
below S it is as likely to be at one point as at another. So the time spent at each point is kept
as an even part, plus an excess near S on a lattice. In single units the lattice is exact.
"""

from dataclasses import dataclass

import numpy as np

from invmodels.core.arrays import Floats, Mask, Rows
from invmodels.core.exact.losses import FIRST, SECOND, losses
from invmodels.core.stock_cost import StockPoint

_FADED = 12.0  # the excess is followed until it has fallen by e to this power
_INSTANT = 1e-9  # of the time between lumps: looks this close together stand for a constant watch
_MOST_PACKS = 40  # in an undershoot; with more, rounding an order up adds half a pack
_MOST_UNITS = 3  # a lattice may have this many times its points, if they are then single units


@dataclass(frozen=True, eq=False)
class Positions(Rows):
    """An even spread over the `gap` below S, and an `excess` at each `height` above s.

    Both are measured in units of demand, so together they add up to the mean order.
    """

    gap: Floats
    height: Floats
    excess: Floats

    @property
    def mean_order(self) -> Floats:
        return self.gap + self.excess.sum(axis=1)

    def mean_height(self, whole: Mask) -> Floats:
        """Return how far the position lies above s, on average."""
        total = self.gap * (self.gap + whole) / 2 + (self.height * self.excess).sum(axis=1)
        return total / self.mean_order

    def thinned(self, spacing: Floats, above: Floats | float = 0.0) -> "Positions":
        """Move the excess `above` a height to points so far apart, for averaging a smooth function.

        Any parabola over three such points keeps its average. A spacing of 0 moves nothing.
        """
        if self.height.shape[1] < 3:
            return self
        top, step = self.height[:, :1], self.height[:, 0] - self.height[:, 1]
        sparse = (spacing > 2 * step) & (self.gap > 3 * step)
        moves = sparse[:, None] & (self.height >= np.reshape(above, (-1, 1))) & (self.excess != 0)
        if not moves.any():
            return self
        rows, excess = np.nonzero(moves)[0], self.excess[moves]
        pair, u = np.divmod((top - self.height)[moves] / spacing[rows], 2)
        points = 2 * int(pair.max()) + 3
        first = rows * points + 2 * pair.astype(np.intp)
        shares = np.stack([(u - 1) * (u - 2) / 2, u * (2 - u), u * (u - 1) / 2])
        at = first + np.arange(3)[:, None]
        moved = np.bincount(at.ravel(), (shares * excess).ravel(), len(top) * points)
        return Positions(
            self.gap,
            np.hstack([self.height, top - spacing[:, None] * np.arange(points)]),
            np.hstack([np.where(moves, 0.0, self.excess), moved.reshape(-1, points)]),
        )


@dataclass(frozen=True, eq=False)
class Renewal(Rows):
    """Each item's excess at every point of its lattice, whatever the gap."""

    whole: Mask
    demand_a_look: Floats
    lump: Floats  # variance over mean
    step: Floats
    excess: Floats

    @classmethod
    def of(cls, stock: StockPoint, widest_gap: Floats, points: int) -> "Renewal":
        whole = stock.discrete
        lump = np.maximum(stock.variance / stock.demand, whole)
        each = stock.demand * stock.check_interval
        # Steady demand lands near the multiples of a look's demand for a long way.
        ripple = np.where(each > 0, each**2 / (2 * np.pi**2 * lump), 0.0)
        reach = np.minimum(_FADED * (lump - whole + ripple) + 6 * each, widest_gap)
        step = reach / points
        step = np.where(step < each, each / np.floor(each / step), step)
        step = np.where(whole, np.ceil(reach / (_MOST_UNITS * points)).clip(min=1), step)
        counts = np.where(reach > 0, np.ceil(reach / step) + 1, 0)
        excess = np.zeros((len(step), int(np.nan_to_num(counts).max(initial=0))))
        each = np.where(each > 0, each, _INSTANT * lump)
        for rows in (np.flatnonzero((counts > 0) & kind) for kind in (whole, ~whole)):
            if len(rows):
                found = _excess(each[rows], lump[rows], whole[rows], step[rows], counts[rows])
                excess[rows, : found.shape[1]] = found
        return cls(whole, each, lump, np.where(reach > 0, step, 1.0), excess)

    def positions(self, gap: Floats) -> Positions:
        # Each point stands for half a step on either side, but the first has no side above S.
        step, whole = self.step[:, None], self.whole[:, None]
        height = gap[:, None] - step * np.arange(self.excess.shape[1])
        within = ((height - whole / 2) / step + 0.5).clip(0, 1)
        height[:, 1:] = np.maximum(height, np.maximum(within * step / 2, whole))[:, 1:]
        within[:, :1] = 1
        return Positions(gap, height, self.excess * within)

    def rounding_up(self, gap: Floats, pack: Floats) -> Floats:
        """Return the mean units that whole packs add to the gap and its undershoot."""
        each, whole = self.demand_a_look, self.whole
        first = pack * np.ceil(gap / pack - 1e-9) - gap
        edges = first + np.arange(_MOST_PACKS)[:, None] * pack
        beyond = losses(each, each * self.lump, whole, edges + whole)[FIRST] / each
        added = first + pack * beyond.sum(axis=0) - (self.lump + each - whole) / 2
        return np.where(pack > 0, np.where(beyond[-1] > 1e-3, (pack - whole) / 2, added), 0.0)


def _excess(each: Floats, lump: Floats, whole: Mask, step: Floats, counts: Floats) -> Floats:
    """Solve the renewal equation, with a look's demand shared between the points either side."""
    size = int(counts.max())
    points = np.arange(size + 1.0)[:, None] * step
    found = losses(each, each * lump, whole, points)
    # The sharing adds variance, so start from that much less.
    trapezoids = step * (found[FIRST, 1:] + found[FIRST, :-1]) * (np.arange(size)[:, None] < counts)
    at_end = found[:, counts.astype(np.intp), np.arange(len(step))]
    true = 2 * (found[SECOND, 0] - at_end[SECOND]) + whole * (found[FIRST, 0] - at_end[FIRST])
    added = (trapezoids.sum(axis=0) - true) / each * ~(whole & (step == 1))
    loss = losses(each, each * np.maximum(lump - added, lump / 2), whole, points)[FIRST]
    beyond = -np.diff(loss, axis=0) / step
    moves = -np.diff(beyond, axis=0) / beyond[0]
    visits = np.empty((size, len(step)))
    visits[0] = each / beyond[0]
    for point in range(1, size):
        visits[point] = np.einsum("ij,ij->j", moves[:point], visits[point - 1 :: -1])
    visits[0] += (step - whole) / 2
    return (visits - step).T * (np.arange(size) < counts[:, None])
