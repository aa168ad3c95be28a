"""The model pages follow the forecast, say for which period, and test it on the past."""

import numpy as np
import pandas as pd
import pytest

import invmodels
from invmodels.models import MODELS
from invmodels.workspace import model_inputs
from invmodels.workspace.datasets import dataset_of
from invmodels.workspace.storage.workspace_file import save_workspace
from invmodels.workspace.workspace import Override, Workspace
from tests.solvers.test_forecast_demand import TERMS, coats
from tests.support.apptest import open_page, page_text, run, workspace_of

HISTORY = coats(46, 2).round()
ITEMS = pd.DataFrame({"item": HISTORY.index, **TERMS, "whole_units": "no"})


def opened(page, history=HISTORY, items=ITEMS, **settings):
    return open_page(page, history=history, items=items, settings=settings)


def saved(app):
    return invmodels.open_workspace(save_workspace(workspace_of(app)))


@pytest.mark.parametrize("model", MODELS.values(), ids=list(MODELS))
def test_a_page_gives_the_scripts_policy_with_its_period_and_its_record(model, coarse):
    app = opened(model.module, model_tab="Backtest", production_lines_apart=True)
    script = model.optimize(ITEMS, history=HISTORY).table
    level = model.decisions[2 if "multiple" in model.decisions else 1]
    words = page_text(app)
    assert f"{script[level][0]:,.0f} units" in words
    assert "This level is for **November 2023**. Over the coming year it runs from" in words
    assert "November 2023, which has passed" in words
    assert "Over 12 months, such a policy would have served" in words
    assert saved(app).solve(model.name).table[level].to_numpy() == pytest.approx(script[level])
    for tab in ("Coming year", "Cost curves", "Sensitivity", "Worked steps", "All items"):
        workspace_of(app).settings["model_tab"] = tab
        assert not run(app).error
    workspace_of(app).settings["model_tab"] = "Simulation"
    assert "Promise not kept" not in page_text(run(app))


def test_a_slider_scales_the_forecast_and_does_not_make_it_again(monkeypatch):
    app = opened("periodic", items=ITEMS.assign(review_days=30))
    monkeypatch.setattr(model_inputs, "model_demand", None)
    usual = invmodels.periodic.optimize(ITEMS, history=HISTORY, review_days=30).table.iloc[0]
    run(app.text_input("box_annual_demand").set_value("32000"))
    run(app.text_input("box_order_cost").set_value("300"))
    monkeypatch.undo()
    span = saved(app).solve("periodic").table["span_demand"][0]
    assert span == pytest.approx(usual["span_demand"] * 320_000 / usual["cost_purchase"])
    assert "November 2023" in page_text(app)


@pytest.mark.parametrize("settings", [{"demand_basis": "history"}, {"method": "textbook"}])
def test_the_historys_mean_can_be_chosen_and_its_backtest_shows_the_peak(settings):
    app = opened("continuous", model_tab="Backtest", **settings)
    assert "the level holds all year" in page_text(app)
    assert app.text_input("box_annual_demand").value == f"{12 * HISTORY.iloc[0].mean():,.0f}"
    (table,) = (one.value for one in app.dataframe if "delivered_fill_rate" in one.value)
    assert table["replayed_demand"].tolist() == HISTORY.iloc[:, -12:].sum(axis=1).tolist()


def test_an_adjustment_reaches_the_level():
    space = workspace_of(opened("periodic", items=ITEMS.assign(review_days=365 / 12)))
    before = invmodels.open_workspace(save_workspace(space)).solve("periodic").table
    dataset = dataset_of(space)
    dataset.set_override(Override("item 0", "factor", 2.0, "2023-11"))
    after = invmodels.open_workspace(save_workspace(space)).solve("periodic").table
    november = invmodels.forecast(HISTORY, 1).table["forecast"][0]
    assert (after["span_demand"] - before["span_demand"]).tolist() == pytest.approx([november, 0])


def adjusted(history, *overrides):
    space = Workspace(history=history, items=ITEMS.assign(review_days=365 / 12, on_hand=0))
    for override in overrides:
        dataset_of(space).set_override(override)
    return invmodels.open_workspace(save_workspace(space))


@pytest.mark.parametrize("sold", [0, 0.01])
def test_a_raised_forecast_has_the_error_that_the_plan_gives_it(sold):
    space = adjusted(HISTORY * sold, Override("item 0", "forecast", 5000, ""))
    by_model, by_plan = (made.table.iloc[0] for made in (space.solve("periodic"), space.plan()))
    assert by_model["span_demand_sd"] == pytest.approx(by_plan["span_demand_sd"], rel=0.2)


def test_months_that_are_adjusted_to_nothing_need_no_stock():
    closed = (Override("item 0", "factor", 0.0, month) for month in ("2023-11", "2023-12"))
    assert adjusted(HISTORY, *closed).solve("periodic").table["order_up_to"][0] < 2


def test_a_stopped_item_that_is_given_demand_varies_as_its_history_did():
    history = HISTORY * (np.arange(46) < 30)
    app = opened("continuous", history)
    assert "item 0 has no demand" in page_text(app)
    run(app.text_input("box_annual_demand").set_value("12000"))
    stated = invmodels.continuous.optimize(ITEMS, history=history, annual_demand=12_000).table
    tried = saved(app).solve("continuous").table
    assert tried["reorder_point"][0] == pytest.approx(stated["reorder_point"][0])


def test_an_items_backtest_is_its_row_of_the_table():
    app = opened("continuous", model_tab="Backtest", item="item 1")
    (table,) = (one.value for one in app.dataframe if "delivered_fill_rate" in one.value)
    served = table["delivered_fill_rate"].iloc[1]
    assert f"served {served:.1%} of this item's demand" in page_text(app)


def test_an_item_that_the_item_table_lacks_does_not_stop_the_others():
    app = opened("periodic", items=ITEMS.head(1), model_tab="Backtest")
    assert "of the units of 1 item." in page_text(app)
    workspace_of(app).settings["model_tab"] = "All items"
    assert "1 of 2 items** has a policy" in page_text(run(app))
    assert saved(app).solve("periodic").table["status"].tolist() == ["ok", "invalid"]


def test_the_backtest_keeps_a_stated_sd():
    """A surprise in the last month widens today's error, which the stated sd has replaced."""

    def stock(history):
        items = ITEMS.assign(annual_demand_sd=3000, min_order_quantity=3000)  # one Q for both
        app = opened("continuous", history, items, model_tab="Backtest")
        (table,) = (one.value for one in app.dataframe if "delivered_fill_rate" in one.value)
        return table["mean_stock"].tolist()

    assert stock(HISTORY * ([1] * 45 + [1.8])) == pytest.approx(stock(HISTORY), rel=0.04)


def test_a_weekly_history_is_shown_by_the_week():
    weeks = coats(60, 2).set_axis(pd.period_range("2025-01-06", periods=60, freq="W"), axis=1)
    app = opened("continuous", weeks, model_tab="Coming year")
    assert "This level is for **the week of 2 March 2026**" in page_text(app)
    assert len(app.dataframe[0].value) == 52
    workspace_of(app).settings["model_tab"] = "Backtest"
    assert "Over 51 weeks, such a policy" in page_text(run(app))


def test_compare_prices_todays_level_as_held_all_year():
    items = ITEMS.assign(current_review_days=30, current_order_up_to=2500)
    assert "Today's levels are priced as held all year" in page_text(opened("compare", items=items))
