"""A card for each kind of file: a drop zone, what is loaded, and what the last file did."""

import importlib
from collections.abc import Callable
from contextlib import suppress
from functools import partial

import streamlit as st

from invmodels.core.columns import COLUMNS
from invmodels.files.side_tables import SIDE_TABLES
from invmodels.ui import change_list, state
from invmodels.ui.data import review, uploads
from invmodels.ui.data.templates import TEMPLATES, as_csv
from invmodels.ui.data.uploads import DEMAND, ITEMS, KINDS, REQUIREMENTS, SIDE_KINDS, Kind
from invmodels.ui.widgets import downloads, resets, tables, text
from invmodels.workspace.datasets import period_of
from invmodels.workspace.uploads.demand_update import span
from invmodels.workspace.uploads.updates import can_remove_last, remove_file
from invmodels.workspace.workspace import Workspace

_NAME_LENGTH = 28
_FIRST_TIME = {
    DEMAND: "Sales or usage by month, week, day or order line, as your system exports it: "
    "CSV, Excel or OpenDocument.",
    ITEMS: "A row for each item, with its lead time, cost and stock. Or type them in later.",
    **{kind: SIDE_TABLES[name].about for name, kind in SIDE_KINDS.items()},
}
_NEXT_TIME = {
    DEMAND: "Drop the latest sales here. They are added to the history.",
    ITEMS: "Drop today's stock here, or any other columns. Only the file's own columns and "
    "items change.",
}


def file_card(kind: Kind) -> None:
    space = state.workspace()
    is_loaded = getattr(space, kind.table) is not None
    st.markdown(f"**{kind.title}**")
    replaces = f"{_FIRST_TIME[kind]} A new file replaces this one."
    st.caption(_NEXT_TIME.get(kind, replaces) if is_loaded else _FIRST_TIME[kind])
    is_first = kind is DEMAND and not (space.has_data or space.sample)
    with st.container(key="first_file" if is_first else None):
        uploader(kind.name, kind.title, partial(uploads.submit, kind))
    if is_loaded:
        apart = can_remove_last(space, kind.table)
        with st.container(horizontal=True, wrap=False, vertical_alignment="center"):
            st.markdown(f":green[:material/check_circle:] {_summary(kind, space, apart)}")
            st.button(
                "Remove" if apart else "Remove all",
                f"remove_{kind.name}",
                help="Takes away what this file gave, and nothing else." if apart else None,
                on_click=remove_file,
                args=(space, kind.table),
            )
    if kind is DEMAND and (account := review.account()):
        st.caption(f":material/fact_check: {text.note(account)}")
    _last_upload(kind, space)
    if not is_loaded:
        _templates(kind)
    elif kind not in KINDS:
        _preview(kind, space)


def uploader(name: str, label: str, take: Callable[[str, bytes], None]) -> None:
    """Draw a drop zone that hands its file over and is then empty again."""
    key = resets.key(f"file_{name}")

    def hand_over() -> None:
        if (file := st.session_state[key]) is not None:
            resets.reset(f"file_{name}")
            take(file.name, file.getvalue())
            _release(file.file_id)

    with st.container(key=f"upload_{name}"):
        st.file_uploader(label, key=key, on_change=hand_over, label_visibility="collapsed")


def _summary(kind: Kind, space: Workspace, apart: bool) -> str:
    """Name what “Remove” would take away, and give the size of all that is loaded."""
    table, source = getattr(space, kind.table), space.sources.get(kind.table)
    if kind is DEMAND and period_of(space) == "week":
        table = space.weekly_history
    size = text.count_of(len(table), "item" if kind in (DEMAND, ITEMS, REQUIREMENTS) else "row")
    if kind in (DEMAND, REQUIREMENTS):
        size += f", {span(table.columns)}"
    name = source.name if source else kind.title
    short = name if len(name) <= _NAME_LENGTH else f"{name[: _NAME_LENGTH - 9]}…{name[-8:]}"
    if source is None or source.alone:
        return f"**{text.markdown(short)}**  \n{size}"
    if apart:
        return f"**{text.markdown(short)}**  \nIn all files: {size}"
    return f"**All files up to {text.markdown(short)}**  \n{size}"


def _last_upload(kind: Kind, space: Workspace) -> None:
    loaded, source = uploads.loaded().get(kind), space.sources.get(kind.table)
    if last := loaded.source if loaded else source:
        if last.outcome:
            st.caption(text.note(" ".join(last.outcome)))
        for warning in last.warnings:
            st.warning(text.note(warning), icon=":material/warning:")
    with st.container(horizontal=True):
        change_list.undo_button(f"undo_{kind.name}", kind.table)
        if loaded:
            st.button(
                "Check the columns",
                f"reopen_{kind.name}",
                on_click=uploads.show,
                args=(kind, loaded.upload),
                type="tertiary",
                icon=":material/tune:",
                help="See how the file was read, and change it.",
            )
        if loaded and source and not source.alone:
            st.button(
                "Keep only this file's data",
                f"only_{kind.name}",
                on_click=uploads.take,
                args=(kind, loaded.upload, "replace"),
                type="tertiary",
                help="Drops what earlier files gave. What you typed stays.",
            )


def _preview(kind: Kind, space: Workspace) -> None:
    table = getattr(space, kind.table).head(1000)
    table = table.reset_index() if kind is REQUIREMENTS else table
    with st.expander("Check the reading", type="compact"):
        shown = table.rename(
            columns=lambda name: name if name in COLUMNS else str(name).capitalize()
        )
        tables.show_table(shown, height=220 if len(shown) > 5 else "content")
    if kind.table in space.sources:
        st.caption(text.bullets(space.sources[kind.table].notes))


def _templates(kind: Kind) -> None:
    with st.container(horizontal=True, gap="small"):
        for name, label, contents in TEMPLATES[kind]:
            st.download_button(
                label,
                partial(as_csv, contents, semicolons=text.convention().decimal == ","),
                f"{name}.csv",
                downloads.CSV,
                key=f"template_{name}",
                on_click="ignore",
                type="tertiary",
                icon=":material/download:",
            )


def _release(file_id: str) -> None:
    """Streamlit would keep each file of a replaced uploader until the session ends."""
    # None of this is public. Without it, the file only stays in memory for longer.
    with suppress(ImportError, AttributeError, TypeError):
        context = importlib.import_module("streamlit.runtime.scriptrunner").get_script_run_ctx()
        context.uploaded_file_mgr.remove_file(context.session_id, file_id)
