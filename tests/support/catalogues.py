"""Small histories for the plan's tests, and a replay that shares no code with the product's."""

from pathlib import Path

import numpy as np
import pandas as pd

from invmodels import plan, read_demand, read_items
from tests.support.sharing import made_once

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


def fault(name):
    """Return the history and the items of a synthetic case."""
    folder = Path(__file__).parent.parent / "planning" / "faults"
    return read_demand(folder / f"{name}_demand.csv").table, read_items(
        folder / f"{name}_items.csv"
    ).table


def said(result):
    return " ".join(result.notes)


@made_once
def random_plan_inputs(seed, whole=True, count=18):
    """Return a history, items with every kind of override, and the other arguments of `plan`."""
    random, none = np.random.default_rng(seed), np.nan

    def pick(*choices):
        return random.choice(choices, count)

    weekly = seed % 3 == 2
    length = 70 if weekly else 30
    season = 1 + pick(0, 0, 0.6)[:, None] * np.sin(
        np.arange(length) * np.pi / (26 if weekly else 6)
    )
    rates = pick(0.3, 4, 60, 400)[:, None] * season * random.gamma(8, 1 / 8, (count, length))
    history = history_of(random.poisson(rates) * (pick(1, 1, 0.37)[:, None] if whole else 0.371234))
    history.columns = pd.period_range(end="2026-11-29", periods=length, freq="W" if weekly else "M")
    usual = np.ceil(history.mean(axis=1).to_numpy())
    supplier = pick("N", "M", "", "")
    items = items_of(
        history,
        lead_time_days=pick(0, 10, 30, 75),
        review_days=pick(none, none, 7, 60),
        unit_cost=random.lognormal(2, 1.5, count).round(2) + 0.01,
        supplier=supplier,
        on_hand=np.ceil(usual * pick(0, 0.5, 1.5, 6, none)),
        on_order=usual * pick(0, 0, 1),
        backordered=pick(0, 0, 0, 2),
        order_cost=pick(0, 0, 30),
        annual_holding_rate=0.25,
        pack_size=pick(0, 0, 12),
        min_order_quantity=pick(0, 0, 30),
        shortage_rule=pick("backorder", "lost_sales"),
        fixed_order_up_to=usual * pick(none, none, none, none, 3),
        fill_rate_target=pick(none, none, none, 0.8, 0.99),
        shelf_life_days=pick(none, none, none, 20, 200),
        discontinued=["no", "no", *pick(*["no"] * 7, "yes")[2:]],
        replaced_by=[history.index[1], *[""] * (count - 1)],
        min_order_value=np.select([supplier == "N", supplier == "M"], [2e3, 5e4], none),
    )
    some = history.index[2:6]
    due = ["2026-11-20", "2026-12-28", "2027-01-15", "2027-06-01"]
    return (
        history,
        items,
        {
            "as_of": f"2026-12-{random.integers(1, 29):02}",
            "allocation": ("value", "units", "same_target")[seed // 2 % 3],
            "adjustments": pd.DataFrame(
                {
                    "item": some,
                    "month": ["2027-01", "", "2026-12", "2027-04"],
                    "factor": pick(0.5, 3)[:4],
                }
            ),
            "open_orders": pd.DataFrame({"item": some, "quantity": usual[2:6], "due_date": due}),
            "previous": plan(history.iloc[:, :-1], items, as_of="2026-11-25").table,
        },
    )
