"""The list of recent changes."""

import numpy as np
import pandas as pd
import pytest

from invmodels import cli
from invmodels.core.wording import Labels
from invmodels.workspace.datasets import dataset_of
from invmodels.workspace.storage import changes
from invmodels.workspace.storage.autosave import Autosave, Conflict
from invmodels.workspace.storage.changes import done, note_change, step_back, step_forward
from invmodels.workspace.storage.store import Store
from invmodels.workspace.storage.workspace_file import load_workspace, save_workspace
from invmodels.workspace.uploads.updates import can_remove_last, remove_file
from invmodels.workspace.workspace import Override, Workspace
from tests.support.workspaces import HALF_YEAR, ITEMS, JULY, first_month, take

ORDERS = "item,quantity,due_date\nBolt,12,2024-07-15\n"


def labels(space):
    note_change(space)
    return [change.label for change in done(space)]


def restarted(tab):
    tab.save()
    assert tab.problem is None
    return Autosave.open(tab.store, tab.key)


def change_at_random(space, random):
    def pick(*options):
        return options[random.integers(len(options))]

    data, n = dataset_of(space), float(random.integers(1, 99))
    item, column = pick(*data.names), pick("order_cost", "lead_time_days", "on_hand")
    month = f"2024-{random.integers(5, 13):02}"
    pick(
        lambda: take(space, "history", f"item,month,demand\nBolt,{month},{n}\nNut,{month},1\n"),
        lambda: take(space, "history", HALF_YEAR, "replace"),
        lambda: take(space, "items", f"item,{column}\nBolt,{n}\n", pick("new", "replace")),
        lambda: take(space, "open_orders", ORDERS.replace("12", str(n))),
        lambda: remove_file(space, pick("history", "items", "open_orders")),
        lambda: data.set_values(column, {item: pick(n, None)}),
        lambda: data.reset_values(column),
        lambda: data.set_for_all(column, pick(n, None)),
        lambda: data.use_for_all(column),
        lambda: data.set_edit(column, n, pick(item, None)),
        lambda: data.reset_edits(column),
        lambda: data.with_trials.set_edit(column, n, pick(item, None)),
        lambda: data.with_trials.set_percentage(column, n),
        lambda: data.keep_trials(data.entries.trials),
        lambda: data.set_override(Override(item, "order_now", n, comment=pick("", "why"))),
        lambda: [data.undo_override(one) for one in data.overrides()[:1]],
        lambda: data.accept(pd.DataFrame({"item": [item], "order_up_to": [n]})),
        lambda: data.confirm_stock(),
        lambda: space.settings.update({pick("plan_target", "plan_floor"): n}),
        lambda: space.set_labels(None, Labels(pick("kg", "t"), "Rp")),
        lambda: setattr(space, pick("name", "number_locale"), pick("id_ID", "en_US")),
    )()
    note_change(space)


@pytest.mark.parametrize("seed", range(4))
def test_random_changes_step_back_and_forward_to_the_same_bytes(tmp_path, seed):
    def saved(tab):
        tab.save()
        return restarted(tab) if random.random() < 0.1 else tab

    random, tab = np.random.default_rng(seed), Autosave(Store(tmp_path), first_month())
    states = {2: save_workspace(tab.space)}
    for _ in range(30):
        change_at_random(tab.space, random)
        states[len(tab.space.changes)] = save_workspace(tab.space)
        tab = saved(tab)
    last = len(tab.space.changes)
    assert last > 12
    for count in range(last - 1, 1, -1):
        step_back(tab.space)
        tab = saved(tab)
        assert save_workspace(tab.space) == states[count]
    step_back(tab.space, 0)
    assert save_workspace(tab.space) == save_workspace(Workspace())
    step_forward(tab.space, tab.space.changes[-1].number)
    assert save_workspace(restarted(tab).space) == states[last]


def test_each_change_has_a_plain_label():
    space = first_month()
    data = dataset_of(space)
    for change, label in [
        (lambda: data.set_values("order_cost", {"Nut": 5}), "Typed order cost for Nut"),
        (lambda: data.set_values("on_hand", {"Bolt": 5, "Nut": 1}), "Typed on hand for 2 items"),
        (lambda: data.reset_values("order_cost"), "Cleared order cost for Nut"),
        (lambda: data.set_for_all("order_cost", 5), "Set order cost for all items"),
        (lambda: space.settings.update(plan_target=97), "Changed the plan's fill rate"),
        (lambda: data.accept(pd.DataFrame({"item": ["Nut"]})), "Accepted a plan"),
        (lambda: remove_file(space, "items"), "Removed “items.csv”"),
    ]:
        change()
        assert labels(space)[-1] == label


def test_looking_around_is_no_change_and_stays_as_it_is():
    space = first_month()
    space.settings["plan_target"] = 97
    before = labels(space)
    space.settings |= {"item": "Nut", "model_tab": "Simulation"}
    space.show_sample("steel")
    dataset_of(space)
    assert labels(space) == before
    step_back(space)
    space.show_sample(None)
    assert space.settings == {"item": "Nut", "model_tab": "Simulation"}


@pytest.mark.parametrize("sample", [None, "yarn"])
def test_a_run_of_trials_is_one_change_and_keeping_it_another(sample):
    space = first_month()
    space.show_sample(sample)
    data = dataset_of(space).with_trials
    for column, value in (("order_cost", 1), ("order_cost", 2), ("lead_time_days", 3)):
        data.set_edit(column, value)
        note_change(space)
    data.keep_trials(["order_cost"])
    note_change(space)
    data.reset_trial("lead_time_days")
    assert [label.removesuffix(", in a sample") for label in labels(space)[2:]] == [
        "Tried order cost, lead time",
        "Kept order cost for all items",
        "Reset the trial of lead time",
    ]


def test_keeping_a_trial_does_not_bring_back_stock_that_a_file_has_replaced():
    space = first_month()
    dataset_of(space).with_trials.set_edit("on_hand", 5, "Bolt")
    take(space, "items", "item,on_hand\nBolt,70\n")
    dataset_of(space).keep_trials(["on_hand"])
    assert dataset_of(space).table["on_hand"].to_list() == [70, 3]


def test_a_new_change_ends_what_could_be_redone():
    space = first_month()
    step_back(space)
    space.settings["plan_target"] = 97
    note_change(space)
    assert [change.undone for change in space.changes] == [False, False]


def test_a_change_holds_only_what_it_replaced():
    space = first_month()
    history = space.history
    dataset_of(space).set_values("order_cost", {"Bolt": 1, "Nut": 2})
    take(space, "history", JULY)
    assert any(table is history for table in space.changes[-1].tables.values())
    dataset_of(space).set_values("order_cost", {"Nut": 3})
    note_change(space)
    assert (space.changes[-1].tables, "Bolt" in str(space.changes[-1].patch)) == ({}, False)


def test_remove_takes_one_file_at_a_time_whatever_came_since():
    space = first_month()
    for month in ("07", "08"):
        take(space, "history", JULY.replace("07", month))
    take(space, "items", "item,unit_cost\nBolt,3\n")
    dataset_of(space).set_values("order_cost", {"Nut": 5})
    for months in (7, 6):
        remove_file(space, "history")
        assert space.history.shape[1] == months
    assert (space.items["unit_cost"][0], space.entries.typed) == (3, {"order_cost": {"Nut": 5}})
    take(space, "history", JULY)
    assert space.history.loc["Bolt"].to_list() == [10, 20, 30, 10, 20, 30, 25]


def test_removing_open_orders_does_not_bring_back_last_months():
    space = first_month()
    take(space, "open_orders", ORDERS)
    take(space, "open_orders", ORDERS.replace("07", "08"))
    remove_file(space, "open_orders")
    assert space.open_orders is None


def test_files_that_cannot_be_told_apart_go_together_and_come_back():
    space = first_month()
    take(space, "history", JULY)
    space = load_workspace(save_workspace(space))
    assert not can_remove_last(space, "history")
    remove_file(space, "history")
    assert labels(space) == ["Removed “history.csv” and all files before it"]
    step_back(space)
    assert space.history.shape[1] == 7


@pytest.mark.parametrize(
    ("kind", "contents"),
    [
        ("history", JULY),
        ("history", "item,date,qty\nBolt,2024-07-01,3\nNut,2024-07-02,1\nBolt,2024-07-16,4\n"),
        ("items", ITEMS),
        ("items", "item,on_hand,supplier\nBolt,7,Acme\nMug,2,\n"),
        ("open_orders", ORDERS),
    ],
)
def test_the_same_file_again_uses_up_nothing(kind, contents):
    space = first_month()
    take(space, kind, contents)
    dataset_of(space).set_values("on_hand", {"Bolt": 6})
    before = labels(space), save_workspace(space)
    assert "Nothing was added" in take(space, kind, contents).outcome[0]
    assert (labels(space), save_workspace(space)) == before


def test_the_same_stock_after_a_new_month_is_news():
    space = first_month()
    take(space, "history", JULY)
    take(space, "items", ITEMS)
    assert dataset_of(space).old_stock == []


def test_undoing_a_changed_plan_leaves_the_one_accepted_before():
    space = first_month()
    for level in (90.0, 95.0):
        dataset_of(space).accept(pd.DataFrame({"item": ["Bolt"], "order_up_to": [level]}))
        note_change(space)
    step_back(space)
    assert dataset_of(space).accepted_plan.table["order_up_to"].item() == 90


def test_a_value_for_all_items_spares_typed_exceptions():
    space = Workspace()
    take(space, "items", "item,order_cost,annual_holding_cost\nA,1,1\nB,2,2\nC,,\n")
    data = dataset_of(space)
    data.set_values("order_cost", {"B": 20, "C": 30})
    data.set_values("annual_holding_cost", {"B": 7})
    for column, value in (("order_cost", 9), ("annual_holding_rate", 0.2)):
        data.set_for_all(column, value)
        data.use_for_all(column)
    assert data.table["order_cost"].to_list() == [9, 20, 30]
    assert data.table["annual_holding_cost"].fillna(0).to_list() == [0, 7, 0]
    assert data.table["annual_holding_rate"].fillna(0).to_list() == [0.2, 0, 0.2]


def test_an_update_from_the_command_line_joins_the_list(tmp_path):
    path, july = tmp_path / "mill.invmodels", tmp_path / "july.csv"
    path.write_bytes(before := save_workspace(first_month()))
    july.write_text(JULY)
    for _ in range(2):
        assert cli.main(["update", str(path), "--demand", str(july)]) == 0
    space = load_workspace(path.read_bytes())
    assert labels(space) == ["Uploaded “july.csv”"]
    step_back(space)
    assert save_workspace(space) == before


def test_two_tabs_share_one_list_and_undo_one_change_at_a_time(tmp_path):
    one = restarted(Autosave(Store(tmp_path), first_month()))
    other = restarted(one)
    for tab, item in ((one, "Bolt"), (other, "Nut")):
        dataset_of(tab.space).set_values("order_cost", {item: 5})
        tab.catch_up()
    one.catch_up()
    assert labels(one.space)[2:] == ["Typed order cost for Bolt", "Typed order cost for Nut"]
    step_back(one.space)
    one.save()
    other.catch_up()
    assert other.space.entries.typed == {"order_cost": {"Bolt": 5}}
    assert labels(other.space) == labels(one.space)


def test_the_list_is_bounded_but_keeps_a_months_files_of_any_size(monkeypatch):
    monkeypatch.setattr(changes, "_MOST_CELLS", 1)
    space = first_month()
    for month in range(7, 12):
        take(space, "history", JULY.replace("07", f"{month:02}"))
    assert len(space.changes) == 3
    for target in range(150):
        space.settings["plan_target"] = target
        note_change(space)
    assert len(space.changes) == 100


@pytest.mark.parametrize("ending", ["keep", "undo"])
def test_moving_a_trial_that_another_tab_has_ended_asks_and_damages_nothing(tmp_path, ending):
    space = first_month()
    dataset_of(space).with_trials.set_edit("order_cost", 5, "Bolt")
    note_change(space)
    one = restarted(Autosave(Store(tmp_path), space))
    other = restarted(one)
    dataset_of(one.space).keep_trials(["order_cost"]) if ending == "keep" else step_back(one.space)
    one.catch_up()
    dataset_of(other.space).with_trials.set_edit("order_cost", 7, "Nut")
    other.catch_up()
    assert isinstance(other.problem, Conflict)
    assert restarted(one).space.entries == one.space.entries
