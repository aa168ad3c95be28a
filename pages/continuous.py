from invmodels.models import MODELS
from invmodels.ui.extras.steps import steps_tab
from invmodels.ui.model import model_page

model_page(MODELS["continuous"], steps=steps_tab)
