"""The book-keeping of stock, shared by the replay of a history, the projection and the simulation.

Each array has one element a stock point, and each point keeps its own clock, in days. The caller
moves every clock on to that point's next event, so lead times and review periods fall on no grid.
"""

from dataclasses import dataclass

import numpy as np

from invmodels.core.arrays import Floats, Ints, Mask, ranks_within
from invmodels.core.lazy import lazy
from invmodels.simulation.order_pipeline import Pipeline

# Events closer than this, in days, are simultaneous: 30.41666667 days is one month.
INSTANT = 1e-5
# The share of a quantity that is put down to rounding error.
_SLACK = 1e-9
_TINY = 1e-300


@dataclass(frozen=True)
class OrderRule:
    """When and how much each stock point orders, once it looks at its stock position.

    At or below `reorder_point` it orders as many of `lot` as lift the position above that point.
    Where `lot` is 0 it orders up to `order_up_to`, raised to the minimum and to whole packs.
    """

    reorder_point: Floats
    order_up_to: Floats
    lot: Floats
    minimum: Floats
    pack: Floats

    @lazy
    def _slack(self) -> Floats:
        return _SLACK * (np.abs(self.reorder_point) + self.lot + 1.0)

    def orders(self, position: Floats, looking: Mask) -> Floats:
        """Return what each point orders now; 0 for nothing."""
        below = self.reorder_point + self._slack - position
        wanted = self.order_up_to - position
        quantity = np.maximum(wanted, self.minimum)
        if (packed := self.pack > 0).any():
            packs = np.ceil(quantity / np.where(packed, self.pack, 1.0) * (1 - _SLACK))
            quantity = np.where(packed, packs * self.pack, quantity)
        if (by_lot := self.lot > 0).any():
            lots = np.floor(below / np.where(by_lot, self.lot, 1.0)) + 1
            quantity = np.where(by_lot, lots * self.lot, quantity)
        return np.where(looking & (below >= 0) & (by_lot | (wanted > self._slack)), quantity, 0.0)


class StockLedger:
    """`net` is stock on hand less backorders; `position` adds what is on order.

    With `daily_output`, an order that falls due joins the queue of a line that makes it at that
    rate, in place of arriving whole.
    """

    def __init__(
        self, opening: Floats, lost_sales: Mask, daily_output: Floats | None = None
    ) -> None:
        self.net = np.where(lost_sales, np.maximum(opening, 0.0), opening)
        self.position = self.net.copy()
        self.pipeline = Pipeline(len(opening))
        self.to_make = np.zeros(len(opening))
        self._lost_sales = lost_sales if lost_sales.any() else None
        self._daily_output = daily_output

    def order(self, quantity: Floats, points: Ints, due: Floats) -> None:
        """Order `quantity`, which is 0 but at `points`; `due` has a date for each of those."""
        self.position += quantity
        self.pipeline.add(points, quantity[points], due)

    def expect(self, points: Ints, quantity: Floats, due: Floats) -> None:
        """Enter orders that were placed before the start. A point may have several."""
        np.add.at(self.position, points, quantity)
        ranks = ranks_within(points)
        for rank in range(ranks.max(initial=-1) + 1):
            self.pipeline.add(*(part[ranks == rank] for part in (points, quantity, due)))

    def receive(self, clock: Floats, open_: Mask | bool = True) -> Mask:
        """Take in all that is due by `clock`, and mark the points that had a delivery."""
        into, now = self.net if self._daily_output is None else self.to_make, clock + INSTANT
        delivered = open_ & (self.pipeline.next_due <= now)
        points = np.flatnonzero(delivered)
        while len(points):
            np.add.at(into, points, self.pipeline.take(points))
            points = np.flatnonzero(delivered & (self.pipeline.next_due <= now))
        return delivered

    def next_event(self, clock: Floats) -> Floats:
        """Return when each point next has a delivery, or starts or ends a production run."""
        if self._daily_output is None:
            return self.pipeline.next_due
        left = self.to_make / self._daily_output
        return np.minimum(self.pipeline.next_due, np.where(left > INSTANT, clock + left, np.inf))

    def serve(self, demand: Floats, days: Floats) -> tuple[Floats, Floats]:
        """Meet demand spread evenly over `days`. Return units short, and unit-days of stock held.

        No delivery may fall inside the interval. Negative demand is a return: it cancels
        backorders, and so counts as a negative shortage.
        """
        before, after = self.net, self.net - demand
        if self._daily_output is not None:
            made = np.minimum(self.to_make, self._daily_output * days)
            self.to_make -= made
            after += made
        swing = np.abs(before) + np.abs(after)
        on_hand = np.maximum(before, 0.0) + np.maximum(after, 0.0)
        # The share of the time in which the straight line from `before` to `after` is in stock.
        stocked = on_hand / (swing + _TINY)
        short = demand * (1.0 - stocked)
        self.position -= demand
        if self._lost_sales is not None:
            lost = np.maximum(np.minimum(-after, demand), 0.0) * self._lost_sales
            short = np.where(self._lost_sales, lost, short)
            after += lost
            self.position += lost
        self.net = after
        return short, on_hand * stocked * days * 0.5

    def serve_at_once(self, demand: Floats) -> Floats:
        """Meet demand that comes in one lump, and return the units short."""
        short = np.maximum(demand - np.maximum(self.net, 0.0), 0.0)
        taken = demand if self._lost_sales is None else demand - short * self._lost_sales
        self.net -= taken
        self.position -= taken
        return short
