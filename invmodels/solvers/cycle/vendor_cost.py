"""The cost of a vendor who makes m shipments of Q from one production batch:

K·D/(m·Q) + h_v·(Q/2)·(m·(1 − D/P) − 1 + 2·D/P)
"""

from dataclasses import dataclass

import numpy as np

from invmodels.core.arrays import Floats, Rows
from invmodels.core.items import Items

COLUMNS = ("annual_production_rate", "vendor_setup_cost", "annual_vendor_holding_cost")


@dataclass(frozen=True, eq=False)
class Vendor(Rows):
    """The vendor's side of each item, as a function of the years between shipments."""

    setup_cost: Floats
    batch_cost: Floats  # the set-up, and whatever the buyer pays once a batch
    holding: Floats  # h_v·D
    load: Floats  # D/P
    given_shipments: Floats
    sold: Floats | float = 1.0  # the share of demand that is ever ordered

    @classmethod
    def of(cls, items: Items, shipments: Floats, buyer_batch_cost: Floats | float = 0) -> "Vendor":
        demand, setup = items["annual_demand"], items["vendor_setup_cost"]
        return cls(
            setup_cost=setup,
            batch_cost=setup + buyer_batch_cost,
            holding=items["annual_vendor_holding_cost"] * demand,
            load=demand / items["annual_production_rate"],
            given_shipments=shipments,
        )

    def shipments(self, years: Floats) -> Floats:
        """Return the given m, or else the best: the least with m·(m + 1) ≥ the ideal m²."""
        ideal_squared = (
            2 * self.sold * self.batch_cost / (self.holding * (1 - self.load) * years**2)
        )
        best = np.ceil(np.sqrt(0.25 + ideal_squared) - 0.5).clip(min=1)
        return np.where(np.isnan(self.given_shipments), best, self.given_shipments)

    def holding_cost(self, years: Floats, shipments: Floats) -> Floats:
        return self.holding * years / 2 * (shipments * (1 - self.load) - 1 + 2 * self.load)

    def scheduled_cost(self, years: Floats) -> Floats:
        """Return the yearly cost of batches and stock, with a shipment at every cycle."""
        shipments = self.shipments(years)
        return self.batch_cost / (shipments * years) + self.holding_cost(years, shipments)
