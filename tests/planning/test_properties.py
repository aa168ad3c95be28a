"""What must hold for any catalogue, with overrides mixed in."""

from functools import cache

import numpy as np
import pandas as pd
import pytest

from invmodels import plan
from invmodels.planning.report.year_ahead import stock_by_day
from tests.support.catalogues import fault, random_plan_inputs

SEEDS = range(6)
UNITS = [
    *("on_hand", "on_order", "backordered", "pack_size", "min_order_quantity"),
    "fixed_order_up_to",
]


@cache
def planned(seed):
    history, items, options = random_plan_inputs(seed)
    return plan(history, items, **options)


def figures(table):
    return table.drop(
        columns=["item", "reason", "note", "overrides", "change_reason"], errors="ignore"
    )


@pytest.mark.parametrize("seed", SEEDS)
def test_row_order_and_names_change_nothing(seed):
    history, items, options = random_plan_inputs(seed)
    random = np.random.default_rng(seed)
    names = dict(zip(history.index, (f"x{n}" for n in random.permutation(len(items))), strict=True))
    order = random.permutation(len(items))
    others = {
        name: table.replace({"item": names})[::-1] if isinstance(table, pd.DataFrame) else table
        for name, table in options.items()
    }
    renamed = items.replace({"item": names, "replaced_by": names}).take(order)
    first = planned(seed)
    second = plan(history.rename(index=names)[::-1], renamed, **others)
    expected = figures(first.table).take(order).reset_index(drop=True)
    pd.testing.assert_frame_equal(figures(second.table), expected, rtol=1e-6)
    pd.testing.assert_frame_equal(second.purchases, first.purchases, rtol=1e-6)


@pytest.mark.parametrize("seed", SEEDS)
def test_a_change_of_unit_scales_the_answer(seed):
    history, items, options = random_plan_inputs(seed, whole=False)
    options["allocation"] = ("value", "same_target")[seed % 2]
    scale = pd.Series(
        np.random.default_rng(seed).choice([1, 1000, 0.9144], len(items)), history.index
    )
    scale.iloc[:2] = 1000  # an item and its replacement share a unit
    scaled = items.assign(
        unit_cost=items["unit_cost"] / scale.to_numpy(),
        **{name: items[name] * scale.to_numpy() for name in UNITS},
    )
    coming, last = options["open_orders"], options["previous"]
    in_units = ["reorder_point", "order_up_to", "span_demand", "span_demand_sd", "monthly_forecast"]
    others = options | {
        "open_orders": coming.assign(quantity=coming["quantity"] * coming["item"].map(scale)),
        "previous": last.assign(**last[in_units].mul(scale.to_numpy(), axis=0)),
    }
    first = plan(history, items, **options).table
    second = plan(history.mul(scale, axis=0), scaled, **others).table
    for name in in_units:
        assert second[name].to_numpy() == pytest.approx(first[name] * scale.to_numpy(), rel=1e-4)
    for name in ("fill_rate", "stock_value"):
        assert second[name].to_numpy() == pytest.approx(first[name], rel=1e-4, abs=1e-6)
    # An order is rounded up to hundredths of its unit, or to three figures.
    assert second["order_value"].to_numpy() == pytest.approx(
        first["order_value"], rel=0.01, nan_ok=True
    )


@pytest.mark.parametrize("seed", SEEDS)
def test_more_stock_never_raises_an_items_order(seed):
    history, items, options = random_plan_inputs(seed)
    # One item of each supplier, since the others' stock rightly moves a shared minimum.
    chosen = ~items["supplier"].duplicated(keep="last") | items["min_order_value"].isna() & (
        items["supplier"] == ""
    )
    rate = history.mean(axis=1).to_numpy() * chosen
    orders = [planned(seed).table["order_now"]] + [
        plan(
            history, items.assign(on_hand=items["on_hand"] + np.ceil(months * rate)), **options
        ).table["order_now"]
        for months in (0.05, 0.4, 1.2, 4)
    ]
    steps = np.diff(np.nan_to_num(orders), axis=0)[:, chosen]
    assert steps.max() <= 0 < -steps.min()


@pytest.mark.parametrize("seed", SEEDS)
def test_the_projection_balances_and_agrees_with_the_table(seed):
    items, made = random_plan_inputs(seed)[1], planned(seed)
    table, stock = made.table.set_index("item"), made.stages.stock
    year = made.projection.set_index("item")
    for row, (item, own) in enumerate(year.groupby("item", sort=False)):
        if not stock.known[row]:
            assert own["closing_stock"].isna().all()
            continue
        change = own["receipts"] - own["demand"] + own["lost_sales"]
        assert own["closing_stock"].to_numpy() == pytest.approx(
            stock.net[row] + change.cumsum(), abs=1e-6
        )
        assert own["payment"].sum() == pytest.approx(
            own["receipts"].sum() * items["unit_cost"][row]
        )
        assert own["lost_sales"].sum() == 0 or items["shortage_rule"][row] == "lost_sales"
        assert own["planned_order"].iloc[0] >= table["order_now"][item]

        days = stock_by_day(made.stages, row)
        due = days["order_now"][days["order_now"] > 0]
        assert due.sum() == table["order_now"][item]
        assert "".join(due.index.strftime("%Y-%m-%d")) == table["order_due"][item]
        if runs_out := table["run_out_date"][item]:
            before = days["stock"][days.index < runs_out]
            assert (before >= min(stock.net[row], 0) - 1e-6).all()
    assert made.purchases["purchase_units"].sum() == pytest.approx(year["planned_order"].sum())


def test_two_items_get_the_same_levels_in_either_order():
    history, items = fault("row_order")
    first, second = (plan(history, rows).table["order_up_to"] for rows in (items, items[::-1]))
    assert first.to_list() == second[::-1].to_list()


def test_one_cheap_item_hardly_moves_the_others():
    history, items = fault("washer")
    alone, joined = (plan(history[:n], items[:n]).table["fill_rate"][:3] for n in (3, 4))
    assert joined.to_numpy() == pytest.approx(alone, abs=0.02)
