"""Budgets and ABC classes, on Budiawati, Prassetiyo and Rispianda's fabrics."""

import numpy as np
import pandas as pd
import pytest

from invmodels.analysis import budgets
from invmodels.analysis.spend_classes import class_totals, rank_by_spend
from tests.support import oracle, textbook
from tests.support.published import published, solved


def with_best(items):
    return items, textbook.budget.optimize(items).table


def test_class_a_is_three_fabrics_with_77_9_percent_of_spend():
    ranked = rank_by_spend(published("fabric_by_class")[::-1])
    assert ranked["spend_reached"][:4].tolist() == pytest.approx(
        [0.3119, 0.57, 0.7789, 0.8193], abs=5e-5
    )
    first = class_totals(ranked).iloc[0]
    assert (first["spend_class"], first["class_members"]) == ("A", "Katun, kpc, ksm")
    assert first["class_spend_share"] == pytest.approx(0.779, abs=5e-4)


def test_the_sources_classes_come_from_its_own_cutoffs():
    items = published("fabric_by_class")
    ranked = rank_by_spend(items, (0.8, 0.91))
    assert ranked["spend_class"].sort_index().tolist() == items["budget_group"].tolist()
    assert class_totals(ranked)["class_spend_share"][2] == pytest.approx(0.0955, abs=5e-5)


def test_an_item_with_no_price_has_no_class():
    items = published("fabric_by_class")[:3].assign(unit_cost=[np.nan, 1, "ten"])
    assert rank_by_spend(items)["item"].tolist() == ["kpc"]


def test_summary_says_which_budgets_bind():
    items = published("fabric_by_class").astype({"budget": float})
    items.loc[:2, "budget"] = [np.nan, 2e8, np.nan]
    summary = budgets.budget_summary(*with_best(items), "textbook")
    assert summary["budget_binds"].tolist() == ["No", "Yes", "Yes"]
    assert summary["budget"].tolist() == [2e8, 22_707_343, 17_275_032]
    assert summary["budget_multiplier"].tolist() == pytest.approx([0, 0.196027, 0.266906], rel=1e-5)
    assert summary["budget_used"][1:].tolist() == pytest.approx([22_707_343, 17_275_032])
    free = sum(
        oracle.cycle_cost("continuous", item, np.linspace(0.1, 0.3, 2000)).min()
        for item in oracle.rows_of(items[3:7])
    )
    assert summary["cost_of_limit"][:2].tolist() == pytest.approx(
        [0, summary["cost_total"][1] - free]
    )


def test_pooling_saves_13_8_percent():
    pooling = budgets.pool_budgets(*with_best(published("fabric_by_class")), "textbook")
    assert pooling.budget == 180_000_000
    assert pooling.saving == pytest.approx(24310246.41015 - 20963487.426272)
    assert pooling.saving_share == pytest.approx(0.138, abs=5e-4)
    assert pooling.groups["pooled_budget_used"].sum() == pytest.approx(180_000_000)


def test_a_refused_group_adds_nothing_to_the_pool():
    items = published("fabric_by_class", min_order_quantity=[0] * 10 + [1e6])
    pooling = budgets.pool_budgets(*with_best(items), "textbook")
    assert pooling.budget == 140_017_625 + 22_707_343
    assert pooling.groups["budget_group"].tolist() == ["A", "B"]


def test_quantities_with_no_budget_within_it_and_today():
    items = published("fabric_by_class")
    salur = budgets.quantities_compared(*with_best(items), "textbook").iloc[3]
    item, quantities = oracle.rows_of(items)[3], np.arange(400.0, 2000)
    costs = oracle.cycle_cost("continuous", item, quantities / 9686)
    assert salur["unconstrained_quantity"] == pytest.approx(quantities[costs.argmin()], abs=0.5)
    assert salur["budgeted_quantity"] == pytest.approx(558.513746542, rel=1e-5)
    assert salur["current_order_quantity"] == 540
    assert salur["cost_today"] == pytest.approx(costs[quantities == 540].item())
    assert salur["budget_used_today"] == 540 * 11_500


@pytest.mark.parametrize("today", [{}, {"current_review_days": 30}])
def test_today_is_blank_when_the_items_have_no_order_quantity(today):
    compared = budgets.quantities_compared(
        *with_best(published("fabric_pooled", **today)), "textbook"
    )
    assert compared[["current_order_quantity", "cost_today"]].isna().all(axis=None)


def test_cost_falls_with_the_budget_at_the_rate_of_the_multiplier():
    curve = budgets.cost_against_budget(solved("budget", published("fabric_pooled")))
    assert curve.set_index("budget")["cost_total"][180_000_000] == pytest.approx(20963487.426272)
    fall = -np.diff(curve["cost_total"]) / np.diff(curve["budget"])
    multiplier = curve["budget_multiplier"].to_numpy()
    assert ((multiplier[1:] - 1e-9 <= fall) & (fall <= multiplier[:-1] + 1e-9)).all()
    assert multiplier[-1] == 0


def test_one_item_with_certain_demand_orders_what_its_budget_buys():
    items = published("steel", annual_demand_sd=0, budget=1e10, min_order_quantity=100)
    curve = budgets.cost_against_budget(solved("budget", items))
    assert curve["budget"].min() >= 100 * 62.5e6
    quantity = (curve["budget"] / 62.5e6).clip(upper=(2 * 94_082_100 * 2911 / 1.5e6) ** 0.5)
    assert curve["cost_total"].tolist() == pytest.approx(
        94_082_100 * 2911 / quantity + 0.75e6 * quantity
    )


@pytest.mark.parametrize("money", [0, 100])
def test_free_items_have_no_curve(money):
    items = published("steel", unit_cost=0, budget=money)
    assert budgets.cost_against_budget(solved("budget", items)).empty


def bolts(**columns):
    """Certain demand, with an EOQ of 200 that costs 400 a year and 2,000 to buy."""
    item = {"item": "bolt", "annual_demand": 1000, "annual_demand_sd": 0, "lead_time_days": 0}
    item |= {"order_cost": 40, "annual_holding_cost": 2, "shortage_cost": 50, "unit_cost": 10}
    return pd.DataFrame([item | columns])


@pytest.mark.parametrize("money", [1500, 2400, 2500, 9000])
def test_the_curve_ends_at_what_the_best_orders_come_to(money):
    # 240 in packs of 120 costs 407 a year, and 120 costs 453.
    curve = budgets.cost_against_budget(solved("budget", bolts(budget=money, pack_size=120)))
    assert curve["budget_used"].iloc[-1] == pytest.approx(2400)


def test_a_discount_that_a_budget_gives_up_counts_as_its_cost():
    # At the break of 400, ordering and holding rise to 500, and purchases fall by 1,000.
    items = bolts(budget=3000, price_breaks="400: 9")
    case = solved("budget", items)
    assert budgets.budget_summary(items, case.best, "textbook")["cost_of_limit"][
        0
    ] == pytest.approx(900)
    curve = budgets.cost_against_budget(case).set_index("budget")["cost_total"]
    assert (curve[3000], curve.iloc[-1]) == pytest.approx((1400, 500))
