"""The consequences of a policy: its stock, service and yearly costs, and what to know about it."""

import numpy as np

from invmodels.core.arrays import Floats, Mask
from invmodels.core.distributions import NEGATIVE_BINOMIAL, POISSON, Demand
from invmodels.core.items import Items
from invmodels.core.stock_cost import WHOLE_SLACK, Cycle, Performance, StockPoint
from invmodels.core.units import YEAR_DAYS
from invmodels.solvers import cautions
from invmodels.solvers.cycle.coming_period import Outlook
from invmodels.solvers.cycle.cycle_cost import CycleCost, whole_lots
from invmodels.solvers.model import Answer

_SLACK = 1e-7  # so that a policy still meets its limits after a trip through a file


def report(items: Items, problem: CycleCost, years: Floats, level: Floats) -> Answer:
    """Fill the blank levels, return them with the result columns, and comment on the rows."""
    year, blank = problem.cycle(years), np.isnan(level)
    outlook = Outlook.of(items, problem, year, years, level)
    cycle, level, found = outlook.cycle, outlook.level - outlook.reserve, outlook.found
    stock, protection = year.stock, cycle.protection
    floor = cycle.floor
    if stock.whole.any():
        floor = np.where(stock.whole, np.ceil(floor - WHOLE_SLACK), floor)
    near = _SLACK * protection.sd + 1e-12 * protection.mean
    on_floor = (protection.sd > 0) & (np.abs(level - floor) <= near)
    best_there = on_floor.copy()
    if len(rows := np.flatnonzero(on_floor & ~blank)):
        # A given level may sit on the floor although the best one is higher.
        best_there[rows] = cycle.take(rows).best_level() <= (level + 2 * near)[rows]
    _comment_on_floor(items, stock, best_there)
    if not stock.exact:
        _comment_on_formula(items, level < floor - near, found)
    items.comment(
        stock.lost & (level < 0),
        "With lost sales stock never falls below 0, so this level would never call for an order: "
        "do not rely on its costs or service.",
    )
    _comment_on_limits(items, problem, stock.demand * years, found)
    if stock.discrete.any():
        _comment_on_distribution(items, cycle, level, stock.demand * years)
    cautions.comment_on_extremes(items, stock, year.years, level - protection.mean)
    if stock.exact:
        cautions.comment_on_unchecked(items, stock, year.years, found.fill_rate)

    price = problem.discounts.lowest_price + year.premium if problem.discounts else None
    found = found._replace(
        implied_shortage_cost=np.where(on_floor, np.nan, found.implied_shortage_cost)
    )
    answer = {"order_up_to" if stock.periodic else "reorder_point": outlook.level}
    answer |= _result_columns(items, year, protection, level, found, price)
    if items.path:
        answer |= {"span_demand": protection.mean, "span_demand_sd": protection.sd}
    return answer | _vendor_columns(answer, problem, years, found) if problem.vendor else answer


def _result_columns(
    items: Items,
    cycle: Cycle,
    protection: Demand,
    level: Floats,
    found: Performance,
    price: Floats | None,
) -> Answer:
    """Return the result columns that every model has. `price` stands in for the unit cost."""
    stock = cycle.stock
    ordering, holding = cycle.order_cost * found.orders, stock.holding * found.on_hand
    shortage = stock.shortage * found.short + stock.backorder_cost * found.waiting
    safety, varies = level - protection.mean, protection.sd > 0
    implied, price = found.implied_shortage_cost, items["unit_cost"] if price is None else price
    return {
        "safety_stock": safety,
        "safety_factor": np.where(varies, safety / protection.sd, 0.0),
        "orders_per_year": found.orders,
        "days_of_cover": found.on_hand / stock.demand * YEAR_DAYS,
        "cycle_service": found.cycle_service,
        "fill_rate": found.fill_rate,
        "implied_shortage_cost": np.where(varies & np.isfinite(implied), implied, np.nan),
        "investment": price * cycle.quantity,
        "cost_ordering": ordering,
        "cost_holding": holding,
        "cost_shortage": shortage,
        "cost_total": ordering + holding + shortage,
        "cost_purchase": price * stock.demand,
    }


def _vendor_columns(
    answer: Answer, problem: CycleCost, years: Floats, found: Performance
) -> Answer:
    """Add the vendor's stock and set-ups to the costs, and split them between the two parties."""
    vendor, periodic = problem.vendor, problem.stock.periodic
    assert vendor
    shipments = vendor.shipments(years)
    setups = vendor.setup_cost / shipments * (1 / years if periodic else found.orders)
    holding = vendor.holding_cost(years, shipments)
    # Under a reorder point the set-ups are already part of each order's cost.
    total = answer["cost_total"] + periodic * setups + holding
    return {
        "cost_ordering": answer["cost_ordering"] + periodic * setups,
        "cost_holding": answer["cost_holding"] + holding,
        "cost_total": total,
        "cost_buyer": total - setups - holding,
        "cost_vendor": setups + holding,
    }


def _comment_on_formula(items: Items, below_floor: Mask, found: Performance) -> None:
    items.comment(
        below_floor,
        "The level is below the safety floor, where the formula understates the holding cost.",
    )
    items.comment(
        found.on_hand < 0,
        "Its holding cost is negative, since the formula counts backorders as negative stock: "
        "do not rely on its costs at so low a level.",
    )


def _comment_on_floor(items: Items, stock: StockPoint, on_floor: Mask) -> None:
    targeted, priced = (stock.cycle_target > 0) | (stock.fill_target > 0), stock.shortage > 0
    for where, reason, fix in (
        (~targeted, "the shortage cost justifies no more", "`shortage_cost` or set a target"),
        (targeted & ~priced, "the target needs no more", "the target"),
        (targeted & priced, "neither the target nor the shortage cost needs more", "one of them"),
    ):
        items.comment(
            on_floor & where,
            f"Safety stock sits on its floor: {reason}. For more service, raise {fix}.",
        )


def _comment_on_limits(
    items: Items, problem: CycleCost, quantity: Floats, found: Performance
) -> None:
    stock = problem.stock
    service, fill_rate = found.cycle_service, found.fill_rate
    items.comment(service < stock.cycle_target - _SLACK, "It misses the `cycle_service_target`.")
    items.comment(fill_rate < stock.fill_target - _SLACK, "It misses the `fill_rate_target`.")
    if "min_order_quantity" in items:
        if problem.orders_vary and not stock.periodic:
            quantity = whole_lots(quantity, stock.pack)
        items.comment(
            quantity < items["min_order_quantity"] * (1 - _SLACK),
            "Its orders are smaller than the `min_order_quantity`.",
        )
    if "pack_size" in items:
        packs = quantity / items["pack_size"]
        packed: Mask = items["pack_size"] > 0
        if problem.orders_vary:
            counted = stock.exact & ((stock.pack > 0) | (items["pack_size"] == 1))
            items.comment(packed & counted, "Round each order up to whole packs.")
            items.comment(
                packed & ~counted, "Round each order up to whole packs; the costs leave that out."
            )
        else:
            broken = packed & (np.abs(packs - np.rint(packs)) > _SLACK * packs)
            items.comment(broken, "Its orders are not whole packs.")


def _comment_on_distribution(items: Items, cycle: Cycle, level: Floats, quantity: Floats) -> None:
    stated, used = items["distribution"], cycle.protection.family
    decisions = np.array([level] if cycle.stock.periodic else [level, quantity])
    items.comment(
        cycle.stock.discrete & np.any(np.abs(decisions - np.rint(decisions)) > 1e-4, axis=0),
        "Its `distribution` counts whole units, but the policy is not in whole units.",
    )
    items.comment(
        (stated == NEGATIVE_BINOMIAL) & (used == POISSON) & (cycle.protection.mean > 0),
        "Its variance does not exceed its mean, so Poisson stands in for negative binomial.",
    )
    items.comment(
        (stated == POISSON) & (used == NEGATIVE_BINOMIAL),
        "The lead time varies, which widens Poisson demand into a negative binomial.",
    )
    items.comment(
        (stated == POISSON) & (items["annual_demand_sd"] ** 2 > 2 * items["annual_demand"]),
        "Poisson demand ignores `annual_demand_sd`, which is much larger than it assumes: "
        "negative binomial would be safer.",
    )
