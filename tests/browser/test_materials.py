"""A garment maker goes from sales, stock and recipes to a list to make and a purchase order."""

import io

import pandas as pd

from invmodels.samples import FOLDER
from tests.browser.test_garment import plan_on
from tests.support.browser import (
    click,
    download,
    navigate,
    open_card,
    open_tab,
    shown,
    upload,
    visit,
)
from tests.support.purchase_orders import order_lines


def test_products_are_made_and_their_materials_bought(tab, tmp_path):
    items = pd.read_csv(FOLDER / "garment_items.csv", dtype=str)
    items.loc[items["item"] == "BENANG", "unit"] = None
    items.loc[items["item"] == "RAYON", "on_hand"] = "100"
    items.to_csv(tmp_path / "items.csv", index=False)
    visit(tab, "data")
    upload(tab, "demand", FOLDER / "garment_demand.csv")
    upload(tab, "items", tmp_path / "items.csv")
    tab.get_by_text("More files").click()
    upload(tab, "usage", FOLDER / "garment_usage.csv")
    navigate(tab, "plan")
    assert "The recipes count BENANG in “g”" in shown(tab)
    click(tab, "plan_unit_0")
    plan_on(tab, "2026-12-01")

    open_tab(tab, "Make")
    make = pd.read_csv(io.BytesIO(download(tab, "make_list_csv")), index_col="item")
    assert set(make.index) == {"GAMIS", "KOKO", "MUKENA"}
    # One takes 4.5 yards and 5% of scrap, or 4.32 m. So 100 m make 23, or three packs of 6.
    assert make.loc["MUKENA", ["can_make", "short_of"]].to_list() == [18, "RAYON"]

    open_tab(tab, "Orders")
    bought = order_lines(download(tab, "purchase_orders")).set_index("Item")["Quantity"]
    assert not bought.index.isin(make.index).any()
    assert bought["RAYON"] > 4000
    assert bought["BENANG"] < 100

    open_card(tab, "KATUN")
    assert "Products that need it" in tab.get_by_role("dialog").inner_text()
