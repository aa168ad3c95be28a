"""The seven solvers on synthetic catalogues, beside stockpyl and at ten times the size.

A figure is for the textbook method unless it says otherwise. `--ratios-only` prints only the
figures that are timed in turn with their baseline, in processor time.
"""

import subprocess
import sys
import time
from collections.abc import Callable
from functools import partial

import numpy as np
import pandas as pd

from benchmarks.timing import best_seconds, peak_megabytes
from invmodels.models import MODELS

SIZES = {
    "continuous": 100_000,
    "periodic": 100_000,
    "production": 100_000,
    "budget": 100_000,
    "joint": 10_000,
    "vendor-buyer": 10_000,
    "vendor-joint": 1_000,
}
TEXTBOOK = {name: MODELS[name].using("textbook") for name in SIZES}
BOTH_REVIEWS = ("continuous", "periodic")


def synthetic_items(count: int, seed: int = 0) -> pd.DataFrame:
    """Return items that every model can solve, in groups of 100 whose budgets bind."""
    rng = np.random.default_rng(seed)

    def between(low: float, high: float) -> np.ndarray:
        return np.exp(rng.uniform(np.log(low), np.log(high), count))

    demand, cost, order_cost = between(100, 50_000), between(2, 200), between(20, 300)
    holding, group = cost * between(0.15, 0.35), np.arange(count) // 100
    unconstrained = np.bincount(group, cost * np.sqrt(2 * order_cost * demand / holding))
    names = pd.Series(group).map("group {}".format)
    return pd.DataFrame(
        {
            "item": pd.Series(np.arange(count)).map("item {}".format),
            "supplier": names,
            "budget_group": names,
            "annual_demand": demand,
            "annual_demand_sd": demand * between(0.03, 0.3),
            "lead_time_days": between(3, 60),
            "unit_cost": cost,
            "order_cost": order_cost,
            "annual_holding_cost": holding,
            "shortage_cost": cost * between(0.5, 3),
            "annual_production_rate": demand * between(2, 10),
            "budget": 0.7 * unconstrained[group],
            "joint_order_cost": 500.0,
            "vendor_setup_cost": between(100, 1000),
            "shipment_cost": between(10, 100),
            "annual_vendor_holding_cost": holding * between(0.5, 0.9),
        }
    )


def slow_movers(count: int, seed: int = 1) -> pd.DataFrame:
    """Return items of 6 to 60 a year with both a shortage cost and a 95% fill rate target."""
    demand = 6 * 10 ** np.random.default_rng([seed, 1]).random(count)
    return synthetic_items(count, seed).assign(
        distribution="negative_binomial",
        annual_demand=demand,
        annual_demand_sd=np.sqrt(4 * demand),
        fill_rate_target=0.95,
    )


def seconds_an_item(laps: int, *works: tuple[Callable[[], object], int]) -> np.ndarray:
    """Time each work and its items in turn, as a machine's speed drifts. A row for each work."""
    seconds = np.empty((len(works), laps))
    for lap in range(laps):
        for row, (work, items) in enumerate(works):
            start = time.process_time()
            work()
            seconds[row, lap] = (time.process_time() - start) / items
    return seconds


def solving(name: str, items: pd.DataFrame, method: str) -> tuple[Callable[[], object], int]:
    return partial(MODELS[name].optimize, items, method=method), len(items)


def beside_stockpyl(items: pd.DataFrame) -> None:
    try:
        from stockpyl.rq import r_q_eil_approximation
    except ImportError:
        print("stockpyl is not installed: pip install --no-deps stockpyl")
        return
    columns = ["annual_holding_cost", "shortage_cost", "order_cost", "annual_demand"]
    rows = items[[*columns, "annual_demand_sd"]].assign(lead=items["lead_time_days"] / 365)
    some = rows[:150].to_numpy().tolist()
    theirs, textbook, exact = seconds_an_item(
        7,
        (lambda: [r_q_eil_approximation(*row) for row in some], len(some)),
        solving("continuous", items, "textbook"),
        solving("continuous", items[:10_000], "exact"),
    )
    print(f"continuous items in the {np.median(theirs) * 1e3:.2f} ms that stockpyl takes for one")
    for method, ours, goal in (("textbook", textbook, 2000), ("exact", exact, 100)):
        print(
            f"  {method:10}{np.median(ours) * 1e6:7.2f} µs{np.median(theirs / ours):7,.0f} "
            f"(want {goal:,})"
        )


def slow_movers_beside_plain(items: pd.DataFrame) -> None:
    slow, methods = slow_movers(10_000), ("textbook", "exact")
    works = [solving("periodic", slow, method) for method in methods]
    plain, *others = seconds_an_item(3, solving("continuous", items, "textbook"), *works)
    print("periodic, slow movers with a shortage cost and a target: x textbook continuous")
    for method, ours in zip(methods, others, strict=True):
        print(
            f"  {method:10}{np.median(ours) * 1e6:7.0f} µs{np.median(ours / plain):7,.0f}x "
            "(want 300x)"
        )


def million_items() -> str:
    """Solve in a process of its own, so that its peak memory is the whole truth."""
    script = (
        "import resource, time, invmodels; from benchmarks.solvers import synthetic_items\n"
        "items = synthetic_items(1_000_000); start = time.perf_counter()\n"
        "invmodels.continuous.optimize(items, method='textbook')\n"
        "took = time.perf_counter() - start\n"
        "peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1e6\n"
        "print(f'{took:.2f} s, {peak:.2f} GB for the whole process (want under 2 GB)')"
    )
    return subprocess.check_output([sys.executable, "-c", script], text=True).strip()


def slow_items(items: pd.DataFrame) -> pd.DataFrame:
    demand = items["annual_demand"] / 100
    return items.assign(
        distribution="negative_binomial", annual_demand=demand, annual_demand_sd=np.sqrt(3 * demand)
    )


def targets_and_methods(plain: pd.DataFrame, baseline: float) -> None:
    """Time the harder cases, against textbook `continuous` at its rate on 100,000 items."""
    targeted = plain.drop(columns="shortage_cost").assign(fill_rate_target=0.98)
    slow = slow_items(targeted)
    print(f"{len(plain):,} items: seconds, and times textbook continuous")
    for label, table, method, names in (
        ("exact (want 100x)", plain, "exact", SIZES),
        ("exact, a fill-rate target (want 200x)", targeted, "exact", SIZES),
        ("textbook, that target", targeted, "textbook", BOTH_REVIEWS),
        ("and gamma demand", targeted.assign(distribution="gamma"), "textbook", BOTH_REVIEWS),
        ("and slow negative binomial demand (want 300x)", slow, "textbook", BOTH_REVIEWS),
    ):
        print(f"  {label}")
        for name in names:
            took = best_seconds(partial(MODELS[name].optimize, table, method=method), 1)
            print(f"    {name:14}{took:7.2f}{took / len(table) / baseline:7.0f}x")
    one_supplier = partial(TEXTBOOK["joint"].optimize, slow[:2500].assign(supplier="one"))
    print(
        f"joint, one supplier of 2,500 such items: {best_seconds(one_supplier, 1):.1f} s (want 3 s)"
    )


def min_max_beside_stockpyl(slow: pd.DataFrame) -> None:
    items = slow.drop(columns=["shortage_cost", "annual_demand_sd"]).assign(
        distribution="poisson", annual_backorder_cost=10 * slow["annual_holding_cost"]
    )
    ours = best_seconds(partial(MODELS["min-max"].optimize, items), 2)
    print(f"min-max, {len(items):,} slow Poisson items: {ours:.2f} s")
    try:
        from stockpyl.rq import r_q_poisson_exact
    except ImportError:
        return
    columns = ["annual_holding_cost", "annual_backorder_cost", "order_cost", "annual_demand"]
    rows = items[columns].assign(lead=items["lead_time_days"] / 365)[:40].to_numpy().tolist()
    theirs = best_seconds(lambda: [r_q_poisson_exact(*row) for row in rows], 1) / len(rows)
    print(
        f"stockpyl, {theirs * 1e3:.0f} ms an item: {theirs * len(items) / ours:,.0f}x (want 200x)"
    )


def main() -> None:
    catalogue, seconds = synthetic_items(100_000), {}
    beside_stockpyl(catalogue)
    slow_movers_beside_plain(catalogue)
    if "--ratios-only" in sys.argv:
        return
    print(
        "textbook         items  seconds  x continuous  a tenth as many: time, memory (want ≤15x)"
    )
    for name, size in SIZES.items():
        small, large = (partial(TEXTBOOK[name].optimize, catalogue[:n]) for n in (size // 10, size))
        assert (large().table["status"] == "ok").all()
        seconds[name] = best_seconds(large)
        ratio = f"{seconds[name] / seconds['continuous']:.1f}" if size == 100_000 else ""
        print(
            f"{name:14}{size:8,}{seconds[name]:9.3f}{ratio:>14}"
            f"{seconds[name] / best_seconds(small):22.1f}x"
            f"{peak_megabytes(large) / peak_megabytes(small):7.1f}x"
        )
    print("continuous, 1,000,000 items:", million_items())
    targets_and_methods(catalogue[:10_000], seconds["continuous"] / len(catalogue))
    min_max_beside_stockpyl(slow_items(catalogue[:10_000]))


if __name__ == "__main__":
    main()
