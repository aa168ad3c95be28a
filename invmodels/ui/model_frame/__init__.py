"""The frame that every model page shares: `model_page(model)` is a whole page."""

from invmodels.ui.model_frame.frame import model_page
from invmodels.ui.model_frame.view import View

__all__ = ["View", "model_page"]
