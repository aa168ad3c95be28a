"""The described catalogue, worked out once, and again only for the items that a choice affects."""

from collections.abc import Hashable
from dataclasses import dataclass
from functools import partial

import numpy as np
import pandas as pd

from invmodels.core.arrays import Floats
from invmodels.core.columns.demand import METHODS
from invmodels.core.errors import InputError
from invmodels.core.history import History, usable_history
from invmodels.core.item_keys import KEY
from invmodels.core.result import Result
from invmodels.core.wording import Labels, by_period
from invmodels.demand.classes import ABC_CUTOFFS, XYZ_CUTOFFS
from invmodels.demand.description import profile, with_classes
from invmodels.forecasting.adjustments import Adjusted, adjust
from invmodels.forecasting.forecast import forecast_history, periods_in
from invmodels.forecasting.forecaster import Forecast
from invmodels.forecasting.known_factors import KnownFactors
from invmodels.forecasting.methods import AUTO, method_codes, with_methods
from invmodels.forecasting.uplift_words import uplift_notes
from invmodels.ui import state
from invmodels.ui.widgets.progress import with_bar
from invmodels.workspace.dataset import Dataset

MOST_MONTHS_SHOWN = 36


@dataclass(frozen=True, eq=False)
class Facts:
    """`table` is that of `describe`, with a row for each row of `past`."""

    past: History
    automatic: Forecast
    table: pd.DataFrame
    notes: list[str]
    methods: dict[str, str]  # the planner's overrides
    adjustments: pd.DataFrame | None
    token: Hashable

    @property
    def unit(self) -> str:
        return self.past.period.name

    def labels(self, labels: Labels) -> Labels:
        return by_period(labels, self.past.period)

    def row(self, item: str) -> pd.Series:
        return self.table.iloc[self.past.items.get_loc(item)]

    def values(self, item: str) -> Floats:
        return self.past.values[[self.past.items.get_loc(item)]]

    def forecast(self, item: str) -> Forecast:
        return self.automatic.take(self.past.items.get_indexer([item]))

    def adjusted(self, item: str, mean: Floats) -> Floats | None:
        """Return an item's forecast with the planner's adjustments, or None if none changes it."""
        if self.adjustments is None:
            return None
        # An adjustment is matched to its item among all of them, as in the plan.
        at, means = self.past.items.get_loc(item), self.automatic.mean.copy()
        means[at] = mean
        adjusted = _adjust(means, self.past, self.adjustments).mean[at]
        return None if np.allclose(adjusted, mean) else adjusted


def facts_of(data: Dataset) -> Facts:
    settings = state.workspace().settings
    past = state.remember(
        "demand history", data.history_token, lambda: usable_history(data.history)
    )
    methods = dict(settings.get("forecast_methods", {}))
    holidays = settings.get("holidays", "auto")
    known = state.remember(
        "demand factors",
        (data.history_token, data.token, holidays),
        lambda: _known(data, past, holidays),
    )
    token = data.history_token, known.key()

    def describe() -> tuple[Forecast, pd.DataFrame]:
        ahead = periods_in(MOST_MONTHS_SHOWN, past.period)
        run = partial(forecast_history, past, ahead, AUTO, data.days_out_of_stock, known)
        made, asked, used, _ = with_bar("Forecasting every item…", run)
        return made, profile(past, made, asked, used)

    automatic, described = state.remember(
        "demand profile", token, describe, progress="Describing every item…"
    )
    chosen = state.remember(
        "demand overrides",
        (token, methods),
        lambda: _overridden(described, past, automatic, methods),
        progress="Forecasting…",
    )
    abc = tuple(settings.get("abc_cutoffs", ABC_CUTOFFS))
    xyz = tuple(settings.get("xyz_cutoffs", XYZ_CUTOFFS))

    def classify() -> Result:
        costs = data.table.filter([*KEY, "unit_cost"])
        return with_classes(chosen, past, costs[data.names.isin(past.items)], abc, xyz)

    key = (token, tuple(methods.items()), data.token, abc, xyz)
    classed = state.remember("demand classes", key, classify)
    adjustments, notes = state.remember(
        "demand adjustments", data.token, lambda: _usable(data.adjustments, past, automatic)
    )
    notes = [*uplift_notes(automatic, past.items), *notes]
    return Facts(past, automatic, classed.table, classed.notes + notes, methods, adjustments, key)


def _known(data: Dataset, past: History, holidays: str | None) -> KnownFactors:
    try:
        return KnownFactors.of(past, holidays, data.events, data.adjustments)
    except InputError:  # `_usable` says why
        return KnownFactors.of(past, holidays, data.events)


def _adjust(means: Floats, past: History, adjustments: pd.DataFrame) -> Adjusted:
    coming = pd.period_range(past.periods[-1] + 1, periods=means.shape[1])
    return adjust(means, past.names(), coming, adjustments)


def _usable(
    adjustments: pd.DataFrame | None, past: History, automatic: Forecast
) -> tuple[pd.DataFrame | None, list[str]]:
    """Return the adjustments if they can be applied, with notes on any that are not."""
    if adjustments is None:
        return None, []
    try:
        return adjustments, _adjust(automatic.mean, past, adjustments).unused
    except InputError as error:
        return None, [f"The forecasts here leave out your adjustments. {error}"]


def _overridden(
    described: pd.DataFrame, past: History, automatic: Forecast, methods: dict[str, str]
) -> pd.DataFrame:
    asked, _ = method_codes(past.keys, methods)
    rows = np.flatnonzero(asked != METHODS.index(AUTO))
    if not len(rows):
        return described
    some = past.take(rows)
    made, used = with_methods(automatic.take(rows), asked[rows], past.period.season)
    redone = profile(some, made, asked[rows], used).set_axis(rows)
    return pd.concat([described.drop(rows), redone]).sort_index()
