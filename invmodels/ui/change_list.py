"""The list of recent changes, at the top of every page, and the shortcut to its last entry."""

from collections.abc import Callable
from datetime import datetime

import streamlit as st

from invmodels.core.errors import InputError
from invmodels.ui import saving, state
from invmodels.ui.widgets import text
from invmodels.workspace.storage import changes
from invmodels.workspace.storage.change_labels import by_part
from invmodels.workspace.workspace import Change, Workspace

_ROWS_IN_VIEW = 7


def show_changes() -> None:
    # Opening it runs the page again, so it also lists what a slider's fragment has changed.
    menu = st.popover("Changes", icon=":material/history:", key="changes", on_change="rerun")
    if not menu.open:
        return
    space = state.workspace()
    with menu:
        if not space.changes:
            st.caption("Whatever you upload, type or accept is listed here, and can be undone.")
            return
        st.caption("Undoing a change also undoes those above it.")
        long = len(space.changes) > _ROWS_IN_VIEW
        with st.container(
            border=False, gap="xxsmall", height=340 if long else "content", width=460
        ):
            for change in reversed(space.changes):
                _row(change)


def undo_button(key: str, part: str) -> None:
    """Offer to undo the last change, if that changed this part of the workspace's record."""
    for last in changes.done(state.workspace())[-1:]:
        if part in by_part(last.patch)[0]:
            st.button(
                "Undo",
                key,
                help=text.note(last.label),
                on_click=_step,
                args=(changes.step_back, last),
                type="tertiary",
                icon=":material/undo:",
            )


def _row(change: Change) -> None:
    made, label = datetime.fromtimestamp(change.number / 1e9), text.note(change.label)
    verb, step = ("redo", changes.step_forward) if change.undone else ("undo", changes.step_back)
    with st.container(horizontal=True, wrap=False, vertical_alignment="center"):
        shown = f":gray[~~{label}~~]" if change.undone else label
        st.markdown(f"{shown} :gray[· {made.day} {made:%b, %H:%M}]", width="stretch")
        st.button(
            verb.capitalize(),
            f"{verb}_change_{change.id}",
            on_click=_step,
            args=(step, change),
            type="tertiary",
            icon=f":material/{verb}:",
        )


def _step(step: Callable[[Workspace, int], None], change: Change) -> None:
    try:
        step(state.workspace(), change.number)
    except InputError as problem:
        saving.keeping().refuse(str(problem))
