"""Smoothing recursions, for all items at once.

Each takes items × months, with NaN for unknown, and returns the state after every month in the
same shape. Column t has seen nothing later than month t, so it is the forecast made at that
origin, and errors over any span can be measured from one pass. A state is NaN until the item's
first known month and is carried over unknown ones. A weight is one number, or one for each item.
"""

from collections.abc import Iterator

import numpy as np

from invmodels.core.arrays import Floats

Weight = float | Floats


def blocks(items: int, size: int = 1024) -> Iterator[slice]:
    """Split rows into blocks, which bounds memory and keeps the work in the processor's cache."""
    return (slice(start, start + size) for start in range(0, items, size))


def smoothed_level(values: Floats, alpha: Weight, exposure: Floats | None = None) -> Floats:
    """Return the exponentially weighted mean: each known month counts 1 − alpha of the next.

    The weights are scaled to sum to 1, so no starting value is needed and an alpha of 0 gives the
    running mean. With seasonal factors as `exposure`, it is weighted demand over weighted
    exposure: a level free of season, which a month with a factor near 0 cannot upset.
    """
    known = ~np.isnan(values.T)
    totals = np.ascontiguousarray(np.where(known, values.T, 0.0))
    weights = np.ascontiguousarray(np.where(known, 1.0 if exposure is None else exposure.T, 0.0))
    for month in range(1, len(totals)):
        kept = 1 - alpha * known[month]
        totals[month] += kept * totals[month - 1]
        weights[month] += kept * weights[month - 1]
    return ratio(totals, weights).T


def damped_trend(
    values: Floats, alpha: Weight, beta: Weight, damping: Weight
) -> tuple[Floats, Floats]:
    """Return level and slope. The forecast h months on is level + slope·(φ + φ² + … + φʰ).

    Each error moves the level by `alpha` of itself and the slope by `alpha`·`beta`. The slope
    starts at 0 and the level as a running mean.
    """
    months = np.ascontiguousarray(values.T)
    levels, slopes = np.empty_like(months), np.empty_like(months)
    level, slope, seen = np.zeros((3, len(values)))
    for month, demand in enumerate(months):
        known = ~np.isnan(demand)
        seen = seen + known
        slope = damping * slope
        error = np.where(known, demand - level - slope, 0.0)
        level = level + slope + np.maximum(alpha, 1 / seen.clip(min=1)) * error
        slope = slope + alpha * beta * error * (seen > 1)
        levels[month], slopes[month] = np.where(seen > 0, level, np.nan), slope
    return levels.T, slopes.T


def croston_sba(values: Floats, alpha: Weight) -> Floats:
    """Return Croston's rate, smoothed size over smoothed interval, times 1 − alpha/2 (SBA)."""
    seen = np.cumsum(~np.isnan(values), axis=1)
    demanded = values > 0
    latest = np.maximum.accumulate(np.where(demanded, seen, 0), axis=1)
    intervals = np.where(demanded, np.diff(latest, axis=1, prepend=0), np.nan)
    rate = _sizes(values, alpha) / smoothed_level(intervals, alpha)
    return np.where(seen > 0, np.nan_to_num(rate) * np.reshape(1 - alpha / 2, (-1, 1)), np.nan)


def tsb(values: Floats, size_alpha: Weight, chance_alpha: Weight) -> Floats:
    """Return Teunter, Syntetos and Babai's rate: smoothed size times smoothed chance of demand."""
    chance = smoothed_level(np.sign(values), chance_alpha)
    return chance * np.nan_to_num(_sizes(values, size_alpha))


def span_totals(values: Floats, span: int) -> Floats:
    """Return the demand of the `span` months after each origin; NaN if any of them is unknown."""
    totals = np.full(values.shape, np.nan)
    if span < values.shape[1]:
        windows = np.lib.stride_tricks.sliding_window_view(values[:, 1:], span, axis=1)
        totals[:, :-span] = windows.sum(axis=2)
    return totals


def ratio(top: Floats, bottom: Floats, otherwise: float = np.nan) -> Floats:
    """Divide where the divisor is positive."""
    answer = np.full(np.broadcast_shapes(np.shape(top), np.shape(bottom)), otherwise, float)
    return np.divide(top, bottom, out=answer, where=bottom > 0)


def _sizes(values: Floats, alpha: Weight) -> Floats:
    return smoothed_level(np.where(values > 0, values, np.nan), alpha)
