"""Step 1: upload files, pick a sample, or open a saved workspace."""

import importlib
from collections.abc import Callable
from contextlib import suppress
from functools import partial

import streamlit as st

from invmodels.core.errors import InputError, count_of
from invmodels.samples import SAMPLES
from invmodels.ui import page, state
from invmodels.ui.data import uploads
from invmodels.ui.data.templates import TEMPLATES
from invmodels.ui.data.uploads import DEMAND, ITEMS, USAGE, Kind
from invmodels.ui.widgets import downloads, text
from invmodels.workspace.workspace import Workspace
from invmodels.workspace.workspace_file import SUFFIX, load_workspace

_NAME_LENGTH = 28
_ABOUT = {
    DEMAND: "Sales or usage by month, week, day or order line, as your system exports it: "
    "CSV, Excel or OpenDocument.",
    ITEMS: "Optional. A row for each item, with costs, lead times or stock. Without one, you "
    "type them in on this page.",
    USAGE: "Optional. How much of each material one unit of a product takes. The history then "
    "becomes the demand for materials.",
}


def show_sources() -> None:
    space = state.workspace()
    if opened := st.session_state.pop("workspace_opened", None):
        st.toast(text.markdown(f"Opened {opened}"), icon=":material/check:")
    files, samples, saved = st.tabs(["Upload files", "Try a sample", "Open a saved workspace"])
    with files:
        for kind, place in zip((DEMAND, ITEMS), st.columns(2, border=True), strict=True):
            with place:
                st.markdown(f"**{kind.title}**")
                _file_card(kind, space)
        label = "Do you sell products but buy materials? Add a usage table"
        with st.expander(label, expanded=space.usage is not None, type="compact"):
            _file_card(USAGE, space)
    with samples:
        _samples(space)
    with saved:
        _saved(space)


def _file_card(kind: Kind, space: Workspace) -> None:
    st.caption(_ABOUT[kind])
    _uploader(kind.name, kind.title, partial(uploads.submit, kind))
    if getattr(space, kind.table) is not None:
        with st.container(horizontal=True, wrap=False, vertical_alignment="center"):
            st.markdown(f":green[:material/check_circle:] {_summary(kind, space)}")
            st.button("Remove", f"remove_{kind.name}", on_click=uploads.remove, args=(kind,))
        return
    with st.container(horizontal=True, gap="small"):
        for name, label, contents in TEMPLATES[kind]:
            st.download_button(
                label,
                contents,
                f"{name}.csv",
                downloads.CSV,
                key=f"template_{name}",
                on_click="ignore",
                type="tertiary",
                icon=":material/download:",
            )


def _summary(kind: Kind, space: Workspace) -> str:
    table, source = getattr(space, kind.table), space.sources.get(kind.table)
    size = count_of(len(table), "row" if kind is USAGE else "item")
    if kind is DEMAND:
        size += f", {count_of(table.shape[1], 'month')}"
    name = source.name if source else kind.title
    short = name if len(name) <= _NAME_LENGTH else f"{name[: _NAME_LENGTH - 9]}…{name[-8:]}"
    return f"**{text.markdown(short)}**  \n{size}"


def _samples(space: Workspace) -> None:
    st.caption(
        "Until you load data, each page opens on a sample that suits it. Pick one here to "
        "follow it through every page. Your own data and edits are kept meanwhile."
    )
    with st.grid(4, min_column_width=220, border=True):
        for sample in SAMPLES.values():
            with st.container(gap="xsmall"):
                chosen = sample.name == space.sample
                st.markdown(f"**{text.markdown(sample.title)}**")
                history = "With" if sample.demand_file else "No"
                st.caption(f"{history} history · {sample.credit}")
                st.button(
                    "Stop showing" if chosen else "Show",
                    f"sample_{sample.name}",
                    on_click=space.show_sample,
                    args=(None if chosen else sample.name,),
                    type="primary" if chosen else "secondary",
                )


def _saved(space: Workspace) -> None:
    st.caption(
        f"A {SUFFIX} file made by “Save workspace” brings back your data, edits and settings."
    )
    _uploader("workspace", "Saved workspace", _offer_workspace)
    if problem := st.session_state.pop("workspace_problem", None):
        st.error(text.markdown(problem), icon=":material/error:")
    if offered := st.session_state.get("workspace_offered"):
        st.warning(text.markdown(f"Opening {offered[0]} replaces the data and edits now loaded."))
        with st.container(horizontal=True):
            st.button("Open it", "open_workspace", on_click=_open, args=offered, type="primary")
            page.save_button("save_before_opening")
            st.button("Cancel", on_click=st.session_state.pop, args=("workspace_offered",))


def _offer_workspace(name: str, data: bytes) -> None:
    st.session_state.pop("workspace_offered", None)
    try:
        opened = load_workspace(data)
    except InputError as problem:
        st.session_state["workspace_problem"] = f"{name}: {problem} Nothing was changed."
        return
    if state.workspace().has_data:
        st.session_state["workspace_offered"] = (name, opened)
    else:
        _open(name, opened)


def _open(name: str, opened: Workspace) -> None:
    state.open_workspace(opened)
    st.session_state["workspace_opened"] = name


def _uploader(name: str, label: str, take: Callable[[str, bytes], None]) -> None:
    """Draw a drop zone that hands its file over and is then empty again."""
    counter = f"uploads_of_{name}"
    key = f"file_{name}_{st.session_state.get(counter, 0)}"

    def hand_over() -> None:
        file, count = st.session_state[key], st.session_state.get(counter, 0)
        if file is not None:
            take(file.name, file.getvalue())
            st.session_state[counter] = count + 1
            _release(file.file_id)

    with st.container(key=f"upload_{name}"):
        st.file_uploader(label, key=key, on_change=hand_over, label_visibility="collapsed")


def _release(file_id: str) -> None:
    """Streamlit would keep each file of a replaced uploader until the session ends."""
    # None of this is public. Without it, the file only stays in memory for longer.
    with suppress(ImportError, AttributeError, TypeError):
        context = importlib.import_module("streamlit.runtime.scriptrunner").get_script_run_ctx()
        context.uploaded_file_mgr.remove_file(context.session_id, file_id)
