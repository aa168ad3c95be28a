"""Plan the whole catalogue to one goal, question and override it, and order."""

from invmodels.ui import page, state
from invmodels.ui.plan.view import show_plan

page.start("Plan", "Levels and orders for every item, under one goal.")
data = state.dataset("catalogue")
page.data_banner(data)
show_plan(data)
