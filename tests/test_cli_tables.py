"""What the command line prints to a terminal, and the further tables of a plan."""

import io
import sys

import pandas as pd
import pytest

from invmodels import cli
from invmodels.cli.terminal import short_table
from invmodels.core.lazy import lazy
from invmodels.planning.plan import Plan
from invmodels.planning.tables import PLAN_TABLES

MONTHS = ",".join(map(str, pd.period_range("2025-12", periods=12, freq="M")))


@pytest.fixture
def plan(tmp_path, capsys):
    """A steady 100 a month, no lead time, and a target of 89.5%: the level is 90."""
    (tmp_path / "d.csv").write_text(f"item,{MONTHS}\nbolt{',100' * 12}\n")

    def command(*more, items="item,lead_time_days,unit_cost,on_hand\nbolt,0,2.5,30\n"):
        (tmp_path / "i.csv").write_text(items)
        files = ["--demand", tmp_path / "d.csv", "--items", tmp_path / "i.csv"]
        status = cli.main(["plan", *map(str, [*files, *more]), "--set=fill_rate_target=0.895"])
        return status, *capsys.readouterr()

    return command


def test_a_terminal_gets_a_short_table_and_a_pipe_the_whole_one(plan, monkeypatch):
    assert pd.read_csv(io.StringIO(plan()[1])).shape[1] > 20
    monkeypatch.setattr(sys.stdout, "isatty", lambda: True)
    heading, row = (line.split() for line in plan()[1].splitlines()[:2])
    assert heading[:3] == ["item", "order_now", "order_value"]
    assert row[:3] == ["bolt", "60", "150"]
    assert plan("--semicolons")[1].startswith("item;")


def test_a_short_table_is_rounded_narrow_and_only_text():
    table = pd.DataFrame(
        {
            "item": ["a\x1b[2J\nb", *map(str, range(99))],
            "order_quantity": 1234.5678,
            "fill_rate": 0.99996,
            "note": "x" * 500,
        }
    )
    lines = short_table(table, 40).splitlines()
    assert lines[1].split() == ["a", "[2J", "b", "1,235", "99.9%"]
    assert max(map(len, lines[:16])) <= 40
    assert not lines[16]


@pytest.mark.parametrize("name", sorted(PLAN_TABLES.keys() - {"changes"}))
def test_each_table_of_a_plan_can_be_had(plan, name):
    status, out, _ = plan("--table", name)
    assert status == 0
    table = pd.read_csv(io.StringIO(out))
    first = {"order-now": "order_now", "projection": "planned_order"}
    assert table[first[name]][0] == 60 if name in first else table.shape[1] > 1


def test_no_table_of_a_plan_is_left_out():
    tables = {name for name, part in vars(Plan).items() if isinstance(part, lazy)}
    assert {name.removesuffix("_list").replace("_", "-") for name in tables} <= PLAN_TABLES.keys()


def test_a_workbook_of_a_plan_is_the_previous_plan_of_the_next(plan, tmp_path):
    assert plan("--out", tmp_path / "p.xlsx")[0] == 0
    assert "Order now" in pd.read_excel(tmp_path / "p.xlsx", None, engine="calamine")
    later = "item,lead_time_days,unit_cost,on_hand\nbolt,60,2.5,30\n"
    out = plan("--previous", tmp_path / "p.xlsx", "--table", "changes", items=later)[1]
    assert pd.read_csv(io.StringIO(out))["previous_order_up_to"].to_list() == [90]


def test_an_order_list_without_stock_is_refused_and_not_shown_as_empty(plan):
    status, out, err = plan("--table", "order-now", items="item,lead_time_days\nbolt,0\n")
    assert (status, out) == (2, "")
    assert "stock on hand" in err
