"""The stock cost that every model shares. Time is in years.

A level y, refilled once every t years, costs each year

    h·(ρ·D·t/2 + y − μ + ℓ·n(y)) + π·n(y)/t

where μ is the mean demand over the protection interval, n(y) the expected shortage, ℓ is 1 for lost
sales, and ρ is 1 unless stock builds up during a production run.
"""

from dataclasses import dataclass

import numpy as np

from invmodels.core.arrays import Floats, Ints, Mask, Rows
from invmodels.core.distributions import NEGATIVE_BINOMIAL, POISSON, Demand, Shortage
from invmodels.core.items import Items
from invmodels.core.lazy import lazy
from invmodels.core.search import first_whole_under, newton_root
from invmodels.core.units import YEAR_DAYS


@dataclass(frozen=True, eq=False)
class StockPoint(Rows):
    """Each item's inputs to the stock cost."""

    periodic: bool
    demand: Floats
    variance: Floats  # of a year's demand
    lead_time: Floats
    lead_variance: Floats  # what a variable lead time adds to the variance: D²·σ_L²
    protected_share: (
        Floats  # the share of a cycle that the protection interval adds to the lead time
    )
    family: np.ndarray
    holding: Floats
    shortage: Floats
    lost: Mask
    cycle_stock_share: Floats  # ρ
    floor_factor: Floats
    cycle_target: Floats  # 0 where there is none, and likewise the next
    fill_target: Floats

    @classmethod
    def of(cls, items: Items, *, periodic: bool) -> "StockPoint":
        demand, family = items["annual_demand"], items["distribution"].astype(np.int8)
        lead_variance = (demand * items["lead_time_sd_days"] / YEAR_DAYS) ** 2
        poisson = family == POISSON
        return cls(
            periodic=periodic,
            demand=demand,
            variance=np.where(poisson, demand, items["annual_demand_sd"] ** 2),
            lead_time=items["lead_time_days"] / YEAR_DAYS,
            lead_variance=lead_variance,
            protected_share=np.full(len(items), float(periodic)),
            # Poisson demand over a lead time that varies is wider than any Poisson.
            family=np.where(poisson & (lead_variance > 0), NEGATIVE_BINOMIAL, family),
            holding=items["annual_holding_cost"],
            shortage=np.fmax(items["shortage_cost"], 0.0),
            lost=items["shortage_rule"] == 1,
            cycle_stock_share=np.ones(len(items)),
            floor_factor=items["min_safety_factor"],
            cycle_target=np.fmax(items["cycle_service_target"], 0.0),
            fill_target=np.fmax(items["fill_rate_target"], 0.0),
        )

    @property
    def discrete(self) -> Mask:
        return self.family >= POISSON

    def demand_over(self, years: Floats) -> Demand:
        sd = np.sqrt(self.variance * years + self.lead_variance)
        return Demand(self.demand * years, sd, self.family)


class Cycle:
    """Stock that is refilled once every `years`: its best level, costs and service."""

    def __init__(self, stock: StockPoint, years: Floats) -> None:
        self.stock, self.years = stock, years
        self.quantity = stock.demand * years
        self.protection = stock.demand_over(stock.lead_time + stock.protected_share * years)

    def take(self, rows: Ints) -> "Cycle":
        return (
            self if len(rows) == len(self.years) else Cycle(self.stock.take(rows), self.years[rows])
        )

    @lazy
    def floor(self) -> Floats:
        floor = self.protection.mean + self.stock.floor_factor * self.protection.sd
        whole = self.stock.discrete
        # A mean of 3 that came out as 2.9999999999999996 still has a floor of 3.
        return np.where(whole, np.floor(floor + 1e-9), floor) if whole.any() else floor

    @lazy
    def _lot(self) -> Floats:
        """The order quantity, whole again if only its trip through years made it otherwise."""
        nearest = np.rint(self.quantity)
        return np.where(np.abs(self.quantity - nearest) < 1e-14 * nearest, nearest, self.quantity)

    def best_level(self) -> Floats:
        """Return the largest of the cost-optimal level, each target's level and the floor."""
        stock = self.stock
        held = stock.holding * self.years
        tail = held / np.maximum(stock.shortage + stock.lost * held, held)
        return self._level_for(np.minimum(tail, 1 - stock.cycle_target))

    def lowest_level(self) -> Floats:
        """Return the least level that the floor and the targets allow."""
        return self._level_for(1 - self.stock.cycle_target)

    def costs(self, level: Floats, short: Floats) -> tuple[Floats, Floats]:
        """Return the yearly holding and shortage costs, given the expected shortage."""
        stock = self.stock
        held = (
            stock.cycle_stock_share * self.quantity / 2
            + (level - self.protection.mean)
            + stock.lost * short
        )
        return stock.holding * held, stock.shortage * short / self.years

    def cost(self, level: Floats) -> Floats:
        holding, shortage = self.costs(level, self.protection.loss(level))
        return holding + shortage

    def fill_rate(self, level: Floats, short: Shortage | None = None) -> Floats:
        unserved = self._unserved(level, short).loss
        return np.clip(1 - unserved / (self.quantity + self.stock.lost * unserved), 0, 1)

    def _unserved(self, level: Floats, short: Shortage | None = None) -> Shortage:
        """Return one cycle's unserved demand, and how fast a higher level lowers it."""
        stock = self.stock
        short = short or self.protection.shortage(level)
        if stock.lost.all():
            return short
        # Backorders that were already waiting when the cycle began are not this cycle's.
        if stock.periodic:
            waiting = stock.demand_over(stock.lead_time).shortage(level)
        else:
            waiting = self.protection.shortage(level + self._lot)
        return Shortage(
            short.tail - ~stock.lost * waiting.tail, short.loss - ~stock.lost * waiting.loss
        )

    def _level_for(self, tail: Floats) -> Floats:
        binds = tail < 1
        level = self.floor
        if binds.any():
            wanted = self.protection.level(np.where(binds, tail, 0.5))
            level = np.where(binds, np.maximum(wanted, level), level)
        if self.stock.fill_target.any():
            level = level.copy()
            for whole in (False, True):
                rows = np.flatnonzero((self.stock.fill_target > 0) & (self.stock.discrete == whole))
                if len(rows):
                    level[rows] = self.take(rows)._meet_fill_target(level[rows], whole)
        return level

    def _meet_fill_target(self, level: Floats, whole: bool) -> Floats:
        """Return the least level, from the given one up, that meets the fill-rate target."""
        target = self.stock.fill_target
        allowed = self.quantity * (1 - target) / np.where(self.stock.lost, target, 1.0)
        scale = np.maximum(self.protection.sd, whole)

        def unserved(rows: Ints, y: Floats) -> tuple[Floats, Floats]:
            cycle = self.take(rows)
            fall, units = cycle._unserved(y)
            if whole and not self.stock.periodic:
                # The slope at y + Q holds for a whole unit only if Q is whole.
                odd = np.flatnonzero(~cycle.stock.lost & (cycle._lot % 1 > 0))
                if len(odd):
                    fall[odd] = units[odd] - cycle.take(odd)._unserved(y[odd] + 1).loss
            return units, fall

        if whole:
            return first_whole_under(unserved, allowed, level, scale)
        short = np.flatnonzero(self.fill_rate(level) < target)

        def margin(rows: Ints, y: Floats) -> tuple[Floats, Floats]:
            # Shortage falls off about exponentially, so its logarithm suits Newton's method.
            units, slope = unserved(short[rows], y)
            most = allowed[short[rows]]
            units = np.maximum(units, 1e-30 * most)
            return np.log(most / units), slope / units

        low = level[short]
        level[short] = newton_root(margin, low, low, np.full(len(short), np.inf), scale[short])
        return level
