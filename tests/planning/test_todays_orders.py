"""Open orders with dates, lost sales, supplier minimums and price breaks."""

import numpy as np
import pandas as pd
import pytest

from invmodels import InputError, plan
from invmodels.planning.report.lists import order_list
from tests.support.catalogues import MONTH, history_of, items_of, noisy, serve, steady
from tests.support.findings import codes, figures, warned

NONE = np.nan


def orders(*rows):
    return pd.DataFrame(rows, columns=["item", "quantity", "due_date"])


def gasket(**options):
    return plan(steady("Gasket"), **{"lead_time_days": 30, "on_hand": 40} | options)


@pytest.mark.parametrize(
    "options",
    [
        {"on_order": 400, "due_date": "2027-06-01"},
        {"open_orders": orders(("Gasket", 400, pd.Timestamp("2027-06-01")))},
        {"on_order": 400, "open_orders": orders(("Gasket", 400, "2027-06-01"))},
    ],
)
def test_an_order_due_in_six_months_is_not_cover(options):
    made = gasket(**options)
    row = made.table.iloc[0]
    assert row["order_now"] == pytest.approx(160, abs=10)
    assert row["stockout_risk"] > 0.99
    assert row["late_quantity"] == 400
    assert warned(made)["order_too_late"] == ["Gasket"]
    assert set(made.attention["concern"]) == {"late_order", "running_out"}


@pytest.mark.parametrize(
    ("due", "as_of", "risk"),
    [("2026-12-05", None, 0), ("2026-12-25", None, 1), ("2027-06-01", "2027-05-28", 0)],
)
def test_an_order_due_in_time_is_cover_but_the_shelf_may_empty_first(due, as_of, risk):
    row = gasket(on_order=400, due_date=due, as_of=as_of).table.iloc[0]
    assert row[["order_now", "stock_position"]].to_list() == [0, 440]
    assert row["stockout_risk"] == pytest.approx(risk, abs=0.01)


def test_doubts_about_open_orders_are_warnings():
    listed = orders(("Gasket", 30, "2026-10-01"), ("Gaskit", 9, None))
    made = gasket(on_order=50, open_orders=listed)
    assert made.table["stock_position"].item() == 90
    assert {"order_overdue", "open_order_unmatched"} <= warned(made).keys()
    for words in ("Gaskit", "`on_order`"):
        assert words in " ".join(made.warnings)


def test_open_orders_find_their_location():
    history = steady("a | north", "a | south")
    items = pd.DataFrame({"item": "a", "location": ["north", "south"], "on_hand": 0})
    listed = orders(("a", 5, None), ("a", 7, None)).assign(location=["south", None])
    made = plan(history, items, lead_time_days=9, open_orders=listed)
    assert made.table["stock_position"].to_list() == [0, 5]
    assert "open_order_unmatched" in warned(made)


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"open_orders": orders(("Gasket", -1, None))}, "for Gasket, `quantity` is -1"),
        ({"open_orders": orders(("Gasket", None, None))}, "no `quantity`"),
        ({"open_orders": orders(("Gasket", 1, "01/02/27"))}, "no date"),
        ({"open_orders": pd.DataFrame({"item": ["Gasket"]})}, "no `quantity` column"),
        ({"open_orders": "orders.csv"}, "must be a DataFrame"),
        ({"as_of": "soon"}, "`as_of` is soon"),
    ],
)
def test_unusable_open_orders_are_refused(options, words):
    with pytest.raises(InputError, match=words):
        gasket(**options)


@pytest.mark.parametrize(
    ("on_hand", "due", "sold"),
    [(0, None, 0), (150, None, 150), (0, "2019-12-30", 100 * 2 / MONTH), (0, "2019-11-01", 150)],
)
def test_under_lost_sales_what_will_not_be_sold_is_not_bought(on_hand, due, sold):
    history = history_of([[100] * 22])  # to October 2019; an order lands on 1 January
    items = items_of(history, lead_time_days=61, on_hand=on_hand, shortage_rule="lost_sales")
    listed = orders(("i0", 150, due)) if due else None
    row = plan(history, items, open_orders=listed, fill_rate_target=0.99).table.iloc[0]
    left = row["stock_position"] - sold
    assert left + row["order_now"] == pytest.approx(max(100, left), rel=0.05)


def test_the_stock_projected_for_a_delivery_matches_a_simulation():
    history = noisy(1, 60, variation=0.6)  # to December 2022
    items = items_of(history, lead_time_days=90, on_hand=30, shortage_rule="lost_sales")
    listed = orders(("i0", 60, "2023-01-31"), ("i0", 40, "2023-03-02"))
    row = plan(history, items, open_orders=listed).table.iloc[0]
    scale = row["span_demand_sd"] ** 2 / row["span_demand"]
    mean = row["span_demand"] * 30 / (90 + MONTH)
    stock = np.zeros(100_000)
    for delivery in (30, 60, 40):
        demand = np.random.default_rng(delivery).gamma(mean / scale, scale, len(stock))
        stock = np.maximum(stock + delivery - demand, 0)
    on_arrival = row["order_up_to"] - row["fill_rate"] * 3 * mean
    assert row["order_now"] == pytest.approx(on_arrival - stock.mean(), abs=3)


def test_a_slow_item_that_is_out_of_stock_orders_under_lost_sales():
    history = history_of(np.arange(36) % 4 == 0)
    items = items_of(history, lead_time_days=150, on_hand=0, shortage_rule="lost_sales")
    assert plan(history, items, fill_rate_target=0.5).table["order_now"].item() >= 1


def test_a_small_order_is_filled_up_to_the_suppliers_minimum():
    made = gasket(supplier="Northmill", unit_cost=2, on_hand=150, min_order_value=1000)
    assert made.table[["order_now", "order_value"]].iloc[0].to_list() == [500, 1000]
    assert codes(made)["order_raised"] == ["Gasket"]
    assert figures(made, "minimum_filled") == {"suppliers": ["Northmill"]}


def test_a_minimum_is_filled_with_what_is_needed_soonest():
    history = history_of(np.full((4, 24), 100))
    items = items_of(history, supplier=list("NNNM"), on_hand=[150, 250, 900, 250])
    items["min_order_value"] = [NONE, 350, NONE, 350]
    table = plan(history, items, fill_rate_target=0.999).table
    # Both reach a position of 375; the third has more than that, and M has no order to fill.
    assert table["order_now"].to_list() == pytest.approx([225, 125, 0, 0], abs=1)


@pytest.mark.parametrize("terms", [{"min_order_value": 1e5}, {"shelf_life_days": 60}])
def test_an_order_that_cannot_reach_the_minimum_is_held(terms):
    made = gasket(**{"unit_cost": 2, "on_hand": 150, "min_order_value": 1000} | terms)
    assert made.table["order_now"].item() == 0
    assert codes(made)["order_held"] == ["Gasket"]
    assert made.attention["concern"].to_list() == ["order_held"]


@pytest.mark.parametrize("rule", ["all_units", "incremental"])
@pytest.mark.parametrize("order_cost", [8, 60])
def test_order_sizes_take_the_cheapest_price_break(rule, order_cost):
    history = history_of(np.full(24, 100))
    terms = {"price_breaks": "400: 0.72; 800: 0.68", "discount_rule": rule, "unit_cost": 0.75}
    items = items_of(history, order_cost=order_cost, annual_holding_rate=0.3, on_hand=0, **terms)
    row = plan(history, items).table.iloc[0]
    size = np.arange(1, 4000)
    price = np.select([size > 800, size > 400], [0.68, 0.72], 0.75).cumsum() / size
    if rule == "all_units":
        price = np.select([size >= 800, size >= 400], [0.68, 0.72], 0.75)
    cost = price * (1200 + 0.3 * size / 2) + order_cost * 1200 / size
    assert row["order_up_to"] - row["reorder_point"] == pytest.approx(size[cost.argmin()], abs=1)
    assert row["order_value"] == pytest.approx(row["order_now"] * price[int(row["order_now"]) - 1])


def test_an_order_just_short_of_a_break_is_pointed_out():
    history = history_of(np.full((2, 24), 100))
    items = items_of(history, fixed_order_up_to=[380, 200], on_hand=0, price_breaks="400: 0.9")
    found = figures(plan(history, items), "near_price_break")
    expected = {"units": 380, "larger": 400, "now": 380, "then": 360}
    assert {name: figure.item() for name, figure in found.items()} == pytest.approx(expected)


def test_the_attention_list_is_in_order_of_money():
    history = history_of(np.full((4, 24), 100))
    items = items_of(history, on_hand=[50, 200, 1800, 0], unit_cost=[30, 1, 1, 1])
    items["lead_time_days"] = [MONTH, MONTH, MONTH, -1]
    found = plan(history, items, allocation="same_target", fill_rate_target=0.999).attention
    assert found["concern"].to_list() == ["not_planned", "running_out", "excess"]
    # 50 short at 30 each; and 1,600 over, of which 300 sell in three months.
    assert found["money_at_risk"][[0, 2]].to_list() == pytest.approx([1500, 1300], rel=0.02)


def test_purchases_follow_demand_even_where_it_is_slow():
    history = history_of(np.random.default_rng(0).poisson(0.1, (200, 48)))
    made = plan(history, items_of(history, unit_cost=5.0))
    bought = made.purchases
    assert bought["month"].astype(str).to_list() == [f"2022-{n:02}" for n in range(1, 13)]
    monthly = 5 * made.projection["demand"].sum() / 12
    assert bought["purchase_value"].mean() == pytest.approx(monthly, rel=0.1)
    # No item sells half a unit in three months, yet together they are bought all the time.
    assert bought["purchase_value"][:3].mean() == pytest.approx(monthly, rel=0.2)


def test_a_supplier_with_two_minimums_gets_the_larger_and_a_warning():
    history = steady("a", "b")
    made = plan(history, items_of(history, on_hand=150, supplier="N", min_order_value=[300, 600]))
    assert made.table["order_value"].sum() == 600
    assert figures(made, "minimums_differ") == {"suppliers": ["N"]}


def test_the_order_list_has_quantities_that_can_be_sent():
    history = steady("a", "b", "c") / 3
    items = items_of(history, on_hand=0, fixed_order_up_to=[137.426186, 0.0123449, 1.1])
    lines = order_list(plan(history, items).table)
    assert lines["order_now"].to_list() == lines["order_value"].to_list() == [138, 1.1, 0.0124]


def test_the_least_cost_under_lost_sales_is_near_the_best_level_of_a_simulation():
    history = noisy(30, 48)
    costs = {"shortage_cost": 5, "annual_holding_cost": 12, "shortage_rule": "lost_sales"}
    made = plan(history, items_of(history, lead_time_days=4 * MONTH, **costs), allocation="cost")
    future = noisy(1, 2000, seed=1).to_numpy()[0]

    def cost(level):
        served, left = serve(future, level, level, 4, lost=True)
        return 5 * (future - served).sum() + left.sum()

    assert cost(made.table["order_up_to"].median()) < 1.04 * min(map(cost, range(200, 300, 10)))


def test_what_fills_a_minimum_is_valued_at_the_price_paid():
    history = steady("Gasket")
    items = items_of(history, unit_cost=2.0, on_hand=50, price_breaks="400: 1.5")
    alone, filled = (plan(history, items, min_order_value=n) for n in (None, 900))
    assert filled.table["order_now"][0] == 600
    added = figures(filled, "order_raised")["value"].item()
    assert added == pytest.approx(900 - 2 * alone.table["order_now"][0])


def test_a_minimum_order_beyond_the_shelf_life_is_not_said_to_sell_in_time():
    history = steady("Gasket")
    items = items_of(history, on_hand=0, shelf_life_days=60, min_order_quantity=1000)
    made = plan(history, items)
    assert made.table["order_now"][0] == 1000
    assert codes(made).keys() & {"least_order_above_cap", "order_cut_to_cap"} == {
        "least_order_above_cap"
    }


@pytest.mark.parametrize(
    ("as_of", "days"),
    [("2027-03-01", {"old_history": 90}), ("2026-10-01", {"old_stock": 61}), ("2026-12-31", {})],
)
def test_stock_figures_far_from_the_end_of_the_history_get_a_warning(as_of, days):
    made = plan(steady("Gasket"), lead_time_days=30, on_hand=0, as_of=as_of)
    found = warned(made).keys() & {"old_history", "old_stock"}
    assert {code: figures(made, code)["days"] for code in found} == days


def test_what_is_owed_is_ordered_under_lost_sales_too():
    history = steady("Gasket")
    items = items_of(history, on_hand=0, shortage_rule="lost_sales")
    clear, owing = (plan(history, items, backordered=n).table["order_now"][0] for n in (0, 40))
    assert owing == clear + 40


@pytest.mark.parametrize(("on_hand", "short"), [(130, 70), (190, None), (110, None)])
def test_an_item_that_waits_for_the_next_review_and_runs_out_is_listed(on_hand, short):
    """At 100 a month, an order at the next review arrives after 200 more are asked for."""
    made = gasket(on_hand=on_hand, fixed_reorder_point=120, fixed_order_up_to=400, unit_cost=1)
    listed = made.attention.query("concern == 'not_ordered'")["money_at_risk"].to_list()
    assert listed == pytest.approx([short] if short else [], abs=5)
