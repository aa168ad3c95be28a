"""Whom an edit reaches: the chosen item, or every item."""

import math
from abc import ABC, abstractmethod

import pandas as pd

from invmodels.analysis.outcomes import SERVICE
from invmodels.core.columns import COLUMNS
from invmodels.ui import state
from invmodels.ui.model_frame.input_view import InputView
from invmodels.workspace.edits.precedence import HOLDING_COST, HOLDING_RATE
from invmodels.workspace.edits.trials import kept_edit
from invmodels.workspace.workspace import Edit, Value

# An item needs one of each group, and choosing one in the sidebar blanks the others.
_ALTERNATIVES = (SERVICE, (HOLDING_COST, HOLDING_RATE))


class _Scope(ABC):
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

    def reset(self, name: str) -> None:
        """Take back an input's trial or, if it has none, try the data's own value."""
        (self.untry if self.is_tried(name) else self.unedit)(name)
        for group in (group for group in _ALTERNATIVES if name in group):
            for take_back in (self.untry, self.unedit):
                if self._rows().reindex(columns=group).isna().all(axis=1).any():
                    for other in (other for other in group if other != name):
                        take_back(other)

    def is_tried(self, name: str) -> bool:
        data = self.view.data
        return self._own(data.edit_of(name)) != self._own(kept_edit(data.entries, name))

    def is_edited(self, name: str) -> bool:
        return self.is_tried(name) or bool(self._own(self.view.data.edit_of(name)))

    @abstractmethod
    def untry(self, name: str) -> None:
        """Go back to what was kept."""

    @abstractmethod
    def unedit(self, name: str) -> None:
        """Try the input without this scope's edit."""

    @abstractmethod
    def _own(self, edit: Edit) -> dict[str, object]:
        """Return the part of a column's edits that this scope makes."""

    @abstractmethod
    def _rows(self) -> pd.DataFrame: ...


class ItemScope(_Scope):
    """Edits to one item. A value that its group shares is edited for the whole group."""

    def is_shared(self, name: str) -> bool:
        model = self.view.model
        if self.view.shares:
            return name == "annual_line_hours"
        return model.group_column is not None and name in (model.group_value, "review_days")

    def value(self, name: str) -> Value:
        return self._cell(self.view.inputs, self.view.own_inputs, name)

    def unedited(self, name: str) -> Value:
        return self._cell(self.view.base_inputs, self.view.own_base_inputs, name)

    def has(self, name: str) -> bool:
        """Tell whether the input has a value that does something."""
        return self.value(name) not in (None, COLUMNS[name].default)

    def set(self, name: str, value: Value) -> None:
        """Try a value. The one that the item would have anyway is no edit."""
        data, usual = self.view.data, self.unedited(name)
        if "for_all" in data.edit_of(name) or data.percentage(name):
            self.unedit(name)
            usual = self.value(name)
        if _same(name, value, usual):
            self.unedit(name)
        else:
            data.set_edit(name, value, self._items(name))

    def untry(self, name: str) -> None:
        self.view.data.reset_trial(name, self._items(name))

    def unedit(self, name: str) -> None:
        self.view.data.try_unedited(name, self._items(name))

    def _own(self, edit: Edit) -> dict[str, object]:
        item = self.view.item
        return {item: edit["by_item"][item]} if item in edit["by_item"] else {}

    def _rows(self) -> pd.DataFrame:
        return self.view.data.rows(self.view.item)

    def _items(self, name: str) -> list[str]:
        return self.view.members if self.is_shared(name) else [self.view.item]

    def _cell(self, table: pd.DataFrame, own: pd.Series, name: str) -> Value:
        value = _plain(own.get(name))
        if self.is_shared(name) and name in table and not isinstance(value, str):
            return _plain(pd.to_numeric(table[name], errors="coerce").min())
        return value


class AllScope(_Scope):
    """Edits to every item. An input has a value here only if all items agree on it."""

    def value(self, name: str) -> Value:
        return self.view.data.edit_of(name).get("for_all", self.unedited(name))

    def unedited(self, name: str) -> Value:
        values = self._distinct(name)
        return values[0] if len(values) == 1 else None

    def varies(self, name: str) -> bool:
        return "for_all" not in self.view.data.edit_of(name) and len(self._distinct(name)) > 1

    def has(self, name: str) -> bool:
        """Tell whether the input has a value that does something, for any item."""
        return self.varies(name) or self.value(name) not in (None, COLUMNS[name].default)

    def set(self, name: str, value: Value) -> None:
        self.view.data.try_unedited(name)
        if self.varies(name) or not _same(name, value, self.unedited(name)):
            self.view.data.set_edit(name, value)

    def untry(self, name: str) -> None:
        """Items' own trials stay, unless a value for all items is involved."""
        data = self.view.data
        kept = kept_edit(data.entries, name)
        if "for_all" in data.edit_of(name) or "for_all" in kept:
            data.reset_trial(name)
        data.set_percentage(name, kept["percent"])

    def unedit(self, name: str) -> None:
        """Items' own edits stay, unless a value for all items had replaced them."""
        data = self.view.data
        if "for_all" in data.edit_of(name):
            data.try_unedited(name)
        data.set_percentage(name, 0)

    def _own(self, edit: Edit) -> dict[str, object]:
        percent = {"percent": edit["percent"]} if edit["percent"] else {}
        return {**percent, **({"for_all": edit["for_all"]} if "for_all" in edit else {})}

    def _rows(self) -> pd.DataFrame:
        return self.view.data.table

    def _distinct(self, name: str) -> list[Value]:
        """Return the first two different values that the data has."""
        known: dict[str, list[Value]] = state.remember(
            "distinct inputs", self.view.data.base_token, dict
        )
        if name not in known:
            base = self.view.source.base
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
