"""How the model pages solve a planner's items: by which method, and whether in whole units."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from invmodels.core.series import is_whole
from invmodels.solvers.model import Method
from invmodels.workspace.dataset import Dataset

# Units that are weighed or measured, and so can be ordered in fractions.
_MEASURES = {
    *("g", "gram", "grams", "kg", "kgs", "kilogram", "kilograms", "lb", "lbs", "oz"),
    *("t", "mt", "ton", "tons", "tonne", "tonnes"),
    *("l", "ltr", "litre", "litres", "liter", "liters", "hl", "gal", "gallon", "gallons"),
    *("m", "km", "metre", "metres", "meter", "meters", "ft", "feet", "yd", "yard", "yards"),
    *("m2", "m²", "sqm", "m3", "m³"),
}


def method_setting(data: Dataset) -> tuple[str, Method]:
    """Return the setting that holds the method, and its default.

    A sample opens on the textbook method, so that it matches its source.
    """
    return ("sample_method", "textbook") if data.sample else ("method", "exact")


def method_of(data: Dataset, settings: Mapping[str, Any]) -> Method:
    name, default = method_setting(data)
    chosen = settings.get(name)
    return chosen if chosen in ("textbook", "exact") else default


def whole_units_of(data: Dataset) -> pd.Series:
    """Return the `whole_units` of each row of the data, to use where it states none.

    An item can be ordered in fractions if its unit is a measure such as kg, or if its history or
    its pack has fractions. Its reviews still fall on whole days.
    """
    base = data.base

    def column(name: str) -> pd.Series:
        return base.get(name, pd.Series(np.nan, base.index))

    unit = column("unit").astype("str").fillna(data.own_labels.unit)
    divisible = unit.str.strip().str.lower().isin(_MEASURES).to_numpy()
    if data.history is not None:
        rows = data.history.index.get_indexer(base["item"])
        fractions = ~is_whole(data.history.to_numpy(float))
        divisible = divisible | ((rows >= 0) & fractions[rows])
    divisible = divisible | (pd.to_numeric(column("pack_size"), errors="coerce") % 1 > 0)
    return pd.Series(np.where(divisible, "days_only", "yes"), base.index, dtype="str")


def with_whole_units(rows: pd.DataFrame, guessed: pd.Series) -> pd.DataFrame:
    """Fill the blank `whole_units` of some of the data's rows from `whole_units_of`."""
    guessed = pd.Series(guessed.array.take(rows.index.to_numpy()), rows.index)
    stated = rows.get("whole_units")
    return rows.assign(
        whole_units=guessed if stated is None else stated.mask(stated.isna(), guessed)
    )
