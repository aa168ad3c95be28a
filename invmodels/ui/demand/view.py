"""The Demand page from top to bottom."""

import streamlit as st

from invmodels.ui import page
from invmodels.ui.demand import catalogue_tabs, choices, distribution_tab, forecast_tab
from invmodels.ui.demand.facts import Facts, facts_of
from invmodels.ui.widgets import asking, text
from invmodels.ui.widgets.tabs import show_tabs
from invmodels.workspace.dataset import Dataset


def show_demand(data: Dataset) -> None:
    if data.history is None:
        asking.ask_for_history()
        return
    with st.container():
        facts = facts_of(data)
    item, months = choices.sidebar(data, facts)

    def forecast() -> None:
        if facts.row(item)["months"]:
            forecast_tab.show_forecast(data, facts, item, months)
        else:
            _introduce(facts, item)

    def methods() -> None:
        if _introduce(facts, item):
            forecast_tab.show_methods(data, facts, item)

    def distribution() -> None:
        if _introduce(facts, item):
            distribution_tab.show_distribution(data, facts, item)

    tabs = {
        "Forecast": forecast,
        "Methods": methods,
        "Distribution": distribution,
        "ABC–XYZ": lambda: catalogue_tabs.show_classes(data, facts),
        "All items": lambda: catalogue_tabs.show_all_items(data, facts),
    }
    show_tabs("demand_tab", tabs)
    choices.for_the_models(data, facts)
    page.show_notes([*data.notes, *facts.notes])


def _introduce(facts: Facts, item: str) -> bool:
    """Name the item, show its flags, and say whether it has any history to show."""
    row = facts.row(item)
    st.caption(f"Item: **{text.markdown(item)}**")
    if row["note"]:
        st.warning(text.note(row["note"]), icon=":material/flag:")
    return bool(row["months"])
