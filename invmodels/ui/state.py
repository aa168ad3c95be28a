"""What one browser session holds. Nothing here is shared between users."""

import itertools
from collections import OrderedDict
from collections.abc import Callable, Collection, Hashable
from contextlib import nullcontext
from dataclasses import astuple
from typing import Any, TypeVar

import streamlit as st

from invmodels.core.wording import Labels
from invmodels.samples import SAMPLES
from invmodels.workspace.item_values import Dataset
from invmodels.workspace.join_files import JoinedFiles, join_files, with_demand
from invmodels.workspace.workspace import Entries, Workspace

__all__ = [
    "Dataset",
    "Workspace",
    "bound",
    "dataset",
    "labels_setting",
    "open_workspace",
    "remember",
    "setting",
    "workspace",
]

T = TypeVar("T")

WORKSPACE = "workspace"
PAGE = "current_page"
_MEMO = "memo"
_BOUND_ON = "bound_on"
_MOST_SLOTS = 64

_tokens = itertools.count()


def workspace() -> Workspace:
    """Return this session's workspace."""
    if WORKSPACE not in st.session_state:
        st.session_state[WORKSPACE] = Workspace()
    return st.session_state[WORKSPACE]


def open_workspace(opened: Workspace) -> None:
    """Replace the workspace, and forget every widget and memo that belonged to the old one."""
    for key in set(st.session_state) - {PAGE}:
        del st.session_state[key]
    st.session_state[WORKSPACE] = opened


def dataset(sample: str) -> Dataset:
    """Return the planner's data or, while there is none, the named sample.

    A sample picked on the Data page comes before both. The same object comes back until the
    files or the demand settings change.
    """
    space = workspace()
    if space.has_data and space.sample not in SAMPLES:
        shown, entries, labels = None, space.entries, space.labels
        tables = (space.history, space.items, space.usage)
    else:
        shown = SAMPLES.get(space.sample or sample, SAMPLES[sample])
        sample = shown.name
        entries = space.sample_entries.setdefault(sample, Entries())
        labels = Labels(*space.settings.get(labels_setting(sample), astuple(shown.labels)))
        tables = remember(f"sample {sample}", None, lambda: (shown.history(), shown.items(), None))
    slot = "own data" if shown is None else f"{sample} data"

    def join() -> tuple[JoinedFiles, Hashable]:
        return join_files(*tables), ("history", next(_tokens))

    joined, token = remember(f"{slot}: files", [_Same(table) for table in tables], join)
    by_forecast = space.settings.get("demand_basis") == "forecast"
    methods = dict(space.settings.get("forecast_methods", {})) if by_forecast else None
    catalogue = remember(
        f"{slot}: demand",
        (token, methods),
        lambda: with_demand(joined, methods),
        progress="Forecasting demand…" if by_forecast else None,
    )
    distributions = dict(space.settings.get("distributions", {}))
    return remember(
        slot,
        (_Same(catalogue), _Same(entries), distributions, labels),
        lambda: Dataset(catalogue, token, entries, distributions, labels, shown),
    )


def labels_setting(sample: str) -> str:
    """Name the setting that holds the planner's own labels for a sample."""
    return f"labels_of_{sample}"


def remember(
    slot: str, key: object, compute: Callable[[], T], *, keep: int = 1, progress: str | None = None
) -> T:
    """Return `compute()`, worked out again only when `key` changes.

    Keys are compared with ==, so build them from a dataset's tokens and plain values, never from
    tables. A slot holds its last `keep` answers, and the least used slots are dropped. `progress`
    is shown beside a spinner if the work takes more than half a second.
    """
    memo: OrderedDict[str, list[tuple[object, T]]] = st.session_state.setdefault(
        _MEMO, OrderedDict()
    )
    answers = memo.setdefault(slot, [])
    memo.move_to_end(slot)
    while len(memo) > _MOST_SLOTS:
        memo.popitem(last=False)
    for at, (known, answer) in enumerate(answers):
        if known == key:
            answers.insert(0, answers.pop(at))
            return answer
    with st.spinner(progress) if progress else nullcontext():
        answer = compute()
    answers[:] = [(key, answer), *answers[: keep - 1]]
    return answer


def bound(key: str, value: Any, store: Callable[[Any], None]) -> dict[str, Any]:
    """Return widget arguments that make it show `value`, and pass a new one to `store`.

    The workspace stays the only record, so the widget is right after a reset, a change of page
    or the opening of a saved workspace. Give the widget no default of its own:

        st.slider("Lead time", 0.0, 90.0, **bound("lead", days, set_days))
    """
    session = st.session_state
    pages = session.setdefault(_BOUND_ON, {})
    # Sending an unchanged value would interrupt typing. But on another page the same key is a
    # new widget, which has to be told.
    if key not in session or session[key] != value or pages.get(key) != session.get(PAGE):
        session[key] = value
    if len(pages) > 1000:
        pages.clear()
    pages[key] = session.get(PAGE)
    return {"key": key, "on_change": lambda: store(st.session_state[key])}


def setting(name: str, default: Any, options: Collection[Any] | None = None) -> dict[str, Any]:
    """Return widget arguments that tie it to `workspace().settings[name]`, with `name` as its key.

    A stored value that is not among `options` gives way to the default:

        basis = st.radio("Demand", BASES, **setting("demand_basis", "history", BASES))
    """
    settings = workspace().settings
    value = settings.get(name, default)
    if isinstance(default, tuple):  # a range slider's pair comes back from JSON as a list
        value = tuple(value)
    if options is not None:
        if isinstance(default, list):
            value = [choice for choice in value if choice in options]
        elif value not in options:
            value = default
    return bound(name, value, lambda chosen: settings.__setitem__(name, chosen))


class _Same:
    """Part of a key that is equal only for the very same object."""

    def __init__(self, target: object) -> None:
        self.target = target

    def __eq__(self, other: object) -> bool:
        return isinstance(other, _Same) and other.target is self.target
