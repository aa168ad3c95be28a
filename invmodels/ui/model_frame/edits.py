"""The edits in force, in words, with the buttons that keep them or reset them."""

import pandas as pd
import streamlit as st

from invmodels.core.errors import name_some
from invmodels.models import Model
from invmodels.ui import state
from invmodels.ui.model_frame.input_view import InputView
from invmodels.ui.model_frame.scope import ItemScope
from invmodels.ui.scenarios.tab import TAB as SCENARIOS
from invmodels.ui.widgets import text
from invmodels.ui.widgets.trials import reset_button
from invmodels.workspace.edits.precedence import with_edits
from invmodels.workspace.edits.trials import Edits, kept_edit, kept_edits, no_edit
from invmodels.workspace.workspace import Edit


def edits_line(view: InputView) -> None:
    """List what is being tried and what was kept, so that neither is taken for the data."""
    data, scope = view.data, ItemScope(view)
    kept, tried = _of_model(view, kept_edits(data.entries)), _of_model(view, data.entries.trials)
    if parts := _in_words(view, tried, kept):
        own = [name for name in tried if scope.is_tried(name)]
        with st.container(horizontal=True, vertical_alignment="center", key="policy_edits"):
            st.markdown(f":orange-badge[Trial] {text.markdown('; '.join(parts))}")
            st.button(
                "Keep",
                "keep_trials",
                help="Until you keep it, a trial reaches no plan, purchase order or ERP file.",
                on_click=data.keep_trials,
                args=(tried,),
            )
            st.button(
                "Save as a scenario",
                "open_scenarios",
                help="Name these trials, to compare them with others.",
                on_click=_open_scenarios,
                args=(view,),
            )
            if own and len(parts) > len(own):
                reset_button("Reset this item", "reset_item", scope.untry, own)
            reset_button("Reset all trials", "reset_all", data.reset_trial, list(tried))
    if parts := _in_words(view, kept, {}):
        with st.container(horizontal=True, vertical_alignment="center", key="kept_edits"):
            st.markdown(f":blue-badge[Kept] {text.markdown('; '.join(parts))}")
            reset_button("Reset kept edits", "reset_kept", data.reset_edits, list(kept))


def trial_warning(view: InputView) -> list[str]:
    """Tell a report's reader that its figures rest on edits that nobody has kept."""
    kept, tried = _of_model(view, kept_edits(view.data.entries)), view.data.entries.trials
    parts = text.markdown("; ".join(_in_words(view, _of_model(view, tried), kept)))
    return [f"These figures rest on a trial, which is not in the plan: {parts}."] if parts else []


def _open_scenarios(view: InputView) -> None:
    tabs = "model" if isinstance(view.model, Model) else view.model.module
    state.workspace().settings[f"{tabs}_tab"] = SCENARIOS


def export_notes(view: InputView, *about_model: str) -> list[str]:
    """Say what an export rests on: the data, the model and the edits."""
    data, model = view.data, view.model
    sample = [f"Sample data: {data.sample.title} ({data.sample.credit})."] if data.sample else []
    named = f"Model: {model.title}. {model.summary}"
    return [*sample, named, *about_model, *data.notes, *edit_notes(view)]


@text.plainly()
def edit_notes(view: InputView) -> list[str]:
    """Describe every edit, for an export."""
    entries, notes = view.data.entries, []
    for name, edit in _of_model(view, view.data.edits).items():
        lead = "Edited, as a trial that is not kept" if name in entries.trials else "Edited"
        notes += [f"{lead}: {change}." for change in _for_all(view, name, edit, no_edit())]
        if items := list(edit["by_item"]):
            notes.append(f"{lead}: `{name}` of {name_some(items, 50)}.")
        elif edit == no_edit() != kept_edit(entries, name):
            notes.append(f"{lead}: `{name}` is back at the data's own values.")
    return notes


def _of_model(view: InputView, edits: Edits) -> Edits:
    # Groups are no trial: resetting them with the sliders would leave their budgets meaningless.
    inputs = set(view.model.inputs) - {view.model.group_column, view.model.shared_column}
    return {name: edit for name, edit in edits.items() if name in inputs}


def _in_words(view: InputView, edits: Edits, earlier: Edits) -> list[str]:
    """Say how some edits differ from earlier ones: for this item, for all, and for others."""
    own, for_all, others = [], [], set[str]()
    for name, edit in edits.items():
        before = earlier.get(name) or no_edit()
        items = {item for item, _ in edit["by_item"].items() ^ before["by_item"].items()}
        if view.item in items:
            own.append(_own_change(view, name, edit, before))
            items -= set(view.members if ItemScope(view).is_shared(name) else [view.item])
        for_all += _for_all(view, name, edit, before)
        others |= items
    return own + for_all + ([text.count_of(len(others), "other item")] if others else [])


def _own_change(view: InputView, name: str, edit: Edit, before: Edit) -> str:
    def written(edit: Edit) -> str | None:
        if view.item in edit["by_item"]:
            value = edit["by_item"][view.item]
        elif edit == no_edit():
            value = ItemScope(view).unedited(name)
        else:
            value = with_edits(view.base_inputs, {name: edit}).iloc[view.row].get(name)
        return None if pd.isna(value) else text.value_of(name, value, view.labels)

    label, new, old = view.labels.label(name).lower(), written(edit), written(before)
    return f"{label} {new or 'off'}" + (f" (was {old})" if new and old else "")


def _for_all(view: InputView, name: str, edit: Edit, before: Edit) -> list[str]:
    changes = []
    if (value := edit.get("for_all", ...)) != before.get("for_all", ...):
        if value is ...:
            changes.append("as in the data")
        else:
            changes.append("off" if value is None else text.value_of(name, value, view.data.labels))
    if edit["percent"] != before["percent"]:
        changes.append(f"{text.figure(edit['percent'], '+,g')}%")
    return [f"{view.labels.label(name).lower()} {change} for all items" for change in changes]
