"""Plan the whole catalogue to one goal, question and override it, and order."""

from invmodels.ui import page, state
from invmodels.ui.plan.view import show_plan

page.start("Plan", "What to order now, and the stock levels for every item.")
data = state.dataset("catalogue")
page.data_banner(data)
show_plan(data)
