from invmodels.core.columns import ITEM_COLUMNS
from invmodels.ui import page, state
from invmodels.ui.compare.view import show_comparison
from invmodels.ui.widgets import trials

page.start(
    "Compare policies",
    "Continuous review, periodic review and min–max, against the way you order today.",
)
data = state.dataset("steel")
page.data_banner(data)
trials.show_trials(data, ITEM_COLUMNS, "Tried on a model page, and not used here")
show_comparison(data)
