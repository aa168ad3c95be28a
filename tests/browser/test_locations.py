import pandas as pd

from tests.support.browser import (
    choose,
    click,
    download,
    fill,
    navigate,
    open_card,
    open_tab,
    shown,
    upload,
    visit,
)
from tests.support.purchase_orders import order_lines

MONTHS = pd.period_range(end=pd.Period.now("M") - 1, periods=13)  # the server sees the real day
STOCK = "item,location,supplier,lead_time_days,unit_cost,on_hand\n"


def written(folder, name, text):
    (folder / name).write_text(text)
    return folder / name


def sales(months):
    rows = [f"Bolt,{place},{month},100\n" for place in ("North", "South") for month in months]
    return "item,location,month,demand\n" + "".join(rows)


def test_an_override_follows_its_item_to_two_locations_and_into_next_months_order(tab, tmp_path):
    visit(tab, "data")
    upload(tab, "demand", written(tmp_path, "year.csv", sales(MONTHS[:-1])))
    upload(tab, "items", written(tmp_path, "north.csv", STOCK + "Bolt,North,Acme,30,2,20\n"))
    navigate(tab, "plan")
    open_card(tab, "Bolt @ North")
    fill(tab, "plan_override_fixed_order_up_to", 900)
    click(tab, "plan_override_apply")
    click(tab, "plan_card_close")

    navigate(tab, "data")
    upload(tab, "items", written(tmp_path, "south.csv", STOCK + "Bolt,South,ACME,30,2,50\n"))
    click(tab, "reopen_demand")
    choose(tab, "answer_locations", "apart")
    click(tab, "accept_demand")
    assert "Where does it belong?" in shown(tab)
    click(tab, "unplaced_0")
    assert "Where does it belong?" not in shown(tab)

    upload(tab, "demand", written(tmp_path, "month.csv", sales(MONTHS[-1:])))
    stock = "item,location,on_hand\nBolt,North,30\nBolt,South,10\n"
    upload(tab, "items", written(tmp_path, "stock.csv", stock))
    navigate(tab, "plan")
    open_tab(tab, "Orders")
    order = order_lines(download(tab, "purchase_orders"))
    assert order[["Supplier", "Item", "Location"]].to_numpy().tolist() == [
        ["Acme", "Bolt", "North"],
        ["Acme", "Bolt", "South"],
    ]
    assert order["Quantity"][0] == 900 - 30
    assert 150 < order["Quantity"][1] < 250
