"""Histories and item tables that could make the plan buy what nobody needs."""

import numpy as np
import pandas as pd
import pytest

from invmodels import backtest, plan
from invmodels.forecasting.obsolescence import zero_run
from invmodels.planning.report.lists import order_list
from tests.support.catalogues import history_of, items_of, noisy
from tests.support.findings import codes, warned


def test_chance_of_a_silence_by_hand():
    months, chance = zero_run(np.array([[0, 3, 0, 1, 0, np.nan, 0], [0.0] * 7]))
    # Laplace's rule after two sales in three months: 2/5 for one zero, then 3/6 for another.
    assert months[0] == 2
    assert chance == pytest.approx([2 / 5 * 3 / 6, 1])


@pytest.mark.parametrize("terms", [{"min_item_fill_rate": 0.7}, {"min_order_quantity": 500}])
def test_only_an_item_that_has_stopped_selling_loses_its_stock(terms):
    history = noisy(30, 48)
    history.iloc[0, 36:] = 0  # stopped
    history.iloc[1] *= np.arange(48) % 12 == 0  # sells each January
    history.iloc[2] *= np.isin(np.arange(48), (3, 14, 22, 33))  # sells seldom
    history.iloc[3, 43:] = 0  # too soon to tell
    history.iloc[4, 20:46] = 0  # sells again
    made = plan(history, items_of(history, on_hand=0), **terms)
    table = made.table
    assert table["order_now"][:5].gt(0).to_list() == [False, True, True, True, True]
    assert table["status"][0] == "no_demand"
    assert codes(made)["stopped"] == ["i0"]
    assert codes(made)["long_unsold"] == ["i3"]


def test_an_item_listed_twice_is_not_ordered_twice():
    history = noisy(3)
    items = items_of(history, on_hand=0).iloc[[0, 0, 1, 1, 2]].assign(unit_cost=[1, 1, 1, 2, 1])
    table = plan(history, items).table
    assert table["status"].to_list() == ["ok", "invalid", "invalid", "invalid", "ok"]
    assert order_list(table)["item"].is_unique


@pytest.mark.parametrize("pack", [0, 48])
def test_a_minimum_that_every_order_meets_changes_nothing(pack):
    history = noisy(20)
    history.iloc[0] = 1.0 * (np.arange(36) % 17 == 0)
    items = items_of(history, unit_cost=[1e4] + [1] * 19, on_hand=0, pack_size=pack)
    free, bound = (
        plan(history, items, min_order_quantity=n, min_item_fill_rate=0, allocation="units").table
        for n in (0, max(pack, 1))
    )
    pd.testing.assert_frame_equal(free, bound)
    assert bound["order_now"][0] == 0


def test_an_order_cost_forces_no_stock_on_an_item_bought_one_at_a_time():
    history = noisy(20)
    history.iloc[0] = 1.0 * (np.arange(36) % 17 == 0)
    items = items_of(history, unit_cost=[1e4] + [1] * 19, order_cost=1, annual_holding_rate=0.2)
    table = plan(history, items, min_item_fill_rate=0, allocation="units").table
    assert table.loc[0, ["reorder_point", "order_up_to"]].to_list() == [0, 0]


def peaked(months):
    rate = np.where(np.arange(months) % 12 >= 10, 500, 50)
    return history_of(np.random.default_rng(0).poisson(rate, (40, months)))


@pytest.mark.parametrize("months", [16, 19, 28])
def test_a_first_peak_that_nothing_foretold_is_not_stocked_for_all_year(months):
    history = peaked(months)
    # Two months out of season sell 100 ± 10.
    assert plan(history, items_of(history)).table["order_up_to"].median() < 200


def test_the_third_peak_is_served_as_promised():
    history = peaked(36)
    delivered = backtest(history, items_of(history)).table["delivered_fill_rate"][0]
    assert delivered == pytest.approx(0.95, abs=0.03)


def test_a_surge_withdraws_the_claim_and_buys_no_years_of_stock():
    history = noisy(100, 48, variation=0.1)
    history.iloc[:, 38:40] *= 6
    made = plan(history, items_of(history))
    assert not made.calibrated
    assert "unforeseen_demand" in warned(made)
    assert made.stock_value < 12 * 50 * 100


def test_orders_that_deserve_a_second_look_say_so():
    history = noisy(4)
    history.iloc[0, -2], history.iloc[3] = 5000, 0
    items = items_of(history, on_hand=0, min_order_quantity=[0, 5000, 0, 0], annual_demand=600)
    made = plan(history, items)
    notes = order_list(made.table).set_index("item")["note"]
    assert codes(made)["forecast_flag"] == ["i0"]
    assert "2020-11" in notes["i0"]
    assert codes(made)["order_of_years"] == ["i1"]
    assert (bool(notes["i1"]), bool(notes["i2"])) == (True, False)
    assert codes(made)["history_outranks_stated"] == ["i3"]


def test_items_with_no_history_get_whole_units_and_no_checked_claim():
    history = noisy(2)
    items = pd.DataFrame({"item": ["i0", "i1", "box", "oil"], "unit": ["pc", "pc", "pc", "kg"]})
    made = plan(history, items.assign(weekly_demand=[None, None, 7.3, 7.3]), lead_time_days=20)
    assert (made.table["order_up_to"] % 1 == 0).to_list() == [True, True, True, False]
    assert "much_stated" in warned(made)


def test_stock_on_order_without_stock_on_hand_is_not_passed_over():
    assert "no_stock_column" in codes(plan(noisy(2), lead_time_days=9, on_order=5))
