"""Eleven fabrics, from files to a buy list within Rp 180 million, with Indonesian numbers."""

import io

import pandas as pd
import pytest

from invmodels.paths import APP_ROOT
from tests.support.browser import click, download, fill, navigate, new_tab, shown, upload, visit
from tests.support.purchase_orders import order_lines


def write_files(folder):
    """Budiawati et al.'s fabrics, moved to the last 12 months. Stock and terms are synthetic."""
    demand = pd.read_csv(APP_ROOT / "sample_data" / "fabric_demand.csv", index_col="item")
    demand.columns = pd.period_range(end=pd.Period.now("M") - 1, periods=12)
    items = pd.read_csv(APP_ROOT / "sample_data" / "fabric_by_class.csv")
    items = items.drop(columns=["annual_demand", "annual_demand_sd", "budget_group"]).assign(
        budget=180_000_000,
        on_hand=[400, 0, 250, 90, 30, 0, 60, 20, 0, 700, 10],
        supplier=["PT Tenun"] * 3 + ["CV Sutra"] * 8,
        payment_days=[45] * 3 + [14] * 8,
        purchase_unit="rol",
        purchase_unit_size=50,
    )
    demand.to_csv(folder / "demand.csv", sep=";", decimal=",")
    items.to_csv(folder / "items.csv", sep=";", decimal=",", index=False)


def test_eleven_fabrics_are_bought_within_180_million(browser, server, tmp_path):
    write_files(tmp_path)
    with new_tab(browser, server, locale="id-ID") as tab:
        visit(tab, "data")
        upload(tab, "demand", tmp_path / "demand.csv")
        upload(tab, "items", tmp_path / "items.csv")
        click(tab, "use_currency")
        navigate(tab, "budget")
        assert "in cash today" in tab.locator("h3").first.inner_text()
        click(tab, "budget_buy_list")
        tab.get_by_text("What more money would buy").wait_for()
        assert tab.locator(".st-key-plan_spend_limit input").input_value() == "180.000.000"
        assert "Sales at risk" in shown(tab)

        file = io.BytesIO(download(tab, "orders_csv"))
        listed = pd.read_csv(file, sep=";", decimal=",", index_col="item")
        assert 179_000_000 < listed["order_value"].sum() <= 180_000_000
        assert listed["order_deferred"].sum() > 0
        assert (listed["order_now"] == 50 * listed["order_purchase_units"]).all()

        fill(tab, "company_name", "PT Kain Jaya")
        sent = order_lines(download(tab, "purchase_orders")).set_index("Item")
        assert sent["Quantity"].to_dict() == listed["order_purchase_units"].to_dict()
        assert sent["Amount"].sum() == pytest.approx(listed["order_value"].sum())
        assert set(sent["From"]) == {"PT Kain Jaya"}
        assert sent["Number"].nunique() == sent["Supplier"].nunique() == 2
