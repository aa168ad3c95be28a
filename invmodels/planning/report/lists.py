"""The lists that a planner works from, picked out of a plan's table."""

import pandas as pd

from invmodels.core.arrays import Floats

LIKELY = 0.5
NAME_COLUMNS = ["item", "description", "location", "supplier", "unit"]
_DEFERRED = ["order_now", "order_deferred", "sales_at_risk", "days_of_stock", "run_out_date"]
_PURCHASE_TERMS = ["order_purchase_units", "purchase_unit", "purchase_unit_size", "payment_days"]


def purchased(table: pd.DataFrame) -> pd.Series:
    """Mark the rows that are ordered from a supplier today, and not made or transferred."""
    return (table["order_now"] > 0) & (table.get("supply", "buy") == "buy")


def order_list(table: pd.DataFrame) -> pd.DataFrame:
    """Return a plan's items to order now, by supplier, the largest line first."""
    lines = order_queue(table, purchased(table))
    lines = lines.sort_values("order_value", ascending=False, kind="stable")
    return lines.sort_values("supplier", kind="stable") if "supplier" in lines else lines


def order_queue(table: pd.DataFrame, which: pd.Series) -> pd.DataFrame:
    """Return some items' order lines, the one most likely to run out first."""
    order = ["order_now", "order_price", "order_value", *table.filter(["order_date"]), "order_due"]
    order += table.filter(["order_deferred", "sales_at_risk", *_PURCHASE_TERMS]).columns.to_list()
    stock = [
        "days_of_stock",
        "run_out_date",
        "stockout_risk",
        "stock_position",
        "reorder_point",
        "order_up_to",
    ]
    lines = _pick(table[which], [*order, *stock, "note"])
    urgency = lines.assign(risk=-lines["stockout_risk"].round(2), size=-lines["order_value"])
    return lines.loc[urgency.sort_values(["risk", "days_of_stock", "size"], kind="stable").index]


def deferred(table: pd.DataFrame) -> pd.DataFrame:
    """Return the lines that a spending limit cuts, the most sales at risk first."""
    if "order_deferred" not in table:
        return table[:0]
    lines = _pick(table[table["order_deferred"] > 0], _DEFERRED)
    return lines.sort_values("sales_at_risk", ascending=False, kind="stable", na_position="first")


def changed_levels(table: pd.DataFrame, unit_cost: Floats) -> pd.DataFrame:
    """Return the items whose levels differ from the last plan's, the largest change first."""
    columns = ["previous_reorder_point", "reorder_point", "previous_order_up_to", "order_up_to"]
    units = table["order_up_to"] - table["previous_order_up_to"].fillna(0)
    moved = table.assign(units=units, level_change_value=units * unit_cost)
    moved = moved[table["change_reason"] != ""]
    moved = moved.sort_values(["level_change_value", "units"], ascending=False, key=abs)
    return _pick(moved, [*columns, "level_change_value", "change_reason"])


def by_supplier(table: pd.DataFrame) -> pd.DataFrame:
    """Return each supplier's count of lines and their value, the largest order first."""
    lines = table[purchased(table)]
    supplier = lines.get("supplier", pd.Series("", lines.index, name="supplier"))
    values = lines.groupby(supplier)["order_value"]
    totals = pd.DataFrame({"order_lines": values.size(), "order_value": values.sum(min_count=1)})
    return totals.sort_values("order_value", ascending=False).reset_index()


def running_out(table: pd.DataFrame) -> pd.DataFrame:
    """Return the items that are out of stock, or likely to be before a new order can arrive."""
    empty = (table["days_of_stock"] == 0) & (table["order_up_to"] > 0)
    empty &= table["stockout_risk"].notna()
    urgent = table[empty | (table["stockout_risk"] >= LIKELY)]
    columns = [
        "days_of_stock",
        "run_out_date",
        "stockout_risk",
        "stock_position",
        "monthly_forecast",
        "order_now",
    ]
    return _pick(urgent, columns).sort_values("days_of_stock", kind="stable", na_position="first")


def excess(table: pd.DataFrame) -> pd.DataFrame:
    """Return the items that hold more than the plan ever would, the most money first."""
    columns = ["excess_stock", "excess_value", "stock_position", "order_up_to", "days_of_stock"]
    over = _pick(table[table["excess_stock"] > 0], columns)
    return over.sort_values(["excess_value", "excess_stock"], ascending=False)


def least_served(table: pd.DataFrame) -> pd.DataFrame:
    """Return the items that have demand, the lowest expected fill rate first.

    A source is left out: its fill rate is not what customers get.
    """
    listed = table["status"] == "ok"
    if "source" in table:
        sources = pd.MultiIndex.from_frame(table[["item", "source"]][table["source"] != ""])
        listed &= ~pd.MultiIndex.from_frame(table[["item", "location"]]).isin(sources)
    return table[listed].sort_values("fill_rate", kind="stable")


def _pick(table: pd.DataFrame, columns: list[str]) -> pd.DataFrame:
    return table[[name for name in NAME_COLUMNS if name in table] + columns]
