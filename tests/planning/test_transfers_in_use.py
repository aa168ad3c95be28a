"""Transfers on their way out: the command line, the workspace's edits, and an ERP's rules."""

from pathlib import Path

import pandas as pd
import pytest

from invmodels import cli, plan, read_items
from invmodels.files.export.erp import erpnext_levels, odoo_rules, placed
from invmodels.planning.report.table import standing_table
from invmodels.planning.report.transfer_list import transfer_queue
from invmodels.workspace.datasets import dataset_of
from invmodels.workspace.plan_edits import edit_transfer
from invmodels.workspace.planning import plan_workspace
from invmodels.workspace.storage.workspace_file import load_workspace, save_workspace
from invmodels.workspace.workspace import Workspace
from tests.support.networks import sales, stocks

FAULTS = Path(__file__).parent / "faults"
STEADY = sales({"North": 100, "South": 50}).iloc[:, -8:]


def test_south_sends_what_north_would_buy(tmp_path):
    files = ["--demand", FAULTS / "demand_two_sites.csv", "--items", FAULTS / "stock_two_sites.csv"]
    for out in ([tmp_path / "plan.xlsx"], [tmp_path / "send.csv", "--table", "transfers"]):
        assert cli.main(["plan", "--locations", "apart", *map(str, [*files, "--out", *out])]) == 0
    (line,) = pd.read_csv(tmp_path / "send.csv").itertuples()
    assert (line.from_location, line.to_location) == ("South", "North")
    assert line.quantity == pytest.approx(184, abs=5)
    book = pd.read_excel(tmp_path / "plan.xlsx", None, engine="calamine")
    assert len(book["Transfers"]) == 1


@pytest.mark.parametrize("header", ["Source", "Supplied from", "Source Warehouse", "Gudang Asal"])
def test_a_source_is_known_by_its_usual_headers(header):
    text = f"Item,Location,{header},On hand\nA,Main,,5\nA,North,Main,3\n"
    table = read_items(text.encode()).table
    assert table[["location", "source"]].iloc[1].to_list() == ["North", "Main"]


def edited(space, line, quantity):
    """Type a quantity in a line of the list, save, and plan what is opened again."""
    stages = plan_workspace(space).stages
    edit_transfer(dataset_of(space), stages, transfer_queue(stages).iloc[line], quantity)
    return plan_workspace(load_workspace(save_workspace(space)))


def test_a_typed_transfer_comes_first_but_never_exceeds_the_stock():
    space = Workspace(history=STEADY, items=stocks({"Main": 60, "North": 0, "South": 0}))
    assert edited(space, 1, 45).transfers["quantity"].to_list() == [15, 45]
    made = edited(space, 1, 500)
    assert made.transfers[["to_location", "quantity"]].to_numpy().tolist() == [["South", 60]]
    assert edited(space, 1, None).transfers["quantity"].to_list() == [40, 20]


def test_excess_that_is_declined_is_bought():
    items = stocks({"North": 10, "South": 900}, source="", lead_time_days=30)
    space = Workspace(history=STEADY, items=items)
    offered = plan_workspace(space).transfers["quantity"].item()
    assert edited(space, 0, 50).table["order_now"].to_list() == [offered - 50, 0]
    made = edited(space, 0, 0)
    assert made.transfers.empty
    assert made.table["order_now"].to_list() == [offered, 0]


def test_erp_rules_carry_the_route_and_the_warehouses_usual_level():
    items = stocks({"Main": 0, "North": 900, "South": 500})
    made = plan(STEADY, items)
    policy = standing_table(made.stages, made.table)
    names = {"Main": "WH/Stock", "North": "NO/Stock", "South": "SO/Stock"}
    rules = odoo_rules(policy, "", placed(items, names), warehouses={"Main": "Depot"})
    routes = ["", "North: Supply Product from Depot", "South: Supply Product from Depot"]
    assert rules["route_id"].to_list() == routes
    # The branches want nothing today, but the rule is for two months of their 150.
    assert rules["product_max_qty"][0] == pytest.approx(300, rel=0.1)
    kinds = erpnext_levels(policy, "", items)["reorder_levels.material_request_type"]
    assert kinds.to_list() == ["Purchase", "Transfer", "Transfer"]


def test_erp_rules_take_the_item_table_as_it_was_given_with_its_shelves():
    shelves = stocks({"Left": 10, "Right": 20}, source="", pack_size=25)
    made = plan(STEADY.groupby("item").sum(), shelves)
    rule = odoo_rules(made.table, "WH/Stock", shelves, version=17).squeeze()
    assert (rule["location_id"], rule["qty_multiple"]) == ("WH/Stock", 25)
    assert rule["product_max_qty"] == made.table["order_up_to"].item()
