"""Lot sizing (Wagner–Whitin): the cheapest dated orders for needs that vary by period."""

from collections.abc import Mapping
from dataclasses import replace
from datetime import date

import pandas as pd

from invmodels.core.errors import InputError
from invmodels.core.history import History, usable_history
from invmodels.core.history_units import in_stock_units
from invmodels.core.retirement import RETIREMENT_COLUMNS, retire
from invmodels.core.validation import read_columns
from invmodels.forecasting.coming_demand import ComingDemand
from invmodels.forecasting.forecast import whole_months
from invmodels.solvers.lots import order_schedule
from invmodels.solvers.lots.order_schedule import Schedule
from invmodels.solvers.lots.requirements import usable_requirements
from invmodels.solvers.model_spec import ModelSpec
from invmodels.supply.lead_times import LEARNING_COLUMNS, learn

__all__ = ["optimize"]

MODEL = ModelSpec(
    name="lot-sizing",
    title="Lot sizing",
    summary="Schedule the cheapest orders for needs that change from period to period.",
    sample="assembly",
    decisions=("order_quantity",),
    needs=order_schedule.NEEDS,
    accepts=order_schedule.ACCEPTS,
)


def optimize(
    items: pd.DataFrame | None = None,
    *,
    requirements: pd.DataFrame | None = None,
    history: pd.DataFrame | None = None,
    months: int | None = None,
    days_out_of_stock: pd.DataFrame | None = None,
    open_orders: pd.DataFrame | None = None,
    period_costs: pd.DataFrame | None = None,
    receipts: pd.DataFrame | None = None,
    as_of: date | str | None = None,
    **columns: object,
) -> Schedule:
    """Find each item's cheapest schedule of orders for known needs.

    Parameters
    ----------
    items : pandas.DataFrame or None
        A row for each item. With None, the items are those that have needs. Every row needs
        `item`, `order_cost` (money an order), and `annual_holding_cost` (money a unit and year)
        or `annual_holding_rate` and `unit_cost`. Optional: `lead_time_days`, `on_hand`,
        `backordered`, `on_order` and its `due_date`, `pack_size`, `min_order_quantity` and
        `whole_units`.
    requirements : pandas.DataFrame, optional
        Units needed at the start of each coming month or week, shaped like a history.
    history : pandas.DataFrame, optional
        Demand, as `read_demand` returns it. Without `requirements`, its forecast is the need.
    months : int, optional
        How far ahead to forecast. The default is 12.
    days_out_of_stock : pandas.DataFrame, optional
        Shaped like the history, as `forecast` takes it.
    open_orders : pandas.DataFrame, optional
        `item`, `quantity` and `due_date`: the detail of `on_order`.
    period_costs : pandas.DataFrame, optional
        Costs that differ in some periods: `item`, `month` (or a day in a week), and any of
        `order_cost`, `unit_cost` and `annual_holding_cost`. With no `item`, they hold for all.
    receipts : pandas.DataFrame, optional
        Past purchase orders, as `lead_times` takes them. Only the mean lead time is used.
    as_of : date or str, optional
        The day of the stock figures, when the schedule starts. By default, the first period's.
    **columns : object
        A keyword named after a column, in any time unit, fills that column's blanks.

    Returns
    -------
    Schedule
        `table` has a row for each item and `month` (or `week`): `order_quantity` and `order_date`
        of the order placed in it, `requirement`, `scheduled_receipt`, `planned_receipt`,
        `closing_stock`, and the period's `cost_ordering`, `cost_holding`, `cost_total` and
        `cost_purchase`, then `status` and `note`. `comparison` has each item's totals under this
        schedule, lot for lot, a fixed EOQ and Silver–Meal.

    Raises
    ------
    InputError
        If there are no needs, a needed column is absent, or a keyword is unknown.

    Notes
    -----
    Minimises the order cost of each period with an order, plus holding on each period's closing
    stock, plus purchases, by dynamic programming over the period in which each lot arrives. A need
    inside the lead time waits for the first delivery, as a negative `closing_stock`. There is no
    safety stock. Source: Wagner and Whitin, *Dynamic Version of the Economic Lot Size Model*.

    Examples
    --------
    >>> import pandas as pd
    >>> from invmodels import lot_sizing
    >>> months = pd.period_range("2027-01", periods=4, freq="M")
    >>> needs = pd.DataFrame([[90, 120, 80, 70]], ["Frame"], months)
    >>> best = lot_sizing.optimize(requirements=needs, order_cost=500, monthly_holding_cost=2).table
    >>> best["order_quantity"].tolist(), float(best["cost_total"].sum())
    ([210.0, 0.0, 150.0, 0.0], 1380.0)
    """
    if requirements is not None:
        needs = usable_requirements(requirements)
        if history is not None or months is not None:
            note = "The requirements are used, so no forecast is made."
            needs = replace(needs, notes=[note, *needs.notes])
    elif history is not None:
        count = whole_months(12 if months is None else months)
        needs = ComingDemand.of(
            usable_history(in_stock_units(history, items)),
            count,
            days_out_of_stock=days_out_of_stock,
        ).mean
    else:
        raise InputError("There is nothing to schedule: give `requirements`, or a demand history.")
    forecast = requirements is None
    return schedule(
        items,
        needs,
        open_orders,
        period_costs,
        as_of,
        columns,
        forecast=forecast,
        receipts=receipts,
    )


def schedule(
    table: pd.DataFrame | None,
    needs: History,
    open_orders: pd.DataFrame | None,
    period_costs: pd.DataFrame | None,
    as_of: date | str | None,
    columns: Mapping[str, object],
    *,
    forecast: bool,
    receipts: pd.DataFrame | None = None,
) -> Schedule:
    """Do as `optimize` does, for needs that have been checked or forecast already."""
    learning = () if receipts is None else LEARNING_COLUMNS
    wanted = (*MODEL.inputs, "price_breaks", *RETIREMENT_COLUMNS, *learning)
    items = read_columns(table, needs, columns, wanted)
    retire(items, ())
    if receipts is not None:
        learn(receipts, as_of).apply(items)
    return order_schedule.solve(items, needs, open_orders, period_costs, as_of, forecast=forecast)
