"""Order quantities under budgets, by putting a price θ on the money that an order ties up."""

from dataclasses import dataclass, replace

import numpy as np

from invmodels.core.arrays import Floats, Ints, Rows
from invmodels.solvers.cycle.best_cycle import best_quantity
from invmodels.solvers.cycle.cycle_cost import CycleCost

# Sums of money that differ by less than this share are the same sum.
ROUNDING = 1e-12


@dataclass(frozen=True, eq=False)
class Purchases(Rows):
    """Items whose orders are paid for out of a budget."""

    problem: CycleCost
    unit_cost: Floats

    def spend(self, quantity: Floats) -> Floats:
        return self.unit_cost * quantity

    def least_spend(self) -> Floats:
        return self.spend(self.problem.least_quantity)

    def priced(self, multiplier: Floats | float) -> CycleCost:
        charge = multiplier * self.unit_cost * self.problem.stock.demand
        return replace(self.problem, charge=charge)

    def quantity(self, multiplier: Floats | float) -> Floats:
        # A high enough price shrinks an order that has no cost and no minimum to nothing.
        return np.nan_to_num(best_quantity(self.priced(multiplier)))


def fit_budgets(
    purchases: Purchases, unconstrained: Floats, group: Ints, budget: Floats
) -> tuple[Floats, Floats]:
    """Return the quantities at the least θ that fits each group's budget, and each group's θ."""
    spend = np.bincount(group, purchases.spend(unconstrained), len(budget))
    quantity, multiplier = unconstrained.copy(), np.zeros(len(budget))
    over = np.flatnonzero(spend > budget * (1 + ROUNDING))
    if not len(over):
        return quantity, multiplier
    from scipy.optimize import elementwise  # slow to import, and only a binding budget needs it

    # Spend goes about as 1/√(θ + base), so its logarithm is near linear in u = log(1 + θ/base).
    holding = purchases.problem.stock.holding * unconstrained
    base = np.bincount(group, holding, len(budget)) / (2 * spend)
    multiplier[over] = np.inf

    def excess(u: Floats, which: Floats) -> Floats:
        groups = which.astype(np.intp)
        trial = np.full(len(budget), np.nan)
        trial[groups] = base[groups] * np.expm1(u)
        rows = np.flatnonzero(trial[group] > 0)
        part = purchases.take(rows)
        tried = part.quantity(trial[group[rows]])
        spent = np.bincount(group[rows], part.spend(tried), len(budget))
        spent = np.where(trial > 0, spent, spend)
        fits = spent <= budget * (1 + ROUNDING)
        closer = fits & (trial < multiplier)
        multiplier[closer] = trial[closer]
        quantity[rows[closer[group[rows]]]] = tried[closer[group[rows]]]
        # Never 0, or the search would stop anywhere on a step where packs fit exactly.
        gap = np.log(spent / budget).clip(min=-50)
        return np.where(fits, np.minimum(gap, -1e-15), gap)[groups]

    high = 2.2 * np.log(spend[over] / budget[over]) + 0.05
    short = np.arange(len(over))
    while len(short) and high.max() < 500:
        short = short[excess(high[short], over[short].astype(float)) > 0]
        high[short] = 2 * high[short] + 1
    # With lots, spend moves in steps and θ is only a start for the exact search that follows.
    in_lots = np.bincount(group, purchases.problem.lot > 0, len(budget))[over] > 0
    finest = 2e-5 if purchases.problem.stock.exact else 1e-9
    for part, tolerance in ((in_lots, 1e-4), (~in_lots, finest)):
        if part.any():
            elementwise.find_root(
                excess,
                (np.zeros(part.sum()), high[part]),
                args=(over[part].astype(float),),
                tolerances={"xatol": tolerance, "xrtol": 0},
            )
    return quantity, multiplier
