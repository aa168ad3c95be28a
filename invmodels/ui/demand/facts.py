"""The described catalogue, worked out once, and again only for the items that a choice affects."""

from collections.abc import Hashable
from dataclasses import dataclass

import numpy as np
import pandas as pd

from invmodels.core.arrays import Floats
from invmodels.core.columns.demand import METHODS
from invmodels.core.history import History, usable_history
from invmodels.core.result import Result
from invmodels.demand.classes import ABC_CUTOFFS, XYZ_CUTOFFS
from invmodels.demand.description import profile, with_classes
from invmodels.forecasting.forecast import method_codes
from invmodels.forecasting.methods import AUTO
from invmodels.ui import state
from invmodels.workspace.item_values import Dataset


@dataclass(frozen=True, eq=False)
class Facts:
    """`table` is that of `describe`, with a row for each row of `past`."""

    past: History
    table: pd.DataFrame
    notes: list[str]
    methods: dict[str, str]  # the planner's overrides
    token: Hashable

    def row(self, item: str) -> pd.Series:
        return self.table.iloc[self.past.items.get_loc(item)]

    def values(self, item: str) -> Floats:
        return self.past.values[[self.past.items.get_loc(item)]]


def facts_of(data: Dataset) -> Facts:
    settings, token = state.workspace().settings, data.history_token
    past = state.remember("demand history", token, lambda: usable_history(data.history))
    methods = dict(settings.get("forecast_methods", {}))
    automatic = state.remember(
        "demand profile",
        token,
        lambda: profile(past, method_codes(past, AUTO)[0]),
        progress="Describing and forecasting every item…",
    )
    chosen = state.remember(
        "demand overrides",
        (token, methods),
        lambda: _overridden(automatic, past, methods),
        progress="Forecasting…",
    )
    abc = tuple(settings.get("abc_cutoffs", ABC_CUTOFFS))
    xyz = tuple(settings.get("xyz_cutoffs", XYZ_CUTOFFS))

    def classify() -> Result:
        costs = data.table.filter(["item", "unit_cost"])
        return with_classes(chosen, past, costs[costs["item"].isin(past.items)], abc, xyz)

    key = (token, tuple(methods.items()), data.token, abc, xyz)
    classed = state.remember("demand classes", key, classify)
    return Facts(past, classed.table, classed.notes, methods, key)


def _overridden(automatic: pd.DataFrame, past: History, methods: dict[str, str]) -> pd.DataFrame:
    asked, _ = method_codes(past, methods)
    rows = np.flatnonzero(asked != METHODS.index(AUTO))
    if not len(rows):
        return automatic
    some = History(past.items[rows], past.months, past.values[rows], [])
    redone = profile(some, asked[rows]).set_axis(rows)
    return pd.concat([automatic.drop(rows), redone]).sort_index()
