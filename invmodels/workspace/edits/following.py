"""Keep what was typed with its item and location, when a new file changes the rows.

The workspace files each entry under the label of its row's key. While that key is a row, nothing
has to be done. When it ceases to be one, the entry follows if there is no doubt where to. Otherwise
its key is kept in `Entries.former_keys`, and the planner is asked.
"""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from copy import deepcopy
from dataclasses import dataclass
from typing import Any

import pandas as pd

from invmodels.core.columns import ITEM_COLUMNS
from invmodels.core.errors import name_some
from invmodels.core.item_keys import KEY, find_own_rows, keys_of, labels_of, same_code
from invmodels.core.stocking_points import LOCAL
from invmodels.workspace.edits.trials import drafts
from invmodels.workspace.workspace import BY_ITEM_SETTINGS, PERIOD_COSTS, Entries

Settings = dict[str, Any]
Keys = Mapping[str, list[str]]  # the code and the location, by label

# A lead time is true of each of an item's locations. A quantity is true of just one.
_QUANTITIES = {*LOCAL, "forecast", "demand", "open_order", "order_now", "excess_from", "source"}
FIELD_NAMES = {
    "forecast": "the forecast",
    "factor": "the forecast factor",
    "demand": "past demand",
    "days_out_of_stock": "days out of stock",
    "event": "an event",
    "open_order": "an open order",
    "order_now": "the order quantity",
    "excess_from": "a transfer of excess",
    "forecast_methods": "the forecast method",
    "distributions": "the distribution",
    PERIOD_COSTS: "costs by period",
    **{name: column.label.lower() for name, column in ITEM_COLUMNS.items()},
    "policy_model": "the adopted model",
}


@dataclass(frozen=True)
class Unplaced:
    """What was typed for a row that has gone, and the rows of the same item that there are now."""

    label: str
    fields: list[str]
    rows: list[str]

    @property
    def sentence(self) -> str:
        what = name_some([FIELD_NAMES[field] for field in self.fields], 4)
        return (
            f"What you typed for {self.label} ({what}) is not in use, because that item is now "
            f"planned as {name_some(self.rows, 4)}."
        )


def keys_by_label(rows: pd.DataFrame) -> dict[str, list[str]]:
    return dict(zip(labels_of(rows), keys_of(rows).to_numpy().tolist(), strict=True))


def follow(entries: Entries, settings: Settings, before: Keys, rows: pd.DataFrame) -> None:
    """Move the entries of the rows that were there `before`, and that are not among `rows`."""
    layers, now = _by_label(entries, settings), keys_by_label(rows)
    typed = {label for _, by_label in layers for label in by_label}
    # An entry whose key was never recorded has no location, so its label is its code.
    known = {**entries.former_keys, **before}
    lost = {label: known.get(label, [label, ""]) for label in sorted(typed - now.keys())}
    old, new = _table({**before, **lost}), _table(now)
    heirs = dict(zip(old.index, find_own_rows(new, old), strict=True)) if lost else {}
    rivals, successors = _of_same_code(old, lost), _of_same_code(new, lost)
    chosen = {}
    for label, (_, place) in lost.items():
        fresh = [row for row in successors[label] if row not in before]
        if heirs[label] >= 0 and new.index[heirs[label]] in fresh:
            chosen[label] = new.index[heirs[label]]
            _move(layers, label, [chosen[label]])
        elif fresh and not place:  # one row has become several
            _move([pair for pair in layers if pair[0] not in _QUANTITIES], label, fresh)
        elif fresh == successors[label] and len(fresh) == 1 and not now[fresh[0]][1]:
            agreed = [pair for pair in layers if _all_agree(*pair, rivals[label])]
            for rival in rivals[label]:
                _move(agreed, rival, fresh)
    for name in ("item", "plan_item"):
        if settings.get(name) in chosen:
            settings[name] = chosen[settings[name]]
    left = {label for _, by_label in layers for label in by_label}
    entries.former_keys = {label: key for label, key in lost.items() if label in left}
    _tidy(entries)


def unplaced(entries: Entries, settings: Mapping[str, Any], rows: pd.DataFrame) -> list[Unplaced]:
    """List what the planner has to place. An item that has gone altogether may yet come back."""
    if not entries.former_keys:
        return []
    layers, found = _by_label(entries, settings), []
    for label, choices in _of_same_code(_table(keys_by_label(rows)), entries.former_keys).items():
        fields = [field for field, by_label in layers if by_label.get(label, {}) != {}]
        if fields and choices and label not in choices:
            found.append(Unplaced(label, list(dict.fromkeys(fields)), choices))
    return found


def place(entries: Entries, settings: Settings, label: str, rows: Iterable[str]) -> None:
    """Give what was typed for a former row to these, over their own. With none, discard it."""
    layers = _by_label(entries, settings)
    _move(layers, label, list(rows), over_their_own=True)
    entries.former_keys.pop(label, None)
    _tidy(entries)


_ByLabel = list[tuple[str, dict[str, Any]]]


def _by_label(entries: Entries, settings: Mapping[str, Any]) -> _ByLabel:
    """List every dictionary that is kept by row, with the field that it is about."""
    return [
        *(pair for layer in _layers(entries) for pair in layer.items()),
        *((field, edit["by_item"]) for field, edit in drafts(entries)),
        ("policy_model", entries.adopted),
        *((name, settings[name]) for name in (*BY_ITEM_SETTINGS, PERIOD_COSTS) if name in settings),
    ]


def _layers(entries: Entries) -> list[dict[str, Any]]:
    return [
        *(entries.typed, entries.edits, entries.by_period),
        *(entries.comments, entries.typed_stock_count_of),
    ]


def _table(keys: Keys) -> pd.DataFrame:
    return pd.DataFrame(list(keys.values()), list(keys), KEY, dtype="str")


def _of_same_code(rows: pd.DataFrame, keys: Keys) -> dict[str, list[str]]:
    """Return for each of `keys` the labels of the `rows` that have its code."""
    code, wanted = same_code(rows, _table(keys))
    labels = defaultdict(list)
    for at, label in zip(code, rows.index, strict=True):
        labels[at].append(label)
    return {label: labels[at] for label, at in zip(keys, wanted, strict=True)}


def _all_agree(field: str, by_label: dict[str, Any], labels: list[str]) -> bool:
    if field in _QUANTITIES or not all(label in by_label for label in labels):
        return False
    return all(by_label[label] == by_label[labels[0]] for label in labels)


def _move(layers: _ByLabel, label: str, rows: list[str], *, over_their_own: bool = False) -> None:
    for _, by_label in layers:
        if label in by_label:
            value = by_label.pop(label)
            for row in rows:
                if isinstance(own := by_label.get(row), dict):  # by period
                    by_label[row] = own | value if over_their_own else value | own
                elif over_their_own or row not in by_label:
                    by_label[row] = deepcopy(value)


def _tidy(entries: Entries) -> None:
    for layer in _layers(entries):
        for field in [field for field, by_label in layer.items() if not by_label]:
            del layer[field]
