"""The steps of both joint models: choose base cycles, multiples and levels, and price them."""

import numpy as np

from invmodels.core.arrays import Floats, Ints
from invmodels.core.items import Items
from invmodels.core.stock_cost import StockPoint
from invmodels.core.units import YEAR_DAYS
from invmodels.solvers.cycle.cycle_cost import CycleCost
from invmodels.solvers.cycle.vendor_cost import Vendor
from invmodels.solvers.joint.base_cycle import Multiples, best_base_cycle
from invmodels.solvers.model import Answer
from invmodels.solvers.policy import Policy
from invmodels.solvers.policy_report import report
from invmodels.solvers.row_checks import group_codes, group_range

DECISIONS = ("base_cycle_days", "multiple", "order_up_to")
_FEW_ITEMS = 12  # with more, a bend in one item's cost hardly moves the base cycle


def solve(items: Items, policy: Policy, stock: StockPoint, vendor: Vendor | None = None) -> Answer:
    group, _ = group_codes(items, "supplier")
    base_days, multiple = _given_cycles(items, policy, group)
    joint_cost = items["joint_order_cost"]
    searched = np.isnan(base_days) | np.isnan(multiple)
    level = np.where(searched.any(), policy["order_up_to"], np.nan)  # to hold in the search
    problem = CycleCost.of(items, stock, level, vendor=vendor)

    if searched.any():
        size = np.bincount(group)[group]
        # With lost sales the cost bends sharply where the period passes the lead time.
        shared = problem.shared(most_whole=0, in_full=stock.lost & (size <= _FEW_ITEMS))
        multiples = Multiples.of(shared, problem, multiple, size)
        if len(free := np.flatnonzero(np.isnan(base_days))):
            _, first, among = np.unique(group[free], return_index=True, return_inverse=True)
            whole = np.bincount(among, items["whole_units"][free]) > 0
            days = best_base_cycle(multiples, free, among, joint_cost[free[first]], whole)
            base_days[free] = days[among]
        multiple = multiples.best_rounded(np.arange(len(items)), base_days / YEAR_DAYS)[0]

    items.comment(
        group_range(group, multiple)[0] > 1,
        "No item of its supplier is on every order, yet the `joint_order_cost` is charged at "
        "every base cycle, even one with nothing to order.",
    )
    years = multiple * base_days / YEAR_DAYS
    answer = report(items, problem, years, policy["order_up_to"])
    # The items share the joint cost equally, so that a table's rows add up to its total.
    share = joint_cost * YEAR_DAYS / base_days / np.bincount(group, items.valid)[group]
    for name in answer.keys() & {"cost_ordering", "cost_total", "cost_buyer"}:
        answer[name] = answer[name] + share
    decisions = {
        "base_cycle_days": base_days,
        "multiple": multiple,
        "review_days": multiple * base_days,
        "order_up_to": answer["order_up_to"],
    }
    if vendor:
        decisions["shipments_per_batch"] = vendor.shipments(years)
    return decisions | answer


def _given_cycles(items: Items, policy: Policy, group: Ints) -> tuple[Floats, Floats]:
    """Return the base cycles and multiples that the policy, or else the item table, fixes."""
    multiple, interval = policy["multiple"], policy["review_days"]
    stated = policy["base_cycle_days"]
    base, longest = group_range(group, np.where(np.isnan(stated), interval / multiple, stated))
    items.reject(
        longest > base * (1 + 1e-6),
        "The policy gives one `supplier` more than one `base_cycle_days`: give it one.",
    )
    base = np.where(np.isnan(base), group_range(group, interval)[0], base)

    implied = interval / base
    items.reject(
        np.isnan(multiple) & (np.abs(implied - np.rint(implied)) > 1e-3 * implied),
        "Its `review_days` is not a whole number of its supplier's base cycles, so its orders "
        "could not be joint: give a multiple of the shortest one.",
    )
    items.comment(
        np.abs(implied - multiple) > 1e-3 * multiple,
        "The policy's `review_days` is left out, since it is not its `base_cycle_days` times its "
        "`multiple`: change those to change the interval.",
    )
    multiple = np.where(np.isnan(multiple), np.rint(implied).clip(min=1), multiple)

    fixed, longest = group_range(group, items["review_days"])
    items.comment(
        np.isnan(base) & (longest > fixed),
        "Its supplier's items fix different `review_days`; the shortest is the base cycle.",
    )
    return np.where(np.isnan(base), fixed, base), multiple
