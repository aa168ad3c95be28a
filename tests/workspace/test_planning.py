"""All that a workspace holds reaches its plan, and an override needs no new forecast."""

import numpy as np
import pandas as pd
import pytest

from invmodels import plan
from invmodels.planning import pipeline
from invmodels.workspace.datasets import dataset_of
from invmodels.workspace.planning import accept, is_accepted, make_plan, plan_workspace
from invmodels.workspace.workspace import Override, Workspace
from tests.support.catalogues import items_of, noisy, said
from tests.support.findings import codes


def workspace(*overrides, **columns):
    history = noisy(6)  # to December 2020
    space = Workspace(history=history, items=items_of(history, on_hand=20.0, **columns))
    for override in overrides:
        dataset_of(space).set_override(override)
    return space


def test_typed_overrides_give_the_plan_that_a_script_gets():
    space = workspace(
        Override("i0", "fixed_order_up_to", 300.0, comment="Contract"),
        Override("i1", "factor", 2.0, "2021-01"),
        Override("i2", "open_order", 500.0, "2021-09-01"),
        Override("i3", "fill_rate_target", 0.995),
        Override("i4", "annual_demand", 2400.0),
        Override("i5", "demand", 400.0, "2020-12"),
    )
    space.settings["plan_target"] = 90.0
    history = space.history.copy()
    history.iloc[5, -1] = 400
    scripted = plan(
        history,
        space.items.assign(
            fixed_order_up_to=pd.Series({0: 300}), fill_rate_target=pd.Series({3: 0.995})
        ),
        fill_rate_target=0.9,
        min_item_fill_rate=0.7,
        adjustments=pd.DataFrame(
            [("i1", "2021-01", 2, np.nan), ("i4", "", np.nan, 200)],
            columns=["item", "month", "factor", "forecast"],
        ),
        open_orders=pd.DataFrame({"item": ["i2"], "quantity": 500, "due_date": "2021-09-01"}),
    ).table
    table = plan_workspace(space).table
    same = ["monthly_forecast", "order_up_to", "order_now", "late_quantity"]
    pd.testing.assert_frame_equal(table[same], scripted[same])
    assert table["override_comment"][0] == "Contract"
    assert table["overrides"][5] == "Demand corrected to 400 in 2020-12"


def test_a_target_for_all_is_the_catalogues_and_a_typed_one_the_items_own():
    space = workspace(Override("i0", "fill_rate_target", 0.99), fill_rate_target=0.8)
    made = plan_workspace(space)
    assert made.overrides["item"].to_list() == ["i0"]
    assert made.table["fill_rate"][0] >= 0.99
    assert made.table["fill_rate"][1:].mean() == pytest.approx(0.8, abs=0.03)


def test_the_least_cost_is_planned_for_only_where_the_costs_are_known():
    costed, bare = workspace(shortage_cost=0.01, annual_holding_cost=1.0), workspace()
    costed.settings = bare.settings = {"plan_aim": "cost"}
    scripted = plan(costed.history, costed.items, allocation="cost")
    assert plan_workspace(costed).fill_rate == scripted.fill_rate < 0.7
    assert plan_workspace(bare).fill_rate == pytest.approx(0.95, abs=0.01)


def test_typed_days_out_of_stock_raise_the_levels_and_are_listed():
    months = ("2020-10", "2020-11", "2020-12")
    made = plan_workspace(
        workspace(*(Override("i0", "days_out_of_stock", 15.0, m) for m in months))
    )
    assert made.table["order_up_to"][0] > plan_workspace(workspace()).table["order_up_to"][0]
    assert made.overrides["overrides"].item().startswith("15 days out of stock in 2020-10")


def test_a_typed_spread_says_why_it_has_no_effect():
    made = plan_workspace(workspace(Override("i0", "annual_demand_sd", 9.0)))
    assert "`annual_demand_sd` typed for i0" in said(made)


def test_an_edited_quantity_is_ordered_and_checked():
    made = plan_workspace(workspace(Override("i0", "order_now", 50.0), pack_size=12.0))
    assert made.table.loc[0, ["order_now", "order_value"]].to_list() == [50, 50]
    assert codes(made)["edit_off_pack"] == ["i0"]


def test_only_what_changes_the_forecast_repeats_it(monkeypatch):
    fits, planner, kept = [], pipeline.forecast_demand, {}
    monkeypatch.setattr(
        pipeline, "forecast_demand", lambda *a, **k: fits.append(1) or planner(*a, **k)
    )

    def remember(slot, key, compute, progress=None):
        if slot not in kept or kept[slot][0] != key:
            kept[slot] = key, compute()
        return kept[slot][1]

    space = workspace(shelf_life_days=400.0)
    data = dataset_of(space, remember=remember)
    for field, value, refits in [
        ("fixed_order_up_to", 300.0, 1),
        ("shelf_life_days", None, 0),
        ("annual_demand", 60.0, 0),
        ("fixed_reorder_point", 400.0, 1),  # invalid
        ("fixed_reorder_point", 100.0, 1),
        ("discontinued", "yes", 0),
        ("lead_time_days", 9.0, 1),
    ]:
        fits.clear()
        data.set_override(Override("i0", field, value))
        table = make_plan(data, space.settings, remember).plan.table
        assert len(fits) == refits, field
        pd.testing.assert_frame_equal(table, plan_workspace(space).table)


def test_an_accepted_plan_is_next_months_starting_point():
    space = workspace()
    made = make_plan(dataset_of(space), {})
    assert not is_accepted(made)
    accept(made)
    assert is_accepted(made)
    assert not is_accepted(make_plan(dataset_of(space), {"plan_target": 80.0}))
    space.history = space.history.copy()
    space.history[pd.Period("2021-01")] = 50.0
    table = plan_workspace(space).table
    assert table["previous_order_up_to"].equals(made.plan.table["order_up_to"])
