"""How a year's forecast falls over the coming periods, and how its error grows with the horizon."""

from dataclasses import dataclass, replace
from typing import NamedTuple, Self

import numpy as np
import pandas as pd

from invmodels.core.arrays import Floats, Ints, Mask, Rows, ratio
from invmodels.core.lazy import lazy
from invmodels.core.periods import PeriodKind, period_kind

# The pages solve tables whose rows they copy, vary and regroup. In this column each row's path
# goes with it.
PATH_COLUMN = "demand_path"
_LEAST_NOISE = 0.5  # of a period's error, which remains over any shorter time


class PathCell(NamedTuple):
    path: "DemandPath"
    row: int


@dataclass(frozen=True, eq=False)
class DemandPath(Rows):
    """Arrays are by item, then horizon. They are relative, so a change of demand scales them."""

    start: pd.Period
    horizons: tuple[int, ...]  # in periods, rising from 1
    follows: Mask  # the other items' demand is steady
    share: Floats  # of a year's demand, up to each horizon
    dispersion: Floats  # variance over mean up to each horizon, relative to one period's
    elapsed: float = 0.0  # the share of `start` that is over when the path begins

    @lazy
    def period(self) -> PeriodKind:
        return period_kind(pd.PeriodIndex([self.start]))

    @property
    def span(self) -> str:
        """Name the time that a level is for: "Jan 2027", or "a month from 2027-01-20"."""
        if not self.elapsed:
            return self.period.label(self.start)
        first = self.start.start_time
        days = round(self.elapsed * ((self.start + 1).start_time - first).days)
        return f"a {self.period.name} from {first + pd.Timedelta(days=days):%Y-%m-%d}"

    def share_within(self, years: Floats) -> Floats:
        """Return the share of a year's demand in the coming `years`."""
        if not self.elapsed:
            return self._share_up_to(years * self.period.per_year)
        gone = np.full(len(self.share), self.elapsed)
        return self._share_up_to(gone + years * self.period.per_year) - self._share_up_to(gone)

    def _share_up_to(self, periods: Floats) -> Floats:
        share, last = self.share, self.horizons[-1]
        knots = np.array([0, *self.horizons, last + self.period.per_year])
        ends = np.column_stack([0 * share[:, 0], share, share[:, -1] + 1])
        return _along(knots, ends, periods)

    def dispersion_within(self, years: Floats) -> Floats:
        """Return the relative dispersion of the demand in the coming `years`.

        It holds noise, and an error in the rate whose part grows in line with the time.
        """
        periods, values = years * self.period.per_year, self.dispersion
        found = _along(np.array(self.horizons), values, periods)
        found = np.where(periods < 1, found.clip(_LEAST_NOISE, 1), found)
        return np.where(periods > self.horizons[-1], np.maximum(found, values[:, -1]), found)

    def after(self, periods: Floats) -> Self:
        """Return each item's path as it will stand so many periods on, if the forecast holds."""
        reached = self._share_up_to(periods + np.array([0, *self.horizons])[:, None])
        return replace(self, share=(reached[1:] - reached[0]).T)

    def cells(self) -> np.ndarray:
        """Return the path as a table's `PATH_COLUMN`."""
        cells = np.full(len(self.follows), None, object)
        for row in np.flatnonzero(self.follows).tolist():
            cells[row] = PathCell(self, row)
        return cells

    @staticmethod
    def from_cells(cells: pd.Series) -> "DemandPath | None":
        follows = cells.notna().to_numpy()
        if not follows.any():
            return None
        given, rows = cells.to_numpy()[follows], np.zeros(len(cells), np.intp)
        rows[follows] = [cell.row for cell in given]
        return replace(given[0].path.take(rows), follows=follows)


@dataclass(frozen=True, eq=False)
class YearAhead(Rows):
    """By item: the coming year's demand, the sd of a year of one-period errors, and the path."""

    demand: Floats
    sd: Floats
    path: DemandPath

    @classmethod
    def of(
        cls, start: pd.Period, horizons: np.ndarray, demand: Floats, total: Floats, spread: Floats
    ) -> "YearAhead":
        """`total` and `spread`, its variance over its mean, are horizons × items."""
        share, relative = ratio(total, demand, 0).T, ratio(spread, spread[0], 1.0).T
        path = DemandPath(start, tuple(horizons.tolist()), demand > 0, share, relative)
        return cls(demand, np.sqrt(demand * spread[0]), path)

    def for_rows(self, rows: Ints, needs_mean: Mask, needs_sd: Mask) -> "YearAhead":
        """Line it up with an item table, by each item's row here or −1. What is unused is NaN.

        An item that states its mean is steady. One that states its sd has it at every horizon.
        One that is not selling is left its history's sd, for any demand that it is given later.
        """
        own = self.take(rows)
        used = needs_mean & (rows >= 0)
        dispersion = np.where(needs_sd[:, None], own.path.dispersion, 1.0)
        path = replace(own.path, follows=used & own.path.follows, dispersion=dispersion)
        sd = np.where(path.follows & needs_sd, own.sd, np.nan)
        return YearAhead(np.where(used, own.demand, np.nan), sd, path)


def _along(knots: np.ndarray, values: Floats, x: Floats) -> Floats:
    """Read each row at its own `x`, along straight lines that run on past the two ends."""
    upper, rows = np.searchsorted(knots, x).clip(1, len(knots) - 1), np.arange(len(values))
    low, high = values[rows, upper - 1], values[rows, upper]
    return low + (high - low) * (x - knots[upper - 1]) / (knots[upper] - knots[upper - 1])
