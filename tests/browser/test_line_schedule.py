"""Four products, from an Indonesian planner's files to a line's schedule that keeps its promise."""

import io
import re

import numpy as np
import pandas as pd
import pytest

import invmodels
from tests.support.browser import click, download, navigate, new_tab, open_tab, shown, upload, visit
from tests.support.lines import fill_rates_by_steps

MONTHLY = {"Botol 600": 300_000, "Botol 1500": 150_000, "Jeriken": 30_000, "Toples": 40_000}
ITEMS = """Kode barang;Kapasitas produksi per bulan;Waktu setup (jam);Biaya setup;\
Biaya simpan per tahun;Lead time (hari);Target fill rate;Stok
Botol 600;1.000.000;6;2.400.000;200;2;98%;150.000
Botol 1500;625.000;6;2.400.000;350;2;98%;160.000
Jeriken;200.000;12;4.500.000;1.400;2;98%;70.000
Toples;500.000;7,5;3.600.000;240;2;98%;95.000
"""


def test_from_files_to_a_schedule_that_keeps_its_promise(browser, server, tmp_path):
    months = pd.period_range(end=pd.Period(pd.Timestamp.today(), "M") - 1, periods=24)
    noise = np.random.default_rng(0).gamma(25, 1 / 25, (4, 24))
    sales = pd.DataFrame(noise * np.array([*MONTHLY.values()])[:, None], list(MONTHLY), months)
    sales.round().astype(int).rename_axis("Kode barang").to_csv(tmp_path / "demand.csv", sep=";")
    (tmp_path / "items.csv").write_text(ITEMS)
    with new_tab(browser, server, locale="id-ID") as tab:
        visit(tab, "data")
        for kind in ("demand", "items"):
            upload(tab, kind, tmp_path / f"{kind}.csv")
        navigate(tab, "production")
        assert "Do these 4 items share one line?" in shown(tab)
        assert not tab.get_by_test_id("stMetric").count()
        click(tab, "line_shared")
        assert "Run 4 items on Line 1" in shown(tab)
        assert "98,0%" in shown(tab)
        assert tab.locator(".st-key-line_gantt .bars .point").count() >= 8
        file = download(tab, "line_schedule_xlsx")
        open_tab(tab, "Simulation")
        worst = re.search(r"fills (\d+,\d)% of demand, and (\d+,\d)% was promised", shown(tab))
    simulated, promised = (float(figure.replace(",", ".")) for figure in worst.groups())
    assert abs(simulated - promised) <= 1

    book = pd.read_excel(io.BytesIO(file), None, engine="calamine")
    assert list(book) == ["Summary", "Schedule", "Levels", "Cycle", "Inputs", "Notes"]
    runs, levels, cycle = book["Schedule"], book["Levels"], book["Cycle"]
    assert set(runs["Item"]) == set(MONTHLY)
    assert (runs["Set-up starts"].iloc[1:].to_numpy() >= runs["Run ends"].iloc[:-1]).all()
    assert runs["Set-up starts"].min() >= pd.Timestamp.today().normalize()

    # Run the downloaded cycle and levels in small time steps, on the downloaded inputs. Their
    # sd is a month's, without the error in the forecast's level, so service may be higher here.
    items = invmodels.read_items(file).table
    assert items["setup_days"].tolist() == pytest.approx([0.25, 0.25, 0.5, 7.5 / 24])
    names = {
        "Item": "item",
        "Set-up starts on day": "start_day",
        "Line's cycle (days)": "cycle_days",
    }
    served = fill_rates_by_steps(
        items, cycle.rename(columns=names), levels.filter(like="Order-up-to").iloc[:, 0], runs=300
    )
    assert (served >= levels["Fill rate"] - 0.01).all()
