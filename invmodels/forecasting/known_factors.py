"""What is known to move demand, by item and period: holidays, events and past adjustments.

The forecaster learns from demand with these factors taken out, and puts the coming ones back.
"""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from invmodels.core.arrays import Floats, Ints, Mask, ratio
from invmodels.core.history import History
from invmodels.core.memo import digest
from invmodels.forecasting.adjustments import past_factors
from invmodels.forecasting.events import Events, read_events
from invmodels.forecasting.holiday_dates import AUTO, read_holidays
from invmodels.forecasting.holiday_effects import HolidayEffect


@dataclass(frozen=True, eq=False)
class KnownFactors:
    """`adjusted` is the factor that the planner's adjustments gave each item and past period."""

    holidays: str | None = AUTO
    events: Events | None = None
    adjusted: Floats | None = None

    @classmethod
    def of(
        cls,
        past: History,
        holidays: str | None = AUTO,
        events: pd.DataFrame | None = None,
        adjustments: pd.DataFrame | None = None,
    ) -> "KnownFactors":
        names, adjusted = past.names(), None
        if adjustments is not None:
            adjusted = unless_ones(past_factors(names, past.periods, adjustments, past.values))
        return cls(read_holidays(holidays), read_events(events, names), adjusted)

    def key(self) -> object:
        """Return a value that changes with anything here."""
        columns = [] if self.events is None else [cells for _, cells in self.events.table.items()]
        return self.holidays, digest(self.adjusted, *columns)

    def promotions(self, edges: Ints, shape: tuple[int, ...], year: int) -> Floats | None:
        """Return items × past periods: the factor to take out, or NaN for an unknown one."""
        count, periods = shape
        adjusted = None if self.adjusted is None else self.adjusted[:, :periods]
        if self.events is None:
            return adjusted
        factors = self.events.past_factors(edges, count, year)[:, :periods]
        return unless_ones(factors if adjusted is None else factors * adjusted)


NOTHING_KNOWN = KnownFactors()


def unless_ones(factors: Floats) -> Floats | None:
    return factors if (factors != 1).any() else None


@dataclass(frozen=True, eq=False)
class Uplift:
    """What holidays and events do to a forecast. `edges` are the days that part its periods."""

    edges: Ints
    count: int
    holidays: tuple[HolidayEffect, ...] = ()
    events: Events | None = None

    def __getitem__(self, rows: Ints | slice) -> "Uplift":
        kept = np.arange(self.count)[rows]
        events = self.events and self.events.for_rows(kept, np.arange(len(kept)))
        return Uplift(self.edges, len(kept), tuple(x.take(rows) for x in self.holidays), events)

    def without_holidays(self, items: Mask) -> "Uplift":
        kept = ~items[:, None]
        return replace(
            self, holidays=tuple(replace(x, effects=x.effects * kept) for x in self.holidays)
        )

    def holiday_factors(self, edges: Ints | None = None) -> Floats:
        """Return items × the coming periods, or those between other `edges`."""
        edges = self.edges if edges is None else edges
        factors = np.ones((self.count, len(edges) - 1))
        for holiday in self.holidays:
            factors *= holiday.factors(edges)
        return factors

    def event_factors(self, edges: Ints | None = None) -> Floats:
        edges = self.edges if edges is None else edges
        if self.events is None:
            return np.ones((self.count, len(edges) - 1))
        return self.events.factors(self.events.table["expected"].to_numpy(), edges, self.count)

    def factors(self, edges: Ints) -> Floats:
        return self.holiday_factors(edges) * self.event_factors(edges)

    def with_events(
        self, mean: Floats, variance: Floats, total_variance: Floats
    ) -> tuple[Floats, Floats, Floats]:
        """Put the coming events into a forecast of items × periods."""
        if self.events is None:
            return mean, variance, total_variance
        sd = self.events.factors(1 + self.events.table["sd"].to_numpy(), self.edges, self.count) - 1
        found = lifted(mean.T, variance.T, total_variance.T, self.event_factors().T, sd.T)
        return found[0].T, found[1].T, found[2].T


def lifted(
    mean: Floats, variance: Floats, total_variance: Floats, factors: Floats, factor_sd: Floats
) -> tuple[Floats, Floats, Floats]:
    """Multiply a forecast of periods × items by factors whose errors all lean the same way."""
    moved, unsure = variance * factors**2, mean * factor_sd
    growth = ratio(moved.cumsum(axis=0), variance.cumsum(axis=0), 1)
    return mean * factors, moved + unsure**2, total_variance * growth + unsure.cumsum(axis=0) ** 2
