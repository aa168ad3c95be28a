"""10,000 schedules of 52 weeks beside stockpyl's Wagner–Whitin, and 10,000 one-season buys."""

import numpy as np
import pandas as pd

from benchmarks.timing import best_seconds
from invmodels import lot_sizing, newsvendor
from invmodels.core.periods import WEEK

ITEMS, WEEKS = 10_000, 52
PEER_ITEMS = 50  # stockpyl solves one item at a time, so a few give its time for each


def main() -> None:
    random = np.random.default_rng(0)
    items = pd.DataFrame(
        {
            "item": [f"P{number}" for number in range(ITEMS)],
            "order_cost": random.uniform(50, 500, ITEMS),
            "annual_holding_cost": random.uniform(5, 50, ITEMS),
        }
    )
    weeks = pd.period_range("2027-01-04", periods=WEEKS, freq=WEEK.freq)
    needs = pd.DataFrame(random.integers(1, 200, (ITEMS, WEEKS)), items["item"], weeks)
    ours = best_seconds(lambda: lot_sizing.optimize(items, requirements=needs))
    print(f"lot sizing, with its table and the three rules: {ours:.2f} s")
    season = items[["item"]].assign(
        season_demand=needs.sum(axis=1).to_numpy(), season_demand_sd=900
    )
    buying = best_seconds(lambda: newsvendor.optimize(season, unit_price=9, unit_cost=5))
    print(f"one-season buys: {buying:.2f} s")
    try:
        from stockpyl.wagner_whitin import wagner_whitin
    except ImportError:
        print("stockpyl is not installed: pip install --no-deps stockpyl")
        return

    few = items[:PEER_ITEMS]
    holding = few["annual_holding_cost"] / WEEK.per_year
    arguments = list(
        zip(holding, few["order_cost"], needs[:PEER_ITEMS].to_numpy().tolist(), strict=True)
    )

    def peer() -> list[float]:
        return [wagner_whitin(WEEKS, *each)[1] for each in arguments]

    theirs = best_seconds(peer) * ITEMS / PEER_ITEMS
    table = lot_sizing.optimize(few, requirements=needs[:PEER_ITEMS]).table
    gap = np.abs(table.groupby("item", sort=False)["cost_total"].sum() / peer() - 1).max()
    print(f"stockpyl: {theirs:.0f} s, which is {theirs / ours:.0f}x ours (want 50x)")
    print(f"largest difference in cost: {gap:.1e}")


if __name__ == "__main__":
    main()
