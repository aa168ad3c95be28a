"""Item tables and policies."""

import pandas as pd
import pytest

from invmodels import InputError, continuous, read_items
from invmodels.core.columns import ITEM_COLUMNS
from invmodels.core.units import match_header
from invmodels.core.wording import Labels
from invmodels.files import Ambiguous, read_policy
from invmodels.files.export.spreadsheets import to_csv, to_xlsx
from tests.support.forms import as_xlsx, grid, lines, noted


def read(text, **options):
    return read_items(lines(text), **options).table.to_dict("list")


@pytest.mark.parametrize(
    ("header", "cell", "column", "value"),
    [
        ("Lead time (weeks)", "2", "lead_time_days", 14),
        ("LEAD_TIME_MONTHS", "12", "lead_time_days", 365),
        ("Waktu Tunggu (hari)", "3", "lead_time_days", 3),
        ("Lead time", "2 weeks", "lead_time_days", 14),
        ("Supplier lead time days", "5", "lead_time_days", 5),
        ("monthly_demand", "10", "annual_demand", 120),
        ("Avg monthly sales", "10", "annual_demand", 120),
        ("monthly_demand_sd", "10", "annual_demand_sd", 10 * 12**0.5),
        ("Biaya Simpan (Rp/kg/bulan)", "Rp 1.650,00", "annual_holding_cost", 19800),
        ("Holding cost per unit per year", "2", "annual_holding_cost", 2),
        ("Holding cost (per year)", "25%", "annual_holding_rate", 0.25),
        ("Holding rate % p.a.", "25", "annual_holding_rate", 0.25),
        ("Biaya Pesan (Rp)", "Rp 176.500", "order_cost", 176500),
        ("Ordering cost per order", "50", "order_cost", 50),
        ("Order cost (Rp ribu)", "176,5", "order_cost", 176500),
        ("Unit cost USD", "$2.50", "unit_cost", 2.5),
        ("Harga per kg", "2,5", "unit_cost", 2.5),
        ("Price (per 100)", "250", "unit_cost", 2.5),
        ("Unit cost (per 10,000)", "200", "unit_cost", 0.02),
        ("Unit cost (per 12)", "6", "unit_cost", 0.5),
        ("Unit cost (per 500)", "25", "unit_cost", 0.05),
        ("Cost per dozen", "6", "unit_cost", 0.5),
        ("Harga per lusin (Rp ribu)", "6", "unit_cost", 500),
        ("Price per thousand", "20", "unit_cost", 0.02),
        ("Price (per '000)", "20", "unit_cost", 0.02),
        ("Cost/1k", "20", "unit_cost", 0.02),
        ("unit_cost_per_100_pcs", "20", "unit_cost", 0.2),
        ("Cost (per box of 24)", "12", "unit_cost", 0.5),
        ("Cost (pence per 10)", "50", "unit_cost", 0.05),
        ("Holding cost per 100 per year", "50", "annual_holding_cost", 0.5),
        ("Harga (per 31 Des 2024)", "50", "unit_cost", 50),
        ("Harga (per 31/12/2024)", "50", "unit_cost", 50),
        ("Price (2024/25)", "50", "unit_cost", 50),
        ("Price (per 2024)", "50", "unit_cost", 50),
        ("Backorder cost per unit", "5", "shortage_cost", 5),
        ("Backorder cost (per month)", "5", "annual_backorder_cost", 60),
        ("Fill rate target", "95%", "fill_rate_target", 0.95),
        ("Fill rate target (%)", "97,5", "fill_rate_target", 0.975),
        ("When out of stock", "Lost sales", "shortage_rule", "lost_sales"),
        ("Nama Barang", "Benang", "description", "Benang"),
    ],
)
def test_a_header_and_its_cell(header, cell, column, value):
    accept = "columns" if "2024" in header else None  # a date in a header is not understood
    assert read(f"Kode Barang;{header} / 007;{cell}", accept=accept) == {
        "item": ["007"],
        column: [pytest.approx(value)],
    }


def test_no_two_columns_share_a_spelling():
    for column in ITEM_COLUMNS.values():
        for spelling in (column.name, column.label, Labels().heading(column.name), *column.aliases):
            assert match_header(spelling).column is column, spelling


def test_a_missing_time_unit_is_asked_about():
    header, text = "Lead time", "item,Lead time / A,2"
    with pytest.raises(Ambiguous, match="--time-unit") as raised:
        read(text)
    for answer in (raised.value.choices[1], {header: "weeks"}, "week"):
        assert read(text, time_unit=answer)["lead_time_days"] == [14]


def test_what_a_header_means_can_be_changed():
    text = "Thing,Wait,Price,Other / A,2,3,4"
    meanings = {"Wait": "lead_time_weeks", "Price": "", "Other": "unit_cost"}
    reading = read_items(lines(text), columns=meanings, item_column="Thing")
    expected = {"item": ["A"], "lead_time_days": [14], "unit_cost": [4]}
    assert reading.table.to_dict("list") == expected
    assert noted(reading, "left out", "“Price”")
    assert read(text, **reading.options) == expected


def test_units_on_a_row_of_their_own():
    assert read("Item,Lead time,Price / ,(weeks),(Rp) / A,3,5")["lead_time_days"] == [21]


def test_an_item_written_once_for_its_locations():
    assert read("item,location,price / A,N,5 / ,S,6")["item"] == ["A", "A"]


def test_a_cost_outranks_a_price():
    assert read("item,Price,Unit cost / A,9,4") == {"item": ["A"], "unit_cost": [4]}


def test_titles_totals_and_footers_are_left_out():
    text = "Item master /  / No,SKU,Price,Colour / 1,A,2,red / 2,B,3,red / "
    text += ",Total,5, /  / Checked by us"
    assert read(text) == {"item": ["A", "B"], "unit_cost": [2, 3]}
    sheets = {"Sales": grid("item,2024-01 / A,1"), "Costs": grid(text)}
    assert read_items(as_xlsx(sheets)).table.to_dict("list") == read(text)


def test_a_bad_cell_spoils_only_its_row():
    items = read_items(lines("item,order_cost / A,50 / B,ask Budi / C,NA")).table
    given = {"annual_demand": 100, "annual_demand_sd": 9, "lead_time_days": 7}
    costs = {"annual_holding_cost": 2, "shortage_cost": 30, "order_cost": 10}
    result = continuous.optimize(items, **given, **costs).table
    assert result["status"].to_list() == ["ok", "invalid", "ok"]
    assert "ask Budi" in result["note"][1]


def test_two_columns_that_disagree_are_no_number():
    found = read("item,lead_time_days,lead_time_weeks / A,14,2 / B,,1 / C,10,2")["lead_time_days"]
    assert found[:2] == [14, 7]
    assert "not the same" in found[2]


@pytest.mark.parametrize("text", ["just words / and more", "a,b / 1,2", "item,2024-01 / A,5"])
def test_a_file_that_is_no_item_table_is_refused(text):
    with pytest.raises(InputError):
        read(text)


@pytest.mark.parametrize("form", ["csv", "semicolons", "xlsx"])
def test_exports_read_back(form):
    items = pd.read_csv("sample_data/fabric_by_class.csv").head(6).assign(fill_rate_target=0.975)
    items["item"] = ["=1+1", "'=x", "-5", "007", "Average", "<b>x</b>"]
    policy = continuous.optimize(items).table
    if form == "xlsx":
        policy_file = items_file = to_xlsx(policy, inputs=items, labels=Labels("kg", "Rp"))
    else:
        policy_file, items_file = (to_csv(t, semicolons=form != "csv") for t in (policy, items))
    pd.testing.assert_frame_equal(read_items(items_file).table, items, check_dtype=False)
    decisions = ["item", "order_quantity", "reorder_point"]
    found = read_policy(policy_file).table
    pd.testing.assert_frame_equal(found[decisions], policy[decisions], check_dtype=False)
