"""Price breaks in the models, against published cases and enumeration."""

import itertools

import numpy as np
import pandas as pd
import pytest

from invmodels import budget, continuous, min_max, periodic
from invmodels.core.price_breaks import format_breaks
from tests.solvers.test_edges import items
from tests.solvers.test_exact import MORE
from tests.solvers.test_optimality import generator
from tests.support import textbook
from tests.support.findings import says
from tests.support.oracle import random_items, rows_of

RULES = {"all_units_discount": "all_units", "incremental_discount": "incremental"}
CERTAIN = [(rule, case) for name, rule in RULES.items() for case in MORE[name]["cases"]]
RANDOM = [(c["inputs"]["type"], c) for c in MORE["discount_with_stochastic_demand"]["cases"]]


def published_item(rule, inputs):
    prices = inputs["unit_costs"]
    return pd.DataFrame(
        {
            "item": ["x"],
            "annual_demand": inputs.get("demand_rate") or inputs["demand_mean"],
            "annual_demand_sd": inputs.get("demand_sd", 0),
            "lead_time_days": 365 * inputs.get("lead_time", 0),
            "order_cost": inputs["fixed_cost"],
            "annual_holding_rate": inputs["holding_cost_rate"],
            "shortage_cost": inputs.get("shortage_cost", 1),
            "unit_cost": prices[0],
            "price_breaks": format_breaks(zip(inputs["breakpoints"][1:], prices[1:], strict=True)),
            "discount_rule": rule,
        }
    )


def with_purchases(table):
    return table["cost_total"] + table["cost_purchase"]


@pytest.mark.parametrize(("rule", "case"), CERTAIN + RANDOM)
def test_published_cases(rule, case):
    best = textbook.continuous.optimize(published_item(rule, case["inputs"])).table
    assert with_purchases(best)[0] == pytest.approx(case["expected"]["cost"], rel=1e-8)
    for name in case["expected"].keys() & set(best):
        assert best[name][0] == pytest.approx(case["expected"][name], rel=1e-5)


@pytest.mark.parametrize(("rule", "case"), CERTAIN)
def test_certain_demand_gives_the_same_under_the_exact_method(rule, case):
    for model in (continuous, min_max):
        best = model.optimize(published_item(rule, case["inputs"]), method="exact").table
        assert with_purchases(best)[0] == pytest.approx(case["expected"]["cost"], rel=1e-8)


def discounted(rng, count, **options):
    table = random_items(rng, count, **options).assign(annual_holding_rate=0.2)
    table = table.drop(columns="annual_holding_cost")
    usual = textbook.continuous.optimize(table).table["order_quantity"]
    table["pack_size"] = np.ceil(usual / 4)
    table["price_breaks"] = [
        format_breaks(zip(np.ceil(size * np.array([0.6, 1.3, 2.2])), price * cuts, strict=True))
        for size, price, cuts in zip(
            usual, table["unit_cost"], np.cumprod(rng.uniform(0.96, 1, (count, 3)), 1), strict=True
        )
    ]
    return table.assign(discount_rule=rng.choice(list(RULES.values()), count))


def order_value(item, quantity):
    breaks = [tuple(map(float, part.split(":"))) for part in item["price_breaks"].split(";")]
    starts, prices = np.array([(0, item["unit_cost"]), *breaks]).T
    if item["discount_rule"] == "all_units":
        return quantity * prices[starts <= quantity][-1]
    return np.diff(np.minimum([*starts, np.inf], quantity)) @ prices


def pack_options(item, method):
    """Price each number of packs as an item with no breaks, bought at that order's mean price."""
    quantities = item["pack_size"] * np.arange(1, 31)
    values = np.array([order_value(item, quantity) for quantity in quantities])
    plain = pd.DataFrame([item] * 30).drop(columns="price_breaks")
    plain = plain.assign(item=range(30), unit_cost=values / quantities)
    policy = plain[["item"]].assign(order_quantity=quantities)
    return np.c_[values, with_purchases(continuous.evaluate(plain, policy, method=method).table)]


@pytest.mark.parametrize("method", ["textbook", "exact"])
@pytest.mark.parametrize("driver", ["cost", "fill"])
def test_no_choice_of_packs_is_cheaper_with_or_without_a_budget(driver, method):
    table = discounted(generator("discounts", driver, method), 3, driver=driver)
    options = [pack_options(item, method) for item in rows_of(table)]
    free = continuous.optimize(table, method=method).table
    assert with_purchases(free).tolist() == pytest.approx([o[:, 1].min() for o in options])
    plans = np.array(list(itertools.product(*options))).sum(axis=1)
    for share in (0.3, 0.55, 0.8):
        money = plans[0, 0] + share * (free["investment"].sum() - plans[0, 0])
        best = budget.optimize(table, budget=money, method=method).table
        assert best["investment"].sum() <= money * (1 + 1e-11)
        cheapest = plans[plans[:, 0] <= money, 1].min()
        assert with_purchases(best).sum() == pytest.approx(cheapest, rel=1e-7)


def test_a_budget_just_short_of_a_break_is_spent_at_the_next_best_price():
    table = published_item("all_units", CERTAIN[0][1]["inputs"])
    best = textbook.budget.optimize(
        pd.concat([table] * 3).assign(budget=[544, 543, 200], budget_group=range(3))
    )
    assert best.table["order_quantity"].tolist() == pytest.approx([800, 400, 200 / 0.75])


def test_min_max_counts_the_undershoot_that_carries_an_order_past_a_break():
    table = items({"annual_demand": 365, "distribution": "poisson", "check_days": 30})
    table = table.assign(unit_cost=10, price_breaks="30: 9")
    policy = table[["item"]].assign(reorder_point=150, order_up_to=151)
    sizes = np.arange(1, 100)
    chance = np.exp(-30) * np.cumprod(30 / sizes)
    expected = chance @ (sizes * np.where(sizes >= 30, 9, 10)) / 30 * 365
    assert min_max.evaluate(table, policy).table["cost_purchase"][0] == pytest.approx(expected)


def test_a_stated_holding_cost_does_not_fall_with_the_price():
    best = textbook.continuous.optimize(
        items({"lead_time_days": 0}), unit_cost=10, price_breaks="1000: 5"
    )
    assert best.table.loc[0, ["cost_holding", "cost_purchase"]].tolist() == [1500, 6000]


@pytest.mark.parametrize("model", [continuous, budget, min_max])
def test_bad_breaks_spoil_no_other_row(model):
    table = items(*({"price_breaks": text} for text in ("300: 9", "300: 11", "9: 9; 5: 8", None)))
    best = model.optimize(table, unit_cost=10, budget=1e6).table
    assert best["status"].tolist() == ["ok", "invalid", "invalid", "ok"]
    assert best["cost_purchase"][[0, 3]].tolist() == pytest.approx([10_800, 12_000], rel=1e-3)


def test_another_model_says_that_it_cannot_use_them():
    best = periodic.optimize(items({"price_breaks": "300: 9"}, {}), unit_cost=10).table
    assert says(best["note"], "breaks_unused").tolist() == [True, False]
    assert best["cost_purchase"].tolist() == [12_000, 12_000]
