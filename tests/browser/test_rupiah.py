import io

import pandas as pd

from tests.support.browser import (
    download,
    fill,
    navigate,
    new_tab,
    open_tab,
    shown,
    unfold,
    upload,
    visit,
    wait_until_idle,
)

ITEMS = "item,annual_demand,annual_demand_sd\n1.500,1200,90\nB,2400,150\n"
# A grid is a canvas, and shows its text only by drawing it.
_RECORD_DRAWN_TEXT = """
    window.drawn = [];
    const draw = CanvasRenderingContext2D.prototype.fillText;
    CanvasRenderingContext2D.prototype.fillText = function (text, ...place) {
        drawn.push(text);
        return draw.call(this, text, ...place);
    };
"""


def paste(tab, x, cells):
    """Paste into the item grid's first row, at `x` pixels from its left."""
    unfold(tab, "item_grid")
    tab.evaluate("cells => navigator.clipboard.writeText(cells)", cells)
    tab.locator(".st-key-item_grid .dvn-scroller").click(position={"x": x, "y": 50}, delay=100)
    wait_until_idle(tab)
    tab.keyboard.press("Control+v")
    wait_until_idle(tab)


def test_a_table_follows_the_workspace_and_not_the_browser(tab, tmp_path):
    (tmp_path / "items.csv").write_text("item,annual_demand\nA,40665\nB,80000\n")
    tab.add_init_script(_RECORD_DRAWN_TEXT)
    visit(tab, "data")
    upload(tab, "items", tmp_path / "items.csv")
    unfold(tab, "data_tab")
    unfold(tab, "number_locale")
    assert "40,665" in tab.evaluate("drawn.splice(0)")
    choice = tab.locator(".st-key-number_locale input")
    choice.scroll_into_view_if_needed()
    wait_until_idle(tab)  # a list closes when the page scrolls
    choice.click()
    tab.get_by_role("option", name="1.234.567,89").click()
    wait_until_idle(tab)
    assert [cell for cell in tab.evaluate("drawn") if "665" in cell and cell != "40665"][
        -1
    ] == "40.665"


def test_rupiah_figures_are_downloaded_and_copied_as_they_were_typed(browser, server, tmp_path):
    (tmp_path / "items.csv").write_text(ITEMS)
    with new_tab(browser, server, locale="id-ID") as tab:
        visit(tab, "data")
        upload(tab, "items", tmp_path / "items.csv")
        tab.get_by_role("button", name="Use Rp").click()
        wait_until_idle(tab)
        fill(tab, "all_shortage_cost", "200.000")
        fill(tab, "all_annual_holding_cost", "1.650,5")
        paste(tab, 150, "3,75\t1.250,50\tRp 176.500\n14\t80,000\t180.000.000")
        assert "B: Unit cost: “80,000” could be 80 or 80000." in shown(tab)

        file = download(tab, "items_csv")
        assert file.startswith(b"\xef\xbb\xbfitem;")
        table = pd.read_csv(io.BytesIO(file), sep=";", dtype="str").fillna("")
        typed = [
            "lead_time_days",
            "order_cost",
            "unit_cost",
            "annual_holding_cost",
            "shortage_cost",
        ]
        assert table[["item", *typed]].to_numpy().tolist() == [
            ["1.500", "3,75", "176500", "1250,5", "1650,5", "200000"],
            ["B", "14", "180000000", "", "1650,5", "200000"],
        ]

        navigate(tab, "continuous")
        assert tab.locator(".st-key-box_order_cost input").input_value() == "176.500"
        open_tab(tab, "All items")
        book = pd.read_excel(
            io.BytesIO(download(tab, "continuous_policy_xlsx")), 1, engine="calamine"
        )
        assert book["Order cost (Rp/order)"].to_list() == [176_500, 180_000_000]
        tab.locator(".dvn-scroller:visible").click(position={"x": 200, "y": 50}, delay=100)
        wait_until_idle(tab)
        tab.keyboard.press("Control+a")
        tab.keyboard.press("Control+c")
        first = tab.evaluate("navigator.clipboard.readText()").splitlines()[0].split("\t")
        assert {"1.500", "3,75", "176500"} <= set(first)
        assert not tab.get_by_role("button", name="Download as CSV").count()
