"""The analyses of the joint and vendor models."""

from datetime import date

import numpy as np
import pandas as pd
import pytest

from invmodels import InputError
from invmodels.analysis import coordination_scenarios, joint_orders, lead_times
from invmodels.analysis.vendor_cycle import stock_over_cycle
from tests.support import oracle
from tests.support.published import published, solved


@pytest.mark.parametrize(("model", "name"), [("joint", "family"), ("vendor-joint", "cartons")])
def test_alone_an_item_bears_the_whole_joint_cost(model, name):
    items, years = published(name), np.geomspace(0.02, 1, 3000)
    compared = joint_orders.against_ordering_alone(solved(model, items))
    by_search = [
        (oracle.cycle_cost(model, item, years) + item["joint_order_cost"] / years).min()
        for item in oracle.rows_of(items)
    ]
    assert compared["cost_alone"].tolist() == pytest.approx(by_search)
    assert compared["cost_together"].sum() < sum(by_search)


def test_one_item_saves_nothing_by_ordering_jointly():
    compared = joint_orders.against_ordering_alone(solved("joint", published("family")[:1]))
    assert compared["cost_alone"][0] == pytest.approx(compared["cost_together"][0])


def test_with_no_joint_cost_ordering_alone_is_a_little_cheaper():
    items = published("family", joint_order_cost=0)
    compared = joint_orders.against_ordering_alone(solved("joint", items))
    assert 1 <= compared["cost_together"].sum() / compared["cost_alone"].sum() < 1.001


def test_calendar():
    case = solved("joint", published("family"))
    calendar = joint_orders.order_calendar(case, date(2030, 1, 1), 4)
    assert joint_orders.orders_until_repeat(case) == 2
    # 20.28 days apart: after 0, 20, 41 and 61 days.
    days = ["2030-01-01", "2030-01-21", "2030-02-11", "2030-03-03"]
    assert calendar.groupby("order_day").size().to_dict() == dict(
        zip(days, [6, 4, 6, 4], strict=True)
    )
    fourth = calendar[calendar["item"] == "Item 4"]
    assert fourth["order_number"].tolist() == [1, 3]
    assert fourth["mean_order_quantity"].tolist() == pytest.approx([1600 * 40.559141455 / 365] * 2)


def test_cost_for_each_number_of_shipments():
    items = published("vendor_buyer")
    costs = coordination_scenarios.cost_by_shipments(solved("vendor-buyer", items))
    assert costs["shipments_per_batch"].tolist() == list(range(1, 11))
    item, lots = oracle.rows_of(items)[0], np.arange(50, 450, 0.1)
    stock = oracle.stock_cost(item, lots / 1000, periodic=False, delay=lots / 3200)
    by_search = [
        ((50 / m + 25) * 1000 / lots + stock + oracle.vendor_cost(item, lots, m)).min()
        for m in range(1, 11)
    ]
    assert costs["cost_total"].tolist() == pytest.approx(by_search)


def test_a_great_many_shipments_are_thinned_out():
    case = solved("vendor-buyer", published("vendor_buyer", annual_production_rate=1000.01))
    costs = coordination_scenarios.cost_by_shipments(case)
    assert case.result("shipments_per_batch") > 500 > 60 > len(costs)
    assert costs["cost_total"].min() == pytest.approx(case.result("cost_total"))


def test_the_four_price_scenarios():
    items = published("vendor_buyer")
    priced = coordination_scenarios.price_scenarios(solved("vendor-buyer", items))
    integrated, lot_for_lot, best_batch, vendors = (row for _, row in priced.iterrows())
    item, lots = oracle.rows_of(items)[0], np.arange(100, 300, 0.01)
    own = 75_000 / lots + oracle.stock_cost(item, lots / 1000, periodic=False, delay=lots / 3200)
    lot, batches = lots[own.argmin()], np.arange(1, 20)
    made = oracle.vendor_cost(item, lot, batches)

    assert integrated["order_quantity"] == pytest.approx(115.223609125)
    assert (
        lot_for_lot["order_quantity"]
        == best_batch["order_quantity"]
        == pytest.approx(lot, abs=0.01)
    )
    assert lot_for_lot[["cost_buyer", "cost_vendor"]].tolist() == pytest.approx(
        [own.min(), made[0]], 1e-4
    )
    assert best_batch["shipments_per_batch"] == batches[made.argmin()] == 3
    assert best_batch["cost_buyer"] == pytest.approx(own.min() - 50_000 / lot * 2 / 3, rel=1e-4)
    # √(2·400·3200/4) = 800, at 400·1000/800 + 4·400·1000/3200 a year.
    assert vendors[["order_quantity", "cost_vendor"]].tolist() == pytest.approx([800, 1000])


def test_the_vendor_picks_its_batch_by_its_own_cost_only():
    items = published("vendor_buyer", vendor_setup_cost=1, order_cost=5000)
    priced = coordination_scenarios.price_scenarios(solved("vendor-buyer", items))
    assert priced["shipments_per_batch"][0] > 5
    assert priced["shipments_per_batch"][2] == 1


@pytest.mark.parametrize(
    ("change", "lot"), [({"pack_size": 300}, 900), ({"min_order_quantity": 950}, 950)]
)
def test_the_vendor_keeps_to_packs_and_minimums(change, lot):
    priced = coordination_scenarios.price_scenarios(
        solved("vendor-buyer", published("vendor_buyer", **change))
    )
    assert priced["order_quantity"].iloc[-1] == lot


def test_a_vendor_with_no_set_up_cost_has_no_lot_of_its_own():
    case = solved("vendor-buyer", published("vendor_buyer", vendor_setup_cost=0))
    assert (
        coordination_scenarios.VENDOR_DECIDES
        not in coordination_scenarios.price_scenarios(case)["scenario"].values
    )


def test_payments_by_hand():
    priced = pd.DataFrame(
        {
            "scenario": list("abcd"),
            "cost_buyer": [50, 40, 90, 55],
            "cost_vendor": [50, 80, 45, 60],
        }
    )
    gains = coordination_scenarios.gains_from_integrating(
        priced.assign(cost_total=[100, 120, 135, 115])
    )
    assert gains["payer"].tolist() == ["Vendor", "Buyer", "Nobody"]
    assert gains[["least_payment", "most_payment"]].dropna().values.tolist() == [[10, 30], [5, 40]]


@pytest.mark.parametrize("driver", ["cost", "fill"])
def test_no_scenario_beats_the_integrated_one(driver):
    rng = np.random.default_rng(2)
    for turn in range(6):
        items = oracle.random_items(rng, 1, driver=driver).assign(pack_size=7 * (turn % 2))
        costs = coordination_scenarios.price_scenarios(solved("vendor-buyer", items))["cost_total"]
        assert len(costs) == 4
        assert costs.min() >= costs[0] * (1 - 1e-9)


def test_the_traces_hold_the_stock_that_the_costs_charge_for():
    rng = np.random.default_rng(4)
    for turn in range(8):
        items = oracle.random_items(rng, 1)
        if turn == 0:
            items = items.assign(vendor_setup_cost=0, order_cost=0)
        case, item = solved("vendor-buyer", items), oracle.rows_of(items)[0]
        lot, shipments = case.result("order_quantity"), case.result("shipments_per_batch")
        cycle = stock_over_cycle(case)
        assert cycle.cycle_days == pytest.approx(365 * lot * shipments / item["annual_demand"])
        vendor, buyer = (
            np.trapezoid(trace.stock, trace.days) / cycle.cycle_days
            for trace in (cycle.vendor, cycle.buyer)
        )
        held = oracle.vendor_cost(item | {"vendor_setup_cost": 0}, lot, shipments)
        assert vendor * item["annual_vendor_holding_cost"] == pytest.approx(held)
        assert buyer * item["annual_holding_cost"] == pytest.approx(
            case.result("cost_holding") - held
        )
        assert cycle.vendor.stock[[0, -1]] == pytest.approx([0, 0], abs=1e-6)
        assert (np.diff(cycle.vendor.days) >= 0).all()


def test_the_first_shipment_arrives_after_making_and_delay():
    cycle = stock_over_cycle(solved("vendor-buyer", published("vendor_buyer")))
    assert cycle.vendor.days[1] == pytest.approx(365 * 115.2236 / 3200)
    assert cycle.buyer.days[1] == pytest.approx(365 * 115.2236 / 3200 + 3.65)


@pytest.mark.parametrize(
    "typed", ["18 20 25", "18\n20\r\n25\n", "18, 20, 25", "18,20,25", "18;20;25"]
)
def test_observed_lead_times(typed):
    assert lead_times.from_observations(typed) == pytest.approx((21, 13**0.5, 3))


@pytest.mark.parametrize("typed", ["10 0.25\n20 0.5\n30 0.25", "10\t25%\n\n20; 50 %\n30, 25%"])
def test_lead_times_with_probabilities(typed):
    assert lead_times.from_probabilities(typed) == pytest.approx((20, 50**0.5, 3))


def test_thirds_rounded_by_hand_are_accepted():
    assert lead_times.from_probabilities("10 0.33\n20 0.33\n30 0.33").mean == pytest.approx(20)


@pytest.mark.parametrize(
    ("read", "typed", "message"),
    [
        (lead_times.from_observations, "21", "at least two"),
        (lead_times.from_observations, "12,5 14", "one number or two"),
        (lead_times.from_observations, "12,5", "one number or two"),
        (lead_times.from_observations, "12 -3", "“-3”"),
        (lead_times.from_observations, "12 nan", "“nan”"),
        (lead_times.from_observations, "12 days", "“days”"),
        (lead_times.from_probabilities, "10 0.5\n20 0.4", "add up to 90%"),
        (lead_times.from_probabilities, "10 50\n20 50", "as 25%"),
        (lead_times.from_probabilities, "10 0.5\n20", "Line 2"),
        (lead_times.from_probabilities, "10 1.5\n20 -0.5", "Line 2"),
        (lead_times.from_probabilities, "", "add up to 0%"),
    ],
)
def test_bad_lead_times_are_explained(read, typed, message):
    with pytest.raises(InputError, match=message):
        read(typed)
