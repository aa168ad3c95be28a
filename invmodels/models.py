"""The list of models, in the order of the menu and the command line."""

from invmodels import budget, continuous, joint, periodic, production, vendor_buyer, vendor_joint
from invmodels.solvers.model import Model

__all__ = ["MODELS", "Model"]

_MODULES = (continuous, periodic, budget, production, joint, vendor_buyer, vendor_joint)
MODELS: dict[str, Model] = {module.MODEL.name: module.MODEL for module in _MODULES}
