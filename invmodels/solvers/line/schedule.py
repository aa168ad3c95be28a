"""A line's runs as tables: one repeating cycle, and the coming weeks from today's stock."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import product
from typing import NamedTuple

import numpy as np
import pandas as pd

from invmodels.core.arrays import Floats
from invmodels.core.errors import name_some
from invmodels.core.item_keys import labels_of
from invmodels.core.items import Items
from invmodels.core.order_steps import round_up
from invmodels.core.result import Result
from invmodels.core.stock_lots import stock_lots
from invmodels.core.units import YEAR_DAYS
from invmodels.solvers.line import parameters
from invmodels.solvers.line.products import Products, Timetable, lines

STOCK = ("on_hand", "on_order", "backordered", "expiry_date")
_CYCLE = ("line", "item", "location", "start_day", "quantity", "cycle_days", "end_day")
_DATED = (
    *("line", "item", "location", "setup_date", "finish_date", "run_quantity"),
    *("release_date", "order_up_to", "stock_before_run", "extra_run"),
    *("setup_at", "output_at", "finish_at"),
)
MOMENTS = list(_DATED[-3:])  # for drawing; the dates are what people read


@dataclass(frozen=True, eq=False)
class LineSchedule(Result):
    """What `production.schedule` returns: the cycle, each item's `policy`, and the `dated` runs."""

    policy: pd.DataFrame = field(default_factory=pd.DataFrame)
    dated: pd.DataFrame = field(default_factory=pd.DataFrame)


class _Line(NamedTuple):
    name: str
    items: Items
    policy: pd.DataFrame
    products: Products
    timetable: Timetable


def _solved_lines(items: Items, policy: pd.DataFrame) -> Iterator[_Line]:
    for name, on_line in lines(items).items():
        if (own := on_line & (policy["status"] == "ok").to_numpy()).any():
            days = (policy.loc[own, column].to_numpy() for column in ("start_day", "review_days"))
            some = items.take(own)
            yield _Line(name, some, policy[own], Products.of(some), Timetable(*days))


def _joined(tables: list[pd.DataFrame], columns: tuple[str, ...]) -> pd.DataFrame:
    if not tables:
        return pd.DataFrame(columns=[name for name in columns if name != "location"], dtype=bool)
    return pd.concat(tables, ignore_index=True).filter(columns)


def cycle_runs(items: Items, policy: pd.DataFrame) -> pd.DataFrame:
    """List one cycle of each line. `policy` is the production model's table for these items."""
    tables = []
    for line in _solved_lines(items, policy):
        products, (item, day) = line.products, line.timetable.runs()
        size = (products.demand * line.timetable.interval)[item]
        tables.append(
            line.items.names()
            .take(item)
            .assign(line=line.name, start_day=day, quantity=size, cycle_days=line.timetable.cycle)
            .assign(end_day=day + products.setup[item] + size / products.output[item])
        )
    return _joined(tables, _CYCLE)


def dated_runs(items: Items, policy: pd.DataFrame, today: pd.Timestamp) -> Result:
    """Enter each line's cycle where today's stock suits best, and follow it at expected demand."""
    tables, notes = [], []
    for line in _solved_lines(items, policy):
        outlook, cycle = _Outlook(line, today), line.timetable.cycle
        days = max(cycle, min(parameters.DATED_DAYS, parameters.MOST_DATED_CYCLES * cycle))
        runs = pd.DataFrame(outlook.best_runs(days), columns=_Run._fields)
        runs = runs[runs["quantity"] > 0].reset_index(drop=True).astype({"item": np.intp})
        moments = {
            f"{name}_at": today + pd.to_timedelta(runs[name].to_numpy(float), unit="D").round("s")
            for name in ("release", "setup", "output", "finish")
        }
        tables.append(
            line.items.names()
            .take(runs["item"])
            .reset_index(drop=True)
            .assign(line=line.name, run_quantity=runs["quantity"], order_up_to=runs["level"])
            .assign(stock_before_run=runs["stock"].where(outlook.known[runs["item"]]), **moments)
            .assign(**{f"{n}_date": moments[f"{n}_at"].floor("D") for n in ("release", "setup")})
            .assign(finish_date=moments["finish_at"].floor("D"), extra_run=runs["extra"])
        )
        if not outlook.known.all():
            notes.append(
                "With no `on_hand`, stock is taken to be just what the cycle expects: "
                f"{name_some(line.items.labels()[~outlook.known])}."
            )
        if (line.items["on_order"] > 0).any():
            notes.append("What is `on_order` is taken as made, and takes none of the line's time.")
    return Result(_joined(tables, _DATED), notes)


def first_turns(dated: pd.DataFrame) -> pd.Series:
    """Return, by item's label, the day on which its first run of the cycle is fixed."""
    turns = dated[~dated["extra_run"]]
    return turns["release_date"].groupby(labels_of(turns).to_numpy()).min()


def running_out(dated: pd.DataFrame) -> pd.DataFrame:
    """Return the first run of each item that is expected to start too late."""
    late = dated[dated["stock_before_run"] < -1e-4 * dated["run_quantity"]]
    return late.drop_duplicates(late.columns.intersection(["item", "location"]))


class _Run(NamedTuple):
    item: int
    release: float
    setup: float
    output: float
    finish: float
    quantity: float
    level: float
    stock: float
    extra: bool


class _Outlook:
    """One line from today on, if demand is as expected. Time is in days from today."""

    def __init__(self, line: _Line, today: pd.Timestamp) -> None:
        self._products, self._timetable, items = line.products, line.timetable, line.items
        self.known = ~np.isnan(items["on_hand"])
        self._level = line.policy["order_up_to"].to_numpy()
        self._covered = line.products.lead + line.timetable.interval + line.products.setup
        reach = 4 * line.timetable.cycle + 2 * self._covered.max() + parameters.DATED_DAYS
        self._days = np.linspace(0, reach, 200)
        self._sold = self._days[:, None] * line.products.demand
        self._safety = self._level - self._covered * line.products.demand
        if path := items.path:
            gone = max((today - path.start.start_time).days, 0)
            share = path.share_within((gone + self._days[:, None]) / YEAR_DAYS + 0 * self._level)
            forecast = (share - share[0]) * items["annual_demand"]
            self._sold = np.where(path.follows, forecast, self._sold)
            self._safety = self._level - line.policy["span_demand"].to_numpy()
        self._follows = items.follows_forecast
        left = stock_lots(items, today).unsold(
            lambda days: np.array([self._sold_by(*each) for each in enumerate(days)]),
            np.nan_to_num(items["backordered"]),
        )
        wasted = left.total(left.gone <= reach, len(items))
        self._position = items.net_stock() + np.nan_to_num(items["on_order"]) - wasted
        lasts = [
            np.interp(stock, sold, self._days)
            for stock, sold in zip(self._position, self._sold.T, strict=True)
        ]
        self._lasts = np.where(self.known, lasts, np.inf)  # the days until each item runs out

    def best_runs(self, days: float) -> list[_Run]:
        """Try the timetable's day 0 on several days, with extra runs only if they save sales."""
        products, start = self._products, self._timetable.start
        if not self.known.any():
            return self._runs(float((products.lead - start).max()), days, rescue=False)
        due = self._lasts - self._safety / products.demand - products.setup
        urgent = np.argsort(self._lasts)[: min(parameters.FIRST_RUNS_TRIED, self.known.sum())]
        firsts = (products.lead, np.maximum(products.lead, np.floor(due)))
        offsets = np.unique([(first - start)[urgent] for first in firsts]).tolist()
        offset, rescue = min(product(offsets, (False, True)), key=lambda way: self._misfit(*way))
        return self._runs(offset, days, rescue=rescue)

    def _misfit(self, offset: float, rescue: bool) -> tuple[float, int, float]:
        """Rank by days of demand short, extra runs, and how far stock is from the safety stock."""
        runs = self._runs(offset, self._timetable.cycle, rescue=rescue)
        runs = [run for run in runs if self.known[run.item]]
        item, stock = [run.item for run in runs], np.array([run.stock for run in runs])
        demand = self._products.demand[item]
        gap = (stock - self._safety[item]) / demand
        return (
            round(np.maximum(-stock / demand, 0).sum(), 3),
            sum(run.extra for run in runs),
            np.maximum(gap, -parameters.EATING_SAFETY_STOCK * gap).mean(),
        )

    def _runs(self, offset: float, days: float, *, rescue: bool) -> list[_Run]:
        """Follow each item for `days` from its first turn that can still be released.

        With `rescue`, an item that would run out before its first turn gets an extra run.
        """
        products, timetable = self._products, self._timetable
        waits = (timetable.start + offset - products.lead + 1e-9) % timetable.interval - 1e-9
        first = products.lead + waits.clip(min=0)
        order, turns = Timetable(first, timetable.interval).runs(math.ceil(days / timetable.cycle))
        # Today's stock position, with all that is made or lost since.
        expected = self._safety + products.demand * (first + products.setup)
        supplied = np.where(self.known, self._position, expected)
        found: list[_Run] = []

        def plan(item: int, day: float, free: float, *, extra: bool) -> _Run:
            release = day - products.lead[item]
            sold, level = self._sold_by(item, release), self._level[item]
            until = (
                max(first[item], free) + products.setup[item]
                if extra
                else release + self._covered[item]
            )
            if extra or self._follows[item]:
                level = np.ceil(self._safety[item] + self._sold_by(item, until) - sold)
            position = supplied[item] - sold
            size = self._in_steps(
                item, level - (max(position, 0) if products.lost[item] else position)
            )
            setup = max(day, free)
            output = setup + products.setup[item]
            finish = output + size / products.output[item] if size else free
            stock = supplied[item] - self._sold_by(item, output)
            return _Run(item, release, setup, output, finish, size, level, stock, extra)

        def make(run: _Run) -> float:
            supplied[run.item] += run.quantity + max(-run.stock, 0) * products.lost[run.item]
            found.append(run)
            return run.finish

        last_start, free = self._lasts - products.setup, 0.0
        at_risk = [
            item
            for item in np.argsort(last_start).tolist()
            if rescue and last_start[item] < first[item]
        ]
        for item, day in zip(order.tolist(), turns.tolist(), strict=True):
            at_risk = [other for other in at_risk if other != item]
            while at_risk and last_start[at_risk[0]] < plan(item, day, free, extra=False).finish:
                other = at_risk.pop(0)
                free = make(plan(other, max(free, products.lead[other]), free, extra=True))
            free = make(plan(item, day, free, extra=False))
        return found

    def _sold_by(self, item: int, day: float) -> float:
        if not self._follows[item]:
            return self._products.demand[item] * day
        return float(np.interp(day, self._days, self._sold[:, item]))

    def _in_steps(self, item: int, need: float) -> float:
        products = self._products
        if need <= 1e-9 * products.demand[item]:
            return 0.0
        size: Floats = round_up(np.array([max(need, products.least[item])]), products.step[[item]])
        return float(size[0])
