import math

import numpy as np
import pandas as pd
import pytest

from invmodels.analysis.case import Case
from invmodels.analysis.curves import cost_curve, curve_axes
from invmodels.analysis.next_break import next_break
from invmodels.analysis.sensitivity import sensitivity_curve, tornado, variable_inputs
from invmodels.analysis.service_curve import service_curve
from invmodels.analysis.todays_cost import todays_cost
from invmodels.core.errors import InputError
from invmodels.models import MODELS, Model
from invmodels.samples import SAMPLES
from tests.support import textbook

# With certain demand this is the textbook EOQ: Q = 200, at a cost of 400 a year.
CERTAIN = {
    "item": "bolt",
    "annual_demand": 1000.0,
    "annual_demand_sd": 0.0,
    "lead_time_days": 10.0,
    "order_cost": 40.0,
    "annual_holding_cost": 2.0,
    "shortage_cost": 50.0,
}


def cost_curves(case, known=None):
    """Return the curves against the size of an order and against time, or against both levels."""
    axes = sorted(curve_axes(case.model), key=lambda axis: axis != "order_quantity")
    return [cost_curve(case, axis, known=known) for axis in axes]


def case_of(name, inputs, row=0, method=None):
    model = MODELS[name].using(method) if method else textbook.MODELS[name]
    return Case.of(model, inputs, model.optimize(inputs).table, row)


def certain(name="continuous", **changes):
    return case_of(name, pd.DataFrame([CERTAIN | changes]))


def sample_rows(name):
    model = MODELS[name]
    items = SAMPLES["steel" if name == "continuous" else model.sample].items()
    if name == "budget":
        return items[items["budget_group"] == "B"].reset_index(drop=True)
    return items if model.group_column else items.head(1)


@pytest.mark.parametrize("name", ["continuous", "periodic"])
def test_certain_demand_gives_the_eoq_curve_and_its_known_band(name):
    by_quantity, by_days = cost_curves(certain(name))
    quantity = by_quantity.x
    assert by_quantity.costs["cost_ordering"] == pytest.approx(40 * 1000 / quantity)
    assert by_quantity.costs["cost_holding"] == pytest.approx(quantity)
    assert by_days.x == pytest.approx(quantity / 1000 * 365)
    # (x + 1/x)/2 = 1.01
    ends = [200 * (1.01 + sign * math.sqrt(1.01**2 - 1)) for sign in (-1, 1)]
    assert by_quantity.band() == pytest.approx(ends, rel=2e-3)


each_method = pytest.mark.parametrize(
    ("name", "method"), [(name, method) for name in MODELS for method in MODELS[name].methods]
)


@each_method
def test_every_curve_passes_through_the_optimum_and_no_allowed_point_is_cheaper(name, method):
    case = case_of(name, sample_rows(name), method=method)
    slack = 1e-4 if name == "min-max" else 1e-7  # its levels are searched on a lattice
    for curve in cost_curves(case):
        total = curve.costs["cost_total"]
        optimum = case.best["cost_total"].sum() if curve.for_group else case.result("cost_total")
        assert np.all(np.diff(curve.x) > 0)
        assert total[curve.best] == pytest.approx(optimum, rel=slack)
        assert total[curve.x <= curve.highest].min() >= optimum * (1 - slack)
        assert sum(curve.costs.values()) == pytest.approx(2 * total)


@each_method
def test_more_service_takes_more_stock_and_the_policy_is_the_cheapest_point(name, method):
    case = case_of(name, sample_rows(name), method=method)
    curve = service_curve(case)
    assert curve["fill_rate"].is_monotonic_increasing
    assert curve["mean_stock"].is_monotonic_increasing
    assert curve["fill_rate"].iloc[0] < case.result("fill_rate") <= curve["fill_rate"].iloc[-1]
    assert curve["cost_total"][0.0] == pytest.approx(case.result("cost_total"))
    assert curve["cost_total"][0.0] <= curve["cost_total"].loc[0.0:].min() * (1 + 1e-6)


@pytest.mark.parametrize(
    ("rule", "changes"), [("all_units", (-500, 640, 7500)), ("incremental", (0, 640, 8000))]
)
def test_the_next_break_is_priced_at_the_least_order_that_reaches_it(rule, changes):
    breaks = {"price_breaks": "1000: 9.5; 5000: 9.4", "discount_rule": rule, "unit_cost": 10.0}
    offer = next_break(certain(**breaks))
    assert (offer.quantity, offer.price) == (1000, 9.5)
    got = offer.purchases_change, offer.cost_change, offer.investment_change
    assert got == pytest.approx(changes, abs=1e-3)


def test_packs_and_a_minimum_order_limit_the_curve():
    curve, _ = cost_curves(certain(pack_size=50.0, min_order_quantity=280.0))
    assert np.all(curve.x % 50 == 0)
    assert curve.x[curve.best] == 300
    assert curve.band() == (300, 300)


def test_the_band_in_whole_units_reaches_beyond_an_order_that_sits_on_a_break():
    case = certain(unit_cost=10.0, price_breaks="1000: 9", whole_units="yes")
    # 40,000/Q + Q is 1,040 at the break, and 1% more at 1,010.8.
    low, high = cost_curves(case)[0].band()
    assert low == 1000 < high <= 1010


@pytest.mark.parametrize("target", ["fill_rate_target", "cycle_service_target"])
def test_a_min_max_curve_leaves_out_levels_that_miss_the_target(target):
    slow = {"annual_demand": 2.3, "annual_demand_sd": 2.5, "lead_time_days": 335.0, target: 0.95}
    case = certain("min-max", **slow, order_cost=20.0, shortage_cost=np.nan, whole_units="yes")
    for curve in cost_curves(case):
        assert len(curve.x) > 3
        assert curve.total.argmin() == curve.best


def test_a_binding_budget_ends_the_band_at_the_optimum():
    curve, _ = cost_curves(certain("budget", unit_cost=10.0, budget=1500.0))
    assert curve.highest == pytest.approx(150)
    assert curve.band()[1] == pytest.approx(150)


@pytest.mark.parametrize("name", ["joint", "vendor-joint"])
def test_the_suppliers_curve_equals_pricing_each_cycle_and_reuses_unchanged_items(
    name, monkeypatch
):
    rows, known = sample_rows(name), {}
    cost_curves(case_of(name, rows), known=known)
    rows = rows.astype({"order_cost": float})
    rows.loc[1, "order_cost"] *= 1.01
    rows["joint_order_cost"] *= 1.01
    case, sizes, evaluate = case_of(name, rows), [], Model.evaluate

    def counted(model, items, policy):
        sizes.append(len(items))
        return evaluate(model, items, policy)

    monkeypatch.setattr(Model, "evaluate", counted)
    _, curve = cost_curves(case, known=known)
    assert sum(sizes) < 2 * len(curve.x)
    for at in (0, 30, -1):
        policy = rows[["item"]].assign(base_cycle_days=curve.x[at])
        expected = textbook.MODELS[name].evaluate(rows, policy).table["cost_total"].sum()
        assert curve.costs["cost_total"][at] == pytest.approx(expected)


def test_an_item_keeps_its_place_when_others_in_its_group_have_no_policy():
    rows = sample_rows("joint")
    rows.loc[0, "annual_demand"], rows.loc[1, "order_cost"] = 0, -1
    rows.loc[1:, "joint_order_cost"] = np.nan
    case = case_of("joint", rows, 3)
    assert (len(case), case.best["item"][case.at], case.value("joint_order_cost")) == (
        4,
        "Item 4",
        10,
    )
    with pytest.raises(InputError, match="Item 2 has no policy"):
        case_of("joint", rows, 1)


def test_the_eoq_moves_with_the_root_of_the_order_cost():
    curve = sensitivity_curve(certain(), "order_cost")
    assert 40 in curve["value"].to_list()
    assert curve["order_quantity"].to_numpy() == pytest.approx(np.sqrt(1000 * curve["value"]))


def test_the_tornado_follows_a_holding_rate_through_the_unit_cost():
    table = tornado(certain(annual_holding_cost=None, annual_holding_rate=0.2, unit_cost=10.0))
    assert "annual_holding_cost" not in table.index
    for name in ("annual_holding_rate", "unit_cost", "order_cost"):
        costs = table.loc[name, ["cost_low", "cost_high"]].to_list()
        assert costs == pytest.approx([400 * 0.8**0.5, 400 * 1.2**0.5])
    assert set(table.index[-2:]) == {"lead_time_days", "shortage_cost"}


def test_a_target_varies_by_its_gap_to_the_whole():
    table = tornado(certain(fill_rate_target=0.95))
    assert table.loc["fill_rate_target", ["low", "high"]].to_list() == pytest.approx([0.94, 0.96])


@pytest.mark.parametrize("name", MODELS)
def test_each_bar_equals_solving_that_change_by_itself(name):
    rows = sample_rows(name)
    row, model = len(rows) - 1, textbook.MODELS[name]
    case = case_of(name, rows, row)
    table = tornado(case)
    assert set(table.index) == set(variable_inputs(case))
    for column in ("annual_demand_sd", model.group_value or "order_cost"):
        changed = rows.astype({column: float})
        changed.loc[slice(None) if column == model.group_value else row, column] *= 1.2
        expected = model.optimize(changed).table["cost_total"].sum()
        assert table.loc[column, "cost_high"] == pytest.approx(expected)


def test_values_that_allow_no_policy_are_blank():
    case = certain("production", annual_production_rate=1500.0)
    curve = sensitivity_curve(case, "annual_demand")
    assert curve["cost_total"].isna().to_list() == (curve["value"] >= 1500).to_list()


@pytest.mark.parametrize("name", ["continuous", "periodic"])
def test_steels_present_policy_has_its_published_cost_on_either_page(name):
    today = todays_cost(textbook.MODELS[name], SAMPLES["steel"].items())
    assert today.cost == pytest.approx(2.920e9, rel=1e-3)
    assert today.place("review_days") == pytest.approx(168 / 2911 * 365)


def test_todays_run_is_priced_as_production_and_a_zero_means_not_stated():
    rows = pd.DataFrame([CERTAIN | {"annual_production_rate": 2000, "current_order_quantity": 100}])
    assert todays_cost(textbook.MODELS["production"], rows).cost == pytest.approx(
        400 + 2 * 0.5 * 50
    )
    assert todays_cost(textbook.MODELS["production"], rows.assign(current_order_quantity=0)) is None


def test_a_supplier_has_no_cost_today_unless_every_item_has_a_policy():
    rows = sample_rows("vendor-joint")
    assert todays_cost(textbook.MODELS["vendor-joint"], rows).place(
        "base_cycle_days"
    ) == pytest.approx(365 / 24)
    rows.loc[2, "current_review_days"] = np.nan
    assert todays_cost(textbook.MODELS["vendor-joint"], rows) is None


def test_todays_policy_says_when_only_its_order_size_is_priced():
    rows = SAMPLES["plant"].items().head(1)
    by_level = rows.assign(current_order_quantity=1e6, current_reorder_point=2e5)
    by_interval = rows.assign(current_review_days=90, current_order_up_to=2e6)
    assert not todays_cost(textbook.MODELS["production"], by_level).is_of_other_review
    assert todays_cost(textbook.MODELS["production"], by_interval).is_of_other_review
    assert not todays_cost(
        textbook.MODELS["continuous"], by_interval
    ).is_of_other_review  # priced whole


def test_sensitivity_passes_through_the_answer_in_whole_units():
    # The EOQ is 2.47, and 3 costs less than 2: 6.1/3 + 3 against 6.1/2 + 2.
    case = certain(annual_demand=1.0, order_cost=6.1, lead_time_days=0.0, whole_units="yes")
    curve = sensitivity_curve(case, "order_cost").set_index("value")
    assert curve.loc[6.1, ["order_quantity", "cost_total"]].tolist() == pytest.approx(
        [3, 6.1 / 3 + 3]
    )
    assert (curve["order_quantity"] % 1 == 0).all()
    costs = tornado(case).loc["order_cost", ["cost_low", "cost_now"]]
    assert costs.tolist() == pytest.approx([0.8 * 6.1 / 2 + 2, 6.1 / 3 + 3])
