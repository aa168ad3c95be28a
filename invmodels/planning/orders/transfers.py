"""What the sources can send today, of all that their branches ask for."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from invmodels.core.arrays import Floats, Mask
from invmodels.core.order_steps import order_step, round_down
from invmodels.planning.findings import Severity, about
from invmodels.planning.levels.dated_demand import DatedDemand
from invmodels.planning.orders.stock_position import StockPosition
from invmodels.planning.orders.today import TodaysOrders
from invmodels.simulation.supply_tree import share_out

_FINEST = 0.001  # a share of a loose quantity is rounded down to this


def ship_today(
    demand: DatedDemand, stock: StockPosition, orders: TodaysOrders, edits: Mapping[str, float]
) -> TodaysOrders:
    """Cut each transfer to its share of the stock on hand. The rest of it is `waiting`.

    A quantity that the planner typed is served before the others.
    """
    catalogue = demand.catalogue
    if not (tree := catalogue.network.tree):
        return orders
    rows, asked = tree.branches, np.nan_to_num(orders.quantity)
    on_hand, kept, steps = np.nan_to_num(stock.net), kept_at_source(demand), steps_of(demand)
    position = np.nan_to_num(stock.position)

    def shared(wanted: Floats, stock: Floats, kept: Floats, step: Floats = steps) -> Floats:
        sent = wanted.copy()
        sent[rows] = share_out(
            wanted[rows], position[rows], step[rows], tree.source[rows], stock, kept
        )
        return sent.round(9)

    typed: Mask = catalogue.items.labels().isin(list(edits)) & (tree.source >= 0)
    first = shared(asked * typed, on_hand, 0 * kept, np.where(demand.model.whole, 1.0, _FINEST))
    sent = first + shared(asked * ~typed, on_hand - tree.at_source(first), kept)
    waiting = np.where(tree.source >= 0, (asked - sent).round(9), 0.0)
    unedited = shared(np.nan_to_num(orders.suggested), on_hand, kept) + 0 * orders.suggested
    uncounted = tree.is_source & ~stock.known & (tree.at_source(asked) > 0)
    ended = catalogue.retired & np.isin(np.arange(len(asked)), tree.source[~catalogue.retired])
    findings = (
        *about((waiting > 0) & ~typed, "source_short", Severity.NOTE, units=waiting),
        *about((waiting > 0) & typed, "edit_above_stock", Severity.WARNING, units=asked),
        *about(uncounted, "source_uncounted", Severity.WARNING),
        *about(ended, "source_retired", Severity.WARNING),
    )
    return replace(
        orders,
        suggested=np.where(tree.source >= 0, unedited, orders.suggested),
        quantity=np.where(tree.source >= 0, sent + 0 * orders.quantity, orders.quantity),
        waiting=waiting,
        findings=orders.findings + findings,
    )


def steps_of(demand: DatedDemand) -> Floats:
    """Return the step in which a short source sends each row its stock: a pack, but not a lot."""
    everything = demand.catalogue.all_items
    step = order_step(everything.take(everything.valid), demand.model.whole)
    return np.where(step > 0, step, _FINEST)


def kept_at_source(demand: DatedDemand, day: float = 0.0) -> Floats:
    """Return what each source sells before its next review, and what its products take that day."""
    own, needs = replace(demand, path=demand.own), demand.requirements
    sold = own.usual_total(demand.catalogue.review, demand.calendar.periods_in(day))
    kept = round_down(sold, steps_of(demand).clip(max=1))
    kept = kept if needs is None else kept + needs.of_recipes.on(day)
    return kept * demand.catalogue.network.tree.is_source
