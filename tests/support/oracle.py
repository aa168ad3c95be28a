"""The models' costs for one item, written plainly and apart from the package, for direct search."""

import numpy as np
import pandas as pd
from scipy import special, stats

COUNTED = ("poisson", "negative_binomial")


def law(item, years):
    """Return the mean, the sd, and functions for the tail and the expected shortage."""
    years = np.asarray(years, float)
    family = item.get("distribution", "normal")
    mean = item["annual_demand"] * years
    spread = item["annual_demand"] * item.get("lead_time_sd_days", 0) / 365
    sd = np.sqrt(mean if family == "poisson" else item["annual_demand_sd"] ** 2 * years + spread**2)
    if family == "normal":

        def loss(y):
            z = (y - mean) / sd
            return sd * (np.exp(-z * z / 2) / np.sqrt(2 * np.pi) - z * special.ndtr(-z))

        return mean, sd, lambda y: special.ndtr((mean - y) / sd), loss
    if family == "gamma":
        shape, scale = (mean / sd) ** 2, sd**2 / mean

        def gamma_tail(y, shape=shape):
            return special.gammaincc(shape, np.maximum(y, 0) / scale)

        return mean, sd, gamma_tail, lambda y: mean * gamma_tail(y, shape + 1) - y * gamma_tail(y)
    counts = np.arange(int(np.max(mean + 40 * sd)) + 60)[:, None]
    if family == "poisson":
        mass = stats.poisson.pmf(counts, mean)
    else:
        mass = stats.nbinom.pmf(counts, mean**2 / (sd**2 - mean), mean / sd**2)
    return (
        mean,
        sd,
        lambda y: (mass * (counts > y)).sum(axis=0),
        lambda y: (mass * np.maximum(counts - y, 0)).sum(axis=0),
    )


def stock_cost(item, years, *, periodic, rho=1.0, delay=0.0):
    """Return the least stock cost at each cycle, over all levels that meet the item's limits."""
    years = np.atleast_1d(np.asarray(years, float))
    lead, lost = item["lead_time_days"] / 365, item.get("shortage_rule") == "lost_sales"
    quantity = item["annual_demand"] * years
    mean, sd, tail, loss = law(item, lead + years * periodic + delay + 0 * years)
    lead_loss = law(item, lead + 0 * years)[3]
    holding, penalty = item["annual_holding_cost"], item.get("shortage_cost", 0)

    def fill_rate(y):
        if lost:
            return quantity / (quantity + loss(y))
        return 1 - (loss(y) - (lead_loss(y) if periodic else loss(y + quantity))) / quantity

    def high_enough(y):
        # The cost is convex in y, so it is rising from the best level on.
        rising = holding * (1 - lost * tail(y)) >= penalty * tail(y) / years
        enough = rising & (1 - tail(y) >= item.get("cycle_service_target", 0))
        if "fill_rate_target" in item:
            enough &= fill_rate(y) >= item["fill_rate_target"]
        return enough

    low, high = mean + item.get("min_safety_factor", 0) * sd, mean + 60 * sd + 9
    whole = item.get("distribution") in COUNTED
    if whole:
        low, high = np.floor(low + 1e-9) - 1, np.ceil(high)
    for _ in range(13 if whole else 45):
        middle = np.ceil((low + high) / 2) if whole else (low + high) / 2
        enough = high_enough(middle)
        low, high = np.where(enough, low, middle), np.where(enough, middle, high)
    short = loss(high)
    return holding * (rho * quantity / 2 + high - mean + lost * short) + penalty * short / years


def vendor_cost(item, quantity, shipments):
    load = item["annual_demand"] / item["annual_production_rate"]
    setups = item["vendor_setup_cost"] * item["annual_demand"] / (shipments * quantity)
    stock = quantity / 2 * (shipments * (1 - load) - 1 + 2 * load)
    return setups + item["annual_vendor_holding_cost"] * stock


def cycle_cost(model, item, years):
    """Return an item's least yearly cost at each cycle, trying every number of shipments."""
    quantity, shipments = item["annual_demand"] * years, np.arange(1, 150)[:, None]
    load = item["annual_demand"] / item.get("annual_production_rate", np.inf)
    if model == "vendor-buyer":
        ordering = (item["order_cost"] / shipments + item["shipment_cost"]) / years
        both = (ordering + vendor_cost(item, quantity, shipments)).min(axis=0)
        return both + stock_cost(item, years, periodic=False, delay=load * years)
    periodic = model in ("periodic", "joint", "vendor-joint")
    rho = 1 - load if model == "production" else 1.0
    cost = item["order_cost"] / years + stock_cost(item, years, periodic=periodic, rho=rho)
    if model == "vendor-joint":
        cost += vendor_cost(item, quantity, shipments).min(axis=0)
    return cost


def random_item(rng, name="x", distribution="normal", driver="cost"):
    """Return a synthetic item with every column that any model needs."""

    def between(low, high):
        return float(np.exp(rng.uniform(np.log(low), np.log(high))))

    demand = between(3, 60) if distribution in COUNTED else between(100, 20_000)
    holding = between(0.5, 20)
    order_cost = between(0.03, 0.6) ** 2 * holding * demand / 2
    item = {
        "item": name,
        "annual_demand": demand,
        "annual_demand_sd": demand * between(0.03, 0.8),
        "distribution": distribution,
        "lead_time_days": between(3, 90),
        "order_cost": order_cost,
        "annual_holding_cost": holding,
        "unit_cost": holding * between(3, 8),
        "shortage_rule": rng.choice(["backorder", "lost_sales"]).item(),
        "annual_production_rate": demand * between(1.3, 10),
        "vendor_setup_cost": order_cost * between(0.5, 10),
        "shipment_cost": order_cost * between(0.1, 1),
        "annual_vendor_holding_cost": holding * between(0.4, 1.2),
    }
    if distribution in COUNTED:
        item["annual_demand_sd"] = np.sqrt(demand * between(1.2, 4))
    elif rng.random() < 0.3:
        item["lead_time_sd_days"] = item["lead_time_days"] * between(0.1, 0.4)
    if driver in ("cost", "all"):
        item["shortage_cost"] = holding * between(0.1, 20)
    if driver in ("cycle", "all"):
        item["cycle_service_target"] = 1 - between(0.01, 0.3)
    if driver in ("fill", "all"):
        item["fill_rate_target"] = 1 - between(0.003, 0.15)
    if driver == "all":
        item["min_safety_factor"] = rng.uniform(-1, 1)
    return item


def random_items(rng, count, **options):
    return pd.DataFrame([random_item(rng, f"item {i}", **options) for i in range(count)])


def rows_of(table):
    return [row.dropna().to_dict() for _, row in table.iterrows()]
