"""From validated items to the table of one-season buys."""

from dataclasses import replace

import numpy as np
import pandas as pd

from invmodels.core.arrays import Floats, Mask, ratio
from invmodels.core.columns import COLUMNS, POLICY_COLUMNS
from invmodels.core.distributions import GAMMA, NORMAL, POISSON, Demand
from invmodels.core.items import Items
from invmodels.core.order_steps import SLACK, least_order, order_step, round_up
from invmodels.solvers import row_checks
from invmodels.solvers.policy import read_policy
from invmodels.solvers.season.season_profit import SeasonProfit

DEMAND = ("season_demand", "season_demand_sd")
NEEDS = (*DEMAND, "unit_price", "unit_cost")
ACCEPTS = (
    *("salvage_value", "shortage_cost", "distribution"),
    *("pack_size", "min_order_quantity", "whole_units", "on_hand", "on_order", "backordered"),
    "expiry_date",
)
BAD_SEASON = 0.05  # the share of seasons below `profit_low`, and above `profit_high`
# Beyond this, a normal puts over 2% of demand below zero, and understates sales by over 0.4%.
_WIDEST_NORMAL = 0.5
_FROM_FORECAST = "a demand history and a `season`"
# Unlike a policy that repeats, a season's may order nothing.
_POLICY = POLICY_COLUMNS | {"order_quantity": replace(COLUMNS["order_quantity"], open_low=False)}


def solve(items: Items, policy: pd.DataFrame | None) -> pd.DataFrame:
    """Price the policy's orders or, with none, the best ones."""
    check_rows(items)
    given = read_policy(policy, items, ("order_quantity",), _POLICY)["order_quantity"]
    valid = items.valid
    live = items.take(valid)
    profit, position = season_profit(live), stock_position(live)
    least, step = order_limits(live)
    best = profit.best_order(position, least, step)
    order = np.where(np.isnan(given[valid]), best, given[valid])
    _comment(live, profit, position, order)
    broken = (order < least * (1 - SLACK)) | (round_up(order, step) > order * (1 + SLACK))
    live.comment(broken & (order > 0), "The order is under the minimum, or not in whole packs.")

    table = items.names()
    for name, values in _figures(profit, order, (position + order).clip(min=0)).items():
        table[name] = np.nan
        table.loc[valid, name] = values
    return table.assign(**items.state(items["season_demand"] == 0))


def season_profit(items: Items) -> SeasonProfit:
    mean = items["season_demand"]
    sd = np.where(mean > 0, np.nan_to_num(items["season_demand_sd"]), 0.0)
    family = np.where(_too_wide(items) & _unstated(items), GAMMA, items["distribution"])
    demand = Demand(mean, sd, family.astype(np.intp))
    price, cost, salvage = items["unit_price"], items["unit_cost"], items["salvage_value"]
    return SeasonProfit(demand, price, cost, salvage, np.nan_to_num(items["shortage_cost"]))


def order_limits(items: Items) -> tuple[Floats, Floats]:
    """Return each item's least order, and the step between its orders."""
    whole = (items["whole_units"] == 1) | (items["distribution"] >= POISSON)
    return least_order(items, whole), order_step(items, whole)


def stock_position(items: Items) -> Floats:
    return items.net_stock() + np.nan_to_num(items["on_order"])


def check_rows(items: Items) -> None:
    row_checks.check_price_breaks(items, usable=False)
    everyone, sells = np.ones(len(items), bool), items["season_demand"] != 0
    items.require("season_demand", everyone, _FROM_FORECAST)
    spread = sells & (items["distribution"] != POISSON) & ~np.isnan(items["season_demand"])
    items.require("season_demand_sd", spread, _FROM_FORECAST)
    items.require("unit_price", everyone)
    items.require("unit_cost", everyone)
    salvage, cost = items["salvage_value"], items["unit_cost"]
    items.reject(
        salvage >= cost,
        "`salvage_value` is not below `unit_cost`, so no order would be too large: give what a "
        "leftover unit really brings in, or a `unit_cost` above it.",
    )
    items.reject(
        (salvage < cost) & (salvage > items["unit_price"]),
        "`salvage_value` is above `unit_price`, so a leftover would earn more than a sale: "
        "check both.",
    )
    items.reject(
        (items["distribution"] >= POISSON) & (items["season_demand"] > row_checks.MOST_COUNTED),
        "`distribution` counts single units, and demand is too large for that: use normal.",
    )


def _too_wide(items: Items) -> Mask:
    """Mark the demand that is too uncertain for its normal distribution."""
    mean, sd = (items[name] for name in DEMAND)
    return (items["distribution"] == NORMAL) & (sd > _WIDEST_NORMAL * mean) & (mean > 0)


def _unstated(items: Items) -> Mask:
    return np.isnan(items.values.get("distribution", np.full(len(items), np.nan)))


def _comment(items: Items, profit: SeasonProfit, position: Floats, order: Floats) -> None:
    mean = items["season_demand"]
    items.comment(mean == 0, "There is no demand, so nothing needs ordering.")
    items.comment(
        _too_wide(items) & _unstated(items),
        "Demand is taken to be gamma: it is so uncertain that a normal would often be negative.",
    )
    items.comment(
        _too_wide(items) & ~_unstated(items),
        "Demand is too uncertain for a normal `distribution`, which allows negative demand and so "
        "understates the profit: use gamma.",
    )
    losing = (profit.price <= profit.cost) & (mean > 0)
    items.comment(losing, "`unit_price` is not above `unit_cost`, so a sale earns nothing.")
    items.comment(
        position != 0,
        "The order is net of today's stock and open orders, which profit counts at `unit_cost`.",
    )
    free = np.zeros(len(items))
    items.comment(
        (order == 0) & (profit.best_order(position, free, free) > 0),
        "The least that can be ordered would earn less than ordering nothing.",
    )


def _figures(profit: SeasonProfit, order: Floats, stock: Floats) -> dict[str, Floats]:
    demand, sales = profit.demand, profit.sales(stock)
    return {
        "order_quantity": order,
        "expected_profit": profit.expected(stock),
        "profit_low": profit.quantile(stock, BAD_SEASON),
        "profit_high": profit.quantile(stock, 1 - BAD_SEASON),
        "loss_chance": profit.chance_below(stock, np.zeros(len(stock))),
        "expected_sales": sales,
        "expected_leftover": stock - sales,
        "sellout_chance": demand.tail(stock),
        "fill_rate": ratio(sales, demand.mean),
        "critical_ratio": profit.critical_ratio,
        "season_demand": demand.mean,
        "season_demand_sd": demand.sd,
    }
