"""Products and materials side by side: what to make, what needs a material, and what it stops."""

import numpy as np
import pandas as pd

from invmodels.core.arrays import Floats, Ints
from invmodels.core.order_steps import order_step, round_down
from invmodels.core.units import MONTH_DAYS
from invmodels.demand.explosion import Links
from invmodels.planning.inputs.supply_links import SupplyLinks
from invmodels.planning.report.lists import NAME_COLUMNS
from invmodels.planning.stages import Stages

_NAMED = 3  # of the products that a shortage stops
_FIGURES = ["order_now", "can_make", "short_of", "order_due", "days_of_stock", "run_out_date"]


def make_list(stages: Stages, table: pd.DataFrame) -> pd.DataFrame:
    """Return the products to make today, the one that runs out first on top.

    A material that is short is shared among today's orders in proportion. A line that was edited
    to 0 stays, so that the edit can be undone.
    """
    names = [name for name in NAME_COLUMNS if name in table and name != "supplier"]
    links, orders = stages.catalogue.links, stages.orders
    if not (stages.has_stock and links.made.any()):
        return table[:0].reindex(columns=names + _FIGURES)
    share, scarcest = _on_hand_share(stages)
    step = order_step(stages.items, stages.demand.model.whole)
    lines = table.take(stages.items.rows).assign(
        can_make=np.where(share < 1, round_down(orders.quantity * share, step), orders.quantity),
        short_of=np.where(share < 1, stages.items.labels()[scarcest], ""),
    )
    lines = lines[links.made & (np.fmax(orders.quantity, orders.suggested) > 0)]
    return lines[names + _FIGURES].sort_values("days_of_stock", kind="stable")


def material_needs(stages: Stages, row: int) -> pd.DataFrame:
    """Return the planned orders that take one material, by the day on which they are to start.

    A product with no row has no orders, and is listed first with its mean sales in a month.
    """
    links, sent, usage = stages.catalogue.links, stages.projection.deliveries, stages.given.usage
    each = _per_unit(links, row)
    own = np.flatnonzero((each[sent.rows] > 0) & links.made[sent.rows] & ~np.isnan(sent.placed))
    rows = sent.rows[own]
    orders = pd.DataFrame(
        {
            "product": stages.items.labels()[rows],
            "needed_on": stages.calendar.dates(sent.placed[own]).strftime("%Y-%m-%d"),
            "planned_order": sent.quantity[own],
            "material_needed": sent.quantity[own] * each[rows],
        }
    )
    if usage is not None and len(usage.passing.keys):
        past = usage.passing
        recent = pd.DataFrame(past.values[:, -past.period.season :]).mean(axis=1).to_numpy()
        monthly = recent * MONTH_DAYS / past.period.days
        taken = monthly * each[_passing_nodes(stages)]
        selling = {"product": past.items, "planned_order": monthly, "material_needed": taken}
        orders = pd.concat([orders, pd.DataFrame(selling).assign(needed_on="")[taken > 0]])
    return orders.sort_values(
        ["needed_on", "material_needed"], ascending=[True, False], ignore_index=True
    )


def stopped_products(stages: Stages) -> list[str]:
    """Name, for each material, the products that need it before a new order of it could arrive."""
    links, sent = stages.catalogue.links, stages.projection.deliveries
    words = [""] * links.rows
    if not links.material.any():
        return words
    first = np.full(links.graph.size, np.inf)
    ordered = links.made[sent.rows] & ~np.isnan(sent.placed)
    np.minimum.at(first, sent.rows[ordered], sent.placed[ordered])
    first[_passing_nodes(stages)] = 0
    # Each node keeps only its earliest few, so a shared kit does not multiply the work.
    own = [{(day, node)} if day < np.inf else set() for node, day in enumerate(first.tolist())]
    waiting: list[set[tuple[float, int]]] = [set() for _ in own]
    for product, material in _lines(links):
        passed = own[product] | waiting[product] if product >= links.rows else own[product]
        waiting[material] = set(sorted(waiting[material] | passed)[: _NAMED + 1])
    names = stages.items.labels().append(links.passing)
    until = (stages.items["lead_time_days"] + stages.demand.order_days.wait).clip(min=1)
    for row in np.flatnonzero(links.material):
        stopped = [names[node] for day, node in sorted(waiting[row]) if day < until[row]]
        words[row] = ", ".join(stopped[:_NAMED]) + " and others" * (len(stopped) > _NAMED)
    return words


def _on_hand_share(stages: Stages) -> tuple[Floats, Ints]:
    """Return the share of each product's order that its scarcest material allows, and that row."""
    links, stock, demand = stages.catalogue.links, stages.stock, stages.demand
    ordered, needs = np.nan_to_num(stages.orders.quantity), demand.requirements
    there = stock.net + stock.expiring.total(stock.expiring.gone > 0, links.rows)
    there += stock.open_orders.total(stock.open_orders.due == 0, links.rows)
    there -= stages.catalogue.network.tree.at_source(ordered) + stock.moves.totals(links.rows)[1]
    # What is ordered today with no lead time is there today, as far as it can be made.
    at_once = ordered * (stages.items["lead_time_days"] + demand.order_days.wait == 0)
    wanted = 0 * ordered if needs is None else needs.of_recipes.on(0)
    least = [(1.0, 0)] * links.graph.size
    for product, material in reversed(_lines(links)):
        allowed = least[material]
        if material < links.rows:
            held = max(there[material] + at_once[material] * allowed[0], 0)
            allowed = (
                round(held / wanted[material], 9) if held < wanted[material] else 1,
                material,
            )
        least[product] = min(least[product], allowed)
    share, scarcest = np.array(least[: links.rows]).T
    return share, scarcest.astype(np.intp)


def _per_unit(links: SupplyLinks, row: int) -> Floats:
    """Return how much of one row a unit of each node takes, through the nodes that are no rows."""
    graph, one = links.graph, np.zeros(links.graph.size)
    one[row] = 1
    upside_down = Links(
        graph.size, graph.supplying, graph.supplied, graph.quantity * ~links.transfer
    )
    return upside_down.asked(one, links.passes)


def _lines(links: SupplyLinks) -> list[tuple[int, int]]:
    """List the lines of the recipes, each product's after those that take it."""
    graph = links.graph
    order = np.concatenate([np.empty(0, np.intp), *graph.by_level])
    order = order[~links.transfer[order] & (graph.quantity[order] > 0)]
    return list(zip(graph.supplied[order].tolist(), graph.supplying[order].tolist(), strict=True))


def _passing_nodes(stages: Stages) -> Ints:
    """Return the nodes of the products that have sales, but no row."""
    catalogue, usage = stages.catalogue, stages.given.usage
    return len(catalogue.all_items) + np.arange(0 if usage is None else len(usage.passing.keys))
