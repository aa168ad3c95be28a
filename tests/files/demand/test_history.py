"""What is summed, what is zero and what is unknown."""

import pandas as pd
import pytest

from invmodels import InputError, read_demand
from invmodels.core.history import PARTIAL_MONTHS, usable_history
from tests.support.forms import as_csv, as_dict, lines, noted, proposed


def test_a_long_file_is_unknown_before_an_item_appears_and_zero_after():
    text = "item,month,qty / A,2024-01,1 / A,2024-04,2 / B,2024-02,3 / B,2024-03,NA"
    assert as_dict(read_demand(lines(text)))[1] == {"A": [1, 0, 0, 2], "B": [None, 3, None, 0]}


@pytest.mark.parametrize(
    ("other", "blanks", "expected"),
    [
        ("2", None, 0),
        ("0", None, None),
        ("-", None, None),
        ("0", "zero", 0),
        ("2", "unknown", None),
    ],
)
def test_an_empty_cell(other, blanks, expected):
    data = lines(f"item,2024-01,2024-02,2024-03 / A,1,,3 / B,,1,{other}")
    reading = read_demand(data, blanks=blanks)
    assert as_dict(reading)[1]["A"] == [1, expected, 3]
    assert as_dict(reading)[1]["B"][0] is None
    assert noted(reading, "Empty cells", "A in 2024-02")


def test_an_item_listed_with_no_sales_is_kept():
    text = "item,2024-01,2024-02 / A,, / B,1,2 / C,, /  / Jane Doe"
    assert as_dict(read_demand(lines(text)))[1] == {"A": [0, 0], "B": [1, 2], "C": [0, 0]}


def test_returns_net_off_and_a_negative_month_counts_as_zero():
    reading = read_demand(lines("item,month,qty / A,2024-01,9 / A,2024-01,-2 / A,2024-02,(3)"))
    assert as_dict(reading)[1] == {"A": [7, -3]}
    assert noted(reading, "Negative", "A in 2024-02")
    assert noted(reading, "summed", "A in 2024-01")
    assert usable_history(reading.table).values.tolist() == [[7, 0]]


def test_a_lone_repeated_line_is_counted_and_a_cancelled_one_is_not():
    text = "item,date,status,qty / A,2024-01-05,Open,2 / A,2024-01-05,Open,2 / A,2024-01-09,Void,1"
    reading = proposed(lines(text))
    assert as_dict(reading)[1] == {"A": [4]}
    assert read_demand(lines(text), mapping=reading.mapping.lasting()).table.equals(reading.table)
    assert "1 row (1) as cancelled or drafts" in str(reading.account)


def test_rows_marked_as_returns_are_subtracted():
    text = "item,month,type,qty / A,2024-01,Sale,9 / A,2024-01,Return,2"
    assert as_dict(read_demand(lines(text)))[1] == {"A": [7]}


@pytest.mark.parametrize(
    ("start", "end", "step", "partial"),
    [
        ("2024-01-15", "2024-04-10", "D", ["2024-01", "2024-04"]),
        ("2024-02-01", "2024-04-30", "D", []),
        ("2024-02-01", "2024-04-29", "D", ["2024-04"]),
        ("2024-06-03", "2024-08-30", "B", []),
        ("2024-06-03", "2024-08-28", "B", ["2024-08"]),
        ("2024-02-05", "2024-04-29", "7D", []),
        ("2024-02-12", "2024-04-15", "7D", ["2024-02", "2024-04"]),
        ("2024-01-01", "2024-06-01", "MS", []),
    ],
)
def test_a_partly_covered_month_is_kept_but_left_out_of_statistics(start, end, step, partial):
    days = pd.date_range(start, end, freq=step)
    data = as_csv([("item", "date", "qty"), *(("A", day.date(), 1) for day in days)])
    table = read_demand(data).table
    assert table.sum(axis=None) == len(days)
    assert table.attrs.get(PARTIAL_MONTHS, []) == partial
    assert pd.isna(usable_history(table).values).sum() == len(partial)
    assert not read_demand(data, partial_months="count").table.attrs


def test_last_month_cuts_or_extends_the_history():
    data = lines("item,month,qty / A,2024-01,1 / A,2024-02,2 / B,2024-02,3")
    assert as_dict(read_demand(data, last_month="2024-01"))[1] == {"A": [1]}
    assert as_dict(read_demand(data, last_month="2024-03"))[1]["A"] == [1, 2, 0]


@pytest.mark.parametrize("stray", ["1900-01-01", "0024-02-01", "2204-02-01", "9999-12-31"])
def test_a_stray_date_is_set_aside(stray):
    text = f"item,date,qty / A,2024-01-01,100 / A,{stray},7 / A,2024-02-01,200"
    reading = read_demand(lines(text))
    assert as_dict(reading) == ("2024-01", {"A": [100, 200]})
    assert noted(reading, "Set aside", stray[:7])


def test_centuries_of_months_are_refused():
    with pytest.raises(InputError, match="100 recent years"):
        read_demand(as_csv([("month", "qty"), *((f"{y}-01", 1) for y in range(1800, 2024))]))


def test_a_missing_code_is_not_taken_from_the_row_above():
    text = "item,date,qty / A,2024-01-05,500 / ,2024-01-06,7 / B,2024-01-07,1 / C,2024-01-08,1"
    reading = read_demand(lines(text))
    assert as_dict(reading)[1]["A"] == [500]
    assert noted(reading, "for want of an item", "row 3")


def test_a_row_without_a_code_is_known_by_its_name():
    text = "sku,name,2024-01 / A,x,5 / ,y,7 / B,z,1 / ,z,3"
    assert as_dict(read_demand(lines(text)))[1] == {"A": [5], "y": [7], "B": [4]}


def test_every_row_left_out_is_noted():
    text = "item,month,qty / A,2024-01,99 / A,2024-02,99 / A,2024-13,2 / ,2024-02,3 / Total,,203"
    reading = read_demand(lines(text))
    assert as_dict(reading)[1] == {"A": [99, 99]}
    for why, row in (("readable date", "row 4"), ("an item", "row 5")):
        assert noted(reading, why, row)
    assert noted(reading, "1 row (203) as totals")
