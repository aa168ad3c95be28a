"""Notes on answers that are sound but silly, and on rows where the exact method is approximate."""

import numpy as np

from invmodels.core.arrays import Floats
from invmodels.core.items import Items
from invmodels.core.stock_cost import StockPoint
from invmodels.core.units import YEAR_DAYS

# Few planners would buy or hold more than this many years of demand, or wait as long for an order.
_MANY_YEARS = 3
# A level or an order of so few units is ordinary for a spare part, however long it lasts.
_FEW_UNITS = 3
_BUSY_DAYS = 0.5  # ordering more than twice a day is seldom what was meant

# The range in which the approximations were checked against simulation.
_LEAST_FILL_RATE = 0.9
_LEAST_FILL_RATE_MADE = 0.92  # lost sales in production were up to 1.3 points out below this
_MOST_LEAD_TIME_VARIATION = 0.5
_MOST_LUMP = 6  # variance over mean, in orders
_MOST_LOAD = 0.8
_MOST_CHECK_SHARE = 0.25  # of the time between orders
_LUMPS_A_REVIEW = 0.25  # with fewer, gamma demand is under a millionth of a lump in 3% of reviews
_SELDOM_RAISED = 1.645  # sds by which 95% of orders exceed the minimum


def comment_on_extremes(items: Items, stock: StockPoint, years: Floats, safety: Floats) -> None:
    """Point out the times and quantities that are more often a wrong unit than a real need."""
    much = np.maximum(_MANY_YEARS * stock.demand, _FEW_UNITS * stock.whole)
    check = "check the units of the demand and the costs"
    if stock.periodic:
        long, short = years > _MANY_YEARS, "Its review period is under half a day"
        items.comment(long, f"Its review period is over {_MANY_YEARS} years: {check}.")
        large = items["pack_size"] > much
        items.comment(large, f"One pack holds over {_MANY_YEARS} years of demand.")
    else:
        short = "It orders more than twice a day"
        items.comment(
            stock.demand * years > much,
            f"One order holds over {_MANY_YEARS} years of demand: {check}, and whether the item "
            "will keep and sell for so long.",
        )
    limit = "`review_days`" if stock.periodic else "a `min_order_quantity`"
    items.comment(years * YEAR_DAYS < _BUSY_DAYS, f"{short}: {check}, or set {limit}.")
    items.comment(
        safety > much,
        f"Its safety stock holds over {_MANY_YEARS} years of demand: check `annual_demand_sd`, and "
        "the shortage cost or target.",
    )
    items.comment(
        stock.lead_time > _MANY_YEARS,
        f"Its lead time is over {_MANY_YEARS} years: check the unit of `lead_time_days`.",
    )


def comment_on_unchecked(items: Items, stock: StockPoint, years: Floats, fill_rate: Floats) -> None:
    """Say where the exact method rests on an approximation that was not checked so far out."""
    load, lead_sd = 1 - stock.cycle_stock_share, np.sqrt(stock.lead_variance) / stock.demand
    approximate = stock.lost | (load > 0) | (lead_sd > 0)
    outside = {
        f"a fill rate under {_LEAST_FILL_RATE:.0%}": approximate
        & (fill_rate < _LEAST_FILL_RATE - 1e-6),
        f"lost sales in production under {_LEAST_FILL_RATE_MADE:.0%} fill rate": stock.lost
        & (load > 0)
        & (fill_rate >= _LEAST_FILL_RATE - 1e-6)
        & (fill_rate < _LEAST_FILL_RATE_MADE - 1e-6),
        "so variable a lead time": lead_sd
        > _MOST_LEAD_TIME_VARIATION * (1 + 1e-9) * stock.lead_time,
        f"a line loaded over {_MOST_LOAD:.0%}": load > _MOST_LOAD,
        "demand in lumps so much larger than an order": approximate
        & (
            stock.variance / stock.demand
            > _MOST_LUMP * np.maximum(stock.demand * years, stock.discrete)
        ),
        "so few checks of stock between orders": (stock.lost | (load > 0))
        & (stock.check_interval > _MOST_CHECK_SHARE * years),
    }
    for cause, where in outside.items():
        items.comment(
            where,
            f"Its figures are approximate, and have not been checked for {cause}: simulate the "
            "policy to confirm them.",
        )
    if stock.periodic:
        items.comment(
            ~stock.discrete
            & (stock.pack == 0)
            & (stock.demand**2 * years < _LUMPS_A_REVIEW * stock.variance),
            "Its demand is so lumpy that many reviews will find next to none, yet the figures "
            "charge for an order at each. With negative binomial demand they would not.",
        )
    if stock.periodic and (least := items["min_order_quantity"]).any():
        demand = stock.demand * years
        margin = (demand - least) / np.sqrt(stock.variance * years)
        items.comment(
            (least > np.maximum(stock.pack, stock.discrete)) & (margin < _SELDOM_RAISED),
            "Many of its orders will be raised to the `min_order_quantity`, which the figures "
            "leave out: expect more stock and better service. Simulate the policy to see how much.",
        )
