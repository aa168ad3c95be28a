"""What each method promises and what a simulation delivers, for every sample.

This prints the table in docs/simulation.md. Each method finds its own best policy for all of the
sample's items, and that policy is then simulated. Fill rates are weighted by demand. Where a sample
has a history, both methods take its mean and sd, so that they are judged on the same demand.

    python -m benchmarks.promises
"""

import numpy as np
import pandas as pd

import invmodels
from invmodels.core.validation import read_columns
from invmodels.models import MODELS
from invmodels.samples import SAMPLES

CASES = (
    ("yarn", "continuous"),
    ("steel", "continuous"),
    ("steel", "periodic"),
    ("steel", "min-max"),
    ("fabric", "budget"),
    ("plant", "production"),
    ("family", "joint"),
    ("vendor_buyer", "vendor-buyer"),
    ("cartons", "vendor-joint"),
    ("catalogue", "continuous"),
)
# The catalogue states no costs.
CATALOGUE_COSTS = {"order_cost": 50, "annual_holding_rate": 0.25, "fill_rate_target": 0.95}
RUNS_IN_ALL = 40_000


def promise(sample: str, name: str, method: str) -> list[str]:
    """Return the promised and simulated fill rates, and the simulated cost against the promised."""
    model, source = MODELS[name], SAMPLES[sample]
    if method not in model.methods:
        return [""] * 3
    costs = CATALOGUE_COSTS if sample == "catalogue" else {}
    items = read_columns(source.items(), source.history(), costs, model.inputs).to_frame()
    promised = model.optimize(items, method=method).table
    real = invmodels.simulate(name, items, promised, runs=RUNS_IN_ALL // len(items)).table
    ok = real["status"] == "ok"

    def fill_rate(table: pd.DataFrame) -> str:
        return f"{np.average(table['fill_rate'][ok], weights=items['annual_demand'][ok]):.2%}"

    cost = promised["cost_total"][ok].sum()
    margin = np.linalg.norm((real["cost_total_high"] - real["cost_total"])[ok]) / cost
    change = round(100 * (real["cost_total"][ok].sum() / cost - 1), 1) + 0  # never −0.0
    gap = f"{change:+.1f} ± {margin:.1%}"
    return [fill_rate(promised), fill_rate(real), gap.replace("-", "−")]


def main() -> None:
    headings = [f"{method}: promised | simulated | cost" for method in ("textbook", "exact")]
    print("| sample, model |", " | ".join(headings), "|")
    print("|---|---|---|---|---|---|---|")
    for sample, name in CASES:
        cells = [cell for method in ("textbook", "exact") for cell in promise(sample, name, method)]
        print("|", " | ".join([f"{sample}, {name}", *cells]), "|", flush=True)


if __name__ == "__main__":
    main()
