import numpy as np
import pandas as pd
import pytest

from invmodels import InputError
from invmodels.forecasting.adjustments import adjust

NONE = np.nan
ITEMS = pd.DataFrame({"item": ["007", "b"]})
MONTHS = pd.period_range("2027-01", periods=3, freq="M")
WEEKS = pd.period_range("2027-03-22", periods=3, freq="W-SUN")


def adjusted(*rows, periods=MONTHS):
    table = pd.DataFrame(rows, columns=["item", "month", "forecast", "factor"])
    return adjust(np.array([[70.0] * 3, [0.0] * 3]), ITEMS, periods, table)


def test_a_named_month_has_the_last_word_over_all_months():
    rows = [("007", "2027-02", 5, NONE), ("007", "2027-03-09", NONE, 3), ("007", None, NONE, 2)]
    found = adjusted(*rows, ("b", "", 8, NONE))
    assert found.mean.tolist() == [[140, 5, 420], [8, 8, 8]]
    assert found.unused == []


def test_a_month_is_spread_over_its_weeks_by_the_day():
    # The second week has three days of March and four of April.
    rows = [("007", "2027-03", NONE, 2), ("007", "2027-04", 30, NONE), ("b", WEEKS[2], 9, NONE)]
    assert adjusted(*rows, periods=WEEKS).mean.tolist() == [[140, 64, 7], [0, 0, 9]]


@pytest.mark.parametrize(
    ("row", "words"),
    [
        (("c", "2027-02", 5, NONE), "not among those forecast"),
        (("007", "2027-01", NONE, 9), "a later row"),
        (("b", "2027-02", NONE, 2), "cannot raise a forecast of 0"),
    ],
)
def test_one_that_changes_nothing_says_why(row, words):
    found = adjusted(row, ("007", "2027-01", NONE, 2))
    assert found.mean.tolist() == [[140, 70, 70], [0, 0, 0]]
    assert [words in note for note in found.unused] == [True]


@pytest.mark.parametrize(
    ("row", "words"),
    [
        (("b", "March", 5, NONE), "`month` is “March”"),
        (("b", "2027", 5, NONE), "`month` is “2027”"),
        (("b", "", 5, 2), "either"),
        (("b", "", NONE, NONE), "either"),
        (("b", "", -5, NONE), "for b, `forecast` is -5"),
    ],
)
def test_one_that_cannot_be_read_is_refused(row, words):
    with pytest.raises(InputError, match=words):
        adjusted(row)
