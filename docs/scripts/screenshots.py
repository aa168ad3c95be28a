"""Retake the pictures in docs/images, by following the manual's examples in Chromium.

python -m docs.scripts.screenshots [STORY ...]
"""

import io
import sys
import tempfile
from pathlib import Path

from PIL import Image
from playwright.sync_api import Locator, Page

from tests.support.browser import (
    HOST,
    choose,
    chromium,
    click,
    fill,
    free_port,
    keyed,
    navigate,
    new_tab,
    open_card,
    open_tab,
    serve,
    upload,
    visit,
    wait_until_idle,
)

IMAGES = Path(__file__).parents[1] / "images"
EXAMPLES = Path(__file__).parents[1] / "examples"
# The server reads its date from this file, so that the pictures are of the examples' own days.
SCRATCH = tempfile.TemporaryDirectory()
TODAY = Path(SCRATCH.name, "today")
SERVER = f"""
import datetime, pathlib
from streamlit.web.cli import main
from invmodels.core import clock
clock.today = lambda: datetime.date.fromisoformat(pathlib.Path({str(TODAY)!r}).read_text())
main()
"""


def open_panel(tab: Page) -> tuple[Locator, Locator]:
    """Return the row of tabs, and what the open one shows."""
    return tab.get_by_role("tablist").first, tab.locator('[role="tabpanel"]:visible').first


def chart(tab: Page) -> Locator:
    return open_panel(tab)[1].get_by_test_id("stPlotlyChart").first


def take(name: str, *parts: Locator, margin: int = 8) -> None:
    """Save the smallest rectangle that holds all the parts."""
    tab = parts[0].page
    tab.mouse.move(0, 0)
    tab.get_by_test_id("stToast").last.wait_for(state="hidden")
    wait_until_idle(tab)
    boxes = [box for part in parts if (box := part.bounding_box())]
    left, top = (min(box[side] for box in boxes) - margin for side in "xy")
    right = max(box["x"] + box["width"] for box in boxes) + margin
    bottom = max(box["y"] + box["height"] for box in boxes) + margin
    shot = tab.screenshot(clip={"x": left, "y": top, "width": right - left, "height": bottom - top})
    picture = Image.open(io.BytesIO(shot)).convert("RGB")
    picture.quantize(128, Image.Quantize.FASTOCTREE).save(IMAGES / f"{name}.png", optimize=True)


def add(tab: Page, **files: str) -> None:
    for kind, name in files.items():
        upload(tab, kind, EXAMPLES / f"{name}.csv")


def pick(tab: Page, key: str, option: str) -> None:
    keyed(tab, key).locator("input").click()
    tab.get_by_role("option", name=option).first.click()
    wait_until_idle(tab)


def show_sample(tab: Page, name: str, page: str) -> None:
    click(tab, f"sample_{name}")
    navigate(tab, page)


def open_shop(tab: Page) -> None:
    add(tab, demand="shop_sales", items="shop_items")
    click(tab, "open_plan")


def two_months(tab: Page) -> None:
    add(tab, demand="shop_sales", items="shop_items")
    take("data", *(keyed(tab, key) for key in ("policy", "reopen_demand", "reopen_items")))
    click(tab, "open_plan")
    open_tab(tab, "Orders")
    take("orders", keyed(tab, "policy"), keyed(tab, "purchase_orders"))
    click(tab, "plan_accept")
    TODAY.write_text("2027-01-01", encoding="utf-8")
    tab.get_by_role("link", name="Data").first.click()
    wait_until_idle(tab)
    add(tab, demand="shop_december", items="shop_stock")
    click(tab, "open_plan")
    open_tab(tab, "Since last plan")
    take("second-month", *open_panel(tab))
    click(tab, "changes")
    take("changes", tab.get_by_test_id("stPopoverBody"), margin=0)


def steering(tab: Page) -> None:
    open_shop(tab)
    open_tab(tab, "Export")
    keyed(tab, "erp").get_by_text("Odoo").click()
    keyed(tab, "odoo_version").get_by_text("19").click()
    fill(tab, "odoo_location", "WH/Stock")

    tab.locator("h1").first.click()  # or the next box's help stays open
    take("erp", open_panel(tab)[0], tab.get_by_role("button", name="Odoo reordering rules"))
    fill(tab, "plan_spend_limit", 2000)
    open_tab(tab, "Orders")
    take("spending-limit", chart(tab))
    fill(tab, "plan_spend_limit", "")
    open_card(tab, "Paint")
    pick(tab, "plan_override_kind", "A promotion or your own forecast")
    pick(tab, "plan_override_periods", "December 2026")
    fill(tab, "plan_override_factor", 1.5)
    click(tab, "plan_override_apply")
    take("item-card", *(keyed(tab, f"plan_card_{part}") for part in ("figures", "demand", "stock")))


def policy(tab: Page) -> None:
    open_shop(tab)
    navigate(tab, "continuous")
    for name, value in {
        "order_cost": 20,
        "annual_holding_rate": 25,
        "fill_rate_target": 95,
    }.items():
        fill(tab, f"ask_{name}", value)
    click(tab, "ask_submit")
    take("model", keyed(tab, "policy"), keyed(tab, "adoption"))


def ledger(tab: Page) -> None:
    add(tab, demand="ledger")
    choose(tab, "type_Type_K7", "Leave out")
    take("confirm", keyed(tab, "confirm_demand"))


def branches(tab: Page) -> None:
    add(tab, demand="bolt_sales", items="bolt_items")
    click(tab, "locations_apart")
    click(tab, "open_plan")
    open_tab(tab, "Transfers")
    take("transfers", *open_panel(tab))


def materials(tab: Page) -> None:
    add(tab, demand="shirt_sales", items="shirt_items")
    tab.get_by_text("More files").click()
    add(tab, usage="shirt_recipe")
    navigate(tab, "plan")
    open_tab(tab, "Make")
    take("make", *open_panel(tab))


def garment(tab: Page) -> None:
    show_sample(tab, "garment", "demand")
    take("holiday", keyed(tab, "policy"), keyed(tab, "demand_forecast"))
    navigate(tab, "plan")
    open_tab(tab, "Suppliers")
    take("suppliers", open_panel(tab)[0], chart(tab))


def scenarios(tab: Page) -> None:
    show_sample(tab, "steel", "continuous")
    keyed(tab, "method_switch").get_by_text("Exact").click()
    wait_until_idle(tab)
    offers = {"Local supplier": ("lead_time_days", 14), "Shared freight": ("order_cost", 47000000)}
    for name, (column, value) in offers.items():
        fill(tab, f"box_{column}", value)
        tab.get_by_role("button", name="Save as a scenario").click()
        wait_until_idle(tab)
        keyed(tab, "scenario_name").locator("input").fill(name)
        click(tab, "scenario_save")
    take("scenarios", chart(tab))


def line(tab: Page) -> None:
    show_sample(tab, "line", "production")
    take("line", keyed(tab, "line_gantt"))


STORIES = [two_months, steering, policy, ledger, branches, materials, garment, scenarios, line]


def main(names: list[str]) -> None:
    port = free_port()
    command = [
        *(sys.executable, "-c", SERVER, "run", "app.py"),
        *(f"--server.port={port}", f"--server.address={HOST}", "--browser.gatherUsageStats=false"),
    ]
    with SCRATCH, chromium() as browser, serve(command, port) as address:
        for story in STORIES:
            if story.__name__ in names or not names:
                TODAY.write_text("2026-12-01", encoding="utf-8")
                # Tall enough that no page scrolls.
                with new_tab(browser, address, width=1280, height=2000) as tab:
                    visit(tab, "data")
                    story(tab)


if __name__ == "__main__":
    main(sys.argv[1:])
