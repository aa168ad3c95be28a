"""Statistics of each row of an items × periods array, with NaN for unknown."""

from typing import NamedTuple

import numpy as np
from scipy import special

from invmodels.core.arrays import Floats, Ints, Mask, ratio

# Syntetos, Boylan and Croston's limit on the periods between demands, for intermittent demand.
SPARSE_INTERVAL = 1.32
# A run of zeros this unlikely, at the item's own rate of empty periods, is no accident.
_UNLIKELY = 0.001


class Line(NamedTuple):
    """A least-squares line: its height in the last column, and its rise in a period."""

    level: Floats
    slope: Floats


def known_periods(values: Floats) -> Ints:
    return (~np.isnan(values)).sum(axis=1)


def row_mean(values: Floats) -> Floats:
    known = ~np.isnan(values)
    return ratio(np.where(known, values, 0.0).sum(axis=1), known.sum(axis=1).astype(float))


def row_sd(values: Floats) -> Floats:
    """Return the sample sd, with none made out of rounding error."""
    mean = row_mean(values)
    squares = np.nansum((values - mean[:, None]) ** 2, axis=1)
    sd = np.sqrt(ratio(squares, known_periods(values).astype(float) - 1))
    return np.where(sd < 1e-13 * np.abs(mean), 0.0, sd)


def row_median(values: Floats) -> Floats:
    """Return the median along the last axis: `np.nanmedian`, but quick, and quiet on no data."""
    ordered = np.sort(values, axis=-1)
    count = (~np.isnan(ordered)).sum(axis=-1, keepdims=True)
    low, high = (np.take_along_axis(ordered, at, -1) for at in ((count - 1) // 2, count // 2))
    return (low + high)[..., 0] / 2


def period_offsets(values: Floats) -> Floats:
    """Number the columns up to 0 for the last."""
    return np.arange(1.0 - values.shape[1], 1.0)


def fitted_line(values: Floats) -> Line:
    known, times, mean = ~np.isnan(values), period_offsets(values), row_mean(values)
    count, total, squares = (known @ np.vander(times, 3, increasing=True)).T
    middle = ratio(total, count)
    heights = np.where(known, values - mean[:, None], 0.0)
    slope = ratio(heights @ times, squares - total * middle, 0.0)
    return Line(mean - slope * middle, slope)


def mean_interval(values: Floats) -> Floats:
    """Return the known periods for each period with demand; NaN if there was none."""
    return ratio(known_periods(values).astype(float), (values > 0).sum(axis=1).astype(float))


def is_whole(values: Floats) -> Mask:
    return (np.abs(values - np.rint(values)) > 1e-9).sum(axis=1) == 0


def before_launch(values: Floats) -> Mask:
    """Mark opening zeros that last too long to be like the empty periods that follow."""
    zeros, positive = values == 0, values > 0
    opening = zeros & (np.arange(values.shape[1]) < positive.argmax(axis=1)[:, None])
    if not opening.any():
        return opening
    run, demanded = opening.sum(axis=1), positive.sum(axis=1)
    empty = zeros.sum(axis=1) - run
    # The chance of the run, with the rate of empty periods known only from the periods after it.
    chance = special.betaln(empty + 1 + run, demanded + 1) - special.betaln(empty + 1, demanded + 1)
    return opening & (chance < np.log(_UNLIKELY))[:, None]


def right_aligned(values: Floats) -> tuple[Floats, Ints]:
    """Shift each row so that its last known period comes last; also return each row's shift."""
    shift = (~np.isnan(values))[:, ::-1].argmax(axis=1)
    if not shift.any():
        return values, shift
    # The unknown periods that fall off the end come back in at the start.
    columns = np.arange(values.shape[1]) - shift[:, None]
    return np.take_along_axis(values, columns, axis=1), shift
