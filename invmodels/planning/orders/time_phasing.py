"""A supplying row's levels at one review: what the planned orders will take, and a safety stock."""

import numpy as np

from invmodels.core.arrays import Floats, Mask, ratio
from invmodels.planning.levels.dated_demand import DatedDemand


def following_orders(demand: DatedDemand) -> Mask:
    """Mark the rows whose levels follow the planned orders of the rows that they supply."""
    catalogue = demand.catalogue
    return catalogue.links.supplying & ~catalogue.fixed & ~catalogue.retired


def time_phased(
    demand: DatedDemand, low: Floats, high: Floats, usual: Floats, day: float
) -> tuple[Floats, Floats]:
    """Turn levels that cover the `usual` demand of a protection interval into those of one day.

    The safety stock fades with the need: none is bought for products that will not be made.
    """
    if demand.requirements is None:
        return low, high
    catalogue, whole = demand.catalogue, demand.model.whole
    after = demand.calendar.periods_in(day)
    needed = demand.total(catalogue.protection, after)
    in_use = needed + demand.requirements.on(day) * (day == 0)
    # Branches hold stock against their warehouse's delays, but a product cannot start without
    # all of its materials.
    safety = np.where(catalogue.links.material, (low - usual).clip(min=0), low - usual)
    level = (needed + safety * ratio(in_use, usual, 1.0).clip(max=1)).clip(min=0)
    # A large order is for the time that it usually lasts, and not for a batch that comes later.
    lasts = ratio((high - low) * catalogue.protection, usual, 0.0) + catalogue.review
    gap = np.minimum(high - low, demand.total(lasts, after + catalogue.protection)) * (in_use > 0)
    level, gap = (np.where(whole, np.ceil(units.round(6)), units) for units in (level, gap))
    follows = following_orders(demand)
    return np.where(follows, level, low), np.where(follows, level + gap, high)
