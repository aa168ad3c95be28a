"""No command loses a file, or a part of what it was given."""

import codecs
import os
import signal
import subprocess
import sys
from pathlib import Path

import pandas as pd
import pytest

from invmodels import cli, open_workspace
from invmodels.cli import replacing, workspaces
from invmodels.workspace.storage.workspace_file import save_workspace
from invmodels.workspace.workspace import Workspace

ROOT = Path(__file__).parent.parent
INPUTS = {
    "solve continuous": ["--demand", "--items", "--usage", "--workspace"],
    "solve lot-sizing": ["--requirements", "--open-orders", "--period-costs"],
    "evaluate continuous": ["--policy"],
    "plan": ["--adjustments", "--open-orders", "--previous"],
}
FLAGS = [(command, flag) for command, flags in INPUTS.items() for flag in flags]


@pytest.fixture
def run(capsys, monkeypatch, tmp_path):
    """Run commands in a folder with a workspace, in which A and B sold from January to June."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("PYTHONPATH", str(ROOT))

    def command(line):
        return cli.main(line.split()), capsys.readouterr().err

    Path("w.invmodels").write_bytes(save_workspace(Workspace()))
    demand("first.csv", *(f"{item},2024-0{month},9" for item in "AB" for month in range(1, 7)))
    demand("july.csv", "A,2024-07,8", "B,2024-07,7")
    assert command("update w.invmodels --demand first.csv")[0] == 0
    return command


def demand(name, *rows):
    Path(name).write_text("\n".join(["item,month,demand", *rows]), encoding="utf-8")


def last_month():
    return open_workspace("w.invmodels").history.iloc[:, -1].to_list()


def start(line, before="pass"):
    """Start a command in a process of its own, and return once its imports are done."""
    script = f"import os, sys; from invmodels import cli; {before}; print(flush=True)"
    words = [sys.executable, "-c", f"{script}; sys.exit(cli.main())", *line.split()]
    process = subprocess.Popen(words, stdout=subprocess.PIPE)
    with process.stdout:
        process.stdout.readline()
    return process


def test_two_updates_at_once_both_count(run, monkeypatch):
    Path("stock.csv").write_text("item,on_hand\nA,24\nB,5\n", encoding="utf-8")
    others = []

    def read_and_let_another_start(path):
        space = read(path)
        others.append(start("update w.invmodels --items stock.csv"))
        with pytest.raises(subprocess.TimeoutExpired):
            others[0].wait(2)
        return space

    read = workspaces.read_workspace
    monkeypatch.setattr(workspaces, "read_workspace", read_and_let_another_start)
    assert run("update w.invmodels --demand july.csv")[0] == 0
    assert others[0].wait() == 0
    assert last_month() == [8, 7]
    assert open_workspace("w.invmodels").items["on_hand"].to_list() == [24, 5]


def test_an_update_that_waits_too_long_says_so(run, monkeypatch):
    monkeypatch.setattr(replacing, "WAIT_SECONDS", 0)
    with replacing.locked(Path("w.invmodels")):
        status, error = run("update w.invmodels --demand july.csv")
    assert (status, last_month()) == (2, [9, 9])
    assert "Another command is still changing w.invmodels" in error


@pytest.mark.parametrize(
    ("line", "name"),
    [
        ("update w.invmodels --demand july.csv", "w.invmodels"),
        ("read first.csv --out july.csv", "july.csv"),
    ],
)
def test_a_read_only_file_is_not_replaced(run, line, name):
    before = Path(name).read_bytes()
    Path(name).chmod(0o444)
    status, error = run(line)
    assert (status, Path(name).read_bytes()) == (2, before)
    assert f"{name} is read-only" in error


def test_an_update_that_is_told_to_end_clears_up(run, monkeypatch):
    monkeypatch.setattr(os, "fsync", lambda _: signal.raise_signal(signal.SIGTERM))
    assert run("update w.invmodels --demand july.csv")[0] == 130
    assert (last_month(), list(Path().glob("*.part"))) == ([9, 9], [])


def test_the_next_update_clears_up_after_one_that_died(run):
    line = "update w.invmodels --demand july.csv"
    assert start(line, "os.fsync = lambda _: os._exit(9)").wait() == 9
    assert (last_month(), len(list(Path().glob("*.part")))) == ([9, 9], 1)
    Path("w.invmodels.mine.part").touch()
    assert run(line)[0] == 0
    assert (last_month(), list(Path().glob("*.part"))) == ([8, 7], [Path("w.invmodels.mine.part")])


@pytest.mark.parametrize("flags", ["", "--overlap new", "--blanks zero"])
def test_a_missing_steady_seller_stops_an_update(run, flags):
    demand("new.csv", "A,2024-07,8")
    before = Path("w.invmodels").read_bytes()
    status, error = run(f"update w.invmodels --demand new.csv {flags}")
    assert (status, Path("w.invmodels").read_bytes()) == (2, before)
    for words in ("(B)", "Nothing was changed", "--despite-warnings", "--blanks unknown"):
        assert words in error


@pytest.mark.parametrize(
    ("flag", "counted"), [("--despite-warnings", 0), ("--blanks unknown", float("nan"))]
)
def test_each_flag_that_the_question_names_goes_on(run, flag, counted):
    demand("new.csv", "A,2024-07,8")
    status, notes = run(f"update w.invmodels --demand new.csv {flag}")
    assert (status, last_month()) == (0, pytest.approx([8, counted], nan_ok=True))
    assert "Warning: The file lacks 1 item" in notes


def test_a_gap_stops_an_update(run):
    demand("new.csv", "A,2024-09,8", "B,2024-09,7")
    status, error = run("update w.invmodels --demand new.csv --blanks unknown")
    assert (status, last_month()) == (2, [9, 9])
    assert "Neither covers 2 months" in error
    assert run("update w.invmodels --demand new.csv --despite-warnings")[0] == 0
    assert last_month() == [8, 7]


@pytest.mark.parametrize(("command", "flag"), [*FLAGS, ("read", "")])
def test_out_may_name_no_input(run, tmp_path, command, flag):
    before = Path("july.csv").read_bytes()
    status, error = run(f"{command} {flag} july.csv --out ../{tmp_path.name}/july.csv")
    assert (status, Path("july.csv").read_bytes()) == (2, before)
    assert "would overwrite an input" in error


@pytest.mark.parametrize("name", ["out.csv", "out.xlsx"])
def test_a_failed_out_leaves_the_earlier_result(run, monkeypatch, name):
    def full(handle):
        raise OSError(28, "No space left on device")

    assert run(f"read first.csv --out {name}")[0] == 0
    before = Path(name).read_bytes()
    monkeypatch.setattr(os, "fsync", full)
    status, error = run(f"read july.csv --out {name}")
    assert (status, Path(name).read_bytes(), list(Path().glob("*.part"))) == (2, before, [])
    assert f"{name} was not written: No space left" in error


@pytest.mark.parametrize(
    ("command", "flag"),
    [
        *FLAGS,
        *(("update w.invmodels", flag) for flag in ("--demand", "--items", "--open-orders")),
        *(("read first.csv", flag) for flag in ("--out", "--sheet")),
    ],
)
def test_a_second_file_does_not_drop_the_first(run, command, flag):
    status, error = run(f"{command} {flag} first.csv {flag} july.csv")
    assert status == 2
    assert f"{flag} is given twice, as first.csv and as july.csv" in error


def test_a_csv_file_is_marked_for_excel_and_standard_output_is_not(run, capsys):
    assert run("read first.csv --out out.csv")[0] == 0
    assert Path("out.csv").read_bytes().startswith(b"item,")
    demand("names.csv", "Café,2024-01,1", "Café,2024-02,2")
    assert run("read names.csv --out out.csv")[0] == 0
    assert Path("out.csv").read_bytes().startswith(codecs.BOM_UTF8 + b"item,")
    assert pd.read_csv("out.csv")["item"].to_list() == ["Café", "Café"]
    cli.main(["read", "out.csv"])
    assert capsys.readouterr().out == "item,month,demand\nCafé,2024-01,1\nCafé,2024-02,2\n"
