"""The note that the textbook method gives when its policies will serve less than it says."""

from dataclasses import dataclass, replace

import numpy as np

from invmodels.core.arrays import Floats, Ints, Rows
from invmodels.core.errors import name_some
from invmodels.core.exact.cycle import ExactCycle
from invmodels.core.items import Items
from invmodels.core.stock_cost import Cycle, Performance, StockPoint

OVERSTATED = 0.01  # a point of service
# Pricing this many items exactly takes about two milliseconds. More are ranked by a rough estimate.
_MOST_PRICED = 500


@dataclass(frozen=True, eq=False)
class _Policies(Rows):
    rows: Ints  # of the item table
    risk: Floats
    stock: StockPoint
    years: Floats
    order_cost: Floats
    level: Floats
    fill_rate: Floats
    cycle_service: Floats


class ServiceCheck:
    """Is shown the policies, a block at a time, and prices the likeliest ones exactly."""

    def __init__(self) -> None:
        self._likeliest: list[_Policies] = []
        self._seen = 0

    def add(self, items: Items, cycle: Cycle, level: Floats, found: Performance) -> None:
        stock = cycle.stock
        # Only the normal can vary around a lead time of 0, so the exact method has no answer there.
        usable = items.valid & ((stock.lead_time > 0) | (stock.lead_variance == 0))
        risk = np.where(usable, np.fmax(_rough_risk(cycle, level), 0.0), -1.0)
        figures = cycle.years, cycle.order_cost, level, found.fill_rate, found.cycle_service
        self._likeliest.append(_riskiest(_Policies(items.rows, risk, stock, *figures)))
        self._seen += int(usable.sum())

    def note(self, items: Items) -> None:
        """Name the items whose service is a point lower than the textbook says."""
        if not self._seen:
            return
        some = _riskiest(_Policies.joined(self._likeliest))
        real = ExactCycle(replace(some.stock, exact=True), some.years, some.order_cost)
        measure, said, delivered = "fill rate", some.fill_rate, real.fill_rate(some.level)
        if some.stock.cycle_target.any() and not (said - delivered >= OVERSTATED).any():
            # Cycle service is a promise only where it is a target.
            said = np.where(some.stock.cycle_target > 0, some.cycle_service, 0.0)
            measure, delivered = "cycle service", real.performance(some.level).cycle_service
        gap = np.nan_to_num(said - delivered)
        worst = np.argsort(-gap, kind="stable")[: (gap >= OVERSTATED).sum()]
        if len(worst):
            names = items.text("item").iloc[some.rows[worst]].tolist()
            items.notes.append(
                f"The textbook method overstates the {measure} by a point or more for "
                f"{'at least ' if self._seen > _MOST_PRICED else ''}{name_some(names, 3)}. For "
                f"{names[0]} it says {said[worst[0]]:.1%}, and the policy will deliver "
                f"{delivered[worst[0]]:.1%}. "
                'Use method="exact" (--set method=exact) for the true figures and a better policy.'
            )


def _riskiest(policies: _Policies) -> _Policies:
    most = min(_MOST_PRICED, len(policies.risk))
    rows = np.sort(np.argpartition(policies.risk, -most)[-most:]) if most else policies.rows
    return policies.take(rows[policies.risk[rows] >= 0])


def _rough_risk(cycle: Cycle, level: Floats) -> Floats:
    """Return about how much of the demand goes unserved through what the formula leaves out."""
    stock = cycle.stock
    missed = stock.variance / (stock.demand * stock.cycle_stock_share)
    missed += stock.demand * stock.check_interval
    decay = missed + cycle.protection.sd / 2
    return missed / (cycle.quantity + missed) * np.exp((cycle.protection.mean - level) / decay)
