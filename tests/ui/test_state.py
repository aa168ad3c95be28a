import pandas as pd
from streamlit.testing.v1 import AppTest

from invmodels.workspace.workspace import Workspace
from tests.support.apptest import page_text, run, sample_workspace, workspace_of


def test_edits_to_a_sample_stay_with_the_sample():
    def script():
        import streamlit as st

        from invmodels.ui import state

        data = state.dataset("steel")
        if st.button("edit"):
            data.set_edit("order_cost", 1, "Steel")
        st.text(data.table["order_cost"][0])

    app = run(AppTest.from_function(script, default_timeout=60))
    assert run(app.button[0].click()).text[0].value == "1.0"
    workspace_of(app).items = pd.DataFrame({"item": ["Steel"], "order_cost": [9.0]})
    assert run(app).text[0].value == "9.0"


def test_a_widget_follows_the_workspace():
    def script():
        import streamlit as st

        from invmodels.ui import state

        st.slider("Target", 0, 100, **state.setting("target", 95))

    app = run(AppTest.from_function(script, default_timeout=60))
    run(app.slider[0].set_value(80))
    assert workspace_of(app).settings == {"target": 80}
    app.session_state["workspace"] = Workspace(settings={"target": 60})
    assert run(app).slider[0].value == 60


def test_remember_keeps_a_bounded_number_of_answers():
    def script():
        import streamlit as st

        from invmodels.ui import state

        computed = []
        for key in "abacab":
            state.remember("slot", key, lambda key=key: computed.append(key), keep=2)
        st.text("".join(computed))

    assert run(AppTest.from_function(script, default_timeout=60)).text[0].value == "abcb"


def test_missing_inputs_are_asked_for_and_checked():
    def script():
        import streamlit as st

        from invmodels.ui import state
        from invmodels.ui.widgets import asking

        data = state.dataset("yarn")
        if asking.ask_for_missing(data, ["order_cost", "annual_holding_cost", "shortage_cost"]):
            st.text("ready")

    app = AppTest.from_function(script, default_timeout=60)
    app.session_state["workspace"] = Workspace(history=sample_workspace("yarn").history)
    run(app)
    entered = {"order_cost": 50, "annual_holding_rate": 25, "unit_cost": 4, "fill_rate_target": 100}
    for name, value in entered.items():
        app.text_input(f"ask_{name}").set_value(str(value))
    run(app.button("ask_submit").click())
    assert "below 100%" in page_text(app)
    app.text_input("ask_fill_rate_target").set_value("95")
    run(app.button("ask_submit").click())
    assert page_text(app) == "ready"
    stored = entered | {"annual_holding_rate": 0.25, "fill_rate_target": 0.95}
    assert workspace_of(app).entries.for_all == stored
