"""Load demand and item data, check how it was read, and complete it."""

from invmodels.ui import page, state
from invmodels.ui.data.view import show_data

if state.workspace().has_data or state.workspace().sample:
    page.start("Your data", "Demand, stock and costs: what every other page works from.")
else:
    page.start("Know when to order, and how much", "Start with a file of your past sales or usage.")
show_data()
