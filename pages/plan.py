"""Plan the whole catalogue to one fill rate, check that on its past, and order."""

from invmodels.ui import page, state
from invmodels.ui.plan.view import show_plan

page.start("Catalogue plan", "Levels and orders for every item, under one service target.")
data = state.dataset("catalogue")
page.data_banner(data)
show_plan(data)
