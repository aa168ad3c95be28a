"""The history as the calibration and the backtest replay it."""

from dataclasses import dataclass, field

from invmodels.core.arrays import Floats
from invmodels.core.lazy import lazy
from invmodels.forecasting.rolling_forecast import RollingForecast
from invmodels.planning.inputs.catalogue import Catalogue
from invmodels.planning.levels.demand_forecast import DemandForecast
from invmodels.planning.levels.historical_replay import HistoricalReplay, Timing, usual_demand
from invmodels.planning.levels.service_curves import ServiceCurves, tabulate
from invmodels.planning.levels.service_model import ServiceModel


@dataclass(frozen=True, eq=False)
class PastPeriods:
    """`demand` is the history with what stock-outs hid, and `replay` runs levels through it.

    `usual_demand` and `usual_replay` leave out what is too odd to plan for.
    """

    catalogue: Catalogue
    forecast: DemandForecast
    by_units: bool  # the catalogue's fill rate counts units, and not value
    _curves: dict[int, ServiceCurves] = field(default_factory=dict)  # by their first period

    @property
    def count(self) -> int:
        return len(self.catalogue.periods)

    @property
    def rolling(self) -> RollingForecast:
        return self.forecast.rolling

    @property
    def demand(self) -> Floats:
        return self.forecast.ahead.estimated

    @lazy
    def usual_demand(self) -> Floats:
        return usual_demand(self.forecast.ahead, self.catalogue, self.by_units)

    @lazy
    def replay(self) -> HistoricalReplay:
        return self._replay_of(self.demand)

    @lazy
    def usual_replay(self) -> HistoricalReplay:
        return self._replay_of(self.usual_demand)

    def curves(self, start: int, stop: int) -> ServiceCurves:
        """Return the service curves of some periods, for lead times that do not vary."""
        if start < min(self._curves, default=start + 1):
            self._curves.clear()
            self._curves[start] = tabulate(ServiceModel.of(self.rolling[start:], self.catalogue))
        ((first, curves),) = self._curves.items()
        return curves[start - first : stop - first]

    def _replay_of(self, demand: Floats) -> HistoricalReplay:
        catalogue = self.catalogue
        timing = Timing(catalogue.items, catalogue.period, catalogue.lead, catalogue.review)
        return HistoricalReplay(timing, self.rolling, demand)
