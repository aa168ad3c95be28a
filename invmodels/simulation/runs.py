"""Runs of a system under random demand, moved on from one event to the next.

There is no time step. An interval ends at a review, at a delivery, or at the moment when demand
takes the stock position to the reorder point. Nothing is decided inside an interval.
"""

from typing import NamedTuple

import numpy as np

from invmodels.core.arrays import Floats, Ints, Mask
from invmodels.simulation.random_demand import RandomDemand
from invmodels.simulation.stock_ledger import INSTANT, OrderRule, StockLedger
from invmodels.simulation.system import System

# While a line is running, stock this near to zero (as a share of a lot) is not followed closer.
_NEAR_EMPTY = 0.005
_FINISHED = 1e-3  # a lot is finished when no more than this share of it is left to make


class Orders(NamedTuple):
    """What each point calls for at one moment (0 for nothing), and when that is sent."""

    quantity: Floats
    sent: Floats


class EventInterval(NamedTuple):
    """What happened at each point between two events; `held` and `waiting` are in unit-days."""

    demand: Floats
    short: Floats
    held: Floats
    waiting: Floats


class Runs:
    """One run for each element of `system`, each on its own clock."""

    def __init__(self, system: System, rng: np.random.Generator) -> None:
        self.system, self._rng = system, rng
        self._by_lot = system.lot > 0
        self._min_max = ~self._by_lot & ~system.periodic
        self._waits = ~system.periodic & (system.review_days > 0)
        self._lead_varies = (system.lead_sd_days > INSTANT) & (system.lead_days > 0)
        self._demand = RandomDemand(
            system.daily_demand, system.daily_variance, system.whole, system.signed, rng
        )
        self._rule = OrderRule(
            system.level, system.order_up_to, system.lot, system.minimum, system.pack
        )
        self._makes = bool(np.isfinite(system.daily_output).any())
        # A path of normal steps is not straight on average up to where it is stopped.
        self._longest = system.cycle_days / np.where(system.signed, 24, 0.5)
        self.negligible = system.daily_demand * (1e-9 * system.cycle_days + 2 * INSTANT)

        # Each run starts at a random point between the highest position and the lowest.
        rounding = np.maximum(np.maximum(system.minimum, system.pack) - system.whole, 0)
        top = np.where(self._by_lot, system.level + system.lot, system.order_up_to + rounding)
        below = (top - system.level + system.periodic * system.whole) * rng.random(len(system))
        opening = top - np.where(system.whole, np.floor(below), below)
        output = system.daily_output if self._makes else None
        self.stock = StockLedger(opening, system.lost_sales, output)
        self.clock = np.zeros(len(system))
        self._short_this_cycle = np.zeros(len(system))
        self._unfinished = np.zeros(len(system))
        self._first_review = system.review_days * rng.random(len(system))
        self._next_review = np.where(system.periodic, self._first_review, np.inf)

    def order(self, open_: Mask) -> Orders:
        """Place the orders that are called for now."""
        if self._min_max.any():
            # Only the first check after the reorder point is passed can order, so skip the others.
            due = self._rule.orders(self.stock.position, self._min_max) > 0
            booked = due & np.isinf(self._next_review)
            self._next_review[booked] = self._next_check()[booked]
        reviewing = open_ & (self._next_review <= self.clock + INSTANT)
        self._next_review += reviewing * self.system.review_days
        self._next_review[reviewing & self._min_max] = np.inf
        quantity = self._rule.orders(self.stock.position, reviewing | (open_ & self._by_lot))
        # A review that orders nothing still ends a cycle, so it sends an empty delivery.
        points = np.flatnonzero(reviewing | (quantity > 0))
        # Between checks the position only falls, so counting a lot as ordered when the reorder
        # point is passed, and sending it at the next check, gives the same deliveries as waiting.
        sent = self._next_check() if (self._waits & self._by_lot).any() else self.clock
        self.stock.order(quantity, points, sent[points] + self._lead_times(points))
        return Orders(quantity, sent)

    def receive(self, open_: Mask) -> tuple[Mask, Mask]:
        """Take in what is due. Mark where that ends a cycle, and where the cycle had run out."""
        ran_out = np.maximum(self._short_this_cycle, -self.stock.net) > self.negligible
        unfinished = self._lots_to_make()
        delivered = self.stock.receive(self.clock, open_)
        if self._makes:
            # A cycle ends with its run, so that one stock-out before and during it counts once.
            delivered, self._unfinished = unfinished < self._unfinished, self._lots_to_make()
        self._short_this_cycle *= ~delivered
        return delivered, delivered & ran_out

    def advance(self, until: Floats) -> EventInterval:
        """Move each clock on to its next event, or to `until` if that comes first."""
        stock = self.stock
        event = np.minimum(np.minimum(stock.next_event(self.clock), self._next_review), until)
        days = np.maximum(np.minimum(event - self.clock, self._longest), 0.0)
        limit = None if self.system.periodic.all() else self._until_order()
        if self._makes:
            days, near_empty = self._slow_near_empty(days)
            limit = near_empty if limit is None else np.minimum(limit, near_empty)
        days, demand, lump = self._demand.draw(days, limit)
        opening = stock.net
        short, held = stock.serve(demand, days)
        waiting = np.maximum(held - (opening + stock.net) / 2 * days, 0.0)
        if not self._makes:
            # Demand that empties the shelf in jumps leaves no straight line. The stock at one
            # random moment gives the interval's mean without bias.
            points = np.flatnonzero(self._demand.jumpy & (opening > 0) & (demand > opening))
            come = self._demand.by_random_moment(points, days[points], demand[points])
            held[points] = np.maximum(opening[points] - come, 0.0) * days[points]
            waiting[points] = np.maximum(come - opening[points], 0.0) * days[points]
        if lump is not None:
            short += stock.serve_at_once(lump)
            demand += lump
        self.clock = self.clock + days
        self._short_this_cycle += short
        return EventInterval(demand, short, held, waiting * ~self.system.lost_sales)

    def _lots_to_make(self) -> Floats:
        if not self._makes:
            return self._unfinished
        return np.ceil(self.stock.to_make / self.system.lot - _FINISHED)

    def _until_order(self) -> Floats:
        """Return the demand that would take each position to its reorder point."""
        stock = self.stock
        gap = stock.position - self.system.level
        # Lost demand does not move the position, so an empty shelf cannot trigger an order.
        stuck = self.system.lost_sales & (stock.net <= 0) & (stock.to_make <= 0)
        return np.where(~self.system.periodic & ~stuck & (gap > 0), gap, np.inf)

    def _slow_near_empty(self, days: Floats) -> tuple[Floats, Floats]:
        """Return intervals, and limits to their demand, within which stock does not cross zero."""
        system, net = self.system, self.stock.net
        running = self.stock.to_make > self.negligible
        distance = np.maximum(np.abs(net), _NEAR_EMPTY * system.lot)
        near = distance / np.where(net > 0, system.daily_demand / 2, system.daily_output)
        # Output outruns mean demand, so stock of many lumps and six deviations is out of danger.
        many_lumps = net > 20 * system.daily_variance / system.daily_demand
        safe = many_lumps * net**2 / (36 * system.daily_variance + self.negligible**2)
        # Normal steps run through an empty shelf, as their shortages and returns cancel out.
        watched = np.where(running, safe < near, net > self.negligible) & ~system.signed
        return (
            np.where(running, np.minimum(days, np.maximum(near, safe)), days),
            np.where(watched, np.where(running, distance, net), np.inf),
        )

    def _next_check(self) -> Floats:
        """Return when stock is next checked."""
        interval = np.where(self._waits, self.system.review_days, 1.0)
        return self.clock + self._waits * np.mod(self._first_review - self.clock, interval)

    def _lead_times(self, points: Ints) -> Floats:
        lead = self.system.lead_days[points]
        if self._lead_varies.any():
            varies = np.flatnonzero(self._lead_varies[points])
            scale = self.system.lead_sd_days[points[varies]] ** 2 / lead[varies]
            lead[varies] = self._rng.gamma(lead[varies] / scale, scale)
        return lead
