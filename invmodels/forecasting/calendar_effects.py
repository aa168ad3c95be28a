"""What the calendar does to demand: its season, and the working days of each month."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from invmodels.core.arrays import Floats, Mask, blocks, ratio
from invmodels.forecasting.seasonality import YEAR, SeasonalRatios, seasonal_ratios, shared_pattern

_MONTHS_USED = 60  # seasons drift, so older years mislead
_LEAST_INDEX = 0.02


class Seasons(NamedTuple):
    """Each item's indices, the catalogue's, and the items whose season is beyond doubt.

    `noise` is the variance of one month about its index, and is infinite where it cannot be told.
    """

    indices: Floats
    shared: Floats
    marked: Mask
    noise: Floats

    @classmethod
    def none(cls, items: int) -> "Seasons":
        flat = np.ones((items, YEAR))
        return cls(flat, np.ones(YEAR), np.zeros(items, bool), np.full(items, np.inf))


def learn_seasons(past: Floats) -> Seasons:
    """Shrink each item's indices towards the catalogue's, least along the shapes that items share.

    A catalogue's seasons mostly come in a few shapes, its principal components. Noise spreads
    over all shapes alike, so little of it is left once the rare ones are shrunk away.
    """
    start = max(past.shape[1] - _MONTHS_USED, 0)
    recent = past[:, start:]
    sales = (recent > 0).sum(axis=1)
    rows = np.flatnonzero(sales >= 6)
    seasons = Seasons.none(len(past))
    if not len(rows) or recent.shape[1] < YEAR:
        return seasons
    parts = [seasonal_ratios(recent[rows[block]]) for block in blocks(len(rows))]
    raw, noise, freedom = (np.concatenate(field) for field in zip(*parts, strict=True))
    young = np.isinf(noise) & ~np.isnan(recent[rows, -YEAR:]).any(axis=1)
    if young.any():
        raw[young], noise[young] = _last_year(recent[rows[young]])
    ratios = SeasonalRatios(np.roll(raw, start, axis=1), noise, freedom)
    shared = shared_pattern(ratios)
    indices = np.tile(shared, (len(past), 1))
    usable = np.isfinite(noise)
    if usable.any():
        indices[rows[usable]] += _signal(ratios.indices[usable] - shared, noise[usable] + 1e-9)
    strong = (ratios.signal_to_noise() > 4) & (freedom >= YEAR - 1)
    seasons.marked[rows] = strong & _sells_in_the_same_months(recent[rows])
    seasons.noise[rows] = noise * (1 + freedom / YEAR)
    return Seasons(indices.clip(min=_LEAST_INDEX), shared, seasons.marked, seasons.noise)


def _last_year(past: Floats) -> tuple[Floats, Floats]:
    """Return indices from one year, and their noise, which only their roughness can tell."""
    year = past[:, -YEAR:]
    indices = ratio(year, year.mean(axis=1, keepdims=True), 1.0)
    bends = np.abs(np.diff(indices, 2, axis=1))
    # A second difference has six times the noise's variance; the median ignores a season's edges.
    noise = 1.5 * (np.median(bends, axis=1) / 0.6745) ** 2 / 6
    noise = np.where((year > 0).mean(axis=1) > 0.8, noise, np.inf)
    return np.roll(indices, past.shape[1], axis=1), noise


def _sells_in_the_same_months(past: Floats) -> Mask:
    """A few large orders that fell in one calendar month by chance are no season."""
    sold = past > 0
    again = (sold[:, YEAR:] & sold[:, :-YEAR]).sum(axis=1)
    could = (sold[:, :-YEAR] & ~np.isnan(past[:, YEAR:])).sum(axis=1)
    return (again >= 3) & (again >= 0.75 * could)


def _signal(departures: Floats, noise: Floats) -> Floats:
    power = (departures**2).sum(axis=1) / (YEAR - 1)
    scaled = departures / np.sqrt(power + noise)[:, None]
    # A few imagined items with no shape in common keep a small catalogue from finding itself.
    sizes, shapes = np.linalg.eigh((scaled.T @ scaled + 2 * np.eye(YEAR)) / (len(scaled) + 2))
    sizes = np.maximum(sizes - 0.8 * np.mean(noise / (power + noise)), 0.02 * sizes)
    signal = np.outer((power - noise).clip(min=0), sizes * (YEAR - 1) / sizes.sum())
    return (departures @ shapes * signal / (signal + noise[:, None])) @ shapes.T


def working_days(first: pd.Period, months: int) -> Floats:
    """Return the share by which each month's weekdays exceed five in seven."""
    starts = (np.datetime64(first.ordinal, "M") + np.arange(months + 1)).astype("datetime64[D]")
    return np.busday_count(starts[:-1], starts[1:]) / (np.diff(starts).astype(float) * 5 / 7) - 1


class WorkingDayEffect:
    """How far each item's demand follows working days: from 0, not at all, to 1, in proportion."""

    _DOUBT = 10.0  # the evidence that it takes to move half way from the prior

    def __init__(self, items: int) -> None:
        self.effect, self._moment, self._evidence = np.zeros((3, items))

    def learn(self, surplus: float, size: Floats, error: Floats) -> None:
        """Take in one month, given its forecast and error in standard deviations."""
        exposure = surplus * size
        self._moment += exposure * (error.clip(-3, 3) + self.effect * exposure)
        self._evidence += exposure**2
        shared = self._moment.sum() / (self._evidence.sum() + self._DOUBT)
        own = (self._moment + shared * self._DOUBT) / (self._evidence + self._DOUBT)
        self.effect = own.clip(-0.5, 1.2)
