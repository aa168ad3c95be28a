"""Inventory policy from demand history. The names in `__all__` are the public interface."""

from invmodels import budget, continuous, joint, periodic, production, vendor_buyer, vendor_joint
from invmodels.core.errors import InputError
from invmodels.core.result import Result
from invmodels.demand.description import describe
from invmodels.files import read_demand, read_items, read_usage
from invmodels.forecasting.forecast import forecast
from invmodels.planning.backtest import backtest
from invmodels.planning.plan import plan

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
