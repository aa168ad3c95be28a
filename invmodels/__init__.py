"""Inventory policy from demand history. The names in `__all__` are the public interface."""

from invmodels.core.errors import InputError
from invmodels.core.result import Result
from invmodels.files import read_demand, read_items, read_usage
from invmodels.models import (
    budget,
    continuous,
    joint,
    periodic,
    production,
    vendor_buyer,
    vendor_joint,
)

__all__ = [
    "InputError",
    "Result",
    "budget",
    "continuous",
    "joint",
    "periodic",
    "production",
    "read_demand",
    "read_items",
    "read_usage",
    "vendor_buyer",
    "vendor_joint",
]
