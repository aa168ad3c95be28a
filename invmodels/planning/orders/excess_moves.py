"""Before an item is bought, move to it what another location will not need soon."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from invmodels.core.arrays import Floats, Ints
from invmodels.core.items import Items
from invmodels.core.measures import unit_codes
from invmodels.core.order_steps import round_down, round_up
from invmodels.planning.findings import Severity, about
from invmodels.planning.levels.dated_demand import DatedDemand
from invmodels.planning.orders.stock_position import NO_MOVES, Moves, StockPosition
from invmodels.planning.orders.today import TodaysOrders
from invmodels.planning.parameters import EXCESS_DAYS
from invmodels.simulation.supply_tree import share_out, totals

# The quantities that the planner typed, by the receiver's label and the sender's location.
ExcessEdits = Mapping[tuple[str, str], float]

_LOOSE = 0.01  # the step in which a loose quantity is moved


def to_restore(
    demand: DatedDemand, order_up_to: Floats, stock: StockPosition, orders: TodaysOrders
) -> Floats:
    """Return the part of each purchase that restores its level, without a supplier's minimum."""
    lacking = order_up_to + orders.extra_cover - np.nan_to_num(stock.position)
    lacking = round_up(lacking, np.where(demand.model.whole, 1.0, _LOOSE)).clip(min=0)
    wanted = np.nan_to_num(orders.suggested) + orders.held
    return np.minimum(wanted, lacking) * (demand.catalogue.links.source < 0)


def excess_moves(
    demand: DatedDemand,
    order_up_to: Floats,
    stock: StockPosition,
    orders: TodaysOrders,
    buying: Floats,
    typed: ExcessEdits,
) -> Moves:
    """Match each item's spare stock with the transfers that wait, and what rows are `buying`.

    A row with a `typed` move gets no others.
    """
    catalogue, items = demand.catalogue, demand.catalogue.items
    if "location" not in items or "on_hand" not in items or not len(items):
        return NO_MOVES
    keys = pd.DataFrame({"item": items.text("item"), "unit": unit_codes(items.text("unit"))})
    item = keys.groupby(["item", "unit"]).ngroup().to_numpy()
    if np.bincount(item).max() < 2:
        return NO_MOVES
    tree, step = catalogue.network.tree, np.where(demand.model.whole, 1.0, _LOOSE)
    # The stock of an item that this one replaces is under another code.
    held = np.nan_to_num(np.minimum(stock.net, items["on_hand"]) - stock.allocated).clip(min=0)
    givers, chosen, asked = _typed_moves(items, item, typed)
    asked = round_up(asked, step[chosen])
    granted = share_out(asked, 0 * asked, step[givers], givers, held, 0 * held)
    free = np.bincount(chosen, minlength=len(item)) == 0
    spare = _spare(demand, held - totals(granted, givers, len(item)) - order_up_to) * free
    spare, received = round_down(spare, step), totals(granted, chosen, len(item))

    # Stock goes first to a branch that its source cannot serve, which that then need not buy.
    moves, urgency = [(givers, chosen, granted)], stock.outcome.risk
    names = items.text("location").str.lower().rank().to_numpy()
    for direct in (True, False):
        to_branches = totals(received * (tree.source >= 0), tree.top, len(item))
        needs = orders.waiting if direct else (buying - to_branches).clip(min=0)
        needs = round_down(needs * free, step)
        donors, takers, units = _matched(item, spare, needs, urgency, names)
        moves.append((donors, takers, units))
        spare = (spare - totals(units, donors, len(item))).round(9)
        received += totals(units, takers, len(item))
    donors, takers, units = (np.concatenate(part) for part in zip(*moves, strict=True))
    sent, cut = totals(units, donors, len(item)), totals(asked - granted, chosen, len(item)) > 1e-9
    findings = (
        *about(received > 0, "excess_received", Severity.NOTE, units=received),
        *about(sent > 0, "excess_sent", units=sent),
        *about(cut, "edit_above_excess", Severity.WARNING),
    )
    # No time is known between two locations. A branch's excess returns as fast as it came, and
    # any other must arrive no later than the receiver's usual delivery.
    lead = np.rint(items["lead_time_days"])
    returned = (tree.source[takers] < 0) & (tree.source[donors] >= 0)
    days = np.where(returned, np.minimum(lead[donors], lead[takers]), lead[takers])
    return Moves(donors, takers, units, days, findings)


def _typed_moves(items: Items, item: Ints, typed: ExcessEdits) -> tuple[Ints, Ints, Floats]:
    """Return the sender, the receiver and the quantity of each typed move that still has both."""
    lines = [(label, place, units) for (label, place), units in typed.items()]
    rows = pd.DataFrame({"label": items.labels(), "place": items.text("location"), "code": item})
    rows = rows.reset_index(names="row")
    found = pd.DataFrame(lines, columns=["label", "place", "units"], dtype=object)
    found = found.merge(rows.drop(columns="place"), on="label")
    found = found.merge(rows.drop(columns="label"), on=["code", "place"], suffixes=("", "_from"))
    return found["row_from"].to_numpy(), found["row"].to_numpy(), found["units"].to_numpy(float)


def _spare(demand: DatedDemand, above_level: Floats) -> Floats:
    """Return the stock on hand that a row will still hold above its level in some months.

    That is at least until a purchase could make up for it, so that no move causes another.
    """
    catalogue, items = demand.catalogue, demand.catalogue.items
    replaced = catalogue.network.total_lead + catalogue.review
    soon = np.maximum(EXCESS_DAYS / catalogue.period.days, replaced)
    later = demand.total(soon + catalogue.protection) - demand.total(catalogue.protection)
    offered = (items["share_excess"] == 1) & (items.text("replaced_by") == "").to_numpy()
    return (above_level - later).clip(min=0) * offered


def _matched(
    item: Ints, spare: Floats, needs: Floats, urgency: Floats, names: Floats
) -> tuple[Ints, Ints, Floats]:
    """Give each item's largest spare stock to its most urgent need, and so on in turn."""
    found = [(np.empty(0, np.intp), np.empty(0, np.intp), np.empty(0))]
    spare, needs = np.where(needs > 0, 0.0, spare), needs.copy()

    def first(amounts: Floats, rank: Floats) -> Ints:
        rows = np.flatnonzero(amounts > 1e-9)
        rows = rows[np.lexsort((names[rows], -rank[rows]))[::-1]]
        best = np.full(item.max() + 1, -1)
        best[item[rows]] = rows
        return best

    while True:
        donors, takers = first(spare, spare), first(needs, urgency.round(2))
        if not (both := (donors >= 0) & (takers >= 0)).any():
            break
        donors, takers = donors[both], takers[both]
        units = np.minimum(spare[donors], needs[takers]).round(9)
        spare[donors] -= units
        needs[takers] -= units
        found.append((donors, takers, units))
    donors, takers, units = (np.concatenate(part) for part in zip(*found, strict=True))
    return donors, takers, units
