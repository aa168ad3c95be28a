"""A program written against any release keeps working. Each JSON file here records one release."""

import importlib
import json
from pathlib import Path

import pandas as pd
import pytest

import invmodels
from invmodels import cli
from invmodels.ui import state
from invmodels.workspace.workspace_file import load_workspace
from tests.released import interface
from tests.support.apptest import open_page

HERE = Path(__file__).parent


@pytest.fixture(params=sorted(HERE.glob("*.json")), ids=lambda path: path.stem)
def release(request):
    return json.loads(request.param.read_text(encoding="utf-8"))


def lost(released, current):
    gone = {name: set(parts) - set(current.get(name, ())) for name, parts in released.items()}
    return {name: parts for name, parts in gone.items() if parts or name not in current}


def test_every_name_is_still_public(release):
    assert set(release["names"]) <= set(invmodels.__all__)
    assert issubclass(invmodels.InputError, ValueError)
    for name in release["arguments"]:
        module, _, function = f"invmodels.{name}".rpartition(".")
        assert callable(getattr(importlib.import_module(module), function))


def test_every_call_takes_the_arguments_that_it_did(release):
    functions = interface.public_functions()
    for name, released in release["arguments"].items():
        current = interface.arguments(functions[name])
        assert {argument: current.get(argument) for argument in released} == released, name
        added = [current[argument] for argument in current.keys() - released.keys()]
        assert all(way.startswith("optional") for way in added), name


def test_every_result_keeps_its_attributes_and_columns(release):
    assert lost(release["results"], interface.results()) == {}


def test_every_item_column_keeps_its_choices(release):
    assert lost(release["item_columns"], interface.item_columns()) == {}


def test_every_command_keeps_its_flags(release):
    assert lost(release["commands"], interface.commands()) == {}


@pytest.mark.parametrize(("model", "sample"), interface.MODEL_SAMPLES.items())
def test_every_model_keeps_its_name_on_the_command_line(model, sample, tmp_path):
    items, out = interface.SAMPLES / f"{sample}.csv", tmp_path / "policy.csv"
    words = ["solve", model.replace("_", "-"), "--items", str(items), "--out", str(out)]
    assert cli.main(words) == 0
    assert pd.read_csv(out)["item"].tolist() == pd.read_csv(items)["item"].tolist()


def test_every_page_keeps_its_address(release):
    for address in release["pages"]:
        assert open_page(address).session_state[state.PAGE] == address


def test_the_version_1_workspace_opens():
    (sample,) = HERE.parent.rglob("version_1.invmodels")
    opened = load_workspace(sample.read_bytes())
    assert opened.history is not None
    assert opened.items is not None
    assert opened.usage is not None
    assert opened.entries.typed
