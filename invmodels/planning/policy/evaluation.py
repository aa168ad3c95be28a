"""The service and stock of any levels, under the demand that is now expected."""

from dataclasses import dataclass

import numpy as np

from invmodels.core.arrays import Floats, Mask
from invmodels.planning.levels.dated_demand import DatedDemand
from invmodels.planning.levels.order_sizes import least_gap
from invmodels.planning.levels.service_model import ServiceModel


@dataclass(frozen=True, eq=False)
class PricedLevels:
    """Each item's two levels, with the fill rate and the mean stock that they should give."""

    reorder_point: Floats
    order_up_to: Floats
    fill: Floats
    stock: Floats

    def where(self, which: Mask, other: "PricedLevels") -> "PricedLevels":
        """Return these levels, with `other`'s for some items."""
        pairs = zip(vars(other).values(), vars(self).values(), strict=True)
        return PricedLevels(*(np.where(which, theirs, ours) for theirs, ours in pairs))


def as_modelled(
    low: Floats, high: Floats, lot: Floats | float, whole: Mask
) -> tuple[Floats, Floats]:
    """Return the gap and the max with which `ServiceModel` stands for a policy.

    Whole lots leave the position evenly spread over (r, r + Q]. So do packs of Q that top it up to
    just above r.
    """
    above = low + np.where(whole, np.floor(low) + 1 - low, 1e-9 * lot)
    return np.where(lot > 0, 0.0, high - low), np.where(lot > 0, above, high)


@dataclass(frozen=True, eq=False)
class PolicyEvaluation:
    """Prices levels with the calibration's `exponent`, as the plan's own are priced.

    The exponent was fitted near `own_fill`, the fill rates that the plan chose, and would move a
    much lower one by far more. So no fill rate is corrected by more than the item's own was.
    """

    demand: DatedDemand
    exponent: float
    own_fill: Floats
    carry_over: Floats | float = 1.0

    def model(self, gap: Floats) -> ServiceModel:
        forecast = self.demand.supply.forecast
        return ServiceModel.of(forecast, self.demand.catalogue, gap * (forecast.mean > 0))

    def price(
        self, reorder_point: Floats, order_up_to: Floats, which: Mask, lot: Floats | float = 0.0
    ) -> PricedLevels:
        """Price the levels of some items; the figures of the others mean nothing."""
        usual = self.demand.model
        low, high = (np.where(which, levels, 0.0) for levels in (reorder_point, order_up_to))
        # A minimum order lifts the position past the order-up-to level, as a wider gap would.
        least = least_gap(self.demand.catalogue.items, usual.whole)
        gap = np.where((least > usual.period_mean) & (high > 0), least, 0).clip(min=high - low)
        gap, top = as_modelled(low, low + gap, lot, usual.whole)
        service = self.model(gap)[which].service(top[which], self.exponent)
        fill, stock = np.zeros((2, len(which)))
        fill[which], stock[which] = service.fill, service.stock
        fill = self._corrected(fill ** (1 / self.exponent), self.exponent)
        return PricedLevels(
            low, high, fill, np.where(usual.mean > 0, stock * self.carry_over, high)
        )

    def reaching(self, fill: Floats, which: Mask, model: ServiceModel) -> PricedLevels:
        """Return the least levels that give some items a fill rate under `model`, priced."""
        wanted = self._corrected(np.where(which, fill, 0.0).clip(max=1 - 1e-9), 1 / self.exponent)
        high = model.level_for(wanted, model.mean + model.gap)
        return self.price(model.reorder_point(high), high, which)

    def _corrected(self, fill: Floats, exponent: float) -> Floats:
        return within_correction(fill, fill**exponent, self.own_fill, self.exponent)


def within_correction(fill: Floats, corrected: Floats, own_fill: Floats, exponent: float) -> Floats:
    """Keep a fill rate's correction within the one that `exponent` made to the item's own."""
    most = np.abs(own_fill - own_fill ** (1 / exponent))
    return corrected.clip(fill - most, fill + most)
