import io
import re

import numpy as np
import pandas as pd
import pytest

import invmodels
from invmodels.samples import SAMPLES
from invmodels.ui.demand import facts
from tests.support import browser as driving
from tests.support.apptest import open_page, page_text, run, switch_page, workspace_of
from tests.support.histories import awkward_history, history_of

TABS = ("Forecast", "Methods", "Distribution", "ABC–XYZ", "All items")
COSTS = {"lead_time_days": 30, "order_cost": 50, "annual_holding_cost": 2, "shortage_cost": 40}


def open_tab(app, name):
    app.session_state["demand_tab"] = name
    return run(app)


def with_costs(history):
    return {"history": history, "items": pd.DataFrame({"item": history.index, **COSTS})}


def in_use(app):
    """Go to a model page, and return the yearly demand that it uses."""
    box = switch_page(app, "continuous").text_input("box_annual_demand")
    return float(box.value.replace(",", ""))


def test_every_tab_opens_on_the_sample():
    app = open_page("demand")
    assert "Sample data" in page_text(app)
    for name in TABS:
        app = open_tab(app, name)
        assert app.get("plotly_chart") if name == "Forecast" else len(app.dataframe) == 1


def test_every_awkward_item_shows_its_facts_or_why_not():
    history = awkward_history()
    app = open_page("demand", history=history)
    for item in history.index:
        app.selectbox("item").set_value(item)
        for name in ("Forecast", "Distribution"):
            app = open_tab(app, name)
            assert app.get("plotly_chart") or app.info or app.warning
            assert item in page_text(app)
            assert "nan" not in page_text(app).split()


@pytest.mark.parametrize("months", [[5], [4, 9, 5], [0] * 14, [np.nan] * 3])
def test_every_tab_opens_on_one_poor_item(months):
    app = open_page("demand", history=history_of([months]))
    for name in TABS:
        app = open_tab(app, name)
        assert app.dataframe or app.get("plotly_chart") or app.info or app.warning


def test_data_with_no_history_says_what_to_do():
    assert "only yearly figures" in page_text(open_page("demand", items=SAMPLES["steel"].items()))


def test_the_models_follow_the_basis_and_the_method():
    app = open_page("demand", **with_costs(history_of([10 * np.arange(1, 25)])))
    app = run(app.selectbox("demand_method").set_value("linear_trend"))
    assert in_use(app) == 12 * 305

    app = run(switch_page(app, "demand").radio("demand_basis").set_value("history"))
    assert in_use(app) == 12 * 125

    app = run(switch_page(app, "demand").button("reset_methods").click())
    assert app.selectbox("demand_method").value == "auto"


def test_one_click_applies_the_recommendations_over_other_pages_edits_and_one_undoes_them():
    history = history_of({"slow": [0, 1, 0, 2, 1, 0] * 4, "steady": np.linspace(90, 110, 24)})
    app = open_page("demand", **with_costs(history))
    entries = workspace_of(app).entries
    entries.typed["distribution"] = {"slow": "normal"}
    entries.edits["distribution"] = {"slow": "gamma"}
    app = run(app.button("apply_distributions").click())
    assert workspace_of(app).settings["distributions"] == {"slow": "poisson"}
    assert app.selectbox("demand_distribution").value == "poisson"
    assert "Every item uses its recommended" in page_text(app)
    app = run(app.button("reset_distributions").click())
    assert app.selectbox("demand_distribution").value == "normal"


def test_a_choice_redoes_only_the_items_that_it_affects(monkeypatch):
    sizes, profile = [], facts.profile
    monkeypatch.setattr(
        facts, "profile", lambda past, *more: sizes.append(len(past.items)) or profile(past, *more)
    )
    fabric = SAMPLES["fabric"]
    app = open_page("demand", history=fabric.history(), items=fabric.items())
    app = run(app.selectbox("demand_method").set_value("theta"))
    app = open_tab(app, "ABC–XYZ")
    app.slider("demand_abc_cutoffs").set_value((60, 90))
    app = open_tab(app, "ABC–XYZ")
    assert list(app.dataframe[0].value["abc_class"][:3]) == ["A", "A", "B"]
    assert sizes == [11, 1]


def test_the_exports_hold_the_choices_on_the_screen(tab):
    yarn = SAMPLES["yarn"]
    driving.visit(tab, "data")
    driving.upload(tab, "demand", yarn.demand_path)
    driving.navigate(tab, "demand")
    driving.unfold(tab, "demand_method")
    tab.locator(".st-key-demand_method input").click()
    tab.get_by_role("option", name="Linear trend", exact=True).click()
    driving.wait_until_idle(tab)

    methods = {yarn.history().index[0]: "linear_trend"}
    expected = invmodels.forecast(yarn.history(), method=methods).table
    saved = pd.read_csv(io.BytesIO(driving.download(tab, "forecast_csv")))
    assert list(saved["month"]) == list(expected["month"].astype(str))
    assert saved["forecast"].to_numpy() == pytest.approx(expected["forecast"])
    for title, name, rows in (("Forecast", "forecast", 24), ("All items", "demand", 2)):
        driving.open_tab(tab, title)
        book = io.BytesIO(driving.download(tab, f"{name}_xlsx"))
        assert len(pd.read_excel(book, 1, engine="calamine")) == rows


def test_a_weekly_history_is_shown_in_weeks():
    history = history_of(np.random.default_rng(0).poisson(20, (2, 30)))
    history.columns = pd.period_range("2024-01-01", periods=30, freq="W")
    app = open_page("demand", history=history)
    assert "units/week" in " ".join(metric.label for metric in app.metric)
    expected = re.search(r"Expect ([\d,]+)", page_text(app))[1].replace(",", "")
    assert float(expected) == pytest.approx(20 * 365 / 7, rel=0.15)
    for name in TABS[1:]:
        assert open_tab(app, name).dataframe


def adjusted_page(**adjustments):
    history = history_of([[10] * 24, [10] * 24])
    table = pd.DataFrame({"item": history.index[0], "month": "", **adjustments}, [0])
    return open_page("demand", history=history, adjustments=table), history.index


def test_the_forecast_includes_the_planners_adjustments_and_says_so():
    app, items = adjusted_page(factor=1.5)
    assert "Expect 180 units" in page_text(app)
    assert "Without them it is 120 units" in page_text(app)
    assert "With your adjustments" in app.get("plotly_chart")[0].proto.spec
    app = run(app.selectbox("item").set_value(items[1]))
    assert "Expect 120 units" in page_text(app)
    assert "includes your adjustments" not in page_text(app)


def test_adjustments_that_cannot_be_applied_are_explained():
    app, _ = adjusted_page(factor=1.5, forecast=3.0)
    assert "Expect 120 units" in page_text(app)
    assert "leave out your adjustments. Each adjustment takes either" in page_text(app)


def test_the_ranking_of_methods_warns_that_it_favours_forecasting_nothing():
    history = history_of([[0, 0, 0, 4] * 6, [4, 5] * 12])
    app = open_tab(open_page("demand", history=history), "Methods")
    assert "forecasts nothing" in page_text(app)
    app.selectbox("item").set_value(history.index[1])
    assert "forecasts nothing" not in page_text(open_tab(app, "Methods"))
