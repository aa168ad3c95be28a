"""Open orders, and adjustments to the forecast."""

import datetime

import pandas as pd
import pytest

from invmodels import InputError
from invmodels.files import read_adjustments, read_open_orders
from tests.support.forms import as_xlsx, lines, noted


def rows(read, source, **options):
    source = lines(source) if isinstance(source, str) else source
    reading = read(source, **options)
    pd.testing.assert_frame_equal(read(source, **reading.options).table, reading.table)
    return reading.table.astype("str").fillna("").to_numpy().tolist()


@pytest.mark.parametrize(
    "source",
    [
        "item,quantity,due_date / 007,40,2027-06-25",
        "No PO;Tanggal;Kode Barang;Jumlah;Tanggal Tiba / P1;02/01/2027;007;40,0;25/06/2027",
        "Order Date,Product,Quantity,Received Qty,Expected Arrival / "
        "2027-01-02,007,100,60,2027-06-25",
        "Date,Required By,Status,Item Code,Qty,Received Qty,Pending Qty / "
        "2027-01-02,2027-06-25,To Receive,007,100,60,40 / "
        "2027-01-02,2027-02-01,Cancelled,B,5,0,5 / "
        "2027-01-02,2027-02-01,To Bill,C,5,5,0 / ,,,Total,110,65,45",
        as_xlsx({"PO": [["SKU", "Open qty", "ETA"], ["007", 40, datetime.date(2027, 6, 25)]]}),
    ],
    ids=["ours", "indonesian", "odoo", "erpnext", "workbook"],
)
def test_open_orders(source):
    assert rows(read_open_orders, source) == [["007", "40.0", "2027-06-25"]]


def test_an_order_with_no_date_is_kept_and_named():
    text = "item,warehouse,qty,due / A,N,4,soon / A,S,5, / B,N,6,Feb 2027"
    assert [row[3] for row in rows(read_open_orders, text)] == ["", "", "2027-02-28"]
    assert noted(read_open_orders(lines(text)), "undated", "soon")
    assert noted(
        read_open_orders(lines("item,qty,date / A,4,2027-01-02"), accept="columns"), "undated"
    )


def test_adjustments():
    text = "Item;Month;Forecast;Factor;Note / A;Mar 2027;1.250,5;;fair / B;;;1,2; / C;all;;+20%;"
    assert rows(
        read_adjustments, text + " / D;2027-03-08;;-25%; / E;2027-04;;50%;", accept="columns"
    ) == [
        ["A", "2027-03", "1250.5", "", "fair"],
        ["B", "", "", "1.2", ""],
        ["C", "", "", "1.2", ""],
        ["D", "2027-03-08", "", "0.75", ""],
        ["E", "2027-04", "", "0.5", ""],
    ]


@pytest.mark.parametrize(
    ("read", "text", "message"),
    [
        (read_open_orders, "item,qty / A,4 / B,many", "“many” in row 3"),
        (read_open_orders, "item,qty,due / A,4, / B,,2027-01-02", "no quantity.*row 3"),
        (read_open_orders, "item,qty / A,4 / ,5", "names no item.*row 3"),
        (read_open_orders, "item,price / A,4", "headed “quantity”"),
        (read_adjustments, "item,month,factor / A,March,2", "“March”.*with its year"),
        (read_adjustments, "item,month,factor / A,#N/A,2", "No month"),
        (read_adjustments, "item,month,tweak / A,2027-03,2", "“forecast” or “factor”"),
    ],
)
def test_a_line_that_cannot_be_used_is_refused(read, text, message):
    with pytest.raises(InputError, match=message):
        read(lines(text))
