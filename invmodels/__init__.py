"""Inventory policy from demand history. The names in `__all__` are the public interface."""

from invmodels.core.errors import InputError
from invmodels.core.result import Result

__all__ = ["InputError", "Result"]
