"""The reader checks its own answer: the account, the file's totals, guesses and the shape."""

import pandas as pd
import pytest

from invmodels import Ambiguous, InputError, read_demand
from invmodels.cli import main
from invmodels.core import clock
from invmodels.core.history import PARTIAL_MONTHS
from tests.support.forms import as_csv, as_dict, asked, assert_balanced, lines, noted, proposed

MONTHS = pd.period_range("2023-01", periods=18, freq="M").astype(str).to_list()


def steady(change=lambda item, month, demand: demand, items="ABCDEF", months=MONTHS):
    """Rows of steady sellers. `change` gives another figure, or None for no row."""
    rows = [
        (item, month, change(item, month, 100 + (7 * at + ord(item)) % 11))
        for item in items
        for at, month in enumerate(months)
    ]
    return as_csv([("item", "month", "qty"), *(row for row in rows if row[2] is not None)])


def test_the_account_gives_each_reason_in_one_line(tmp_path, capsys):
    text = (
        "item,month,type,qty / A,2024-01,Sale,600 / A,2024-02,Sale,400 / A,2024-02,Return,10 / "
        "A,2024-01,Receipt,900 / A,soon,Sale,5 / A,2024-03,Sale,70 / Total,,,1985"
    )
    line = (
        "The file has 7 rows, with a quantity of 3,950: read 3 rows (990); left out 1 row (1,985) "
        "as totals, 1 row (900) of type “Receipt”, 1 row (5) for want of a readable date, 1 row "
        "(70) as later than 2024-02. The rows add up to its own total of 1,985."
    )
    assert str(read_demand(lines(text), last_month="2024-02").account) == line
    (tmp_path / "sales.csv").write_bytes(lines(text))
    assert main(["read", str(tmp_path / "sales.csv"), "--last-month", "2024-02"]) == 0
    assert line in capsys.readouterr().err


@pytest.mark.parametrize(
    "text",
    [
        "item,month,qty / A,2024-01,5 / A,2024-02,7 / Total,,20",
        "item,2024-01,2024-02 / A,5,3 / B,2,2 / Jumlah,9,11",
        "item,2024-01,2024-02,Total / A,5,3,12 / B,2,2,8",
    ],
)
def test_a_total_that_disagrees_is_asked_about(text):
    doubt = asked(lines(text), "accept")
    assert "add up to 12" in doubt.question
    assert "is 20" in doubt.question
    reading = read_demand(lines(text), accept=doubt.choices[0])
    assert reading.table.sum(axis=None) == 12
    assert noted(reading, "own total", "is 20")


@pytest.mark.parametrize(
    "text",
    [
        "item,2024-01,2024-02 / A,5,3 / B,2,2 / Average,3.5,2.5",
        "item,2024-01,2024-02 / A,5,3 / B,2,2 / Total,7,",
        "sku,variant,2024-01 / A,,12 / A,Red,5 / A,Blue,7 / Total,,24",
        "item,2024-01,2024-02 / A,5,3 / B,NA,4 / Total,9,7",
        "item,2023-12,2024-01,Total / A,5,3,3 / B,2,2,2",
        "item,2024-01,2024-02,Price,Total / A,5,3,10,80 / B,2,2,10,40",
    ],
)
def test_a_total_of_something_else_raises_no_question(text):
    assert read_demand(lines(text)).table.sum(axis=None) == 12


def test_the_total_settles_the_decimal_mark():
    rows = "Item;Month;Qty / A;2024-01;1.204 / A;2024-02;8"
    asked(lines(rows), "decimal")
    assert read_demand(lines(f"{rows} / Total;;1.212")).table.iloc[0, 0] == 1204
    assert read_demand(lines(f"{rows} / Total;;9.204")).table.iloc[0, 0] == 1.204


@pytest.mark.parametrize("gap", [",2024-02-16,40", "A,,40"])
def test_much_demand_with_an_empty_label_is_asked_about(gap):
    rows = "A,2024-01-15,1 / B,2024-02-15,2 / B,2024-01-15,3 / A,2024-01-15,4 / A,2024-02-15,5"
    data = lines(f"item,date,qty / {rows} / {gap}")
    assert "73% of the quantity" in asked(data, "empty_labels").question
    assert as_dict(read_demand(data, empty_labels="above"))[1]["A"] == [5, 45]
    skipped = read_demand(data, empty_labels="skip")
    assert as_dict(skipped)[1]["A"] == [5, 5]
    assert_balanced(skipped)


def test_several_faults_are_one_question():
    text = "item,date,qty / A,2024-01-05,5 / A,2024-01-09,? / A,2024-01-32,9 / A,2024-01-11,7"
    assert asked(lines(text), "accept").choices == ["dates,quantities"]
    assert "readable" not in asked(lines(text), "accept", accept="dates").question
    assert as_dict(read_demand(lines(text), accept="dates,quantities"))[1] == {"A": [12]}
    with pytest.raises(InputError, match="`accept`"):
        read_demand(lines(text), accept="everything")


def test_one_unreadable_order_line_among_many_costs_only_itself():
    days = pd.date_range("2024-01-01", "2024-02-29").astype(str)
    rows = [("A", day, "ERROR" if day == "2024-01-09" else 2) for day in days]
    reading = read_demand(as_csv([("item", "date", "qty"), *rows]))
    assert as_dict(reading)[1] == {"A": [60, 58]}
    assert_balanced(reading)


def test_months_voided_by_an_unknown_week_are_asked_about():
    weeks = pd.date_range("2024-01-01", periods=9, freq="7D").astype(str)
    data = as_csv([("item", *weeks), ("A", *[5] * 6, "NA", 5, 5)])
    assert "38% of the quantity" in asked(data, "accept").question
    reading = read_demand(data, accept="quantities")
    assert as_dict(reading)[1] == {"A": [25, None]}
    assert_balanced(reading)


@pytest.mark.parametrize(
    ("header", "figures"),
    [
        ("Invoice,Amount", ["F1,410.75", "F2,83.52", "F3,274.25"]),
        ("No Faktur,Jumlah", ["F1,150000", "F2,72500", "F3,1200000"]),
        ("Dept,Sales", ["1,24924.51", "1,46039.49", "1,41595.55"]),
        ("Unit price,Sales", ["10,30", "20,20", "30,90", "10,50"]),
        ("Ref,Total", ["a,Rp 150", "b,Rp 725", "c,Rp 120"]),
    ],
)
def test_quantities_that_look_like_money_are_asked_about(header, figures):
    rows = [f"2024-0{month},A,{figure}" for month, figure in enumerate(figures, 1)]
    data = lines(" / ".join([f"Month,Item,{header}", *rows]))
    with pytest.raises(Ambiguous) as raised:
        read_demand(data)
    column = header.split(",")[1]
    assert column in str(raised.value)
    reading = read_demand(data, quantity_column=column, accept="columns")
    assert reading.table.shape == (1, len(rows))


@pytest.mark.parametrize(
    ("title", "figures", "total"),
    [
        ("Report", "$5.50,$7.25,$1", 13.75),
        ("Revenue by product", "5,7,1", 13),
        ("Laporan", "1500000,2750000,500000", 4_750_000),
    ],
)
def test_money_under_each_month_is_asked_about(title, figures, total):
    data = lines(f"{title} / Item,2024-01,2024-02,2024-03 / A,{figures}")
    assert "money" in asked(data, "accept").question
    assert read_demand(data, quantity_column="[all columns]").table.sum(axis=None) == total


@pytest.mark.parametrize(
    ("text", "column"),
    [
        ("Month,Particulars,Qty / 2024-01,Alder Ltd,5 / 2024-01,Birch Traders,7", "Particulars"),
        ("Bulan,Nama,Qty / 2024-01,PT Maju,5 / 2024-01,Toko Jaya,7", "Nama"),
        (
            "Date,Particulars,Vch Type,Vch No,Qty / 2024-01,Ann,Sales,1,5 / 2024-01,Bo,Sales,2,7",
            "Particulars",
        ),
        ("Customer,2024-01,2024-02 / Alder,5,1 / Birch,7,2", "Customer"),
    ],
)
def test_items_that_look_like_customers_are_asked_about(text, column):
    proposed(lines(text), column)
    assert len(read_demand(lines(text), item_column=column).table) == 2


@pytest.mark.parametrize("factor", [0, 0.2, 6])
def test_a_last_month_far_from_the_rest_is_asked_about(factor):
    tail = MONTHS[-1:] if factor else MONTHS[-2:]
    data = steady(lambda item, month, demand: demand * factor if month in tail else demand)
    earlier, last = asked(data, "last_month").choices
    assert (earlier, last) == (MONTHS[-1 - len(tail)], MONTHS[-1])
    for month in (earlier, last):
        assert str(read_demand(data, last_month=month).table.columns[-1]) == month


@pytest.mark.parametrize(
    "change",
    [
        lambda item, month, demand: demand * 50 if (item, month) == ("A", MONTHS[-1]) else demand,
        lambda item, month, demand: demand // 5 if month.endswith("06") else demand,
        lambda item, month, demand: None if month[-2:] in ("02", "03") else demand,
    ],
    ids=["one item's spike", "a low season", "a closed season"],
)
def test_a_season_or_one_odd_item_raises_no_question(change):
    assert read_demand(steady(change)).table.shape == (6, 18)


def test_a_run_of_empty_months_is_asked_about():
    data = steady(lambda item, month, demand: None if "2023-07" <= month <= "2023-09" else demand)
    assert "2023-07 to 2023-09" in asked(data, "empty_months").question
    assert (read_demand(data, empty_months="zero").table["2023-08"] == 0).all()
    assert read_demand(data, empty_months="unknown").table.isna().sum(axis=None) == 18


@pytest.mark.parametrize("across", [True, False])
def test_a_january_with_last_years_number_is_asked_about(across):
    rows = [
        ("item" if across else "month", "Qty"),
        *((m.replace("2024-01", "2023-01"), n) for n, m in enumerate(MONTHS, 50)),
    ]
    data = as_csv(zip(*rows, strict=True) if across else rows)
    assert "read as 2024-01" in asked(data, "accept").question
    assert as_dict(read_demand(data, accept="dates")) == ("2023-01", {"Qty": list(range(50, 68))})


@pytest.mark.parametrize(("items", "wrong"), [("ABCDEF", "2022-05"), ("A", "2025-05")])
def test_a_lone_mistyped_year_is_set_aside(items, wrong):
    data = steady(items=items).replace(b"A,2024-05", f"A,{wrong}".encode())
    reading = read_demand(data, accept="dates")
    assert reading.table.columns.astype(str).to_list() == MONTHS
    assert noted(reading, "Set aside", wrong)
    assert wrong in read_demand(data, empty_months="zero").table.columns


def test_the_calendars_current_month_is_partly_covered():
    months = pd.period_range(end=clock.today(), periods=14, freq="M").astype(str).to_list()
    data = steady(lambda item, month, demand: 9 if month == months[-1] else demand, months=months)
    assert read_demand(data).table.attrs[PARTIAL_MONTHS] == months[-1:]
    assert not read_demand(data, last_month=months[-1]).table.attrs
