"""Every item's result, kept up to date by solving only what a change of inputs reaches."""

from contextlib import suppress
from dataclasses import dataclass

import numpy as np
import pandas as pd

from invmodels.analysis.delivered import solve
from invmodels.core.arrays import Ints
from invmodels.core.errors import InputError
from invmodels.core.item_keys import KEY
from invmodels.core.retirement import RETIREMENT_COLUMNS
from invmodels.models import Model


@dataclass(frozen=True, eq=False)
class AllItems:
    """`inputs` and `results` match row for row."""

    model: Model
    inputs: pd.DataFrame
    results: pd.DataFrame
    known_notes: list[str] | None

    @classmethod
    def solve(
        cls, model: Model, inputs: pd.DataFrame, last: "AllItems | None" = None
    ) -> "AllItems":
        if last is not None and last.inputs.filter(KEY).equals(inputs.filter(KEY)):
            rows = _reached(model, last.inputs, inputs)
            if not len(rows):
                return cls(model, inputs, last.results, last.known_notes)
            # Rows that are refused by themselves are only invalid within the whole table.
            with suppress(InputError):
                if len(rows) < len(inputs):
                    fresh = solve(model, inputs.take(rows)).table.set_axis(rows)
                    if fresh.columns.equals(last.results.columns):
                        results = pd.concat([last.results.drop(rows), fresh]).sort_index()
                        return cls(model, inputs, results, None)
        whole = solve(model, inputs)
        return cls(model, inputs, whole.table, whole.notes)

    def notes(self) -> list[str]:
        """Return the notes on the table as a whole, which may take solving all of it."""
        if self.known_notes is None:
            return self.model.optimize(self.inputs).notes
        return self.known_notes


def _reached(model: Model, old: pd.DataFrame, new: pd.DataFrame) -> Ints:
    """Return the rows that differ, with all that share a group with one, before or after."""
    changed = np.zeros(len(new), bool)
    for name in (*model.inputs, *RETIREMENT_COLUMNS):
        before, after = _cells(old, name), _cells(new, name)
        if not before.equals(after):
            same = before.to_numpy(object) == after.to_numpy(object)
            changed |= ~(same | (before.isna() & after.isna()).to_numpy())
    if model.shared_column and changed.any():
        # Names may be spelled in several ways, so every row that has one is solved again.
        changed |= (
            _cells(old, model.shared_column).notna() | _cells(new, model.shared_column).notna()
        ).to_numpy()
    if model.group_column and changed.any():
        before, after = (_cells(t, model.group_column).astype("str").fillna("") for t in (old, new))
        changed = after.isin({*before[changed], *after[changed]}).to_numpy() | changed
    return np.flatnonzero(changed)


def _cells(table: pd.DataFrame, name: str) -> pd.Series:
    return table[name] if name in table else pd.Series(np.nan, table.index)
