"""Forecast errors, from forecasts that never saw the periods they are scored on."""

import numpy as np

from invmodels.core.arrays import Floats, Ints, ratio
from invmodels.core.series import known_periods, right_aligned, row_mean
from invmodels.forecasting.forecaster import Forecast
from invmodels.forecasting.methods import named_methods, predict

SCORED_PERIODS = 12
LEAST_TO_FIT = 3


def past_forecasts(made: Forecast, asked: Ints, year: int) -> Floats:
    """Return, for each item's last periods, the forecast made a period before by its method.

    A named method is fitted afresh each time. The answer is NaN in every period that is not scored.
    """
    values = made.estimated
    aligned, shift = right_aligned(values)
    forecasts = np.full(values.shape, np.nan)
    for period in range(max(values.shape[1] - SCORED_PERIODS, LEAST_TO_FIT), values.shape[1]):
        before = aligned[:, :period]
        rows = np.flatnonzero(
            (known_periods(before) >= LEAST_TO_FIT) & ~np.isnan(aligned[:, period])
        )
        columns = period - shift[rows]
        found = made.one_step[rows, columns]
        for method, some in named_methods(asked[rows]):
            found[some] = predict(before[rows[some]], 1, method, year).values[:, 0]
        forecasts[rows, columns] = found
    return forecasts


def error_measures(values: Floats, forecasts: Floats) -> dict[str, np.ndarray]:
    """Return the error columns of `describe`. An error is demand less forecast."""
    errors = values - forecasts
    mad = row_mean(np.abs(errors))
    scored_a_zero = ((values == 0) & ~np.isnan(errors)).any(axis=1)
    return {
        "months_scored": known_periods(errors),
        "me": row_mean(errors),
        "mad": mad,
        "mse": row_mean(errors**2),
        "mape": np.where(scored_a_zero, np.nan, row_mean(ratio(np.abs(errors), values))),
        "mase": ratio(mad, row_mean(np.abs(np.diff(values, axis=1)))),
    }
