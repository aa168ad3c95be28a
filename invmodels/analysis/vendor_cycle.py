"""The stock of a vendor and of its buyer through one production batch, at mean demand."""

from dataclasses import dataclass

import numpy as np

from invmodels.analysis.case import Case
from invmodels.core.arrays import Floats
from invmodels.core.units import YEAR_DAYS

MOST_SHIPMENTS = 300


@dataclass(frozen=True, eq=False)
class StockCurve:
    """Stock, straight between these corners. A day appears twice where stock jumps."""

    days: Floats
    stock: Floats


@dataclass(frozen=True, eq=False)
class BatchCycle:
    """From the start of one batch to the start of the next, or to `MOST_SHIPMENTS` if sooner."""

    vendor: StockCurve
    buyer: StockCurve
    production_days: float
    cycle_days: float


def stock_over_cycle(case: Case) -> BatchCycle:
    """Trace one item's vendor-buyer policy."""
    sold, made = (case.value(n) / YEAR_DAYS for n in ("annual_demand", "annual_production_rate"))
    lot, shipments = case.result("order_quantity"), case.result("shipments_per_batch")
    between, making = lot / sold, shipments * lot / made
    turns = np.arange(min(shipments, MOST_SHIPMENTS))
    end = len(turns) * between

    # A shipment leaves as soon as the first lot is made, and then once in each lot's demand.
    leaves = lot / made + turns * between
    days = np.concatenate(([0.0], np.repeat(leaves, 2), [end]))
    shipped = lot * np.repeat(np.arange(len(turns) + 1), 2)
    if making < end and making not in days:
        place = np.searchsorted(days, making)
        days, shipped = np.insert(days, place, making), np.insert(shipped, place, shipped[place])
    vendor = StockCurve(days, (np.minimum(made * days, shipments * lot) - shipped).clip(min=0))

    # Arrivals are evenly spaced, so those of the batch before fill the start of the chart.
    first = (leaves[0] + case.value("lead_time_days")) % between
    low = case.result("days_of_cover") * sold - lot / 2
    edge = [low + first * sold]
    buyer = StockCurve(
        np.concatenate(([0.0], np.repeat(first + turns * between, 2), [end])),
        np.concatenate((edge, np.tile([low, low + lot], len(turns)), edge)),
    )
    return BatchCycle(vendor, buyer, making, shipments * between)
