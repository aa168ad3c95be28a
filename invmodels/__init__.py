"""Inventory policy from demand history. The names in `__all__` are the public interface."""

from invmodels import (
    budget,
    continuous,
    joint,
    lot_sizing,
    min_max,
    newsvendor,
    periodic,
    production,
    vendor_buyer,
    vendor_joint,
)
from invmodels.core.errors import InputError
from invmodels.core.result import Result
from invmodels.demand.description import describe
from invmodels.files import (
    Ambiguous,
    Reading,
    read_closures,
    read_demand,
    read_events,
    read_items,
    read_receipts,
    read_usage,
)
from invmodels.forecasting.forecast import forecast
from invmodels.planning.evaluation.backtest import Backtest, backtest
from invmodels.planning.plan import Plan, plan
from invmodels.simulation import Simulation, simulate
from invmodels.solvers.lots.order_schedule import Schedule
from invmodels.supply.lead_times import lead_times
from invmodels.workspace.opened import OpenedWorkspace, open_workspace

__version__ = "0.2.0"

__all__ = [
    "Ambiguous",
    "Backtest",
    "InputError",
    "OpenedWorkspace",
    "Plan",
    "Reading",
    "Result",
    "Schedule",
    "Simulation",
    "__version__",
    "backtest",
    "budget",
    "continuous",
    "describe",
    "forecast",
    "joint",
    "lead_times",
    "lot_sizing",
    "min_max",
    "newsvendor",
    "open_workspace",
    "periodic",
    "plan",
    "production",
    "read_closures",
    "read_demand",
    "read_events",
    "read_items",
    "read_receipts",
    "read_usage",
    "simulate",
    "vendor_buyer",
    "vendor_joint",
]
