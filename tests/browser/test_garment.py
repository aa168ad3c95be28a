"""A garment maker loads sales and receipts, and the order for Eid is placed in time."""

import io

import pandas as pd

from invmodels.samples import FOLDER
from tests.support.browser import (
    download,
    navigate,
    open_tab,
    shown,
    upload,
    visit,
    wait_until_idle,
)

EID = pd.Timestamp("2027-03-10")


def plan_on(tab, day):
    tab.locator(".st-key-plan_as_of").get_by_role("spinbutton").first.click()
    tab.keyboard.type(day.replace("-", ""))
    tab.keyboard.press("Escape")
    tab.locator("h1").first.click()
    wait_until_idle(tab)


def mats(tab):
    open_tab(tab, "Export")
    return pd.read_csv(io.BytesIO(download(tab, "plan_csv")), index_col="item").loc["SAJADAH"]


def test_the_eid_order_is_placed_in_time(tab):
    visit(tab, "data")
    for kind in ("demand", "items"):
        upload(tab, kind, FOLDER / f"garment_{kind}.csv")
    navigate(tab, "plan")
    plan_on(tab, "2026-12-01")
    as_stated = mats(tab)

    navigate(tab, "data")
    tab.get_by_text("More files").click()
    upload(tab, "receipts", FOLDER / "garment_receipts.csv")
    navigate(tab, "plan")
    learnt = mats(tab)

    # The mats sell 600 a month, and three times that in the five weeks before Eid: 3,300 from
    # 1 December to Eid. An order on 1 January would come after it, so today's must cover them.
    assert pd.Timestamp(learnt["order_due"]) < EID - pd.Timedelta(days=21)
    assert learnt["stock_position"] + learnt["order_now"] > 3200
    assert as_stated["stock_position"] + as_stated["order_now"] < 2400

    open_tab(tab, "Suppliers")
    assert "Shaoxing Textile takes 74 days, against 45 stated" in shown(tab)
    suppliers = pd.read_csv(io.BytesIO(download(tab, "suppliers_csv")), index_col="supplier")
    assert suppliers["lateness_trend"].gt(0).to_dict()["Tenun Pekalongan"]
