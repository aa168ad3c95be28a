"""The formula's assumptions that an item's simulation violates, in words."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from invmodels.core.arrays import Floats
from invmodels.core.wording import decimals_for
from invmodels.simulation.simulator import Experiment
from invmodels.simulation.stock_ledger import INSTANT

COST_TOLERANCE = 0.02
FILL_TOLERANCE = 0.01
HIGH_SERVICE = 0.9

Violation = tuple[str, str]  # a heading, and its explanation


def agrees(simulated: pd.Series, promised: pd.Series) -> bool:
    """Tell whether one item's cost and fill rate are as promised: to 2% and 1 point, or chance."""

    def near(name: str, tolerance: float) -> bool:
        low = min(simulated[f"{name}_low"], simulated[name] - tolerance)
        return low <= promised[name] <= max(simulated[f"{name}_high"], simulated[name] + tolerance)

    cost_tolerance = COST_TOLERANCE * promised["cost_total"]
    return near("cost_total", cost_tolerance) and near("fill_rate", FILL_TOLERANCE)


def assumption_violations(
    simulation: Experiment,
    promised: pd.Series,
    unit: str = "units",
    watched: Experiment | None = None,
) -> list[Violation]:
    """List the formula's assumptions that one item breaks. Small breaks count only if they show.

    They are judged on `watched`, if given: the same item with its stock checked all the time.
    """
    found, watched = list(_known_limits(simulation, promised)), watched or simulation
    if not agrees(watched.result.table.iloc[0], promised):
        found += [*_in_demand(watched, unit), *_in_supply(watched)]
    return found


def _known_limits(simulation: Experiment, promised: pd.Series) -> Iterator[Violation]:
    system = simulation.system
    outstanding = system.lead_days[0] / system.cycle_days[0]
    if np.isfinite(system.daily_output[0]):
        yield (
            "Production runs",
            "The formula counts shortages only before a run starts. Stock builds slowly during "
            "the run and can run out then too, so the formula's fill rate is an upper bound.",
        )
    if system.lost_sales[0] and outstanding > 1:
        yield (
            "Lost sales with several orders outstanding",
            f"The lead time spans {_written(outstanding)} order cycles. The lost-sales formula "
            "assumes at most one order on its way, and overstates shortages when there are more.",
        )
    if promised["cycle_service"] < HIGH_SERVICE:
        fault = (
            "overstates the number of orders, since lost demand is never reordered"
            if system.lost_sales[0]
            else "counts backorders as negative stock, and twice if they outlast a delivery"
        )
        yield (
            "Low service",
            f"The cost formula is meant for a cycle service of 90% or more. Below that it {fault}.",
        )
    if system.lot[0] and system.review_days[0]:
        yield (
            "Stock is not watched all the time",
            "The formula orders the moment that the reorder point is reached. Waiting for the next "
            f"check adds {_written(system.review_days[0] / 2)} days to the mean lead time. To "
            f"cover the longest wait, add {_written(system.review_days[0])} to `lead_time_days`.",
        )


def _in_demand(simulation: Experiment, unit: str) -> Iterator[Violation]:
    system, totals = simulation.system, simulation.totals
    lot, sd = system.lot[0], system.exposure_sd[0]
    mean = system.daily_demand[0] * system.exposure_days[0]
    half_lump = system.daily_variance[0] / system.daily_demand[0] / 2
    undershoot = _per(totals.undershoot, totals.calls)
    if system.lost_sales[0] and system.level[0] < 2 * half_lump:
        # What jumps past so low a reorder point is lost, and never shows in the stock position.
        undershoot = max(undershoot, half_lump - system.whole[0] / 2)
    if system.signed[0]:
        if half_lump > 0.01 * system.daily_demand[0] * system.cycle_days[0]:
            yield (
                "Normal demand is sometimes negative",
                "Stock that comes back stays on the shelf, and the formula does not charge for it"
                + (f": about {_written(half_lump)} {unit} on average." if lot else "."),
            )
        return
    if lot and undershoot > max(0.03 * sd, 1e-6 * lot):
        yield (
            "Demand comes in lumps",
            "The formula orders exactly at the reorder point. Demand that varies this much and is "
            f"never negative jumps past it, here by {_written(undershoot)} {unit} on average. To "
            "allow for that, raise the reorder point by as much.",
        )
    if simulation.system.normal[0] and sd > 0.05 * mean > 0:
        yield (
            "Demand is skewed",
            f"Until an order can arrive, demand has a mean of {_written(mean)} {unit} and a "
            f"standard deviation of {_written(sd)}. As it cannot be negative, it runs high more "
            "often than the normal says. To plan for that, set `distribution` to `gamma`.",
        )
    if system.whole[0] and 0 < lot < 50:
        yield (
            "Whole units",
            "Stock that is counted in whole units averages half a unit more than the formula says.",
        )


def _in_supply(simulation: Experiment) -> Iterator[Violation]:
    system, totals = simulation.system, simulation.totals
    cycle, lead, lead_sd = system.cycle_days[0], system.lead_days[0], system.lead_sd_days[0]
    if (overtaking := _per(totals.overtakes, totals.cycles)) > 0.02:
        yield (
            "Orders overtake one another",
            f"With lead times this variable, {overtaking:.0%} of orders arrive before an earlier "
            "one. That evens out supply, which the formula does not allow for.",
        )
    if lead > cycle and not system.lost_sales[0]:
        yield (
            "Backorders outlast a delivery",
            "With several orders on their way, one delivery may not clear the backorders. The "
            "formula charges for them again in the next cycle; the simulation charges once.",
        )
    if lead < INSTANT < lead_sd:
        yield (
            "A lead time of 0 cannot vary",
            "The formula allows for its standard deviation, but simulated orders arrive at once.",
        )
    elif system.daily_demand[0] * lead_sd > 0.25 * system.exposure_sd[0]:
        yield (
            "Lead times vary",
            "The formula allows only for their variance. Simulated lead times cannot be negative, "
            "so a few are very long.",
        )
    if system.lot[0]:
        return
    if max(system.pack[0], system.minimum[0]) > 0.02 * system.daily_demand[0] * cycle:
        yield (
            "Orders are rounded up",
            "Simulated orders are raised to the minimum order and to whole packs. The formula "
            "leaves out the stock that this adds.",
        )
    if (empty := 1 - _per(totals.orders, totals.days / cycle)) > 0.02:
        yield (
            "Some reviews order nothing",
            f"The formula pays for an order at every review, but {empty:.0%} of them need none.",
        )


def _per(top: Floats, bottom: Floats) -> float:
    return float(top[0].sum() / max(bottom[0].sum(), 1))


def _written(value: float) -> str:
    return f"{round(value, decimals_for(value)):,.12g}"
