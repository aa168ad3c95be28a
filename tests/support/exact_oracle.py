"""One item's exact costs with backorders, by plain sums and quadrature, apart from the package."""

import numpy as np
from scipy import special, stats

from tests.support.oracle import COUNTED


def counts(item, years, size):
    """Return P(X = 0), P(X = 1), … for demand over `years`."""
    mean = item["annual_demand"] * years
    if item["distribution"] == "poisson" or mean == 0:
        return stats.poisson.pmf(np.arange(size), mean)
    share = item["annual_demand"] / item["annual_demand_sd"] ** 2
    return stats.nbinom.pmf(np.arange(size), mean * share / (1 - share), share)


def backorders(item, years, levels):
    """Return E[(X − y)⁺] at each level."""
    mean = item["annual_demand"] * years
    if item["distribution"] in COUNTED:
        size = int(max(levels.max(), 0)) + 1
        left = np.maximum(levels[:, None] - np.arange(size), 0) @ counts(item, years, size)
        return mean - levels + left
    scale = item["annual_demand_sd"] ** 2 / item["annual_demand"]
    shape, x = max(mean / scale, 1e-300), levels.clip(min=0) / scale
    return mean * special.gammaincc(shape + 1, x) - levels * special.gammaincc(shape, x)


def figures(item, levels, interval):
    """Return the stock on hand, units short a year and units waiting, after each position."""
    lead, interval = item["lead_time_days"] / 365, max(interval, 1e-7)
    short = (backorders(item, lead + interval, levels) - backorders(item, lead, levels)) / interval
    nodes, weights = special.roots_legendre(30 if interval > 1e-7 else 1)
    waits = [backorders(item, lead + interval * (node + 1) / 2, levels) for node in nodes]
    waiting = weights @ np.array(waits) / 2
    return np.array(
        [levels - item["annual_demand"] * (lead + interval / 2) + waiting, short, waiting]
    )


def rates(item):
    names = ("annual_holding_cost", "shortage_cost", "annual_backorder_cost")
    return np.array([item.get(name, 0) for name in names])


def price(item, low, width, interval, orders):
    """Return the cost and fill rate when positions are even over low … low + width."""
    if item["distribution"] in COUNTED:
        levels, weights = low + np.arange(1, width + 1), np.ones(int(width)) / width
    else:
        nodes, weights = special.roots_legendre(300 if width else 1)
        levels, weights = low + width * (nodes + 1) / 2, weights / 2
    found = figures(item, levels, interval) @ weights
    return item["order_cost"] * orders + rates(item) @ found, 1 - found[1] / item["annual_demand"]


def min_max_table(item, lowest, highest):
    """Return s, S, the cost and the fill rate of every whole (s, S) between two levels."""
    interval = max(item.get("check_days", 0) / 365, 1e-7)
    levels = np.arange(lowest + 1, highest + 1)
    each, moves = figures(item, levels, interval), counts(item, interval, len(levels))
    visits = np.zeros(len(levels))
    for j in range(len(levels)):
        visits[j] = ((j == 0) + moves[1 : j + 1] @ visits[:j][::-1]) / (1 - moves[0])
    table = []
    for top, level in enumerate(levels):
        looks = np.cumsum(visits[: top + 1])
        found = np.cumsum(each[:, top::-1] * visits[: top + 1], axis=1) / looks
        cost = item["order_cost"] / (looks * interval) + rates(item) @ found
        low, fill = level - 1 - np.arange(top + 1), 1 - found[1] / item["annual_demand"]
        table.append(np.array([low, 0 * low + level, cost, fill]))
    return np.concatenate(table, axis=1)
