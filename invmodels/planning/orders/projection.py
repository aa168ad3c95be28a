"""The coming year, if every item sells as forecast and is ordered by its levels.

Later levels follow the demand that they cover, and their safety stock its spread. Fixed ones stay,
but a model's do so only for one period.
An item with no `on_hand` is taken to have followed its levels until now.
"""

from dataclasses import dataclass

import numpy as np

from invmodels.core.arrays import Floats, Ints, Mask
from invmodels.core.open_orders import OpenOrders
from invmodels.forecasting.adjustments import adjusted_variance
from invmodels.planning.levels.dated_demand import DatedDemand
from invmodels.planning.levels.requirements import Requirements
from invmodels.planning.orders.shipping import Shipping
from invmodels.planning.orders.stock_position import StockPosition, left_on_arrival, too_late
from invmodels.planning.orders.time_phasing import time_phased
from invmodels.planning.orders.today import largest_order, order_rule, sendable
from invmodels.planning.parameters import SHORT_WAIT_REVIEWS
from invmodels.planning.policy.evaluation import PricedLevels
from invmodels.simulation.stock_ledger import StockLedger

OPEN_ORDER, TODAYS_ORDER, LATER_ORDER, EXCESS = range(4)
_SLACK = 1e-9  # of a period's demand: a shortage this small is rounding error


@dataclass(frozen=True, eq=False)
class Deliveries:
    """One entry an order. Days count from `as_of`; an open order has no day of placing."""

    rows: Ints
    source: Ints
    placed: Floats
    due: Floats
    quantity: Floats
    value: Floats  # 0 for what is not bought


@dataclass(frozen=True, eq=False)
class Projection:
    """Tables are items × periods, which start at `edges`. Stock is on hand less backorders."""

    edges: Floats
    opening: Floats
    demand: Floats
    lost: Floats
    closing: Floats
    deliveries: Deliveries
    run_out: Floats  # by item, the first day on which demand finds no stock; NaN for none
    loses_sales: Mask
    requirements: Requirements | None  # the part of `demand` that comes on the days of orders
    given_away: Floats  # and the part that leaves today, as excess
    by_day: Floats | None = None  # the rest, as items × days, where it is not even in its period

    def by_period(self, days: Floats, amounts: Floats) -> Floats:
        """Add up an amount of each delivery, by item and by the period that holds its day."""
        totals, within = np.zeros(self.demand.shape), days < self.edges[-1]
        periods = np.searchsorted(self.edges, days[within], "right") - 1
        np.add.at(totals, (self.deliveries.rows[within], periods), amounts[within])
        return totals

    def due_of(self, source: int) -> Floats:
        """Return the day of each item's first delivery from a source; NaN for none."""
        own, due = self.deliveries.source == source, np.full(len(self.opening), np.nan)
        np.fmin.at(due, self.deliveries.rows[own], self.deliveries.due[own])
        return due

    def first_order(self, source: int) -> tuple[Floats, Floats]:
        """Return the day and quantity of each item's first order from a source; NaN for none."""
        orders, found = self.deliveries, np.full((2, len(self.opening)), np.nan)
        own = np.flatnonzero(orders.source == source)
        rows, first = np.unique(orders.rows[own], return_index=True)
        found[:, rows] = orders.placed[own[first]], orders.quantity[own[first]]
        return found[0], found[1]

    def stock_by_day(self, row: int) -> Floats:
        """Return one item's stock each morning, after that day's deliveries."""
        lengths, own = np.diff(self.edges).astype(int), self.deliveries.rows == row
        ledger = _ledger(self.opening[[row]], self.loses_sales[[row]])
        quantity, due = self.deliveries.quantity[own], self.deliveries.due[own]
        ledger.expect(np.zeros(len(due), np.intp), quantity, due)
        stock, taken = [], np.zeros(lengths.sum())
        if (needs := self.requirements) is not None and row in needs.rows:
            units = needs.units[np.searchsorted(needs.rows, row)]
            taken = np.bincount(needs.days.astype(int), units, len(taken))[: len(taken)]
        taken[0] += self.given_away[row]
        even = self.demand[row] - np.add.reduceat(taken, lengths.cumsum() - lengths)
        daily = (even / lengths).repeat(lengths) if self.by_day is None else self.by_day[row]
        for day, sold in enumerate(daily + taken):
            ledger.receive(np.array([day]))
            stock.append(ledger.net[0])
            ledger.serve(np.array([sold]), np.ones(1))
        return np.array(stock)


def project(
    demand: DatedDemand,
    levels: PricedLevels,
    stock: StockPosition,
    ordered_today: Floats,
    periods: int | None = None,
    held_until: Floats | float = 0.0,
    sent_today: Floats | None = None,
) -> Projection:
    """Run a year, or so many `periods`. A supplying row's `levels` are its usual ones.

    With `sent_today`, a transfer waits for its source's stock. Without, all is sent when asked for.
    """
    catalogue, calendar, model = demand.catalogue, demand.calendar, demand.model
    count, year = len(stock.net), periods or catalogue.period.season
    edges, lead = calendar.edges[: year + 1].clip(min=0), np.rint(catalogue.items["lead_time_days"])
    daily = demand.even[:, :year] / np.diff(calendar.edges)[:year]
    by_day = None
    if demand.timing is not None:
        by_day = demand.timing.by_day(demand.even[:, :year])[:, int(-calendar.edges[0]) :]
    assumed = (levels.reorder_point + levels.order_up_to) / 2 - model.period_mean
    opening = np.where(stock.known, stock.net, assumed.clip(min=0) + stock.allocated)
    moves, given_away = stock.moves, stock.moves.totals(count)[1]
    ledger = _ledger(opening - given_away, model.lost)
    ledger.expect(moves.takers, moves.units, moves.days)

    listed = stock.open_orders
    known = stock.known[listed.rows]
    arrival = np.rint(listed.arrival(catalogue.items["lead_time_days"]))[known]
    ledger.expect(listed.rows[known], listed.quantity[known], arrival)
    sent = [
        _entries(demand, listed.rows[known], OPEN_ORDER, np.nan, arrival, listed.quantity[known]),
        _entries(demand, moves.takers, EXCESS, np.nan, moves.days, moves.units),
    ]

    lost, closing = np.zeros((2, count, year))
    order_days, run_out = demand.order_days, np.full(count, np.nan)
    next_review = order_days.first_review
    needs, short_wait = demand.requirements, SHORT_WAIT_REVIEWS * catalogue.period.days
    shipping = None
    if needs is not None and sent_today is not None and catalogue.network:
        needs = needs.of_recipes
        shipping = Shipping(demand, ledger, np.nan_to_num(sent_today), np.zeros(count), [])
    day, phase = 0.0, _phase(catalogue.demand)
    while day < edges[-1]:
        period = np.searchsorted(edges, day, "right") - 1
        if (looking := next_review <= day).any() or day == 0:
            late = listed.total(too_late(listed, demand, day) & known, count)
            position = ledger.position - late + stock.standing_by(demand, day)
            position -= stock.allocated * (day == 0)
            position += shipping.unshipped() if shipping else 0
            position = np.where(model.whole, np.floor(position + phase), position)
            left = left_on_arrival(demand, position, OpenOrders(*ledger.pipeline.waiting()), day)
            quantity = _ordered_on(day, position, left, demand, levels) * looking
            if day == 0:
                quantity = np.where(np.isnan(ordered_today), quantity, ordered_today)
            quantity = shipping.hold(quantity) if shipping else quantity
            rows = np.flatnonzero(quantity)
            placed = order_days.sent(day)[rows]
            ledger.order(quantity, rows, placed + lead[rows])
            source = LATER_ORDER if day else TODAYS_ORDER
            sent.append(_entries(demand, rows, source, placed, placed + lead[rows], quantity[rows]))
            next_review = np.where(looking, order_days.next_review(day), next_review)
            next_review = np.maximum(next_review, held_until)
        ledger.receive(np.full(count, day))
        if shipping:
            rows, units = shipping.send(day)
            source = LATER_ORDER if day else TODAYS_ORDER
            sent.append(_entries(demand, rows, source, day, day + lead[rows], units))
        upcoming = np.minimum(next_review, ledger.pipeline.next_due)
        waits: Mask | bool = False
        if needs is not None:
            soon = day + short_wait * catalogue.review.clip(max=1)
            waits = catalogue.links.supplying & (ledger.pipeline.next_due <= soon) & (day > 0)
            short = ledger.serve_at_once(taken := needs.on(day))
            run_out[np.isnan(run_out) & (short > _SLACK * taken) & ~waits] = day
            upcoming = upcoming.clip(max=needs.after(day))
        days = min(upcoming.min(initial=np.inf), edges[period + 1]) - day
        rate, before = daily[:, period], ledger.net.copy()
        if by_day is not None:
            days = min(days, np.floor(day) + 1 - day)
            rate = by_day[:, int(day)]
        short, _ = ledger.serve(rate * days, np.full(count, days))
        first = (
            np.isnan(run_out) & (short > _SLACK * demand.path[:, period]) & np.logical_not(waits)
        )
        run_out[first] = day + np.floor(before[first].clip(min=0) / rate[first] + _SLACK)
        lost[:, period] += short * model.lost
        closing[:, period], day = ledger.net, day + days
    deliveries = Deliveries(*(np.concatenate(part) for part in zip(*sent, strict=True)))
    needs = shipping.with_shipments(needs) if shipping and needs else needs
    sold = daily * np.diff(edges)
    if by_day is not None:
        sold = np.add.reduceat(by_day, edges[:-1].astype(np.intp), axis=1)
    sold = sold + (0 if needs is None else needs.by_period(edges))
    sold[:, 0] += given_away
    return Projection(
        edges,
        opening,
        sold,
        lost,
        closing,
        deliveries,
        run_out,
        model.lost,
        needs,
        given_away,
        by_day,
    )


def _phase(history: Floats) -> Floats:
    """Return the part of a unit that each item must sell before a review counts the unit as gone.

    With one rule for all, a catalogue of slow items would buy nothing for months, and then
    everything at once. The far digits of each item's own history spread them evenly.
    """
    digits = np.nan_to_num(history) @ np.sqrt(np.arange(history.shape[1]) + np.pi) * 1e3 % 1
    return digits.clip(1e-3, 1 - 1e-3)


def _ledger(opening: Floats, loses_sales: Mask) -> StockLedger:
    """What is owed today is served from the next delivery, even where later sales are lost."""
    ledger = StockLedger(np.zeros(len(opening)), loses_sales)
    ledger.expect(np.arange(len(opening)), opening, np.zeros(len(opening)))
    return ledger


def _entries(
    demand: DatedDemand,
    rows: Ints,
    source: int,
    placed: Floats | float,
    due: Floats,
    quantity: Floats,
) -> tuple[np.ndarray, ...]:
    bought = demand.catalogue.links.bought[rows] & (source != EXCESS)
    value = np.where(bought, quantity * demand.catalogue.breaks.take(rows).mean_price(quantity), 0)
    placed = np.full(len(rows), placed)
    return rows, np.full(len(rows), source), placed, due, quantity, value


def _ordered_on(
    day: float, position: Floats, left: Floats, demand: DatedDemand, levels: PricedLevels
) -> Floats:
    """Return what each item orders at a review, by the levels that it will then have."""
    catalogue, whole = demand.catalogue, demand.model.whole
    after = demand.calendar.periods_in(day)
    now, then = demand.interval.mean, demand.usual_total(catalogue.protection, after)
    low, high = levels.reorder_point, levels.order_up_to
    spread = np.sqrt(adjusted_variance(np.ones(len(now)), now, then)) * (now > 0)
    # An item that is not worth stocking stays so, and none is ordered for a time with no demand.
    waiting = demand.usual_total(catalogue.lead, after)
    stocked = ((high > 0) | (demand.model.period_mean == 0)) & (then > waiting)
    later = (then + (low - now) * spread * (high > 0)).clip(min=0) * stocked
    later = np.where(whole, low + np.trunc((later - low).round(6)), later)
    stays = catalogue.fixed & ~(catalogue.governed & (after >= 1))
    # A source keeps its safety stock, and `time_phased` adds what its branches then ask for.
    sources = catalogue.network.tree.is_source
    stays = stays | sources
    high = np.where(stays, high, later + (high - low) * stocked)
    low = np.where(stays, low, later)
    low, high = time_phased(demand, low, high, np.where(sources, demand.supply.usual, then), day)
    extra = demand.cover_for_delay(low, high, day)
    rule = order_rule(demand, low + extra, high + extra)
    if (losing := demand.model.lost & ~catalogue.fixed).any():
        # As today: what an empty shelf will not sell is not bought again.
        position = np.where(losing, np.maximum(position, left + levels.fill * waiting), position)
    quantity = rule.orders(position, ~catalogue.retired & (stays | stocked | (position < 0)))
    return sendable(np.minimum(quantity, largest_order(demand, rule, left, after)), rule.pack)
