import numpy as np
import pandas as pd
import pytest

from invmodels import InputError
from invmodels.files.export.erp import erpnext_levels, odoo_rules

PLAN = pd.DataFrame(
    {
        "item": ["007", "every review", "none", "kg", "invalid"],
        "reorder_point": [4, 9, 0, 12.341, np.nan],
        "order_up_to": [20, 9, 0, 30.5, np.nan],
    }
)


def test_odoo_fires_strictly_below_its_minimum_and_so_orders_when_we_do():
    rules = odoo_rules(PLAN, "WH/Stock")
    assert list(rules) == ["product_id", "location_id", "product_min_qty", "product_max_qty"]
    assert rules["product_id"].to_list() == ["007", "every review", "none", "kg"]
    for row in range(3):
        low, high = PLAN.iloc[row, 1:]
        least, most = rules.iloc[row, 2:]
        for position in range(-2, 25):
            theirs = max(least, most) - position if position < least else 0
            assert theirs == (high - position if position <= low else 0)
    assert rules.iloc[3, 2:].to_list() == [12.36, 30.5]


def test_erpnext_level_always_has_a_quantity():
    levels = erpnext_levels(PLAN, "Stores", PLAN.assign(pack_size=[0, 6, 0, 0, 0]))
    assert levels.to_dict("list") == {
        "ID": ["007", "every review", "none", "kg"],
        "reorder_levels.warehouse": ["Stores"] * 4,
        "reorder_levels.warehouse_reorder_level": [4, 9, 0, 12.35],
        "reorder_levels.warehouse_reorder_qty": [16, 6, 0, 18.15],
        "reorder_levels.material_request_type": ["Purchase"] * 4,
    }


def test_continuous_policy_at_several_locations():
    items = pd.DataFrame({"item": ["A | East", "B", "A | West"], "location": ["East", None, None]})
    policy = pd.DataFrame({"reorder_point": [5, 6, 7], "order_quantity": [10, 20, 30]})
    assert odoo_rules(policy, "Main", items).to_numpy().tolist() == [
        ["A", "East", 6, 15],
        ["B", "Main", 7, 26],
        ["A", "West", 8, 37],
    ]
    rows = erpnext_levels(policy, "Main", items).iloc[:, :4].to_numpy().tolist()
    assert rows == [["A", "East", 5, 10], ["", "West", 7, 30], ["B", "Main", 6, 20]]


def test_what_an_erp_would_refuse_is_refused():
    with pytest.raises(InputError, match="No `location` for 007"):
        odoo_rules(PLAN)
    with pytest.raises(InputError, match="007 would have several"):
        erpnext_levels(PLAN.iloc[[0, 0]], "Stores")
