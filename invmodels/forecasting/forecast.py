"""Forecasts for a catalogue, each item by its own method."""

import difflib
from collections.abc import Iterator, Mapping

import numpy as np
import pandas as pd

from invmodels.core.arrays import Floats, Ints, Mask, ratio
from invmodels.core.columns.demand import METHODS
from invmodels.core.errors import InputError, count_of, name_some
from invmodels.core.history import History, usable_history
from invmodels.core.result import Result
from invmodels.core.row_messages import text_column
from invmodels.core.series import before_launch, known_months, right_aligned, row_mean, row_sd
from invmodels.forecasting.accuracy import error_measures, past_forecasts
from invmodels.forecasting.methods import AUTO, SEASONAL, Prediction, predict, since_launch

Methods = str | Mapping[str, str]  # one for all items, or by item with "auto" for the rest

MOST_MONTHS = 120
SHORT_HISTORY = 12
_ENOUGH_ERRORS = 6


def forecast(history: pd.DataFrame, months: int = 12, *, method: Methods = AUTO) -> Result:
    """Forecast each item for the `months` after the history's last.

    The automatic method combines forms of exponential smoothing, with a season where one shows.
    See Hyndman and Athanasopoulos, "Forecasting: Principles and Practice", and docs/demand.md.

    Parameters
    ----------
    history : DataFrame
        Units demanded: a row for each item and a column for each period. NaN is unknown.
    months : int
        How far ahead to forecast, from 1 to 120.
    method : str or mapping
        One method's name for all items, or a mapping from item to name with "auto" for the rest.

    Returns
    -------
    Result
        A row for each item and period: `item`, `month`, `forecast` (units) and the `method` used.

    Raises
    ------
    InputError
        If the history cannot be used, `months` is out of range or a method is unknown.

    Examples
    --------
    >>> history = pd.DataFrame([[10, 12, 14]], ["bolt"], ["2024-01", "2024-02", "2024-03"])
    >>> forecast(history, 2, method="linear_trend").table["forecast"].round().to_list()
    [16.0, 18.0]
    """
    past, months = usable_history(history), _horizon(months)
    asked, notes = method_codes(past, method)
    made = predict_each(past.values, months, asked)
    future = pd.period_range(past.months[-1] + 1, periods=months)
    table = pd.DataFrame(
        {
            "item": past.items.repeat(months),
            "month": future.take(np.tile(np.arange(months), len(past.items))),
            "forecast": made.values.ravel(),
            "method": text_column(METHODS, made.methods.repeat(months)),
        }
    )
    return Result(table, [*past.notes, *notes, *_caveats(past, asked, made.methods)])


def annual_moments(history: pd.DataFrame, methods: Methods) -> pd.DataFrame:
    """Return `annual_demand` and `annual_demand_sd` by item, from the forecast and its error."""
    past = usable_history(history)
    asked, _ = method_codes(past, methods)
    forecasts = predict_each(past.values, 12, asked).values
    errors = error_measures(past.values, score_each(past.values, asked))
    sd = annual_sd(forecasts, forecast_sd(past.values, forecasts, errors))
    return pd.DataFrame(
        {"annual_demand": forecasts.sum(axis=1), "annual_demand_sd": sd}, past.items
    )


def annual_sd(forecasts: Floats, monthly_sd: Floats) -> Floats:
    """Return the yearly sd around the mean of 12 forecasts, which is the rate that a model uses.

    A model sets one level for the whole year. To it, a season that the forecast foresees is
    still a miss, and leaving that out would promise service that the peak months cannot get.
    """
    return np.sqrt(12 * (monthly_sd**2 + forecasts.var(axis=1)))


def forecast_sd(values: Floats, forecasts: Floats, errors: Mapping[str, np.ndarray]) -> Floats:
    """Return a month's sd around the forecast: the root of the MSE, unless that is too kind.

    A few errors may be small by luck, so with few the history's own sd is a floor. And a slow
    mover that has been quiet for a year shows almost no error, though its next demand will be as
    large as ever, so demand arriving in its usual sizes at the forecast rate is a floor too.
    """
    sd = np.sqrt(errors["mse"])
    sd = np.where(errors["months_scored"] < _ENOUGH_ERRORS, np.fmax(sd, row_sd(values)), sd)
    launched, rate = since_launch(values), forecasts.mean(axis=1)
    sizes = np.where(launched > 0, launched, np.nan)
    variance = rate * ratio(row_mean(sizes**2), row_mean(sizes), 0.0) - rate**2
    mostly_empty = row_mean(np.sign(launched)) <= 0.5
    return np.where(mostly_empty, np.maximum(sd, np.sqrt(variance.clip(min=0))), sd)


def method_codes(past: History, method: Methods) -> tuple[Ints, list[str]]:
    """Return each item's position in `METHODS`, and a note of any item that the history lacks."""
    if not isinstance(method, Mapping):
        return np.full(len(past.items), _code(method)), []
    codes = np.full(len(past.items), _code(AUTO))
    names = pd.Index([str(item) for item in method], dtype="str")
    rows = past.items.get_indexer(names)
    codes[rows[rows >= 0]] = np.array([_code(name) for name in method.values()], int)[rows >= 0]
    strays = names[rows < 0]
    note = f"Given a `method`, but not in the history: {name_some(strays)}."
    return codes, [note] if len(strays) else []


def predict_each(values: Floats, horizon: int, asked: Ints) -> Prediction:
    """Forecast each row by its own method."""
    made = Prediction(np.empty((len(values), horizon)), np.empty(len(values), np.intp))
    for method, rows in _by_method(asked):
        made.values[rows], made.methods[rows] = predict(values[rows], horizon, method)
    return made


def score_each(values: Floats, asked: Ints) -> Floats:
    """Return `past_forecasts` of each row by its own method."""
    forecasts = np.empty(values.shape)
    for method, rows in _by_method(asked):
        forecasts[rows] = past_forecasts(values[rows], method)
    return forecasts


def lost_season(asked: Ints, used: Ints) -> Mask:
    """Mark the items that asked for a seasonal form and have too little history for one."""
    seasonal = np.strings.startswith(np.array(METHODS), SEASONAL)
    return seasonal[asked] & ~seasonal[used]


def _by_method(asked: Ints) -> Iterator[tuple[str, Mask]]:
    return ((METHODS[code], asked == code) for code in np.unique(asked))


def _code(method: object) -> int:
    name = str(method).strip().lower().replace("-", "_").replace(" ", "_")
    if name not in METHODS:
        close = difflib.get_close_matches(name, METHODS, n=1)
        fix = f"did you mean `{close[0]}`?" if close else f"choose from {', '.join(METHODS)}."
        raise InputError(f"`method` is {method!r}, which is not a forecast method: {fix}")
    return METHODS.index(name)


def _horizon(months: object) -> int:
    try:
        count = float(str(months))
    except ValueError:
        count = 0.0
    if not (1 <= count <= MOST_MONTHS and count.is_integer()):
        raise InputError(f"`months` is {months}: give a whole number from 1 to {MOST_MONTHS}.")
    return int(count)


def _caveats(past: History, asked: Ints, used: Ints) -> Iterator[str]:
    known = known_months(past.values)
    late = before_launch(past.values).any(axis=1) & (asked == METHODS.index(AUTO))
    for found, sentence in (
        (known == 0, "No month is known, so there is no forecast"),
        ((known > 0) & (known < SHORT_HISTORY), "Under a year of history, so a rough forecast"),
        (lost_season(asked, used) & (known > 0), "No season could be measured, so none is used"),
        (late, "Taken as new, so the zeros before the first demand are left out"),
        (
            right_aligned(past.values)[1] >= 3,
            "The last three months or more are unknown, so the forecast rests on older demand",
        ),
    ):
        if found.any():
            names = past.items[found]
            yield f"{sentence}: {count_of(len(names), 'item')} ({name_some(names)})."
