"""What budgets cost: whether each binds, what more would buy, and what pooling would save.

`inputs` and `best` are input rows and the budget model's result for them by `method`, row for
row. The rows that were not solved are left out. A discount that a budget gives up counts as a cost.
"""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from invmodels import budget, continuous
from invmodels.analysis.case import Case
from invmodels.analysis.todays_policy import price_today
from invmodels.core.arrays import Floats
from invmodels.core.errors import InputError
from invmodels.core.item_keys import KEY
from invmodels.core.validation import read_columns
from invmodels.solvers.model import Method
from invmodels.solvers.row_checks import group_codes, group_range

# A curve solves its group once for each point, so a large group gets fewer points.
_CURVE_ROWS = {"textbook": 12_000, "exact": 600}
_FEWEST_POINTS, _MOST_POINTS = 7, 25


@dataclass(frozen=True, eq=False)
class Pooling:
    """One budget for all groups, as large as theirs together. `groups` has a row for each."""

    budget: float
    saving: float
    saving_share: float
    groups: pd.DataFrame


def budget_summary(inputs: pd.DataFrame, best: pd.DataFrame, method: Method) -> pd.DataFrame:
    """Return a row for each group: its budget, whether that binds, and what it costs."""
    inputs, best = _solved_rows(inputs, best)
    free = _without_budget(inputs, best, method)
    rows = best.assign(
        budget=inputs["budget"],
        budget_wanted=free["investment"],
        cost_of_limit=_cost_beside(best, free) - free["cost_total"],
    ).groupby("budget_group")
    multiplier = rows["budget_multiplier"].first()
    return pd.DataFrame(
        {
            "items_solved": rows.size(),
            "budget": rows["budget"].first(),
            "budget_binds": np.where(multiplier > 0, "Yes", "No"),
            "budget_multiplier": multiplier,
            "budget_used": rows["investment"].sum(),
            "budget_wanted": rows["budget_wanted"].sum(),
            "cost_total": rows["cost_total"].sum(),
            "cost_of_limit": rows["cost_of_limit"].sum().where(multiplier > 0, 0.0),
        }
    ).reset_index()


def quantities_compared(inputs: pd.DataFrame, best: pd.DataFrame, method: Method) -> pd.DataFrame:
    """Return each item's order and cost with no budget, within its budget, and today."""
    inputs, best = _solved_rows(inputs, best)
    free = _without_budget(inputs, best, method)
    today = price_today(inputs, method).reindex(
        columns=["order_quantity", "cost_total", "cost_purchase", "investment"]
    )
    # An item reviewed on a schedule today has no order quantity to set beside these.
    today = today.where(today["order_quantity"].notna(), axis=0)
    return pd.DataFrame(
        {
            **best.filter(KEY),
            "unconstrained_quantity": free["order_quantity"],
            "budgeted_quantity": best["order_quantity"],
            "current_order_quantity": today["order_quantity"],
            "cost_unconstrained": free["cost_total"],
            "cost_budgeted": _cost_beside(best, free),
            "cost_today": _cost_beside(today, free),
            "budget_used_today": today["investment"],
        }
    )


def cost_against_budget(case: Case) -> pd.DataFrame:
    """Solve one group under a range of budgets, up to a little more than it has a use for.

    `budget_used` is what the orders come to, so its last value is all that the group can use.
    """
    free = _without_budget(case.inputs, case.best, case.model.method)
    wanted = free["investment"].sum()
    own, size = case.value("budget"), len(case)
    if not wanted > 0:
        return pd.DataFrame(columns=["budget", "cost_total", "budget_multiplier"], dtype=float)
    points = int(np.clip(_CURVE_ROWS[case.model.method] // size, _FEWEST_POINTS, _MOST_POINTS))
    budgets = np.geomspace(0.4 * min(own, wanted) or 0.01 * wanted, wanted, points)
    budgets = np.unique([*budgets, min(own, 2 * wanted), 1.15 * wanted])
    tried = case.copies(len(budgets)).assign(budget=np.repeat(budgets, size))
    solved = case.model.optimize(tried).table
    cost = _cost_beside(solved, pd.concat([free] * len(budgets)))
    curve = pd.DataFrame(
        {
            "budget": budgets,
            "cost_total": cost.reshape(-1, size).sum(axis=1),
            "budget_used": solved["investment"].to_numpy().reshape(-1, size).sum(axis=1),
            "budget_multiplier": solved["budget_multiplier"].to_numpy()[::size],
        }
    )
    # A budget that cannot cover the minimum orders has no cost.
    return curve.dropna().reset_index(drop=True)


def pool_budgets(inputs: pd.DataFrame, best: pd.DataFrame, method: Method) -> Pooling:
    """Solve all groups under the sum of their budgets."""
    inputs, best = _solved_rows(inputs, best)
    budgets = inputs.groupby("budget_group")["budget"].first()
    pooled = budget.optimize(
        inputs.assign(budget_group="", budget=budgets.sum()), method=method
    ).table
    groups = (
        best.assign(pooled_budget_used=pooled["investment"], cost_pooled=_cost_beside(pooled, best))
        .groupby("budget_group")[["pooled_budget_used", "cost_total", "cost_pooled"]]
        .sum()
    )
    groups.insert(0, "budget", budgets)
    apart = groups["cost_total"].sum()
    # The separate plans fit the pooled budget too, so pooling never costs more.
    saving = max(apart - groups["cost_pooled"].sum(), 0.0)
    return Pooling(budgets.sum(), saving, saving / apart if apart else 0.0, groups.reset_index())


def money_wanted(inputs: pd.DataFrame, method: Method) -> pd.Series:
    """Return the value of each item's order with no budget, as a guide to setting one."""
    return continuous.optimize(inputs, method=method).table["investment"]


def is_solvable_alone(inputs: pd.DataFrame, row: int, method: Method) -> bool:
    """Tell whether an item would have a policy, and a value, if no budget applied to it."""
    try:
        return bool(money_wanted(inputs.iloc[[row]], method).notna().all())
    except InputError:
        return False


def _cost_beside(priced: pd.DataFrame, other: pd.DataFrame) -> Floats:
    """Return each row's yearly cost, plus what it pays in purchases above another policy."""
    dearer = priced["cost_purchase"].to_numpy() - other["cost_purchase"].to_numpy()
    return priced["cost_total"].to_numpy() + np.nan_to_num(dearer)


def _without_budget(inputs: pd.DataFrame, best: pd.DataFrame, method: Method) -> pd.DataFrame:
    return (
        continuous.optimize(inputs, method=method).table
        if (best["budget_multiplier"] > 0).any()
        else best
    )


def total_budget(inputs: pd.DataFrame) -> float:
    """Add up the groups' budgets."""
    items = read_columns(inputs, None, {}, ("budget_group", "budget"))
    groups = group_codes(items, "budget_group")[0]
    return float(pd.Series(items["budget"]).groupby(groups).min().sum())


def _solved_rows(inputs: pd.DataFrame, best: pd.DataFrame) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Keep the solved rows, each with its group and that group's budget, wherever it stood."""
    items = read_columns(inputs, None, {}, ("budget_group", "budget"))
    shared = group_range(group_codes(items, "budget_group")[0], items["budget"])[0]
    group = items.text("budget_group").array
    inputs, best = inputs.assign(budget_group=group, budget=shared), best.assign(budget_group=group)
    rows = np.flatnonzero(best["status"] == "ok")
    return inputs.take(rows).reset_index(drop=True), best.take(rows).reset_index(drop=True)
