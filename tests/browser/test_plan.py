import io

import pandas as pd

from benchmarks.synthetic import catalogue
from invmodels import plan
from tests.support.browser import download, fill, navigate, upload, visit, wait_until_idle


def open_tab(tab, name):
    tab.get_by_role("tab", name=name).click()
    wait_until_idle(tab)


def test_from_upload_to_order_list_and_exports(tab, tmp_path):
    history, items = catalogue(40, 30, seed=3)
    history.to_csv(tmp_path / "demand.csv", na_rep="NA")
    items.to_csv(tmp_path / "items.csv", index=False)
    visit(tab, "data")
    upload(tab, "demand", tmp_path / "demand.csv")
    upload(tab, "items", tmp_path / "items.csv")
    navigate(tab, "plan")
    tab.locator(".st-key-plan_target input[type=range]").press("ArrowRight")
    tab.get_by_text("Serve 95.1% of units").wait_for()
    wait_until_idle(tab)
    table = plan(history, items, fill_rate_target=0.951, min_item_fill_rate=0.7).table
    table = table.set_index("item")

    lines = pd.read_csv(io.BytesIO(download(tab, "orders_csv")), index_col="item")
    due = table.loc[table["order_now"] > 0, "order_now"]
    pd.testing.assert_series_equal(lines["order_now"].sort_index(), due, check_dtype=False)
    assert lines["supplier"].is_monotonic_increasing

    open_tab(tab, "Backtest")
    assert "the plan promised 95." in tab.get_by_test_id("stMain").inner_text()
    assert tab.locator(".js-plotly-plot").count() == 2

    open_tab(tab, "Export")
    sheets = pd.read_excel(io.BytesIO(download(tab, "plan_xlsx")), None, engine="calamine")
    assert {"Plan", "Order now", "Inputs", "Notes"} <= set(sheets)
    assert len(sheets["Order now"]) == len(due)
    fill(tab, "odoo_location", "WH/Stock")
    fill(tab, "erpnext_location", "Stores - X")
    odoo = pd.read_csv(io.BytesIO(download(tab, "plan_odoo")), index_col="product_id")
    assert set(odoo["location_id"]) == {"WH/Stock"}
    assert (odoo["product_max_qty"] - table["order_up_to"]).between(0, 0.01).all()
    erpnext = pd.read_csv(io.BytesIO(download(tab, "plan_erpnext")), index_col="ID")
    levels = erpnext["reorder_levels.warehouse_reorder_level"]
    assert (levels - table["reorder_point"]).between(-1e-9, 0.01).all()
