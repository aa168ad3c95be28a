"""Retake the pictures in docs/images, by playing two months on the sample catalogue in Chromium.

python -m docs.scripts.screenshots
"""

import tempfile
from pathlib import Path

import pandas as pd
from playwright.sync_api import Page

from invmodels.samples import SAMPLES
from tests.support.browser import (
    click,
    dashboard,
    fill,
    open_card,
    open_tab,
    upload,
    visit,
    wait_until_idle,
)

IMAGES = Path(__file__).parents[1] / "images"


def write_files(folder: Path) -> None:
    """Split the sample into two months' files, and move its dates so that it ends last month."""
    history, items = SAMPLES["catalogue"].history(), SAMPLES["catalogue"].items()
    assert history is not None
    last = pd.Timestamp.today().to_period("M") - 1
    history.columns = pd.period_range(end=last, periods=history.shape[1])
    history.iloc[:, :-1].to_csv(folder / "sales.csv", na_rep="NA")
    history.iloc[:, -1:].to_csv(folder / "last_month.csv", na_rep="NA")
    items.to_csv(folder / "items.csv", index=False)
    items[["item", "on_hand", "on_order", "backordered"]].to_csv(folder / "stock.csv", index=False)


def take(tab: Page, name: str) -> None:
    tab.mouse.move(0, 0)
    tab.get_by_test_id("stMain").evaluate("main => main.scrollTo(0, 0)")
    tab.get_by_test_id("stToast").last.wait_for(state="hidden")
    wait_until_idle(tab)
    tab.screenshot(path=IMAGES / f"{name}.png")


def play(tab: Page, folder: Path) -> None:
    visit(tab, "continuous")
    take(tab, "model")

    visit(tab, "data")
    upload(tab, "demand", folder / "sales.csv")
    upload(tab, "items", folder / "items.csv")
    fill(tab, "currency_label", "$")
    take(tab, "data")
    click(tab, "open_plan")
    # The first month's plan is made on the first day of last month.
    tab.locator(".st-key-plan_as_of").get_by_role("spinbutton").first.click()
    tab.keyboard.type(f"{pd.Timestamp.today().to_period('M') - 1}01".replace("-", ""))
    tab.keyboard.press("Tab")
    wait_until_idle(tab)
    open_card(tab, "P-0182")
    take(tab, "item-card")
    click(tab, "plan_card_close")
    open_tab(tab, "Orders")
    take(tab, "orders")
    click(tab, "plan_accept")

    visit(tab, "data")
    upload(tab, "demand", folder / "last_month.csv")
    upload(tab, "items", folder / "stock.csv")
    click(tab, "open_plan")
    open_tab(tab, "Since last plan")
    take(tab, "second-month")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        write_files(Path(scratch))
        with dashboard(Path(scratch, "data"), width=1280, height=860) as first_tab:
            play(first_tab, Path(scratch))
