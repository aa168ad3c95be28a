"""The service and stock of any levels, under the demand that is now expected."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from invmodels.core.arrays import Floats, Mask
from invmodels.core.distributions import GAMMA, Demand
from invmodels.core.errors import name_some
from invmodels.forecasting.adjustments import Adjusted, adjust, adjusted_variance
from invmodels.planning.inputs.catalogue import Catalogue
from invmodels.planning.levels.demand_forecast import Planner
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


class ExpectedDemand:
    """The coming periods' demand: the forecast, with the planner's adjustments."""

    def __init__(
        self, planner: Planner, catalogue: Catalogue, adjustments: pd.DataFrame | None
    ) -> None:
        self.catalogue = catalogue
        self.statistical = self.path = planner.forecast.mean
        self._period_sd = planner.forecast.sd
        self.periods = pd.period_range(catalogue.periods[-1] + 1, periods=self.path.shape[1])
        self.forecast, self.model = planner.today_forecast, planner.levels_today.model
        self.statistical_model = self.model
        self.adjusted: Adjusted | None = None
        if adjustments is not None:
            adjusted = adjust(self.path, catalogue.items.names(), self.periods, adjustments)
            self.adjusted = self._without_replaced(adjusted)
            self.path = self.adjusted.mean
            self._follow_path()

    @property
    def moved(self) -> Mask:
        """Mark the items whose adjustments reach the demand that today's levels cover."""
        now, before = self.model, self.statistical_model
        return (now.mean != before.mean) | (now.lead_mean != before.lead_mean)

    def band(self, row: int) -> tuple[Floats, Floats]:
        """Return the range that holds one item's demand in each period, 8 times in 10."""
        mean, before = self.path[row], self.statistical[row]
        variance = adjusted_variance(self._period_sd[row] ** 2, before, mean)
        demand = Demand(mean.clip(min=1e-9), np.sqrt(variance).clip(min=1e-9), GAMMA)
        return demand.level(np.full(len(mean), 0.9)), demand.level(np.full(len(mean), 0.1))

    def total(self, periods: Floats) -> Floats:
        """Return each item's demand over its next `periods`, which need not be whole."""
        return total_over(self.path, periods)

    def _without_replaced(self, adjusted: Adjusted) -> Adjusted:
        """Leave out the adjustments of items whose demand has gone to another, and say so."""
        items, applied = self.catalogue.items, adjusted.applied
        replaced = self.catalogue.succession.successor[items.rows] >= 0
        idle = replaced[applied["row"]]
        if not idle.any():
            return adjusted
        names = name_some(items.text("item").iloc[applied["row"][idle]].unique())
        note = f"Adjustments not used, because the item is replaced (adjust the new one): {names}."
        mean = np.where(replaced[:, None], self.statistical, adjusted.mean)
        return Adjusted(mean, applied[~idle], [*adjusted.unused, note])

    def _follow_path(self) -> None:
        catalogue, before = self.catalogue, self.forecast
        changed = ~np.isclose(self.path, self.statistical, rtol=1e-9).all(axis=1)

        def over(periods: Floats, unadjusted: Floats) -> Floats:
            new = self.total(periods)
            return np.where(np.isclose(new, total_over(self.statistical, periods)), unadjusted, new)

        mean = over(catalogue.lead + catalogue.review, before.mean)
        self.forecast = replace(
            before,
            mean=mean,
            variance=adjusted_variance(before.variance, before.mean, mean),
            lead_mean=np.minimum(over(catalogue.lead, before.lead_mean), mean),
            yearly=over(np.where(changed, catalogue.period.per_year, 0.0), before.yearly),
        )
        self.model = ServiceModel.of(self.forecast, catalogue)


@dataclass(frozen=True, eq=False)
class Pricing:
    """Prices levels with the calibration's `power`, as the plan's own are priced.

    The power was fitted near `own_fill`, the fill rates that the plan chose, and would move a much
    lower one by far more. So no fill rate is corrected by more than the item's own was.
    """

    demand: ExpectedDemand
    power: Floats
    own_fill: Floats
    carry_over: Floats | float = 1.0

    def model(self, gap: Floats) -> ServiceModel:
        forecast = self.demand.forecast
        return ServiceModel.of(forecast, self.demand.catalogue, gap * (forecast.mean > 0))

    def price(self, reorder_point: Floats, order_up_to: Floats, which: Mask) -> PricedLevels:
        """Price the levels of some items; the figures of the others mean nothing."""
        usual = self.demand.model
        low, high = (np.where(which, levels, 0.0) for levels in (reorder_point, order_up_to))
        # A minimum order lifts the position past the order-up-to level, as a wider gap would.
        least = least_gap(self.demand.catalogue.items, usual.whole)
        gap = np.where((least > usual.period_mean) & (high > 0), least, 0).clip(min=high - low)
        service = self.model(gap)[which].service((low + gap)[which], self.power[which])
        fill, stock = np.zeros((2, len(which)))
        fill[which], stock[which] = service.fill, service.stock
        fill = self._corrected(fill ** (1 / self.power), self.power)
        return PricedLevels(
            low, high, fill, np.where(usual.mean > 0, stock * self.carry_over, high)
        )

    def reaching(self, fill: Floats, which: Mask, model: ServiceModel) -> PricedLevels:
        """Return the least levels that give some items a fill rate under `model`, priced."""
        wanted = self._corrected(np.where(which, fill, 0.0).clip(max=1 - 1e-9), 1 / self.power)
        high = model.level_for(wanted, model.mean + model.gap)
        return self.price(model.reorder_point(high), high, which)

    def _corrected(self, fill: Floats, power: Floats) -> Floats:
        most = np.abs(self.own_fill - self.own_fill ** (1 / self.power))
        return (fill**power).clip(fill - most, fill + most)


def total_over(path: Floats, periods: Floats) -> Floats:
    """Add up the start of each row. Past its end, demand goes on at the row's mean rate."""
    covered = (periods[:, None] - np.arange(path.shape[1])).clip(0, 1)
    return (path * covered).sum(axis=1) + (periods - path.shape[1]).clip(min=0) * path.mean(axis=1)
