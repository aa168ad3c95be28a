from invmodels.models import MODELS
from invmodels.ui.model_frame import model_page
from invmodels.ui.model_pages.steps import steps_tab
from invmodels.ui.widgets.erp import erp_buttons

model_page(
    MODELS["continuous"],
    steps=steps_tab,
    exports=lambda view: erp_buttons(view.all_results, view.all_inputs, "continuous"),
)
