from datetime import timedelta

import numpy as np
import pandas as pd
import pytest

from invmodels import InputError
from invmodels.core import clock
from invmodels.workspace.datasets import dataset_of
from invmodels.workspace.storage.changes import step_back
from invmodels.workspace.uploads.update_items import no_item_in_both
from invmodels.workspace.uploads.updates import remove_file
from invmodels.workspace.workspace import Override, StockCount, Workspace
from tests.support.workspaces import HALF_YEAR, ITEMS, JULY, first_month, take

STOCK = "item,on_hand,on_order\nBolt,24,0\nNut,1,0\n"


def column(space, name):
    table = dataset_of(space).table
    return dict(zip(table["item"], table[name].astype(object).replace(np.nan, None), strict=True))


def test_a_stock_file_keeps_the_costs_and_lead_times():
    space = first_month()
    last = take(space, "items", "item,on_hand\nNut,7\nWasher,100\n")
    assert column(space, "on_hand") == {"Bolt": 40, "Nut": 7, "Washer": 100}
    assert column(space, "unit_cost") == {"Bolt": 2.5, "Nut": 9, "Washer": None}
    assert last.outcome == [
        "Of 1 item, changed “On hand” for 1.",
        "Added 1 item (Washer).",
        "Not in the file, and left as they were: 1 item.",
    ]


def test_a_blank_cost_is_no_news_but_a_blank_stock_figure_is():
    space = first_month()
    last = take(space, "items", "item,unit_cost,on_order\nBolt,,\nNut,10,5\n")
    assert column(space, "unit_cost") == {"Bolt": 2.5, "Nut": 10}
    assert column(space, "on_order") == {"Bolt": None, "Nut": 5}
    assert "the earlier value stays: “Unit cost”" in last.outcome[-1]


def test_a_new_value_is_not_outranked_by_an_old_one_in_another_column():
    space = Workspace()
    take(space, "items", "item,annual_holding_cost,on_order,due_date\nA,3,5,2024-02-01\nB,4,0,\n")
    take(space, "items", "item,annual_holding_rate,on_order\nA,25%,8\n")
    assert column(space, "annual_holding_cost") == {"A": None, "B": 4}
    assert column(space, "due_date")["A"] is None


def test_a_bad_cell_can_be_fixed_by_the_next_file():
    space = Workspace()
    take(space, "items", "item,order_cost\nA,ten\nB,5\nC,6\n")
    take(space, "items", "item,order_cost\nA,10\n")
    assert space.items["order_cost"].dtype == float


def test_locations_are_matched_and_one_stock_figure_is_never_shared_between_them():
    space = Workspace()
    take(space, "items", "item,location,on_hand\nA,East,1\nA,West,2\n")
    take(space, "items", "item,unit_cost\nA,5\n")
    take(space, "items", "item,location,on_hand\nA,West,9\n")
    assert space.items.to_numpy().tolist() == [["A", "East", 1, 5], ["A", "West", 9, 5]]
    before = space.items
    with pytest.raises(InputError, match="A at several locations"):
        take(space, "items", "item,on_hand\nA,3\n")
    assert space.items is before


def test_fresh_stock_beats_typed_stock_and_removing_it_brings_that_back():
    space = first_month()
    data = dataset_of(space)
    typed = [
        Override("Bolt", "on_hand", 3.0, comment="counted"),
        Override("Bolt", "lead_time_days", 21.0),
        Override("Bolt", "order_now", 48.0),
    ]
    for override in typed:
        data.set_override(override)
    last = take(space, "items", STOCK)
    assert column(space, "on_hand")["Bolt"] == 24
    assert dataset_of(space).overrides() == [typed[1]]
    assert "1 typed stock figure and 1 edited order line (Bolt)" in last.outcome[-1]
    dataset_of(space).set_values("unit_cost", {"Nut": 8})
    remove_file(space, "items")
    assert set(dataset_of(space).overrides()) == {*typed, Override("Nut", "unit_cost", 8.0)}
    assert column(space, "on_hand") == {"Bolt": 3, "Nut": 3}


def test_a_typed_value_that_hides_a_new_one_is_pointed_out():
    space = first_month()
    dataset_of(space).set_values("lead_time_days", {"Bolt": 21})
    assert take(space, "items", ITEMS).warnings == []
    assert "“Lead time” for Bolt" in take(space, "items", ITEMS.replace(",14,", ",7,")).warnings[0]
    assert column(space, "lead_time_days")["Bolt"] == 21


def test_what_was_typed_follows_its_item_to_another_spelling():
    space = Workspace()
    take(space, "history", HALF_YEAR.replace("Bolt", "[B-1] Bolt"))
    dataset_of(space).set_values("order_cost", {"[B-1] Bolt": 5})
    take(space, "items", "item,unit_cost\nB-1,2\n")
    assert column(space, "order_cost")["B-1"] == 5


def test_removing_a_file_can_be_undone():
    space = first_month()
    items = space.items
    remove_file(space, "items")
    assert space.items is None
    step_back(space)
    assert (space.items is items, space.sources["items"].name) == (True, "items.csv")


@pytest.mark.parametrize(
    ("steps", "is_old"),
    [
        ("", False),
        ("demand", True),
        ("demand stock", False),
        ("stock demand", False),
        ("accept stock demand", False),
        ("stock accept demand", True),
        ("demand confirm", False),
        ("stock demand august", True),
        ("demand remove", False),
        ("demand stock remove_stock", True),
    ],
)
def test_stock_figures_are_old_once_demand_has_moved_on_without_them(steps, is_old):
    space = first_month()
    actions = {
        "demand": lambda: take(space, "history", JULY),
        "august": lambda: take(space, "history", JULY.replace("-07", "-08")),
        "stock": lambda: take(space, "items", STOCK),
        "accept": lambda: dataset_of(space).accept(pd.DataFrame({"item": ["Bolt"]})),
        "confirm": lambda: dataset_of(space).confirm_stock(),
        "remove": lambda: remove_file(space, "history"),
        "remove_stock": lambda: remove_file(space, "items"),
    }
    for step in steps.split():
        actions[step]()
    assert bool(dataset_of(space).old_stock) == is_old


def test_only_the_figures_that_were_not_renewed_are_old():
    space = first_month()
    take(space, "history", JULY)
    take(space, "items", "item,on_hand\nBolt,5\n")
    (old,) = dataset_of(space).old_stock
    assert old.endswith("the latest demand was added: “On hand” of 1 item, “On order” of 1 item.")
    dataset_of(space).set_values("on_hand", {"Nut": 2})
    assert dataset_of(space).old_stock[0].endswith("added: “On order” of 1 item.")
    dataset_of(space).clear_old_orders()
    assert (column(space, "on_order"), dataset_of(space).old_stock) == ({"Bolt": 0, "Nut": 0}, [])


def test_figures_from_a_version_1_workspace_grow_old_too():
    made = first_month()
    space = Workspace(history=made.history, items=made.items)
    space.entries.typed = {"on_hand": {"Nut": 8.0}}
    assert dataset_of(space).old_stock == []
    take(space, "history", JULY)
    assert "“On hand” of 2 items" in dataset_of(space).old_stock[0]


def test_stock_given_just_ahead_of_its_month_is_current_in_a_version_1_workspace_too():
    made = first_month()
    space = Workspace(history=made.history, items=made.items)
    take(space, "items", STOCK)
    take(space, "history", JULY)
    assert dataset_of(space).old_stock == []


def test_figures_grow_old_with_the_calendar():
    space = first_month()
    day = (clock.today() - timedelta(40)).isoformat()
    space.entries.stock_counts = [StockCount(day, "2024-06-30")]
    assert "given 40 days ago" in dataset_of(space).old_stock[0]


def test_open_orders_are_replaced_whole_and_grow_old():
    space = first_month()
    take(space, "open_orders", "item,quantity,due_date\nBolt,12,2024-07-15\n")
    dataset_of(space).set_override(Override("Nut", "open_order", 5.0, "2024-07-20"))
    assert dataset_of(space).open_orders["quantity"].to_list() == [12, 5]
    take(space, "history", JULY)
    assert "the open orders" in dataset_of(space).old_stock[-1]
    take(space, "open_orders", "item,quantity,due_date\nNut,6,2024-08-15\n")
    assert dataset_of(space).open_orders["quantity"].to_list() == [6]
    assert "open orders" not in dataset_of(space).old_stock[-1]


def test_a_file_that_shares_no_item_with_the_table_is_a_warning():
    assert (
        "None of the file's" in take(first_month(), "items", "item,on_hand\nScrew,1\n").warnings[0]
    )


def test_a_code_without_its_zeros_or_in_other_capitals_is_the_same_item():
    space = Workspace()
    take(space, "items", "item,on_hand\n00123,1\nTAPE,2\nPin,3\nPIN,4\n")
    take(space, "items", "item,on_hand\n123,5\nTape,6\nPIN,7\n")
    assert column(space, "on_hand") == {"00123": 5, "TAPE": 6, "Pin": 3, "PIN": 7}
    with pytest.raises(InputError, match="has pin and the item table has PIN"):
        take(space, "items", "item,on_hand\npin,9\n")


def test_a_file_that_lists_an_item_once_removes_its_second_row():
    space = Workspace()
    take(space, "items", "item,unit_cost\nA,1\nB,5\n")
    space.items = pd.DataFrame({"item": ["A", "B", "A"], "unit_cost": [2.0, 5, 3]})
    take(space, "items", "item,lead_time_days\nA,7\n")
    assert space.items["unit_cost"].to_list() == [2, 5, 3]  # neither cost is picked by chance
    take(space, "items", "item,unit_cost\nA,4\n")
    assert space.items.fillna(0).to_numpy().tolist() == [["A", 4, 7], ["B", 5, 0]]


def test_files_that_share_no_item_are_known():
    space = Workspace()
    take(space, "history", HALF_YEAR)
    assert not no_item_in_both(space)
    take(space, "items", "item,unit_cost\nScrew,1\n")
    take(space, "requirements", "item,2024-07,2024-08\nFrame,1,2\n")
    assert no_item_in_both(space)
    take(space, "items", "item,unit_cost\nBOLT,1\n")
    assert not no_item_in_both(space)


def test_a_stock_file_with_a_bare_quantity_and_a_selling_price_keeps_the_costs():
    space, file = first_month(), "Item,Qty,Price\nBolt,7,4.5\nNut,2,15\n"
    with pytest.raises(InputError, match=r"(?s)“Qty”: on hand.*“Price”.*selling price"):
        take(space, "items", file)
    take(space, "items", file, accept="columns")
    assert column(space, "on_hand") == {"Bolt": 7, "Nut": 2}
    assert column(space, "unit_cost") == {"Bolt": 2.5, "Nut": 9}
