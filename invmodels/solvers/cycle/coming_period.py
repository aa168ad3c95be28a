"""Items that follow a forecast: the cycle suits the coming year, and the level the coming period.

Each is solved as steady demand: the cycle at the year's mean rate, and then the level at the rate
of its own protection interval.
"""

from dataclasses import dataclass, replace

import numpy as np

from invmodels.core.arrays import Floats, ratio
from invmodels.core.exact.cycle import ExactCycle
from invmodels.core.items import Items
from invmodels.core.stock_cost import Cycle, Performance, StockPoint
from invmodels.core.units import YEAR_DAYS
from invmodels.solvers.cycle.cycle_cost import CycleCost

# On a schedule, a level of just the forecast already serves 96% to 98% of steady demand. The usual
# floor of 0 would overshoot a target of 95%.
_SCHEDULED_FLOOR = -1.0
# Steady demand needs a rate above 0: at least these shares of the year's, and of the interval's.
_LEAST_OF_YEAR, _LEAST_OF_INTERVAL = 1e-3, 0.1
_ORDERS = np.linspace(0, 1, 9)  # shares of a period, at which its orders are placed
_USUAL_FACTOR = 1.65  # so many sds of their differences reach no further than the largest order
# A busier period is brief, so its queue never reaches the length that it would in the long run.
_MOST_LOAD = 0.9


def over_the_year(items: Items, stock: StockPoint) -> StockPoint:
    """Give the year's mean rate the error that the forecast has over a usual interval."""
    if (path := items.path) is None:
        return stock
    wait, floor = stock.check_interval, stock.floor_factor
    if stock.periodic:
        economic = np.sqrt(2 * items["order_cost"] / (stock.holding * stock.demand)).clip(max=1)
        wait = np.where(items.blank("review_days"), economic, items["review_days"] / YEAR_DAYS)
        unstated = np.isnan(items.values.get("min_safety_factor", np.nan))
        lowered = path.follows & unstated & (stock.fill_target > 0)
        floor = np.where(lowered, np.minimum(floor, _SCHEDULED_FLOOR), floor)
    growth = _growth(items, stock.lead_time + wait)
    return replace(stock, variance=stock.variance * growth, floor_factor=floor)


def as_steady(items: Items, review_years: Floats | None) -> Items:
    """Return steady items with the coming protection interval's demand, on a schedule or not."""
    if (path := items.path) is None:
        return items
    demand, lead = items["annual_demand"], items["lead_time_days"] / YEAR_DAYS
    wait = items["check_days"] / YEAR_DAYS if review_years is None else review_years
    period, interval = 1 / path.period.per_year, np.maximum(lead + wait, 1e-6)
    # One level serves all of a period's orders. Each counts by the demand that it covers, and the
    # differences between them are more error.
    starts = (period - wait).clip(min=0) * _ORDERS[:, None]
    covered = path.share_within(starts + interval) - path.share_within(starts)
    weight = (covered + 1e-12) / (covered + 1e-12).sum(axis=0)
    start, usual = ((weight * x).sum(axis=0) for x in (starts, covered))
    apart = (weight * (covered - usual) ** 2).sum(axis=0)
    swing = demand**2 * np.minimum(apart, ((covered.max(axis=0) - usual) / _USUAL_FACTOR) ** 2)
    # A lead time that varies is tried one sd early and one late, where the demand may be another.
    lead_sd = items["lead_time_sd_days"] / YEAR_DAYS
    ends, off = start + np.stack([lead, interval]), np.minimum(lead_sd, lead)
    early, late = (path.share_within(ends + side * off) for side in (-1, 1))
    delivered, after = (early + late) / 2
    expected = (after - path.share_within(start)) / interval
    pace = np.maximum(expected, _LEAST_OF_YEAR)
    dispersion = _growth(items, interval) * (expected / pace).clip(min=0)  # no demand, no error
    if review_years is not None:
        # A fill rate is of the demand between two deliveries. At that rate, the demand before the
        # first one takes a longer or a shorter lead time.
        rate = np.maximum((after - delivered) / wait, _LEAST_OF_INTERVAL * pace)
        # One that varies is no shorter than its sd, or it would be skewed beyond any real one.
        lead = np.maximum(pace * interval / rate - wait, off)
        pace = pace * interval / (lead + wait)
    made = items["annual_production_rate"]
    coming = {
        "annual_demand": demand * pace,
        "annual_demand_sd": np.sqrt(
            items["annual_demand_sd"] ** 2 * pace * dispersion
            + swing / (lead + wait).clip(min=1e-6)
        ),
        "lead_time_days": lead * YEAR_DAYS,
        "lead_time_sd_days": lead_sd * YEAR_DAYS * ratio((late - early)[1], 2 * off * pace, 1.0),
        "annual_production_rate": np.maximum(made, pace * np.minimum(demand / _MOST_LOAD, made)),
    }
    values = {
        name: np.where(path.follows, figure, items[name])
        for name, figure in coming.items()
        if name in items
    }
    return replace(items, values=items.values | values, path=None)


def _growth(items: Items, years: Floats) -> Floats:
    assert items.path
    return np.where(items.path.follows, items.path.dispersion_within(years), 1.0)


@dataclass(frozen=True, eq=False)
class Outlook:
    """A policy's level, what it serves in the coming period, and what it costs over the year."""

    cycle: Cycle  # of the coming period
    level: Floats
    reserve: Floats | float  # the part of the level that is made ahead of a peak
    found: Performance

    @classmethod
    def of(
        cls, items: Items, problem: CycleCost, year: Cycle, years: Floats, given: Floats
    ) -> "Outlook":
        """Fill the blank levels, for the cycles `year` that `problem` has at `years`."""
        blank = np.isnan(given)
        if items.path is None:
            level = np.where(blank, year.best_level(), given) if blank.any() else given
            return cls(year, level, 0.0, year.performance(level))

        now, follows = _coming_cycle(items, problem, year, years), items.path.follows
        reserve, best = _reserve(items, year.stock), now.best_level()
        level = np.where(blank, best + reserve, given)
        served = now.performance(level - reserve)
        assert isinstance(now, ExactCycle)
        assert isinstance(year, ExactCycle)
        at_best = served._asdict() if blank.all() else now.priced_flows(best)
        flows = year.priced_flows(year.best_level())
        for name, usual in flows.items():
            # A level that is off the best is taken to stay as far off all year.
            own = getattr(served, name)
            flows[name] = np.where(follows, (usual + own - at_best[name]).clip(min=0), own)
        return cls(now, level, reserve, served._replace(**flows))


def _coming_cycle(items: Items, problem: CycleCost, year: Cycle, years: Floats) -> Cycle:
    stock = year.stock
    steady = as_steady(items, years if stock.periodic else None)
    now = StockPoint.of(steady, periodic=stock.periodic, exact=True)
    now = replace(now, holding=stock.holding, floor_factor=stock.floor_factor)
    if not stock.periodic:
        # The order keeps its size, so it lasts for less time in a busy period.
        years = years * stock.demand / now.demand
        load = now.demand / steady["annual_production_rate"]
        now = replace(
            now,
            protected_share=np.where(stock.protected_share > 0, load, 0.0),
            cycle_stock_share=np.where(stock.cycle_stock_share < 1, 1 - load, 1.0),
        )
    return problem.cycle_of(now, years, year.order_cost)


def _reserve(items: Items, stock: StockPoint) -> Floats | float:
    """Return what a line must have made ahead, for demand that will outrun it within a year."""
    path, made = items.path, stock.cycle_stock_share < 1
    if path is None or not made.any():
        return 0.0
    ahead = np.arange(path.period.season + 1)[:, None] / path.period.per_year
    sold = stock.demand * path.share_within(stock.lead_time + ahead)
    reserve = (sold - sold[0] - items["annual_production_rate"] * ahead).max(axis=0) * path.follows
    items.comment(
        reserve > 0,
        "Its forecast outruns the `annual_production_rate`, so its level holds stock that is made "
        "ahead for that peak. The costs leave that stock out.",
    )
    return np.where(stock.whole, np.ceil(reserve), reserve)
