"""The exact stock cost, A·orders + h·(on hand) + π·short + b·waiting, and its best level."""

from typing import Self

import numpy as np
from scipy import special

from invmodels.core.arrays import Floats, Ints, Mask
from invmodels.core.distributions import normal_level_for_loss
from invmodels.core.exact.backorders import Backorders, Flows, SmallOrders
from invmodels.core.exact.lost_sales import with_lost_sales
from invmodels.core.exact.renewal import Positions
from invmodels.core.lazy import lazy
from invmodels.core.search import first_whole_under, newton_root
from invmodels.core.stock_cost import WHOLE_SLACK, Cycle, Performance, StockPoint

# Far below demand a higher level saves just what it costs. Such a tie must count as a saving, or
# the search would stop there.
_TIE = 1e-7
_TINY = 1e-200
# Newton's last step in the level, in sds, when only the cost is wanted. The cost's error is the
# cube of that step at a free minimum, and its square at a target.
_ROUGHLY, _ROUGHLY_AT_TARGET = 1e-2, 1e-3
_IN_FULL = 3e-5  # when the level is wanted: its error is the square of that step


class ExactCycle(Cycle):
    """The level is searched on the marginal cost and on the targets, all at once."""

    def __init__(
        self,
        stock: StockPoint,
        years: Floats,
        order_cost: Floats,
        positions: Positions | None = None,
    ) -> None:
        super().__init__(stock, years, order_cost)
        self._positions = positions

    def take(self, rows: Ints) -> Self:
        part = super().take(rows)
        if part is not self:
            part._backorders = self._backorders.take(rows)
            if part.stock.cycle_target.any():
                part._small_orders = self._small_orders and self._small_orders.take(rows)
        return part

    @lazy
    def _backorders(self) -> Backorders:
        return Backorders.of(self.stock, self.years, self.lot, self._positions)

    @lazy
    def _small_orders(self) -> SmallOrders | None:
        return self._backorders.small_orders(self.lot)

    def cheapest_level(self) -> Floats:
        return self._level(priced=True)

    def lowest_level(self) -> Floats:
        return self._level(priced=False)

    def least_cost(self, whole: Mask, miss: Floats | None = None) -> Floats:
        """Spare the last steps of the search for the level, where they would change no cost."""
        stock, wanted = self.stock, self._wants_more(priced=True)
        counted = wanted & stock.discrete & ~stock.lost
        rough = wanted & ~stock.discrete & (stock.periodic | ~stock.lost)
        cost = np.empty(len(rough))
        if len(rows := np.flatnonzero(~rough & ~counted)):
            cost[rows] = Cycle.least_cost(self.take(rows), whole[rows])
        if len(rows := np.flatnonzero(counted)):
            part = self.take(rows)
            cost[rows] = part._by_units(part._low, True, np.ones(len(rows), bool))[1]
        if len(rows := np.flatnonzero(rough)):
            part = self.take(rows)
            targeted = (part.stock.fill_target > 0) | (part.stock.cycle_target > 0)
            tolerance = np.where(targeted, _ROUGHLY_AT_TARGET, _ROUGHLY)
            start = guess = part._first_guess(priced=True)
            several = np.ones(len(rows), bool)
            if miss is not None:
                # From so near, a search often ends on its first step, which must be shorter.
                start, tolerance = guess + miss[rows] * part._scale, tolerance / 3
            level, cost[rows] = part._by_newton(start, part._low, True, several, tolerance)
            if miss is not None:
                miss[rows] = np.where(level > part._low, (level - guess) / part._scale, -np.inf)
            if len(rounded := np.flatnonzero(whole[rows])):
                cost[rows[rounded]] = part.take(rounded)._cost_when_rounded(level[rounded])
        return cost

    def _cost_when_rounded(self, level: Floats) -> Floats:
        """Return the cost of the better whole level beside the best one."""
        up = np.ceil(level - WHOLE_SLACK)
        cost = self.cost(up)
        # With no cost of shortage, the level was already as low as the limits allow.
        costly = (self.stock.shortage > 0) | (self.stock.backorder_cost > 0)
        if len(rows := np.flatnonzero(costly & (up - 1 >= self._low))):
            part, down = self.take(rows), up[rows] - 1
            flows = part._flows(down)
            allowed = part._excess(down, flows)[0] <= 0
            cost[rows] = np.minimum(cost[rows], np.where(allowed, part._costs(flows)[0], np.inf))
        return cost

    def cost(self, level: Floats) -> Floats:
        return self._costs(self._flows(level))[0]

    def fill_rate(self, level: Floats) -> Floats:
        if self.stock.lost.any():
            return 1 - self._unserved(level, self._flows(level).short[0])
        return 1 - self._unserved(level, self._backorders.short(level))

    def cycle_service(self, level: Floats, flows: Flows | None = None) -> Floats:
        stockout = self._backorders.stockout(level, self._small_orders)[0]
        if self.stock.lost.any():
            stockout = stockout * (flows or self._flows(level)).stockouts_kept
        return np.where(self._orders_at(level), 1 - stockout, 0.0).clip(0, 1)

    def _unserved(self, level: Floats, short: Floats) -> Floats:
        return np.where(self._orders_at(level), short / self.stock.demand, 1.0).clip(0, 1)

    def _orders_at(self, level: Floats) -> Mask:
        """With lost sales stock never falls to a negative level, so nothing is ever ordered."""
        return ~self.stock.lost | (level >= 0)

    def priced_flows(self, level: Floats, flows: Flows | None = None) -> dict[str, Floats]:
        """Return the parts of `performance` that have a cost. The cycle service is far slower."""
        flows, alive = flows or self._flows(level), self._orders_at(level)
        return {
            "orders": alive * (self._orders - flows.orders_saved[0]),
            "on_hand": np.where(alive, flows.on_hand[0], 0.0).clip(min=0),
            "short": self._unserved(level, flows.short[0]) * self.stock.demand,
            "waiting": flows.waiting[0].clip(min=0),
        }

    def performance(self, level: Floats) -> Performance:
        stock, flows = self.stock, self._flows(level)
        # In whole units, the implied cost is the one at which the next unit would just pay.
        step = self._flows(level + 1) if stock.discrete.any() else flows
        on_hand, short, waiting, saved = (
            np.where(stock.discrete, after[1], here[1])
            for here, after in zip(flows[:4], step[:4], strict=True)
        )
        extra = self.order_cost * saved - stock.holding * on_hand - stock.backorder_cost * waiting
        return Performance(
            **self.priced_flows(level, flows),
            cycle_service=self.cycle_service(level, flows),
            fill_rate=1 - self._unserved(level, flows.short[0]),
            implied_shortage_cost=(extra / short).clip(min=0),
        )

    def orders_beyond(self, size: Floats) -> tuple[Floats, Floats]:
        """Return the chance that a min–max order reaches a size, and its mean units beyond it."""
        system = self._backorders
        chance, beyond = system.undershoot((size - system.width).clip(min=0)[None])[:, 0]
        sure = size <= system.width * (1 + 1e-12)
        return np.where(sure, 1.0, chance), np.where(sure, self.quantity - size, beyond)

    @lazy
    def _orders(self) -> Floats:
        """Orders a year, if no sale is lost. A review that finds no demand orders nothing."""
        stock = self.stock
        lot = np.maximum(stock.pack, stock.discrete)
        if not (stock.periodic and lot.any()):
            return 1 / self.years
        return np.where(lot > 0, self._backorders.order_size(lot) / lot, 1.0) / self.years

    def _flows(self, level: Floats, several: Mask | None = None) -> Flows:
        system, lost = self._backorders, self.stock.lost
        if not lost.any():
            return system.flows(level)
        several = level >= self.lot if several is None else several
        if lost.all():
            return with_lost_sales(system, self.lot, level, several)
        on_hand, short, waiting, saved = np.empty((4, 3, len(level)))
        flows = Flows(on_hand, short, waiting, saved, np.empty(len(level)))
        for rows in (np.flatnonzero(lost), np.flatnonzero(~lost)):
            part = self.take(rows)._flows(level[rows], several[rows])
            for figure, values in zip(flows, part, strict=True):
                figure[..., rows] = values
        return flows

    def _costs(self, flows: Flows) -> Floats:
        stock = self.stock
        costs = stock.shortage * flows.short - self.order_cost * flows.orders_saved
        costs += stock.holding * flows.on_hand + stock.backorder_cost * flows.waiting
        costs[0] += self.order_cost * self._orders
        return costs

    @lazy
    def _low(self) -> Floats:
        """The floor. Or, if higher, where no position is above 0 or nothing is ever ordered."""
        low = np.maximum(self.floor, np.where(self.stock.lost, 0.0, -self._backorders.width))
        return np.where(self.stock.discrete, np.floor(low), low)

    def _wants_more(self, priced: bool) -> Mask:
        stock = self.stock
        costly = (stock.shortage > 0) | (stock.backorder_cost > 0)
        return (stock.fill_target > 0) | (stock.cycle_target > 0) | (costly & priced)

    def _level(self, priced: bool) -> Floats:
        stock, low = self.stock, self._low
        if stock.periodic or not stock.lost.any():
            return self._search(low, priced, low >= self.lot)
        # With lost sales, cost and service jump where r reaches Q, since a second order can then
        # be on its way. So each side of that point is searched apart.
        level = self._search(low, priced, low >= self.lot)
        near = stock.lost & (low < self.lot) & (level > self.lot - self._scale)
        if len(rows := np.flatnonzero(near)):
            part = self.take(rows)
            edge = np.where(part.stock.discrete, np.ceil(part.lot), part.lot)
            below = np.minimum(level[rows], np.where(part.stock.discrete, edge - 1, edge * 0.9999))
            above = part._search(edge, priced, np.ones(len(rows), bool))
            flows = part._flows(below)
            allowed = (below == level[rows]) | (
                (below >= low[rows]) & (part._excess(below, flows)[0] <= 0)
            )
            cheaper = part._costs(flows)[0] <= part.cost(above) if priced else True
            level[rows] = np.where(allowed & cheaper, below, above)
        return level

    def _search(self, low: Floats, priced: bool, several: Mask) -> Floats:
        """Return the least level from `low` up that meets the targets, where more would not pay."""
        level, wanted, counted = low.copy(), self._wants_more(priced), self.stock.discrete
        if len(rows := np.flatnonzero(wanted & ~counted)):
            part = self.take(rows)
            start = part._first_guess(priced)
            level[rows] = part._by_newton(start, low[rows], priced, several[rows])[0]
        if len(rows := np.flatnonzero(wanted & counted)):
            level[rows] = self.take(rows)._by_units(low[rows], priced, several[rows])[0]
        return level

    def _by_newton(
        self,
        start: Floats,
        low: Floats,
        priced: bool,
        several: Mask,
        tolerance: Floats | float = _IN_FULL,
    ) -> tuple[Floats, Floats]:
        """Return the level, and its cost as extrapolated from the last level tried."""
        tried, costs = low.copy(), np.empty((3, len(low)))

        def margin(rows: Ints, level: Floats) -> tuple[Floats, Floats]:
            part = self.take(rows)
            flows = part._flows(level, several[rows])
            tried[rows], costs[:, rows] = level, part._costs(flows)
            excess = part._excess(level, flows, priced)
            return -excess[0], excess[1]

        start, high = np.fmax(start, low), np.full(len(low), np.inf)
        level = newton_root(margin, start, low, high, self._scale, or_low=True, tolerance=tolerance)
        step = tried - level
        return level, costs[0] + step * (costs[1] + step * costs[2] / 2)

    def _by_units(self, low: Floats, priced: bool, several: Mask) -> tuple[Floats, Floats]:
        """Return the level and its cost. The falls at one level give the figures below it."""
        cost = np.full(len(low), np.nan)

        def ratio(rows: Ints, level: Floats) -> tuple[Floats, Floats]:
            part = self.take(rows)
            above = part._flows(level + 2, several[rows])
            # With lost sales, the falls hold for only one unit.
            lost = part.stock.lost.any()
            flows = part._flows(level + 1, several[rows]) if lost else above.a_unit_lower()
            ratios = []
            for y, next_up in ((level + 1, above), (level, flows)):
                own = next_up.a_unit_lower()
                worst = np.exp(part._excess(y, own)[0] - 1e-12)
                if priced:
                    worst = np.maximum(worst, part._gain(next_up)[0] / (1 - _TIE))
                cost[rows[worst <= 1]] = part._costs(own)[0, worst <= 1]
                ratios.append(worst)
            return ratios[1], ratios[1] - ratios[0]

        limit, guess = np.ones(len(low)), self._first_guess(priced)
        return first_whole_under(ratio, limit, low, np.maximum(self._scale, 1), guess), cost

    def _gain(self, flows: Flows) -> Floats:
        """Return what one more unit saves, over what it costs to hold; and the fall of that."""
        gain = self._costs(flows)[1:] / self.stock.holding
        gain[0] += 1
        return gain

    def _excess(self, level: Floats, flows: Flows, priced: bool = False) -> Floats:
        """Return the log of the largest ratio of a figure to its limit, and the fall of that log.

        Shortages fall off about exponentially, so their logarithm suits Newton's method.
        """
        stock, worst = self.stock, np.zeros((2, len(level)))
        ratios = [self._gain(flows) / (1 - _TIE)] if priced else []
        if stock.fill_target.any():
            allowed = stock.demand * (1 - stock.fill_target)
            ratios.append(flows.short[:2] / allowed * (stock.fill_target > 0))
        if stock.cycle_target.any():
            stockout = self._backorders.stockout(level, self._small_orders) * flows.stockouts_kept
            ratios.append(stockout / (1 - stock.cycle_target) * (stock.cycle_target > 0))
        for ratio in ratios:
            worst = np.where(ratio[0] > worst[0], ratio, worst)
        value = np.maximum(worst[0], _TINY)
        return np.stack([np.log(value), worst[1] / value])

    @lazy
    def _scale(self) -> Floats:
        """About how far the level must move to change the service much."""
        system = self._backorders
        variance = system.variance * system.end + system.extra_variance
        looked = self.stock.demand * self.stock.check_interval * (not system.periodic)
        sd = np.sqrt(variance + system.lump**2 / 2 + looked**2 / 12)
        return np.where(sd > 0, sd, 1e-3 * self.quantity)

    def _first_guess(self, priced: bool) -> Floats:
        """Return the textbook level, with the undershoot and the skew of demand added."""
        stock, system, sd = self.stock, self._backorders, self._scale
        mean = stock.demand * system.end + system.extra_mean
        if not stock.periodic:
            mean = mean + (system.lump - stock.demand * stock.check_interval) / 2
        tail = 1 - stock.cycle_target
        if priced:
            waits = (stock.holding + stock.backorder_cost) * sd / (2 * stock.demand)
            tail = np.minimum(tail, stock.holding * self.years / (stock.shortage + waits))
        z = -special.ndtri(tail.clip(1e-12, 0.9))
        if stock.fill_target.any():
            inverse = normal_level_for_loss((1 - stock.fill_target) * self.quantity / sd)
            z = np.where(stock.fill_target > 0, np.maximum(z, inverse), z)
        return mean + z * sd + (z * z - 1) * np.minimum(system.lump, sd) / 3
