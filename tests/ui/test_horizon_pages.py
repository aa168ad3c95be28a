"""The pages of the one-season buy and of lot sizing."""

import pandas as pd
from scipy import stats

from invmodels.samples import SAMPLES
from invmodels.workspace import horizon_models
from invmodels.workspace.datasets import dataset_of
from invmodels.workspace.workspace import Override, Workspace
from tests.support.apptest import open_page, page_text, run, workspace_of

MONTHS = pd.period_range("2027-01", periods=4, freq="M")
STEADY = pd.DataFrame(100.0, ["A*1*"], pd.period_range(end="2026-12", periods=24, freq="M"))


def type_in(app, name, value):
    return run(app.text_input(f"box_{name}").set_value(value))


def test_a_season_opens_on_its_sample_and_follows_a_typed_price():
    app = open_page("newsvendor")
    assert "Order 408 units for the season" in page_text(app)
    type_in(app, "pack_size", "1")
    type_in(app, "unit_price", "$106")
    # Underage and overage are now both 38, so the order is the median.
    median = stats.gamma.median((400 / 150) ** 2, scale=150**2 / 400)
    assert f"Order {median:.0f} units" in page_text(app)
    assert "is not below “Unit cost”" in page_text(type_in(app, "salvage_value", "70"))


def test_a_season_asks_for_prices_and_takes_the_adjusted_forecast():
    space = Workspace(history=STEADY)
    dataset_of(space).set_override(Override("A*1*", "factor", 2.0, "2027-02"))
    app = open_page("newsvendor", space)
    assert [box.key for box in app.main.text_input] == ["ask_unit_price", "ask_unit_cost"]
    app.text_input("ask_unit_price").set_value("9")
    app.text_input("ask_unit_cost").set_value("5")
    run(app.button("ask_submit").click())
    assert "for January 2027 to March 2027" in page_text(app)
    assert "The forecast is 400 units" in page_text(app)
    run(app.selectbox("season_first").select("2027-05"))
    run(app.selectbox("season_last").select("2027-06"))
    assert "The forecast is 200 units" in page_text(app)
    assert "Demand is 50 units" in page_text(type_in(app, "season_demand", "50"))


def frames():
    items = pd.DataFrame({"item": ["A"], "order_cost": 500.0, "annual_holding_cost": 24.0})
    return Workspace(items=items, requirements=pd.DataFrame([[90.0, 120, 80, 70]], ["A"], MONTHS))


def test_a_schedule_asks_for_its_lead_time_and_warns_of_a_late_need():
    app = open_page("lot_sizing", frames())
    app.text_input("ask_lead_time_days").set_value("0")
    text = page_text(run(app.button("ask_submit").click()))
    assert "Order 210 units by 1 January 2027" in text
    assert "Ordering and holding: 1,380" in text
    assert "Saving against lot for lot: 620" in text
    assert not app.warning
    assert "inside the lead time" in type_in(app, "lead_time_days", "30").warning[0].value


def test_a_cost_typed_for_one_period_moves_the_orders():
    space = frames()
    space.items["lead_time_days"] = 0.0
    space.settings[horizon_models.PERIOD_COSTS] = {"A": {"2027-02": {"order_cost": 0}}}
    assert "Order 90 units" in page_text(open_page("lot_sizing", space))


def test_a_schedule_can_follow_the_forecast_instead():
    parts = SAMPLES["assembly"]
    history = STEADY.set_axis(["FRAME"])
    app = open_page(
        "lot_sizing", items=parts.items(), requirements=parts.requirements(), history=history
    )
    assert "needs of 1,210 units" in page_text(app)
    run(app.selectbox(horizon_models.SCHEDULE_BASIS).select("forecast"))
    assert "needs of 1,200 units" in page_text(app)
    assert "no safety stock" in page_text(app)
    workspace_of(app).settings["lot_sizing_tab"] = "All items"
    assert "To fix: 2" in page_text(run(app))
