"""What a textbook route starts from, what it ends in, and how it is priced."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field, replace

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from invmodels.analysis.case import Case
from invmodels.core.arrays import Floats, Mask
from invmodels.core.distributions import NORMAL
from invmodels.core.errors import name_some
from invmodels.core.items import Items
from invmodels.core.stock_cost import StockPoint
from invmodels.core.validation import read_columns
from invmodels.models import Model

# Costs closer than this share are the same cost: the searches are no more exact.
_SAME_COST = 2e-8

# What a route may ignore. A route that leaves the level to the model still respects SERVICE.
SERVICE = ("cycle_service_target", "fill_rate_target", "distribution")
LIMITS = ("min_order_quantity", "pack_size", "review_days")


@dataclass(frozen=True, eq=False)
class Route:
    """One textbook method. It ends in a `priced` policy, or says in `refusal` why it cannot.

    `formulas` are LaTeX. `gap` is the yearly cost above the optimum's.
    """

    title: str
    method: str
    formulas: tuple[str, ...]
    tables: dict[str, pd.DataFrame] = field(default_factory=dict)
    notes: tuple[str, ...] = ()
    priced: pd.DataFrame | None = None
    gap: float = np.nan
    refusal: str = ""

    def refused(self, reason: str) -> "Route":
        return replace(self, refusal=reason)


@dataclass(frozen=True, eq=False)
class Worksheet:
    """A case with its inputs as arrays, for the routes to work on and be priced by."""

    model: Model
    inputs: pd.DataFrame
    best: pd.DataFrame
    items: Items
    stock: StockPoint
    at: int

    @classmethod
    def of(cls, case: Case) -> "Worksheet":
        model, inputs, best = case.model, case.inputs, case.best.reset_index(drop=True)
        items = read_columns(inputs, None, {}, model.inputs)
        stock = StockPoint.of(items, periodic=model.periodic)
        if "run_days" in best:
            stock = replace(
                stock, cycle_stock_share=1 - stock.demand / items["annual_production_rate"]
            )
        return cls(model, inputs, best, items, stock, case.at)

    @property
    def least_cost(self) -> float:
        return float(self.best["cost_total"].sum())

    @property
    def multiplier(self) -> Floats:
        return np.nan_to_num(self.best.get("budget_multiplier", np.zeros(len(self.best))))

    def naming(self, where: Mask) -> str:
        """Return " (A, B)" for some items of a group, and nothing if it is all of them."""
        return "" if where.all() else f" ({name_some(self.best['item'][where].to_list(), 4)})"

    def price(self, decisions: Mapping[str, ArrayLike]) -> pd.DataFrame:
        policy = pd.DataFrame({"item": self.best["item"], **decisions})
        return self.model.evaluate(self.inputs, policy).table

    def finish(
        self,
        route: Route,
        decisions: Mapping[str, ArrayLike],
        tables: dict[str, pd.DataFrame],
        ignores: Collection[str],
        notes: Sequence[str] = (),
    ) -> Route:
        """Price where a route ends, and say which of the items' features it took no notice of."""
        priced = self.price(decisions)
        if (failed := priced["status"] != "ok").any():
            return route.refused(f"Its answer cannot be priced. {priced['note'][failed].iloc[0]}")
        gap = float(priced["cost_total"].sum()) - self.least_cost
        gap = 0.0 if abs(gap) <= _SAME_COST * abs(self.least_cost) else gap
        ignored = [
            f"the `{name}`{self.naming(where)}"
            for name in ignores
            if (where := self._has(name)).any()
        ]
        said = list(notes)
        if ignored:
            listed = f"{', '.join(ignored[:-1])} and {ignored[-1]}".removeprefix(" and ")
            cheaper = " That is the only reason why it costs less." if gap < 0 else ""
            said.insert(0, f"This route ignores {listed}, which the optimum respects.{cheaper}")
        return replace(route, tables=tables, notes=tuple(said), priced=priced, gap=gap)

    def _has(self, name: str) -> Mask:
        if name == "distribution":
            return self.stock.family != NORMAL
        if name == "budget":
            return np.full(len(self.items), (self.multiplier > 0).any())
        # Under periodic review the optimum does not round to packs either.
        return (self.items[name] > 0) & (name != "pack_size" or not self.model.periodic)
