"""Load demand and item data, check how it was read, and complete it."""

import streamlit as st

from invmodels.ui import page, state
from invmodels.ui.data import (
    add_or_replace,
    confirm,
    next_step,
    review,
    sources,
    uploads,
    values,
    welcome,
)

returning = state.workspace().history is not None
if returning:
    page.start("Your data", "Add the latest demand and today's stock, then open the plan.")
else:
    page.start("Know when to order, and how much", "Start with a file of your past sales or usage.")

top = st.container()
st.header("1. Add the latest files" if returning else "1. Load", anchor="load")
with st.container():
    if uploads.read_pending():
        st.rerun()  # so that the top of the page shows the workspace as saved
    confirm.show_waiting()
    add_or_replace.ask_add_or_replace()
sources.show_sources()

space = state.workspace()
if not (space.has_data or space.sample):
    if not uploads.pending():  # a question about a file comes first
        with top:
            welcome.show_welcome()
    st.stop()

data = state.dataset("yarn")
with st.container():
    page.data_banner(data)
    next_step.show_status(data)

st.header("2. Check the reading", anchor=False)
with st.container():
    review.show_review(data)

st.header("3. Costs and lead times", anchor="costs")
with st.container():
    values.show_values(data)
    next_step.show_faults(data)

st.header("4. Set a policy", anchor=False)
next_step.show_ways_on(data)
