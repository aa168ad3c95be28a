from invmodels.models import MODELS
from invmodels.ui.extras import joint
from invmodels.ui.extras.steps import steps_tab
from invmodels.ui.model import model_page

model_page(
    MODELS["joint"],
    headline=joint.headline,
    tabs={"Saving": joint.saving_tab, "Calendar": joint.calendar_tab},
    steps=steps_tab,
)
