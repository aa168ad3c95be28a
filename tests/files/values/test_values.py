"""How numbers and months are spelt."""

import datetime

import pandas as pd
import pytest
from babel.dates import format_date

from invmodels import read_demand
from invmodels.files import Ambiguous
from tests.support.forms import as_csv, as_dict, as_xlsx, lines, noted


def quantities(cells, delimiter="\t", **options):
    rows = [("A", f"2024-{month:02}", cell) for month, cell in enumerate(cells, 1)]
    data = as_csv([("Item", "Month", "Qty"), *rows], delimiter)
    return as_dict(read_demand(data, **options))[1]["A"]


@pytest.mark.parametrize(
    ("cells", "expected"),
    [
        (["1,250.5", "2,000"], [1250.5, 2000]),
        (["1.250,5", "2.000"], [1250.5, 2000]),
        (["1 250,5", "2\xa0000", "3\u202f000"], [1250.5, 2000, 3000]),
        (["1'250.5", "12,34,567"], [1250.5, 1234567]),
        (["Rp 176.500,00", "Rp1.000,-"], [176500, 1000]),
        (["Rp 176.500"], [176500]),
        (["$1,250", "-$5", "$ (7)", "$ -"], [1250, -5, -7, 0]),
        (["(70)", "70-", "−70", "+70"], [-70, -70, -70, 70]),
        (["95%", "-", "–"], [0.95, 0, 0]),
        (["5,01E-02", "146,953"], [0.0501, 146.953]),
        (["0.125", "1.250"], [0.125, 1.25]),
        (["1.250.000", "1.250"], [1250000, 1250]),
        (["950", "1.250", "870"], [950, 1250, 870]),
        (["12 pcs", "3pcs", ".5"], [12, 3, 0.5]),
        (["1", "NA", "#N/A", "*", "n/a", "#DIV/0!", "NULL"], [1, *[None] * 6]),
    ],
)
def test_numbers(cells, expected):
    money = "columns" if any("$" in cell or "Rp" in cell for cell in cells) else None
    assert quantities(cells, accept=money) == expected


def test_the_delimiter_speaks_for_a_doubtful_mark():
    assert quantities(["1,250"], ",") == [1250]
    assert quantities(["1.125"], ",") == [1.125]
    assert quantities(["1,125"], ";") == [1.125]


@pytest.mark.parametrize(
    ("cells", "delimiter"),
    [(["1.250", "2.300"], ","), (["1,250"], ";"), (["1.125"], "\t"), (["1.5", "2,5"], ";")],
)
def test_a_doubtful_mark_is_asked_about(cells, delimiter):
    with pytest.raises(Ambiguous, match="--decimal"):
        quantities(cells, delimiter)


def test_a_price_settles_the_mark_but_a_code_or_month_does_not():
    assert read_demand(lines("Item;Month;Qty;Price / A;2024-01;1.250;2,5")).table.iloc[0, 0] == 1250
    with pytest.raises(Ambiguous):
        read_demand(lines("Item;Month;Qty / 10.5;08.2024;1.250"))


def test_a_workbooks_own_numbers_have_no_decimal_mark():
    data = as_xlsx({"S": [["Item", "2024-01", "2024-02"], ["A", 1.125, "1.250,5"]]})
    assert as_dict(read_demand(data))[1] == {"A": [1.125, 1250.5]}


def test_a_cell_that_is_no_number_is_unknown_and_placed():
    reading = read_demand(lines("item,2024-01,2024-02,2024-03 / A,1,1O,3"))
    assert as_dict(reading)[1] == {"A": [1, None, 3]}
    assert noted(reading, "“1O” in row 2, column C")


MONTHS = pd.date_range("2023-09-01", periods=6, freq="MS")
SPELLINGS = (
    "%Y-%m|%Y%m|%m.%Y|%Y.%m|%m/%Y|%Y/%m|%b-%y|%y-%b|%b %Y|%B %Y|%b'%y|%b%Y|%YM%m|%Y %b|%m/%y|%m%Y"
    "|%Y-%m-%d|%Y%m%d|%d/%m/%Y|%m/%d/%Y|%d.%m.%y|%d-%b-%y|%b %d, %Y|%y-%m-%d|%A, %d %B %Y"
    "|%Y-%m-%dT00:00:00+07:00|%m/%d/%Y 12:00:00 AM|%Y年%m月|%d%b%Y:00:00:00"
)


def both_ways(labels):
    values = range(1, len(labels) + 1)
    rows = [("A", label, value) for label, value in zip(labels, values, strict=True)]
    for table in ([("item", "period", "qty"), *rows], [("item", *labels), ("A", *values)]):
        yield as_dict(read_demand(as_csv(table)))


@pytest.mark.parametrize("spelling", SPELLINGS.split("|"))
def test_months(spelling):
    for found in both_ways([month.strftime(spelling) for month in MONTHS]):
        assert found == ("2023-09", {"A": [1, 2, 3, 4, 5, 6]})


@pytest.mark.parametrize("language", ["en", "id", "es", "pt", "fr", "de", "nl"])
@pytest.mark.parametrize("pattern", ["MMMM y", "MMM-yy", "long"])
def test_month_names(language, pattern):
    days = [datetime.date(2024, month, 1) for month in range(1, 13)]
    for found in both_ways([format_date(day, pattern, language).upper() for day in days]):
        assert found == ("2024-01", {"A": list(range(1, 13))})


@pytest.mark.parametrize(
    ("labels", "first"),
    [
        (["Jan-80", "Feb-80"], "1980-01"),
        (["Dec-99", "Jan-00"], "1999-12"),
        (["Agt 2024", "Sept 2024", "Okt 2024", "Nop 2024"], "2024-08"),
        (["2024.09", "2024.1", "2024.11"], "2024-09"),
        (["45292", "45323", "45352"], "2024-01"),
        (["31/01/2024", "29/02/2024"], "2024-01"),
        (["2024-01", "Feb 2024", "2024-03-01"], "2024-01"),
        ([f"2025-{m:02}-{y}" for y in (23, 24) for m in range(1, 13)], "2023-01"),
    ],
)
def test_awkward_months(labels, first):
    for found in both_ways(labels):
        assert found == (first, {"A": list(range(1, len(labels) + 1))})


def test_days_without_a_year_are_not_taken_for_years():
    data = lines("item,date,qty / A,5-Jan,1 / A,12-Jan,2 / A,19-Jan,3 / A,2-Feb,4")
    assert as_dict(read_demand(data, last_month="2024-02")) == ("2024-01", {"A": [6, 4]})


def test_dates_in_both_orders_are_asked_about():
    with pytest.raises(Ambiguous, match="both orders"):
        read_demand(lines("item,date,qty / A,25/01/2024,1 / A,01/26/2024,2 / A,27/01/2024,2"))
