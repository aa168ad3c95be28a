"""From the goal to the levels to follow: the plan's own, then overrides, then the last plan's."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
from scipy import special

from invmodels.core.arrays import Floats, Mask
from invmodels.planning.findings import Findings, Severity, when
from invmodels.planning.goal import Goal
from invmodels.planning.levels.allocation import AllocationProblem, Decision
from invmodels.planning.levels.dated_demand import DatedDemand
from invmodels.planning.parameters import OFF_TARGET
from invmodels.planning.policy.adjusted_demand import AdjustedDemand
from invmodels.planning.policy.evaluation import PolicyEvaluation, PricedLevels
from invmodels.planning.policy.last_plan import keep_levels, read_previous
from invmodels.planning.policy.overrides import Policy, apply_overrides

_TRIES = 4  # at a goal that allows for the overrides
_CLOSE_ENOUGH = 0.002  # of a fill rate


@dataclass(frozen=True, eq=False)
class SettledPolicy:
    """`kept` marks the items that follow the `previous` plan's levels in place of new ones."""

    decision: Decision
    policy: Policy
    previous: pd.DataFrame | None
    kept: Mask
    expected_fill: float  # by units or by value, as the goal is
    findings: Findings


def settle_policy(
    problem: AllocationProblem, goal: Goal, demand: AdjustedDemand, previous: pd.DataFrame | None
) -> SettledPolicy:
    catalogue = demand.expected.catalogue
    shares = demand_shares(demand.expected, goal.rules.weights(catalogue.cost))
    decision, policy = _meet_goal(problem, goal, demand, shares)
    kept = np.zeros(len(shares), bool)
    if previous is not None:
        previous = read_previous(previous, catalogue.items)
        low, high = previous[["reorder_point", "order_up_to"]].to_numpy().T
        # A supplying row's last levels were for that day's requirements.
        free = ~(catalogue.fixed | catalogue.retired | demand.moved | catalogue.links.supplying)
        free &= np.isnan(catalogue.items["fill_rate_target"])
        spare = np.inf if goal.cap is None else goal.cap - catalogue.value_of(policy.levels.stock)
        levels, kept = keep_levels(
            policy.evaluation,
            policy.levels,
            previous,
            free=free & (high <= policy.highest) & (high - low <= policy.widest),
            floor=decision.floor,
            weights=shares,
            spare_value=max(spare, 0),
        )
        policy = replace(policy, levels=levels)
    fill = float(shares @ policy.levels.fill) if shares.any() else np.nan
    findings = _missed_goal(goal, decision, policy, fill)
    return SettledPolicy(decision, policy, previous, kept, fill, findings)


def demand_shares(demand: DatedDemand, weight: Floats | float) -> Floats:
    """Return each item's share of the catalogue's fill rate. A discontinued item has none."""
    catalogue = demand.catalogue
    rates = demand.model.period_mean / catalogue.review * weight
    rates = rates * catalogue.network.customer_share() * (catalogue.items["discontinued"] != 1)
    return rates / rates.sum() if rates.any() else rates


def _meet_goal(
    problem: AllocationProblem, goal: Goal, demand: AdjustedDemand, shares: Floats
) -> tuple[Decision, Policy]:
    """Solve and override. Solve again if that breaks a cap, or drops items from a target."""
    catalogue, asked = demand.expected.catalogue, goal
    for _ in range(_TRIES):
        decision = problem.solve(asked)
        own = PricedLevels(
            decision.reorder_point, decision.order_up_to, decision.fill, decision.stock
        )
        # Levels that never fall leave no stock over.
        carried = np.where(catalogue.fixed, 1.0, decision.carry_over)
        evaluation = PolicyEvaluation(
            demand.expected, decision.correction.exponent, decision.fill, carried
        )
        usual = np.nan_to_num(decision.expected_fill, nan=goal.target)
        policy = apply_overrides(Policy(evaluation, own), demand, usual)
        if decision.bound or not policy.overrides or goal.rules.allocation == "cost":
            break
        if goal.cap is not None:
            value = catalogue.value_of(policy.levels.stock)
            if not value > goal.cap:
                break
            cap = decision.stock_value - 1.02 * (value - goal.cap)
            asked = replace(asked, cap=max(cap, 1e-9 * goal.cap))
        else:
            reached = float(shares @ own.fill)
            if not (catalogue.retired.any() and reached > 0):
                break
            decision = replace(decision, expected_fill=reached)
            if reached >= goal.target - _CLOSE_ENOUGH:
                break
            odds = special.logit([asked.target, goal.target, reached]) @ np.array([1, 1, -1])
            asked = replace(asked, target=float(special.expit(odds)))
    return decision, policy


def _missed_goal(goal: Goal, decision: Decision, policy: Policy, fill: float) -> Findings:
    if not policy.overrides or goal.rules.allocation == "cost":
        return ()
    if goal.cap is not None:
        broken = policy.catalogue.value_of(policy.levels.stock) > goal.cap * (1 + 1e-9)
        return when(broken, "overrides_above_cap", Severity.WARNING)
    missed = fill < min(goal.target, decision.expected_fill) - OFF_TARGET
    return when(missed, "overrides_below_target", Severity.WARNING, fill=fill, target=goal.target)
