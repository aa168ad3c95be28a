"""A model's policy, once adopted, is what the plan orders by."""

from datetime import date

import numpy as np
import pandas as pd
import pytest

from invmodels import open_workspace, production
from invmodels.models import MODELS
from invmodels.samples import SAMPLES
from invmodels.workspace import ungovernable
from invmodels.workspace.adoption import adopt, keep_tried, policy_terms, tried_inputs
from invmodels.workspace.datasets import dataset_of
from invmodels.workspace.model_inputs import model_inputs
from invmodels.workspace.planning import accept, make_plan, plan_workspace
from invmodels.workspace.policy_today import policy_today
from invmodels.workspace.storage.changes import note_change, step_back
from invmodels.workspace.storage.workspace_file import load_workspace, save_workspace
from invmodels.workspace.workspace import Override, Workspace
from tests.support.catalogues import steady
from tests.support.findings import codes
from tests.support.workspaces import take

CONTINUOUS = MODELS["continuous"]


def mill(**columns):
    """Two items that sell 100 a month, on 1 December 2026."""
    costs = {"order_cost": 50, "annual_holding_cost": 3, "shortage_cost": 20, "unit_cost": 10}
    items = pd.DataFrame({"item": ["A", "B"], "lead_time_days": 10, "on_hand": [20, 100]} | costs)
    return Workspace(history=steady("A", "B"), items=items.assign(**columns))


def use(space, model="continuous", items=("A", "B")):
    return adopt(dataset_of(space), space.settings, MODELS[model], items)


def solved(space, model="continuous"):
    return open_workspace(save_workspace(space)).solve(model).table


def test_the_plan_orders_by_the_adopted_policy_and_says_whose_it_is():
    space = mill()
    use(space, items=["A"])
    policy, table = solved(space).iloc[0], plan_workspace(space).table
    assert table["reorder_point"][0] == policy["reorder_point"]
    assert table["order_now"][0] == policy["order_quantity"]
    assert table["policy_model"].to_list() == ["Continuous review", ""]
    assert table["review_days"].round().to_list() == [1, 30]
    assert table["fill_rate"][0] == pytest.approx(policy["fill_rate"], abs=0.01)


def test_an_adoption_is_saved_and_can_be_undone_or_stopped():
    space = mill()
    own = plan_workspace(space).table
    note_change(space)
    use(space)
    note_change(space)
    assert space.changes[-1].label == "Adopted a model's policy for 2 items"
    reopened = load_workspace(save_workspace(space))
    pd.testing.assert_frame_equal(plan_workspace(reopened).table, plan_workspace(space).table)
    step_back(space)
    dataset_of(reopened).stop_adopting(["A", "B"])
    for each in (space, reopened):
        pd.testing.assert_frame_equal(plan_workspace(each).table, own)


def test_a_trial_reaches_an_adopted_policy_only_once_it_is_kept():
    space = mill()
    lot, data = solved(space)["order_quantity"][0], dataset_of(space).with_trials
    data.set_edit("order_cost", 200.0, "A")
    assert [tried_inputs(data, CONTINUOUS, [item]) for item in "AB"] == [["order_cost"], []]
    adopt(data, space.settings, CONTINUOUS, ["A"])
    assert plan_workspace(space).table["order_now"][0] == lot
    data.keep_trials(["order_cost"])
    assert plan_workspace(space).table["order_now"][0] == pytest.approx(2 * lot, rel=0.03)


def test_keeping_one_items_trial_leaves_the_others_on_trial():
    data = dataset_of(mill()).with_trials
    data.set_edit("order_cost", 200.0, "A")
    data.set_edit("order_cost", 900.0, "B")
    data.set_percentage("order_cost", 10)
    keep_tried(data, CONTINUOUS, ["A"])
    assert data.without_trials.table["order_cost"].to_list() == [200, 50]
    assert data.table["order_cost"].to_list() == [200, 900]
    # A trial for all items is kept where the item's policy rests on it.
    data.set_edit("shortage_cost", 30.0)
    data.set_edit("shortage_cost", 99.0, "B")
    keep_tried(data, CONTINUOUS, ["A"])
    assert data.without_trials.table["shortage_cost"].to_list() == [30, 30]
    keep_tried(data, CONTINUOUS, None)
    assert not data.entries.trials


def test_each_month_it_is_solved_again_beside_the_last_figures():
    space = mill()
    use(space)
    points = [solved(space)["reorder_point"][0]]
    for month, day in (("2026-12", date(2027, 1, 1)), ("2027-01", date(2027, 2, 1))):
        take(space, "history", f"item,month,demand\nA,{month},150\nB,{month},100\n")
        dataset_of(space).set_as_of(day)
        made = make_plan(dataset_of(space), space.settings)
        points.append(solved(space)["reorder_point"][0])
        row = made.adopted.listed(made.plan.table).iloc[0]
        assert row[["previous_reorder_point", "reorder_point"]].to_list() == points[-2:]
        assert f"{points[-2]:.0f} → {points[-1]:.0f}" in made.plan.table["overrides"][0]
        accept(made)
    assert points[0] < min(points[1:])


def test_a_periodic_policy_orders_on_its_own_days_and_keeps_them():
    space = mill(order_cost=8)
    use(space, "periodic")
    policy = solved(space, "periodic").iloc[0]
    assert plan_workspace(space).table["order_now"][0] == policy["order_up_to"] - 20
    second = pd.Timestamp("2026-12-01") + pd.Timedelta(days=policy["review_days"])
    dataset_of(space).set_values("order_cost", {"A": 80.0})
    dataset_of(space).set_values("on_order", {"A": policy["order_up_to"] - 20 - 30})  # 30 sold
    between = plan_workspace(space, "2026-12-10").table.iloc[0]
    assert (between["order_now"], between["later_order_date"]) == (0, f"{second:%Y-%m-%d}")
    assert plan_workspace(space, second.date()).table["order_now"][0] > 0


@pytest.mark.parametrize(("days", "left"), [(7, 20), (20, 0)])
def test_an_order_that_was_missed_by_weeks_is_placed_unless_the_supplier_is_closed(days, left):
    space, day = mill(order_cost=8), date(2026, 12, 1 + days)
    use(space, "periodic")
    due = plan_workspace(space).table
    placed = due["order_up_to"][1] - 1.2 * days * 100 / 30  # sales were a fifth above forecast
    dataset_of(space).set_values("on_hand", {"A": left, "B": round(placed)})
    late = plan_workspace(space, day).table
    assert late["order_now"].to_list() == [late["order_up_to"][0] - left, 0]
    space.closures = pd.DataFrame({"supplier": [""], "start": "2026-12-07", "end": "2027-01-20"})
    closed = load_workspace(save_workspace(space))
    assert plan_workspace(closed, day).table["order_now"].to_list() == [0, 0]


def test_one_sale_of_a_slow_item_is_no_missed_order():
    space = mill(review_days=60, on_hand=0)
    space.history = space.history * 0 + (np.arange(space.history.shape[1]) % 3 == 0)
    use(space, "periodic")
    level = plan_workspace(space).table["order_up_to"][0]
    dataset_of(space).set_values("on_hand", {"A": level - 1})
    assert plan_workspace(space, "2026-12-15").table["order_now"][0] == 0


def test_an_order_that_was_missed_by_a_few_days_is_still_placed():
    space = mill()
    use(space, "periodic")
    due = plan_workspace(space).table
    dataset_of(space).set_values("on_order", {"B": due["order_now"][1] - 10})  # less what sold
    late = plan_workspace(space, "2026-12-04").table
    assert late["order_now"].to_list() == [late["order_up_to"][0] - 20, 0]
    assert late["order_due"][0] == "2026-12-14"
    assert late["later_order_date"].equals(due["later_order_date"])


def test_a_suppliers_items_are_ordered_on_common_days():
    space = mill(supplier="S", joint_order_cost=5, order_cost=[1, 60])
    use(space, "joint")
    policy = solved(space, "joint")
    assert policy["multiple"][1] > policy["multiple"][0] == 1
    orders = plan_workspace(space).stages.projection.deliveries
    for row, days in enumerate(policy["review_days"]):
        placed = orders.placed[orders.rows == row]
        assert placed.tolist() == np.arange(0, 365, days).tolist()


@pytest.mark.parametrize("name", MODELS)
def test_every_models_policy_is_carried_out_even_with_no_history(name):
    model = MODELS[name]
    items = SAMPLES[model.sample].items().assign(on_hand=0.0)
    space = Workspace(history=SAMPLES[model.sample].history(), items=items)
    data = dataset_of(space)
    assert adopt(data, space.settings, model, data.names) == data.names.to_list()
    policy, made = solved(space, name), plan_workspace(space)
    for level in {"reorder_point", "order_up_to"} & set(model.decisions):
        assert made.table[level].to_list() == pytest.approx(policy[level].to_list(), rel=0.005)
    assert (made.table["order_now"] > 0).all()
    assert set(made.table["policy_model"]) == {model.title}


def test_a_model_with_no_answer_leaves_the_item_to_the_plan_with_a_warning():
    space = mill()
    use(space)
    dataset_of(space).set_values("shortage_cost", {"A": None})
    made = plan_workspace(space)
    assert made.table["policy_model"].to_list() == ["", "Continuous review"]
    assert made.table["order_now"][0] > 0
    assert any("Continuous review" in words and " A." in words for words in made.warnings)


@pytest.mark.parametrize(
    ("change", "left", "why"),
    [
        ({"replaced_by": ["B", None]}, "B", ungovernable.SUCCESSOR),
        ({"shelf_life_days": [40, 90]}, "A", ungovernable.TOO_MUCH),  # a lot lasts 61 days
        ({"max_days_of_cover": [90, 40]}, "B", ungovernable.TOO_MUCH),
    ],
)
def test_an_item_goes_back_to_the_plan_when_its_model_would_miss_something(change, left, why):
    space = mill()
    use(space)
    space.items = space.items.assign(**change)
    made = make_plan(dataset_of(space), {})
    gone = {left, "A"} if "replaced_by" in change else {left}  # no model orders a replaced item
    assert set(made.adopted.table.index) == {"A", "B"} - gone
    assert made.adopted.warnings[0].endswith(why)
    assert left not in use(mill(**change))


def test_a_model_governs_no_row_that_is_planned_with_others():
    for sample, kept in (("branches", "P-0001"), ("garment", "KATUN")):
        space = Workspace(**SAMPLES[sample].tables())
        space.entries.for_all = {"order_cost": 9, "annual_holding_rate": 0.2, "shortage_cost": 1e5}
        names = dataset_of(space).names
        asked = names[names.str.startswith((kept, "GAMIS"))]
        assert len(asked) > 1
        assert use(space, items=asked) == ["GAMIS"] * (sample == "garment")


def test_a_suppliers_minimum_is_reached_in_whole_lots_and_not_left_to_empty_the_shelf():
    space = mill(supplier="S", min_order_value=3000)  # one lot is worth 2,010
    use(space)
    lots = plan_workspace(space).table["order_now"] / solved(space)["order_quantity"]
    assert lots.to_list() == [1, 1]


def test_a_lines_runs_are_no_purchases_and_todays_extra_run_is_listed():
    items = SAMPLES["line"].items().assign(on_hand=[0, 0, 34e3, 95e3], whole_units="yes")
    space = Workspace(items=items)
    space.settings["plan_spend_limit"] = 1
    use(space, "production", dataset_of(space).names)
    made, runs = plan_workspace(space), production.schedule(space.items).dated
    today = runs[runs["release_date"] == "2026-12-01"].set_index("item")
    assert set(made.table["supply"]) == {"make"}
    assert made.purchases["purchase_value"].sum() == 0
    assert made.make_list.set_index("item")["order_now"].to_dict() == pytest.approx(
        today["run_quantity"].to_dict(), rel=1e-3
    )
    assert today["extra_run"].any()
    assert {"extra_run", "quantity_edited"} & {*codes(made)} == {"extra_run"}
    assert made.stages.orders.suggested.tolist() == made.stages.orders.quantity.tolist()


def test_a_model_outranks_fixed_levels_and_the_plan_says_so():
    space = mill()
    dataset_of(space).set_override(Override("A", "fixed_order_up_to", 900.0))
    use(space)
    made = plan_workspace(space)
    assert made.table["order_now"][0] == solved(space)["order_quantity"][0]
    assert len(made.warnings) == len(set(made.warnings)) > 0
    assert any("Fixed levels" in words for words in made.warnings)


def test_a_models_level_is_for_the_day_of_the_plan():
    space = mill()
    space.history = space.history * np.where(space.history.columns.month == 2, 3, 1)
    space.history = pd.concat([space.history] * 2, axis=1).set_axis(
        pd.period_range("2022-12", periods=48, freq="M"), axis=1
    )
    points = {}
    for day in (date(2026, 12, 1), date(2027, 1, 20), date(2027, 2, 1)):
        dataset_of(space).set_as_of(day)
        points[day.month] = solved(space)["reorder_point"][0]
    assert points[12] < 50
    assert points[2] > 100  # ten days of February sell 107
    assert points[1] > 90  # the month from 20 January is mostly February
    use(space)
    assert plan_workspace(space, "2026-12-01").table["reorder_point"][0] == points[12]


def test_a_page_learns_todays_order_and_why_the_plan_differs():
    space = mill(on_hand=[20, 60])
    data, stages = dataset_of(space), plan_workspace(space).stages
    inputs = model_inputs(data, {}, "exact").rows(data)
    results = CONTINUOUS.optimize(inputs).table
    terms, own = policy_terms(CONTINUOUS, inputs, results), results.assign(annual_demand=1200)
    low, high = (policy_today(stages, "AB"[at], terms.iloc[at], own.iloc[at]) for at in (0, 1))
    assert (low.order, high.order) == (results["order_quantity"][0], 0)
    assert high.plan_order > 0
    assert high.causes == ("review",)
    days = (60 - results["reorder_point"][1]) / (100 / 31)
    assert (high.reached - date(2026, 12, 1)).days == pytest.approx(days, abs=1.5)
