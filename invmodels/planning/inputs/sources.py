"""The location that supplies each row, from the item table's `source`."""

import numpy as np

from invmodels.core.arrays import Ints
from invmodels.core.item_keys import find_rows
from invmodels.core.items import Items


def source_rows(items: Items) -> Ints:
    """Return the row of the same item at each row's `source`; −1 where a supplier is the source."""
    places = items.text("source").str.strip()
    given = (places != "").to_numpy(bool)
    if not given.any():
        return np.full(len(items), -1)
    rows = np.where(given, find_rows(items.names(), items.names().assign(location=places)), -1)
    items.reject(given & (rows < 0), "The item has no row at its `source`: add one.")
    return rows
