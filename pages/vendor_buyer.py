from invmodels.models import MODELS
from invmodels.ui.extras import vendor_buyer
from invmodels.ui.extras.steps import steps_tab
from invmodels.ui.model import model_page

model_page(
    MODELS["vendor-buyer"],
    headline=vendor_buyer.headline,
    figures=vendor_buyer.FIGURES,
    tabs={"Shipments": vendor_buyer.shipments_tab, "Who gains": vendor_buyer.gains_tab},
    steps=steps_tab,
)
