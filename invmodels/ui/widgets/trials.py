"""Outside the model pages: which of their edits count here, and which are still trials."""

from collections.abc import Callable, Collection

import streamlit as st

from invmodels.core.columns import COLUMNS
from invmodels.ui.widgets import text
from invmodels.workspace.dataset import Dataset


def show_kept(data: Dataset, inputs: Collection[str], lead: str, key: str) -> None:
    if kept := [name for name in data.edited_columns() if name in inputs]:
        with st.container(horizontal=True, vertical_alignment="center"):
            st.markdown(f":blue-badge[Edited] {lead}: {_listed(kept)}.", width="content")
            reset_button("Reset them", key, data.reset_edits, kept)


def show_trials(data: Dataset, inputs: Collection[str], lead: str) -> bool:
    """Name the trials of these inputs, if there are any, and offer to keep them or drop them."""
    if tried := [name for name in data.entries.trials if name in inputs]:
        with st.container(horizontal=True, vertical_alignment="center"):
            st.markdown(f":orange-badge[Trial] {lead}: {_listed(tried)}.", width="content")
            st.button("Keep", "keep_all_trials", on_click=data.keep_trials, args=(tried,))
            reset_button("Reset the trials", "reset_all_trials", data.reset_trial, tried)
    return bool(tried)


def reset_button(label: str, key: str, reset: Callable[[str], None], columns: list[str]) -> None:
    def reset_each() -> None:
        for name in columns:
            reset(name)

    st.button(label, key, on_click=reset_each, type="tertiary", icon=":material/undo:")


def _listed(columns: list[str]) -> str:
    return text.markdown(", ".join(COLUMNS[name].label.lower() for name in columns))
