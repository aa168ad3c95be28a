"""The frame that every model page shares: `model_page(model)` is a whole page."""

from invmodels.ui.model.frame import model_page
from invmodels.ui.model.view import View

__all__ = ["View", "model_page"]
