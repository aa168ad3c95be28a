"""Backups of a store, and the stores and files of earlier versions."""

import json
import os
import shutil
import sqlite3
import time
import zipfile
from contextlib import closing
from datetime import date, timedelta
from io import BytesIO
from pathlib import Path, PureWindowsPath
from types import SimpleNamespace

import pytest

from invmodels import cli, open_workspace
from invmodels.core.conventions import Convention
from invmodels.workspace.datasets import dataset_of
from invmodels.workspace.storage import backups, migrations
from invmodels.workspace.storage.autosave import Autosave
from invmodels.workspace.storage.changes import step_back, step_forward
from invmodels.workspace.storage.store import Damaged, Store, StoreError
from invmodels.workspace.storage.workspace_file import load_workspace, save_workspace
from invmodels.workspace.uploads.updates import remove_file
from invmodels.workspace.workspace import Override
from tests.support.workspaces import assert_same, second_month

# Release 2a70663 made both from one workspace. Its synthetic sales files have customers' names and
# addresses in columns that were not read.
STORE_2 = Path(__file__).parent / "workspaces" / "version_2.sqlite"
FILE_2 = STORE_2.with_name("version_2_shop.invmodels")
KEY = "0" * 32


@pytest.fixture
def tab(tmp_path):
    autosave = Autosave(Store(tmp_path), second_month())
    autosave.save()
    return autosave


@pytest.fixture
def old_store(tmp_path):
    shutil.copy(STORE_2, tmp_path / f"{KEY}.sqlite")
    return Store(tmp_path)


def rename_and_back_up(tab, name):
    tab.space.name = name
    tab.save()
    tab.back_up()


def copies(store, key):
    return sorted(path.name for path in store.backup_folder(key).iterdir())


def version_of(path):
    with closing(sqlite3.connect(path)) as connection:
        return connection.execute("PRAGMA user_version").fetchone()[0]


def names_a_customer(data):
    return b"example.com" in data or b" Roe" in data


def test_a_damaged_store_is_restored_and_itself_kept(tab):
    rename_and_back_up(tab, "First")
    rename_and_back_up(tab, "Second")
    tab.store.path(tab.key).write_bytes(b"not a database" * 99)
    tab.back_up()
    backups.restore(tab.store, tab.key)
    assert_same(Autosave.open(tab.store, tab.key).space, tab.space)
    (damaged,) = tab.store.backup_folder(tab.key).glob("damaged-*")
    assert damaged.read_bytes() == b"not a database" * 99


def test_an_open_workspace_is_backed_up_unasked(tab):
    tab.start()
    deadline = time.monotonic() + 60
    while not (made := backups.last_good(tab.store, tab.key)) and time.monotonic() < deadline:
        time.sleep(0.05)
    tab.stop()
    assert made


def test_a_second_restore_does_not_undo_the_work_since(tab):
    rename_and_back_up(tab, "First")
    tab.space.name = "Second"
    tab.save()
    backups.restore(tab.store, tab.key)
    assert Autosave.open(tab.store, tab.key).space.name == "Second"


def test_a_tab_from_before_a_restore_sees_the_work_since(tab):
    rename_and_back_up(tab, "Backed up")
    tab.space.name = "Lost"
    tab.save()
    tab.store.path(tab.key).write_bytes(b"not a database" * 99)
    backups.restore(tab.store, tab.key)
    other = Autosave.open(tab.store, tab.key)
    other.space.settings["plan_target"] = 97
    other.save()  # as many saves since the backup as the first tab has seen
    tab.space.settings["plan_floor"] = 80
    tab.catch_up()
    settings = Autosave.open(tab.store, tab.key).space.settings
    assert (settings["plan_target"], settings["plan_floor"]) == (97, 80)


@pytest.mark.parametrize("damage", ["zip = substr(zip, 40)", "key = upper(key)"])
def test_damage_inside_a_table_does_not_reach_the_backup(tab, damage):
    rename_and_back_up(tab, "Sound")
    with closing(sqlite3.connect(tab.store.path(tab.key))) as connection, connection:
        connection.execute(f"UPDATE tables SET {damage}")
    rename_and_back_up(tab, "Damaged")
    backups.restore(tab.store, tab.key)
    assert Autosave.open(tab.store, tab.key).space.name == "Sound"


def test_a_few_days_are_kept_and_a_damaged_copy_is_passed_over(tab, monkeypatch):
    for day in range(8):
        today = date(2025, 1, 1) + timedelta(day)
        monkeypatch.setattr(backups, "date", SimpleNamespace(today=lambda today=today: today))
        rename_and_back_up(tab, str(min(day, 6)))  # on the last day, nothing changes
    assert copies(tab.store, tab.key) == [f"2025-01-0{day}.sqlite" for day in (3, 4, 5, 6, 7)]
    backups.last_good(tab.store, tab.key).path.write_bytes(b"")
    assert backups.last_good(tab.store, tab.key).path.name == "2025-01-06.sqlite"


def test_deleting_a_workspace_deletes_its_backups(tab):
    tab.back_up()
    tab.store.delete(tab.key)
    tab.stop()
    assert not [path for path in tab.store.folder.rglob("*") if path.is_file()]


def test_a_version_2_store_opens_whole_after_a_backup(old_store):
    assert [known.name for known in old_store.listed()] == ["Shop"]
    space = Autosave.open(old_store, KEY).space
    assert space.history.loc["A"].to_list() == [10, 10, 20, 24]
    row = dataset_of(space).table.iloc[0]
    assert row[["lead_time_days", "order_cost", "on_hand"]].to_list() == [45, 50, 5]
    assert version_of(old_store.path(KEY)) == 3
    assert version_of(backups.last_good(old_store, KEY).path) == 2


@pytest.mark.parametrize("how", ["remove", "step back"])
def test_its_last_upload_can_still_be_taken_back(old_store, how):
    space = Autosave.open(old_store, KEY).space
    number = {change.label: change.number for change in space.changes}["Uploaded “december.csv”"]
    remove_file(space, "history") if how == "remove" else step_back(space, number)
    assert space.history.loc["A"].to_list() == [10, 10, 20]
    assert space.sources["history"].name == "orders.csv"
    assert dataset_of(space).overrides() == [Override("A", "order_now", 70, "", "a full pallet")]


def test_its_last_upload_can_be_undone_and_redone(old_store):
    tab = Autosave.open(old_store, KEY)
    before = save_workspace(tab.space)
    step_back(tab.space, 0)
    tab.catch_up()
    assert all(change.undone for change in tab.space.changes)
    step_forward(tab.space, tab.space.changes[-1].number)
    assert save_workspace(tab.space) == before


@pytest.mark.parametrize(
    ("saved", "shown"),
    [
        (
            "The decimal mark is taken to be a comma: 1.250 is 1250 (see `decimal`).",
            "The decimal mark is taken to be a comma: “1.250” is 1250 (see `decimal`).",
        ),
        (
            "Dates such as 01.25 are read as month and year.",
            "Dates such as “01.25” are read as month and year.",
        ),
        (
            "Quantities such as $1.50 look like money.",
            "Quantities such as “$1.50” look like money.",
        ),
        ("Units are not converted: g and kg.", "Units are not converted."),
        ("The file has 1,200 rows.", "The file has 1.200 rows."),
    ],
)
def test_a_page_leaves_the_files_own_figures_in_a_note_of_version_2(saved, shown):
    record = migrations.upgraded({"sources": {"history": {"name": "a", "notes": [saved]}}}, 2)
    (note,) = record["sources"]["history"]["notes"]
    assert Convention("id_ID").reword(note) == shown


def test_no_cell_of_an_ignored_column_outlives_the_migration(old_store):
    assert names_a_customer(STORE_2.read_bytes())
    space = Autosave.open(old_store, KEY).space
    files = [path for path in old_store.folder.rglob("*") if path.is_file()]
    assert [names_a_customer(path.read_bytes()) for path in files] == [False, False]
    assert "Columns left out: “Customer”, “Email”." in space.sources["history"].notes


def test_a_version_2_file_loses_those_notes_too():
    def contents(data):
        return zipfile.ZipFile(BytesIO(data)).read("workspace.json")

    old = FILE_2.read_bytes()
    assert names_a_customer(contents(old))
    assert not names_a_customer(contents(save_workspace(load_workspace(old), with_changes=True)))


@pytest.mark.parametrize(("version", "sample"), [(1, "version_1"), (2, "version_2_shop")])
def test_an_update_keeps_the_earlier_version_without_those_notes(tmp_path, capsys, version, sample):
    path, stock = tmp_path / "w.invmodels", tmp_path / "stock.csv"
    path.write_bytes(old := FILE_2.with_stem(sample).read_bytes())
    path.chmod(0o600)
    for on_hand in (7, 8):
        stock.write_text(f"item,on_hand\nA,{on_hand}\n")
        assert cli.main(["update", str(path), "--items", str(stock)]) == 0
    (backup,) = tmp_path.glob("w.*.invmodels")
    assert capsys.readouterr().err.count(f"w.version-{version}.invmodels") == 1
    assert backup.stat().st_mode == path.stat().st_mode
    contents = zipfile.ZipFile(backup).read("workspace.json")
    assert (json.loads(contents)["version"], names_a_customer(contents)) == (version, False)
    assert_same(load_workspace(backup.read_bytes()), load_workspace(old))


def test_a_migration_that_fails_changes_nothing(old_store, monkeypatch):
    monkeypatch.setattr(migrations, "_list_upload", lambda *_: {}["a part"])
    with pytest.raises(Damaged):
        Autosave.open(old_store, KEY)
    assert old_store.path(KEY).read_bytes() == STORE_2.read_bytes()


@pytest.mark.skipif(os.name == "nt", reason="only elsewhere is //folder a local path")
def test_a_store_on_a_share_is_migrated_backed_up_and_restored(old_store, tmp_path):
    # Two slashes start the path of a share, as SQLite is given it: //server/share/folder.
    store = Store(Path(PureWindowsPath(f"/{tmp_path}", "Ł #1 100%").as_posix()))
    assert str(store.folder).startswith("//")
    Autosave(store, second_month()).save()
    old_store.path(KEY).rename(store.path(KEY))
    rename_and_back_up(Autosave.open(store, KEY), "On a share")
    store.path(KEY).write_bytes(b"not a database" * 99)
    backups.restore(store, KEY)
    assert {known.name for known in store.listed()} == {"On a share", second_month().name}


def test_there_is_no_migration_without_a_backup(old_store):
    (old_store.folder / "backups").touch()
    with pytest.raises(StoreError, match="data folder cannot be used"):
        Autosave.open(old_store, KEY)
    assert old_store.path(KEY).read_bytes() == STORE_2.read_bytes()


@pytest.mark.parametrize("suffix", [".sqlite", ".invmodels"])
def test_version_3_opens_whole(tmp_path, suffix):
    sample = STORE_2.with_name(f"version_3{suffix}")
    if suffix == ".sqlite":
        shutil.copy(sample, tmp_path / f"{KEY}.sqlite")
        space = Autosave.open(Store(tmp_path), KEY).space
    else:
        space = load_workspace(sample.read_bytes())
    data = dataset_of(space)
    assert space.number_locale == "id_ID"
    assert data.table["lead_time_days"].to_list() == [21, 30]
    assert data.with_trials.table["lead_time_days"].to_list() == [21, 45]
    step_forward(space, space.changes[-1].number)
    assert space.settings["plan_target"] == 97
    remove_file(space, "history")
    assert space.history.loc["Bolt"].to_list() == [10, 20, 30, 10, 20, 30]


def test_the_edits_of_version_2_count_as_kept():
    opened = open_workspace(FILE_2)
    assert opened.items.loc[0, ["lead_time_days", "order_cost"]].to_list() == [45, 50]
    # The three whole months sold 40, and the edit was a tenth more.
    assert opened.plan().table["monthly_forecast"].item() == pytest.approx(1.1 * 40 / 3)
