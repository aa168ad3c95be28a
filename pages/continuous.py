from invmodels.models import MODELS
from invmodels.ui.model import model_page

model_page(MODELS["continuous"])
