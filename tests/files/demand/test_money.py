"""A table of money is not taken for demand without a question."""

import io

import openpyxl
import pytest
import xlwt

from invmodels import read_demand
from tests.support.forms import as_xlsx, asked, grid, lines, proposed

ROWS = "Bolt,15,7 / Nut,20,31 / Pin,4,9"
WIDE = f"Item,2024-01,2024-02 / {ROWS}"
TITLES = ["Sales USD", "Monthly sales $", "Sales in CHF", "Sales ₹", "Currency: EUR", "Umsatz"]
TITLES += ["Sales by value", "Sum of Amount", "Sales in thousands of dollars", "Cost of goods sold"]


@pytest.mark.parametrize(
    "text",
    [
        *(f"{title} / {WIDE}" for title in TITLES),
        f"Item (sales in USD),2024-01,2024-02 / {ROWS}",
        f"Revenue,2024-01,2024-02 / {ROWS}",
        f"Item,2024-01 ($),2024-02 ($) / {ROWS}",
        f"Item,2024-01 CHF,2024-02 CHF / {ROWS}",
        WIDE.replace("15,7", "$15,$7"),
        "Item,Currency,2024-01,2024-02 / Bolt,USD,15,7 / Nut,USD,20,31 / Pin,USD,4,9",
        "Month,Bolt ($),Nut ($),Pin ($) / 2024-01,15,20,4 / 2024-02,7,31,9",
    ],
)
def test_signs_of_money_are_a_question_that_can_be_answered(text):
    assert proposed(lines(text)).table.sum(axis=None) == 86


@pytest.mark.parametrize(
    "text",
    [
        f"Sales in Europe / {WIDE}",
        f"Cost of an order,$50 / {WIDE}",
        f"Sales in pounds / {WIDE}",
        f"Units sold / Currency: USD / {WIDE}",
        "Item,Price,Currency,2024-01,2024-02 / Bolt,2,USD,15,7 / Nut,3,USD,20,31 / Pin,1,USD,4,9",
    ],
)
def test_money_that_is_not_the_figures_raises_no_question(text):
    assert read_demand(lines(text)).table.sum(axis=None) == 86


def test_an_item_may_be_named_for_money():
    data = lines("Month,$5 voucher,Nut,Pin / 2024-01,15,20,4 / 2024-02,7,31,9")
    assert proposed(data).table.sum(axis=None) == 86


def test_a_sheet_may_be_named_for_money():
    assert "money" in asked(as_xlsx({"Revenue": grid(WIDE)}), "accept").question


def formatted_xlsx(number_format):
    book = openpyxl.Workbook()
    sheet = book.create_sheet("North & South")
    for row in grid(WIDE):
        sheet.append(row)
    for row in sheet["B2:C4"]:
        for cell in row:
            cell.number_format = number_format
    book.save(file := io.BytesIO())
    return file.getvalue()


def formatted_xls(number_format):
    book, style = xlwt.Workbook(), xlwt.easyxf(num_format_str=number_format)
    sheet = book.add_sheet("North")
    for r, row in enumerate(grid(WIDE)):
        for c, cell in enumerate(row):
            sheet.write(r, c, cell, style)
    book.save(file := io.BytesIO())
    return file.getvalue()


@pytest.mark.parametrize("formatted", [formatted_xlsx, formatted_xls])
def test_a_currency_in_the_number_format_is_a_sign_of_money(formatted):
    for money in ('"$"#,##0_);("$"#,##0)', "#,##0.00\\ [$€-407]", '"Rp"#,##0', "[$kr-414] 0"):
        assert "money" in asked(formatted(money), "accept").question
    for plain in ("#,##0", "[$-409]#,##0", "#,##0\\ _€", '0 "pcs"'):
        assert read_demand(formatted(plain)).table.sum(axis=None) == 86
