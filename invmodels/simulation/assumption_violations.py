"""The assumptions of a method that an item's simulation violates, in words."""

from collections.abc import Iterator

import numpy as np

from invmodels.core.arrays import Floats
from invmodels.core.wording import decimals_for
from invmodels.simulation.simulator import Experiment
from invmodels.simulation.stock_ledger import INSTANT
from invmodels.solvers.model import Method

# The textbook formulas are meant for a cycle service of at least this.
HIGH_SERVICE = 0.9

Violation = tuple[str, str]  # a heading, and its explanation


def assumption_violations(
    experiment: Experiment, method: Method, unit: str = "units"
) -> list[Violation]:
    """List what may explain a gap between one item's simulation and its promise."""
    if method == "exact":
        return [*_approximations(experiment), *_rounding(experiment)]
    return [*_in_supply(experiment), *_in_demand(experiment, unit), *_rounding(experiment)]


def _approximations(experiment: Experiment) -> Iterator[Violation]:
    system = experiment.system
    for heading, applies in (
        ("Lost sales", system.lost_sales[0]),
        ("Lead times vary", system.lead_sd_days[0] > 0),
        ("Production runs", np.isfinite(system.daily_output[0])),
    ):
        if applies:
            yield (
                heading,
                "No formula is exact here, so the method estimates. Trust the simulation.",
            )


def _in_demand(experiment: Experiment, unit: str) -> Iterator[Violation]:
    system, totals = experiment.system, experiment.totals
    lot, sd = system.lot[0], system.protection_sd[0]
    mean = system.daily_demand[0] * system.protection_days[0]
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
            f"never negative jumps past it, here by {_written(undershoot)} {unit} on average.",
        )
    if system.normal[0] and sd > 0.05 * mean > 0:
        yield (
            "Demand is skewed",
            f"Until an order can arrive, demand has a mean of {_written(mean)} {unit} and a "
            f"standard deviation of {_written(sd)}. As it cannot be negative, it runs high more "
            "often than the normal says.",
        )
    if system.whole[0] and 0 < lot < 50:
        yield (
            "Whole units",
            "Stock that is counted in whole units averages half a unit more than the formula says.",
        )


def _in_supply(experiment: Experiment) -> Iterator[Violation]:
    system, totals = experiment.system, experiment.totals
    cycle, lead, lead_sd = system.cycle_days[0], system.lead_days[0], system.lead_sd_days[0]
    lost, overtaking = system.lost_sales[0], _per(totals.overtakes, totals.cycles)
    empty = system.periodic[0] * (1 - _per(totals.orders, totals.days / cycle))
    violations = {
        "Production runs": (
            np.isfinite(system.daily_output[0]),
            "Stock builds slowly during a run and can run out then too, which the formula ignores.",
        ),
        "Stock is not watched all the time": (
            system.lot[0] and system.review_days[0],
            "The formula orders as soon as the reorder point is reached, not at the next check.",
        ),
        "Low service": (
            1 - _per(totals.stockouts, totals.cycles) < HIGH_SERVICE,
            "The formula is meant for a cycle service of 90% or more. Below that it miscounts "
            + ("orders, since lost demand is never reordered." if lost else "backorders."),
        ),
        "Lost sales with several orders outstanding": (
            lost and lead > cycle,
            "The formula assumes at most one order on its way, and overstates shortages otherwise.",
        ),
        "Backorders outlast a delivery": (
            not lost and lead > cycle,
            "With several orders on their way, one delivery may not clear the backorders. The "
            "formula charges for them again in the next cycle.",
        ),
        "Orders overtake one another": (
            overtaking > 0.02,
            f"With lead times this variable, {overtaking:.0%} of orders arrive before an earlier "
            "one. That evens out supply, which the formula does not allow for.",
        ),
        "A lead time of 0 cannot vary": (
            lead < INSTANT < lead_sd,
            "The formula allows for its standard deviation, but simulated orders arrive at once.",
        ),
        "Lead times vary": (
            lead > INSTANT and system.daily_demand[0] * lead_sd > 0.25 * system.protection_sd[0],
            "The formula allows only for their variance. Simulated lead times cannot be negative, "
            "so a few are very long.",
        ),
        "Some reviews order nothing": (
            empty > 0.02,
            f"The formula pays for an order at every review, but {empty:.0%} of them need none.",
        ),
    }
    return ((heading, why) for heading, (applies, why) in violations.items() if applies)


def _rounding(experiment: Experiment) -> Iterator[Violation]:
    system = experiment.system
    step = max(system.pack[0], system.minimum[0])
    if step > 0.02 * system.daily_demand[0] * system.cycle_days[0]:
        yield (
            "Orders are rounded up",
            "Simulated orders are raised to the minimum order and to whole packs. The promise "
            "may leave out some of the stock that this adds.",
        )


def _per(top: Floats, bottom: Floats) -> float:
    return float(top[0].sum() / max(bottom[0].sum(), 1))


def _written(value: float) -> str:
    return f"{round(value, decimals_for(value)):,.12g}"
