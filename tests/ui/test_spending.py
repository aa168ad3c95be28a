"""The spending limit on the pages, in a saved workspace and on the command line."""

import io

import numpy as np
import pandas as pd
import pytest

from invmodels import cli
from invmodels.analysis.cash_today import CashToday, cash_today
from invmodels.ui.widgets import downloads
from invmodels.workspace.storage.workspace_file import save_workspace
from tests.support.apptest import open_page, page_text, run, workspace_of
from tests.support.catalogues import items_of, steady
from tests.support.purchase_orders import order_lines

pytestmark = pytest.mark.usefixtures("short_backtest")


def test_a_typed_limit_reaches_every_file_and_the_command_line(monkeypatch, tmp_path, capfd):
    files = {}
    monkeypatch.setattr(
        downloads,
        "download_button",
        lambda _, build, name, *args, key, **__: files.update({key: build, f"{key} name": name}),
    )
    history = steady("a", "b")
    items = items_of(history, on_hand=[0, 150], unit_cost=10, supplier="PT Tenun", pack_size=50)
    app = open_page("plan", history=history, items=items)
    app.session_state["plan_tab"] = "Orders"
    app.text_input("plan_spend_limit").set_value("1,600")
    run(app)
    assert "Buy 1,500 today, of the" in page_text(app)
    app.session_state["plan_tab"] = "Orders"
    app.text_input("plan_order_number").set_value("0145/PO")
    run(app)
    assert files["purchase_orders name"] == "0145-PO-PT-Tenun.xlsx"
    assert order_lines(files["purchase_orders"]())[["Item", "Quantity"]].to_numpy().tolist() == [
        ["a", 150]
    ]
    book = pd.read_excel(io.BytesIO(files["orders_xlsx"]()), "Deferred", engine="calamine")
    assert set(book["Item"]) == {"a", "b"}
    summary = pd.read_excel(io.BytesIO(files["orders_xlsx"]()), engine="calamine", index_col=0)
    at_risk = summary.filter(like="Sales at risk", axis=0).iloc[0, 1]
    assert at_risk == pytest.approx(book.filter(like="Sales at risk").sum().item())

    (saved := tmp_path / "w.invmodels").write_bytes(save_workspace(workspace_of(app)))
    history.to_csv(tmp_path / "demand.csv")
    items.to_csv(tmp_path / "items.csv", index=False)
    both = ["--demand", tmp_path / "demand.csv", "--items", tmp_path / "items.csv"]
    for flags, spent in (
        (["--workspace", saved], 1500),
        (["--workspace", saved, "--set", "spend_limit=0"], 0),
        ([*both, "--set", "spend_limit=1000"], 1000),
    ):
        assert cli.main(["plan", *map(str, flags)]) == 0
        assert pd.read_csv(io.StringIO(capfd.readouterr().out))["order_value"].sum() == spent


def test_the_cash_of_a_policy_is_the_lots_that_lift_stock_above_the_reorder_points():
    inputs = pd.DataFrame(
        {
            "item": list("abcd"),
            "on_hand": [10, 10, np.nan, 101],
            "unit_cost": 2.0,
            "price_breaks": ["100: 1.5", "", "", ""],
        }
    )
    policy = pd.DataFrame({"status": ["ok"] * 4, "reorder_point": 100.0, "order_quantity": 40.0})
    coming = pd.DataFrame({"item": ["b"], "quantity": 60, "due_date": "2026-12-10"})
    assert cash_today(inputs, policy, coming) == CashToday(120 * 1.5 + 40 * 2 + 120 * 2, 3, 1)
