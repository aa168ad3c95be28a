"""What needs a planner's attention, by the money at risk."""

from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np
import pandas as pd

from invmodels.core.arrays import Floats, Mask
from invmodels.core.errors import count_of
from invmodels.core.wording import rounded
from invmodels.planning.orders.today import TodaysOrders
from invmodels.planning.plan_steps import PlanSteps
from invmodels.planning.report.lists import LIKELY

_LARGE_CHANGE = 0.3  # of the larger order-up-to level: twice the band within which levels stay
_EXCESS_DAYS = 91  # an excess that sells sooner than this puts itself right


class _Concern(NamedTuple):
    kind: str
    which: Mask
    units: Floats  # at risk
    words: Callable[[int], str]


def attention_list(steps: PlanSteps, table: pd.DataFrame) -> pd.DataFrame:
    """Return a row for each concern, indexed by the item's row of the plan's `table`.

    Items that could not be planned come first, as nothing is known of their risk.
    """
    planned = table.take(steps.items.rows).reset_index(drop=True)
    invalid = table[table["status"] == "invalid"]
    parts = [pd.DataFrame({"concern": "not_planned", "detail": invalid["note"], "rank": np.inf})]
    for kind, which, units, words in _concerns(steps, planned):
        rows = np.flatnonzero(which)
        found = {
            "concern": kind,
            "money_at_risk": (units * steps.items["unit_cost"])[rows],
            "detail": [words(row) for row in rows.tolist()],
            "rank": (units * steps.catalogue.cost)[rows],
        }
        parts.append(pd.DataFrame(found, steps.items.rows[rows]))
    found = pd.concat(parts).sort_values("rank", ascending=False, kind="stable")
    names = table.filter(["item", "description", "location"]).loc[found.index]
    columns = ["concern", "money_at_risk", "detail"]
    return pd.concat([names, found.reindex(columns=columns)], axis=1)


def _about(units: float, whole: bool) -> str:
    """Write an estimate to two figures, in whole units for an item that is sold in them."""
    return rounded(float(f"{max(round(units), 1) if whole else units:.2g}"))


def _days(days: float) -> str:
    return "under a day" if days < 1 else count_of(round(days), "day")


def _concerns(steps: PlanSteps, planned: pd.DataFrame) -> Iterator[_Concern]:
    if steps.orders:
        yield from _stock_concerns(steps, steps.orders, planned)
    high = steps.levels.order_up_to
    if steps.previous is not None:
        old, why = steps.previous["order_up_to"].to_numpy(), planned["change_reason"].to_list()
        change = np.abs(high - old)
        yield _Concern(
            "large_change",
            (change > _LARGE_CHANGE * np.maximum(high, old)) & (change > steps.demand.model.whole),
            change,
            lambda row: f"Order-up-to level {rounded(old[row])} → {rounded(high[row])}. {why[row]}",
        )
    odd = steps.planner.odd_demand
    yield _Concern("odd_demand", (odd != "") & ~steps.decided.retired, high, odd.__getitem__)


def _stock_concerns(
    steps: PlanSteps, orders: TodaysOrders, planned: pd.DataFrame
) -> Iterator[_Concern]:
    demand = steps.demand
    # Demand that ends within the lead time calls for no level, but can still go short.
    stocked = (steps.levels.order_up_to > 0) | (demand.model.period_mean == 0)
    risk, lasts = (planned[name].to_numpy() for name in ("stockout_risk", "days_of_stock"))
    short = orders.outcome.short + np.fmax(-orders.net, 0)

    def running_out(row: int) -> str:
        stock = f"Stock lasts {_days(lasts[row])}" if orders.net[row] > 0 else "Out of stock"
        due = orders.position[row] - orders.net[row]
        coming = f", with {rounded(due)} on order" if due > 0 else ""
        return (
            f"{stock}{coming}; a new order takes {_days(orders.lead_days[row])}. "
            f"About {_about(short[row], demand.model.whole[row])} short."
        )

    yield _Concern(
        "running_out", (risk >= LIKELY) & (stocked | (orders.net < 0)), short, running_out
    )

    def late(row: int) -> str:
        parts = (
            (orders.overdue[row], "overdue, and still counted as cover."),
            (orders.late[row], "due too late to count as cover."),
        )
        return " ".join(f"{rounded(units)} {words}" for units, words in parts if units)

    yield _Concern(
        "late_order", orders.late + orders.overdue > 0, orders.late + orders.overdue, late
    )
    yield _Concern(
        "order_held",
        orders.held > 0,
        orders.held,
        lambda row: f"{rounded(orders.held[row])} is needed, but is under the supplier's minimum.",
    )
    excess = planned["excess_stock"].to_numpy()
    selling = demand.total(np.full(len(excess), _EXCESS_DAYS / steps.catalogue.period.days))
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
