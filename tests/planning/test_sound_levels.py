"""Stock-outs, odd periods, weeks, the default floor, least cost and the stock really held."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from invmodels import InputError, backtest, describe, forecast, plan
from tests.support.catalogues import history_of, items_of, noisy, serve, steady
from tests.support.findings import codes, warned


def weekly(history):
    weeks = pd.period_range("2022-01-03", periods=history.shape[1], freq="W")
    return history.set_axis(weeks, axis=1)


def levels(history, **options):
    return plan(history, items_of(history), **options).table["order_up_to"].to_numpy()


@pytest.mark.parametrize(("history", "days"), [(noisy(8), 365 / 12), (weekly(noisy(8, 60)), 7)])
def test_the_plan_forecast_and_description_agree(history, days):
    ahead = forecast(history, 3).table.groupby("item", sort=False)["forecast"]
    planned = plan(history, lead_time_days=2 * days).table
    assert planned["span_demand"].to_list() == pytest.approx(
        ahead.agg(lambda x: x[:3].sum()).values
    )
    assert planned["monthly_forecast"].mean() == pytest.approx(50 * 365 / 12 / days, rel=0.1)
    spend = describe(history, unit_cost=1).table["annual_spend"]
    assert spend.to_list() == pytest.approx((history.mean(axis=1) * 365 / days).to_list())


def test_a_weekly_season_is_followed_and_its_promise_kept():
    rate = 30 * (1 + 0.6 * np.sin(np.arange(182) * 2 * np.pi / 52))
    history = weekly(history_of(np.random.default_rng(0).poisson(rate[:130], (25, 130))))
    ahead = forecast(history).table.groupby("month")["forecast"].mean()
    assert ahead.to_numpy() == pytest.approx(rate[130:], rel=0.15)
    found = backtest(history, lead_time_days=14, months=3)
    assert found.monthly["month"].nunique() == 13
    assert found.table["delivered_fill_rate"][0] == pytest.approx(0.95, abs=0.025)


def out_of_stock():
    history = steady("Saline")
    history.iloc[0, -3:] = 50, 0, 0
    days = history * 0
    days.iloc[0, -3:] = 15, 31, 30
    return history, days


def test_days_out_of_stock_give_back_the_missed_demand():
    history, days = out_of_stock()
    ahead = forecast(history, 1, days_out_of_stock=days).table["forecast"].item()
    made = plan(history, lead_time_days=30, days_out_of_stock=days)
    assert [ahead, made.table["monthly_forecast"][0]] == pytest.approx([100, 100], rel=0.05)
    assert "missed_demand_included" in codes(made)
    found = backtest(history, lead_time_days=30, days_out_of_stock=days).monthly
    assert found["demand"].to_numpy()[-3:] == pytest.approx(100, rel=0.05)


@pytest.mark.parametrize("months", [1, 6, 24])
def test_sales_with_no_day_in_stock_are_named_and_not_multiplied(months):
    history = steady("Saline")
    days = history * 0
    days.iloc[0, -months:] = 31
    row = plan(history, lead_time_days=30, days_out_of_stock=days).table.iloc[0]
    assert row["monthly_forecast"] == pytest.approx(100, rel=0.1)
    assert "with no day in stock" in row["note"]


@pytest.mark.parametrize(("days_out", "named"), [(27, True), (15, False)])
def test_demand_that_is_mostly_an_estimate_is_named(days_out, named):
    history = steady("Saline")
    days = history * 0
    days.iloc[0, -3:] = days_out
    notes = " ".join(forecast(history, days_out_of_stock=days).notes)
    assert ("over 4 times its sales" in notes) == named


def test_sudden_zeros_are_named_and_not_believed_until_they_last():
    history, _ = out_of_stock()
    made = forecast(history, 1)
    assert made.table["forecast"].item() > 60
    assert "Possible stock-out" in " ".join(made.notes)
    assert "2026-10" in plan(history, lead_time_days=30).table["note"].item()
    assert forecast(history, 1, days_out_of_stock=history * 0).table["forecast"].item() < 50
    history.iloc[0, -8:] = 0
    assert forecast(history, 1).table["forecast"].item() < 30


@pytest.mark.parametrize(
    ("spoil", "words"),
    [
        (lambda days: days + 5, "36 for Saline in October 2026"),
        (lambda days: days - 1, "-1 for Saline"),
        (lambda days: days.set_axis(["other"]), "shares no item"),
        (weekly, "one column a month"),
        (lambda days: 3, "shaped like the history"),
    ],
)
def test_bad_days_out_of_stock_are_named(spoil, words):
    history, days = out_of_stock()
    with pytest.raises(InputError, match=words):
        forecast(history, days_out_of_stock=spoil(days))


def test_a_spike_is_named_and_leaves_next_year_near_the_usual():
    history = steady("Hinge")
    history.iloc[0, -1] = 500
    made = forecast(history)
    assert made.table["forecast"].between(90, 112).all()
    assert "2026-11" in " ".join(made.notes)
    assert "2026-11" in describe(history).table["note"].item()


@pytest.mark.parametrize("ago", [1, 9, 26, 36])
def test_one_odd_month_moves_its_item_little_and_the_others_less(ago):
    history = noisy(20, mean=60, variation=0.1)
    before = levels(history)
    history.iloc[0, -ago] = 18_000
    after = levels(history)
    assert after[0] == pytest.approx(before[0], rel=0.25)
    assert after[1:] == pytest.approx(before[1:], rel=0.04)


def test_a_change_of_level_gets_through_when_it_repeats():
    history = noisy(10, mean=60, variation=0.1)
    history.iloc[0, -3:] = 300, 310, 290
    made = forecast(history, 1)
    assert made.table["forecast"][0] > (60 + 300) / 2
    assert not made.notes


@pytest.mark.parametrize(
    ("factor", "months"), [(10, 3), (10, 6), (10, 12), (10, 18), (2, 9), (2, 18), (0.5, 18)]
)
def test_a_new_level_is_followed_though_the_rest_of_the_catalogue_is_flat(factor, months):
    history = noisy(200, 48 + months, mean=60, variation=0.1)
    usual = history.iloc[:6].to_numpy().mean()
    history.iloc[:6, -months:] *= factor
    made = forecast(history, 1).table["forecast"]
    assert made[:6].mean() == pytest.approx(factor * usual, rel=0.12)


def test_a_step_in_the_whole_catalogue_is_not_taken_for_a_season():
    history = noisy(50, 72, mean=60, variation=0.1)
    usual = history.to_numpy().mean()
    history.iloc[:, -24:] *= 10
    by_month = forecast(history, 12).table["forecast"].to_numpy().reshape(50, 12).mean(axis=0)
    assert by_month == pytest.approx(10 * usual, rel=0.1)


def test_a_steady_item_keeps_its_own_spread_in_an_erratic_catalogue():
    calm, wild = noisy(5, 48, mean=400, variation=0.05), noisy(100, 48, 1, 400, 0.8)
    wild.iloc[:5] = calm
    alone, among = (forecast(x, 1).table["forecast_sd"][:5].mean() for x in (calm, wild))
    assert among < 1.4 * alone


def test_the_default_floor_is_70_percent():
    history = noisy(20)
    items = items_of(history, unit_cost=[1e4] + [1] * 19)
    fills = [
        plan(history, items, min_item_fill_rate=x, allocation="units").table["fill_rate"][0]
        for x in (None, 0.7, 0)
    ]
    assert fills[0] == fills[1] >= 0.7 > fills[2]


@pytest.mark.parametrize("floor", [0, 0.7])
def test_a_slow_item_in_packs_is_promised_what_its_rule_delivers_under_lost_sales(floor):
    history = steady("Crate", "Washer")
    history.iloc[1] = [1, 0, 0, 2, 0, 1, 0, 0, 0, 1, 0, 1] * 2
    items = items_of(history, pack_size=[100, 10], on_hand=[150, 0], shortage_rule="lost_sales")
    row = plan(history, items, min_item_fill_rate=floor).table.iloc[1]
    assert row["order_up_to"] >= 1
    assert row["order_now"] == 10
    demand = np.random.default_rng(0).choice(history.iloc[1], 5000)
    served, _ = serve(demand, row["reorder_point"], row["order_up_to"], 1, 10, lost=True)
    assert served.sum() / demand.sum() == pytest.approx(row["fill_rate"], abs=0.07)


def test_a_level_does_not_climb_while_nothing_sells():
    random = np.random.default_rng(0)
    history = history_of((random.random((30, 60)) < 0.12) * random.integers(1, 9, (30, 60)))
    history.iloc[0, 47], history.iloc[0, 48:] = 4, 0
    first, *later = (levels(history.iloc[:, :n], allocation="same_target")[0] for n in (48, 54, 60))
    assert max(later) <= first


def test_a_level_beyond_all_sales_gives_its_reason():
    history = history_of([[0] * 20 + [3, 0, 0, 0], [50] * 24])
    table = plan(history, items_of(history, min_order_quantity=[40, 0])).table
    assert table["reason"].str.contains("ever sold").to_list() == [True, False]
    assert "the 3 that it has ever sold" in table["reason"][0]


def test_least_cost_is_the_newsvendors_level():
    history = noisy(3, mean=200)
    items = items_of(history, lead_time_days=0, shortage_cost=[1, 9, np.nan])
    made = plan(history, items, allocation="cost", annual_holding_cost=12)
    mean, sd = made.table[["span_demand", "span_demand_sd"]].to_numpy().T
    best = stats.gamma.ppf([1 / 2, 9 / 10, 5 / 6], (mean / sd) ** 2, scale=sd**2 / mean)
    assert made.table["order_up_to"].to_numpy() == pytest.approx(best, rel=0.015)
    assert warned(made)["no_shortage_cost"] == ["i2"]
    with pytest.raises(InputError, match="shortage_cost"):
        plan(history, items_of(history), allocation="cost")


def test_the_stock_value_counts_what_falling_levels_leave_behind():
    random = np.random.default_rng(0)
    rate = np.exp(random.normal(-0.02, 0.25, (200, 60)).cumsum(axis=1)).clip(max=3) / 4
    history = history_of(random.poisson(rate) * random.integers(1, 20, rate.shape))
    held = backtest(history, items_of(history)).table["stock_value"][0]
    assert plan(history, items_of(history)).stock_value == pytest.approx(held, rel=0.15)


def test_an_absurd_figure_spoils_only_its_item():
    history = steady("a", "b")
    history.iloc[0, 5] = 1e300
    assert forecast(history, 1).table["forecast"].isna().to_list() == [True, False]
    for table in (describe(history).table, plan(history, lead_time_days=30).table):
        assert table["status"].to_list() == ["invalid", "ok"]
        assert "cannot be right" in table["note"][0]


def test_a_sparse_items_short_time_in_stock_is_scaled_up_in_full():
    demand = history_of([[0, 0, 0, 80] * 9])
    sales, days = demand.copy(), demand * 0
    lengths = demand.columns[23::4].days_in_month.to_numpy()
    sales.iloc[0, 23::4], days.iloc[0, 23::4] = 8, 0.9 * lengths
    found = backtest(sales, lead_time_days=0, days_out_of_stock=days).monthly
    assert found["demand"].to_numpy()[-1] == pytest.approx(80, rel=0.1)


def test_slow_items_take_the_season_that_the_catalogue_shares():
    random = np.random.default_rng(0)
    season = np.where(np.arange(36) % 12 < 6, 1.6, 0.4)
    history = history_of(random.poisson(np.repeat([200, 0.2], 100)[:, None] * season))
    slow = forecast(history, 12).table["forecast"].to_numpy().reshape(-1, 12)[100:]
    assert slow[:, :6].sum() > 2 * slow[:, 6:].sum()  # 4 times in truth, and 1 with no season


def test_a_surge_that_empties_the_shelf_still_counts_among_the_errors():
    random = np.random.default_rng(0)
    history = history_of(random.poisson(20, (60, 48)))
    surges = random.random(history.shape) < 0.08
    history += 40 * surges
    empty = np.roll(surges, 1, axis=1) & (np.arange(48) > 0)
    days = history * 0 + 31 * empty
    seeing, blind = (
        plan(sales, lead_time_days=92, days_out_of_stock=out).table["span_demand_sd"].mean()
        for sales, out in ((history, None), (history * ~empty, days))
    )
    assert blind == pytest.approx(seeing, rel=0.04)
