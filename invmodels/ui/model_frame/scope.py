"""Whom an edit reaches: the chosen item, or every item."""

import math

import pandas as pd

from invmodels.core.columns import COLUMNS
from invmodels.ui import state
from invmodels.ui.model_frame.input_view import InputView
from invmodels.ui.widgets.method_switch import in_whole_units
from invmodels.workspace.workspace import Value


class _Scope:
    """A scope outlives the run that drew its widgets, so it always looks at the data afresh."""

    def __init__(self, view: InputView) -> None:
        self._last = view
        self._token = view.data.token

    @property
    def view(self) -> InputView:
        if self._token != self._last.data.token:
            self._last = self._last.refreshed()
            self._token = self._last.data.token
        return self._last


class ItemScope(_Scope):
    """Edits to one item. A value that its group shares is edited for the whole group."""

    def is_shared(self, name: str) -> bool:
        model = self.view.model
        return model.group_column is not None and name in (model.group_value, "review_days")

    def value(self, name: str) -> Value:
        return self._cell(self.view.inputs, self.view.own_inputs, name)

    def unedited(self, name: str) -> Value:
        return self._cell(self.view.base_inputs, self.view.own_base_inputs, name)

    def has(self, name: str) -> bool:
        """Tell whether the input has a value that does something."""
        return self.value(name) not in (None, COLUMNS[name].default)

    def is_edited(self, name: str) -> bool:
        return self.view.item in self.view.data.entries.edits.get(name, ())

    def set(self, name: str, value: Value) -> None:
        """Try a value. The one that the item would have anyway is no edit."""
        data, items, usual = self.view.data, self._items(name), self.unedited(name)
        if name in data.entries.edits_for_all or name in data.entries.percentages:
            self.reset(name)
            usual = self.value(name)
        if _same(name, value, usual):
            data.reset_edits(name, items)
        else:
            data.set_edit(name, value, items)

    def reset(self, name: str) -> None:
        self.view.data.reset_edits(name, self._items(name))

    def _items(self, name: str) -> list[str]:
        return self.view.members if self.is_shared(name) else [self.view.item]

    def _cell(self, table: pd.DataFrame, own: pd.Series, name: str) -> Value:
        value = _plain(own.get(name))
        if self.is_shared(name) and name in table and not isinstance(value, str):
            return _plain(pd.to_numeric(table[name], errors="coerce").min())
        return value


class AllScope(_Scope):
    """Edits to every item. An input has a value here only if all items agree on it."""

    def is_shared(self, name: str) -> bool:
        return False

    def value(self, name: str) -> Value:
        return self.view.data.entries.edits_for_all.get(name, self.unedited(name))

    def unedited(self, name: str) -> Value:
        values = self._distinct(name)
        return values[0] if len(values) == 1 else None

    def varies(self, name: str) -> bool:
        return name not in self.view.data.entries.edits_for_all and len(self._distinct(name)) > 1

    def has(self, name: str) -> bool:
        """Tell whether the input has a value that does something, for any item."""
        return self.varies(name) or self.value(name) not in (None, COLUMNS[name].default)

    def is_edited(self, name: str) -> bool:
        entries = self.view.data.entries
        return name in entries.edits_for_all or name in entries.percentages

    def set(self, name: str, value: Value) -> None:
        self.view.data.reset_edits(name)
        if self.varies(name) or not _same(name, value, self.unedited(name)):
            self.view.data.set_edit(name, value)

    def reset(self, name: str) -> None:
        """Undo the edit for all items. Items' own edits stay, unless that had replaced them."""
        data = self.view.data
        if name in data.entries.edits_for_all:
            data.reset_edits(name)
        data.set_percentage(name, 0)

    def _distinct(self, name: str) -> list[Value]:
        """Return the first two different values that the data has."""
        known: dict[str, list[Value]] = state.remember(
            "distinct inputs", self.view.data.base_token, dict
        )
        if name not in known:
            base = in_whole_units(self.view.data, self.view.data.base)
            cells = base[name] if name in base else pd.Series([None])
            if (default := COLUMNS[name].default) is not None:
                cells = cells.fillna(default)
            known[name] = [_plain(value) for value in cells.unique()[:2]]
        return known[name]


Scope = ItemScope | AllScope


def _plain(value: object) -> Value:
    if isinstance(value, str):
        return value
    return None if pd.isna(value) else float(value)  # type: ignore[arg-type]


def _same(name: str, one: Value, other: Value) -> bool:
    one, other = (COLUMNS[name].default if value is None else value for value in (one, other))
    if isinstance(one, float) and isinstance(other, float):
        return math.isclose(one, other, rel_tol=1e-9)
    return one == other
