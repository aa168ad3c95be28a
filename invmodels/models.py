"""The list of models, in the order of the menu and the command line."""

from invmodels import (
    budget,
    continuous,
    joint,
    lot_sizing,
    min_max,
    newsvendor,
    periodic,
    production,
    vendor_buyer,
    vendor_joint,
)
from invmodels.solvers.model import Model
from invmodels.solvers.model_spec import ModelSpec

__all__ = ["HORIZON_MODELS", "MODELS", "Model"]

_MODULES = (continuous, periodic, min_max, budget, production, joint, vendor_buyer, vendor_joint)
MODELS: dict[str, Model] = {module.MODEL.name: module.MODEL for module in _MODULES}
# These cover one season or one schedule, so they cannot be simulated or compared by the year.
HORIZON_MODELS: dict[str, ModelSpec] = {
    model.name: model for model in (newsvendor.MODEL, lot_sizing.MODEL)
}
