"""A figure that cannot be trusted, or an input that had no effect, is never passed in silence."""

import numpy as np
import pandas as pd
import pytest

from invmodels import InputError, budget, continuous, joint
from invmodels.core.wording import plain_words
from tests.solvers.test_edges import items, solved
from tests.support import textbook
from tests.support.findings import says


def priced(model, change, **decisions):
    return model.evaluate(items(change), pd.DataFrame([{"item": "a"} | decisions])).table.iloc[0]


@pytest.mark.parametrize(
    ("change", "advice"),
    [
        ({"shortage_cost": 0.1}, "raise `shortage_cost` or set a target"),
        ({"shortage_cost": None, "fill_rate_target": 0.8}, "raise the target"),
        ({"shortage_cost": 0.1, "cycle_service_target": 0.4}, "raise one of them"),
    ],
)
def test_the_floor_note_fits_what_drives_the_level(change, advice):
    assert advice in solved(continuous, **change)["note"]


def test_a_given_level_on_the_floor_is_not_said_to_be_justified():
    # Only 5% of cycles should run out here, and a level at the mean lets half of them.
    assert priced(continuous, {}, order_quantity=200, reorder_point=300)["note"] == ""


def test_a_negative_holding_cost_is_flagged():
    slow = {"annual_demand": 1, "distribution": "poisson", "shortage_cost": 0, "review_days": 36.5}
    row = solved(textbook.periodic, **slow)
    assert row["cost_holding"] == pytest.approx(3 * (0.1 / 2 + 0 - 0.35))
    assert says(row["note"], "negative_holding_cost")


def test_a_reorder_point_that_lost_sales_never_reach_is_flagged():
    row = priced(continuous, {"shortage_rule": "lost_sales"}, order_quantity=200, reorder_point=-1)
    assert says(row["note"], "never_orders")


@pytest.mark.parametrize(("quantity", "level"), [(20.5, 330), (20, 330.5)])
def test_fractions_of_a_counted_item_are_flagged(quantity, level):
    row = priced(
        continuous, {"distribution": "poisson"}, order_quantity=quantity, reorder_point=level
    )
    assert says(row["note"], "fractional_policy")


def test_a_very_skewed_gamma_meets_a_low_target():
    skewed = {"distribution": "gamma", "annual_demand_sd": 30_000, "min_safety_factor": -2}
    row = solved(continuous, **skewed, shortage_cost=0, cycle_service_target=0.3)
    assert row["cycle_service"] >= 0.3


def test_an_interval_that_contradicts_base_cycle_and_multiple_is_flagged():
    family = {"joint_order_cost": 20}
    row = priced(joint, family, base_cycle_days=7, multiple=1, review_days=14)
    assert row["review_days"] == 7
    assert says(row["note"], "review_days_left_out")
    row = priced(joint, family, base_cycle_days=7, review_days=7)
    assert not says(row["note"], "review_days_left_out")


def test_a_joint_cost_charged_for_empty_orders_is_flagged():
    row = priced(joint, {"joint_order_cost": 20}, base_cycle_days=36.5, multiple=2)
    assert row["cost_ordering"] == pytest.approx(20 * 10 + 50 * 5)
    assert says(row["note"], "empty_joint_orders")


@pytest.mark.parametrize("pack", [0, 30])
@pytest.mark.parametrize("method", ["textbook", "exact"])
def test_a_multiplier_is_not_carried_over_to_another_budget(pack, method):
    table = items({}, {}).assign(unit_cost=1, pack_size=pack)
    best = budget.optimize(table, budget=200, method=method).table
    same, more, less = (
        budget.evaluate(table, best, budget=money, method=method).table["budget_multiplier"]
        for money in (200, 5000, 100)
    )
    assert same.equals(best["budget_multiplier"])
    assert more.isna().all()
    assert less.isna().all()


def test_groups_that_differ_only_in_spelling_are_noted():
    table = items({"budget_group": "Yarn"}, {"budget_group": "yarn "}, {"budget_group": "Dye"})
    (note,) = budget.optimize(table, unit_cost=1, budget=100).notes
    assert "“Yarn”, “yarn ”." in note


def test_a_row_rejected_while_solving_is_noted_on_the_rest_of_its_group():
    table = items({"order_cost": 0, "annual_demand_sd": 0}, {})
    table = budget.optimize(table, unit_cost=1, budget=100).table
    assert table["status"].tolist() == ["invalid", "ok"]
    assert says(table["note"][1], "group_incomplete")


def test_a_group_value_on_one_row_outranks_a_keyword():
    table = items({"supplier": "x", "joint_order_cost": 8}, {"supplier": "x"}, {})
    policy = table[["item"]].assign(review_days=365)
    table = joint.evaluate(table, policy, joint_order_cost=20, supplier="y").table
    assert table["cost_ordering"].tolist() == pytest.approx([54, 54, 70])


def test_a_keyword_with_no_effect_is_noted():
    assert "`order_cost` fills blanks only" in continuous.optimize(items(), order_cost=9).notes[0]
    assert not continuous.optimize(items({"order_cost": None}, {}), order_cost=9).notes
    both = {"annual_holding_cost": 3, "annual_holding_rate": 0.2}
    table = items(without=["annual_holding_cost"])
    assert "outranks" in continuous.optimize(table, **both).notes[0]


def test_two_keywords_for_one_column_are_refused():
    with pytest.raises(InputError, match="same column"):
        continuous.optimize(items(), lead_time_days=3, lead_time_weeks=9)


@pytest.mark.parametrize(
    ("column", "header"),
    [
        ("order_cost", "Order cost (Rp 000)"),
        ("order_cost", "Order cost (cents)"),
        ("annual_demand", "Annual demand (thousands)"),
        ("annual_holding_cost", "Annual holding cost (%)"),
        ("annual_holding_cost", "annual_holding_cost_pct"),
        ("shortage_cost", "Shortage cost (per 100)"),
    ],
)
def test_a_scaled_column_is_not_read_as_plain_figures(column, header):
    with pytest.raises(InputError, match="scaled"):
        continuous.optimize(items().rename(columns={column: header}))


@pytest.mark.parametrize(
    ("change", "start"),
    [
        ({"unit_cost": np.nan}, "`annual_holding_rate` is a share of `unit_cost`"),
        ({"unit_cost": 0}, "`annual_holding_rate` is a share of `unit_cost`"),
        ({"unit_cost": -1}, "`unit_cost` is -1"),
        ({"unit_cost": 5, "annual_holding_rate": 25}, "`annual_holding_rate` is 25"),
        ({"unit_cost": 5, "annual_holding_rate": 0}, "`annual_holding_cost` is 0"),
    ],
)
def test_a_holding_rate_that_gives_no_cost_has_one_complaint(change, start):
    note = solved(continuous, **{"annual_holding_cost": None, "annual_holding_rate": 0.2} | change)
    assert note["note"].startswith(start)
    assert note["note"].count(": ") == 1


def test_evaluate_needs_a_policy():
    with pytest.raises(InputError, match="no policy"):
        continuous.evaluate(items(), None)


def test_odd_item_names():
    assert solved(continuous, item=1e20)["status"] == "ok"
    assert solved(continuous, item="  ")["status"] == "invalid"


def test_choices_reach_the_screen_in_plain_words():
    note = solved(continuous, distribution="x", shortage_rule="x")["note"]
    assert "negative_binomial" in note
    assert "_" not in plain_words(note)
