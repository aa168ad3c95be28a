import numpy as np
import pandas as pd
import pytest

from invmodels.analysis.uneven_demand import overpromised
from invmodels.models import MODELS
from invmodels.simulation import simulate


@pytest.mark.parametrize("name", ["continuous", "periodic"])
def test_the_sign_agrees_with_simulation(name):
    random, count, model = np.random.default_rng(0), 40, MODELS[name]
    demand = random.uniform(20, 2000, count)
    items = pd.DataFrame(
        {
            "item": [f"part {n}" for n in range(count)],
            "annual_demand": demand,
            "annual_demand_sd": demand * random.uniform(0.02, 0.5, count),
            "lead_time_days": random.uniform(2, 60, count),
            "order_cost": random.uniform(10, 100, count),
            "annual_holding_cost": 3.0,
            "fill_rate_target": random.choice([0.95, 0.99], count),
            "distribution": random.choice(["normal", "gamma", "negative_binomial"], count),
        }
    )
    policy = model.optimize(items).table
    delivered = simulate(model.name, items, policy, runs=200).table["fill_rate"]
    missed_by = policy["fill_rate"].to_numpy() - delivered
    marked = overpromised(model, items, policy)
    assert missed_by[marked].min() > 0.005
    assert missed_by[~marked].max() < 0.015
