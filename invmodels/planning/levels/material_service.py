"""The fill rate that each material needs: a product lacks whichever of its materials is short."""

import numpy as np

from invmodels.core.arrays import Floats, Mask, ratio
from invmodels.planning.inputs.supply_links import SupplyLinks


def needed_fill(links: SupplyLinks, fill: Floats, weight: Floats, selling: Mask) -> Floats:
    """Return for each material the highest fill rate of the products that take it; else 0.

    `fill` is what each row would get by itself, if it is `selling`. A product that holds no
    stock has no fill rate, and gets the mean of its materials', by their `weight` a unit.
    """
    graph, passes = links.graph, links.passes
    weights, fills = links.by_node(weight), links.by_node(weight * fill)
    for group in reversed(graph.by_level):
        group = group[passes[graph.supplied[group]]]
        for amounts in (weights, fills):
            taken = graph.quantity[group] * amounts[graph.supplying[group]]
            np.add.at(amounts, graph.supplied[group], taken)
    need = np.where(passes, ratio(fills, weights, 0), links.by_node(fill * selling))
    # What is itself a material takes its need from the products below it.
    need[graph.supplying[~links.transfer]] = 0
    for group in graph.by_level:
        np.maximum.at(need, graph.supplying[group], need[graph.supplied[group]])
    return need[: links.rows] * links.material
