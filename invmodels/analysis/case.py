"""One solved item among those solved with it: what the curves and the sensitivities vary."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from invmodels.core.arrays import Floats, Ints, Mask
from invmodels.core.columns import COLUMNS
from invmodels.core.demand_path import PATH_COLUMN, DemandPath
from invmodels.core.distributions import POISSON
from invmodels.core.errors import InputError
from invmodels.core.items import Items
from invmodels.core.lazy import lazy
from invmodels.core.row_messages import RowMessages
from invmodels.core.units import YEAR_DAYS
from invmodels.core.validation import read_columns
from invmodels.models import Model
from invmodels.solvers.cycle.coming_period import as_steady
from invmodels.solvers.model import Answer
from invmodels.solvers.policy import Policy

LEVELS = ("reorder_point", "order_up_to")


@dataclass(frozen=True, eq=False)
class Case:
    """The solved rows of one group, as the model understood them, and the item's place `at`."""

    model: Model
    items: Items
    by_rate: Mask  # the rows whose holding cost comes from a rate
    best: pd.DataFrame
    at: int

    @classmethod
    def of(cls, model: Model, inputs: pd.DataFrame, best: pd.DataFrame, row: int = 0) -> "Case":
        """Take one item's input rows, or its group's, with `optimize`'s table for them."""
        solved = best["status"].to_numpy() == "ok"
        if not solved[row]:
            raise InputError(f"{best['item'].iloc[row]} has no policy, so there is none to vary.")
        items = read_columns(inputs, None, {}, model.inputs)
        by_rate = np.ones(len(items), bool)
        if "annual_holding_cost" in inputs:
            by_rate = inputs["annual_holding_cost"].isna().to_numpy()
        by_rate = by_rate & ~np.isnan(items["annual_holding_rate"])
        if shared := model.group_value:
            items.values[shared] = np.full(len(items), np.nanmin(items[shared]))
        if model.group_column is None:
            solved = np.arange(len(items)) == row
        if not solved.all():
            items, best = _rows(items, np.flatnonzero(solved)), best[solved].reset_index(drop=True)
        return cls(model, items, by_rate[solved], best, int(solved[:row].sum()))

    @classmethod
    def of_all(cls, model: Model, inputs: pd.DataFrame, best: pd.DataFrame) -> "Case":
        """Take solved rows of any groups, to price each by itself."""
        items = read_columns(inputs.reset_index(drop=True), None, {}, model.inputs)
        return cls(model, items, np.zeros(len(items), bool), best.reset_index(drop=True), 0)

    def __len__(self) -> int:
        return len(self.items)

    @lazy
    def inputs(self) -> pd.DataFrame:
        """The items as a table, in which a holding cost follows its rate and the unit cost."""
        table = self.items.to_frame()
        if "annual_holding_rate" in table:
            table["annual_holding_cost"] = table["annual_holding_cost"].mask(self.by_rate)
            table["annual_holding_rate"] = table["annual_holding_rate"].where(self.by_rate)
        return table

    def value(self, name: str) -> float:
        """Return one of the item's numeric inputs: its default if blank, and NaN if unused."""
        unused = "annual_holding_cost" if self.by_rate[self.at] else "annual_holding_rate"
        return np.nan if name == unused else float(self.items[name][self.at])

    def text(self, name: str) -> str:
        """Return one of the item's choices or texts."""
        if choices := COLUMNS[name].choices:
            return choices[int(self.items[name][self.at])]
        return str(self.items.text(name).iloc[self.at]) if name in self.items else ""

    @property
    def path(self) -> DemandPath | None:
        """The forecast's path, if the item follows it."""
        return self.items.path if self.items.follows_forecast[self.at] else None

    @property
    def whole(self) -> bool:
        """Whether the item's quantities and levels are whole units."""
        return bool(self.counted[self.at]) or self.text("whole_units") == "yes"

    @property
    def whole_days(self) -> bool:
        return self.text("whole_units") != "no"

    @property
    def counted(self) -> Mask:
        """Mark the items whose demand comes in whole units."""
        return self.items["distribution"] >= POISSON

    @property
    def holding_cost(self) -> float:
        """The item's holding cost, whether it is stated or comes from a rate."""
        return float(self.items["annual_holding_cost"][self.at])

    @property
    def has_breaks(self) -> bool:
        return bool(self.text("price_breaks").strip())

    def minimised(self, table: pd.DataFrame) -> Floats:
        """Return result rows' yearly costs, with purchases if the item's price breaks move them."""
        cost = table["cost_total"].to_numpy()
        return cost + table["cost_purchase"].to_numpy() if self.has_breaks else cost

    def price(self, **decisions: Floats | float) -> Answer:
        """Return the figures of the item alone for each set of decisions; the rest are best.

        The inputs are not read again, which would take longer than the pricing.
        """
        count = max(np.size(values) for values in decisions.values())
        return self.price_rows(np.full(count, self.at), **decisions)

    def price_rows(self, rows: Ints, **decisions: Floats | float) -> Answer:
        """Do the same for any of the group's items, each by itself."""
        return self._figures(_rows(self.items, rows), decisions)

    def with_same_cycles(self, rows: Ints, path: DemandPath | None, **demand: Floats) -> Answer:
        """Set some rows' levels for another demand, keeping their order sizes or intervals."""
        copies, best = _rows(self.items, rows), self.best
        cycles = {name: best[name] for name in self.model.decisions if name not in LEVELS}
        cycles = cycles or {"level_gap": best["order_up_to"] - best["reorder_point"]}
        copies = replace(copies, values=copies.values | demand, path=path)
        return self._figures(copies, {n: values.to_numpy()[rows] for n, values in cycles.items()})

    @property
    def coming_demand(self) -> float:
        """A year's demand, at the rate of the period that the item's level is for."""
        path, yearly = self.path, self.value("annual_demand")
        if path is None:
            return yearly
        share = path.share_within(np.full(len(self), 1 / path.period.per_year))[self.at]
        return yearly * share * path.period.per_year

    def in_coming_period(self) -> "Case":
        """Return the item alone, as steady demand like that which its level is set for."""
        own, review = _rows(self.items, np.array([self.at])), None
        if self.model.periodic:
            review = np.array([self.result("review_days") / YEAR_DAYS])
        items = as_steady(own, review)
        if "joint_order_cost" in items:
            items.values["joint_order_cost"] /= len(self)
        alone = Case(self.model, items, self.by_rate[[self.at]], self.best.iloc[[self.at]], 0)
        priced = alone.price(**{name: self.result(name) for name in self.model.decisions})
        return replace(alone, best=alone.best.assign(**priced))

    def _figures(self, copies: Items, decisions: Mapping[str, Floats | float]) -> Answer:
        count = len(copies)
        if self.model.group_column:
            copies.texts[self.model.group_column] = _group_names(count)
        if "joint_order_cost" in copies:
            copies.values["joint_order_cost"] /= len(self)  # it must still bear only its share
        given = {name: np.zeros(count) + values for name, values in decisions.items()}
        return self.model.figures(copies, Policy(given, count))

    def priced_exactly(self) -> pd.Series:
        """Return what the item's own policy delivers, by the exact method."""
        exact = replace(self, model=self.model.using("exact"))
        priced = exact.price(**{name: self.result(name) for name in self.model.decisions})
        return pd.Series({name: values[0] for name, values in priced.items()})

    def in_fractions(self) -> "Case":
        """Return the case for smooth curves, which whole units would only make jagged and slow."""
        values = {name: v for name, v in self.items.values.items() if name != "whole_units"}
        return replace(self, items=replace(self.items, values=values))

    def by_textbook(self) -> "Case":
        """Solve the case as a textbook would: by its method, in fractions, at one price."""
        model = self.model.using("textbook")
        inputs = self.in_fractions().inputs.drop(
            columns=["price_breaks", PATH_COLUMN], errors="ignore"
        )
        return Case.of(model, inputs, model.optimize(inputs).table, self.at)

    def result(self, name: str) -> float:
        return float(self.best[name].iloc[self.at])

    def copies(self, count: int, *, alone: bool = False) -> pd.DataFrame:
        """Repeat the group, or the item `alone`, so that one call solves each copy by itself."""
        rows = np.array([self.at]) if alone else np.arange(len(self))
        table = self.inputs.take(np.tile(rows, count)).reset_index(drop=True)
        if self.model.group_column:
            table[self.model.group_column] = _group_names(count).array.repeat(len(rows))
        if alone and self.model.group_value == "joint_order_cost":
            table["joint_order_cost"] /= len(self)  # it must still bear only its share
        return table.drop(columns="location", errors="ignore")


def _rows(items: Items, rows: Ints) -> Items:
    """Return a table of its own, made of these rows, which may repeat."""
    values = {name: column[rows] for name, column in items.values.items()}
    texts = {name: pd.Series(items.text(name).array.take(rows)) for name in items.texts}
    count = len(rows)
    path = items.path and items.path.take(rows)
    return Items(values, texts, np.arange(count), RowMessages(count), RowMessages(count), [], path)


def _group_names(count: int) -> pd.Series:
    return pd.Series(np.arange(count).astype(str), dtype="str")
