"""Run levels through the catalogue's real demand."""

from dataclasses import dataclass, field, fields
from functools import cache
from typing import Any, NamedTuple

import numpy as np
from scipy import special

from invmodels.core.arrays import Floats, Ints, Mask, ratio
from invmodels.core.items import Items
from invmodels.core.lazy import lazy
from invmodels.core.periods import PeriodKind
from invmodels.core.units import MONTH_DAYS
from invmodels.forecasting.forecaster import Forecast
from invmodels.forecasting.parameters import RECURRING_ODD
from invmodels.forecasting.rolling_forecast import RollingForecast
from invmodels.planning.inputs.catalogue import Catalogue
from invmodels.planning.inputs.network import Network
from invmodels.simulation import Replay, replay

_PARTS = 4
# The gamma shapes of a part for which ways to deal are drawn, and how many ways for each.
_LOG_SHAPES, _WAYS = np.arange(-4, 16, 0.2), 509


def usual_demand(made: Forecast, catalogue: Catalogue, by_units: bool) -> Floats:
    """Return the demand to calibrate on, in which no one odd period can move the other items.

    What an odd period had beyond its limit counts only up to the third largest such excess in the
    catalogue's year up to then, by value and perhaps `by_units`. So an erratic catalogue keeps
    its tail.
    """
    excess, year = np.nan_to_num(made.estimated - made.limited), catalogue.period.season
    allowed = excess.copy()
    for worth in [catalogue.cost[:, None], *[np.ones((len(excess), 1))] * by_units]:
        padded = np.pad(excess * worth, ((RECURRING_ODD, 0), (year - 1, 0)))
        largest = np.partition(padded, -RECURRING_ODD, axis=0)[-RECURRING_ODD:]
        years = np.lib.stride_tricks.sliding_window_view(largest, year, axis=1)
        caps = np.sort(np.hstack(list(years)), axis=1)[:, -RECURRING_ODD]
        allowed = np.minimum(allowed, caps / worth)
    return np.where(excess > 0, made.limited + allowed, made.estimated)


class Timing(NamedTuple):
    """The items that are replayed. Their lead times and review periods are in periods."""

    items: Items
    period: PeriodKind
    lead: Floats
    review: Floats
    lead_sd: Floats | None = None  # if given, each order's lead time is drawn from a gamma


@dataclass(frozen=True, eq=False)
class HistoricalReplay:
    """A history says nothing of when in its period demand fell.

    That matters once deliveries or reviews fall inside a period, where an even flow would flatter
    every policy. So each period's total is then dealt out to its quarters at random, as unevenly
    as the item's forecast error implies. The item's own history so far is the seed, so that its
    row, its name and its unit play no part.

    An unknown period draws its forecast from stock: with no demand it would flatter the next ones.
    """

    _timing: Timing
    _rolling: RollingForecast
    _known: Floats
    _network: Network | None = None
    _dealt: dict[int, Floats] = field(default_factory=dict)
    _drawn: dict[int, Floats] = field(default_factory=dict)

    @lazy
    def varies(self) -> Mask:
        """Mark the items whose lead times are drawn."""
        timing = self._timing
        return (timing.lead > 0) & (timing.lead_sd is not None and timing.lead_sd > 0)

    @lazy
    def inside_periods(self) -> bool:
        times = np.concatenate([self._timing.lead, self._timing.review])
        uneven = (np.abs(times - np.rint(times)) > 0.1).any() or self.varies.any()
        return bool(uneven or self._timing.review.min() < 1)

    @lazy
    def _demand(self) -> Floats:
        timing, forecast = self._timing, self._rolling[: self._known.shape[1]]
        unknown = np.isnan(self._known)
        if not unknown.any():
            return self._known
        reached = (unknown.T * (forecast.mean - forecast.lead_mean) / timing.review).cumsum(axis=0)
        exact, whole = (np.diff(x, axis=0, prepend=0) for x in (reached, np.rint(reached)))
        return np.where(unknown, np.where(forecast.whole, whole, exact).T, self._known)

    def run(self, start: int, rows: Ints, high: Floats, low: Floats, **rule: Any) -> Replay:
        """Replay `rows`, which may repeat, from period `start`. Levels are periods by rows.

        `rule` overrides the items' own review period and order sizes.
        """
        timing, items = self._timing, self._timing.items
        periods, parts = range(start, start + len(high)), _PARTS if self.inside_periods else 1
        if parts > 1:
            demand = np.hstack([self._deal(period)[rows] for period in periods])
        else:
            demand = self._demand[rows, periods.start : periods.stop]
        rule = {
            "review_days": timing.review[rows] * timing.period.days,
            "min_order_quantity": items["min_order_quantity"][rows],
            "pack_size": items["pack_size"][rows],
            **rule,
        }
        # The replay knows months only, so a week or a part is passed as one, with time stretched.
        stretch = parts * MONTH_DAYS / timing.period.days
        rule["review_days"] = rule["review_days"] * stretch
        if "daily_output" in rule:
            rule["daily_output"] = rule["daily_output"] / stretch
        lead = timing.lead[rows]
        if self.varies.any():
            lead = np.hstack([self._draw(period)[rows] for period in periods])
        if network := self._network:
            when = slice(periods.start, periods.stop)
            forecast = self._rolling[when]
            own = (forecast.mean - forecast.lead_mean) * network.local_share(when)
            rule["source"] = network.tree.among(rows).source
            rule["kept"] = (own * network.tree.is_source)[:, rows].repeat(parts, axis=0).T
            rule["whole"] = forecast.whole[-1, rows]
        found = replay(
            demand,
            high.repeat(parts, axis=0).T,
            low.repeat(parts, axis=0).T,
            lead_time_days=lead * MONTH_DAYS * parts,
            lost_sales=items["shortage_rule"][rows] == 1,
            **rule,
        )
        if parts == 1:
            return found
        by_part = {
            part.name: getattr(found, part.name).reshape(len(rows), len(periods), parts)
            for part in fields(found)
        }
        by_period = {name: values.sum(axis=2) for name, values in by_part.items()}
        by_period["mean_stock"] /= parts
        by_period |= {name: by_part[name][..., -1] for name in ("closing_stock", "backordered")}
        return Replay(**by_period)

    @lazy
    def _ways(self) -> Ints:
        """By item and period, a way to deal: the far digits of a unit-free mean of its past."""
        weighted = (self._demand * np.sqrt(np.arange(2, self._demand.shape[1] + 2))).cumsum(axis=1)
        seeds = ratio(weighted, self._demand.cumsum(axis=1), 0) * np.pi * 1e5
        return (seeds.astype(np.intp) + 97 * np.arange(seeds.shape[1])) % _WAYS

    def _draw(self, period: int) -> Floats:
        """Return the lead time of an order placed in each part of a period, for every policy."""
        if period not in self._drawn:
            timing, varies = self._timing, self.varies
            assert timing.lead_sd is not None
            mean, sd = timing.lead[varies, None], timing.lead_sd[varies, None]
            chances = _chances()[self._ways[varies, period]]
            drawn = self._drawn[period] = np.tile(timing.lead[:, None], _PARTS)
            drawn[varies] = special.gammaincinv((mean / sd) ** 2, chances) * sd**2 / mean
        return self._drawn[period]

    def _deal(self, period: int) -> Floats:
        if period not in self._dealt:
            timing, forecast, ways = self._timing, self._rolling[period], self._ways[:, period]
            interval = timing.lead + timing.review
            shape = ratio(forecast.mean**2, forecast.variance * interval * _PARTS, 0)
            steady = (forecast.variance == 0) & (forecast.mean > 0)
            nearest = np.searchsorted(
                np.exp(_LOG_SHAPES[:-1] + 0.1), np.where(steady, np.inf, shape)
            )
            shares, offsets = _ways_to_deal()
            total = self._demand[:, period, None]
            reached = total * shares[nearest, ways]
            rounded = np.floor(reached + offsets[ways])
            whole = forecast.whole[:, None] & (total % 1 == 0)
            self._dealt[period] = np.diff(np.where(whole, rounded, reached), axis=1, prepend=0)
        return self._dealt[period]


@cache
def _chances() -> Floats:
    """Return evenly spaced probabilities in a random order, as ways × parts."""
    even = (np.arange(_WAYS * _PARTS) + 0.5) / (_WAYS * _PARTS)
    return np.random.default_rng(1).permutation(even).reshape(_WAYS, _PARTS)


@cache
def _ways_to_deal() -> tuple[Floats, Floats]:
    """Return running shares of a period, as shapes × ways × parts, and where each way rounds."""
    random = np.random.default_rng(0)
    shapes = np.exp(_LOG_SHAPES)[:, None, None]
    reached = (random.gamma(shapes, size=(len(shapes), _WAYS, _PARTS)) + 1e-300).cumsum(axis=2)
    return reached / reached[..., -1:], random.random((_WAYS, 1))
