import itertools
import multiprocessing
import os
import sqlite3
import sys
import time
from contextlib import closing
from pathlib import PureWindowsPath

import numpy as np
import pandas as pd
import pytest

from invmodels import InputError
from invmodels.workspace.datasets import dataset_of
from invmodels.workspace.storage import changes
from invmodels.workspace.storage import store as storing
from invmodels.workspace.storage.autosave import Autosave, Conflict
from invmodels.workspace.storage.store import Damaged, Missing, Store
from invmodels.workspace.uploads.updates import remove_file
from invmodels.workspace.workspace import Workspace
from tests.support.workspaces import JULY, assert_same, first_month, second_month, take


@pytest.fixture
def store(tmp_path):
    return Store(tmp_path / "data")


@pytest.fixture
def tab(store):
    return saved(store, first_month())


def saved(store, space):
    autosave = Autosave(store, space)
    autosave.save()
    assert autosave.problem is None
    return autosave


def reopened(tab):
    return Autosave.open(tab.store, tab.key)


def file_of(tab):
    return tab.store.folder / f"{tab.key}.sqlite"


def table_count(tab):
    with closing(sqlite3.connect(file_of(tab))) as connection:
        return connection.execute("SELECT count(*) FROM tables").fetchone()[0]


def test_everything_comes_back_and_an_upload_can_still_be_removed(store):
    opened = reopened(saved(store, second_month())).space
    assert_same(opened, second_month())
    remove_file(opened, "history")
    assert opened.history.shape[1] == 6


def test_looking_around_leaves_no_file(store):
    space = Workspace(settings={"item": "Steel"})
    dataset_of(space, "steel")
    assert (saved(store, space).key, store.folder.exists()) == (None, False)


def test_an_edit_is_saved_unasked_and_writes_no_table(tab, monkeypatch):
    monkeypatch.setattr(storing, "_packed", lambda table: pytest.fail("A table was written."))
    other = reopened(tab)
    tab.start()
    dataset_of(tab.space).set_edit("order_cost", 7, "Bolt")
    deadline = time.monotonic() + 20
    while not other.is_behind() and time.monotonic() < deadline:
        time.sleep(0.02)
    tab.stop()
    assert other.catch_up()
    assert other.space.entries.edits == {"order_cost": {"Bolt": 7}}


def test_nothing_is_written_while_nothing_changes(tab):
    tab.space.settings |= {"pair": (1, 2), "unknown": float("nan"), "count": np.int64(3)}
    tab.save()
    before = file_of(tab).read_bytes()
    tab.save()
    reopened(tab).save()
    assert file_of(tab).read_bytes() == before


def test_tables_that_nothing_needs_are_deleted(tab, monkeypatch):
    monkeypatch.setattr(changes, "MOST_CHANGES", 1)
    counts = []
    for month in ("07", "08", "09"):
        take(tab.space, "history", JULY.replace("07", month))
        tab.save()
        counts.append(table_count(tab))
    assert counts[1] == counts[2]


def test_two_tabs_keep_each_others_changes(tab):
    other = reopened(tab)
    take(tab.space, "history", JULY)
    dataset_of(tab.space).set_values("order_cost", {"Bolt": 5})
    dataset_of(other.space).set_values("order_cost", {"Nut": 6})
    tab.space.settings["item"], other.space.settings["item"] = "Bolt", "Nut"
    tab.save()
    assert other.catch_up()
    assert tab.catch_up()
    for space in (tab.space, other.space, reopened(tab).space):
        assert space.entries.typed == {"order_cost": {"Bolt": 5, "Nut": 6}}
        assert space.history.shape[1] == 7
    assert (tab.space.settings["item"], other.space.settings["item"]) == ("Bolt", "Nut")
    assert not other.catch_up()


@pytest.mark.parametrize(
    "change",
    [
        lambda space, n: dataset_of(space).set_values("order_cost", {"Bolt": n}),
        lambda space, n: space.settings.update(plan_target=90 + n),
        lambda space, n: take(space, "history", JULY.replace("25", str(n))),
        lambda space, n: dataset_of(space).accept(pd.DataFrame({"item": ["Bolt"], "n": [n]})),
    ],
)
def test_two_changes_to_one_thing_are_a_conflict_and_neither_is_lost(tab, change):
    other = reopened(tab)
    change(tab.space, 1.0)
    tab.save()
    change(other.space, 2.0)
    mine = other.space.copy()
    other.catch_up()
    assert isinstance(other.problem, Conflict)
    assert_same(other.space, mine)
    assert_same(reopened(tab).space, tab.space)
    other.catch_up(discarding=True)
    assert other.problem is None
    assert_same(other.space, tab.space)


def test_a_workspace_deleted_in_another_tab_is_not_brought_back(tab):
    tab.store.delete(tab.key)
    tab.space.settings["plan_target"] = 97
    tab.save()
    assert isinstance(tab.problem, Missing)
    assert list(tab.store.folder.iterdir()) == []


def test_a_full_disk_harms_nothing_and_the_save_is_made_later(tab, monkeypatch):
    before, connect = file_of(tab).read_bytes(), sqlite3.connect

    def on_a_full_disk(*arguments, **options):
        connection = connect(*arguments, **options)
        connection.execute("PRAGMA max_page_count = 1")  # the file cannot grow
        return connection

    tab.space.history = pd.DataFrame(
        np.random.default_rng(0).random((999, 6)),
        pd.Index(map(str, range(999)), name="item"),
        tab.space.history.columns,
    )
    with monkeypatch.context() as full:
        full.setattr(sqlite3, "connect", on_a_full_disk)
        tab.save()
        fresh = Autosave(tab.store, tab.space)
        fresh.save()
    assert "the disk is full" in str(tab.problem)
    assert "the disk is full" in str(fresh.problem)
    assert [path.read_bytes() for path in tab.store.folder.iterdir()] == [before]
    tab.save()
    assert (tab.problem, len(reopened(tab).space.history)) == (None, 999)


def test_a_folder_that_cannot_be_made_is_explained(tmp_path):
    (tmp_path / "file").touch()
    autosave = Autosave(Store(tmp_path / "file" / "data"), first_month())
    autosave.save()
    assert "The data folder cannot be used" in str(autosave.problem)


@pytest.mark.parametrize("damage", [lambda b: b"", lambda b: b[: len(b) // 2], lambda b: b[::-1]])
def test_a_damaged_file_is_reported_and_never_written_over(tab, damage):
    damaged = damage(file_of(tab).read_bytes())
    file_of(tab).write_bytes(damaged)
    with pytest.raises(Damaged, match=f"{tab.key}.sqlite"):
        reopened(tab)
    tab.space.settings["plan_target"] = 97
    tab.save()
    assert isinstance(tab.problem, Damaged)
    assert [known.name for known in tab.store.listed()] == [None]
    assert file_of(tab).read_bytes() == damaged


def test_a_changed_byte_is_refused_or_harmless(tab):
    whole, random = file_of(tab).read_bytes(), np.random.default_rng(0)
    refused = 0
    for at in random.choice(np.flatnonzero(np.frombuffer(whole, np.uint8)), 150):
        damaged = bytearray(whole)
        damaged[at] ^= 1 << int(random.integers(8))
        file_of(tab).write_bytes(damaged)
        try:
            opened = reopened(tab).space
        except InputError:
            refused += 1
        else:
            assert_same(opened, tab.space)
    assert refused > 50


def test_a_file_from_a_newer_version_is_left_alone(tab):
    with closing(sqlite3.connect(file_of(tab))) as connection:
        connection.execute("PRAGMA user_version = 99")
    with pytest.raises(InputError, match="newer invmodels"):
        reopened(tab)
    assert [known.is_newer for known in tab.store.listed()] == [True]


def test_a_file_on_a_windows_share_opens(tab):
    assert storing.uri_of(PureWindowsPath(r"C:\Ł #1\a")) == "file:///C:/%C5%81%20%231/a?mode=rw"
    assert storing.uri_of(PureWindowsPath(r"\\server\share\a")) == "file:////server/share/a?mode=rw"
    # Elsewhere, this share's path is the file's own, so SQLite can be asked.
    path = file_of(tab) if os.name == "nt" else PureWindowsPath(f"/{file_of(tab)}")
    with closing(sqlite3.connect(storing.uri_of(path), uri=True)) as connection:
        assert connection.execute("SELECT number FROM revision").fetchall() == [(1,)]


@pytest.mark.parametrize("key", ["", "0" * 32, "My workspace", "../data/x"])
def test_a_mistyped_link_opens_nothing(tab, key):
    with pytest.raises(Missing):
        Autosave.open(tab.store, key)


def _save_for_ever(tab, saved_turn):
    for turn in itertools.count(tab.space.settings.get("turn", 0) + 1):
        tab.space.history = tab.space.history * 0 + turn
        tab.space.settings["turn"] = turn
        tab.save()
        saved_turn.value = turn


@pytest.mark.skipif(sys.platform != "linux", reason="forks, to be quick")
@pytest.mark.filterwarnings("ignore:.*fork:DeprecationWarning")
def test_a_kill_loses_at_most_the_save_in_hand(tab):
    forking, random = multiprocessing.get_context("fork"), np.random.default_rng(0)
    saved_turn = forking.RawValue("i", 0)
    for _ in range(25):
        before = saved_turn.value
        writer = forking.Process(target=_save_for_ever, args=(reopened(tab), saved_turn))
        writer.start()
        while saved_turn.value == before and writer.is_alive():
            time.sleep(0.001)
        time.sleep(random.uniform(0, 0.01))
        writer.kill()
        writer.join()
        space = reopened(tab).space
        assert space.settings["turn"] - saved_turn.value in (0, 1)
        assert (space.history == space.settings["turn"]).all(axis=None)


def test_a_part_that_is_missing_takes_its_default(tab):
    with closing(sqlite3.connect(file_of(tab))) as connection, connection:
        connection.execute("DELETE FROM parts WHERE name = 'number_locale'")
    one, other = reopened(tab), reopened(tab)
    assert one.space.number_locale == ""
    one.space.name, other.space.number_locale = "Mill", "id_ID"
    one.save()
    other.save()
    assert (reopened(tab).space.name, reopened(tab).space.number_locale) == ("Mill", "id_ID")
