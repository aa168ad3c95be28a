"""Schedules for one line: their time, their cost against a bound, and their promises."""

import numpy as np
import pandas as pd

import invmodels
from benchmarks.timing import best_seconds
from invmodels import production
from tests.support.lines import cost_of_rows, lower_bound, random_line

LINES = 40


def main() -> None:
    parts = pd.read_csv("tests/reference/bomberger.csv")
    cost = cost_of_rows(parts, production.schedule(parts).table)
    print(f"Bomberger: {cost:,.0f} a year (want 7,900); bound {lower_bound(parts):,.0f}")
    hundred = random_line(0, 100, 0.85)
    for name, items in {
        "certain demand": hundred.assign(annual_demand_sd=0.0),
        "backorders": hundred,
        "lost sales": hundred.assign(shortage_rule="lost_sales"),
    }.items():
        seconds = best_seconds(lambda items=items: production.schedule(items), 2)
        print(f"100 items, {name}: {seconds:.1f} s (want 5)")

    for load in (0.5, 0.8, 0.9, 0.97):
        lines = [random_line(seed, 10, load, certain=True) for seed in range(10)]
        over = [cost_of_rows(x, production.schedule(x).table) / lower_bound(x) - 1 for x in lines]
        print(
            f"10 items at {load:.0%} load, over the bound: "
            f"median {np.median(over):.1%}, most {max(over):.1%}"
        )

    gaps = []
    for seed in range(100, 100 + LINES):
        items = random_line(seed).assign(shortage_rule=("backorder", "lost_sales")[seed % 2])
        policy = production.optimize(items).table
        simulated = invmodels.simulate("production", items, policy, runs=1000).table
        gaps += list(100 * (simulated["fill_rate"] - policy["fill_rate"]))
    print(
        f"{len(gaps)} items on {LINES} lines, simulated less promised fill rate: "
        f"{min(gaps):+.1f} to {max(gaps):+.1f} points; {(np.abs(gaps) > 1).sum()} beyond 1"
    )


if __name__ == "__main__":
    main()
