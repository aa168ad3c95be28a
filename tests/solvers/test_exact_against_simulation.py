"""The exact method keeps its promise, for every model, distribution and shortage rule."""

import numpy as np
import pandas as pd
import pytest

from invmodels.models import MODELS
from invmodels.simulation.simulator import run_experiment
from tests.solvers.test_optimality import DISTRIBUTIONS, generator
from tests.support.oracle import COUNTED, random_item


def lumpy_item(rng, distribution, rule):
    """Return an item whose lumps are 5% to 100% of its order, with a fill rate of 90% or more."""
    item = random_item(rng, distribution=distribution)
    demand, holding = item["annual_demand"], item["annual_holding_cost"]
    years = rng.uniform(0.06, 0.4)
    if distribution not in COUNTED:
        item["annual_demand_sd"] = demand * np.sqrt(years * np.exp(rng.uniform(-3, 0)))
    order_cost = years**2 * holding * demand / 2
    return item | {
        "shortage_rule": rule,
        "order_cost": order_cost,
        "shipment_cost": order_cost / 2,
        "shortage_cost": holding * rng.uniform(0.1, 1),
        "annual_backorder_cost": holding * rng.choice([0, 4]),
        "fill_rate_target": rng.uniform(0.9, 0.97),
        "lead_time_sd_days": item["lead_time_days"] * rng.choice([0, 0.2, 0.45]),
        "check_days": rng.choice([0, 0, 1, 5]),
        "pack_size": rng.choice([0, 0, np.ceil(demand * years / 4)]),
    }


@pytest.mark.parametrize("model", MODELS.values(), ids=list(MODELS))
def test_within_a_point_of_fill_rate_and_3_percent_of_cost(model):
    rng, model = generator("simulation", model.name), model.using("exact")
    rules = ("backorder", "lost_sales")
    items = pd.DataFrame([lumpy_item(rng, d, rule) for d in DISTRIBUTIONS for rule in rules * 2])
    items = items.assign(item=items.index, supplier=items.index // 4, joint_order_cost=10.0)
    items["budget"] = (items["unit_cost"] * items["annual_demand"]).sum() / 4
    promised = model.optimize(items).table
    seen = run_experiment(model, items, promised, runs=400, cycles=60).result.table
    assert (seen["status"] == "ok").all()
    for name, allowed in (("fill_rate", 0.01), ("cost_total", 0.03 * seen["cost_total"])):
        assert ((promised[name] - seen[name]).abs() <= allowed).all(), name
    # The check is sharp enough to tell: the textbook figures for these policies fail it.
    if "textbook" in model.methods:
        textbook = model.evaluate(items, promised, method="textbook").table
        assert (textbook["fill_rate"] - seen["fill_rate"]).abs().max() > 0.01
