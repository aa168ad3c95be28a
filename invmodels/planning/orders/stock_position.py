"""Each item's stock on the day of the orders, and what is on its way."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from invmodels.core.arrays import Floats, Ints, Mask, ratio
from invmodels.core.open_orders import OpenOrders, collect_open_orders
from invmodels.core.stock_lots import StockLots, stock_lots
from invmodels.planning.findings import Findings, Severity, about, passed_on, when
from invmodels.planning.levels.dated_demand import DatedDemand
from invmodels.planning.orders.lead_time_risk import LeadTimeOutcome, through_lead_time


@dataclass(frozen=True, eq=False)
class Moves:
    """Today's transfers of excess: `units` go from `donors` to `takers`, and take `days`."""

    donors: Ints
    takers: Ints
    units: Floats
    days: Floats
    findings: Findings = ()

    def totals(self, count: int) -> tuple[Floats, Floats]:
        """Return what each row receives, and what it sends."""
        received, sent = (
            np.bincount(rows, self.units, count) for rows in (self.takers, self.donors)
        )
        return received.round(9).astype(float), sent.round(9).astype(float)


NO_MOVES = Moves(np.empty(0, np.intp), np.empty(0, np.intp), np.empty(0), np.empty(0))


@dataclass(frozen=True, eq=False)
class StockPosition:
    """`net` is on hand less backorders and what is `expiring` unsold; NaN with no `on_hand`.

    `position` adds the open orders, less those that are too `late` to be cover, and takes off
    what is `allocated` to today's orders of the rows that this one supplies. It counts the
    `moves` too.
    """

    net: Floats
    position: Floats
    open_orders: OpenOrders
    late: Floats
    overdue: Floats
    expiring: StockLots
    allocated: Floats
    outcome: LeadTimeOutcome
    findings: Findings
    moves: Moves = NO_MOVES

    @property
    def known(self) -> Mask:
        return ~np.isnan(self.net)

    def standing_by(self, demand: DatedDemand, day: float = 0.0) -> Floats:
        """Return the stock that will expire unsold, but only after the days that a review covers.

        It serves as safety stock until then, so it need not be replaced yet.
        """
        lots = self.expiring
        return lots.total(lots.gone >= covered_until(demand, day)[lots.rows], len(self.net))


def stock_position(
    demand: DatedDemand, listed: pd.DataFrame | None, moves: Moves = NO_MOVES
) -> StockPosition:
    catalogue, items, as_of = demand.catalogue, demand.catalogue.items, demand.calendar.as_of
    orders, unmatched = collect_open_orders(catalogue.all_items, listed, as_of)
    orders, net = orders.moved_to(catalogue.holder), catalogue.net_stock()
    allocated = np.zeros(len(net)) if demand.requirements is None else demand.requirements.on(0)
    expiring = _expiring(demand, allocated)
    net = net - (wasted := expiring.total(True, len(net)))
    beyond = too_late(orders, demand)
    late, overdue = (orders.total(which, len(net)) for which in (beyond, orders.due < 0))
    if "on_hand" in items:
        findings = (
            *passed_on(unmatched, "open_order_unmatched"),
            *about(late > 0, "order_too_late", Severity.WARNING, units=late),
            *about(overdue > 0, "order_overdue", Severity.WARNING, units=overdue),
            *about(wasted > 0, "stock_expires", Severity.WARNING, units=wasted),
            *about(np.isnan(net), "blank_stock", Severity.NOTE),
            *about(np.isnan(items["on_hand"]) & ~np.isnan(net), "stock_of_replaced"),
            *about(items["on_hand"] < 0, "negative_stock", Severity.NOTE),
        )
    else:
        idle = any(name in items for name in ("on_order", "backordered", "min_order_value"))
        findings = when(idle or listed is not None, "no_stock_column", Severity.NOTE)
    received, sent = moves.totals(len(net))
    return StockPosition(
        net,
        net - allocated + received - sent + orders.total(~beyond, len(net)),
        orders,
        late,
        overdue,
        expiring,
        allocated,
        _until_first_delivery(demand, np.nan_to_num(net - allocated - sent), orders, expiring),
        findings + moves.findings,
        moves,
    )


def _expiring(demand: DatedDemand, allocated: Floats) -> StockLots:
    catalogue, calendar, tree = demand.catalogue, demand.calendar, demand.catalogue.network.tree
    lots = stock_lots(catalogue.all_items, calendar.as_of).moved_to(catalogue.holder)
    if not len(lots.rows):
        return lots

    def used_by(days: Floats) -> Floats:
        periods, needs = calendar.periods_by(days), demand.requirements
        used = demand.total(periods) + allocated
        if needs is None or not tree:
            return used
        # What a source sends must also arrive, and be sold, before it expires.
        sold = demand.usual_total(
            (periods[tree.source] - catalogue.lead).clip(min=0), catalogue.lead
        )
        local = replace(demand, requirements=needs.of_recipes).total(periods)
        return np.minimum(used, local + needs.of_recipes.on(0) + tree.at_source(sold))

    left = lots.unsold(used_by, np.nan_to_num(catalogue.items["backordered"]))
    units = np.where(demand.model.whole[left.rows], np.rint(left.quantity), left.quantity)
    return replace(left, quantity=units)


def _until_first_delivery(
    demand: DatedDemand, net: Floats, orders: OpenOrders, expiring: StockLots
) -> LeadTimeOutcome:
    catalogue, model, wait = demand.catalogue, demand.model, demand.order_days.wait
    # The model's figure is the usual one: without today's requirements, and with a source's delay.
    if (other := (wait > 0) | catalogue.links.supplying | catalogue.links.transferred).any():
        longer = demand.total(catalogue.lead + wait / catalogue.period.days)
        model = replace(model, lead_mean=np.where(other, longer, model.lead_mean))
    days = catalogue.items["lead_time_days"] + wait
    still_good = expiring.total(expiring.gone >= days[expiring.rows], len(net))
    return through_lead_time(model, net + still_good, orders, days)


def left_on_arrival(
    demand: DatedDemand, position: Floats, coming: OpenOrders, day: float = 0.0
) -> Floats:
    """Return the position when an order placed on `day` arrives, if all sells as forecast.

    Only lost sales or a cap on cover need it: with neither, it is 0. Where sales are lost, the days
    before one of the `coming` deliveries take nothing from that delivery.
    """
    catalogue, items = demand.catalogue, demand.catalogue.items
    uncapped = np.isnan(np.fmin(items["shelf_life_days"], items["max_days_of_cover"]))
    if (uncapped & ~demand.model.lost).all():
        return np.zeros(len(position))
    wanted = demand.total(catalogue.lead, demand.calendar.periods_in(day))
    last_first = np.argsort(-coming.due, kind="stable")
    counted = last_first[~too_late(coming, demand, day)[last_first]]
    rows = coming.rows[counted]
    from_then_on = pd.Series(coming.quantity[counted]).groupby(rows).cumsum().to_numpy()
    elapsed = ratio(coming.due[counted] - day, items["lead_time_days"][rows], 1).clip(0, 1)
    least = np.zeros(len(position))
    np.maximum.at(least, rows, from_then_on - wanted[rows] * (1 - elapsed))
    return np.maximum(position - wanted, np.where(demand.model.lost, least, -np.inf))


def too_late(orders: OpenOrders, demand: DatedDemand, day: float = 0.0) -> Mask:
    """Mark the open orders that are no cover at a review on `day`.

    The next review's order lands at the end of the protection interval, so an order that is due
    only then does nothing for the days before.
    """
    return orders.due >= covered_until(demand, day)[orders.rows]


def covered_until(demand: DatedDemand, day: float) -> Floats:
    """Return the day on which the order after that of a review on `day` arrives."""
    days = demand.order_days
    held_up = days.delay(day) + (days.first_review - day).clip(min=0)
    return day + demand.catalogue.protection_days + held_up - 0.5
