"""A quick sign, without simulating, that a formula promises more service than it will get."""

import numpy as np
import pandas as pd

from invmodels.core.arrays import Floats, Mask
from invmodels.core.distributions import GAMMA, NEGATIVE_BINOMIAL, NORMAL, POISSON, Demand
from invmodels.core.units import YEAR_DAYS
from invmodels.core.validation import read_columns
from invmodels.models import Model
from invmodels.simulation.assumption_violations import FILL_TOLERANCE

_INPUTS = ("annual_demand", "annual_demand_sd", "lead_time_sd_days", "distribution")


def overpromised(model: Model, items: pd.DataFrame, policy: pd.DataFrame) -> Mask:
    """Mark the rows whose fill rate skew and lumps are likely to lower by a point or more.

    Demand that is never negative is close to a gamma process with scale θ = σ²/D, which jumps past
    a reorder point by an amount with mean θ/2 and variance 5θ²/12.
    """
    inputs = read_columns(items, None, {}, _INPUTS)
    family = inputs["distribution"]
    marked = (policy["status"] == "ok").to_numpy(bool) & (
        family == NORMAL if model.periodic else family != POISSON
    )

    def result(name: str) -> Floats:
        return policy[name].to_numpy(float)[marked]

    demand, sd, lead_sd, family = (inputs[name][marked] for name in _INPUTS)
    level, scale = result("order_up_to" if model.periodic else "reorder_point"), sd**2 / demand
    mean = (level - result("safety_stock")).clip(min=0)
    variance = scale * mean + (demand * lead_sd / YEAR_DAYS) ** 2
    if not model.periodic:
        # A single whole unit lands on the reorder point, and not past it.
        jump = (scale - (family == NEGATIVE_BINOMIAL)).clip(min=0)
        mean, variance = mean + jump / 2, variance + 5 * jump**2 / 12
    short = Demand(mean, np.sqrt(variance), GAMMA).loss(level)
    likely = 1 - short * result("orders_per_year") / demand
    marked[marked.copy()] = result("fill_rate") - likely > FILL_TOLERANCE
    return marked
