"""Unusual and bad input: a right answer where there is one, and otherwise a way to fix it."""

import numpy as np
import pandas as pd
import pytest

import invmodels
from invmodels import InputError, budget, continuous, joint, periodic
from invmodels.models import MODELS
from tests.support import textbook
from tests.support.findings import says

ITEM = {
    "annual_demand": 1200.0,
    "annual_demand_sd": 100.0,
    "lead_time_days": 91.25,
    "order_cost": 50.0,
    "annual_holding_cost": 3.0,
    "shortage_cost": 10.0,
}
OTHERS = {
    "unit_cost": 5,
    "budget": 1e6,
    "joint_order_cost": 20,
    "annual_production_rate": 5000,
    "vendor_setup_cost": 100,
    "shipment_cost": 10,
    "annual_vendor_holding_cost": 2,
}
each_model = pytest.mark.parametrize("model", MODELS.values(), ids=list(MODELS))


def items(*changes, without=()):
    rows = [{"item": "abcdef"[i]} | ITEM | change for i, change in enumerate(changes or [{}])]
    return pd.DataFrame(rows).drop(columns=list(without))


def solved(model, **change):
    return model.optimize(items(change)).table.iloc[0]


def test_zero_lead_time_is_the_economic_order_quantity():
    row = solved(textbook.continuous, lead_time_days=0)
    assert row[["order_quantity", "reorder_point", "cost_total"]].tolist() == [200, 0, 600]


def test_a_low_shortage_cost_puts_the_level_on_the_floor():
    row = solved(textbook.continuous, shortage_cost=0.1)
    short = 50 / np.sqrt(2 * np.pi)
    assert row["order_quantity"] == pytest.approx(np.sqrt(800 * (50 + 0.1 * short)))
    assert row["reorder_point"] == pytest.approx(300)
    assert says(row["note"], "on_floor")
    assert np.isnan(row["implied_shortage_cost"])


@each_model
def test_every_row_has_a_result_in_order(model):
    table = items({"order_cost": -5}, {}, {"annual_demand": 0}, {"annual_holding_cost": None})
    table = model.optimize(table, **OTHERS).table
    assert table["status"].tolist() == ["invalid", "ok", "no_demand", "invalid"]
    assert "`order_cost` is -5: give a number of at least 0" in table["note"][0]
    assert "`annual_holding_cost` is blank" in table["note"][3]
    figures = table[[*model.decisions, "cost_total"]]
    assert figures.loc[[0, 3]].isna().all(axis=None)
    assert (figures.loc[2] == 0).all()
    alone = model.optimize(items(), **OTHERS).table
    assert figures.loc[1].tolist() == alone.loc[0, figures.columns].tolist()


@each_model
@pytest.mark.parametrize(
    ("change", "status"), [({"annual_demand": 0}, "no_demand"), ({"order_cost": -1}, "invalid")]
)
def test_a_table_with_nothing_to_solve(model, change, status):
    table = model.optimize(items(change), **OTHERS).table
    assert table["status"].tolist() == [status]
    assert model.evaluate(items(change), table, **OTHERS).table["status"].tolist() == [status]


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"shortage_cost": np.nan}, "`shortage_cost` is blank"),
        ({"order_cost": "ten"}, "`order_cost` is “ten”"),
        ({"annual_demand": np.inf}, "`annual_demand` is inf"),
        ({"annual_demand": 1e300}, "too extreme"),
        ({"annual_holding_cost": 0}, "give a cost above 0"),
        ({"fill_rate_target": 95}, "write 0.25 or 25%"),
        ({"fill_rate_target": 1.0}, "below 1"),
        ({"shortage_rule": "wait"}, "backorder or lost_sales"),
        ({"item": None}, "`item` is blank"),
        ({"order_cost": 0, "annual_demand_sd": 0}, "ever smaller orders"),
        ({"order_cost": 0, "shortage_cost": 0, "fill_rate_target": 0.95}, "ever smaller orders"),
        ({"monthly_demand": 7}, "disagrees"),
        ({"distribution": "poisson", "pack_size": 2.5}, "whole pack size"),
    ],
)
@pytest.mark.parametrize("method", ["textbook", "exact"])
def test_a_bad_cell_is_named_and_spoils_only_its_row(change, words, method):
    table = continuous.optimize(items(change, {}), method=method).table
    assert table["status"].tolist() == ["invalid", "ok"]
    assert words in table["note"][0]


@pytest.mark.parametrize(
    ("table", "keywords", "words"),
    [
        (items(without=["order_cost"]), {}, "no `order_cost`"),
        (items(without=["shortage_cost"]), {}, "fill_rate_target"),
        (items(without=["item"]), {}, "no `item` column"),
        (items().rename(columns={"lead_time_days": "lead_time"}), {}, "no time unit"),
        (items()[:0], {}, "no rows"),
        (None, {}, "no items"),
        (items(), {"order_cots": 5}, "did you mean `order_cost`"),
        (items(), {"order_cost": -5}, "at least 0"),
        (items(), {"order_cost": [1, 2]}, "one value"),
        (items(), {"history": pd.DataFrame([[1, 2]])}, "one column a month"),
    ],
)
def test_input_with_no_answer_is_refused(table, keywords, words):
    with pytest.raises(InputError, match=words):
        continuous.optimize(table, **keywords)


def test_a_zero_order_cost_is_fine_when_something_else_bounds_the_order():
    free = {"order_cost": 0, "annual_demand_sd": 0}
    assert solved(continuous, **free, min_order_quantity=30)["order_quantity"] == 30
    assert solved(continuous, **free, pack_size=12)["order_quantity"] == 12
    assert solved(periodic, **free, review_days=7)["review_days"] == 7
    assert solved(joint, **free, joint_order_cost=0)["review_days"] == pytest.approx(1)
    # The textbook charges shortages once a cycle, which also makes tiny orders expensive.
    assert solved(textbook.continuous, order_cost=0)["order_quantity"] > 10


def test_a_production_rate_must_exceed_demand():
    assert "does not exceed" in solved(invmodels.production, annual_production_rate=1200)["note"]


def test_a_keyword_fills_blanks_only():
    table = items({"lead_time_days": None}, {}, {"lead_time_days": -1}).assign(annual_demand_sd=0)
    table = continuous.optimize(table, lead_time_months=6).table
    assert table["reorder_point"].tolist() == pytest.approx([600, 300, np.nan], nan_ok=True)


def test_a_row_own_holding_rate_outranks_a_keyword_cost():
    table = items({"annual_holding_rate": "25%"}, {}, without=["annual_holding_cost"])
    table["annual_demand_sd"] = 0
    result = continuous.optimize(table, unit_cost=12, annual_holding_cost=12)
    assert result.table["order_quantity"].tolist() == pytest.approx([200, 100])


def test_history_supplies_only_the_demand_that_is_not_stated():
    months = pd.period_range("2024-01", periods=4, freq="M")
    history = pd.DataFrame(
        [[10, np.nan, 30, -5], [1, 1, 1, 1], [2, 2, 2, 2]], index=["a", "b", "z"], columns=months
    )
    blank = {"annual_demand": None, "annual_demand_sd": None}
    result = continuous.optimize(
        items(blank, {}, blank), history=history, demand_basis="history", unit_cost=1
    )
    assert result.table["cost_purchase"][:2].tolist() == pytest.approx([160, 1200])
    assert "not in the history" in result.table["note"][2]
    assert all(word in " ".join(result.notes) for word in ("negative month", "(z)", "(c)", "(b)"))


def test_an_input_that_the_model_does_not_use_is_noted():
    notes = continuous.optimize(items({"review_days": 7, "colour": "red"}), budget=5).notes
    assert all(name in " ".join(notes) for name in ("review_days", "colour", "budget"))


def test_the_callers_table_is_left_as_it_was():
    table = items({"order_cost": -1.0}, {"shortage_cost": np.nan})
    before = table.copy(deep=True)
    continuous.optimize(table, shortage_cost=3)
    pd.testing.assert_frame_equal(table, before)


def test_a_policy_is_matched_by_item():
    policy = pd.DataFrame({"item": list("dbax"), "order_quantity": [-1, 200, 100, 5]})
    result = continuous.evaluate(items({}, {}, {}, {}), policy.assign(reorder_point=400))
    assert result.table["cost_ordering"][:2].tolist() == [600, 300]
    assert "no row" in result.table["note"][2]
    assert "In the policy, `order_quantity` is -1" in result.table["note"][3]
    assert "x" in result.notes[-1]


def test_a_given_level_below_any_allowed_one_is_still_priced():
    row = textbook.periodic.evaluate(
        items(), pd.DataFrame({"item": ["a"], "order_up_to": 100})
    ).table
    assert row["status"][0] == "ok"
    assert says(row["note"][0], "below_floor")


def test_a_fixed_review_period_must_allow_the_minimum_order():
    assert "at least 91.25 days" in solved(periodic, review_days=7, min_order_quantity=300)["note"]


def test_a_narrow_negative_binomial_becomes_a_poisson():
    narrow = solved(continuous, distribution="negative_binomial", annual_demand_sd=5)
    assert says(narrow["note"], "poisson_stands_in")
    assert narrow["cost_total"] == solved(continuous, distribution="poisson")["cost_total"]


def test_a_budget_too_small_is_refused_with_the_least_that_will_do():
    table = items({"min_order_quantity": 25, "pack_size": 10}, {"min_order_quantity": 40})
    with pytest.raises(InputError, match="at least 140"):
        budget.optimize(table, unit_cost=2, budget=139)
    fitted = budget.optimize(table, unit_cost=2, budget=140).table
    assert fitted["order_quantity"].tolist() == pytest.approx([30, 40])


def test_one_group_too_small_a_budget_leaves_the_others_solved():
    table = items({"budget_group": "A", "budget": 5}, {"budget_group": "B", "budget": 1e6})
    table = budget.optimize(table, unit_cost=2, pack_size=10).table
    assert table["status"].tolist() == ["invalid", "ok"]
    assert table["budget_multiplier"][1] == 0


def test_a_group_value_is_shared_and_must_agree():
    shared = joint.optimize(items({"joint_order_cost": 9}, {})).table
    assert (shared["status"] == "ok").all()
    differing = joint.optimize(items({"joint_order_cost": 9}, {"joint_order_cost": 8})).table
    assert differing["note"].str.contains("from 8 to 9").all()


def test_a_joint_policy_may_state_intervals_only():
    policy = pd.DataFrame({"item": ["a", "b"], "review_days": [36.5, 73]})
    table = joint.evaluate(items({}, {}), policy, joint_order_cost=20).table
    assert table["multiple"].tolist() == [1, 2]
    assert table["cost_ordering"].tolist() == pytest.approx([500 + 100, 250 + 100])
