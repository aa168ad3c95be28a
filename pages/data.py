"""Load demand and item data, check how it was read, and complete it."""

import streamlit as st

from invmodels.ui import page, state
from invmodels.ui.data import next_step, questions, review, sources, uploads, values

page.start(
    "Data",
    "Load your monthly demand, add costs and lead times, and go on to a policy. "
    "Reloading this tab discards unsaved work.",
)

st.header("1. Load", anchor="load")
with st.container():
    uploads.read_pending()
sources.show_sources()
with st.container():
    questions.show_questions()

space = state.workspace()
if not (space.has_data or space.sample):
    page.link("continuous", "No file at hand? See a policy for the sample data")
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
