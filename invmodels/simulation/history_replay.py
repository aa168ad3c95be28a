"""What given levels would have done under a history's own monthly demand."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from invmodels.core.arrays import Floats
from invmodels.core.units import MONTH_DAYS
from invmodels.simulation.stock_ledger import INSTANT, OrderRule, StockLedger
from invmodels.simulation.supply_tree import NetworkReviews, SupplyTree


@dataclass(frozen=True, eq=False)
class Replay:
    """Units by item and month.

    `closing_stock` is on hand at the month's end, before a delivery due at that very moment. It
    jumps by a whole order as a lead time passes a whole month, so where lead times are not whole
    months `mean_stock`, the average through the month, is the fairer measure.
    """

    demand: Floats
    served: Floats
    closing_stock: Floats
    mean_stock: Floats
    backordered: Floats
    ordered: Floats
    orders: Floats


def replay(
    demand: ArrayLike,
    order_up_to: ArrayLike,
    reorder_point: ArrayLike | None = None,
    *,
    lead_time_days: ArrayLike,
    review_days: ArrayLike = MONTH_DAYS,
    min_order_quantity: ArrayLike = 0.0,
    pack_size: ArrayLike = 0.0,
    order_quantity: ArrayLike = 0.0,
    lost_sales: ArrayLike = False,
    opening_stock: ArrayLike | None = None,
    daily_output: ArrayLike | None = None,
    source: ArrayLike = -1,
    kept: ArrayLike = 0.0,
    whole: ArrayLike = False,
) -> Replay:
    """Serve `demand` (items by months) from stock kept between the given levels.

    The levels are items by months, or one for each item; a month's hold from its first moment.
    So is the lead time, of the orders placed in that month.
    The other arguments are one value, or one for each item. Reviews fall at the start of the first
    month and every `review_days` (at least 1) after it. A review that finds the stock position at
    or below `reorder_point` (by default `order_up_to`) orders up to `order_up_to`, raised to the
    minimum order and to whole packs; or, where `order_quantity` is given, orders as many lots of
    that size as lift the position above the reorder point. A blank level orders nothing. With
    `daily_output`, an order is made at that rate once its lead time is over.

    An item with a `source` is supplied from the stock of the item at that position, in whole
    units if `whole`. A source takes the requests off its position before it orders. If it is
    short, it shares out its stock by need, and counts `kept` (shaped like the levels) as the need
    of its own customers. A request that it cannot meet is made again at the next review.

    Demand runs evenly through its month; unknown and negative months count as zero. Each item
    opens with `opening_stock` (by default its first order-up-to level) and nothing on order, so
    leave the first lead time out of any score.
    """
    wanted = np.fmax(np.asarray(demand, float), 0.0)
    count, months = wanted.shape

    def by_item(values: ArrayLike) -> Floats:
        return np.nan_to_num(np.broadcast_to(np.asarray(values, float), count))

    def by_month(levels: ArrayLike) -> Floats:
        table = np.asarray(levels, float)
        return np.broadcast_to(table[:, None] if table.ndim == 1 else table, wanted.shape).T

    high = by_month(order_up_to)
    low = high if reorder_point is None else by_month(reorder_point)
    lead, interval = np.nan_to_num(by_month(lead_time_days)), np.maximum(by_item(review_days), 1.0)
    lot, minimum, pack = by_item(order_quantity), by_item(min_order_quantity), by_item(pack_size)
    if opening_stock is None:
        opening_stock = np.fmax(high[0], low[0] + lot) if months else 0.0
    output = None if daily_output is None else by_item(daily_output)
    stock = StockLedger(by_item(opening_stock), by_item(lost_sales) > 0, output)

    short, closing, held, owed, ordered, orders = np.zeros((6, months, count))
    next_review = np.zeros(count)
    tree = SupplyTree(by_item(source).astype(np.intp))
    network = NetworkReviews(tree, stock, np.where(pack > 0, pack, by_item(whole)))
    own_need = by_month(np.broadcast_to(kept, np.shape(kept) or count))
    for month in range(months):
        rule = OrderRule(low[month].copy(), high[month].copy(), lot, minimum, pack)
        daily = wanted[:, month] / MONTH_DAYS
        clock, end = np.full(count, month * MONTH_DAYS), (month + 1) * MONTH_DAYS
        while (open_ := clock < end).any():
            looking = open_ & (next_review <= clock + INSTANT)
            if tree:  # no point of a network passes a review until all have reached it
                looking &= next_review <= tree.least(clock) + INSTANT
            if looking.any():
                next_review = np.where(looking, clock + interval, next_review)
                if tree:
                    quantity = network.review(
                        rule, looking, clock, clock + lead[month], own_need[month]
                    )
                else:
                    quantity = rule.orders(stock.position, looking)
                    points = np.flatnonzero(quantity)
                    stock.order(quantity, points, (clock + lead[month])[points])
                ordered[month] += quantity
                orders[month] += quantity > 0
            stock.receive(clock, open_)
            until = tree.least(next_review) if tree else next_review
            until = np.minimum(stock.next_event(clock), until)
            until = np.where(open_ & (until < end - INSTANT), until, end)
            missed, unit_days = stock.serve(daily * (until - clock), until - clock)
            short[month] += missed
            held[month] += unit_days
            clock = until
        closing[month], owed[month] = np.maximum(stock.net, 0.0), np.maximum(-stock.net, 0.0)
    served = np.clip(wanted - short.T, 0.0, wanted)
    return Replay(wanted, served, closing.T, held.T / MONTH_DAYS, owed.T, ordered.T, orders.T)
