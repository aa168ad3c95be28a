"""The inputs that a model page is showing, whatever kind of model it is."""

from copy import deepcopy
from dataclasses import dataclass

import pandas as pd

from invmodels.core.item_keys import labels_of
from invmodels.core.lazy import lazy
from invmodels.core.wording import Labels
from invmodels.solvers.model_spec import ModelSpec
from invmodels.ui import state
from invmodels.ui.widgets import text
from invmodels.ui.widgets.method_switch import inputs_for
from invmodels.workspace.dataset import Dataset
from invmodels.workspace.model_inputs import ModelInputs


@dataclass(eq=False)
class InputView:
    """One item's inputs under one model, for one state of the data, edits included.

    `inputs` holds the item, or its whole group where items are solved together, and `row` is the
    item's place in it.
    """

    model: ModelSpec
    data: Dataset
    item: str

    @staticmethod
    def of(model: ModelSpec, item: str) -> "InputView":
        data = state.dataset(model.sample).with_trials
        key = (model.name, item, data.token)
        return state.remember("input view", key, lambda: InputView(model, data, item))

    def refreshed(self) -> "InputView":
        """Return the view of the data as it now stands."""
        return InputView.of(self.model, self.item)

    @lazy
    def labels(self) -> Labels:
        return self.model.worded(self.data.labels_for(self.item))

    @lazy
    def all_labels(self) -> Labels:
        return self.model.worded(self.data.labels)

    @lazy
    def shares(self) -> bool:
        """Whether the item names a line, or whatever else the model's items may share."""
        column = self.model.shared_column
        name = self.data.rows(self.item).iloc[0].get(column) if column else None
        return bool(pd.notna(name) and str(name).strip())

    @lazy
    def members(self) -> list[str]:
        column = self.model.shared_column if self.shares else self.model.group_column
        if column is None:
            return [self.item]
        key = (self.data.base_token, column, deepcopy(self.data.edits.get(column)), self.item)
        return state.remember("group members", key, lambda: self.data.group_of(self.item, column))

    @lazy
    def source(self) -> ModelInputs:
        return inputs_for(self.data, "textbook")  # these models make their own forecast

    @lazy
    def inputs(self) -> pd.DataFrame:
        return self.source.rows(self.data, self.members).reset_index(drop=True)

    @lazy
    def base_inputs(self) -> pd.DataFrame:
        """`inputs` before edits."""
        return state.remember(
            "model base inputs",
            (self.data.base_token, self.source.forecast_token, self.members),
            lambda: self.source.base_rows(self.data, self.members).reset_index(drop=True),
        )

    @lazy
    def row(self) -> int:
        return labels_of(self.inputs).to_list().index(self.item)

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

    @lazy
    def all_inputs(self) -> pd.DataFrame:
        return self.source.rows(self.data)

    def named(self, details: str) -> str:
        """Lead an answer's details with the item's name, since a phone hides the sidebar."""
        return f"**{text.markdown(self.item)}** · {details}".removesuffix(" · ")

    def money(self, amount: float) -> str:
        """Write an amount for Markdown."""
        return text.markdown(text.money(amount, self.labels, short=True))
