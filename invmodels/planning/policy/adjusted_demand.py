"""The coming demand, with the planner's own forecasts and factors."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from invmodels.core.arrays import Mask
from invmodels.forecasting.adjustments import adjust
from invmodels.planning.findings import Findings, Severity, about, passed_on
from invmodels.planning.levels.dated_demand import DatedDemand


@dataclass(frozen=True, eq=False)
class AdjustedDemand:
    """`applied` lists the adjustments that turn the `statistical` demand into the `expected`."""

    statistical: DatedDemand
    expected: DatedDemand
    applied: pd.DataFrame | None = None
    findings: Findings = ()

    @property
    def moved(self) -> Mask:
        """Mark the items whose adjustments reach the demand that today's levels cover."""
        now, before = self.expected.interval, self.statistical.interval
        return (now.mean != before.mean) | (now.lead_mean != before.lead_mean)


def adjust_demand(demand: DatedDemand, adjustments: pd.DataFrame | None) -> AdjustedDemand:
    if adjustments is None:
        return AdjustedDemand(demand, demand)
    catalogue, items = demand.catalogue, demand.catalogue.items
    periods, days_gone = demand.calendar.periods, int(-demand.calendar.edges[0])
    adjusted = adjust(demand.own, items.names(), periods, adjustments, days_gone)
    # A replaced item's demand has gone to another.
    replaced = catalogue.succession.successor[items.rows] >= 0
    named = np.isin(np.arange(len(items)), adjusted.applied["row"])
    # A factor for an item at all of its locations does its work at the branches.
    idle = named & catalogue.links.material & catalogue.links.supplying & ~adjusted.mean.any(axis=1)
    added = catalogue.links.supplying & adjusted.mean.any(axis=1) & ~demand.own.any(axis=1)
    return AdjustedDemand(
        demand,
        demand.following(np.where(replaced[:, None], demand.own, adjusted.mean)),
        adjusted.applied[~replaced[adjusted.applied["row"]]],
        passed_on(adjusted.unused, "adjustment_unused")
        + about(added, "forecast_of_supplying", Severity.WARNING)
        + about(idle, "factor_of_supplying", Severity.WARNING)
        + about(named & replaced, "adjustment_of_replaced", Severity.WARNING),
    )
