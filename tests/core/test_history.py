"""Histories of months and of weeks, and the column labels that stand for each."""

import pandas as pd
import pytest

from invmodels import InputError, continuous, periodic
from invmodels.core.history import PARTIAL_MONTHS, usable_history

COSTS = {"order_cost": 50, "annual_holding_cost": 2, "lead_time_days": 7, "shortage_cost": 9}


def history(columns):
    return pd.DataFrame([[8, 10, 12]], index=["A"], columns=columns)


def test_a_weekly_history_gives_a_years_demand_and_sd():
    weekly = history(pd.period_range("2024-01-01", periods=3, freq="W"))
    stated = pd.DataFrame({"item": ["A"], "weekly_demand": 10, "weekly_demand_sd": 2})
    found = continuous.optimize(history=weekly, demand_basis="history", **COSTS).table
    expected = continuous.optimize(stated, **COSTS).table
    for name in ("order_quantity", "reorder_point"):
        assert found[name][0] == pytest.approx(expected[name][0])


def test_a_partly_covered_week_is_unknown():
    weekly = history(pd.period_range("2024-01-01", periods=3, freq="W"))
    weekly.attrs[PARTIAL_MONTHS] = ["2024-01-15/2024-01-21"]
    assert usable_history(weekly).moments()[0] == [9]


@pytest.mark.parametrize(
    ("columns", "first"),
    [
        (["2024-07", "2024-08", "2024-09"], "July 2024"),
        (["Jul-24", "Aug-24", "Sept-24"], "July 2024"),
        (["Jul 2024", "Aug 2024", "Sep 2024"], "July 2024"),
        (["202407", "202408", "202409"], "July 2024"),
        (["2024-07-31", "2024-08-31", "2024-09-30"], "July 2024"),
        (pd.date_range("2024-07-01", periods=3, freq="MS"), "July 2024"),
        (pd.date_range("2024-07-01", periods=3, freq="7D"), "the week of 1 July 2024"),
        (pd.date_range("2024-07-07", periods=3, freq="W"), "the week of 1 July 2024"),
        (["2024-W27", "2024-W28", "2024-W29"], "the week of 1 July 2024"),
        (pd.period_range("2024-07-01", periods=3, freq="W").astype(str), "the week of 1 July 2024"),
    ],
)
def test_labels_of_months_and_weeks(columns, first):
    past = usable_history(history(columns))
    assert past.period.label(past.periods[0]) == first
    assert past.values.tolist() == [[8, 10, 12]]


@pytest.mark.parametrize(
    ("columns", "cause"),
    [
        (["2022", "2023", "2024"], "years"),
        ([2022, 2023, 2024], "plain numbers"),
        (["2024Q1", "2024Q2", "2024Q3"], "quarters"),
        (pd.period_range("2022", periods=3, freq="Y"), "years"),
        (pd.date_range("2022", periods=3, freq="YE"), "years"),
        (pd.date_range("2022", periods=3, freq="QS"), "quarters"),
        (pd.date_range("2022", periods=3), "days"),
        (["Jul-01", "Jul-02", "Jul-03"], "its periods are"),
        (["Jan", "Feb", "Mar"], "it has Jan"),
        (["2024-01", "2024-02", "2024"], "it has 2024-01"),
        (pd.period_range("2024", periods=3, freq="W-FRI"), "Monday to Sunday"),
    ],
)
def test_other_periods_are_refused(columns, cause):
    with pytest.raises(InputError, match=cause):
        usable_history(history(columns))


class PolarsFrame:
    def to_pandas(self): ...


LONG = pd.DataFrame({"item": "A", "month": ["2024-01", "2024-02"], "demand": [3, 4]})


@pytest.mark.parametrize(
    ("table", "fix"),
    [
        (LONG, "long table.*read_demand"),
        (LONG.set_index(["item", "month"]), "MultiIndex.*unstack"),
        (LONG.pivot(index="item", columns="month"), "droplevel"),
        (LONG["demand"], "unstack"),
        (history(pd.period_range("2024-01", periods=3, freq="M")).T, "a row for each item"),
        (PolarsFrame(), "to_pandas"),
    ],
)
def test_another_shape_is_told_what_to_do(table, fix):
    with pytest.raises(InputError, match=fix):
        usable_history(table)


def test_a_review_period_may_be_given_in_months():
    past = history(["2024-01", "2024-02", "2024-03"])
    by_keyword = periodic.optimize(history=past, review_months=2, **COSTS).table
    items = pd.DataFrame({"item": ["A"], "review_months": 2})
    by_column = periodic.optimize(items, history=past, **COSTS).table
    assert by_keyword["review_days"][0] == by_column["review_days"][0] == pytest.approx(365 / 6)
