"""The production page: whether items share a line, and the run of one that does not."""

from functools import partial

import pandas as pd
import streamlit as st

from invmodels.core.validation import read_columns
from invmodels.production import ONE_LINE
from invmodels.solvers.line.products import line_names
from invmodels.ui import state
from invmodels.ui.model_frame import View
from invmodels.ui.model_frame.frame import LINES, TAB_SETTING
from invmodels.ui.widgets import resets, text
from invmodels.ui.widgets.caveats import Caveat
from invmodels.ui.widgets.tables import show_table

FIGURES = {
    "orders_per_year": ("Runs a year", "How many production runs start in a year."),
}
_APART = "production_lines_apart"  # the setting that holds the planner's answer


def ask_if_shared(view: View) -> bool:
    """Ask before any figure is shown, since those of an item alone would be too good."""
    loads, settings = _loads(view), state.workspace().settings
    count = int((loads["item_load"] > 0).sum())
    if not _in_doubt(view):
        return False
    with st.container(border=True, key="line_question"):
        st.subheader(f"Do these {text.count_of(count, 'item')} share one line?", anchor=False)
        st.markdown(
            "Items that share a line or a machine must wait for their turn, so they need a "
            "schedule and more safety stock. On one line, their runs would take "
            f"**{load_words(loads['item_load'].sum())}** of its time."
        )
        with st.container(horizontal=True):
            share = partial(view.data.set_for_all, "line", ONE_LINE)
            st.button("Yes, one line", "line_shared", on_click=share, type="primary")
            st.button(
                "No, each has its own",
                "line_apart",
                on_click=settings.update,
                args=({_APART: True},),
            )
            some = {_APART: True, TAB_SETTING: LINES}
            st.button("Some of them do", "line_some", on_click=settings.update, args=(some,))
    return True


def _in_doubt(view: View) -> bool:
    loads, answered = _loads(view), view.data.sample or state.workspace().settings.get(_APART)
    return not answered and (loads["item_load"] > 0).sum() > 1 and (loads["line"] == "").all()


def details(view: View) -> str:
    run, peak = map(view.shown, ("run_days", "peak_stock"))
    return f"A run lasts **{run}**, and stock peaks at **{peak}**."


def caveats(view: View) -> list[Caveat]:
    loads = _loads(view)
    alone = loads.loc[(loads["line"] == "") & (loads["item_load"] > 0), "item_load"]
    if len(loads) < 2:
        return []
    words = "This policy holds only if the item has a line to itself."
    button = ("Say which share a line", "see_line", _open_lines_tab)
    if len(alone) > 1 and alone.sum() >= 1 and not state.workspace().settings.get(_APART):
        load = load_words(alone.sum())
        lead = f"**These items cannot share one line:** together they would load it to {load}."
        return [Caveat(f"{lead} {words}", True, button)]
    return [Caveat(words, _in_doubt(view), button)]


def _open_lines_tab() -> None:
    state.workspace().settings[TAB_SETTING] = LINES


def lines_tab(view: View) -> None:
    """Let the planner name each item's line. It is drawn for an overloaded line too."""
    data, loads = view.data, _loads(view)
    totals = loads.groupby("line", sort=False)["item_load"].agg(["size", "sum"])
    for name, (count, load) in totals.iterrows():
        items, share = text.count_of(int(count), "item"), f"{load_words(load)} of its time"
        st.markdown(
            f"**{text.markdown(name)}** makes {items}. Their runs take {share}, before set-ups."
            if name
            else f"With no line named: {items}. On one line they would take {share}."
        )
    key = resets.key("line_grid", data.token)

    def store() -> None:
        edited = st.session_state[key]["edited_rows"]
        typed = {data.names[int(row)]: cells.get("line") for row, cells in edited.items()}
        if "line" in data.entries.for_all:  # or a cell that was emptied would be filled again
            typed = dict(zip(data.names, loads["line"], strict=True)) | typed
            data.set_for_all("line", None)
        data.set_values(
            "line", {item: (line or "").strip() or None for item, line in typed.items()}
        )
        state.workspace().settings[_APART] = True

    show_table(
        loads,
        hide_empty=False,
        editable=True,
        disabled=["item", "item_load"],
        key=key,
        on_change=store,
    )
    st.caption(
        "Type the same name for the items that share a line. An empty cell is a line of its own."
    )
    with st.container(horizontal=True):
        if "line" in data.entries.for_all:
            st.button("They do not share a line", "line_undo", on_click=_separate, args=(view,))
        if data.sample and data.sample.name != "line":
            show = state.workspace().show_sample
            st.button(
                "See a sample with a shared line", "line_sample", on_click=show, args=("line",)
            )


def _separate(view: View) -> None:
    view.data.set_for_all("line", None)
    state.workspace().settings[_APART] = True


def _loads(view: View) -> pd.DataFrame:
    def find() -> pd.DataFrame:
        wanted = ("line", "annual_demand", "annual_production_rate")
        items = read_columns(view.all_inputs, None, {}, wanted)
        load = items["annual_demand"] / items["annual_production_rate"]
        return pd.DataFrame({"item": items.labels(), "line": line_names(items), "item_load": load})

    return state.remember("line loads", view.all_key, find)


def load_words(share: float) -> str:
    """Write a load, never rounding one that is just over the line down to 100%."""
    return text.percent(share, 2 if abs(share - 1) < 0.01 else 0 if share >= 0.1 else 1)
