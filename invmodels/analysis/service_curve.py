"""Cost and stock against service: what each point of fill rate takes, for any model."""

import math

import numpy as np
import pandas as pd

from invmodels.analysis.case import LEVELS, Case
from invmodels.core.units import YEAR_DAYS

_POINTS = 41
# The curve ends where under 1 unit in 10,000 is short, or a fifth of the policy's own shortage.
# It begins at ten times that shortage, or 10 points below the policy if that is nearer.
_LEAST_SHORT, _BEYOND_OWN = 1e-4, 0.2


def service_curve(case: Case, reach: float = math.nan) -> pd.DataFrame:
    """Price the item's policy with lower and higher levels, its order size or interval kept.

    Returns `fill_rate`, `cost_total` and `mean_stock`, rising with the level. The policy itself
    has the index 0, and the curve goes down to about the fill rate `reach` if that is lower.
    """
    daily, own = case.value("annual_demand") / YEAR_DAYS, case.result("fill_rate")
    order = daily * YEAR_DAYS / case.result("orders_per_year")
    spread = max(_spread(case), 0.02 * order)
    safety = case.result("safety_stock")
    down = max(safety, spread) + np.fmax(own - reach, 0.0) * 1.5 * (order + spread)
    up = max(5 * spread - safety, 2 * spread)
    shifts = np.linspace(-down, up, _POINTS)
    shifts = np.union1d(np.rint(shifts) if case.whole else shifts, [0.0])

    decisions = {
        name: case.result(name) + shifts * (name in LEVELS) for name in case.model.decisions
    }
    priced = case.price(**decisions)
    stock, fill_rate = priced["days_of_cover"] * daily, priced["fill_rate"]
    # The first point past each end is kept, so that the curve reaches it.
    most_short = np.nanmax([min(10 * (1 - own), 1.1 - own), 1.2 * (1 - reach), 10 * _LEAST_SHORT])
    wanted = np.append(0.0, fill_rate[:-1]) < 1 - min(_LEAST_SHORT, _BEYOND_OWN * (1 - own))
    wanted &= np.append(fill_rate[1:], 1.0) > 1 - most_short
    possible = stock >= 0  # far below its safety floor, the textbook's stock is negative
    if case.text("shortage_rule") == "lost_sales" and not case.model.periodic:
        possible &= decisions["reorder_point"] >= 0
    kept = (wanted & possible) | (shifts == 0)
    columns = {"fill_rate": fill_rate, "cost_total": priced["cost_total"], "mean_stock": stock}
    return pd.DataFrame({name: values[kept] for name, values in columns.items()}, shifts[kept])


def _spread(case: Case) -> float:
    """Return about the sd of demand that the level must cover, a lump's undershoot included."""
    demand = case.value("annual_demand")
    variance = (
        demand if case.text("distribution") == "poisson" else case.value("annual_demand_sd") ** 2
    )
    waits = case.result("review_days") if case.model.periodic else case.value("check_days")
    years = (case.value("lead_time_days") + waits) / YEAR_DAYS
    supply = (demand * case.value("lead_time_sd_days") / YEAR_DAYS) ** 2
    return math.sqrt(variance * years + supply + (variance / demand) ** 2)
