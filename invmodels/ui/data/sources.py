"""Upload files, pick a sample, or open a saved workspace."""

import streamlit as st

from invmodels.core.errors import InputError
from invmodels.samples import SAMPLES
from invmodels.ui import saving, state
from invmodels.ui.data.file_cards import file_card, uploader
from invmodels.ui.data.uploads import DEMAND, ITEMS, SIDE_KINDS, Kind
from invmodels.ui.widgets import text
from invmodels.ui.workspace_menu import save_button
from invmodels.workspace.storage.workspace_file import SUFFIX, load_workspace
from invmodels.workspace.workspace import Workspace

_MORE = SIDE_KINDS.values()


def show_files() -> None:
    space = state.workspace()
    if opened := st.session_state.pop("workspace_opened", None):
        st.toast(text.markdown(f"Opened {opened}"), icon=":material/check:")
    # A file that is in use is asked for each month, so it stands in the open.
    in_use = [kind for kind in _MORE if kind.table in space.sources]
    _cards([DEMAND, ITEMS, *in_use])
    if more := [kind for kind in _MORE if kind not in in_use]:
        with st.expander("More files: open orders, receipts, recipes and others", type="compact"):
            _cards(more)


def show_other_ways() -> None:
    with st.container(gap="xxsmall"):
        with st.expander("Try a sample", type="compact"):
            _samples(state.workspace())
        with st.expander("Open a saved workspace", type="compact"):
            _saved()


def _cards(kinds: list[Kind]) -> None:
    with st.grid(2, min_column_width=320, border=True):
        for kind in kinds:
            with st.container(gap="xsmall"):
                file_card(kind)


def _samples(space: Workspace) -> None:
    st.caption("Every page then shows the sample. Your own data and edits are kept meanwhile.")
    with st.grid(3, min_column_width=280):
        for sample in (sample for sample in SAMPLES.values() if sample.for_every_page):
            chosen = sample.name == space.sample
            st.button(
                "Stop showing: " * chosen + text.markdown(sample.title),
                f"sample_{sample.name}",
                f"{'With' if sample.demand_file else 'No'} history · {sample.credit}",
                on_click=space.show_sample,
                args=(None if chosen else sample.name,),
                type="primary" if chosen else "secondary",
                width="stretch",
            )


def _saved() -> None:
    st.caption(
        f"A {SUFFIX} file made by “Save workspace” brings back your data, edits and settings."
    )
    uploader("workspace", "Saved workspace", _offer_workspace)
    if problem := st.session_state.pop("workspace_problem", None):
        st.error(text.note(problem), icon=":material/error:")
    if offered := st.session_state.get("workspace_offered"):
        st.warning(text.markdown(f"Opening {offered[0]} replaces the data and edits now loaded."))
        with st.container(horizontal=True):
            st.button("Open it", "open_workspace", on_click=_open, args=offered, type="primary")
            save_button("save_before_opening")
            st.button("Cancel", on_click=st.session_state.pop, args=("workspace_offered",))


def _offer_workspace(name: str, data: bytes) -> None:
    st.session_state.pop("workspace_offered", None)
    try:
        opened = load_workspace(data)
    except InputError as problem:
        st.session_state["workspace_problem"] = f"{name}: {problem} Nothing was changed."
        return
    kept = saving.keeping()
    if kept.at_risk and (kept.store or state.workspace().has_data):
        st.session_state["workspace_offered"] = (name, opened)
    else:
        _open(name, opened)


def _open(name: str, opened: Workspace) -> None:
    opened.name = opened.name or name.removesuffix(SUFFIX)
    saving.start(opened)
    st.session_state["workspace_opened"] = name
