"""A seeded, synthetic distributor's catalogue.

`python -m benchmarks.synthetic` writes the samples in sample_data/; benchmarks ask for larger ones.
"""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from invmodels.core.arrays import Floats
from invmodels.core.units import MONTH_DAYS
from invmodels.samples import SAMPLES

# Pattern: its share of the items, typical monthly demand, typical unit cost, and what it holds.
_PATTERNS = {
    "steady": (0.27, 160, 4, ("Hex bolt", "Washer", "Cable tie", "Pipe clip", "Work glove")),
    "summer": (0.12, 90, 9, ("Hose coupling", "Sprinkler head", "Fan blade")),
    "winter": (0.09, 70, 11, ("Heater element", "Pipe lagging", "Thermostat")),
    "trending": (0.12, 60, 14, ("LED driver", "Smart relay", "Lamp holder")),
    "slow": (0.22, 1.5, 70, ("Bearing", "Valve", "Contactor", "Pressure gauge")),
    "lumpy": (0.14, 7, 30, ("Gasket set", "Drive belt", "Filter cartridge")),
    "bulk": (0.04, 220, 6, ("Grease", "Solder", "Sealant")),
}
_WAREHOUSE, _BRANCHES = "Jakarta warehouse", ("Bandung", "Medan", "Semarang", "Surabaya")
_LEAD_DAYS = (7, 14, 21, 30, 30, 45, 60, 90)  # one for each supplier


def catalogue(
    count: int = 300, months: int = 48, seed: int = 1
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Return a history that ends in December 2025, and its item table."""
    random = np.random.default_rng(seed)
    shares, sizes, costs, goods = zip(*_PATTERNS.values(), strict=True)
    kind = random.choice(len(shares), count, p=shares)
    pattern = np.array(list(_PATTERNS))[kind]
    periods = pd.period_range(end="2025-12", periods=months, freq="M")
    size = np.array(sizes)[kind] * random.lognormal(0, 0.8, count)
    demand = _demand(random, pattern, size, periods)
    names = pd.Index([f"P-{number:04d}" for number in range(1, count + 1)], name="item")

    supplier = random.integers(len(_LEAD_DAYS), size=count)
    lead = np.array(_LEAD_DAYS)[supplier]
    pack = np.where(size > 100, random.choice([0, 10, 25], count), 0)
    # Today's policy is a common rule of thumb: the span's mean demand, and a month more.
    usual = np.nanmean(demand[:, -24:], axis=1)
    level = np.ceil(usual * (lead / MONTH_DAYS + 2))
    position = np.rint((level - usual) * random.lognormal(-0.25, 0.45, count))
    on_order = np.rint(position * random.uniform(0.2, 0.8, count) * (lead > MONTH_DAYS))
    out = random.random(count) < 0.03
    items = pd.DataFrame(
        {
            "item": names,
            "description": [
                f"{goods[k][n % len(goods[k])]}, type {n}"
                for k, n in zip(kind, random.integers(10, 100, count), strict=True)
            ],
            "unit": np.where(pattern == "bulk", "kg", "pcs"),
            "supplier": [f"Supplier {chr(ord('A') + one)}" for one in supplier],
            "lead_time_days": lead,
            "unit_cost": (np.array(costs)[kind] * random.lognormal(0, 0.9, count)).round(2),
            "pack_size": pack,
            "min_order_quantity": 2 * pack * (random.random(count) < 0.4),
            "on_hand": np.where(out, 0, position - on_order).astype(int),
            "on_order": on_order.astype(int),
            "backordered": (out * np.ceil(usual / 5)).astype(int),
            "current_review_days": 30,
            "current_order_up_to": level.astype(int),
        }
    )
    return pd.DataFrame(demand, names, periods), items


def _demand(
    random: np.random.Generator, pattern: np.ndarray, size: Floats, periods: pd.PeriodIndex
) -> Floats:
    count, months = shape = len(size), len(periods)

    def each(low: float, high: float) -> Floats:
        return random.uniform(low, high, (count, 1))

    kind = pattern[:, None]
    summer = np.cos(2 * np.pi * (periods.month.to_numpy() - 7) / 12)
    swing = each(0.4, 1.1) * ((kind == "summer") * 1.0 - (kind == "winter"))
    trend = each(-0.025, 0.03) * (kind == "trending") * np.arange(-months, 0)
    drift = random.normal(0, 0.025, shape).cumsum(axis=1)
    rate = size[:, None] * np.exp(swing * summer + trend + drift)
    steadiness = np.where(kind == "slow", 2.0, each(0.08, 0.3) ** -2)
    rate *= random.gamma(steadiness, 1 / steadiness, shape)
    chance = np.where(kind == "lumpy", each(0.15, 0.45), 1.0)
    lumps = np.where(kind == "lumpy", random.gamma(2, 0.5, shape), 1.0)
    rate *= lumps * (random.random(shape) < chance) / chance
    demand = np.where(kind == "bulk", rate.round(1), random.poisson(rate))
    launch = (random.random((count, 1)) < 0.05) * each(0.4, 0.9) * months
    return np.where(np.arange(months) >= np.floor(launch), demand, np.nan)


def branches(
    count: int = 24, places: Sequence[str] = _BRANCHES, months: int = 48, seed: int = 2
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Return the same kind of catalogue, sold at some `places` that one warehouse supplies."""
    random, (total, master) = np.random.default_rng(seed), catalogue(count, months, seed)
    master = master[["item", "description", "unit", "supplier", "lead_time_days", "unit_cost"]]
    shares = random.dirichlet(np.full(len(places), 4.0), count)[:, :, None]
    rates = total.to_numpy()[:, None] * shares
    rates = rates * random.gamma(25, 1 / 25, rates.shape)
    sold = np.where(np.isnan(rates), np.nan, random.poisson(np.nan_to_num(rates)))
    keys = pd.MultiIndex.from_product([master["item"], places], names=["item", "location"])
    history = pd.DataFrame(sold.reshape(len(keys), months), keys, total.columns)

    usual = history.iloc[:, -12:].mean(axis=1).fillna(0)
    # Now and then a branch has been sent far too much.
    cover = random.lognormal(-0.2, 0.5, len(keys)) + 9 * (random.random(len(keys)) < 0.04)
    shops = keys.to_frame(index=False).merge(master.drop(columns="supplier"))
    shops["lead_time_days"] = np.tile(random.choice([2, 3, 5, 7], len(places)), count)
    shops = shops.assign(source=_WAREHOUSE, on_hand=np.rint(usual.to_numpy() * cover), on_order=0.0)
    pooled = usual.groupby("item", sort=False).sum().to_numpy()
    warehouse = master.assign(
        location=_WAREHOUSE,
        on_hand=np.rint(pooled * random.lognormal(0.1, 0.6, count)),
        on_order=np.rint(pooled * (master["lead_time_days"] / MONTH_DAYS - 1).clip(lower=0)),
    )
    items = pd.concat([warehouse, shops]).sort_values("item", kind="stable", ignore_index=True)
    first = ["item", "location", "source"]
    return history, items[[*first, *items.columns.drop(first)]]


def main() -> None:
    for name, (history, items) in {"catalogue": catalogue(), "branches": branches()}.items():
        history.to_csv(SAMPLES[name].demand_path, float_format="%g", na_rep="NA")
        items.to_csv(SAMPLES[name].items_path, index=False)
        print(f"Wrote {len(items)} synthetic rows and {history.shape[1]} months.")


if __name__ == "__main__":
    main()
