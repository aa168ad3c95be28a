"""A planner's main job in a real browser: upload, move a slider, export."""

import io
import re

import pandas as pd
import pytest

from invmodels.samples import SAMPLES
from tests.support.browser import download, fill, navigate, upload, visit, wait_until_idle

# Holds the server's messages back, so that the planner acts before the last answer has arrived.
SLOW_LINE = """
const listen = WebSocket.prototype.addEventListener;
WebSocket.prototype.addEventListener = function (type, handle) {
    const late = event => setTimeout(() => handle(event), window.lag ?? 0);
    listen.call(this, type, type === 'message' ? late : handle);
};
"""


def policy_on_screen(tab):
    sentence = tab.locator(".st-key-policy h3").inner_text()
    return [float(number.replace(",", "")) for number in re.findall(r"\d[\d,.]*", sentence)]


def best_on_chart(tab):
    chart = tab.locator(".st-key-cost_curve .js-plotly-plot")
    return chart.evaluate("chart => chart.data.find(trace => trace.name === 'Best').x[0]")


def test_upload_move_a_slider_and_export(tab):
    visit(tab, "data")
    upload(tab, "demand", SAMPLES["yarn"].demand_path)
    upload(tab, "items", SAMPLES["yarn"].items_path)
    navigate(tab, "continuous")
    assert not tab.get_by_text("Sample data").count()
    assert policy_on_screen(tab)[1] != 514  # the exact method follows the forecast
    tab.get_by_text("Textbook formulas").click()
    wait_until_idle(tab)
    assert tab.locator(".st-key-item input").input_value() == "Pakan 150/D"
    assert policy_on_screen(tab) == [3154, 514]  # Q is 3,154.7 until r is rounded up
    assert best_on_chart(tab) == pytest.approx(3154, abs=0.5)

    slider = tab.locator(".st-key-slider_order_cost")
    size = slider.bounding_box()
    slider.click(position={"x": size["width"] * 0.8, "y": size["height"] / 2})
    wait_until_idle(tab)
    order_cost = float(tab.locator(".st-key-box_order_cost input").input_value().replace(",", ""))
    quantity, reorder_point = policy_on_screen(tab)
    assert order_cost > 2 * 176_500
    assert quantity == pytest.approx(3155 * (order_cost / 176_500) ** 0.5, rel=0.01)
    assert reorder_point < 514
    assert best_on_chart(tab) == pytest.approx(quantity, abs=0.5)

    tab.get_by_role("tab", name="All items").click()
    wait_until_idle(tab)
    table = pd.read_csv(io.BytesIO(download(tab, "continuous_policy_csv")), index_col="item")
    row = table.loc["Pakan 150/D"]
    assert [round(row["order_quantity"]), round(row["reorder_point"])] == [quantity, reorder_point]
    assert table["order_cost"].to_list() == [order_cost, 176_500]
    workbook = io.BytesIO(download(tab, "continuous_policy_xlsx"))
    book = pd.read_excel(workbook, sheet_name=None, engine="calamine")
    assert book["Policy"]["Order quantity (units)"][0] == pytest.approx(row["order_quantity"])
    assert any("Edited" in note and "Pakan" in note for note in book["Notes"]["Notes"])

    # A download follows an edit that is made under it, and a reset reaches every slider.
    fill(tab, "box_lead_time_days", 30)
    table = pd.read_csv(io.BytesIO(download(tab, "continuous_policy_csv")))
    assert round(table["reorder_point"][0]) == policy_on_screen(tab)[1] > 3000
    tab.locator(".st-key-reset_all button:visible").click()
    wait_until_idle(tab)
    assert policy_on_screen(tab) == [3154, 514]
    assert tab.locator(".st-key-box_order_cost input").input_value() == "176,500"


def test_edits_in_quick_succession_all_hold(tab):
    tab.add_init_script(SLOW_LINE)
    visit(tab, "continuous")
    tab.evaluate("window.lag = 1000")
    typed = {"order_cost": "9,000,000", "annual_holding_cost": "300", "lead_time_days": "12"}
    for name, value in typed.items():
        box = tab.locator(f".st-key-box_{name} input")
        box.fill(value)
        box.press("Enter")
        tab.wait_for_timeout(400)  # a typist's pace: the next edit comes before the answer
    # Each late answer moves the tabs down, which could happen between a press and its release.
    tab.get_by_role("tab", name="All items").press("Enter")
    wait_until_idle(tab)

    row = pd.read_csv(io.BytesIO(download(tab, "continuous_policy_csv"))).iloc[0]
    assert row[list(typed)].to_list() == [9e6, 300, 12]
    for name, value in typed.items():
        slider = tab.locator(f'[class*="st-key-slider_{name}"] input')
        assert slider.get_attribute("aria-valuetext") == value
        assert tab.locator(f".st-key-box_{name} input").input_value() == value
