import csv
import io

import numpy as np
import openpyxl
import pandas as pd
import pytest

from invmodels import InputError, continuous, read_items
from invmodels.core.wording import Labels
from invmodels.files import read_policy
from invmodels.files.export.spreadsheets import to_csv, to_xlsx
from invmodels.samples import SAMPLES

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
    assert book.sheetnames == ["Summary", "Policy", "Inputs", "Notes"]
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
    assert openpyxl.load_workbook(io.BytesIO(data))["Policy"]["A2"].value == "<r>a&b</r>"


def test_no_sheet_has_a_name_that_excel_refuses():
    data = to_xlsx(
        POLICY, title="History", more_sheets={"notes": POLICY, "a/b": POLICY, "A:B": POLICY}
    )
    names = openpyxl.load_workbook(io.BytesIO(data)).sheetnames
    assert names == ["Summary", "Demand history", "notes 2", "a b", "A B 2", "Notes"]


def test_a_date_is_stored_as_a_date():
    data = to_xlsx(pd.DataFrame({"due": pd.to_datetime(["2027-06-01", None])}))
    sheet = openpyxl.load_workbook(io.BytesIO(data))["Policy"]
    assert (sheet["A2"].value, sheet["A3"].value) == (pd.Timestamp("2027-06-01"), None)


def test_a_table_too_long_for_a_worksheet_is_refused():
    with pytest.raises(InputError, match="as CSV"):
        to_xlsx(pd.DataFrame({"multiple": np.ones(2**20)}))


def test_a_workbook_opens_on_a_summary_and_still_reads_back():
    items = pd.concat([SAMPLES["steel"].items()] * 20, ignore_index=True)
    items = items.assign(item=[f"S{n}" for n in range(20)], order_cost=np.arange(1, 21) * 1e6)
    items.loc[0, "order_cost"] = -1
    policy = continuous.optimize(items).table
    data = to_xlsx(policy, inputs=items)
    book = openpyxl.load_workbook(io.BytesIO(data))
    rows = [[cell for cell in row if cell is not None] for row in book.active.values]
    assert book.active.title == "Summary"
    assert [row[1] for row in rows[3:6]] == pytest.approx([20, 1, policy["cost_total"].sum()])
    assert [row[0] for row in rows[9:]] == [f"S{n}" for n in range(19, 4, -1)]
    few, whole = rows[8], next(book["Policy"].values)
    assert len(few) == 6
    assert (list(whole[:6]), len(whole)) == (few, policy.shape[1])
    assert read_items(data).table["order_cost"].tolist()[1:] == items["order_cost"].tolist()[1:]
    back = read_policy(data).table["reorder_point"]
    assert back.tolist() == pytest.approx(policy["reorder_point"].tolist(), nan_ok=True)


def test_rival_policies_are_not_added_up():
    data = to_xlsx(pd.DataFrame({"policy": ["plan", "today"], "stock_value": [5.0, 7.0]}))
    cells = {cell for row in openpyxl.load_workbook(io.BytesIO(data)).active.values for cell in row}
    assert {5, 7} <= cells
    assert 12 not in cells
