"""What the planner knows takes effect, is marked and is priced, or the plan says why not."""

import numpy as np
import pandas as pd
import pytest

from invmodels import plan
from tests.support.catalogues import MONTH, history_of, items_of, noisy, said, serve, steady
from tests.support.findings import warned

NONE = np.nan
LEVELS = ["reorder_point", "order_up_to"]


def test_fixed_levels_are_kept_and_priced_as_a_long_replay_finds():
    history = noisy(6, 60)
    items = items_of(history, unit_cost=3.0, on_hand=0)
    free = plan(history, items).table
    fixed = {"fixed_reorder_point": {0: 70, 1: 200}, "fixed_order_up_to": {0: 190, 2: 90}}
    made = plan(history, items.assign(**pd.DataFrame(fixed), override_comment="Contract"))
    table = made.table
    assert table.loc[:2, LEVELS].to_numpy().tolist() == [[70, 190], [200, 200], [90, 90]]
    assert table["order_now"][:3].to_list() == [190, 200, 90]
    pd.testing.assert_frame_equal(table.loc[3:, LEVELS], free.loc[3:, LEVELS])
    mean, variance = table["span_demand"][0] / 2, table["span_demand_sd"][0] ** 2 / 2
    future = np.random.default_rng(0).gamma(mean**2 / variance, variance / mean, 5000).round()
    served, _ = serve(future, 70, 190, 1)
    assert table["fill_rate"][0] == pytest.approx(served.sum() / future.sum(), abs=0.04)
    for name in ("stock_value", "fill_rate"):
        change = (table[name] - free[name])[:3].to_list()
        assert made.overrides[f"override_{name}"].to_list() == pytest.approx(change)
    assert table["overrides"].str.startswith("Fixed").to_list() == [True] * 3 + [False] * 3
    assert set(made.overrides["override_comment"]) == {"Contract"}
    assert "overrides_below_target" in warned(made)


def test_fixed_levels_stock_an_item_with_no_demand():
    history = history_of(np.zeros(24))
    row = plan(history, items_of(history, fixed_order_up_to=2, on_hand=0)).table.iloc[0]
    assert row[["order_up_to", "order_now", "stock_value"]].to_list() == [2, 2, 2]


@pytest.mark.parametrize("goal", [{}, {"fill_rate_target": 0.95}])
def test_an_items_own_target_holds_above_and_below_the_catalogues(goal):
    history = noisy(8)
    own = pd.Series({0: 0.995, 1: 0.6})
    table = plan(history, items_of(history).assign(fill_rate_target=own), **goal).table
    assert (table["fill_rate"][:2] - own).between(0, 0.02).all()
    assert table["fill_rate"][2:].mean() == pytest.approx(0.95, abs=0.01)


def test_one_target_on_every_row_gives_way_to_the_goal_and_says_so():
    history = noisy(4)
    made = plan(history, items_of(history, fill_rate_target=0.99), fill_rate_target=0.9)
    assert made.fill_rate == pytest.approx(0.9, abs=0.01)
    assert "outranks it" in said(made)


def test_a_cap_on_stock_value_holds_with_the_overrides():
    history = noisy(10)
    items = items_of(history).assign(fixed_order_up_to=pd.Series({0: 300}))
    made = plan(history, items, max_stock_value=600, min_item_fill_rate=0)
    assert made.table["order_up_to"][0] == 300
    assert 570 < made.stock_value <= 600
    tight = plan(history, items, max_stock_value=100, min_item_fill_rate=0)
    assert "overrides_above_cap" in warned(tight)


def test_a_discontinued_item_is_not_ordered_and_leaves_the_promise_to_the_others():
    history = noisy(10)
    history.iloc[0] *= 20
    items = items_of(history, unit_cost=[0.01] + [1] * 9, on_hand=-5)
    made = plan(history, items.assign(discontinued=["yes"] + ["no"] * 9))
    assert made.table.loc[0, [*LEVELS, "order_now"]].to_list() == [0, 0, 0]
    assert 0.948 <= made.fill_rate < 0.96
    assert made.table["fill_rate"][1:].mean() == pytest.approx(0.95, abs=0.01)


def replaced_valves():
    history = steady("Valve-old", "Valve-new")
    history.iloc[0, -2:], history.iloc[1] = [40, 0], [NONE] * 22 + [60, 101]
    return history, items_of(history, lead_time_days=30, replaced_by=["Valve-new", None])


@pytest.mark.parametrize("old_stock", [0, 30])
def test_a_replaced_item_hands_on_its_history_and_stock(old_stock):
    history, items = replaced_valves()
    table = plan(history, items.assign(on_hand=[old_stock, 50])).table
    assert table["order_now"].to_list() == pytest.approx([0, 150 - old_stock], abs=8)
    assert table["overrides"].to_list() == [
        "Replaced by Valve-new",
        "Takes over the history and stock of Valve-old",
    ]
    assert table["override_stock"].isna().all()  # the stock only moves to the new item


def test_a_replacement_takes_over_the_old_items_stock_outs_and_not_its_own_before_launch():
    history, items = replaced_valves()
    days = 0.0 * history.fillna(0)
    days.iloc[1, :22] = 28  # not yet stocked
    history.iloc[0, 10:22], days.iloc[0, 10:22] = 50, 15
    table = plan(history, items, days_out_of_stock=days).table
    assert table["monthly_forecast"][1] == pytest.approx(100, rel=0.07)


def test_a_chain_of_replacements_ends_at_an_item_that_has_never_sold():
    items = pd.DataFrame({"item": list("abc"), "replaced_by": ["b", "c", None], "on_hand": 10})
    items["lead_time_days"], items["on_order"] = [NONE, NONE, 30], [5, 0, 0]
    table = plan(steady("a", "b"), items).table
    assert table["monthly_forecast"].to_list() == pytest.approx([0, 0, 200], rel=0.03)
    assert table["stock_position"].to_list() == [0, 0, 35]


@pytest.mark.parametrize(
    ("columns", "words"),
    [
        ({"replaced_by": ["nut", None, None]}, "not in the item table"),
        ({"replaced_by": ["a", None, None]}, "circle"),
        ({"demand_like": ["nut", None, None]}, "not in the history"),
        ({"fixed_reorder_point": [9, NONE, NONE], "fixed_order_up_to": [5, NONE, NONE]}, "above"),
        ({"due_date": ["03/04/27", None, ""]}, "such as 2027-03-15"),
        ({"shelf_life_days": [0, NONE, NONE]}, "above 0"),
    ],
)
def test_an_override_that_cannot_be_followed_spoils_its_own_row_only(columns, words):
    history = steady("a", "b", "c")
    table = plan(history, items_of(history, **columns)).table
    assert table["status"].to_list() == ["invalid", "ok", "ok"]
    assert words in table["note"][0]


@pytest.mark.parametrize(
    ("stated", "own_sales", "monthly"), [(NONE, [], 100), (120, [], 10), (NONE, [50, 52, 50], 50)]
)
def test_a_new_item_sells_like_another_at_its_own_size(stated, own_sales, monthly):
    history = steady("old", "new")
    history.iloc[1] = [NONE] * (24 - len(own_sales)) + own_sales
    items = items_of(history, demand_like=[None, "old"], annual_demand=[NONE, stated])
    row = plan(history, items).table.iloc[1]
    assert row["monthly_forecast"] == pytest.approx(monthly, rel=0.06)
    assert row["order_up_to"] == pytest.approx(2 * monthly, rel=0.2)
    assert row["order_up_to"] % 1 == 0


@pytest.mark.parametrize("cap", ["shelf_life_days", "max_days_of_cover"])
def test_a_cap_makes_orders_smaller_before_it_gives_up_service(cap):
    history = steady("Gasket")
    items = items_of(history, lead_time_days=30, on_hand=0, order_cost=100, annual_holding_cost=0.2)
    free, capped, tight = (plan(history, items, **{cap: n}).table.iloc[0] for n in (None, 90, 15))
    assert free["order_now"] > 1000
    assert 200 < capped["order_now"] <= 305
    assert capped["fill_rate"] >= 0.95
    assert capped["override_stock"] < -300
    # A month of lead time, and half a month on the shelf: half of each month is served.
    assert tight["order_up_to"] == pytest.approx(150, rel=0.05)
    assert tight["fill_rate"] == pytest.approx(0.5, abs=0.05)


@pytest.mark.parametrize(
    ("columns", "code"),
    [
        ({"shelf_life_days": 30, "min_order_quantity": 500}, "cap_below_least_order"),
        ({"shelf_life_days": 30, "fixed_order_up_to": 900}, "outranked_by_fixed"),
        ({"fixed_order_up_to": 900, "discontinued": "yes"}, "fixed_but_retired"),
    ],
)
def test_an_override_that_is_outranked_says_so(columns, code):
    assert warned(plan(steady("a"), lead_time_days=30, **columns))[code] == ["a"]


def test_a_promotion_raises_the_levels_and_shows_the_service_that_it_saves():
    history = steady("a", "b", "c")
    adjustments = pd.DataFrame(
        {"item": ["a", "b"], "month": ["2027-01", "2027-08"], "factor": 3, "comment": "Fair"}
    )
    free, made = (plan(history, items_of(history), adjustments=x) for x in (None, adjustments))
    table = made.table
    assert table["span_demand"][0] == pytest.approx(400, rel=0.05)  # its Januaries run high
    assert table["fill_rate"][0] == pytest.approx(free.table["fill_rate"][0], abs=0.005)
    # Without it, January's 300 would have met what the level leaves after December's 100.
    left = free.table["order_up_to"][0] - 100
    assert table["override_fill_rate"][0] == pytest.approx(0.95 - left / 300, abs=0.04)
    assert table["overrides"][0] == "Forecast × 3 for January 2027 (Fair)"
    assert "does not change" in table["overrides"][1]
    pd.testing.assert_frame_equal(table.loc[1:, LEVELS], free.table.loc[1:, LEVELS])


def test_a_forecast_for_all_months_stocks_an_item_that_never_sold():
    history = history_of([[0] * 24, [50] * 24])
    adjustments = pd.DataFrame({"item": ["i0"], "forecast": 40})
    row = plan(history, lead_time_days=MONTH, adjustments=adjustments).table.iloc[0]
    assert row[["monthly_forecast", "status"]].to_list() == [pytest.approx(40), "ok"]
    assert 80 < row["order_up_to"] < 130


@pytest.mark.parametrize("seed", range(8))
def test_any_mix_of_overrides_gives_sound_levels_and_orders(seed):
    random = np.random.default_rng(seed)

    def pick(*choices):
        return random.choice(choices, 30)

    rates = pick(0, 0.1, 3, 400)[:, None]
    history = history_of(random.poisson(rates, (30, 20)) * pick(1, 1, 0.37)[:, None])
    items = items_of(
        history,
        lead_time_days=pick(0, 10, 100),
        supplier=pick("N", "M", ""),
        on_hand=pick(-2, 0, 50, NONE),
        on_order=pick(0, 20),
        due_date=pick("", "2019-01-01", "2019-09-20", "2020-06-01"),
        order_cost=pick(0, 30),
        annual_holding_cost=0.3,
        pack_size=pick(0, 0, 12),
        min_order_quantity=pick(0, 0, 30),
        shortage_rule=pick("backorder", "lost_sales"),
        fixed_order_up_to=pick(NONE, NONE, NONE, 0, 40),
        fill_rate_target=pick(NONE, NONE, 0.5, 0.999),
        shelf_life_days=pick(NONE, NONE, 5, 200),
        discontinued=pick("no", "no", "no", "yes"),
        min_order_value=pick(NONE, 300, 1e4),
    )
    adjustments = pd.DataFrame({"item": history.index[:9], "factor": pick(0, 0.5, 4)[:9]})
    made = plan(history, items, adjustments=adjustments, previous=plan(history, items).table)
    table = made.table
    assert np.isfinite(table[[*LEVELS, "fill_rate", "stock_value", "safety_stock"]]).all(axis=None)
    assert table["reorder_point"].between(0, table["order_up_to"]).all()
    assert table["fill_rate"].between(0, 1).all()
    ordered = table["order_now"] > 0
    assert not ordered[items["discontinued"] == "yes"].any()
    assert (table["order_now"] >= items["min_order_quantity"])[ordered].all()
    assert (table["order_now"] % items["pack_size"]).fillna(0).eq(0).all()
    named = items[items["supplier"] != ""].groupby("supplier")["min_order_value"].max()
    totals = table.groupby("supplier")["order_value"].sum()[named.index]
    assert ((totals == 0) | (totals >= named.fillna(0) - 1e-6)).all()
    assert np.isfinite(made.purchases["purchase_value"]).all()
    assert made.attention["detail"].str.len().gt(0).all()


def test_demand_like_says_when_there_is_nothing_to_borrow():
    history = steady("old", "as old", "new")
    history.iloc[2, :20] = 0
    notes = plan(history, items_of(history, demand_like=[None, "old", "old"])).table["note"]
    assert notes.str.contains("`demand_like` has no effect").to_list() == [False, True, False]


def test_an_own_target_under_the_items_floor_is_pointed_out():
    history = steady("low", "high")
    items = items_of(history, fill_rate_target=[0.5, 0.99], min_item_fill_rate=0.9)
    assert warned(plan(history, items))["floor_above_target"] == ["low"]


def test_an_adjustment_of_a_replaced_item_gets_a_warning_and_changes_nothing():
    history = steady("old", "new")
    items = items_of(history, replaced_by=["new", None])
    made = plan(history, items, adjustments=pd.DataFrame({"item": ["old"], "forecast": 500}))
    pd.testing.assert_frame_equal(made.table, plan(history, items).table)
    assert made.fill_rate >= 0.95
    assert made.table["reason"][0].startswith("It is replaced")
    assert warned(made)["adjustment_of_replaced"] == ["old"]


@pytest.mark.parametrize(("unit", "invalid"), [("box", True), ("PCS", False), (None, False)])
def test_a_replacement_in_another_unit_is_refused(unit, invalid):
    history = steady("old", "new", "other")
    items = items_of(history, replaced_by=["new", None, None], unit=[unit, "pcs", "kg"])
    assert (plan(history, items).table["status"] == "invalid").to_list() == [invalid] * 2 + [False]


@pytest.mark.filterwarnings("error")
def test_demand_that_ends_within_the_lead_time_is_planned():
    history = steady("last season")
    ending = pd.DataFrame({"item": "last season", "month": ["2027-02", "2027-03"], "forecast": 0})
    made = plan(history, items_of(history, lead_time_days=61, on_hand=50), adjustments=ending)
    assert "nothing after a new order would arrive" in made.table["reason"][0]
    assert made.attention["concern"].to_list() == ["running_out"]
    assert made.attention["money_at_risk"][0] == pytest.approx(150, rel=0.03)
