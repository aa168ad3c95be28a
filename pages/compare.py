from invmodels.ui import page, state
from invmodels.ui.compare.view import show_comparison

page.start(
    "Compare policies",
    "Continuous review, periodic review and min–max, against the way you order today.",
)
data = state.dataset("steel")
page.data_banner(data)
show_comparison(data)
