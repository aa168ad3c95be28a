"""A planner's items as the model pages solve them: with the forecast, and in whole units."""

import itertools
from collections.abc import Hashable, Mapping
from copy import deepcopy
from dataclasses import dataclass, replace
from datetime import date
from typing import Any

import numpy as np
import pandas as pd

from invmodels.core.arrays import Mask
from invmodels.core.demand_path import PATH_COLUMN
from invmodels.core.history import usable_history
from invmodels.core.memo import Memo, no_memo
from invmodels.forecasting.known_factors import KnownFactors
from invmodels.forecasting.model_demand import ModelDemand, model_demand
from invmodels.solvers.model import Method
from invmodels.workspace.dataset import Dataset, Names
from invmodels.workspace.edits import overrides, precedence
from invmodels.workspace.join_files import DEMAND
from invmodels.workspace.method import basis_of, whole_units_of
from invmodels.workspace.plan_day import plan_day

_tokens = itertools.count()


@dataclass(frozen=True, eq=False)
class ModelInputs:
    """`base` is every item before edits."""

    base: pd.DataFrame
    from_history: Mask  # 2 × items: the means, and then the sds, that nobody has stated
    forecast: ModelDemand | None
    forecast_token: Hashable  # changes only with the forecast

    @property
    def notes(self) -> list[str]:
        return self.forecast.notes if self.forecast else []

    def rows(self, data: Dataset, items: Names | None = None) -> pd.DataFrame:
        """Return some items after edits, or all of them."""
        return precedence.with_edits(self.base_rows(data, items), data.edits)

    def base_rows(self, data: Dataset, items: Names | None = None) -> pd.DataFrame:
        return self.base if items is None else self.base.take(data.positions(items))


def model_inputs(
    data: Dataset,
    settings: Mapping[str, Any],
    method: Method,
    remember: Memo = no_memo,
    day: date | None = None,
) -> ModelInputs:
    """Forecast only where it is needed, and with a memo only when the history has changed.

    The demand to cover starts on `day`, which is by default the plan's.
    """
    history, made, key = data.history, None, None
    needs_mean, needs_sd = (_from_history(data, name, remember) for name in DEMAND)
    if history is not None and basis_of(settings, method) == "forecast" and needs_mean.any():
        methods = dict(settings.get("forecast_methods", {}))
        holidays = settings.get("holidays", "auto")
        typed = deepcopy(
            [data.entries.by_period.get(name) for name in (*overrides.ADJUSTMENTS, overrides.EVENT)]
        )
        day = day or plan_day(data)

        def adjusted() -> tuple[ModelDemand, int]:
            past, changes = usable_history(history), data.adjustments
            known, days_out = (
                KnownFactors.of(past, holidays, data.events, changes),
                data.days_out_of_stock,
            )
            made = remember(
                f"{'sample' if data.sample else 'own'} data: demand",
                (data.history_token, methods, known.key()),
                lambda: model_demand(past, methods, days_out, known=known, with_earlier=True),
                progress="Forecasting demand…",
            )
            made = made if changes is None else made.adjusted(changes)
            return replace(made, day=day), next(_tokens)

        made, key = remember(
            "model demand", (data.history_token, methods, holidays, typed, day), adjusted
        )

    def build() -> ModelInputs:
        base, guessed = data.base, whole_units_of(data)
        base = base.assign(whole_units=base.get("whole_units", guessed).fillna(guessed))
        if made:
            rows = made.history.items.get_indexer(data.names)
            ahead = made.year_ahead().for_rows(rows, needs_mean, needs_sd)
            for name, figures in zip(DEMAND, (ahead.demand, ahead.sd), strict=True):
                base[name] = base[name].mask(~np.isnan(figures), figures)
            base[PATH_COLUMN] = ahead.path.cells()
        return ModelInputs(base, np.array([needs_mean, needs_sd]), made, key)

    return remember(
        f"model inputs by {'forecast' if made else 'mean'}", (data.base_token, key), build
    )


def _from_history(data: Dataset, name: str, remember: Memo) -> np.ndarray:
    """Mark the items for which neither a file nor the planner has stated a figure."""

    def find() -> np.ndarray:
        if name not in data.from_history:
            return np.zeros(len(data.names), bool)
        typed = data.names.isin(list(data.entries.typed.get(name, ())))
        return (data.from_history[name] & data.as_read[DEMAND[0]].notna()).to_numpy() & ~typed

    return remember(f"{name} from the history", data.base_token, find)
