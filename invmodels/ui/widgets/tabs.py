"""The one way to draw tabs. Only the open tab's work is done."""

from collections.abc import Callable, Mapping
from typing import Any

import streamlit as st

from invmodels.ui import state
from invmodels.workspace.workspace import VIEW_SETTINGS


def show_tabs(key: str, tabs: Mapping[str, Callable[..., object]], *arguments: Any) -> None:
    """Draw a tab for each title, and call the open one's function with `arguments`.

    The workspace saves the open tab if `key` is in VIEW_SETTINGS. Otherwise each visit opens on
    the first.
    """
    titles = list(tabs)
    widget: dict[str, Any] = {"key": key, "on_change": "rerun"}
    if key in VIEW_SETTINGS:
        # With other titles the tabs are a new widget, which has to be told the open one.
        state.remember(f"titles of {key}", titles, lambda: st.session_state.pop(key, None))
        widget = state.setting(key, titles[0], titles)
    for place, show in zip(st.tabs(titles, **widget), tabs.values(), strict=True):
        if place.open:
            with place:
                show(*arguments)


def open_tab(key: str, title: str) -> None:
    """Choose the tab that is open when these tabs are next drawn."""
    (state.workspace().settings if key in VIEW_SETTINGS else st.session_state)[key] = title
