"""The Plan page with a warehouse and its branches."""

import pytest

from tests.support.apptest import open_page, open_plan_tab, page_text, run
from tests.support.networks import sales, stocks

pytestmark = pytest.mark.usefixtures("short_backtest")

HISTORY = sales({"North": 100, "South": 50}).iloc[:, -6:]
ITEMS = stocks({"Main": 200, "North": 30, "South": 10})


def listed(app):
    return app.dataframe[0].value["item"].to_list()


def test_the_page_asks_who_supplies_and_one_filter_holds_for_its_lists():
    app = open_page("plan", history=HISTORY, items=ITEMS.drop(columns="source"))
    assert "Main holds stock, but has no sales" in page_text(app)
    app = open_plan_tab(run(app.button("plan_source_0").click()), "Orders")
    assert listed(app) == ["A @ Main"]
    assert listed(open_plan_tab(app, "Transfers")) == ["A @ North", "A @ South"]
    app.selectbox("plan_location").set_value("South")
    assert listed(open_plan_tab(app, "Transfers")) == ["A @ South"]
    assert listed(open_plan_tab(app, "Levels")) == ["A @ South"]
    assert open_plan_tab(app, "Orders").selectbox("plan_location").value == "South"
    open_plan_tab(app, "Export").button_group("erp").set_value("Odoo")
    open_plan_tab(app, "Export").radio("odoo_version").set_value(19)
    assert open_plan_tab(app, "Export").text_input("odoo_warehouse Main").placeholder == "Main"
