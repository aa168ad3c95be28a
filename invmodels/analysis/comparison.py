"""The best continuous review, periodic review and min–max policies, beside today's."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any, TypeAlias

import numpy as np
import pandas as pd

from invmodels.analysis.todays_policy import at_price_paid, price_today
from invmodels.core.arrays import Floats, Ints
from invmodels.core.distributions import POISSON
from invmodels.core.result import Result
from invmodels.core.todays_policy import TODAY_COLUMNS
from invmodels.core.units import YEAR_DAYS
from invmodels.core.validation import read_columns
from invmodels.models import MODELS
from invmodels.solvers.model import Method

REVIEWS = ("continuous", "periodic")  # these follow the method; min–max is always exact
CANDIDATES = (*REVIEWS, "min-max")
DECISIONS = [name for review in REVIEWS for name in MODELS[review].decisions]
COSTS = ["cost_ordering", "cost_holding", "cost_shortage", "cost_total"]
INPUTS = (*dict.fromkeys(n for name in CANDIDATES for n in MODELS[name].inputs), *TODAY_COLUMNS)

# A share of the cost. No cost is known this closely, so a smaller gap names no winner.
NO_REAL_GAIN = 0.005

_SUMMED = [*COSTS, "orders_per_year", "investment", "mean_stock_value", "discount"]
_FIGURES = [*DECISIONS, *_SUMMED, "fill_rate", "cycle_service"]

# One candidate, one for each item, or with None each item's cheapest.
Proposal: TypeAlias = str | pd.Series | None
Figures: TypeAlias = Any  # one number, or a column of them


@dataclass(frozen=True, eq=False)
class Comparison:
    """Result tables for each of `CANDIDATES` and for "today", row for row with `items`.

    A table's `discount` is what price breaks take off a year's purchases.
    """

    items: pd.DataFrame
    policies: dict[str, pd.DataFrame]
    demand: Floats
    notes: list[str]
    method: Method

    def proposal(self, review: Proposal = None) -> pd.DataFrame:
        """Return the results of the candidate that each item is to change to."""
        kind = self._cheapest() if review is None else pd.Series(review, self.items.index)
        chosen = self.policies[CANDIDATES[0]]
        for name in CANDIDATES[1:]:
            chosen = chosen.mask(kind == name, self.policies[name], axis=0)
        return chosen.assign(proposed_review=kind.where(chosen["status"] == "ok"))

    def _cheapest(self) -> pd.Series:
        """Of each item's candidates that are as cheap as any, name today's kind or the first."""
        tables, names = [self.policies[name] for name in CANDIDATES], np.array(CANDIDATES)
        costs = np.array([_net_cost(table).fillna(np.inf) for table in tables])
        margin = NO_REAL_GAIN * np.fmin.reduce([table["cost_total"].abs() for table in tables])
        as_cheap = costs <= costs.min(axis=0) + margin
        familiar = names[:, None] == self.policies["today"]["follows"].to_numpy()
        return pd.Series(names[(as_cheap * (1 + familiar)).argmax(axis=0)], self.items.index)

    def _equally_cheap(self, new: pd.DataFrame) -> pd.Series:
        names = pd.Series("", self.items.index)
        for name in ("today", *CANDIDATES):
            other = self.policies[name]
            close = about_the_same(_net_cost(other) - _net_cost(new), new["cost_total"])
            close &= (other["status"] == "ok") & (new["proposed_review"] != name)
            names = names.mask(close & (new["status"] == "ok"), names + f", {name}")
        return names.str.removeprefix(", ")

    def savings(self, review: str | None = None) -> Result:
        """Set each item's proposal against today's policy, with the largest saving first."""
        new, today = self.proposal(review), self.policies["today"]
        continuous, periodic, min_max = (self.policies[name]["cost_total"] for name in CANDIDATES)
        saving = _net_cost(today) - _net_cost(new)
        on_purchases = new["discount"] - today["discount"]
        table = new.filter(["item", "location", "proposed_review"]).assign(
            equally_cheap=self._equally_cheap(new),
            yearly_saving=saving,
            **({"purchase_saving": on_purchases} if on_purchases.any() else {}),
            saving_share=saving / today["cost_total"].where(today["cost_total"] > 0),
            cost_today=today["cost_total"],
            cost_continuous=continuous,
            cost_periodic=periodic,
            cost_min_max=min_max,
            periodic_premium=periodic - continuous,
            fill_rate_today=today["fill_rate"],
            fill_rate=new["fill_rate"],
            fill_rate_change=new["fill_rate"] - today["fill_rate"],
            investment_change=new["investment"] - today["investment"],
            mean_stock_value_change=new["mean_stock_value"] - today["mean_stock_value"],
            **new[DECISIONS],
            pricing_method=np.where(new["proposed_review"] == "min-max", "exact", self.method),
            status=new["status"],
            note=self._row_notes(new, saving),
        )
        ranked = table.sort_values(["yearly_saving", "periodic_premium"], ascending=False)
        return Result(ranked.reset_index(drop=True), self.notes)

    def delivered(self, review: str | None = None) -> pd.DataFrame:
        """Return `totals` for the same policies and the same proposal, all priced exactly."""
        tables = {"today": price_today(self.items, "exact")}
        for name in REVIEWS:
            if (policy := self.policies[name])["status"].eq("ok").any():
                decisions = policy[["item", *MODELS[name].decisions]]
                tables[name] = MODELS[name].evaluate(self.items, decisions, method="exact").table
        exact = replace(self, policies=self.policies | _alike(self.items, tables))
        return exact.totals(self.proposal(review)["proposed_review"])[0]

    def totals(self, review: Proposal = None) -> tuple[pd.DataFrame, int]:
        """Add up each policy, and "proposed", over the same items; and count those items.

        They are the items that every listed policy prices. A policy that prices none is not
        listed. The fill rate is weighted by demand.
        """
        tables = self.policies | {"proposed": self.proposal(review)}
        shared, listed = pd.Series(True, self.items.index), {}
        for name in ("proposed", "today", *CANDIDATES):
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
        days = self._intervals_to_draw(rows, points)
        items = self.items.take(rows).drop(columns="whole_units", errors="ignore")
        whole = read_columns(items, None, {}, ["distribution"])["distribution"] >= POISSON
        costs: dict[str, list[Floats]] = {name: [] for name in REVIEWS}
        # Several intervals go into one call, but never so many that the table grows large.
        for some in np.array_split(days, min(len(rows) * points // 100_000 + 1, points)):
            tiled = np.tile(np.arange(len(rows)), len(some))
            table, interval = items.take(tiled), np.repeat(some, len(rows))
            lot = self.demand[rows][tiled] * interval / YEAR_DAYS
            lot = np.where(whole[tiled], np.rint(lot).clip(min=1), lot)
            policy = table[["item"]].assign(order_quantity=lot, review_days=interval)
            for name in REVIEWS:
                model = MODELS[name].using(self.method)
                cost = model.evaluate(table, policy).table["cost_total"]
                costs[name].append(cost.to_numpy().reshape(len(some), -1).sum(axis=1))
        return pd.DataFrame(
            {"review_days": days} | {k: np.concatenate(v) for k, v in costs.items()}
        )

    def _intervals_to_draw(self, rows: Ints, points: int) -> Floats:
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
        for name in CANDIDATES:
            other = self.policies[name]
            failed = solved & (other["status"] == "invalid")
            notes = notes.mask(
                failed, notes + f" No {MODELS[name].title.lower()}: " + other["note"]
            )
        notes = notes.mask(solved & (today["note"] != ""), notes + " Today: " + today["note"])
        best = np.fmin.reduce([_net_cost(self.policies[name]) for name in CANDIDATES])
        breaks_a_limit = (saving < 0) & (_net_cost(today) < best - 1e-6 * today["cost_total"])
        why = " Today's policy costs less only by breaking a target or a limit that ours keeps."
        return notes.mask(breaks_a_limit, notes + why).str.strip()


def about_the_same(gap: Figures, cost: Figures) -> Figures:
    """Tell whether a gap between two policies' costs is too small to matter."""
    return abs(gap) <= NO_REAL_GAIN * abs(cost)


def saving_by_cost(totals: pd.DataFrame, against: str) -> pd.DataFrame:
    """Say how the proposal's saving over a rival moves, should one of the costs be misjudged.

    Both policies stay as they are, so the saving is a straight line in each cost. The table has a
    row for each of the costs: the saving at a factor f is `saving` + `slope` × (f − 1), and it
    is 0 at the factor `break_even`, if there is one.
    """
    rival, new = totals.loc[against], totals.loc["proposed"]
    parts = [name for name in COSTS if name != "cost_total" and (rival[name] or new[name])]
    table = pd.DataFrame({"slope": (rival - new)[parts]})
    table["saving"] = _net_cost(rival) - _net_cost(new)
    factor = 1 - table["saving"] / table["slope"].where(table["slope"] != 0)
    return table.assign(break_even=factor.where(factor > 0))


def best_policies(items: pd.DataFrame, method: Method) -> dict[str, Result]:
    """Solve each candidate. This is the slow part, and today's policy plays no part in it."""
    best = {n: MODELS[n].using(method).optimize(items) for n in REVIEWS}
    return best | {"min-max": MODELS["min-max"].optimize(items)}


def compare(
    items: pd.DataFrame,
    shortage_rule: str | None = None,
    method: Method = "textbook",
    solve: Callable[[pd.DataFrame, Method], dict[str, Result]] = best_policies,
) -> Comparison:
    """Price the candidates and today's policy, for an item table that states its demand.

    A `shortage_rule` replaces every item's own. A caller may pass a `solve` that remembers.
    """
    items = items.reset_index(drop=True)
    if shortage_rule:
        items = items.assign(shortage_rule=shortage_rule)
    best = solve(items, method)
    tables = {name: result.table for name, result in best.items()}
    policies = _alike(items, tables | {"today": price_today(items, method)})
    _set_aside_negative_stock(policies["today"])
    # A note that holds for one candidate only, such as on a column that it ignores, would mislead.
    notes = [note for note in best["min-max"].notes if note in best["periodic"].notes]
    demand = read_columns(items, None, {}, ("annual_demand",))["annual_demand"]
    return Comparison(items, policies, demand, notes, method)


def _alike(items: pd.DataFrame, tables: dict[str, pd.DataFrame]) -> dict[str, pd.DataFrame]:
    """Give result tables of different models the same columns."""
    inputs = read_columns(items, None, {}, ("annual_demand", "unit_cost"))
    spend = inputs["annual_demand"] * inputs["unit_cost"]
    identity = pd.DataFrame({n: inputs.text(n) for n in ("item", "location") if n in inputs})
    alike = {}
    for name, table in tables.items():
        wanted = [*_FIGURES, "days_of_cover", "cost_purchase"]
        figures = at_price_paid(table, items).reindex(columns=wanted).astype(float)
        figures["mean_stock_value"] = figures.pop("days_of_cover") * spend / YEAR_DAYS
        discount = spend - figures.pop("cost_purchase")
        figures["discount"] = discount.where(discount > 1e-9 * spend, 0.0)
        # Min–max reports its mean order, which is no decision.
        figures["order_quantity"] = figures["order_quantity"].where(figures["order_up_to"].isna())
        state = table.filter(["status", "note", "partly_stated", "follows"])
        alike[name] = pd.concat([identity, figures, state], axis=1)
    return alike


def _net_cost(table: pd.DataFrame) -> pd.Series:
    return table["cost_total"] - table["discount"]


def _set_aside_negative_stock(today: pd.DataFrame) -> None:
    """Far below the safety floor the formula pays for holding stock, and its cost means nothing."""
    absurd = today["cost_holding"] < 0
    today.loc[absurd, _FIGURES] = np.nan
    today.loc[absurd, "status"] = "invalid"
    today.loc[absurd, "note"] = (
        "Its level leaves it out of stock most of the time, which the formula cannot price. Check "
        "that `current_reorder_point` or `current_order_up_to` counts the stock on order too."
    )
