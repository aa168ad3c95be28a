"""Synthetic files, each of a kind that real exports showed. The readings are model-labelled."""

from pathlib import Path

import pytest

from invmodels import read_demand
from tests.support.forms import asked, assert_balanced

FOLDER = Path(__file__).parent / "faults"
# Items, first month, last month, total.
READINGS = {
    "voucher_lines_date_once.csv": (3, "2025-01", "2025-03", 167),
    "shop_orders_fulfilled_at.csv": (2, "2024-01", "2024-03", 30),
    "order_lines_one_bad_cell.csv": (2, "2024-01", "2024-03", 48),
    "variant_rows_repeat_parent.csv": (2, "2024-01", "2024-03", 32),
    "variant_column_ignored.csv": (4, "2024-01", "2024-03", 21),
    "weeks_first_year_label_late.xlsx": (3, "2023-01", "2024-01", 868),
    "years_above_weeks_short.xlsx": (3, "2023-11", "2024-02", 217),
    "months_counted_back.csv": (2, "2024-01", "2024-06", 45),
    "print_stamp_above_header.xlsx": (2, "2024-01", "2024-03", 17),
    "quantity_beside_defective_units.csv": (2, "2024-01", "2024-03", 770),
    "one_year_mistyped.csv": (6, "2024-01", "2025-06", 4046),
    "write_off_demand.csv": (1, "2024-12", "2026-11", 2400),
    "odoo_moves.xlsx": (3, "2025-01", "2025-12", 2897),
    "odoo_pivot_products_across.xlsx": (3, "2025-01", "2025-12", 2897),
    "odoo_sales.xlsx": (3, "2025-01", "2025-12", 2897),
    "erpnext_stock_ledger.csv": (3, "2025-01", "2025-12", 4264),
}
ANSWERS = {
    "order_lines_one_bad_cell.csv": {"accept": "quantities"},
    "one_year_mistyped.csv": {"accept": "dates"},
    "months_counted_back.csv": {"last_month": "2024-06"},
}


@pytest.mark.parametrize("name", READINGS)
def test_a_file_reads_rightly_and_its_account_balances(name):
    for option in (answers := ANSWERS.get(name, {})):
        asked(FOLDER / name, option)
    reading = read_demand(FOLDER / name, **answers)
    table, months = reading.table, reading.table.columns.astype(str)
    assert (len(table), months[0], months[-1], table.sum(axis=None)) == READINGS[name]
    assert_balanced(reading)
    assert read_demand(FOLDER / name, **reading.options).table.equals(table)


def test_a_day_book_of_money_is_not_read_as_demand():
    assert "money" in asked(FOLDER / "daybook_money_as_demand.xlsx", "quantity_column").question


def test_months_counted_back_run_from_the_newest():
    table = read_demand(FOLDER / "months_counted_back.csv", last_month="2024-06").table
    assert table.loc["Gasket"].to_list() == [4, 5, 6, 7, 8, 9]


@pytest.mark.parametrize(
    ("name", "items"),
    [
        ("print_stamp_above_header.xlsx", ["B100", "B200"]),
        ("odoo_pivot_products_across.xlsx", ["[A-1] Bolt", "[A-2] Nut", "[A-3] Washer"]),
    ],
)
def test_items_take_nothing_from_the_rows_around_their_header(name, items):
    assert read_demand(FOLDER / name).table.index.to_list() == items
