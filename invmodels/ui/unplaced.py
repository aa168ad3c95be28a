"""The question, at the top of every page, of where an entry belongs now that its row has gone."""

from collections.abc import Sequence

import streamlit as st

from invmodels.ui import state
from invmodels.ui.widgets import text

_MOST_BUTTONS = 4


def ask_where_entries_belong() -> None:
    space = state.workspace()
    if not space.entries.former_keys or space.sample:
        return
    data = state.dataset("catalogue")
    if data.sample or not (waiting := data.unplaced(space.settings)):
        return
    first = waiting[0]

    def place(labels: Sequence[str], rows: Sequence[str]) -> None:
        for label in labels:
            data.place(space.settings, label, rows)

    others = f" (1 of {text.figure(len(waiting))})" if len(waiting) > 1 else ""
    st.warning(text.markdown(f"{first.sentence} Where does it belong?{others}"))
    with st.container(horizontal=True, vertical_alignment="center"):
        if len(first.rows) > _MOST_BUTTONS:
            key = f"unplaced_row_{first.label}"
            st.selectbox(
                "Use it for",
                first.rows,
                None,
                key=key,
                placeholder="Use it for…",
                label_visibility="collapsed",
                width=320,
                on_change=lambda: place([first.label], [st.session_state[key]]),
            )
        else:
            for at, row in enumerate(first.rows):
                label = text.markdown(f"Use it for {row}")
                st.button(label, f"unplaced_{at}", on_click=place, args=([first.label], [row]))
        if len(first.rows) > 1:
            st.button(
                "Use it for each", "unplaced_each", on_click=place, args=([first.label], first.rows)
            )
        st.button("Discard it", "unplaced_discard", on_click=place, args=([first.label], []))
        if len(waiting) > 1:
            everything = [one.label for one in waiting]
            label = f"Discard all {text.figure(len(waiting))}"
            st.button(label, "unplaced_discard_all", on_click=place, args=(everything, []))
