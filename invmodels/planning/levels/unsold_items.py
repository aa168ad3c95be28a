"""An item with no demand for a whole year gets no more stock than the plan of a year ago gave it.

That plan is made again from the history before it, with today's inputs. A year is the span, since
a shorter run of zeros may be the off season. Holding levels from month to month instead cost up to
15% more stock on spare parts, and takes a plan for every past month.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from invmodels.core.arrays import Floats, Mask
from invmodels.planning.levels.demand_forecast import Planner

# The other items make up the promise, until service costs this much more on them, as a log.
_MOST_LAG = 3.0


@dataclass(frozen=True, eq=False)
class LastYear:
    """By item, from the plan of a year ago; infinite for an item that has sold since."""

    reorder_point: Floats
    order_up_to: Floats
    power: Floats  # the mildest correction of the plans that it has stayed unsold through

    def for_items(self, unsold: Mask, gap: Floats) -> "LastYear":
        """Keep the `unsold` items' limits, so that neither level rises with today's `gap`."""
        low, high, power = (np.where(unsold, values, np.inf) for values in vars(self).values())
        return LastYear(low, np.minimum(high, low + gap), power)

    def hold(self, levels_at: Callable[[float], Floats], log_price: float) -> Floats:
        """Return the order-up-to levels at a price of service, the unsold items' held back."""
        high = levels_at(log_price)
        if not (high > self.order_up_to).any():
            return high
        return np.maximum(np.minimum(high, self.order_up_to), levels_at(log_price - _MOST_LAG))


def unsold_for_a_year(planner: Planner, now: int) -> Mask:
    """Mark the items stocked both `now` and a year before, and with no demand in between."""
    then = now - planner.catalogue.period.season
    if then < 1:
        return np.zeros(len(planner.demand), bool)
    year, stocked = planner.demand[:, then:now], planner.rolling.mean[[then, now]] > 0
    idle = (year == 0).any(axis=1) & ~(year > 0).any(axis=1)
    return idle & stocked.all(axis=0) & ~planner.own_method


def oldest_plan(planner: Planner, now: int) -> int:
    """Return the period of the earliest plan that the plan of `now` rests on."""
    while unsold_for_a_year(planner, now).any():
        now -= planner.catalogue.period.season
    return now
