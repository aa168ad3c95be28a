"""What a textbook policy delivers: its cost and fill rate by the exact method."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from invmodels.core.errors import InputError
from invmodels.core.result import Result
from invmodels.models import Model

# A promise is kept within these. A page shows fill rates to 0.1 point, and at 98% a miss of 0.3
# is a seventh more shortages. The cost tolerance is twice the band that the curves call "best".
FILL_TOLERANCE = 0.003
COST_TOLERANCE = 0.02
_TARGET_SHARE = 1 / 7  # nearer 100%, a target is missed by this share more shortages than it allows
DELIVERED = {"cost_total": "real_cost", "fill_rate": "real_fill_rate"}


def solve(model: Model, inputs: pd.DataFrame) -> Result:
    """Optimise. Under the textbook method the table also says what each policy delivers."""
    best = model.optimize(inputs)
    if model.method == "exact":
        return best
    return Result(best.table.assign(**delivered(model, inputs, best.table)), best.notes)


def delivered(model: Model, inputs: pd.DataFrame, policy: pd.DataFrame) -> pd.DataFrame:
    """Return the `DELIVERED` columns for a policy, row for row; blank where there are none."""
    try:
        real = model.using("exact").evaluate(inputs, policy[["item", *model.decisions]]).table
    except InputError:
        return pd.DataFrame(np.nan, policy.index, list(DELIVERED.values()))
    return pd.DataFrame({new: real[old].to_numpy() for old, new in DELIVERED.items()}, policy.index)


def differs(promised: pd.Series, real: pd.Series) -> bool:
    """Tell whether a promised cost and fill rate are far enough from the real ones to say so."""
    cost = promised["cost_total"]
    return bool(
        abs(real["fill_rate"] - promised["fill_rate"]) > FILL_TOLERANCE
        or abs(real["cost_total"] - cost) > COST_TOLERANCE * abs(cost)
    )


def misses_target(figure: float, target: float) -> bool:
    """Tell whether a service figure falls short by enough to say so. NaN is no target."""
    return bool(target - figure > min(FILL_TOLERANCE, _TARGET_SHARE * (1 - target)))


def shortfalls(simulated: pd.Series, promised: pd.Series) -> dict[str, int]:
    """Judge one item's simulated fill rate and cost: 1 if worse than promised, −1 if better.

    A figure is as promised (0) within its tolerance, or within its confidence interval.
    """

    def side(name: str, tolerance: float) -> int:
        low = min(simulated[f"{name}_low"], simulated[name] - tolerance)
        high = max(simulated[f"{name}_high"], simulated[name] + tolerance)
        return int(promised[name] < low) - int(promised[name] > high)

    return {
        "fill_rate": -side("fill_rate", FILL_TOLERANCE),
        "cost_total": side("cost_total", COST_TOLERANCE * abs(promised["cost_total"])),
    }


def missed_targets(simulated: pd.Series, targets: Mapping[str, float]) -> list[str]:
    """List the measures that fall short of their targets, beyond chance. NaN is no target."""
    return [
        name
        for name, target in targets.items()
        if simulated[f"{name}_high"] < target and misses_target(simulated[name], target)
    ]
