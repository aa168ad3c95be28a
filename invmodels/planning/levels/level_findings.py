"""Where a forecast deserves a second look, and where the levels may not meet the goal."""

import numpy as np

from invmodels.core.arrays import Mask
from invmodels.forecasting.flags import flags_of
from invmodels.forecasting.forecaster import Forecast
from invmodels.forecasting.obsolescence import zero_run
from invmodels.forecasting.uplift_words import uplift_findings
from invmodels.planning.findings import Findings, Severity, about, passed_on, when
from invmodels.planning.goal import Goal
from invmodels.planning.levels.allocation import Decision
from invmodels.planning.levels.calibration import Correction
from invmodels.planning.levels.dated_demand import DatedDemand
from invmodels.planning.levels.shortage_prices import lacking_costs
from invmodels.planning.parameters import (
    FEW_SHORTAGES,
    LEAST_REPLAYED,
    LEAST_ZEROS,
    MUCH_STATED,
    OFF_TARGET,
    UNUSUAL_ZEROS,
    YEARS_OF_DEMAND,
)

_NOTE, _WARNING = Severity.NOTE, Severity.WARNING


def demand_findings(forecast: Forecast, demand: DatedDemand) -> Findings:
    catalogue, model = demand.catalogue, demand.model
    items, year, live = catalogue.items, catalogue.period.season, model.mean > 0
    own_figure = (items["annual_demand"] > 0) & (items.text("replaced_by") == "").to_numpy()
    yearly = demand.path[:, :year].sum(axis=1)
    large = live & (np.maximum(model.lowest, model.pack) > YEARS_OF_DEMAND * yearly)
    findings = (
        *about(forecast.stopped & ~live, "stopped", _NOTE),
        *about(~live & own_figure, "history_outranks_stated"),
        *about(large, "order_of_years", years=YEARS_OF_DEMAND),
        *about(live & _unsold(forecast, year), "long_unsold"),
        *about(np.asarray(forecast.promoted.any(axis=1)), "uplift_left_out"),
    )
    for code, sentence in uplift_findings(forecast.uplift, items.labels()):
        findings += passed_on([sentence], code, _NOTE if code == "holiday_found" else _WARNING)
    for flag in flags_of(forecast, catalogue.periods):
        findings += about(flag.items, "forecast_flag", _NOTE, flag=flag)
    if catalogue.in_stock is not None:
        short = np.asarray((catalogue.in_stock[:, -year:] < 1).any(axis=1))
        findings += about(short, "missed_demand_included")
    return findings


def goal_findings(goal: Goal, decision: Decision, demand: DatedDemand) -> Findings:
    catalogue, fill = demand.catalogue, decision.expected_fill
    if np.isnan(fill):
        return when(True, "nothing_to_plan", _WARNING)
    rates = demand.model.period_mean / catalogue.review * goal.rules.weights(catalogue.cost)
    customers = catalogue.network.customer_share()
    rates, selling = rates * customers, customers > 0
    stated = rates[catalogue.stated].sum() / rates.sum() if rates.any() else 0.0
    findings = (
        *_calibration_findings(decision.correction),
        *when(stated > MUCH_STATED, "much_stated", _WARNING, share=stated),
        *about((decision.fill < 0.5) & (demand.model.mean > 0) & selling, "starved", _NOTE),
    )
    if goal.rules.allocation == "cost":
        return findings + about(lacking_costs(catalogue), "no_shortage_cost", _WARNING)
    if goal.cap is not None:
        code = "cap_unused" if decision.bound > 0 else "cap_unreachable"
        return findings + when(decision.bound, code, _WARNING, value=decision.stock_value)
    if decision.bound > 0:
        return findings + when(True, "target_unreachable", _WARNING, fill=fill)
    code = "floors_above_target" if decision.bound else "steps_above_target"
    return findings + when(fill >= goal.target + OFF_TARGET, code, _WARNING, fill=fill)


def _calibration_findings(correction: Correction) -> Findings:
    doubts = {
        "uncalibrated": correction.periods < LEAST_REPLAYED,
        "unforeseen_demand": not correction.enough,
        "few_shortages": correction.error > FEW_SHORTAGES,
    }
    gravest = next((code for code, applies in doubts.items() if applies), "")
    return when(gravest, gravest, _WARNING, least=LEAST_REPLAYED) + when(
        correction.first_sales, "first_sales", _WARNING, share=correction.first_sales
    )


def _unsold(forecast: Forecast, year: int) -> Mask:
    """Mark the long runs of zeros that neither a stock-out nor the season explains."""
    demand = forecast.estimated
    zeros, chance = zero_run(demand)
    seasonal = (demand[:, -year - 1 : -year] == 0).any(axis=1) & (demand[:, -year:] > 0).any(axis=1)
    unusual = (zeros >= LEAST_ZEROS) & (chance < UNUSUAL_ZEROS)
    return unusual & ~forecast.suspected[:, -1] & ~seasonal
