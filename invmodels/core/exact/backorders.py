"""Stock, shortages and waiting when customers wait, for any stock position after a look.

With B(τ) the mean of E[(X_τ − y)⁺] over the positions y, and a look every T years,

    short = (B(L + T) − B(L))/T        waiting = the mean of B from L to L + T

Each figure comes as three rows: its value, its fall as the level rises, and the fall of that.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from invmodels.core.arrays import Floats, Ints, Mask, Rows, blocks, run_starts
from invmodels.core.exact import supply
from invmodels.core.exact.losses import FIRST, SECOND, TAIL, THIRD, fitted_losses, losses
from invmodels.core.exact.renewal import Positions
from invmodels.core.stock_cost import StockPoint

# B′(L) is a difference over this share of the time in which B changes much. Truncation and
# rounding errors are then both about 1e-8. At L = 0 it is one-sided, and so has to be shorter.
_HALF_STEP, _LEAST_HALF_STEP = 2e-4, 1e-7
_ROUNDING = 1e-9  # of a cycle and its lead time; in less time, rounding swamps a difference
# Gauss's three-point rule on [0, 1].
_NODES = (0.5 + np.sqrt(0.15) * np.array([-1.0, 0.0, 1.0]))[:, None]
_WEIGHTS = np.array([5, 8, 5]) / 18
_BANDS = np.arange(21.0)[:, None]  # edges of the bands in which an undershoot is counted
# Positions this many sds apart stand for those between, to 1e-5, if the gamma has such a shape.
_SPACING, _SMOOTH_SHAPE = 0.25, 3
_BLOCK = 16_384  # levels priced at once: few enough to stay in the processor's cache


class Flows(NamedTuple):
    on_hand: Floats
    short: Floats  # units a year
    waiting: Floats  # units on backorder
    orders_saved: Floats  # a year, by lost sales
    stockouts_kept: Floats  # one row: the share of these stock-outs that lost sales would leave

    def a_unit_lower(self) -> "Flows":
        """Return the figures one whole unit down, where only the values and the falls hold."""
        lower = (np.array([x[0] + x[1], x[1] + x[2], x[2]]) for x in self[:4])
        on_hand, short, waiting, saved = lower
        return Flows(on_hand, short, waiting, saved, self.stockouts_kept)


class Shortages(NamedTuple):
    short: Floats
    waiting: Floats
    at_delivery: Floats  # units on backorder just before a delivery; its fall is their chance


@dataclass(frozen=True, eq=False)
class SmallOrders(Rows):
    """How much likelier an undershoot is to lie in each band than if orders were very large."""

    edges: Floats
    moved: Floats


@dataclass(frozen=True, eq=False)
class Backorders(Rows):
    """Each item's demand, supply and positions after a look, even over `width` but for min–max."""

    periodic: bool
    demand: Floats
    variance: Floats
    whole: Mask
    start: Floats  # L
    end: Floats  # L + T
    looks: Mask  # T is above 0; elsewhere `start` and `end` only stand either side of L
    extra_mean: Floats  # the cumulants of what the supply adds to demand
    extra_variance: Floats
    extra_third: Floats
    width: Floats
    load: Floats  # D/P
    queue: Floats  # mean units waiting for the line
    lead_noise: Floats  # the variable lead time's part of `extra_variance`
    safety_offset: Floats  # mean net stock, less the level
    positions: Positions | None
    few_positions: Positions | None  # as good for the demand of a lead time

    @classmethod
    def of(
        cls, stock: StockPoint, years: Floats, quantity: Floats, positions: Positions | None
    ) -> "Backorders":
        demand, whole = stock.demand, stock.discrete
        variance = np.maximum(stock.variance, whole * demand)
        if stock.periodic:
            lead_time, interval, width = stock.lead_time, years, stock.pack
        else:
            lead_time = stock.lead_time + stock.protected_share * years
            interval, width = stock.check_interval, quantity
        extra, mean_width = np.zeros((3, len(years))), width
        if stock.lead_variance.any():
            extra += supply.lead_time_noise(stock, quantity, lead_time)
        lead_noise = extra[1].copy()
        if (stock.cycle_stock_share < 1).any():
            extra += supply.production_backlog(stock)
            width, mean_width = supply.idle_spread(stock, quantity)
            if lead_noise.any():
                in_tail, in_mean = supply.bunching(stock, quantity, lead_noise)
                extra[0] += in_tail
                mean_width = mean_width - 2 * (in_mean - in_tail)

        sd = np.sqrt(variance * lead_time + extra[1])
        reach = np.maximum(sd, variance / demand)
        pace = np.where(reach > 0, reach, 1e-3 * quantity) / demand
        half = np.clip(lead_time, _LEAST_HALF_STEP * pace, _HALF_STEP * pace)
        least = _ROUNDING * (quantity / demand + lead_time)
        half = np.maximum(half, least)
        # Certain demand that ends exactly on the level is not short, so look back from L.
        start = np.where(reach > 0, np.maximum(lead_time - half, 0), lead_time - 2 * half)
        looks = (interval > least) | stock.periodic
        start = np.where(looks, lead_time, start)
        # Whole positions are r + 1 … r + Q under a reorder point, but begin at R on a schedule.
        centre = (mean_width + whole * (width > 0) * (-1 if stock.periodic else 1)) / 2
        few = None
        if positions:
            width, centre = positions.gap, positions.mean_height(whole)
            smooth = ~whole & (demand**2 * lead_time > _SMOOTH_SHAPE * variance)
            few = positions.thinned(smooth * _SPACING * np.sqrt(variance * lead_time))
        return cls(
            stock.periodic,
            demand,
            variance,
            whole,
            start,
            start + np.where(looks, interval, 2 * half),
            looks,
            extra[0],
            extra[1],
            extra[2],
            width,
            1 - stock.cycle_stock_share,
            extra[0] + (stock.cycle_stock_share * quantity - mean_width) / 2,
            lead_noise,
            centre - demand * (lead_time + interval / 2) - extra[0],
            positions,
            few,
        )

    @property
    def lump(self) -> Floats:
        """The scale of the gamma process behind demand; 0 for Poisson or certain demand."""
        return self.variance / self.demand - self.whole

    def flows(self, level: Floats) -> Flows:
        short, waiting, _ = self.shortages(level)
        on_hand = waiting.copy()
        on_hand[0] += level + self.safety_offset
        on_hand[1] -= 1
        return Flows(on_hand, short, waiting, np.zeros_like(short), np.ones(len(level)))

    def short(self, level: Floats) -> Floats:
        """Return the units short in a year, which alone take a fraction of the time of `flows`."""
        at_start, at_end = self._at(np.stack([self.start, self.end]), level)[1][FIRST]
        return (at_end - at_start) / (self.end - self.start)

    def shortages(self, level: Floats) -> Shortages:
        lowest, spread = self._at(np.stack([self.start, self.end]), level)
        ends = spread[FIRST::-1]
        waiting = ends.mean(axis=1)
        if self.looks.all():
            waiting = self._waiting(level, spread)
        elif len(rows := np.flatnonzero(self.looks)):
            waiting[:, rows] = self.take(rows)._waiting(level[rows], spread[..., rows])
        years = self.end - self.start
        if self.periodic:
            at_delivery = ends[:, 1]
        else:
            at_delivery = np.diff(lowest[SECOND:0:-1], axis=1)[:, 0] / (self.demand * years)
        return Shortages((ends[:, 1] - ends[:, 0]) / years, waiting, at_delivery)

    def stockout(self, level: Floats, small_orders: SmallOrders | None) -> Floats:
        """Return the chance that a delivery finds a shortage, and its fall as the level rises."""
        level = level + self.whole
        if self.periodic:
            return self._at(self.end[None], level)[1][TAIL::-1, 0]
        ends = self._losses(np.stack([self.start, self.end]), level)[FIRST:0:-1]
        each_lot = (ends[:, 1] - ends[:, 0]) / (self.demand * (self.end - self.start))
        if small_orders and len(rows := np.flatnonzero(small_orders.moved.any(axis=1))):
            edges, moved = small_orders.edges[rows].T, small_orders.moved[rows].T
            below = self.take(rows)._losses(self.start[None, rows], level[rows] - edges)
            in_bands = np.diff(below[FIRST:0:-1], axis=1) / np.diff(edges, axis=0)
            each_lot[:, rows] += (moved * in_bands).sum(axis=1)
        return each_lot

    def small_orders(self, quantity: Floats) -> SmallOrders | None:
        """Compare the undershoots from which these orders start with those of very large ones."""
        if self.periodic:
            return None
        beyond_lot, demand = self._between_looks(np.stack([quantity, 0 * quantity]))[FIRST]
        small = bool(self.positions) | (beyond_lot > 1e-6 * demand)
        if not len(rows := np.flatnonzero(small & ((self.lump > 0) | self.looks))):
            return None
        part = self.take(rows)
        looked = part.demand * (part.end - part.start) * part.looks
        reach = looked + 4 * np.sqrt(looked * part.variance / part.demand) + 9 * part.lump
        edges = reach * (_BANDS / _BANDS[-1]) ** 1.5
        edges = np.where(part.whole, np.maximum(np.rint(edges), _BANDS), edges)
        if part.positions:
            # A look's demand bends sharply near 0, so the lowest positions stay as they are.
            spacing = ~part.whole * _SPACING * np.sqrt(part.lump * np.maximum(looked, part.lump))
            part = replace(part, positions=part.positions.thinned(spacing, 4 * spacing))
        else:
            part = replace(part, width=quantity[rows])
        large, own = part._over_positions(lambda part, y, _: part._between_looks(y), edges)
        gained = own[TAIL] / own[TAIL, 0] - large[FIRST] / large[FIRST, 0]
        found = SmallOrders(*(np.zeros((len(small), len(_BANDS) - n)) for n in (0, 1)))
        found.edges[rows], found.moved[rows] = edges.T, -np.diff(gained, axis=0).T
        return found

    def order_size(self, lot: Floats) -> Floats:
        """Return E[min(X_T, lot)]: the lot times the chance that a look orders any."""
        years = self.end - self.start
        beyond = losses(self.demand * years, self.variance * years, self.whole, lot)[FIRST]
        return self.demand * years - beyond

    def undershoot(self, beyond: Floats) -> Floats:
        """Return the tail and the first loss of how far below r an order starts, at each row."""
        levels = np.concatenate([0 * beyond[:1], beyond])
        found = self._over_positions(lambda part, y, _: part._between_looks(y), levels)[1]
        return found[TAIL:SECOND, 1:] / found[TAIL, 0]

    def _between_looks(self, level: Floats) -> Floats:
        years = self.end - self.start
        years = np.where(self.looks, years, 1e-4 * years)
        return losses(self.demand * years, self.variance * years, self.whole, level)

    def _waiting(self, level: Floats, ends: Floats) -> Floats:
        """Return the mean of B from L to L + T, which may bend sharply anywhere between.

        One more unit of shape adds θ·nₖ to nₖ₊₁. So the integral of nₖ telescopes, and leaves the
        mean of nₖ₊₁ − θ·nₖ over one unit at each end, where three points are enough.
        """
        lump, years = self.lump, self.end - self.start
        if not lump.any():
            return np.diff(ends[:0:-1], axis=1)[:, 0] / (self.demand * years)
        brief = self.demand * years < 2 * lump
        unit = np.where(brief, years / 2, lump / self.demand)
        times = np.stack([self.start, self.end - brief * unit])[:, None] + _NODES * unit
        spread = self._at(times.reshape(6, -1), level)[1]
        first, last = (_WEIGHTS @ spread[:, part] for part in (slice(3), slice(3, 6)))
        rise = last - first
        telescoped = (rise[:0:-1] - lump * rise[FIRST::-1]) / (self.demand * years)
        return np.where(brief, (first + last)[FIRST::-1] / 2, telescoped)

    def _at(self, years: Floats, level: Floats) -> tuple[Floats, Floats]:
        if self.periodic:
            level = level - (self.whole & (self.width > 0))
        system = replace(self, positions=self.few_positions) if self.positions else self
        return system._over_positions(
            lambda part, y, rows: part._losses(years[:, rows], y), level[None]
        )

    def _over_positions(
        self, losses_at: Callable[["Backorders", Floats, Ints | slice], Floats], level: Floats
    ) -> tuple[Floats, Floats]:
        """Return the losses at the level, and those up to the second averaged over positions."""
        even, every = self.width > 0, slice(None)
        if not even.any():
            lowest = losses_at(self, level, every)
            return lowest, lowest[:THIRD]
        edges = losses_at(self, np.stack([level, level + self.width]), every)
        lowest, total = edges[:, 0], edges[TAIL:, 0] - edges[TAIL:, 1]
        if not self.positions:
            spread = total / self.width
            return lowest, spread if even.all() else np.where(even, spread, lowest[:THIRD])
        rows, point = np.nonzero(self.positions.excess)
        height, excess = self.positions.height[rows, point], self.positions.excess[rows, point]
        plain = replace(self, positions=None, few_positions=None)
        for block in blocks(len(rows), _BLOCK // len(level)):
            some = rows[block]
            found = losses_at(plain.take(some), level[:, some] + height[block], some)
            starts, weighted = run_starts(some), found[:THIRD] * excess[block]
            total[..., some[starts]] += np.add.reduceat(weighted, starts, axis=-1)
        return lowest, total / self.positions.mean_order

    def _losses(self, years: Floats, level: Floats) -> Floats:
        """Return the losses of the demand in `years`, with what the supply adds."""
        if not self.extra_variance.any():
            return losses(self.demand * years, self.variance * years, self.whole, level)
        mean, variance, third = self._cumulants(years)
        if not (made := self.whole & (self.load > 0)).any():
            return fitted_losses(mean, variance, third, self.whole, level)
        # Refitted at each time, a negative binomial would change its skew too fast. So part of the
        # demand after L is added apart, as a Poisson, which to second order shifts the losses.
        at_start = self._cumulants(self.start)
        odds = at_start.variance / at_start.mean - 1
        small = 1 / (1 + (self.demand * (self.end - self.start)) ** 2 / self.extra_variance)
        share = np.where(
            made & (odds > self.lump), (1 - self.lump / odds) * small * np.sqrt(self.load), 0.0
        )
        apart = share * self.demand * (years - self.start)
        found = fitted_losses(mean - apart, variance - apart, third, self.whole, level)
        halfway = found.copy()
        halfway[1:] += apart / 2 * found[:-1]
        found[1:] += apart * halfway[:-1]
        return found

    def _cumulants(self, years: Floats) -> supply.Cumulants:
        variance = self.variance * years
        return supply.Cumulants(
            self.demand * years + self.extra_mean,
            variance + self.extra_variance,
            2 * self.lump * variance + self.extra_third,
        )
