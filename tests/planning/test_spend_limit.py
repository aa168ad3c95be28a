"""Today's purchases within a sum of money."""

from itertools import product

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from invmodels import InputError, plan
from invmodels.planning.goal import Goal
from invmodels.planning.pipeline import run_stages
from invmodels.planning.plan import plan_of
from invmodels.planning.stages import PlanInputs
from tests.support.catalogues import history_of, items_of, random_plan_inputs, steady

NONE = np.nan


def codes(made):
    return {finding.code for finding in made.stages.findings["spending"]}


def small_case(seed, count=5):
    random = np.random.default_rng(seed)
    rates = random.choice([8, 20, 45], (count, 1)) * random.gamma(6, 1 / 6, (count, 24))
    history, cost = history_of(random.poisson(rates)), random.integers(2, 40, count)
    usual, supplier = history.mean(axis=1).to_numpy(), random.choice(["N", "M", ""], count)
    pack = np.ceil(usual * random.choice([0.4, 0.7, 1.1], count))
    return history, items_of(
        history,
        unit_cost=cost,
        on_hand=np.floor(usual * random.uniform(0, 2, count)),
        pack_size=pack,
        min_order_quantity=pack * random.choice([0, 0, 2], count),
        supplier=supplier,
        min_order_value=np.select([supplier == "N", supplier == "M"], [900, 300], NONE),
        price_breaks=[
            f"{3 * size:g}: {0.7 * price:g}" if random.random() < 0.4 else ""
            for size, price in zip(pack, cost, strict=True)
        ],
    )


def every_buy(full, items):
    """Return the cost and the expected shortage of every buy that the terms allow."""
    choices = []
    for row, item in zip(full.itertuples(), items.itertuples(), strict=True):
        sizes = np.arange(0, row.order_now + 1, item.pack_size)
        sizes = sizes[(sizes == 0) | (sizes >= item.min_order_quantity)]
        start, price = map(float, (item.price_breaks or "inf:0").split(":"))
        scale, level = row.span_demand_sd**2 / row.span_demand, row.stock_position + sizes
        tail = [stats.gamma.sf(level, row.span_demand / scale + n, scale=scale) for n in (0, 1)]
        short = item.unit_cost * (row.span_demand * tail[1] - level * tail[0])
        paid = sizes * np.where(sizes >= start, price, item.unit_cost)
        choices.append(np.column_stack([sizes, paid, short]))
    buys = np.array(list(product(*choices)))
    for name, least in (("N", 900), ("M", 300)):
        total = buys[:, (items["supplier"] == name).to_numpy(), 1].sum(axis=1)
        buys = buys[(total == 0) | (total >= least)]
    return buys[..., 0], buys[..., 1].sum(axis=1), buys[..., 2].sum(axis=1)


@pytest.mark.parametrize("seed", range(6))
def test_the_buy_is_the_best_that_direct_search_finds(seed):
    history, items = small_case(seed)
    full = plan(history, items).table
    sizes, cost, short = every_buy(full, items)
    for share in (0.15, 0.45, 0.85):
        limit = share * full["order_value"].sum()
        table = plan(history, items, spend_limit=limit).table
        (chosen,) = np.flatnonzero((sizes == table["order_now"].to_numpy()).all(axis=1))
        assert table["order_value"].sum() == pytest.approx(cost[chosen])
        assert cost[chosen] <= limit
        assert short[chosen] <= short[cost <= limit].min() + 1e-4 * limit
        assert table["sales_at_risk"].sum() == pytest.approx(short[chosen] - short.min(), abs=1e-6)


@pytest.mark.parametrize("seed", range(3))
def test_any_catalogue_keeps_to_the_limit_and_its_terms_in_any_row_order(seed):
    history, items, options = random_plan_inputs(seed, whole=seed != 1, count=40)
    del options["previous"]
    full = plan(history, items, **options).table
    limit = (0.1, 0.5, 0.9)[seed] * full["order_value"].sum()
    made = plan(history, items, spend_limit=limit, **options)
    table, now = made.table, made.table["order_now"].fillna(0)
    assert 0.97 * limit < table["order_value"].sum() <= limit
    np.testing.assert_allclose(table["order_now"] + table["order_deferred"], full["order_now"])
    pd.testing.assert_series_equal(table["reorder_point"], full["reorder_point"])
    assert ((now == 0) | (now >= items["min_order_quantity"])).all()
    assert (now[items["pack_size"] > 0] % 12 == 0).all()
    totals = table.groupby("supplier")["order_value"].sum()
    assert not 0 < totals["N"] < 2e3
    assert not 0 < totals["M"] < 5e4
    deferred = made.attention.query("concern == 'order_deferred'")
    assert set(deferred.index) == set(table.index[table["order_deferred"] > 0])

    shuffled = plan(
        history[::-1], items.sample(frac=1, random_state=1), spend_limit=limit, **options
    )
    again = shuffled.table.set_index("item")["order_now"][table["item"]]
    np.testing.assert_allclose(again, table["order_now"])


def three(edits=None, limit=None, **columns):
    history = steady("a", "b", "c")
    items = items_of(history, **{"unit_cost": 10.0, "on_hand": [0, 100, 150]} | columns)
    given = PlanInputs(history, items, order_quantities=edits or {}, spend_limit=limit)
    return plan_of(run_stages(given, Goal()))


def test_equal_items_are_brought_to_the_same_stock_and_the_rest_is_ordered_next_time():
    made, full = three(limit=2600, on_hand=[0, 100, 150]), three()
    assert made.table["order_now"].sum() == 260
    assert np.ptp(made.table["stock_position"] + made.table["order_now"]) <= 2
    # Each is certain to sell all that it gets, so every unit that is deferred is a sale at risk.
    deferred = made.table["order_deferred"].sum()
    assert 0.8 * 10 * deferred < made.table["sales_at_risk"].sum() <= 10 * deferred
    months, usual = made.purchases["purchase_value"], full.purchases["purchase_value"]
    assert months[0] == 2600
    assert months[:2].sum() == pytest.approx(usual[:2].sum())


def test_twins_share_one_pack_in_the_same_way_whichever_is_listed_first():
    history = steady("a", "b")
    items = items_of(history, on_hand=0, pack_size=250)
    for rows in (items, items[::-1]):
        table = plan(history, rows, spend_limit=300).table
        assert table.set_index("item")["order_now"].to_dict() == {"a": 250, "b": 0}


def test_a_limit_that_is_just_enough_defers_nothing_and_one_of_zero_defers_all():
    full = three(unit_cost=0.1).table
    made = three(limit=full["order_value"].sum(), unit_cost=0.1)
    assert made.table["order_deferred"].to_list() == [0, 0, 0]
    assert not codes(made)
    assert three(limit=0).table["order_deferred"].equals(full["order_now"])
    assert "order_deferred" not in full


def test_an_edited_quantity_is_bought_first_even_if_it_is_the_plans_own():
    own = three().table["order_now"][2]
    for typed in (own, 120):
        made = three({"c": typed, "b": 0}, 1500)
        assert made.table["order_now"].to_list() == [150 - typed, 0, typed]
        assert made.table["order_deferred"][1:].to_list() == [0, 0]


def test_an_edit_brings_its_supplier_up_to_the_minimum():
    made = three({"c": 5}, 800, supplier=["M", "N", "N"], min_order_value=[NONE, 700, 700])
    assert made.table["order_now"][2] == 5
    assert 700 <= made.table["order_value"][1:].sum() <= made.table["order_value"].sum() <= 800


def test_edits_that_do_not_fit_are_cut_with_a_warning():
    made = three({"c": 500}, 1500)
    assert 145 <= made.table["order_now"][2] <= made.table["order_now"].sum() == 150
    assert "edit_above_limit" in codes(made)
    assert made.warnings


@pytest.mark.parametrize("cost", [NONE, 0.0])
def test_an_item_with_no_cost_is_not_free(cost):
    made = three(limit=1e6, unit_cost=[cost, 10, 10])
    assert made.table["order_now"][0] == 0 < made.table["order_deferred"][0]
    assert codes(made) == {"unpriced_deferred"}
    typed = three({"a": 30}, 1e6, unit_cost=[cost, 10, 10])
    assert typed.table["order_now"][0] == 30
    assert codes(typed) == {"unpriced_outside_limit"}
    with pytest.raises(InputError, match="unit_cost"):
        three(limit=100, unit_cost=cost)


def test_sales_that_are_lost_before_the_delivery_get_no_money():
    # With an empty shelf, "a" can sell only the 100 of the month after its delivery.
    rule = ["lost_sales", "backorder", "backorder"]
    made = three(limit=4000, on_hand=0, shortage_rule=rule)
    assert made.table["order_now"][0] < 100
    assert made.table["sales_at_risk"][0] <= 10 * made.table["order_deferred"][0]


@pytest.mark.parametrize("limit", [-1, "much", [1, 2]])
def test_a_limit_that_is_no_sum_of_money_is_refused(limit):
    with pytest.raises(InputError, match="spend_limit"):
        three(limit=limit)


def test_only_a_stated_lot_stays_whole_and_a_daily_model_waits_a_month_for_new_money():
    policy = {"fixed_reorder_point": 160, "fixed_order_quantity": 45, "review_days": 1}
    made = three(limit=1400, policy_model="continuous", **policy)
    assert three(**policy).table["order_now"].to_list() == [180, 90, 45]
    assert three(limit=1400, **policy).table["order_now"].to_list() == [135, 0, 0]
    assert made.table["order_value"].sum() == made.purchases["purchase_value"][0] == 1400


def test_the_curve_runs_from_all_at_risk_to_none_through_the_buys_that_limits_give():
    history, items = small_case(1)
    curve = plan(history, items).spend_curve
    assert curve["spend_limit"].is_monotonic_increasing
    assert curve["sales_at_risk"].is_monotonic_decreasing
    assert curve["spend_limit"].iloc[0] == curve["sales_at_risk"].iloc[-1] == 0
    for limit, at_risk in curve.iloc[[0, len(curve) // 2, -1]].to_numpy():
        table = plan(history, items, spend_limit=limit).table
        assert table["sales_at_risk"].sum() == pytest.approx(at_risk)


def test_a_transfer_is_neither_limited_nor_paid_for():
    history = steady("a").assign(location="shop").set_index("location", append=True)
    history.columns = pd.PeriodIndex(history.columns, freq="M")
    items = pd.DataFrame(
        {"item": "a", "location": ["shop", "depot"], "source": ["depot", ""], "on_hand": [50, 200]}
    )
    full, made = (
        plan(history, items, unit_cost=10, lead_time_days=20, spend_limit=limit)
        for limit in (None, 100)
    )
    assert made.table["order_now"].to_list() == [full.table["order_now"][0], 10]
    assert made.table["order_now"][0] > 10
    assert made.cash_flow.loc[0, ["purchase_value", "payment"]].to_list() == [100, 100]
