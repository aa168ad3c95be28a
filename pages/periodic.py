from invmodels.models import MODELS
from invmodels.ui.model_frame import model_page
from invmodels.ui.model_pages.steps import steps_tab

model_page(MODELS["periodic"], steps=steps_tab)
