"""What becomes of today's stock and open orders before a new order can arrive.

Demand is gamma, with the variance-to-mean ratio of the protection interval. The lead time is cut at
each delivery. Under lost sales, what has been sold by one delivery is carried into the next stretch
by its mean and variance.
"""

from typing import NamedTuple

import numpy as np
from scipy import special

from invmodels.core.arrays import Floats, ranks_within, ratio
from invmodels.core.open_orders import OpenOrders
from invmodels.planning.levels.service_model import ServiceModel


class LeadTimeOutcome(NamedTuple):
    """Each item's expectation for the coming lead time."""

    risk: Floats  # the chance of running out, before the delivery where that is greatest
    short: Floats  # units not served at once
    sold: Floats  # units taken from stock, if the others are lost
    wanted: Floats  # units demanded
    sold_variance: Floats


def through_lead_time(
    model: ServiceModel, net_stock: Floats, orders: OpenOrders, lead_days: Floats
) -> LeadTimeOutcome:
    """Run each item from `net_stock` to the day on which an order placed now lands."""
    count, arrival = len(net_stock), orders.arrival(lead_days)
    inside = np.flatnonzero(arrival < lead_days[orders.rows])
    inside = inside[np.lexsort((arrival[inside], orders.rows[inside]))]
    # Each item's stretches end at its deliveries, and the last one with the lead time.
    rows = np.append(orders.rows[inside], np.arange(count))
    ends = np.append(ratio(arrival[inside], lead_days[orders.rows[inside]], 0), np.ones(count))
    delivered = np.append(orders.quantity[inside], np.zeros(count))
    turns = ranks_within(rows)

    supply = net_stock.copy()
    elapsed, risk, short, taken, variance = np.zeros((5, count))
    for turn in range(turns.max(initial=-1) + 1):
        now = turns == turn
        at = rows[now]
        more = model.lead_mean[at] * (ends[now] - elapsed[at])
        mean, spread = taken[at] + more, variance[at] + more * model.scale[at]
        lost = model.lost[at]
        free = np.where(lost, supply[at].clip(min=0), supply[at])  # what is owed is no sale
        _, waiting, _ = _cut_off(taken[at], variance[at], free)
        _, beyond, cut_variance = _cut_off(mean, spread, free)
        chance, _, _ = _cut_off(mean, spread, supply[at] + model.whole[at] / 2)
        risk[at] = np.maximum(risk[at], chance * (more > 0))
        short[at] += beyond - np.where(lost, 0, waiting)
        taken[at] = np.where(lost, mean - beyond, mean)
        variance[at] = np.where(lost, cut_variance, spread)
        supply[at] += delivered[now]
        elapsed[at] = ends[now]
    return LeadTimeOutcome(
        np.where(supply < 0, 1.0, risk), short.clip(min=0), taken, model.lead_mean, variance
    )


def _cut_off(mean: Floats, variance: Floats, limit: Floats) -> tuple[Floats, Floats, Floats]:
    """Return P(X > limit), E[(X − limit)⁺] and the variance of min(X, limit), for a gamma X."""
    mean = mean.clip(min=1e-12)
    scale = np.maximum(variance / mean, 1e-7 * mean)
    tails = [special.gammaincc(mean / scale + n, limit.clip(min=0) / scale) for n in range(3)]
    beyond = mean * tails[1] - limit * tails[0]
    square = mean * (mean + scale) * (1 - tails[2]) + limit**2 * tails[0]
    return tails[0], beyond, (square - (mean - beyond) ** 2).clip(min=0)
