"""Each item's own arithmetic, in a planner's words."""

import numpy as np

from invmodels.core.arrays import ratio
from invmodels.core.errors import count_of
from invmodels.core.wording import rounded
from invmodels.planning.levels.order_sizes import least_gap
from invmodels.planning.stages import Stages

# A cost or a spread is named as the cause when it is this many times the typical item's.
_UNUSUAL = 1.5
_ENDS = "and nothing after a new order would arrive"


def reasons(stages: Stages) -> list[str]:
    """Say for each item how its levels add up, what they serve, and why that much."""
    catalogue, model, levels = stages.catalogue, stages.demand.model, stages.usual_levels
    days = catalogue.protection_days
    columns = model.mean, days, levels.reorder_point, levels.order_up_to, model.pack, levels.fill
    rows = zip(
        *(column.tolist() for column in (*columns, catalogue.lot)),
        _sizes(stages),
        _causes(stages),
        strict=True,
    )
    sentences = []
    for mean, span, low, high, pack, fill, lot, size, cause in rows:
        if not mean > 0:
            kept = f"but your levels keep {rounded(high)}" if high else "so no stock is kept"
            sentences.append(f"It has no demand, {kept}.")
            continue
        if cause == _ENDS:
            sentences.append(
                f"Sells about {rounded(round(mean, 1))} during its lead time, {_ENDS}."
            )
            continue
        # Rounded first, so that the sentence's figures add up.
        mean = float(f"{mean:.2g}") if mean < 10 else round(mean, 0 if low % 1 == 0 else 1)
        sentence = f"Sells about {rounded(mean)} in the {count_of(round(span), 'day')} to cover"
        if high > 0:
            spare = low - mean
            if spare > 0:
                sentence += f", plus {rounded(spare)} for bad {catalogue.period.name}s"
            elif spare < 0:
                sentence += f", less {rounded(-spare)} as some shortage is allowed"
            sentence += f", so it reorders at {rounded(low)}"
            if lot:
                sentence += f", in lots of {rounded(lot)}"
            elif high > low:
                sentence += f". It orders up to {rounded(high)}: {rounded(high - low)} more{size}"
            if pack and not lot:
                sentence += f", in packs of {rounded(pack)}"
        sentences.append(f"{sentence}. That serves {min(fill, 0.999):.1%}: {cause}.")
    for row in np.flatnonzero(catalogue.succession.successor[stages.items.rows] >= 0):
        sentences[row] = "It is replaced, so no more is ordered. Its stock counts for the new item."
    sentences = ["".join(parts) for parts in zip(sentences, _beyond_sales(stages), strict=True)]
    if catalogue.network:
        sentences = _in_a_network(stages, sentences)
    netted = np.flatnonzero(stages.netted.time_phased)
    needed = stages.demand.total(catalogue.protection) if len(netted) else days
    for row in netted:
        sentences[row] = _from_requirements(stages, int(row), needed[row])
    return sentences


def _in_a_network(stages: Stages, sentences: list[str]) -> list[str]:
    """Say that a source covers requests, and that a branch allows for a wait."""
    catalogue, supply, levels = stages.catalogue, stages.demand.supply, stages.usual_levels
    free = ~catalogue.fixed & ~catalogue.retired & (supply.model.mean > 0)
    is_source, waits = (
        catalogue.network.tree.is_source,
        ratio(supply.waiting, stages.demand.daily, 0),
    )
    for row in np.flatnonzero(free & is_source):
        own = " and its own sales" * bool(stages.demand.own[row].any())
        sentences[row] = (
            f"The locations that it supplies{own} take about "
            f"{rounded(round(supply.usual[row], 1))} before its next delivery. It reorders at "
            f"{rounded(levels.reorder_point[row])}, once the day's requests are off its stock. Its "
            "branches hold stock against a delay."
        )
    for row in np.flatnonzero(free & ~is_source & (waits >= 0.5)):
        sentences[row] += (
            f" Those sales include a mean wait of {count_of(round(waits[row]), 'day')} more for "
            "stock at its source."
        )
    return sentences


def _from_requirements(stages: Stages, row: int, needed: float) -> str:
    """Say how a supplying row's levels follow from the planned orders of what it supplies."""
    catalogue, levels = stages.catalogue, stages.levels
    low, high, needed = levels.reorder_point[row], levels.order_up_to[row], round(needed, 1)
    whose = "its products" if catalogue.links.material[row] else "the locations that it supplies"
    own = " and its own sales" * bool(stages.demand.own[row].any())
    sentence = (
        f"After today, the planned orders of {whose}{own} take "
        f"{rounded(needed) if needed else 'nothing'} in the "
        f"{count_of(round(catalogue.protection_days[row]), 'day')} to cover"
    )
    if (spare := round(low - needed, 1)) > 0:
        sentence += f", plus {rounded(spare)} in case they grow"
    elif spare < 0:
        sentence += f", less {rounded(-spare)} as they hold stock against a delay"
    sentence += f", so it reorders at {rounded(low)}."
    return sentence + f" It orders up to {rounded(high)}." * bool(high > low)


def _beyond_sales(stages: Stages) -> list[str]:
    """Say why an order-up-to level is more than the item's whole history of sales."""
    model, levels = stages.demand.model, stages.levels
    sold = np.nansum(stages.past.demand, axis=1) * ~stages.catalogue.network.tree.is_source
    causes = {
        "you set it": stages.catalogue.fixed,
        "one order is that large": levels.order_up_to - levels.reorder_point >= sold / 2,
        "its history is short beside the time to cover": model.mean >= sold / 2,
    }
    why = np.select(list(causes.values()), list(causes), "its next sale may be its largest yet")
    return [
        f" The level is above the {rounded(total)} that it has ever sold, because {cause}."
        if 0 < total < high
        else ""
        for total, high, cause in zip(sold.tolist(), levels.order_up_to.tolist(), why, strict=True)
    ]


def order_in_words(stages: Stages, row: int) -> str:
    """Say how one planned item's stock position adds up, and what follows for today's order."""
    if not stages.stock.known[row] or stages.catalogue.retired[row]:
        return ""
    net, allocated = stages.stock.net[row], stages.stock.allocated[row]
    received, sent = (units[row] for units in stages.stock.moves.totals(len(stages.items)))
    position = round(stages.stock.position[row] + allocated - received + sent, 9)
    quantity = stages.orders.quantity[row]
    stock = f"{rounded(net)} in stock" if net >= 0 else f"{rounded(-net)} owed to customers"
    if wasted := stages.stock.expiring.total(True, len(stages.items))[row]:
        stock += f" (not counting {rounded(wasted)} that expires unsold)"
    due = f" and {rounded(position - net)} due in time" if position > round(net, 9) else ""
    due += f", less {rounded(allocated)} for today's orders of what it supplies" * bool(allocated)
    due += f", plus {rounded(received)} of others' excess" * bool(received)
    due += f", less {rounded(sent)} sent as excess" * bool(sent)
    outcome = f"the order is {rounded(quantity)}" if quantity > 0 else "nothing is ordered"
    if stages.catalogue.links.transferred[row]:
        source = stages.items.text("source")[row]
        outcome = f"{source} sends {rounded(quantity) if quantity > 0 else 'nothing'}"
    return f"With {stock}{due}, {outcome} today."


def _sizes(stages: Stages) -> list[str]:
    """Say what sets the distance between each item's two levels."""
    items, model, levels = stages.items, stages.demand.model, stages.levels
    gap = levels.order_up_to - levels.reorder_point
    return np.select(
        [
            stages.catalogue.fixed | stages.settled.kept,
            np.isclose(gap, least_gap(items, model.whole)),
            gap < model.gap * (1 - 1e-9),
            stages.catalogue.breaks.tier(gap) > 0,
        ],
        ["", ", for the minimum order", ", as much as sells in time", ", to reach a price break"],
        ", to balance ordering and holding costs",
    ).tolist()


def _causes(stages: Stages) -> list[str]:
    catalogue, decision, model, levels = (
        stages.catalogue,
        stages.decision,
        stages.demand.model,
        stages.levels,
    )
    allocation = stages.goal.rules.allocation
    causes = {
        "it is discontinued, so no more is ordered": catalogue.retired,
        "it follows the model that you adopted": catalogue.governed,
        "you fixed its levels": catalogue.fixed,
        _ENDS: (model.period_mean == 0) & (levels.order_up_to == 0),
        "it holds no more than sells in time": stages.settled.policy.cut_short,
        "it has a target of its own": ~np.isnan(stages.items["fill_rate_target"]),
        "it keeps the last plan's levels, as new ones would gain little": stages.settled.kept,
        "the service that its products need": catalogue.links.material,
        "it is ordered only when asked for, as stock serves more on other items": (
            levels.order_up_to + model.pack == 0
        ),
        "the size of one order gives that much by itself": levels.order_up_to == model.lowest,
        "it is held at its lowest allowed fill rate, with a margin": (
            decision.on_floor & (stages.adjusted.statistical.model.mean > 0)
        ),
        "it has the same target as every item": np.full(
            len(model.mean), allocation == "same_target"
        ),
        "it has no cost, so it gets at least the target itself": (
            stages.catalogue.unpriced & (allocation == "value" and stages.goal.cap is None)
        ),
        "more stock would cost more to hold than it saves in shortages": (
            np.full(len(model.mean), allocation == "cost")
        ),
    }
    named = np.select(list(causes.values()), list(causes), "").tolist()
    if not (selling := model.period_mean > 0).any():
        return [cause or _share_of_service(True, 1, 1) for cause in named]
    cost, spread = (
        stages.catalogue.likely_cost,
        model.sd / np.where(selling, model.period_mean, np.inf),
    )
    typical = np.exp(np.average(np.log(cost), weights=model.period_mean))
    price = cost / typical if allocation == "units" else np.ones(len(cost))
    uneven = spread / np.average(spread, weights=model.period_mean)
    figures = zip(named, levels.fill > decision.expected_fill, price, uneven, strict=True)
    return [cause or _share_of_service(up, paid, wide) for cause, up, paid, wide in figures]


def _share_of_service(above: bool, price: float, uneven: float) -> str:
    """Explain a fill rate by the item's cost and spread, each against the typical unit sold."""
    if above and price < 1 / _UNUSUAL:
        return (
            f"more than the catalogue, as it costs only {max(price, 0.01):.0%} of the typical unit"
        )
    if above and uneven < 1 / _UNUSUAL:
        return "more than the catalogue, as its demand is steady"
    if not above and price > _UNUSUAL:
        times = rounded(round(price, 1))
        return f"less than the catalogue, as it costs {times} times the typical unit"
    if not above and uneven > _UNUSUAL:
        return "less than the catalogue, as uneven demand takes much stock to serve"
    return "its share of the catalogue's promise"
