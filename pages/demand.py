"""Describe and forecast demand, and choose what the model pages take from it."""

from invmodels.ui import page, state
from invmodels.ui.demand.view import show_demand

page.start(
    "Demand", "What each item's demand looks like, where it is heading, and how sure that is."
)
data = state.dataset("catalogue")
page.data_banner(data)
show_demand(data)
