"""What a model page is showing. Nothing is solved until it is asked for."""

from collections.abc import Hashable
from dataclasses import dataclass

import pandas as pd

from invmodels.analysis.case import Case
from invmodels.analysis.delivered import differs, misses_target
from invmodels.analysis.todays_cost import Today, todays_cost
from invmodels.core.columns import COLUMNS
from invmodels.core.errors import InputError
from invmodels.core.lazy import lazy
from invmodels.core.result import Result
from invmodels.models import Model
from invmodels.ui import state
from invmodels.ui.model_frame.all_items import AllItems
from invmodels.ui.model_frame.input_view import InputView
from invmodels.ui.widgets import text
from invmodels.ui.widgets.method_switch import chosen_method, inputs_for
from invmodels.workspace.model_inputs import ModelInputs


@dataclass(eq=False)
class View(InputView):
    """The inputs with their policy. `inputs` and `results` match row for row."""

    model: Model

    @classmethod
    def now(cls, model: Model, item: str) -> "View":
        """Return the view of the data as it stands: the same one until something is changed."""
        data = state.dataset(model.sample).with_trials
        if (method := chosen_method(data)) in model.methods:
            model = model.using(method)
        key = (
            model.name,
            model.method,
            item,
            data.token,
            inputs_for(data, model.method).forecast_token,
        )
        return state.remember("model view", key, lambda: cls(model, data, item))

    def refreshed(self) -> "View":
        return View.now(self.model, self.item)

    @lazy
    def source(self) -> ModelInputs:
        return inputs_for(self.data, self.model.method)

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
        return (self.model.name, self.model.method, self.source.forecast_token, *tokens)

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
        before = self.results_before_edits if self.edited else None
        if before is None or before["status"].iloc[self.row] != "ok":
            return None
        return before.iloc[self.row]

    @property
    def edited_in_group(self) -> bool:
        return any(self.data.edited_columns(item) for item in self.members)

    @lazy
    def results_before_edits(self) -> pd.DataFrame | None:
        base = self.base_inputs
        if (column := self.model.group_column) in self.inputs:
            base = base.assign(**{column or "": self.inputs[column]})
        key = self._key(self.data.base_token, self.members)
        solved = state.remember("model before edits", key, lambda: _solve(self.model, base))
        return None if isinstance(solved, str) else solved.table

    @lazy
    def case(self) -> Case:
        """The item, ready for curves and sensitivities. It must have a policy."""
        return Case.of(self.model, self.inputs, self.results, self.row)

    @lazy
    def today(self) -> Today | None:
        """Today's policy, priced by this model."""
        return state.remember(
            "today's cost", self.key, lambda: todays_cost(self.model, self.inputs, self.row)
        )

    @lazy
    def delivered(self) -> pd.Series | None:
        """What a textbook policy delivers by the exact method, if that is far from `own`."""
        if self.model.exact:
            return None
        real = state.remember("delivered", self.key, self.case.priced_exactly)
        missed = misses_target(real["cycle_service"], self.case.value("cycle_service_target"))
        return real if missed or differs(self.own, real) else None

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
            progress="Solving…" if len(self.members) > (10 if self.shares else 300) else None,
        )


def _solve(model: Model, inputs: pd.DataFrame) -> Result | str:
    try:
        return model.optimize(inputs)
    except InputError as error:
        return str(error)
