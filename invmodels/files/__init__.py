"""Bytes to tables and back: reading, export and the saved workspace."""

from invmodels.files.demand import read_demand
from invmodels.files.items import read_items, read_policy
from invmodels.files.reading import Ambiguous, Reading
from invmodels.files.usage import read_usage

__all__ = ["Ambiguous", "Reading", "read_demand", "read_items", "read_policy", "read_usage"]
