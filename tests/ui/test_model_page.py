import json
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from streamlit.testing.v1 import AppTest

from invmodels.models import MODELS, Model
from invmodels.samples import SAMPLES
from invmodels.ui import state
from invmodels.ui.model_frame.sidebar import SCOPES
from tests.support.apptest import (
    open_page,
    page_text,
    run,
    sample_workspace,
    switch_page,
    unfold,
    workspace_of,
)

# With certain demand, Q is the textbook EOQ: 200 bolts and 400 nuts.
ITEMS = pd.DataFrame(
    {
        "item": ["bolt", "nut"],
        "annual_demand": [1000.0, 4000.0],
        "annual_demand_sd": 0.0,
        "lead_time_days": 36.5,
        "order_cost": 40.0,
        "annual_holding_cost": 2.0,
        "shortage_cost": 50.0,
    }
)
OF_A_LINE = ("line", "setup_days", "annual_line_hours")
TEXTBOOK = {"method": "textbook"}

pytestmark = pytest.mark.usefixtures("coarse")


def whole(app):
    """A slider redraws only part of the page, and AppTest then forgets the rest."""
    return run(run(app))


def find(widgets, key):
    """Return the widget with this key, in whichever version."""
    return next(widget for widget in widgets if widget.key.split("__")[0] == key)


def type_in(app, name, value):
    return whole(app.text_input(f"box_{name}").set_value(str(value)))


def choose(app, **settings):
    workspace_of(app).settings.update(settings)
    return run(app)


def sentence(app):
    return app.subheader[0].value.replace(":primary[", "").replace("]", "").replace("\\", "")


def all_items(app):
    return choose(app, model_tab="All items").dataframe[0].value.set_index("item")


def bare_page(model):
    """Open the frame alone, with no hooks, on the model's sample."""

    def script(model):
        import streamlit as st

        from invmodels.ui import state
        from invmodels.ui.model_frame import model_page

        st.session_state[state.PAGE] = model.module
        model_page(model)

    app = AppTest.from_function(script, args=(model,), default_timeout=60)
    app.session_state[state.WORKSPACE] = sample_workspace(model.sample)
    workspace_of(app).settings.update(TEXTBOOK)
    return run(app)


@pytest.fixture
def app():
    return open_page("continuous", items=ITEMS)


@pytest.fixture
def solved(monkeypatch):
    """The items of each call to `optimize`."""
    calls, optimize = [], Model.optimize

    def recorded(model, items):
        calls.append(items["item"].to_list())
        return optimize(model, items)

    monkeypatch.setattr(Model, "optimize", recorded)
    return calls


def test_the_pages_open_on_their_published_answers():
    app = open_page("continuous")
    assert sentence(app) == "Order 3,155 kg when stock on hand plus on order falls to 514 kg"
    assert "Sample data" in page_text(app)
    assert "from 12 months of history" in page_text(app)
    shown = page_text(switch_page(app, "periodic"))
    assert "Yearly cost, by textbook: Rp 2.014 billion" in shown
    assert "costs Rp 2.920 billion a year" in shown
    assert "from the item table" in shown


@pytest.mark.parametrize("name", MODELS)
def test_every_input_has_a_control_and_every_tab_draws(name):
    model = MODELS[name]
    app = unfold(bare_page(model))
    offered = {widget.key.removeprefix("box_") for widget in [*app.text_input, *app.selectbox]}
    pills = find(app.pills, "more_inputs")
    run(pills.set_value([n for n in model.inputs if _offers(pills, n)]))
    offered |= {widget.key.removeprefix("box_") for widget in [*app.text_input, *app.selectbox]}
    assert set(model.inputs) - offered <= {model.group_column, "annual_holding_rate", *OF_A_LINE}
    run(app.button("reset_all").click())
    for tab, charts in (("Cost curves", 1), ("Sensitivity", 3), ("All items", 0)):
        assert len(choose(app, model_tab=tab).get("plotly_chart")) == charts


def _offers(pills, name):
    return pills.format_func(name) in pills.options


@pytest.mark.parametrize("name", MODELS)
def test_each_slider_has_an_answer_at_both_ends(name):
    app = unfold(bare_page(MODELS[name]))
    for key in [slider.key for slider in app.select_slider]:
        for end in (0, -1):
            slider = find(app.select_slider, key)
            run(slider.set_value(slider.options[end]))
            assert app.subheader, (key, end, page_text(app))
        run(app.button("reset_all").click())


def test_an_eighth_model_gets_a_whole_page_from_its_declaration():
    app = bare_page(replace(MODELS["vendor-buyer"], name="eighth", title="An eighth model"))
    assert sentence(app).startswith("Order 115 units when")
    assert "makes 5 shipments" in page_text(app)
    assert [tab.label for tab in app.tabs] == [
        "Cost curves",
        "Scenarios",
        "Sensitivity",
        "Simulation",
        "All items",
    ]


def test_an_edit_is_marked_reaches_one_item_survives_a_change_of_page_and_resets(app):
    before = json.loads(app.get("plotly_chart")[0].proto.spec)
    whole(find(app.select_slider, "slider_order_cost").set_value("160"))
    assert sentence(app).startswith("Order 400 units")
    assert app.text_input("box_order_cost").value == "160"
    assert json.loads(app.get("plotly_chart")[0].proto.spec) != before
    assert "order cost 160/order (was 40.00/order)" in page_text(app)
    assert all_items(app)["order_quantity"].to_list() == pytest.approx([400, 400])
    assert sentence(switch_page(app, "periodic")).startswith("Every 146 days")
    whole(app.button("reset_order_cost").click())
    assert sentence(app).startswith("Every 73 days")
    assert "Trial" not in page_text(app)


def test_going_back_to_the_items_own_value_is_no_edit(app):
    type_in(app, "order_cost", 50)
    whole(find(app.select_slider, "slider_order_cost").set_value("40"))
    assert not workspace_of(app).entries.trials


def test_a_percentage_reaches_all_items(app):
    type_in(choose(app, model_scope=SCOPES[1]), "order_cost", "+300%")
    assert "order cost +300% for all items" in page_text(app)
    assert all_items(app)["order_quantity"].to_list() == pytest.approx([400, 800])
    whole(app.button("reset_all").click())
    assert all_items(app)["order_quantity"].to_list() == pytest.approx([200, 400])


def test_a_typed_value_widens_the_slider_for_good(app):
    type_in(app, "order_cost", "94,082,100")
    assert find(app.select_slider, "slider_order_cost").value == "94,082,100"
    type_in(app, "order_cost", 0.2)
    options = [
        float(o.replace(",", "")) for o in find(app.select_slider, "slider_order_cost").options
    ]
    assert options[0] == 0.2
    assert 40 in options
    assert options[-1] > 5e7


@pytest.mark.parametrize(
    ("typed", "complaint"),
    [("200.000", "200 or 200000"), ("-3", "at least 0"), ("1e99", "extreme")],
)
def test_a_bad_entry_is_explained_and_costs_nothing(app, typed, complaint):
    type_in(app, "order_cost", 160)
    run(app.text_input("box_order_cost").set_value(typed))
    assert complaint in app.error[0].value
    assert sentence(run(app)).startswith("Order 400 units")


def test_a_target_replaces_the_shortage_cost_and_back():
    app = open_page(
        "continuous", items=ITEMS.assign(annual_demand_sd=1000 * 0.1**0.5), settings={**TEXTBOOK}
    )
    first = sentence(app)
    run(find(app.selectbox, "service_basis").set_value("cycle_service_target"))
    type_in(app, "cycle_service_target", 97.5)
    # 100 in the lead time, with an sd of 100, and z = 1.96.
    assert sentence(app) == "Order 200 units when stock on hand plus on order falls to 296 units"
    run(find(app.selectbox, "service_basis").set_value("shortage_cost"))
    assert sentence(app) == first
    assert not workspace_of(app).entries.trials


def test_an_optional_input_is_switched_on_and_off(app):
    run(find(unfold(app).pills, "more_inputs").set_value(["min_order_quantity"]))
    assert sentence(type_in(app, "min_order_quantity", 350)).startswith("Order 350 units")
    run(find(app.pills, "more_inputs").set_value([]))
    assert sentence(app).startswith("Order 200 units")
    assert not workspace_of(app).entries.trials


def test_a_folded_input_still_acts_and_is_listed():
    app = open_page("continuous", items=ITEMS.assign(min_order_quantity=[350, 10]))
    assert len(app.select_slider) == 6
    assert sentence(app).startswith("Order 350 units")
    assert [line.value for line in app.sidebar.caption] == ["Minimum order: 350 units"]
    for_all = choose(app, model_scope=SCOPES[1])
    assert [line.value for line in for_all.sidebar.caption] == ["Minimum order: by item"]


def test_a_folded_input_that_is_missing_is_asked_for_on_the_page():
    items = SAMPLES[MODELS["vendor-buyer"].sample].items().drop(columns="vendor_setup_cost")
    assert open_page("vendor_buyer", items=items).main.text_input("ask_vendor_setup_cost")


def test_a_change_that_the_figure_cannot_show_is_left_out():
    app = open_page("continuous", items=ITEMS.assign(whole_units="no"), settings={**TEXTBOOK})
    # √(D·h / 2A) orders a year: from 5 to 4.99969, and then to 4.47.
    assert not type_in(app, "order_cost", 40.005).metric[3].delta
    assert type_in(app, "order_cost", 50).metric[3].delta == "-0.53"


def test_a_holding_rate_takes_the_place_of_the_holding_cost():
    app = open_page("continuous", items=ITEMS.assign(unit_cost=10.0))
    run(find(unfold(app).pills, "more_inputs").set_value(["unit_cost", "annual_holding_rate"]))
    assert app.text_input("box_annual_holding_rate").value == "20"
    assert sentence(type_in(app, "annual_holding_rate", 80)).startswith("Order 100 units")


def test_a_groups_value_is_edited_for_the_whole_group_and_no_other(solved):
    items = pd.concat([ITEMS, ITEMS.assign(item=["pin", "cog"])], ignore_index=True)
    items = items.assign(supplier=list("aabb"), joint_order_cost=[10, np.nan, 10, 10])
    app = open_page("joint", items=items)
    before = all_items(app)
    solved.clear()
    after = all_items(type_in(app, "joint_order_cost", 420))
    # T = √(2·(420 + 80)/(2·5,000)) years, or the whole day beside it that suits whole levels.
    assert after["base_cycle_days"].to_list()[:2] == pytest.approx([365 * 0.1**0.5] * 2, abs=1)
    assert after["cost_total"].to_list()[2:] == before["cost_total"].to_list()[2:]
    assert {item for call in solved for item in call} == {"bolt", "nut"}


def test_a_slider_solves_only_its_item_even_under_the_table(app, solved):
    all_items(app)
    solved.clear()
    type_in(app, "order_cost", 160)
    assert {item for call in solved for item in call} == {"bolt"}


def test_missing_costs_are_asked_for_and_never_invented():
    app = open_page("periodic", history=SAMPLES["yarn"].history())
    assert not app.metric
    answers = {"lead_time_days": 3, "order_cost": 100, "annual_holding_cost": 2}
    for name, value in (answers | {"fill_rate_target": 99.9}).items():
        app.text_input(f"ask_{name}").set_value(str(value))
    whole(app.button("ask_submit").click())
    assert "Fill rate: 99.9%" in page_text(app)
    assert app.text_input("box_order_cost").value == "100"


def test_an_invalid_item_says_why_and_can_be_fixed_in_the_sidebar():
    app = open_page("continuous", items=ITEMS.assign(order_cost=["n/a", 40]))
    assert "“Order cost” is “n/a”" in page_text(app)
    assert all_items(app)["status"].to_list() == ["Invalid", "OK"]
    assert sentence(type_in(app, "order_cost", 40)).startswith("Order 200 units")


def test_the_page_opens_on_an_item_with_demand_and_explains_one_without():
    app = open_page("continuous", items=ITEMS.assign(annual_demand=[0, 4000]))
    assert app.selectbox("item").value == "nut"
    assert "bolt has no demand" in page_text(run(app.selectbox("item").set_value("bolt")))
    assert sentence(type_in(app, "annual_demand", 1000)).startswith("Order 200 units")


def test_demand_that_is_plainly_not_normal_gets_a_warning_and_a_way_out():
    # An old history's warning would come first, and take the place of the button.
    months = pd.period_range(end=pd.Period.now("M") - 1, periods=36)
    history = pd.DataFrame([[0, 0, 0, 9, 0, 1] * 6], pd.Index(["bolt"], name="item"), months, float)
    items = ITEMS.head(1).drop(columns=["annual_demand", "annual_demand_sd"])
    app = open_page("continuous", history=history, items=items)
    assert "plainly is not" in page_text(app)
    whole(app.button("use_distribution").click())
    assert find(unfold(app).selectbox, "box_distribution").value == "negative_binomial"
    assert "plainly is not" not in page_text(app)


@pytest.mark.parametrize(("last_year", "warned"), [(40, True), (11, False)])
def test_a_mean_that_the_last_year_has_left_behind_gets_a_warning_and_a_way_out(last_year, warned):
    months = pd.period_range("2020-01", periods=48, freq="M")
    history = pd.DataFrame([[10] * 36 + [last_year] * 12], ["bolt"], months, float)
    items = ITEMS.head(1).drop(columns=["annual_demand", "annual_demand_sd"])
    app = open_page(
        "continuous",
        history=history.rename_axis("item"),
        items=items,
        settings={"demand_basis": "history"},
    )
    assert ("the mean of the whole history" in page_text(app)) == warned
    if warned:
        assert all(words in app.warning[0].value for words in ("210 units", "480 units"))
        whole(app.button("use_forecasts").click())
        assert "whole history" not in page_text(app)
        assert float(find(app.text_input, "box_annual_demand").value) > 400


@pytest.mark.parametrize(("sample", "warned"), [("steel", True), ("yarn", False)])
@pytest.mark.parametrize("page", ["continuous", "compare"])
def test_an_overpromise_is_flagged_beside_the_answer(page, sample, warned):
    # In simulation steel gets 93% of the promised 98%, and yarn what it is promised.
    assert ("By the exact method" in page_text(open_page(page, sample=sample))) == warned
