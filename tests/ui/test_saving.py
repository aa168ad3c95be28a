"""Named workspaces and the rules for keeping them, through the pages."""

import sys

import platformdirs
import pytest
from streamlit import config
from streamlit.testing.v1 import AppTest

from invmodels import InputError, launch
from invmodels.planning import pipeline
from invmodels.workspace.storage import backups, changes
from invmodels.workspace.storage.autosave import Autosave
from invmodels.workspace.storage.store import Store
from invmodels.workspace.storage.workspace_file import save_workspace
from tests.support.apptest import ENTRY, page_text, run, switch_page, workspace_of
from tests.support.walk import answer_day
from tests.support.workspaces import HALF_YEAR, ITEMS, JULY, first_month

pytestmark = pytest.mark.usefixtures("short_backtest")


@pytest.fixture(autouse=True)
def _on_this_machine_only():
    config.set_option("server.address", "127.0.0.1")
    config.set_option("server.allowedHosts", ["127.0.0.1", "localhost"])


def new_tab(page="data", **link):
    app = AppTest.from_file(ENTRY, default_timeout=60)
    app.query_params.update(link)
    return switch_page(app, page)


def upload(app, kind, contents, name="file.csv"):
    box = next(box for box in app.file_uploader if box.key.split("__")[0] == f"file_{kind}")
    data = contents if isinstance(contents, bytes) else contents.encode()
    return run(box.set_value((name, data, "application/octet-stream")))


def press(app, key):
    return run(app.button(key).click())


def rename(app, name):
    return run(next(box for box in app.text_input if box.label == "Workspace name").set_value(name))


def names(folder):
    return sorted(known.name for known in Store(folder).listed())


def kept(folder, name=""):
    space = first_month()
    space.name = name
    autosave = Autosave(Store(folder), space)
    autosave.save()
    return autosave.key


def test_a_new_tab_opens_on_the_work_as_it_was_left(data_dir):
    app = upload(new_tab(), "demand", HALF_YEAR)
    run(app.text_input("all_order_cost").set_value("10"))
    again = new_tab()
    assert workspace_of(again).history.shape == (2, 6)
    assert again.text_input("all_order_cost").value == "10"
    assert "Not kept" not in page_text(again)


def test_start_copy_switch_and_delete(data_dir):
    first = kept(data_dir, "North")
    app = press(new_tab(), "copy_workspace")
    run(app.text_input("all_order_cost").set_value("10"))
    press(app, "new_workspace")
    assert not workspace_of(app).has_data
    rename(app, "South")
    assert names(data_dir) == ["North", "North (copy)", "South"]
    press(app, f"switch_to_{first}")
    assert (workspace_of(app).name, workspace_of(app).entries.for_all) == ("North", {})
    assert workspace_of(new_tab()).name == "North"
    press(press(app, "ask_to_delete"), "delete_workspace")
    assert (names(data_dir), workspace_of(app).name) == (["North (copy)", "South"], "South")


def test_an_opened_file_becomes_a_workspace_beside_the_others(data_dir):
    kept(data_dir, "North")
    upload(new_tab(), "workspace", save_workspace(first_month()), "North.invmodels")
    assert names(data_dir) == ["North", "North 2"]


def test_a_clash_between_two_tabs_is_put_to_the_planner(data_dir):
    kept(data_dir, "North")
    one, other = new_tab(), new_tab()
    run(one.text_input("all_order_cost").set_value("10"))
    run(other.text_input("all_shortage_cost").set_value("5"))
    assert other.text_input("all_order_cost").value == "10"
    assert "another tab" in other.toast[0].value
    run(other.text_input("all_order_cost").set_value("20"))
    run(one.text_input("all_order_cost").set_value("30"))
    assert "not saved.** This workspace was changed in another tab" in page_text(one)
    assert "Not saved" in one.toast[0].value
    press(one, "keep_as_copy")
    assert not one.error
    costs = {
        known.name: Autosave.open(Store(data_dir), known.key).space.entries.for_all["order_cost"]
        for known in Store(data_dir).listed()
    }
    assert costs == {"North": 20, "North (copy)": 30}


def test_a_damaged_workspace_is_reported_and_new_work_goes_beside_it(data_dir):
    file = data_dir / f"{kept(data_dir)}.sqlite"
    file.write_bytes(b"not a database" * 99)
    app = new_tab()
    assert f"damaged. Its file, {file.name}" in page_text(app)
    upload(app, "demand", HALF_YEAR)
    assert workspace_of(new_tab()).has_data
    assert file.read_bytes() == b"not a database" * 99


@pytest.mark.parametrize("shared", [False, True])
def test_a_damaged_workspace_can_be_deleted_from_the_menu(data_dir, shared):
    if shared:
        config.set_option("server.allowedHosts", ["planning.example"])
    kept(data_dir, "Sound")
    key = kept(data_dir)
    file = data_dir / f"{key}.sqlite"
    file.write_bytes(b"not a database" * 99)
    app = press(upload(new_tab(workspace=key), "demand", HALF_YEAR), f"ask_to_delete_{key}")
    assert file.exists()
    app = press(app, "delete_workspace")
    assert names(data_dir) == ["", "Sound"]
    assert workspace_of(app).has_data
    assert not app.error


def test_looking_around_a_sample_makes_no_workspace(data_dir):
    app = new_tab("lot_sizing")
    workspace_of(app).settings |= {"lot_sizing_tab": "All items", "plan_levels_view": "Overrides"}
    run(app)
    assert names(data_dir) == []


def test_without_autosave_the_page_says_that_work_is_not_kept():
    app = new_tab()
    assert "Not kept" not in page_text(app)
    assert "Not kept" in page_text(upload(app, "demand", HALF_YEAR))


def test_a_shared_server_opens_a_workspace_by_its_link_only(data_dir):
    key = kept(data_dir, "North")
    config.set_option("server.allowedHosts", ["planning.example"])
    stranger = new_tab()
    assert not workspace_of(stranger).has_data
    assert not [button for button in stranger.button if "North" in button.label]
    assert workspace_of(new_tab(workspace=key)).name == "North"
    assert "leads to no workspace" in page_text(new_tab(workspace=key[:-1]))


@pytest.mark.parametrize(
    ("address", "hosts", "shared"),
    [
        ("127.0.0.1", ["127.0.0.1", "localhost"], False),
        ("0.0.0.0", ["127.0.0.1"], True),
        ("127.0.0.1", ["planning.example"], True),
        ("127.0.0.1", ["*"], True),
        ("127.0.0.1", [], True),
        (None, ["localhost"], True),
    ],
)
def test_what_makes_a_server_shared(address, hosts, shared):
    assert launch.is_shared(address, hosts) == shared


def test_where_each_kind_of_server_keeps_work(monkeypatch, tmp_path):
    monkeypatch.setattr(platformdirs, "user_data_path", lambda name, **_: tmp_path / name)
    monkeypatch.delenv(launch.NO_AUTOSAVE)
    monkeypatch.delenv(launch.DATA_DIR, raising=False)

    def folders(*flags):
        monkeypatch.setattr(sys, "argv", ["app.py", *flags])
        return [launch.data_folder(shared=shared) for shared in (False, True)]

    with pytest.raises(InputError, match=r"--data-dir FOLDER.*--no-autosave"):
        folders()
    assert launch.data_folder(shared=False) == tmp_path / "invmodels"
    assert folders("--data-dir", str(tmp_path)) == [tmp_path, tmp_path]
    assert folders("--no-autosave") == [None, None]


def test_a_month_is_added_after_asking_and_can_be_removed():
    app = upload(upload(new_tab(), "demand", HALF_YEAR), "items", ITEMS)
    history = workspace_of(app).history
    upload(app, "demand", JULY + "Bolt,2024-06,35\n")
    assert workspace_of(app).history is history
    assert app.dataframe[0].value.to_numpy().tolist() == [["Bolt", "June 2024", 30, 35]]
    press(app, "demand_add")
    assert workspace_of(app).history.loc["Bolt"].to_list()[-2:] == [35, 25]
    assert "Add today's stock before you order" in page_text(app)
    upload(app, "items", "item,on_hand,on_order\nBolt,1,0\nNut,2,0\n")
    assert "Add today's stock" not in page_text(app)
    press(app, "remove_demand")
    assert workspace_of(app).history is history


def test_a_file_that_was_added_can_take_the_place_of_all_before_it():
    app = upload(upload(new_tab(), "items", ITEMS), "items", "item,unit_cost\nMug,4\n")
    assert workspace_of(app).items["item"].to_list() == ["Bolt", "Nut", "Mug"]
    assert workspace_of(press(app, "only_items")).items["item"].to_list() == ["Mug"]
    assert workspace_of(press(app, "undo_items")).items["item"].to_list() == ["Bolt", "Nut", "Mug"]


def test_another_catalogue_is_offered_a_workspace_of_its_own(data_dir):
    kept(data_dir, "North")
    app = press(upload(new_tab(), "demand", "item,2024-07,2024-08\nMug,1,2\n"), "demand_apart")
    assert workspace_of(app).history.index.to_list() == ["Mug"]
    assert names(data_dir) == ["North", "file"]


def test_a_reload_does_not_forecast_again_and_shares_nothing_that_is_typed(data_dir, monkeypatch):
    kept(data_dir)
    first = new_tab("plan")
    monkeypatch.setattr(pipeline, "forecast_demand", lambda *_: pytest.fail("It forecast again."))
    second = new_tab("plan")
    assert page_text(second) == page_text(first)
    assert workspace_of(second).entries is not workspace_of(first).entries


def test_a_returning_planner_lands_on_the_months_work(data_dir):
    def lands_on():
        return run(AppTest.from_file(ENTRY, default_timeout=60)).title[0].value

    kept(data_dir)
    assert lands_on() == "Plan"
    press(answer_day(new_tab("plan")), "plan_accept")
    assert lands_on() == "Your data"


def test_a_shared_server_that_was_told_nothing_shows_no_page(monkeypatch):
    monkeypatch.delenv(launch.NO_AUTOSAVE)
    monkeypatch.delenv(launch.DATA_DIR, raising=False)
    config.set_option("server.allowedHosts", ["planning.example"])
    app = new_tab()
    assert "--no-autosave" in page_text(app)
    assert not app.file_uploader


def test_the_last_good_backup_is_offered_for_a_damaged_workspace(data_dir):
    key = kept(data_dir, "North")
    backups.back_up(Store(data_dir), key)
    (data_dir / f"{key}.sqlite").write_bytes(b"not a database" * 99)
    app = press(new_tab(), "restore_backup")
    assert (workspace_of(app).name, workspace_of(app).history.shape) == ("North", (2, 6))
    assert not app.error


def test_remove_names_what_it_takes_and_a_file_twice_uses_up_nothing(data_dir):
    app = upload(new_tab(), "demand", HALF_YEAR, "history.csv")
    for _ in range(2):
        upload(app, "demand", JULY, "july.csv")
    assert "Nothing was added" in page_text(app)
    app = press(new_tab(), "remove_demand")
    assert "history.csv" in page_text(app)
    assert workspace_of(upload(app, "demand", JULY, "july.csv")).history.shape == (2, 7)
    opened = upload(app, "workspace", save_workspace(workspace_of(app)), "North.invmodels")
    assert "All files up to july.csv" in page_text(opened)
    assert opened.button("remove_demand").label == "Remove all"


def test_the_list_of_changes_is_stepped_through_in_a_new_tab(data_dir):
    def step(verb, change):
        app.session_state["changes"] = True
        run(app).button(f"{verb}_change_{change.id}").click()
        app.session_state["changes"] = True
        run(app)

    app = upload(new_tab(), "demand", HALF_YEAR)
    for cost in ("10", "20"):
        run(app.text_input("all_order_cost").set_value(cost))
    app = new_tab()
    step("undo", workspace_of(app).changes[1])
    assert app.text_input("all_order_cost").value == ""
    step("redo", workspace_of(app).changes[1])
    assert app.text_input("all_order_cost").value == "10"
    assert [change.label for change in changes.done(workspace_of(new_tab()))] == [
        "Uploaded “file.csv”",
        "Set order cost for all items",
    ]
