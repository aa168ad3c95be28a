"""Today's orders, tier by tier: time-phased netting, as in MRP and DRP.

Each pass projects the orders of every row, and explodes them into what they take from the rows
that supply them. So the first pass settles the rows that supply nobody, and each later one the
tier above. A catalogue with no links takes one pass, and needs no projection.
"""

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from invmodels.planning.levels.dated_demand import DatedDemand
from invmodels.planning.levels.requirements import Requirements
from invmodels.planning.orders.projection import project
from invmodels.planning.orders.stock_position import StockPosition, stock_position
from invmodels.planning.orders.time_phasing import time_phased
from invmodels.planning.orders.today import TodaysOrders, todays_orders
from invmodels.planning.policy.evaluation import PricedLevels


@dataclass(frozen=True, eq=False)
class NettedOrders:
    """`demand` holds the supplying rows' requirements, and `levels` are those of today.

    A row with no `on_hand` has nothing to net, and keeps its usual levels.
    """

    demand: DatedDemand
    levels: PricedLevels
    stock: StockPosition
    orders: TodaysOrders


def net_by_tier(
    demand: DatedDemand,
    usual: PricedLevels,
    open_orders: pd.DataFrame | None,
    edits: Mapping[str, float],
) -> NettedOrders:
    catalogue, calendar = demand.catalogue, demand.calendar
    netted = _one_pass(demand, usual, open_orders, edits)
    for _ in range(catalogue.links.tier.max(initial=0)):
        # Beyond the year, since the year's last orders of a material are for later products.
        sent = project(
            netted.demand, usual, netted.stock, netted.orders.quantity, len(calendar.periods)
        ).deliveries
        taken = Requirements.of(catalogue, calendar, sent.rows, sent.placed, sent.quantity)
        netted = _one_pass(replace(demand, requirements=taken), usual, open_orders, edits)
    return netted


def _one_pass(
    demand: DatedDemand,
    usual: PricedLevels,
    open_orders: pd.DataFrame | None,
    edits: Mapping[str, float],
) -> NettedOrders:
    stock = stock_position(demand, open_orders)
    low, high = time_phased(
        demand, usual.reorder_point, usual.order_up_to, demand.interval.mean, 0.0
    )
    levels = replace(
        usual,
        reorder_point=np.where(stock.known, low, usual.reorder_point),
        order_up_to=np.where(stock.known, high, usual.order_up_to),
    )
    # Whatever changes the order of a supplied row belongs here, where its supplier will see it.
    orders = todays_orders(demand, levels, stock, edits)
    return NettedOrders(demand, levels, stock, orders)
