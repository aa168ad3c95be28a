"""Continuous review, periodic review and today's policy, all priced by the same stock cost."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from invmodels.analysis.todays_policy import TODAY_COLUMNS, price_today
from invmodels.analysis.uneven_demand import overpromised
from invmodels.core.arrays import Floats, Ints
from invmodels.core.result import Result
from invmodels.core.stock_cost import StockPoint
from invmodels.core.units import YEAR_DAYS
from invmodels.core.validation import read_columns
from invmodels.models import MODELS

REVIEWS = ("continuous", "periodic")
DECISIONS = [name for review in REVIEWS for name in MODELS[review].decisions]
COSTS = ["cost_ordering", "cost_holding", "cost_shortage", "cost_total"]
INPUTS = (*MODELS["periodic"].inputs, *TODAY_COLUMNS)

_SUMMED = [*COSTS, "orders_per_year", "investment", "mean_stock_value"]
_FIGURES = [*DECISIONS, *_SUMMED, "fill_rate", "cycle_service"]


@dataclass(frozen=True, eq=False)
class Comparison:
    """Result tables for "continuous", "periodic" and "today", each row for row with `items`."""

    items: pd.DataFrame
    policies: dict[str, pd.DataFrame]
    demand: Floats
    notes: list[str]
    uneven: int  # how many items are likely to get less service than is promised

    def proposal(self, review: str | None = None) -> pd.DataFrame:
        """Return one kind of review's results or, by default, each item's cheaper kind."""
        continuous, periodic = (self.policies[name] for name in REVIEWS)
        cheaper = periodic["cost_total"] < continuous["cost_total"].fillna(np.inf) * (1 - 1e-9)
        is_periodic = cheaper if review is None else pd.Series(review == "periodic", cheaper.index)
        chosen = continuous.mask(is_periodic, periodic, axis=0)
        kind = is_periodic.map(dict(zip((False, True), REVIEWS, strict=True)))
        return chosen.assign(proposed_review=kind.where(chosen["status"] == "ok"))

    def savings(self, review: str | None = None) -> Result:
        """Set each item's proposal against today's policy, with the largest saving first."""
        new, today = self.proposal(review), self.policies["today"]
        continuous, periodic = (self.policies[name]["cost_total"] for name in REVIEWS)
        saving = today["cost_total"] - new["cost_total"]
        table = new.filter(["item", "location", "proposed_review"]).assign(
            yearly_saving=saving,
            saving_share=saving / today["cost_total"].where(today["cost_total"] > 0),
            cost_today=today["cost_total"],
            cost_continuous=continuous,
            cost_periodic=periodic,
            periodic_premium=periodic - continuous,
            fill_rate_today=today["fill_rate"],
            fill_rate=new["fill_rate"],
            fill_rate_change=new["fill_rate"] - today["fill_rate"],
            investment_change=new["investment"] - today["investment"],
            mean_stock_value_change=new["mean_stock_value"] - today["mean_stock_value"],
            **new[DECISIONS],
            status=new["status"],
            note=self._row_notes(new, saving),
        )
        ranked = table.sort_values(["yearly_saving", "periodic_premium"], ascending=False)
        return Result(ranked.reset_index(drop=True), self.notes)

    def totals(self, review: str | None = None) -> tuple[pd.DataFrame, int]:
        """Add up each policy, and "proposed", over the same items; and count those items.

        They are the items that every listed policy prices. A policy that prices none is not
        listed. The fill rate is weighted by demand.
        """
        tables = self.policies | {"proposed": self.proposal(review)}
        shared, listed = pd.Series(True, self.items.index), {}
        for name in ("proposed", "today", *REVIEWS):
            if (both := shared & (tables[name]["status"] == "ok")).any():
                shared, listed[name] = both, tables[name]
        rows = {
            name: {
                **table.loc[shared, _SUMMED].sum(skipna=False),
                "fill_rate": np.average(table["fill_rate"][shared], weights=self.demand[shared]),
            }
            for name, table in tables.items()
            if name in listed
        }
        return pd.DataFrame.from_dict(rows, orient="index"), int(shared.sum()) if rows else 0

    def curves(self, points: int = 60) -> pd.DataFrame:
        """Return both kinds of review's yearly cost against the days between orders.

        Levels are at their best for each interval. Several items all share that interval.
        """
        solved = [self.policies[name]["status"] == "ok" for name in REVIEWS]
        both = solved[0] & solved[1]
        rows = np.flatnonzero(both if both.any() else solved[0] | solved[1])
        if not len(rows):
            return pd.DataFrame(columns=["review_days", *REVIEWS])
        days = self._span_of_intervals(rows, points)
        items = self.items.take(rows)
        whole = StockPoint.of(
            read_columns(items, None, {}, ["distribution"]), periodic=False
        ).discrete
        costs: dict[str, list[Floats]] = {name: [] for name in REVIEWS}
        # Several intervals go into one call, but never so many that the table grows large.
        for some in np.array_split(days, min(len(rows) * points // 100_000 + 1, points)):
            tiled = np.tile(np.arange(len(rows)), len(some))
            table, interval = items.take(tiled), np.repeat(some, len(rows))
            lot = self.demand[rows][tiled] * interval / YEAR_DAYS
            lot = np.where(whole[tiled], np.rint(lot).clip(min=1), lot)
            policy = table[["item"]].assign(order_quantity=lot, review_days=interval)
            for name in REVIEWS:
                cost = MODELS[name].evaluate(table, policy).table["cost_total"].to_numpy()
                costs[name].append(cost.reshape(len(some), -1).sum(axis=1))
        return pd.DataFrame(
            {"review_days": days} | {k: np.concatenate(v) for k, v in costs.items()}
        )

    def _span_of_intervals(self, rows: Ints, points: int) -> Floats:
        """Reach well to each side of the best intervals, and take in today's."""
        marks = {}
        for name, table in self.policies.items():
            if len(priced := table.take(rows).dropna(subset="cost_total")):
                # The most expensive items settle where the catalogue's curve is lowest.
                log_days = np.log(YEAR_DAYS / priced["orders_per_year"])
                marks[name] = np.exp(
                    np.average(log_days, weights=priced["cost_total"].abs() + 1e-9)
                )
        best = [days for name, days in marks.items() if name in REVIEWS]
        shortest = min(min(best) / 3, 0.8 * min(marks.values()))
        return np.geomspace(shortest, max(2.5 * max(best), 1.2 * max(marks.values())), points)

    def _row_notes(self, new: pd.DataFrame, saving: pd.Series) -> pd.Series:
        solved, today = new["status"] == "ok", self.policies["today"]
        notes = new["note"]
        for name in REVIEWS:
            other = self.policies[name]
            failed = solved & (other["status"] == "invalid")
            notes = notes.mask(failed, notes + f" No {name} review: " + other["note"])
        notes = notes.mask(solved & (today["note"] != ""), notes + " Today: " + today["note"])
        best = np.fmin(*(self.policies[name]["cost_total"] for name in REVIEWS))
        cheats = (saving < 0) & (today["cost_total"] < best * (1 - 1e-6))
        why = " Today's policy costs less only by breaking a target or a limit that ours keeps."
        return notes.mask(cheats, notes + why).str.strip()


def compare(items: pd.DataFrame, shortage_rule: str | None = None) -> Comparison:
    """Price the three policies for an item table that states its demand.

    A `shortage_rule` replaces every item's own.
    """
    items = items.reset_index(drop=True)
    if shortage_rule:
        items = items.assign(shortage_rule=shortage_rule)
    best = {name: MODELS[name].optimize(items) for name in REVIEWS}
    policies = {name: result.table for name, result in best.items()}
    policies["today"] = price_today(items)

    inputs = read_columns(items, None, {}, ("annual_demand", "unit_cost"))
    daily_spend = inputs["annual_demand"] * inputs["unit_cost"] / YEAR_DAYS
    identity = policies["continuous"].filter(["item", "location"])
    for name, table in policies.items():
        figures = table.reindex(columns=[*_FIGURES, "days_of_cover"]).astype(float)
        figures["mean_stock_value"] = figures.pop("days_of_cover") * daily_spend
        state = table.filter(["status", "note", "partly_stated"])
        policies[name] = pd.concat([identity, figures, state], axis=1)
    _set_aside_negative_stock(policies["today"])
    uneven = np.any([overpromised(MODELS[name], items, best[name].table) for name in best], axis=0)
    # Periodic review reads every column that continuous review does, so its notes cover both.
    return Comparison(
        items, policies, inputs["annual_demand"], best["periodic"].notes, uneven.sum()
    )


def _set_aside_negative_stock(today: pd.DataFrame) -> None:
    """Far below the safety floor the formula pays for holding stock, and its cost means nothing."""
    absurd = today["cost_holding"] < 0
    today.loc[absurd, _FIGURES] = np.nan
    today.loc[absurd, "status"] = "invalid"
    today.loc[absurd, "note"] = (
        "Its level leaves it out of stock most of the time, which the formula cannot price. Check "
        "that `current_reorder_point` or `current_order_up_to` counts the stock on order too."
    )
