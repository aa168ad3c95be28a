"""The items to plan: validated inputs, each row beside its history."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd

from invmodels.core.arrays import Floats, Mask
from invmodels.core.errors import InputError, count_of
from invmodels.core.history import History, usable_history
from invmodels.core.items import Items
from invmodels.core.lazy import lazy
from invmodels.core.units import MONTH_DAYS
from invmodels.core.validation import match_history, note_items, read_columns

INPUTS = (
    "description",
    "unit",
    "supplier",
    "annual_demand",
    "annual_demand_sd",
    "lead_time_days",
    "lead_time_sd_days",
    "review_days",
    "min_order_quantity",
    "pack_size",
    "unit_cost",
    "order_cost",
    "annual_holding_cost",
    "annual_holding_rate",
    "shortage_rule",
    "min_item_fill_rate",
    "on_hand",
    "on_order",
    "backordered",
    "current_order_quantity",
    "current_reorder_point",
    "current_review_days",
    "current_order_up_to",
)
LONGEST_SPAN_MONTHS = 60


@dataclass(frozen=True, eq=False)
class Catalogue:
    """`items` and the arrays hold the valid rows of `all_items`. Times are in months."""

    all_items: Items
    items: Items
    months: pd.PeriodIndex
    demand: Floats
    lead: Floats
    review: Floats
    cost: Floats  # for sharing out stock: never blank or zero

    @lazy
    def stated(self) -> Mask:
        """Mark the items that have no history, and are planned from their stated demand."""
        return (~np.isnan(self.demand)).sum(axis=1) == 0

    def value_of(self, units: Floats) -> float:
        """Total some units of each item, at the costs that are known; NaN if none is."""
        cost = self.items["unit_cost"]
        return np.nan if np.isnan(cost).all() else float(np.nansum(cost * units))


def read_catalogue(
    history: pd.DataFrame, items: pd.DataFrame | None, defaults: Mapping[str, object]
) -> Catalogue:
    past = usable_history(history)
    table = pd.DataFrame({"item": past.items}) if items is None else items
    found = read_columns(table, None, defaults, INPUTS)
    everywhere = np.ones(len(found), bool)
    found.require("lead_time_days", everywhere)
    found.require(
        "annual_holding_cost",
        found["order_cost"] > 0,
        "an `annual_holding_rate` and a `unit_cost`, to weigh against the `order_cost`",
    )
    lead, review = found["lead_time_days"] / MONTH_DAYS, review_months(found["review_days"])
    found.reject(
        lead + review > LONGEST_SPAN_MONTHS,
        "`lead_time_days` and `review_days` add up to more than five years: check their units.",
    )
    found.reject(found["review_days"] < 1, "`review_days` is under one day: give at least 1.")
    demand = _demand_of(found, past)
    _reject_repeats(found)
    valid = found.valid
    planned = found.take(valid)
    return Catalogue(
        found, planned, past.months, demand[valid], lead[valid], review[valid], _costs(planned)
    )


def review_months(days: Floats) -> Floats:
    """Monthly by default. 30 or 31 days is a calendar month, and 90 days three."""
    months = np.nan_to_num(days / MONTH_DAYS, nan=1.0)
    nearest = np.rint(months)
    return np.where(np.abs(months - nearest) < 0.02 * nearest, nearest, months)


def _demand_of(items: Items, past: History) -> Floats:
    rows = match_history(items, past, items.blank("annual_demand"))
    demand = np.where((rows >= 0)[:, None], past.values[rows], np.nan)
    known = ~np.isnan(demand)
    months = known.sum(axis=1)
    stated = items["annual_demand"]

    items.comment(months == 0, "It has no history, so it is planned from its `annual_demand`.")
    items.comment(
        (months == 0) & (stated > 0) & items.blank("annual_demand_sd"),
        "With no `annual_demand_sd`, its spread is that of items of its size.",
    )
    items.comment(
        (months > 0) & (months < 6), "Fewer than 6 months are known, so its forecast is rough."
    )
    items.comment(
        (months > 0) & (known.shape[1] > 3) & ~known[:, -3:].any(axis=1),
        "Its last 3 months or more are unknown: check that it is still sold.",
    )

    differs = (months > 0) & (np.abs(stated - 12 * past.moments()[0][rows]) > 1e-6 * stated)
    sentence = "The plan forecasts from the history, not from `annual_demand`, for"
    note_items(items, sentence, items.text("item")[differs])
    if np.isnan(past.values).all() and np.isnan(stated).all():
        raise InputError("No month of the history is known: give at least one month of demand.")
    return demand


def _reject_repeats(items: Items) -> None:
    """Each row of an item would be stocked for its whole demand, and so be ordered twice over."""
    keys = pd.DataFrame({name: items.text(name) for name in ("item", "location")})[items.valid]
    keys = keys[keys.duplicated(keep=False)]
    if keys.empty:
        return
    copies = items.to_frame().loc[keys.index].duplicated()
    differ = (~copies).groupby([keys["item"], keys["location"]]).transform("sum") > 1
    items.reject(
        np.isin(items.rows, keys.index[differ]),
        "The item is on several rows that differ: merge them, or give each its own `location`.",
    )
    items.reject(
        np.isin(items.rows, keys.index[copies & ~differ]),
        "It repeats an earlier row, which is the one planned: remove it.",
    )


def _costs(items: Items) -> Floats:
    cost = items["unit_cost"]
    priced = cost[cost > 0]
    if not len(priced):
        if len(items):
            items.notes.append("No item has a `unit_cost` above 0, so all count as equal in cost.")
        return np.ones(len(items))
    blank = np.isnan(cost)
    items.comment(blank, "It has no `unit_cost`, so it is stocked like an item of median cost.")
    items.comment(cost == 0, "Its `unit_cost` is 0, so it is stocked like the cheapest item.")
    if blank.any():
        items.notes.append(
            f"Totals of money leave out {count_of(int(blank.sum()), 'item')} with no `unit_cost`."
        )
    return np.where(blank, np.median(priced), np.maximum(cost, priced.min()))
