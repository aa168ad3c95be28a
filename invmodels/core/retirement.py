"""Items that are no longer ordered, and what a model makes of them."""

from collections.abc import Iterable

import numpy as np

from invmodels.core.arrays import Mask
from invmodels.core.errors import name_some
from invmodels.core.items import Items

RETIREMENT_COLUMNS = ("discontinued", "replaced_by", "demand_like")


def retired(items: Items) -> Mask:
    return (items["discontinued"] == 1) | (items.text("replaced_by") != "").to_numpy()


def retire(items: Items, demand: Iterable[str]) -> None:
    """Give the retired rows no `demand`, and say that only the plan passes a history on."""
    if not any(name in items for name in RETIREMENT_COLUMNS):
        return
    ended, heirs = retired(items), items.text("replaced_by")
    if ended.any():
        items.values.update({name: np.where(ended, 0.0, items[name]) for name in demand})
    items.comment(ended, "It is discontinued or replaced, so its demand counts as 0.")
    items.comment(
        (items.text("demand_like") != "").to_numpy() & ~ended,
        "Only the plan follows `demand_like`: a model takes the item's own demand.",
    )
    if len(heirs := heirs[heirs != ""].unique()):
        items.notes.append(
            "Only the plan passes a replaced item's demand and stock on. Order these from the "
            f"plan, or state their whole demand: {name_some(list(heirs))}."
        )
