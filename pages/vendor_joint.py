from invmodels.models import MODELS
from invmodels.ui.model_frame import model_page
from invmodels.ui.model_pages import joint, lead_times
from invmodels.ui.model_pages.steps import steps_tab

model_page(
    MODELS["vendor-joint"],
    unsolved=lead_times.when_unsolved,
    details=joint.details,
    tabs={
        "Saving": joint.saving_tab,
        "Calendar": joint.calendar_tab,
        "Lead times": lead_times.lead_time_tab,
    },
    steps=steps_tab,
)
