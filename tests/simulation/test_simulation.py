"""The simulator, against results that are known exactly."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy import stats

import invmodels
from invmodels.core.errors import InputError
from invmodels.models import MODELS
from invmodels.simulation.random_demand import RandomDemand
from invmodels.simulation.simulator import run_experiment
from invmodels.simulation.stock_trace import trace

ITEM = {
    "item": "A",
    "annual_demand": 3650.0,
    "annual_demand_sd": 400.0,
    "lead_time_days": 10.0,
    "order_cost": 50.0,
    "annual_holding_cost": 2.0,
    "shortage_cost": 5.0,
}


def run(decisions, model="continuous", copies=1, options=None, **columns):
    items = pd.DataFrame([ITEM | columns] * copies)
    policy = items[["item"]].assign(**decisions)
    return run_experiment(MODELS[model], items, policy, **(options or {}))


def interval(experiment, name):
    return experiment.result.table[[name, f"{name}_low", f"{name}_high"]].to_numpy().T


def assert_measures(simulation, name, exact, precision):
    """The estimate is sharp enough to tell, and within twice its margin of the exact value."""
    mean, low, high = interval(simulation, name)[:, 0]
    assert high - low < 2 * precision
    assert abs(mean - exact) <= high - low


def gamma_loss(level, days):
    scale = ITEM["annual_demand_sd"] ** 2 / ITEM["annual_demand"]
    shape = 10 * days / scale
    above = stats.gamma.sf(level, [[shape + 1], [shape]], scale=scale)
    return 10 * days * above[0] - level * above[1]


@pytest.mark.parametrize(
    ("variance", "whole", "law"),
    [
        (40.0, False, stats.gamma(0.3, scale=20)),
        (2.0, True, stats.poisson(6)),
        (10.0, True, stats.nbinom(1.5, 0.2)),
    ],
)
def test_demand_keeps_its_distribution_however_its_spans_are_cut(variance, whole, law):
    count = 20_000
    columns = (np.full(count, value) for value in (2.0, variance, whole, False))
    demand = RandomDemand(*columns, np.random.default_rng(1))
    left, total = np.full(count, 3.0), np.zeros(count)
    while (left > 0).any():
        days, even, lump = demand.draw(left, np.full(count, 4.0))
        assert even.min() >= 0
        assert even.max() < 4
        left, total = left - days, total + even + (0 if lump is None else lump)
    assert total.mean() == pytest.approx(6, rel=0.04)
    assert total.var() == pytest.approx(3 * variance, rel=0.08)
    for level in (1, 5, 12):
        assert (total <= level).mean() == pytest.approx(law.cdf(level), abs=0.012)


@pytest.mark.parametrize("rule", ["backorder", "lost_sales"])
@pytest.mark.parametrize("lead", [0.0, 10.0, 75.0])
@pytest.mark.parametrize(
    ("model", "extra", "stock"),
    [("continuous", {}, 150), ("production", {"annual_production_rate": 7300}, 75)],
)
def test_certain_demand_gives_the_textbook_saw_tooth(model, extra, stock, lead, rule):
    got = run(
        {"order_quantity": 300, "reorder_point": 10 * lead},
        model,
        options={"runs": 20},
        annual_demand_sd=0,
        lead_time_days=lead,
        shortage_rule=rule,
        **extra,
    )
    assert_allclose(interval(got, "cost_total"), 50 * 3650 / 300 + 2 * stock, rtol=1e-5)
    assert_allclose(interval(got, "fill_rate"), 1, atol=1e-7)
    assert_allclose(interval(got, "cycle_service"), 1)


def test_poisson_backorders_match_a_sum_over_stock_positions():
    got = run({"order_quantity": 3, "reorder_point": 10}, distribution="poisson", annual_demand=365)
    positions, demand = np.arange(11, 14)[:, None], np.arange(60)
    chance = stats.poisson.pmf(demand, 10)
    assert_measures(got, "fill_rate", ((demand < positions) @ chance).mean(), 0.01)
    assert_measures(got, "days_of_cover", ((positions - demand).clip(0) @ chance).mean(), 0.06)
    assert_measures(got, "cycle_service", stats.poisson.cdf(10, 10), 0.012)


@pytest.mark.parametrize("lead_sd", [0, 4])
def test_lost_sales_with_many_orders_outstanding_match_erlangs_loss_formula(lead_sd):
    # It holds for any distribution of independent lead times, so orders must be free to cross.
    got = run(
        {"order_quantity": 1, "reorder_point": 4},
        distribution="poisson",
        annual_demand=365,
        lead_time_days=5,
        lead_time_sd_days=lead_sd,
        shortage_rule="lost_sales",
    )
    assert_measures(got, "fill_rate", 1 - stats.poisson.pmf(5, 5) / stats.poisson.cdf(5, 5), 0.01)
    assert got.totals.overtakes.any() == bool(lead_sd)


@pytest.mark.parametrize("check_days", [0, 1, 7])
def test_checking_stock_less_often_costs_the_service_that_theory_says(check_days):
    # After a check the position is uniform between r and r + Q, whatever the undershoot.
    got = run({"order_quantity": 300, "reorder_point": 150}, check_days=check_days)
    positions, gap = 150 + np.arange(300) + 0.5, max(check_days, 1e-4)
    short = (gamma_loss(positions, 10 + gap) - gamma_loss(positions, 10)).mean()
    assert_measures(got, "fill_rate", 1 - short / (10 * gap), 0.004)


@pytest.mark.parametrize("check_days", [0, 7])
def test_waiting_is_charged_by_the_unit_and_year(check_days):
    costs = {"shortage_cost": 0, "annual_backorder_cost": 30, "check_days": check_days}
    got = run({"order_quantity": 300, "reorder_point": 50}, options={"runs": 8000}, **costs)
    positions, ages = 50 + np.arange(300) + 0.5, 10 + check_days * (np.arange(10) + 0.5) / 10
    waiting = np.mean([gamma_loss(positions, age) for age in ages])
    assert_measures(got, "cost_shortage", 30 * waiting, 0.04 * 30 * waiting)
    lost = run({"order_quantity": 300, "reorder_point": 50}, shortage_rule="lost_sales", **costs)
    assert not interval(lost, "cost_shortage").any()


@pytest.mark.parametrize(("low", "high"), [(12, 20), (17, 17)])
def test_min_max_checked_weekly_matches_the_markov_chain_of_its_position(low, high):
    levels = {"reorder_point": low, "order_up_to": high}
    got = run(levels, "min-max", distribution="poisson", annual_demand=365, check_days=7)
    # Visits to each depth below the top between two orders, from the renewal equation.
    depths, demand = np.arange(max(high - low, 1)), np.arange(80)
    steps = stats.poisson.pmf(depths[:, None] - depths, 7)
    visits = np.linalg.solve(np.eye(len(depths)) - steps, depths == 0)
    beyond = (demand - (high - depths)[:, None]).clip(0)
    short = beyond @ (stats.poisson.pmf(demand, 17) - stats.poisson.pmf(demand, 10))
    assert_measures(got, "fill_rate", 1 - short @ visits / visits.sum() / 7, 0.006)
    assert_measures(got, "orders_per_year", 365 / 7 / visits.sum(), 0.2)


def test_min_max_under_lumps_orders_the_gap_plus_the_undershoot():
    got = run({"reorder_point": 150, "order_up_to": 750}, "min-max")
    assert_measures(got, "orders_per_year", 3650 / (600 + 400**2 / 7300), 0.03)
    assert trace(got.system, seed=0).position.max() == pytest.approx(750)
    upside_down = run({"reorder_point": 150, "order_up_to": 100}, "min-max").result.table
    assert upside_down["status"][0] == "invalid"


def test_a_run_that_is_almost_instant_has_the_cycle_service_of_a_delivery():
    policy = {"order_quantity": 600, "reorder_point": 100}
    made = run(policy, "production", annual_production_rate=3_650_000)
    assert_measures(made, "cycle_service", interval(run(policy), "cycle_service")[0, 0], 0.015)


def test_mean_undershoot_is_half_the_variance_over_the_mean():
    totals = run({"order_quantity": 600, "reorder_point": 150}).totals
    assert totals.undershoot.sum() / totals.calls.sum() == pytest.approx(400**2 / 7300, rel=0.03)


def test_periodic_orders_are_whole_packs_and_meet_the_minimum():
    got = run(
        {"review_days": 10, "order_up_to": 400}, "periodic", pack_size=25, min_order_quantity=80
    )
    rises = np.diff(trace(got.system, seed=0, cycles=40).position)
    orders = rises[rises > 1e-6]
    assert orders.min() == pytest.approx(100)
    assert_allclose(orders, 25 * np.rint(orders / 25))
    assert got.result.table["cost_ordering_high"][0] < 50 * 36.5


def test_the_charts_position_rises_only_when_stock_is_checked():
    system = run({"order_quantity": 300, "reorder_point": 150}, check_days=7).system
    path = trace(system, seed=3)
    days = path.day[1:][np.diff(path.position) > 1]
    assert len(days) >= 5
    assert_allclose(np.diff(days) / 7, np.rint(np.diff(days) / 7), atol=1e-4)
    assert (path.position >= path.net - 1e-6).all()


@pytest.mark.parametrize(("level", "most"), [(400, 0.99), (800, 1.0)])
def test_intervals_cover_the_truth_as_often_as_they_claim(level, most):
    # At the higher level most of the simulations meet one stock-out or none.
    got = run({"review_days": 20, "order_up_to": level}, "periodic", 400, {"runs": 100})
    exact = 1 - (gamma_loss(np.array([level]), 30) - gamma_loss(np.array([level]), 10))[0] / 200
    _, low, high = interval(got, "fill_rate")
    assert 0.92 <= ((low <= exact) & (exact <= high)).mean() <= most


POLICY = pd.DataFrame([{"item": "A", "order_quantity": 300, "reorder_point": 150}])


def test_a_seed_settles_the_result_whichever_way_the_model_is_named():
    first, again, other = (
        invmodels.simulate(model, pd.DataFrame([ITEM]), POLICY, seed=seed, runs=50).table
        for model, seed in (("continuous", 1), (invmodels.continuous, 1), ("continuous", 2))
    )
    pd.testing.assert_frame_equal(first, again)
    assert first["cost_total"][0] != other["cost_total"][0]


def test_a_history_and_keywords_supply_the_items():
    months = pd.period_range("2024-01", periods=12, freq="M")
    history = pd.DataFrame(300.0, pd.Index(["A"], name="item"), months)
    costs = {name: ITEM[name] for name in list(ITEM)[3:]}
    got = invmodels.simulate(
        "continuous", None, POLICY, history=history, demand_basis="history", runs=20, **costs
    )
    assert isinstance(got, invmodels.Result)
    stock = 300 / 2 + 150 - 3600 * 10 / 365
    assert got.table["cost_total"][0] == pytest.approx(50 * 12 + 2 * stock)


def test_a_row_that_cannot_be_simulated_says_why_and_spoils_no_other():
    names = ["fine", "tiny", "idle", "half", "bad"]
    items = pd.DataFrame([ITEM] * 5).assign(item=names, order_cost=[50, 50, 50, 50, -1])
    items.loc[2, "annual_demand"] = 0
    policy = items[["item"]].assign(order_quantity=[300, 0.01, 1, None, 1], reorder_point=150)
    table = invmodels.simulate("continuous", items, policy, runs=20).table
    assert table["status"].to_list() == ["ok", "invalid", "no_demand", "invalid", "invalid"]
    assert table["fill_rate"].notna().to_list() == [True, False, False, False, False]
    causes = ["too many to simulate", "no demand", "no `order_quantity`", "`order_cost`"]
    assert all(cause in note for cause, note in zip(causes, table["note"][1:], strict=True))
    assert invmodels.simulate("continuous", items[1:], policy).table["fill_rate"].isna().all()


@pytest.mark.parametrize(
    ("model", "options", "message"),
    [("eoq", {}, "give one of continuous"), ("continuous", {"runs": 1}, "`runs` is 1")],
)
def test_an_unusable_argument_is_refused_by_name(model, options, message):
    with pytest.raises(InputError, match=message):
        invmodels.simulate(model, pd.DataFrame([ITEM]), POLICY, **options)


def test_stock_held_is_right_when_one_lump_often_empties_the_shelf():
    got = run({"review_days": 10, "order_up_to": 150}, "periodic", options={"runs": 10_000})
    ages = 10 + (np.arange(50) + 0.5) / 5
    on_hand = [150 - 10 * age + gamma_loss(np.array([150]), age)[0] for age in ages]
    assert_measures(got, "days_of_cover", np.mean(on_hand) / 10, 0.04)
