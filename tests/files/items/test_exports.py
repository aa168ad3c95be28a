"""Item tables as ERPs, shops and suppliers export them."""

import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from invmodels import cli, continuous, read_demand, read_items
from invmodels.files import Ambiguous
from invmodels.files.export.erp import odoo_rules
from invmodels.files.export.spreadsheets import to_csv
from tests.support.forms import lines, noted

FOLDER = Path(__file__).parent / "exports"
EXPECTED = json.loads((FOLDER / "expected.json").read_text())


def read(source, **options):
    """Read a file, and check that its settled options give the same table again."""
    source = lines(source) if isinstance(source, str) else source
    reading = read_items(source, **options)
    pd.testing.assert_frame_equal(read_items(source, **reading.options).table, reading.table)
    return reading.table.to_dict("list")


@pytest.mark.parametrize("name", EXPECTED)
def test_each_export_gives_its_figures(name):
    found = read(FOLDER / name)
    for column, values in EXPECTED[name].items():
        for value, right in zip(found[column], values, strict=True):
            assert np.isclose(value, right).any(), column


def test_odoo_sales_find_their_products():
    history, items = (
        read_demand(FOLDER / "odoo_sales.xlsx"),
        read_items(FOLDER / "odoo_products.xlsx"),
    )
    costs = {"order_cost": 5, "annual_holding_rate": 0.2, "fill_rate_target": 0.9}
    table = continuous.optimize(
        items.table, history=history.table, demand_basis="history", **costs
    ).table
    assert table["cost_purchase"].sum() == pytest.approx(2.5 * 2897)


@pytest.mark.parametrize(
    ("header", "column"),
    [
        ("Variant Inventory Qty", "on_hand"),
        ("UnitsInStock", "on_hand"),
        ("Quantity in Stock", "on_hand"),
        ("Current Stock Qty", "on_hand"),
        ("Closing Stock", "on_hand"),
        ("Jml Stok Barang", "on_hand"),
        ("Saldo Akhir", "on_hand"),
        ("UnitsOnOrder", "on_order"),
        ("Qty in transit", "on_order"),
        ("Outstanding PO qty", "on_order"),
        ("Harga Modal", "unit_cost"),
        ("Product cost", "unit_cost"),
        ("Buying Price (Rp)", "unit_cost"),
        ("Stok Minimum", "current_reorder_point"),
        ("Re-order Level (Reorder level based on Warehouse)", "current_reorder_point"),
        ("Stock Max", "current_order_up_to"),
        ("Maximum Stock Level", "current_order_up_to"),
        ("Lama pengiriman (hari)", "lead_time_days"),
        ("Vendors/Delivery Lead Time", "lead_time_days"),
        ("Days to deliver", "lead_time_days"),
        ("Qty. on Purch. Order", "on_order"),
        ("Supplier MOQ", "min_order_quantity"),
        *(
            (header, None)
            for header in (
                *("Opening Stock", "Stok Awal", "Stock Value", "Safety Stock", "Stock In"),
                *("Total cost", "Inventory cost", "Customer Lead Time", "Projected Qty"),
                *("Selling price", "Harga Jual", "Balance (Rp)", "Days in stock"),
            )
        ),
    ],
)
def test_a_header_of_an_ordinary_sheet(header, column):
    found = read(f"SKU,{header},Order cost / A,24,12")
    assert found == {"item": ["A"], "order_cost": [12]} | ({column: [24]} if column else {})


@pytest.mark.parametrize(
    ("headers", "figures"),
    [
        ("Qty,Order cost", {"on_hand": 9, "order_cost": 4}),
        *(
            (f"{header},Order cost", {"order_cost": 4})
            for header in ("Supplier stock", "Order Qty", "Check", "Delivery", "Lead", "Freight")
        ),
        ("Last Purchase Rate,Valuation Rate", {"unit_cost": 4}),
        ("Stok,Stok Akhir", {"on_hand": 4}),
        ("Min qty,Price", {"min_order_quantity": 9, "unit_cost": 4}),
        ("Max,annual_demand_sd", {"annual_demand_sd": 4}),
        ("Gudang,Stock (store)", {"on_hand": 4}),
    ],
)
def test_a_header_that_may_mean_something_else_is_asked_about(headers, figures):
    text = f"SKU,{headers} / A,9,4"
    with pytest.raises(Ambiguous, match="--accept columns"):
        read(text)
    assert read(text, accept="columns") == {"item": ["A"]} | {k: [v] for k, v in figures.items()}


@pytest.mark.parametrize(
    ("headers", "figures"),
    [
        ("Harga,Harga Modal", {"unit_cost": 4}),
        ("Unit Price,MOQ", {"unit_cost": 9, "min_order_quantity": 4}),
        ("unit_price,unit_cost", {"unit_price": 9, "unit_cost": 4}),
        ("Price,Salvage value", {"unit_price": 9, "salvage_value": 4}),
        ("Available,On hand", {"on_hand": 4}),
        ("On hand,Committed", {"on_hand": 9, "backordered": 4}),
        ("Available,Committed", {"on_hand": 9}),
        ("Max,Min", {"current_order_up_to": 9, "current_reorder_point": 4}),
    ],
)
def test_a_header_is_read_beside_the_others(headers, figures):
    assert read(f"SKU,{headers} / A,9,4") == {"item": ["A"]} | {k: [v] for k, v in figures.items()}


def test_in_python_a_lone_unit_price_is_still_the_cost():
    given = {"annual_demand": 10, "annual_demand_sd": 1, "lead_time_days": 7, "order_cost": 5}
    given |= {"annual_holding_rate": 0.2, "shortage_cost": 9}
    for columns, keywords, cost in [
        ({"unit_price": 3}, {}, 30),
        ({}, {"unit_price": 3}, 30),
        ({"unit_price": 3, "unit_cost": 2}, {}, 20),
    ]:
        items = pd.DataFrame({"item": ["A"], **columns})
        assert continuous.optimize(items, **given, **keywords).table["cost_purchase"][0] == cost


def test_a_row_of_dashes_is_no_item():
    assert read("name,default_code,standard_price / ,,- / Bolt,A-1,2")["item"] == ["A-1"]


def test_shopifys_inventory():
    found = read(
        "Handle,Title,Option1 Value,SKU,Location,Incoming (not editable),Committed (not editable),"
        "Available (not editable),On hand (current),On hand (new) / mug,Mug,S,M-1,Shop,5,2,8,10, / "
        "mug,Mug,S,M-1,Depot,not stocked,not stocked,not stocked,not stocked,"
    )
    first = {name: values[0] for name, values in found.items()}
    assert first == {"item": "M-1", "description": "Mug", "location": "Shop"} | {
        "on_order": 5,
        "backordered": 2,
        "on_hand": 10,
    }
    assert np.isnan(found["on_hand"][1])


def test_of_odoos_vendors_the_first_is_read():
    found = read(
        "Internal Reference,Cost,Vendors/Vendor,Vendors/Lead Time / A,2,North,14 / ,,South,30 / "
        "B,3,North,7"
    )
    assert (found["item"], found["lead_time_days"]) == (["A", "B"], [14, 7])


def test_our_odoo_rules_read_back_as_the_same_levels():
    plan = pd.DataFrame({"item": ["A", "B"], "reorder_point": [4, 0], "order_up_to": [20, 3]})
    found = read(to_csv(odoo_rules(plan, "WH/Stock")))
    assert (found["item"], found["location"]) == (["A", "B"], ["WH/Stock"] * 2)
    assert (found["current_reorder_point"], found["current_order_up_to"]) == ([4, 0], [20, 3])


@pytest.mark.parametrize(
    "source",
    [
        "item,MOQ,cost / Diode,800,0.68 / Diode,,0.75 / Diode,400,0.72",
        "Part;Min qty;Max qty;Price / Diode;0;399;0,75 / Diode;400;799;0,72 / Diode;800;;0,68",
        "Part,Vendor,Quantity,Price / Diode,N,0,0.75 / ,,400,0.72 / ,,800,0.68",
        FOLDER / "price_break_items.csv",
    ],
)
def test_a_price_list_becomes_one_row_an_item(source):
    found = read(source)
    assert (found["item"], found["unit_cost"]) == (["Diode"], [0.75])
    assert found["price_breaks"] == ["400: 0.72; 800: 0.68"]


def test_only_rows_that_are_one_price_list_are_joined():
    found = read(
        "item,supplier,MOQ,cost,stock / A,N,10,5, / B,N,1,7,3 / A,N,50,4,8 / B,S,20,6,3 / "
        "C,N,1,2,5 / C,N,9,1,6 / D,N,1,2, / D,N,9,ask,",
        accept="columns",
    )
    assert found["item"] == ["A", "B", "B", "C", "C", "D"]
    assert found["price_breaks"] == ["50: 4", "", "", "", "", "9: ask"]
    assert (found["min_order_quantity"][0], found["on_hand"][0]) == (10, 8)


def test_dates_and_yes_or_no():
    text = "item,ETA,Discontinued / A,03/04/2027,TRUE / B,,0 / C,soon,x / D,2027-05-06 10:00,tidak"
    with pytest.raises(Ambiguous, match="--date-order"):
        read(text)
    found = read(text, date_order="dmy")
    assert found["due_date"] == ["2027-04-03", "", "soon", "2027-05-06"]
    assert found["discontinued"] == ["yes", "no", "yes", "no"]
    assert noted(read_items(lines(text), date_order="mdy"), "Not a date", "row 4")


def test_the_command_line_names_a_column(tmp_path, capsys):
    file = tmp_path / "items.csv"
    file.write_text("SKU,Yearly units,What we pay,Price\nA,1000,2,9\n")
    command = [
        "solve",
        "continuous",
        "--items",
        str(file),
        "--column",
        "Yearly units=annual_demand",
    ]
    settings = {"annual_demand_sd": 0, "lead_time_days": 0, "order_cost": 10, "shortage_cost": 99}
    command += [f"--set={name}={value}" for name, value in settings.items()]
    command += ["--set=annual_holding_rate=0.25", "--set=method=textbook"]
    assert cli.main([*command, "--column", "What we pay=unit_cost"]) == 0
    assert capsys.readouterr().out.splitlines()[1].startswith("A,200,")
    assert cli.main([*command, "--column", "What we pay=unit_cots"]) == 2
    assert "did you mean `unit_cost`" in capsys.readouterr().err
