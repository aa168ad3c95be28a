"""The item table before and after the planner's edits, kept ready for a slider's sake."""

import itertools
from collections.abc import Hashable, Iterable, Mapping

import numpy as np
import pandas as pd

from invmodels.core.arrays import Ints
from invmodels.core.lazy import lazy
from invmodels.core.wording import Labels
from invmodels.workspace import precedence
from invmodels.workspace.workspace import ByItem, Entries, Value

Names = str | Iterable[str]  # one item, or several

_tokens = itertools.count()


class ItemTable:
    """Every item, with what was typed laid over it as precedence.py says.

    Tables have an `item` column and canonical names and units; their index is the row's position
    in `base`. A column that no item has is absent, and one with a bad cell holds that cell's text.
    Pass them to a model without `history=`: their demand is already filled in.
    """

    def __init__(
        self,
        as_read: pd.DataFrame,
        entries: Entries,
        distributions: Mapping[str, str],
        labels: Labels,
    ) -> None:
        self.as_read = as_read
        self.entries = entries
        self.names = pd.Index(as_read["item"], name="item")
        self._distributions = distributions
        self.own_labels = labels  # as typed, whatever units the items have
        self._data_changed()

    # Reading

    @lazy
    def base(self) -> pd.DataFrame:
        """Every item before edits: the files, then typed values, then the values for all items."""
        return precedence.with_values_for_all(self.stated, self.entries)

    @lazy
    def stated(self) -> pd.DataFrame:
        """What each item has of its own, before the values for all items fill its blanks."""
        chosen: ByItem = {"distribution": dict(self._distributions)}
        return precedence.own_values(self.as_read, chosen, self.entries.typed)

    @lazy
    def table(self) -> pd.DataFrame:
        """Every item after edits. A slider's path should use `rows` instead."""
        return precedence.with_edits(self.base, self.entries)

    def base_rows(self, items: Names) -> pd.DataFrame:
        """Return some items before edits, at a cost that does not grow with the catalogue."""
        return self.base.take(self.positions(items))

    def rows(self, items: Names) -> pd.DataFrame:
        """Return some items after edits, at a cost that does not grow with the catalogue."""
        return precedence.with_edits(self.base_rows(items), self.entries)

    def without_own(self, column: str) -> Ints:
        """Return the rows that a value for all items would fill."""
        return precedence.rows_without_own(self.stated, column)

    def own_from_files(self, column: str) -> pd.Index:
        """List the items that only a file's value keeps from the value for all items."""
        typed = [self.entries.typed.get(n, {}) for n in precedence.own_columns(self.stated, column)]
        exceptions = [item for values in typed for item in values if values[item] is not None]
        return self.names.delete(self.without_own(column)).difference(exceptions, sort=False)

    def positions(self, items: Names) -> Ints:
        """Return the rows of those of `items` that exist."""
        found = [self._rows_of.get(item, ()) for item in _listed(items)]
        return np.fromiter(itertools.chain.from_iterable(found), dtype=np.intp)

    def group_of(self, item: str, column: str | None) -> list[str]:
        """List the items that share this item's supplier or budget group; blanks form one group."""
        if column is None:
            return [item]
        edited = column in self.entries.edits or column in self.entries.edits_for_all
        table = self.table if edited else self.base
        if column not in table:
            return self.names.to_list()
        groups = table[column]
        own = groups.iloc[self.positions(item)[0]]
        return self.names[groups.isna() if pd.isna(own) else groups == own].to_list()

    @lazy
    def labels(self) -> Labels:
        """The labels for a table of all items. The items' own unit wins, if they all share it."""
        if "unit" not in self.base or self.base["unit"].isna().all():
            return self.own_labels
        units = self.base["unit"].fillna(self.own_labels.unit).unique()
        return Labels(str(units[0]) if len(units) == 1 else "", self.own_labels.currency)

    def labels_for(self, item: str) -> Labels:
        """Return the labels for one item, which may have a unit of its own."""
        unit = self.base["unit"].iloc[self.positions(item)[0]] if "unit" in self.base else None
        return self.own_labels if pd.isna(unit) else Labels(str(unit), self.own_labels.currency)

    def token_for(self, items: Names) -> Hashable:
        """Return a key that changes with `rows(items)`, and not with other items' edits."""
        names, entries = _listed(items), self.entries
        own = [
            (column, item, values[item])
            for column, values in entries.edits.items()
            for item in names
            if item in values
        ]
        shared = (tuple(entries.edits_for_all.items()), tuple(entries.percentages.items()))
        return (self.base_token, tuple(names), tuple(own), shared)

    # Completing the data: these stay when edits are reset

    def set_for_all(self, column: str, value: Value) -> None:
        """Give a value to every item that has none of its own; None takes it back."""
        if (value := _plain(value)) is None:
            self.entries.for_all.pop(column, None)
        else:
            self.entries.for_all[column] = value
        self._data_changed()

    def set_values(self, column: str, values: Mapping[str, Value]) -> None:
        """Type values over the file's, by item, as the Data page's grid does."""
        plain = {item: _plain(value) for item, value in values.items()}
        typed = self.entries.typed
        if column == precedence.HOLDING_RATE:
            for item in precedence.outranking_costs(self.base, plain):
                typed.setdefault(precedence.HOLDING_COST, {})[item] = None
        typed.setdefault(column, {}).update(plain)
        self._data_changed()

    def use_for_all(self, column: str) -> None:
        """Blank the files' values, so that the value for all items holds where none was typed."""
        items = self.own_from_files(column)
        for name in precedence.own_columns(self.stated, column):
            if blanked := items.intersection(self.names[self.stated[name].notna()]).to_list():
                self.set_values(name, dict.fromkeys(blanked))

    def reset_values(self, column: str | None = None) -> None:
        """Go back to the file's values, in one column or in all."""
        for name in [column] if column else list(self.entries.typed):
            self.entries.typed.pop(name, None)
            self.entries.comments.pop(name, None)
        self._data_changed()

    # Edits: trials, which are marked and can be reset

    def set_edit(self, column: str, value: Value, items: Names | None = None) -> None:
        """Try a value (None: a blank) for some items; with no `items`, for every item."""
        if items is None:
            self.reset_edits(column)
            self.entries.edits_for_all[column] = _plain(value)
        else:
            edits = dict.fromkeys(_listed(items), _plain(value))
            self.entries.edits.setdefault(column, {}).update(edits)
        self._edits_changed()

    def set_percentage(self, column: str, percent: float) -> None:
        """Try a column `percent` higher for every item that has no edit of its own there."""
        if percent:
            self.entries.percentages[column] = float(percent)
        else:
            self.entries.percentages.pop(column, None)
        self._edits_changed()

    def reset_edits(self, column: str | None = None, items: Names | None = None) -> None:
        """Undo edits in one column or all: these items' own, or with no `items` every kind."""
        entries = self.entries
        names = None if items is None else _listed(items)
        for name in [column] if column else self.edited_columns():
            if names is None:
                for kind in (entries.edits, entries.edits_for_all, entries.percentages):
                    kind.pop(name, None)
            elif name in entries.edits:
                for item in names:
                    entries.edits[name].pop(item, None)
                if not entries.edits[name]:
                    del entries.edits[name]
        self._edits_changed()

    def percentage(self, column: str) -> float:
        return self.entries.percentages.get(column, 0.0)

    def edited_columns(self, item: str | None = None) -> list[str]:
        """List the columns in which an edit of any kind reaches this item, or any item."""
        entries = self.entries
        own = [name for name, values in entries.edits.items() if item is None or item in values]
        return list(dict.fromkeys([*entries.edits_for_all, *entries.percentages, *own]))

    @lazy
    def _rows_of(self) -> dict[str, list[int]]:
        rows: dict[str, list[int]] = {}
        for row, item in enumerate(self.names.to_list()):
            rows.setdefault(item, []).append(row)
        return rows

    def _data_changed(self) -> None:
        for name in ("stated", "base", "labels"):
            self.__dict__.pop(name, None)
        self.base_token: Hashable = next(_tokens)
        self._edits_changed()

    def _edits_changed(self) -> None:
        self.__dict__.pop("table", None)
        self.token: Hashable = next(_tokens)


def _listed(items: Names) -> list[str]:
    return [items] if isinstance(items, str) else list(dict.fromkeys(items))


def _plain(value: Value) -> Value:
    """Keep numpy's scalars and NaN out of the workspace, which is saved as JSON."""
    if isinstance(value, str):
        return str(value) or None
    return None if value is None or pd.isna(value) else float(value)
