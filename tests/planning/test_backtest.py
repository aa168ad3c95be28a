import numpy as np
import pandas as pd
import pytest

from benchmarks.synthetic import catalogue
from invmodels import InputError, backtest, plan
from invmodels.core.columns import COLUMNS
from invmodels.planning.evaluation.backtest import months_of
from tests.support.catalogues import MONTH, history_of, items_of, noisy, serve

OPTIONS = {"min_item_fill_rate": {"A": 0.9}, "order_cost": 5, "annual_holding_rate": 0.3}


def decisions(result):
    return result.monthly.set_index(["month", "policy", "item"])[
        ["reorder_point", "order_up_to"]
    ].sort_index()


def test_later_months_change_no_decision():
    history, items = catalogue(60, 40, seed=2)
    history.iloc[0, :34], history.iloc[1, :34] = 0, np.nan
    changed, date = history.copy(), history.columns[33]
    changed.iloc[:, 33:] = np.random.default_rng(0).gamma(0.5, 900, (60, 7))
    before, after = (decisions(backtest(past, items, **OPTIONS)) for past in (history, changed))
    settled = before.index.get_level_values("month") <= date
    pd.testing.assert_frame_equal(before[settled], after[settled], check_exact=True)
    assert (before[~settled] != after[~settled]).mean(axis=None) > 0.5


def test_each_month_is_the_plan_of_the_history_before_it():
    history, items = catalogue(60, 40, seed=2)
    history = history.fillna(0)
    found = decisions(backtest(history, items, **OPTIONS))
    for month in (28, 35, 39):
        table = plan(history.iloc[:, :month], items, **OPTIONS).table
        then = found.xs((history.columns[month], "plan"))
        np.testing.assert_allclose(then, table[then.columns], rtol=1e-9)


def test_rivals_match_a_replay_by_hand():
    history = noisy(3, 40)
    items = items_of(history, unit_cost=[1.0, 4.0, 9.0], current_order_up_to=110)
    table = backtest(history, items, months=10).table.set_index("policy")
    demand, cost = history.to_numpy(), items["unit_cost"].to_numpy()
    past = [demand[:, month - 24 : month] for month in range(29, 40)]
    textbook = np.ceil([2 * x.mean(1) + 1.6448536 * x.std(1, ddof=1) * 2**0.5 for x in past]).T
    for policy, levels in (("textbook", textbook), ("today", [110.0] * 3)):
        runs = [serve(row[29:], top, top, 1) for row, top in zip(demand, levels, strict=True)]
        served, left = np.array(runs)[:, :, 1:].sum(axis=2).T
        wanted, row = demand[:, 30:].sum(axis=1), table.loc[policy]
        assert row["delivered_fill_rate"] == pytest.approx(served.sum() / wanted.sum())
        assert row["delivered_value_fill_rate"] == pytest.approx(served @ cost / (wanted @ cost))
        assert row["closing_stock_value"] == pytest.approx(left @ cost / 10)


@pytest.mark.parametrize(
    ("target", "options"),
    [
        (0.9, {}),
        (0.98, {"min_item_fill_rate": 0.7}),
        (0.95, {"order_cost": 25, "annual_holding_rate": 0.25}),
        (0.95, {"review_days": 91, "shortage_rule": "lost_sales"}),
    ],
)
def test_promise_is_kept_with_less_stock_than_the_textbook(target, options):
    options = {"fill_rate_target": target, "allocation": "units", **options}
    result = backtest(*catalogue(200, 48, seed=7), **options)
    ours = result.table.iloc[0]
    assert ours["promised_fill_rate"] == pytest.approx(target, abs=0.003)
    assert ours["delivered_fill_rate"] == pytest.approx(target, abs=0.015)
    rival = result.curve.query("policy == 'textbook'")
    needed = np.interp(
        ours["delivered_fill_rate"], rival["delivered_fill_rate"], rival["stock_value"]
    )
    assert ours["stock_value"] < 0.9 * needed
    assert set(result.table) | set(result.curve) | set(result.monthly) <= set(COLUMNS)


def test_calibration_keeps_a_promise_that_the_formulas_would_break():
    # Rare spikes, far beyond the tail of a gamma with the usual error.
    random = np.random.default_rng(3)
    demand = random.poisson(np.where(random.random((300, 48)) < 0.02, 350, 100))
    history = history_of(demand)
    delivered = backtest(history, items_of(history), fill_rate_target=0.97).table.iloc[0]
    assert delivered["delivered_fill_rate"] == pytest.approx(0.97, abs=0.01)


def test_todays_policy_for_some_items_is_set_beside_the_plan_for_those():
    history = history_of(np.full((3, 30), 100))
    items = items_of(history, current_reorder_point=[150, 150, np.nan], current_order_quantity=200)
    table = backtest(history, items).table.set_index("policy")
    assert table["items_replayed"].to_dict() == {
        "plan": 3,
        "textbook": 3,
        "today": 2,
        "plan_for_those_items": 2,
    }
    # Each holds its safety stock of 50 and half an order, less half a day's demand.
    assert table.loc["today", "stock_value"] == pytest.approx(2 * (50 + 100), rel=0.02)
    assert table.loc["today", "delivered_fill_rate"] == 1


@pytest.mark.parametrize("lead", [MONTH, MONTH / 2])
def test_unknown_months_flatter_no_policy(lead):
    history = history_of(np.full((2, 36), 100))
    history.iloc[:, 25::2] = np.nan
    top = 100 * lead / MONTH + 50  # half of each month goes short
    result = backtest(history, items_of(history, lead_time_days=lead, current_order_up_to=top))
    assert result.table["delivered_fill_rate"][2] == pytest.approx(0.5, abs=0.03)
    assert result.monthly["units_served"].isna().equals(result.monthly["demand"].isna())


def test_a_doubtful_policy_of_today_is_named():
    history = noisy(3)
    levels = {"current_reorder_point": [50, 500, 50], "current_order_up_to": [100, 100, np.nan]}
    notes = backtest(history, items_of(history, **levels)).notes
    assert [note[-3:] for note in notes if "`current_reorder_point`" in note] == ["i2.", "i1."]


def test_stock_left_over_the_cap_is_explained():
    history = history_of(np.tile([1000] * 24 + [1] * 12, (3, 1)))
    result = backtest(history, items_of(history), max_stock_value=1500)
    assert result.table["stock_value"][0] > 1500
    assert "above the cap" in " ".join(result.notes)


def test_an_items_chart_is_of_one_location():
    history = history_of([[10] * 24, [30] * 24]).set_axis(["a | north", "a | south"])
    items = pd.DataFrame({"item": "a", "location": ["north", "south"], "lead_time_days": 0})
    months = months_of(backtest(history, items, months=6), "a @ south")
    assert months.query("policy == 'plan'")["demand"].to_list() == [30] * 6


def test_by_default_the_promise_is_of_value_and_is_kept():
    ours = backtest(*catalogue(200, 48, seed=7)).table.iloc[0]
    assert ours["promised_value_fill_rate"] == pytest.approx(0.95, abs=0.003)
    assert ours["delivered_value_fill_rate"] == pytest.approx(0.95, abs=0.015)


def test_results_show_only_their_documented_names():
    def names(call):
        return {name for name in dir(call(noisy(2, 12), lead_time_days=0)) if name[0] != "_"} - {
            "stages"
        }

    assert names(backtest) == {"table", "notes", "monthly", "curve"}
    totals = {"fill_rate", "value_fill_rate", "stock_value"}
    lists = {"overrides", "attention", "transfers", "purchases", "projection"}
    lists |= {"make_list", "suppliers", "cash_flow", "spend_curve"}
    assert names(plan) == {"table", "notes", "warnings", "calibrated", "as_of", *totals, *lists}


def test_too_little_history_is_said():
    none = backtest(noisy(2, 8), lead_time_days=MONTH)
    assert none.table.empty
    assert none.monthly.empty
    assert "Too little history" in none.notes[0]
    fewer = backtest(noisy(2, 12), lead_time_days=MONTH)
    assert fewer.monthly.query("item == 'i1' and policy == 'plan'")["month"].size == 5
    assert "allows 5 months" in " ".join(fewer.notes)


@pytest.mark.parametrize("months", [0, 2.5, "many", None])
def test_bad_months(months):
    with pytest.raises(InputError, match="months"):
        backtest(noisy(2), lead_time_days=0, months=months)
