"""The named forecasting methods and their seasonal forms, which a planner can choose."""

import difflib
from collections.abc import Callable, Iterator, Mapping
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import pandas as pd

from invmodels.core.arrays import Floats, Ints, Mask, blocks, ratio
from invmodels.core.columns.demand import METHODS
from invmodels.core.errors import InputError, name_some
from invmodels.core.item_keys import KEY, keys_of, labels_of
from invmodels.core.series import SPARSE_INTERVAL, known_periods, mean_interval, right_aligned
from invmodels.forecasting import method_formulas
from invmodels.forecasting.forecaster import Forecast
from invmodels.forecasting.parameters import LEAST_DIVISOR, SEASON_LEVEL, SPARSE_SEASON_LEVEL
from invmodels.forecasting.seasonality import (
    repeated_periods,
    seasonal_factors,
    seasonal_ratios,
    shrunk_indices,
)

# One for all items, or by code or by code and location, with "auto" for the rest.
Methods = str | Mapping[str, str] | Mapping[str | tuple[str, str], str]

AUTO = "auto"
SEASONAL = "seasonal_"


class Prediction(NamedTuple):
    """Forecasts, items × periods, and each item's method as a position in `METHODS`."""

    values: Floats
    methods: Ints


class Season(NamedTuple):
    """Each item's indices; whether they could be measured; and whether they stand out of noise."""

    indices: Floats
    measured: Mask
    evident: Mask

    def where(self, used: Mask) -> Floats:
        return np.where(used[:, None], self.indices, 1.0)


def method_codes(keys: pd.Index, method: Methods) -> tuple[Ints, list[str]]:
    """Return each item's position in `METHODS`, and a note of any item that the history lacks."""
    if not isinstance(method, Mapping):
        return np.full(len(keys), _code(method)), []
    pairs = [key if isinstance(key, tuple) else (key, "") for key in method]
    names = labels_of(pd.DataFrame(pairs, columns=KEY, dtype="str"))
    chosen = pd.Series([_code(name) for name in method.values()], names, dtype=float)
    # A method for one location comes before one for the code.
    own, general = labels_of(keys), pd.Index(keys_of(keys)["item"])
    codes = own.map(chosen.to_dict()).to_numpy(float)
    codes = np.where(np.isnan(codes), general.map(chosen.to_dict()).fillna(_code(AUTO)), codes)
    codes, strays = codes.astype(int), names.difference(own).difference(general)
    note = f"Given a `method`, but not in the history: {name_some(strays)}."
    return codes, [note] if len(strays) else []


def named_methods(asked: Ints) -> Iterator[tuple[str, Mask]]:
    """Yield each method other than the automatic one, with the items that asked for it."""
    return ((METHODS[code], asked == code) for code in np.unique(asked) if METHODS[code] != AUTO)


def with_methods(made: Forecast, asked: Ints, year: int) -> tuple[Forecast, Ints]:
    """Put the named methods' means in place, and return the methods that could be used.

    The spread stays the forecaster's, and grows in proportion where a method expects more. A
    named method is its formula and the coming events, with no holidays.
    """
    mean, baseline, used = made.mean.copy(), made.baseline.copy(), asked.copy()
    for method, rows in named_methods(asked):
        found, used[rows] = predict(made.estimated[rows], mean.shape[1], method, year)
        baseline[rows] = np.nan_to_num(found)
        mean[rows] = baseline[rows] * made.uplift.event_factors()[rows]
    more = ratio(mean.cumsum(axis=1), made.mean.cumsum(axis=1), 1.0).clip(min=1)
    # An item that the forecaster takes as stopped has no spread to lend, so it gets a Poisson's.
    unlent = mean * ~made.sd.any(axis=1, keepdims=True) * ~made.mean.any(axis=1, keepdims=True)
    sd, variance = (
        np.sqrt(made.sd**2 * more + unlent),
        made.total_variance * more + unlent.cumsum(1),
    )
    uplift = made.uplift.without_holidays(asked != METHODS.index(AUTO))
    made = replace(made, mean=mean, baseline=baseline, uplift=uplift)
    return replace(made, sd=sd, total_variance=variance), used


def lost_season(asked: Ints, used: Ints) -> Mask:
    """Mark the items that asked for a seasonal form and have too little history for one."""
    seasonal = np.strings.startswith(np.array(METHODS), SEASONAL)
    return seasonal[asked] & ~seasonal[used]


def predict(values: Floats, horizon: int, method: str, year: int) -> Prediction:
    """Forecast `horizon` periods after the last column; NaN for an item with no known period."""
    parts = [_predict_block(values[rows], horizon, method, year) for rows in blocks(len(values))]
    return Prediction(*(np.concatenate(field) for field in zip(*parts, strict=True)))


def find_season(values: Floats, year: int) -> Season:
    ratios = seasonal_ratios(values, year)
    chance = ratios.p_value(repeated_periods(values, year))
    level = np.where(mean_interval(values) >= SPARSE_INTERVAL, SPARSE_SEASON_LEVEL, SEASON_LEVEL)
    return Season(shrunk_indices(ratios), ~np.isnan(chance), chance < level)


def without_season(values: Floats, indices: Floats) -> Floats:
    """Divide demand by its indices. Periods far out of season become unknown."""
    factors = seasonal_factors(indices, 0, values.shape[1])
    return np.where(factors > LEAST_DIVISOR, values / factors, np.nan)


def _predict_block(values: Floats, horizon: int, method: str, year: int) -> Prediction:
    values, shift = right_aligned(values)
    ahead = shift[:, None] + np.arange(1, horizon + 1)
    name, factors = method.removeprefix(SEASONAL), np.ones(ahead.shape)
    used = np.full(len(values), METHODS.index(name))
    if name != method:
        season = find_season(values, year)
        indices, used[season.measured] = season.where(season.measured), METHODS.index(method)
        factors = np.take_along_axis(indices, (values.shape[1] - 1 + ahead) % year, axis=1)
        values = without_season(values, indices)
    formula: Callable[[Floats, Ints], Floats] = getattr(method_formulas, name)
    forecasts = formula(values, ahead)
    forecasts[known_periods(values) == 0] = np.nan
    return Prediction(forecasts.clip(min=0) * factors, used)


def _code(method: object) -> int:
    name = str(method).strip().lower().replace("-", "_").replace(" ", "_")
    if name not in METHODS:
        close = difflib.get_close_matches(name, METHODS, n=1)
        fix = f"did you mean `{close[0]}`?" if close else f"choose from {', '.join(METHODS)}."
        raise InputError(f"`method` is {method!r}, which is not a forecast method: {fix}")
    return METHODS.index(name)
