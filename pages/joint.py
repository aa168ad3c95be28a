from invmodels.models import MODELS
from invmodels.ui.model_frame import model_page
from invmodels.ui.model_pages import joint
from invmodels.ui.model_pages.steps import steps_tab

model_page(
    MODELS["joint"],
    details=joint.details,
    tabs={"Saving": joint.saving_tab, "Calendar": joint.calendar_tab},
    steps=steps_tab,
)
