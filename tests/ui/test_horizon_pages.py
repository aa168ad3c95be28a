"""The pages of the one-season buy and of lot sizing."""

import pandas as pd
import pytest
from scipy import stats

from invmodels.samples import SAMPLES
from invmodels.workspace import horizon_models
from invmodels.workspace.datasets import dataset_of
from invmodels.workspace.workspace import Override, StockCount, Workspace
from tests.support.apptest import open_page, page_text, run, unfold, workspace_of
from tests.support.findings import says

MONTHS = pd.period_range("2027-01", periods=4, freq="M")
STEADY = pd.DataFrame(100.0, ["A*1*"], pd.period_range(end="2026-12", periods=24, freq="M"))


@pytest.fixture(autouse=True)
def set_day(monkeypatch):
    def set_day(day):
        monkeypatch.setattr(horizon_models, "today", lambda: pd.Timestamp(day))

    set_day("2026-12-20")
    return set_day


def type_in(app, name, value):
    return run(app.text_input(f"box_{name}").set_value(value))


def test_a_season_opens_on_its_sample_and_follows_a_typed_price():
    app = open_page("newsvendor")
    assert "Order 408 units for the season" in page_text(app)
    type_in(unfold(app), "pack_size", "1")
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
    assert says(type_in(app, "lead_time_days", "30").warning[0].value, "inside_lead_time")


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


def test_a_season_starts_after_today_however_old_the_history(set_day):
    set_day("2028-03-10")
    items = pd.DataFrame({"item": STEADY.index, "unit_price": 9.0, "unit_cost": 5.0})
    app = open_page("newsvendor", history=STEADY, items=items)
    assert "for April 2028 to June 2028" in page_text(app)
    assert "The forecast is 300 units" in page_text(app)
    assert "The history ends in December 2026" in app.warning[0].value
    assert app.selectbox("season_first").options[0] == "Mar 2028"


def test_a_schedule_starts_today_and_leaves_out_past_needs(set_day):
    space = frames()
    space.items["lead_time_days"] = 0.0
    set_day("2027-03-10")
    text = page_text(open_page("lot_sizing", space))
    assert "Order 150 units today" in text
    assert "needs of 150 units in 2 months, up to April 2027" in text
    set_day("2027-05-01")
    assert "end in April 2027, which has passed" in page_text(open_page("lot_sizing", space))
    assert "up to May 2028" in page_text(open_page("lot_sizing"))  # the sample moves with the day


def test_a_schedule_of_an_old_history_covers_the_coming_year(set_day):
    set_day("2028-03-01")
    items = frames().items.assign(item=STEADY.index, lead_time_days=0.0)
    text = page_text(open_page("lot_sizing", history=STEADY, items=items))
    assert "needs of 1,200 units in 12 months, up to February 2029" in text


def test_a_forecasts_schedule_counts_the_demand_since_the_stock_was_given(set_day):
    set_day("2027-04-25")
    items = frames().items.assign(item=STEADY.index, lead_time_days=0.0)
    space = Workspace(history=STEADY, items=items)
    assert "needs of 1,120 units" in page_text(open_page("lot_sizing", space))
    space.entries.stock_counts = [StockCount("2027-04-16", "2026-12-31")]
    text = page_text(open_page("lot_sizing", space))
    assert "needs of 1,150 units" in text
    assert "units today" in text


def test_an_order_whose_day_has_just_passed_says_how_late_it_will_be(set_day):
    set_day("2027-01-20")
    space = frames()
    space.items = space.items.assign(lead_time_days=20.0, on_hand=90.0)
    assert "will arrive 8 days after" in page_text(open_page("lot_sizing", space))


def test_the_total_of_a_schedule_is_that_of_the_items_listed():
    space = frames()
    space.items = pd.concat([space.items, space.items.assign(item="B", on_hand=1000.0)])
    space.items = space.items.assign(lead_time_days=0.0).reset_index(drop=True)
    space.settings["lot_sizing_tab"] = "All items"
    text = page_text(open_page("lot_sizing", space))
    assert "**2 orders** for 1 item, costing **1,380**" in text
    assert "1 other item, with no order, costs 8,000" in text  # 1,000 units, 4 months, at 2
