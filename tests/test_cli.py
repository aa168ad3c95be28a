import io
import subprocess
import sys
from pathlib import Path

import pandas as pd
import pytest

from invmodels import cli

ROOT = Path(__file__).parent.parent
YARN = "--demand sample_data/yarn_demand.csv --items sample_data/yarn_costs.csv"
TEXTBOOK_YARN = f"{YARN} --set method=textbook"
CERTAIN = "item,annual_demand,annual_demand_sd,order_cost,annual_holding_cost,shortage_cost"


@pytest.fixture
def run(capsys, monkeypatch):
    monkeypatch.chdir(ROOT)

    def command(line, *more):
        status = cli.main([*line.split(), *map(str, more)])
        out, err = capsys.readouterr()
        return status, pd.read_csv(io.StringIO(out), dtype={"item": str}) if out else None, err

    return command


def test_read_prints_each_month_and_an_unknown_one_reads_back(run, tmp_path):
    months = "item,2024-01,2024-02,2024-03"
    (tmp_path / "d.csv").write_text(f"{months}\n007,5,0,2.5\nb,NA,1,2\nc,3,NA,NA\n")
    status, table, _ = run("read", tmp_path / "d.csv")
    assert status == 0
    assert list(table) == ["item", "month", "demand"]
    assert table.iloc[2].to_list() == ["007", "2024-03", 2.5]
    assert table["demand"].fillna(-1).to_list() == [5, 0, 2.5, -1, 1, 2, 3, -1, -1]
    for name, *flags in (["a.csv"], ["b.csv", "--semicolons"], ["c.xlsx"]):
        run("read", tmp_path / "d.csv", "--out", tmp_path / name, *flags)
        pd.testing.assert_frame_equal(run("read", tmp_path / name)[1], table)


def test_a_repeated_quantity_column_keeps_all(run, tmp_path):
    (tmp_path / "d.csv").write_text("Month,Bolt,Nut,Pin\n2024-01,5,7,9\n")
    flags = ["--quantity-column=Bolt", "--quantity-column=Pin"]
    assert run("read", tmp_path / "d.csv", *flags)[1]["demand"].to_list() == [5, 9]


@pytest.mark.parametrize("written", ["p.csv", "p.xlsx", "p.csv --semicolons"])
def test_a_solved_policy_reads_back_for_evaluation(run, tmp_path, written):
    name, *flags = written.split()
    assert run(f"solve continuous {TEXTBOOK_YARN} --out", tmp_path / name, *flags)[:2] == (0, None)
    status, table, _ = run(f"evaluate continuous {TEXTBOOK_YARN} --policy", tmp_path / name)
    assert status == 0
    assert table["reorder_point"].tolist() == pytest.approx([513.630420529, 338.961894232])
    assert table["cost_total"].sum() == pytest.approx(9822420.694142, rel=1e-9)


def test_set_does_what_a_keyword_does(run):
    settings = "lead_time_weeks=2 order_cost=9 annual_holding_cost=1 fill_rate_target=99.9%"
    flags = [word for setting in settings.split() for word in ("--set", setting)]
    status, table, _ = run("solve periodic --demand sample_data/yarn_demand.csv", *flags)
    assert status == 0
    assert table["fill_rate"].tolist() == pytest.approx([0.999, 0.999])


def test_an_invalid_row_gives_status_1_and_the_table(run, tmp_path):
    (tmp_path / "i.csv").write_text(f"{CERTAIN}\na,1200,0,50,3,1\nb,1200,0,-50,3,1\n")
    status, table, err = run("solve continuous --set lead_time_days=0 --items", tmp_path / "i.csv")
    assert (status, table["status"].tolist()) == (1, ["ok", "invalid"])
    assert table["order_quantity"][0] == pytest.approx(200)
    assert "1 invalid row" in err


def test_a_doubt_names_the_flag_that_settles_it(run, tmp_path):
    (tmp_path / "i.csv").write_text(f"{CERTAIN},Lead time\na,1200,0,50,3,1,3\n")
    status, _, err = run("solve continuous --items", tmp_path / "i.csv")
    assert status == 2
    assert "--time-unit" in err
    _, table, _ = run("solve continuous --items", tmp_path / "i.csv", "--time-unit=Lead time=month")
    assert table["reorder_point"][0] == pytest.approx(300)


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("read nowhere.csv", "nowhere.csv"),
        ("read sample_data", "sample_data"),
        ("solve continuous", "--items"),
        (f"solve continuous {YARN} --set order_cost", "order_cost=50"),
        (f"solve continuous {YARN} --set history=1", "order_cost=50"),
        (f"solve continuous {YARN} --set colour=red", "colour"),
        (f"solve continuous {YARN} --set pack_size=10 --set pack_size=100", "two values"),
        (f"solve continuous {YARN} --set lead_time_sd_weeks=nan", "is “nan”"),
        (f"solve continuous {YARN} --out policy.pdf", ".xlsx"),
        (f"solve continuous {YARN} --out no/such/folder.csv", "no/such/folder.csv"),
        (f"solve joint {YARN}", "joint_order_cost"),
        (f"forecast {YARN} --set order_cost=1", "months"),
    ],
)
def test_a_refusal_says_why(run, line, words):
    status, table, err = run(line)
    assert (status, table) == (2, None)
    assert words in err.splitlines()[-1]
    assert "fault of ours" not in err


@pytest.mark.parametrize(
    ("line", "column"),
    [
        ("describe", "abc_class"),
        ("forecast --set months=3", "forecast"),
        ("plan --set fill_rate_target=0.95", "order_up_to"),
    ],
)
def test_the_analyses_cover_every_item(run, line, column):
    status, table, _ = run(f"{line} {YARN}")
    assert status == 0
    assert table["item"].unique().tolist() == ["Pakan 150/D", "Lusi 75/D"]
    assert column in table


@pytest.mark.parametrize(("line", "port"), [("", None), ("--port 9", 9), ("app --port=9", 9)])
def test_the_dashboard_is_the_default(run, monkeypatch, line, port):
    opened = []
    monkeypatch.setattr(cli, "open_dashboard", lambda *where: opened.append(where))
    run(line)
    assert opened == [(port, None)]


def test_it_runs_as_a_module():
    command = [sys.executable, "-m", "invmodels", "solve", "continuous", *TEXTBOOK_YARN.split()]
    assert b"Pakan 150/D,3154.72" in subprocess.check_output(command, cwd=ROOT)


def test_an_input_file_is_never_overwritten(run, tmp_path):
    text = f"{CERTAIN},lead_time_days\na,1200,0,50,3,10,7\n"
    (tmp_path / "i.csv").write_text(text)
    status, _, err = run(
        "solve continuous --items", tmp_path / "i.csv", "--out", tmp_path / "i.csv"
    )
    assert (status, (tmp_path / "i.csv").read_text()) == (2, text)
    assert "overwrite" in err


def test_a_code_set_under_another_name_stays_text(capsys):
    items = str(ROOT / "sample_data" / "steel.csv")
    cli.main(["solve", "joint", "--items", items, "--set=vendor=007", "--set=joint_order_cost=5"])
    assert "Steel,007," in capsys.readouterr().out


def test_flags_for_a_file_that_is_not_read_are_noted(run):
    status, _, err = run("solve continuous --items sample_data/steel.csv --last-month 2020-01")
    assert status == 0
    assert "no part here: --last-month" in err


def test_compare_names_no_winner_by_a_hair(run, tmp_path):
    steel = pd.read_csv(ROOT / "sample_data" / "steel.csv")
    steel.assign(annual_demand_sd=100).to_csv(tmp_path / "items.csv", index=False)
    row = run("compare --items", tmp_path / "items.csv")[1].iloc[0]
    assert row["cost_min_max"] == pytest.approx(row["cost_continuous"], rel=0.005)
    assert row[["proposed_review", "equally_cheap"]].to_list() == ["continuous", "min-max"]
    assert run("compare --set review=x --items", tmp_path / "items.csv")[0] == 2
