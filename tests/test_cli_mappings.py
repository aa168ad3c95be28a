"""--accept columns, --mapping and --save-mapping."""

import io
import json
from pathlib import Path

import pandas as pd
import pytest

from invmodels import cli, open_workspace
from invmodels.workspace.storage.workspace_file import save_workspace
from invmodels.workspace.workspace import Workspace

BOTH = "--demand d.csv --items i.csv"


def write_demand(*months):
    rows = [f"A,2024-{month:02},{month},{70 + month % 3}" for month in months]
    Path("d.csv").write_text("\n".join(["item,month,qty,Blip", *rows]))


@pytest.fixture
def run(capsys, monkeypatch, tmp_path):
    monkeypatch.chdir(tmp_path)
    write_demand(*range(1, 7))
    Path("i.csv").write_text("item,unit_cost,lead_time_days,Zork\nA,2,7,40\n")
    return lambda line: (cli.main(line.split()), *capsys.readouterr())


def test_one_question_shows_every_file_that_accepting_would_cover(run):
    status, out, err = run(f"plan {BOTH} --save-mapping m.json")
    assert (status, out, Path("m.json").exists()) == (2, "", False)
    assert all(words in err for words in ("d.csv", "“Blip”", "i.csv", "“Zork”", "--accept columns"))


def test_one_saved_file_serves_all_of_a_commands_files_and_can_be_edited(run):
    assert run(f"plan {BOTH} --accept columns --save-mapping m.json")[0] == 0
    demand, items = json.loads(Path("m.json").read_text())
    items["columns"]["Zork"] = "fixed_order_up_to"
    Path("m.json").write_text(json.dumps([items, demand]))
    write_demand(*range(1, 8))
    status, out, _ = run(f"plan {BOTH} --mapping m.json")
    assert (status, pd.read_csv(io.StringIO(out))["order_up_to"][0]) == (0, 40)
    assert run("read d.csv --mapping m.json --save-mapping m.json")[0] == 0
    assert items in json.loads(Path("m.json").read_text())


def test_an_update_asks_once_and_the_workspace_file_remembers(run):
    Path("w.invmodels").write_bytes(empty := save_workspace(Workspace()))
    assert run(f"update w.invmodels {BOTH}")[0] == 2
    assert Path("w.invmodels").read_bytes() == empty
    assert run(f"update w.invmodels {BOTH} --accept columns")[0] == 0
    write_demand(7)
    assert run(f"update w.invmodels {BOTH}")[0] == 0
    assert open_workspace("w.invmodels").history.loc["A"].to_list() == [1, 2, 3, 4, 5, 6, 7]


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        ("--mapping absent.json", "absent.json"),
        ("--mapping d.csv", "not valid JSON"),
        ("--mapping other.json", "is for the headers"),
        ("--accept columns --save-mapping d.csv", ".json"),
        ("--accept all", "columns"),
    ],
)
def test_a_refusal_says_why(run, flags, words):
    Path("other.json").write_text('{"kind": "demand", "columns": {"Teil": "item"}}')
    status, _, err = run(f"read d.csv {flags}")
    assert (status, words in err, "fault of ours" in err) == (2, True, False)
