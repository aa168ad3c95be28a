"""Seasonal indices: ratios to a centred yearly mean, shrunk by as much as they are noise.

Index j belongs to columns j, j + 12, … of the items × months array that it came from. Indices use
every month passed in, so to score a forecast pass only the months before its origin.
"""

from typing import NamedTuple

import numpy as np
from scipy import special

from invmodels.core.arrays import Floats, Mask, ratio
from invmodels.core.series import row_sd

YEAR = 12
_LEAST_INDEX = 0.01
_YEARLY_DECAY = 0.8  # a year counts this much of the next, since seasons drift


class SeasonalRatios(NamedTuple):
    """Each item's raw indices, their sampling variance, and its degrees of freedom.

    Where the months do not repeat often enough to tell season from noise, the variance is
    infinite.
    """

    indices: Floats
    noise: Floats
    freedom: Floats

    def signal_to_noise(self, prior: Floats | float = 1.0) -> Floats:
        """Return the F statistic of the indices' departure from `prior`."""
        spread = ((self.indices - prior) ** 2).sum(axis=1) / (YEAR - 1)
        return spread / (self.noise + 1e-18)

    def p_value(self, repeated: Mask) -> Floats:
        """Return the chance of so strong a pattern with no season; NaN if it cannot be told.

        Only the calendar months marked as `repeated` count: a month seen once cannot show whether
        it is a season or a single odd order.
        """
        indices = np.where(repeated, self.indices, np.nan)
        between = (repeated.sum(axis=1) - 1).clip(min=1)
        strength = row_sd(indices) ** 2 / (self.noise + 1e-18)
        chance = special.fdtrc(between, self.freedom.clip(min=1), strength)
        return np.where(np.isfinite(self.noise), chance, np.nan)


def repeated_months(values: Floats) -> Mask:
    """Mark, as items × 12, the calendar months that are known in two years or more."""
    known = ~np.isnan(values)
    return np.stack([known[:, month::YEAR].sum(axis=1) > 1 for month in range(YEAR)], axis=1)


def seasonal_factors(indices: Floats, start: int, stop: int) -> Floats:
    """Lay indices out over columns `start` to `stop`, which may lie beyond the history."""
    return indices[:, np.arange(start, stop) % YEAR]


def shrunk_indices(ratios: SeasonalRatios, prior: Floats | float = 1.0) -> Floats:
    """Keep the share of each item's departure from `prior` that noise does not explain."""
    kept = (1 - ratio(np.ones(1), ratios.signal_to_noise(prior), 1.0)).clip(min=0)
    indices = (prior + kept[:, None] * (ratios.indices - prior)).clip(min=_LEAST_INDEX)
    return indices / indices.mean(axis=1, keepdims=True)


def seasonal_ratios(values: Floats) -> SeasonalRatios:
    """Average each calendar month's ratios of demand to the yearly mean, recent years the most."""
    items, months = values.shape
    years = -(-months // YEAR)
    ratios = np.full((items, years * YEAR), np.nan)
    ratios[:, :months] = ratio(values, yearly_mean(values))
    ratios = ratios.reshape(items, years, YEAR)
    known = ~np.isnan(ratios)
    ratios[~known] = 0.0
    counts = known.sum(axis=1).astype(float)
    plain = ratio(ratios.sum(axis=1), counts, 1.0)
    squares = (((ratios - plain[:, None]) * known) ** 2).sum(axis=(1, 2))
    freedom = (counts - 1).clip(min=0).sum(axis=1)

    weights = known * _YEARLY_DECAY ** -(np.arange(years * YEAR) / YEAR).reshape(years, YEAR)
    total = weights.sum(axis=1)
    means = ratio((weights * ratios).sum(axis=1), total, 1.0)
    noise = ratio(squares, freedom) * ratio((weights**2).sum(axis=1), total**2, 1.0).mean(axis=1)
    indices = ratio(means, means.mean(axis=1, keepdims=True), 1.0)
    return SeasonalRatios(indices, np.where(freedom >= YEAR / 2, noise, np.inf), freedom)


def yearly_mean(values: Floats) -> Floats:
    """Return the centred 12-month mean, carried on along its slope at an item's two ends."""
    items, months = values.shape
    centred = np.full(values.shape, np.nan)
    if months <= YEAR:
        return centred
    known = ~np.isnan(values)
    totals, counts = _centred_sum(np.where(known, values, 0.0)), _centred_sum(known)
    # A window may have gaps, but may not hang over either end of the item's history.
    middle = np.arange(YEAR // 2, months - YEAR // 2)
    first = known.argmax(axis=1)[:, None] + YEAR // 2
    last = months - 1 - known[:, ::-1].argmax(axis=1)[:, None] - YEAR // 2
    inside = (middle >= first) & (middle <= last) & (counts >= YEAR / 2)
    centred[:, middle] = np.where(inside, totals / counts.clip(min=1), np.nan)

    first, last = first.clip(max=months - 1), last.clip(min=0)
    reach = (last - first).clip(0, YEAR)
    rows, steps = np.arange(items)[:, None], np.arange(1, YEAR // 2 + 1)
    for end, outwards in ((first, -1), (last, 1)):
        edge = centred[rows, end]
        slope = np.nan_to_num(edge - centred[rows, end - outwards * reach]) / reach.clip(min=1)
        carried = np.maximum(edge + slope * steps, edge / 2)
        centred[rows, (end + outwards * steps).clip(0, months - 1)] = carried
    return centred


def _centred_sum(values: np.ndarray) -> Floats:
    running = np.zeros((len(values), values.shape[1] + 1))
    np.cumsum(values, axis=1, out=running[:, 1:])
    years = running[:, YEAR:] - running[:, :-YEAR]
    return (years[:, 1:] + years[:, :-1]) / 2


def shared_pattern(ratios: SeasonalRatios) -> Floats:
    """Average the items' indices, giving less say to noisy ones, and shrink that mean in turn."""
    usable = np.isfinite(ratios.noise)
    if usable.sum() < 2:
        return np.ones(YEAR)
    indices, noise = ratios.indices[usable], ratios.noise[usable]
    weights = 1 / (noise + np.median(noise) + 1e-12)
    weights /= weights.sum()
    mean = weights @ indices
    mean_noise = weights**2 @ ((indices - mean) ** 2).mean(axis=1) / (1 - weights @ weights + 1e-12)
    return shrunk_indices(SeasonalRatios(mean[None], np.array([mean_noise]), np.ones(1)))[0]
