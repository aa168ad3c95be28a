"""What the page asks about locations, and the filter that its lists share."""

import pandas as pd
import streamlit as st

from invmodels.core.question import Ambiguous
from invmodels.planning.inputs.sources import NO_SOURCE
from invmodels.ui import page
from invmodels.ui.data import uploads
from invmodels.ui.plan.item_list import list_filter
from invmodels.ui.widgets import text
from invmodels.workspace.dataset import Dataset
from invmodels.workspace.planning import WorkspacePlan


def ask_for_source(data: Dataset, question: Ambiguous) -> None:
    st.info(text.note(question.question), icon=":material/warehouse:")
    with st.container(horizontal=True):
        for at, choice in enumerate(question.choices):
            yes = f"Yes, {text.markdown(choice)} supplies them"
            st.button(
                "No, each location buys for itself" if choice == NO_SOURCE else yes,
                f"plan_source_{at}",
                on_click=data.set_for_all,
                args=("source", choice),
            )
    page.link("data", "Or give each row its own source on the Data page")


def offer_locations_apart(made: WorkspacePlan) -> None:
    """Where rows fail as their demand was summed over locations, offer to read it again."""
    table = made.plan.table
    summed = not made.data.sample and uploads.locations_were_summed() and "location" in table
    if summed and (table["status"] == "invalid").any():
        st.info(
            "The item table has a row for each location, but the demand of all locations was added "
            "up.",
            icon=":material/warehouse:",
        )
        uploads.locations_apart_button("plan_locations_apart")


def location_filter(made: WorkspacePlan) -> str | None:
    """Offer the plan's locations, and return the one chosen. It is not saved."""
    table = made.plan.table
    if "location" not in table or len(names := sorted(set(table["location"]))) < 2:
        return None
    return st.selectbox(
        "Location",
        names,
        None,
        lambda name: name or "No location",
        placeholder="All locations",
        width=260,
        label_visibility="collapsed",
        **list_filter("plan_location", names, made),
    )


def at_location(made: WorkspacePlan, rows: pd.DataFrame) -> pd.DataFrame:
    """Draw the filter, and return the rows at the location that is chosen."""
    chosen = location_filter(made)
    return rows if chosen is None else rows[rows["location"] == chosen]
