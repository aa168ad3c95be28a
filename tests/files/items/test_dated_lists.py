"""Receipts, events and closures: read, saved and reopened."""

from pathlib import Path

import pandas as pd
import pytest

from invmodels import Ambiguous, InputError, cli, open_workspace
from invmodels.files import read_closures, read_events, read_receipts
from invmodels.files.side_tables import SIDE_TABLES
from invmodels.workspace.storage.workspace_file import save_workspace
from invmodels.workspace.workspace import Workspace

FILES = Path(__file__).parent / "unknown"


def lines(text):
    return text.replace(" / ", "\n").encode()


def days_taken(source):
    table = read_receipts(source).table
    return (table["receipt_date"] - table["order_date"]).dt.days.fillna(-1).to_list()


def spans(table):
    return [f"{row.start:%Y-%m-%d} {row.end:%Y-%m-%d}" for row in table.itertuples()]


def test_a_lead_time_runs_from_the_order_and_not_from_its_confirmation():
    assert days_taken(FILES.parents[2] / "supply" / "faults" / "receipts.csv") == [35, 47, 37, 52]


def test_indonesian_headers():
    assert days_taken(FILES / "garment_receipts.csv")[:3] == [62, 70, 58]


def test_odoo_dates_an_order_on_its_first_line():
    assert days_taken(FILES / "odoo_receipts.csv") == [14, 14, 9, 9, 10, 10, 8]
    assert read_receipts(FILES / "odoo_receipts.csv").table["supplier"][1] == "Alder Supply"


def test_a_line_that_odoos_first_receipt_did_not_bring_is_open():
    data = (FILES / "odoo_receipts.csv").read_bytes().replace(b'"10.0","10.0"', b'"10.0","0.0"')
    assert days_taken(data)[:2] == [14, -1]


@pytest.mark.parametrize("none", ["1900-01-01", "1970-01-01"])
def test_an_erps_date_for_none_is_an_open_order(none):
    data = f"item,order_date,receipt_date / A,2026-01-05,2026-01-19 / A,2026-02-05,{none}"
    assert days_taken(lines(data)) == [14, -1]


def test_erpnexts_procurement_tracker():
    data = lines(
        "Material Request Date,Cost Center,Requesting Site,Material Request No,Item,Quantity,"
        "Unit of Measure,Status,Purchase Order Date,Purchase Order,Supplier,Estimated Cost,"
        "Expected Delivery Date,Actual Delivery Date"
        " / 2026-01-02,M,S,MR-1,A,5,Nos,Completed,2026-01-05,PO-1,Oak,9,2026-01-15,2026-01-19"
        " / 2026-02-02,M,S,MR-2,A,5,Nos,To Receive and Bill,2026-02-05,PO-2,Oak,9,2026-02-15,"
        " / 2026-02-03,M,S,MR-3,A,5,Nos,Cancelled,2026-02-06,PO-3,Oak,9,2026-02-16,"
        " / 2026-02-04,M,S,MR-4,A,5,Nos,Closed,2026-02-07,PO-4,Oak,9,2026-02-17,"
    )
    assert days_taken(data) == [14, -1]
    assert read_receipts(data).table["due_date"][0] == pd.Timestamp("2026-01-15")


def test_a_delivery_date_alone_may_be_only_a_promise():
    with pytest.raises(Ambiguous, match="promised"):
        read_receipts(lines("Item,Order date,Delivery date / A,2026-01-05,2026-01-19"))


def test_a_receipt_date_that_is_no_date_is_not_taken_for_an_open_order():
    rows = "Item,Order date,Receipt date / A,2026-01-05,2026-01-19 / A,2026-02-05,2026-02-19"
    with pytest.raises(InputError, match="soon"):
        read_receipts(lines(f"{rows} / A,2026-03-05,soon"))


@pytest.mark.parametrize(
    "header",
    [
        "event,start,end,item,factor",
        "Promotion,From,To,SKU,Multiplier",
        "Nama Promo,Tanggal Mulai,Tanggal Selesai,Kode Barang,Faktor",
    ],
)
def test_events(header):
    table = read_events(
        lines(f"{header} / Sale,15/03/2027,28/03/2027,A,+50% / Fair,14/05/2027,,,")
    ).table
    assert spans(table) == ["2027-03-15 2027-03-28", "2027-05-14 2027-05-14"]
    assert table["item"].to_list() == ["A", ""]
    assert table["factor"].fillna(0).to_list() == [1.5, 0]


@pytest.mark.parametrize("header", ["Vendor,Closed from,Closed until", "Pemasok,Mulai,Sampai"])
def test_a_month_of_closure_is_all_its_days(header):
    table = read_closures(lines(f"{header} / Oak,2026-12-20,2027-01 / Elm,2027-02,")).table
    assert spans(table) == ["2026-12-20 2027-01-31", "2027-02-01 2027-02-28"]


def test_a_closure_that_ends_before_it_starts_is_refused():
    with pytest.raises(InputError, match="ends before"):
        read_closures(lines("supplier,start,end / Oak,2026-12-20,2026-01-31"))


@pytest.mark.parametrize("name", ["receipts", "events", "closures"])
def test_a_table_is_added_to_a_workspace_and_comes_back(name, tmp_path):
    file, saved = tmp_path / "table.csv", tmp_path / "w.invmodels"
    file.write_text(SIDE_TABLES[name].template)
    saved.write_bytes(save_workspace(Workspace(items=pd.DataFrame({"item": ["A-100"]}))))
    assert cli.main(["update", str(saved), f"--{name}", str(file)]) == 0
    expected = SIDE_TABLES[name].read(file).table
    pd.testing.assert_frame_equal(getattr(open_workspace(saved), name), expected)
