"""Random production lines, and checks of a schedule that use nothing but its rows."""

import numpy as np
import pandas as pd


def random_line(seed, count=None, load=None, *, certain=False):
    rng = np.random.default_rng(seed)
    count = count or int(rng.integers(1, 9))
    load = load or rng.uniform(0.3, 0.93)
    demand = 10 ** rng.uniform(3, 6, count)
    holding = 10 ** rng.uniform(-1, 1, count) * 1e5 / demand
    return pd.DataFrame(
        {
            "item": [f"P{n}" for n in range(count)],
            "line": "A",
            "annual_demand": demand,
            "annual_demand_sd": 0.0 if certain else demand * rng.uniform(0.02, 0.2, count),
            "annual_production_rate": demand / (load * rng.dirichlet(np.full(count, 2.0))),
            "setup_days": rng.uniform(0, 3, count) / count,
            "order_cost": 10 ** rng.uniform(1.5, 3, count),
            "annual_holding_cost": holding,
            "lead_time_days": rng.choice([0.0, 2.0, 14.0], count),
            "fill_rate_target": rng.choice([0.9, 0.95, 0.99], count),
        }
    )


def cost_of_rows(items, runs):
    """Check that the rows can be run for ever, and return their yearly set-up and holding cost."""
    items, total = items.set_index("item"), 0.0
    assert set(runs["item"]) == set(items.index[items["annual_demand"] > 0])
    for _, line in runs.groupby("line"):
        (cycle,) = line["cycle_days"].unique()
        line, rate = line.sort_values("start_day"), items["annual_production_rate"] / 365
        output = line["start_day"] + line["item"].map(items["setup_days"])
        end = output + line["quantity"] / line["item"].map(rate)
        following = np.append(line["start_day"].iloc[1:], line["start_day"].iloc[0] + cycle)
        assert (end <= following + 1e-9 * cycle).all()
        for name, own in line.groupby("item"):
            item, sizes = items.loc[name], own["quantity"].to_numpy()
            daily, begins = item["annual_demand"] / 365, output[own.index].to_numpy()
            np.testing.assert_allclose(sizes.sum(), daily * cycle, rtol=1e-9)
            lowest = (sizes.cumsum() - sizes - daily * begins).min()
            mean = (
                sizes * (cycle - begins - sizes / rate[name] / 2)
            ).sum() / cycle - daily * cycle / 2
            total += item["annual_holding_cost"] * (mean - lowest)
            total += item["order_cost"] * len(own) * 365 / cycle
    return total


def fill_rates_by_steps(items, table, levels, seed=0, runs=150, cycles=14, steps=120):
    """Run one line in small time steps, `steps` to its shortest interval. Demand is gamma."""
    cycle, rng = table["cycle_days"].iloc[0], np.random.default_rng(seed)
    step = cycle / table["item"].value_counts().max() / steps
    daily, rate = (
        items[name].to_numpy() / 365 for name in ("annual_demand", "annual_production_rate")
    )
    lump = items["annual_demand_sd"].to_numpy() ** 2 / items["annual_demand"].to_numpy()
    lost = items.get("shortage_rule", pd.Series("", items.index)).eq("lost_sales").to_numpy()
    level, lead, setup = levels.to_numpy(), items["lead_time_days"], items["setup_days"]
    place = {name: at for at, name in enumerate(items["item"])}
    turns = [
        (lead.max() + run.start_day + n * cycle, place[run.item])
        for n in range(cycles)
        for run in table.itertuples()
    ]
    to_fix = sorted((day - lead[at], turn) for turn, (day, at) in enumerate(turns))
    net, position = np.tile(level, (2, runs, 1))
    short, sold, free = np.zeros(len(items)), np.zeros(len(items)), np.zeros(runs)
    sizes, active, begun = {}, [], 0
    for now in np.arange(0, (cycles - 1) * cycle, step):
        while to_fix and to_fix[0][0] <= now + step / 2:
            turn = to_fix.pop(0)[1]
            at = turns[turn][1]
            sizes[turn], position[:, at] = level[at] - position[:, at], level[at]
        while begun in sizes and turns[begun][0] < now + step:
            day, at = turns[begun]
            first = np.maximum(free, day) + setup[at]
            free = first + sizes[begun] / rate[at]
            active.append((at, first, free))
            begun += 1
        for at, first, last in active:
            span = (now + step / 2).clip(first, last) - (now - step / 2).clip(first, last)
            net[:, at] += span * rate[at]
        active = [run for run in active if run[2].max() > now]
        demand = rng.gamma(daily * step / lump, lump, net.shape)
        unmet = np.maximum(demand - net.clip(min=0), 0)
        net, position = net - demand + unmet * lost, position - demand + unmet * lost
        if now > 4 * cycle:
            short, sold = short + unmet.sum(axis=0), sold + demand.sum(axis=0)
    return 1 - short / sold


def lower_bound(items):
    """Price each item's best interval, with only the set-ups' total time held to what is free."""
    load = items["annual_demand"] / items["annual_production_rate"]
    carrying = (items["annual_holding_cost"] * items["annual_demand"] * (1 - load) / 2).to_numpy()
    price = np.append(0, np.geomspace(1e-3, 1e12, 3000))[:, None]
    charge = items["order_cost"].to_numpy() + price * items["setup_days"].to_numpy() / 365
    return (2 * np.sqrt(charge * carrying).sum(axis=1) - price[:, 0] * (1 - load.sum())).max()
