"""What the `current_` columns say about today's policy. Compare and the backtest both ask here."""

from dataclasses import dataclass

import numpy as np

from invmodels.core.arrays import Floats, Mask
from invmodels.core.items import Items

TODAY_COLUMNS = (
    "current_order_quantity",
    "current_reorder_point",
    "current_review_days",
    "current_order_up_to",
)
CONTRADICTION = "`current_order_up_to` is below `current_reorder_point`"


@dataclass(frozen=True, eq=False)
class TodaysPolicy:
    """Each item's settings; NaN where one is blank or not in use."""

    order_quantity: Floats
    reorder_point: Floats
    review_days: Floats
    order_up_to: Floats

    @classmethod
    def of(cls, items: Items) -> "TodaysPolicy":
        """Read the settings. Stock systems write 0 for one that is not in use.

        A reorder point of 0 is real beside an order quantity, or beside an order-up-to level that
        has no review period.
        """
        quantity, point, days, level = (items[name] for name in TODAY_COLUMNS)
        in_use = (point != 0) | (quantity > 0) | ((level > 0) & ~(days > 0))
        quantity, days, level = (np.where(x > 0, x, np.nan) for x in (quantity, days, level))
        return cls(quantity, np.where(in_use, point, np.nan), days, level)

    @property
    def fixed_quantity(self) -> Mask:
        """Mark a reorder point with an order quantity, which outranks an order-up-to level."""
        return ~np.isnan(self.reorder_point + self.order_quantity)

    @property
    def contradictory(self) -> Mask:
        return ~self.fixed_quantity & (self.order_up_to < self.reorder_point)

    @property
    def complete(self) -> Mask:
        """Mark the items whose settings say both when and how much to order."""
        return self.fixed_quantity | (~np.isnan(self.order_up_to) & ~self.contradictory)

    @property
    def highest_position(self) -> Floats:
        """The order-up-to level, or the reorder point plus one order."""
        return np.where(
            self.fixed_quantity, self.reorder_point + self.order_quantity, self.order_up_to
        )
