from invmodels.lot_sizing import MODEL
from invmodels.ui.model_frame.horizon_frame import horizon_page
from invmodels.ui.model_pages.lot_sizing import report, show_answer, show_inputs

horizon_page(MODEL, show_inputs, show_answer, report)
