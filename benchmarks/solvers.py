"""The seven solvers on synthetic catalogues, beside stockpyl and at ten times the size."""

import subprocess
import sys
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


def stockpyl_seconds_an_item(items: pd.DataFrame) -> float | None:
    try:
        from stockpyl.rq import r_q_eil_approximation
    except ImportError:
        return None
    columns = ["annual_holding_cost", "shortage_cost", "order_cost", "annual_demand"]
    rows = items[[*columns, "annual_demand_sd"]].assign(lead=items["lead_time_days"] / 365)
    arguments = rows.to_numpy().tolist()
    return best_seconds(lambda: [r_q_eil_approximation(*row) for row in arguments]) / len(items)


def million_items() -> str:
    """Solve in a process of its own, so that its peak memory is the whole truth."""
    script = (
        "import resource, time, invmodels; from benchmarks.solvers import synthetic_items\n"
        "items = synthetic_items(1_000_000); start = time.perf_counter()\n"
        "invmodels.continuous.optimize(items); took = time.perf_counter() - start\n"
        "peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1e6\n"
        "print(f'{took:.2f} s, {peak:.2f} GB for the whole process (want under 2 GB)')"
    )
    return subprocess.check_output([sys.executable, "-c", script], text=True).strip()


def main() -> None:
    catalogue, seconds = synthetic_items(100_000), {}
    print(
        "model            items  seconds  x continuous  a tenth as many: time, memory (want ≤15x)"
    )
    for name, size in SIZES.items():
        small, large = (partial(MODELS[name].optimize, catalogue[:n]) for n in (size // 10, size))
        assert (large().table["status"] == "ok").all()
        seconds[name] = best_seconds(large)
        ratio = f"{seconds[name] / seconds['continuous']:.1f}" if size == 100_000 else ""
        print(
            f"{name:14}{size:8,}{seconds[name]:9.3f}{ratio:>14}"
            f"{seconds[name] / best_seconds(small):22.1f}x"
            f"{peak_megabytes(large) / peak_megabytes(small):7.1f}x"
        )
    ours, theirs = seconds["continuous"] / 100_000, stockpyl_seconds_an_item(catalogue[:300])
    if theirs is None:
        print("stockpyl is not installed: pip install --no-deps stockpyl")
    else:
        print(
            f"continuous {ours * 1e6:.2f} µs an item, stockpyl {theirs * 1e6:,.0f} µs: "
            f"{theirs / ours:,.0f}x (want 500x, aim for 1,000x)"
        )
    print("continuous, 1,000,000 items:", million_items())
    targeted = catalogue[:10_000].drop(columns="shortage_cost").assign(fill_rate_target=0.98)
    slow = targeted.assign(distribution="negative_binomial")
    slow["annual_demand"] /= 100
    slow["annual_demand_sd"] = np.sqrt(3 * slow["annual_demand"])
    for label, table in (
        ("a fill-rate target", targeted),
        ("that target and gamma demand", targeted.assign(distribution="gamma")),
        ("that target and slow negative binomial demand", slow),
    ):
        took = [best_seconds(partial(MODELS[n].optimize, table), 1) for n in list(SIZES)[:2]]
        print(f"10,000 items with {label}: continuous {took[0]:.2f} s, periodic {took[1]:.2f} s")


if __name__ == "__main__":
    main()
