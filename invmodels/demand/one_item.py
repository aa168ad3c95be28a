"""A closer look at one item: its forecast, every method's errors, and how distributions fit it.

`values` is one row of a history, still two-dimensional, and `automatic` that row's forecast.
"""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from invmodels.core.arrays import Floats, Mask
from invmodels.core.columns import COLUMNS
from invmodels.core.columns.demand import METHODS
from invmodels.core.distributions import Demand
from invmodels.core.periods import PeriodKind
from invmodels.core.series import is_whole, row_mean, row_sd
from invmodels.demand.normality import plotting_positions
from invmodels.demand.shape import shape_of
from invmodels.forecasting.accuracy import error_measures, past_forecasts
from invmodels.forecasting.forecaster import Forecast
from invmodels.forecasting.known_factors import Uplift
from invmodels.forecasting.methods import with_methods

_MOST_BARS = 30


@dataclass(frozen=True, eq=False)
class ItemForecast:
    """`mean` and `sd` run over the coming periods, and the other arrays along the history."""

    mean: Floats
    sd: Floats
    baseline: Floats  # the mean without `uplift`
    uplift: Uplift
    next_year: float
    scored: Floats
    missed: Floats  # the demand that stock-outs hid
    unusual: Mask
    suspected: Mask
    peak: int  # the first column of the busiest period of the year


def item_forecast(
    values: Floats, automatic: Forecast, method: str, period: PeriodKind
) -> ItemForecast:
    asked = np.array([METHODS.index(method)])
    made, shape = with_methods(automatic, asked, period.season)[0], shape_of(values, period.season)
    return ItemForecast(
        mean=made.mean[0],
        sd=made.sd[0],
        baseline=made.baseline[0],
        uplift=made.uplift,
        next_year=period.per_year * made.mean[0, : period.season].mean(),
        scored=past_forecasts(made, asked, period.season)[0],
        missed=(made.estimated - values)[0].clip(min=0),
        unusual=((shape.unusual & ~made.explained | made.odd) & ~made.suspected)[0],
        suspected=made.suspected[0],
        peak=int(shape.indices.argmax()),
    )


def method_errors(automatic: Forecast, year: int) -> pd.DataFrame:
    """Score every method on the same periods, less seasonal forms that the history cannot fit."""
    asked = np.arange(len(METHODS))
    made, used = with_methods(automatic.take(0 * asked), asked, year)
    errors = error_measures(made.estimated, past_forecasts(made, asked, year))
    table = pd.DataFrame(
        {"method": METHODS, **errors, "forecast": made.mean[:, :year].mean(axis=1)}
    )
    return table[used == asked]


def histogram(values: Floats) -> tuple[Floats, Floats]:
    """Return the edges of the classes, and the count in each. Whole numbers stay off the edges."""
    known = values[~np.isnan(values)]
    low, high = known.min(), known.max()
    classes = min(max(round(2 * len(known) ** 0.4), 5), _MOST_BARS)
    if is_whole(values)[0]:
        width = 1 if high - low < _MOST_BARS / 2 else np.ceil((high - low + 1) / classes)
        edges = np.arange(low, high + width + 0.5, width) - 0.5
    else:
        edges = np.histogram_bin_edges(known, classes)
    return edges, np.histogram(known, edges)[0].astype(float)


def expected_periods(values: Floats, distribution: str, edges: Floats) -> Floats:
    """Return the periods in each class, under a distribution with the item's mean and sd."""
    return -np.diff(_fitted(values, distribution).tail(edges)) * (~np.isnan(values)).sum()


def quantile_pairs(values: Floats, distribution: str) -> tuple[Floats, Floats]:
    """Return a Q–Q plot: where the distribution expects each ranked period, and where it was."""
    ranked = np.sort(values[~np.isnan(values)])
    return _fitted(values, distribution).level(1 - plotting_positions(len(ranked))), ranked


def _fitted(values: Floats, distribution: str) -> Demand:
    family = COLUMNS["distribution"].choices.index(distribution)
    return Demand(row_mean(values), row_sd(values), family)
