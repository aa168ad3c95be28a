"""The edits in force, in words, with the buttons that undo them."""

import pandas as pd
import streamlit as st

from invmodels.core.columns import COLUMNS
from invmodels.core.errors import name_some
from invmodels.ui.model_frame.input_view import InputView
from invmodels.ui.model_frame.scope import ItemScope
from invmodels.ui.widgets import text


def edits_line(view: InputView) -> None:
    """List what has been edited, so that a trial is never taken for the data."""
    entries, scope = view.data.entries, ItemScope(view)
    names = _edited(view)
    if not names:
        return
    own = [name for name in names if view.item in entries.edits.get(name, ())]
    others: set[str] = set()
    for name in names:
        with_it = view.members if name in own and scope.is_shared(name) else [view.item]
        others |= entries.edits.get(name, {}).keys() - with_it
    parts = [f"{COLUMNS[name].label.lower()} {_own_change(scope, name)}" for name in own]
    parts += _changes_for_all(view)
    if others:
        parts.append(text.count_of(len(others), "other item"))

    def reset_own() -> None:
        for name in own:
            scope.reset(name)

    def reset_all() -> None:
        for name in names:
            view.data.reset_edits(name)

    with st.container(horizontal=True, vertical_alignment="center", key="policy_edits"):
        st.markdown(f":orange-badge[Edited] {text.markdown('; '.join(parts))}")
        if own and len(parts) > len(own):
            st.button("Reset this item", "reset_item", on_click=reset_own, type="tertiary")
        st.button(
            "Reset all edits",
            "reset_all",
            on_click=reset_all,
            type="tertiary",
            icon=":material/undo:",
        )


def export_notes(view: InputView, *about_model: str) -> list[str]:
    """Say what an export rests on: the data, the model and the edits."""
    data, model = view.data, view.model
    sample = [f"Sample data: {data.sample.title} ({data.sample.credit})."] if data.sample else []
    named = f"Model: {model.title}. {model.summary}"
    return [*sample, named, *about_model, *data.notes, *edit_notes(view)]


@text.plainly()
def edit_notes(view: InputView) -> list[str]:
    """Describe every edit, for an export."""
    notes = [f"Edited: {change}." for change in _changes_for_all(view)]
    for name in _edited(view):
        if items := list(view.data.entries.edits.get(name, ())):
            notes.append(f"Edited: `{name}` of {name_some(items, 50)}.")
    return notes


def _edited(view: InputView) -> list[str]:
    # Groups are no trial: undoing them with the sliders would leave their budgets meaningless.
    inputs = set(view.model.inputs) - {view.model.group_column}
    return [name for name in view.data.edited_columns() if name in inputs]


def _own_change(scope: ItemScope, name: str) -> str:
    value, old = scope.value(name), scope.unedited(name)
    if value is None:
        return "off"
    new = text.value_of(name, value, scope.view.labels)
    return new if old is None else f"{new} (was {text.value_of(name, old, scope.view.labels)})"


def _changes_for_all(view: InputView) -> list[str]:
    entries, changes = view.data.entries, []
    for name in _edited(view):
        label = COLUMNS[name].label.lower()
        if name in entries.edits_for_all:
            value = entries.edits_for_all[name]
            shown = "off" if pd.isna(value) else text.value_of(name, value, view.data.labels)
            changes.append(f"{label} {shown} for all items")
        if percent := entries.percentages.get(name):
            changes.append(f"{label} {text.figure(percent, '+,g')}% for all items")
    return changes
