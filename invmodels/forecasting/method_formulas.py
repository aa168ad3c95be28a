"""Forecasting methods for demand that is free of season.

Each takes items × periods, whose last column is each item's last known period, and how many periods
`ahead` of it each wanted forecast lies (items × forecasts). No item's answer depends on another's.
"""

import numpy as np

from invmodels.core.arrays import Floats, Ints, ratio
from invmodels.core.series import fitted_line, known_periods, period_offsets, row_mean
from invmodels.forecasting import smoothing
from invmodels.forecasting.parameters import GROWTH_DAMPING, GROWTH_HALF_PERIODS

WINDOW = 3  # periods in a moving average
SPARSE_ALPHA = 0.1

# Candidates for (alpha, beta, damping). An error moves the slope by alpha·beta of itself.
_LEVEL_ONLY = np.array([(alpha, 0, 0) for alpha in (0.02, 0.06, 0.12, 0.2, 0.3, 0.45, 0.7, 1)])
_DAMPED = np.array(
    [
        (alpha, beta, damping)
        for alpha in (0.1, 0.25, 0.5, 0.9)
        for beta, damping in ((0.03, 0.98), (0.1, 0.95), (0.25, 0.85))
    ]
)


def linear_trend(values: Floats, ahead: Ints) -> Floats:
    level, slope = fitted_line(values)
    return level[:, None] + slope[:, None] * ahead


def moving_average(values: Floats, ahead: Ints) -> Floats:
    return _window_mean(values, ahead, np.ones(WINDOW))


def weighted_moving_average(values: Floats, ahead: Ints) -> Floats:
    return _window_mean(values, ahead, np.arange(WINDOW, 0.0, -1))


def exponential_smoothing(values: Floats, ahead: Ints) -> Floats:
    return _smoothed(values, ahead, _LEVEL_ONLY)


def damped_trend(values: Floats, ahead: Ints) -> Floats:
    return _smoothed(values, ahead, _DAMPED)


def theta(values: Floats, ahead: Ints) -> Floats:
    """Exponential smoothing with a drift of half the least-squares slope."""
    drift = fitted_line(values).slope[:, None] / 2
    return exponential_smoothing(values - drift * period_offsets(values), ahead) + drift * ahead


def steady_growth(values: Floats, ahead: Ints) -> Floats:
    """Exponential smoothing with a drift in percent, so that a decline never passes zero."""
    # The offset keeps a period of little or no demand from ruling the logarithms.
    offset = 0.1 * row_mean(values)[:, None]
    slope = fitted_line(np.log(values + np.where(offset > 0, offset, 1.0))).slope
    periods = known_periods(values)
    growth = (slope * periods**2 / (periods**2 + GROWTH_HALF_PERIODS**2))[:, None]
    at_todays_size = values * np.exp(-growth * period_offsets(values))
    onward = np.exp(growth * _damped_steps(GROWTH_DAMPING, ahead))
    return exponential_smoothing(at_todays_size, ahead) * onward


def combination(values: Floats, ahead: Ints) -> Floats:
    """The middle of three forecasts, so that no one of them can run away."""
    level, trend, growth = (
        method(values, ahead) for method in (exponential_smoothing, damped_trend, steady_growth)
    )
    return np.clip(growth, np.minimum(level, trend), np.maximum(level, trend))


def croston_sba(values: Floats, ahead: Ints) -> Floats:
    return smoothing.croston_sba(values, SPARSE_ALPHA)[:, -1:] * np.ones(ahead.shape)


def tsb(values: Floats, ahead: Ints) -> Floats:
    """The smoothed size of a demand times its chance, whose smoothing is fitted to the item."""
    size = smoothing.smoothed_level(np.where(values > 0, values, np.nan), SPARSE_ALPHA)[:, -1:]
    return np.nan_to_num(size) * exponential_smoothing(np.sign(values), ahead)


def _window_mean(values: Floats, ahead: Ints, newest_first: Floats) -> Floats:
    backwards = values[:, ::-1]
    known = ~np.isnan(backwards)
    place = (np.cumsum(known, axis=1) - 1).clip(0, WINDOW)
    weights = np.append(newest_first, 0.0)[place] * known
    mean = ratio(np.nansum(weights * backwards, axis=1), weights.sum(axis=1))
    return mean[:, None] * np.ones(ahead.shape)


def _smoothed(values: Floats, ahead: Ints, candidates: Floats) -> Floats:
    """Run every candidate, and average their forecasts by the likelihood of their past errors.

    An average is steadier than the single best, which a short history picks largely by chance.
    The level starts as a running mean and the slope at 0, so no starting values are fitted.
    """
    alpha, beta, damping = candidates.T[:, :, None]
    has_trend = beta.any()
    demand = np.array(values.T, order="C")
    unknown = np.isnan(demand)
    demand[unknown] = 0.0
    complete = ~np.any(unknown, axis=1)
    # Where no period is unknown, all items are of one age and share their gains.
    known = np.ones((len(demand), 1)) if complete.all() else ~unknown
    ages = np.cumsum(known, axis=0, dtype=float)
    running = 1 / np.maximum(ages, 1)
    level, slope, squares, error, step = np.zeros((5, len(candidates), len(values)))
    level += demand[unknown.argmin(axis=0), np.arange(len(values))]
    # This loop is most of the time that `describe` takes, so it works in place.
    for period, latest in enumerate(demand):
        if has_trend:
            slope *= damping
            level += slope
        np.subtract(latest, level, out=error)
        if not complete[period]:
            error *= known[period]
        level += np.multiply(np.maximum(alpha, running[period]), error, out=step)
        if has_trend:
            slope += np.multiply(alpha * beta, error, out=step)
        squares += np.square(error, out=step)

    weights = ratio(squares.min(axis=0), squares, 1.0) ** (ages[-1] / 2)
    weights /= weights.sum(axis=0)
    forecasts = (weights * level).sum(axis=0)[:, None] * np.ones(ahead.shape)
    for rate in np.unique(damping) if has_trend else ():
        rise = (weights * slope * (damping == rate)).sum(axis=0)
        forecasts += rise[:, None] * _damped_steps(rate, ahead)
    return forecasts


def _damped_steps(damping: float, ahead: Ints) -> Floats:
    return damping * (1 - damping**ahead) / (1 - damping)
