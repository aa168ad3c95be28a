"""`plan`: levels and orders for every item, under one promise for the whole catalogue."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from datetime import date

import pandas as pd

from invmodels.core.history_units import in_stock_units
from invmodels.core.lazy import lazy
from invmodels.core.result import Result
from invmodels.demand.classes import ABC_CUTOFFS
from invmodels.planning.goal import DEFAULT_ALLOCATION, Allocation, Floors, read_goal, settle_target
from invmodels.planning.parameters import CURVE_POINTS
from invmodels.planning.pipeline import run_stages
from invmodels.planning.report.attention import attention_list
from invmodels.planning.report.cash_flow import cash_flow_table
from invmodels.planning.report.making import make_list
from invmodels.planning.report.override_list import override_table
from invmodels.planning.report.sentences import plan_notes
from invmodels.planning.report.suppliers import supplier_view
from invmodels.planning.report.table import item_table
from invmodels.planning.report.transfer_list import transfer_table
from invmodels.planning.report.year_ahead import projection_table, purchases_table
from invmodels.planning.stages import PlanInputs, Stages
from invmodels.supply.lead_times import learn


@dataclass(frozen=True, eq=False, kw_only=True)
class Plan(Result):
    """A row for each item, and the catalogue's totals. Money is NaN without unit costs.

    `fill_rate` is by units and `value_fill_rate` by value. `stock_value` is the mean stock held.
    `calibrated` says whether a replay of the history bears the promise out, and `warnings` holds
    the notes that could move an order. `as_of` is the day of the stock and of the orders. The
    tables `attention`, `overrides`, `projection`, `purchases`, `cash_flow` and `spend_curve` are
    worked out when read.
    """

    fill_rate: float
    value_fill_rate: float
    stock_value: float
    calibrated: bool
    warnings: list[str]
    as_of: date
    stages: Stages = field(
        repr=False
    )  # the working, for the pages: no part of the public interface

    @lazy
    def overrides(self) -> pd.DataFrame:
        """A row for each override, with what it adds to the item's stock and fill rate."""
        return override_table(self.stages).reset_index(drop=True)

    @lazy
    def attention(self) -> pd.DataFrame:
        """A row for each concern, the most money at risk first. Its index is that of `table`."""
        return attention_list(self.stages, self.table)

    @lazy
    def make_list(self) -> pd.DataFrame:
        """The products to make today, and how much of each the materials on hand allow."""
        return make_list(self.stages, self.table)

    @lazy
    def projection(self) -> pd.DataFrame:
        """Each item's demand, receipts, planned orders, stock and payments, for a year."""
        return projection_table(self.stages)

    @lazy
    def suppliers(self) -> pd.DataFrame:
        """With `receipts`: each supplier's stated and real lead time, lateness and its cost."""
        return supplier_view(self.stages).suppliers

    @lazy
    def transfers(self) -> pd.DataFrame:
        """What to send today from one location to another: resupply, and excess."""
        return transfer_table(self.stages)

    @lazy
    def purchases(self) -> pd.DataFrame:
        """The projection's planned orders by month, today's included."""
        return purchases_table(self.stages)

    @lazy
    def cash_flow(self) -> pd.DataFrame:
        """Each supplier's orders, payments and closing stock value, by month."""
        return cash_flow_table(self.stages)

    @lazy
    def spend_curve(self) -> pd.DataFrame:
        """The `sales_at_risk` under each `spend_limit`, from nothing up to all that is needed."""
        points = self.stages.purchases.curve(CURVE_POINTS)
        return pd.DataFrame(points, columns=["spend_limit", "sales_at_risk"])


def plan(
    history: pd.DataFrame,
    items: pd.DataFrame | None = None,
    *,
    fill_rate_target: float | None = None,
    max_stock_value: float | None = None,
    min_item_fill_rate: Floors = None,
    allocation: Allocation = DEFAULT_ALLOCATION,
    abc_cutoffs: Sequence[float] = ABC_CUTOFFS,
    days_out_of_stock: pd.DataFrame | None = None,
    adjustments: pd.DataFrame | None = None,
    holidays: str | None = "auto",
    events: pd.DataFrame | None = None,
    open_orders: pd.DataFrame | None = None,
    closures: pd.DataFrame | None = None,
    receipts: pd.DataFrame | None = None,
    as_of: date | str | None = None,
    previous: pd.DataFrame | None = None,
    spend_limit: float | None = None,
    usage: pd.DataFrame | None = None,
    **defaults: object,
) -> Plan:
    """Set every item's reorder point and order-up-to level under one goal for the catalogue.

    Demand over the review period plus the lead time is forecast, and taken as gamma. Stock goes
    where one more unit serves the most for its cost (marginal analysis), and the promise is
    calibrated on a replay of the history. The demand to cover starts on `as_of`.

    Parameters
    ----------
    history : DataFrame
        Units demanded: a row an item, and a column a period.
    items : DataFrame, optional
        Needs `item` and `lead_time_days`. Uses `unit_cost`, `review_days` (one period by default),
        `order_cost` with a holding cost, `pack_size`, `min_order_quantity` and `shortage_rule`.
        `on_hand`, `on_order` and `backordered` (units) give today's orders. The overrides are
        `fixed_reorder_point`, `fixed_order_up_to`, `fixed_order_quantity` (whole lots of it are
        ordered, at each review), `fill_rate_target`, `discontinued`,
        `replaced_by`, `demand_like`, `shelf_life_days`, `max_days_of_cover` and `min_order_value`.
    fill_rate_target : float, optional
        The share of the catalogue's demand to serve from stock at once; 0.95 by default.
    max_stock_value : float, optional
        In place of a target, the most that mean stock may be worth.
    min_item_fill_rate : float, dict or str, optional
        A floor for items that state none: one share, or one a class, as {"A": 0.9} or "A:0.9".
        It is 0.7 by default, and 0 under `allocation="cost"`. 0 allows any item to go unstocked.
    allocation : {"value", "units", "same_target", "cost"}
        Serve the most value for the money, or the most units, or give every item the target.
        Or have no target, and the least holding cost plus `shortage_cost`.
    abc_cutoffs : pair of float
        Where classes A and B end, as shares of spend.
    days_out_of_stock : DataFrame, optional
        Shaped like the history. The demand that was missed on those days is estimated.
    adjustments : DataFrame, optional
        `item`, `month` (blank for all), and a `forecast` in units or a `factor`. A factor for a
        period of the history is a past promotion, whose uplift is left out of the forecast. A
        factor above 20 needs a `confirmed` of "yes".
    holidays : str or None
        "auto" uses the moving holidays that the history clearly shows. A country's code, such as
        "ID", adds its working days, and expects its holidays on less evidence. None uses neither.
    events : DataFrame, optional
        Promotions and the like: `event`, `start`, `end`, and optionally `item` and `factor`. Past
        ones are left out of the baseline. A coming one multiplies the demand of its days by its
        `factor`, or else by the factor learnt from past events of its name.
    open_orders : DataFrame, optional
        `item`, `quantity`, `due_date`: the detail of `on_order`. An order due after the review
        period and lead time is not cover.
    closures : DataFrame, optional
        `supplier` (blank for all), `start`, `end`: no order is taken on those days. The order
        before a closure covers it, as it does the wait for an item's `order_weekday`.
    receipts : DataFrame, optional
        Past purchase orders, as `lead_times` takes them. What is learnt from them replaces an
        item's lead time and its spread, unless its `keep_lead_time` is "yes".
    as_of : date or str, optional
        The day on which stock is counted and orders are placed. By default it is today if the
        history ends within the last three months, and else the day after the history.
    previous : DataFrame, optional
        The last plan's table. Its levels stay unless the change matters.
    spend_limit : float, optional
        The most that today's purchases may cost. The money goes where it prevents the most
        shortage, and the table gains `order_deferred` (units) and `sales_at_risk` (at unit cost).
    usage : DataFrame, optional
        `product`, `material`, `quantity`, and optionally `unit`, `product_unit` and `scrap_rate`. A
        product in `items` is made, and its materials follow its planned orders. Any other product
        passes its demand straight through to its materials.
    **defaults
        Any item column, to fill its blanks.

    Returns
    -------
    Plan
        `table` has each item's `reorder_point`, `order_up_to`, `fill_rate`, `stock_value`,
        `order_now`, `reason`, `status` and `note`. docs/python.md has the rest.

    Raises
    ------
    InputError
        If an option or a whole table is unusable. A bad row is only marked `invalid`.
    Ambiguous
        If there is no `as_of`, and open orders or adjustments are of a much later time than the
        history. Or if a recipe's `unit` cannot be converted to that of the stock.

    Examples
    --------
    >>> import pandas as pd
    >>> from invmodels import plan
    >>> history = pd.DataFrame(100.0, ["bolt"], pd.period_range("2023-01", periods=24, freq="M"))
    >>> plan(history, lead_time_days=0, fill_rate_target=0.895).table["order_up_to"].item()
    90.0
    """
    items, target, assumed = settle_target(items, fill_rate_target, max_stock_value, allocation)
    goal = read_goal(target, max_stock_value, min_item_fill_rate, allocation, abc_cutoffs)
    given = PlanInputs(
        in_stock_units(history, items),
        items,
        defaults,
        days_out_of_stock,
        adjustments,
        open_orders,
        as_of,
        previous,
        closures=closures,
        lead_times=None if receipts is None else learn(receipts, as_of),
        spend_limit=spend_limit,
        holidays=holidays,
        events=events,
    ).with_usage(usage)
    result = plan_of(run_stages(given, goal))
    result.notes.extend([*assumed, *(given.usage.notes if given.usage else ())])
    return result


def plan_of(stages: Stages) -> Plan:
    """Report on what the stages worked out."""
    warnings, notes = plan_notes(stages)
    return Plan(
        item_table(stages),
        [*warnings, *notes],
        fill_rate=stages.mean_fill(1.0),
        value_fill_rate=stages.mean_fill(stages.catalogue.cost * stages.catalogue.priced),
        stock_value=stages.catalogue.value_of(stages.levels.stock),
        calibrated=stages.decision.correction.calibrated,
        warnings=warnings,
        as_of=stages.calendar.as_of.date(),
        stages=stages,
    )
