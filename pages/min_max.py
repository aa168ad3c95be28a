from invmodels.models import MODELS
from invmodels.ui.model_frame import model_page
from invmodels.ui.widgets.erp import erp_buttons

model_page(
    MODELS["min-max"],
    exports=lambda view: erp_buttons(view.all_results, view.all_inputs, "min_max"),
)
