"""A program that follows a release's docs keeps working. A JSON file records what they show."""

import importlib
import json
from pathlib import Path

import pandas as pd
import pytest

import invmodels
from invmodels import cli, launch
from tests.released import interface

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


def test_every_environment_variable_is_still_read(release):
    assert set(release["environment"]) <= {launch.DATA_DIR, launch.NO_AUTOSAVE}
