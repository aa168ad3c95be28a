"""The forecasting methods by name, their seasonal forms, and the automatic choice."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from invmodels.core.arrays import Floats, Ints, Mask, blocks
from invmodels.core.columns.demand import METHODS
from invmodels.core.series import (
    SPARSE_INTERVAL,
    before_launch,
    known_months,
    mean_interval,
    right_aligned,
)
from invmodels.forecasting import method_formulas
from invmodels.forecasting.seasonality import (
    YEAR,
    repeated_months,
    seasonal_factors,
    seasonal_ratios,
    shrunk_indices,
)

AUTO = "auto"
SEASONAL = "seasonal_"
# The F test is approximate: at these levels it sees a season in about one steady item in twenty.
# Chance clusters in sparse demand pass for a season easily, so they need stronger evidence.
_SEASON_LEVEL, _SPARSE_SEASON_LEVEL = 0.025, 0.001
# Dividing by a smaller index would turn one stray sale in the off season into a boom.
_OFF_SEASON = 0.15


class Prediction(NamedTuple):
    """Forecasts, items × months, and the position in `METHODS` of the method behind each item's."""

    values: Floats
    methods: Ints


class Season(NamedTuple):
    """Each item's indices; whether they could be measured; and whether they stand out of noise."""

    indices: Floats
    measured: Mask
    evident: Mask

    def where(self, used: Mask) -> Floats:
        return np.where(used[:, None], self.indices, 1.0)


def predict(values: Floats, horizon: int, method: str = AUTO) -> Prediction:
    """Forecast the `horizon` months after the last column; NaN for an item with no known month."""
    parts = [_predict_block(values[rows], horizon, method) for rows in blocks(len(values))]
    return Prediction(*(np.concatenate(field) for field in zip(*parts, strict=True)))


def find_season(values: Floats) -> Season:
    ratios = seasonal_ratios(values)
    chance = ratios.p_value(repeated_months(values))
    level = np.where(_is_sparse(values), _SPARSE_SEASON_LEVEL, _SEASON_LEVEL)
    return Season(shrunk_indices(ratios), ~np.isnan(chance), chance < level)


def without_season(values: Floats, indices: Floats) -> Floats:
    """Divide demand by its indices. Months far out of season become unknown."""
    factors = seasonal_factors(indices, 0, values.shape[1])
    return np.where(factors > _OFF_SEASON, values / factors, np.nan)


def since_launch(values: Floats) -> Floats:
    return np.where(before_launch(values), np.nan, values)


def _predict_block(values: Floats, horizon: int, method: str) -> Prediction:
    values, shift = right_aligned(since_launch(values) if method == AUTO else values)
    ahead = shift[:, None] + np.arange(1, horizon + 1)
    seasonal, factors = np.zeros(len(values), bool), np.ones(ahead.shape)
    if method == AUTO or method.startswith(SEASONAL):
        season = find_season(values)
        seasonal = season.evident if method == AUTO else season.measured
        indices = season.where(seasonal)
        factors = np.take_along_axis(indices, (values.shape[1] - 1 + ahead) % YEAR, axis=1)
        values = without_season(values, indices)

    if method == AUTO:
        sparse = _is_sparse(values)
        choices = {"tsb": sparse, "combination": ~sparse}
    else:
        choices = {method.removeprefix(SEASONAL): np.ones(len(values), bool)}
    forecasts, used = np.empty(ahead.shape), np.empty(len(values), np.intp)
    for name, rows in choices.items():
        if rows.any():
            forecaster: Callable[[Floats, Ints], Floats] = getattr(method_formulas, name)
            forecasts[rows] = forecaster(values[rows], ahead[rows])
            used[rows] = METHODS.index(name)
            if seasonal.any():
                used[rows & seasonal] = METHODS.index(SEASONAL + name)
    forecasts[known_months(values) == 0] = np.nan
    return Prediction(forecasts.clip(min=0) * factors, used)


def _is_sparse(values: Floats) -> Mask:
    return mean_interval(values) >= SPARSE_INTERVAL
