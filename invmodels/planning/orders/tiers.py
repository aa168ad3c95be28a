"""Today's orders, tier by tier: time-phased netting, as in MRP and DRP.

Each pass projects the orders of every row, and explodes them into what they take from the rows
that supply them. So the first pass settles the rows that supply nobody, and each later one the
tier above. A catalogue with no links takes one pass, and needs no projection.
"""

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from invmodels.core.arrays import Mask
from invmodels.planning.levels.dated_demand import DatedDemand
from invmodels.planning.levels.requirements import Requirements
from invmodels.planning.orders.excess_moves import ExcessEdits, excess_moves, to_restore
from invmodels.planning.orders.projection import project
from invmodels.planning.orders.stock_position import NO_MOVES, Moves, StockPosition, stock_position
from invmodels.planning.orders.time_phasing import following_orders, time_phased
from invmodels.planning.orders.today import TodaysOrders, todays_orders
from invmodels.planning.orders.transfers import ship_today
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

    @property
    def time_phased(self) -> Mask:
        """Mark the rows whose levels are for today's requirements only."""
        return following_orders(self.demand) & self.stock.known


def net_by_tier(
    demand: DatedDemand,
    usual: PricedLevels,
    open_orders: pd.DataFrame | None,
    edits: Mapping[str, float],
    excess_edits: ExcessEdits,
    extra_runs: Mapping[str, float],
) -> NettedOrders:
    """Net once, and again if that shows excess that can take the place of an order."""
    catalogue, calendar = demand.catalogue, demand.calendar

    def one_pass(demand: DatedDemand, moves: Moves) -> NettedOrders:
        stock = stock_position(demand, open_orders, moves)
        low, high = time_phased(
            demand, usual.reorder_point, usual.order_up_to, demand.supply.usual, 0.0
        )
        levels = usual.where(stock.known, replace(usual, reorder_point=low, order_up_to=high))
        orders = todays_orders(demand, levels, stock, edits, extra_runs)
        return NettedOrders(demand, levels, stock, orders)

    def all_tiers(moves: Moves) -> NettedOrders:
        netted = one_pass(demand, moves)
        for _ in range(catalogue.links.tier.max(initial=0)):
            # Beyond the year, since the year's last orders of a material are for later products.
            sent = project(
                netted.demand, usual, netted.stock, netted.orders.quantity, len(calendar.periods)
            ).deliveries
            taken = Requirements.of(catalogue, calendar, sent.rows, sent.placed, sent.quantity)
            netted = one_pass(replace(demand, requirements=taken), moves)
        # A source buys for all that it is asked for, though it sends only what it has.
        return replace(netted, orders=ship_today(netted.demand, netted.stock, netted.orders, edits))

    first = netted = all_tiers(NO_MOVES)
    high = np.where(first.orders.suggested > 0, 0.0, usual.order_up_to)
    high, wanted = np.maximum(high, first.levels.order_up_to), np.zeros(len(high))
    # Moves change what branches will ask for, so their source may want a little more after them.
    for _ in range(2 if catalogue.network else 1):
        wanted += to_restore(netted.demand, netted.levels.order_up_to, netted.stock, netted.orders)
        moves = excess_moves(first.demand, high, first.stock, first.orders, wanted, excess_edits)
        if np.array_equal(moves.units, netted.stock.moves.units):
            break
        netted = all_tiers(moves)
    return netted
