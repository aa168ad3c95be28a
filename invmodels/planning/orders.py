"""From levels and today's stock to what needs doing."""

import numpy as np
import pandas as pd

from invmodels.core.arrays import Floats, ratio
from invmodels.core.items import Items
from invmodels.core.units import MONTH_DAYS
from invmodels.planning.allocation import Decision
from invmodels.planning.service_model import ServiceModel
from invmodels.simulation.stock_ledger import OrderRule

LIKELY = 0.5
NAME_COLUMNS = ["item", "description", "location", "supplier", "unit"]


def stock_columns(
    items: Items, cover: ServiceModel, decision: Decision, monthly: Floats
) -> dict[str, Floats]:
    """Return the columns that need `on_hand`; they are blank for an item that has none."""
    net = items["on_hand"] - np.nan_to_num(items["backordered"])
    position = net + np.nan_to_num(items["on_order"])
    high, cost, pack = decision.order_up_to, items["unit_cost"], items["pack_size"]
    least = np.where(cover.whole, np.ceil(items["min_order_quantity"]), items["min_order_quantity"])
    step = np.where(pack > 0, pack, 1.0 * cover.whole)
    rule = OrderRule(decision.reorder_point, high, np.zeros(len(high)), least, step)
    known = ~np.isnan(position)
    order = np.where(known, rule.orders(position, known), np.nan)
    # Rounding an order up to a pack is part of the plan, and no excess.
    allowed = high + (cover.pack - cover.whole).clip(min=0) * (high > 0)
    excess = np.maximum(position - allowed, 0)
    risk = np.where(position < 0, 1.0, cover.chance_above(np.fmax(position, 0)))
    return {
        "stock_position": position,
        "order_now": order,
        "order_value": order * cost,
        "days_of_stock": ratio(np.maximum(net, 0) * MONTH_DAYS, monthly),
        "stockout_risk": np.where(known, risk, np.nan),
        "excess_stock": excess,
        "excess_value": excess * cost,
    }


def order_list(table: pd.DataFrame) -> pd.DataFrame:
    """Return a plan's items to order now, by supplier, the largest line first."""
    levels = ["stock_position", "reorder_point", "order_up_to"]
    lines = _pick(table[table["order_now"] > 0], ["order_now", "order_value", *levels, "note"])
    lines = lines.sort_values("order_value", ascending=False, kind="stable")
    return lines.sort_values("supplier", kind="stable") if "supplier" in lines else lines


def by_supplier(table: pd.DataFrame) -> pd.DataFrame:
    """Return each supplier's count of lines and their value, the largest order first."""
    lines = table[table["order_now"] > 0]
    supplier = lines.get("supplier", pd.Series("", lines.index, name="supplier"))
    values = lines.groupby(supplier)["order_value"]
    totals = pd.DataFrame({"order_lines": values.size(), "order_value": values.sum(min_count=1)})
    return totals.sort_values("order_value", ascending=False).reset_index()


def running_out(table: pd.DataFrame) -> pd.DataFrame:
    """Return the items that are out of stock, or likely to be before a new order can arrive."""
    empty = (table["days_of_stock"] == 0) & (table["order_up_to"] > 0)
    urgent = table[empty | (table["stockout_risk"] >= LIKELY)]
    columns = ["days_of_stock", "stockout_risk", "stock_position", "monthly_forecast", "order_now"]
    return _pick(urgent, columns).sort_values("days_of_stock", kind="stable", na_position="first")


def excess(table: pd.DataFrame) -> pd.DataFrame:
    """Return the items that hold more than the plan ever would, the most money first."""
    columns = ["excess_stock", "excess_value", "stock_position", "order_up_to", "days_of_stock"]
    over = _pick(table[table["excess_stock"] > 0], columns)
    return over.sort_values(["excess_value", "excess_stock"], ascending=False)


def least_served(table: pd.DataFrame, count: int = 25) -> pd.DataFrame:
    """Return the items with the lowest expected fill rates."""
    columns = ["abc_class", "fill_rate", "monthly_forecast", "order_up_to", "stock_value", "reason"]
    return _pick(table[table["status"] == "ok"].nsmallest(count, "fill_rate"), columns)


def _pick(table: pd.DataFrame, columns: list[str]) -> pd.DataFrame:
    return table[[name for name in NAME_COLUMNS if name in table] + columns]
