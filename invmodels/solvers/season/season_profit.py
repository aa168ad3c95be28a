"""The profit of one season's stock, and the order that makes the most of it."""

from dataclasses import dataclass
from typing import Protocol

import numpy as np

from invmodels.core.arrays import Floats
from invmodels.core.order_steps import SLACK, round_up

_HALVINGS = 40  # of the range of profit, which leaves a trillionth of it


class SeasonDemand(Protocol):
    """Any distribution of demand, as `Demand` describes one."""

    mean: Floats
    sd: Floats

    def tail(self, level: Floats) -> Floats: ...
    def loss(self, level: Floats) -> Floats: ...
    def level(self, tail: Floats) -> Floats: ...


@dataclass(frozen=True, eq=False)
class SeasonProfit:
    """Prices by item, with salvage below cost and at most the price. Stock counts at cost."""

    demand: SeasonDemand
    price: Floats
    cost: Floats
    salvage: Floats
    shortage_cost: Floats

    @property
    def critical_ratio(self) -> Floats:
        """The chance of meeting all demand at the best stock: u / (u + o)."""
        underage = (self.price - self.cost + self.shortage_cost).clip(min=0)
        return underage / (underage + self.cost - self.salvage)

    def sales(self, stock: Floats) -> Floats:
        return np.where(stock > 0, (self.demand.mean - self.demand.loss(stock)).clip(0, stock), 0.0)

    def expected(self, stock: Floats) -> Floats:
        return self._profit(stock, self.sales(stock), self.demand.mean)

    def chance_below(self, stock: Floats, profit: Floats) -> Floats:
        """Return the chance of earning less than `profit`.

        Profit peaks when demand equals the stock, so this is a tail of demand on either side.
        """
        gap = (self.price - self.cost) * stock - profit
        with np.errstate(divide="ignore", invalid="ignore"):
            few = stock - gap / (self.price - self.salvage)
            many = stock + gap / self.shortage_cost
        too_few = 1 - self.demand.tail(np.where(few > 0, few * (1 - SLACK), 0.0))
        too_many = self.demand.tail(np.where(np.isfinite(many), many * (1 + SLACK), 0.0))
        chance = too_few * (few > 0) + too_many * np.isfinite(many)
        return np.where(gap < 0, 1.0, chance)

    def quantile(self, stock: Floats, share: float) -> Floats:
        """Return the profit that this share of seasons falls short of."""
        ends = [
            self.demand.level(np.full(stock.shape, tail)) for tail in (share / 3, 1 - share / 3)
        ]
        low = np.minimum(*(self._profit(stock, end.clip(0, stock), end) for end in ends))
        high = (self.price - self.cost) * stock
        for _ in range(_HALVINGS):
            middle = (low + high) / 2
            over = self.chance_below(stock, middle) > share
            low, high = np.where(over, low, middle), np.where(over, middle, high)
        return high

    def best_order(self, position: Floats, least: Floats, pack: Floats) -> Floats:
        """Return what to add to `position`: nothing, or at least `least` in whole packs.

        Expected profit is concave, so the best allowed order is a neighbour of the ideal one.
        """
        ratio = self.critical_ratio
        level = self.demand.level(np.where(ratio > 0, 1 - ratio, 0.5).clip(min=1e-15))
        ideal = (np.where(ratio > 0, level, 0.0).clip(min=0) - position).clip(min=0)
        above = round_up(np.maximum(ideal, least), pack)
        below = np.where(pack > 0, above - pack, ideal)
        below = np.where(below >= least * (1 - SLACK), below, 0.0)
        gain = self.expected(position + above) - self.expected(position + below)
        best = np.where((gain > 0) | (position + below < 0), above, below)
        # A wide normal is not concave near 0, where its sales are cut off.
        loses = (position >= 0) & (self.expected(position + best) < self.expected(position))
        return np.where(loses, 0.0, best)

    def _profit(self, stock: Floats, sold: Floats, demand: Floats) -> Floats:
        income = self.price * sold + self.salvage * (stock - sold)
        return income - self.cost * stock - self.shortage_cost * (demand - sold).clip(min=0)
