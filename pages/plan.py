"""Plan the whole catalogue to one fill rate, check that on its past, and order."""

from invmodels.ui import page, state
from invmodels.ui.plan.view import show_plan

page.start(
    "Catalogue plan", "A min and a max for every item: one promise, kept with the least stock."
)
data = state.dataset("catalogue")
page.data_banner(data)
show_plan(data)
