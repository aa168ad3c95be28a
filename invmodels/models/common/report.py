"""The consequences of a policy: its stock, service and yearly costs, and what to know about it."""

import numpy as np

from invmodels.core.arrays import Floats, Mask
from invmodels.core.distributions import NEGATIVE_BINOMIAL, POISSON
from invmodels.core.items import Items
from invmodels.core.stock import Cycle
from invmodels.core.units import YEAR_DAYS
from invmodels.models.common.model import Answer
from invmodels.models.common.vendor import Vendor

_SLACK = 1e-7  # so that a policy still meets its limits after a trip through a file


def level_or_best(cycle: Cycle, given: Floats) -> Floats:
    blank = np.isnan(given)
    return np.where(blank, cycle.best_level(), given) if blank.any() else given


def report(items: Items, cycle: Cycle, level: Floats, cost_per_order: Floats) -> Answer:
    """Return the result columns that every model has, and comment on the rows."""
    stock, exposure = cycle.stock, cycle.exposure
    short = exposure.shortage(level)
    holding, shortage = cycle.costs(level, short.loss)
    ordering = cost_per_order / cycle.years
    safety, varies = level - exposure.mean, exposure.sd > 0
    above_floor, near = level - cycle.floor, _SLACK * exposure.sd + 1e-12 * exposure.mean
    on_floor = varies & (np.abs(above_floor) <= near)
    implied = stock.holding * cycle.years * (1 / short.tail - stock.lost)
    fill_rate, unit_cost = cycle.fill_rate(level, short), items["unit_cost"]

    items.comment(
        on_floor,
        "Safety stock sits on its floor: the shortage cost justifies no more. "
        "For more service, raise `shortage_cost` or set a target.",
    )
    items.comment(
        above_floor < -near,
        "The level is below the safety floor, where the formula understates the holding cost.",
    )
    _comment_on_limits(items, cycle, 1 - short.tail, fill_rate)
    if stock.discrete.any():
        _comment_on_distribution(items, cycle)
    return {
        "safety_stock": safety,
        "safety_factor": np.where(varies, safety / exposure.sd, 0.0),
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


def _comment_on_distribution(items: Items, cycle: Cycle) -> None:
    stated, used = items["distribution"], cycle.exposure.family
    items.comment(
        (stated == NEGATIVE_BINOMIAL) & (used == POISSON) & (cycle.exposure.mean > 0),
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
