"""What a min and a max are expected to deliver.

Demand over review period plus lead time, X, is gamma, and demand over the lead time alone, X′, is
its first part. Stock position y just after a review leaves E[(X − y)⁺] − E[(X′ − y)⁺] of one review
period's demand unserved. With no gap between min and max and no packs, y is the max; otherwise it
is spread over the gap, and over one pack above the max.

A sale that is lost is never reordered. So with lost sales, the part of X′ that other orders on
their way stand for shrinks to the share that is served.
"""

from dataclasses import dataclass, fields, replace
from typing import NamedTuple

import numpy as np

from invmodels.core.arrays import Floats, Ints, Mask, ratio
from invmodels.core.distributions import GAMMA, Demand, Shortage, gamma_tail, next_gamma_tail
from invmodels.core.search import newton_root
from invmodels.forecasting.rolling_forecast import RollingForecast
from invmodels.planning.inputs.catalogue import Catalogue
from invmodels.planning.levels.order_sizes import economic_gap

_EMPTY = 0.01  # of a pack: what is left of an item that is not counted in whole units


class Service(NamedTuple):
    fill: Floats
    slope: Floats  # of the fill rate, as the levels rise
    stock: Floats  # on hand, on average


@dataclass(frozen=True, eq=False)
class ServiceModel:
    """Arrays by item, or by period and item."""

    mean: Floats
    lead_mean: Floats
    scale: Floats  # variance over mean
    whole: Mask
    gap: Floats
    lost: Mask
    losable: Floats  # the part of `lead_mean` that shrinks as sales are lost
    pack: Floats  # 0 where packs never round an order
    topped_up: Floats  # the share of reviews that leave the position at the max
    depth: Floats  # how far below the max the others leave it, on average
    breadth: Floats  # of the even stretch that stands for those positions
    fall: Floats  # below the max when an order is placed, on average
    late_share: Floats  # how far the mean stock lies towards that just before a delivery
    supply_level: Floats  # the max that a source holds for its branches; 0 for another row

    @classmethod
    def of(
        cls, forecast: RollingForecast, catalogue: Catalogue, gap: Floats | None = None
    ) -> "ServiceModel":
        """Model the economic order size or, where given, a `gap` between the two levels."""
        items = catalogue.items
        pack = items["pack_size"]
        whole = forecast.whole & (pack % 1 == 0)
        if gap is None:
            gap = economic_gap(catalogue, forecast.yearly, whole) * (forecast.mean > 0)

        scale = ratio(forecast.variance, forecast.mean, 1.0).clip(min=1e-7 * forecast.mean)
        pack = np.where(whole & (pack <= 1), 0.0, pack)
        period = forecast.mean - forecast.lead_mean
        cycle = _cycle(period, scale, _effective_gap(gap, whole), whole, pack)
        beyond_period = np.maximum(_effective_gap(gap, whole), pack - period)
        lost = np.broadcast_to(items["shortage_rule"] == 1, gap.shape)
        losable = lost * (forecast.lead_mean - beyond_period).clip(min=0)
        network = catalogue.network
        late = np.where(network.tree.is_source, network.late_share, 0.5) if network else 0.5
        demand = forecast.mean, forecast.lead_mean, scale
        supplying = (np.broadcast_to(each, gap.shape) for each in (late, 0.0))
        return cls(*demand, whole, gap, lost, losable, pack, *cycle, *supplying)

    def __getitem__(self, key: object) -> "ServiceModel":
        return ServiceModel(*(getattr(self, field.name)[key] for field in fields(self)))

    @property
    def sd(self) -> Floats:
        return np.sqrt(self.mean * self.scale)

    @property
    def period_mean(self) -> Floats:
        return self.mean - self.lead_mean

    @property
    def lowest(self) -> Floats:
        """The least order-up-to level: that of a reorder point of 0, or no stock at all.

        An item bought in packs reorders from a level of 0 only when it owes something. Under lost
        sales it never does, so there its least level is one that an empty shelf falls short of.
        """
        trigger = np.where(self.whole, 1.0, _EMPTY * self.pack) * (self.pack > 0)
        return np.maximum(
            _effective_gap(self.gap, self.whole), trigger * self.lost * (self.mean > 0)
        )

    def reorder_point(self, order_up_to: Floats) -> Floats:
        return np.maximum(order_up_to - self.gap, 0)

    def stretches(self) -> list[tuple[Floats, Floats, Floats]]:
        """Return the weight, start and width of each stretch of positions, from the max."""
        half = self.whole / 2
        return [
            (self.topped_up, -half * (self.pack > 0), self.pack),
            (1 - self.topped_up, -self.depth - self.breadth / 2, self.breadth),
        ]

    def even_stretch(self) -> tuple[Floats, Floats]:
        """Return the centre and width of one even stretch with those positions' mean and sd."""
        stretches = self.stretches()
        centre = np.sum([weight * (start + width / 2) for weight, start, width in stretches], 0)
        spread = sum(
            weight * ((start + width / 2 - centre) ** 2 + width**2 / 12)
            for weight, start, width in stretches
        )
        return centre, np.sqrt(12 * spread)

    def safety_stock(self, order_up_to: Floats) -> Floats:
        """Return the net stock expected just before a delivery."""
        return order_up_to - self.fall - self.lead_mean

    def service(self, order_up_to: Floats, exponent: Floats | float = 1.0) -> Service:
        """Return what some maxes deliver, with fill rates raised to a calibration's `exponent`."""
        model = self._thinned(self._served(order_up_to)) if self.losable.any() else self
        fill, slope, stock = model._service(order_up_to)
        fill = fill**exponent
        if self.lost.any():
            # By Little's law, only what is served is ever on order.
            position = order_up_to + sum(
                w * (low + width / 2) for w, low, width in self.stretches()
            )
            served = np.minimum(fill, ratio(position, self.mean, 0))
            left = (position - served * (self.mean + self.lead_mean) / 2) * (self.mean > 0)
            never_orders = self.lost & (order_up_to <= 0) & (self.mean > 0)
            fill, stock = fill * ~never_orders, np.where(self.lost, left, stock) * ~never_orders
        return Service(fill, slope, stock)

    def _served(self, order_up_to: Floats) -> Floats:
        """Return the fill rates that agree with their own thinning of lead-time demand."""
        lost = self.losable > 0
        model, high = self[lost], order_up_to[lost]

        def excess(some: Ints, share: Floats) -> tuple[Floats, Floats]:
            found = model[some]._thinned(share)._service(high[some])
            return share - found.fill, 1 + found.slope * model.losable[some]

        served, ones = np.ones(len(self.mean)), np.ones(len(high))
        start = (high / model.mean).clip(max=1)
        served[lost] = newton_root(excess, start, 0 * ones, ones, ones)
        return served

    def _thinned(self, served: Floats) -> "ServiceModel":
        gone = (1 - served) * self.losable
        return replace(self, mean=self.mean - gone, lead_mean=self.lead_mean - gone)

    def _service(self, order_up_to: Floats) -> Service:
        short, slope, stock = np.zeros((3, len(self.mean)))
        for weight, start, width in self.stretches():
            rows = np.flatnonzero((weight > 0) & (self.mean > 0))
            low, width, weight = (order_up_to + start)[rows], width[rows], weight[rows]
            mean, lead_mean, scale = self.mean[rows], self.lead_mean[rows], self.scale[rows]
            late = mean_shortage(mean, scale, low, width)
            early = mean_shortage(lead_mean, scale, low, width)
            short[rows] += weight * (late.loss - early.loss)
            slope[rows] += weight * (late.tail - early.tail)
            # Between the stock just after a delivery and just before the next.
            share = self.late_share[rows]
            used = share * (mean - late.loss) + (1 - share) * (lead_mean - early.loss)
            stock[rows] += weight * (low + width / 2 - used)
        period = self.period_mean
        fill = 1 - ratio(short, period, 0)
        return Service(fill.clip(0, 1), ratio(slope, period, 0), stock.clip(min=0))

    def level_for(self, fill: Floats, guess: Floats) -> Floats:
        """Return the least max that reaches each fill rate."""
        level = np.zeros(len(fill))
        rows = np.flatnonzero((fill > 0) & (self.mean > 0))
        thinned, lowest = self._thinned(fill), self.lowest
        rows = rows[thinned[rows]._service(lowest[rows]).fill < fill[rows]]
        model, least = thinned[rows], lowest[rows]

        def excess(some: Ints, x: Floats) -> tuple[Floats, Floats]:
            service = model[some]._service(x)
            return service.fill - fill[rows[some]], service.slope

        start, size = np.maximum(guess[rows], least + 0.01 * model.sd), model.sd + model.scale
        root = newton_root(excess, start, least, np.full(len(rows), np.inf), size)
        level[rows] = np.where(model.whole, np.ceil(root - 1e-9), root + 1e-9 * size)
        return np.maximum(level, lowest)


def _effective_gap(gap: Floats, whole: Mask) -> Floats:
    """A gap of one whole unit is as none: either way, any sale is reordered."""
    return np.where(whole & (gap == 1), 0.0, gap)


def _cycle(period: Floats, scale: Floats, gap: Floats, whole: Mask, pack: Floats) -> list[Floats]:
    """Return `ServiceModel`'s `topped_up` to `fall`, given the mean demand of one review period."""
    # By renewal theory the position falls this far below the min before an order is placed, and
    # until then is spread evenly over the gap.
    undershoot = np.maximum(period + scale - whole, period) / 2
    # Rounding up to packs lifts the position past the max, which widens the gap by as much.
    lift = np.zeros(gap.shape)
    packed = (gap > 0) & (pack > 0)
    lift[packed] = _rounding(undershoot[packed], pack[packed], whole[packed])
    gap = gap + lift
    order = np.where(gap > 0, gap + undershoot, period)
    topped_up = np.where(gap > 0, ratio(undershoot, order, 1), 1.0)
    depth, breadth = (gap - whole) / 2, gap.copy()

    # But steady demand crosses a narrow gap in a few like steps, which have to be counted.
    few = (gap > 0) & (gap < 4 * period) & (scale < period / 2)
    if few.any():
        size, limit = scale[few], (gap - whole / 2)[few]
        means = period[few] * np.arange(1, 9)[:, None]
        shape, x = means / size, limit.clip(min=0) / size
        tails = [gamma_tail(shape, x)]
        for extra in range(2):
            tails.append(next_gamma_tail(shape + extra, x, tails[-1]))
        inside = [(1 - tail).clip(min=0) for tail in tails]
        skipped = inside[0].sum(axis=0)
        mean = ratio((means * inside[1]).sum(axis=0), skipped, 0).clip(0, limit)
        square = ratio((means * (means + size) * inside[2]).sum(axis=0), skipped, 0)
        even = np.sqrt(12 * (square - mean**2).clip(min=0))
        depth[few], breadth[few] = mean, np.minimum(even, 2 * np.minimum(mean, limit - mean))
        topped_up[few], order[few] = 1 / (1 + skipped), period[few] * (1 + skipped)
    return [topped_up, depth - lift, breadth, order - lift]


def _rounding(mean: Floats, pack: Floats, whole: Mask) -> Floats:
    """Return what whole packs add to an exponential amount, or to a geometric one if whole."""
    rate = np.where(whole, np.log1p(1 / mean), 1 / mean)
    packs = np.where(whole, np.exp(-rate), 1.0) / -np.expm1(-rate * pack)
    return (packs * pack - mean).clip(0, pack)


def mean_shortage(mean: Floats, scale: Floats, low: Floats, width: Floats) -> Shortage:
    """Average a gamma's tail and loss over the levels from `low` to `low + width`."""
    # Over a sliver the differences below would be all rounding error.
    wide = width > 1e-3 * np.sqrt(mean * scale) + 1e-5 * mean
    tail, loss = _gamma(mean, scale).shortage(np.where(wide, low, low + width / 2))
    if wide.any():
        mean, scale, low, width = mean[wide], scale[wide], low[wide], width[wide]
        at_low = Shortage(tail[wide], loss[wide])
        at_high = _gamma(mean, scale).shortage(low + width)

        def loss_beyond(level: Floats, at: Shortage) -> Floats:
            """Return the integral of the loss from `level` up, which is E[((X − level)⁺)²] / 2."""
            return ((mean + scale - level) * at.loss + scale * level * at.tail) / 2

        area = loss_beyond(low, at_low) - loss_beyond(low + width, at_high)
        tail[wide], loss[wide] = (at_low.loss - at_high.loss) / width, (area / width).clip(min=0)
    return Shortage(tail, loss)


def _gamma(mean: Floats, scale: Floats) -> Demand:
    return Demand(mean, np.sqrt(mean * scale), GAMMA)
