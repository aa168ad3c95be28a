"""What a line's items ask of it, and the timetable on which they take turns. Time is in days."""

from dataclasses import dataclass
from typing import Self

import numpy as np
import pandas as pd

from invmodels.core.arrays import Floats, Ints, Mask, Rows, runs
from invmodels.core.items import Items
from invmodels.core.order_steps import least_order, order_step
from invmodels.core.stock_cost import StockPoint
from invmodels.core.suppliers import one_spelling
from invmodels.core.units import YEAR_DAYS

YEAR_HOURS = 24 * YEAR_DAYS


def line_names(items: Items) -> pd.Series:
    """Return each item's line, or "". Capitals and spaces make no difference."""
    return one_spelling(items.text("line")).str.strip()


def lines(items: Items) -> dict[str, Mask]:
    """Mark the items of each line, in order of appearance."""
    if "line" not in items:
        return {}
    codes, names = pd.factorize(line_names(items))
    return {name: codes == code for code, name in enumerate(names) if name}


def calendar_setup(items: Items) -> Floats:
    """Return the calendar days that a set-up takes. A line's hours hold for all of its items."""
    hours = np.fmin.reduce(items["annual_line_hours"], initial=YEAR_HOURS)
    return items["setup_days"] * YEAR_HOURS / hours


def setup_days_on_lines(items: Items) -> Floats:
    """Do the same for the items of any lines. One with no line has no set-up time."""
    days = np.zeros(len(items))
    for on_line in lines(items).values():
        days[on_line] = calendar_setup(items.take(on_line))
    return days


@dataclass(frozen=True, eq=False)
class Products(Rows):
    """The items of one line. Demand, its variance, output and costs are for a day."""

    demand: Floats
    variance: Floats
    counted: Mask  # demand comes in whole units
    output: Floats
    setup: Floats
    lead: Floats  # from fixing a run's quantity to the start of its set-up
    lead_sd: Floats
    step: Floats  # runs are multiples of this; 0 for any quantity
    least: Floats  # the smallest mean run
    whole: Mask  # levels are whole numbers
    lost: Mask
    setup_cost: Floats
    holding: Floats
    shortage: Floats  # for each unit short
    waiting: Floats
    floor_factor: Floats
    fill_target: Floats
    cycle_target: Floats

    @classmethod
    def of(cls, items: Items) -> Self:
        stock = StockPoint.of(items, periodic=True, exact=True)
        return cls(
            demand=stock.demand / YEAR_DAYS,
            variance=np.maximum(stock.variance, stock.discrete * stock.demand) / YEAR_DAYS,
            counted=stock.discrete,
            output=items["annual_production_rate"] / YEAR_DAYS,
            setup=calendar_setup(items),
            lead=items["lead_time_days"],
            lead_sd=items["lead_time_sd_days"] * (items["lead_time_days"] > 0),
            step=order_step(items, stock.whole),
            least=least_order(items, stock.whole),
            whole=stock.whole,
            lost=stock.lost,
            setup_cost=items["order_cost"],
            holding=stock.holding / YEAR_DAYS,
            shortage=stock.shortage,
            waiting=stock.backorder_cost / YEAR_DAYS,
            floor_factor=stock.floor_factor,
            fill_target=stock.fill_target,
            cycle_target=stock.cycle_target,
        )

    def __len__(self) -> int:
        return len(self.demand)

    @property
    def load(self) -> Floats:
        return self.demand / self.output

    @property
    def lump(self) -> Floats:
        """The scale of the gamma process that drives demand; 0 for certain or Poisson demand."""
        spread = self.variance - self.counted * self.demand
        return np.where(spread > 1e-12 * self.demand**2, spread / self.demand, 0.0)

    @property
    def is_certain(self) -> bool:
        return not (self.lump.any() or self.counted.any() or self.lead_sd.any())

    def draw_demand(self, item: int, days: Floats, rng: np.random.Generator) -> Floats:
        """Draw an item's demand over intervals. It is never negative."""
        mean, lump = self.demand[item] * days, self.lump[item]
        drawn = rng.standard_gamma(mean / lump) * lump if lump else mean
        return rng.poisson(drawn).astype(float) if self.counted[item] else drawn

    def draw_delay(self, item: int, count: int, rng: np.random.Generator) -> Floats:
        """Draw the days by which runs are held up, when their gamma lead time is over its mean."""
        lead, sd = self.lead[item], self.lead_sd[item]
        if not sd:
            return np.zeros(count)
        return np.maximum(rng.gamma((lead / sd) ** 2, sd**2 / lead, count) - lead, 0.0)


@dataclass(frozen=True, eq=False)
class Timetable:
    """Each item's set-ups begin on day `start`, and then every `interval` days."""

    start: Floats
    interval: Floats

    @property
    def cycle(self) -> float:
        return float(self.interval.max())

    def runs(self, cycles: int = 1) -> tuple[Ints, Floats]:
        """Return the item and the first day of every run, in the line's order."""
        item, turn = runs(cycles * np.rint(self.cycle / self.interval).astype(np.intp))
        day = self.start[item] + turn * self.interval[item]
        order = np.argsort(day, kind="stable")
        return item[order], day[order]

    def busy_share(self, products: Products) -> float:
        return float((products.load + products.setup / self.interval).sum())

    def memory(self, products: Products) -> float:
        """Return the cycles for which a late line, or an item's lump of demand, is still felt.

        A queue forgets in about its variance over the square of its idle time.
        """
        idle = max(1 - self.busy_share(products), 1e-6)
        queue = (products.variance / products.output**2).sum() / idle**2
        return max(queue, (products.variance / products.demand**2).max()) / self.cycle
