"""Scenarios are kept whole, reach nothing until adopted, and are priced on one footing."""

import random
from copy import deepcopy

import pandas as pd
import pytest
from scipy import stats

from invmodels import InputError, open_workspace
from invmodels.models import MODELS
from invmodels.samples import SAMPLES
from invmodels.workspace import scenario_outcomes as outcomes
from invmodels.workspace.adoption import adopt
from invmodels.workspace.datasets import dataset_of
from invmodels.workspace.edits import scenarios
from invmodels.workspace.edits.scenarios import AS_PLANNED, TODAY, UNEDITED
from invmodels.workspace.planning import make_plan, plan_workspace, target_settings
from invmodels.workspace.storage.changes import note_change, step_back
from invmodels.workspace.storage.workspace_file import load_workspace, save_workspace
from invmodels.workspace.workspace import Workspace
from tests.support.workspaces import first_month, take

TEXTBOOK = MODELS["continuous"].using("textbook")


def save(space, name, items=None, **values):
    data = dataset_of(space).with_trials
    for column, value in values.items():
        data.set_edit(column, value, items)
    data.save_scenario(name, values)


def steel(**scenario_edits):
    space = Workspace(items=SAMPLES["steel"].items().assign(whole_units="no"))
    for name, values in scenario_edits.items():
        save(space, name, **values)
    return outcomes.under_model(TEXTBOOK, dataset_of(space), {}, scenario_edits)


def by_hand(quantity, level, lead=1 / 12, order_cost=94_082_100, demand=2911):
    mean, sd = demand * lead, 783 * lead**0.5
    z = (level - mean) / sd
    short = sd * (stats.norm.pdf(z) - z * stats.norm.sf(z))
    held = quantity / 2 + level - mean
    return (order_cost + 3_125_000 * short) * demand / quantity + 1_500_000 * held


def policy_of(side, name):
    return side.tables[name].iloc[0][["order_quantity", "reorder_point"]]


def test_dropping_the_shortage_cost_for_a_target_saves_nothing():
    side = steel(loose={"shortage_cost": None, "fill_rate_target": 0.9})
    totals = side.totals
    assert totals.loc["loose", "fill_rate"] == pytest.approx(0.9, abs=1e-3)
    assert totals.loc["loose", "cost"] == pytest.approx(by_hand(*policy_of(side, "loose")))
    assert totals.loc[TODAY, "cost"] == pytest.approx(by_hand(168, 500))
    assert side.cheapest == [UNEDITED]


def test_other_terms_are_priced_as_they_would_be_and_so_is_todays_policy_under_them():
    side = steel(near={"lead_time_days": 365 / 24, "order_cost": 5e7})
    row, terms = side.totals.loc["near"], {"lead": 1 / 24, "order_cost": 5e7}
    assert row["cost"] == pytest.approx(by_hand(*policy_of(side, "near"), **terms))
    assert row["cost_if_unchanged"] == pytest.approx(by_hand(168, 500, **terms))
    assert row["cash"] == pytest.approx(policy_of(side, "near").iloc[0] * 62_500_000)
    assert side.cheapest == ["near"]


def test_a_higher_price_counts_against_a_shorter_lead_time():
    side = steel(dear={"lead_time_days": 365 / 24, "unit_cost": 63_500_000})
    stocking = by_hand(*policy_of(side, "dear"), lead=1 / 24)
    assert side.totals.loc["dear", "cost"] == pytest.approx(stocking + 2911 * 1e6)
    assert side.cheapest == [UNEDITED]


def test_less_demand_is_no_saving_and_a_tiny_gap_names_no_winner():
    side = steel(slump={"annual_demand": 1000}, hair={"order_cost": 94_000_000})
    assert side.totals["cost"].idxmin() == "slump"
    assert side.totals.loc["slump", "cost_purchase"] == 0
    assert side.cheapest == ["hair", UNEDITED]


def test_one_items_gain_shows_in_a_large_catalogue_and_an_unpriced_item_is_in_no_total():
    items = pd.concat([SAMPLES["steel"].items()] * 300, ignore_index=True)
    items = items.filter(regex="^(?!current)").assign(item=[f"S{n}" for n in range(300)])
    space = Workspace(items=items)
    save(space, "one", "S7", order_cost=5e7)
    save(space, "broken", "S9", lead_time_days=None)
    side = outcomes.under_model(TEXTBOOK, dataset_of(space), {}, ["one", "broken"])
    assert (side.first, side.counted, side.cheapest) == (UNEDITED, 299, ["one"])
    assert side.differing().index.to_list() == ["S7"]
    assert side.totals.loc["broken", "saving"] == pytest.approx(0, abs=1)


@pytest.mark.parametrize("model", MODELS.values(), ids=list(MODELS))
def test_under_every_model_a_column_costs_what_the_page_shows_once_it_is_adopted(model):
    space = Workspace(items=SAMPLES[model.sample].items().head(4))
    if model.sample == "yarn":
        space.history = SAMPLES["yarn"].history()
    data = dataset_of(space)
    data.with_trials.set_percentage("lead_time_days", 50)
    data.save_scenario("slow", ["lead_time_days"])
    model = model.using(model.methods[0])
    side = outcomes.under_model(model, data, {}, ["slow"])
    data.adopt_scenario("slow", {})
    shown = model.optimize(outcomes.model_inputs(data, {}, model.method).rows(data)).table
    row = side.totals.loc["slow"]
    assert side.counted == len(shown)
    assert row["cost"] - row["cost_purchase"] == pytest.approx(shown["cost_total"].sum())


def test_a_scenario_reaches_no_order_until_it_is_adopted_and_then_gives_what_it_showed():
    space = first_month()
    space.entries.for_all = {"order_cost": 30.0, "annual_holding_cost": 1.0}
    before, data = plan_workspace(space).table, dataset_of(space)
    data.with_trials.set_edit("lead_time_days", 140, "Bolt")
    data.save_scenario("far", ["lead_time_days"], target_settings(99))
    side = outcomes.in_plan(make_plan(data, space.settings), space.settings, ["far"])
    pd.testing.assert_frame_equal(plan_workspace(space).table, before)
    assert side.totals.loc[AS_PLANNED, "cash"] == before["order_value"].sum()
    assert side.totals["fill_rate"].round(2).to_list() == [0.95, 0.99]

    data.adopt_scenario("far", space.settings)
    plan, shown = plan_workspace(space), side.totals.loc["far"]
    assert shown["cash"] == plan.table["order_value"].sum() > before["order_value"].sum()
    assert shown["stock"] == pytest.approx(plan.stock_value)
    assert shown["fill_rate"] == pytest.approx(plan.value_fill_rate)
    assert scenarios.is_in_use(space.entries, space.settings, "far")


def test_an_adopted_policy_is_solved_again_in_a_scenario_and_the_plan_keeps_its_own():
    space = first_month()
    space.entries.for_all = {"order_cost": 30.0, "annual_holding_cost": 1.0, "shortage_cost": 9.0}
    data = dataset_of(space)
    adopt(data, space.settings, MODELS["continuous"], ["Bolt"])
    save(space, "far", "Bolt", lead_time_days=140)
    before = plan_workspace(space).table["reorder_point"][0]
    shown = outcomes.side_by_side(space, "plan").tables["far"].loc["Bolt", "reorder_point"]
    assert plan_workspace(space).table["reorder_point"][0] == before < shown
    data.adopt_scenario("far", space.settings)
    assert plan_workspace(space).table["reorder_point"][0] == shown


def test_a_script_gets_the_totals_of_the_tab():
    space = Workspace(items=SAMPLES["steel"].items(), settings={"method": "textbook"})
    save(space, "near", lead_time_days=10)
    table = open_workspace(save_workspace(space)).scenarios("continuous").table
    assert table["scenario"].to_list() == [TODAY, UNEDITED, "near"]
    assert table["cost"][0] == pytest.approx(by_hand(168, 500))
    assert table["cheapest"].to_list() == [False, False, True]


def edit_at_random(data, draw):
    column = draw.choice(["lead_time_days", "unit_cost"])
    items = draw.choice(["Bolt", "Nut", None])
    draw.choice(
        [
            lambda: data.set_edit(column, draw.randint(1, 3), items),
            lambda: data.set_percentage(column, draw.choice([0, 10])),
            lambda: data.try_unedited(column, items),
        ]
    )()


def test_a_scenario_gives_back_exactly_the_trials_that_were_saved():
    start = first_month()
    for seed in range(25):
        draw, space = random.Random(seed), start.copy()
        data = dataset_of(space)
        for step in range(6):
            edit_at_random(data.with_trials, draw)
            if step == 2:
                data.keep_trials(space.entries.trials)
        if not (tried := deepcopy(space.entries.trials)):
            continue
        kept, wanted = data.table, data.with_trials.table
        data.save_scenario("s", list(tried))
        pd.testing.assert_frame_equal(data.with_trials.table, kept)
        pd.testing.assert_frame_equal(data.with_scenario("s", {})[0].table, wanted, check_like=True)
        data.try_scenario("s")
        assert space.entries.trials == tried
        data.adopt_scenario("s", {})
        pd.testing.assert_frame_equal(data.table, wanted, check_like=True)


def test_adopting_takes_back_no_edit_that_was_kept_since():
    space = first_month()
    data = dataset_of(space)
    data.set_edit("lead_time_days", 40, "Nut")
    save(space, "near", "Bolt", lead_time_days=5)
    data.set_edit("lead_time_days", 60, "Nut")
    data.adopt_scenario("near", {})
    assert data.table["lead_time_days"].to_list() == [5, 60]


def test_scenarios_are_saved_reopened_and_undone():
    space = first_month()
    note_change(space)
    for step in (
        lambda: save(space, "  near  by ", "Bolt", lead_time_days=5),
        lambda: scenarios.rename(space.entries, "near by", "Near"),
        lambda: dataset_of(space).adopt_scenario("Near", space.settings),
        lambda: scenarios.delete(space.entries, "Near"),
    ):
        before = space.entries.copy()
        step()
        note_change(space)
        reopened = load_workspace(save_workspace(space, with_changes=True))
        assert reopened.entries == space.entries != before
        step_back(reopened)
        assert reopened.entries == before
    assert [change.label for change in space.changes[-4:]] == [
        "Saved the scenario “near by”",
        "Renamed the scenario “near by” to “Near”",
        "Edited lead time for Bolt",
        "Deleted the scenario “Near”",
    ]


@pytest.mark.parametrize("name", ["", " ", "NEAR", "today's policy", "x" * 31])
def test_a_bad_name_costs_no_trial(name):
    space = first_month()
    save(space, "near", lead_time_days=5)
    with pytest.raises(InputError):
        save(space, name, lead_time_days=6)
    assert space.entries.trials["lead_time_days"]["for_all"] == 6
    assert list(space.entries.scenarios) == ["near"]


def test_a_scenario_follows_its_item_into_a_file_with_locations():
    space = Workspace()
    take(space, "items", "item,annual_demand,lead_time_days\nA,100,30\nB,50,30\n")
    save(space, "near", "A", lead_time_days=5)
    rows = "A,North,60,30\nA,South,40,30\nB,North,50,30\n"
    take(space, "items", "item,location,annual_demand,lead_time_days\n" + rows, "replace")
    twin, _ = dataset_of(space).with_scenario("near", {})
    assert twin.table["lead_time_days"].to_list() == [5, 5, 30]


def test_a_seasons_order_is_priced_at_the_datas_own_shortage_cost():
    paper = {"season_demand": 50.0, "season_demand_sd": 0.0, "unit_price": 2.0, "unit_cost": 1.0}
    space = Workspace(items=pd.DataFrame({"item": ["Paper"], **paper}))
    save(space, "cases", pack_size=40, shortage_cost=9)
    totals = outcomes.for_season(dataset_of(space), {}, ["cases"]).totals
    # Fearing a shortage, it buys two cases: 100 of sales for 80, with 30 left.
    assert totals[["cost", "stock", "cash"]].to_numpy().tolist() == [[-50, 0, 50], [-20, 30, 80]]


def test_a_schedule_counts_its_orders_its_stock_and_a_change_of_price():
    costs = {"order_cost": 1.0, "annual_holding_cost": 12.0, "unit_cost": 2.0, "lead_time_days": 0}
    months = pd.period_range("2090-01", periods=2, freq="M")
    needs = pd.DataFrame([[10.0, 10.0]], pd.Index(["A"], name="item"), months)
    space = Workspace(items=pd.DataFrame({"item": ["A"], **costs}), requirements=needs)
    save(space, "bulk", min_order_quantity=20, unit_cost=1)
    totals = outcomes.for_schedule(dataset_of(space), {}, ["bulk"]).totals
    # One order, 10 units held for a month, and 20 units at 1 less each.
    assert totals["cost"].to_list() == pytest.approx([2, 1 + 10 - 20], abs=0.3)
    assert totals[["orders", "cash", "fill_rate"]].to_numpy().tolist() == [[2, 40, 1], [1, 20, 1]]
