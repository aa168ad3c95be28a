"""Each textbook optimum against direct search, on seeded random cases."""

import itertools
import os

import numpy as np
import pandas as pd
import pytest
from scipy import optimize

from tests.support import textbook
from tests.support.oracle import COUNTED, cycle_cost, random_items, rows_of

# Set this to try other random cases than the usual ones.
SEED = int(os.environ.get("INVMODELS_TEST_SEED", "0"))
DRIVERS = ["cost", "cycle", "fill", "all"]
DISTRIBUTIONS = ["normal", "gamma", *COUNTED]


def generator(*case):
    return np.random.default_rng([SEED, *"".join(map(str, case)).encode()])


def allowed_cycles(model, item, around):
    demand, least = item["annual_demand"], item.get("min_order_quantity", 0)
    lot = item.get("pack_size", float(item["distribution"] in COUNTED))
    if lot and not textbook.MODELS[model].periodic:
        quantities = lot * np.arange(1, 4 * around * demand / lot + 12)
        return quantities[quantities >= least] / demand
    years = around * np.geomspace(1 / 8, 8, 150 if item["distribution"] == "gamma" else 400)
    return np.maximum(years, least / demand)


@pytest.mark.parametrize("driver", DRIVERS)
@pytest.mark.parametrize("distribution", DISTRIBUTIONS)
@pytest.mark.parametrize("model", ["continuous", "periodic", "production", "vendor-buyer"])
def test_no_cycle_is_cheaper(model, distribution, driver):
    rng = generator(model, distribution, driver)
    items = random_items(rng, 3, distribution=distribution, driver=driver)
    items.loc[1, "pack_size"] = np.ceil(items["annual_demand"][1] * rng.uniform(0.01, 0.1))
    items.loc[2, "min_order_quantity"] = items["annual_demand"][2] * rng.uniform(0.05, 0.4)
    table = textbook.MODELS[model].optimize(items).table
    assert (table["status"] == "ok").all()
    for item, row in zip(rows_of(items), rows_of(table), strict=True):
        years = 1 / row["orders_per_year"]
        assert years * item["annual_demand"] >= item.get("min_order_quantity", 0) * (1 - 1e-12)
        # Just short of the cycle, since the best one may lie where a whole level steps up.
        own = cycle_cost(model, item, np.array([years * (1 - 1e-11)]))[0]
        assert row["cost_total"] == pytest.approx(own, rel=1e-7)
        searched = cycle_cost(model, item, allowed_cycles(model, item, years)).min()
        assert row["cost_total"] <= searched + 1e-6 * abs(searched)


def test_periodic_review_finds_the_lower_of_two_minima():
    rng = generator("two minima")
    items = random_items(rng, 150).assign(shortage_rule="backorder")
    items["annual_demand_sd"] = items["annual_demand"] * rng.uniform(0.5, 3, len(items))
    items["shortage_cost"] = items["annual_holding_cost"] * rng.uniform(0.3, 3, len(items))
    found, with_two = textbook.periodic.optimize(items).table["cost_total"], 0
    for item, cost in zip(rows_of(items), found, strict=True):
        curve = cycle_cost("periodic", item, np.geomspace(1e-3, 20, 400))
        with_two += np.sum((curve[1:-1] < curve[:-2]) & (curve[1:-1] < curve[2:])) > 1
        assert cost <= curve.min() * (1 + 1e-9)
    assert with_two >= 3


@pytest.mark.parametrize("driver", ["cost", "fill"])
@pytest.mark.parametrize("kind", ["plain", "no joint cost", "minimum orders", "poisson"])
@pytest.mark.parametrize("model", ["joint", "vendor-joint"])
def test_no_base_cycle_and_multiples_are_cheaper(model, kind, driver):
    rng = generator(model, kind, driver)
    distribution = "poisson" if kind == "poisson" else "normal"
    items = random_items(rng, 3, distribution=distribution, driver=driver)
    joint_cost = 0 if kind == "no joint cost" else items["order_cost"].min() * rng.uniform(0.1, 3)
    items["joint_order_cost"] = joint_cost
    items["min_order_quantity"] = items["annual_demand"] * 0.2 * (kind == "minimum orders")
    table = textbook.MODELS[model].optimize(items).table
    assert (table["status"] == "ok").all()
    assert (table["review_days"] >= 73 * (kind == "minimum orders") - 1e-9).all()

    base = np.geomspace(3 / 365, 1.5, 60 if kind == "poisson" else 250)
    years = base * np.arange(1, 13)[:, None]
    searched, own = joint_cost / base, joint_cost * 365 / table["base_cycle_days"][0]
    for item, days in zip(rows_of(items), table["review_days"], strict=True):
        allowed = (years * item["annual_demand"] >= item["min_order_quantity"]) & (years < 4)
        cost = np.full(years.shape, np.inf)
        cost[allowed] = cycle_cost(model, item, years[allowed])
        searched = searched + cost.min(axis=0)
        own += cycle_cost(model, item, np.array([days / 365 * (1 - 1e-11)]))[0]
    assert table["cost_total"].sum() == pytest.approx(own, rel=1e-7)
    assert own <= searched.min() * (1 + 1e-6)


def budget_case(rng, packed, **options):
    items = random_items(rng, 3, **options)
    free = textbook.continuous.optimize(items).table
    packs = np.ceil(free["order_quantity"] / rng.uniform(3, 12, 3))
    items["pack_size"] = packs.where(np.arange(3) < packed)
    least = (items["pack_size"] * items["unit_cost"]).sum()
    items["budget"] = least + rng.uniform(0.1, 0.9) * max(free["investment"].sum() - least, 1)
    table = textbook.budget.optimize(items).table
    assert (table["status"] == "ok").all()
    assert table["investment"].sum() <= items["budget"][0] * (1 + 1e-11)
    return rows_of(items), table


def pack_options(item):
    quantities = item["pack_size"] * np.arange(1, 17)
    costs = cycle_cost("budget", item, quantities / item["annual_demand"])
    return list(zip(quantities * item["unit_cost"], costs, strict=True))


@pytest.mark.parametrize("trial", range(3))
@pytest.mark.parametrize("driver", ["cost", "fill"])
@pytest.mark.parametrize("distribution", ["normal", "poisson"])
def test_no_choice_of_packs_within_the_budget_is_cheaper(distribution, driver, trial):
    rng = generator(distribution, driver, trial)
    items, table = budget_case(rng, 3, distribution=distribution, driver=driver)
    plans = np.array(list(itertools.product(*map(pack_options, items)))).sum(axis=1)
    cheapest = plans[plans[:, 0] <= items[0]["budget"], 1].min()
    assert table["cost_total"].sum() <= cheapest * (1 + 1e-9)
    assert (table["order_quantity"] % [item["pack_size"] for item in items] == 0).all()


@pytest.mark.parametrize("trial", range(6))
def test_an_item_without_packs_takes_up_the_rest_of_the_budget(trial):
    items, table = budget_case(generator("mixed", trial), 2)
    loose = items[2]
    plans = np.array(list(itertools.product(*map(pack_options, items[:2])))).sum(axis=1)
    plans = plans[plans[:, 0] < loose["budget"]]
    affordable = (loose["budget"] - plans[:, 0]) / loose["unit_cost"] / loose["annual_demand"]
    grid = np.geomspace(1e-3, 10, 3000)
    years = np.minimum(affordable, grid[cycle_cost("budget", loose, grid).argmin()])
    cheapest = (plans[:, 1] + cycle_cost("budget", loose, years)).min()
    assert table["cost_total"].sum() <= cheapest * (1 + 1e-6)


@pytest.mark.parametrize("driver", ["cost", "cycle", "fill"])
def test_no_split_of_a_budget_is_cheaper(driver):
    items, table = budget_case(generator("split", driver), 0, driver=driver)

    def cost(weights):
        money = items[0]["budget"] * np.exp([0, *weights]) / np.exp([0, *weights]).sum()
        return sum(
            cycle_cost("budget", item, np.array([m / item["unit_cost"] / item["annual_demand"]]))[0]
            for item, m in zip(items, money, strict=True)
        )

    start = np.log(table["investment"][1:] / table["investment"][0]) + 0.2
    searched = optimize.minimize(cost, start, method="Nelder-Mead", options={"maxfev": 60}).fun
    assert table["cost_total"].sum() <= searched * (1 + 1e-7)


def test_the_multiplier_is_the_saving_from_one_more_unit_of_budget():
    items, table = budget_case(generator("multiplier"), 0)
    step = items[0]["budget"] * 1e-4
    less, more = (
        textbook.budget.optimize(pd.DataFrame(items).assign(budget=items[0]["budget"] + change))
        for change in (-step, step)
    )
    saving = (less.table["cost_total"].sum() - more.table["cost_total"].sum()) / (2 * step)
    assert table["budget_multiplier"][0] == pytest.approx(saving, rel=1e-3)


def test_a_cheap_item_in_tiny_lots_takes_up_what_an_expensive_one_leaves():
    items = pd.DataFrame(
        {
            "item": ["expensive", "cheap"],
            "annual_demand": [50, 2e6],
            "order_cost": [40, 70],
            "annual_holding_cost": [90, 0.0004],
            "unit_cost": [300, 0.002],
        }
    ).assign(annual_demand_sd=0, lead_time_days=0, shortage_cost=0, pack_size=1)
    for money in (1500, 1900, 2300):
        expensive = np.arange(1, money // 300)
        cheap = np.minimum((money - 300 * expensive) / 0.002, np.sqrt(2 * 70 * 2e6 / 0.0004))
        cheapest = (40 * 50 / expensive + 45 * expensive + 70 * 2e6 / cheap + 0.0002 * cheap).min()
        table = textbook.budget.optimize(items, budget=money).table
        assert table["investment"].sum() <= money * (1 + 1e-11)
        assert table["cost_total"].sum() == pytest.approx(cheapest, rel=1e-4)


@pytest.mark.parametrize("share", [0.2, 0.4, 0.6, 0.8])
def test_a_budget_is_used_well_where_a_negative_floor_makes_quantities_jump(share):
    items = pd.DataFrame(
        {"item": ["a", "b"], "annual_demand_sd": [900, 400], "shortage_cost": [1.5, 3]}
    ).assign(annual_demand=1000, lead_time_days=60, order_cost=40, annual_holding_cost=3)
    items = items.assign(unit_cost=1, min_safety_factor=-3)
    money = share * textbook.continuous.optimize(items).table["investment"].sum()
    table = textbook.budget.optimize(items, budget=money).table
    years = np.arange(1, 500) / 500 * money / 1000
    first, second = (cycle_cost("budget", item, years) for item in rows_of(items))
    cheapest = (first + np.minimum.accumulate(second)[::-1]).min()
    assert table["investment"].sum() <= money * (1 + 1e-11)
    assert table["cost_total"].sum() <= cheapest + 1e-4 * abs(cheapest)
