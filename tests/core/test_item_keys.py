"""Every result keeps an item's code and location apart, and shelves add up."""

import itertools

import numpy as np
import pandas as pd
import pytest

import invmodels
from invmodels.core.item_keys import KEY, find_own_rows, find_rows
from invmodels.core.suppliers import one_spelling

MONTHS = pd.period_range("2024-01", periods=18, freq="M")
KEYS = [("A", "North"), ("A", "South"), ("Shirt | Red", "North")]
LOCATED = pd.DataFrame(
    np.outer([10, 20, 30], np.ones(18)), pd.MultiIndex.from_tuples(KEYS, names=KEY), MONTHS
)
TOGETHER = LOCATED.groupby("item").sum()
COSTS = {"lead_time_days": 7, "order_cost": 5, "annual_holding_cost": 1, "unit_cost": 1}
SHELVES = pd.DataFrame({"item": "A", "warehouse": ["1", "2", "3"], "on_hand": [20, 150, 130]})


def keys(*pairs):
    return pd.DataFrame(pairs, columns=KEY)


def continuous(items, history=LOCATED):
    costs = COSTS | {"shortage_cost": 3, "demand_basis": "history"}
    return invmodels.continuous.optimize(items, history=history, **costs).table


def schedule(items, history=TOGETHER, **more):
    return invmodels.lot_sizing.optimize(items, requirements=history, **COSTS | more).table


@pytest.mark.parametrize(
    ("table", "wanted", "rows", "own_rows"),
    [
        ([("A", "N"), ("A", "S")], [("A", "s "), ("A", ""), ("A", "W")], [1, -1, -1], [1, -1, -1]),
        ([("A", "N")], [("A", "")], [0], [0]),
        ([("A", "N")], [("A", "S")], [-1], [-1]),
        ([("A", "")], [("A", "N"), ("A", "S")], [0, 0], [-1, -1]),
        ([("[A-1] Bolt", "S"), ("[A-1] Bolt", "N")], [("A-1", "N")], [1], [1]),
        ([("Shirt | Red", "")], [("Shirt", ""), ("Shirt", "North")], [-1, -1], [-1, -1]),
        ([("A | N", ""), ("A", "N")], [("A", "N"), ("A | N", "")], [1, 0], [1, 0]),
    ],
)
def test_rows_match_by_code_and_location(table, wanted, rows, own_rows):
    assert find_rows(keys(*table), keys(*wanted)).tolist() == rows
    assert find_own_rows(keys(*table), keys(*wanted)).tolist() == own_rows


@pytest.mark.parametrize(
    "result",
    [
        lambda past: invmodels.describe(past),
        lambda past: invmodels.forecast(past, 2),
        lambda past: invmodels.plan(past, **COSTS),
        lambda past: invmodels.backtest(past, **COSTS),
        lambda past: invmodels.periodic.optimize(history=past, shortage_cost=3, **COSTS),
        lambda past: invmodels.lot_sizing.optimize(history=past, **COSTS),
        lambda past: invmodels.newsvendor.optimize(
            history=past, season=2, unit_cost=1, unit_price=2
        ),
        lambda past: invmodels.simulate(
            "continuous",
            None,
            keys(*KEYS).assign(order_quantity=50, reorder_point=9),
            history=past,
            shortage_cost=3,
            runs=100,
            **COSTS,
        ),
    ],
)
def test_every_result_has_both_columns(result):
    found = result(LOCATED)
    table = found.table if "item" in found.table else found.monthly
    assert sorted(set(map(tuple, table[KEY].to_numpy()))) == KEYS


@pytest.mark.parametrize("past", [LOCATED, LOCATED.swaplevel(), LOCATED.reset_index()])
def test_each_location_takes_its_own_history(past):
    assert continuous(keys(*KEYS[::-1]), past)["cost_purchase"].tolist() == [360, 240, 120]


def test_a_method_an_adjustment_and_days_out_of_stock_find_their_location():
    table = invmodels.forecast(
        LOCATED,
        1,
        method={"A": "theta", ("A", "South"): "moving_average"},
        adjustments=keys(("A", "North")).assign(month="", factor=3),
        days_out_of_stock=LOCATED.iloc[[2]] * 0 + 15,
    ).table
    assert table["method"].tolist() == ["theta", "moving_average", "auto"]
    assert table["forecast"].tolist() == pytest.approx([30, 20, 60], rel=0.1)


def test_a_row_with_no_location_serves_each_location_but_its_stock_cannot():
    items = pd.DataFrame({"item": ["A", "Shirt | Red"], "unit_cost": [2, 3], "on_hand": 7})
    assert continuous(items)["cost_purchase"].tolist() == [240, 480, 1080]
    rows = schedule(items, LOCATED).drop_duplicates(KEY)
    assert rows["status"].tolist() == ["invalid", "invalid", "ok"]
    assert "by location, but `on_hand` is not" in rows["note"].iloc[0]


def test_shelves_add_up():
    shelves = SHELVES.assign(on_order=[5, None, 1], backordered=[0, 2, 4], pack_size=[None, 6, 6])
    one = pd.DataFrame({"item": ["A"], "on_hand": 300, "on_order": 6, "backordered": 6})
    orders = pd.DataFrame({"item": "A", "location": ["1", "3"], "quantity": 9, "due_date": None})
    added = schedule(shelves, open_orders=orders).drop(columns="location")
    expected = schedule(one, open_orders=orders.drop(columns="location"), pack_size=6)
    pd.testing.assert_frame_equal(added, expected)


@pytest.mark.parametrize(
    ("column", "cells", "shown"),
    [
        ("lead_time_weeks", [4, 2, None], "2 ≠ 4"),
        ("unit_cost", [2, 3, 2], "2 ≠ 3"),
        ("supplier", ["Zed", "Acme", "ACME"], "Acme ≠ Zed"),
    ],
)
def test_shelves_that_disagree_say_so_in_any_order(column, cells, shown):
    costs = COSTS | {"joint_order_cost": 9, "shortage_cost": 3, "method": "textbook"}
    for order in itertools.permutations(range(3)):
        shelves = SHELVES.assign(**{column: cells}).take(list(order))
        (row,) = invmodels.joint.optimize(shelves, history=TOGETHER, **costs).table.itertuples()
        assert row.status == "invalid"
        assert shown.lower() in row.note.lower()


def test_nearly_equal_costs_are_weighted_by_the_stock():
    table = continuous(SHELVES.assign(unit_cost=[10.3, 10, 10], supplier=["X", "Y", ""]), TOGETHER)
    assert table["cost_purchase"].tolist() == pytest.approx([360 * 10.02])


def test_locations_that_state_their_own_demand_are_not_shelves():
    table = continuous(SHELVES.assign(annual_demand=[100, 200, 60], annual_demand_sd=5), TOGETHER)
    assert table["cost_purchase"].tolist() == [100, 200, 60]


def test_a_supplier_has_one_spelling_whatever_the_order():
    names = ["PT. ACME", "PT Acme", " pt  acme", "Acme", None]
    for order in (names, names[::-1]):
        kept = one_spelling(pd.Series(order)).fillna("").to_list()
        assert sorted(kept) == ["", "Acme", "PT Acme", "PT Acme", "PT Acme"]


def test_two_spellings_of_a_supplier_share_one_joint_order():
    costs = COSTS | {"joint_order_cost": 90, "shortage_cost": 3, "method": "textbook"}
    mixed, alike = (
        invmodels.joint.optimize(keys(*KEYS).assign(supplier=names), history=LOCATED, **costs).table
        for names in (["ACME", "Acme", "acme "], "Acme")
    )
    pd.testing.assert_frame_equal(mixed, alike)
