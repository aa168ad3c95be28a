"""What a (Q, r) policy would order today, and so the cash that it needs."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from invmodels.core import clock
from invmodels.core.open_orders import collect_open_orders
from invmodels.core.price_breaks import PriceBreaks
from invmodels.core.validation import read_columns
from invmodels.simulation.stock_ledger import OrderRule

_INPUTS = ("on_hand", "on_order", "backordered", "unit_cost", "price_breaks", "discount_rule")


@dataclass(frozen=True)
class CashToday:
    """`ordering` items take `cash`. The `uncounted` have no stock figure, and start with none."""

    cash: float
    ordering: int
    uncounted: int


def cash_today(
    inputs: pd.DataFrame, policy: pd.DataFrame, open_orders: pd.DataFrame | None = None
) -> CashToday:
    """Price the lots that lift each item above its reorder point. The tables match row for row."""
    items = read_columns(inputs, None, {}, _INPUTS)
    coming, _ = collect_open_orders(items, open_orders, pd.Timestamp(clock.today()))
    position = items.net_stock() + np.bincount(coming.rows, coming.quantity, len(items))
    solved, none = (policy["status"] == "ok").to_numpy(), np.zeros(len(items))
    point, lot = (policy[name].fillna(0).to_numpy() for name in ("reorder_point", "order_quantity"))
    quantity = OrderRule(point, point, lot, none, none).orders(position, solved)
    return CashToday(
        float(np.nansum(quantity * PriceBreaks.of(items).mean_price(quantity))),
        int((quantity > 0).sum()),
        int((np.isnan(items["on_hand"]) & solved).sum()),
    )
