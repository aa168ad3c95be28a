import io

import numpy as np
import openpyxl
import pandas as pd
import pytest

from invmodels import InputError
from invmodels.files.export.erp import (
    erpnext_levels,
    erpnext_warnings,
    import_file,
    import_format,
    keys,
    odoo_rules,
    odoo_warnings,
)

PLAN = pd.DataFrame(
    {
        "item": ["007", "every review", "none", "kg", "invalid"],
        "reorder_point": [4, 9, 0, 12.341, np.nan],
        "order_up_to": [20, 9, 0, 30.5, np.nan],
    }
)


def test_odoo_fires_strictly_below_its_minimum_and_so_orders_when_we_do():
    rules = odoo_rules(PLAN, "WH/Stock")
    assert list(rules) == ["id", "product_id", "location_id", "product_min_qty", "product_max_qty"]
    assert rules["product_id"].to_list() == ["007", "every review", "none", "kg"]
    for row in range(3):
        low, high = PLAN.iloc[row, 1:]
        least, most = rules.iloc[row, 3:]
        for position in range(-2, 25):
            theirs = max(least, most) - position if position < least else 0
            assert theirs == (high - position if position <= low else 0)
    assert rules.iloc[3, 3:].to_list() == [12.36, 30.5]


def test_erpnext_level_always_has_a_quantity():
    levels = erpnext_levels(PLAN, "Stores", PLAN.assign(pack_size=[0, 6, 0, 0, 0]))
    assert levels.to_dict("list") == {
        "ID": ["007", "every review", "none", "kg"],
        "reorder_levels.warehouse": ["Stores"] * 4,
        "reorder_levels.warehouse_reorder_level": [4, 8, 0, 12.35],
        "reorder_levels.warehouse_reorder_qty": [16, 6, 0, 18.15],
        "reorder_levels.material_request_type": ["Purchase"] * 4,
    }


def test_continuous_policy_at_several_locations():
    items = pd.DataFrame({"item": ["A | East", "B", "A | West"], "location": ["East", None, None]})
    policy = pd.DataFrame({"reorder_point": [5, 6, 7], "order_quantity": [10, 20, 30]})
    assert odoo_rules(policy, "Main", items).iloc[:, 1:].to_numpy().tolist() == [
        ["A", "East", 6, 15],
        ["B", "Main", 7, 26],
        ["A", "West", 8, 37],
    ]
    rows = erpnext_levels(policy, "Main", items).iloc[:, :4].to_numpy().tolist()
    assert rows == [["A", "East", 5, 10], ["", "West", 7, 30], ["B", "Main", 6, 20]]


def test_an_odoo_rule_keeps_its_id_from_month_to_month():
    first = odoo_rules(PLAN, "WH/Stock").set_index("product_id")["id"]
    later = PLAN[::-1].assign(order_up_to=40).replace({"item": {"007": "[007] Bolt"}})
    assert odoo_rules(later, "WH/Stock")["id"].to_list()[1:] == first.to_list()[::-1]
    assert first.is_unique
    assert first.str.fullmatch(r"\w+").all()
    assert not set(first) & set(odoo_rules(PLAN, "WH2/Stock")["id"])


def test_odoo_is_given_packs_by_name_or_the_planner_is_warned():
    items = PLAN.assign(pack_size=[10, 1, 0, 2.5, 0])
    rules = odoo_rules(PLAN, "WH/Stock", items, "Pack of {size}")
    assert rules["replenishment_uom_id"].to_list() == ["Pack of 10", "", "", "Pack of 2.5"]
    assert "Pack of 2.5, Pack of 10" in odoo_warnings(items, "WH/Stock", "Pack of {size}")[0]
    assert "not order whole packs of 2 items" in odoo_warnings(items, "WH/Stock")[0]
    assert "2 items" in erpnext_warnings(items)[1]


def test_a_variant_is_not_taken_for_a_location_without_a_warning():
    shirt = PLAN.head(1).assign(item="Shirt | Red")
    assert "Shirt | Red is taken for its location" in odoo_warnings(shirt, "WH/Stock")[0]
    assert "Shirt | Red is taken for its location" in erpnext_warnings(shirt)[1]
    placed = shirt.assign(location="WH/Stock")
    assert odoo_warnings(placed) == []
    assert odoo_rules(placed)["product_id"].to_list() == ["Shirt | Red"]


def test_a_whole_warehouse_is_no_odoo_location():
    assert "never orders" in odoo_warnings(PLAN, "WH")[0]
    assert odoo_warnings(PLAN, "WH/Stock") == []


def test_levels_survive_two_decimals_and_are_whole_for_counted_items():
    policy = pd.DataFrame(
        {"item": ["dye", "bolt"], "reorder_point": [0.001, 4.2], "order_up_to": [0.004, 9.7]}
    )
    items = policy.assign(unit=["kg", "Nos"])
    assert odoo_rules(policy, "WH/Stock", items).iloc[:, 3:].values.tolist() == [
        [0.01, 0.01],
        [6, 10],
    ]
    assert erpnext_levels(policy, "Stores", items).iloc[1, 2:4].to_list() == [5, 5]


def test_erpnext_orders_when_we_do_and_in_whole_packs():
    random = np.random.default_rng(0)
    low = random.integers(1, 30, 200)
    policy = pd.DataFrame({"item": range(200), "reorder_point": low})
    policy["order_up_to"] = low + random.choice([0, 0, 1, 7], 200)
    policy["pack_size"] = random.choice([1, 4, 12], 200)
    level, quantity = erpnext_levels(policy, "Stores").iloc[:, 2:4].to_numpy().T
    for position in range(40):
        ours = (position <= low) & (position < policy["order_up_to"])
        assert ((position <= level) == ours).all()
    assert (quantity % policy["pack_size"] == 0).all()
    assert (level + quantity >= policy["order_up_to"]).all()


def test_what_an_erp_would_refuse_is_refused():
    with pytest.raises(InputError, match="No `location` for 007"):
        odoo_rules(PLAN)
    with pytest.raises(InputError, match="007 would have several"):
        erpnext_levels(PLAN.iloc[[0, 0]], "Stores")


def cells_of(rules, kind):
    """Read an import file as the ERPs do: its first sheet, with no apostrophe taken off."""
    file = io.BytesIO(import_file(rules, kind))
    if kind == "csv":
        return pd.read_csv(file, dtype="str")
    header, *rows = openpyxl.load_workbook(file).active.iter_rows()
    assert "f" not in {cell.data_type for row in rows for cell in row}
    return pd.DataFrame([[c.value for c in row] for row in rows], columns=[c.value for c in header])


@pytest.mark.parametrize(
    ("name", "kind"),
    [
        *((name, "xlsx") for name in ("=1+1", "+A", "-5", "@x", "'=x")),
        *((name, "csv") for name in ("<b>x</b>", "007", 'A,"B"', "A=1")),
    ],
)
def test_a_name_reaches_the_erp_as_it_is_spelled_and_is_no_formula(name, kind):
    plan = PLAN.head(2).assign(item=[name, "008"], location=["WH/Stock", name], pack_size=6)
    assert import_format(keys(plan)) == kind
    for make, columns in (
        (odoo_rules, ["product_id", "location_id"]),
        (erpnext_levels, ["ID", "reorder_levels.warehouse"]),
    ):
        rules = make(plan)
        read = cells_of(rules, kind)
        assert list(read) == list(rules)
        assert read[columns].to_numpy().tolist() == [[name, "WH/Stock"], ["008", name]]
    assert import_format(keys(PLAN), f"{name} {{size}}") == kind
