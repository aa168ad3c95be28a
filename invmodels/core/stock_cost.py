"""What a stock level costs and delivers: the inputs, and what the two methods have in common."""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import NamedTuple, Self

import numpy as np

from invmodels.core.arrays import Floats, Ints, Mask, Rows
from invmodels.core.distributions import NEGATIVE_BINOMIAL, POISSON, Demand
from invmodels.core.items import Items
from invmodels.core.lazy import lazy
from invmodels.core.units import YEAR_DAYS

# A level of 3 that came out as 2.9999999999999996 is still 3.
WHOLE_SLACK = 1e-9


@dataclass(frozen=True, eq=False)
class StockPoint(Rows):
    """Each item's inputs to the stock cost. Time is in years."""

    periodic: bool
    exact: bool
    demand: Floats
    variance: Floats  # of a year's demand
    lead_time: Floats
    lead_variance: Floats  # what a variable lead time adds to the variance: D²·σ_L²
    protected_share: Floats  # of a cycle, which the protection interval adds to the lead time
    family: np.ndarray
    whole: Mask  # quantities and levels are whole numbers
    holding: Floats
    shortage: Floats
    lost: Mask
    cycle_stock_share: Floats  # ρ
    floor_factor: Floats  # −inf where there is no floor
    cycle_target: Floats  # 0 where there is none, and likewise the next
    fill_target: Floats
    # Only the exact method reads the rest.
    backorder_cost: Floats
    check_interval: Floats
    pack: Floats  # to which scheduled orders are rounded up; 0 for none

    @classmethod
    def of(cls, items: Items, *, periodic: bool, exact: bool = False) -> "StockPoint":
        demand, family = items["annual_demand"], items["distribution"].astype(np.int8)
        lead_variance = (demand * items["lead_time_sd_days"] / YEAR_DAYS) ** 2
        poisson, discrete, lost = family == POISSON, family >= POISSON, items["shortage_rule"] == 1
        backorder_cost, pack = np.zeros((2, len(items)))
        floor_factor = items["min_safety_factor"]
        if exact:
            backorder_cost = np.fmax(items["annual_backorder_cost"], 0.0) * ~lost
            unstated = np.isnan(items.values.get("min_safety_factor", np.nan))
            floor_factor = np.where((backorder_cost > 0) & unstated, -np.inf, floor_factor)
            pack = items["pack_size"]
            pack = np.where(discrete & ((pack == 1) | (pack % 1 > 0)), 0.0, pack)
        return cls(
            periodic=periodic,
            exact=exact,
            demand=demand,
            variance=np.where(poisson, demand, items["annual_demand_sd"] ** 2),
            lead_time=items["lead_time_days"] / YEAR_DAYS,
            lead_variance=lead_variance,
            protected_share=np.full(len(items), float(periodic)),
            # Poisson demand over a lead time that varies is wider than any Poisson.
            family=np.where(poisson & (lead_variance > 0), NEGATIVE_BINOMIAL, family),
            whole=discrete | (items["whole_units"] == 1),
            holding=items["annual_holding_cost"],
            shortage=np.fmax(items["shortage_cost"], 0.0),
            lost=lost,
            cycle_stock_share=np.ones(len(items)),
            floor_factor=floor_factor,
            cycle_target=np.fmax(items["cycle_service_target"], 0.0),
            fill_target=np.fmax(items["fill_rate_target"], 0.0),
            backorder_cost=backorder_cost,
            check_interval=items["check_days"] / YEAR_DAYS,
            pack=pack,
        )

    @property
    def discrete(self) -> Mask:
        return self.family >= POISSON

    def demand_over(self, years: Floats) -> Demand:
        sd = np.sqrt(self.variance * years + self.lead_variance)
        return Demand(self.demand * years, sd, self.family)


class Performance(NamedTuple):
    """What a level delivers in the long run. `orders` and `short` are counted a year."""

    orders: Floats
    on_hand: Floats
    short: Floats
    waiting: Floats
    cycle_service: Floats
    fill_rate: Floats
    implied_shortage_cost: Floats


class Cycle(ABC):
    """Stock that is refilled once every `years`, at `order_cost` an order."""

    def __init__(self, stock: StockPoint, years: Floats, order_cost: Floats) -> None:
        self.stock, self.years, self.order_cost = stock, years, order_cost
        self.quantity = stock.demand * years
        self.premium: Floats | float = 0.0  # what a unit costs above the item's lowest price
        self.protection = stock.demand_over(stock.lead_time + stock.protected_share * years)

    def take(self, rows: Ints) -> Self:
        """Select rows, given in order."""
        if len(rows) == len(self.years):
            return self
        return type(self)(self.stock.take(rows), self.years[rows], self.order_cost[rows])

    @lazy
    def floor(self) -> Floats:
        factor, whole = self.stock.floor_factor, self.stock.discrete
        floor = self.protection.mean + factor * self.protection.sd
        if self.stock.exact:
            floor = np.where(np.isinf(factor), -np.inf, floor)
        return np.where(whole, np.floor(floor + WHOLE_SLACK), floor) if whole.any() else floor

    @lazy
    def lot(self) -> Floats:
        """The order quantity, whole again if only its trip through years made it otherwise."""
        nearest = np.rint(self.quantity)
        return np.where(np.abs(self.quantity - nearest) < 1e-14 * nearest, nearest, self.quantity)

    def best_level(self, whole: Mask | None = None) -> Floats:
        """Return the cheapest level that the floor and the targets allow."""
        level, whole = self.cheapest_level(), self.stock.whole if whole is None else whole
        if len(rows := np.flatnonzero(whole & ~self.stock.discrete)):
            part, level = self.take(rows), level.copy()
            up = np.ceil(level[rows] - WHOLE_SLACK) + 0.0
            allowed = up - 1 >= part.lowest_level() - WHOLE_SLACK
            level[rows] = up - (allowed & (part.cost(up - 1) <= part.cost(up)))
        return level

    def least_cost(self, whole: Mask, miss: Floats | None = None) -> Floats:
        """Return the yearly cost at the best level.

        `miss` is how far a search's first guess at that level was out, in sds, at a cycle nearby.
        A method that searches starts from there, and updates it.
        """
        return self.cost(self.best_level(whole))

    @abstractmethod
    def fill_rate(self, level: Floats) -> Floats: ...

    @abstractmethod
    def cycle_service(self, level: Floats) -> Floats: ...

    @abstractmethod
    def cheapest_level(self) -> Floats:
        """As `best_level`, but whole only where the distribution is."""

    @abstractmethod
    def lowest_level(self) -> Floats:
        """Return the least level that the floor and the targets allow."""

    @abstractmethod
    def cost(self, level: Floats) -> Floats:
        """Return the yearly cost of ordering, holding and shortage."""

    @abstractmethod
    def performance(self, level: Floats) -> Performance: ...
