"""Small histories for the plan's tests, and a replay that shares no code with the product's."""

import numpy as np
import pandas as pd

MONTH = 365 / 12


def history_of(demand):
    demand = np.atleast_2d(np.asarray(demand, float))
    months = pd.period_range("2018-01", periods=demand.shape[1], freq="M")
    return pd.DataFrame(
        demand, pd.Index([f"i{n}" for n in range(len(demand))], name="item"), months
    )


def items_of(history, **columns):
    return pd.DataFrame(
        {"item": history.index, "lead_time_days": MONTH, "unit_cost": 1.0} | columns
    )


def noisy(count=40, months=36, seed=0, mean=50.0, variation=0.3):
    """Return whole-unit demand around a steady mean."""
    random, shape = np.random.default_rng(seed), variation**-2
    return history_of(random.poisson(random.gamma(shape, mean / shape, (count, months))))


def serve(demand, low, high, lead, pack=0, lost=False):
    """Review one item monthly. Return the units served and the month-end stock, month by month."""
    low, high = np.broadcast_to(low, len(demand)), np.broadcast_to(high, len(demand))
    net, due, served, left = high[0], [0.0] * lead, [], []
    for wanted, minimum, maximum in zip(demand, low, high, strict=True):
        position = net + sum(due)
        order = maximum - position if position <= minimum else 0.0
        due.append(np.ceil(order / pack) * pack if pack else order)
        net += due.pop(0)
        served.append(min(max(net, 0), wanted))
        net -= served[-1] if lost else wanted
        left.append(max(net, 0))
    return np.array(served), np.array(left)


def steady(*names):
    """Return two years, to November 2026, of items that sell about 100 a month."""
    first = [98, 104, 91, 107, 100, 95, 110, 102, 89, 99, 105, 101]
    second = [96, 108, 93, 100, 103, 97, 106, 92, 101, 99, 104, 100]
    months = pd.period_range("2024-12", periods=24, freq="M")
    return pd.DataFrame([first + second] * len(names), pd.Index(names, name="item"), months, float)


def said(result):
    return " ".join(result.notes)
