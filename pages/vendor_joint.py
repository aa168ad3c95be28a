from invmodels.models import MODELS
from invmodels.ui.extras import joint, lead_times
from invmodels.ui.extras.steps import steps_tab
from invmodels.ui.model import model_page

model_page(
    MODELS["vendor-joint"],
    before=lead_times.when_unsolved,
    headline=joint.headline,
    tabs={
        "Saving": joint.saving_tab,
        "Calendar": joint.calendar_tab,
        "Lead times": lead_times.lead_time_tab,
    },
    steps=steps_tab,
)
