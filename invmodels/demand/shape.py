"""What a history looks like: its trend, its season and its unusual periods."""

from typing import NamedTuple

import numpy as np
from scipy import special

from invmodels.core.arrays import Floats, Mask, ratio
from invmodels.core.series import (
    SPARSE_INTERVAL,
    before_launch,
    fitted_line,
    is_whole,
    known_periods,
    mean_interval,
    period_offsets,
    row_mean,
    row_median,
    row_sd,
)
from invmodels.forecasting.methods import find_season, without_season
from invmodels.forecasting.seasonality import seasonal_factors

_LEAST_PERIODS = 8  # to call a trend real, or a period unusual
_NEIGHBOURS = 3  # on each side
_FALSE_ALARMS = 0.01  # the chance that a well-behaved item has any period flagged


class Shape(NamedTuple):
    """`indices` are all 1 where no season is evident, and `swing` NaN where none could be."""

    slope: Floats
    direction: np.ndarray
    indices: Floats
    swing: Floats
    unusual: Mask


def shape_of(values: Floats, year: int) -> Shape:
    values = np.where(before_launch(values), np.nan, values)
    season = find_season(values, year)
    indices = season.where(season.evident)
    adjusted = without_season(values, indices)
    swing = np.where(season.measured, np.ptp(indices, axis=1), np.nan)
    factors = seasonal_factors(indices, 0, values.shape[1])
    return Shape(*_trend(adjusted), indices, swing, _unusual(values, adjusted, factors))


def _trend(values: Floats) -> tuple[Floats, np.ndarray]:
    level, slope = fitted_line(values)
    count, times = known_periods(values), period_offsets(values)
    slope = np.where(row_sd(values) > 0, slope, np.where(count > 1, 0.0, np.nan))
    residuals = np.nan_to_num(values - level[:, None] - slope[:, None] * times)
    squares = (residuals**2).sum(axis=1)
    # Months that follow one another closely are worth fewer independent ones.
    memory = ratio((residuals[:, 1:] * residuals[:, :-1]).sum(axis=1), squares, 0.0).clip(0, 0.9)
    # Rounding error around a perfect line has no memory.
    memory[squares < 1e-20 * row_mean(values) ** 2] = 0.0
    freedom = (count * (1 - memory) / (1 + memory) - 2).clip(min=1)
    spread = (count - 1) * row_sd(np.where(np.isnan(values), np.nan, times)) ** 2
    clear = slope**2 * spread * freedom > special.stdtrit(freedom, 0.975) ** 2 * squares
    direction = np.select([~clear, slope > 0], ["unclear", "rising"], "falling")
    return slope, np.where(count >= _LEAST_PERIODS, direction, "")


def _unusual(values: Floats, adjusted: Floats, factors: Floats) -> Mask:
    """Mark periods far from the median of their neighbours, in the season's proportion.

    Distances are taken between square roots, or the long right tail that demand usually has
    would be flagged. Where many periods are empty, sizes are compared with the usual size.
    """
    sparse = (mean_interval(adjusted) >= SPARSE_INTERVAL)[:, None]
    values = np.where(sparse & (values == 0), np.nan, values)
    adjusted = np.where(np.isnan(values), np.nan, adjusted)
    typical = row_median(adjusted)[:, None]
    padded = np.pad(adjusted, ((0, 0), (_NEIGHBOURS, _NEIGHBOURS)), constant_values=np.nan)
    nearby = row_median(np.lib.stride_tricks.sliding_window_view(padded, 2 * _NEIGHBOURS + 1, 1))
    expected = np.where(sparse | np.isnan(nearby), typical, nearby)
    distance = np.abs(np.sqrt(values) - np.sqrt(expected * factors))

    # A median absolute deviation is 0.6745 sd, and a step between two periods varies √2 as much.
    roots = np.sqrt(adjusted)
    steps = row_median(np.abs(np.diff(roots, axis=1, prepend=np.nan))) / 2**0.5
    sd = np.where(sparse[:, 0], row_median(distance), steps) / 0.6745
    # In a near-constant history, allow for 5% of noise, or for the noise of counting.
    least = 0.025 * np.sqrt(typical[:, 0])
    sd = np.fmax(sd, np.where(is_whole(values), np.maximum(least, 0.5), least))
    count = known_periods(values).clip(min=1)
    # The median's estimate of an sd is worth about a third as many periods.
    limit = sd * special.stdtrit(count / 3, 1 - _FALSE_ALARMS / 2 / count)
    return distance > np.where(count >= _LEAST_PERIODS, limit, np.inf)[:, None]
