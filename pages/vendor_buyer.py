from invmodels.models import MODELS
from invmodels.ui.model_frame import model_page
from invmodels.ui.model_pages import vendor_buyer
from invmodels.ui.model_pages.steps import steps_tab

model_page(
    MODELS["vendor-buyer"],
    details=vendor_buyer.details,
    figures=vendor_buyer.FIGURES,
    tabs={"Shipments": vendor_buyer.shipments_tab, "Who gains": vendor_buyer.gains_tab},
    steps=steps_tab,
)
