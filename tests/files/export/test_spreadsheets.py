import csv
import io

import numpy as np
import openpyxl
import pandas as pd
import pytest

from invmodels import InputError
from invmodels.core.wording import Labels
from invmodels.files.export.spreadsheets import to_csv, to_xlsx

NAMES = ["=1+1", "+A", "-B", "@C", "'=D", "A*1*", "<b>x</b>", "![x](y)", "00123", 'a;=1,"b"', "é"]
POLICY = pd.DataFrame(
    {
        "item": ["=1+1", "00123"],
        "order_quantity": [3155.123456789012, np.nan],
        "fill_rate": [0.9987, np.nan],
        "status": ["ok", "invalid"],
        "note": ["", "`order_cost` is blank."],
    }
)


def rows(data, delimiter=","):
    return list(csv.reader(io.StringIO(data.decode("utf-8-sig")), delimiter=delimiter))


@pytest.mark.parametrize(("semicolons", "sep", "decimal"), [(False, ",", "."), (True, ";", ",")])
def test_csv_keeps_every_digit(semicolons, sep, decimal):
    random = np.random.default_rng(0)
    values = random.normal(size=500) * 10.0 ** random.integers(-20, 20, size=500)
    table = pd.DataFrame({"item": "A.1", "reorder_point": values, "multiple": 20.0})
    file = io.BytesIO(to_csv(table, semicolons=semicolons))
    back = pd.read_csv(file, sep=sep, dtype="str")
    assert [float(cell.replace(decimal, ".")) for cell in back["reorder_point"]] == list(values)
    assert set(back["multiple"]) == {"20"}


@pytest.mark.parametrize("delimiter", [",", ";"])
def test_no_csv_cell_can_run_as_a_formula(delimiter):
    table = pd.DataFrame({"item": NAMES, "=sum": -1.5})
    header, *body = rows(to_csv(table, semicolons=delimiter == ";"), delimiter)
    assert header == ["item", "'=sum"]
    assert [row[0] for row in body] == [f"'{name}" for name in NAMES[:5]] + NAMES[5:]
    assert body[0][1] == ("-1.5" if delimiter == "," else "-1,5")


def test_csv_of_months_blanks_and_a_column_with_a_bad_cell():
    table = pd.DataFrame(
        {
            "month": pd.period_range("2024-01", periods=3, freq="M"),
            "order_cost": [-1.5, "=ten", None],
            "multiple": pd.array([1, None, 3], dtype="Int64"),
        }
    )
    assert to_csv(table, semicolons=True) == (
        b"month;order_cost;multiple\n2024-01;-1,5;1\n2024-02;'=ten;\n2024-03;;3\n"
    )
    assert to_csv(table.head(0)) == b"month,order_cost,multiple\n"


def test_excel_is_told_the_encoding():
    table = pd.DataFrame({"item": ["é"]})
    assert to_csv(table, for_excel=True) == b"\xef\xbb\xbf" + to_csv(table)
    assert to_csv(pd.DataFrame({"a": [1]}), for_excel=True) == b"\xef\xbb\xbfa\n1\n"


def test_the_workbook_is_fit_to_read():
    inputs = pd.DataFrame({"item": ["=1+1"], "order_cost": [176500.0], "budget": [np.nan]})
    data = to_xlsx(POLICY, inputs=inputs, notes=["=`pack_size` unset"], labels=Labels("kg", "Rp"))
    book = openpyxl.load_workbook(io.BytesIO(data))
    assert book.sheetnames == ["Policy", "Inputs", "Notes"]
    sheet = book["Policy"]
    assert list(sheet.values) == [
        ("Item", "Order quantity (kg)", "Fill rate", "Status", "Note"),
        ("=1+1", 3155.123456789012, 0.9987, "OK", None),
        ("00123", None, None, "Invalid", "“Order cost” is blank."),
    ]
    assert sheet.freeze_panes == "B2"
    assert (sheet["B2"].number_format, sheet["C2"].number_format) == ("#,##0", "0.0%")
    assert list(book["Inputs"].values) == [("Item", "Order cost (Rp/order)"), ("=1+1", 176500)]
    assert book["Notes"]["A2"].value == "=“Pack size” unset"
    assert all(cell.data_type != "f" for sheet in book for row in sheet for cell in row)


def test_text_that_looks_like_the_workbooks_own_markup_stays_text():
    data = to_xlsx(pd.DataFrame({"item": ["<r>a&b</r>"]}))
    assert openpyxl.load_workbook(io.BytesIO(data)).active["A2"].value == "<r>a&b</r>"


def test_no_sheet_has_a_name_that_excel_refuses():
    data = to_xlsx(
        POLICY, title="History", more_sheets={"notes": POLICY, "a/b": POLICY, "A:B": POLICY}
    )
    names = openpyxl.load_workbook(io.BytesIO(data)).sheetnames
    assert names == ["Demand history", "notes 2", "a b", "A B 2", "Notes"]


def test_a_date_is_stored_as_a_date():
    data = to_xlsx(pd.DataFrame({"due": pd.to_datetime(["2027-06-01", None])}))
    sheet = openpyxl.load_workbook(io.BytesIO(data)).active
    assert (sheet["A2"].value, sheet["A3"].value) == (pd.Timestamp("2027-06-01"), None)


def test_a_table_too_long_for_a_worksheet_is_refused():
    with pytest.raises(InputError, match="as CSV"):
        to_xlsx(pd.DataFrame({"multiple": np.ones(2**20)}))
