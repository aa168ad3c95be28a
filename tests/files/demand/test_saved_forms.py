"""Quirks of files from tills, ERPs and reports. " / " separates the lines of each file."""

import datetime
import io

import pytest

from invmodels import InputError, read_demand
from tests.support.forms import as_dict, as_xlsx, asked, lines, noted, proposed, read_form

CLEAN = ("2023-11", {"A": [5, 7, 9], "B": [20, 31, 12]})
DAYS = [datetime.date(2023, 11, 15), datetime.date(2023, 12, 15), datetime.date(2024, 1, 15)]
FACTS = [(i, day, q) for i, row in CLEAN[1].items() for day, q in zip(DAYS, row, strict=True)]


def long(header, row):
    rows = [
        row.format(i=i, d=d, q=q, v=q * 1500, n=n, r=n * n % 7 + 2)
        for n, (i, d, q) in enumerate(FACTS, 1)
    ]
    return " / ".join([header, *rows])


FORMS = {
    "a column of times": long("Date,Time,Item,Qty", "{d},1{n}:0{r},{i},{q}"),
    "times with dots": long("Tanggal,Waktu,Menu,Qty", "{d},1{n}.0{r},{i},{q}"),
    "a time with a dot": long("Tanggal,Menu,Qty", "{d:%d/%m/%Y} pukul 09.30,{i},{q}"),
    "the year after the time": long("date,item,qty", "{d:%a %b %d} 10:00:00 UTC {d:%Y},{i},{q}"),
    "Unix time": "timestamp,item,qty / 1700000000,A,5 / 1702600000,A,7 / 1705300000000,A,9"
    " / 1700000000,B,20 / 1702600000,B,31 / 1705300000000,B,12",
    "a week as a range": long("Periode,Item,Qty", "8-14 {d:%B %Y},{i},{q}"),
    "a misspelt month": long("Month,Item,Qty", "{d:%B %Y},{i},{q}").replace("December", "Decembr"),
    "money under Jumlah": long("Tanggal,Menu,Isi,Harga,Jumlah", "{d},{i},{q},1500,{v}"),
    "money under Sales": long("Date,Item,Weight (kg),Price,Sales", "{d},{i},{q},1500,{v}"),
    "people under Sales": long("Date,Sales,Item,Total Unit,Total", "{d},Staff,{i},{q},{v}"),
    "in and out": long("Date,Item,Qty In,Qty Out", "{d},{i},{r},{q}"),
    "equal quantities": long("Date,Item,Qty Ordered,Qty Invoiced", "{d},{i},{q},{q}"),
    "the plainest quantity": long("Date,Item,Qty free,Qty", "{d},{i},{r},{q}"),
    "an identifier": long("date,block_num,item,cnt", "{d},{r},{i},{q}"),
    "an inventory code": long("Date,InventoryItemCode,Description,Qty", "{d},{i},The {i},{q}"),
    "items under Keterangan": long("Tanggal,Keterangan,Qty", "{d},{i},{q}"),
    "amounts as text": long("Date,Particulars,Quantity,Value", "{d},{i},{q} Nos,{v}.00 Cr"),
    "saved again with semicolons": long("Date,Item,Qty;;", "{d},{i},{q};;"),
    "some lines in quotes": "month,item,qty / 2023-11,A,5 / 2023-12,A,7 / 2024-01,A,9"
    ' / "2023-11,""B"",20" / 2023-12,B,31 / 2024-01,B,12',
    "numbered columns": "Item,2023-11,2023-12,2024-01 / (1),(2),(3),(4) / A,5,7,9 / B,20,31,12",
    "a total without a header": ",Nov 2023,Dec 2023,Jan 2024, / ,Qty,Qty,Qty,Qty"
    " / A,5,7,9,21 / B,20,31,12,63",
    "items and their sum": "Month,A,B,Total sold / 2023-11,5,20,25 / 2023-12,7,31,38"
    " / 2024-01,9,12,21",
    "items and a price": "Bulan,A,B,Harga A / 2023-11,5,20,9 / 2023-12,7,31,8 / 2024-01,9,12,9",
    "items above measures": "Bulan,A,,B, / ,Qty,Rp,Qty,Rp / 2023-11,5,50,20,400"
    " / 2023-12,7,70,31,620 / 2024-01,9,90,12,240",
    "items above years": "Month,A,,B, / ,2023,2024,2023,2024 / Jan,,9,,12 / Nov,5,,20,"
    " / Dec,7,,31,",
    "weeks under months": "Item,Nov 2023,,,,Dec 2023,,,,Jan 2024,,, / ,I,II,III,IV,I,II,III,IV,"
    "I,II,III,IV / A,1,1,1,2,1,1,1,4,1,1,1,6 / B,5,5,5,5,1,10,10,10,3,3,3,3",
    "a pivot of months, then items": "Row Labels,Sum of Qty / Nov 2023,25 / A,5 / B,20"
    " / Dec 2023,38 / A,7 / B,31 / Jan 2024,21 / A,9 / B,12 / Grand Total,84",
    "a titled block a month": "Sales November 2023, / Item,Qty / A,5 / B,20"
    " / Sales December 2023, / Item,Qty / A,7 / B,31 / Sales January 2024, / Item,Qty / A,9 / B,12",
    "a pivot of items, then years": "Row Labels,Jan,Nov,Dec / A,9,5,7 / 2023,,5,7 / 2024,9,,"
    " / B,12,20,31 / 2023,,20,31 / 2024,12,,",
    "years heading items": "Item,Jan,Nov,Dec / 2023,,, / A,,5,7 / B,,20,31 / 2024,,, / A,9,,"
    " / B,12,,",
    "items heading invoices": "Invoice,Date,Qty / A,, / F1,2023-11,5 / F2,2023-12,7 / F3,2024-01,9"
    " / B,, / F4,2023-11,20 / F5,2023-12,31 / F6,2024-01,12",
}
# These rest on a guess, and so ask first.
ASKING = {
    "money under Jumlah",
    "money under Sales",
    "people under Sales",
    "an identifier",
    "items under Keterangan",
    "amounts as text",
    "items and their sum",
    "items and a price",
    "items above years",
}


@pytest.mark.parametrize("form", FORMS)
def test_a_form_reads_as_the_clean_file_and_again_by_its_options(form):
    assert as_dict(read_form(lines(FORMS[form]), form in ASKING)) == CLEAN


@pytest.mark.parametrize("header", ["Units sold,Units ordered", "Penjualan,Jumlah"])
def test_rival_quantities_are_asked_about(header):
    question = asked(lines(long(f"Date,Item,{header}", "{d},{i},{q},{r}")), "accept")
    assert "could be the demand too" in question.question


def test_a_customer_number_is_never_the_quantity():
    with pytest.raises(InputError, match="holds quantities"):
        read_demand(lines(long("Member_number,Date,Item", "18{r},{d},{i}")))


def test_a_forecast_and_its_errors_are_no_items():
    text = "Periode,Aktual,Prediksi,Error,Alpha / 2024-01,5,6,1,0.2 / 2024-02,7,5,2,0.3"
    assert as_dict(proposed(lines(text), "Alpha")) == ("2024-01", {"Aktual": [5, 7]})


def test_a_ledger_has_its_signs_reversed_and_its_returns_netted():
    sales = [f"2024-{month:02},Sale,A,-10" for month in range(1, 13)]
    rest = ["2024-01,Return,A,2", "2024-02,Purchase,A,500"]
    reading = read_demand(lines(" / ".join(["Month,Entry type,Item,Qty", *sales, *rest])))
    assert as_dict(reading) == ("2024-01", {"A": [8] + [10] * 11})
    assert noted(reading, "reversed")


def test_receipts_among_issues_are_asked_about():
    rows = [f"2024-{month:02},A,{qty}" for month in range(1, 13) for qty in (-10, 11)]
    data = lines(" / ".join(["Month,Item,Qty", *rows]))
    assert as_dict(proposed(data, "Negative"))[1] == {"A": [10] * 12}
    assert as_dict(read_demand(data, movements="Negative"))[1] == {"A": [10] * 12}
    assert as_dict(read_demand(data, movements=["Positive", "Negative"]))[1] == {"A": [1] * 12}


@pytest.mark.parametrize("swapped", [True, False])
def test_dates_that_a_spreadsheet_swapped_are_swapped_back(swapped):
    rows = [["Date", "Qty"]]
    for month in (1, 2, 3):
        early = (7, month) if swapped else (month, 7)
        rows += [[datetime.date(2024, *early), month], [f"20/{month:02}/2024", 10]]
    reading = read_demand(as_xlsx({"Sales": rows}))
    assert as_dict(reading) == ("2024-01", {"Qty": [11, 12, 13]})
    assert bool(noted(reading, "swapped")) == swapped


def test_a_sheet_of_a_month_may_have_a_column_a_day():
    import xlsxwriter

    file = io.BytesIO()
    with xlsxwriter.Workbook(file) as book:
        for name, days in (("Januari 2023", 31), ("Februari 2023", 28)):
            sheet = book.add_worksheet(name)
            sheet.write_row(0, 0, ["Produk", *range(1, 32)])
            sheet.write_row(1, 0, ["A", *[2] * days])
    assert as_dict(read_demand(file.getvalue())) == ("2023-01", {"A": [62, 56]})


def test_many_thousands_among_hundreds_are_no_decimals():
    figures = ["870", "1.204", "1.311", "950", "1.027", "2.113", "1.499", "1.086"]
    rows = [f"2024-{month:02},{figure}" for month, figure in enumerate(figures, 1)]
    assert read_demand(lines(" / ".join(["Bulan,Penjualan", *rows]))).table.iloc[0, 1] == 1204
