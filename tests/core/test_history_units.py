"""Demand that a file counts in another unit than the stock, or than last month."""

import pandas as pd
import pytest

import invmodels
from invmodels import InputError, read_demand, read_items
from invmodels.core.history_units import units_of
from invmodels.workspace.datasets import dataset_of
from invmodels.workspace.storage.workspace_file import load_workspace, save_workspace
from invmodels.workspace.uploads.new_file import read_new_file
from invmodels.workspace.uploads.updates import take_file
from invmodels.workspace.workspace import Workspace

YEAR = pd.period_range("2025-11", periods=12, freq="M")


def sales(quantity, unit, months=YEAR):
    rows = "".join(f"A,{month},{quantity},{unit}\nB,{month},7,pcs\n" for month in months)
    return f"Item,Month,Qty,Unit\n{rows}".encode()


def stock(unit):
    head = (
        "item,unit,lead_time_days,order_cost,annual_holding_cost,purchase_unit,purchase_unit_size"
    )
    return f"{head}\nA,{unit},0,1,1,box,50\nB,pcs,0,1,1,,\n".encode()


def add(space, kind, data):
    return take_file(space, read_new_file(space, kind, "f.csv", data, {"accept": "columns"}))


@pytest.mark.parametrize(
    ("quantity", "sold", "stocked", "monthly"),
    [
        (5, "lusin", "pcs", 60),
        (2500, "gram", "Kg", 2.5),
        (100, "yards", "m", 91.44),
        (2, "dus", "pcs", 100),
        (5, "Nos", "pcs", 5),
        (5, "ward 3", "pcs", 5),
    ],
)
def test_demand_is_taken_in_the_unit_of_the_stock(quantity, sold, stocked, monthly):
    history, items = read_demand(sales(quantity, sold)).table, read_items(stock(stocked)).table
    wanted = pytest.approx([monthly, 7])
    assert invmodels.plan(history, items).table["monthly_forecast"].to_list() == wanted
    assert invmodels.describe(history, items).table["mean"].to_list() == wanted
    priced = invmodels.continuous.evaluate(
        items.drop(columns=["purchase_unit", "purchase_unit_size"] * (sold != "dus")),
        pd.DataFrame({"item": ["A", "B"], "order_quantity": 600, "reorder_point": 0}),
        history=history,
        method="textbook",
        shortage_cost=1,
    )
    assert (50 * priced.table["cost_ordering"]).to_list() == wanted
    space = Workspace()
    add(space, "history", sales(quantity, sold))
    add(space, "items", stock(stocked))
    assert (
        dataset_of(load_workspace(save_workspace(space))).history.mean(axis=1).to_list() == wanted
    )


def test_next_month_in_another_unit_is_converted():
    space = Workspace()
    add(space, "history", sales(2.5, "kg"))
    add(space, "history", sales(3000, "g", ["2026-11"]))
    assert space.history.iloc[:, -1].to_list() == [3, 7]
    assert units_of(space.history) == {"A": "kg", "B": "pcs"}


@pytest.mark.parametrize(
    ("kind", "data"), [("history", sales(3, "roll", ["2026-11"])), ("items", stock("m"))]
)
def test_units_with_no_factor_are_refused_and_change_nothing(kind, data):
    space = Workspace()
    add(space, "history", sales(2.5, "kg"))
    with pytest.raises(InputError, match="another unit"):
        add(space, kind, data)
    assert (space.history.shape, space.items) == ((2, 12), None)


def test_a_script_is_refused_too():
    with pytest.raises(InputError, match=r"A \(roll, and m in the item table\)"):
        invmodels.plan(read_demand(sales(3, "roll")).table, read_items(stock("m")).table)


def test_dozens_that_were_turned_into_pieces_are_not_turned_again():
    rows = "".join(f"A,{month},2 dozen\n" for month in YEAR)
    history = read_demand(f"Item,Month,Qty\n{rows}".encode()).table
    assert invmodels.describe(history, read_items(stock("pcs")).table).table["mean"][0] == 24
