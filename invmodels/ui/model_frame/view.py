"""What a model page is showing. Nothing is solved until it is asked for."""

from collections.abc import Hashable
from dataclasses import dataclass

import pandas as pd

from invmodels.analysis.case import Case
from invmodels.analysis.delivered import solve
from invmodels.core.columns import COLUMNS
from invmodels.core.errors import InputError
from invmodels.core.lazy import lazy
from invmodels.core.result import Result
from invmodels.core.wording import Labels
from invmodels.models import Model
from invmodels.ui import state
from invmodels.ui.model_frame.all_items import AllItems
from invmodels.ui.widgets import text
from invmodels.ui.widgets.method_switch import chosen_method, in_whole_units
from invmodels.workspace.item_values import Dataset


@dataclass(eq=False)
class View:
    """One item under one model, for one state of the data.

    `inputs` and `results` match row for row. They hold the item, or its whole group where items
    are solved together, and `row` is the item's place in them. Edits are included throughout.
    """

    model: Model
    data: Dataset
    item: str

    @classmethod
    def now(cls, model: Model, item: str) -> "View":
        """Return the view of the data as it stands: the same one until something is changed."""
        data = state.dataset(model.sample)
        if (method := chosen_method(data)) in model.methods:
            model = model.using(method, check_service=False)  # the answer card says it better
        key = (model.name, model.method, item, data.token)
        return state.remember("model view", key, lambda: cls(model, data, item))

    @lazy
    def labels(self) -> Labels:
        return self.data.labels_for(self.item)

    @lazy
    def members(self) -> list[str]:
        return self.data.group_of(self.item, self.model.group_column)

    @lazy
    def key(self) -> Hashable:
        """A key for `state.remember` that changes with the model, its method and the item."""
        return (self.group_key, self.item)

    @lazy
    def group_key(self) -> Hashable:
        return self._key(self.data.token_for(self.members))

    @property
    def all_key(self) -> Hashable:
        return self._key(self.data.token)

    def _key(self, *tokens: object) -> tuple[object, ...]:
        return (self.model.name, self.model.method, *tokens)

    @lazy
    def inputs(self) -> pd.DataFrame:
        return in_whole_units(self.data, self.data.rows(self.members)).reset_index(drop=True)

    @lazy
    def base_inputs(self) -> pd.DataFrame:
        """`inputs` before edits."""
        return in_whole_units(self.data, self.data.base_rows(self.members)).reset_index(drop=True)

    @lazy
    def row(self) -> int:
        return self.inputs["item"].to_list().index(self.item)

    @lazy
    def own_inputs(self) -> pd.Series:
        return self.inputs.iloc[self.row]

    @lazy
    def own_base_inputs(self) -> pd.Series:
        return self.base_inputs.iloc[self.row]

    @lazy
    def group(self) -> str:
        """The name of the item's supplier or budget group; "" if it has none."""
        name = self.own_inputs.get(self.model.group_column)
        return "" if pd.isna(name) else str(name)

    @lazy
    def edited(self) -> list[str]:
        """The model's inputs in which an edit reaches this item."""
        return [name for name in self.data.edited_columns(self.item) if name in self.model.inputs]

    def money(self, amount: float) -> str:
        """Write an amount for Markdown."""
        return text.markdown(text.money(amount, self.labels, short=True))

    def shown(self, name: str) -> str:
        """Write one of the item's results for Markdown, with its unit."""
        return text.markdown(text.value_of(name, self.usable(name, self.own), self.labels))

    def usable(self, name: str, row: pd.Series) -> float:
        """Return a result to show: a quantity is rounded for an item sold in whole units."""
        return round(row[name]) if COLUMNS[name].unit == "{unit}" and self.case.whole else row[name]

    @property
    def refusal(self) -> str | None:
        """Why the model gives no answer at all for these rows, if it gives none."""
        return self._solved if isinstance(self._solved, str) else None

    @property
    def status(self) -> str:
        return "invalid" if self.refusal else self.own["status"]

    @property
    def results(self) -> pd.DataFrame:
        if isinstance(self._solved, str):
            raise InputError(self._solved)
        return self._solved.table

    @property
    def notes(self) -> list[str]:
        return [] if isinstance(self._solved, str) else self._solved.notes

    @lazy
    def own(self) -> pd.Series:
        """The item's row of `results`."""
        return self.results.iloc[self.row]

    @lazy
    def before_edits(self) -> pd.Series | None:
        """What `own` was before the edits; None if there are none, or it had no policy then."""
        if not self.edited:
            return None
        base = self.base_inputs
        if (column := self.model.group_column) in self.inputs:
            base = base.assign(**{column or "": self.inputs[column]})
        key = self._key(self.data.base_token, self.members)
        solved = state.remember("model before edits", key, lambda: _solve(self.model, base))
        if isinstance(solved, str) or solved.table["status"].iloc[self.row] != "ok":
            return None
        return solved.table.iloc[self.row]

    @lazy
    def case(self) -> Case:
        """The item, ready for curves and sensitivities. It must have a policy."""
        return Case.of(self.model, self.inputs, self.results, self.row)

    @lazy
    def all_inputs(self) -> pd.DataFrame:
        return in_whole_units(self.data, self.data.table)

    @property
    def all_results(self) -> pd.DataFrame:
        """Every item's result row. Only rows whose inputs have changed are solved again."""
        return self.all_items.results

    @lazy
    def all_items(self) -> AllItems:
        known: list[AllItems] = state.remember(
            "all items", self._key(self.data.history_token), list, keep=2
        )
        known[:] = [
            state.remember(
                "all items now",
                self.all_key,
                lambda: AllItems.solve(self.model, self.all_inputs, *known),
                progress="Solving every item…",
            )
        ]
        return known[0]

    @lazy
    def _solved(self) -> Result | str:
        return state.remember(
            "model result",
            self.group_key,
            lambda: _solve(self.model, self.inputs),
            keep=2,
            progress="Solving…" if len(self.members) > 300 else None,
        )


def _solve(model: Model, inputs: pd.DataFrame) -> Result | str:
    try:
        return solve(model, inputs)
    except InputError as error:
        return str(error)
