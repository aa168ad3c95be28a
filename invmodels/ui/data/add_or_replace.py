"""Show what a demand file would change in the history, and ask before it does."""

from pathlib import PurePath

import pandas as pd
import streamlit as st

from invmodels.core.periods import period_kind
from invmodels.ui import saving
from invmodels.ui.data import uploads
from invmodels.ui.data.uploads import DEMAND
from invmodels.ui.widgets import resets, tables, text
from invmodels.workspace.uploads.add_periods import Overlap
from invmodels.workspace.uploads.demand_update import DemandUpdate, span
from invmodels.workspace.uploads.upload import Upload
from invmodels.workspace.workspace import Workspace

_MOST_ROWS = 1000
_IN_A_DISAGREEMENT: dict[Overlap, str] = {
    "new": "Use the file's figures",
    "old": "Keep the history's figures",
    "sum": "Add the two together, as for another warehouse or channel",
}


def ask_add_or_replace() -> None:
    waiting = uploads.pending().get(DEMAND)
    if waiting is None or waiting.update is None:
        return
    upload, update = waiting.upload, waiting.update
    with st.container(border=True, key="add_or_replace"):
        st.markdown(f":blue-badge[Add or replace?] **{text.markdown(upload.name)}**")
        st.markdown(
            f"The history has {span(update.join.old.columns)}. "
            f"The file has {span(update.join.new.columns)}."
        )
        for warning in update.warnings:
            st.warning(text.note(warning), icon=":material/warning:")
        overlap = _disagreement(update) if update.disagreement else "new"
        _buttons(upload, update, overlap)


def _disagreement(update: DemandUpdate) -> Overlap:
    question, figures = st.columns([2, 3], gap="medium")
    shown = update.join.differences.head(_MOST_ROWS)
    kind = period_kind(update.join.periods)
    with figures:
        table = {
            "item": shown["item"],
            kind.name.capitalize(): shown["period"].map(kind.label),
            "In the history": shown["old"],
            "In the file": shown["new"],
        }
        tables.show_table(pd.DataFrame(table), height=220 if len(shown) > 5 else "content")
        if len(shown) < len(update.join.differences):
            st.caption(f"The {text.figure(len(shown))} largest differences.")
    return question.radio(
        text.note(update.disagreement),
        list(_IN_A_DISAGREEMENT),
        format_func=_IN_A_DISAGREEMENT.__getitem__,
        key=resets.key("overlap_demand"),
    )


def _buttons(upload: Upload, update: DemandUpdate, overlap: Overlap) -> None:
    apart = update.is_another_catalogue and saving.keeping().store is not None
    with st.container(horizontal=True):
        if apart:
            st.button(
                "Load it in a new workspace",
                "demand_apart",
                on_click=_in_new_workspace,
                args=(upload,),
                type="primary",
            )
        st.button(
            "Add to the history",
            "demand_add",
            on_click=uploads.take,
            args=(DEMAND, upload, overlap),
            type="secondary" if update.is_another_catalogue else "primary",
        )
        st.button(
            "Replace the whole history",
            "demand_replace",
            on_click=uploads.take,
            args=(DEMAND, upload, "replace"),
        )
        st.button("Check the columns", "demand_back", on_click=uploads.show, args=(DEMAND, upload))
        st.button("Cancel", "demand_cancel", on_click=uploads.withdraw, args=(DEMAND,))


def _in_new_workspace(upload: Upload) -> None:
    saving.start(Workspace(name=PurePath(upload.name).stem))
    uploads.take(DEMAND, upload, "replace")
