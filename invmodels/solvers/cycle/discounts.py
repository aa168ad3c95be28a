"""How price breaks change an item's yearly cost: its purchases, and the value of its stock."""

from dataclasses import dataclass

import numpy as np

from invmodels.core.arrays import Floats, Ints, Rows
from invmodels.core.items import Items
from invmodels.core.price_breaks import PriceBreaks


@dataclass(frozen=True, eq=False)
class Discounts(Rows):
    """A holding rate applies to the mean price of an order; a holding cost stays as it is."""

    breaks: PriceBreaks
    holding_rate: Floats  # 0 where the holding cost is stated
    lowest_holding: Floats

    @classmethod
    def of(cls, items: Items) -> "Discounts | None":
        """Return None where no item has a break."""
        if "price_breaks" not in items or not (breaks := PriceBreaks.of(items)).has_breaks.any():
            return None
        holding, rate = items["annual_holding_cost"], items["annual_holding_rate"]
        rate = np.where(holding == rate * items["unit_cost"], rate, 0.0)
        return cls(breaks, rate, np.where(rate > 0, rate * breaks.prices[:, -1], holding))

    @property
    def lowest_price(self) -> Floats:
        return self.breaks.prices[:, -1]

    def premium(self, quantity: Floats) -> Floats:
        """Return how far the mean price of an order lies above the lowest price."""
        return np.nan_to_num(self.breaks.mean_price(quantity) - self.lowest_price)

    def at_tier(self, tier: Ints) -> tuple["Discounts", Floats]:
        """Return one tier's terms for each item, and the quantity from which they hold."""
        breaks = self.breaks.at_tier(tier)
        rise = self.holding_rate * np.nan_to_num(breaks.prices[:, 0] - self.lowest_price)
        start = self.breaks.starts[np.arange(len(tier)), tier]
        return Discounts(breaks, self.holding_rate, self.lowest_holding + rise), start
