"""The textbook stock cost: Hadley and Whitin's approximation. Time is in years.

A level y, refilled once every t years, costs each year

    h·(ρ·D·t/2 + y − μ + ℓ·n(y)) + π·n(y)/t

where μ is the mean demand over the protection interval, n(y) the expected shortage, ℓ is 1 for lost
sales, and ρ is 1 unless stock builds up during a production run.
"""

import numpy as np

from invmodels.core.arrays import Floats, Ints
from invmodels.core.distributions import Shortage, normal_level_for_loss
from invmodels.core.search import first_whole_under, newton_root
from invmodels.core.stock_cost import Cycle, Performance


class TextbookCycle(Cycle):
    def cheapest_level(self) -> Floats:
        """Return the largest of the cost-optimal level, each target's level and the floor."""
        stock = self.stock
        held = stock.holding * self.years
        tail = held / np.maximum(stock.shortage + stock.lost * held, held)
        return self._level_for(np.minimum(tail, 1 - stock.cycle_target))

    def lowest_level(self) -> Floats:
        return self._level_for(1 - self.stock.cycle_target)

    def cost(self, level: Floats) -> Floats:
        stock = self.stock
        counts = stock.shortage.any() or stock.lost.any()
        short = self.protection.loss(level) if counts else np.zeros(len(level))
        each_cycle = self.order_cost + stock.shortage * short
        return each_cycle / self.years + stock.holding * self._mean_stock(level, short)

    def performance(self, level: Floats) -> Performance:
        stock, short = self.stock, self.protection.shortage(level)
        return Performance(
            orders=1 / self.years,
            on_hand=self._mean_stock(level, short.loss),
            short=short.loss / self.years,
            waiting=np.zeros(len(level)),
            cycle_service=1 - short.tail,
            fill_rate=self.fill_rate(level, short),
            implied_shortage_cost=stock.holding * self.years * (1 / short.tail - stock.lost),
        )

    def _mean_stock(self, level: Floats, short: Floats) -> Floats:
        cycle_stock = self.stock.cycle_stock_share * self.quantity / 2
        return cycle_stock + (level - self.protection.mean) + self.stock.lost * short

    def cycle_service(self, level: Floats) -> Floats:
        return 1 - self.protection.tail(level)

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
            waiting = self.protection.shortage(level + self.lot)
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
                odd = np.flatnonzero(~cycle.stock.lost & (cycle.lot % 1 > 0))
                if len(odd):
                    fall[odd] = units[odd] - cycle.take(odd)._unserved(y[odd] + 1).loss
            return units, fall

        if whole:
            # The normal's answer, corrected for skew, is seldom a unit out.
            demand, z = self.protection, normal_level_for_loss(allowed / scale)
            skew = (
                (2 * demand.sd**2 / demand.mean - 1) * (np.maximum(z, -1) ** 2 + z.clip(0) / 2) / 6
            )
            return first_whole_under(
                unserved, allowed, level, scale, demand.mean + z * scale + skew
            )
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
