"""Forecasts for a catalogue."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from invmodels.core.history import usable_history
from invmodels.demand.smoothing import ratio, smoothed_level


def annual_moments(history: pd.DataFrame, methods: Mapping[str, str]) -> pd.DataFrame:
    """Return the next year's forecast demand and its error, by item."""
    past = usable_history(history)
    levels = smoothed_level(past.values, 0.2)
    squares = (past.values[:, 1:] - levels[:, :-1]) ** 2
    mse = ratio(np.nansum(squares, axis=1), np.isfinite(squares).sum(axis=1))
    moments = {"annual_demand": 12 * levels[:, -1], "annual_demand_sd": np.sqrt(12 * mse)}
    return pd.DataFrame(moments, past.items)
