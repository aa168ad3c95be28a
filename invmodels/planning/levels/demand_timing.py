"""When within its period demand comes. A March with Eid on the 10th sells most before that day."""

from dataclasses import dataclass, replace

import numpy as np

from invmodels.core.arrays import Floats, Ints, ratio
from invmodels.forecasting.holiday_dates import day_edges
from invmodels.forecasting.known_factors import Uplift
from invmodels.planning.inputs.calendar import Calendar


@dataclass(frozen=True, eq=False)
class DemandTiming:
    """`reached` is items × days: the periods' worth of demand that comes before each day.

    Days count from the start of the calendar's first period, and `edges` part the periods.
    """

    edges: Ints
    reached: Floats

    @classmethod
    def of(cls, uplift: Uplift, calendar: Calendar) -> "DemandTiming | None":
        """Return None if every period's demand is even."""
        if not uplift.holidays and uplift.events is None:
            return None
        edges = day_edges(calendar.periods)
        daily = uplift.factors(np.arange(edges[0], edges[-1] + 1))
        if (daily == 1).all():
            return None
        edges, lengths = edges - edges[0], np.diff(edges)
        daily += 1e-9  # so that a period with no demand still passes
        shares = ratio(daily, np.add.reduceat(daily, edges[:-1], axis=1).repeat(lengths, axis=1))
        return cls(edges, np.pad(shares.cumsum(axis=1), ((0, 0), (1, 0))))

    def take(self, rows: Ints | slice) -> "DemandTiming":
        return replace(self, reached=self.reached[rows])

    def at(self, periods: Floats | float) -> Floats:
        """Turn time, in periods from the first one's start, into periods' worth of demand."""
        count, rows = len(self.edges) - 1, np.arange(len(self.reached))
        days = np.interp(periods, np.arange(count + 1), self.edges) + 0 * rows
        whole = days.astype(np.intp).clip(max=self.edges[-1] - 1)
        before, after = self.reached[rows, whole], self.reached[rows, whole + 1]
        found = before + (days - whole) * (after - before) + np.maximum(periods - count, 0)
        return found.round(10)

    def by_day(self, path: Floats) -> Floats:
        """Spread items × the first periods over their days."""
        days = path.repeat(np.diff(self.edges)[: path.shape[1]], axis=1)
        return days * np.diff(self.reached)[:, : days.shape[1]]
