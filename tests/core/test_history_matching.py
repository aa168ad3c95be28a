import pandas as pd
import pytest

import invmodels

MONTHS = pd.period_range("2024-01", periods=3, freq="M")
ITEMS = pd.DataFrame({"item": ["a", "a", "b"], "location": ["North", "South", "North"]})
COSTS = {"lead_time_days": 7, "order_cost": 5, "annual_holding_cost": 1, "unit_cost": 1}


def history(*names):
    return pd.DataFrame([[n + 1.0] * 3 for n in range(len(names))], index=names, columns=MONTHS)


def continuous(past):
    return invmodels.continuous.optimize(ITEMS, history=past, shortage_cost=3, **COSTS).table


def plan(past):
    return invmodels.plan(past, ITEMS, **COSTS).table


def test_each_location_takes_its_own_history():
    table = continuous(history("a | North", "a | South", "b"))
    assert table["cost_purchase"].tolist() == [12, 24, 36]


@pytest.mark.parametrize("solve", [continuous, plan])
def test_two_locations_do_not_each_stock_for_the_whole_demand(solve):
    table = solve(history("a", "b"))
    assert table["status"].tolist() == ["invalid", "invalid", "ok"]
    assert "`locations` apart" in table["note"][0]
