"""From a workspace to its history and items, with all that was typed applied."""

import itertools
from collections.abc import Callable
from typing import Protocol, TypeVar

from invmodels.samples import SAMPLES
from invmodels.workspace.item_values import Dataset
from invmodels.workspace.join_files import join_files, with_demand
from invmodels.workspace.workspace import Entries, Workspace

T = TypeVar("T")

_tokens = itertools.count()


class Memo(Protocol):
    """Returns `compute()`, or what it last returned for this slot and an equal key."""

    def __call__(
        self, slot: str, key: object, compute: Callable[[], T], *, progress: str | None = None
    ) -> T: ...


def no_memo(slot: str, key: object, compute: Callable[[], T], *, progress: str | None = None) -> T:
    return compute()


def dataset_of(space: Workspace, sample: str = "catalogue", remember: Memo = no_memo) -> Dataset:
    """Return the planner's data or, while there is none, the named sample.

    A sample picked on the Data page comes before both. With a memo, the same object comes back
    until the files or the demand settings change.
    """
    if space.has_data and space.sample not in SAMPLES:
        shown, slot, entries = None, "own data", space.entries
        tables = (space.history, space.items, space.usage)
    else:
        shown = SAMPLES.get(space.sample or sample, SAMPLES[sample])
        slot, entries = f"{shown.name} data", space.sample_entries.setdefault(shown.name, Entries())
        tables = remember(f"{slot}: sample", None, lambda: (shown.history(), shown.items(), None))

    joined, token = remember(
        f"{slot}: files",
        [_Same(table) for table in tables],
        lambda: (join_files(*tables), ("history", next(_tokens))),
    )
    by_forecast = space.settings.get("demand_basis") == "forecast"
    methods = dict(space.settings.get("forecast_methods", {})) if by_forecast else None
    files = remember(
        f"{slot}: demand",
        (token, methods),
        lambda: with_demand(joined, methods),
        progress="Forecasting demand…" if by_forecast else None,
    )
    distributions, labels = dict(space.settings.get("distributions", {})), space.labels_of(shown)
    return remember(
        slot,
        (_Same(files), _Same(entries), distributions, labels),
        lambda: Dataset(files, token, entries, distributions, labels, shown),
    )


class _Same:
    """Part of a key that is equal only for the very same object."""

    def __init__(self, target: object) -> None:
        self.target = target

    def __eq__(self, other: object) -> bool:
        return isinstance(other, _Same) and other.target is self.target
