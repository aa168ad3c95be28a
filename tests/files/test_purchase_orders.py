import io

import openpyxl
import pandas as pd
import pytest

from invmodels import InputError
from invmodels.core.wording import Labels
from invmodels.files.export.purchase_orders import order_numbers, purchase_orders, zipped
from tests.support.purchase_orders import order_lines

DAY = "2026-12-01"


def sheet_of(line, labels=Labels(), company=""):  # noqa: B008
    (book,) = purchase_orders(pd.DataFrame(line), labels, DAY, company).values()
    return openpyxl.load_workbook(io.BytesIO(book)).active


def rows_of(sheet):
    rows = ([cell for cell in row if cell.value is not None] for row in sheet.rows)
    return {row[0].value: row[1:] for row in rows if row}


def test_each_supplier_gets_a_numbered_file_of_its_own_lines():
    lines = pd.DataFrame(
        {
            "item": ["=1+1", "b | Red", "c", "d", "e"],
            "location": [None, "North", None, None, None],
            "supplier": ["../A", "../a ", "a", None, "Idle"],
            "order_now": [2, 3, 4, 5, 0],
            "order_value": [20, 30, 40, 50, 0],
            "order_date": ["2026-12-03", "2026-12-03", "", "", ""],
        }
    )
    files = purchase_orders(lines, Labels("kg", "$"), DAY, "PT Kain")
    assert list(files) == [
        "PO-20261201-001-A.xlsx",
        "PO-20261201-002-No-supplier.xlsx",
        "PO-20261201-003-a.xlsx",
    ]
    sent = order_lines(zipped(files))
    assert sent["Item"].to_list() == ["=1+1", "b | Red", "d", "c"]
    assert sent["Number"].str[-1].to_list() == ["1", "1", "2", "3"]
    assert pd.to_datetime(sent["Date"]).dt.day.to_list() == [3, 3, 1, 1]
    assert sent.loc[1, ["From", "Location", "Unit"]].to_list() == ["PT Kain", "North", "kg"]


@pytest.mark.parametrize(
    ("first", "second"),
    [("PO-099", "PO-100"), ("0145/PO/01/2027", "0146/PO/01/2027"), ("PO/2027/9", "PO/2027/10")],
)
def test_numbers_count_up_from_the_planners_own(first, second):
    assert order_numbers(["b", "a", "b"], first) == {"a": first, "b": second}


def test_a_number_needs_digits():
    with pytest.raises(InputError, match="digits"):
        order_numbers(["a"], "PO")


@pytest.mark.parametrize("name", ["=1+1", "+A", "@x", "<b>x</b>", "<r>a & b</r>", "http://a"])
def test_names_stay_text(name):
    texts = dict.fromkeys(["supplier", "item", "description", "location", "unit"], name)
    sheet = sheet_of([texts | {"order_now": 2}], company=name)
    cells = [cell for row in sheet.rows for cell in row if cell.value == name]
    assert [(cell.data_type, cell.hyperlink) for cell in cells] == [("s", None)] * 6


def test_the_total_says_if_a_line_has_no_price():
    line = {"item": ["a", "b"], "order_now": 1, "order_value": [7.5, 2]}
    assert rows_of(sheet_of(line))["Total"][0].value == 9.5
    rows = rows_of(sheet_of(line | {"order_value": [7.5, None]}))
    assert "Total" not in rows
    assert rows["Total of the lines that have a price"][0].value == 7.5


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
    assert [
        cell.number_format for cell in rows_of(sheet_of([{"item": "a"} | line]))["a"]
    ] == formats
