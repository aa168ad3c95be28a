"""The location that supplies each row, from the item table's `source`."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from invmodels.core.arrays import Ints, Mask
from invmodels.core.errors import InputError, count_of, name_some
from invmodels.core.history import History
from invmodels.core.item_keys import find_rows, keys_of, places_of, same_code
from invmodels.core.items import Items
from invmodels.core.measures import unit_codes
from invmodels.core.question import Ambiguous
from invmodels.planning.findings import Findings, Severity, when
from invmodels.planning.parameters import SLOW_TRANSFER_DAYS
from invmodels.simulation.supply_tree import SupplyTree

NO_SOURCE = "none"
# Unless a location has such a name, these say that a supplier is the source.
_OUTSIDE = (
    *(NO_SOURCE, "-", "supplier", "vendor", "buy", "purchase", "external"),
    *("pemasok", "beli", "tidak ada"),
)
_COSTS = ("unit_cost", "annual_holding_cost")
_ORDER_TERMS = ("order_cost", "min_order_quantity", "order_weekday", "lead_time_sd_days")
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

    An item master repeats the supplier's order cost, minimum, weekday and lateness at every
    location. So they hold for a transfer only where they differ from those of the row that buys.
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
    """A row cannot be planned without its source, nor a network whose rows differ in unit."""
    if not (tree := SupplyTree(source)):
        return
    units = pd.Series(unit_codes(items.text("unit"))).replace(-1, np.nan)
    items.reject(
        units.groupby(tree.top).transform("nunique").to_numpy() > 1,
        "The locations that supply one another differ in `unit`: count the item in one unit.",
    )
    for rows in tree.tiers[1:]:
        items.reject(
            np.isin(items.rows, rows) & items.valid & ~items.valid[source],
            "Its `source` cannot be planned, so nothing is sent: see the note on that row.",
        )


def reject_without_source_row(
    items: Items, written: pd.Series, bought: Mask, defaults: Mapping[str, object]
) -> None:
    """Reject the `bought` rows whose `source`, as it was `written` for all, lacks the item.

    A stock report often leaves out the rows that hold nothing.
    """
    keys, place = keys_of(items.names()), str(defaults.get("source") or "").strip()
    if not place or not (at_place := places_of(keys) == place.lower()).any():
        return
    lacking = (written == place.lower()) & ~keys["item"].isin(keys["item"][at_place])
    items.reject(
        lacking.to_numpy(bool) & bought & items.valid,
        f"The item has no row at “{place}”, which supplies the other locations: add one, even with "
        "no stock. If a supplier delivers here, give this row a `source` of none.",
    )


def reject_for_stray_sales(
    items: Items, past: History, source: Ints, written: pd.Series, successor: Ints
) -> None:
    """Reject a row that buys for branches, while nothing says who supplies another that sells.

    A workspace gives such sales a row of their own, which has no stock figure.
    """
    if not (tree := SupplyTree(source)):
        return
    keys, sold, season = keys_of(items.names()), keys_of(past.keys), past.period.season
    buyers = np.flatnonzero(tree.is_source & (source < 0) & (items["discontinued"] != 1))
    counted = ~np.isnan(items["on_hand"])
    listed = counted if counted[buyers].any() else items.valid
    settled = (source >= 0) | tree.is_source | (items["discontinued"] == 1)
    settled |= (written.isin(_OUTSIDE) | ((written == "") & listed)).to_numpy(bool)
    lately = pd.Series((past.values[:, -(season // 4) :] > 0).any(axis=1))
    trading = lately.groupby(places_of(sold).to_numpy()).transform("any").to_numpy()
    stray = trading & (past.values[:, -season:] > 0).any(axis=1)
    stray &= ~np.append(settled, False)[find_rows(keys, past.keys)]
    if not (stray.any() and len(buyers)):
        return
    of_buyer, of_sale = same_code(keys.iloc[buyers], past.keys)
    names = past.items[stray].groupby(of_sale[stray])
    ordering = np.where(successor >= 0, successor, items.rows)[buyers]
    doubts = {
        row: names[code] for row, code in zip(ordering, of_buyer, strict=True) if code in names
    }
    items.reject(
        np.isin(items.rows, list(doubts)),
        [
            f"It may have to buy for the sales of {name_some(doubts[row])}: give each a row with a "
            "lead time and a `source`, even with no stock. If a supplier delivers there, the "
            "`source` is none."
            for row in sorted(doubts)
        ],
    )


def source_findings(items: Items, source: Ints) -> Findings:
    """Name the transfers that seem to have the supplier's lead time."""
    if not (tree := SupplyTree(source)):
        return ()
    lead = items["lead_time_days"]
    as_slow = (source >= 0) & items.valid & (lead == lead[tree.top]) & (lead >= SLOW_TRANSFER_DAYS)
    names = items.labels()[as_slow].to_list()
    return when(names, "transfer_as_slow", Severity.WARNING, of=names)
