"""What one browser session holds. Nothing here is shared between workspaces."""

from collections import OrderedDict
from collections.abc import Callable, Collection, Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext
from contextvars import ContextVar
from typing import Any, TypeVar

import streamlit as st

from invmodels.workspace.dataset import Dataset
from invmodels.workspace.datasets import dataset_of
from invmodels.workspace.workspace import Workspace

T = TypeVar("T")
Memo = OrderedDict[str, list[tuple[object, Any]]]  # for each slot, keys with their answers

WORKSPACE = "workspace"
PAGE = "current_page"
KEEPING = "keeping"
VERSIONS = "widget_versions"
_MEMO = "memo"
_BOUND_ON = "bound_on"
_MOST_SLOTS = 64
# Slow answers that hold nothing of the tab that worked them out.
_LASTING_SLOTS = (
    "own data: files",
    "own data: corrections",
    "own data: demand",
    "plan: forecasts",
    "plan: history edits",
    "plan: replays",
    "plan: backtest",
)

_lent: ContextVar[tuple[Workspace, Memo] | None] = ContextVar("lent session", default=None)


def workspace() -> Workspace:
    """Return this session's workspace."""
    if lent := _lent.get():
        return lent[0]
    if WORKSPACE not in st.session_state:
        st.session_state[WORKSPACE] = Workspace()
    return st.session_state[WORKSPACE]


def replace_workspace(opened: Workspace, worked_out: Memo | None = None) -> None:
    """Replace the workspace, and forget every widget and memo that belonged to the old one.

    `worked_out` is the memo of an earlier tab on this workspace: a reload need not plan again.
    """
    for key in set(st.session_state) - {PAGE, KEEPING, VERSIONS}:
        del st.session_state[key]
    st.session_state[WORKSPACE] = opened
    if worked_out:
        memo().update({slot: list(worked_out.get(slot, ())) for slot in _LASTING_SLOTS})


def memo() -> Memo:
    lent = _lent.get()
    return lent[1] if lent else st.session_state.setdefault(_MEMO, OrderedDict())


def lend() -> Callable[[], AbstractContextManager[None]]:
    """Return a context in which a download's thread can read this session's work."""
    space, slots = workspace(), memo()

    @contextmanager
    def session() -> Iterator[None]:
        # A copy, since the page may be running too.
        known = OrderedDict((slot, list(answers)) for slot, answers in list(slots.items()))
        token = _lent.set((space, known))
        try:
            yield
        finally:
            _lent.reset(token)

    return session


def dataset(sample: str) -> Dataset:
    """Return the planner's data or, while there is none, the named sample."""
    return dataset_of(workspace(), sample, remember)


def remember(
    slot: str, key: object, compute: Callable[[], T], *, keep: int = 1, progress: str | None = None
) -> T:
    """Return `compute()`, worked out again only when `key` changes.

    Keys are compared with ==, so build them from a dataset's tokens and plain values, never from
    tables. A slot holds its last `keep` answers, and the least used slots are dropped. `progress`
    is shown beside a spinner if the work takes more than half a second.
    """
    slots = memo()
    answers = slots.setdefault(slot, [])
    slots.move_to_end(slot)
    while len(slots) > _MOST_SLOTS:
        slots.popitem(last=False)
    for at, (known, answer) in enumerate(answers):
        if known == key:
            answers.insert(0, answers.pop(at))
            return answer
    with st.spinner(progress, show_time=True) if progress and not _lent.get() else nullcontext():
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

        basis = st.radio("Demand", BASES, **setting("demand_basis", "forecast", BASES))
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
