"""Histories by the week, files of one month, counted periods, and days out of stock."""

import pandas as pd
import pytest

from invmodels import InputError, read_demand
from invmodels.cli import main
from invmodels.core.history import PARTIAL_MONTHS, usable_history
from tests.support.forms import (
    as_csv,
    as_dict,
    as_xlsx,
    asked,
    assert_balanced,
    grid,
    lines,
    noted,
    proposed,
)

WEEKS = ("2024-01-01/2024-01-07", {"A": [5, 0, 7]})


def daily(start, end, step="D"):
    days = pd.date_range(start, end, freq=step).astype(str)
    return as_csv([("item", "date", "qty"), *(("A", day, 1) for day in days)])


@pytest.mark.parametrize(
    "text",
    [
        "item,date,qty / A,2024-01-01,2 / A,2024-01-07,3 / A,2024-01-15,7",
        "item,2024-01-01,2024-01-08,2024-01-15 / A,5,0,7",
        "item,week ending,qty / A,2024-01-07,5 / A,2024-01-14,0 / A,2024-01-21,7",
        "item,year,week,qty / A,2024,1,5 / A,2024,3,7",
        "item,2024-W01,2024-W02,2024-W03 / A,5,0,7",
        "Sales 2024 / item,Week 1,Week 2,Week 3 / A,5,0,7",
        "item,Demand history 2024,, / ,Week 1,Week 2,Week 3 / A,5,0,7",
        ",2024,, / barang,Minggu ke-1,Minggu ke-2,Minggu ke-3 / A,5,0,7",
    ],
)
def test_weeks_run_from_monday_to_sunday(text):
    assert read_demand(lines(text)).has_weeks
    reading = read_demand(lines(text), period="week")
    assert as_dict(reading) == WEEKS
    assert reading.table.columns.freqstr == "W-SUN"
    assert_balanced(reading)


@pytest.mark.parametrize(
    "text",
    [
        "item,2024-01,2024-02 / A,5,7",
        "item,date,qty / A,2024-01-01,5 / A,2024-02-01,7 / A,2024-03-01,7",
        "item,2024-01-01,2024-01-16,2024-02-01,2024-02-16 / A,1,2,3,4",
        "Penjualan Maret 2024 / Barang,Minggu 1,Minggu 2,Minggu 3,Minggu 4 / A,1,2,3,4",
    ],
)
def test_a_file_without_weeks_is_refused_by_week(text):
    assert not read_demand(lines(text)).has_weeks
    with pytest.raises(InputError, match="cannot be read by week"):
        read_demand(lines(text), period="week")


@pytest.mark.parametrize(
    ("start", "end", "step", "partial"),
    [
        ("2024-01-03", "2024-02-06", "D", ["2024-01-01", "2024-02-05"]),
        ("2024-01-08", "2024-02-04", "D", []),
        ("2024-01-08", "2024-02-02", "B", []),
        ("2024-01-08", "2024-02-01", "B", ["2024-01-29"]),
        ("2024-01-03", "2024-02-07", "7D", []),
    ],
)
def test_a_partly_covered_week_is_left_out_of_statistics(start, end, step, partial):
    table = read_demand(daily(start, end, step), period="week").table
    assert [week[:10] for week in table.attrs.get(PARTIAL_MONTHS, [])] == partial
    assert pd.isna(usable_history(table).values).sum() == len(partial)


def test_the_last_month_cuts_a_week_short():
    table = read_demand(
        daily("2024-01-08", "2024-02-11"), period="week", last_month="2024-01"
    ).table
    assert table.loc["A"].to_list() == [7, 7, 7, 3]
    assert table.attrs[PARTIAL_MONTHS] == ["2024-01-29/2024-02-04"]


def test_weeks_and_stockouts_printed_by_the_command_line_read_back(tmp_path):
    source, out = tmp_path / "in.csv", tmp_path / "out.csv"
    source.write_bytes(
        lines("item,date,qty,in stock / A,2024-01-01,5,1 / A,2024-01-09,0,0 / A,2024-01-15,7,1")
    )
    assert main(["read", str(source), "--period", "week", "--out", str(out)]) == 0
    reading = read_demand(out, period="week")
    assert as_dict(reading) == WEEKS
    assert reading.days_out_of_stock.loc["A"].to_list() == [0, 1, 0]


def test_numbered_weeks_with_no_year_end_in_the_last_month():
    data = lines("item,W1,W2,W3,W4,W5,W6 / A,1,2,3,4,5,6")
    asked(data, "last_month")
    # February 2024 has five Thursdays.
    assert as_dict(read_demand(data, last_month="2024-02")) == ("2024-01", {"A": [1, 20]})


@pytest.mark.parametrize(
    "header",
    [
        "M,M-1,M-2",
        "t-1,t-2,t-3",
        "Current,-1,-2",
        "Month 0,Month -1,Month -2",
        "Sales M-1,Sales M-2,Sales M-3",
        "This month,Last month,2 months ago",
        "Bulan ini,Bulan lalu,2 bulan lalu",
        "Terakhir,Terakhir -1,Terakhir -2",
    ],
)
def test_months_counted_back(header):
    for text in (f"Item,{header} / A,9,7,5", f"Item,{','.join(header.split(',')[::-1])} / A,5,7,9"):
        asked(lines(f"Sales 2020 / {text}"), "last_month")
        assert as_dict(read_demand(lines(text), last_month="2024-01")) == (
            "2023-11",
            {"A": [5, 7, 9]},
        )


@pytest.mark.parametrize(
    ("text", "options"),
    [
        ("item,2025-02 / A,5 / B,7", {}),
        ("item,Feb-25 / A,5 / B,7", {}),
        ("item,month,qty / A,2025-02,5 / B,2025-02,7", {}),
        ("item,date,qty / A,2025-02-03,5 / B,2025-02-27,7", {}),
        ("Penjualan Februari 2025 / Barang,Terjual / A,5 / B,7", {}),
        ("item,qty / A,5 / B,7", {"last_month": "2025-02"}),
    ],
)
def test_a_file_of_one_month(text, options):
    reading = read_demand(lines(text), **options)
    assert as_dict(reading) == ("2025-02", {"A": [5], "B": [7]})
    assert "partial_months" not in reading.table.attrs


def test_a_summary_of_one_month_is_no_rival_to_a_history():
    summary = grid("Sales February 2025 / item,qty / A,7")
    book = as_xlsx({"First": summary, "Second": grid("item,2025-01,2025-02 / A,5,7")})
    assert as_dict(read_demand(book)) == ("2025-01", {"A": [5, 7]})


def test_a_title_of_several_months_dates_nothing():
    with pytest.raises(InputError, match="No months"):
        read_demand(lines("Sales January - March 2025 / item,qty / A,5 / B,7"))


@pytest.mark.parametrize(
    "text",
    [
        "item,month,qty,days_out_of_stock / A,2024-01,5,0 / A,2024-02,7,9",
        "Barang,Bulan,Hari Stok Kosong,Terjual / A,2024-01,,5 / A,2024-02,9,7",
        "Item,Month,Sales,Days in stock / A,2024-01,5,31 / A,2024-02,7,20",
        "Month,A,Stockout days / 2024-01,5,0 / 2024-02,7,9",
        "Item,Jan-24,,Feb-24, / ,Qty,OOS days,Qty,OOS days / A,5,0,7,9",
        "Item,Store,Month,Qty,Days OOS / A,N,2024-01,5,0 / A,N,2024-02,3,6 / A,S,2024-02,4,12",
        "Item,Week,Qty,OOS days / A,2024-01-29,5,0 / A,2024-02-05,7,2 / A,2024-02-12,0,7",
    ],
)
def test_days_out_of_stock_are_shaped_like_the_history(text):
    read = proposed if text.startswith("Month,A") else read_demand
    reading = read(lines(text))
    assert as_dict(reading) == ("2024-01", {"A": [5, 7]})
    expected = pd.DataFrame([[0.0, 9.0]], reading.table.index, reading.table.columns)
    pd.testing.assert_frame_equal(reading.days_out_of_stock, expected)
    assert read(lines(text), stockout_column="").days_out_of_stock is None


@pytest.mark.parametrize(
    ("header", "yes", "no"), [("In stock", "yes", "no"), ("is_stockout", "False", "True")]
)
@pytest.mark.parametrize(("step", "days"), [("D", 2), ("7D", 14)])
def test_a_flag_stands_for_its_day_or_week(header, yes, no, step, days):
    dates = pd.date_range("2024-01-01", periods=4, freq=step).astype(str)
    rows = zip("AAAA", dates, (5, 0, 0, 3), (yes, no, no, yes), strict=True)
    reading = read_demand(as_csv([("item", "date", "qty", header), *rows]))
    assert reading.days_out_of_stock.to_numpy().tolist() == [[days]]


@pytest.mark.parametrize(("header", "cells"), [("Stockout", (0, 1)), ("Days in stock", (90, 120))])
def test_a_column_that_does_not_give_the_days_is_not_used(header, cells):
    data = lines("item,month,qty,{} / A,2024-01,5,{} / A,2024-02,7,{}".format(header, *cells))
    assert read_demand(data).days_out_of_stock is None
    assert noted(read_demand(data), header, "not used")
    with pytest.raises(InputError, match="`stockout_column`"):
        read_demand(data, stockout_column=header)
