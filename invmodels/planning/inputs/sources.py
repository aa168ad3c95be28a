"""The location that supplies each row, from the item table's `source`."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from invmodels.core.arrays import Ints, Mask
from invmodels.core.errors import InputError, count_of, name_some
from invmodels.core.history import History
from invmodels.core.item_keys import find_rows, keys_of, places_of, same_code
from invmodels.core.items import Items
from invmodels.core.question import Ambiguous
from invmodels.simulation.supply_tree import SupplyTree

NO_SOURCE = "none"
# Unless a location has such a name, these say that a supplier is the source.
_OUTSIDE = (
    *(NO_SOURCE, "-", "supplier", "vendor", "buy", "purchase", "external"),
    *("pemasok", "beli", "tidak ada"),
)
_COSTS = ("unit_cost", "annual_holding_cost")
_ORDER_TERMS = ("order_cost", "min_order_quantity", "order_weekday")
_SUPPLIER_TEXTS = ("supplier", "price_breaks")


def source_rows(items: Items, defaults: Mapping[str, object]) -> Ints:
    """Return the row of the same item at each row's `source`; −1 where a supplier is the source.

    A `source` that is set for all items leaves out its own rows, and items that it does not stock.
    """
    if "source" not in items:
        return np.full(len(items), -1)
    keys, written = keys_of(items.names()), items.text("source").str.strip()
    here, there = places_of(keys), written.str.lower()
    given = ((there != "") & (there.isin(here) | ~there.isin(_OUTSIDE))).to_numpy(bool)
    located = (here != "").to_numpy(bool)
    if "location" in items:
        items.reject(
            given & ~located,
            "It has a `source`, but no location with a demand of its own: give it a `location`, "
            "and read the history with `locations` apart.",
        )
    elif given.any():
        items.notes.append("`source` plays no part, as the items have no `location`.")
    given = given & located
    rows = np.where(given, find_rows(keys, keys.assign(location=written)), -1)
    rows[here.to_numpy()[rows] != there.to_numpy()] = -1
    for_all = str(defaults.get("source") or "").strip()
    if (general := given & (there == for_all.lower()).to_numpy()).any():
        if not (here == for_all.lower()).any():
            places = name_some(keys["location"][located].unique())
            raise InputError(f"`source` is {for_all}, but the locations are {places}.")
        rows[general & _supplies_place(rows, here == for_all.lower(), general)] = -1
    lost = given & ~general & (rows < 0)
    items.reject(
        lost,
        [
            f"Its `source` is “{place}”, where the item has no row: add one, or leave `source` "
            "blank if a supplier delivers here."
            for place in written[lost]
        ],
    )
    items.texts["source"] = keys["location"].take(rows).reset_index(drop=True).where(rows >= 0, "")
    return rows


def _supplies_place(rows: Ints, at_place: pd.Series, general: Mask) -> Mask:
    """Mark the rows at a place, and those that supply them by their own `source` cells."""
    marked, stated = at_place.to_numpy(bool, copy=True), np.where(general, -1, rows)
    while not marked[above := stated[marked & (stated >= 0)]].all():
        marked[above] = True
    return marked


def ask_for_source(items: Items, past: History, relying: Mask) -> None:
    """Ask about the locations that sell nothing, but stock items that other locations sell.

    Only rows `relying` on the history count.
    """
    if "location" not in items:
        return
    keys, sold = keys_of(items.names()), keys_of(past.keys)[(past.values > 0).any(axis=1)]
    sold, here = sold[sold["location"] != ""], places_of(keys)
    selling = pd.concat([places_of(sold), here[~relying & ~items.blank("annual_demand")]])
    idle = relying & (items["on_hand"] > 0) & ((here != "") & ~here.isin(selling)).to_numpy()
    if sold.empty or not (idle := idle & (same_code(sold, keys)[1] >= 0)).any():
        return
    stocks = keys["location"][idle].groupby(here[idle]).agg(["first", "size"])
    counts = dict(stocks.sort_values("size", ascending=False, kind="stable").to_numpy())
    several = len(counts) > 1
    raise Ambiguous(
        f"{name_some(list(counts))} {'hold' if several else 'holds'} stock, but "
        f"{'have' if several else 'has'} no sales. Does {'one of them' if several else 'it'} "
        "supply the other locations? If so, their lead times are taken as those of the transfer.",
        "source",
        [*counts, NO_SOURCE],
        details={place: f"stock of {count_of(n, 'item')}" for place, n in counts.items()}
        | {NO_SOURCE: "each location buys for itself"},
    )


def set_transfer_terms(items: Items, source: Ints) -> None:
    """Give a supplied row its source's costs where it has none, and none of a supplier's terms.

    An item master repeats the supplier's order cost, minimum and weekday at every location. So they
    hold for a transfer only where they differ from those of the row that buys.
    """
    tree, values = SupplyTree(source), items.values
    if not tree:
        return
    for name in (name for name in _COSTS if name in items):
        values[name] = values[name].copy()
        for rows in tree.tiers[1:]:
            blank = rows[items.blank(name)[rows]]
            values[name][blank] = values[name][source[blank]]
    for name in (name for name in _ORDER_TERMS if name in items):
        repeated = (source >= 0) & (values[name] == values[name][tree.top])
        repeated &= (values[name] > 0) | (name == "order_weekday")
        values[name] = np.where(repeated, np.nan, values[name])
        if repeated.any():
            items.notes.append(
                f"A branch's `{name}` that is the same as at the location that buys is taken as "
                "the supplier's, and does not apply to transfers."
            )
    for name in (name for name in _SUPPLIER_TEXTS if name in items):
        items.texts[name] = items.texts[name].mask(source >= 0, "")


def reject_unsupplied(items: Items, source: Ints) -> None:
    """A row cannot be planned without its source, or in another unit."""
    units = items.text("unit").str.strip().str.lower().to_numpy()
    for rows in SupplyTree(source).tiers[1:]:
        tier = np.isin(np.arange(len(items)), rows)
        items.reject(
            tier & items.valid & ~items.valid[source],
            "Its `source` cannot be planned, so nothing is sent: see the note on that row.",
        )
        items.reject(
            tier & items.valid & (units != units[source]) & (units != "") & (units[source] != ""),
            "Its `unit` differs from that at its `source`: count the item in one unit.",
        )
