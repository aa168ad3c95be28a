"""From a workspace's plan to the purchase orders that are sent."""

from collections.abc import MutableMapping
from typing import Any

import pandas as pd

from invmodels.files.export.purchase_orders import first_number, order_numbers, suppliers_of
from invmodels.planning.plan import Plan

COMPANY = "company_name"
_FIRST_NUMBER = "first_order_number"  # with its day: next month's orders must not repeat it

Settings = MutableMapping[str, Any]


def queued(plan: Plan) -> pd.Series:
    """Mark today's purchases, and those that were held, deferred or edited to nothing."""
    stages = plan.stages
    orders = stages.orders
    wanted = (orders.quantity > 0) | (orders.suggested > 0) | (orders.held > 0)
    if stages.spending:
        wanted |= stages.spending.deferred > 0
    rows = stages.items.rows[wanted & stages.catalogue.links.bought]
    return pd.Series(plan.table.index.isin(rows), plan.table.index)


def first_order_number(plan: Plan, settings: Settings) -> str:
    day, typed = settings.get(_FIRST_NUMBER) or ("", "")
    return (
        typed if typed and day == plan.as_of.isoformat() else first_number(plan.as_of.isoformat())
    )


def set_first_order_number(plan: Plan, settings: Settings, typed: str) -> None:
    if typed := typed.strip():
        order_numbers([], typed)
    settings[_FIRST_NUMBER] = [plan.as_of.isoformat(), typed]


def numbers_of(plan: Plan, settings: Settings, location: str = "") -> dict[str, str]:
    """Number every supplier in the queue, so that a filter or a limit changes no number.

    An order for one `location` alone is another order, and says so.
    """
    numbers = order_numbers(
        suppliers_of(plan.table[queued(plan)]), first_order_number(plan, settings)
    )
    return {
        name: f"{number}-{location}" if location else number for name, number in numbers.items()
    }
