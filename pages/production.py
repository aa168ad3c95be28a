from invmodels.models import MODELS
from invmodels.ui.model_frame import model_page
from invmodels.ui.model_pages import production
from invmodels.ui.model_pages.steps import steps_tab

model_page(
    MODELS["production"],
    headline=production.headline,
    caveats=production.caveats,
    figures=production.FIGURES,
    tabs={production.LINE_TAB: production.line_tab},
    steps=steps_tab,
)
