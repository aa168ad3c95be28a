from invmodels.models import MODELS
from invmodels.ui.extras import production
from invmodels.ui.extras.steps import steps_tab
from invmodels.ui.model import model_page

model_page(
    MODELS["production"],
    headline=production.headline,
    late=production.simulated_service,
    figures=production.FIGURES,
    tabs={"Runs and line": production.line_tab},
    steps=steps_tab,
)
