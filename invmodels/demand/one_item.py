"""A closer look at one item: its forecast, every method's errors, and how distributions fit it.

`values` is one row of a history, still two-dimensional.
"""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from invmodels.core.arrays import Floats, Mask
from invmodels.core.columns import COLUMNS
from invmodels.core.columns.demand import METHODS
from invmodels.core.distributions import Demand
from invmodels.core.series import is_whole, row_mean, row_sd
from invmodels.demand.normality import plotting_positions
from invmodels.demand.shape import shape_of
from invmodels.forecasting.accuracy import error_measures, past_forecasts
from invmodels.forecasting.forecast import annual_sd, forecast_sd
from invmodels.forecasting.methods import AUTO, predict
from invmodels.forecasting.seasonality import YEAR

_MOST_BARS = 30


@dataclass(frozen=True, eq=False)
class ItemForecast:
    """`scored` and `unusual` run along the history; `sd` is one month's error."""

    forecasts: Floats
    next_year: float
    next_year_sd: float
    sd: float
    scored: Floats
    unusual: Mask
    peak: int  # the first column of the busiest calendar month


def item_forecast(values: Floats, method: str, months: int) -> ItemForecast:
    forecasts = predict(values, max(months, YEAR), method).values
    scored, shape, year = past_forecasts(values, method), shape_of(values), forecasts[:, :YEAR]
    sd = forecast_sd(values, year, error_measures(values, scored))
    return ItemForecast(
        forecasts=forecasts[0, :months],
        next_year=year.sum(),
        next_year_sd=annual_sd(year, sd)[0],
        sd=sd[0],
        scored=scored[0],
        unusual=shape.unusual[0],
        peak=int(shape.indices.argmax()),
    )


def method_errors(values: Floats) -> pd.DataFrame:
    """Score every method on the same months, less seasonal forms that the history cannot fit."""
    rows = []
    for method in METHODS:
        made = predict(values, YEAR, method)
        if method in (AUTO, METHODS[made.methods[0]]):
            errors = error_measures(values, past_forecasts(values, method))
            measures = {name: column[0] for name, column in errors.items()}
            rows.append({"method": method, **measures, "forecast": made.values.mean()})
    return pd.DataFrame(rows)


def histogram(values: Floats) -> tuple[Floats, Floats]:
    """Return the edges of the classes, and the months in each. Whole numbers stay off the edges."""
    known = values[~np.isnan(values)]
    low, high = known.min(), known.max()
    classes = min(max(round(2 * len(known) ** 0.4), 5), _MOST_BARS)
    if is_whole(values)[0]:
        width = 1 if high - low < _MOST_BARS / 2 else np.ceil((high - low + 1) / classes)
        edges = np.arange(low, high + width + 0.5, width) - 0.5
    else:
        edges = np.histogram_bin_edges(known, classes)
    return edges, np.histogram(known, edges)[0].astype(float)


def expected_months(values: Floats, distribution: str, edges: Floats) -> Floats:
    """Return the months that a distribution with the item's mean and sd puts in each class."""
    return -np.diff(_fitted(values, distribution).tail(edges)) * (~np.isnan(values)).sum()


def quantile_pairs(values: Floats, distribution: str) -> tuple[Floats, Floats]:
    """Return a Q–Q plot: where the distribution expects each ranked month, and where it was."""
    ranked = np.sort(values[~np.isnan(values)])
    return _fitted(values, distribution).level(1 - plotting_positions(len(ranked))), ranked


def _fitted(values: Floats, distribution: str) -> Demand:
    family = COLUMNS["distribution"].choices.index(distribution)
    return Demand(row_mean(values), row_sd(values), family)
