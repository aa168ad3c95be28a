"""Smoothing with a fixed weight.

A recursion takes items × periods, with NaN for unknown, and returns its state after every period in
the same shape. A state is NaN until the item's first known period and is carried over unknown ones.
"""

import numpy as np

from invmodels.core.arrays import Floats, ratio


def smoothed_level(values: Floats, alpha: float) -> Floats:
    """Return the exponentially weighted mean: each known period counts 1 − alpha of the next.

    The weights are scaled to sum to 1, so no starting value is needed and an alpha of 0 gives the
    running mean.
    """
    known = ~np.isnan(values.T)
    totals = np.ascontiguousarray(np.where(known, values.T, 0.0))
    weights = np.ascontiguousarray(known, dtype=float)
    for period in range(1, len(totals)):
        kept = 1 - alpha * known[period]
        totals[period] += kept * totals[period - 1]
        weights[period] += kept * weights[period - 1]
    return ratio(totals, weights).T


def croston_sba(values: Floats, alpha: float) -> Floats:
    """Return Croston's rate, smoothed size over smoothed interval, times 1 − alpha/2 (SBA)."""
    seen = np.cumsum(~np.isnan(values), axis=1)
    demanded = values > 0
    latest = np.maximum.accumulate(np.where(demanded, seen, 0), axis=1)
    intervals = np.where(demanded, np.diff(latest, axis=1, prepend=0), np.nan)
    rate = smoothed_level(np.where(demanded, values, np.nan), alpha) / smoothed_level(
        intervals, alpha
    )
    return np.where(seen > 0, np.nan_to_num(rate) * (1 - alpha / 2), np.nan)
