"""The step that the textbook routes share: from a cycle's length to its level, by the normal."""

from dataclasses import dataclass

import numpy as np
from scipy import special

from invmodels.core.arrays import Floats, Mask
from invmodels.core.distributions import normal_density
from invmodels.core.stock_cost import StockPoint

NEEDS_SHORTAGE_COST = (
    "It sets the level from a `shortage_cost`, and there is none above 0. With a service target, "
    "the textbook takes the size of an order from the formula for certain demand, and the level "
    "from the target."
)
NEEDS_ORDER_COST = "It starts from the economic order, which is nothing when the `order_cost` is 0"
ON_FLOOR = (
    "The shortage cost is so low that the textbook's z would fall below the `min_safety_factor`, "
    "or would not exist, so z is held at that floor. A spreadsheet without a floor will differ."
)


def spread_of_lead_time(stock: StockPoint) -> str:
    """Return, in LaTeX, what a variable lead time adds to the variance; "" if it is fixed."""
    return r" + D^2\sigma_L^2" if stock.lead_variance.any() else ""


@dataclass(frozen=True, eq=False)
class NormalLevel:
    """The level whose chance of a stock-out is h·t/(π + ℓ·h·t), if the floor allows it."""

    stock: StockPoint
    mean: Floats
    sd: Floats
    z: Floats
    on_floor: Mask

    @classmethod
    def of(cls, stock: StockPoint, years: Floats, protection: Floats) -> "NormalLevel":
        held = stock.holding * years
        wanted = -special.ndtri(np.minimum(held / (stock.shortage + stock.lost * held), 1.0))
        sd = np.sqrt(stock.variance * protection + stock.lead_variance)
        z = np.maximum(wanted, stock.floor_factor)
        return cls(stock, stock.demand * protection, sd, z, (z > wanted) & (sd > 0))

    @property
    def level(self) -> Floats:
        return self.mean + self.z * self.sd

    @property
    def unit_loss(self) -> Floats:
        return normal_density(self.z) - self.z * special.ndtr(-self.z)

    @property
    def shortage(self) -> Floats:
        return self.sd * self.unit_loss

    def columns(self, level_name: str) -> dict[str, Floats]:
        """Return the step's figures, and the two that Purnomo and Rini and Ananda report."""
        stock = self.stock
        in_lead_time = np.where(stock.lead_time > 0, stock.demand * stock.lead_time, np.nan)
        return {
            "stockout_probability": special.ndtr(-self.z),
            "safety_factor": self.z,
            level_name: self.level,
            "expected_shortage": self.shortage,
            "textbook_safety_stock": self.z * self.sd + stock.lost * self.shortage,
            "textbook_service": 1 - self.shortage / in_lead_time,
        }
