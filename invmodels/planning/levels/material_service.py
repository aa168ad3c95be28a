"""The fill rate that each material needs: a product lacks whichever of its materials is short."""

import numpy as np

from invmodels.core.arrays import Floats, Mask, ratio
from invmodels.planning.inputs.supply_links import SupplyLinks
from invmodels.planning.parameters import MATERIALS_SHORTAGE


def needed_fill(links: SupplyLinks, fill: Floats, weight: Floats, selling: Mask) -> Floats:
    """Return for each material the highest fill rate that any of its products needs; else 0.

    `fill` is what each row would get by itself, if it is `selling`. A product that holds no
    stock has no fill rate, and gets the mean of its materials', by their `weight` a unit.
    """
    graph, passes = links.graph, links.passes
    weights, fills = links.by_node(weight), links.by_node(weight * fill)
    parts = links.by_node(np.ones(links.rows))  # the rows that each node stands for
    for group in reversed(graph.by_level):
        group = group[passes[graph.supplied[group]]]
        np.add.at(parts, graph.supplied[group], parts[graph.supplying[group]])
        for amounts in (weights, fills):
            taken = graph.quantity[group] * amounts[graph.supplying[group]]
            np.add.at(amounts, graph.supplied[group], taken)
    need = np.where(passes, ratio(fills, weights, 0), links.by_node(fill * selling))
    # What is itself a material takes its need from the products below it.
    need[graph.supplying[~links.transfer]] = 0
    materials = np.bincount(graph.supplied, parts[graph.supplying], graph.size)
    share = np.ones(graph.size)
    made = (links.by_node(links.made) > 0) & (materials > 0)
    share[made] = MATERIALS_SHORTAGE / materials[made]
    for group in graph.by_level:
        below = graph.supplied[group]
        passed = (1 - (1 - need[below]) * share[below]) * (need[below] > 0)
        np.maximum.at(need, graph.supplying[group], passed)
    return need[: links.rows] * links.material
