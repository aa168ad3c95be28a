"""Forecast errors, from forecasts that never saw the months they are scored on.

The whole method is fitted afresh before each scored month: its seasonal indices, its smoothing
weights and, for the automatic one, its choice of method.
"""

import numpy as np

from invmodels.core.arrays import Floats, ratio
from invmodels.core.series import known_months, right_aligned, row_mean
from invmodels.forecasting.methods import predict

SCORED_MONTHS = 12
LEAST_TO_FIT = 3


def past_forecasts(values: Floats, method: str) -> Floats:
    """Return, for the last year of each item's history, the forecast made a month before.

    The answer has the shape of `values`, with NaN in every month that is not scored.
    """
    aligned, shift = right_aligned(values)
    forecasts = np.full(values.shape, np.nan)
    months = values.shape[1]
    for month in range(max(months - SCORED_MONTHS, LEAST_TO_FIT), months):
        before = aligned[:, :month]
        rows = np.flatnonzero((known_months(before) >= LEAST_TO_FIT) & ~np.isnan(aligned[:, month]))
        if len(rows):
            forecasts[rows, month - shift[rows]] = predict(before[rows], 1, method).values[:, 0]
    return forecasts


def error_measures(values: Floats, forecasts: Floats) -> dict[str, np.ndarray]:
    """Return the error columns of `describe`. An error is demand less forecast."""
    errors = values - forecasts
    mad = row_mean(np.abs(errors))
    scored_a_zero = ((values == 0) & ~np.isnan(errors)).any(axis=1)
    return {
        "months_scored": known_months(errors),
        "me": row_mean(errors),
        "mad": mad,
        "mse": row_mean(errors**2),
        "mape": np.where(scored_a_zero, np.nan, row_mean(ratio(np.abs(errors), values))),
        "mase": ratio(mad, row_mean(np.abs(np.diff(values, axis=1)))),
    }
