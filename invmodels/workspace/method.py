"""How the model pages solve a planner's items: by which method and demand, and in what units."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from invmodels.core.measures import measure_of
from invmodels.core.series import is_whole
from invmodels.samples import SYNTHETIC
from invmodels.solvers.model import Basis, Method
from invmodels.workspace.dataset import Dataset

BASIS_SETTING = "demand_basis"


def method_setting(data: Dataset) -> tuple[str, Method]:
    """Return the setting that holds the method, and its default.

    A paper's sample opens on the textbook method, so that it matches its source.
    """
    published = data.sample and data.sample.credit != SYNTHETIC
    return ("sample_method", "textbook") if published else ("method", "exact")


def method_of(data: Dataset, settings: Mapping[str, Any]) -> Method:
    name, default = method_setting(data)
    chosen = settings.get(name)
    return chosen if chosen in ("textbook", "exact") else default


def basis_of(settings: Mapping[str, Any], method: Method) -> Basis:
    by_history = method == "textbook" or settings.get(BASIS_SETTING) == "history"
    return "history" if by_history else "forecast"


def whole_units_of(data: Dataset) -> pd.Series:
    """Return the `whole_units` of each row of the data, to use where it states none.

    An item can be ordered in fractions if its unit is a measure such as kg, or if its history or
    its pack has fractions. Its reviews still fall on whole days.
    """
    base = data.base

    def column(name: str) -> pd.Series:
        return base.get(name, pd.Series(np.nan, base.index))

    unit = column("unit").astype("str").fillna(data.own_labels.unit)
    divisible = unit.isin(
        [name for name in unit.unique() if measure_of(name).is_divisible]
    ).to_numpy()
    if data.history is not None:
        rows = data.history_names.get_indexer(data.names)
        fractions = ~is_whole(data.history.to_numpy(float))
        divisible = divisible | ((rows >= 0) & fractions[rows])
    for step in ("pack_size", "purchase_unit_size"):
        divisible = divisible | (pd.to_numeric(column(step), errors="coerce") % 1 > 0)
    return pd.Series(np.where(divisible, "days_only", "yes"), base.index, dtype="str")
