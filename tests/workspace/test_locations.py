"""What was typed stays with its item and location, or the planner is asked."""

import shutil
from pathlib import Path

import pytest

from invmodels import InputError, open_workspace
from invmodels.core.item_keys import labels_of
from invmodels.workspace.datasets import dataset_of
from invmodels.workspace.planning import plan_workspace
from invmodels.workspace.storage.autosave import Autosave
from invmodels.workspace.storage.changes import step_back, step_forward
from invmodels.workspace.storage.joined_names import split_names
from invmodels.workspace.storage.store import Store
from invmodels.workspace.storage.workspace_file import load_workspace, save_workspace
from invmodels.workspace.uploads.updates import remove_file
from invmodels.workspace.workspace import Override, Workspace
from tests.support.workspaces import assert_same, take

SAVED = Path(__file__).parent / "workspaces"
ITEMS = "item,location,lead_time_days,unit_cost,on_hand\n"
NORTH, SOUTH = ITEMS + "A,North,30,2,20\n", ITEMS + "A,South,30,2,50\n"


def sales(*places, months=range(1, 7)):
    rows = [f"A,{place},2024-{month:02},100\n" for place in places for month in months]
    return "item,location,month,demand\n" + "".join(rows)


def workspace(items, *places, locations="apart"):
    space = Workspace()
    take(space, "history", sales(*places), locations=locations)
    take(space, "items", items)
    return space


def fix_level(space, item, level=900.0):
    dataset_of(space).set_override(Override(item, "fixed_order_up_to", level, comment="Why"))


def planned(space, column):
    table = plan_workspace(space).table
    return dict(zip(labels_of(table), table[column], strict=True))


def typed(space):
    return {(one.item, one.field): one.value for one in dataset_of(space).overrides()}


def waiting(space):
    return [(one.label, one.rows) for one in dataset_of(space).unplaced(space.settings)]


def test_a_second_location_leaves_the_firsts_entries_in_force():
    space = workspace(NORTH, "North")
    fix_level(space, "A @ North")
    take(space, "history", sales("North", "South", months=[7]), locations="apart")
    take(space, "items", SOUTH)
    data = dataset_of(space)
    data.set_override(Override("A @ South", "order_now", 7.0))
    data.set_override(Override("A @ North", "open_order", 30.0, "2024-08-02"))
    levels = planned(space, "order_up_to")
    assert levels["A @ North"] == 900 > levels["A @ South"]
    assert planned(space, "order_now") == {"A @ North": 850, "A @ South": 7}
    assert waiting(space) == []
    assert_same(load_workspace(save_workspace(space)), space)


def test_a_second_locations_own_file_is_not_another_catalogue():
    space = workspace(NORTH, "North")
    assert take(space, "history", sales("South"), locations="apart").warnings == []
    assert dataset_of(space).names.to_list() == ["A @ North", "A @ South"]


def test_an_override_holds_as_a_second_shelf_comes_and_goes():
    space = workspace(NORTH, "North", locations="sum")
    fix_level(space, "A @ North")
    space.settings["forecast_methods"] = {"A @ North": "theta"}
    take(space, "items", SOUTH)
    assert planned(space, "order_now") == {"A": 900 - 70}
    assert space.settings["forecast_methods"] == {"A": "theta"}
    assert dataset_of(space).overrides()[0].comment == "Why"
    remove_file(space, "items")
    assert planned(space, "order_now") == {"A @ North": 900 - 20}


def test_when_one_row_becomes_two_a_lead_time_holds_for_both_and_a_level_is_asked_about():
    space = workspace(NORTH + "A,South,30,2,50\n", "North", "South", locations="sum")
    fix_level(space, "A")
    dataset_of(space).set_values("lead_time_days", {"A": 9})
    take(space, "history", sales("North", "South"), "replace", locations="apart")
    assert dataset_of(space).table["lead_time_days"].to_list() == [9, 9]
    assert waiting(space) == [("A", ["A @ North", "A @ South"])]
    assert "is not in use" in open_workspace(save_workspace(space)).notes[0]
    dataset_of(space).place(space.settings, "A", ["A @ South"])
    levels = planned(space, "order_up_to")
    assert levels["A @ South"] == 900 > levels["A @ North"]
    assert waiting(space) == []


def test_when_two_rows_become_one_only_what_both_agreed_on_holds_unasked():
    space = workspace(NORTH + "A,South,30,2,50\n", "North", "South")
    dataset_of(space).set_values("lead_time_days", {"A @ North": 9, "A @ South": 9})
    dataset_of(space).set_values("on_hand", {"A @ North": 1})
    take(space, "history", sales("North", "South"), "replace", locations="sum")
    assert dataset_of(space).table[["lead_time_days", "on_hand"]].to_numpy().tolist() == [[9, 70]]
    assert waiting(space) == [("A @ North", ["A"])]
    take(space, "history", sales("North", "South"), "replace", locations="apart")
    assert dataset_of(space).table["on_hand"].to_list() == [1, 50]
    assert waiting(space) == []


def test_an_entry_never_passes_unasked_to_another_location():
    space = workspace(NORTH, "North")
    fix_level(space, "A @ North")
    take(space, "history", sales("South"), "replace", locations="apart")
    take(space, "items", SOUTH, "replace")
    assert planned(space, "order_up_to")["A @ South"] < 900
    assert waiting(space) == [("A @ North", ["A @ South"])]


def test_shelves_that_disagree_are_settled_by_typing_the_value():
    space = workspace(NORTH + "A,South,45,2,50\n", "North", locations="sum")
    assert "30 ≠ 45" in planned(space, "note")["A"]
    dataset_of(space).set_values("lead_time_days", {"A": 40})
    assert planned(space, "stock_position") == {"A": 70}


def test_a_stock_figure_is_not_copied_to_each_new_location():
    space = workspace("item,lead_time_days,on_hand\nA,30,20\n", "North", locations="sum")
    source = take(space, "items", "item,location,unit_cost\nA,North,2\nA,South,2\n")
    assert dataset_of(space).table["on_hand"].isna().all()
    assert "cleared" in source.warnings[0]


def test_a_month_is_added_only_in_the_way_that_the_history_is_kept():
    space = workspace(NORTH, "North", "South", locations="sum")
    source = take(space, "history", sales("North", "South", months=[7]), locations="apart")
    assert space.history.loc["A"].to_list() == [200] * 7
    assert "added up" in source.warnings[0]
    space = workspace(NORTH, "North", "South")
    with pytest.raises(InputError, match="does not say where"):
        take(space, "history", sales("North", "South", months=[7]), locations="sum")


@pytest.mark.parametrize(
    "name",
    [
        "version_2_locations.invmodels",
        "version_3_locations.invmodels",
        "version_3_locations.sqlite",
    ],
)
def test_a_workspace_with_joined_names_opens_whole(name, tmp_path):
    if name.endswith("sqlite"):
        store, key = Store(tmp_path), "a" * 32
        shutil.copy(SAVED / name, store.path(key))
        space = Autosave.open(store, key).space
    else:
        space = load_workspace((SAVED / name).read_bytes())
    shirts = [("Shirt | Red", "North"), ("Shirt | Red", "South"), ("Shirt | Blue", "North")]
    assert space.history.index.to_list() == [*shirts, ("Cap", "North"), ("Cap", "West")]
    entries = {
        ("Cap @ North", "fixed_order_up_to"): 500,
        ("Cap @ North", "order_now"): 77,
        ("Shirt | Red @ South", "demand"): 26,
        ("Belt @ South", "unit_cost"): 3,
        ("Sock @ South", "on_hand"): 11,
    }
    assert typed(space) == entries
    assert space.settings["forecast_methods"] == {"Cap @ West": "theta"}
    accepted = labels_of(space.entries.accepted_plans[0].table)
    assert {"Shirt | Red @ South", "Cap @ West"} <= set(accepted) <= set(dataset_of(space).names)
    assert planned(space, "order_now")["Cap @ North"] == 77
    if name.startswith("version_3"):
        step_back(space, space.changes[2].number)
        assert typed(space) == {}
        step_forward(space, space.changes[-1].number)
        assert typed(space) == entries


def test_with_no_item_table_the_notes_on_reading_tell_that_a_name_has_a_location():
    table = open_workspace(SAVED / "version_1_locations.invmodels").items.set_index("location")
    assert table["item"].to_list() == ["Cap", "Cap"]
    assert (table["lead_time_days"]["West"], table["unit_cost"]["North"]) == (9, 2)


def test_a_variant_in_an_earlier_workspace_stays_in_its_code():
    space = Workspace()
    take(space, "history", "Product,Variant,Month,Qty\nShirt,Red,2024-01,1\nShirt,Blue,2024-01,1\n")
    take(space, "items", ITEMS + "Cap,Red,30,2,20\n")
    split_names(space)
    assert space.history.index.to_list() == ["Shirt | Red", "Shirt | Blue"]
