"""Every table of a plan, by the name that the command line gives it."""

from collections.abc import Callable
from operator import attrgetter

import pandas as pd

from invmodels.planning.plan import Plan
from invmodels.planning.report import lists

Maker = Callable[[Plan], pd.DataFrame]


def _given_stock(make: Callable[[pd.DataFrame], pd.DataFrame]) -> Maker:
    return lambda plan: make(plan.table) if "order_now" in plan.table else pd.DataFrame()


def _changes(plan: Plan) -> pd.DataFrame:
    if "change_reason" not in plan.table:
        return pd.DataFrame()
    return lists.changed_levels(plan.table, plan.stages.catalogue.all_items["unit_cost"])


# What to act on today. These are also the sheets of the plan's workbook.
_TODAY: dict[str, Maker] = {
    "order-now": _given_stock(lists.order_list),
    "by-supplier": _given_stock(lists.by_supplier),
    "running-out": _given_stock(lists.running_out),
    "excess": _given_stock(lists.excess),
    "transfers": attrgetter("transfers"),
    "make": attrgetter("make_list"),
    "deferred": _given_stock(lists.deferred),
    "attention": attrgetter("attention"),
    "overrides": attrgetter("overrides"),
    "suppliers": attrgetter("suppliers"),
}
PLAN_TABLES: dict[str, Maker] = _TODAY | {
    "changes": _changes,
    "projection": attrgetter("projection"),
    "purchases": attrgetter("purchases"),
    "cash-flow": attrgetter("cash_flow"),
    "spend-curve": attrgetter("spend_curve"),
}


def title_of(name: str) -> str:
    return name.replace("-", " ").capitalize()


def workbook_sheets(plan: Plan) -> dict[str, pd.DataFrame]:
    """Return the sheets that follow the plan's own table: the lists that have rows."""
    sheets = {title_of(name): make(plan) for name, make in _TODAY.items()}
    return {title: rows for title, rows in sheets.items() if len(rows)}
