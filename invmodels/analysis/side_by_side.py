"""Several ways of running the same items, added up over the items that all of them price."""

from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from invmodels.analysis.comparison import NO_REAL_GAIN
from invmodels.core.lazy import lazy

COST_PARTS = ("cost_ordering", "cost_holding", "cost_shortage", "cost_purchase")
_SUMMED = ["cost", "cost_if_unchanged", *COST_PARTS, "orders", "units", "stock", "cash"]
_SAME_SERVICE = 5e-4  # fill rates are shown to 0.1 point


@dataclass(frozen=True, eq=False)
class Outcome:
    """What one way of ordering gives. `items` is indexed by label, and holds only those priced.

    Its columns are `cost` (a profit is negative), `fill_rate` with its weight `demand`, and the
    values `stock` and `cash`. It may have `orders`, the stock in `units`, the decisions, the
    `COST_PARTS`, of which `cost_purchase` is only what a change of price adds, and
    `cost_if_unchanged`: the cost of the first outcome's policy under this one's inputs.

    A `what_if` assumes another demand or cost of holding. It is no choice, so it cannot win.
    """

    items: pd.DataFrame
    what_if: bool = False
    notes: list[str] = field(default_factory=list)


@dataclass(frozen=True, eq=False)
class SideBySide:
    """The first outcome is the one that the others are set against. `count` is of all items."""

    outcomes: Mapping[str, Outcome]
    count: int

    @property
    def first(self) -> str:
        return next(iter(self.outcomes))

    @lazy
    def unpriced(self) -> list[str]:
        """The outcomes that are left out, since they price none of the items before them."""
        return [name for name in self.outcomes if name not in self.tables]

    @lazy
    def tables(self) -> dict[str, pd.DataFrame]:
        """Each outcome's rows for the items that all share."""
        shared, listed = self.outcomes[self.first].items.index, {}
        for name, outcome in self.outcomes.items():
            if len(both := shared.intersection(outcome.items.index, sort=False)):
                shared, listed[name] = both, outcome.items
        return {name: table.loc[shared] for name, table in listed.items()}

    @property
    def counted(self) -> int:
        return len(self.tables.get(self.first, ()))

    @lazy
    def totals(self) -> pd.DataFrame:
        """A row for each outcome, with its `saving` against the first."""
        rows = {}
        for name, table in self.tables.items():
            sums = table.reindex(columns=_SUMMED).sum(min_count=1)
            # Part of a cost cannot be set against the whole.
            costs = table.reindex(columns=["cost", "cost_if_unchanged"])
            sums[costs.columns] = costs.sum(skipna=False)
            served, demand = (table["fill_rate"] * table["demand"]).sum(), table["demand"].sum()
            rows[name] = {**sums, "fill_rate": served / demand if demand else np.nan}
        totals = pd.DataFrame.from_dict(rows, orient="index")
        return totals.assign(saving=totals["cost"].iloc[0] - totals["cost"])

    @property
    def measure(self) -> str:
        """Name what the outcomes are ranked by: the stock, where no cost is known."""
        return "cost" if self.totals["cost"].notna().all() else "stock"

    @lazy
    def cheapest(self) -> list[str]:
        """List the cheapest choice, and then any that is too close to it to tell apart."""
        totals = self.totals[self.measure]
        choices = totals[[not self.outcomes[name].what_if for name in totals.index]]
        ranked = choices.dropna().sort_values(kind="stable").index.to_list()
        return [name for name in ranked if self._are_close(ranked[0], name)]

    @property
    def serves_more(self) -> str | None:
        """Name the choice with the best fill rate, if it beats the cheapest one's."""
        fill = self.totals["fill_rate"]
        fill = fill[[not self.outcomes[name].what_if for name in fill.index]].dropna()
        if not self.cheapest or fill.empty:
            return None
        return fill.idxmax() if fill.max() > fill[self.cheapest[0]] + _SAME_SERVICE else None

    def differing(self) -> pd.DataFrame:
        """Return the `measure` of each item in which it differs, the widest range first."""
        table = pd.DataFrame({name: rows[self.measure] for name, rows in self.tables.items()})
        spread = table.max(axis=1) - table.min(axis=1)
        spread = spread[spread > 1e-9 * table.abs().max(axis=1)]
        return table.loc[spread.sort_values(ascending=False, kind="stable").index]

    def _are_close(self, one: str, other: str) -> bool:
        """Judge by the items that differ, or a large catalogue would hide any item's gain."""
        ours, theirs = (self.tables[name][self.measure].fillna(0) for name in (one, other))
        differ = ~np.isclose(ours, theirs, rtol=1e-9, atol=0)
        return bool((theirs - ours)[differ].sum() <= NO_REAL_GAIN * ours[differ].abs().sum())
