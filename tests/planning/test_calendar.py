"""The plan starts on the day of its stock and orders, and its projection runs on from there."""

from datetime import date

import pandas as pd
import pytest

from invmodels import Ambiguous, InputError, plan, read_demand
from invmodels.core import clock
from invmodels.planning.report.year_ahead import stock_by_day
from tests.support.catalogues import fault, items_of, steady
from tests.support.findings import codes


def monthly(*demand, end="2026-11"):
    return pd.DataFrame([demand], ["a"], pd.period_range(end=end, periods=len(demand), freq="M"))


def flat(end="2026-11", rate=310):
    return monthly(*[rate] * 24, end=end)


def on(monkeypatch, day):
    monkeypatch.setattr(clock, "today", lambda: date.fromisoformat(day))


def test_an_order_on_24_december_covers_januarys_peak():
    peak = pd.DataFrame({"item": ["a"], "month": "2027-01", "forecast": 3000})
    terms = {"lead_time_days": 21, "review_days": 7, "on_hand": 1000, "adjustments": peak}
    early, late = (plan(flat(rate=1000), as_of=f"2026-12-{n}", **terms) for n in ("01", "24"))
    assert early.table["order_now"][0] == 0
    # 8 of December's 31 days and 20 of January's, less the 1,000 in stock.
    assert late.table["order_now"][0] == pytest.approx(258 + 1935 - 1000, abs=30)


def test_a_month_that_has_passed_since_the_history_is_no_longer_covered():
    made = plan(*fault("season"), as_of="2027-01-01")
    assert made.table["span_demand"][0] == pytest.approx(100 + 500, rel=0.03)
    assert made.table["order_now"][0] == pytest.approx(520, rel=0.03)


def test_a_later_start_has_no_less_error():
    first, later = (
        plan(steady("a"), lead_time_days=30, as_of=day).table["span_demand_sd"][0]
        for day in ("2026-12-01", "2027-02-01")
    )
    assert 0.97 * first < later < 1.5 * first


@pytest.mark.parametrize(
    ("today", "start"),
    [
        ("2026-11-20", "2026-11-20"),
        ("2026-12-24", "2026-12-24"),
        ("2027-02-28", "2027-02-28"),
        ("2027-03-01", "2026-12-01"),
        ("2025-01-01", "2026-12-01"),
    ],
)
def test_the_day_is_today_if_the_history_is_recent(monkeypatch, today, start):
    on(monkeypatch, today)
    made = plan(flat(), lead_time_days=10, on_hand=0)
    assert made.as_of == date.fromisoformat(start)
    assert made.table["order_due"][0] == f"{pd.Timestamp(start) + pd.Timedelta(days=10):%Y-%m-%d}"
    assert made.table["span_demand"][0] == pytest.approx(310 * (1 + 10 / 30.417), rel=0.01)


def test_a_month_that_is_still_running_is_planned_and_not_skipped(monkeypatch):
    on(monkeypatch, "2026-12-10")
    days = pd.date_range("2025-01-01", "2026-12-09")
    lines = pd.DataFrame({"item": "a", "date": days, "quantity": 10}).to_csv(index=False)
    history = read_demand(lines.encode()).table
    peak = pd.DataFrame({"item": ["a"], "month": "2026-12", "forecast": 3100})
    first = plan(history, lead_time_days=0, on_hand=0, adjustments=peak).projection.iloc[0]
    assert (str(first["period"]), first["demand"]) == ("2026-12", pytest.approx(22 * 100))
    on(monkeypatch, "2028-01-01")
    assert plan(history, lead_time_days=0).as_of == date(2026, 12, 10)


@pytest.mark.parametrize(
    "dated",
    [
        {"open_orders": pd.DataFrame({"item": ["a"], "quantity": 170, "due_date": "2026-12-20"})},
        {"on_order": 170, "due_date": "2026-10-01"},
        {"adjustments": pd.DataFrame({"item": ["a"], "month": "2027-01", "factor": 2})},
    ],
    ids=["open order", "due date", "adjustment"],
)
def test_a_script_is_asked_if_its_dates_are_of_today_and_its_history_is_old(dated):
    terms = {"lead_time_days": 30, "on_hand": 50, **dated}
    with pytest.raises(Ambiguous, match="--as-of") as asked:
        plan(flat("2025-11"), **terms)
    assert asked.value.choices == ["2026-12-01", "2025-12-01"]
    assert "old_history" in codes(plan(flat("2025-11"), as_of="2026-12-01", **terms))


def test_a_late_order_of_the_historys_own_time_is_no_question():
    late = pd.DataFrame({"item": ["a"], "quantity": 170, "due_date": "2026-04-01"})
    made = plan(flat("2025-11"), lead_time_days=30, on_hand=50, open_orders=late)
    assert made.as_of == date(2025, 12, 1)
    assert "order_too_late" in codes(made)


@pytest.mark.parametrize("day", ["2020-01-01", "2040-01-01"])
def test_a_day_far_from_the_history_is_refused(day):
    with pytest.raises(InputError, match="history runs from 2024-12 to 2026-11"):
        plan(flat(), lead_time_days=30, as_of=day)


@pytest.mark.parametrize(("rule", "lost"), [("backorder", 0), ("lost_sales", 50)])
def test_the_projection_by_hand(rule, lost):
    # 10 a day from 12 December. The 100 in stock last to the 22nd, and 40 come on the 27th.
    coming = pd.DataFrame({"item": ["a"], "quantity": 40, "due_date": "2026-12-27"})
    terms = {"lead_time_days": 19, "unit_cost": 2, "on_hand": 100, "fixed_order_up_to": 600}
    made = plan(flat(), as_of="2026-12-12", open_orders=coming, shortage_rule=rule, **terms)
    row, first = made.table.iloc[0], made.projection.iloc[0]
    assert row[["order_now", "order_due", "run_out_date"]].to_list() == [
        460,
        "2026-12-31",
        "2026-12-22",
    ]
    assert row["days_of_stock"] == pytest.approx(10)
    closing = 100 + 500 - 200 + lost
    assert first[2:].to_list() == pytest.approx([200, lost, 500, 460, closing, 2 * closing, 1000])
    assert len(made.projection) == 12
    assert made.purchases.iloc[0].to_list() == [pd.Period("2026-12"), 460, 920]
    days = stock_by_day(made.stages, 0)
    assert days.loc["2026-12-31", ["stock", "order_now"]].to_list() == pytest.approx(
        [closing + 10, 460]
    )


def test_a_monthly_review_orders_once_in_every_calendar_month():
    made = plan(flat(), lead_time_days=0, on_hand=0, as_of="2026-12-01")
    assert made.projection["planned_order"][1:].to_list() == pytest.approx([310] * 11, abs=1)


def test_nothing_is_bought_for_a_time_with_no_demand():
    history = steady("a")
    months = pd.period_range("2027-03", "2028-03", freq="M").astype(str)
    ends = pd.DataFrame({"item": "a", "month": months, "forecast": 0})
    year = plan(history, items_of(history, on_hand=0), adjustments=ends).projection
    assert year["planned_order"][2:].sum() == 0
    assert year["planned_order"].sum() == pytest.approx(300, abs=25)


def test_sales_that_are_lost_while_the_shelf_is_empty_are_not_bought_later_either():
    year = plan(flat(), lead_time_days=91, on_hand=0, shortage_rule="lost_sales").projection
    assert year["lost_sales"][:3].sum() == pytest.approx(930)
    assert year["planned_order"].to_list() == pytest.approx([300] * 12, rel=0.15)
