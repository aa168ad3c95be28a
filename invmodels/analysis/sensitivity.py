"""How the best policy and its cost move with each input, for any model.

A curve or a tornado is one call of `optimize` on varied copies of the item or of its group. The
cost is the group's, since a change to one item moves the others' orders too. It includes
purchases where the item has price breaks.
"""

import numpy as np
import pandas as pd

from invmodels.analysis.case import Case
from invmodels.core.arrays import Floats
from invmodels.core.columns import COLUMNS

TARGETS = ("fill_rate_target", "cycle_service_target")

_POINTS = 31
_ROWS_PER_CURVE = {"textbook": 600, "exact": 60}  # about a second's solving, at most


def variable_inputs(case: Case) -> list[str]:
    """List the item's numeric inputs that have a value other than 0, and so can be scaled."""
    names = [name for name in case.model.inputs if COLUMNS[name].is_numeric]
    return [name for name in names if abs(case.value(name)) > 0]


def varied(name: str, value: float, factors: Floats) -> Floats:
    """Scale an input, within its allowed range. A target's shortfall from 100% is what scales."""
    column = COLUMNS[name]
    if name in TARGETS:
        return np.maximum(1 - (1 - value) * (2 - factors), value / 100)
    return np.clip(value * factors, column.low, column.high)


def sensitivity_curve(case: Case, name: str) -> pd.DataFrame:
    """Return the item's result at each `value` of one input, with `cost_total` for its group.

    The values run from a quarter of the present one to twice it, and a target's from 50% to 99.9%.
    A value that allows no answer has a blank row.
    """
    own = case.value(name)
    points = int(np.clip(_ROWS_PER_CURVE[case.model.method] // len(case), 8, _POINTS))
    if name in TARGETS:
        values = 1 - np.geomspace(max(0.5, 1 - own), min(0.001, 1 - own), points)
    else:
        values = varied(name, own, np.linspace(0.25, 2, points))
    values = np.union1d(values[np.abs(values - own) > 1e-9 * abs(own)], [own])
    return _optimize(case, np.full(len(values), name), values).assign(value=values)


def tornado(case: Case, change: float = 0.2) -> pd.DataFrame:
    """Return the cost with each input lower and higher by a share, the widest swing first.

    The index is the input, and the columns are `low`, `high`, `cost_low`, `cost_high`, and
    `cost_now` with no change.
    """
    names = variable_inputs(case)
    factors = np.array([1 - change, 1 + change])
    values = np.array([varied(name, case.value(name), factors) for name in names])
    costs = _optimize(case, np.repeat(names, 2), values.ravel())["cost_total"].to_numpy()
    now = case.minimised(case.best).sum()
    table = pd.DataFrame(
        np.hstack([values, costs.reshape(-1, 2)]), names, ["low", "high", "cost_low", "cost_high"]
    ).assign(cost_now=now)
    swing = (table[["cost_low", "cost_high"]] - now).abs().sum(axis=1)
    return table.loc[swing.sort_values(ascending=False, kind="stable").index]


def _optimize(case: Case, names: np.ndarray, values: Floats) -> pd.DataFrame:
    """Solve one copy for each pair of an input and its value."""
    copies = case.copies(len(values))
    for name in dict.fromkeys(names.tolist()):
        cells = copies[name].to_numpy(copy=True).reshape(len(values), -1)
        # A fixed review period is the base cycle of a whole group.
        shared = name in (case.model.group_value, "review_days")
        cells[names == name, slice(None) if shared else slice(case.at, case.at + 1)] = values[
            names == name, None
        ]
        copies[name] = cells.ravel()
    solved = case.model.optimize(copies).table
    cost = case.minimised(solved).reshape(len(values), -1).sum(axis=1)
    own = solved.iloc[case.at :: len(case)].select_dtypes("number").reset_index(drop=True)
    return own.assign(cost_total=cost).where(pd.Series(~np.isnan(cost)), axis=0)
