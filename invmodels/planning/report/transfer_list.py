"""Today's transfers, and one item's locations, as tables."""

import numpy as np
import pandas as pd

from invmodels.core.arrays import Ints, Mask
from invmodels.core.stock_lots import stock_lots
from invmodels.planning.stages import Stages

RESUPPLY, EXCESS = "resupply", "excess"
_ORDER = ["from_location", "to_location", "item"]


def transfer_table(stages: Stages) -> pd.DataFrame:
    """Return a line for each transfer, by sender and receiver, under the code that is in stock."""
    lines = _replaced_first(stages, transfer_queue(stages).drop(columns="transfer_waiting"))
    return lines[lines["quantity"] > 0].reset_index(drop=True)


def _replaced_first(stages: Stages, lines: pd.DataFrame) -> pd.DataFrame:
    """A replaced item's stock counts for its successor. Send it first, on lines of its own."""
    catalogue, everything = stages.catalogue, stages.catalogue.all_items
    stock = everything.net_stock() * (catalogue.succession.successor >= 0) * (catalogue.holder >= 0)
    if not len(old := np.flatnonzero(stock > 0)):
        return lines
    lots = stock_lots(everything, stages.calendar.as_of)
    stock -= lots.total(lots.gone <= 0, len(stock))
    senders = _flows(stages, _listed(stages))["sender"][lines.index].to_numpy()
    left, parts = lines["quantity"].to_numpy(copy=True), []
    for row in old:
        own = np.flatnonzero(
            (senders == catalogue.holder[row]) & (lines["transfer_kind"] == RESUPPLY)
        )
        taken = (stock[row] - (left[own].cumsum() - left[own])).clip(0, left[own]).round(9)
        left[own] -= taken
        names = {n: everything.text(n)[row] for n in ("item", "description") if n in lines}
        parts.append(lines.take(own).assign(**names, quantity=taken))
    return pd.concat([*parts, lines.assign(quantity=left.round(9))]).sort_values(
        _ORDER, kind="stable"
    )


def _listed(stages: Stages) -> Mask:
    orders = stages.orders
    return (orders.quantity > 0) | (orders.suggested > 0) | (orders.waiting > 0)


def transfer_queue(stages: Stages) -> pd.DataFrame:
    """As `transfer_table`, with the lines that wait in full or were edited to nothing."""
    items, orders = stages.items, stages.orders
    flows = _flows(stages, _listed(stages))
    takers = flows["receiver"].to_numpy()
    due = stages.calendar.dates(flows["days"].where(flows["quantity"] > 0).to_numpy())
    lines = pd.DataFrame(
        {
            "item": items.text("item").array.take(takers),
            "from_location": items.text("location").array.take(flows["sender"].to_numpy()),
            "to_location": items.text("location").array.take(takers),
            "quantity": flows["quantity"],
            "due_date": pd.array(due.strftime("%Y-%m-%d").fillna(""), "str"),
            **{n: items.text(n).array.take(takers) for n in ("description", "unit") if n in items},
            "transfer_kind": flows["transfer_kind"],
            "transfer_waiting": orders.waiting[takers] * (flows["transfer_kind"] == RESUPPLY),
        }
    )
    return lines.sort_values(_ORDER, kind="stable")


def transfer_columns(stages: Stages) -> dict[str, object]:
    """Return the plan's columns for what waits at a source, and for excess that moves."""
    stock, columns = stages.stock, dict[str, object]()
    known = np.where(stock.known, 1.0, np.nan)
    if stages.catalogue.network:
        columns["transfer_waiting"] = stages.orders.waiting * known
    if len(stock.moves.units):
        received, sent = stock.moves.totals(len(known))
        columns |= {"excess_received": received * known, "excess_sent": sent * known}
    return columns


def item_network(stages: Stages, row: int) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Return the locations of one row's item, by planned row, and the flows between them.

    `depth` and `line` lay the locations out as a tree, each source beside its branches.
    """
    items, links, orders = stages.items, stages.catalogue.links, stages.orders
    own = (items.text("item") == items.text("item")[row]).to_numpy()
    flows = _flows(stages, own)
    flows = flows[own[flows["receiver"]]]
    layout: dict[int, tuple[int, float]] = {}
    rows, free = np.flatnonzero(own), iter(range(len(own)))

    def place(at: int, depth: int) -> float:
        below = [place(branch, depth + 1) for branch in rows[links.source[rows] == at]]
        layout[at] = depth, float(np.mean(below)) if below else next(free)
        return layout[at][1]

    for top in rows[links.source[rows] < 0]:
        place(top, 0)
    places = pd.DataFrame(
        {
            "location": items.text("location"),
            "on_hand": items["on_hand"],
            "order_up_to": stages.levels.order_up_to,
            "buys": orders.quantity * links.bought,
            "makes": orders.quantity * links.made,
            "waits for": orders.waiting,
        }
    )
    spots = pd.DataFrame(layout.values(), list(layout), ["depth", "line"])
    return spots.join(places), flows


def _flows(stages: Stages, which: Mask) -> pd.DataFrame:
    """List the links to some branches, and every move of excess, by planned row."""
    moves, source = stages.stock.moves, stages.catalogue.network.tree.source
    rows: Ints = np.flatnonzero((source >= 0) & which)
    return pd.DataFrame(
        {
            "sender": np.append(source[rows], moves.donors),
            "receiver": np.append(rows, moves.takers),
            "quantity": np.append(np.nan_to_num(stages.orders.quantity[rows]), moves.units),
            "days": np.append(np.rint(stages.items["lead_time_days"][rows]), moves.days),
            "transfer_kind": np.repeat([RESUPPLY, EXCESS], [len(rows), len(moves.units)]),
        }
    )
