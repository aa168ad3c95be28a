"""Inventory policy from demand history. The names in `__all__` are the public interface."""

import sys

from invmodels.core.errors import InputError
from invmodels.core.result import Result
from invmodels.demand.description import describe
from invmodels.demand.forecasting import forecast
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
from invmodels.planning.backtests import backtest
from invmodels.planning.plans import plan

__all__ = [
    "InputError",
    "Result",
    "backtest",
    "budget",
    "continuous",
    "describe",
    "forecast",
    "joint",
    "periodic",
    "plan",
    "production",
    "read_demand",
    "read_items",
    "read_usage",
    "vendor_buyer",
    "vendor_joint",
]

# So that `from invmodels.continuous import optimize` works too.
for _model in (budget, continuous, joint, periodic, production, vendor_buyer, vendor_joint):
    sys.modules[_model.__name__.replace(".models.", ".")] = _model
