import io

import pandas as pd

from tests.support.browser import (
    click,
    download,
    navigate,
    open_card,
    open_tab,
    shown,
    type_in_cell,
    upload,
    visit,
)
from tests.support.purchase_orders import order_lines

MONTHS = pd.period_range(end=pd.Period.now("M") - 1, periods=12)  # the server sees the real day
SALES = "item,location,month,demand\n" + "".join(
    f"Bolt,{place},{month},{units}\n"
    for place, units in (("North", 100), ("South", 50))
    for month in MONTHS
)
STOCK = """item,location,supplier,lead_time_days,unit_cost,on_hand
Bolt,Main,Acme,60,2,200
Bolt,North,Acme,5,2,30
Bolt,South,Acme,5,2,10
"""


def transfers(tab):
    return pd.read_csv(io.BytesIO(download(tab, "transfers_csv"))).set_index("to_location")


def test_from_branch_sales_and_stock_to_a_transfer_list_and_one_purchase_order(tab, tmp_path):
    visit(tab, "data")
    for kind, text in (("demand", SALES), ("items", STOCK)):
        (tmp_path / f"{kind}.csv").write_text(text)
        upload(tab, kind, tmp_path / f"{kind}.csv")
    navigate(tab, "plan")
    click(tab, "plan_locations_apart")
    assert "Main holds stock, but has no sales" in shown(tab)
    click(tab, "plan_source_0")

    open_tab(tab, "Transfers")
    planned = transfers(tab)
    assert planned["from_location"].to_dict() == {"North": "Main", "South": "Main"}
    # Each branch covers a month and five days, and has 30 and 10 of that.
    assert 75 < planned["quantity"]["North"] < 100
    assert 40 < planned["quantity"]["South"] < 60

    grid = tab.get_by_test_id("stDataFrame").first
    type_in_cell(grid, 0.42 * grid.bounding_box()["width"], 52, 120)
    assert transfers(tab)["quantity"].to_list() == [120, planned["quantity"]["South"]]

    open_tab(tab, "Orders")
    order = order_lines(download(tab, "purchase_orders"))
    assert order[["Supplier", "Item", "Location"]].to_numpy().tolist() == [["Acme", "Bolt", "Main"]]
    # 95 days of both branches' sales, less the 240 in the network.
    assert 190 < order["Quantity"][0] < 260
    open_card(tab, "Bolt @ North")
    assert "on hand 200" in tab.locator(".st-key-plan_card_network").inner_text()
