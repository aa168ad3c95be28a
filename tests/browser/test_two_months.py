"""A planner's first month and second, with a killed server between them."""

import pandas as pd
import pytest

from benchmarks.synthetic import catalogue
from invmodels import open_workspace
from tests.support.browser import (
    click,
    download,
    fill,
    new_tab,
    open_card,
    open_tab,
    serve,
    shown,
    upload,
    visit,
    wait_until_idle,
)
from tests.support.purchase_orders import order_lines

COMMENT = "=1+1 <b>x</b>"
MOST_CLICKS = 12
CLICKS_TO_UPLOAD = 2  # the button, and the file in the system's dialog
COUNT_CLICKS = """
window.addEventListener('pointerdown', () => {
    sessionStorage.clicks = Number(sessionStorage.clicks ?? 0) + 1;
}, true);
"""


def export_orders(tab):
    open_tab(tab, "Orders")
    return order_lines(download(tab, "purchase_orders")).set_index("Item")["Quantity"].to_dict()


def test_the_second_month_is_short_and_nothing_typed_is_lost(browser, tmp_path):
    history, items = catalogue(40, 31, seed=3)
    history.columns = pd.period_range(end=pd.Period.now("M") - 1, periods=31)
    fixed = history.iloc[:, -6:].min(axis=1).idxmax()  # a steady seller
    level = 20 * round(history.loc[fixed].max())
    stock = items[["item"]].assign(on_hand=items["on_hand"] // 2, on_order=0, backordered=0)
    history.iloc[:, :-1].to_csv(tmp_path / "sales.csv", na_rep="NA")
    history.iloc[:, -1:].to_csv(tmp_path / "next_month.csv", na_rep="NA")
    items.to_csv(tmp_path / "items.csv", index=False)
    stock.to_csv(tmp_path / "stock.csv", index=False)

    with serve(data_dir=tmp_path / "data") as address, new_tab(browser, address) as tab:
        visit(tab, "data")
        upload(tab, "demand", tmp_path / "sales.csv")
        upload(tab, "items", tmp_path / "items.csv")
        fill(tab, "currency_label", "€")
        click(tab, "open_plan")
        tab.locator(".st-key-plan_target input[type=range]").press("ArrowRight")
        tab.get_by_text("95.1%").first.wait_for()
        wait_until_idle(tab)
        open_card(tab, fixed)
        fill(tab, "plan_override_fixed_order_up_to", level)
        fill(tab, "plan_override_comment", COMMENT)
        click(tab, "plan_override_apply")
        click(tab, "plan_card_close")
        click(tab, "plan_accept")
        first_orders = export_orders(tab)
        assert first_orders[fixed] > level / 2
        address.process.kill()

    with serve(data_dir=tmp_path / "data") as address, new_tab(browser, address) as tab:
        tab.add_init_script(COUNT_CLICKS)
        visit(tab)
        assert "Your data" in shown(tab)
        upload(tab, "demand", tmp_path / "next_month.csv")
        assert "Add today's stock before you order" in shown(tab)
        upload(tab, "items", tmp_path / "stock.csv")
        click(tab, "open_plan")
        assert tab.get_by_role("tab", selected=True).inner_text() == "Since last plan"
        assert "Old stock figures" not in shown(tab)
        click(tab, "plan_accept")
        second_orders = export_orders(tab)
        assert int(tab.evaluate("sessionStorage.clicks")) + 2 * CLICKS_TO_UPLOAD <= MOST_CLICKS

        assert "€" in shown(tab)
        assert tab.locator(".st-key-plan_target input[type=range]").input_value() == "95.1"
        open_card(tab, fixed)
        assert COMMENT in tab.get_by_role("dialog").inner_text().replace("\u2060", "")
        click(tab, "plan_card_close")
        click(tab, "workspace_menu")
        saved = open_workspace(download(tab, "save_workspace"))

    pd.testing.assert_frame_equal(saved.history, history, check_names=False)
    assert saved.items["unit_cost"].to_list() == items["unit_cost"].to_list()
    assert saved.items["on_hand"].to_list() == stock["on_hand"].to_list()
    plan = saved.plan().table.set_index("item")
    assert plan.loc[fixed, "order_up_to"] == level
    assert plan["previous_order_up_to"].notna().all()
    assert second_orders == pytest.approx(
        plan["order_now"][plan["order_now"] > 0].to_dict(), abs=0.01
    )
    assert second_orders != first_orders
