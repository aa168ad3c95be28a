"""Which row supplies which: a location its branches, and a material its products.

A row's demand is its own sales, plus the planned orders of the rows that it supplies.
"""

from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from invmodels.core.arrays import Floats, Ints, Mask
from invmodels.core.lazy import lazy
from invmodels.demand.explosion import Links

BOUGHT, TRANSFERRED, MADE = range(3)


@dataclass(frozen=True, eq=False)
class SupplyLinks:
    """The first nodes of `graph` are the rows, and `route` says how each is replenished.

    Any further node is not planned, and passes demand straight through: a product with no row in
    the item table, or an invalid row. `passing` names those, and the `missing` materials too.
    """

    graph: Links
    transfer: Mask  # by link; the other links are lines of a recipe
    route: Ints
    passing: pd.Index = field(default_factory=lambda: pd.Index([], dtype="str"))
    missing: list[str] = field(default_factory=list)

    def __len__(self) -> int:
        return len(self.graph)

    @property
    def rows(self) -> int:
        return len(self.route)

    @property
    def bought(self) -> Mask:
        return self.route == BOUGHT

    @property
    def transferred(self) -> Mask:
        return self.route == TRANSFERRED

    @property
    def made(self) -> Mask:
        return self.route == MADE

    @lazy
    def source(self) -> Ints:
        """The row that sends each row its stock; −1 for none, or for one that is not planned."""
        graph, source = self.graph, np.full(self.graph.size, -1)
        planned = self.transfer & (graph.supplying < self.rows)
        source[graph.supplied[planned]] = graph.supplying[planned]
        return source[: self.rows]

    @lazy
    def tier(self) -> Ints:
        """Each row's low-level code: 0 if it supplies no planned row, else 1 above all of them."""
        graph, tier = self.graph, np.zeros(self.graph.size, np.intp)
        for links in graph.by_level:
            below = graph.supplied[links]
            np.maximum.at(tier, graph.supplying[links], tier[below] + (below < self.rows))
        return tier[: self.rows]

    @property
    def supplying(self) -> Mask:
        """Mark the rows whose demand follows the orders of other rows."""
        return self.tier > 0

    @lazy
    def material(self) -> Mask:
        """Mark the rows that a recipe takes."""
        taken = self.graph.supplying[~self.transfer]
        return np.bincount(taken, minlength=self.graph.size)[: self.rows] > 0

    def explode(self, orders: Floats) -> Floats:
        """Return what some orders take from the rows that supply them: by row, or rows × times."""
        return self.graph.asked(self.by_node(orders), self.passes)[: self.rows]

    def explode_fully(self, amounts: Floats) -> Floats:
        """As `explode`, where every row passes on all that is asked of it."""
        return self.graph.asked(self.by_node(amounts))[: self.rows]

    def gross_history(self, own: Floats) -> Floats:
        """Add to each row's own sales those of all that it supplies, at any depth."""
        return self.graph.history(self.by_node(own, np.nan), ~self.passes)[: self.rows]

    @property
    def passes(self) -> Mask:
        """Mark the nodes that are not rows."""
        return np.arange(self.graph.size) >= self.rows

    def by_node(self, by_row: Floats | Mask, blank: float = 0.0) -> Floats:
        others = np.full((len(self.passing), *by_row.shape[1:]), blank)
        return np.concatenate([by_row, others])

    def keeping(self, kept: Mask, labels: pd.Index) -> "SupplyLinks":
        """Return the links of some rows, through the others. `labels` names all of the rows."""
        if kept.all():
            return self
        graph = self.graph
        order = np.argsort(np.append(~kept, np.ones(len(self.passing), bool)), kind="stable")
        node = np.argsort(order)
        graph = Links(graph.size, node[graph.supplied], node[graph.supplying], graph.quantity)
        passing = labels[~kept].append(self.passing)
        return SupplyLinks(graph, self.transfer, self.route[kept], passing, self.missing)


@dataclass(frozen=True, eq=False)
class Recipes:
    """The recipes' links. Nodes after the item table's rows are the products `passing` through."""

    graph: Links
    made: Mask  # by row
    passing: pd.Index
    missing: list[str] = field(default_factory=list)  # materials that have no row

    @classmethod
    def none(cls, rows: int) -> "Recipes":
        nobody = np.empty(0, np.intp)
        graph = Links(rows, nobody, nobody, np.empty(0))
        return cls(graph, np.zeros(rows, bool), pd.Index([], dtype="str"))


def supply_links(labels: pd.Index, source: Ints, recipes: Recipes) -> SupplyLinks:
    """Join the recipes with each row's `source` row (−1 for none), and refuse a circle."""
    sent, lines = np.flatnonzero(source >= 0), recipes.graph
    graph = Links(
        lines.size,
        np.append(sent, lines.supplied),
        np.append(source[sent], lines.supplying),
        np.append(np.ones(len(sent)), lines.quantity),
    )
    graph.refuse_circle(
        labels.append(recipes.passing),
        "`source` leads",
        "one of these must be bought or made, and so have no `source`.",
    )
    route = np.select([source >= 0, recipes.made], [TRANSFERRED, MADE], BOUGHT)
    transfer = np.arange(len(graph)) < len(sent)
    return SupplyLinks(graph, transfer, route, recipes.passing, recipes.missing)
