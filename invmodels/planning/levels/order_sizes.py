"""How far apart an item's two levels are, and the steps in which it can be ordered."""

import numpy as np

from invmodels.core.arrays import Floats, Mask, ratio
from invmodels.core.items import Items
from invmodels.core.order_steps import SLACK, least_order, order_step, round_up
from invmodels.planning.inputs.catalogue import Catalogue
from invmodels.planning.parameters import MOST_DISCOUNT_YEARS


def least_gap(items: Items, whole: Mask) -> Floats:
    """Return the gap that the minimum order calls for.

    No order is under one step anyway, and a gap of one pack would make most orders two.
    """
    least = least_order(items, whole)
    return np.where(least > order_step(items, whole) * (1 + SLACK), least, 0.0)


def economic_gap(catalogue: Catalogue, yearly: Floats, whole: Mask) -> Floats:
    """Return the economic order quantity in whole steps, and at least the minimum order.

    With price breaks it is the best of the tiers' own quantities, purchases included. An item with
    a fixed order quantity has that as its pack, and no gap.
    """
    items, breaks = catalogue.items, catalogue.breaks
    step, least = order_step(items, whole), least_gap(items, whole)
    order_cost, holding = np.nan_to_num(items["order_cost"]), items["annual_holding_cost"]
    # A holding cost that came from a rate falls with the price.
    rate = items["annual_holding_rate"]
    by_rate = np.isclose(holding, rate * items["unit_cost"])
    each_review = yearly * catalogue.review / catalogue.period.per_year

    def in_tier(start: Floats, price: Floats, surcharge: Floats) -> tuple[Floats, Floats]:
        fixed, to_hold = order_cost + surcharge, np.where(by_rate, rate * price, holding)
        economic = np.sqrt(ratio(2 * fixed * yearly, to_hold, 0))
        economic = np.where((fixed > 0) & (to_hold == 0), yearly, economic)
        economic = np.where(step > 0, np.rint(ratio(economic, step)) * step, economic)
        gap = np.maximum(economic, np.maximum(least, round_up(start, step)))
        gap = np.where(gap > step * (1 + SLACK), gap, whole & (order_cost > 0))
        # No order is smaller than what sells between two reviews.
        size = np.maximum(gap, np.maximum(each_review, step))
        return gap, (price + ratio(fixed, size, 0)) * yearly + to_hold * size / 2

    tiers = zip(breaks.starts.T, breaks.prices.T, breaks.surcharges.T, strict=True)
    best, lowest = in_tier(*next(tiers))
    for start, price, surcharge in tiers:
        offered = np.isfinite(start)
        gap, cost = in_tier(np.where(offered, start, 0), price, surcharge)
        better = offered & (cost < lowest) & (start <= MOST_DISCOUNT_YEARS * yearly)
        best, lowest = np.where(better, gap, best), np.where(better, cost, lowest)
    return np.where(items["fixed_order_quantity"] > 0, 0.0, best)
