"""The joint page's calendar, from the screen to a file."""

import io

import pandas as pd

from tests.support.browser import download, fill, visit, wait_until_idle


def test_the_download_holds_the_orders_on_the_screen(tab):
    visit(tab, "joint")
    tab.get_by_role("tab", name="Calendar").click()
    wait_until_idle(tab)
    fill(tab, "calendar_orders", 3)
    calendar = pd.read_csv(io.BytesIO(download(tab, "order_calendar_csv")))
    assert calendar.groupby("order_number").size().tolist() == [6, 4, 6]
    # Every 20 days, P(X > R) = h·T/π gives z = 1.92, and R = 303.9 + 1.92 × 161.9, in whole units.
    assert calendar["order_up_to"][0] == 615
    workbook = pd.read_excel(io.BytesIO(download(tab, "order_calendar_xlsx")), 1, engine="calamine")
    assert workbook["Item"].tolist() == calendar["item"].tolist()
