"""The min–max model, against published cases, enumeration and simulation."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from invmodels import InputError, continuous, min_max
from invmodels.core.exact.renewal import Renewal
from invmodels.core.stock_cost import StockPoint
from invmodels.simulation.simulator import run_experiment
from invmodels.solvers.cycle.best_cycle import best_quantity
from invmodels.solvers.reorder.min_max_policy import MinMaxCost
from tests.solvers.test_edges import items
from tests.solvers.test_exact import MORE, poisson_item
from tests.solvers.test_optimality import generator
from tests.support import exact_oracle
from tests.support.findings import says
from tests.support.oracle import COUNTED, random_items, rows_of

LEVELS = ["reorder_point", "order_up_to"]


@pytest.mark.parametrize("case", MORE["exact_rq_poisson"]["cases"])
def test_poisson_demand_watched_all_the_time_is_the_r_q_policy(case):
    row = min_max.optimize(poisson_item(case["inputs"])).table.iloc[0]
    level, quantity, cost = case["expected"].values()
    found = row[[*LEVELS, "order_quantity", "cost_total"]].tolist()
    assert found == pytest.approx([level, level + quantity, quantity, cost], rel=1e-7)


def with_closing_stock_costs(inputs):
    """Search with Zheng and Federgruen's cost: look once a period, and charge its last instant."""
    read, _ = min_max.MODEL.read(pd.concat(map(poisson_item, inputs)), None, None, {})
    stock, size = StockPoint.of(read, periodic=False, exact=True), len(inputs)
    looks = replace(stock, check_interval=np.ones(size))
    problem = MinMaxCost.from_items(read, stock, np.full(size, np.nan))
    problem = replace(problem, renewal=Renewal.of(looks, np.full(size, 200.0), 200))
    with np.errstate(all="ignore"):
        gap = best_quantity(problem)
        cycle = problem.cycle(gap / stock.demand)
        level = cycle.best_level()
        return level, level + gap, cycle.cost(level)


def test_zheng_and_federgruen():
    cases = MORE["exact_ss"]["cases"]
    low, high, cost = with_closing_stock_costs([case["inputs"] for case in cases])
    expected = pd.DataFrame([case["expected"] for case in cases])
    assert cost == pytest.approx(expected["cost"].tolist(), rel=1e-7)
    assert (low.tolist(), high.tolist()) == (expected["s"].tolist(), expected["S"].tolist())


def test_zheng_and_federgruens_table():
    table = MORE["exact_ss"]["zheng_federgruen_table"]
    _, high, cost = with_closing_stock_costs([table["inputs"] | row for row in table["rows"]])
    assert cost == pytest.approx([row["cost"] for row in table["rows"]], abs=6e-4)
    assert high.tolist() == [row["S"] for row in table["rows"]]


@pytest.mark.parametrize("driver", ["shortage cost", "backorder cost", "fill rate"])
@pytest.mark.parametrize("distribution", COUNTED)
def test_no_pair_of_whole_levels_is_cheaper(distribution, driver):
    rng, kind = generator(distribution, driver), "fill" if driver == "fill rate" else "cost"
    table = random_items(rng, 5, distribution=distribution, driver=kind)
    table = table.assign(shortage_rule="backorder", check_days=[0, 1, 7, 30, 90])
    if driver == "backorder cost":
        table["annual_backorder_cost"] = table.pop("shortage_cost")
    best = min_max.optimize(table).table
    for item, row in zip(rows_of(table), rows_of(best), strict=True):
        low, high, cost, fill = exact_oracle.min_max_table(item, -60, 120)
        own = (low == row["reorder_point"]) & (high == row["order_up_to"])
        assert (row["cost_total"], row["fill_rate"]) == pytest.approx(
            (cost[own][0], fill[own][0]), rel=2e-5
        )
        floor = np.floor(item["annual_demand"] * item["lead_time_days"] / 365)
        allowed = (fill >= item.get("fill_rate_target", 0)) & (
            (low >= floor) | (driver == "backorder cost")
        )
        assert cost[own][0] <= cost[allowed].min() * (1 + 1e-6)


def test_gamma_demand_agrees_with_the_simulator():
    table = items(*({"annual_demand_sd": sd} for sd in (30, 30, 200, 200, 700, 700)))
    table = table.assign(check_days=[0, 30, 0, 7, 0, 14], lead_time_days=20, shortage_cost=2)
    best = min_max.optimize(table).table
    seen = run_experiment(min_max.MODEL, table, best, runs=1000, cycles=60).result.table
    for name in ("cost_total", "fill_rate", "orders_per_year", "days_of_cover", "cycle_service"):
        margin = 2 * (seen[f"{name}_high"] - seen[name]) + 0.01 * (name == "cycle_service")
        assert ((best[name] - seen[name]).abs() <= margin + 1e-4 * seen[name]).all(), name


def test_it_beats_a_fixed_quantity_when_demand_is_lumpy():
    table = items({"annual_demand_sd": 700, "check_days": 7})
    fixed = continuous.optimize(table, method="exact").table
    assert min_max.optimize(table).table["cost_total"][0] < 0.99 * fixed["cost_total"][0]


def test_the_gap_holds_a_minimum_order_and_orders_are_whole_packs():
    table = items({"min_order_quantity": 500}, {"pack_size": 150, "annual_demand_sd": 30})
    best = min_max.optimize(table).table
    assert best["order_up_to"][0] - best["reorder_point"][0] == pytest.approx(500)
    assert best["order_quantity"][1] == pytest.approx(150, rel=1e-3)


def test_given_levels_that_make_no_policy_spoil_no_other_row():
    table = items(
        {}, {}, {"check_days": 7}, {"distribution": "poisson"}, {"distribution": "poisson"}
    )
    policy = table[["item"]].assign(
        reorder_point=[400, 400, 400, 330, 329], order_up_to=[300, 400, 400, 330, 330]
    )
    priced = min_max.evaluate(table, policy).table
    assert priced["status"].tolist() == ["invalid"] * 2 + ["ok"] * 3
    assert "not above `reorder_point`" in priced["note"][0]
    assert priced["orders_per_year"][2] == pytest.approx(365 / 7, rel=2e-3)
    assert priced["cost_total"][3] == priced["cost_total"][4]


def test_it_has_no_textbook_method():
    with pytest.raises(InputError, match="give exact"):
        min_max.optimize(items(), method="textbook")


def test_nearly_certain_demand_between_checks_gets_a_note():
    table = items({"annual_demand_sd": 0}, {}).assign(check_days=7)
    best = min_max.optimize(table).table
    assert says(best["note"], "rough_cycle_service").tolist() == [True, False]
    # Nine weeks' demand is the whole number of weeks nearest the economic order quantity.
    assert best["order_quantity"][0] == pytest.approx(1200 * 63 / 365)


def test_an_item_split_between_blocks_is_priced_as_in_one(monkeypatch):
    items = pd.DataFrame({"item": list("abc"), "annual_demand": [3.0, 40.0, 900.0]}).assign(
        annual_demand_sd=lambda table: table["annual_demand"] / 2,
        lead_time_days=30.0,
        order_cost=20.0,
        annual_holding_cost=2.0,
        fill_rate_target=0.95,
    )
    policy = min_max.optimize(items).table
    in_one = min_max.evaluate(items, policy).table
    monkeypatch.setattr("invmodels.core.exact.backorders._BLOCK", 150)
    split = min_max.evaluate(items, policy).table
    for name in ("cost_total", "fill_rate", "cycle_service"):
        assert split[name].to_numpy() == pytest.approx(in_one[name].to_numpy(), rel=1e-8)
