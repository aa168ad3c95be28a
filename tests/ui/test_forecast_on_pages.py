"""The model pages follow the forecast, say for which period, and test it on the past."""

import pandas as pd
import pytest

import invmodels
from invmodels.models import MODELS
from invmodels.workspace import model_inputs
from invmodels.workspace.workspace import Override
from invmodels.workspace.workspace_file import save_workspace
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
    app = opened(model.module, model_tab="Backtest")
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
    dataset = invmodels.workspace.datasets.dataset_of(space)
    dataset.set_override(Override("item 0", "factor", 2.0, "2023-11"))
    after = invmodels.open_workspace(save_workspace(space)).solve("periodic").table
    november = invmodels.forecast(HISTORY, 1).table["forecast"][0]
    assert (after["span_demand"] - before["span_demand"]).tolist() == pytest.approx([november, 0])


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
