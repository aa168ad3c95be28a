"""The forecaster: a mean and a spread over any horizon, for every item of a catalogue.

One pass runs through the history in order, and whatever is learnt (seasons, weights, spreads)
comes from earlier periods alone. So a period's forecast is the same whether or not later periods
exist, and every past error is a true out-of-sample error.
"""

from collections import deque
from collections.abc import Callable
from dataclasses import dataclass, fields
from typing import NamedTuple

import numpy as np
import pandas as pd

from invmodels.core.arrays import Floats, Ints, Mask, ratio
from invmodels.core.periods import period_kind
from invmodels.forecasting.calendar_effects import Calendar
from invmodels.forecasting.ensemble import Candidates, ForecastEnsemble
from invmodels.forecasting.group_regression import GroupRegression, Terms, own_forecast, terms_of
from invmodels.forecasting.groups import HORIZONS, REGULAR, group_of, kind_of
from invmodels.forecasting.level_shift import LevelShift
from invmodels.forecasting.obsolescence import Ceiling
from invmodels.forecasting.parameters import MOSTLY_SEASON, NEW_ITEM_NOISE
from invmodels.forecasting.screening import Screening
from invmodels.forecasting.seasonality import in_season
from invmodels.forecasting.spread import (
    GroupSpread,
    PeriodSpread,
    base_dispersion,
    horizon_growth,
    rate_variance,
)

_LEARNT = int(HORIZONS[-1])


class Path(NamedTuple):
    """One origin's forecast, as periods ahead × items."""

    mean: Floats
    total: Floats  # all demand up to and including each period
    total_variance: Floats
    rate: Floats  # a period's mean demand with the season taken out, by item
    whole: Mask  # only whole units have been sold
    since: Ints  # forecasts made before this period lacked a season that has been learnt since
    group: Ints  # the items that it learns with


@dataclass(frozen=True, eq=False)
class Forecast:
    """What the forecaster expects, and what it made of the past. Arrays are items × periods.

    An item that has never sold, or has stopped, has a mean of 0.
    """

    mean: Floats
    sd: Floats  # of each coming period by itself
    total_variance: Floats  # of all demand up to and including each coming period
    one_step: Floats  # each past period's forecast, made just before it
    estimated: Floats  # past sales, plus what stock-outs hid, less any uplift; NaN if unknown
    limited: Floats  # the same, with each odd period cut down as it was when first seen
    odd: Mask  # periods far above the forecast, and not repeated since
    suspected: Mask  # zeros passed over as a possible stock-out
    sold_while_out: Mask  # periods with sales, and no day in stock
    scaled_up: Mask  # periods whose estimate is several times their sales
    stopped: Mask  # by item

    def take(self, rows: Ints | slice) -> "Forecast":
        return Forecast(*(getattr(self, field.name)[rows] for field in fields(self)))

    def total(self, periods: Floats) -> tuple[Floats, Floats]:
        """Return the mean and variance of each item's demand over its next `periods`."""
        return up_to(self.mean.T.cumsum(axis=0), periods), up_to(self.total_variance.T, periods)


def up_to(running: Floats, periods: Floats) -> Floats:
    """Read running totals, periods × items, after a number of periods that need not be whole."""
    items, full = np.arange(running.shape[1]), np.minimum(periods, len(running) - 1).astype(np.intp)
    before = np.where(full > 0, running[full - 1, items], 0.0)
    return before + (periods - full) * (running[full, items] - before)


def run_forecaster(
    sales: Floats,
    periods: pd.PeriodIndex,
    ahead: int,
    in_stock: Floats | None = None,
    *,
    uplift: Floats | None = None,
    on_the_way: Callable[[int, Path], object] | None = None,
    ahead_on_the_way: int = 1,
) -> Forecast:
    """Forecast `ahead` periods beyond `sales`, which is items × `periods` with NaN for unknown.

    `in_stock` is the share of each period in which the item could be sold; NaN where that is not
    known. `uplift` is the factor by which a promotion was to move each period's demand.
    `on_the_way` gets the forecast made at the start of each period from the second on, and the one
    after the last.
    """
    ahead, early = max(ahead, ahead_on_the_way, _LEARNT), max(ahead_on_the_way, _LEARNT)
    forecaster = _Forecaster(sales, periods, ahead, in_stock, uplift)
    one_step = np.full((len(periods) + 1, len(sales)), np.nan)
    for now in range(1, len(periods) + 1):
        forecaster.observe(now - 1)
        path = forecaster.predict(now, ahead if now == len(periods) else early)
        one_step[now] = path.mean[0]
        if on_the_way:
            on_the_way(now, path)
    seen, unknown = forecaster.screening, np.where(np.isnan(sales), np.nan, 0.0)
    return Forecast(
        mean=path.mean.T,
        sd=np.sqrt(forecaster.variances).T,
        total_variance=path.total_variance.T,
        one_step=one_step[:-1].T,
        estimated=seen.estimated.T + unknown,
        limited=seen.limited.T + unknown,
        odd=seen.odd.T,
        suspected=seen.suspected.T,
        sold_while_out=seen.sold_while_out.T,
        scaled_up=seen.scaled_up.T,
        stopped=seen.stopped,
    )


class _Issued(NamedTuple):
    """A forecast whose errors are still to come. The arrays from `season` on are at `HORIZONS`."""

    group: Ints
    terms: Terms
    season: Floats
    own: Floats
    mean: Floats
    total: Floats
    variance: Floats  # this and the next are before the group's factor
    total_variance: Floats
    stated_variance: Floats
    stated_total_variance: Floats


class _Forecaster:
    def __init__(
        self,
        sales: Floats,
        periods: pd.PeriodIndex,
        ahead: int,
        in_stock: Floats | None,
        uplift: Floats | None,
    ) -> None:
        count, year = len(sales), period_kind(periods).season
        shelf = None if in_stock is None else in_stock.T.copy()
        self.screening = Screening(
            sales.T.copy(), shelf, year, None if uplift is None else uplift.T
        )
        self._calendar = Calendar(periods, ahead, count)
        self._ensemble, self._regression = ForecastEnsemble(count), GroupRegression()
        self._spread, self._shift = PeriodSpread(count), LevelShift(count)
        self._single, self._totals = GroupSpread(count), GroupSpread(count)
        self._issued: deque[_Issued] = deque(maxlen=_LEARNT)
        self._since = np.zeros(count, np.intp)
        self._own: Candidates | None = None
        self._mean, self._variance = np.zeros((2, count))  # of the next period
        self._level_ceiling, self._spread_ceiling, self._year = Ceiling(), Ceiling(), year
        self.variances = np.zeros((ahead, count))

    def observe(self, now: int) -> None:
        """Learn from one more period."""
        screening, mean, variance = self.screening, self._mean, self._variance
        chance = self._own.sale_chance if self._own else mean
        screening.observe(now, mean, variance, chance, self._ensemble.errors)
        if self._own is None:
            return
        demand, seen = screening.demand[now], (variance > 0) & (screening.weight[now] > 0)
        per_sd = ratio(1.0 * seen, np.sqrt(variance), 0)
        self._ensemble.learn(demand, per_sd)
        self._ensemble.hasten(screening.stepped_up)
        self._shift.learn(demand, (mean * per_sd) ** 2, screening.stepped_up)
        self._spread.learn(self._own, demand, mean, variance, seen)
        self._calendar.learn_working_days(now, mean * per_sd, (demand - mean) * per_sd)
        self._ensemble.restart(screening.restarted)
        self._spread.restart(screening.restarted)
        self._since = np.where(screening.restarted, now + 1, self._since)
        for at, horizon in enumerate(HORIZONS[len(self._issued) >= HORIZONS].tolist()):
            self._learn_ahead(now, at, horizon)

    def predict(self, now: int, ahead: int) -> Path:
        screening = self.screening
        if self._calendar.is_due(now):
            kept, noise = self._calendar.learn_seasons(screening.known(now))
            self._ensemble.excuse_season(kept)
            self._spread.excuse_season(kept, noise)
            self._since = np.where(kept < 1, now, self._since)
            for spread in (self._single, self._totals):
                spread.forget(kept < MOSTLY_SEASON, self._issued[-1].group)
        factors = self._calendar.factors(now + ahead)
        noise = ratio(self._variance, self._mean**2, NEW_ITEM_NOISE)
        past = screening.demand[:now], screening.weight[:now], factors[: now + 1]
        self._own = own = self._ensemble.fit(*past, noise)

        kind, season = kind_of(own.sale_chance), factors[now:]
        scale = self._spread.scale(own, kind)
        variation = np.sqrt(ratio(scale * base_dispersion(own, own.level), own.level, 0))
        group = group_of(kind, variation)
        terms, own_mean = terms_of(own, group), own_forecast(own, season)
        mean = self._shift.blend(own_mean, self._regression.predict(own, terms, season))
        mean[:, screening.stopped] = 0
        quiet = (screening.zeros > 0) & (kind < REGULAR)
        # Within a year of a sale, the level may still rise as far as it was after that sale.
        unsold = screening.zeros >= self._year
        mean = self._level_ceiling.apply(mean / season, quiet, unsold) * season

        variance, growth = scale * mean * base_dispersion(own, mean), horizon_growth(own, ahead)
        self._mean, self._variance = mean[0], variance[0]
        total = _running_total(mean)
        total_variance = _running_total(variance) * growth + rate_variance(own, total)
        variance = variance * np.sqrt(growth)
        self.variances = variance * self._single.factors(group)
        stated = ratio(total_variance, total, 0) * self._totals.factors(group)
        stated = total * self._spread_ceiling.apply(stated, quiet, quiet)

        at = HORIZONS - 1
        learnt = season, own_mean, mean, total, variance, total_variance, self.variances, stated
        self._issued.append(_Issued(group, terms, *(x[at] for x in learnt)))
        rate = total[_LEARNT - 1] / season[:_LEARNT].sum(axis=0)
        return Path(mean, total, stated, rate, screening.whole.copy(), self._since, group)

    def _learn_ahead(self, now: int, at: int, horizon: int) -> None:
        """Learn from the forecast that was made `horizon` periods before the end of this one."""
        then, screening, start = self._issued[-horizon], self.screening, now + 1 - horizon
        demand, season, variance = screening.demand[now], then.season[at], then.variance[at]
        known = (variance > 0) & (self._since <= start)
        seen, error = known & (screening.weight[now] > 0), demand - then.mean[at]
        precision = ratio(seen * in_season(season), variance, 0)
        self._regression.learn(horizon, then.terms, season, demand - then.own[at], error, precision)
        self._single.learn(horizon, then.group, seen, error, variance, then.stated_variance[at])

        seen = known & screening.accounted_for(start, now + 1)
        error = screening.for_the_group(start, now + 1).sum(axis=0) - then.total[at]
        variances = then.total_variance[at], then.stated_total_variance[at]
        self._totals.learn(horizon, then.group, seen, error, *variances)


def _running_total(values: Floats) -> Floats:
    """As `cumsum` down the rows, which is several times slower on a wide array."""
    total = values.copy()
    for row in range(1, len(total)):
        total[row] += total[row - 1]
    return total
