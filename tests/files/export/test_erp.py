import codecs
import io
import math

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
    odoo_rules,
    odoo_warnings,
    placed,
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
    items = pd.DataFrame({"item": ["A", "B", "A"], "location": ["East", None, "West"]})
    policy = pd.DataFrame({"reorder_point": [5, 6, 7], "order_quantity": [10, 20, 30]})
    stocks = placed(items, {"East": "E/Stock", "West": "W/Stock", "": "WH/Stock"})
    assert odoo_rules(policy, "", stocks).iloc[:, 1:].to_numpy().tolist() == [
        ["A", "E/Stock", 6, 15],
        ["B", "WH/Stock", 7, 26],
        ["A", "W/Stock", 8, 37],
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
    items = PLAN.assign(pack_size=[10, 1, 0, 2.5, 0], location="WH/Stock")
    rules = odoo_rules(PLAN, "", items, "Pack of {size}")
    assert rules["replenishment_uom_id"].to_list() == ["Pack of 10", "", "", "Pack of 2.5"]
    assert "“Pack of 2.5”, “Pack of 10”" in odoo_warnings(items, "Pack of {size}")[0]
    assert "not order whole packs of 2 items" in odoo_warnings(items)[0]
    assert odoo_warnings(items, version=18) == []
    assert "2 items" in erpnext_warnings(items)[1]


def test_a_pack_of_kilograms_is_not_named_as_a_pack_of_pieces():
    items = PLAN.head(3).assign(pack_size=25, unit=["kg", "Units", None], location="WH/Stock")
    names = odoo_rules(items, pack_name="Pack of {size}")["replenishment_uom_id"]
    assert names.to_list() == ["Pack of 25 kg", "Pack of 25", "Pack of 25"]
    assert "“Pack of 25 kg”, “Pack of 25”." in odoo_warnings(items, "Pack of {size}")[0]
    assert odoo_rules(items, pack_name="Sak {size} kg")["replenishment_uom_id"][0] == "Sak 25 kg"


def odoo_order(rule, position, version):
    """What Odoo 17 or 18 orders, counting in hundredths."""
    least, most, multiple = (round(100 * figure) for figure in rule)
    gap = max(least, most) - position if position < least else 0
    rounded = math.floor if version == 18 and most else math.ceil
    return rounded(gap / multiple) * multiple if multiple else gap


@pytest.mark.parametrize("version", [17, 18])
@pytest.mark.parametrize(
    ("low", "high", "pack", "unit"),
    [
        (4, 20, 0, "pcs"),
        (4, 20, 12, None),
        (9, 9, 25, "pcs"),  # rounded down, this would never order
        (0, 0, 6, "pcs"),
        (2.5, 2.9, 0, "kg"),
        (10, 36, 0, "kg"),
        (10, 36, 25, "kg"),
        (1.25, 7.5, 2.5, "kg"),
    ],
)
def test_odoo_17_and_18_order_what_we_do(version, low, high, pack, unit):
    policy = pd.DataFrame({"item": ["A"], "reorder_point": low, "order_up_to": high})
    items = policy.assign(pack_size=pack, unit=unit)
    rules = odoo_rules(policy, "WH/Stock", items, "Pack of {size}", version=version)
    assert list(rules)[3:] == ["product_min_qty", "product_max_qty", "qty_multiple"]
    for position in range(-300, round(100 * low) + 1, 1 if unit == "kg" else 100):
        gap, size = round(100 * high) - position, round(100 * pack) or 1
        assert odoo_order(rules.iloc[0, 3:], position, version) == math.ceil(gap / size) * size
    assert odoo_order(rules.iloc[0, 3:], 100 * low + 100, version) == 0


def test_only_odoos_file_has_a_byte_order_mark():
    plan = PLAN.head(1).assign(item="Café")
    odoo = import_file(odoo_rules(plan, "WH/Stock"), "csv", for_odoo=True)
    assert odoo.startswith(codecs.BOM_UTF8 + b"id,")
    assert import_file(erpnext_levels(plan, "Stores - A"), "csv").startswith(b"ID,")


def test_a_variant_is_never_taken_for_a_location():
    rules = odoo_rules(PLAN.head(1).assign(item="Shirt | Red"), "WH/Stock")
    assert rules[["product_id", "location_id"]].to_numpy().tolist() == [["Shirt | Red", "WH/Stock"]]


@pytest.mark.parametrize("location", ["WH", "WH/", "North"])
def test_a_rule_for_a_whole_warehouse_is_refused_since_it_never_orders(location):
    with pytest.raises(InputError, match="never order"):
        odoo_rules(PLAN, location)
    with pytest.raises(InputError, match="never order"):
        odoo_warnings(PLAN.assign(location=location))


def test_a_name_that_is_unlike_erpnexts_warehouses_is_pointed_out():
    assert "Check “North”" in erpnext_warnings(PLAN.assign(location="North"))[0]
    assert erpnext_warnings(PLAN.assign(location="North - ABC")) == []


def test_a_policy_that_only_fills_backorders_is_not_switched_off_in_erpnext():
    policy = pd.DataFrame({"item": ["A"], "reorder_point": -5, "order_quantity": 5})
    assert erpnext_levels(policy, "Stores").iloc[0, 2:4].to_list() == [-5, 5]


def test_erpnexts_two_requests_for_a_large_gap_add_up_to_our_order():
    policy = pd.DataFrame({"item": ["A"], "reorder_point": 20, "order_up_to": 20})
    level, quantity = erpnext_levels(policy, "Stores").iloc[0, 2:4]
    position, requests = 10, []
    while position <= level:
        requests.append(max(quantity, level - position))
        position += requests[-1]
    assert (level, quantity, requests) == (19, 1, [9, 1])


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
    places = ["WH/Stock", f"{name}/Stock"]
    plan = PLAN.head(2).assign(item=[name, "008"], location=places, pack_size=6)
    assert import_format(plan) == kind
    for make, columns in (
        (odoo_rules, ["product_id", "location_id"]),
        (erpnext_levels, ["ID", "reorder_levels.warehouse"]),
    ):
        rules = make(plan)
        read = cells_of(rules, kind)
        assert list(read) == list(rules)
        assert read[columns].to_numpy().tolist() == [[name, "WH/Stock"], ["008", places[1]]]
    assert import_format((PLAN), f"{name} {{size}}") == kind
