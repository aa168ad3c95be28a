"""The links from the item table's products to their materials."""

from functools import partial

import numpy as np
import pandas as pd

from invmodels.core.arrays import Ints
from invmodels.core.item_keys import keys_of, labels_of
from invmodels.core.items import Items
from invmodels.demand.explosion import Links
from invmodels.demand.usage import Usage, link_materials, stocked_at
from invmodels.planning.inputs.supply_links import Recipes


def recipe_links(items: Items, usage: Usage | None, source: Ints, successor: Ints) -> Recipes:
    """A product is made where it has no `source`. A replaced material's `successor` is taken."""
    if usage is None:
        return Recipes.none(len(items))
    bill, rows, count = usage.bill, keys_of(items.names()), len(items)
    if bill.question:
        raise bill.question
    recipe = bill.recipe_of(rows["item"])
    made = (recipe >= 0) & np.isnan(bill.itself[recipe]) & (source < 0)
    # The products that pass their demand through are in the graph for the service that they need.
    keys = pd.concat([rows, keys_of(usage.passing.keys)], ignore_index=True)
    starts = np.append(made, np.ones(len(keys) - count, bool))
    graph, keys = link_materials(bill, keys, starts, partial(stocked_at, rows))

    nodes = np.arange(len(keys))
    taken = np.append(np.where(successor >= 0, successor, nodes[:count]), nodes[count:])
    graph = Links(graph.size, graph.supplied, taken[graph.supplying], graph.quantity)
    wanted = graph.asked(np.append(made, np.zeros(len(keys) - count)).astype(float)) > 0
    missing = wanted & (nodes >= count) & (bill.recipe_of(keys["item"]) < 0)
    names = labels_of(keys)
    return Recipes(graph, made, names[count:], names[missing].to_list())
