"""Which row supplies which: a location its branches, and a material its products.

A row's demand is its own sales, plus the planned orders of the rows that it supplies.
"""

from dataclasses import dataclass
from functools import partial

import numpy as np
import pandas as pd

from invmodels.core.arrays import Floats, Ints, Mask
from invmodels.core.item_keys import keys_of, labels_of
from invmodels.core.items import Items
from invmodels.core.lazy import lazy
from invmodels.demand.explosion import Links
from invmodels.demand.usage import Usage, link_materials, stocked_at

BOUGHT, TRANSFERRED, MADE = range(3)


@dataclass(frozen=True, eq=False)
class SupplyLinks:
    """The first nodes of `graph` are the rows, and `route` says how each is replenished.

    Any further node is not planned, and passes demand straight through: a product with no row in
    the item table, or an invalid row. `passing` names those.
    """

    graph: Links
    transfer: Mask  # by link; the other links are lines of a recipe
    route: Ints
    passing: pd.Index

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
        return SupplyLinks(graph, self.transfer, self.route[kept], passing)


def supply_links(
    items: Items, source: Ints, usage: Usage | None, successor: Ints
) -> tuple[SupplyLinks, list[str]]:
    """Link each row to its `source` row (−1 for none), or else to its materials.

    A replaced material's `successor` is taken. Return also the materials that have no row.
    """
    count, keys, sent = len(items), keys_of(items.names()), np.flatnonzero(source >= 0)
    graph = Links(count, sent, source[sent], np.ones(len(sent)))
    made, missing = np.zeros(count, bool), np.zeros(count, bool)
    if usage is not None:
        if (bill := usage.bill).question:
            raise bill.question
        recipe, place = bill.recipe_of(keys["item"]), partial(stocked_at, keys)
        made = (recipe >= 0) & np.isnan(bill.itself[recipe]) & (source < 0)
        # The products that pass their demand through are nodes for the service that they need.
        keys = pd.concat([keys, keys_of(usage.passing.keys)], ignore_index=True)
        lines, keys = link_materials(bill, keys, _padded(made, len(keys), True), place)
        nodes, heir = np.arange(len(keys)), _padded(successor, len(keys), -1)
        graph = Links(
            len(keys),
            np.append(sent, lines.supplied),
            np.append(source[sent], np.where(heir >= 0, heir, nodes)[lines.supplying]),
            np.append(graph.quantity, lines.quantity),
        )
        missing = lines.asked(_padded(made, len(keys), False).astype(float)) > 0
        missing &= (nodes >= count) & (bill.recipe_of(keys["item"]) < 0)
    names = labels_of(keys)
    graph.refuse_circle(
        names, "`source` leads", "one of these must be bought or made, and so have no `source`."
    )
    made = made | (items["made_in_house"] == 1)
    route = np.select([source >= 0, made], [TRANSFERRED, MADE], BOUGHT)
    links = SupplyLinks(graph, np.arange(len(graph)) < len(sent), route, names[count:])
    return links, names[missing].to_list()


def reject_heirs_without_recipe(items: Items, links: SupplyLinks, successor: Ints) -> Ints:
    """Reject a made product and its successor, until it is known how that one is supplied.

    Return `successor` without them, so that the product's sales still reach its materials.
    """
    recipe = np.isin(items.rows, links.graph.supplied[~links.transfer])
    unstated = links.bought & np.isnan(items.values.get("made_in_house", np.nan))
    lost = unstated[successor] | (recipe & (links.made & ~recipe)[successor])
    lost &= links.made & (successor >= 0)
    items.reject(
        lost | np.isin(items.rows, successor[lost]),
        "`replaced_by` leads from a product that you make to one with no recipe. Give the new one "
        "its recipe or, if you buy it, a `made_in_house` of no.",
    )
    return np.where(lost, -1, successor)


def _padded(values: np.ndarray, size: int, blank: int) -> np.ndarray:
    return np.pad(values, (0, size - len(values)), constant_values=blank)
