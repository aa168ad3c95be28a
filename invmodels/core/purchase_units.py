"""Items that are bought in another unit than they are stocked in: boxes of 50, rolls of 91.44 m."""

import numpy as np

from invmodels.core.arrays import Floats, Mask, ratio
from invmodels.core.items import Items
from invmodels.core.measures import measure_of
from invmodels.core.order_steps import SLACK

PURCHASE_COLUMNS = ("unit", "purchase_unit", "purchase_unit_size")
# A pack and a purchase unit that first agree further out than this are a slip in one of them.
_MOST_MULTIPLES = 12


def purchase_size(items: Items) -> Floats:
    """Return the size of each item's purchase unit; NaN for one that is bought as it is stocked."""
    size = items["purchase_unit_size"]
    if "purchase_unit_size" not in items:
        return size
    transferred = (items.text("source") != "").to_numpy(bool)
    return np.where((size > 0) & ((size != 1) | _named_apart(items)) & ~transferred, size, np.nan)


def pack_in_purchase_units(items: Items) -> None:
    """Make each pack whole purchase units, so that whatever sizes an order knows the step."""
    pack, stated = items["pack_size"], items["purchase_unit_size"]
    if (
        known := np.isnan(stated) & (pack == 0) & (_conversion(items) > 0) & _named_apart(items)
    ).any():
        items.values["purchase_unit_size"] = np.where(known, _conversion(items), stated)
    size = purchase_size(items)
    items.comment(
        _named_apart(items) & ~(items["purchase_unit_size"] > 0),
        "Its `purchase_unit` has no `purchase_unit_size`, so it is ordered in its own unit.",
    )
    # A gram or a single piece of a dozen is no step: any order holds a whole number of them.
    stepped = (size > 0) & ~((size < 1) & (pack == 0) & _is_whole(ratio(np.ones(len(size)), size)))
    if not stepped.any():
        return
    multiples: Floats = np.maximum(pack, size)[:, None] * np.arange(1.0, _MOST_MULTIPLES + 1)
    fits = _is_whole(ratio(multiples, np.where(pack > 0, np.minimum(pack, size), size)[:, None]))
    step = multiples[np.arange(len(size)), fits.argmax(axis=1)]
    items.reject(
        stepped & ~fits.any(axis=1),
        "`pack_size` is no whole number of `purchase_unit_size`: give both in the item's own unit.",
    )
    items.comment(
        stepped & (step > np.maximum(pack, size)),
        "Its orders are whole multiples of both its `pack_size` and its `purchase_unit_size`.",
    )
    items.values["pack_size"] = np.where(stepped, step, items.values.get("pack_size", np.nan))


def _conversion(items: Items) -> Floats:
    """Return the size that the two units' names give, as 12 for dozens of pieces; else NaN."""
    names = zip(items.text("unit").to_list(), items.text("purchase_unit").to_list(), strict=True)
    pairs = ((measure_of(own), measure_of(bought)) for own, bought in names)
    return np.array(
        [b.size / own.size if b.kind == own.kind else np.nan for own, b in pairs]
    ).round(9)


def _named_apart(items: Items) -> Mask:
    named = (items.text("unit") != "") & (items.text("purchase_unit") != "")
    return named.to_numpy(bool) & (_conversion(items) != 1)


def _is_whole(values: Floats) -> Mask:
    return np.abs(values - np.rint(values)) <= SLACK * values
