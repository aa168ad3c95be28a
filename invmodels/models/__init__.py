"""One module a model. Each declares a `MODEL`, which is all that the rest of the package sees."""

import importlib
import pkgutil

from invmodels.models.common.model import Model

__all__ = ["MODELS", "Model"]

_FOUND: list[Model] = [
    importlib.import_module(f"{__name__}.{module.name}").MODEL
    for module in pkgutil.iter_modules(__path__)
    if not module.ispkg
]
MODELS = {model.name: model for model in sorted(_FOUND, key=lambda model: model.order)}
