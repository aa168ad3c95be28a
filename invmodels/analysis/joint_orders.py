"""One supplier's joint orders, from either joint model: against ordering alone, and by date."""

import math
from datetime import date

import numpy as np
import pandas as pd

from invmodels.analysis.case import Case
from invmodels.core.item_keys import KEY
from invmodels.core.units import YEAR_DAYS


def against_ordering_alone(case: Case) -> pd.DataFrame:
    """Price each item as a supplier's only item, ordered at its own best interval."""
    apart = case.inputs.drop(columns="review_days", errors="ignore").assign(
        supplier=np.arange(len(case)).astype(str)
    )
    best = case.best.reset_index(drop=True)
    alone = case.model.evaluate(apart, best[["item"]].assign(multiple=1.0)).table
    return pd.DataFrame(
        {
            **best.filter(KEY),
            "days_alone": alone["review_days"],
            "days_together": best["review_days"],
            "cost_alone": alone["cost_total"],
            "cost_together": best["cost_total"],
        }
    )


def orders_until_repeat(case: Case) -> int:
    """Return after how many base cycles the pattern of orders starts again."""
    return math.lcm(*(int(k) for k in case.best["multiple"].unique()))


def order_calendar(case: Case, first: date, orders: int) -> pd.DataFrame:
    """Return a row for each item on each order, indexed by the item's place in the case.

    Every item joins the first order. Dates are rounded from the exact cycle, so they never drift.
    A level that follows the forecast is set for the order's own day.
    """
    best, cycle = case.best, case.result("base_cycle_days")
    orders = min(orders, int((date.max - first).days / cycle) + 1)
    dates = np.datetime64(first) + np.rint(np.arange(orders) * cycle).astype("timedelta64[D]")
    number, row = np.nonzero(np.arange(orders)[:, None] % best["multiple"].to_numpy() == 0)
    level, years = (
        best["order_up_to"].to_numpy()[row],
        best["review_days"].to_numpy()[row] / YEAR_DAYS,
    )
    if path := case.items.path:
        # Past the coming year, the forecast's season comes round again.
        since = (dates - np.datetime64(path.start.start_time.date())).astype(float)[number]
        # A period's level is for its middle order, and these are for their own days.
        later = since / path.period.days - path.elapsed
        later -= (1 - years * path.period.per_year).clip(min=0) / 2
        paths = path.take(row).after(later.clip(min=0) % path.period.per_year)
        level = case.with_same_cycles(row, paths)["order_up_to"]
        years = np.where(paths.follows, paths.share_within(years), years)
    return pd.DataFrame(
        {
            "order_number": number + 1,
            "order_day": dates.astype(str)[number],
            **{name: keys.array[row] for name, keys in best.filter(KEY).items()},
            "order_up_to": level,
            "mean_order_quantity": case.items["annual_demand"][row] * years,
        },
        index=row,
    )
