"""Orders that a planner could check by hand: shelf life, costs, replacements and promotions."""

import io

import numpy as np
import pandas as pd
import pytest

from invmodels import InputError, backtest, continuous, forecast, plan
from invmodels.core.columns.planning import PREVIOUS_PLAN
from invmodels.files import read_adjustments
from invmodels.planning.evaluation.track_record import record_of, track_record
from invmodels.planning.goal import Goal
from invmodels.planning.pipeline import run_stages
from invmodels.planning.plan import plan_of
from invmodels.planning.stages import PlanInputs
from invmodels.workspace.datasets import dataset_of
from invmodels.workspace.planning import accept, make_plan
from invmodels.workspace.storage.workspace_file import load_workspace, save_workspace
from invmodels.workspace.workspace import Workspace
from tests.support.catalogues import MONTH, history_of, items_of, noisy, said, steady
from tests.support.findings import codes, warned

DAY = "2026-12-01"


def planned(history, as_of=DAY, options=None, **columns):
    items = pd.DataFrame({"item": history.index, "lead_time_days": 30, "unit_cost": 5.0} | columns)
    return plan(history, items, as_of=as_of, **options or {})


def rows(result):
    return result.table.set_index("item")


def perishable(**columns):
    """Ten a day are sold, and what is delivered keeps for ten days."""
    terms = {"lead_time_days": 21, "shelf_life_days": 10, "shortage_rule": "lost_sales"}
    return planned(3 * steady("A"), **terms | columns)


def test_shelf_life_counts_the_stock_that_is_left_when_the_order_arrives():
    # December sells about 9.4 a day: 197 in the lead time, and 94 in the ten days after it.
    orders = [
        perishable(on_hand=100, on_order=170, due_date=due).table["order_now"].item()
        for due in ("2026-12-05", "2026-12-21")
    ]
    # The later delivery finds an empty shelf, and has hardly begun to sell when the order comes.
    assert orders == [pytest.approx(94 - (270 - 197), abs=6), 0]
    assert perishable(on_hand=0).table["order_now"].item() == pytest.approx(97, abs=4)


def test_an_order_is_not_filled_to_a_minimum_beyond_the_shelf_life():
    terms = {"on_hand": 0, "review_days": 2, "supplier": "S"}
    assert perishable(**terms, min_order_value=5 * 90).table["order_now"].item() >= 90
    assert perishable(**terms, min_order_value=5 * 150).table["order_now"].item() == 0


@pytest.mark.parametrize("rule", ["lost_sales", "backorder"])
@pytest.mark.parametrize("review", [3, 7, 14, 30])
def test_no_later_delivery_lifts_the_stock_past_the_shelf_life(rule, review):
    stages = perishable(on_hand=0, review_days=review, shortage_rule=rule).stages
    most = 10 * (stages.projection.demand[0] / np.diff(stages.projection.edges)).max()
    assert 0.5 * most < stages.projection.stock_by_day(0).max() <= 1.05 * most


def test_a_pack_that_would_spoil_waits_but_a_slow_item_is_still_ordered():
    assert perishable(on_hand=100, on_order=200, pack_size=50).table["order_now"].item() == 0
    assert perishable(on_hand=0, pack_size=500).table["order_now"].item() == 500
    slow = planned(steady("A") // 100, on_hand=0, shelf_life_days=10, shortage_rule="lost_sales")
    assert slow.table["order_now"].item() == 1


@pytest.mark.parametrize("rule", ["lost_sales", "backorder"])
@pytest.mark.parametrize("terms", [{}, {"pack_size": 12, "on_order": 60}, {"min_order_value": 300}])
def test_more_stock_never_raises_a_perishable_order(rule, terms):
    stock = np.arange(-30, 400, 7)
    terms = {"lead_time_days": 21, "shelf_life_days": 10, "review_days": 7} | terms
    history = 3 * steady(*map(str, stock))
    orders = planned(history, on_hand=stock, shortage_rule=rule, **terms).table["order_now"]
    assert orders.is_monotonic_decreasing
    assert orders.iloc[0] > orders.iloc[-1] == 0


def test_a_cost_of_zero_orders_as_a_blank_cost_does():
    terms = {"on_hand": [0, 500], "supplier": ["S", "T"], "min_order_value": [100, None]}
    zero, blank = (planned(steady("A", "B"), unit_cost=[cost, 20], **terms) for cost in (0, None))
    assert zero.table["order_now"][0] == blank.table["order_now"][0] > 180
    assert "minimum_unchecked" in warned(zero)


@pytest.mark.parametrize("cost", [0, None])
@pytest.mark.parametrize("variation", [0.02, 1.0])
def test_an_item_with_no_cost_moves_no_other_and_gets_the_target(cost, variation):
    others = noisy(8)
    washer = noisy(1, mean=5000, variation=variation).set_axis(["washer"])
    options = {"min_item_fill_rate": "A:0.9,B:0.8,C:0.5"}
    alone = rows(planned(others, None, options))
    both = rows(planned(pd.concat([others, washer]), None, options, unit_cost=[5] * 8 + [cost]))
    # The forecaster learns from all items, so the forecasts themselves move a little.
    np.testing.assert_allclose(both["fill_rate"][:8], alone["fill_rate"], atol=0.01)
    assert both["fill_rate"][:8].mean() == pytest.approx(0.95, abs=0.003)
    assert both["fill_rate"]["washer"] >= 0.9499


def test_items_with_no_cost_are_planned_when_the_only_one_with_a_cost_sells_nothing():
    history = steady("A", "B").mul([1, 0], axis=0)
    assert rows(planned(history, unit_cost=[None, 5]))["fill_rate"]["A"] >= 0.95


def replaced(**columns):
    terms = {"item": ["old", "new"], "on_hand": [40, None], "replaced_by": ["new", None]}
    return planned(steady("old"), **terms | columns)


def test_a_new_item_with_no_stock_figure_orders_on_the_stock_of_the_one_it_replaces():
    before = planned(steady("old"), on_hand=40).table["order_now"].item()
    assert replaced().table["order_now"].to_list() == [0, pytest.approx(before, abs=2)]
    assert np.isnan(rows(replaced(on_hand=[None, None]))["order_now"]["new"])


def test_a_replacement_that_cannot_be_ordered_is_refused():
    old = rows(replaced(discontinued=[None, "yes"])).loc["old"]
    assert old["status"] == "invalid"
    assert "new, which is discontinued" in old["note"]
    old = rows(replaced(lead_time_days=[30, None])).loc["old"]
    assert "neither is ordered" in old["note"]
    assert "invalid" not in set(replaced(discontinued="yes").table["status"])


@pytest.mark.parametrize("ended", [None, "yes"])
def test_a_replacement_saves_nothing(ended):
    result = replaced(discontinued=[ended, None])
    for table in (result.table, result.overrides):
        assert len(table) == 2
        assert table[["override_stock", "override_stock_value"]].isna().all(axis=None)


def edited(history, edits, **columns):
    items = pd.DataFrame({"item": history.index, "lead_time_days": 30, "on_hand": 0} | columns)
    given = PlanInputs(history, items, as_of=DAY, order_quantities=edits)
    return plan_of(run_stages(given, Goal()))


@pytest.mark.parametrize("ended", [{"discontinued": ["yes", ""]}, {"replaced_by": ["B", ""]}])
def test_an_edited_quantity_is_not_ordered_once_the_item_has_ended(ended):
    result = edited(steady("A", "B"), {"A": 77}, **ended)
    assert rows(result)["order_now"]["A"] == 0
    assert warned(result)["edit_of_retired"] == ["A"]


def test_a_stored_fraction_is_rounded_up_only_for_whole_units():
    result = edited(steady("A", "B").mul([1, 1.01], axis=0), {"A": 12.5, "B": 12.5})
    assert result.table["order_now"].to_list() == [13, 12.5]
    assert codes(result)["edit_rounded"] == ["A"]
    assert "12.5" in result.table["note"][0]


def change(month="2027-01", item="A", **figures):
    return pd.DataFrame({"item": item, "month": np.atleast_1d(month)} | figures)


@pytest.mark.parametrize("call", [forecast, plan])
@pytest.mark.parametrize(("factor", "choices"), [(150, "2.5 .* 1.5 "), ("20%", "1.2 .* 0.2 ")])
def test_a_factor_that_may_be_a_percentage_is_a_question(call, factor, choices):
    more = {"lead_time_days": 30} if call is plan else {}
    with pytest.raises(InputError, match=f"of A mean. Write {choices}"):
        call(steady("A"), adjustments=change(factor=factor), **more)


def test_a_large_factor_can_be_meant():
    usual = forecast(steady("A")).table["forecast"][1]
    text = b"item,month,factor\nA,2027-01,150\n"
    proposed = read_adjustments(io.BytesIO(text), accept="columns").mapping
    mapping = proposed.with_answer("large_factors", "times")
    from_file = read_adjustments(io.BytesIO(text), mapping=mapping, accept="columns").table
    for meant in (change(factor=150, confirmed=True), from_file):
        table = forecast(steady("A"), adjustments=meant).table
        assert table["forecast"][1] == pytest.approx(150 * usual)


def test_an_absurd_lead_time_sd_is_a_question():
    table = planned(steady("A", "B", "C"), lead_time_sd_days=[1e6, 240, 45]).table
    assert table["status"].to_list() == ["invalid", "invalid", "ok"]
    assert "Is it in hours" in table["note"][0]
    costs = {"order_cost": 5, "annual_holding_cost": 1, "shortage_cost": 9, "lead_time_days": 30}
    model = continuous.optimize(history=steady("A"), lead_time_sd_days=1e6, **costs)
    assert "Is it in hours" in model.table["note"][0]


def promoted(sold, name="A"):
    """The last two months sold so many times the usual 100."""
    history = steady(name)
    history.iloc[0, -2:] = (history.iloc[0, -2:] * sold).round()
    return history


PAST = ["2026-10", "2026-11"]


@pytest.mark.parametrize(
    ("sold", "factor"), [(2, 2), (1, 2), (1.5, 2), (0.5, 0.5), (0, 0)], ids=str
)
@pytest.mark.parametrize("method", ["auto", "moving_average"])
def test_a_past_promotion_leaves_the_baseline_as_it_was(sold, factor, method):
    result = forecast(promoted(sold), method=method, adjustments=change(PAST, factor=factor))
    usual = forecast(steady("A"), method=method).table
    np.testing.assert_allclose(result.table["forecast"], usual["forecast"], rtol=0.03)
    assert "not used" not in said(result)


@pytest.mark.parametrize(("sold", "counts_as"), [(3, 1), (1.2, 1.2)])
def test_a_past_forecast_was_a_promotion_if_it_was_far_above_the_usual(sold, counts_as):
    adjustments = change(PAST, forecast=100 * sold)
    expected = forecast(promoted(counts_as)).table["forecast"][0]
    found = forecast(promoted(sold), adjustments=adjustments).table["forecast"][0]
    row = planned(promoted(sold), options={"adjustments": adjustments}).table.iloc[0]
    assert (found, row["monthly_forecast"]) == pytest.approx((expected, expected), rel=0.06)


def test_growth_beyond_a_promotion_stays():
    table = forecast(promoted(4), adjustments=change(PAST, factor=2)).table
    assert table["forecast"][0] == pytest.approx(forecast(promoted(2)).table["forecast"][0], 0.01)


def test_the_plan_and_the_backtest_leave_out_a_past_promotion():
    options = {"adjustments": change(PAST, factor=2)}
    usual, result = planned(steady("A")), planned(promoted(2), options=options)
    assert result.table["order_up_to"][0] == pytest.approx(usual.table["order_up_to"][0], 0.03)
    assert result.warnings == usual.warnings
    scored = backtest(promoted(2), lead_time_days=30, **options).monthly
    assert scored["demand"].max() <= 110


def test_a_past_promotion_follows_the_history_to_a_new_item():
    terms = {"item": ["old", "new"], "replaced_by": ["new", None]}
    options = {"adjustments": change(PAST, "old", factor=2)}
    result = planned(promoted(2, "old"), options=options, **terms)
    assert rows(result)["monthly_forecast"]["new"] == pytest.approx(100, 0.04)
    assert not {"adjustment_unused", "adjustment_of_replaced"} & codes(result).keys()


@pytest.mark.parametrize("month", ["2026-12", "2027-01-04/2027-01-10"])
def test_a_promotion_between_the_history_and_the_order_has_passed(month):
    usual = planned(steady("A"), "2027-01-20")
    result = planned(steady("A"), "2027-01-20", {"adjustments": change(month, factor=3)})
    pd.testing.assert_frame_equal(result.table, usual.table)
    assert result.notes == usual.notes


def test_only_a_past_promotion_forecasts_again():
    keys = []

    def remember(slot, key, compute, **_):
        keys.extend([key] * (slot == "plan: forecast"))
        return compute()

    for changes in (None, change(factor=2), change(PAST, factor=2)):
        given = PlanInputs(steady("A"), None, {"lead_time_days": 30}, None, changes, as_of=DAY)
        run_stages(given, Goal(), remember)
    assert keys[0] == keys[1] != keys[2]


def test_a_week_as_the_item_card_writes_it_adjusts_that_week_alone():
    history = pd.DataFrame(10.0, ["A"], pd.period_range(end="2027-01-03", periods=30, freq="W"))
    table = forecast(history, 1, adjustments=change("2027-01-11/2027-01-17", factor=3)).table
    assert table["forecast"].round().to_list() == [10, 30, 10, 10]


def accepted(history, as_of=None, **columns):
    last = planned(history, as_of, **columns)
    return record_of(last.table, last.stages)


def score(record, history, options=None, **columns):
    found = track_record(planned(history, None, options, **columns).stages, record)
    return found.promised, found.served, found.forecast, found.sold


@pytest.mark.parametrize(
    "edit",
    [
        {"review_days": 90},
        {"lead_time_days": [5, 75] * 3},
        {"min_order_quantity": 500, "pack_size": 40, "shortage_rule": "lost_sales"},
        {"unit_cost": range(1, 7), "options": {"allocation": "units"}},
        {"discontinued": ["yes", ""] * 3},
        {"replaced_by": ["i1", *[""] * 5]},
        {"item": ["i0", "i1"]},
    ],
    ids=lambda edit: next(iter(edit)),
)
def test_this_months_edits_do_not_move_the_last_plans_score(edit):
    history = noisy(6, 26, seed=1)
    record = accepted(history.iloc[:, :-2])
    assert score(record, history, **edit) == score(record, history)


@pytest.mark.parametrize("edit", [{"review_days": 90}, {"lead_time_days": [75, *[30] * 5]}])
def test_a_record_that_kept_no_terms_is_scored_on_those_that_its_figures_show(edit):
    history = noisy(6, 26, seed=1)
    record = accepted(history.iloc[:, :-2], discontinued=["", "yes", *[""] * 4])
    old = record.filter([*PREVIOUS_PLAN, *record.filter(like="forecast for")])
    promised, served, forecast, sold = score(record, history)
    assert served < 1
    in_units = promised, served, forecast / 5, sold / 5
    assert score(old, history, **edit) == pytest.approx(in_units)


def test_a_record_is_scored_alike_once_it_has_been_saved():
    history = noisy(3, 26, seed=1)
    space = Workspace(history=history.iloc[:, :-2], items=items_of(history))
    accept(make_plan(dataset_of(space), {}))
    kept, saved = (
        one.entries.accepted_plans[0].table
        for one in (space, load_workspace(save_workspace(space)))
    )
    assert score(saved, history, review_days=90) == score(kept, history)


def test_a_successor_is_scored_on_the_sales_of_both_items():
    history = history_of([[100] * 24 + [60], [0] * 24 + [45]])
    record = accepted(history.iloc[:, :-1], replaced_by=["i1", ""])
    assert score(record, history)[2:] == pytest.approx((5 * 100, 5 * 105), rel=0.01)


def test_the_days_before_a_plan_count_for_nothing_in_what_it_served():
    history = history_of([100] * 24 + [200, 100])
    terms = {"lead_time_days": 0, "review_days": MONTH, "fixed_order_up_to": 100}
    record = accepted(history.iloc[:, :-2], "2020-01-25", **terms)
    # Half of January's demand is served, and 7 of its 31 days count.
    assert score(record, history)[1] == pytest.approx((100 * 7 / 31 + 100) / (200 * 7 / 31 + 100))


@pytest.mark.parametrize("step", [1, -1])
@pytest.mark.parametrize("successor", ["new", "B"])
def test_a_past_promotion_of_one_of_several_joined_items_holds_for_its_part(successor, step):
    history = pd.concat([promoted(3), steady("B")])
    items = pd.DataFrame({"item": ["A", "B", "new"], "lead_time_days": 30, "annual_demand": 0})
    items["replaced_by"] = [successor, "new" if successor == "new" else "", ""]
    result = plan(history, items[::step], adjustments=change(PAST, factor=3), as_of=DAY)
    assert rows(result)["monthly_forecast"][successor] == pytest.approx(200, 0.04)


def test_a_new_items_past_promotion_holds_for_the_sales_under_its_old_code():
    terms = {"item": ["old", "new"], "replaced_by": ["new", None]}
    options = {"adjustments": change(PAST, "new", factor=3)}
    result = planned(promoted(3, "old"), options=options, **terms)
    assert rows(result)["monthly_forecast"]["new"] == pytest.approx(100, 0.04)


@pytest.mark.parametrize("step", [1, -1])
def test_the_stock_outs_of_one_of_two_replaced_items_hold_for_its_part(step):
    history = pd.concat([promoted(0.5), steady("B")])
    days = 0 * history
    days.iloc[0, -2:] = 15
    items = pd.DataFrame({"item": ["A", "B", "new"], "replaced_by": ["new", "new", ""]})
    result = plan(history, items[::step], lead_time_days=30, days_out_of_stock=days, as_of=DAY)
    assert rows(result)["monthly_forecast"]["new"] == pytest.approx(200, 0.04)


def test_a_replacement_at_another_location_is_told_how_to_name_it():
    terms = {"item": ["A", "new"], "location": ["N", "S"], "on_hand": 0}
    note = planned(steady("A"), replaced_by=["new", ""], **terms).table["note"][0]
    assert "“new @ its location”" in note
    assert planned(steady("A"), replaced_by=["new @ S", ""], **terms).table["order_now"][1] > 190


@pytest.mark.parametrize(
    ("figures", "total"), [({"forecast": [500, 300]}, 800), ({"factor": [4, 2]}, 300)]
)
def test_the_adjustments_of_an_items_shelves_are_joined(figures, total):
    shelves = pd.DataFrame({"item": "A", "location": ["N", "S"]})
    items, given = shelves.assign(lead_time_days=30), shelves.assign(month="2027-01", **figures)
    space = Workspace(history=steady("A"), items=items, adjustments=given)
    for result in (
        plan(steady("A"), items, adjustments=given),
        make_plan(dataset_of(space), {}).plan,
    ):
        assert result.projection["demand"][1] == pytest.approx(total, 0.07)
        assert "adjustment_unused" not in codes(result)


def test_a_suppliers_minimum_is_not_reached_with_an_item_whose_season_is_ending():
    months = pd.period_range("2027-02", "2028-06", freq="M").astype(str)
    options = {"adjustments": change(months, forecast=0)}
    terms = {"on_hand": 0, "supplier": "S", "min_order_value": 4500}
    order = rows(planned(steady("A", "B"), options=options, **terms))["order_now"]
    assert order.to_list() == pytest.approx([200, 700], abs=10)


@pytest.mark.parametrize(
    ("level", "changes"), [(20, None), (None, change(["2027-01"], "new", forecast=500))]
)
def test_an_item_that_never_sold_needs_a_lead_time_once_it_is_wanted(level, changes):
    terms = {"item": ["A", "new"], "lead_time_days": [30, None], "on_hand": 5}
    options = {"adjustments": changes}
    result = planned(steady("A"), options=options, fixed_order_up_to=[None, level], **terms)
    assert "`lead_time_days` is blank" in rows(result)["note"]["new"]


def test_an_order_in_packs_is_not_rounded_to_hundredths():
    terms = {"pack_size": 0.125, "on_hand": 0, "fixed_order_up_to": 1.1}
    assert planned(steady("A") / 199, **terms).table["order_now"][0] == 1.125
