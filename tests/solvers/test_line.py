"""Several products on one line. A schedule is judged by its rows, and a promise by simulation."""

import io

import numpy as np
import pandas as pd
import pytest

import invmodels
from invmodels import InputError, cli, production
from invmodels.samples import SAMPLES
from tests.support.lines import cost_of_rows, fill_rates_by_steps, lower_bound, random_line
from tests.support.published import published

FOUR = SAMPLES["line"].items()
# Each takes a quarter of the line, and its cheapest interval is 20 days: 2·A = 20²·h·d·(1 − 1/4).
PAIR = pd.DataFrame({"item": ["a", "b"], "line": "L"}).assign(
    annual_demand=3650.0,
    annual_demand_sd=0.0,
    annual_production_rate=14600.0,
    order_cost=1500.0,
    annual_holding_cost=365.0,
    setup_days=1.0,
    lead_time_days=0.0,
    shortage_cost=1000.0,
)


def test_bomberger_costs_what_its_rows_cost():
    parts = published("bomberger")
    found = production.schedule(parts)
    assert lower_bound(parts) == pytest.approx(7589, abs=1)
    assert cost_of_rows(parts, found.table) == pytest.approx(7697, abs=1)
    assert found.policy["cost_total"].sum() == pytest.approx(7697, abs=2)


@pytest.mark.parametrize("seed", range(12))
def test_any_line_can_be_run_and_beats_a_common_cycle(seed):
    items = random_line(seed, load=(0.3, 0.8, 0.95, 0.995)[seed % 4], certain=True)
    for name in ([], ["setup_days"], ["order_cost"])[seed % 3]:
        items.loc[:: 1 + seed % 2, name] = 0.0
    load = items["annual_demand"] / items["annual_production_rate"]
    carrying = (items["annual_holding_cost"] * items["annual_demand"] * (1 - load) / 2).sum()
    shortest = max(items["setup_days"].sum() / (1 - load.sum()), 1) / 365
    years = max(np.sqrt(items["order_cost"].sum() / carrying), shortest)
    common = items["order_cost"].sum() / years + carrying * years
    cost = cost_of_rows(items, production.schedule(items).table)
    assert lower_bound(items) * (1 - 1e-9) <= cost <= common * (1 + 1e-9)


def test_a_level_covers_the_wait_for_the_next_turn():
    policy = production.optimize(PAIR.assign(lead_time_days=3)).table
    assert policy["review_days"].tolist() == pytest.approx([20, 20])
    assert policy["order_up_to"].tolist() == pytest.approx([10 * (20 + 3 + 1)] * 2)
    assert policy["line_load"].tolist() == pytest.approx([0.6, 0.6])
    assert policy["fill_rate"].tolist() == [1, 1]


def test_set_ups_that_cost_nothing_and_take_no_time_run_daily():
    runs = production.schedule(PAIR.assign(order_cost=0, setup_days=0)).table
    assert runs["cycle_days"].tolist() == [1, 1]


def test_several_lines_an_item_with_none_and_one_with_no_demand():
    items = pd.concat([PAIR] * 3, ignore_index=True).assign(
        item=list("abcdef"), line=["L", " l", "M", None, None, "L"]
    )
    items.loc[5, "annual_demand"] = 0
    runs = production.schedule(items).table
    cost_of_rows(items, runs)
    assert sorted(runs.groupby("line")["item"].sum()) == ["ab", "c", "d", "e"]
    mixed, apart = (production.optimize(t).table for t in (items, items.drop(columns="line")))
    pd.testing.assert_frame_equal(mixed.loc[3:4, apart.columns[:-1]], apart.iloc[3:5, :-1])
    simulated = invmodels.simulate("production", items, mixed, runs=20).table
    assert simulated["status"].tolist() == ["ok"] * 5 + ["no_demand"]


def test_a_cycle_needs_no_figures_for_safety_stock():
    bare = PAIR.drop(columns=["line", "annual_demand_sd", "lead_time_days", "shortage_cost"])
    assert production.schedule(bare).table["quantity"].tolist() == pytest.approx([200, 200])


def test_stock_that_expires_unsold_delays_no_run():
    def runs(**stock):
        return production.schedule(PAIR.assign(**stock), as_of="2027-03-01").dated

    # "a" sells 10 a day, so 50 of its 900 are sold by the end of 5 March.
    expiring = runs(on_hand=[900, 150], expiry_date=["2027-03-05", None])
    pd.testing.assert_frame_equal(expiring, runs(on_hand=[50, 150]))


def test_an_overloaded_line_is_refused_with_its_shortfall():
    plant = published("plant").assign(line="Press")
    with pytest.raises(InputError, match=r"112\.0%.* 43\.9 days"):
        production.schedule(plant)
    both = production.optimize(pd.concat([plant, PAIR], ignore_index=True)).table
    assert both["status"].tolist() == ["invalid", "invalid", "ok", "ok"]


def test_a_line_promises_nothing_while_one_of_its_items_is_unknown():
    table = production.optimize(PAIR.assign(annual_production_rate=[14600, None])).table
    assert table["status"].tolist() == ["invalid", "invalid"]


@pytest.mark.parametrize("seed", [2, 3, 9, 11])
def test_the_promise_holds_with_all_items_on_one_line(seed):
    items = random_line(seed, 3, 0.77).assign(shortage_rule=("backorder", "lost_sales")[seed % 2])
    found = production.schedule(items)
    simulated = invmodels.simulate("production", items, found.policy, runs=400).table
    assert (found.policy["fill_rate"] >= items["fill_rate_target"]).all()
    for name, within in (("fill_rate", {"abs": 0.01}), ("cost_total", {"rel": 0.03})):
        assert simulated[name].tolist() == pytest.approx(found.policy[name].tolist(), **within)


@pytest.mark.parametrize("rule", ["backorder", "lost_sales"])
def test_the_promise_holds_in_small_time_steps(rule):
    items = FOUR.assign(shortage_rule=rule)
    found = production.schedule(items)
    served = fill_rates_by_steps(
        items, found.table, found.policy["order_up_to"], runs=200, steps=60
    )
    assert served.tolist() == pytest.approx([0.98] * 4, abs=0.01)


def test_evaluate_prices_the_schedule_and_refuses_runs_that_make_no_cycle():
    best = production.optimize(FOUR).table
    again = production.evaluate(FOUR, best).table
    for name in ("start_day", "order_up_to", "fill_rate", "cost_total"):
        assert again[name].tolist() == pytest.approx(best[name].tolist())
    unshared = production.optimize(FOUR.drop(columns="line")).table
    assert set(production.evaluate(FOUR, unshared).table["status"]) == {"invalid"}


def test_the_dated_runs_start_with_the_item_that_runs_out_first():
    dated = production.schedule(PAIR.assign(on_hand=[120, 10]), as_of="2027-03-01").dated
    assert dated["item"].tolist()[:2] == ["b", "a"]
    assert dated["setup_date"].astype(str).tolist()[:2] == ["2027-03-01", "2027-03-11"]
    assert dated["run_quantity"].tolist()[:3] == pytest.approx([200, 190, 200])


def test_an_item_that_cannot_wait_for_its_turn_gets_an_extra_run():
    dated = production.schedule(PAIR.assign(on_hand=[10, 80]), as_of="2027-03-01").dated
    assert dated["extra_run"].sum() == 1
    assert dated["stock_before_run"].min() > -1e-6


def test_levels_follow_a_season_and_hold_stock_for_a_peak_that_outruns_the_line():
    months = pd.period_range("2023-12", periods=36, freq="M")
    items = PAIR.drop(columns=["annual_demand", "annual_demand_sd"])
    levels = []
    for peak in (300, 1500):
        sold = np.where(months.month == 2, peak, 300) + np.tile([-5, 0, 5], 12)
        history = pd.DataFrame([sold, sold], pd.Index(["a", "b"], name="item"), months)
        found = production.schedule(items, history=history)
        levels.append(found.policy["order_up_to"][0])
    # February needs 1,500 of each. From December on, the line can spare under 300 a month for each.
    assert levels[1] > levels[0] + 200
    assert found.dated["stock_before_run"].isna().all()


@pytest.mark.parametrize(
    ("header", "cell"),
    [
        ("setup_hours", "6"),
        ("Set-up time (hours)", "6"),
        ("Changeover (min)", "360"),
        ("Waktu setup (jam)", "6"),
        ("Setup time", "6 hours"),
        ("Setup time (days)", "0.25"),
    ],
)
def test_a_header_may_give_hours(header, cell):
    read = invmodels.read_items(f"item,Mesin,{header}\na,M1,{cell}\n".encode()).table
    assert read.iloc[0].to_dict() == {"item": "a", "line": "M1", "setup_days": pytest.approx(0.25)}


def test_working_hours_stretch_a_set_up():
    """Bomberger's set-ups are whole hours, in a year of 240 days of 8."""
    parts = published("bomberger")
    by_hours = parts.drop(columns="setup_days").assign(setup_hours=[1, 1, 2, 1, 4, 2, 8, 4, 6, 1])
    runs = production.schedule(by_hours, annual_line_hours=1920).table
    days = (runs["end_day"] - runs["start_day"]).groupby(runs["item"]).first()
    assert days["Part 7"] == pytest.approx(365 / 240 + runs["cycle_days"][0] / 100)


def test_the_command_gives_the_cycle_the_dates_and_a_workbook(capsys, tmp_path):
    PAIR.assign(on_hand=[120, 10]).to_csv(file := tmp_path / "items.csv", index=False)
    command = ["schedule", "--items", str(file), "--as-of", "2027-03-01"]
    assert cli.main(command) == 0
    cost_of_rows(PAIR, pd.read_csv(io.StringIO(capsys.readouterr().out)))
    assert cli.main([*command, "--table", "dated"]) == 0
    assert "L,b,2027-03-01,2027-03-0" in capsys.readouterr().out
    book = tmp_path / "runs.xlsx"
    assert cli.main([*command, "--out", str(book)]) == 0
    back = invmodels.read_items(book).table
    pd.testing.assert_frame_equal(back[PAIR.columns], PAIR, check_dtype=False)
    assert cli.main([*command, "--set", "annual_line_hours=0"]) == 2
