"""`open_workspace`, `--workspace` and `invmodels update`."""

import io
import os
from pathlib import Path

import pandas as pd
import pytest

import invmodels
from benchmarks.synthetic import catalogue
from invmodels import InputError, cli, open_workspace
from invmodels.models import MODELS
from invmodels.workspace.datasets import dataset_of
from invmodels.workspace.storage.workspace_file import load_workspace, save_workspace
from invmodels.workspace.workspace import Override, Workspace
from tests.support.apptest import open_page
from tests.support.workspaces import JULY, first_month

VERSION_1 = Path(__file__).parent / "workspaces" / "version_1.invmodels"


@pytest.fixture
def run(capsys, monkeypatch, tmp_path):
    monkeypatch.chdir(tmp_path)

    def command(line):
        status = cli.main(line.split())
        out, err = capsys.readouterr()
        return status, pd.read_csv(io.StringIO(out)) if out else None, err

    return command


@pytest.fixture
def file(tmp_path):
    space = first_month()
    data = dataset_of(space)
    data.set_override(Override("Bolt", "on_hand", 3.0))
    data.set_override(Override("Bolt", "demand", 0.0, "2024-03"))
    data.set_for_all("order_cost", 40)
    data.set_for_all("annual_holding_cost", 3)
    data.set_for_all("shortage_cost", 50)
    data.set_percentage("order_cost", 25)
    space.show_sample("steel")
    (tmp_path / "w.invmodels").write_bytes(save_workspace(space))
    return tmp_path / "w.invmodels"


def test_all_that_was_typed_is_applied_to_the_planners_own_data(file):
    for source in (file, str(file), file.read_bytes(), io.BytesIO(file.read_bytes())):
        opened = open_workspace(source)
        assert opened.history.loc["Bolt"].to_list() == [10, 20, 0, 10, 20, 30]
        bolt = opened.items.iloc[0]
        assert bolt[["on_hand", "order_cost", "annual_demand"]].to_list() == [3, 50, 180]


def test_version_1_opens_with_its_edits():
    yarn = open_workspace(VERSION_1).items.iloc[0]
    assert yarn[["lead_time_days", "order_cost", "unit_cost"]].to_list() == [7, 11.25, 2 / 3]


def test_a_workspace_with_no_data_is_refused():
    with pytest.raises(InputError, match="holds no data"):
        open_workspace(save_workspace(Workspace()))


def test_plan_takes_the_pages_goal_and_set_changes_it(run, tmp_path):
    history, items = catalogue(12, 24, seed=1)
    space = Workspace(history=history, items=items, settings={"plan_target": 90.0})
    (tmp_path / "w.invmodels").write_bytes(save_workspace(space))
    for flags, keywords in (
        ("", {"fill_rate_target": 0.9, "min_item_fill_rate": 0.7}),
        (
            "--set fill_rate_target=97% --set min_item_fill_rate=0.5 --set lead_time_sd_weeks=2",
            {"fill_rate_target": 0.97, "min_item_fill_rate": 0.5, "lead_time_sd_days": 14},
        ),
    ):
        _, table, _ = run(f"plan --workspace w.invmodels {flags}")
        expected = invmodels.plan(history, items, **keywords).table["order_up_to"]
        assert table["order_up_to"].to_list() == pytest.approx(expected.to_list())
    levels = open_workspace(tmp_path / "w.invmodels").plan().table["order_up_to"]
    assert run("plan --workspace w.invmodels")[1]["order_up_to"].to_list() == levels.to_list()


@pytest.mark.parametrize("method", ["exact", "textbook"])
@pytest.mark.parametrize("model", ["continuous", "periodic"])
def test_solve_gives_the_policies_of_the_models_page(run, file, model, method):
    space = load_workspace(file.read_bytes())
    space.show_sample(None)
    space.settings |= {"method": method, "model_tab": "All items"}
    file.write_bytes(save_workspace(space))
    on_the_page = open_page(model, space).dataframe[-1].value
    tables = (
        run(f"solve {model} --workspace w.invmodels")[1],
        open_workspace(file).solve(model).table,
    )
    for table in tables:
        for name in MODELS[model].decisions:
            assert table[name].to_list() == pytest.approx(on_the_page[name].to_list())


@pytest.mark.parametrize("command", ["describe", "forecast", "solve continuous", "solve periodic"])
def test_each_command_takes_a_workspace(run, file, command):
    status, table, _ = run(f"{command} --workspace w.invmodels")
    assert (status, set(table["item"])) == (0, {"Bolt", "Nut"})
    assert run(f"{command} --workspace w.invmodels --out out.xlsx")[0] == 0


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("plan --workspace w.invmodels --items x.csv", "takes the place of --items"),
        ("plan --workspace w.invmodels --set colour=red", "not a column"),
        ("plan --workspace w.invmodels --set pack_size=-1", "`pack_size` is -1"),
        ("plan", "give --demand or --workspace"),
        ("update w.invmodels", "nothing to add"),
        ("update missing.invmodels --items x.csv", "missing.invmodels: "),
    ],
)
def test_refusals_say_what_to_do(run, file, line, message):
    status, _, error = run(line)
    assert status == 2
    assert message in error


def test_update_adds_a_month_and_fresh_stock_and_keeps_the_rest(run, file):
    Path("july.csv").write_text(JULY)
    Path("stock.csv").write_text("item,Bal\nBolt,24\n")
    file.chmod(0o640)
    status, _, notes = run(
        "update w.invmodels --demand july.csv --items stock.csv --column Bal=on_hand"
    )
    assert status == 0
    assert "july.csv: Added July 2024." in notes
    assert "“On hand” of 1 item" in notes
    opened = open_workspace(file)
    assert opened.history.loc["Bolt"].to_list() == [10, 20, 0, 10, 20, 30, 25]
    assert opened.items.iloc[0][["on_hand", "unit_cost", "order_cost"]].to_list() == [24, 2.5, 50]
    assert os.name == "nt" or file.stat().st_mode & 0o777 == 0o640


def test_update_asks_about_a_disagreement(run, file):
    Path("again.csv").write_text("item,2024-06,2024-07\nBolt,35,25\nNut,0,3\n")
    before = file.read_bytes()
    status, _, error = run("update w.invmodels --demand again.csv")
    assert (status, file.read_bytes()) == (2, before)
    assert "Bolt in 2024-06: 30 would become 35" in error
    assert "--overlap" in error
    assert run("update w.invmodels --demand again.csv --overlap new")[0] == 0
    assert open_workspace(file).history.loc["Bolt"].to_list()[-2:] == [35, 25]


def test_an_update_that_fails_part_way_leaves_the_file_as_it_was(run, file, monkeypatch):
    Path("july.csv").write_text(JULY)
    Path("bad.csv").write_text("just words\n")
    before = file.read_bytes()
    assert run("update w.invmodels --demand july.csv --items bad.csv")[0] == 2

    def full(handle):
        raise OSError(28, "No space left on device")

    monkeypatch.setattr(os, "fsync", full)
    assert "No space left" in run("update w.invmodels --demand july.csv")[2]
    assert (file.read_bytes(), list(file.parent.glob("*.part"))) == (before, [])
