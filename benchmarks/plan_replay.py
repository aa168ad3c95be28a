"""Replay the plan on a real panel, against two rivals at their best.

    python -m benchmarks.plan_replay PANEL [--items FILE] [--period week] [--scored N]

The plan is asked for 95% by value, with no floor. Its mean stock value is set against the least
with which a rival serves as much value: mean + z·sd over three windows, or plain smoothing with a
gamma quantile, each at its best in hindsight. Items with an unknown period are left out. With
no item file every item costs 1 and takes one period to arrive. With no panel, the synthetic sample
is replayed.
"""

import argparse
from collections.abc import Iterator, Sequence

import numpy as np
import pandas as pd
from scipy import special

import invmodels
from invmodels.core.arrays import ratio
from invmodels.core.periods import WEEK, period_kind
from invmodels.core.units import MONTH_DAYS
from invmodels.core.validation import read_columns
from invmodels.planning.allocation import Allocator
from invmodels.planning.goal import Goal, Rules
from invmodels.planning.planner import Planner
from invmodels.samples import SAMPLES
from invmodels.simulation import replay

TARGET = 0.95
SPEEDS = np.array([0.02, 0.05, 0.1, 0.2, 0.4])


class Panel:
    """Levels are items × periods from `first` on, and lead times are in whole periods."""

    def __init__(self, history: pd.DataFrame, item_file: str | None, scored: int | None) -> None:
        self.history, self.demand = history, history.to_numpy(float)
        self.period = period_kind(history.columns)
        self.cost, self.lead = np.ones(len(history)), np.ones(len(history), int)
        if item_file:
            names = ["lead_time_days", "unit_cost"]
            stated = read_columns(invmodels.read_items(item_file).table, None, {}, names).to_frame()
            days, cost = stated.set_index("item").reindex(history.index, columns=names).to_numpy().T
            lead = np.rint(np.nan_to_num(days / self.period.days, nan=1))
            self.lead = lead.clip(max=self.period.season).astype(int)
            self.cost = np.nan_to_num(cost, nan=1).clip(min=0.01)
        self.scored = scored or self.period.season
        self.first = history.shape[1] - self.scored - self.lead.max()

    def planned(self, rules: Rules) -> np.ndarray:
        """Return the levels that `plan` gives for the history before each period."""
        items = {"lead_time_days": self.lead * self.period.days, "unit_cost": self.cost}
        planner = Planner(self.history, pd.DataFrame({"item": self.history.index} | items), {})
        planner.past_levels(1, planner.today)
        goal, periods = Goal(TARGET, rules=rules), range(self.first, planner.today)
        return np.column_stack(
            [Allocator(planner, rules, now).decide(goal).order_up_to for now in periods]
        )

    def run(self, levels: np.ndarray) -> tuple[float, float, float]:
        """Return the fill rates by units and by value, and the mean stock value."""
        found = replay(self.demand[:, self.first :], levels, lead_time_days=self.lead * MONTH_DAYS)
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
    """Blend five speeds by their recent errors; variance is a power of the mean. No season."""
    demand, interval = panel.demand, panel.lead[:, None] + 1
    selling = pd.DataFrame(np.where(demand.cumsum(axis=1) > 0, demand, np.nan).T)
    forecasts = np.array([selling.ewm(alpha=speed).mean().shift().T for speed in SPEEDS])

    def recent(values: np.ndarray) -> np.ndarray:
        return pd.DataFrame(values.T).ewm(alpha=0.04).mean().shift().to_numpy().T

    errors = np.nan_to_num([recent((demand - one) ** 2) for one in forecasts]) + 1e-9
    trust = (errors / errors.min(axis=0)) ** -8
    rate = (trust * forecasts).sum(axis=0) / trust.sum(axis=0)
    usual = rate + 0.5 * rate**1.5 + 0.05
    own = recent(((demand - rate) ** 2 / usual).clip(max=300))
    pooled = pd.DataFrame(own).mean().fillna(1).to_numpy()
    variance = usual * (0.7 * np.where(np.isnan(own), pooled, own) + 0.3 * pooled)
    mean, scale = (x[:, panel.first :] for x in (np.nan_to_num(rate), ratio(variance, rate, 1)))
    for quantile in special.expit(np.linspace(-3, 9, 30)):
        shape = interval * mean / scale.clip(min=0.05) + 1e-12
        yield np.rint(special.gammaincinv(shape, quantile) * scale.clip(min=0.05) + 0.1)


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
    given = parser.parse_args(arguments)
    if given.panel is None:
        sample = SAMPLES["catalogue"]
        given.panel, given.items = str(sample.demand_path), str(sample.items_path)
    history = invmodels.read_demand(given.panel, period=given.period).table.dropna()
    panel = Panel(history, given.items, given.scored)
    _, fill, stock = panel.run(panel.planned(Rules("value", floors=(0, 0, 0))))
    print(f"{len(history):,} items, the last {panel.scored} {given.period}s scored")
    print(f"  by value: {fill:.1%}, on {stock / rival_stock(panel, fill):.2f} of the rival's stock")
    print(f"  with the defaults: {panel.run(panel.planned(Rules()))[0]:.1%} by units")


if __name__ == "__main__":
    main()
