import io

import pandas as pd

from tests.support.browser import download, navigate, open_tab, shown, upload, visit


def test_from_requirements_to_a_schedule_with_a_cost_typed_for_one_month(tab, tmp_path):
    year = pd.Timestamp.today().year + 1
    files = {
        "requirements": f"item,{year}-01,{year}-02,{year}-03,{year}-04\n=1+1,90,120,80,70",
        "items": "item,order_cost,monthly_holding_cost,lead_time_days\n=1+1,500,2,0",
    }
    visit(tab, "data")
    tab.get_by_text("More files").click()
    for kind, content in files.items():
        (tmp_path / f"{kind}.csv").write_text(content)
        upload(tab, kind, tmp_path / f"{kind}.csv")
    navigate(tab, "lot_sizing")
    assert "Order 210 units" in shown(tab)

    open_tab(tab, "Costs by period")
    grid = tab.get_by_test_id("data-grid-canvas").bounding_box()
    tab.mouse.dblclick(grid["x"] + 0.35 * grid["width"], grid["y"] + 35 * 2.5)  # February's order
    tab.locator(".gdg-input").fill("1")
    tab.keyboard.press("Enter")
    tab.get_by_text("Order 90 units").wait_for()

    open_tab(tab, "All items")
    book = pd.read_excel(io.BytesIO(download(tab, "order_schedule_xlsx")), None, engine="calamine")
    assert book["Orders"].iloc[:, [0, 2]].values.tolist() == [["=1+1", 90], ["=1+1", 270]]
    assert book["Notes"]["Notes"].str.contains(f"in {year}-02, “Order cost” is 1").any()
