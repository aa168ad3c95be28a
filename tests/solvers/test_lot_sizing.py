"""Lot sizing against published cases, enumeration and hand calculations."""

import itertools
import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from invmodels import InputError, forecast, lot_sizing
from tests.support.findings import says

REFERENCE = Path(__file__).parents[1] / "reference" / "season_and_lots.json"
PUBLISHED = json.loads(REFERENCE.read_text())["wagner_whitin"]
# Holding costs that vary by period.
_VARYING = PUBLISHED["stockpyl_counterexample"]
CASES = [(case["inputs"], *list(case["expected"].values())[:2]) for case in PUBLISHED["cases"]]
CASES.append((_VARYING["inputs"], _VARYING["true_order_quantities"], _VARYING["true_cost"]))


def needs(*rows, freq="M"):
    periods = pd.period_range("2027-01-04", periods=len(rows[0]), freq=freq)
    return pd.DataFrame(list(rows), list("ABC")[: len(rows)], periods)


def schedule(need, **more):
    more = {"order_cost": 500, "monthly_holding_cost": 2} | more
    return lot_sizing.optimize(requirements=needs(need), **more)


def with_costs(need, setup, holding, price, **more):
    costs = {"order_cost": setup, "annual_holding_cost": 12 * np.array(holding), "unit_cost": price}
    costs = pd.DataFrame({"month": needs(need).columns, **costs})
    return schedule(need, period_costs=costs, **more)


@pytest.mark.parametrize(("given", "orders", "cost"), CASES)
def test_published_cases(given, orders, cost):
    costs = given["fixed_cost"], given["holding_cost"], given.get("purchase_cost", 0)
    table = with_costs(given["demand"], *costs).table
    assert table["order_quantity"].to_list() == orders
    assert (table["cost_total"] + table["cost_purchase"]).sum() == pytest.approx(cost)


def least_by_enumeration(need, setup, holding, price, lead, pack, on_hand, least=0):
    """Try every order of whole packs in every period."""
    sizes = [0, *range(max(-(-least // pack), 1) * pack, sum(need) + pack + least, pack)]
    orders = np.array(list(itertools.product(sizes, repeat=len(need) - lead)))
    orders = np.pad(orders, ((0, 0), (0, lead)))
    stock = on_hand + (np.roll(orders, lead, axis=1) - need).cumsum(axis=1)
    costs = ((orders > 0) * setup + orders * price + stock.clip(0) * holding).sum(axis=1)
    return costs[(stock[:, lead:] >= 0).all(axis=1)].min()


@pytest.mark.parametrize("seed", range(40))
def test_no_schedule_is_cheaper(seed):
    random = np.random.default_rng(seed)
    need, (lead, on_hand) = random.choice([0, 1, 2, 4], 5), random.integers(0, 3, 2)
    pack, least = random.choice([1, 2, 3]), random.choice([0, 0, 4])
    costs = random.uniform(0, 9, 5), random.uniform(0, 2, 5), random.uniform(1, 3, 5)
    supply = {"on_hand": on_hand, "pack_size": pack, "min_order_quantity": least}
    best = with_costs(need, *costs, lead_time_days=30 * lead, **supply)
    orders, rules = best.table["order_quantity"], best.comparison
    assert ((orders % pack == 0) & ((orders == 0) | (orders >= least))).all()
    assert (best.table["closing_stock"][lead:] >= 0).all()
    cheapest = least_by_enumeration(need, *costs, lead, pack, on_hand, least)
    totals = rules["cost_total"] + rules["cost_purchase"]
    assert cheapest - 1e-9 <= totals[0] <= totals.min() + 1e-9
    if not says(best.table["note"][0], "schedule_unproven"):
        assert totals[0] == pytest.approx(cheapest)


def test_the_common_rules_by_hand():
    # Silver–Meal orders 130 (220 a period, then 347 with the third), 200 and 60. At 500 an order,
    # the EOQ of a mean need of 78 is 197.5, which leaves 147.5, 67.5, 115, 65 and 5 in stock.
    rules = schedule([50, 80, 150, 50, 60], order_cost=280).comparison.set_index("lot_rule")
    assert rules["cost_total"]["lot_for_lot"] == 5 * 280
    assert rules["cost_total"]["silver_meal"] == 3 * 280 + 2 * (80 + 50)
    fixed = schedule([50, 80, 150, 50, 60]).comparison.set_index("lot_rule").loc["fixed_eoq"]
    assert fixed["cost_total"] == pytest.approx(2 * 500 + 2 * 400, abs=1)


def test_orders_are_net_of_stock_and_open_orders_and_one_lead_time_early():
    due = pd.DataFrame({"item": ["A"], "quantity": [100], "due_date": ["2027-02-10"]})
    supply = {"lead_time_days": 45, "on_hand": 130, "backordered": 10, "open_orders": due}
    table = schedule([90, 120, 80, 70], **supply).table
    assert table["scheduled_receipt"].to_list() == [0, 100, 0, 0]
    assert table["planned_receipt"].to_list() == [0, 0, 140, 0]
    assert table["order_quantity"].to_list() == [140, 0, 0, 0]
    assert table["closing_stock"].to_list() == [30, 10, 70, 0]
    assert table["order_date"][0] == pd.Timestamp("2027-01-15")
    assert table["note"][0] == ""


def test_a_need_inside_the_lead_time_is_named_and_waits():
    items = pd.DataFrame({"item": ["A", "B"], "on_hand": [40, 90], "lead_time_days": 31})
    costs = {"order_cost": 1, "monthly_holding_cost": 2}
    table = lot_sizing.optimize(items, requirements=needs([90, 10], [90, 10]), **costs).table
    assert table["closing_stock"].to_list() == [-50, 0, 0, 0]
    assert table["order_quantity"].to_list() == [60, 0, 10, 0]
    assert says(table["note"][0], "inside_lead_time")
    assert all(figure in table["note"][0] for figure in ("January 2027", " 50 "))
    assert table["note"][2] == ""
    assert schedule([90, 10], lead_time_days=7).table["order_date"][0] == pd.Timestamp("2027-01-01")
    earlier = schedule([90, 10], lead_time_days=31, as_of="2026-12-01").table
    assert earlier["order_quantity"].to_list() == [100, 0, 0]


def test_weeks_are_charged_a_weeks_holding():
    weekly = needs([10, 0, 10], freq="W")
    table = lot_sizing.optimize(requirements=weekly, order_cost=50, weekly_holding_cost=2).table
    assert table["cost_total"].to_list() == pytest.approx([70, 20, 0])
    assert table["week"].to_list() == weekly.columns.to_list()


def test_a_history_is_forecast():
    history = needs([90, 120, 80, 70, 95, 105])
    table = lot_sizing.optimize(
        history=history, months=5, order_cost=9, annual_holding_cost=1
    ).table
    ahead = forecast(history, 5).table
    assert table["month"].to_list() == ahead["month"].to_list()
    assert table["requirement"].to_list() == pytest.approx(ahead["forecast"].to_list())
    assert table["order_quantity"].sum() == pytest.approx(ahead["forecast"].sum())


def test_a_slow_items_forecast_is_scheduled_in_whole_units():
    costs = {"order_cost": 9, "annual_holding_cost": 1, "whole_units": "yes"}
    table = lot_sizing.optimize(history=needs([0.4] * 12), months=5, **costs).table
    assert table["requirement"].to_list() == [0, 1, 0, 1, 0]


@pytest.mark.parametrize(
    ("change", "need", "status", "words"),
    [
        ({"order_cost": -1}, [1, 1], "invalid", "`order_cost` is -1"),
        ({"order_cost": None}, [1, 1], "invalid", "`order_cost` is blank"),
        ({}, [1, 1e300], "invalid", "February 2027 is 1e+300"),
        ({"due_date": "soon", "on_order": 5}, [1, 1], "invalid", "`due_date`"),
        ({"order_cost": None}, [0, np.nan], "no_demand", "no requirements"),
        ({"lead_time_days": 900}, [1, 1], "ok", "inside the lead time"),
        ({"price_breaks": "200: 5"}, [1, 1], "ok", "cannot use `price_breaks`"),
    ],
)
def test_a_row_is_told_what_is_wrong_and_spoils_no_other(change, need, status, words):
    costs = {"order_cost": 500, "annual_holding_cost": 24}
    items = pd.DataFrame([{"item": "A"} | costs | change, {"item": "B"} | costs])
    table = lot_sizing.optimize(items, requirements=needs(need, [90, 120])).table
    assert table["status"].to_list() == [status] * 2 + ["ok"] * 2
    assert words in table["note"][0]
    assert table["order_quantity"][2:].to_list() == [210, 0]


def test_a_call_with_nothing_to_schedule_is_refused():
    with pytest.raises(InputError, match="give `requirements`"):
        lot_sizing.optimize(pd.DataFrame({"item": ["A"]}))
    with pytest.raises(InputError, match="check `as_of`"):
        schedule([1, 2], as_of="2030-01-01")


def test_a_forecast_counts_only_the_days_that_are_left_of_the_first_month():
    history = pd.DataFrame(310.0, ["A"], pd.period_range(end="2026-12", periods=24, freq="M"))
    costs = {"order_cost": 1, "annual_holding_cost": 24}
    table = lot_sizing.optimize(history=history, months=2, as_of="2027-01-22", **costs).table
    assert table["requirement"].to_list() == pytest.approx([100, 310])
