from invmodels.models import MODELS
from invmodels.ui.erp import erp_buttons
from invmodels.ui.extras.steps import steps_tab
from invmodels.ui.model import model_page

model_page(
    MODELS["continuous"],
    steps=steps_tab,
    exports=lambda view: erp_buttons(view.all_results, view.all_inputs, "continuous"),
)
