"""What the planned orders of other rows take from a supplying row, and on which days."""

from dataclasses import dataclass, replace

import numpy as np

from invmodels.core.arrays import Floats, Ints
from invmodels.core.lazy import lazy
from invmodels.planning.inputs.calendar import Calendar
from invmodels.planning.inputs.catalogue import Catalogue
from invmodels.planning.parameters import SAME_TIME_DAYS, SAME_TIME_REVIEWS

_INSTANT = 1e-9  # of a period


@dataclass(frozen=True, eq=False)
class Requirements:
    """`units` has a row for each of the supplying `rows`, and a column for each of `days`.

    The first day is 0. They are the gross requirements of MRP, less the row's own sales.
    `transfers` is the part of them that the row's branches ask for.
    """

    catalogue: Catalogue
    calendar: Calendar
    rows: Ints
    days: Floats
    units: Floats
    transfers: Floats

    @classmethod
    def of(
        cls, catalogue: Catalogue, calendar: Calendar, rows: Ints, placed: Floats, quantity: Floats
    ) -> "Requirements":
        """Explode some orders, each of a row and placed on a day."""
        links, drawing = catalogue.links, ~catalogue.links.bought[rows] & ~np.isnan(placed)
        days, column = np.unique(np.append(0.0, placed[drawing]), return_inverse=True)
        orders = np.zeros((links.rows, len(days)))
        np.add.at(orders, (rows[drawing], column[1:]), quantity[drawing])
        supplying = np.flatnonzero(links.supplying)
        units = links.explode(orders)[supplying].round(9)
        transfers = catalogue.network.tree.at_source(orders.T).T[supplying].round(9)
        return cls(catalogue, calendar, supplying, days, units, transfers)

    @lazy
    def of_recipes(self) -> "Requirements":
        """The part that is not `transfers`."""
        units = (self.units - self.transfers).round(9)
        return replace(self, units=units, transfers=0 * units)

    def on(self, day: float) -> Floats:
        """Return what is taken from each of the catalogue's rows on one day."""
        return self._by_row(self.units[:, self.days == day].sum(axis=1))

    def after(self, day: float) -> float:
        """Return the next day on which anything is taken; inf for none."""
        return float(self.days[self.days > day].min(initial=np.inf))

    def by_period(self, edges: Floats) -> Floats:
        within = (self.days[:, None] >= edges[:-1]) & (self.days[:, None] < edges[1:])
        return self._by_row(self.units @ within)

    def total(self, periods: Floats, after: Floats | float) -> Floats:
        """Return what is taken in so many periods, from `after` periods past `as_of`.

        Today's orders are left out: they are already off the stock position. Past the calendar's
        end, a row goes on at its mean rate.
        """
        rows, catalogue = self.rows, self.catalogue
        start, length = (part[rows] for part in np.broadcast_arrays(after, periods))
        slack = np.maximum(
            SAME_TIME_REVIEWS * catalogue.review[rows].clip(max=1),
            SAME_TIME_DAYS / catalogue.period.days,
        )
        stop = start + np.maximum(length - slack, np.minimum(length, 2 * _INSTANT))
        first, last = (np.searchsorted(self._times, at - _INSTANT) for at in (start, stop))
        each, end = np.arange(len(rows)), self.calendar.periods_in(self.calendar.edges[-1])
        beyond = (start + length - np.maximum(start, end)).clip(min=0)
        taken = self._before[each, last] - self._before[each, first]
        return self._by_row((taken + beyond * self._before[:, -1] / end).round(9))

    def _by_row(self, amounts: Floats) -> Floats:
        everyone = np.zeros((self.catalogue.links.rows, *amounts.shape[1:]))
        everyone[self.rows] = amounts
        return everyone

    @lazy
    def _times(self) -> Floats:
        return np.array([self.calendar.periods_in(day) for day in self.days[1:]])

    @lazy
    def _before(self) -> Floats:
        """By row, what is taken after today and before each of `_times`, and then in all."""
        return np.pad(self.units[:, 1:].cumsum(axis=1), ((0, 0), (1, 0)))
