import io

import pandas as pd
import pytest

from invmodels import cli
from tests.support.catalogues import steady


@pytest.fixture
def run(tmp_path, monkeypatch, capfd):
    monkeypatch.chdir(tmp_path)
    steady("007").to_csv("demand.csv")
    (tmp_path / "items.csv").write_text("item,lead_time_days,on_hand\n007,30,40\n")
    (tmp_path / "open.csv").write_text("item,quantity,due_date\n007,400,2027-06-01\n")
    (tmp_path / "promotion.csv").write_text("item,month,factor\n007,2026-12,2\n")

    def table(command, *flags):
        assert cli.main([command, "--demand", "demand.csv", "--items", "items.csv", *flags]) == 0
        written = capfd.readouterr().out
        return written and pd.read_csv(io.StringIO(written)).iloc[0]

    return table


def test_open_orders_count_from_the_day_of_the_stock_figures(run):
    assert run("plan", "--open-orders", "open.csv")["order_now"] == pytest.approx(160, abs=10)
    assert run("plan", "--open-orders", "open.csv", "--as-of", "2027-05-20")["order_now"] == 0


@pytest.mark.parametrize("name", ["last.csv", "last.xlsx"])
def test_the_last_plans_own_file_explains_a_change(run, name):
    last = run("plan")
    run("plan", "--out", name)
    row = run("plan", "--previous", name, "--adjustments", "promotion.csv")
    assert row["previous_order_up_to"] == last["order_up_to"]
    assert row["span_demand"] == pytest.approx(300, rel=0.03)
    assert "The forecast is" in row["change_reason"]
