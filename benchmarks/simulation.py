"""The simulator against stockpyl's, on the same system.

Stock is reviewed every day and topped up to a fixed level; the lead time is two days and
shortages are backordered. A period is one day of one run. Ours is timed with
validation, warm-up and intervals, but only its scored days count. For a normal item we draw gamma
demand, and stockpyl clipped normal demand, so those two fill rates differ a little.
"""

import time

import numpy as np
import pandas as pd

from invmodels.models import MODELS
from invmodels.simulation.simulator import run_experiment

ITEMS, RUNS, DAYS = 1000, 8, 365
DAILY_DEMAND, DAILY_SD, LEAD_DAYS, LEVEL = 10, 3, 2, 39
PEER_DAYS = 3000


def ours(distribution: str) -> tuple[float, float]:
    """Return item-periods a second, and the fill rate."""
    items = pd.DataFrame({"item": np.arange(ITEMS).astype(str)}).assign(
        annual_demand=365 * DAILY_DEMAND,
        annual_demand_sd=365**0.5 * DAILY_SD,
        distribution=distribution,
        lead_time_days=LEAD_DAYS,
        order_cost=1,
        annual_holding_cost=1,
        shortage_cost=1,
    )
    policy = items[["item"]].assign(review_days=1, order_up_to=LEVEL)
    start = time.process_time()
    run = run_experiment(MODELS["periodic"], items, policy, runs=RUNS, cycles=DAYS)
    seconds = time.process_time() - start
    return run.totals.days.sum() / seconds, run.result.table["fill_rate"].mean()


def peer(distribution: str) -> tuple[float, float]:
    from stockpyl.sim import simulation
    from stockpyl.supply_chain_network import single_stage_system

    # stockpyl orders after a period's demand, so its lead time includes the review period.
    network = single_stage_system(
        holding_cost=1,
        stockout_cost=1,
        shipment_lead_time=LEAD_DAYS + 1,
        demand_type=distribution[0].upper(),
        standard_deviation=DAILY_SD if distribution == "normal" else None,
        mean=DAILY_DEMAND,
        policy_type="BS",
        base_stock_level=LEVEL,
    )
    start = time.process_time()
    simulation(network, PEER_DAYS, rand_seed=1, progress_bar=False)
    seconds = time.process_time() - start
    return PEER_DAYS / seconds, network.nodes[0].state_vars[PEER_DAYS - 1].get_fill_rate()


def main() -> None:
    for distribution in ("normal", "poisson"):
        speed, fill_rate = max(ours(distribution) for _ in range(3))
        print(f"{distribution}: {speed:,.0f} item-periods a second, fill rate {fill_rate:.3f}")
        try:
            peer_speed, fill_rate = max(peer(distribution) for _ in range(3))
        except ImportError:
            print("  no peer: pip install --no-deps stockpyl jsonpickle networkx tabulate tqdm")
            continue
        print(f"  stockpyl: {peer_speed:,.0f}, fill rate {fill_rate:.3f}")
        print(f"  {speed / peer_speed:,.0f}× as fast (goal: 2,000×)")


if __name__ == "__main__":
    main()
