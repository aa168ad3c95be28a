from invmodels.ui import page, state
from invmodels.ui.compare.view import show_comparison

page.start(
    "Compare policies",
    "Continuous review, periodic review and the way you order today, all priced alike.",
)
data = state.dataset("steel")
page.data_banner(data)
show_comparison(data)
