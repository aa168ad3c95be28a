"""A source's level, and the delay that it causes the locations that it supplies.

A source that holds S against later requests X leaves (X − S)⁺ of them waiting. Each branch bears
its share of that, as more demand and more variance over its protection interval (Graves, 1985).
More stock at the source thus saves safety stock at the branches. Each source takes the level at
which the two together are least, from the top tier down. The branches' levels are then shared out
and calibrated like any others.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
from scipy import special

from invmodels.core.arrays import Floats, Ints, ratio
from invmodels.core.distributions import GAMMA, Demand
from invmodels.forecasting.rolling_forecast import RollingForecast
from invmodels.planning.inputs.catalogue import Catalogue
from invmodels.planning.levels.service_model import ServiceModel
from invmodels.planning.parameters import SOURCE_FILL, SOURCE_LEVELS
from invmodels.simulation.supply_tree import totals

# The normal loss function, and the safety stock that one more unit of sd takes at that loss.
_Z = np.linspace(4, -2, 61)
_DENSITY = np.exp(-(_Z**2) / 2) / np.sqrt(2 * np.pi)
_LOSS, _STOCK_PER_SD = _DENSITY - _Z * special.ndtr(-_Z), _DENSITY / special.ndtr(-_Z)


@dataclass(frozen=True, eq=False)
class Supply:
    """The demand that each row's levels must cover, with its source's delay, and their model.

    `usual` is the mean with no delay and no lost sales: what a projection expects. `waiting`
    is the mean that a row has asked its source for in vain.
    """

    forecast: RollingForecast
    model: ServiceModel
    usual: Floats
    waiting: Floats


def supply_of(
    forecast: RollingForecast,
    catalogue: Catalogue,
    reached: Sequence[Floats],
    when: int | slice,
    late: Floats,
) -> Supply:
    """Work on the period `when`, or on several as periods × rows.

    `reached` is each row's demand up to each step of the network's `reach`. `late` is the
    part of the forecast's variance that comes from lead times.
    """
    if not catalogue.network:
        return Supply(
            forecast, ServiceModel.of(forecast, catalogue), forecast.mean, 0 * forecast.mean
        )
    tree, local = catalogue.network.tree, catalogue.network.local_share(when)
    forecast, usual, claim = _requests(forecast, catalogue, reached, local, late)
    exposure, per_sd = _exposure(ServiceModel.of(forecast, catalogue), catalogue)
    share = ratio(claim, tree.at_source(claim)[..., tree.source], 0) * (1 - local[..., tree.source])
    level, undelayed = np.zeros(usual.shape), forecast.mean
    for branches in tree.tiers[1:]:
        sources, owner = np.unique(tree.source[branches], return_inverse=True)
        model = ServiceModel.of(forecast, catalogue)
        below = _Branches(
            owner, *(part[..., branches] for part in (share, model.scale, exposure, per_sd))
        )
        waiting = _Waiting.of(model[..., sources], catalogue, sources)
        own = local[..., sources] * _shortage_price(per_sd[..., sources])
        level[..., sources] = _best_level(waiting, below, own)
        followed = _followed(level[..., sources], waiting.model, catalogue, sources)
        mean, variance = np.zeros((2, *usual.shape))
        mean[..., branches], variance[..., branches] = below.delay(*waiting.at(followed))
        live = forecast.mean > 0
        forecast = replace(
            forecast,
            mean=forecast.mean + mean * live,
            variance=forecast.variance + variance * live,
            lead_mean=forecast.lead_mean + mean * live,
        )
    model = replace(ServiceModel.of(forecast, catalogue), supply_level=level)
    return Supply(forecast, model, usual, forecast.mean - undelayed)


def _requests(
    forecast: RollingForecast,
    catalogue: Catalogue,
    reached: Sequence[Floats],
    local: Floats,
    late: Floats,
) -> tuple[RollingForecast, Floats, Floats]:
    """Return the forecast with each source's later requests, their usual mean, and who makes them.

    A request restocks a branch for the time beyond its present levels, so a source meets a season
    earlier than its branches do. Its variance is that of the pooled history, in which the
    branches' errors go together as they really did.
    """
    network, size = catalogue.network, len(catalogue.lead)
    tree, ordering = network.tree, local * ~catalogue.retired
    sold = np.where(catalogue.items["shortage_rule"] == 1, SOURCE_FILL, 1.0)
    dispersion = ratio((forecast.variance - late).clip(min=0), forecast.mean, 1.0)
    usual, expected, apart, claim = np.zeros((4, *forecast.mean.shape))
    through = np.arange(size)
    for step, above in enumerate(tree.ancestors):
        rows = np.flatnonzero(above >= 0)
        later = ((reached[step + 1] - reached[step]) * ordering)[..., rows].clip(min=0)
        usual += totals(later, above[rows], size)
        expected += totals(later * sold[rows], above[rows], size)
        apart += totals(later * dispersion[..., rows], above[rows], size)
        claim += totals(later, through[rows], size)
        through = above

    # A branch that orders in lots asks more unevenly than it sells.
    lots = ServiceModel.of(forecast, catalogue)
    lot = np.maximum(lots.gap, lots.pack) * ~catalogue.retired
    lumps = tree.at_source(np.minimum(lot**2 / 6, claim * lot))
    own, own_period = forecast.mean * local, (forecast.mean - forecast.lead_mean) * local
    mean = expected + own
    period = expected * ratio(network.review, network.covered, 0) + own_period
    pooled = np.where(forecast.mean > 0, dispersion, ratio(apart, usual, 1.0))

    def at_sources(new: Floats, old: Floats) -> Floats:
        return np.where(tree.is_source, new, old)

    requests = replace(
        forecast,
        mean=at_sources(mean, forecast.mean),
        variance=at_sources(pooled * mean + lumps + late, forecast.variance),
        lead_mean=at_sources((mean - period).clip(min=0), forecast.lead_mean),
    )
    return requests, at_sources(usual + own, forecast.mean), claim


def _exposure(model: ServiceModel, catalogue: Catalogue) -> tuple[Floats, Floats]:
    """Return the variance that each row's part of the network covers, and its stock per unit of sd.

    A source can always pass a delay on, so it takes one as all of its branches would together.
    """
    tree, variance = catalogue.network.tree, model.sd**2
    cycle = np.maximum(model.period_mean, np.maximum(model.fall, model.pack))
    per_sd = np.interp(ratio((1 - SOURCE_FILL) * cycle, model.sd, np.inf), _LOSS, _STOCK_PER_SD)
    for rows in reversed(tree.tiers[:-1]):
        rows, sd = rows[tree.is_source[rows]], np.sqrt(variance)
        below, stock = (tree.at_source(each)[..., rows] for each in (sd, sd * per_sd))
        variance[..., rows] += below**2
        per_sd[..., rows] = np.where(below > 0, ratio(stock, below), per_sd[..., rows])
    return variance, per_sd


def _shortage_price(per_sd: Floats) -> Floats:
    """Return what a unit short is worth in stock, where a unit of sd takes so much of it."""
    tail = np.interp(per_sd, _STOCK_PER_SD[::-1], special.ndtr(-_Z)[::-1])
    return 1 / tail - 1


class _Branches(NamedTuple):
    """One tier's rows. `owner` numbers their sources."""

    owner: Ints
    share: Floats  # of the source's demand
    scale: Floats
    variance: Floats
    per_sd: Floats

    def delay(self, waiting: Floats, variance: Floats) -> tuple[Floats, Floats]:
        """Return the mean and variance of what each branch waits for, given its source's."""
        mean = self.share * waiting[..., self.owner]
        by_chance = mean * (1 - self.share) * self.scale
        return mean, self.share**2 * variance[..., self.owner] + by_chance

    def safety_stock(self, waiting: Floats, variance: Floats) -> Floats:
        sd = np.sqrt(self.variance + self.delay(waiting, variance)[1])
        return totals(self.per_sd * sd, self.owner, waiting.shape[-1])


class _Waiting(NamedTuple):
    """What waits at some sources. Their stock for it lies evenly over `width`, `depth` under S."""

    model: ServiceModel
    depth: Floats
    width: Floats

    @classmethod
    def of(cls, model: ServiceModel, catalogue: Catalogue, rows: Ints) -> "_Waiting":
        centre, width = model.even_stretch()
        # Requests that come soon after a delivery find more than the last ones before the next.
        lump = np.minimum(catalogue.network.between_requests / catalogue.review, 1)[rows]
        width = np.hypot(width, model.period_mean * np.sqrt(1 - lump**2))
        return cls(model, -centre - model.period_mean * (1 - lump) / 2, width)

    def at(self, level: Floats) -> tuple[Floats, Floats]:
        """Return the mean and variance of the requests that are waiting."""
        mean, scale, width = self.model.mean, self.model.scale, self.width
        middle = level - self.depth
        first, second, _ = _shortage_moments(mean, scale, middle)
        # Over a sliver the differences below would be all rounding error.
        if (wide := width > 0.1 * self.model.sd).any():
            mean, scale, middle, width = (each[wide] for each in (mean, scale, middle, width))
            low, high = (
                _shortage_moments(mean, scale, middle + side * width) for side in (-0.5, 0.5)
            )
            first[wide] = (low[1] - high[1]) / (2 * width)
            second[wide] = (low[2] - high[2]) / (3 * width)
        return first.clip(min=0), (second - first**2).clip(min=0)


def _shortage_moments(mean: Floats, scale: Floats, level: Floats) -> tuple[Floats, Floats, Floats]:
    """Return the first three moments of (X − level)⁺, for a gamma X."""
    tail, first = Demand(mean, np.sqrt(mean * scale), GAMMA).shortage(level)
    second = (mean + scale - level) * first + scale * level * tail
    return first, second, (mean + 2 * scale - level) * second + 2 * scale * level * first


def _best_level(waiting: _Waiting, below: _Branches, own_price: Floats) -> Floats:
    """`own_price` is what a unit that waits costs the source's own customers."""
    model = waiting.model
    centre, sd = model.mean + waiting.depth, np.sqrt(model.sd**2 + waiting.width**2 / 12)
    best, least = np.zeros(sd.shape), np.full(sd.shape, np.inf)
    for z in SOURCE_LEVELS:
        level = centre + z * sd
        level = np.maximum(np.where(model.whole, np.rint(level), level), model.lowest)
        short, variance = waiting.at(level)
        cost = level + short * (1 + own_price) + below.safety_stock(short, variance)
        better = cost < least - 1e-9 * sd
        best, least = np.where(better, level, best), np.where(better, cost, least)
    return best * (model.mean > 0)


def _followed(level: Floats, model: ServiceModel, catalogue: Catalogue, rows: Ints) -> Floats:
    """Return the level that each source will keep, once the planner's overrides are applied."""
    items = catalogue.items
    target = np.broadcast_to(items["fill_rate_target"][rows], level.shape)
    if (own := ~np.isnan(target)).any():
        level = level.copy()
        level[own] = model[own].level_for(target[own].clip(max=1 - 1e-9), level[own])
    high, low = items["fixed_order_up_to"][rows], items["fixed_reorder_point"][rows]
    fixed = np.where(np.isnan(low), high, np.fmin(low + model.gap, high))
    return np.where(np.isnan(fixed), level, fixed)
