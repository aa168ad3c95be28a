"""One solved item among those solved with it: what the curves and the sensitivities vary."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from invmodels.core.columns import COLUMNS
from invmodels.core.errors import InputError
from invmodels.core.validation import read_columns
from invmodels.models import Model


@dataclass(frozen=True, eq=False)
class Case:
    """The solved rows of one group, as the model understood them, and the item's place `at`."""

    model: Model
    inputs: pd.DataFrame
    best: pd.DataFrame
    at: int

    @classmethod
    def of(cls, model: Model, inputs: pd.DataFrame, best: pd.DataFrame, row: int = 0) -> "Case":
        """Take one item's input rows, or its group's, with `optimize`'s table for them."""
        solved = (best["status"] == "ok").to_numpy(bool)
        if not solved[row]:
            raise InputError(f"{best['item'].iloc[row]} has no policy, so there is none to vary.")
        table = read_columns(inputs, None, {}, model.inputs).to_frame()
        if "annual_holding_rate" in table:
            # A holding cost that came from a rate has to follow the rate and the unit cost.
            stated = np.zeros(len(table), bool)
            if "annual_holding_cost" in inputs:
                stated = inputs["annual_holding_cost"].notna().to_numpy()
            table["annual_holding_cost"] = table["annual_holding_cost"].where(stated)
            table["annual_holding_rate"] = table["annual_holding_rate"].where(~stated)
        if model.group_value in table:
            table[model.group_value] = table[model.group_value].min()
        if model.group_column is None:
            solved = np.arange(len(table)) == row
        if not solved.all():
            table, best = table[solved].reset_index(drop=True), best[solved].reset_index(drop=True)
        return cls(model, table, best, int(solved[:row].sum()))

    def __len__(self) -> int:
        return len(self.inputs)

    def value(self, name: str) -> float:
        """Return one of the item's numeric inputs: its default if blank, or else NaN."""
        value = float(self.inputs[name].iloc[self.at]) if name in self.inputs else np.nan
        default = COLUMNS[name].default
        return default if np.isnan(value) and isinstance(default, float) else value

    def result(self, name: str) -> float:
        return float(self.best[name].iloc[self.at])

    def copies(self, count: int, *, alone: bool = False) -> pd.DataFrame:
        """Repeat the group, or the item `alone`, so that one call solves each copy by itself."""
        rows = np.array([self.at]) if alone else np.arange(len(self))
        table = self.inputs.take(np.tile(rows, count)).reset_index(drop=True)
        if self.model.group_column:
            names = pd.Series(np.arange(count).astype(str), dtype="str")
            table[self.model.group_column] = names.array.repeat(len(rows))
        return table.drop(columns="location", errors="ignore")
