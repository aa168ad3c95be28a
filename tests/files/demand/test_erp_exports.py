"""Ledgers and reports whose figures do not mean what they seem to."""

import io

import pytest

from invmodels import read_demand, read_items
from invmodels.files import Ambiguous
from tests.support.forms import as_dict, lines, noted, proposed


def ledger(header, rows):
    rows = [f"2024-01,A,{row}" for row in rows.split(" / ")]
    return read_demand(lines(" / ".join([f"Month,Item,{header},Qty", *rows])))


@pytest.mark.parametrize(
    ("header", "rows"),
    [
        ("Movement Type", "101,500 / 261,-20 / 262,8 / 551,-3 / 311,-9"),
        ("Direction", "IN,100 / OUT,5 / OUT,7"),
        ("Type", "Stock In,100 / Stock Out,12"),
        ("Jenis", "Barang Masuk,100 / Barang Keluar,12"),
        ("Jenis", "Beli,100 / Jual,12"),
        ("Type", "Receipt,100 / Issue,12 / Adjustment,40"),
        ("Type", "Purchase Invoice,100 / Sales Invoice,13 / Purchase Return,9 / Sales Return,1"),
        ("Entry Type", "Purchase,100 / Sale,-12 / Negative Adjmt.,-2 / Transfer,20"),
        ("Key Figure", "Actuals Qty,12 / Statistical Forecast Qty,7 / Consensus Demand,9"),
        ("Scenario", "ACT,12 / FCST,9"),
        ("Type", "Cash Sale,5 / Credit Sale,7"),
        ("Jenis", "Penjualan Tunai,5 / Penjualan Kredit,7"),
        ("Type", "Invoice,5 / Credit Card,4 / Bank Transfer,3"),
        ("Payment", "Invoice,5 / Credit,4 / Transfer,3"),
    ],
)
def test_only_sales_and_issues_are_demand(header, rows):
    assert as_dict(ledger(header, rows)) == ("2024-01", {"A": [12]})


def test_a_credit_beside_invoices_is_proposed_as_a_return():
    data = lines("Month,Item,Type,Qty / 2024-01,A,Invoice,15 / 2024-01,A,Credit,3")
    assert as_dict(proposed(data, "Credit")) == ("2024-01", {"A": [12]})


def test_an_item_with_only_returns_has_no_demand():
    text = "Month,Item,Type,Qty / 2024-01,A,Sale,5 / 2024-01,B,Return,7"
    assert as_dict(read_demand(lines(text))) == ("2024-01", {"A": [5], "B": [-7]})


def test_a_row_of_stars_is_a_total():
    text = "|Material|Date|Quantity| / |M1|15.01.2024|5| / |M1|15.02.2024|7| / |*||12| / |**||12|"
    assert as_dict(read_demand(lines(text))) == ("2024-01", {"M1": [5, 7]})


@pytest.mark.parametrize(
    "text",
    ["Item,Month,Qty ('000) / A,Jan-24,1.5", "Sales in thousands / Item,Jan-24,Feb-24 / A,1.5,2"],
)
def test_a_history_in_thousands_is_pointed_out(text):
    assert noted(read_demand(lines(text)), "as they stand")


@pytest.mark.parametrize("read", [read_demand, read_items])
def test_rounded_barcodes_are_pointed_out(read):
    text = "Barcode,Month,Qty,Cost / 8.99123E+12,2024-01,5,2 / 8.99123E+12,2024-02,7,3"
    assert noted(read(lines(text), accept="columns"), "rounded", "8.99123E+12")


@pytest.mark.parametrize(
    "text",
    [
        "Month,Item,Replenishment,Qty / 2024-01,A,Purchase,5 / 2024-01,B,Prod. Order,7",
        "Month,Item,Make to,Qty / 2024-01,A,Stock,5 / 2024-01,B,Order,7",
        "Month,Item,Customer,Qty / 2024-01,A,Target,5 / 2024-01,A,Direct Sales,7",
        "Month,Item,Channel,Qty / 2024-01,A,Promo,5 / 2024-01,A,Direct Sales,7",
    ],
)
def test_a_label_of_the_item_or_the_buyer_leaves_no_row_out(text):
    read = proposed if ",B," in text else read_demand
    assert read(lines(text)).table.to_numpy().sum() == 12


@pytest.mark.parametrize(
    "other",
    [
        "Pack Qty",
        "Units per case",
        "Backorder Qty",
        "Available Qty",
        "Qty Produksi",
        "Qty LY",
        "Qty on order",
    ],
)
def test_sales_are_preferred_to_a_quantity_of_something_else(other):
    text = f"Month,SKU,{other},Sales / 2024-01,A,12,5 / 2024-02,A,24,7"
    assert as_dict(read_demand(lines(text))) == ("2024-01", {"A": [5, 7]})


@pytest.mark.parametrize(("units", "other"), [(" Units", " $"), ("", " (€)"), (" Qty", " %")])
def test_a_sign_after_a_month_marks_another_figure(units, other):
    text = f"Item,Jan-24{units},Jan-24{other},Feb-24{units},Feb-24{other} / A,5,50,7,70"
    assert as_dict(read_demand(lines(text))) == ("2024-01", {"A": [5, 7]})


@pytest.mark.parametrize(
    "text",
    [
        "Month,Item,Cases,Sales / 2024-01,A,5,50 / 2024-02,A,7,71",
        "Item,Jan-24 Kg,Jan-24 Sales,Feb-24 Kg,Feb-24 Sales / A,5,50,7,71",
    ],
)
def test_sales_beside_a_physical_measure_may_be_money(text):
    with pytest.raises(Ambiguous, match=r"Column “(Cases|Jan-24 Kg)”"):
        read_demand(lines(text))


def test_a_stray_cell_far_down_keeps_its_row_number():
    import xlsxwriter

    file = io.BytesIO()
    with xlsxwriter.Workbook(file) as book:
        sheet = book.add_worksheet()
        sheet.write_row(0, 0, ["Item", "2024-01", "2024-02"])
        sheet.write_row(1, 0, ["A", 5, 7])
        sheet.write(49_999, 4, "checked")
    reading = read_demand(file.getvalue())
    assert as_dict(reading) == ("2024-01", {"A": [5, 7]})
    assert noted(reading, "row 50000")
