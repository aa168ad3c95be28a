"""With a history, the exact method sets levels by the forecast and order sizes by its year."""

from datetime import date

import numpy as np
import pandas as pd
import pytest

import invmodels
from invmodels import InputError, continuous, periodic, production
from invmodels.analysis.case import Case
from invmodels.analysis.coming_year import coming_levels
from invmodels.analysis.joint_orders import order_calendar
from invmodels.analysis.todays_policy import price_today
from invmodels.core import clock
from invmodels.core.demand_path import DemandPath
from invmodels.core.history import usable_history
from invmodels.demand.usage import apply_usage
from invmodels.forecasting.model_demand import model_demand
from invmodels.models import MODELS
from invmodels.planning.evaluation.model_backtest import backtest_model
from tests.analysis.test_answer_is_best import SLACK, random_group, savings
from tests.solvers.test_optimality import generator
from tests.support.histories import awkward_history, history_of

MONTH = 365 / 12
SEASON = np.array([1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 3, 3.0])
TERMS = {"lead_time_days": 20, "order_cost": 100, "annual_holding_cost": 2, "unit_cost": 10}
TERMS |= {"fill_rate_target": 0.95, "budget": 1e9, "joint_order_cost": 100, "shipment_cost": 20}
TERMS |= {"annual_production_rate": 1e5, "vendor_setup_cost": 300, "annual_vendor_holding_cost": 1}
each_model = pytest.mark.parametrize("model", MODELS.values(), ids=list(MODELS))


def coats(months, count=1, seed=0):
    """Synthetic: 1,000 a month and 3,000 in November and December, so 16,000 a year."""
    noise = np.random.default_rng(seed).gamma(100, 10, (count, months))
    return history_of(noise * SEASON[np.arange(months) % 12])


def inputs(model, history, **terms):
    """Return the table that a page solves: the items, with their forecast."""
    return model.read(None, None, history, TERMS | terms)[0].to_frame()


@each_model
def test_the_level_follows_the_season_and_the_cycle_does_not(model):
    before_peak, after = (model.optimize(history=coats(n), **TERMS).table.iloc[0] for n in (46, 49))
    assert (before_peak["level_period"], after["level_period"]) == ("2023-11", "2024-02")
    assert before_peak["span_demand"] > 2 * after["span_demand"]
    for row in (before_peak, after):
        assert row["cost_purchase"] == pytest.approx(160_000, rel=0.08)
        assert row["fill_rate"] >= 0.95 - 1e-6
    assert before_peak["orders_per_year"] == pytest.approx(after["orders_per_year"], rel=0.12)


def test_a_scheduled_level_covers_the_forecast_of_its_own_months():
    history = coats(45)
    october, november = invmodels.forecast(history, 2).table["forecast"]
    terms = TERMS | {"lead_time_days": MONTH, "review_days": MONTH}
    best = periodic.optimize(history=history, **terms).table.iloc[0]
    assert best["span_demand"] == pytest.approx(october + november)
    # The fill rate is of November's demand, which is what this order has to serve.
    scale = best["span_demand_sd"] ** 2 / best["span_demand"]
    random = np.random.default_rng(1)
    first, second = (random.gamma(mean / scale, scale, 200_000) for mean in (october, november))
    short = np.clip(first + second - best["order_up_to"], 0, second)
    assert 1 - short.sum() / second.sum() == pytest.approx(0.95, abs=0.002)


@pytest.mark.parametrize(
    ("model", "ordered", "lead"),
    [(periodic, MONTH, MONTH - 5), (periodic, MONTH, MONTH + 0.1), (continuous, None, 20)],
)
def test_a_variable_lead_time_is_covered_where_the_season_starts(model, ordered, lead):
    """Nothing sells for a month, and then 100 a day. The level must last until an order arrives."""
    months = np.arange(24)[None]
    path = DemandPath(
        pd.Period("2024-01"), tuple(range(1, 25)), np.ones(1, bool), months / 12, 1 + 0 * months
    )
    table = pd.DataFrame({"item": ["A"], "annual_demand": 36_500, "demand_path": path.cells()})
    terms = {"review_days": MONTH, "lead_time_days": lead, "lead_time_sd_days": 8}
    terms |= {"annual_demand_sd": 200, "fill_rate_target": None, "cycle_service_target": 0.95}
    best = model.optimize(table, **TERMS | terms).table.iloc[0]
    if ordered is None:  # on any day of the month, as likely as the demand that it has to cover
        ordered = np.random.default_rng(1).triangular(MONTH - lead, MONTH, MONTH, 100_000)
    arrival = ordered + np.random.default_rng(0).gamma((lead / 8) ** 2, 64 / lead, 100_000)
    lasts = 100 * (arrival - MONTH) <= best.get("reorder_point", best.get("order_up_to"))
    assert lasts.mean() == pytest.approx(0.95, abs=0.02)


@each_model
def test_evaluate_and_simulate_agree_with_optimize(model):
    history = coats(46, 2)
    best = model.optimize(history=history, **TERMS).table
    priced = model.evaluate(None, best, history=history, **TERMS).table
    for name in ("cost_total", "fill_rate", "safety_stock"):
        assert priced[name].to_numpy() == pytest.approx(best[name].to_numpy())
    run = invmodels.simulate(model.name, None, best, history=history, runs=400, **TERMS).table
    assert run["fill_rate"].to_numpy() == pytest.approx(best["fill_rate"].to_numpy(), abs=0.01)


@each_model
def test_no_point_of_a_curve_beats_an_answer_that_follows_the_forecast(model):
    paths = inputs(MODELS["continuous"], coats(46, 3))["demand_path"]
    for seed in range(1 if model.group_column else 2):
        table = random_group(model, generator("forecast", model.name, seed))
        found = savings(model, table.assign(demand_path=paths))
        assert max(found.values()) <= SLACK["exact"], (seed, found)


def test_stated_demand_outranks_the_forecast_and_the_mean_can_be_chosen():
    history = coats(46, 2)
    mean, sd = 12 * history.mean(axis=1).to_numpy(), 12**0.5 * history.std(axis=1).to_numpy()
    stated = pd.DataFrame({"item": history.index, "annual_demand": mean, "annual_demand_sd": sd})
    steady = continuous.optimize(stated, **TERMS).table["reorder_point"].to_numpy()
    chosen = continuous.optimize(history=history, demand_basis="history", **TERMS).table
    assert chosen["reorder_point"].to_numpy() == pytest.approx(steady)
    assert "level_period" not in chosen

    stated.loc[1, ["annual_demand", "annual_demand_sd"]] = np.nan
    mixed = continuous.optimize(stated, history=history, **TERMS).table
    assert mixed["reorder_point"][0] == pytest.approx(steady[0])
    assert mixed["level_period"].tolist() == ["", "2023-11"]


@pytest.mark.parametrize(
    "options", [{"demand_basis": "mean"}, {"demand_basis": "forecast", "method": "textbook"}]
)
def test_a_basis_that_cannot_be_used_is_refused(options):
    with pytest.raises(InputError, match="forecast"):
        continuous.optimize(history=coats(12), **options, **TERMS)


@pytest.mark.parametrize("made_of_yarn", [False, True])
@pytest.mark.parametrize(
    ("last_day", "month", "a_day"), [("2023-12-04", "2023-12", 90), ("2023-12-27", "2024-01", 30)]
)
def test_an_export_early_in_a_month_gives_that_months_level(last_day, month, a_day, made_of_yarn):
    days = pd.date_range("2020-01-01", last_day)
    sold = np.random.default_rng(0).poisson(30 * SEASON[days.month - 1])
    file = pd.DataFrame({"date": days, "item": "coat", "quantity": sold}).to_csv(index=False)
    history = invmodels.read_demand(file.encode()).table
    if made_of_yarn:
        usage = pd.DataFrame({"product": ["coat"], "material": "yarn", "quantity": 1})
        history = apply_usage(history, usage).gross
    best = continuous.optimize(history=history, **TERMS | {"lead_time_days": 10}).table.iloc[0]
    assert best["level_period"] == month
    assert best["span_demand"] == pytest.approx(10 * a_day, rel=0.15)


@pytest.mark.parametrize("months_on", [-1, 1])
def test_with_no_dates_today_tells_how_far_an_unfinished_month_has_gone(months_on):
    last = pd.Period(clock.today(), "M") + months_on
    history = coats(24).set_axis(pd.period_range(end=last, periods=24), axis=1)
    history.attrs["partial_months"] = [str(last)]
    best = continuous.optimize(history=history, **TERMS).table
    assert best["level_period"][0] == str(last + int(months_on < 0))


def test_days_out_of_stock_raise_the_demand():
    history = history_of([[100.0] * 18 + [50.0] * 6])
    days = history * 0 + ([0] * 18 + [15] * 6)
    seen, true = (
        continuous.optimize(history=history, days_out_of_stock=out, **TERMS).table["cost_purchase"]
        for out in (None, days)
    )
    assert seen[0] < 8_000
    assert true[0] == pytest.approx(12_000, rel=0.05)


@each_model
def test_awkward_histories_get_a_policy_or_a_reason(model):
    terms = TERMS | {"annual_production_rate": 1e17, "budget": 1e18, "review_days": 30}
    table = model.optimize(history=awkward_history(), **terms).table.set_index("item")
    assert table.index[table["status"] == "invalid"].tolist() == ["unknown"]
    solved = table[table["status"] == "ok"]
    assert len(solved) >= 12
    assert (solved["fill_rate"] >= 0.95 - 1e-6).all()


def test_a_line_makes_ahead_what_it_cannot_make_in_the_peak():
    history = coats(45)
    peak = invmodels.forecast(history, 3).table["forecast"]
    terms = TERMS | {"lead_time_days": 0, "annual_production_rate": 24_000}
    best = production.optimize(history=history, **terms).table.iloc[0]
    shortfall = peak.sum() - 3 * 2000
    assert shortfall > 500
    assert best["reorder_point"] - best["safety_stock"] == pytest.approx(shortfall, abs=1)


def test_the_coming_years_levels_start_at_the_answer_and_peak_with_the_season():
    model = MODELS["continuous"]
    table = inputs(model, coats(40))
    case = Case.of(model, table, model.optimize(table).table)
    levels = coming_levels(case).set_index("month")["reorder_point"]
    assert levels.iloc[0] == pytest.approx(case.result("reorder_point"))
    assert str(levels.idxmax()) in ("2023-11", "2023-12")
    assert levels.max() / levels.min() == pytest.approx(3, rel=0.25)


def test_each_order_of_a_joint_calendar_has_the_level_of_its_own_day():
    model = MODELS["joint"]
    table = inputs(model, coats(40), review_days=MONTH, lead_time_days=0, order_cost=0)
    case = Case.of(model, table, model.optimize(table).table)
    calendar = order_calendar(case, date(2023, 5, 1), 12)
    months = (pd.date_range(day, periods=30).month for day in calendar["order_day"])
    by_month = [1000 * SEASON[days - 1].mean() for days in months]
    assert calendar["mean_order_quantity"].to_numpy() == pytest.approx(by_month, rel=0.2)
    assert calendar["order_up_to"].iloc[0] == pytest.approx(case.result("order_up_to"))
    assert (calendar["order_up_to"] / calendar["mean_order_quantity"]).between(0.95, 1.25).all()


def test_todays_level_is_priced_as_held_through_the_peak():
    table = inputs(MODELS["periodic"], coats(40), lead_time_days=MONTH)
    today = price_today(table.assign(current_review_days=MONTH, current_order_up_to=2600), "exact")
    # It serves May in full. By hand, it serves 1,600 + 0 + 0 of November to January's 7,000.
    assert today["fill_rate"][0] == pytest.approx(1 - 5400 / 16_000, abs=0.1)


@pytest.mark.parametrize("name", ["periodic", "continuous", "min-max", "production"])
def test_the_backtest_shows_a_promise_kept_by_the_forecast_and_broken_by_the_mean(name):
    trend = np.linspace(1, 3, 48)
    past = usable_history(coats(48, 30) * trend)
    history, rows, model = coats(48, 30) * trend, np.arange(30), MODELS[name]
    terms = {"lead_time_days": MONTH, "order_cost": 400, "annual_production_rate": 1e6}

    def served(table, made):
        case = Case.of_all(model, table, model.optimize(table).table)
        found = backtest_model(case, past, made, rows, np.ones((2, 30), bool))
        assert found.periods["demand"].sum() == pytest.approx(history.iloc[:, -12:].sum().sum())
        return found.periods["units_served"].sum() / found.periods["demand"].sum()

    by_mean = model.read(None, None, history, TERMS | terms, "history")[0].to_frame()
    assert served(by_mean, None) < 0.8
    by_forecast = served(inputs(model, history, **terms), model_demand(past, with_earlier=True))
    assert 0.93 < by_forecast < 0.99


def test_a_past_forecast_is_the_one_that_the_history_until_then_gives():
    history = coats(48, 120)
    then = model_demand(usable_history(history), with_earlier=True).earlier[-5]
    again = model_demand(usable_history(history.iloc[:, :-5])).year_ahead()
    assert then.path.start == again.path.start
    assert then.path.share[:, 1] * then.demand == pytest.approx(
        again.path.share[:, 1] * again.demand
    )
    assert then.sd**2 / then.demand == pytest.approx(again.sd**2 / again.demand, rel=0.01)


def test_one_level_serves_the_late_orders_of_the_month_before_a_peak():
    share = np.cumsum(np.tile(np.roll(SEASON, -9), 2))[None] / SEASON.sum()
    path = DemandPath(
        pd.Period("2024-10"), tuple(range(1, 25)), np.ones(1, bool), share, 1 + 0 * share
    )
    table = pd.DataFrame({"item": ["A"], "annual_demand": 16_000, "demand_path": path.cells()})
    best = continuous.optimize(table, annual_demand_sd=10, **TERMS | {"order_cost": 10}).table
    # Orders fall evenly through October. The later ones wait through up to 20 days of the peak.
    late = (np.linspace(0, MONTH, 1000) + 20 - MONTH).clip(min=0)
    covered = (20 + 2 * late) * 1000 / MONTH
    short = (covered - best["reorder_point"][0]).clip(min=0).mean() / best["order_quantity"][0]
    assert short < 0.05
    assert best["reorder_point"][0] < 1.1 * covered.max()


def test_a_method_that_expects_less_does_not_raise_the_dispersion():
    past = usable_history(history_of([[1000.0] * 9 + [10.0, 5.0, 4.0]]))
    automatic, named = (model_demand(past, method) for method in ("auto", "moving_average"))
    assert named.mean[0, 0] < automatic.mean[0, 0] / 2
    assert named.dispersion[0, 0] == pytest.approx(automatic.dispersion[0, 0])
