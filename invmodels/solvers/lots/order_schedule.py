"""From validated items and their needs to a dated schedule of orders."""

from dataclasses import dataclass, field, replace
from datetime import date

import numpy as np
import pandas as pd

from invmodels.core.arrays import Floats, Ints, Mask
from invmodels.core.errors import count_of
from invmodels.core.history import History
from invmodels.core.items import Items
from invmodels.core.open_orders import check_dates, collect_open_orders, stock_date
from invmodels.core.order_steps import SLACK, least_order, order_step, round_up
from invmodels.core.periods import MONTH, PeriodKind
from invmodels.core.result import Result
from invmodels.core.retirement import retired
from invmodels.core.row_messages import text_column
from invmodels.core.stock_lots import check_expiry, stock_lots
from invmodels.core.validation import history_rows, match_history, note_items
from invmodels.core.wording import rounded
from invmodels.solvers import row_checks
from invmodels.solvers.lots.lot_rules import RULES, LotProblem, wagner_whitin
from invmodels.solvers.lots.requirements import costs_by_period, starting_on

NEEDS = ("order_cost", "annual_holding_cost")
ACCEPTS = (
    *("lead_time_days", "unit_cost", "annual_holding_rate", "pack_size", "min_order_quantity"),
    *("whole_units", "on_hand", "on_order", "due_date", "backordered", "expiry_date"),
)


@dataclass(frozen=True, eq=False)
class Schedule(Result):
    """Orders and stock by item and period, and each item's totals under each `lot_rule`."""

    comparison: pd.DataFrame = field(default_factory=pd.DataFrame)


@dataclass(frozen=True, eq=False)
class _Ledger:
    """The valid items' figures by period and item, before any new order."""

    need: Floats
    due: Floats
    stock: Floats
    lead: Ints
    costs: dict[str, Floats]
    holding: Floats

    def shifted(self, values: Floats, periods: Ints, fill: float) -> Floats:
        """Move each item's values later by its periods, or earlier if those are negative."""
        source = np.arange(len(values))[:, None] - periods
        inside = (source >= 0) & (source < len(values))
        return np.where(inside, np.take_along_axis(values, source * inside, 0), fill)

    def figures(self, receipts: Floats) -> dict[str, Floats]:
        orders = self.shifted(receipts, -self.lead, 0.0)
        stock = self.stock + receipts.cumsum(axis=0)
        stock[np.abs(stock) <= SLACK * self.need.cumsum(axis=0)] = 0.0
        ordering, holding = (
            (orders > 0) * self.costs["order_cost"],
            self.holding * stock.clip(min=0),
        )
        return {
            "order_quantity": orders,
            "requirement": self.need,
            "scheduled_receipt": self.due,
            "planned_receipt": receipts,
            "closing_stock": stock,
            "cost_ordering": ordering,
            "cost_holding": holding,
            "cost_total": ordering + holding,
            "cost_purchase": orders * self.costs["unit_cost"],
        }


def solve(
    items: Items,
    needs: History,
    open_orders: pd.DataFrame | None,
    period_costs: pd.DataFrame | None,
    as_of: date | str | None,
    *,
    forecast: bool,
) -> Schedule:
    """Net the needs of stock and open orders, size the lots, and date their orders."""
    today = stock_date(as_of, needs.periods[:1] - 1)
    needs = starting_on(needs, today)
    if forecast:  # the days before the stock figures have had their demand
        first, values = needs.periods[0], needs.values.copy()
        end = (first + 1).start_time
        values[:, 0] *= (end - today) / (end - first.start_time)
        needs = replace(needs, values=values)
    need = _needs_of(items, needs, forecast)
    idle = ~need.any(axis=0) & (items.net_stock() >= 0)
    _check_rows(items, ~idle)
    costs = costs_by_period(items, needs.periods, period_costs)
    due = _due(items, needs, open_orders, today)

    valid = items.valid
    live = items.take(valid)
    costs = {name: values[:, valid] for name, values in costs.items()}
    costs |= {
        name: np.nan_to_num(costs[name]) for name in NEEDS
    }  # blank only where nothing is needed
    ledger = _Ledger(
        need[:, valid],
        due[:, valid],
        (items.net_stock() - _expiring(items, needs, need, today))[valid]
        + (due - need)[:, valid].cumsum(axis=0),
        _lead_periods(np.nan_to_num(live["lead_time_days"]), needs.period),
        costs,
        costs["annual_holding_cost"] / needs.period.per_year,
    )
    problem = _problem(live, ledger)
    best, unproven = wagner_whitin(problem)
    live.comment(
        unproven, "Its `min_order_quantity` limits the lots, so a cheaper schedule may exist."
    )
    by_rule = {"wagner_whitin": best} | {name: rule(problem) for name, rule in RULES.items()}
    figures = {name: ledger.figures(receipts) for name, receipts in by_rule.items()}
    _comment_on_late(live, needs, figures["wagner_whitin"]["closing_stock"])
    _comment_on_overdue(live, needs, today, ledger.lead, figures["wagner_whitin"])
    table = _table(items, needs, idle, figures["wagner_whitin"])
    table.insert(
        table.columns.get_loc("requirement"), "order_date", _order_dates(table, items, needs, today)
    )
    return Schedule(table, items.notes, _comparison(live, figures))


def _needs_of(items: Items, needs: History, forecast: bool) -> Floats:
    """Line the needs up with the items. An item that the requirements leave out needs nothing."""
    if forecast:
        rows = match_history(items, needs, np.ones(len(items), bool), "give `requirements`.")
    else:
        listed = history_rows(items, needs) >= 0
        rows = match_history(items, needs, listed, "give it its own row.", "requirements")
    repeated = (rows >= 0) & pd.Series(rows).duplicated(keep=False).to_numpy()
    items.reject(
        repeated,
        "It is listed more than once, and each row would order all of its needs: keep one.",
    )
    need = np.where((rows >= 0) & ~retired(items), np.nan_to_num(needs.values[rows]).T, 0.0)
    if forecast:  # rounding the running total loses none of a slow item's demand
        whole = np.diff(need.cumsum(axis=0).round(), axis=0, prepend=0.0)
        need = np.where(items["whole_units"] == 1, whole, need)
    return need


def _check_rows(items: Items, needed: Mask) -> None:
    row_checks.check_price_breaks(items, usable=False)
    check_dates(items, "due_date")
    check_expiry(items)
    items.require("order_cost", needed)
    items.require("annual_holding_cost", needed, "an `annual_holding_rate` and a `unit_cost`")
    instant = items.text("item")[needed & items.blank("lead_time_days")]
    note_items(items, "No `lead_time_days`, so an order arrives at once", instant)
    items.comment(~needed, "It has no requirements, so nothing needs ordering.")


def _due(items: Items, needs: History, listed: pd.DataFrame | None, today: pd.Timestamp) -> Floats:
    """Return the open orders by period and item. Each counts from the start of its period."""
    orders, doubts = collect_open_orders(items, listed, today)
    items.notes.extend(doubts)
    items.comment(
        orders.total(~(orders.due >= 0), len(items)) > 0,
        "An open order has no `due_date`, or is overdue, so it is expected half way through the "
        "lead time.",
    )
    ends = ((needs.periods + 1).start_time - today).days.to_numpy()
    at = np.searchsorted(ends, orders.arrival(np.nan_to_num(items["lead_time_days"])), "right")
    due = np.zeros((len(ends) + 1, len(items)))
    np.add.at(due, (at, orders.rows), orders.quantity)
    items.comment(due[-1] > 0, "An open order is due after the last period, and is left out.")
    return due[:-1]


def _expiring(items: Items, needs: History, need: Floats, today: pd.Timestamp) -> Floats:
    """Return the stock that expires within the schedule, before any period needs it."""
    starts, lots = (needs.periods.start_time - today).days.to_numpy(), stock_lots(items, today)
    owed = np.nan_to_num(items["backordered"])
    left = lots.unsold(lambda days: (need * (starts[:, None] < days)).sum(axis=0), owed)
    wasted = left.total(left.gone <= max(starts[-1], 0), len(items))
    items.comment(wasted > 0, "Stock that expires before it is needed is not counted.")
    return wasted


def _lead_periods(days: Floats, period: PeriodKind) -> Ints:
    """Round lead times up to whole periods. A month may have 31 days, a day more than the mean."""
    periods = np.ceil((days - (period is MONTH)) / period.days - SLACK)
    return np.maximum(periods, days > 0).clip(max=1e6).astype(np.intp)


def _problem(items: Items, ledger: _Ledger) -> LotProblem:
    whole = items["whole_units"] == 1
    step = order_step(items, whole)
    # What falls short before the first delivery can come is still owed when it does.
    reachable = np.arange(len(ledger.need))[:, None] >= ledger.lead
    short = reachable & (-ledger.stock > SLACK * ledger.need.cumsum(axis=0))
    needed = np.maximum.accumulate(np.where(short, -ledger.stock, 0.0), axis=0)
    price = np.nan_to_num(ledger.costs["unit_cost"])
    return LotProblem(
        round_up(needed, step),
        ledger.shifted(ledger.costs["order_cost"], ledger.lead, np.inf),
        ledger.shifted(price - price.min(axis=0), ledger.lead, 0.0),
        ledger.holding,
        least_order(items, whole),
        step,
    )


def _comment_on_late(items: Items, needs: History, stock: Floats) -> None:
    late = np.any(stock < 0, axis=0)
    labels = [needs.period.label(period) for period in needs.periods]
    items.comment(
        late,
        [
            f"From {labels[first]}, needs of up to {rounded(most)} fall inside the lead time "
            "and will be late: rush an order, move the need, or correct `on_hand` and `on_order`."
            for first, most in zip(
                (stock < 0).argmax(axis=0)[late], -stock.min(axis=0)[late], strict=True
            )
        ],
    )


def _comment_on_overdue(
    items: Items, needs: History, today: pd.Timestamp, lead: Ints, figures: dict[str, Floats]
) -> None:
    """Name a first order whose day came earlier in the period than the schedule's start."""
    if today == needs.periods[0].start_time:
        return
    left = (needs.periods.start_time - today).days.to_numpy().take(lead, mode="clip")
    days = np.ceil(items["lead_time_days"] - left)
    overdue = (figures["order_quantity"][0] > 0) & (lead > 0) & (days > 0)
    overdue &= np.all(figures["closing_stock"] >= 0, axis=0)  # the others have a note already
    items.comment(
        overdue,
        [
            f"Its first order will arrive {count_of(int(late), 'day')} after the start of the "
            f"{needs.period.name} that needs it: rush it if you can."
            for late in days[overdue]
        ],
    )


def _table(items: Items, needs: History, idle: Mask, figures: dict[str, Floats]) -> pd.DataFrame:
    count = len(needs.periods)
    rows = np.arange(len(items)).repeat(count)
    table = items.names().take(rows).reset_index(drop=True)
    table[needs.period.name] = needs.periods.take(np.tile(np.arange(count), len(items)))
    for name, values in figures.items():
        whole = np.full((len(items), count), np.nan)
        whole[items.valid] = values.T
        table[name] = whole.ravel()
    return table.assign(**{name: text.take(rows) for name, text in items.state(idle).items()})


def _order_dates(
    table: pd.DataFrame, items: Items, needs: History, today: pd.Timestamp
) -> pd.Series:
    """Date each order one lead time before it is needed, and not before its own period.

    The first order of an item that is already late is due at once.
    """
    lead_days = np.nan_to_num(items["lead_time_days"])
    starts = (needs.periods.start_time - today).days.to_numpy()
    arrival = np.arange(len(starts)) + _lead_periods(lead_days, needs.period)[:, None]
    days = np.floor(starts.take(arrival, mode="clip") - lead_days[:, None])
    days[(table["closing_stock"].to_numpy() < 0).reshape(days.shape).any(axis=1), 0] = 0
    days = np.maximum(days, starts.clip(min=0)).astype(np.intp).ravel()
    return pd.Series(today.to_datetime64() + days.astype("m8[D]")).where(
        table["order_quantity"] > 0
    )


def _comparison(items: Items, figures: dict[str, dict[str, Floats]]) -> pd.DataFrame:
    table = items.names().take(np.arange(len(items)).repeat(len(figures))).reset_index(drop=True)
    table["lot_rule"] = text_column(list(figures), np.tile(np.arange(len(figures)), len(items)))
    each = list(figures.values())
    table["order_count"] = np.ravel([(f["order_quantity"] > 0).sum(axis=0) for f in each], "F")
    for name in ("cost_ordering", "cost_holding", "cost_total", "cost_purchase"):
        table[name] = np.ravel([f[name].sum(axis=0) for f in each], "F")
    return table
