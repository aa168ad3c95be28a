from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import invmodels
from invmodels.core.errors import InputError
from invmodels.forecasting.calendar_effects import working_day_surplus
from invmodels.forecasting.forecaster import run_forecaster
from invmodels.forecasting.holiday_dates import MOVING_HOLIDAYS, dates_of, day_edges

FAULTS = Path(__file__).parent / "faults"
EID = ["2022-05-02", "2023-04-22", "2024-04-10", "2025-03-31", "2026-03-21", "2027-03-10"]
DIWALI = ["2022-10-24", "2023-11-12", "2024-10-31", "2025-10-20", "2026-11-08", "2027-10-28"]


def expected(periods, dates=EID, first=-30, stop=0, inside=3.0, outside=1.0):
    """Return each period's mean of a daily factor."""
    days = pd.date_range(periods[0].start_time, periods[-1].end_time)
    apart = (days.to_numpy()[:, None] - pd.to_datetime(dates).to_numpy()) / np.timedelta64(1, "D")
    daily = np.where(((apart >= first) & (apart < stop)).any(axis=1), inside, outside)
    return pd.Series(daily).groupby(days.to_period(periods.freq)).mean().to_numpy()


def noisy(means, periods, items=8, seed=0, cv=0.08):
    random = np.random.default_rng(seed)
    values = np.rint(means * random.lognormal(0, cv, (items, len(periods))))
    return pd.DataFrame(values, [f"item {k}" for k in range(items)], periods)


def months(first, last):
    return pd.period_range(first, last, freq="M")


def totals(history, count, **options):
    return invmodels.forecast(history, count, **options).table.groupby("month")["forecast"].sum()


@pytest.mark.parametrize(
    ("file", "first", "right"),
    [
        ("eid_demand.csv", "2027-01", [26_058, 53_388, 15_127]),
        ("demand_moving_feast.csv", "2027-02", [310, 190, 100]),
    ],
)
def test_the_peak_moves_with_eid(file, first, right):
    found = totals(invmodels.read_demand(FAULTS / file).table, 6)
    assert found[first:].head(3).to_list() == pytest.approx(right, rel=0.1)


def test_every_holiday_has_its_date():
    edges = day_edges(months("2025-01", "2025-12"))
    days = [dates_of(one, edges).astype("datetime64[D]").astype(str) for one in MOVING_HOLIDAYS]
    found = [day for some in days for day in some if day.startswith("2025")]
    assert found == ["2025-03-31", "2025-06-06", "2025-01-29", "2025-04-20", "2025-10-20"]


def test_a_weekly_history_shows_diwali_for_only_the_items_that_follow_it():
    weeks = pd.period_range("2023-08-07", periods=52 * 3 + 26, freq="W-SUN")
    means = 200 * np.vstack([expected(weeks, DIWALI, -14)] * 3 + [np.ones(len(weeks))] * 3)
    made = run_forecaster(noisy(means, weeks, 6).to_numpy()[:, :-26], weeks[:-26], 26)
    (effect,) = made.uplift.holidays
    assert effect.window.holiday.name == "Diwali"
    assert made.mean[:, :26] == pytest.approx(means[:, -26:], rel=0.2)


@pytest.mark.parametrize("seed", range(4))
def test_a_fixed_peak_is_no_holiday_and_its_forecast_is_untouched(seed):
    periods = months("2023-01", "2026-11")
    history = noisy(np.where(periods.month == 1 + seed, 300, 100), periods, seed=seed)
    auto, none = (invmodels.forecast(history, holidays=option).table for option in ("auto", None))
    pd.testing.assert_frame_equal(auto, none, check_exact=True)


def test_an_item_that_sells_only_before_eid_follows_it_into_a_new_month():
    periods = months("2022-01", "2027-04")
    means = 900 * expected(periods, inside=1, outside=0)
    found = totals(noisy(means, periods, 1).iloc[:, :-5], 5)
    assert found.to_numpy() == pytest.approx(means[-5:], abs=130)


def test_a_lockdown_does_not_hide_the_holiday():
    periods = months("2023-12", "2027-04")
    means = 100 * expected(periods, inside=1.4)
    means[6:10] *= [0.3, 0.4, 0.8, 0.8]
    found = totals(noisy(means, periods, cv=0.03).iloc[:, :-5], 5)
    assert found["2027-02":].to_numpy() == pytest.approx(8 * means[-3:], rel=0.1)


@pytest.mark.parametrize(("first", "holidays"), [("2013-04", "auto"), ("2014-04", "ID")])
def test_a_peak_that_has_hardly_left_its_month_follows_eid_out_of_it(first, holidays):
    """The fortnight before Eid was half in August in 2013, and then twice all in July."""
    periods, eid = (
        months(first, "2016-07"),
        ["2013-08-08", "2014-07-28", "2015-07-17", "2016-07-06"],
    )
    means = 100 * expected(periods, eid, -14, inside=2)
    found = totals(noisy(means, periods, cv=0.03).iloc[:, :-4], 4, holidays=holidays)
    assert found["2016-06":].to_numpy() == pytest.approx(8 * means[-2:], rel=0.1)


def test_a_country_does_not_make_a_holiday_of_a_peak_that_stayed_put():
    periods = months("2024-03", "2026-11")
    history = noisy(np.where(periods.month == 3, 300, 100), periods)
    assert "uplift" not in invmodels.forecast(history, holidays="ID").table


def test_a_country_lets_one_year_show_its_holiday():
    periods = months("2025-09", "2027-03")
    means = 100 * expected(periods)
    history = noisy(means, periods).iloc[:, :-4]
    assert totals(history, 4, holidays="id").to_numpy() == pytest.approx(8 * means[-4:], rel=0.15)
    assert "uplift" not in invmodels.forecast(history, holidays="US").table


def test_a_country_takes_its_days_off_from_the_working_days():
    # August 2026 has 21 weekdays, and Indonesia is off on the 17th and the 25th.
    edges = day_edges(months("2026-08", "2026-08"))
    found = [(1 + working_day_surplus(edges, code)[0]) * 31 * 5 / 7 for code in ("auto", "ID")]
    assert found == pytest.approx([21, 19])


def test_an_unknown_country_is_refused():
    with pytest.raises(InputError, match="`holidays`"):
        invmodels.forecast(noisy(9, months("2025-01", "2025-12")), holidays="Narnia")


def test_no_past_forecast_sees_a_later_period():
    periods = months("2022-07", "2026-11")
    sales = noisy(100 * expected(periods), periods).to_numpy()
    whole = run_forecaster(sales, periods, 1)
    for now in (20, 33, 44):
        then = run_forecaster(sales[:, :now], periods[:now], 1)
        assert whole.one_step[:, now] == pytest.approx(then.mean[:, 0], rel=1e-9)
        assert whole.limited[:, :now] == pytest.approx(then.limited, rel=1e-9)


def test_the_promise_holds_in_the_months_of_eid():
    periods = months("2022-07", "2026-06")
    random = np.random.default_rng(1)
    strength = random.lognormal(0, 0.15, (40, 5))[:, periods.year - 2022]
    history = noisy(100 + 100 * (expected(periods) - 1) * strength, periods, 40, cv=0.12)
    rows = invmodels.backtest(history, lead_time_days=30).monthly.query("policy == 'plan'")
    peak = rows[rows["month"].isin(months("2026-02", "2026-03"))]
    assert peak["units_served"].sum() / peak["demand"].sum() > 0.93


@pytest.mark.parametrize(("day", "daily"), [("2027-03-01", 30), ("2027-03-15", 10)])
def test_an_order_within_a_month_sees_which_side_of_eid_it_is_on(day, daily):
    periods = months("2023-01", "2027-02")
    history = noisy(10 * periods.days_in_month.to_numpy() * expected(periods), periods, 3, cv=0.01)
    made = invmodels.plan(history, lead_time_days=0, review_days=7, on_hand=60, as_of=day)
    assert made.stages.demand.interval.mean == pytest.approx(7 * daily, rel=0.15)
    left = 10 * 22 + 30 * 9 if daily == 30 else 10 * 17
    assert made.projection["demand"][0] == pytest.approx(left, rel=0.15)
