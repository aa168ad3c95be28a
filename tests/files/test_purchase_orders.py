import io
import zipfile

import openpyxl
import pandas as pd
import pytest

from invmodels.core.wording import Labels
from invmodels.files.export.purchase_orders import purchase_orders, zipped


def test_each_supplier_gets_a_file_of_its_own_lines_with_a_total():
    lines = pd.DataFrame(
        {
            "item": ["=1+1", "b | Red", "c", "d", "e"],
            "location": [None, "North", None, None, None],
            "supplier": ["../A", "../a ", "a", "", "Idle"],
            "order_now": [2, 3, 4, 5, 0],
            "order_value": [20, 30, 40, 50, 0],
        }
    )
    archive = zipfile.ZipFile(io.BytesIO(zipped(purchase_orders(lines, Labels("", "$"), "D"))))
    assert archive.namelist() == ["order-D-A.xlsx", "order-D-No-supplier.xlsx", "order-D-a-2.xlsx"]
    sheet = pd.read_excel(archive.open("order-D-A.xlsx"), engine="calamine")
    assert sheet["Item"].to_list() == ["=1+1", "b | Red", "Total"]
    assert sheet["Location"][1] == "North"
    assert sheet["Order value ($)"].to_list() == [20, 30, 50]


@pytest.mark.parametrize("name", ["=1+1", "+A", "@x", "<b>x</b>", "<r>a & b</r>"])
def test_names_stay_text(name):
    texts = dict.fromkeys(["supplier", "item", "description", "location", "unit"], name)
    (book,) = purchase_orders(pd.DataFrame([texts | {"order_now": 2}]), Labels(), "D").values()
    order, notes = openpyxl.load_workbook(io.BytesIO(book)).worksheets
    assert [cell.value for cell in order[2]] == [name] * 4 + [2, name]
    assert "f" not in {cell.data_type for cell in order[2]}
    assert notes["A2"].value == f"Purchase order of D: {name}."


def test_a_line_whose_supplier_is_missing_is_still_ordered():
    lines = pd.DataFrame({"item": ["a", "b"], "supplier": ["A", None], "order_now": 1})
    assert len(purchase_orders(lines, Labels(), "D")) == 2


@pytest.mark.parametrize(
    ("quantity", "price", "formats"),
    [
        (1250.5, 125.75, ["#,##0.0", "#,##0.00", "#,##0.00"]),
        (300.0, 176_500.0, ["#,##0"] * 3),
        (10_000.0, 1.0125, ["#,##0", "#,##0.0000", "#,##0"]),
    ],
)
def test_a_printed_order_shows_the_whole_quantity_and_price(quantity, price, formats):
    line = {"order_now": quantity, "order_price": price, "order_value": quantity * price}
    (book,) = purchase_orders(pd.DataFrame([{"item": "a"} | line]), Labels(), "D").values()
    cells = openpyxl.load_workbook(io.BytesIO(book)).active[2][1:]
    assert [cell.number_format for cell in cells] == formats
