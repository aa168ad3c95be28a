"""The forecaster: a mean and a spread over any horizon, for every item of a catalogue.

One pass runs through the history in order, and whatever is learnt (holidays, seasons, weights,
spreads) comes from earlier periods alone. So a period's forecast is the same whether or not later
periods exist, and every past error is a true out-of-sample error.
"""

from collections import deque
from collections.abc import Callable
from dataclasses import dataclass, fields
from functools import partial
from typing import NamedTuple

import numpy as np
import pandas as pd

from invmodels.core.arrays import Floats, Ints, Mask, ratio
from invmodels.core.periods import period_kind
from invmodels.forecasting.calendar_effects import Calendar, working_day_surplus
from invmodels.forecasting.ensemble import Candidates, ForecastEnsemble
from invmodels.forecasting.group_regression import GroupRegression, Terms, own_forecast, terms_of
from invmodels.forecasting.groups import HORIZONS, REGULAR, group_of, kind_of
from invmodels.forecasting.holiday_dates import day_edges
from invmodels.forecasting.holiday_effects import HolidayEffect, HolidayLearner
from invmodels.forecasting.known_factors import NOTHING_KNOWN, KnownFactors, Uplift, lifted
from invmodels.forecasting.level_shift import LevelShift
from invmodels.forecasting.obsolescence import Ceiling
from invmodels.forecasting.parameters import (
    LARGE_HOLIDAY,
    LEAST_HOLIDAY_EFFECT,
    MOSTLY_SEASON,
    NEW_ITEM_NOISE,
)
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
    variance: Floats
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
    baseline: Floats  # the mean without holidays and events
    sd: Floats  # of each coming period by itself
    total_variance: Floats  # of all demand up to and including each coming period
    one_step: Floats  # each past period's forecast, made just before it, with no event
    estimated: Floats  # past sales, plus what stock-outs hid, less promotions; NaN if unknown
    limited: Floats  # the same, with each odd period cut down as it was when first seen
    odd: Mask  # periods far above the forecast, and not repeated since
    suspected: Mask  # zeros passed over as a possible stock-out
    sold_while_out: Mask  # periods with sales, and no day in stock
    scaled_up: Mask  # periods whose estimate is several times their sales
    stopped: Mask  # by item
    promoted: Mask  # periods whose uplift was left out
    explained: Mask  # those, and periods that a holiday moved much
    uplift: Uplift  # what `mean` holds of holidays and events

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
    known: KnownFactors = NOTHING_KNOWN,
    on_the_way: Callable[[int, Path], object] | None = None,
    ahead_on_the_way: int = 1,
) -> Forecast:
    """Forecast `ahead` periods beyond `sales`, which is items × `periods` with NaN for unknown.

    `in_stock` is the share of each period in which the item could be sold; NaN where that is not
    known. `on_the_way` gets the forecast made at the start of each period from the second on, and
    the one after the last. Those have the holidays found by then, and like `estimated` no events.
    """
    ahead, early = max(ahead, ahead_on_the_way, _LEARNT), max(ahead_on_the_way, _LEARNT)
    count, year = len(periods), period_kind(periods).season
    edges = day_edges(periods, count + max(ahead, year))
    promotions = known.promotions(edges, sales.shape, year)
    forecaster = _WithHolidays(sales, edges, year, in_stock, promotions, known.holidays)
    one_step, variance = np.full((2, count + 1, len(sales)), np.nan)
    for now in range(1, count + 1):
        forecaster.observe(now - 1)
        path = forecaster.predict(now, ahead if now == count else early)
        one_step[now], variance[now] = path.mean[0], path.variance[0]
        if on_the_way:
            on_the_way(now, path)

    seen, unknown = forecaster.screening, np.where(np.isnan(sales), np.nan, 0.0)
    events = known.events and known.events.with_uplift(
        seen.with_uplift.T + unknown,
        np.where(seen.without_baseline, np.nan, one_step[:-1]).T,
        variance[:-1].T,
        edges[: count + 1],
    )
    uplift = Uplift(edges[count : count + ahead + 1], len(sales), forecaster.holidays, events)
    mean, variance, total = uplift.with_events(path.mean.T, path.variance.T, path.total_variance.T)
    explained = promoted = ~np.isnan(sales) & (promotions is not None and promotions != 1)
    if uplift.holidays:
        moved = np.abs(uplift.holiday_factors(edges[: count + 1]) - 1) > LEAST_HOLIDAY_EFFECT
        explained = promoted | moved
    return Forecast(
        mean=mean,
        baseline=path.mean.T / uplift.holiday_factors() if uplift.holidays else path.mean.T,
        sd=np.sqrt(variance),
        total_variance=total,
        one_step=one_step[:-1].T,
        estimated=forecaster.estimated.T + unknown,
        limited=forecaster.limited.T + unknown,
        odd=seen.odd.T,
        suspected=seen.suspected.T,
        sold_while_out=seen.sold_while_out.T,
        scaled_up=seen.scaled_up.T,
        stopped=seen.stopped,
        promoted=promoted,
        explained=explained,
        uplift=uplift,
    )


class _WithHolidays:
    """Forecasts demand with the holidays taken out, and puts them back.

    Holidays are looked for every quarter. Until one is found its peaks pass for a season or for
    errors, so the forecaster then starts again on the past without them.
    """

    def __init__(
        self,
        sales: Floats,
        edges: Ints,
        year: int,
        in_stock: Floats | None,
        promotions: Floats | None,
        holidays: str | None,
    ) -> None:
        surplus, self._year = working_day_surplus(edges, holidays), year
        self._start = partial(_Forecaster, sales, year, surplus, in_stock, promotions)
        self._forecaster = self._start()
        self._learner = HolidayLearner(holidays, edges, year, surplus) if holidays else None
        self.estimated, self.limited = np.zeros((2, *sales.T.shape))  # as each was first seen
        self._since = np.zeros(len(sales), np.intp)

    @property
    def screening(self) -> Screening:
        return self._forecaster.screening

    @property
    def holidays(self) -> tuple[HolidayEffect, ...]:
        return self._learner.found if self._learner else ()

    def observe(self, now: int) -> None:
        self._forecaster.observe(now)
        self.estimated[now], self.limited[now] = self.screening.with_holidays(now)
        if self._learner and (now + 1) % (self._year // 4) == 0:
            self._learn_holidays(self._learner, now + 1)

    def predict(self, now: int, ahead: int) -> Path:
        path, learner = self._forecaster.predict(now, ahead), self._learner
        if learner is None or learner.factors is None or learner.uplift_sd is None:
            return path
        coming, year = slice(now, now + ahead), slice(now, now + self._year)
        mean, variance, total_variance = lifted(
            path.mean,
            path.variance,
            path.total_variance,
            learner.factors[coming],
            learner.uplift_sd[coming],
        )
        return path._replace(
            mean=mean,
            variance=variance,
            total=_running_total(mean),
            total_variance=total_variance,
            rate=path.rate * learner.factors[year].mean(axis=0),
            since=np.maximum(path.since, self._since),
        )

    def _learn_holidays(self, learner: HolidayLearner, now: int) -> None:
        before = learner.factors
        other = learner.learn(
            np.where(self.screening.shows_holidays(now), self.estimated[:now], np.nan)
        )
        if other:
            self._forecaster = self._start()
        if learner.factors is not None and learner.factors is not before:
            self.screening.take_out(learner.factors, now + self._year)
            news = np.abs(learner.factors[: now + self._year] - 1).max(axis=0) > LARGE_HOLIDAY
            self._since = np.where(news & other, now, self._since)
        for period in range(now * other):
            if period:
                self._forecaster.predict(period, _LEARNT)
            self._forecaster.observe(period)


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
        year: int,
        surplus: Floats,
        in_stock: Floats | None,
        uplift: Floats | None,
    ) -> None:
        count = len(sales)
        shelf = None if in_stock is None else in_stock.T.copy()
        self.screening = Screening(
            sales.T.copy(), shelf, year, None if uplift is None else uplift.T
        )
        self._calendar = Calendar(year, surplus, count)
        self._ensemble, self._regression = ForecastEnsemble(count), GroupRegression()
        self._spread, self._shift = PeriodSpread(count), LevelShift(count)
        self._single, self._totals = GroupSpread(count), GroupSpread(count)
        self._issued: deque[_Issued] = deque(maxlen=_LEARNT)
        self._since = np.zeros(count, np.intp)
        self._own: Candidates | None = None
        self._mean, self._variance = np.zeros((2, count))  # of the next period
        self._level_ceiling, self._spread_ceiling, self._year = Ceiling(), Ceiling(), year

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
        single = variance * self._single.factors(group)
        stated = ratio(total_variance, total, 0) * self._totals.factors(group)
        stated = total * self._spread_ceiling.apply(stated, quiet, quiet)

        at = HORIZONS - 1
        learnt = season, own_mean, mean, total, variance, total_variance, single, stated
        self._issued.append(_Issued(group, terms, *(x[at] for x in learnt)))
        rate = total[_LEARNT - 1] / season[:_LEARNT].sum(axis=0)
        return Path(mean, single, total, stated, rate, screening.whole.copy(), self._since, group)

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
