"""Levels stay unless the change matters; what changed and why; and how the last plan did."""

import numpy as np
import pandas as pd
import pytest

from invmodels import InputError, plan
from invmodels.planning.evaluation.track_record import record_of, track_record
from tests.support.catalogues import MONTH, history_of, items_of, noisy


@pytest.fixture(scope="module")
def two_months():
    history = noisy(60, 37, variation=0.5)
    items = items_of(history, unit_cost=np.geomspace(1, 30, 60))
    return history, items, plan(history.iloc[:, :-1], items).table


def test_most_levels_stay_at_little_cost_in_service_or_stock(two_months):
    history, items, last = two_months
    fresh, steady = (plan(history, items, previous=table) for table in (None, last[::-1]))
    moves = [(made.table["order_up_to"] != last["order_up_to"]).sum() for made in (fresh, steady)]
    assert moves[1] < moves[0] / 2
    assert steady.fill_rate > fresh.fill_rate - 0.0021
    assert steady.stock_value < 1.031 * fresh.stock_value
    table = steady.table
    assert table["previous_order_up_to"].equals(last["order_up_to"])
    assert (table["change_reason"] != "").equals(table["order_up_to"] != last["order_up_to"])


@pytest.mark.parametrize(
    "goal", [{"fill_rate_target": 0.97}, {"max_stock_value": 17_000, "min_item_fill_rate": 0}]
)
def test_a_new_goal_is_not_lost_in_the_band(two_months, goal):
    history, items, last = two_months
    made = plan(history, items, previous=last, **goal)
    assert made.value_fill_rate >= goal.get("fill_rate_target", 0) - 0.0021
    assert made.stock_value <= goal.get("max_stock_value", np.inf)


def test_a_level_is_kept_under_a_cap_but_never_above_it(two_months):
    history, items, last = two_months
    steady = plan(history, items, previous=last).table["order_up_to"]
    assert (
        plan(history, items, previous=last, shelf_life_days=400).table["order_up_to"].equals(steady)
    )
    tight = (plan(history, items, previous=x, shelf_life_days=45).table for x in (None, last))
    fresh, kept = tight
    cut = fresh["reason"].str.contains("no more than sells in time")
    assert cut.any()
    assert (kept["order_up_to"] <= fresh["order_up_to"])[cut].all()


def test_a_change_names_its_cause():
    history = history_of(np.full((5, 24), 100))
    items = items_of(history)
    options = {"allocation": "same_target", "annual_holding_cost": 1}
    last = plan(history, items, **options).table[:4]
    history.iloc[0] = 108  # within the band, but a sixth of each month would go short
    items = items.assign(lead_time_days=[MONTH, 2 * MONTH, MONTH, MONTH, MONTH])
    items["fixed_order_up_to"] = pd.Series({2: 200})
    made = plan(history, items, previous=last, **options)
    why = made.table["change_reason"]
    assert "forecast is 8% higher" in why[0]
    assert "days to cover are 50% higher" in why[1]
    assert why[2].startswith("Fixed order-up-to level")
    assert why[3:].to_list() == ["", "It was not in the last plan."]
    assert made.attention["item"].to_list() == ["i1"]


def test_a_table_without_levels_is_refused():
    with pytest.raises(InputError, match="`previous` has no `reorder_point`"):
        plan(noisy(2), lead_time_days=9, previous=pd.DataFrame({"item": ["i0"]}))


def test_the_last_plan_is_set_against_what_sold():
    history = history_of([[100] * 24 + [100], [100] * 24 + [190]])
    items = items_of(history, unit_cost=2.0, fixed_order_up_to=195)
    last = plan(history.iloc[:, :-1], items)
    record = record_of(last.table, last.stages)
    assert track_record(last.stages, record) is None
    found = track_record(plan(history, items).stages, record)
    assert (found.forecast, found.sold) == pytest.approx((2 * 200, 2 * 290), rel=0.01)
    # Each opens the month with 95 on the shelf.
    assert (found.promised, found.served) == pytest.approx((0.95, 190 / 290), abs=0.01)
    assert found.items["miss_value"].to_list() == pytest.approx([180, 0], abs=2)


def test_an_error_that_moved_further_than_the_forecast_is_named():
    history = noisy(2)
    now = plan(history, items_of(history)).table
    last = now.copy()
    last[["monthly_forecast", "span_demand"]] /= 1.1
    last[["reorder_point", "order_up_to"]] /= 2
    last["span_demand_sd"] /= [1.1, 2]
    assert plan(history, items_of(history), previous=last).table["change_reason"].to_list() == [
        "The forecast is 10% higher.",
        "The forecast is 10% higher; the forecast's error is 100% higher.",
    ]


@pytest.mark.parametrize(
    ("sold", "longer_lead", "stays"), [(0, 0, True), (4, 0, False), (0, 92, False)]
)
def test_an_unsold_items_level_does_not_rise_without_a_cause(sold, longer_lead, stays):
    history = noisy(30, 36, mean=500, variation=0.6)
    history.iloc[0] = [19, 0, 0, 0, 8, 0] * 5 + [12, 0, 0, 0, 0, sold]
    last = plan(history, items_of(history), allocation="same_target").table
    # Last month, the same forecast gave this item a fifth less.
    last.loc[0, ["reorder_point", "order_up_to"]] = last["order_up_to"][0] * 4 // 5
    items = items_of(history, lead_time_days=[MONTH + longer_lead] + [MONTH] * 29)
    fresh, level = (
        plan(history, items, previous=table, allocation="same_target").table["order_up_to"][0]
        for table in (None, last)
    )
    assert fresh > 1.15 * last["order_up_to"][0]
    assert level == (last["order_up_to"][0] if stays else fresh)


@pytest.mark.parametrize(("promised", "stays"), [(0.71, True), (0.6, False)])
def test_an_unsold_item_that_met_its_floor_is_not_raised_to_it_again(promised, stays):
    history = noisy(30, 36, mean=500, variation=0.6)
    history.iloc[0] = [19, 0, 0, 0, 8, 0] * 5 + [12, 0, 0, 0, 0, 0]
    items = items_of(history, unit_cost=[1e4] + [1] * 29)
    last = plan(history, items, allocation="units").table
    fresh = last["order_up_to"][0]
    # Last month, a milder correction let the same forecast reach the floor with less.
    last.loc[0, ["reorder_point", "order_up_to", "fill_rate"]] = fresh - 4, fresh - 4, promised
    row = plan(history, items, previous=last, allocation="units").table.iloc[0]
    assert row["order_up_to"] == (fresh - 4 if stays else fresh)
    assert row["fill_rate"] >= 0.7
