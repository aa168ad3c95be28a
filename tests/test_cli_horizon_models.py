"""`solve newsvendor` and `solve lot-sizing`."""

import io

import pandas as pd
import pytest

from invmodels import cli
from invmodels.files.requirements import read_requirements
from invmodels.samples import FOLDER, SAMPLES
from invmodels.workspace import horizon_models
from invmodels.workspace.storage.workspace_file import save_workspace
from invmodels.workspace.workspace import Workspace
from tests.support.findings import says
from tests.support.forms import lines

COSTS = ["--set", "order_cost=500", "--set", "monthly_holding_cost=2"]


@pytest.fixture
def run(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)

    def run(*words, **files):
        for name, text in files.items():
            (tmp_path / name).write_bytes(lines(text) if isinstance(text, str) else text)
            words += (f"--{name.replace('_', '-')}", name)
        status = cli.main([str(word) for word in words])
        out, err = capsys.readouterr()
        return pd.read_csv(io.StringIO(out)) if out else (status, err)

    return run


def test_a_season_is_bought_and_priced(run):
    items = "item,Price,Cost,Salvage value,season_demand,season_demand_sd / A,1,0.3,0.12,50,8"
    assert run("solve", "newsvendor", items=items)["order_quantity"][0] == pytest.approx(56.603956)
    priced = run("evaluate", "newsvendor", items=items, policy="item,order_quantity / A,10")
    assert priced["expected_profit"][0] == pytest.approx(7)


def test_a_schedule_takes_open_orders_and_costs_by_period(run):
    needs = "item,2027-01,2027-02,2027-03,2027-04 / A,90,120,80,70"
    plain = run("solve", "lot-sizing", *COSTS, requirements=needs)
    assert plain["order_quantity"].to_list() == [210, 0, 150, 0]
    more = {
        "open_orders": "item,qty,ETA / A,90,2027-01-02",
        "period_costs": "item,month,Order cost / A,Apr 2027,1",
    }
    table = run("solve", "lot-sizing", *COSTS, requirements=needs, **more)
    assert table["order_quantity"].to_list() == [0, 200, 0, 70]
    assert run("solve", "lot-sizing", *COSTS, "--out", "s.xlsx", requirements=needs)[0] == 0
    sheets = pd.read_excel("s.xlsx", None, engine="calamine")
    assert sheets["Rules"]["Ordering and holding (money)"].to_list()[:2] == [1380, 2000]
    status, message = run(
        "solve", "continuous", "--items", FOLDER / "steel.csv", requirements=needs
    )
    assert (status, "for lot-sizing only" in message) == (2, True)


def test_a_workspace_gives_its_own_schedule_and_season(run, monkeypatch):
    monkeypatch.setattr(horizon_models, "today", lambda: pd.Timestamp("2020-12-20"))
    parts, yarn = SAMPLES["assembly"], SAMPLES["yarn"]
    space = Workspace(items=parts.items(), requirements=parts.requirements())
    files = ["--items", parts.items_path, "--requirements", FOLDER / parts.requirements_file]
    saved = run("solve", "lot-sizing", workspace=save_workspace(space))
    pd.testing.assert_frame_equal(saved, run("solve", "lot-sizing", *files))

    command = [
        "solve",
        "newsvendor",
        "--set",
        "season=2",
        "--set",
        "unit_price=9",
        "--set",
        "unit_cost=5",
    ]
    saved = run(*command, workspace=save_workspace(Workspace(history=yarn.history())))
    from_file = run(*command, "--demand", yarn.demand_path)
    pd.testing.assert_series_equal(saved["season_demand"], from_file["season_demand"])


@pytest.mark.parametrize(
    ("text", "needs"),
    [
        ("item,Jan 2027,Feb 2027,Mar 2027,Apr 2027 / A,0,,5,0", [0, 0, 5, 0]),
        ("item,date,qty / A,2027-01-05,4 / A,2027-01-07,1 / A,2027-01-20,6", [5, 0, 6]),
        (
            "item,"
            + ",".join(f"2027-{m:02}" for m in range(1, 13))
            + "".join(f" / {i},{'100,' * 11}3" for i in "ABCDEFGH"),
            [100] * 11 + [3],
        ),
    ],
)
def test_requirements_are_read_as_written(text, needs):
    assert read_requirements(lines(text)).table.iloc[0].to_list() == needs


def test_a_schedule_gives_each_items_note_once(run):
    needs = "item,2027-01,2027-02,2027-03 / A,90,120,80 / B,5,5,5"
    table = run("solve", "lot-sizing", *COSTS, "--set", "lead_time_days=20", requirements=needs)
    late = says(table["note"].fillna(""), "inside_lead_time")
    assert late.to_list() == table["note"].notna().to_list() == [True, False, False] * 2
