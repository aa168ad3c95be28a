"""The history as the calibration and the backtest replay it."""

from dataclasses import dataclass, field, replace

import numpy as np

from invmodels.core.arrays import Floats, Ints, blocks
from invmodels.core.lazy import lazy
from invmodels.forecasting.forecaster import Forecast
from invmodels.forecasting.rolling_forecast import RollingForecast
from invmodels.planning.inputs.catalogue import Catalogue
from invmodels.planning.levels.demand_forecast import DemandForecast
from invmodels.planning.levels.historical_replay import HistoricalReplay, Timing, usual_demand
from invmodels.planning.levels.network_levels import supply_of
from invmodels.planning.levels.service_curves import ServiceCurves, tabulate

_BLOCK = 8192  # rows in one replay


@dataclass(frozen=True, eq=False)
class PastPeriods:
    """`demand` is the history with what stock-outs hid, and `replay` runs levels through it.

    `usual_demand` and `usual_replay` leave out what is too odd to plan for. Only `replay` draws
    lead times: the plan allows for their spread by formula, after its calibration. A source's
    demand leaves out its transfers, which a replay works out for itself.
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
        return self._local.estimated

    @lazy
    def _local(self) -> Forecast:
        made, network = self.forecast.ahead, self.catalogue.network
        if not network:
            return made
        sources, local = network.tree.is_source[:, None], network.local_demand
        limited = np.where(sources, local, made.limited)
        return replace(made, estimated=np.where(sources, local, made.estimated), limited=limited)

    def blocks(self, rows: Ints) -> list[Ints]:
        """Split some rows, by position, into blocks that can each be replayed alone."""
        if tree := self.catalogue.network.tree:
            return tree.among(rows).blocks(_BLOCK)
        return [np.arange(len(rows))[block] for block in blocks(len(rows), _BLOCK)]

    @lazy
    def usual_demand(self) -> Floats:
        return usual_demand(self._local, self.catalogue, self.by_units)

    @lazy
    def replay(self) -> HistoricalReplay:
        catalogue = self.catalogue
        spread = catalogue.items["lead_time_sd_days"] / catalogue.period.days
        return self._replay_of(self.demand, spread)

    @lazy
    def usual_replay(self) -> HistoricalReplay:
        return self._replay_of(self.usual_demand)

    def curves(self, start: int, stop: int) -> ServiceCurves:
        """Return the service curves of some periods, for lead times that do not vary."""
        if start < min(self._curves, default=start + 1):
            self._curves.clear()
            self._curves[start] = self._tabulate(self.rolling, slice(start, None))
        ((first, curves),) = self._curves.items()
        return curves[start - first : stop - first]

    def planned_curves(self, start: int) -> ServiceCurves:
        """Return the service curves from a period on, with the allowance for late deliveries."""
        if not self.replay.varies.any():
            return self.curves(start, self.count)
        return self._tabulate(self.planned, slice(start, self.count))

    def _tabulate(self, forecast: RollingForecast, when: slice) -> ServiceCurves:
        reached = list(self.forecast.reached[:, when]) if self.catalogue.network else []
        late = forecast.variance[when] - self.rolling.variance[when]
        return tabulate(supply_of(forecast[when], self.catalogue, reached, when, late).model)

    @lazy
    def planned(self) -> RollingForecast:
        """The forecasts, with the variance that the spread of lead times adds."""
        late = self.catalogue.lead_time_variance(self.rolling.mean)
        return replace(self.rolling, variance=self.rolling.variance + late)

    def _replay_of(self, demand: Floats, lead_sd: Floats | None = None) -> HistoricalReplay:
        catalogue = self.catalogue
        timing = Timing(
            catalogue.items, catalogue.period, catalogue.lead, catalogue.review, lead_sd
        )
        return HistoricalReplay(timing, self.rolling, demand, catalogue.network or None)
