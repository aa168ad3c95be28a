"""Products and materials: the time that a large usage table takes, and the service delivered.

python -m benchmarks.materials
"""

import time

import numpy as np
import pandas as pd

from benchmarks.synthetic import catalogue
from benchmarks.timing import peak_megabytes
from invmodels import plan

_MONTH = 365 / 12


def shared_kit(count: int = 3000) -> None:
    """Time `count` products that each take one kit, which takes `count` materials."""
    history, products = catalogue(count, 36)
    parts = products.assign(item=[f"part {n}" for n in range(count)])
    usage = pd.DataFrame(
        {
            "product": [*products["item"], *["kit"] * count],
            "material": [*["kit"] * count, *parts["item"]],
            "quantity": 1.0,
        }
    )
    both, (sold, separate) = pd.concat([products, parts]), catalogue(2 * count, 36)
    for name, work in {
        "products listed": lambda: plan(history, both, usage=usage, as_of="2026-01-01").attention,
        "products with no row": lambda: plan(history, parts, usage=usage, as_of="2026-01-01"),
        "as many separate items": lambda: plan(sold, separate, as_of="2026-01-01").attention,
    }.items():
        start = time.process_time()
        work()
        print(f"{name}: {time.process_time() - start:.1f} s, {peak_megabytes(work):.0f} MB")


def month_by_month(seed: int, made: int = 60, bought: int = 40, months: int = 30) -> None:
    """Plan at the start of each month, and make only what the materials on hand allow.

    Demand is gamma, and waits when short. The first six months are not scored.
    """
    random, count = np.random.default_rng(seed), made + bought
    names = np.array([f"item {n}" for n in range(count)])
    takes = np.zeros((made, count))
    for recipe in takes:
        recipe[made + random.choice(bought, 3, replace=False)] = random.integers(1, 4, 3)
    product, material = np.nonzero(takes)
    usage = pd.DataFrame(
        {"product": names[product], "material": names[material], "quantity": takes[takes > 0]}
    )
    mean, shape = random.lognormal(5, 1, (made, 1)), random.uniform(3, 20, (made, 1))
    sales = random.gamma(shape, mean / shape, (made, 36 + months)).round()
    history = pd.DataFrame(
        sales, names[:made], pd.period_range("2020-01", periods=36 + months, freq="M")
    )
    lead = np.append(random.integers(0, 2, made), random.integers(1, 4, bought))
    cost = random.uniform(1, 5, count)
    cost[:made] = 1.5 * takes @ cost
    items = pd.DataFrame({"item": names, "lead_time_days": lead * _MONTH, "unit_cost": cost})
    net = np.append(mean, mean.T @ takes[:, made:]).round() * (lead + 1)
    due, (served, asked, held) = np.zeros((count, months + 4)), np.zeros(3)
    for now in range(months):
        net += due[:, now]
        figures = items.assign(on_hand=net, on_order=due[:, now + 1 :].sum(axis=1))
        day = history.columns[36 + now].start_time
        found = plan(history.iloc[:, : 36 + now], figures, usage=usage, as_of=day)
        orders = found.table["order_now"].fillna(0).to_numpy(copy=True)
        orders[found.make_list.index] = found.make_list["can_make"]
        due[np.arange(count), now + lead] += orders
        net += orders * (lead == 0) - orders[:made] @ takes
        sold = sales[:, 36 + now]
        if now >= 6:
            served += np.minimum(net[:made].clip(min=0), sold) @ cost[:made]
            asked += sold @ cost[:made]
            held += net[made:] @ cost[made:] / ((mean.T @ takes) @ cost).item() / (months - 6)
        net[:made] -= sold
    print(f"seed {seed}: {served / asked:.1%} served; materials for {held:.2f} months left over")


if __name__ == "__main__":
    shared_kit()
    for seed in range(3):
        month_by_month(seed)
