"""The orders on their way to many stock points, each point's kept in order of arrival."""

import numpy as np

from invmodels.core.arrays import Floats, Ints


class Pipeline:
    """One ring buffer a stock point. `next_due` is infinite where nothing is on its way."""

    def __init__(self, points: int) -> None:
        self.next_due = np.full(points, np.inf)
        self.overtakes = np.zeros(points)
        self._last_due = np.full(points, -np.inf)
        self._points = points
        self._slots = 4
        self._due = np.full(self._slots * points, np.inf)
        self._quantity = np.zeros(self._slots * points)
        self._taken = np.zeros(points, np.intp)
        self._added = np.zeros(points, np.intp)

    def add(self, points: Ints, quantity: Floats, due: Floats) -> None:
        """Send one order to each of `points`. It may overtake those sent before it."""
        if not len(points):
            return
        place = self._added[points]
        self._added[points] = place + 1
        # One slot always stays empty, so that an emptied queue reads as never due.
        if (self._added - self._taken).max() >= self._slots:
            self._grow()
        cell = self._cell(points, place)
        self._due[cell], self._quantity[cell] = due, quantity
        np.minimum.at(self.next_due, points, due)
        if len(early := np.flatnonzero(due < self._last_due[points])):
            self._move_forward(points[early], place[early])
        np.maximum.at(self._last_due, points, due)

    def take(self, points: Ints) -> Floats:
        """Remove the next order of each of `points`, and return its quantity."""
        place = self._taken[points]
        cell = self._cell(points, place)
        self._due[cell] = np.inf
        self._taken[points] = place + 1
        self.next_due[points] = self._due[self._cell(points, place + 1)]
        return self._quantity[cell]

    def waiting(self) -> tuple[Ints, Floats, Floats]:
        """Return the point, quantity and due date of every order on its way."""
        cells = np.flatnonzero(self._due < np.inf)
        return cells % self._points, self._quantity[cells], self._due[cells]

    def _move_forward(self, points: Ints, place: Ints) -> None:
        """Swap each newest order with those ahead of it that are due later."""
        self.overtakes[points] += 1
        while len(points):
            cell, ahead = self._cell(points, place), self._cell(points, place - 1)
            passing = (self._due[ahead] > self._due[cell]) & (place > self._taken[points])
            cell, ahead = cell[passing], ahead[passing]
            for values in (self._due, self._quantity):
                values[cell], values[ahead] = values[ahead], values[cell]
            points, place = points[passing], place[passing] - 1

    def _cell(self, points: Ints, place: Ints) -> Ints:
        return (place & (self._slots - 1)) * self._points + points

    def _grow(self) -> None:
        points = np.arange(self._points)
        places = self._taken + np.arange(self._slots)[:, None]
        old = self._cell(points, places)
        due, quantity = self._due[old], self._quantity[old]
        self._slots *= 2
        self._due = np.full(self._slots * self._points, np.inf)
        self._quantity = np.zeros(self._slots * self._points)
        new = self._cell(points, places)
        self._due[new], self._quantity[new] = due, quantity
