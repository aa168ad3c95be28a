from invmodels.models import MODELS
from invmodels.ui.model_frame import model_page
from invmodels.ui.model_frame.frame import LINES, Shared
from invmodels.ui.model_pages import line, production
from invmodels.ui.model_pages.steps import steps_tab

model_page(
    MODELS["production"],
    question=production.ask_if_shared,
    details=production.details,
    caveats=production.caveats,
    figures=production.FIGURES,
    tabs={LINES: production.lines_tab},
    steps=steps_tab,
    shared=Shared(
        line.card,
        {
            "Schedule": line.schedule_tab,
            "Cycle and levels": line.cycle_tab,
            "Simulation": line.simulation_tab,
        },
        line.report,
    ),
)
