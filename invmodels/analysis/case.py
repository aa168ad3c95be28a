"""One solved item among those solved with it: what the curves and the sensitivities vary."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from invmodels.core.arrays import Floats, Mask
from invmodels.core.columns import COLUMNS
from invmodels.core.errors import InputError
from invmodels.core.validation import read_columns
from invmodels.models import Model


@dataclass(frozen=True, eq=False)
class Case:
    """The solved rows of one group, as the model understood them, and the item's place `at`."""

    model: Model
    inputs: pd.DataFrame
    best: pd.DataFrame
    at: int

    @classmethod
    def of(cls, model: Model, inputs: pd.DataFrame, best: pd.DataFrame, row: int = 0) -> "Case":
        """Take one item's input rows, or its group's, with `optimize`'s table for them."""
        solved = (best["status"] == "ok").to_numpy(bool)
        if not solved[row]:
            raise InputError(f"{best['item'].iloc[row]} has no policy, so there is none to vary.")
        table = read_columns(inputs, None, {}, model.inputs).to_frame()
        if "annual_holding_rate" in table:
            # A holding cost that came from a rate has to follow the rate and the unit cost.
            stated = np.zeros(len(table), bool)
            if "annual_holding_cost" in inputs:
                stated = inputs["annual_holding_cost"].notna().to_numpy()
            table["annual_holding_cost"] = table["annual_holding_cost"].where(stated)
            table["annual_holding_rate"] = table["annual_holding_rate"].where(~stated)
        if model.group_value in table:
            table[model.group_value] = table[model.group_value].min()
        if model.group_column is None:
            solved = np.arange(len(table)) == row
        if not solved.all():
            table, best = table[solved].reset_index(drop=True), best[solved].reset_index(drop=True)
        return cls(model, table, best, int(solved[:row].sum()))

    def __len__(self) -> int:
        return len(self.inputs)

    def value(self, name: str) -> float:
        """Return one of the item's numeric inputs: its default if blank, or else NaN."""
        value = float(self.inputs[name].iloc[self.at]) if name in self.inputs else np.nan
        default = COLUMNS[name].default
        return default if np.isnan(value) and isinstance(default, float) else value

    def text(self, name: str) -> str:
        """Return one of the item's choices or texts; "" if it has no such column."""
        return str(self.inputs[name].iloc[self.at]) if name in self.inputs else ""

    @property
    def whole(self) -> bool:
        """Whether the item's quantities and levels are whole units."""
        return bool(self.counted[self.at]) or self.text("whole_units") == "yes"

    @property
    def whole_days(self) -> bool:
        return self.text("whole_units") in ("yes", "days_only")

    @property
    def counted(self) -> Mask:
        """Mark the items whose demand comes in whole units."""
        if "distribution" not in self.inputs:
            return np.zeros(len(self), bool)
        return np.isin(self.inputs["distribution"].to_numpy(), ["poisson", "negative_binomial"])

    @property
    def holding_cost(self) -> float:
        """The item's holding cost, whether it is stated or comes from a rate."""
        by_rate = self.value("annual_holding_rate") * self.value("unit_cost")
        return float(np.fmax(self.value("annual_holding_cost"), by_rate))

    @property
    def lost_sales(self) -> bool:
        return self.text("shortage_rule") == "lost_sales"

    @property
    def has_breaks(self) -> bool:
        return bool(self.text("price_breaks").strip())

    def minimised(self, table: pd.DataFrame) -> Floats:
        """Return result rows' yearly costs, with purchases if the item's price breaks move them."""
        cost = table["cost_total"].to_numpy()
        return cost + table["cost_purchase"].to_numpy() if self.has_breaks else cost

    def price(self, **decisions: Floats | float) -> pd.DataFrame:
        """Return a result row of the item alone for each set of decisions; the rest are best."""
        copies = self.copies(max(np.size(values) for values in decisions.values()), alone=True)
        return self.model.evaluate(
            copies, pd.DataFrame({"item": copies["item"], **decisions})
        ).table

    def in_fractions(self) -> "Case":
        """Return the case for smooth curves, which whole units would only make jagged and slow."""
        return replace(self, inputs=self.inputs.drop(columns="whole_units", errors="ignore"))

    def by_textbook(self) -> "Case":
        """Solve the case as a textbook would: by its method, in fractions, at one price."""
        model = self.model.using("textbook", check_service=False)
        inputs = self.in_fractions().inputs.drop(columns="price_breaks", errors="ignore")
        return Case.of(model, inputs, model.optimize(inputs).table, self.at)

    def result(self, name: str) -> float:
        return float(self.best[name].iloc[self.at])

    def copies(self, count: int, *, alone: bool = False) -> pd.DataFrame:
        """Repeat the group, or the item `alone`, so that one call solves each copy by itself."""
        rows = np.array([self.at]) if alone else np.arange(len(self))
        table = self.inputs.take(np.tile(rows, count)).reset_index(drop=True)
        if self.model.group_column:
            names = pd.Series(np.arange(count).astype(str), dtype="str")
            table[self.model.group_column] = names.array.repeat(len(rows))
        if alone and self.model.group_value == "joint_order_cost":
            table["joint_order_cost"] /= len(self)  # it must still bear only its share
        return table.drop(columns="location", errors="ignore")
