"""The Data page from top to bottom."""

import streamlit as st

from invmodels.ui import page, state
from invmodels.ui.data import add_or_replace, confirm, review, sources, uploads, values, welcome
from invmodels.ui.data.next_step import next_step, show_faults, show_next_step


def show_data() -> None:
    with st.container():
        if uploads.read_pending():
            st.rerun()  # so that the top of the page shows the workspace as saved
        confirm.show_waiting()
        add_or_replace.ask_add_or_replace()
    space, top = state.workspace(), st.container()
    sources.show_files()
    middle = st.container()
    sources.show_other_ways()
    if not (space.has_data or space.sample):
        if not uploads.pending():  # a question about a file comes first
            with middle:
                welcome.show_welcome()
        return

    data = state.dataset("yarn")
    step = next_step(data)
    with top:
        page.data_banner(data)
        if not uploads.pending():
            show_next_step(data, step)
    with middle:
        if step.is_typing:
            st.session_state["data_typing"] = True  # it stays open once the last value is typed
        typing = st.session_state.get("data_typing", False)
        with st.expander("Lead times, costs and stock", typing, icon=":material/edit:"):
            show_faults(data)
            values.show_values(data)
        with st.expander("How the files were read", icon=":material/fact_check:"):
            review.show_review(data)
        page.show_notes(review.notes_on(data))
