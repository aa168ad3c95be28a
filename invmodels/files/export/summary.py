"""What a workbook shows first: a few totals, and the few columns that people use."""

from collections.abc import Iterable, Iterator
from typing import NamedTuple

import pandas as pd

from invmodels.core.item_keys import KEY, labels_of

_NAMING = ("item", "description", "location", "supplier", "line", "budget_group", "unit")
_WHEN = ("month", "period")
# What to do, and then what it brings. A table leads with the first few of these that it has.
_MOST_USED = (
    *("order_now", "order_purchase_units", "purchase_unit", "order_value", "order_deferred"),
    *("supply", "source", "order_date", "order_due"),
    *("setup_date", "finish_date", "run_quantity", "release_date"),
    *("proposed_review", "yearly_saving", "base_cycle_days", "multiple"),
    *("order_quantity", "reorder_point", "order_up_to", "review_days", "shipments_per_batch"),
    *("expected_profit", "loss_chance", "cost_total", "fill_rate", "real_fill_rate"),
    *("run_out_date", "safety_stock", "stock_before_run", "period_end_stock", "schedule_cost"),
    *("mean", "cv", "annual_spend", "abc_class", "xyz_class", "pattern", "trend_direction"),
)
_FEW = 8  # besides those that name a row
_TO_CHECK = ("status", "note")
# Money adds up across items, whatever their units. The first that a table has ranks its rows.
_TOTALS = (
    *("order_value", "yearly_saving", "cost_total", "expected_profit", "schedule_cost"),
    *("annual_spend", "stock_value", "excess_value", "purchase_value", "payment"),
    "sales_at_risk",
)
_ROWS = 15


class Figure(NamedTuple):
    """A line of the summary. It takes the unit and the format of its `column`, if it has one."""

    label: str
    value: float
    column: str = ""


def leading_columns(table: pd.DataFrame) -> list[str]:
    """Name the columns to put first. A narrow table, or one of inputs, stays as it is."""
    used = [name for name in _MOST_USED if name in table and table[name].notna().any()]
    if table.shape[1] <= _FEW + 2 or len(used) < 2:
        return list(table.columns)
    return [*table.filter([*_NAMING, *_WHEN]), *used[:_FEW]]


def in_reading_order(table: pd.DataFrame) -> pd.DataFrame:
    if len(leading := leading_columns(table)) == table.shape[1]:
        return table
    return table[list(dict.fromkeys([*leading, *table.filter(_TO_CHECK), *table]))]


def figures(table: pd.DataFrame, others: Iterable[pd.DataFrame]) -> Iterator[Figure]:
    """Count and add up the main table. Another sheet with a row for each item may add a total."""
    count = labels_of(table).nunique() if "item" in table else None
    if count is not None:
        yield Figure("Items", count)
    if count != len(table):
        yield Figure("Rows", len(table))
    if "order_now" in table:
        bought = (table["order_now"] > 0) & (table.get("supply", "buy") == "buy")
        yield Figure("Items to order now", int(bought.sum()))
    if "status" in table and (faulty := int((table["status"] == "invalid").sum())):
        yield Figure("Rows to fix, which the totals leave out", faulty)
    by_item = [one for one in others if "item" in one and not one.filter(KEY).duplicated().any()]
    for name in _TOTALS:
        sheets = [table] * _adds_up(table, name) + [one for one in by_item if len(one) == count]
        at_risk = name == "sales_at_risk"  # a list of orders lacks what is deferred whole
        sheets += by_item * at_risk
        if sums := [one[name].sum() for one in sheets if name in one and one[name].notna().any()]:
            yield Figure("In all", float(max(sums) if at_risk else sums[0]), name)


def _adds_up(table: pd.DataFrame, name: str) -> bool:
    """Rows that are rival policies do not add up, and nor does stock from month to month."""
    dated = not table.columns.intersection(_WHEN).empty
    return not (dated and name == "stock_value") and ("item" in table or dated)


def first_rows(table: pd.DataFrame) -> tuple[pd.DataFrame, str | None]:
    """Return the rows to show, and the column in which they are the largest, if any."""
    one_each = "item" in table and not table.filter(KEY).duplicated().any()
    ranks = [name for name in _TOTALS if one_each and name in table and table[name].notna().any()]
    by = ranks[0] if ranks and len(table) > _ROWS else None
    rows = table.sort_values(by, ascending=False, kind="stable") if by else table
    return rows.head(_ROWS)[leading_columns(table)].iloc[:, : _FEW + len(_NAMING)], by
