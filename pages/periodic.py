from invmodels.models import MODELS
from invmodels.ui.extras.steps import steps_tab
from invmodels.ui.model import model_page

model_page(MODELS["periodic"], steps=steps_tab)
