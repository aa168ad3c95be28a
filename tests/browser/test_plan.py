import io

import pandas as pd
import pytest

from benchmarks.synthetic import catalogue
from invmodels import plan
from tests.support.browser import (
    click,
    download,
    fill,
    navigate,
    open_tab,
    type_in_cell,
    upload,
    visit,
    wait_until_idle,
)
from tests.support.purchase_orders import order_lines


def test_from_upload_to_order_list_and_exports(tab, tmp_path):
    history, items = catalogue(40, 30, seed=3)
    history.to_csv(tmp_path / "demand.csv", na_rep="NA")
    items.to_csv(tmp_path / "items.csv", index=False)
    visit(tab, "data")
    upload(tab, "demand", tmp_path / "demand.csv")
    upload(tab, "items", tmp_path / "items.csv")
    navigate(tab, "plan")
    tab.get_by_role("button", name="The day after the history, 2026-01-01").click()
    wait_until_idle(tab)
    tab.locator(".st-key-plan_target input[type=range]").press("ArrowRight")
    tab.get_by_text("Serve 95.1% of demand by value").wait_for()
    wait_until_idle(tab)
    table = plan(history, items, fill_rate_target=0.951, min_item_fill_rate=0.7).table
    table = table.set_index("item")

    open_tab(tab, "Orders")
    tab.get_by_text("Totals by supplier").click()
    wait_until_idle(tab)  # the button moves while the section unfolds
    lines = pd.read_csv(io.BytesIO(download(tab, "orders_csv")), index_col="item")
    due = table.loc[table["order_now"] > 0, "order_now"]
    pd.testing.assert_series_equal(
        lines["order_now"].sort_index(), due, check_dtype=False, atol=0.01
    )
    assert lines["order_due"].to_dict() == table["order_due"][due.index].to_dict()
    assert lines["supplier"].is_monotonic_increasing

    open_tab(tab, "Purchases")
    year = pd.read_csv(io.BytesIO(download(tab, "projection_csv")))
    assert year["planned_order"][::12].sum() == pytest.approx(due.sum())

    open_tab(tab, "Backtest")
    assert "the plan promised 95." in tab.get_by_test_id("stMain").inner_text()
    assert tab.locator(".js-plotly-plot").count() == 2

    open_tab(tab, "Export")
    sheets = pd.read_excel(io.BytesIO(download(tab, "plan_xlsx")), None, engine="calamine")
    assert {"Plan", "Order now", "Attention", "Inputs", "Notes"} <= set(sheets)
    assert len(sheets["Order now"]) == len(due)
    tab.locator(".st-key-erp").get_by_text("Odoo").click()
    wait_until_idle(tab)
    fill(tab, "odoo_location", "WH/Stock")
    tab.locator(".st-key-odoo_version").get_by_text("19").click()
    wait_until_idle(tab)
    rules = download(tab, "plan_odoo")
    assert rules.startswith(b"\xef\xbb\xbfid,")
    odoo = pd.read_csv(io.BytesIO(rules), index_col="product_id")
    assert set(odoo["location_id"]) == {"WH/Stock"}
    assert (odoo["product_max_qty"] - table["order_up_to"]).between(0, 0.01).all()
    tab.locator(".st-key-erp").get_by_text("ERPNext").click()
    fill(tab, "erpnext_location", "Stores - X")
    tab.get_by_text("Replace these items' reorder rows").click()
    update = download(tab, "plan_erpnext")
    assert update.startswith(b"ID,")
    erpnext = pd.read_csv(io.BytesIO(update), index_col="ID")
    levels = erpnext["reorder_levels.warehouse_reorder_level"]
    assert (levels - table["reorder_point"]).between(-1, 0.01).all()


def test_a_quantity_is_edited_in_the_queue_and_a_row_opens_its_card(tab):
    visit(tab, "plan")
    open_tab(tab, "Orders")
    grid = tab.get_by_test_id("stDataFrame").first
    grid.scroll_into_view_if_needed()

    def in_view():
        rows = grid.locator("tbody tr").all()[:3]
        return [row.locator("td").all_text_contents()[1:3] for row in rows]

    wait_until_idle(tab)
    by_urgency, box = in_view(), grid.bounding_box()
    tab.mouse.click(box["x"] + 80, box["y"] + 18, delay=100)
    wait_until_idle(tab)
    by_name = in_view()
    assert by_name == sorted(by_name) != by_urgency
    type_in_cell(grid, 190, 52, "7777")
    tab.get_by_text("Reset 1 edited line").wait_for()
    type_in_cell(grid, 190, 52, "12.5")
    tab.get_by_text("whole units: give 12 or 13").wait_for()
    assert in_view() == [[by_name[0][0], "7,777"], *by_name[1:]]
    sent = order_lines(download(tab, "purchase_orders"))
    assert sent.groupby("Number")["Supplier"].nunique().to_list() == [1] * 8
    (item,) = sent.query("Quantity == 7777")["Item"]
    assert item == by_name[0][0]

    box = grid.bounding_box()
    tab.mouse.move(box["x"] + 30, box["y"] + 50)
    tab.mouse.click(box["x"] + 32, box["y"] + 52, delay=100)
    card = tab.get_by_role("dialog")
    card.get_by_text("Quantity edited").wait_for()
    assert item in card.inner_text()
    click(tab, "plan_card_close")
    assert not card.count()
