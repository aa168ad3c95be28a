"""The note that the textbook method gives when its policies will serve less than it says."""

from dataclasses import replace

import numpy as np

from invmodels.core.arrays import Floats
from invmodels.core.errors import name_some
from invmodels.core.exact.cycle import ExactCycle
from invmodels.core.items import Items
from invmodels.core.stock_cost import Cycle, Performance

OVERSTATED = 0.01  # a point of service
# Pricing this many items exactly takes about two milliseconds. More are ranked by a rough estimate.
_MOST_PRICED = 500


def note_overstated_service(items: Items, cycle: Cycle, level: Floats, found: Performance) -> None:
    """Price the likeliest rows exactly, and name those whose service is a point lower."""
    stock, rows = cycle.stock, np.flatnonzero(items.valid)
    # Only the normal can vary around a lead time of 0, so the exact method has no answer there.
    rows = rows[((stock.lead_time > 0) | (stock.lead_variance == 0))[rows]]
    complete = len(rows) <= _MOST_PRICED
    if not complete:
        risk = np.nan_to_num(_rough_risk(cycle, level)[rows])
        rows = np.sort(rows[np.argpartition(-risk, _MOST_PRICED)[:_MOST_PRICED]])
    if not len(rows):
        return
    part = replace(stock.take(rows), exact=True)
    real = ExactCycle(part, cycle.years[rows], cycle.order_cost[rows])
    measure, said, delivered = "fill rate", found.fill_rate[rows], real.fill_rate(level[rows])
    if part.cycle_target.any() and not (said - delivered >= OVERSTATED).any():
        # Cycle service is a promise only where it is a target.
        said = np.where(part.cycle_target > 0, found.cycle_service[rows], 0.0)
        measure, delivered = "cycle service", real.performance(level[rows]).cycle_service
    gap = np.nan_to_num(said - delivered)
    worst = np.argsort(-gap, kind="stable")[: (gap >= OVERSTATED).sum()]
    if len(worst):
        names = items.text("item").iloc[rows[worst]].tolist()
        items.notes.append(
            f"The textbook method overstates the {measure} by a point or more for "
            f"{'' if complete else 'at least '}{name_some(names, 3)}. For {names[0]} it says "
            f"{said[worst[0]]:.1%}, and the policy will deliver {delivered[worst[0]]:.1%}. "
            'Use method="exact" (--set method=exact) for the true figures and a better policy.'
        )


def _rough_risk(cycle: Cycle, level: Floats) -> Floats:
    """Return about how much of the demand goes unserved through what the formula leaves out."""
    stock = cycle.stock
    missed = stock.variance / (stock.demand * stock.cycle_stock_share)
    missed += stock.demand * stock.check_interval
    decay = missed + cycle.protection.sd / 2
    return missed / (cycle.quantity + missed) * np.exp((cycle.protection.mean - level) / decay)
