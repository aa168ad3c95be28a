"""Stock that the history does not list: it never sold, unless its code is misspelt."""

import numpy as np

from invmodels.core.arrays import Mask
from invmodels.core.history import History
from invmodels.core.item_keys import keys_of
from invmodels.core.items import Items
from invmodels.core.lookalikes import lookalikes
from invmodels.core.validation import history_rows


def never_sold(items: Items, past: History, relying: Mask) -> tuple[Mask, Mask]:
    """Among the rows `relying` on the history, mark those that never sold, and those in doubt.

    A row is in doubt, and is rejected, if it is like an item of the history that has no stock
    figure. Taking it for dead would call good stock excess.
    """
    rows, nobody = history_rows(items, past), np.zeros(len(items), bool)
    unlisted = relying & (rows < 0) & (items["on_hand"] > 0)
    counted = rows[(rows >= 0) & ~np.isnan(items["on_hand"])]
    # With no stock figure for any item that sold, the two files may not share their codes at all.
    if not unlisted.any() or not len(counted):
        return nobody, nobody
    uncounted = np.setdiff1d(np.arange(len(past.keys)), counted)
    alike = np.full(len(items), -1)
    alike[unlisted] = lookalikes(
        items.text("item")[unlisted], keys_of(past.keys)["item"][uncounted]
    )
    doubtful = alike >= 0
    items.reject(
        doubtful,
        [
            f"It is not in the history, which has “{name}”. If they are one, spell them alike. "
            "If this one never sold, give it an `annual_demand` of 0."
            for name in past.items[uncounted[alike[doubtful]]]
        ],
    )
    return unlisted & ~doubtful, doubtful
