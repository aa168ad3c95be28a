"""Stock points that supply one another, and how a source shares out too little stock."""

from dataclasses import dataclass

import numpy as np

from invmodels.core.arrays import Floats, Ints, Mask, ranks_within, ratio
from invmodels.core.lazy import lazy
from invmodels.simulation.stock_ledger import OrderRule, StockLedger

_SLACK = 1e-9  # the share of a quantity that is put down to rounding error


@dataclass(frozen=True, eq=False)
class SupplyTree:
    """`source` is the point that sends each point its stock, or −1. There must be no circle.

    A network is a point with no source, and all that it supplies at any depth.
    """

    source: Ints

    def __bool__(self) -> bool:
        return bool(len(self.branches))

    @lazy
    def branches(self) -> Ints:
        """The points that have a source."""
        return np.flatnonzero(self.source >= 0)

    @lazy
    def is_source(self) -> Mask:
        return np.bincount(self.source[self.branches], minlength=len(self.source)) > 0

    @lazy
    def ancestors(self) -> list[Ints]:
        """Each point's source, that one's source, and so on; −1 past the top."""
        found, above = [], self.source
        while (above >= 0).any():
            found.append(above)
            above = np.where(above >= 0, self.source[above], -1)
        return found

    @lazy
    def tiers(self) -> list[Ints]:
        """The points with no source, then those that they supply, and so on down."""
        depth = sum((above >= 0 for above in self.ancestors), np.zeros(len(self.source), int))
        return [np.flatnonzero(depth == at) for at in range(len(self.ancestors) + 1)]

    @lazy
    def top(self) -> Ints:
        """The point at the head of each point's network."""
        top = np.arange(len(self.source))
        for above in self.ancestors:
            top = np.where(above >= 0, above, top)
        return top

    def at_source(self, values: Floats) -> Floats:
        """Add up, at each point, the values of those that it supplies directly."""
        return totals(values[..., self.branches], self.source[self.branches], len(self.source))

    def least(self, values: Floats) -> Floats:
        """Return for each point the least value in its network."""
        least = values.copy()
        np.minimum.at(least, self.top[self.branches], values[self.branches])
        return least[self.top]

    def among(self, points: Ints) -> "SupplyTree":
        """Return the tree of some points. Where they repeat, each round is a separate copy."""
        keys, size = ranks_within(points) * len(self.source), len(self.source)
        place = np.full(keys.max(initial=0) + size, -1)
        place[keys + points] = np.arange(len(points))
        source = self.source[points]
        return SupplyTree(np.where(source >= 0, place[keys + source], -1))

    def blocks(self, size: int) -> list[Ints]:
        """Split the points into blocks of about `size`, in which every network is whole."""
        order = np.argsort(self.top, kind="stable")
        tops = self.top[order]
        return np.split(order, np.unique(np.searchsorted(tops, tops[size::size])).clip(min=0))


def totals(values: Floats, owner: Ints, size: int) -> Floats:
    """Add up the last axis of `values` by owner."""
    rows = values.reshape(-1, len(owner)) if len(owner) else np.empty((0, 0))
    count = int(np.prod(values.shape[:-1]))
    cells = (np.arange(len(rows))[:, None] * size + owner).ravel()
    added = np.bincount(cells, rows.ravel(), count * size).astype(float)
    return added.reshape(*values.shape[:-1], size)


def share_out(
    asked: Floats, position: Floats, step: Floats, source: Ints, stock: Floats, kept: Floats
) -> Floats:
    """Return what each request gets. `stock` and `kept` are by source, and the rest by request.

    A short source lifts each stock position to the same share of what was wanted, so the emptiest
    point is served first. What it wants `kept` for its own customers counts as one more request.
    Quantities stay in whole `step`s, and never add up to more than the stock.
    """
    size, stock = len(stock), stock.clip(min=0)
    short = totals(asked, source, size) + kept > stock * (1 + _SLACK)
    rows = np.flatnonzero(short[source] & (asked > 0))
    if not len(rows):
        return asked
    own = np.flatnonzero(short & (kept > 0))
    owner, wanted = np.append(source[rows], own), np.append(asked[rows], kept[own])
    level = wanted + np.append(position[rows].clip(min=0), np.zeros(len(own)))
    served = np.ones(len(owner), bool)
    while True:  # a point that is already above the common share gets nothing
        lacking = totals(wanted * served, owner, size) - stock
        cut = ratio(lacking, totals(level * served, owner, size), 0).clip(min=0)
        fair = (wanted - cut[owner] * level) * served
        if not (fair < 0).any():
            break
        served &= fair > 0
    sent = asked.copy()
    sent[rows] = _in_steps(fair[: len(rows)], asked[rows], step[rows], source[rows], size)
    # A share that is too small for its pack goes to the points that can take it.
    spare = totals(fair[: len(rows)] - sent[rows], source[rows], size)
    room = np.minimum(asked - sent, spare[source]) * (1 + _SLACK)
    fits = room > np.maximum(step, _SLACK * stock[source])
    if not fits.any():
        return sent
    return sent + share_out((asked - sent) * fits, position + sent, step, source, spare, 0 * kept)


def _in_steps(fair: Floats, asked: Floats, step: Floats, source: Ints, size: int) -> Floats:
    """Round down, and give the steps left over to the largest remainders."""
    whole = np.where(step > 0, np.floor(ratio(fair, step, 0) + _SLACK) * step, fair)
    spare = totals(fair - whole, source, size) + _SLACK * totals(fair, source, size)
    order = np.lexsort((-asked, -ratio(fair - whole, step, 0).round(9), source))
    more = np.where(whole + step <= asked * (1 + _SLACK), step, 0.0)[order]
    running = np.cumsum(more)
    first = np.searchsorted(source[order], source[order])
    whole[order] += more * (running - (running - more)[first] <= spare[source[order]])
    return whole


class NetworkReviews:
    """Places the orders of a tree's points in their ledger.

    A request that a source cannot meet is not owed: the point asks again at its next review.
    Until then the source counts it as demand.
    """

    def __init__(self, tree: SupplyTree, stock: StockLedger, step: Floats) -> None:
        self._tree, self._stock, self._step = tree, stock, step
        self._asked = np.zeros(len(step))

    def review(
        self, rule: OrderRule, looking: Mask, clock: Floats, due: Floats, kept: Floats
    ) -> Floats:
        """Ask from the lowest tier up, and ship from the top down. Return what was sent."""
        tree, stock, asked = self._tree, self._stock, self._asked
        position, sent = stock.position.copy(), np.zeros(len(asked))
        for points in reversed(tree.tiers):
            position[points] -= tree.at_source(asked)[points]
            points = points[looking[points]]
            asked[points] = rule.orders(position, looking)[points]
        for depth, points in enumerate(tree.tiers):
            points = points[looking[points]]
            now, source = asked[points], tree.source[points]
            if depth:
                stock.receive(clock, np.bincount(source, minlength=len(asked)) > 0)
                now = share_out(now, position[points], self._step[points], source, stock.net, kept)
                stock.serve_at_once(totals(now, source, len(asked)))
            sent[points], placed = now, np.zeros(len(asked))
            points = points[now > 0]
            placed[points] = sent[points]
            stock.order(placed, points, due[points])
        asked -= sent
        return sent
