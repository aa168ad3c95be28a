"""The textbook routes, against the figures that their sources print."""

import numpy as np
import pytest

from invmodels.analysis.steps import worked_steps
from invmodels.core.columns import COLUMNS
from invmodels.models import MODELS
from tests.support import oracle
from tests.support.published import published, solved

TEXTBOOK = [name for name, model in MODELS.items() if "textbook" in model.methods]


def routes(model, items, row=0):
    return worked_steps(solved(model, items, row))


def table(route, place=0):
    return list(route.tables.values())[place]


def test_purnomo_iteration():
    iteration, eoq = routes("continuous", published("yarn_as_printed"))
    first, second = table(iteration).iloc[0], table(iteration).iloc[1]
    assert first["order_quantity"] == pytest.approx(3131.17, abs=0.005)
    assert first["stockout_probability"] == pytest.approx(0.01844, abs=5e-6)
    assert first["safety_factor"] == pytest.approx(2.086, abs=0.002)
    assert first["reorder_point"] == pytest.approx(413.16, abs=0.03)
    assert first["expected_shortage"] == pytest.approx(0.1178, abs=0.001)
    assert second["order_quantity"] == pytest.approx(3137.43, abs=0.03)
    assert second["stockout_probability"] == pytest.approx(0.018479, abs=1e-6)
    assert second["textbook_safety_stock"] == pytest.approx(413.12 - 376.66 + 0.1178, abs=0.05)
    assert second["textbook_service"] == pytest.approx(1 - 0.1178 / 376.66, abs=2e-6)
    assert iteration.priced["cost_total"][0] == pytest.approx(5_236_914, rel=1e-4)
    assert (iteration.gap, iteration.notes) == (0, ())
    assert table(eoq)["order_quantity"].item() == pytest.approx(3131.17, abs=0.005)
    assert table(eoq)["cost_if_certain"].item() == pytest.approx(
        (2 * 176_500 * 45_827 * 1650) ** 0.5
    )


def test_backorders_add_no_shortage_to_the_safety_stock():
    last = table(routes("continuous", published("steel"))[0]).iloc[-1]
    assert last["order_quantity"] == pytest.approx(725.561751674, rel=1e-5)
    assert last["textbook_safety_stock"] == pytest.approx(508.576829203 - 2911 / 12, rel=1e-5)


def test_production_iteration_starts_at_the_epq():
    iteration, epq = routes("production", published("plant"))
    by_hand = (2 * 5_245_614 * 4_040_880 / (209 * (1 - 4_040_880 / 5_073_932.697))) ** 0.5
    quantities = table(iteration)["order_quantity"]
    assert [quantities.iloc[0], table(epq)["order_quantity"].item()] == pytest.approx([by_hand] * 2)
    assert quantities.iloc[-1] == pytest.approx(1_158_004, abs=1)
    item = oracle.rows_of(published("plant"))[0]
    costs = oracle.cycle_cost("production", item, np.array([by_hand, 1_158_004]) / 4_040_880)
    assert epq.gap == pytest.approx(costs[0] - costs[1], rel=1e-5)


def test_budget_iteration_with_and_without_the_budget():
    within, without, _ = routes("budget", published("fabric_by_class")[:3])
    assert table(without)["order_quantity"][0] == pytest.approx(3345.67, abs=0.005)
    assert table(without)["safety_factor"][0] == pytest.approx(2.86, abs=0.005)
    assert without.gap < 0
    assert "ignores the `budget`" in without.notes[0]
    assert within.priced["order_quantity"].tolist() == pytest.approx(
        [3240.803, 3169.484, 2899.061], 1e-5
    )
    assert (within.gap, within.notes) == (0, ())


def test_rini_and_ananda_steps_of_half_a_month():
    stepped = routes("periodic", published("steel"))[0]
    steps = table(stepped)
    assert steps["review_months"].tolist() == pytest.approx([2.5, 3, 2])
    # The source reads z = 1.3 from a table, where it is 1.28.
    assert steps["order_up_to"].iloc[0] == pytest.approx(1396, rel=0.005)
    item = oracle.rows_of(published("steel"))[0]
    costs = oracle.cycle_cost("periodic", item, np.array([2.5, 3, 2]) / 12)
    assert steps["cost_total"].tolist() == pytest.approx(costs)
    assert stepped.gap == pytest.approx(costs.min() - 2013976284.673857, rel=1e-5)


@pytest.mark.parametrize("row", range(8))
def test_stepping_stops_between_two_more_expensive_periods(row):
    steps = table(routes("periodic", published("periodic_grid"), row)[0]).sort_values("review_days")
    assert (steps["step_outcome"] == "Cheapest").sum() == 1
    chosen = (steps["step_outcome"] == "Cheapest").argmax()
    assert 0 < chosen == steps["cost_total"].argmin() < len(steps) - 1


@pytest.mark.parametrize(
    ("row", "closed", "economic", "economic_cost", "alpha"),
    [
        (0, 0.992, 1.278, 1.01846, 0.415),
        (1, 0.995, 1.214, 1.01181, 0.391),
        (2, 0.991, 1.315, 1.02090, 0.471),
        (3, 0.997, 1.175, 1.00742, 0.443),
        (4, 0.991, 1.315, 1.02087, 0.470),
        (5, 1.008, 0.800, 1.00487, 0.813),
        (6, 0.985, 1.385, 1.03179, 0.440),
        (7, 0.999, 1.097, 1.00262, 0.402),
    ],
)
def test_eynan_and_kropp_table(row, closed, economic, economic_cost, alpha):
    case = solved("periodic", published("periodic_grid"), row)
    _, form, eoq = worked_steps(case)
    days, cost = case.result("review_days"), case.result("cost_total")
    assert form.priced["review_days"][0] / days == pytest.approx(closed, abs=6e-4)
    assert eoq.priced["review_days"][0] / days == pytest.approx(economic, abs=6e-4)
    assert 1 + eoq.gap / cost == pytest.approx(economic_cost, abs=3e-5)
    assert 0 <= form.gap / cost < 8e-5
    assert table(form, 1)["flat_cost_share"][0] == pytest.approx(alpha, abs=1e-3)
    assert table(form, 2)["cost_ratio"].iloc[-1] == pytest.approx(1.25 - alpha / 4, abs=1e-3)


@pytest.mark.parametrize(
    ("change", "reason"),
    [
        ({"shortage_rule": "lost_sales"}, "assumes backorders"),
        ({"distribution": "gamma"}, "assumes normal"),
        ({"lead_time_sd_days": 3}, "fixed lead time"),
        ({"fill_rate_target": 0.9}, "service target"),
        ({"shortage_cost": 0.1}, "h·T₀ ≥ π"),
        ({"shortage_cost": 0.0}, "h·T₀ ≥ π"),
        ({"shortage_cost": 0.101}, "not above 0"),
        ({"order_cost": 0, "min_order_quantity": 500}, "`order_cost` above 0"),
    ],
)
def test_closed_form_says_when_it_does_not_apply(change, reason):
    form = routes("periodic", published("periodic_grid", **change))[1]
    assert reason in form.refusal
    assert form.priced is None


def test_eynan_and_kropp_joint_heuristic():
    heuristic = routes("joint", published("family"))[0]
    assert heuristic.priced["base_cycle_days"][0] / 365 == pytest.approx(0.05524, abs=5e-6)
    assert heuristic.priced["multiple"].tolist() == [1, 1, 1, 2, 1, 2]
    assert heuristic.priced["safety_factor"][[0, 3]].tolist() == pytest.approx(
        [1.917, 1.596], abs=5e-4
    )
    assert heuristic.priced["cost_total"].sum() == pytest.approx(1909.870, abs=5e-4)
    assert heuristic.gap == pytest.approx(1909.870 - 1909.857703, abs=5e-4)


def test_joint_heuristic_names_the_item_that_rules_it_out():
    items = published("family", shortage_rule=["backorder"] * 5 + ["lost_sales"])
    heuristic, certain = routes("joint", items)
    assert "sales are lost (Item 6)" in heuristic.refusal
    # By hand: u = A and v = D·h, with multiples 1, 1, 1, 2, 1, 2.
    assert certain.priced["base_cycle_days"][0] / 365 == pytest.approx((2 * 21.05 / 8970) ** 0.5)


def test_vendor_heuristic_finds_the_shipments_of_the_optimum():
    heuristic = routes("vendor-joint", published("cartons"))[0]
    assert heuristic.priced["shipments_per_batch"].tolist() == [1, 2, 2, 2]
    assert 0 < heuristic.gap < 1e-4 * 9350763


@pytest.mark.parametrize(
    ("row", "printed"),
    list(
        enumerate(
            [
                (115, 5, 49, 2007.77),
                (142, 4, 57, 2084.82),
                (95, 6, 42, 1912.53),
                (115, 5, 141, 2018.65),
                (115, 5, 39, 2006.94),
                (95, 6, 42, 2117.42),
                (73, 8, 35, 2251.36),
            ]
        )
    ),
)
def test_ben_daya_and_hariga_table(row, printed):
    case = solved("vendor-buyer", published("vendor_buyer"), row)
    route = worked_steps(case)[0]
    end, ends = route.priced.iloc[0], table(route)
    assert (end["order_quantity"], end["shipments_per_batch"]) == printed[:2]
    assert round(end["reorder_point"]) == printed[2]
    assert ends["shipments_per_batch"].tolist() == list(range(1, printed[1] + 2))
    assert ends["cost_total"].min() == pytest.approx(end["cost_total"])
    # The printed cost is that of the rounded reorder point.
    rounded = route.priced.round({"reorder_point": 0})
    assert case.model.evaluate(case.inputs, rounded).table["cost_total"][0] == pytest.approx(
        printed[3], abs=0.02
    )


@pytest.mark.parametrize(
    "change",
    [
        {"fill_rate_target": 0.9999},
        {"cycle_service_target": 0.999},
        {"pack_size": 500},
        {"min_order_quantity": 2000},
        {"distribution": "gamma"},
    ],
    ids=lambda change: next(iter(change)),
)
def test_a_route_says_what_it_ignores(change):
    iteration = routes("continuous", published("steel", **change))[0]
    assert f"ignores the `{next(iter(change))}`" in iteration.notes[0]
    assert iteration.priced["order_quantity"][0] == pytest.approx(725.5618, rel=1e-5)
    assert ("costs less" in iteration.notes[0]) == ("distribution" not in change)


def test_with_a_target_alone_the_route_is_the_eoq():
    items = published("steel", shortage_cost=np.nan, cycle_service_target=0.95)
    iteration, eoq = routes("continuous", items)
    assert "`shortage_cost`" in iteration.refusal
    assert eoq.priced["reorder_point"][0] == pytest.approx(2911 / 12 + 1.644854 * 783 / 12**0.5)
    assert eoq.gap == 0


def test_a_low_shortage_cost_holds_z_on_its_floor():
    iteration = routes("continuous", published("steel", shortage_cost=1000))[0]
    assert (table(iteration)["safety_factor"] == 0).all()
    assert "floor" in iteration.notes[0]
    assert iteration.gap == 0


@pytest.mark.parametrize("model", TEXTBOOK)
def test_with_certain_demand_the_economic_lot_is_the_optimum(model):
    rng = np.random.default_rng(5)
    for _ in range(4):
        items = oracle.random_items(rng, 1).assign(
            annual_demand_sd=0.0, lead_time_sd_days=0.0, budget=1e12, joint_order_cost=0.0
        )
        if model == "vendor-joint":
            items["vendor_setup_cost"] = 0.0
        assert routes(model, items)[-1].gap == 0


EDGES = [
    {},
    {"lead_time_days": 0.0, "lead_time_sd_days": 0.0},
    {"order_cost": 0.0, "min_order_quantity": 9.0, "joint_order_cost": 0.0},
    {"shipment_cost": 0.0, "pack_size": 6.0},
    {"min_safety_factor": -2.0},
    {"vendor_setup_cost": 0.0, "joint_order_cost": 0.0},
]


@pytest.mark.parametrize("model", TEXTBOOK)
def test_no_route_beats_the_optimum_unless_it_says_why(model):
    rng, priced = np.random.default_rng(11), 0
    kinds = [("normal", "cost")] * 6 + [("gamma", "all"), ("poisson", "cost"), ("normal", "fill")]
    for turn, (distribution, driver) in enumerate(kinds):
        items = oracle.random_items(rng, 3, distribution=distribution, driver=driver)
        items["budget"] = 0.08 * (items["unit_cost"] * items["annual_demand"]).sum() + 5000
        items["joint_order_cost"] = items["order_cost"].mean()
        for route in routes(model, items.assign(**EDGES[turn % len(EDGES)])):
            assert (route.priced is None) == bool(route.refusal)
            if route.priced is not None:
                priced += 1
                assert route.gap >= 0 or "costs less" in route.notes[0]
                for steps in route.tables.values():
                    assert set(steps) <= set(COLUMNS)
                    assert not np.isinf(steps.select_dtypes("number")).any(axis=None)
    assert priced >= len(kinds)


@pytest.mark.parametrize("model", ["continuous", "production", "vendor-buyer"])
def test_iterations_reach_the_optimum_when_they_ignore_nothing(model):
    rng = np.random.default_rng(3)
    for _ in range(10):
        case = solved(model, oracle.random_items(rng, 1))
        rounding = 1e-3 if model == "vendor-buyer" else 0
        assert 0 <= worked_steps(case)[0].gap <= rounding * case.result("cost_total")
