"""The simulation tab, drawn on its own."""

import re

import pytest
from streamlit.testing.v1 import AppTest

from invmodels.models import MODELS
from invmodels.samples import SAMPLES
from invmodels.ui import state
from invmodels.workspace.workspace import Workspace
from tests.support.apptest import page_text, run


def script(name):
    import streamlit as st

    from invmodels.models import MODELS
    from invmodels.ui import state
    from invmodels.ui.model_frame.simulation_tab import simulated_fill_rate, simulation_tab

    model = MODELS[name]
    data = state.dataset(model.sample)
    arguments = (model, data.table, model.optimize(data.table).table, data.names[-1])
    simulation_tab(*arguments)
    st.session_state["fill_rate"] = simulated_fill_rate(*arguments)


def open_tab(name, **steel_changes):
    app = AppTest.from_function(script, args=(name,), default_timeout=60)
    if steel_changes:
        items = SAMPLES["steel"].items().assign(**steel_changes)
        app.session_state[state.WORKSPACE] = Workspace(items=items)
    return run(app)


def simulated(app, measure):
    return app.dataframe[0].value.set_index("simulated_measure").loc[measure, "simulated_value"]


@pytest.mark.parametrize("name", MODELS)
def test_every_model_shows_a_chart_and_the_fill_rate_that_other_pages_are_given(name):
    app = open_tab(name)
    fill_rate, low, high = app.session_state["fill_rate"]
    assert 0.85 < low <= fill_rate <= high <= 1
    shown = float(simulated(app, "Fill rate").strip(">%"))
    assert shown == pytest.approx(100 * fill_rate, abs=0.011)
    assert len(app.get("plotly_chart")) == 1
    assert "never negative" in page_text(app)
    assert ("Production runs." in page_text(app)) == (name == "production")


def test_checking_weekly_shows_its_cost_in_service():
    app = open_tab("continuous")
    assert "keeps its promise" in page_text(app)
    run(app.radio(key="simulation_check").set_value("Weekly"))
    before, after = re.search(r"fill rate from ([\d.]+)% to \*\*([\d.]+)%", page_text(app)).groups()
    assert float(after) < float(before) - 5
    assert "not watched all the time" in page_text(app)


def test_steel_keeps_its_promise_only_under_the_formulas_own_demand():
    app = open_tab("periodic")
    assert "Demand is skewed" in page_text(app)
    first = simulated(app, "Fill rate")
    run(app.button(key="simulation_again").click())
    assert simulated(app, "Fill rate") != first
    run(app.radio(key="simulation_demand").set_value("Normal, as the formula assumes"))
    assert "keeps its promise" in page_text(app)


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"annual_demand": 0}, "nothing to simulate"),
        ({"order_cost": 0.001, "annual_demand_sd": 0}, "too many to simulate"),
    ],
)
def test_an_item_that_cannot_be_simulated_is_told_why(changes, words):
    app = open_tab("continuous", **changes)
    assert words in page_text(app)
    assert app.session_state["fill_rate"] is None
