"""A (Q, r) policy is carried out in whole lots, and is promised what it serves."""

import numpy as np
import pandas as pd
import pytest

from invmodels import backtest, plan
from invmodels.files.export.erp import erpnext_levels, odoo_rules
from tests.support.catalogues import history_of, items_of, noisy
from tests.support.findings import codes

POLICY = {"fixed_reorder_point": 150, "fixed_order_quantity": 80}


def flat(count=1):
    months = pd.period_range("2025-01", periods=24, freq="M")
    return history_of(np.full((count, 24), 100.0)).set_axis(months, axis=1)


def serve_in_lots(demand, point, lot, lead, lost=False):
    """Look at one item at the start of every step. Return the units served."""
    net, due, served = point + lot, [0.0] * lead, 0.0
    for wanted in demand:
        order = 0.0
        while net + sum(due) + order <= point:
            order += lot
        due.append(order)
        net += due.pop(0)
        sold = min(max(net, 0), wanted)
        net, served = net - (sold if lost else wanted), served + sold
    return served


def test_as_many_lots_are_ordered_as_lift_the_position_above_the_reorder_point():
    history = flat(6)
    made = plan(history, items_of(history, on_hand=[151, 150, 71, 70, 0, -20], **POLICY))
    assert made.table["order_now"].to_list() == [0, 80, 80, 160, 160, 240]
    assert set(made.table["order_up_to"]) == {230}
    assert (made.projection["planned_order"] % 80 == 0).all()


def test_a_lot_is_raised_to_the_minimum_order_and_to_whole_packs():
    history = flat(2)
    terms = {"pack_size": [25, 0], "min_order_quantity": [0, 90], "on_hand": 140}
    made = plan(history, items_of(history, **terms, **POLICY))
    assert made.table["order_now"].to_list() == [100, 90]
    assert "lot_raised" in codes(made)


def test_a_lot_with_no_level_leaves_the_reorder_point_to_the_plan():
    history = noisy(12)
    terms = {"order_cost": 900, "annual_holding_rate": 0.2, "on_hand": 0}
    made = plan(history, items_of(history, fixed_order_quantity=70, **terms))
    assert made.fill_rate == pytest.approx(0.95, abs=0.01)
    assert (made.table["order_now"] == 70 * np.ceil(made.table["reorder_point"] / 70)).mean() > 0.8
    assert (made.projection["planned_order"] % 70 == 0).all()


def test_a_lot_outranks_an_order_up_to_level_and_says_so():
    history = flat()
    made = plan(history, items_of(history, fixed_order_up_to=900, on_hand=100, **POLICY))
    assert made.table["order_now"].item() == 80
    assert "outranked_by_lot" in codes(made)


def test_watched_stock_gives_the_day_on_which_it_reaches_the_reorder_point():
    history = flat(2)
    items = items_of(history, on_hand=180, review_days=[1, np.nan], **POLICY)
    made = plan(history, items, as_of="2027-01-01")
    # 30 units go in 9.3 days of January.
    assert made.table["later_order_date"][0] in ("2027-01-10", "2027-01-11")
    assert made.table["later_order_date"][1] == "2027-02-01"
    soon = made.attention.query("concern == 'reorder_soon'")
    assert soon["item"].to_list() == ["i0"]
    assert soon["money_at_risk"].item() == pytest.approx(100 * 21.5 / 31, abs=2)  # January's rest


@pytest.mark.parametrize("rule", ["backorder", "lost_sales"])
@pytest.mark.parametrize("looks", [1, 6])
def test_the_promise_depends_on_how_often_stock_is_looked_at(rule, looks):
    history = noisy(1, 8, variation=0.4)  # too short to calibrate, so the formulas stand alone
    policy = {"fixed_reorder_point": 55, "fixed_order_quantity": 60, "shortage_rule": rule}
    row = plan(history, items_of(history, review_days=365 / 12 / looks, **policy)).table.iloc[0]
    mean, scale = row["span_demand"] / (looks + 1), row["span_demand_sd"] ** 2 / row["span_demand"]
    future = np.random.default_rng(0).gamma(mean / scale, scale, 20_000)
    served = serve_in_lots(future, 55, 60, looks, rule == "lost_sales")
    assert row["fill_rate"] == pytest.approx(served / future.sum(), abs=0.03)


def test_the_backtest_replays_the_lots():
    history = noisy(3, 36)
    policy = {"fixed_reorder_point": 60, "fixed_order_quantity": 90}
    today = {"current_reorder_point": 60, "current_order_quantity": 90, "current_review_days": 30}
    table = backtest(history, items_of(history, **policy, **today)).table.set_index("policy")
    scores = ["delivered_fill_rate", "mean_stock"]
    assert table.loc["plan", scores].to_list() == table.loc["today", scores].to_list()
    promised, delivered = table.loc["plan", ["promised_fill_rate", "delivered_fill_rate"]]
    assert promised == pytest.approx(delivered, abs=0.06)
    assert promised < 0.9


def test_a_models_level_follows_the_season_and_the_planners_stays():
    season = np.tile([50.0] * 6 + [300.0] * 6, (2, 4))
    history = history_of(season)
    items = items_of(history, on_hand=150, review_days=1, policy_model=["Continuous review", ""])
    items = items.assign(fixed_reorder_point=70, fixed_order_quantity=80)
    lowest = plan(history, items).projection.groupby("item")["closing_stock"].min()
    assert lowest["i0"] >= 0
    assert lowest["i1"] < -100
    served = backtest(history, items).monthly.query("policy == 'plan'").groupby("item")
    share = served["units_served"].sum() / served["demand"].sum()
    assert share["i0"] > share["i1"] + 0.2


def test_an_erp_is_given_the_lot():
    history = flat()
    table = plan(history, items_of(history, **POLICY)).table
    rule = odoo_rules(table, "WH/Stock", version=17).iloc[0]
    assert rule[["product_min_qty", "product_max_qty", "qty_multiple"]].to_list() == [151, 151, 80]
    assert odoo_rules(table, "WH/Stock")["product_max_qty"].item() == 230
    assert erpnext_levels(table, "Stores - A").iloc[0, 2:4].to_list() == [150, 80]
