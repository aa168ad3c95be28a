"""The consequences of a policy: its stock, service and yearly costs, and what to know about it."""

import numpy as np

from invmodels.core.arrays import Floats, Mask
from invmodels.core.distributions import NEGATIVE_BINOMIAL, POISSON
from invmodels.core.items import Items
from invmodels.core.stock_cost import Cycle
from invmodels.core.units import YEAR_DAYS
from invmodels.solvers.model import Answer
from invmodels.solvers.vendor_cost import Vendor

_SLACK = 1e-7  # so that a policy still meets its limits after a trip through a file


def level_or_best(cycle: Cycle, given: Floats) -> Floats:
    blank = np.isnan(given)
    return np.where(blank, cycle.best_level(), given) if blank.any() else given


def report(items: Items, cycle: Cycle, level: Floats, cost_per_order: Floats) -> Answer:
    """Return the result columns that every model has, and comment on the rows."""
    stock, protection = cycle.stock, cycle.protection
    short = protection.shortage(level)
    holding, shortage = cycle.costs(level, short.loss)
    ordering = cost_per_order / cycle.years
    safety, varies = level - protection.mean, protection.sd > 0
    above_floor, near = level - cycle.floor, _SLACK * protection.sd + 1e-12 * protection.mean
    on_floor = varies & (np.abs(above_floor) <= near)
    implied = stock.holding * cycle.years * (1 / short.tail - stock.lost)
    fill_rate, unit_cost = cycle.fill_rate(level, short), items["unit_cost"]

    if len(rows := np.flatnonzero(on_floor)):
        # A given level may sit on the floor although the best one is higher.
        best_there = on_floor.copy()
        best_there[rows] = cycle.take(rows).best_level() <= (level + 2 * near)[rows]
        _comment_on_floor(items, cycle, best_there)
    items.comment(
        above_floor < -near,
        "The level is below the safety floor, where the formula understates the holding cost.",
    )
    items.comment(
        holding < 0,
        "Its holding cost is negative, since the formula counts backorders as negative stock: "
        "do not rely on its costs at so low a level.",
    )
    items.comment(
        stock.lost & (level < 0),
        "With lost sales stock never falls below 0, so this level would never call for an order: "
        "do not rely on its costs or service.",
    )
    _comment_on_limits(items, cycle, 1 - short.tail, fill_rate)
    if stock.discrete.any():
        _comment_on_distribution(items, cycle, level)
    return {
        "safety_stock": safety,
        "safety_factor": np.where(varies, safety / protection.sd, 0.0),
        "orders_per_year": 1 / cycle.years,
        "days_of_cover": holding / (stock.holding * stock.demand) * YEAR_DAYS,
        "cycle_service": 1 - short.tail,
        "fill_rate": fill_rate,
        "implied_shortage_cost": np.where(
            varies & ~on_floor & np.isfinite(implied), implied, np.nan
        ),
        "investment": unit_cost * cycle.quantity,
        "cost_ordering": ordering,
        "cost_holding": holding,
        "cost_shortage": shortage,
        "cost_total": ordering + holding + shortage,
        "cost_purchase": unit_cost * stock.demand,
    }


def with_vendor(buyer: Answer, vendor: Vendor, years: Floats) -> Answer:
    """Add the vendor's set-ups and stock to the buyer's costs."""
    shipments = vendor.shipments(years)
    setups = vendor.setup_cost / (shipments * years)
    holding = vendor.holding_cost(years, shipments)
    return buyer | {
        "cost_ordering": buyer["cost_ordering"] + setups,
        "cost_holding": buyer["cost_holding"] + holding,
        "cost_total": buyer["cost_total"] + setups + holding,
        "cost_buyer": buyer["cost_total"],
        "cost_vendor": setups + holding,
    }


def _comment_on_floor(items: Items, cycle: Cycle, on_floor: Mask) -> None:
    stock = cycle.stock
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


def _comment_on_limits(items: Items, cycle: Cycle, service: Floats, fill_rate: Floats) -> None:
    stock = cycle.stock
    items.comment(service < stock.cycle_target - _SLACK, "It misses the `cycle_service_target`.")
    items.comment(fill_rate < stock.fill_target - _SLACK, "It misses the `fill_rate_target`.")
    if "min_order_quantity" in items:
        items.comment(
            cycle.quantity < items["min_order_quantity"] * (1 - _SLACK),
            "Its orders are smaller than the `min_order_quantity`.",
        )
    if "pack_size" in items:
        packs = cycle.quantity / items["pack_size"]
        packed: Mask = items["pack_size"] > 0
        if stock.periodic:
            items.comment(packed, "Round each order up to whole packs; the costs leave that out.")
        else:
            broken = packed & (np.abs(packs - np.rint(packs)) > _SLACK * packs)
            items.comment(broken, "Its orders are not whole packs.")


def _comment_on_distribution(items: Items, cycle: Cycle, level: Floats) -> None:
    stated, used = items["distribution"], cycle.protection.family
    decisions = np.array([level] if cycle.stock.periodic else [level, cycle.quantity])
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
