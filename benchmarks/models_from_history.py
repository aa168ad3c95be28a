"""Time each model from a history to its exact policies, beside `plan` on the same catalogue."""

import sys
from functools import partial

import numpy as np

from benchmarks.synthetic import catalogue
from benchmarks.timing import best_seconds
from invmodels import plan
from invmodels.models import MODELS

_GROUP = 100  # items to a supplier, or to a budget


def main() -> None:
    history, items = catalogue(10_000, 60)
    group, yearly = np.arange(len(items)) // _GROUP, 12 * history.mean(axis=1).to_numpy()
    lot_value = np.sqrt(2 * 25 * yearly * items["unit_cost"] / 0.25)
    items = items.assign(
        order_cost=25,
        annual_holding_rate=0.25,
        supplier=group.astype(str),
        budget_group=group.astype(str),
        budget=0.9 * np.bincount(group, lot_value)[group],
        annual_production_rate=8 * yearly + 10,
        annual_vendor_holding_cost=0.15 * items["unit_cost"],
    )
    terms = {"joint_order_cost": 100, "vendor_setup_cost": 200, "shipment_cost": 10}
    baseline = best_seconds(lambda: plan(history, items, fill_rate_target=0.95), 2)
    print(f"plan, 10,000 items × 60 months: {baseline:.1f} s")
    for name in sys.argv[1:] or MODELS:
        solve = partial(MODELS[name].optimize, items, history=history, fill_rate_target=0.95)
        seconds = best_seconds(partial(solve, **terms), 1)
        print(f"{name}: {seconds:.1f} s, {seconds / baseline:.2f} of the plan's time", flush=True)


if __name__ == "__main__":
    main()
