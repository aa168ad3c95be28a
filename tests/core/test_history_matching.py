import pandas as pd
import pytest

import invmodels
from invmodels.core.item_codes import match_codes

MONTHS = pd.period_range("2024-01", periods=3, freq="M")
ITEMS = pd.DataFrame({"item": ["a", "a", "b"], "location": ["North", "South", "North"]})
COSTS = {"lead_time_days": 7, "order_cost": 5, "annual_holding_cost": 1, "unit_cost": 1}


def history(*names):
    return pd.DataFrame([[n + 1.0] * 3 for n in range(len(names))], index=names, columns=MONTHS)


def continuous(past):
    return invmodels.continuous.optimize(ITEMS, history=past, shortage_cost=3, **COSTS).table


def plan(past):
    return invmodels.plan(past, ITEMS, **COSTS).table


@pytest.mark.parametrize("solve", [continuous, plan])
def test_a_history_may_have_its_locations_as_the_last_column_of_its_codes(solve):
    keys = pd.MultiIndex.from_frame(ITEMS)
    joined, keyed = (
        solve(history("a | North", "a | South", "b")),
        solve(history(*keys).set_axis(keys)),
    )
    pd.testing.assert_frame_equal(joined, keyed)
    assert joined["status"].tolist() == ["ok"] * 3


@pytest.mark.parametrize(
    ("names", "known", "rows"),
    [
        (["A-1", "A-2", "A-3"], ["[A-2] Nut", "[A-1] Bolt"], [1, 0, -1]),
        (["[A-1] Bolt", "[A-1] Bolt"], ["B", "A-1"], [1, 1]),
        (["101", "102.0", "1.5"], ["101.0", "102", "1"], [0, 1, -1]),
        (["A-1 | North"], ["[A-1] Bolt | South", "[A-1] Bolt | North"], [1]),
        (["101", "101.0"], ["101"], [0, -1]),
        (["[New] Mug"], ["[New] Cap"], [-1]),
        (["A-1"], ["[A-1] Bolt", "[A-1] Bolt M8"], [-1]),
        (["007", "Tape", "0A"], ["TAPE", "7", "A"], [1, 0, -1]),
        (["007", "7"], ["7"], [-1, 0]),
        (["7"], ["07", "007"], [-1]),
        (["A"], [], [-1]),
    ],
)
def test_codes_match_only_where_that_is_beyond_doubt(names, known, rows):
    assert match_codes(names, known).tolist() == rows


@pytest.mark.parametrize("index", [[101.0, 102.0], ["101.0", "[102] Nut"]])
def test_a_history_supplies_the_items_with_its_codes(index):
    items = pd.DataFrame({"item": [102, 101]})
    result = invmodels.continuous.optimize(items, history=history(*index), shortage_cost=3, **COSTS)
    assert result.table["cost_purchase"].tolist() == [24, 12]
