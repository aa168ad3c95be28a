"""What needs a planner's attention, by the money at risk."""

from collections import defaultdict
from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np
import pandas as pd

from invmodels.core.arrays import Floats, Mask, ratio
from invmodels.core.errors import count_of
from invmodels.core.wording import rounded
from invmodels.planning.orders.projection import LATER_ORDER
from invmodels.planning.parameters import EXCESS_DAYS, LARGE_CHANGE, LONG_GAP
from invmodels.planning.report.lists import LIKELY
from invmodels.planning.report.making import stopped_products
from invmodels.planning.report.sentences import remarks_of
from invmodels.planning.stages import Stages


class _Concern(NamedTuple):
    kind: str
    which: Mask
    units: Floats  # at risk
    words: Callable[[int], str]


def attention_list(stages: Stages, table: pd.DataFrame) -> pd.DataFrame:
    """Return a row for each concern, indexed by the item's row of the plan's `table`.

    Items that could not be planned come first, as nothing is known of their risk.
    """
    planned = table.take(stages.items.rows).reset_index(drop=True)
    invalid = table[table["status"] == "invalid"]
    parts = [pd.DataFrame({"concern": "not_planned", "detail": invalid["note"], "rank": np.inf})]
    for kind, which, units, words in _concerns(stages, planned):
        rows = np.flatnonzero(which)
        found = {
            "concern": kind,
            "money_at_risk": (units * stages.items["unit_cost"])[rows],
            "detail": [words(row) for row in rows.tolist()],
            "rank": (units * stages.catalogue.likely_cost)[rows],
        }
        parts.append(pd.DataFrame(found, stages.items.rows[rows]))
    found = pd.concat(parts).sort_values("rank", ascending=False, kind="stable")
    names = table.filter(["item", "description", "location"]).loc[found.index]
    columns = ["concern", "money_at_risk", "detail"]
    return pd.concat([names, found.reindex(columns=columns)], axis=1)


def _about(units: float, whole: bool) -> str:
    """Write an estimate to two figures, in whole units for an item that is sold in them."""
    return rounded(float(f"{max(round(units), 1) if whole else units:.2g}"))


def _days(days: float) -> str:
    return "under a day" if days < 1 else count_of(round(days), "day")


def _concerns(stages: Stages, planned: pd.DataFrame) -> Iterator[_Concern]:
    if stages.has_stock:
        yield from _stock_concerns(stages, planned)
    high = stages.levels.order_up_to
    if stages.settled.previous is not None:
        old, why = (
            stages.settled.previous["order_up_to"].to_numpy(),
            planned["change_reason"].to_list(),
        )
        change = np.abs(high - old) * ~stages.netted.time_phased
        yield _Concern(
            "large_change",
            (change > LARGE_CHANGE * np.maximum(high, old)) & (change > stages.demand.model.whole),
            change,
            lambda row: f"Order-up-to level {rounded(old[row])} → {rounded(high[row])}. {why[row]}",
        )
    odd = _odd_demand(stages)
    yield _Concern("odd_demand", (odd != "") & ~stages.catalogue.retired, high, odd.__getitem__)


def _odd_demand(stages: Stages) -> np.ndarray:
    """Return for each item a sentence on what was lately odd in its demand, or ""."""
    odd = np.full(len(stages.items), "", object)
    for finding in stages.findings["forecast"]:
        if finding.code == "long_unsold":
            odd[finding.rows] = remarks_of(finding, stages.catalogue)
        elif finding.code == "forecast_flag":
            flag = finding.figures["flag"]
            odd[flag.recent] = np.array(flag.sentences, object)[flag.recent[flag.items]]
    return odd


def _reorder_soon(stages: Stages) -> _Concern:
    """Fixed levels that are watched between plans will call for an order before the next plan."""
    levels, lot = stages.levels, stages.catalogue.lot
    day, units = stages.projection.first_order(LATER_ORDER)
    soon = stages.catalogue.fixed & stages.stock.known
    left = np.rint(stages.calendar.days_in(np.ones(1))) - day  # until the next plan
    soon &= left > 0
    dates = stages.calendar.dates(day)

    def words(row: int) -> str:
        if levels.order_up_to[row] == levels.reorder_point[row]:
            return f"Its next order is on {dates[row]:%Y-%m-%d}: about {rounded(units[row])}."
        return (
            f"Reaches its reorder point of {rounded(levels.reorder_point[row])} about "
            f"{dates[row]:%Y-%m-%d}. Watch the stock, and order {'' if lot[row] else 'about '}"
            f"{rounded(units[row])} then."
        )

    return _Concern("reorder_soon", soon, np.minimum(units, left * stages.demand.daily), words)


def _stock_concerns(stages: Stages, planned: pd.DataFrame) -> Iterator[_Concern]:
    demand, stock, held = stages.demand, stages.stock, stages.orders.held
    lead_days = stages.items["lead_time_days"] + demand.order_days.wait
    # Demand that ends within the lead time calls for no level, but can still go short.
    stocked = (stages.levels.order_up_to > 0) | (demand.model.period_mean == 0)
    risk, lasts = (planned[name].to_numpy() for name in ("stockout_risk", "days_of_stock"))
    short = stock.outcome.short + np.fmax(stock.allocated - stock.net, 0)

    stopped = stopped_products(stages)

    def running_out(row: int) -> str:
        left = f"Stock lasts {_days(lasts[row])}" if stock.net[row] > 0 else "Out of stock"
        due = stock.position[row] - stock.net[row] + stock.allocated[row]
        coming = f", with {rounded(due)} on order" if due > 0 else ""
        return (
            f"{left}{coming}; a new order takes {_days(lead_days[row])}. "
            f"About {_about(short[row], demand.model.whole[row])} short."
            + (f" It stops {stopped[row]}." if stopped[row] else "")
        )

    yield _Concern(
        "running_out",
        (risk >= LIKELY) & (stocked | (stock.net < stock.allocated)),
        short,
        running_out,
    )

    def late(row: int) -> str:
        parts = (
            (stock.overdue[row], "overdue, and still counted as cover."),
            (stock.late[row], "due too late to count as cover."),
        )
        return " ".join(f"{rounded(units)} {words}" for units, words in parts if units)

    yield _Concern("late_order", stock.late + stock.overdue > 0, stock.late + stock.overdue, late)
    yield _Concern(
        "order_held",
        held > 0,
        held,
        lambda row: f"{rounded(held[row])} is needed, but is under the supplier's minimum.",
    )
    yield _not_ordered(stages, stocked & ~(risk >= LIKELY))
    if stages.catalogue.network:
        yield _short_source(stages)
    if demand.order_days.closed.any():
        yield _closure(stages)
    if stages.catalogue.fixed.any():
        yield _reorder_soon(stages)
    if len(stock.expiring.rows):
        yield _expiry(stages)
    if spending := stages.spending:
        deferred, cost = spending.deferred, stages.items["unit_cost"]
        yield _Concern(
            "order_deferred",
            deferred > 0,
            np.where(cost > 0, ratio(spending.sales_at_risk, cost), deferred),
            lambda row: (
                f"{rounded(deferred[row])} is needed, but "
                + ("does not fit" if cost[row] > 0 else "has no cost to count")
                + " within the spending limit."
            ),
        )
    excess = planned["excess_stock"].to_numpy()
    selling = demand.total(np.full(len(excess), EXCESS_DAYS / stages.catalogue.period.days))
    idle = excess - selling
    yield _Concern(
        "excess",
        idle > demand.model.whole / 2,
        idle,
        lambda row: (
            f"{rounded(excess[row])} above the order-up-to level; about "
            f"{_about(idle[row], demand.model.whole[row])} will still be there in three months."
        ),
    )


def _not_ordered(stages: Stages, among: Mask) -> _Concern:
    """Stock just above its reorder point waits a whole review, and may run out meanwhile."""
    year, orders, catalogue = stages.projection, stages.orders, stages.catalogue
    arrives = year.due_of(LATER_ORDER)
    days = np.nan_to_num(arrives - year.run_out).clip(min=0)
    period = catalogue.period.days
    units = stages.demand.total(days / period, np.nan_to_num(year.run_out) / period)
    waits = (orders.suggested == 0) & (orders.quantity == 0) & ~(orders.held + orders.waiting > 0)
    waits &= stages.stock.position > stages.levels.reorder_point
    first, then = (stages.calendar.dates(day) for day in (year.run_out, arrives))
    return _Concern(
        "not_ordered",
        among & waits & (days > LONG_GAP * catalogue.review * period) & (units >= 1),
        units,
        lambda row: (
            f"It is above its reorder point, but runs out about {first[row]:%Y-%m-%d}. The next "
            f"order arrives on {then[row]:%Y-%m-%d}. To avoid that, order some today."
        ),
    )


def _short_source(stages: Stages) -> _Concern:
    """List the branches that will run out while their transfer waits for the source's stock."""
    year, waiting = stages.projection, stages.orders.waiting
    arrives = year.due_of(LATER_ORDER)
    first, then = (stages.calendar.dates(days) for days in (year.run_out, arrives))
    days = np.nan_to_num(np.fmin(arrives, year.edges[-1]) - year.run_out).clip(min=0)

    def words(row: int) -> str:
        more = (
            "no more comes" if np.isnan(arrives[row]) else f"more arrives on {then[row]:%Y-%m-%d}"
        )
        return (
            f"Its source lacks {rounded(waiting[row])} of what it needs. It runs out about "
            f"{first[row]:%Y-%m-%d}, and {more}."
        )

    return _Concern("source_short", (waiting > 0) & (days > 0), days * stages.demand.daily, words)


def _closure(stages: Stages) -> _Concern:
    """List the items with an order to send before a closure, or that must wait for its end."""
    orders, count = stages.projection.deliveries, len(stages.items)
    last_day, start, end = stages.demand.order_days.coming_closure
    before = np.bincount(orders.rows, orders.quantity * (orders.placed < start[orders.rows]), count)
    day, later = stages.projection.first_order(LATER_ORDER)
    waiting = np.isnan(last_day) & (day > end) & (day == stages.demand.order_days.first_review)

    def words(row: int) -> str:
        last, first, final, then = stages.calendar.dates(
            np.array([last_day[row], start[row], end[row], day[row]])
        ).strftime("%Y-%m-%d")
        if waiting[row]:
            units = _about(later[row], stages.demand.model.whole[row])
            return f"No order is taken until after {final}. Order about {units} on {then}."
        return (
            f"The last day to order is {last}: no order is taken from {first} to {final}. "
            f"Order {rounded(before[row])} by then."
        )

    which = ((before > 0) | waiting) & stages.stock.known
    return _Concern("supplier_closed", which, np.where(waiting, later, before), words)


def _expiry(stages: Stages) -> _Concern:
    lots, parts = stages.stock.expiring, defaultdict(list)
    last_days = stages.calendar.dates(lots.gone - 1).strftime("%Y-%m-%d")
    for row, units, gone, day in zip(lots.rows, lots.quantity, lots.gone, last_days, strict=True):
        if units > 0:
            verb = "expired" if gone <= 0 else "will expire unsold"
            parts[row].append(f"{rounded(units)} {verb} on {day}.")
    wasted = lots.total(True, len(stages.items))
    return _Concern("expiring", wasted > 0, wasted, lambda row: " ".join(parts[row]))
