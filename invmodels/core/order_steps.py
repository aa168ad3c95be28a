"""The steps in which an item can be ordered: its pack, or whole units, from its minimum up."""

import numpy as np

from invmodels.core.arrays import Floats, Mask, ratio
from invmodels.core.items import Items

SLACK = 1e-9  # of a step: what is put down to rounding error


def order_step(items: Items, whole: Mask) -> Floats:
    """Return the pack, or 1 for whole units, or 0 where any quantity can be ordered."""
    return np.where(items["pack_size"] > 0, items["pack_size"], 1.0 * whole)


def round_up(quantity: Floats, step: Floats) -> Floats:
    return np.where(step > 0, np.ceil(ratio(quantity, step) - SLACK) * step + 0.0, quantity)


def round_down(quantity: Floats, step: Floats) -> Floats:
    return np.where(step > 0, np.floor(ratio(quantity, step) + SLACK) * step, quantity)


def order_lot(items: Items) -> Floats:
    """Return the fixed order quantity, raised to the minimum order and to whole packs."""
    lot = np.maximum(items["fixed_order_quantity"], items["min_order_quantity"])
    return round_up(lot, items["pack_size"])


def least_order(items: Items, whole: Mask) -> Floats:
    step = order_step(items, whole)
    return np.maximum(round_up(items["min_order_quantity"], step), step)
