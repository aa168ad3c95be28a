"""Replay the plan on a real panel, against the textbook rule at its best.

    python -m benchmarks.plan_replay PANEL [--items FILE] [--months N] [--targets …] [--floors …]

Items with an unknown month are left out. Without an item file every item costs 1 and takes a month
to arrive; with one, lead times are rounded to months, at most 12, and costs are at least 0.01.
With no panel, the synthetic sample is replayed.
"""

import argparse
from collections.abc import Sequence

import numpy as np
import pandas as pd

import invmodels
from invmodels.core.units import MONTH_DAYS
from invmodels.core.validation import read_columns
from invmodels.samples import SAMPLES
from invmodels.simulation import replay


def load(panel: str, item_file: str | None) -> tuple[pd.DataFrame, pd.DataFrame]:
    history = invmodels.read_demand(panel).table.dropna()
    items = pd.DataFrame({"lead_time_days": MONTH_DAYS, "unit_cost": 1.0}, history.index)
    if item_file:
        stated = read_columns(invmodels.read_items(item_file).table, None, {}, list(items))
        items = stated.to_frame().set_index("item").loc[history.index, list(items)]
        items["lead_time_days"] = np.rint(items["lead_time_days"] / MONTH_DAYS).clip(upper=12)
        items["lead_time_days"] *= MONTH_DAYS
        items["unit_cost"] = items["unit_cost"].clip(lower=0.01)
    return history, items.reset_index()


def best_textbook(
    history: pd.DataFrame, items: pd.DataFrame, months: int, fill: float
) -> tuple[float, float]:
    """Return the least month-end stock for `fill` under mean + z·sd, and its fill by value.

    The rule gets the best z and the best window (12 months, 24 or all) in hindsight.
    """
    demand, cost = history.to_numpy(), items["unit_cost"].to_numpy()
    span = np.rint(items["lead_time_days"].to_numpy() / MONTH_DAYS)[:, None] + 1
    start, best = demand.shape[1] - months - int(span.max()) + 1, (np.inf, np.nan)
    wanted = demand[:, -months:].sum(axis=1)
    for window in (12, 24, demand.shape[1]):
        past = [demand[:, max(at - window, 0) : at] for at in range(start, demand.shape[1])]
        mean = span * np.column_stack([some.mean(axis=1) for some in past])
        sd = np.sqrt(span) * np.column_stack([some.std(axis=1, ddof=1) for some in past])
        low, high = -3.0, 30.0
        for _ in range(18):
            z = (low + high) / 2
            levels = np.ceil(np.maximum(mean + z * sd, 0))
            found = replay(demand[:, start:], levels, lead_time_days=items["lead_time_days"])
            served = found.served[:, -months:].sum(axis=1)
            if served.sum() < fill * wanted.sum():
                low = z
                continue
            stock = cost @ found.closing_stock[:, -months:].mean(axis=1)
            high, best = z, min(best, (stock, served @ cost / (wanted @ cost)))
    return best


def main(arguments: Sequence[str] | None = None) -> None:
    parser = argparse.ArgumentParser(description="Replay the plan on a panel of monthly demand.")
    parser.add_argument("panel", nargs="?")
    parser.add_argument("--items")
    parser.add_argument("--months", type=int, default=24)
    parser.add_argument("--targets", type=float, nargs="+", default=[0.9, 0.95, 0.98])
    parser.add_argument("--floors", type=float, nargs="+", default=[0.0])
    parser.add_argument("--allocation", default="units")
    given = parser.parse_args(arguments)
    if given.panel is None:
        sample = SAMPLES["catalogue"]
        given.panel, given.items = str(sample.demand_path), str(sample.items_path)
    history, items = load(given.panel, given.items)
    print(f"{len(history):,} items, {history.shape[1]} months, the last {given.months} scored")
    print("floor  target  delivered  by value  textbook by value  share of textbook's stock")
    for floor in given.floors:
        for target in given.targets:
            ours = invmodels.backtest(
                history,
                items,
                months=given.months,
                fill_rate_target=target,
                min_item_fill_rate=floor,
                allocation=given.allocation,
            ).table.iloc[0]
            fill = ours["delivered_fill_rate"]
            stock, by_value = best_textbook(history, items, given.months, fill)
            share = f"{ours['closing_stock_value'] / stock:.2f}" if stock < np.inf else "no z does"
            print(
                f"{floor:5.0%}  {target:6.0%}  {fill:9.1%}  "
                f"{ours['delivered_value_fill_rate']:8.1%}  {by_value:17.1%}  {share:>25}"
            )


if __name__ == "__main__":
    main()
