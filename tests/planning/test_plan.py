import numpy as np
import pandas as pd
import pytest

from benchmarks.synthetic import catalogue
from invmodels import InputError, plan
from invmodels.core.columns import COLUMNS
from invmodels.planning.report import lists
from invmodels.samples import SAMPLES
from tests.support.catalogues import MONTH, history_of, items_of, noisy, said
from tests.support.findings import codes, warned

LEVELS = ["reorder_point", "order_up_to", "safety_stock", "fill_rate", "days_of_cover"]


@pytest.fixture(scope="module")
def mixed():
    return catalogue(80, 36, seed=5)


def test_sample_is_what_its_generator_makes():
    history, items = catalogue()
    pd.testing.assert_frame_equal(SAMPLES["catalogue"].history(), history, check_names=False)
    pd.testing.assert_frame_equal(SAMPLES["catalogue"].items(), items, check_dtype=False)


def test_certain_demand_needs_the_lead_time_and_the_target_share_of_a_month():
    history = history_of(np.full(36, 1000))
    row = plan(history, lead_time_months=2, fill_rate_target=0.9).table.iloc[0]
    assert row["monthly_forecast"] == pytest.approx(1000)
    assert row["order_up_to"] == row["reorder_point"] == pytest.approx(2900, abs=12)


@pytest.mark.parametrize("target", [0.6, 0.9, 0.98])
def test_items_add_up_to_the_promise(mixed, target):
    made = plan(*mixed, fill_rate_target=target, min_item_fill_rate=0, allocation="units")
    table = made.table
    assert np.average(table["fill_rate"], weights=table["monthly_forecast"]) == pytest.approx(
        target, abs=0.015
    )
    assert target <= made.fill_rate < target + 0.003
    assert made.stock_value == pytest.approx(table["stock_value"].sum())
    assert set(table) <= set(COLUMNS)
    assert made.calibrated


def test_levels_follow_the_season():
    season = 1 + 0.8 * np.sin(2 * np.pi * np.arange(48) / 12)
    history = history_of(np.random.default_rng(0).poisson(200 * season, (10, 48)))
    for month in (38, 44):
        table = plan(history.iloc[:, :month], items_of(history)).table
        expected = 200 * season[month : month + 2].sum()
        assert table["span_demand"].to_numpy() == pytest.approx(expected, rel=0.15)


def test_item_sold_in_one_season_only_is_stocked_for_it():
    selling = np.isin(np.arange(48) % 12, (9, 10, 11))
    history = history_of(np.random.default_rng(0).poisson(100 * selling))
    before, after = (plan(history.iloc[:, :m], items_of(history)).table for m in (45, 39))
    assert before["span_demand"].item() == pytest.approx(200, rel=0.25)
    assert after["order_up_to"].item() < 15


def test_levels_follow_a_trend():
    history = history_of(np.random.default_rng(0).poisson(200 + 20 * np.arange(36), (30, 36)))
    table = plan(history, items_of(history, lead_time_days=3 * MONTH)).table
    assert table["monthly_forecast"].mean() == pytest.approx(200 + 20 * 37.5, rel=0.04)


def test_short_history_borrows_its_spread_from_the_catalogue():
    spreads = []
    for variation in (0.05, 0.5):
        history = noisy(mean=500, variation=variation)
        history.iloc[0] = [np.nan] * 34 + [500, 500]
        spreads.append(plan(history, items_of(history)).table["span_demand_sd"][0])
    assert spreads[1] > 3 * spreads[0]


def test_allocations():
    history = noisy()
    items = items_of(history, unit_cost=[1.0] * 20 + [30.0] * 20)
    units, value, same = (
        plan(history, items, allocation=name) for name in ("units", "value", "same_target")
    )
    cheap, expensive = units.table["fill_rate"].to_numpy().reshape(2, 20).mean(axis=1)
    assert cheap > 0.99
    assert expensive < 0.92
    assert value.value_fill_rate == pytest.approx(0.95, abs=0.002)
    assert same.table["fill_rate"].between(0.95, 0.96).all()
    assert units.stock_value < 0.85 * same.stock_value


@pytest.mark.parametrize("floors", [{"A": 0.9, "c": 0.6}, "A:0.9, C:60%"])
def test_floors_by_class_and_by_item(mixed, floors):
    history, items = mixed
    free = plan(history, items, allocation="units").table
    worst = free["fill_rate"].idxmin()
    items = items.assign(min_item_fill_rate=pd.Series({worst: 0.97}))
    table = plan(history, items, min_item_fill_rate=floors, allocation="units").table
    floor = items["min_item_fill_rate"].fillna(table["abc_class"].map({"A": 0.9, "B": 0, "C": 0.6}))
    assert (free["fill_rate"] < floor).sum() > 5
    assert (table["fill_rate"] >= floor).all()
    assert "lowest allowed" in table["reason"][worst]


def test_floor_above_the_target_is_reported(mixed):
    made = plan(*mixed, fill_rate_target=0.8, min_item_fill_rate=0.9)
    assert made.fill_rate >= 0.9
    assert "floors_above_target" in warned(made)


def test_cap_on_stock_value_undoes_a_target(mixed):
    by_target = plan(*mixed, fill_rate_target=0.93)
    capped = plan(*mixed, max_stock_value=by_target.stock_value)
    assert 0.98 * by_target.stock_value < capped.stock_value <= by_target.stock_value
    assert capped.value_fill_rate == pytest.approx(0.93, abs=0.005)
    assert "cap_unreachable" in warned(plan(*mixed, max_stock_value=10, min_item_fill_rate=0.8))
    assert "cap_unused" in warned(plan(*mixed, max_stock_value=1e12))


def test_order_cost_parts_min_and_max_by_the_economic_quantity():
    history = history_of(np.full((4, 24), 100))
    items = items_of(history, order_cost=[0, 50, 50, 50], pack_size=[0, 0, 60, 0])
    items["min_order_quantity"] = [0, 0, 0, 333.5]
    table = plan(history, items, annual_holding_cost=3).table
    # √(2 · 50 · 1200 / 3) = 200
    assert (table["order_up_to"] - table["reorder_point"]).to_list() == [0, 200, 180, 334]
    with pytest.raises(InputError, match="annual_holding_cost"):
        plan(history, items)


def test_only_whole_unit_items_get_whole_numbers():
    history = noisy(2)
    history.iloc[1] *= 0.013
    whole, fraction = plan(history, items_of(history)).table["order_up_to"]
    assert whole % 1 == 0
    assert 1 < fraction < 2


def test_longer_or_less_sure_times_need_higher_levels():
    history = noisy(5, mean=500)
    levels = [
        plan(history, lead_time_days=lead, lead_time_sd_days=sd, review_days=review)
        .table["order_up_to"]
        .to_numpy()
        for lead, sd, review in [(0, 0, 7), (10, 0, 7), (10, 0, 20), (45, 0, 20), (45, 15, 20)]
    ]
    assert (np.diff(levels, axis=0) > 0).all()


def test_order_list():
    history = history_of(np.full((6, 36), 100))
    items = items_of(
        history,
        unit_cost=2.0,
        supplier=["N", "M", "M", "M", "N", "N"],
        on_hand=[120, -10, 500, 130, np.nan, 150],
        on_order=[30, 0, 0, 0, 0, 0],
        backordered=[20, 0, 0, 0, 0, 0],
        pack_size=[0, 0, 0, 48, 0, 0],
    )
    table = plan(history, items, fill_rate_target=0.9, allocation="same_target").table
    top = table["order_up_to"]
    wanted = [top[0] - 130, top[1] + 10, 0, 96 if top[3] > 178 else 48, np.nan, top[5] - 150]
    assert table["order_now"].to_list() == pytest.approx(wanted, nan_ok=True)
    assert lists.order_list(table)["item"].to_list() == ["i1", "i3", "i0", "i5"]
    totals = lists.by_supplier(table).set_index("supplier")["order_value"].to_dict()
    assert totals == {"M": 2 * (wanted[1] + wanted[3]), "N": 2 * (wanted[0] + wanted[5])}
    assert lists.running_out(table)["item"].to_list() == ["i1"]
    excess = lists.excess(table)[["item", "excess_value"]].to_numpy().tolist()
    assert excess == [["i2", 2 * (500 - top[2])]]


def test_each_kind_of_odd_row_gets_its_status_and_note():
    history = noisy(8)
    history.iloc[1], history.iloc[2], history.iloc[3, -5:] = 0, np.nan, np.nan
    names = [*history.index[:7], "new", "misspelt"]
    items = pd.DataFrame({"item": names, "lead_time_days": [30] * 4 + ["soon"] + [30] * 4})
    items["unit_cost"] = [5, 5, 5, 5, 5, 0, np.nan, 5, 5]
    items["annual_demand"] = pd.Series({7: 1200})
    made = plan(history, items)
    table = made.table.set_index("item")
    invalid = table["status"] == "invalid"
    assert table.index.to_list() == names
    assert table.index[invalid].to_list() == ["i2", "i4", "misspelt"]
    assert table.loc[invalid, LEVELS].isna().all(axis=None)
    assert np.isfinite(table.loc[~invalid, LEVELS]).all(axis=None)
    assert table.loc["i1", ["status", "order_up_to", "stock_value"]].to_list() == [
        "no_demand",
        0,
        0,
    ]
    assert table.loc["new", "monthly_forecast"] == pytest.approx(100)
    remarks = {"i3": "lately_unknown", "i5": "zero_cost", "i6": "blank_cost"}
    assert all(item in codes(made)[code] and table["note"][item] for item, code in remarks.items())
    assert "soon" in table["note"]["i4"]
    assert "so left out: 1 item (i7)" in said(made)


@pytest.mark.parametrize("months", [1, 2, 3, 7])
def test_short_history_gives_a_plan_without_the_claim(months):
    made = plan(noisy(1, months), lead_time_days=30)
    assert not made.calibrated
    assert "uncalibrated" in warned(made)
    assert 60 < made.table["order_up_to"].item() < 260


def test_a_stream_of_first_sales_withdraws_the_claim():
    history = noisy(60, 36)
    # Three items start each month, and their first sales find no stock.
    history *= np.arange(36) >= 18 + np.arange(60)[:, None] // 3
    history.iloc[:20] = noisy(20, 36, seed=1)
    made = plan(history, items_of(history))
    assert not made.calibrated
    assert "first_sales" in warned(made)


@pytest.mark.parametrize("lead", [10, -1])
def test_nothing_to_plan(lead):
    history = history_of(np.zeros((2, 24)))
    made = plan(history, items_of(history, lead_time_days=lead))
    assert set(made.table["status"]) == {"no_demand" if lead > 0 else "invalid"}
    assert "nothing_to_plan" in warned(made)


@pytest.mark.parametrize(
    "column", [{"fill_rate_target": 0.8}, {"Fill rate target": ["80%", 0.8, " ", None]}]
)
def test_target_may_come_from_the_table(column):
    history = noisy(4)
    made = plan(history, items_of(history, **column))
    assert made.fill_rate == pytest.approx(0.8, abs=0.01)


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"fill_rate_target": 95}, "fill_rate_target"),
        ({"fill_rate_target": 0.9, "max_stock_value": 5}, "not both"),
        ({"max_stock_value": 5}, "unit_cost"),
        ({"allocation": "fair"}, "same_target"),
        ({"min_item_fill_rate": {"D": 0.5}}, "A, B or C"),
        ({"min_item_fill_rate": "A:0.9,B"}, "each class one share"),
        ({"min_item_fill_rate": "A:0.9,a:0.5"}, "each class one share"),
        ({"min_item_fill_rate": 1}, "min_item_fill_rate"),
        ({"lead_time_days": None}, "lead_time_days"),
        ({"fill_rate": 0.9}, "fill_rate_target"),
    ],
)
def test_bad_options_are_named(options, words):
    with pytest.raises(InputError, match=words):
        plan(noisy(2, 6), **{"lead_time_days": 5} | options)


@pytest.mark.parametrize("seed", range(20))
def test_any_catalogue_gets_sound_levels(seed):
    random = np.random.default_rng(seed)
    count, months = random.integers(1, 12), random.choice([1, 4, 13, 30, 50])

    def pick(*choices):
        return random.choice(choices, count)

    demand = random.gamma(pick(0.1, 2, 1e4)[:, None], size=(count, months))
    demand *= pick(1e-4, 1, 1, 1e7)[:, None] * (random.random(demand.shape) < pick(0.2, 1)[:, None])
    demand = np.where(pick(0, 1)[:, None], demand.round(), demand)
    demand[:, 1:][random.random((count, months - 1)) < 0.1] = np.nan
    history = history_of(demand)
    items = items_of(
        history,
        lead_time_days=pick(0, 3, 30, 45, 400),
        lead_time_sd_days=pick(0, 0, 20),
        review_days=pick(np.nan, 5, 14, 91),
        unit_cost=pick(0, 0.001, 3, 1e6, np.nan),
        order_cost=pick(0, 0, 40),
        annual_holding_cost=pick(0, 0.5, 100),
        pack_size=pick(0, 0, 0.25, 12),
        min_order_quantity=pick(0, 0, 30),
        shortage_rule=pick("backorder", "lost_sales"),
        on_hand=pick(-3, 0, 20),
    )
    target, floor = random.choice([0.5, 0.95, 0.999]), random.choice([0, 0.8])
    allocation = str(random.choice(["units", "same_target"]))
    made = plan(
        history, items, fill_rate_target=target, min_item_fill_rate=floor, allocation=allocation
    )
    table = made.table
    assert (table["status"] != "invalid").all()
    assert np.isfinite(table[[*LEVELS, "order_now", "stockout_risk"]]).all(axis=None)
    assert table["reorder_point"].between(0, table["order_up_to"]).all()
    assert table["fill_rate"].between(floor - 1e-6, 1).all()
    assert not made.fill_rate < target - 1e-6
    ordered = table["order_now"] > 0
    assert (table["order_now"] >= items["min_order_quantity"])[ordered].all()
    assert (table["order_now"] % items["pack_size"]).fillna(0).eq(0).all()


@pytest.mark.parametrize("other", [[0, 3, 0], [1, 9, 1], [2, 2, 9], [500, 100, 20]])
def test_one_other_items_few_errors_do_not_rescale_a_forecast(other):
    history = history_of([[120, 90, 140], other])
    table = plan(history, items_of(history, lead_time_days=14)).table
    assert table["monthly_forecast"][0] == pytest.approx(350 / 3, rel=0.1)
