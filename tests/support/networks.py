"""Small networks of locations, for tests."""

import numpy as np
import pandas as pd

MONTHS = pd.period_range(end="2026-11", periods=30, freq="M")


def sales(rates, noise=0.0, seed=0, item="A"):
    """Return a history with a row for each location in `rates`."""
    means = np.array(list(rates.values()), float)[:, None] * np.ones(len(MONTHS))
    if noise:
        means = np.random.default_rng(seed).gamma(noise**-2, means * noise**2).round()
    keys = pd.MultiIndex.from_product([[item], rates], names=["item", "location"])
    return pd.DataFrame(means, keys, MONTHS)


def stocks(on_hand, item="A", **columns):
    """Return an item table in which "Main" buys in 60 days, and supplies the others in 5."""
    table = pd.DataFrame({"item": item, "location": list(on_hand), "on_hand": on_hand.values()})
    main = table["location"] == "Main"
    usual = {"source": np.where(main, "", "Main"), "lead_time_days": np.where(main, 60, 5)}
    return table.assign(**{**usual, "unit_cost": 2.0, "supplier": "Acme", **columns})


def random_network(seed):
    """Return a history and items: a few trees of any depth, with any terms and stock."""
    random, histories, tables = np.random.default_rng(seed), [], []
    for item in "ABC":
        count = int(random.integers(2, 7))
        above = [-1] + [int(random.integers(-(at > 2), at)) for at in range(1, count)]
        places = [f"L{at}" for at in range(count)]
        selling = [at for at in range(count) if at not in above or random.random() < 0.3]
        rates = {places[at]: random.choice([0.5, 8, 120]) for at in selling}
        history = sales(rates, random.uniform(0.1, 1), seed, item)
        histories.append(history * (0.37 if item == "C" else 1))
        columns = {
            "source": [places[at] if at >= 0 else "" for at in above],
            "on_hand": random.choice([0, 3, 90, 400, 5000], count),
            "lead_time_days": random.choice([0, 3, 14, 45], count),
            "review_days": random.choice([7, 30, 30, 60], count),
            "pack_size": random.choice([np.nan, np.nan, 6], count),
            "min_order_quantity": random.choice([np.nan, np.nan, 50], count),
            "shortage_rule": random.choice(["backorder", "lost_sales"]),
        }
        tables.append(pd.DataFrame({"item": item, "location": places, "unit_cost": 3.0, **columns}))
    return pd.concat(histories), pd.concat(tables, ignore_index=True)
