"""Widgets whose value something else also changes, as a slider does its box's.

The browser sends every widget's value with each change. If it does so before a new value from the
server has reached it, the old one comes back and passes for the planner's choice, undoing an edit.
So such a widget is never given a new value: it is replaced by a new version of itself, and
whatever comes from an older version is ignored.
"""

from collections.abc import Callable
from typing import Any

import streamlit as st

from invmodels.ui import state

_HELD = "model_widget_versions"


def tied(key: str, value: Any, store: Callable[[Any], None]) -> dict[str, Any]:
    """Do as `state.bound` does. After the first version, the key has a number added."""
    version, guarded = _version(key, value, store)
    return state.bound(f"{key}__{version}" if version else key, value, guarded)


def tied_box(key: str, value: str, store: Callable[[str], None]) -> dict[str, Any]:
    """Do the same for a text box, which can keep its key: its longest length tells it apart."""
    version, guarded = _version(key, value, store)
    return state.bound(key, value, guarded) | {"max_chars": 100 + version}


def _version(key: str, value: Any, store: Callable[[Any], None]) -> tuple[int, Callable[..., None]]:
    page = st.session_state.get(state.PAGE)
    if st.session_state.get(_HELD, ("",))[0] != page:
        st.session_state[_HELD] = (page, {})
    held: dict[str, tuple[int, Any]] = st.session_state[_HELD][1]
    version, shown = held.get(key, (0, value))
    version += shown != value
    held[key] = (version, value)

    def guarded(chosen: Any) -> None:
        if held[key][0] == version:
            held[key] = (version, chosen)
            store(chosen)

    return version, guarded
