import io
import json
import zipfile
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from invmodels import InputError
from invmodels.core.wording import Labels
from invmodels.workspace.datasets import dataset_of
from invmodels.workspace.storage.workspace_file import load_workspace, save_workspace
from invmodels.workspace.uploads.updates import remove_file
from invmodels.workspace.workspace import Entries, Override, Source, Workspace
from tests.support.workspaces import assert_same, second_month

# Saved once and never again: every later version must go on opening it.
VERSION_1 = Path(__file__).parent / "workspaces" / "version_1.invmodels"
VERSION_2 = VERSION_1.with_name("version_2.invmodels")


def full_workspace():
    history = pd.DataFrame(
        [[0.1 + 0.2, np.nan, -3.0], [1e-300, 94_082_100.0, 0.0]],
        pd.Index(["00123", "=1+1 é"], name="item"),
        pd.period_range("2024-11", periods=3, freq="M"),
    )
    history.attrs["partial_months"] = ["2025-01"]
    items = {
        "item": ["Yarn", "NA"],
        "supplier": [None, "![x](y)"],
        "lead_time_days": [365 / 12, np.nan],
        "order_cost": [12.5, "twelve"],
    }
    return Workspace(
        history=history,
        items=pd.DataFrame(items),
        usage=pd.DataFrame({"product": ["00123"], "material": ["Yarn"], "quantity": [0.6]}),
        sources={"history": Source("sales.csv", ["Two rows were summed."])},
        labels=Labels("kg", "€"),
        entries=Entries(
            typed={"unit_cost": {"Yarn": 2 / 3, "NA": None}},
            for_all={"annual_holding_rate": 0.25, "shortage_rule": "lost_sales"},
            edits_for_all={"fill_rate_target": 0.95},
            percentages={"order_cost": -10.0},
            edits={"lead_time_days": {"Yarn": 7.0}},
        ),
        sample_entries={"steel": Entries(edits={"order_cost": {"Steel": 1.0}})},
        settings={"abc_cutoffs": [0.7, 0.9], "distributions": {"Yarn": "gamma"}},
        sample="steel",
        own_settings={"demand_basis": "forecast"},
    )


def as_version_1_opens():
    space = full_workspace()
    space.own_settings["method"] = "textbook"
    return space


def altered(**changes):
    file = io.BytesIO()
    with zipfile.ZipFile(VERSION_1) as old, zipfile.ZipFile(file, "w") as new:
        for name in old.namelist():
            data = old.read(name)
            if name == "workspace.json":
                data = json.dumps(json.loads(data) | changes)
            new.writestr(name, data)
    return file.getvalue()


@pytest.mark.parametrize("make", [full_workspace, second_month])
def test_everything_comes_back_exactly(make):
    assert_same(load_workspace(save_workspace(make())), make())


def test_version_1_opens_whole_and_on_the_textbook_method():
    assert_same(load_workspace(VERSION_1.read_bytes()), as_version_1_opens())


def test_version_2_opens_whole():
    space = load_workspace(VERSION_2.read_bytes())
    data = dataset_of(space)
    assert space.name == "=1+1 <b>x</b>"
    assert data.history.loc["Bolt"].to_list() == [10, 20, 1 / 3, 10, 20, 30, 25]
    assert data.overrides() == [
        Override("Bolt", "fixed_order_up_to", 90.0, comment="<b>x</b>"),
        Override("Nut", "on_hand", 2.0),
        Override("Bolt", "demand", 1 / 3, "2024-03", "=1+1"),
    ]
    assert data.previous_plan.table["order_up_to"].to_list() == [90, 0.1 + 0.2]
    assert data.open_orders["due_date"].to_list() == [pd.Timestamp("2024-07-15"), pd.NaT]
    assert data.requirements.columns[0].start_time == pd.Timestamp("2024-07-01")
    assert (data.adjustments["factor"].item(), str(data.as_of)) == (1.5, "2024-08-02")
    assert "“On hand” of 2 items" in data.old_stock[0]


def test_data_that_was_removed_is_not_handed_on():
    space = second_month()
    remove_file(space, "items")
    assert load_workspace(save_workspace(space)).changes == []


def test_a_workspace_with_settings_alone():
    opened = load_workspace(save_workspace(Workspace(settings={"runs": np.int64(5)})))
    assert not opened.has_data
    assert opened.settings == {"runs": 5}


def test_a_newer_version_is_refused():
    with pytest.raises(InputError, match=r"newer invmodels.*Upgrade"):
        load_workspace(altered(version=99, history="laid out in some new way"))


@pytest.mark.parametrize("data", [b"", b"item,demand\nA,1\n", b"PK\x05\x06" + bytes(18)])
def test_another_kind_of_file_is_refused(data):
    with pytest.raises(InputError, match="not a saved workspace"):
        load_workspace(data)


@pytest.mark.parametrize(
    "changes",
    [
        {"version": "one"},
        {"history": {"items": ["A"], "months": ["2024-01"]}},
        {"items": [{"name": "order_cost", "kind": "text", "cells": ["1"]}]},
        {"entries": {"for_all": {"no_such_column": 1}}},
        {"entries": {"edits": {"order_cost": {"Yarn": [1]}}}},
        {"labels": {"unit": 5}},
        {"settings": {"distributions": "gamma"}},
    ],
)
def test_contents_of_the_wrong_shape_are_refused(changes):
    with pytest.raises(InputError, match="damaged"):
        load_workspace(altered(**changes))


def test_damage_is_refused_or_harmless():
    whole, random = VERSION_1.read_bytes(), np.random.default_rng(0)
    refused = 0
    for at in random.integers(len(whole), size=300):
        with pytest.raises(InputError):
            load_workspace(whole[:at])
        damaged = bytearray(whole)
        damaged[at] ^= 1 << int(random.integers(8))
        try:
            opened = load_workspace(bytes(damaged))
        except InputError:
            refused += 1
        else:
            assert_same(opened, as_version_1_opens())
    assert refused > 150


@pytest.mark.parametrize(
    ("limit", "message"),
    [("workspace_file.MOST_BYTES", "may be up to"), ("table_codec.MOST_UNPACKED_BYTES", "unpacks")],
)
def test_an_oversized_file_is_refused(monkeypatch, limit, message):
    monkeypatch.setattr(f"invmodels.workspace.storage.{limit}", 500)
    with pytest.raises(InputError, match=message):
        load_workspace(VERSION_1.read_bytes())


@pytest.mark.parametrize("version", [1, 2])
def test_edits_follow_a_sample_item_that_was_renamed(version):
    old = {"dear freight": 77.0}
    edits = {"typed": {"shortage_cost": old}, "edits": {"order_cost": old}}
    with zipfile.ZipFile(VERSION_1 if version == 1 else VERSION_2) as saved:
        members = {name: saved.read(name) for name in saved.namelist()}
    changes = {"sample": "vendor_buyer", "sample_entries": {"vendor_buyer": edits}}
    changes["settings"] = {"item": "dear freight"}
    members["workspace.json"] = json.dumps(json.loads(members["workspace.json"]) | changes)
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w") as archive:
        for name, contents in members.items():
            archive.writestr(name, contents)
    space = load_workspace(file.getvalue())
    row = dataset_of(space).rows(space.settings["item"]).iloc[0]
    assert row[["shipment_cost", "shortage_cost", "order_cost"]].to_list() == [35, 77, 77]


def test_the_planners_own_item_keeps_a_name_that_a_sample_has_lost():
    space = Workspace(items=pd.DataFrame({"item": ["dear freight"]}))
    space.settings["item"] = "dear freight"
    space.entries.edits = {"order_cost": {"dear freight": 77.0}}
    opened = load_workspace(save_workspace(space))
    assert (opened.settings, opened.entries) == (space.settings, space.entries)
