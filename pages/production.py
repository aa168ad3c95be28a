from invmodels.models import MODELS
from invmodels.ui.model_frame import model_page
from invmodels.ui.model_pages import production
from invmodels.ui.model_pages.steps import steps_tab

model_page(
    MODELS["production"],
    headline=production.headline,
    late=production.simulated_service,
    figures=production.FIGURES,
    tabs={"Runs and line": production.line_tab},
    steps=steps_tab,
)
