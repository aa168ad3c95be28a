"""Replay the plan on a real panel, against two rivals at their best.

    python -m benchmarks.plan_replay PANEL [--items FILE] [--period week] [--scored N]
        [--longest-lead N] [--own-sales]

The plan is asked for 95% by value, with no floor. Its mean stock value is set against the least
with which a rival serves as much value: mean + z·sd over three windows, or plain smoothing with a
gamma quantile, each at its best in hindsight. Items with an unknown period are left out. With
no item file every item costs 1 and takes one period to arrive. With no panel, the synthetic sample
is replayed. `--own-sales` also plans from sales alone, with lost sales, which takes minutes.
"""

import argparse
from collections.abc import Iterator, Sequence

import numpy as np
import pandas as pd
from scipy import signal, special

import invmodels
from invmodels.core.arrays import ratio
from invmodels.core.periods import WEEK, period_kind
from invmodels.core.units import MONTH_DAYS
from invmodels.core.validation import read_columns
from invmodels.planning.goal import Goal, Rules
from invmodels.planning.levels.allocation import solve_in_turn
from invmodels.planning.pipeline import past_periods
from invmodels.planning.stages import PlanInputs
from invmodels.samples import SAMPLES
from invmodels.simulation import Replay, replay

TARGET = 0.95
SPEEDS = np.array([0.02, 0.05, 0.1, 0.2, 0.4])


class Panel:
    """Levels are items × periods from `first` on, and lead times are in whole periods."""

    def __init__(
        self, history: pd.DataFrame, item_file: str | None, scored: int | None, longest: int | None
    ) -> None:
        self.history, self.demand = history, history.to_numpy(float)
        self.period = period_kind(history.columns)
        self.cost, self.lead = np.ones(len(history)), np.ones(len(history), int)
        if item_file:
            names = ["lead_time_days", "unit_cost"]
            stated = read_columns(invmodels.read_items(item_file).table, None, {}, names).to_frame()
            days, cost = stated.set_index("item").reindex(history.index, columns=names).to_numpy().T
            lead = np.rint(np.nan_to_num(days / self.period.days, nan=1))
            self.lead = lead.clip(max=longest or self.period.season).astype(int)
            self.cost = np.nan_to_num(cost, nan=1).clip(min=0.01)
        self.scored = scored or self.period.season
        self.first = history.shape[1] - self.scored - self.lead.max()

    @property
    def items(self) -> pd.DataFrame:
        columns = {"lead_time_days": self.lead * self.period.days, "unit_cost": self.cost}
        return pd.DataFrame({"item": self.history.index} | columns)

    def planned(self, rules: Rules, **columns: object) -> np.ndarray:
        """Return the levels that `plan` gives for the history before each period."""
        goal = Goal(TARGET, rules=rules)
        past = past_periods(PlanInputs(self.history, self.items, columns), goal)
        periods = range(self.first, past.count)
        return np.column_stack(
            [decision.order_up_to for _, decision in solve_in_turn(past, goal, periods)]
        )

    def planned_from_sales(self) -> np.ndarray:
        """Return the levels when unserved demand is lost, and only days out of stock show it."""
        sales, days_out, levels = self.history.copy(), self.history * 0, []
        for now in range(self.first, self.demand.shape[1]):
            made = invmodels.plan(
                sales.iloc[:, :now],
                self.items,
                shortage_rule="lost_sales",
                days_out_of_stock=days_out.iloc[:, :now],
            )
            levels.append(made.table["order_up_to"].to_numpy())
            served = self.replay(np.column_stack(levels), lost=True).served[:, -1]
            sales.iloc[:, now] = served
            missed = 1 - ratio(served, self.demand[:, now], 1)
            days_out.iloc[:, now] = np.rint(self.period.days * missed)
        return np.column_stack(levels)

    def replay(self, levels: np.ndarray, *, lost: bool) -> Replay:
        demand = self.demand[:, self.first : self.first + levels.shape[1]]
        return replay(demand, levels, lead_time_days=self.lead * MONTH_DAYS, lost_sales=lost)

    def run(self, levels: np.ndarray, *, lost: bool = False) -> tuple[float, float, float]:
        """Return the fill rates by units and by value, and the mean stock value."""
        found = self.replay(levels, lost=lost)
        served, asked, stock = (
            values[:, -self.scored :].mean(axis=1)
            for values in (found.served, found.demand, found.mean_stock)
        )
        return (
            served.sum() / asked.sum(),
            served @ self.cost / (asked @ self.cost),
            stock @ self.cost,
        )


def textbook(panel: Panel, window: int) -> Iterator[np.ndarray]:
    past = pd.DataFrame(panel.demand.T).rolling(window, min_periods=2)
    mean, sd = (
        x.shift().fillna(0).to_numpy().T[:, panel.first :] for x in (past.mean(), past.std())
    )
    interval = panel.lead[:, None] + 1
    for z in np.sinh(np.linspace(-1.8, 3.6, 40)):
        yield np.ceil(mean * interval + z * sd * np.sqrt(interval)).clip(min=0)


def smoothing(panel: Panel) -> Iterator[np.ndarray]:
    """Blend five speeds by their recent errors, and take quantiles of a gamma. No season."""
    mean = _blended_rate(panel.demand) * (panel.lead[:, None] + 1)
    scale = np.fmax(_dispersion(panel, mean), 0.05)[:, panel.first :]
    shape = mean[:, panel.first :] / scale + 1e-12
    for quantile in special.expit(np.linspace(-3, 9, 30)):
        yield np.rint(special.gammaincinv(shape, quantile) * scale + 0.1)


def _fading_sum(values: np.ndarray, memory: float) -> np.ndarray:
    """Return for each period the sum of those before it, the older ones counting less."""
    return signal.lfilter([0, 1], [1, -memory], values)


def _blended_rate(demand: np.ndarray) -> np.ndarray:
    selling = 1.0 * (demand.cumsum(axis=1) > 0)
    periods = np.array([_fading_sum(selling, 1 - speed) for speed in SPEEDS])
    rates = ratio(np.array([_fading_sum(demand, 1 - speed) for speed in SPEEDS]), periods, 0)
    errors = _fading_sum((periods > 0) * (demand - rates) ** 2, 0.96) + 1e-9
    behind = errors / errors.min(axis=0)
    # A speed is judged on the item, and on the whole catalogue.
    trust = (behind * behind.clip(max=3).mean(axis=1, keepdims=True)) ** -8
    return np.average(rates, axis=0, weights=trust)


def _dispersion(panel: Panel, mean: np.ndarray) -> np.ndarray:
    """Return variance over mean: a power law, scaled by the item's errors and the catalogue's."""
    demand, interval = panel.demand, panel.lead[:, None] + 1
    law = mean + 0.5 * mean**1.5 + 0.05
    made = (np.arange(demand.shape[1]) - interval).clip(min=0)
    sold = _fading_sum(demand, 1)
    said, expected, before = (np.take_along_axis(x, made, axis=1) for x in (mean, law, sold))
    squares = (said > 0) * (sold - before - said) ** 2 / expected

    own, shared, factor = np.zeros((2, len(demand))), np.full(2, 3.0), np.ones(demand.shape)
    for now in range(1, demand.shape[1]):
        seen = np.stack([squares[:, now].clip(max=30 * shared[0] / shared[1]), said[:, now] > 0])
        own, shared = 0.97 * own + seen / interval.T, 0.97 * shared + seen.sum(axis=1)
        factor[:, now] = (own[0] + 6 * shared[0] / shared[1]) / (own[1] + 6)
    # An item that seldom sells varies at least as its lumps imply.
    idle = ratio(_fading_sum(1.0 * (demand == 0), 1), np.arange(demand.shape[1]), 0)
    lumps = (idle > 0.5) * idle * ratio(_fading_sum(demand**2, 1), sold, 0)
    return np.maximum(ratio(law * factor, mean, 0), lumps)


def rival_stock(panel: Panel, fill: float) -> float:
    """Return the least mean stock with which a rival serves `fill` by value."""
    windows = (8, 26, 52) if panel.period is WEEK else (12, 24, 600)
    least = np.inf
    for rival in (smoothing(panel), *(textbook(panel, window) for window in windows)):
        _, fills, stocks = np.transpose([panel.run(levels) for levels in rival])
        shortage = -np.log(1.0001 - np.maximum.accumulate(fills))
        stock = np.interp(-np.log(1.0001 - fill), shortage, np.log(stocks + 1e-9), right=np.inf)
        least = min(least, np.exp(stock))
    return least


def main(arguments: Sequence[str] | None = None) -> None:
    parser = argparse.ArgumentParser(description="Replay the plan on a panel of demand.")
    parser.add_argument("panel", nargs="?")
    parser.add_argument("--items")
    parser.add_argument("--period", choices=("month", "week"), default="month")
    parser.add_argument("--scored", type=int, help="periods; a year by default")
    parser.add_argument("--longest-lead", type=int, help="periods; a year by default")
    parser.add_argument("--own-sales", action="store_true")
    given = parser.parse_args(arguments)
    if given.panel is None:
        sample = SAMPLES["catalogue"]
        given.panel, given.items = str(sample.demand_path), str(sample.items_path)
    history = invmodels.read_demand(given.panel, period=given.period).table.dropna()
    panel = Panel(history, given.items, given.scored, given.longest_lead)
    _, fill, stock = panel.run(panel.planned(Rules("value", floors=(0, 0, 0))))
    print(f"{len(history):,} items, the last {panel.scored} {given.period}s scored")
    print(f"  by value: {fill:.1%}, on {stock / rival_stock(panel, fill):.2f} of the rival's stock")
    print(f"  with the defaults: {panel.run(panel.planned(Rules()))[1]:.1%} by value")
    if given.own_sales:
        seeing = panel.run(panel.planned(Rules(), shortage_rule="lost_sales"), lost=True)[1]
        change = panel.run(panel.planned_from_sales(), lost=True)[1] - seeing
        print(f"  from its own sales: {100 * change:+.1f} points by value")


if __name__ == "__main__":
    main()
