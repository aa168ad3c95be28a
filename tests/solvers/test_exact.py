"""The exact method, against published cases, quadrature and direct search."""

import json

import numpy as np
import pandas as pd
import pytest

import invmodels
from invmodels import InputError, budget, continuous, periodic
from invmodels.cli import main
from invmodels.models import MODELS
from tests.solvers.test_edges import OTHERS, items
from tests.solvers.test_optimality import DISTRIBUTIONS, generator
from tests.solvers.test_properties import mixed_items, with_groups
from tests.solvers.test_published_cases import REFERENCE, read
from tests.support import exact_oracle
from tests.support.findings import says
from tests.support.oracle import COUNTED, random_items, rows_of

STEEL = json.loads((REFERENCE / "exact.json").read_text())
MORE = json.loads((REFERENCE / "discounts_and_min_max.json").read_text())
SEVEN = [model for model in MODELS.values() if "textbook" in model.methods]
each_model = pytest.mark.parametrize("model", SEVEN, ids=lambda model: model.name)


@pytest.mark.parametrize("case", STEEL, ids=lambda case: f"{case['model']}, {case['what']}")
def test_steel(case):
    model, steel = getattr(invmodels, case["model"]), read("steel.csv")
    decisions = list(MODELS[case["model"]].decisions)
    steel["check_days"] = case.get("check_days")
    if case["what"] == "the optimum":
        row = model.optimize(steel, method="exact").table.iloc[0]
    else:
        policy = pd.DataFrame([case])[["item", *decisions]]
        row = model.evaluate(steel, policy, method="exact").table.iloc[0]
    for names, tolerance in ((decisions, 2e-4), (["cost_total", "fill_rate"], 1e-5)):
        assert row[names].tolist() == pytest.approx([case[name] for name in names], rel=tolerance)


def poisson_item(inputs):
    return pd.DataFrame(
        {
            "item": ["x"],
            "distribution": "poisson",
            "annual_demand": inputs["demand_mean"],
            "lead_time_days": 365 * inputs.get("lead_time", 1),
            "order_cost": inputs["fixed_cost"],
            "annual_holding_cost": inputs["holding_cost"],
            "annual_backorder_cost": inputs["stockout_cost"],
        }
    )


@pytest.mark.parametrize("case", MORE["exact_rq_poisson"]["cases"])
def test_federgruen_and_zheng(case):
    row = continuous.optimize(poisson_item(case["inputs"]), method="exact").table.iloc[0]
    found = row[["reorder_point", "order_quantity", "cost_total"]].tolist()
    assert found == pytest.approx(list(case["expected"].values()), rel=1e-7)


def closed_form_items(distribution, *seed):
    rng = generator(distribution, *seed)
    table = random_items(rng, 5, distribution=distribution)
    return table.assign(
        shortage_rule="backorder",
        lead_time_days=table["lead_time_days"] * [1, 1, 1, 0, 1],
        lead_time_sd_days=0,
        check_days=[0, 1, 7, 0, 45],
        annual_backorder_cost=table["annual_holding_cost"] * [0, 9, 0, 3, 0.5],
    )


@pytest.mark.parametrize("distribution", DISTRIBUTIONS)
def test_a_reorder_point_is_priced_as_by_quadrature(distribution):
    table = closed_form_items(distribution)
    best = continuous.optimize(table, method="exact").table
    for item, row in zip(rows_of(table), rows_of(best), strict=True):
        quantity, interval = row["order_quantity"], item["check_days"] / 365
        orders = item["annual_demand"] / quantity
        expected = exact_oracle.price(item, row["reorder_point"], quantity, interval, orders)
        assert (row["cost_total"], row["fill_rate"]) == pytest.approx(expected, rel=3e-5)


@pytest.mark.parametrize("distribution", DISTRIBUTIONS)
def test_a_review_period_is_priced_as_by_quadrature(distribution):
    table = closed_form_items(distribution, "periodic")
    best, whole = periodic.optimize(table, method="exact").table, distribution in COUNTED
    for item, row in zip(rows_of(table), rows_of(best), strict=True):
        years = row["review_days"] / 365
        orders = (1 - exact_oracle.counts(item, years, 1)[0] if whole else 1) / years
        expected = exact_oracle.price(item, row["order_up_to"] - whole, whole, years, orders)
        assert (row["cost_total"], row["fill_rate"]) == pytest.approx(expected, rel=3e-5)
        assert row["orders_per_year"] == pytest.approx(orders)


@each_model
def test_no_nearby_policy_is_cheaper(model):
    rng, model = generator(model.name), model.using("exact")
    drivers = ("cost", "fill", "cycle")
    table = pd.concat([random_items(rng, 6, driver=d) for d in drivers], ignore_index=True)
    table = with_groups(table.assign(item=table.index, check_days=rng.choice([0, 7], 18)))
    table["annual_backorder_cost"] = table["annual_holding_cost"] * rng.choice([0, 8], 18)
    table["min_safety_factor"] = 0
    best, column, compared = model.optimize(table).table, model.group_column or "item", 0
    assert (best["status"] == "ok").all()
    smooth = [name for name in model.decisions if name not in ("multiple", "shipments_per_batch")]
    for size in (0.003, 0.05, 0.5):
        # Change every decision; then the cycle alone, with the level left to follow it.
        for changed in (smooth, smooth[:1]):
            nearby = best[["item", *model.decisions]].assign(**dict.fromkeys(smooth, np.nan))
            for name in changed:
                factors = pd.Series(1 + size * rng.uniform(-1, 1, len(table)))
                nearby[name] = best[name] * factors.groupby(table[column]).transform("first")
            priced = model.evaluate(table, nearby).table
            allowed = (priced["safety_stock"] >= -1e-9) & ~priced["note"].str.contains(
                "miss|exceed"
            )
            allowed = allowed.groupby(table[column]).all()
            cost, least = (t["cost_total"].groupby(table[column]).sum() for t in (priced, best))
            assert (cost >= least * (1 - (3e-5 if model.group_column else 1e-6)))[allowed].all()
            compared += allowed.sum()
    assert compared >= 12


@pytest.mark.parametrize("driver", ["cost", "fill"])
@pytest.mark.parametrize("distribution", COUNTED)
def test_no_whole_policy_is_cheaper(distribution, driver):
    table = random_items(
        generator(distribution, driver), 4, distribution=distribution, driver=driver
    )
    table["check_days"], table["min_safety_factor"] = [0, 0, 7, 7], -6
    best = continuous.optimize(table, method="exact").table
    grid = pd.MultiIndex.from_product([table["item"], range(1, 36), range(24)]).to_frame(False)
    grid.columns = ["item", "order_quantity", "reorder_point"]
    grid["location"] = grid.index
    priced = continuous.evaluate(
        grid[["item", "location"]].merge(table), grid, method="exact"
    ).table
    least = priced[~says(priced["note"], "misses_target")].groupby("item")["cost_total"].min()
    assert (best["cost_total"] <= least.to_numpy() * (1 + 1e-9)).all()


@pytest.mark.parametrize("method", ["textbook", "exact"])
def test_no_period_and_whole_level_are_cheaper_for_a_slow_mover(method):
    table = pd.DataFrame(
        {
            "item": ["on its target", "dear to lack", "on its floor", "daily", "minimum", "cycle"],
            "shortage_cost": [10, 400, 3, 400, 35, 10],
            "fill_rate_target": [0.95, 0.95, None, None, None, None],
            "cycle_service_target": [None, None, None, None, None, 0.9],
            "order_cost": [20, 30, 25, 0.5, 0.5, 20],
            "min_order_quantity": [0, 0, 0, 0, 4, 0],
        }
    ).assign(distribution="negative_binomial", annual_demand=9, annual_demand_sd=6)
    table = table.assign(lead_time_days=20, annual_holding_cost=12)
    best = periodic.optimize(table, method=method).table
    days = np.geomspace(1, 900, 130)
    grid = pd.MultiIndex.from_product([table["item"], days, range(30)]).to_frame(False)
    grid = grid.set_axis(["item", "review_days", "order_up_to"], axis=1).assign(location=grid.index)
    rows = grid[["item", "location"]].merge(table)
    priced = periodic.evaluate(rows, grid, method=method).table.merge(table, on="item")
    allowed = (
        (priced["safety_stock"] > -1)
        & ~(priced["fill_rate"] < priced["fill_rate_target"])
        & ~(priced["cycle_service"] < priced["cycle_service_target"])
        & (9 * priced["review_days"] / 365 >= priced["min_order_quantity"])
    )
    least = priced[allowed].groupby("item", sort=False)["cost_total"].min()[table["item"]]
    assert (best["cost_total"] / least.to_numpy()).between(0.97, 1 + 1e-9).all()
    assert best["fill_rate"][:2].min() >= 0.95
    assert best["cycle_service"][5] >= 0.9


@each_model
@pytest.mark.parametrize("rule", ["backorder", "lost_sales"])
def test_it_meets_the_textbook_as_demand_becomes_certain(model, rule):
    table = items(*({"annual_demand_sd": sd} for sd in (30, 1, 0))).assign(**OTHERS)
    table = table.assign(supplier=table["item"], budget_group=table["item"], budget=900)
    textbook, exact = (
        model.optimize(table, shortage_rule=rule, method=m).table for m in model.methods
    )
    names = [*model.decisions, "cost_total", "fill_rate"]
    gaps = (exact[names] / textbook[names] - 1).abs().max(axis=1)
    assert (gaps < [0.03, 1e-3, 5e-4]).all()
    assert exact["cycle_service"][2] == pytest.approx(1, abs=1e-6)


@each_model
def test_targets_packs_and_minimums_hold(model):
    table = mixed_items(4).assign(fill_rate_target=0.97, cycle_service_target=0.8, check_days=3)
    table = table.assign(pack_size=2, min_order_quantity=np.ceil(table["annual_demand"] / 12))
    best = model.optimize(table.assign(budget=table["budget"] * 2), method="exact").table
    assert (best[["fill_rate", "cycle_service"]] >= [0.97 - 1e-9, 0.8 - 1e-9]).all(axis=None)
    if not model.periodic:
        assert (best["order_quantity"] % 2 == 0).all()
    assert (best["investment"] / table["unit_cost"] >= table["min_order_quantity"] - 1e-9).all()


@each_model
def test_wild_inputs_give_finite_answers_or_a_reason(model):
    rng = generator("wild", model.name)
    table = pd.concat([mixed_items(n) for n in range(2)], ignore_index=True)
    table = with_groups(table).assign(budget=1e9, check_days=2.0, annual_backorder_cost=5.0)
    for name in table.select_dtypes("number").columns.difference(["budget", "joint_order_cost"]):
        if not name.endswith(("target", "factor")):
            table[name] *= rng.choice([0, 1e-3, 1, 1e3], len(table), p=[0.08, 0.1, 0.72, 0.1])
    table["annual_production_rate"] = table["annual_demand"] * 2 + 1
    table["annual_demand_sd"] = np.minimum(table["annual_demand_sd"], 10 * table["annual_demand"])
    best = model.optimize(table, method="exact").table
    ok = best[best["status"] == "ok"]
    assert len(ok) >= 4
    assert np.isfinite(ok[[*model.decisions, "cost_total", "cycle_service"]]).all(axis=None)
    assert best.loc[best["status"] == "invalid", "note"].str.contains("`").all()


@pytest.mark.parametrize("method", ["textbook", "exact"])
@each_model
def test_whole_units_give_a_whole_policy_priced_as_such(model, method):
    table = mixed_items(7).assign(fill_rate_target=0.95)
    loose, best = (model.optimize(table, method=method, whole_units=w).table for w in ("no", "yes"))
    assert (best[list(model.decisions)] % 1 == 0).all(axis=None)
    assert (best["fill_rate"] >= 0.95 - 1e-9).all()
    priced = model.evaluate(table, best, method=method).table
    assert priced["cost_total"].tolist() == pytest.approx(best["cost_total"].tolist())
    assert 1 - 1e-4 < best["cost_total"].sum() / loose["cost_total"].sum() < 1.02


@pytest.mark.parametrize("method", ["textbook", "exact"])
def test_no_other_policy_in_whole_units_is_cheaper(method):
    table = items({"annual_demand": 40, "annual_demand_sd": 9, "fill_rate_target": 0.97})
    grid = pd.MultiIndex.from_product([range(20, 60), range(10, 25)]).to_frame(False)
    grid = grid.set_axis(["order_quantity", "reorder_point"], axis=1).assign(item=grid.index)
    priced = continuous.evaluate(table.iloc[[0] * 600].assign(item=grid.index), grid, method=method)
    least = priced.table.query("fill_rate >= 0.97")["cost_total"].min()
    best = continuous.optimize(table, method=method, whole_units="yes").table
    assert best["cost_total"][0] == pytest.approx(least)


def test_a_row_among_thousands_is_solved_as_it_is_alone():
    table = items({"annual_demand_sd": 10}).iloc[[0] * 40_000].assign(item=range(40_000))
    table.iloc[7, table.columns.get_loc("annual_demand")] = 0
    table.iloc[39_100, table.columns.get_loc("annual_demand_sd")] = 500
    result = continuous.optimize(table, method="textbook")
    alone = continuous.optimize(table.iloc[[7, 39_100, -1]], method="textbook").table
    pd.testing.assert_frame_equal(result.table.iloc[[7, 39_100, -1]].reset_index(drop=True), alone)


@pytest.mark.parametrize("method", ["textbook", "exact"])
def test_a_budget_that_is_no_limit_costs_nothing_in_whole_units(method):
    random = np.random.default_rng(0)
    demand = random.uniform(200, 2000, 30)
    table = pd.DataFrame({"item": range(30), "annual_demand": demand}).assign(
        annual_demand_sd=2.3 * demand**0.5, lead_time_days=7, unit_cost=86, order_cost=50
    )
    options = {"annual_holding_rate": 0.25, "fill_rate_target": 0.95, "whole_units": "yes"}
    free = continuous.optimize(table, method=method, **options).table
    capped = budget.optimize(table, method=method, budget=1e9, **options).table
    assert capped["cost_total"].to_numpy() == pytest.approx(free["cost_total"].to_numpy())


@pytest.mark.parametrize("column", ["check_days", "annual_backorder_cost"])
def test_the_textbook_method_says_what_it_leaves_out(column):
    table = continuous.optimize(items({column: 7}), method="textbook").table
    assert says(table["note"][0], "needs_exact_method")
    assert f"`{column}`" in table["note"][0]


def test_a_backorder_cost_stands_in_for_a_shortage_cost_and_lifts_the_floor():
    table = items({"annual_demand_sd": 0}, {"min_safety_factor": 0}, without=["shortage_cost"])
    exact, textbook = (
        continuous.optimize(table, annual_backorder_cost=1, method=m).table
        for m in ("exact", "textbook")
    )
    # The economic order quantity with planned backorders: Q = 200·√(1 + h/b), three quarters late.
    assert exact.loc[0, ["order_quantity", "safety_stock", "cost_total"]].tolist() == pytest.approx(
        [400, -300, 300], rel=1e-4
    )
    assert exact["safety_stock"][1] == pytest.approx(0, abs=1e-9)
    assert textbook["note"].str.contains("set `method` to exact").all()


def test_a_row_outside_the_checked_range_says_so():
    lost = {"shortage_rule": "lost_sales", "annual_demand_sd": 900, "shortage_cost": 0.1}
    table = items(lost, {"lead_time_sd_days": 60}, {"lead_time_sd_days": 30})
    notes = continuous.optimize(table, method="exact").table["note"]
    assert notes.str.contains("not been checked").tolist() == [True, True, False]


@pytest.mark.parametrize("method", ["textbook", "exact"])
@pytest.mark.parametrize(
    ("model", "change", "words"),
    [
        (continuous, {"annual_holding_cost": 0.001}, "One order holds over 3 years"),
        (continuous, {"annual_demand_sd": 9000, "fill_rate_target": 0.99}, "safety stock holds"),
        (continuous, {"lead_time_days": 73_000}, "lead time is over 3 years"),
        (periodic, {"annual_holding_cost": 0.001}, "review period is over 3 years"),
        (periodic, {"order_cost": 1e-4, "annual_demand_sd": 1}, "under half a day"),
    ],
)
def test_a_sound_but_silly_answer_gets_a_note(model, change, words, method):
    notes = model.optimize(items(change, {}), method=method).table["note"]
    assert words in notes[0]
    assert notes[1] == ""


def test_an_unknown_method_is_refused():
    with pytest.raises(InputError, match="textbook or exact"):
        continuous.optimize(items(), method="best")


@pytest.mark.parametrize(
    ("options", "quantity"), [([], ",857.0"), (["--set", "method=textbook"], ",725.5")]
)
def test_the_command_line_is_exact_unless_told_otherwise(options, quantity, capsys):
    steel = str(REFERENCE / "steel.csv")
    assert main(["solve", "continuous", "--items", steel, *options]) == 0
    assert quantity in capsys.readouterr().out
