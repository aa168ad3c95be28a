"""Bring each supplier's order up to its minimum value with what is needed soonest, or hold it."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import pandas as pd

from invmodels.core.arrays import Floats, Mask
from invmodels.core.items import Items
from invmodels.planning.parameters import FILL_AHEAD_DAYS

_HALVINGS = 30


@dataclass(frozen=True, eq=False)
class Suppliers:
    """Each item's supplier, by number, and each supplier's name and minimum order value."""

    codes: np.ndarray
    names: list[str]
    minimum: Floats

    @classmethod
    def of(cls, items: Items, bought: Mask) -> "Suppliers":
        """A minimum holds for all of a supplier's rows. An item with no supplier stands alone.

        So does one that is not `bought`, and it has no minimum.
        """
        supplier = items.text("supplier").where(bought, "")
        alone = np.where(supplier == "", np.arange(len(items)), -1)
        codes = pd.DataFrame({"a": supplier, "b": alone}).groupby(["a", "b"]).ngroup().to_numpy()
        names = supplier.mask(supplier == "", pd.Series(items.labels())).groupby(codes).first()
        minimum = pd.Series(items["min_order_value"] * bought).groupby(codes).max().fillna(0)
        return cls(codes, names.to_list(), minimum.to_numpy())

    def total(self, values: Floats | Mask) -> Floats:
        return np.bincount(self.codes, np.nan_to_num(values), len(self.names)).astype(float)


def fill_to_minimum(
    suppliers: Suppliers,
    short: Mask,
    quantities: Callable[[Floats], Floats],
    value: Callable[[Floats], Floats],
) -> tuple[Floats, Mask]:
    """Return each item's order, and which of the `short` suppliers cannot be brought up.

    `quantities(days)` gives the orders that also cover each item's next `days` of need. All of a
    supplier's items look the same number of days ahead: the fewest that reach its minimum.
    """

    def enough(days: Floats) -> Mask:
        return suppliers.total(value(quantities(days[suppliers.codes]))) >= suppliers.minimum

    low, high = np.zeros(len(short)), np.where(short, FILL_AHEAD_DAYS, 0.0)
    held = short & ~enough(high)
    for _ in range(_HALVINGS):
        middle = (low + high) / 2
        reached = enough(middle)
        low, high = np.where(reached, low, middle), np.where(reached, middle, high)
    under, over = quantities(low[suppliers.codes]), quantities(high[suppliers.codes])
    # Several items may step up on the same day. Take only as many of them as the minimum needs.
    added = np.nan_to_num(value(over) - value(under))
    # The dearest come first, and equals go together, so that the order of rows plays no part.
    steps = pd.Series(added).groupby([suppliers.codes, -added])
    totals = steps.sum()
    before = (totals.groupby(level=0).cumsum() - totals).to_numpy()[steps.ngroup()]
    missing = (suppliers.minimum - suppliers.total(value(under)))[suppliers.codes]
    return np.where(before < missing, over, under), held
