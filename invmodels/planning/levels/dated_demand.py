"""Demand from the day of the orders on: by period, and over the protection interval."""

from dataclasses import dataclass, replace

import numpy as np

from invmodels.core.arrays import Floats, Ints, ratio
from invmodels.core.distributions import GAMMA, Demand
from invmodels.core.lazy import lazy
from invmodels.forecasting.adjustments import adjusted_variance
from invmodels.forecasting.rolling_forecast import RollingForecast
from invmodels.planning.inputs.calendar import Calendar
from invmodels.planning.inputs.catalogue import Catalogue
from invmodels.planning.inputs.order_days import OrderDays
from invmodels.planning.levels.demand_forecast import DemandForecast
from invmodels.planning.levels.demand_timing import DemandTiming
from invmodels.planning.levels.network_levels import Supply, supply_of
from invmodels.planning.levels.requirements import Requirements
from invmodels.planning.levels.service_model import ServiceModel


@dataclass(frozen=True, eq=False)
class DatedDemand:
    """`path` and its `variance` are items × the calendar's periods, the first of them in full.

    `interval` is the demand that today's order must cover. For a supplying row these are the
    usual figures, from the sales of all that it supplies, and `own` is its own part of the path.
    Once its `requirements` are known, its totals are those plus its own sales.
    """

    catalogue: Catalogue
    calendar: Calendar
    order_days: OrderDays
    path: Floats
    variance: Floats
    interval: RollingForecast
    own: Floats
    requirements: Requirements | None = None
    timing: DemandTiming | None = None

    @property
    def even(self) -> Floats:
        """The part of `path` that is spread over each period's days, and not taken by orders."""
        return self.path if self.requirements is None else self.own

    @lazy
    def supply(self) -> Supply:
        """The `interval` as the levels must cover it, where locations supply one another."""
        catalogue, interval = self.catalogue, self.interval
        reached = [*map(self.usual_total, catalogue.network.reach if catalogue.network else ())]
        late = catalogue.lead_time_variance(interval.mean)
        return supply_of(interval, catalogue, reached, -1, late)

    @property
    def model(self) -> ServiceModel:
        return self.supply.model

    @property
    def daily(self) -> Floats:
        """The mean demand of a day in the protection interval."""
        return self.interval.mean / self.catalogue.protection_days

    def sellable(self, after: float = 0.0) -> Floats:
        """Return what sells, after a delivery, within the shelf life or cap on cover; or inf."""
        catalogue, items = self.catalogue, self.catalogue.items
        days = np.fmin(items["shelf_life_days"], items["max_days_of_cover"])
        if (free := np.isnan(days) | catalogue.fixed).all():
            return np.full(len(days), np.inf)
        sold = self.total(np.nan_to_num(days) / catalogue.period.days, after + catalogue.lead)
        return np.where(free, np.inf, sold)

    def total(self, periods: Floats, after: Floats | float = 0.0) -> Floats:
        """Return each item's demand over so many periods, from `after` periods past `as_of`."""
        sold = total_over(self.even, self.calendar.elapsed + after, periods, self.timing)
        return sold if self.requirements is None else sold + self.requirements.total(periods, after)

    def usual_total(self, periods: Floats, after: Floats | float = 0.0) -> Floats:
        """As `total`, if supplied rows ordered just what they sell."""
        return total_over(self.path, self.calendar.elapsed + after, periods, self.timing)

    def cover_for_delay(self, reorder_point: Floats, order_up_to: Floats, day: float) -> Floats:
        """Return what both levels rise by at a review whose next order is held up.

        That is the demand of the extra days, and the safety stock that the longer interval needs.
        """
        if not (delay := self.order_days.delay(day)).any():
            return delay
        protection, after = self.catalogue.protection, self.calendar.periods_in(day)
        usual = self.total(protection, after)
        longer = self.total(protection + delay / self.catalogue.period.days, after)
        # Errors that add up as over separate periods: any that go together are in the usual stock.
        spread = np.sqrt(ratio(longer, usual, 1.0))
        extra = longer - usual + (reorder_point - usual).clip(min=0) * (spread - 1)
        stocked = (order_up_to > 0) | ((usual == 0) & ~self.catalogue.fixed)
        return np.where(self.model.whole, np.rint(extra), extra) * stocked * ~self.catalogue.retired

    def days_until(self, units: Floats) -> Floats:
        """Return the days in which each item sells so many units; NaN if it has no demand."""
        days, taken = self._selling_days(self.path, units), self.requirements
        if taken is None:
            return days
        own, left = self.own[taken.rows], units[taken.rows]
        lasts = self._selling_days(own, left, taken.rows)
        for day, amounts in zip(taken.days, taken.units.T, strict=True):
            left = left - amounts
            then = np.where(
                left < -1e-9, day, self._selling_days(own, left.clip(min=0), taken.rows)
            )
            lasts = np.where(lasts < day, lasts, np.maximum(then, day))
        # What outlasts every planned order goes on at the usual rate.
        rest = (
            self._selling_days(self.path[taken.rows], left.clip(min=0), taken.rows)
            + self.calendar.edges[-1]
        )
        days[taken.rows] = np.where(np.isnan(lasts), rest, lasts)
        return days

    def _selling_days(
        self, path: Floats, units: Floats, items: Ints | slice = slice(None)
    ) -> Floats:
        edges, rows = self.calendar.edges, np.arange(len(units))
        if self.timing is not None:
            path, edges = self.timing.take(items).by_day(path), np.arange(edges[0], edges[-1] + 1)
        daily = np.column_stack([path / np.diff(edges), path.sum(axis=1) / np.ptp(edges)])
        starts = edges.clip(min=0)
        sold = np.pad((daily[:, :-1] * np.diff(starts)).cumsum(axis=1), ((0, 0), (1, 0)))
        within = (sold[:, 1:] < units[:, None]).sum(axis=1)
        rest = ratio(units - sold[rows, within], daily[rows, within], 0)
        return np.where(path.any(axis=1) & (units >= 0), starts[within] + rest, np.nan)

    def band(self, row: int) -> tuple[Floats, Floats]:
        """Return the range that holds one item's demand in each period, 8 times in 10."""
        mean = self.path[row]
        demand = Demand(mean.clip(min=1e-9), np.sqrt(self.variance[row]).clip(min=1e-9), GAMMA)
        return demand.level(np.full(len(mean), 0.9)), demand.level(np.full(len(mean), 0.1))

    def following(self, own: Floats) -> "DatedDemand":
        """Return the demand for other own sales. An interval that they leave alone is the same."""
        catalogue, before, path = self.catalogue, self.interval, own
        if len(links := catalogue.links):
            more = own - self.own
            gross = (self.path + more + links.explode_fully(more)).clip(min=0)
            path = np.where(links.supplying[:, None], gross, own)
        changed = ~np.isclose(path, self.path, rtol=1e-9, atol=1e-10).all(axis=1)

        def over(periods: Floats, unchanged: Floats) -> Floats:
            new = total_over(path, self.calendar.elapsed, periods, self.timing)
            return np.where(np.isclose(new, self.total(periods), atol=1e-10), unchanged, new)

        mean = over(catalogue.protection, before.mean)
        interval = replace(
            before,
            mean=mean,
            variance=adjusted_variance(before.variance, before.mean, mean),
            lead_mean=np.minimum(over(catalogue.lead, before.lead_mean), mean),
            yearly=over(np.where(changed, catalogue.period.per_year, 0.0), before.yearly),
        )
        variance = adjusted_variance(self.variance, self.path, path)
        return replace(self, path=path, variance=variance, interval=interval, own=own)


def dated_demand(
    forecast: DemandForecast, catalogue: Catalogue, calendar: Calendar, order_days: OrderDays
) -> DatedDemand:
    ahead, protection, start = forecast.ahead, catalogue.protection, calendar.elapsed
    path, variance = ahead.mean, ahead.sd**2
    if calendar.skipped < 0:
        # The days before the history's end have the forecast that was made for them.
        first, earlier = path[:, :1], ahead.one_step[:, calendar.skipped :]
        earlier = np.where(np.isnan(earlier) | catalogue.stated[:, None], first, earlier)
        variance = np.hstack([adjusted_variance(variance[:, :1], first, earlier), variance])
        path = np.hstack([earlier, path])
    kept = slice(max(calendar.skipped, 0), max(calendar.skipped, 0) + len(calendar.periods))
    path, variance = path[:, kept], variance[:, kept]

    # Errors go together from period to period as they do just after the history.
    together = ratio(ahead.total(protection)[1], total_over(ahead.sd**2, 0.0, protection), 1.0)
    timing = DemandTiming.of(ahead.uplift, calendar)
    mean = total_over(path, start, protection, timing)
    interval = replace(
        forecast.rolling[-1],
        mean=mean,
        variance=together * total_over(variance, start, protection, timing)
        + catalogue.lead_time_variance(mean),
        lead_mean=total_over(path, start, catalogue.lead, timing),
        yearly=forecast.yearly,
        whole=forecast.whole,
    )
    own = np.where(catalogue.links.supplying[:, None], 0.0, path) if len(catalogue.links) else path
    return DatedDemand(
        catalogue, calendar, order_days, path, variance, interval, own, timing=timing
    )


def with_own_sales(demand: DatedDemand, forecast: DemandForecast) -> DatedDemand:
    """Give the supplying rows a `forecast` of their own sales."""
    catalogue = demand.catalogue
    own = dated_demand(forecast, catalogue, demand.calendar, demand.order_days).path
    return replace(demand, own=np.where(catalogue.sells_and_supplies[:, None], own, demand.own))


def total_over(
    path: Floats, start: Floats | float, periods: Floats, timing: DemandTiming | None = None
) -> Floats:
    """Add up a stretch of each row. Past its end, a row goes on at its mean rate."""
    length = path.shape[1]
    first, stop = np.broadcast_arrays(start, start + periods)
    if timing is not None:
        first, stop = timing.at(first), timing.at(stop)
    columns = np.arange(int(first.min(initial=length)), min(int(stop.max(initial=0)) + 1, length))
    covered = (stop[:, None] - columns).clip(0, 1) - (first[:, None] - columns).clip(0, 1)
    total = (path[:, columns] * covered).sum(axis=1)
    beyond = (stop - np.maximum(first, length)).clip(min=0)
    return total + beyond * path.mean(axis=1) if beyond.any() else total
