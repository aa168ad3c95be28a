"""Seasonal indices: ratios to a centred yearly mean, shrunk by as much as they are noise.

Index j belongs to columns j, j + year, … of the items × periods array that it came from. Indices
use every period passed in, so to score a forecast pass only the periods before its origin.
"""

from typing import NamedTuple

import numpy as np
from scipy import special

from invmodels.core.arrays import Floats, Mask, ratio
from invmodels.core.series import row_sd
from invmodels.forecasting.parameters import (
    LEAST_SHRUNK_INDEX,
    OFF_SEASON,
    STEEP_CHANGE,
    YEARLY_DECAY,
)


class SeasonalRatios(NamedTuple):
    """Each item's raw indices, their sampling variance, and its degrees of freedom.

    Where the periods do not repeat often enough to tell season from noise, the variance is
    infinite.
    """

    indices: Floats
    noise: Floats
    freedom: Floats

    def signal_to_noise(self) -> Floats:
        """Return the F statistic of the indices' departure from 1."""
        spread = ((self.indices - 1) ** 2).sum(axis=1) / (self.indices.shape[1] - 1)
        return spread / (self.noise + 1e-18)

    def p_value(self, repeated: Mask) -> Floats:
        """Return the chance of so strong a pattern with no season; NaN if it cannot be told.

        Only the periods marked as `repeated` count: a period seen once cannot show whether
        it is a season or a single odd order.
        """
        indices = np.where(repeated, self.indices, np.nan)
        between = (repeated.sum(axis=1) - 1).clip(min=1)
        strength = row_sd(indices) ** 2 / (self.noise + 1e-18)
        chance = special.fdtrc(between, self.freedom.clip(min=1), strength)
        return np.where(np.isfinite(self.noise), chance, np.nan)


def repeated_periods(values: Floats, year: int) -> Mask:
    """Mark, as items × year, the periods of the year that are known in two years or more."""
    known = ~np.isnan(values)
    return np.stack([known[:, period::year].sum(axis=1) > 1 for period in range(year)], axis=1)


def seasonal_factors(indices: Floats, start: int, stop: int) -> Floats:
    """Lay indices out over columns `start` to `stop`, which may lie beyond the history."""
    return indices[:, np.arange(start, stop) % indices.shape[1]]


def in_season(index: Floats) -> Floats:
    """Return how much a period says of an item's level, from 0 to 1.

    Off season it says little: a sale there may be the season come early, and no sale is no news.
    """
    return (index.clip(max=OFF_SEASON) / OFF_SEASON) ** 2


def shrunk_indices(ratios: SeasonalRatios) -> Floats:
    """Keep the share of each item's departure from 1 that noise does not explain."""
    kept = (1 - ratio(np.ones(1), ratios.signal_to_noise(), 1.0)).clip(min=0)
    indices = (1 + kept[:, None] * (ratios.indices - 1)).clip(min=LEAST_SHRUNK_INDEX)
    return indices / indices.mean(axis=1, keepdims=True)


def seasonal_ratios(values: Floats, year: int) -> SeasonalRatios:
    """Average the ratios of demand to the yearly mean by time of year, recent years the most."""
    items, periods = values.shape
    years = -(-periods // year)
    level = np.full((items, years * year), np.nan)
    level[:, :periods] = yearly_mean(values, year)
    padded = np.full(level.shape, np.nan)
    padded[:, :periods] = values
    ratios = ratio(padded, level).reshape(items, years, year)
    known = ~np.isnan(ratios)
    ratios[~known] = 0.0
    counts = known.sum(axis=1).astype(float)
    plain = ratio(ratios.sum(axis=1), counts, 1.0)
    squares = (((ratios - plain[:, None]) * known) ** 2).sum(axis=(1, 2))
    freedom = (counts - 1).clip(min=0).sum(axis=1)

    weights = known * YEARLY_DECAY ** -(np.arange(years * year) / year).reshape(years, year)
    weights *= _calm(level, year).reshape(weights.shape)
    total = weights.sum(axis=1)
    means = ratio((weights * ratios).sum(axis=1), total, 1.0)
    noise = ratio(squares, freedom) * ratio((weights**2).sum(axis=1), total**2, 1.0).mean(axis=1)
    indices = ratio(means, means.mean(axis=1, keepdims=True), 1.0)
    return SeasonalRatios(indices, np.where(freedom >= year / 2, noise, np.inf), freedom)


def _calm(level: Floats, year: int) -> Floats:
    """Return less weight near a change of level, which the yearly mean blurs into a season."""
    reach, move = year // 4, np.zeros(level.shape)
    before, after = level[:, : -2 * reach], level[:, 2 * reach :]
    move[:, reach:-reach] = ratio(2 * (after - before), after + before, 0)
    return 1 / (1 + np.square(np.square(np.nan_to_num(move) / STEEP_CHANGE)))


def yearly_mean(values: Floats, year: int) -> Floats:
    """Return the centred yearly mean, carried on along its slope at an item's two ends."""
    items, periods = values.shape
    centred = np.full(values.shape, np.nan)
    if periods <= year:
        return centred
    known = ~np.isnan(values)
    totals, counts = _centred_sum(np.where(known, values, 0.0), year), _centred_sum(known, year)
    # A window may have gaps, but may not hang over either end of the item's history.
    middle = np.arange(year // 2, periods - year // 2)
    first = known.argmax(axis=1)[:, None] + year // 2
    last = periods - 1 - known[:, ::-1].argmax(axis=1)[:, None] - year // 2
    inside = (middle >= first) & (middle <= last) & (counts >= year / 2)
    centred[:, middle] = np.where(inside, totals / counts.clip(min=1), np.nan)

    first, last = first.clip(max=periods - 1), last.clip(min=0)
    reach = (last - first).clip(0, year)
    rows, steps = np.arange(items)[:, None], np.arange(1, year // 2 + 1)
    for end, outwards in ((first, -1), (last, 1)):
        edge = centred[rows, end]
        slope = np.nan_to_num(edge - centred[rows, end - outwards * reach]) / reach.clip(min=1)
        carried = np.maximum(edge + slope * steps, edge / 2)
        centred[rows, (end + outwards * steps).clip(0, periods - 1)] = carried
    return centred


def _centred_sum(values: np.ndarray, year: int) -> Floats:
    running = np.zeros((len(values), values.shape[1] + 1))
    np.cumsum(values, axis=1, out=running[:, 1:])
    years = running[:, year:] - running[:, :-year]
    return (years[:, 1:] + years[:, :-1]) / 2
