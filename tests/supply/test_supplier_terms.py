"""Which lead time and which supplier an item is planned with."""

import io
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from invmodels import (
    Ambiguous,
    backtest,
    cli,
    lot_sizing,
    open_workspace,
    plan,
    read_demand,
    read_items,
    read_receipts,
)
from invmodels.models import MODELS
from invmodels.workspace.datasets import dataset_of
from invmodels.workspace.planning import plan_workspace
from invmodels.workspace.storage.workspace_file import save_workspace
from invmodels.workspace.workspace import Workspace
from tests.support.workspaces import take

FAULTS = Path(__file__).parent / "faults"
HISTORY = read_demand(FAULTS / "demand.csv").table
ITEMS = read_items(FAULTS / "items.csv").table
RECEIPTS = read_receipts(FAULTS / "receipts.csv").table
COSTS = {"order_cost": 5, "annual_holding_rate": 0.25}


def used(made, name="lead_time_days"):
    return made.stages.items[name].tolist()


def read(text, **options):
    return read_items(text.replace(" / ", "\n").encode(), **options).table


def workspace(**files):
    space = Workspace()
    for kind, name in ({"history": "demand"} | files).items():
        take(space, kind, (FAULTS / f"{name}.csv").read_text())
    return space


def test_receipts_replace_a_stated_lead_time_unless_it_is_kept():
    made = plan(HISTORY, ITEMS, receipts=RECEIPTS)
    assert used(made) == [42.75]
    by_hand = ITEMS.assign(lead_time_days=42.75, lead_time_sd_days=used(made, "lead_time_sd_days"))
    assert made.table["order_now"].equals(plan(HISTORY, by_hand).table["order_now"])
    kept = plan(HISTORY, ITEMS, receipts=RECEIPTS, keep_lead_time="yes")
    assert (used(kept), used(kept, "lead_time_sd_days")) == ([30], [0])
    assert all(figure in one.table["note"][0] for figure in ("30", "43") for one in (made, kept))


@pytest.mark.parametrize(
    ("columns", "receipts", "days"),
    [
        ({"supplier": "OAK."}, RECEIPTS, 42.75),
        ({"supplier": "Elm"}, RECEIPTS, 30),
        ({"supplier": "Elm"}, RECEIPTS.drop(columns="supplier"), 42.75),
        ({}, RECEIPTS[:1], 30),
        ({}, RECEIPTS.assign(item="[A] Bolt"), 42.75),
        ({"supplier": "Oak"}, RECEIPTS.assign(item="B"), 30),
        ({"supplier": "Oak", "lead_time_days": np.nan}, RECEIPTS.assign(item="B"), 42.75),
        ({"own_lead_time_days": 5}, RECEIPTS, 47.75),
        ({}, RECEIPTS[:0], 30),
    ],
)
def test_which_receipts_count_for_an_item(columns, receipts, days):
    assert used(plan(HISTORY, ITEMS.assign(**columns), receipts=receipts)) == [days]


@pytest.mark.parametrize("name", ["continuous", "periodic", "min-max"])
def test_the_models_take_receipts(name):
    def solved(**more):
        table = MODELS[name].optimize(history=HISTORY, fill_rate_target=0.95, **COSTS, **more).table
        return table["cost_total"][0]

    sd = used(plan(HISTORY, receipts=RECEIPTS), "lead_time_sd_days")[0]
    by_hand = solved(unit_cost=2, lead_time_days=42.75, lead_time_sd_days=sd)
    assert solved(unit_cost=2, receipts=RECEIPTS) == pytest.approx(by_hand)


def test_lot_sizing_takes_receipts():
    def orders(**more):
        items = ITEMS.drop(columns="lead_time_days")
        return lot_sizing.optimize(items, history=HISTORY, **COSTS, **more).table["planned_receipt"]

    assert orders(receipts=RECEIPTS).equals(orders(lead_time_days=42.75))


def test_in_a_workspace_a_typed_lead_time_outranks_the_receipts():
    space = workspace(items="items", receipts="receipts")
    assert dataset_of(space).table["lead_time_days"].to_list() == [42.75]
    assert plan_workspace(space).table.equals(plan(HISTORY, ITEMS, receipts=RECEIPTS).table)
    dataset_of(space).set_values("lead_time_sd_days", {"A": 2})
    made = plan_workspace(space)
    assert (used(made), used(made, "lead_time_sd_days")) == ([42.75], [2])
    dataset_of(space).set_values("lead_time_days", {"A": 10})
    assert used(open_workspace(save_workspace(space)).plan()) == [10]
    dataset_of(space).reset_values()
    dataset_of(space).set_percentage("lead_time_days", 100)
    assert used(plan_workspace(space)) == [85.5]


@pytest.mark.parametrize(("file", "days"), [("items_working_days", 28), ("items_extra_lead", 42)])
def test_working_days_and_parts(file, days):
    assert read_items(FAULTS / f"{file}.csv").table["lead_time_days"].to_list() == [days]


@pytest.mark.parametrize(
    ("text", "days"),
    [
        ("Kode,Waktu tunggu (hari kerja) / A,10", 14),
        ("Item,Production time (weeks),Transit time (days),Customs days / A,4,20,", 48),
        ("Item,Lead time (days),Production time (days),Transit days / A,50,30,20", 50),
        ("Item,Lead time (days),Inspection time (weeks) / A,30,1", 37),
    ],
)
def test_other_ways_to_write_them(text, days):
    assert read(text)["lead_time_days"].to_list() == [days]


def test_transit_beside_a_lead_time_is_asked_about():
    with pytest.raises(Ambiguous, match="include it already"):
        read("Item,Lead time (days),Transit time (days) / A,30,12")


def test_working_days_in_a_script():
    assert used(plan(HISTORY, lead_time_working_days=20)) == [28]


def test_ones_own_parts_are_added_to_what_is_learnt():
    items = read_items(FAULTS / "items_extra_lead.csv").table
    assert used(plan(HISTORY, items, receipts=RECEIPTS)) == [42.75 + 12]


@pytest.mark.parametrize(
    ("preferred", "row"), [(None, 0), ("near", 1), (["no", "yes"], 1), ("Nobody", 0)]
)
def test_one_of_two_suppliers_is_used_on_its_own_terms(preferred, row):
    items = read_items(FAULTS / "items_two_vendors.csv").table
    both = plan(HISTORY, items.assign(preferred_supplier=preferred)).table
    assert both.equals(plan(HISTORY, items.iloc[[row]].reset_index(drop=True)).table)


def test_stock_may_stand_on_either_suppliers_row_but_must_not_differ():
    items = read_items(FAULTS / "items_two_vendors.csv").table
    assert plan(HISTORY, items.assign(on_hand=[0, 50])).table["stock_position"].to_list() == [50]
    assert {*plan(HISTORY, items.assign(on_hand=[20, 50])).table["status"]} == {"invalid"}


def test_typing_the_other_supplier_brings_its_terms_and_new_files_keep_them_apart():
    space = workspace(items="items_two_vendors")
    terms = ["supplier", "lead_time_days", "unit_cost", "min_order_quantity", "on_hand"]
    assert dataset_of(space).table[terms].to_numpy().tolist() == [["Far", 120, 1.5, 1000, 50]]
    dataset_of(space).set_values("supplier", {"A": "Near"})
    take(space, "items", "item,on_hand\nA,40\n")
    take(space, "items", "item,supplier,unit_cost\nA,Far,1.6\nA,Near,2.2\nA,New,3\n")
    assert dataset_of(space).table[terms].to_numpy().tolist() == [["Near", 10, 2.2, 1, 40]]
    dataset_of(space).set_values("supplier", {"A": "New"})
    assert dataset_of(space).table["min_order_quantity"].isna().all()


def test_the_flag_reaches_a_plan(capsys):
    files = {"demand": "demand", "items": "items", "receipts": "receipts"}
    assert cli.main(["plan", *(f"--{k}={FAULTS / v}.csv" for k, v in files.items())]) == 0
    assert pd.read_csv(io.StringIO(capsys.readouterr().out))["order_due"][0] == "2027-01-13"


def test_the_backtest_draws_lead_times():
    sales = np.random.default_rng(0).poisson(300, (60, 48)).astype(float)
    months = pd.period_range("2023-01", periods=48, freq="M")
    history = pd.DataFrame(sales, [f"i{n}" for n in range(60)], months)

    def delivered(history, sd):
        today = {"current_order_up_to": 740, "current_review_days": 30}
        found = backtest(history, lead_time_days=45, lead_time_sd_days=sd, **today)
        return found.table.set_index("policy")["delivered_fill_rate"]

    fixed, varying = delivered(history, 0), delivered(history, 15)
    # By hand: 300 a month is 9.9 a day, and a gamma's mean lateness is about 0.39 of its sd.
    assert fixed["today"] - varying["today"] == pytest.approx(0.39 * 15 * 9.9 / 300, abs=0.06)
    assert varying["plan"] == pytest.approx(0.95, abs=0.02)
    assert delivered(history[::-1], 15).to_list() == pytest.approx(varying.to_list())


def test_a_preferred_supplier_alone_is_the_supplier():
    assert read("Item,Preferred supplier / A,Oak")["supplier"].to_list() == ["Oak"]
    both = read("Item,Vendor,Preferred supplier / A,Elm,Oak / A,Oak,Oak")
    assert both["preferred_supplier"].to_list() == ["Oak", "Oak"]


def test_the_supplier_view():
    view = plan(HISTORY, ITEMS.assign(lead_time_days=40), receipts=RECEIPTS).suppliers.iloc[0]
    # The four orders took 35, 47, 37 and 52 days.
    figures = [
        "supplier",
        "stated_lead_time_days",
        "real_lead_time_days",
        "late_share",
        "days_late",
    ]
    assert view[figures].to_list() == ["Oak", 40, 42.75, 0.5, 2.75]
    steady = plan(HISTORY, ITEMS.assign(lead_time_days=42.75)).stock_value
    more = plan(HISTORY, ITEMS, receipts=RECEIPTS).stock_value - steady
    assert view["spread_stock_value"] == pytest.approx(more, rel=0.1)
    assert plan(HISTORY, ITEMS).suppliers.empty
    assert plan(HISTORY, ITEMS, receipts=RECEIPTS.assign(item="B")).suppliers.empty


@pytest.mark.parametrize(("a_month", "trend"), [(0, 0), (1, 365 / 30)])
def test_the_trend_of_lateness(a_month, trend):
    placed = pd.date_range("2025-01-01", periods=20, freq="30D")
    days = 30 + a_month * np.arange(20) + np.tile([2, -2, -2, 2], 5)
    orders = pd.DataFrame({"item": "A", "supplier": "Oak", "order_date": placed})
    orders["receipt_date"] = placed + pd.to_timedelta(days, "D")
    view = plan(HISTORY, ITEMS, receipts=orders).suppliers
    assert view["lateness_trend"].to_list() == pytest.approx([trend])


def test_a_file_that_names_one_of_the_suppliers_prefers_it_and_keeps_the_other():
    space = workspace(items="items_two_vendors")
    take(space, "items", "item,supplier,unit_cost,on_hand\nA,Near,2.2,40\n")
    terms = ["supplier", "lead_time_days", "unit_cost", "on_hand"]
    assert dataset_of(space).table[terms].to_numpy().tolist() == [["Near", 10, 2.2, 40]]
    dataset_of(space).set_values("supplier", {"A": "Far"})
    assert dataset_of(space).table[terms].to_numpy().tolist() == [["Far", 120, 1.5, 40]]


def test_a_new_supplier_at_one_location_keeps_that_rows_other_figures():
    space = Workspace()
    take(space, "items", "item,location,supplier,lead_time_days\nA,North,Oak,5\nA,South,Elm,9\n")
    take(space, "items", "item,location,supplier\nA,North,Ash\n")
    assert space.items["lead_time_days"].to_list() == [5, 9]


def test_the_orders_for_an_expired_lot_and_for_a_closure():
    expired = read_items(FAULTS / "items_expired_lot.csv").table
    shut = pd.DataFrame({"supplier": [""], "start": "2026-12-20", "end": "2027-01-31"})
    replaced, usual, covered = (
        plan(HISTORY, items, closures=closures, as_of="2026-12-01").table["order_now"].item()
        for items, closures in ((expired, None), (ITEMS, None), (ITEMS, shut))
    )
    assert (replaced, covered - usual) == pytest.approx((194, 100), abs=8)
