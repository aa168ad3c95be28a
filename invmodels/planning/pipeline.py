"""The one place that wires the plan's stages: inputs, levels, policy and orders.

Each stage reads only what the ones before it gave. With a memo, the slow ones are repeated only
when something that they read has changed.
"""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

import pandas as pd

from invmodels.core import clock
from invmodels.core.memo import Memo, no_memo
from invmodels.planning.goal import Goal, read_option
from invmodels.planning.inputs.calendar import read_calendar
from invmodels.planning.inputs.catalogue import Catalogue, catalogue_findings, read_catalogue
from invmodels.planning.inputs.order_days import read_order_days
from invmodels.planning.levels.allocation import AllocationProblem
from invmodels.planning.levels.dated_demand import dated_demand, with_own_sales
from invmodels.planning.levels.demand_forecast import DemandForecast, forecast_demand, forecast_key
from invmodels.planning.levels.level_findings import demand_findings, goal_findings
from invmodels.planning.levels.past_periods import PastPeriods
from invmodels.planning.levels.service_curves import tabulate
from invmodels.planning.orders.spend_limit import Purchases, limit_spending
from invmodels.planning.orders.tiers import net_by_tier
from invmodels.planning.policy.adjusted_demand import adjust_demand
from invmodels.planning.policy.settle import settle_policy
from invmodels.planning.stages import PlanInputs, Stages

# Runs a long job under a label, and hands it a function for reporting its progress.
Runner = Callable[[str, Callable[[Any], Any]], Any]


def unwatched(label: str, job: Callable[[Any], Any]) -> Any:
    return job(None)


def run_stages(
    given: PlanInputs, goal: Goal, remember: Memo = no_memo, run: Runner = unwatched
) -> Stages:
    limit, spending = read_option("spend_limit", given.spend_limit), None
    catalogue = _catalogue(given)
    calendar = read_calendar(
        given.as_of,
        catalogue,
        given.open_orders,
        given.adjustments,
        today=pd.Timestamp(given.today or clock.today()),
        always_ask=given.always_ask,
    )

    later = max(calendar.skipped, 0) + 1
    past = _past(given, goal, catalogue, later, remember, run)
    order_days = read_order_days(catalogue, calendar, given.closures)
    demand = dated_demand(past.forecast, catalogue, calendar, order_days)
    if catalogue.sells_and_supplies.any():
        alone = replace(catalogue, demand=catalogue.own_demand)
        own = _forecast("plan: own sales", given, alone, later, remember, run)
        demand = with_own_sales(demand, own)
    problem = remember(
        "plan: allocation",
        (past, calendar.as_of, goal.rules),
        lambda: AllocationProblem(past, goal.rules, past.count, tabulate(demand.model)),
    )

    adjusted = adjust_demand(demand, given.adjustments)
    settled = settle_policy(problem, goal, adjusted, given.previous)

    netted = net_by_tier(
        adjusted.expected,
        settled.policy.levels,
        given.open_orders,
        given.order_quantities,
        given.excess_quantities,
        given.extra_runs,
    )
    stock, orders = netted.stock, netted.orders
    if limit is not None:
        purchases = Purchases(netted.demand, netted.levels, stock, orders, given.order_quantities)
        orders, spending = limit_spending(purchases, limit)

    findings = {
        "inputs": catalogue_findings(catalogue) + calendar.findings + order_days.findings,
        "forecast": demand_findings(past.forecast.ahead, demand),
        "levels": goal_findings(goal, settled.decision, demand),
        "overrides": adjusted.findings + settled.policy.findings,
        "policy": settled.findings,
        "orders": stock.findings + orders.findings,
        "spending": spending.findings if spending else (),
    }
    return Stages(
        given,
        goal,
        catalogue,
        calendar,
        past,
        adjusted,
        settled,
        netted,
        orders,
        findings,
        spending,
    )


def past_periods(given: PlanInputs, goal: Goal) -> PastPeriods:
    """Run only the stages that a backtest needs."""
    return _past(given, goal, _catalogue(given), 0, no_memo, unwatched)


def _catalogue(given: PlanInputs) -> Catalogue:
    return read_catalogue(
        given.history,
        given.items,
        given.defaults,
        given.days_out_of_stock,
        given.adjustments,
        holidays=given.holidays,
        events=given.events,
        lead_times=given.lead_times,
        usage=given.usage,
    )


def _forecast(
    name: str, given: PlanInputs, catalogue: Catalogue, later: int, remember: Memo, run: Runner
) -> DemandForecast:
    return remember(
        name,
        forecast_key(catalogue, later, given.methods),
        lambda: run(
            "Forecasting…", lambda bar: forecast_demand(catalogue, later, given.methods, bar)
        ),
    )


def _past(
    given: PlanInputs, goal: Goal, catalogue: Catalogue, later: int, remember: Memo, run: Runner
) -> PastPeriods:
    forecast = _forecast("plan: forecast", given, catalogue, later, remember, run)
    by_units = goal.rules.allocation == "units"
    key = forecast, catalogue.levels_key(), by_units
    return remember("plan: past periods", key, lambda: PastPeriods(catalogue, forecast, by_units))
