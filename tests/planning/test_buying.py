"""Purchase units, payment terms, and the purchase orders of a plan."""

import numpy as np
import pandas as pd
import pytest

from invmodels import Ambiguous, InputError, backtest, continuous, plan, read_items
from invmodels.core.wording import Labels
from invmodels.files.export.purchase_orders import purchase_orders, zipped
from invmodels.planning.goal import Goal
from invmodels.planning.pipeline import run_stages
from invmodels.planning.stages import PlanInputs
from invmodels.workspace import buying
from invmodels.workspace.plan_edits import check_against_plan
from invmodels.workspace.workspace import Override
from tests.support.catalogues import fault, history_of, items_of, steady
from tests.support.purchase_orders import order_lines

NONE = np.nan


def test_an_erp_item_table_is_ordered_in_its_boxes():
    made = plan(*fault("purchase_unit"))
    row = made.table.iloc[0]
    assert row[["order_now", "order_purchase_units", "purchase_unit"]].to_list() == [150, 3, "Box"]
    assert (made.projection["planned_order"] % 50 == 0).all()
    sent = order_lines(zipped(purchase_orders(made.table, Labels(), "2026-12-01"))).iloc[0]
    figures = sent[["Quantity", "Unit", "In all", "Of", "Price", "Amount"]]
    assert figures.to_list() == [3, "Box", 150, "Nos", 100, 300]


def test_levels_backtest_and_models_take_a_purchase_unit_as_a_pack():
    history = steady("a")
    boxed, packed, loose = (
        items_of(history, on_hand=0, **step)
        for step in ({"purchase_unit_size": 240}, {"pack_size": 240}, {})
    )
    levels = [plan(history, items).table["order_up_to"].item() for items in (boxed, packed, loose)]
    assert levels[0] == levels[1] < levels[2]
    replays = [backtest(history, items, months=6).table for items in (boxed, packed)]
    pd.testing.assert_frame_equal(*replays)
    costs = {"order_cost": 50, "annual_holding_cost": 1, "shortage_cost": 5}
    lot = continuous.optimize(boxed, history=history, **costs).table["order_quantity"].item()
    assert lot % 240 == 0


def test_a_pack_and_a_purchase_unit_are_both_kept():
    cases = {  # pack, size, purchase unit: the order of an item that needs 60 or so
        (0, 50, "box"): 100,
        (150, 50, "box"): 150,
        (10, 40, "box"): 80,
        (12, 50, "box"): 300,
        (0, 45.72, "roll"): 91.44,
        (0, 1, "pcs"): 60,
        (0, 0.001, "g"): 60,
        (0, NONE, "box"): 60,
        (0, NONE, "gros"): 144,
        (0, NONE, "Nos"): 60,
        (50, 0.9144, "yd"): NONE,
    }
    history = steady(*"abcdefghijk")
    pack, size, name = zip(*cases, strict=True)
    items = items_of(
        history, unit="pcs", pack_size=pack, purchase_unit_size=size, purchase_unit=name
    )
    table = plan(history, items, on_hand=0, fixed_reorder_point=60, fixed_order_up_to=60).table
    np.testing.assert_allclose(table["order_now"], list(cases.values()))
    np.testing.assert_allclose(
        table["order_purchase_units"], [2, 3, 2, 6, 2, NONE, 6e4, NONE, 1, NONE, NONE]
    )
    assert table["status"].iloc[-1] == "invalid"


def test_an_edited_quantity_is_whole_boxes():
    stages = run_stages(PlanInputs(*fault("purchase_unit"), order_quantities={"A": 120}), Goal())
    assert stages.orders.quantity.item() == 150
    check_against_plan(Override("A", "order_now", 100.0), stages)
    with pytest.raises(InputError, match="100 or 150"):
        check_against_plan(Override("A", "order_now", 120.0), stages)


def test_a_price_beside_a_purchase_unit_is_asked_about():
    file = "Kode;Satuan;Satuan Beli;Konversi;{};Tempo (hari)\nA;pcs;dus;50;1500;30\n"
    assert read_items(file.format("HPP").encode()).table.iloc[0].to_dict() == {
        "item": "A",
        "unit": "pcs",
        "purchase_unit": "dus",
        "purchase_unit_size": 50,
        "unit_cost": 1500,
        "payment_days": 30,
    }
    with pytest.raises(Ambiguous):
        read_items(file.format("Harga Beli").encode())
    by_box = read_items(file.format("Harga per dus").encode(), accept="columns")
    assert by_box.table["unit_cost"].item() == 30


def test_payments_follow_deliveries_by_the_suppliers_terms():
    history = steady("a", "b", "c")
    items = items_of(
        history,
        supplier=["N", "N", "S"],
        payment_days=[45, NONE, NONE],
        unit_cost=[2, 3, 5],
        lead_time_days=10,
        on_hand=[0, 0, 0],
        fixed_reorder_point=200,
        fixed_order_up_to=200,
    )
    listed = pd.DataFrame({"item": ["a"], "quantity": 70, "due_date": "2026-12-20"})
    made = plan(history, items, open_orders=listed)
    flow = made.cash_flow.set_index(["supplier", "month"])
    # Today's orders arrive on 11 December. N is paid on 25 January, and on 3 February.
    assert flow.loc["N", "payment"][:2].to_list() == [0, 130 * 2 + 200 * 3]
    assert flow.loc["N", "open_order_payment"][:4].to_list() == [0, 0, 140, 0]
    assert flow.loc["S", "payment"].iloc[0] == flow.loc["S", "purchase_value"].iloc[0] == 1000
    months, periods = flow.groupby("month").sum(), made.projection.groupby("period").sum()
    for name in ("payment", "closing_value"):
        np.testing.assert_allclose(months[name], periods[name])
    np.testing.assert_allclose(months["purchase_value"], made.purchases["purchase_value"])
    sent = order_lines(zipped(purchase_orders(made.table, Labels(), "2026-12-01")))
    assert sent["Payment"].fillna("").str[:7].to_list() == ["45 days", "45 days", ""]


def test_a_weekly_plan_has_its_cash_flow_by_month():
    history = history_of(np.full(60, 70.0))
    history.columns = pd.period_range(end="2026-11-29", periods=60, freq="W")
    made = plan(history, unit_cost=2, lead_time_days=7, on_hand=200, payment_days=30)
    flow, weeks = made.cash_flow, made.projection
    assert flow["closing_value"][0] == weeks["closing_value"][4]  # the week of 31 December
    assert flow["payment"][3:-1].mean() == pytest.approx(20 * 365 / 12, rel=0.05)


def test_a_limit_changes_no_order_number_and_a_typed_number_is_for_one_day():
    history = steady("a", "b")
    items = items_of(history, supplier=["M", "N"], on_hand=[150, 0])
    made, settings = plan(history, items, spend_limit=50), {}
    assert made.table["order_now"].to_list() == [0, 50]
    buying.set_first_order_number(made, settings, "0041/PO")
    assert buying.numbers_of(made, settings) == {"M": "0041/PO", "N": "0042/PO"}
    later = plan(history, items, as_of="2026-12-08")
    assert buying.numbers_of(later, settings)["M"] == "PO-20261208-001"
