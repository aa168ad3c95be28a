"""The best use of a budget when items have price breaks.

As the price θ on money rises, an order jumps from one price tier to another, and that leaves
money unspent. With each item's tier fixed the problem is an ordinary one. So the choices of tiers
that come close enough at θ are each solved, and the cheapest is kept.
"""

from dataclasses import dataclass

import numpy as np

from invmodels.core.arrays import Floats, Ints, runs
from invmodels.core.minima import in_blocks
from invmodels.solvers.budget.knapsack import use_up_budgets
from invmodels.solvers.budget.multiplier import ROUNDING, Purchases, fit_budgets
from invmodels.solvers.cycle.best_cycle import best_cycle
from invmodels.solvers.cycle.cycle_cost import VANISHING

# The search is exact until a group has more choices than this, or than make so many rows.
_MOST_CHOICES = 128
_MOST_ROWS = 3000


@dataclass(frozen=True, eq=False)
class DiscountedPurchases(Purchases):
    """`unit_cost` is each item's lowest price."""

    def spend(self, quantity: Floats) -> Floats:
        assert self.problem.discounts
        return (self.unit_cost + self.problem.discounts.premium(quantity)) * quantity

    def least_spend(self) -> Floats:
        """Return the least that an order can cost, which may be at a break."""
        rows, terms, surcharge = self._tiers()
        least = np.full(len(self.unit_cost), np.inf)
        np.minimum.at(least, rows, terms.least_spend() + surcharge)
        return least

    def choose_tiers(
        self, quantity: Floats, multiplier: float, budget: float
    ) -> tuple[Floats, float]:
        """Improve the plan that θ gave for one group, and return it with the group's θ."""
        size = len(quantity)
        rows, terms, surcharge = self._tiers()
        priced = terms.priced(multiplier)
        years = np.nan_to_num(best_cycle(priced), nan=VANISHING)
        above_lowest = (terms.unit_cost - self.unit_cost[rows]) * terms.problem.stock.demand
        cost = in_blocks(priced.cost, np.arange(len(rows)), years) + above_lowest
        gap = multiplier * (budget - self.spend(quantity).sum())
        choices = _near_best(rows, cost, gap, int(np.clip(_MOST_ROWS // size, 2, _MOST_CHOICES)))
        unrivalled = len(choices) == 1  # these are the plan's own tiers, so its θ still holds
        money = budget - surcharge[choices].sum(axis=1)
        affordable = terms.least_spend()[choices].sum(axis=1) <= money * (1 + ROUNDING)
        choices, money = choices[affordable], money[affordable]

        trial, _ = runs(np.full(len(choices), size))
        tried = terms.take(choices.ravel())
        if unrivalled and len(choices):
            plans, prices = quantity, np.array([multiplier])
        else:
            plans, prices = fit_budgets(tried, terms.quantity(0.0)[choices.ravel()], trial, money)
        unspent = money - np.bincount(trial, tried.spend(plans), len(money))
        plans = plans.reshape(-1, size)
        bounds = np.array([self._total(plan) for plan in plans]) - prices * unspent
        best, least = (quantity, multiplier), self._total(quantity)
        for choice in np.argsort(bounds):
            if not (np.isfinite(prices[choice]) and bounds[choice] < least):
                continue
            one, group = slice(choice, choice + 1), np.zeros(size, np.intp)
            plan, price = use_up_budgets(
                terms.take(choices[choice]), plans[choice], prices[one], group, money[one]
            )
            if (found := self._total(plan)) < least:
                # Money may be left over within these tiers, yet more would reach a better one.
                best, least = (plan, float(price[0]) or multiplier), found
        return best

    def _tiers(self) -> tuple[Ints, Purchases, Floats]:
        """Return, for every tier, its item, the purchases on its terms, and its surcharge."""
        assert self.problem.discounts
        breaks = self.problem.discounts.breaks
        rows, tier = np.nonzero(np.isfinite(breaks.starts))
        terms = Purchases(self.problem.take(rows).at_tier(tier), breaks.prices[rows, tier])
        return rows, terms, breaks.surcharges[rows, tier]

    def _total(self, plan: Floats) -> float:
        years = plan / self.problem.stock.demand
        return float(in_blocks(self.problem.cost, np.arange(len(plan)), years).sum())


def _near_best(item: Ints, cost: Floats, gap: float, most: int) -> Ints:
    """Return the `most` cheapest ways, within `gap` of the best, to pick one entry an item."""
    order = np.lexsort((cost, item))
    first = np.searchsorted(item[order], np.arange(item[-1] + 1))
    regret = cost - cost[order[first]][item]
    choices, lost = order[first][None], np.zeros(1)
    for entry in np.argsort(regret)[: len(first) + most]:
        if entry == choices[0, item[entry]] or not regret[entry] <= gap:
            continue
        unchanged = (choices[:, item[entry]] == choices[0, item[entry]]) & (
            lost + regret[entry] <= gap
        )
        changed = choices[unchanged]
        changed[:, item[entry]] = entry
        lost = np.append(lost, lost[unchanged] + regret[entry])
        kept = np.argsort(lost, kind="stable")[:most]
        choices, lost = np.concatenate([choices, changed])[kept], lost[kept]
    return choices
