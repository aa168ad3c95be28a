"""Bytes to tables and back: reading, export and the saved workspace."""

from invmodels.files.demand.read import read_demand
from invmodels.files.items.read import read_items, read_policy
from invmodels.files.items.usage import read_usage
from invmodels.files.reading import Ambiguous, Reading

__all__ = ["Ambiguous", "Reading", "read_demand", "read_items", "read_policy", "read_usage"]
