"""The orders on their way to many stock points, each point's kept in order of arrival."""

import numpy as np

from invmodels.core.arrays import Floats, Ints


class Pipeline:
    """One ring buffer a stock point. `next_due` is infinite where nothing is on its way."""

    def __init__(self, points: int) -> None:
        self.next_due = np.full(points, np.inf)
        self.overtakes = np.zeros(points)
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
        # One slot always stays empty, so that an emptied queue reads as never due.
        if (place - self._taken[points]).max() + 1 >= self._slots:
            self._grow()
        self._added[points] = place + 1
        self.next_due[points] = np.minimum(self.next_due[points], due)
        overtakes = self.overtakes
        first_pass = True
        while len(points):
            cell, ahead = self._cell(points, place), self._cell(points, place - 1)
            self._due[cell], self._quantity[cell] = due, quantity
            passing = np.flatnonzero((self._due[ahead] > due) & (place > self._taken[points]))
            cell, ahead = cell[passing], ahead[passing]
            self._due[cell], self._quantity[cell] = self._due[ahead], self._quantity[ahead]
            points, place = points[passing], place[passing] - 1
            due, quantity = due[passing], quantity[passing]
            overtakes[points] += first_pass
            first_pass = False

    def take(self, points: Ints) -> Floats:
        """Remove the next order of each of `points`, and return its quantity."""
        place = self._taken[points]
        cell = self._cell(points, place)
        self._due[cell] = np.inf
        self._taken[points] = place + 1
        self.next_due[points] = self._due[self._cell(points, place + 1)]
        return self._quantity[cell]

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
