"""Where a model's assumptions hold, simulation agrees within 2% on cost and 1 point on fill."""

import pandas as pd
import pytest
from numpy.testing import assert_allclose

from invmodels.analysis.delivered import shortfalls
from invmodels.core.validation import read_columns
from invmodels.samples import SAMPLES
from invmodels.simulation.assumption_violations import assumption_violations
from invmodels.simulation.simulator import run_experiment
from tests.support import textbook

ITEMS = pd.DataFrame(
    {
        "item": ["A", "B", "C"],
        "annual_demand": [1200, 5000, 800],
        "annual_demand_sd": [50, 130, 45],
        "lead_time_days": [14, 20, 30],
        "lead_time_sd_days": [0, 0, 2],
        "unit_cost": [10, 4, 25],
        "order_cost": [60, 90, 150],
        "annual_holding_cost": [2, 1, 5],
        "shortage_cost": [6, 3, 15],
        "cycle_service_target": 0.9,
        "budget": 9500,
        "joint_order_cost": 100,
        "annual_production_rate": [9000, 40000, 8000],
        "vendor_setup_cost": 300,
        "shipment_cost": 80,
        "annual_vendor_holding_cost": [1.5, 0.6, 3],
    }
)


def sample(name, model):
    source = SAMPLES[name]
    return read_columns(
        source.items(), source.history(), {}, textbook.MODELS[model].inputs
    ).to_frame()


def best(model, items, **options):
    """Return the textbook policy's experiment, and the model's table."""
    promised = textbook.MODELS[model].optimize(items).table
    return run_experiment(textbook.MODELS[model], items, promised, **options), promised


def violations(experiment):
    return dict(assumption_violations(experiment, "textbook"))


def assert_agreement(simulation):
    promised, measures = simulation[1], simulation[0].result.table
    assert (promised["cycle_service"] >= 0.9 - 1e-9).all()
    assert_allclose(measures["cost_total"], promised["cost_total"], rtol=0.02)
    assert_allclose(measures["fill_rate"], promised["fill_rate"], atol=0.01)


@pytest.mark.parametrize("rule", ["backorder", "lost_sales"])
@pytest.mark.parametrize("family", ["normal", "gamma", "poisson", "negative_binomial"])
@pytest.mark.parametrize(
    "model", [name for name in textbook.MODELS if name not in ("production", "min-max")]
)
def test_every_model_distribution_and_shortage_rule(model, family, rule):
    items = ITEMS.assign(distribution=family, shortage_rule=rule)
    assert_agreement(best(model, items, runs=300, unclipped_normal=True))


@pytest.mark.parametrize(
    ("model", "name", "runs"),
    [
        ("continuous", "yarn", 300),
        ("periodic", "steel", 6000),
        ("vendor-buyer", "vendor_buyer", 100),
        ("vendor-joint", "cartons", 1500),
    ],
)
def test_published_cases(model, name, runs):
    assert_agreement(best(model, sample(name, model), runs=runs, unclipped_normal=True))


@pytest.mark.parametrize("family", ["gamma", "negative_binomial"])
def test_periodic_review_is_right_even_for_very_lumpy_demand(family):
    items = sample("steel", "periodic").assign(distribution=family, cycle_service_target=0.97)
    assert_agreement(best("periodic", items, runs=20_000))


def test_negative_normal_steps_add_the_stock_that_theory_says():
    # A Brownian stock position averages σ²/2D above the formula's r + Q/2: 105 t of steel.
    got, promises = best(
        "continuous", sample("steel", "continuous"), runs=2000, unclipped_normal=True
    )
    promised, surplus = promises.iloc[0], 783**2 / (2 * 2911)
    assert got.result.table["fill_rate"][0] == pytest.approx(promised["fill_rate"], abs=0.002)
    assert got.result.table["cost_total"][0] == pytest.approx(
        promised["cost_total"] + 1_500_000 * surplus, rel=0.02
    )


def test_production_serves_less_than_its_formula_promises():
    got, promises = best("production", sample("plant", "production").head(1))
    assert promises["fill_rate"].iloc[0] == pytest.approx(0.994, abs=5e-4)
    assert 0.925 < got.result.table["fill_rate"][0] < 0.955
    assert next(iter(violations(got))) == "Production runs"


@pytest.mark.parametrize(
    ("model", "changes", "heading"),
    [
        ("continuous", {"annual_demand_sd": 400}, "Demand comes in lumps"),
        ("periodic", {"annual_demand_sd": 600}, "Demand is skewed"),
        ("continuous", {"shortage_cost": 0.5, "cycle_service_target": None}, "Low service"),
        (
            "continuous",
            {"lead_time_days": 200, "shortage_rule": "lost_sales"},
            "Lost sales with several orders outstanding",
        ),
        (
            "continuous",
            {"lead_time_days": 200, "lead_time_sd_days": 90},
            "Orders overtake one another",
        ),
        (
            "periodic",
            {"distribution": "gamma", "annual_demand_sd": 800, "lead_time_days": 365},
            "Backorders outlast a delivery",
        ),
        ("periodic", {"pack_size": 200}, "Orders are rounded up"),
    ],
)
def test_each_broken_assumption_is_named(model, changes, heading):
    item = ITEMS.head(1)
    assert heading not in violations(best(model, item.assign(annual_demand_sd=10), runs=100)[0])
    assert heading in violations(best(model, item.assign(**changes), runs=100)[0])


@pytest.mark.parametrize(
    ("fill_rate", "margin", "cost", "expected"),
    [
        (0.97, 0.001, 100, (1, 0)),
        (0.979, 0.0001, 101, (0, 0)),
        (0.97, 0.02, 110, (0, 1)),
        (0.99, 0.001, 90, (-1, -1)),
    ],
)
def test_a_promise_is_broken_only_beyond_both_its_tolerance_and_chance(
    fill_rate, margin, cost, expected
):
    simulated = {
        "fill_rate": fill_rate,
        "fill_rate_low": fill_rate - margin,
        "fill_rate_high": fill_rate + margin,
    }
    simulated |= {"cost_total": cost, "cost_total_low": cost - 1, "cost_total_high": cost + 1}
    assert tuple(shortfalls(simulated, {"fill_rate": 0.98, "cost_total": 100}).values()) == expected
