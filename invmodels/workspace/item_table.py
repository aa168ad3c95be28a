"""The item table before and after the planner's edits, kept ready for a slider's sake."""

import itertools
from collections.abc import Callable, Hashable, Iterable, Mapping
from copy import copy
from functools import partial
from typing import Any, Self, TypeVar

import numpy as np
import pandas as pd

from invmodels.core.arrays import Ints
from invmodels.core.item_keys import labels_of
from invmodels.core.lazy import lazy
from invmodels.core.suppliers import one_spelling
from invmodels.core.wording import Labels
from invmodels.supply.lead_times import ItemLeadTimes, LearntLeadTimes
from invmodels.workspace import supplier_terms
from invmodels.workspace.edits import precedence, scenarios, trials
from invmodels.workspace.edits.trials import Edits, copy_from, kept_edit, no_edit
from invmodels.workspace.workspace import ByItem, Edit, Entries, Value

T = TypeVar("T")
Names = str | Iterable[str]  # one item, or several

_tokens = itertools.count()


class ItemTable:
    """Every item, with what was typed laid over it as precedence.py says.

    An item is named by its row's label, as in `names`. Tables have the key's columns, and canonical
    names and units; their index is the row's position in `base`.
    A column that no item has is absent, and one with a bad cell holds that cell's text.
    Pass them to a model without `history=`: their demand is already filled in.

    The edits are those that were kept. Only `with_trials` has trials, and only there are they made.
    """

    def __init__(
        self,
        as_read: pd.DataFrame,
        entries: Entries,
        distributions: Mapping[str, str],
        labels: Labels,
        offers: pd.DataFrame,
        lead_times: LearntLeadTimes | None,
    ) -> None:
        self.offers = offers
        self.lead_times = lead_times
        self.as_read = as_read
        self.entries = entries
        self.names = labels_of(as_read)
        self._distributions: dict[str, Value] = dict(distributions)
        self.own_labels = labels  # as typed, whatever units the items have
        self._shows_trials = False
        self._kept: Self | None = None
        # What has been worked out, by what outdates it. `with_trials` shares these.
        self._of_data: dict[str, Any] = {}
        self._of_kept: dict[str, Any] = {}
        self._of_trials: dict[str, Any] = {}

    @lazy
    def with_trials(self) -> Self:
        """The same data, as the model pages show it and edit it."""
        twin = copy(self)
        twin._shows_trials, twin._kept = True, self.without_trials
        return twin

    @property
    def without_trials(self) -> Self:
        """The same data, as the plan takes it."""
        return self._kept or self

    # Reading

    @property
    def base_token(self) -> Hashable:
        return _once(self._of_data, "token", _tokens.__next__)

    @property
    def token(self) -> Hashable:
        return _once(self._of_edits, "token", _tokens.__next__)

    @property
    def edits(self) -> Edits:
        return trials.kept_edits(self.entries) | (self.entries.trials if self._shows_trials else {})

    @property
    def base(self) -> pd.DataFrame:
        """Every item before edits: files, typed values, values for all items, and receipts."""
        table, found = self.before_receipts, self.learnt
        if found is None:
            return table
        learn = partial(supplier_terms.with_learnt, table, found, self.names, self.entries)
        return _once(self._of_data, "base", learn)

    @property
    def learnt(self) -> ItemLeadTimes | None:
        """What the receipts show for each item, if there are any."""
        if self.lead_times is None or self.as_read.empty:
            return None
        given = self.before_receipts, self.lead_times, self.names, self.entries
        return _once(self._of_data, "learnt", lambda: supplier_terms.learnt_for(*given))

    @property
    def before_receipts(self) -> pd.DataFrame:
        fill = partial(precedence.with_values_for_all, self.stated, self.entries)
        return _once(self._of_data, "filled", fill)

    @property
    def stated(self) -> pd.DataFrame:
        """What each item has of its own, before the values for all items fill its blanks."""
        layers: list[ByItem] = [{"distribution": self._distributions}, self.entries.typed]
        given = self.as_read, self.offers, self.names, self.entries
        return _once(
            self._of_data,
            "stated",
            lambda: precedence.own_values(supplier_terms.on_chosen_terms(*given), *layers),
        )

    @property
    def table(self) -> pd.DataFrame:
        """Every item after edits. A slider's path should use `rows` instead."""
        return _once(self._of_edits, "table", lambda: precedence.with_edits(self.base, self.edits))

    def base_rows(self, items: Names) -> pd.DataFrame:
        """Return some items before edits, at a cost that does not grow with the catalogue."""
        return self.base.take(self.positions(items))

    def rows(self, items: Names) -> pd.DataFrame:
        """Return some items after edits, at a cost that does not grow with the catalogue."""
        return precedence.with_edits(self.base_rows(items), self.edits)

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
        table = self.table if column in self.edits else self.base
        if column not in table:
            return self.names.to_list()
        groups = one_spelling(table[column]) if column in ("supplier", "line") else table[column]
        own = groups.iloc[self.positions(item)[0]]
        return self.names[groups.isna() if pd.isna(own) else groups == own].to_list()

    @property
    def labels(self) -> Labels:
        """The labels for a table of all items. The items' own unit wins, if they all share it."""
        return _once(self._of_data, "labels", self._shared_labels)

    def _shared_labels(self) -> Labels:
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
        names, reaching = _listed(items), []
        for column, edit in self.edits.items():
            own = tuple((item, edit["by_item"][item]) for item in names if item in edit["by_item"])
            if own or _reaches_all(edit):
                reaching.append((column, own, edit["percent"], edit.get("for_all", ...)))
        return (self.base_token, tuple(names), tuple(reaching))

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

    # Edits, which are marked and can be reset

    def set_edit(self, column: str, value: Value, items: Names | None = None) -> None:
        """Give a value (None: a blank) to some items; with no `items`, to every item."""
        source = no_edit()
        if items is None:
            source["for_all"] = _plain(value)
        else:
            source["by_item"] = dict.fromkeys(_listed(items), _plain(value))
        self._edit(column, copy_from(source, _or_all(items)), trial=self._shows_trials)

    def set_percentage(self, column: str, percent: float) -> None:
        """Make a column `percent` higher for every item that has no edit of its own there."""
        self._edit(
            column, lambda edit: edit.update({"percent": float(percent)}), trial=self._shows_trials
        )

    def try_unedited(self, column: str, items: Names | None = None) -> None:
        """Try a column without these items' own edits, or with no `items` without any."""
        self._edit(column, copy_from(no_edit(), _or_all(items)), trial=True)

    def reset_trial(self, column: str, items: Names | None = None) -> None:
        """Go back to what was kept: for these items' own edits, or with no `items` every kind."""
        self._edit(column, copy_from(kept_edit(self.entries, column), _or_all(items)), trial=True)

    def keep_trials(self, columns: Iterable[str]) -> None:
        for column in list(columns):
            trials.keep(self.entries, column)
        self._edits_changed()

    def keep_own_trial(self, column: str, items: Names) -> None:
        """Keep these items' own edits in a column that is on trial."""
        self._edit(column, copy_from(self.entries.trials[column], _listed(items)), trial=False)

    def keep_shared_trial(self, column: str) -> None:
        """Keep what a column's trial does to all items, and no item's own edit."""
        shared = self.entries.trials[column].copy()
        self._edit(
            column,
            lambda edit: copy_from({**shared, "by_item": edit["by_item"]}, None)(edit),
            trial=False,
        )

    def reset_edits(self, column: str | None = None, items: Names | None = None) -> None:
        """Drop edits, kept or not, in one column or all: these items' own, or every kind."""
        for name in [column] if column else list(self.with_trials.edits):
            self._edit(name, copy_from(no_edit(), _or_all(items)), trial=False)

    def save_scenario(
        self, name: str, columns: Iterable[str], settings: Mapping[str, Any] | None = None
    ) -> str:
        """Set these columns' trials aside under a name, and return the name as it is kept."""
        name = scenarios.save(self.entries, name, columns, settings)
        self._of_trials.clear()
        return name

    def try_scenario(self, name: str) -> None:
        scenarios.try_out(self.entries, name)
        self._of_trials.clear()

    def adopt_scenario(self, name: str, settings: dict[str, Any]) -> None:
        scenarios.adopt(self.entries, settings, name)
        self._edits_changed()

    def with_scenario(self, name: str, settings: Mapping[str, Any]) -> tuple[Self, dict[str, Any]]:
        """Return copies of the data and the settings, as adopting a scenario would leave them."""
        twin, chosen = copy(self), dict(settings)
        vars(twin).pop("with_trials", None)
        twin.entries, twin._shows_trials, twin._kept = self.entries.copy(), False, None
        twin._of_kept, twin._of_trials = {}, {}
        twin.adopt_scenario(name, chosen)
        return twin, chosen

    def edit_of(self, column: str) -> Edit:
        return self.edits.get(column) or no_edit()

    def percentage(self, column: str) -> float:
        return self.edit_of(column)["percent"]

    def edited_columns(self, item: str | None = None) -> list[str]:
        """List the columns in which an edit of any kind reaches this item, or any item."""
        return [
            column
            for column, edit in self.edits.items()
            if _reaches_all(edit) or (edit["by_item"] if item is None else item in edit["by_item"])
        ]

    def _edit(self, column: str, change: Callable[[Edit], object], *, trial: bool) -> None:
        if trial:
            trials.change_trial(self.entries, column, change)
            self._of_trials.clear()
        else:
            trials.change_kept(self.entries, column, change)
            self._edits_changed()

    @property
    def _of_edits(self) -> dict[str, Any]:
        return self._of_trials if self._shows_trials else self._of_kept

    @lazy
    def _rows_of(self) -> dict[str, list[int]]:
        rows: dict[str, list[int]] = {}
        for row, item in enumerate(self.names.to_list()):
            rows.setdefault(item, []).append(row)
        return rows

    def _data_changed(self) -> None:
        self._of_data.clear()
        self._edits_changed()

    def _edits_changed(self) -> None:
        self._of_kept.clear()
        self._of_trials.clear()


def _once(known: dict[str, Any], name: str, compute: Callable[[], T]) -> T:
    if (found := known.get(name)) is None:
        found = known[name] = compute()
    return found


def _reaches_all(edit: Edit) -> bool:
    return "for_all" in edit or bool(edit["percent"])


def _or_all(items: Names | None) -> list[str] | None:
    return None if items is None else _listed(items)


def _listed(items: Names) -> list[str]:
    return [items] if isinstance(items, str) else list(dict.fromkeys(items))


def _plain(value: Value) -> Value:
    """Keep numpy's scalars and NaN out of the workspace, which is saved as JSON."""
    if isinstance(value, str):
        return str(value) or None
    return None if value is None or pd.isna(value) else float(value)
