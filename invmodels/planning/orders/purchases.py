"""The coming year under a plan: what will be bought each month, and one item's stock by day.

Later levels are today's, moved by as much as the demand that they cover. Fixed ones stay.
"""

import numpy as np
import pandas as pd

from invmodels.core.arrays import Floats, ratio
from invmodels.core.order_steps import least_order, order_step
from invmodels.core.units import YEAR_DAYS
from invmodels.planning.plan_steps import PlanSteps
from invmodels.planning.policy.evaluation import total_over
from invmodels.simulation.stock_ledger import OrderRule

# Runs of the year, times items. A total over this many is steady to within a few percent.
_ITEM_RUNS, _FEWEST_RUNS, _MOST_RUNS = 40_000, 4, 400
_SHORTEST_VIEW_DAYS = 120


def expected_purchases(steps: PlanSteps) -> pd.DataFrame:
    """Return `month`, `purchase_units` and `purchase_value`, by the month of ordering.

    Demand is random (seeded), because an even trickle would never make a slow item reorder. An
    item with no `on_hand` was midway between its two levels a period ago.
    """
    catalogue, model, levels = steps.catalogue, steps.demand.model, steps.levels
    count, period = len(steps.items), catalogue.period
    runs = int(np.clip(_ITEM_RUNS // max(count, 1), _FEWEST_RUNS, _MOST_RUNS))
    start = (levels.reorder_point + levels.order_up_to) / 2
    random, served = np.random.default_rng(0), np.where(model.lost, levels.fill, 1.0)

    def sold(turn: int) -> Floats:
        mean = np.tile(steps.demand.path[:, turn] * served, (runs, 1))
        # Whole units are Poisson around a gamma rate, which then carries less of the variance.
        scale = np.maximum(model.scale - model.whole, 1e-6)
        rate = random.gamma(mean / scale, scale)
        counted = model.whole & (rate < 1e9)
        return np.where(counted, random.poisson(rate * counted), rate)

    position = np.where(model.whole, np.ceil(start), start) - sold(0)
    bought = _rule_at(steps, 0).orders(position, ~steps.decided.retired)
    if orders := steps.orders:
        position = np.where(orders.known, orders.position + orders.late, position)
        bought = np.where(np.isnan(orders.quantity), bought, orders.quantity)

    placed = pd.PeriodIndex(steps.demand.periods[: period.season].start_time, freq="M")
    units, value = np.zeros((2, period.season))
    for turn in range(period.season):
        if turn:
            reviewed = turn // catalogue.review > (turn - 1) // catalogue.review
            bought = _rule_at(steps, turn).orders(position, reviewed & ~steps.decided.retired)
        size = ratio(bought.sum(axis=0), (bought > 0).sum(axis=0), 0)
        units[turn] = bought.mean(axis=0).sum()
        value[turn] = np.nansum(bought.mean(axis=0) * catalogue.breaks.mean_price(size))
        position = position + bought - sold(turn)
    priced = not np.isnan(steps.items["unit_cost"]).all()
    table = pd.DataFrame({"purchase_units": units, "purchase_value": value if priced else np.nan})
    months = table.groupby(placed.rename("month")).sum(min_count=1)
    return months.head(12).reset_index()


def stock_by_day(steps: PlanSteps, row: int) -> pd.DataFrame:
    """Return one planned item's `stock` each morning if it sells as forecast, and its deliveries.

    Those are `open_order`, `order_now` and `later_order`. Negative stock is demand that waits.
    """
    orders, catalogue, demand = steps.orders, steps.catalogue, steps.demand
    assert orders is not None
    period, lead = catalogue.period.days, orders.lead_days[row]
    review, own = catalogue.review[row] * period, orders.open_orders.rows == row
    arrival = orders.open_orders.arrival(orders.lead_days)[own].round().astype(int)
    wanted = max(_SHORTEST_VIEW_DAYS, 2 * (lead + review), arrival.max(initial=0) + review)
    days = int(min(wanted, max(YEAR_DAYS, lead + review))) + 1
    listed, now, later = np.zeros((3, 2 * days + 1))
    np.add.at(listed, arrival.clip(max=2 * days), orders.open_orders.quantity[own])
    now[round(lead)] = np.nan_to_num(orders.quantity[row])
    turns = (np.arange(days) / period).astype(int).clip(max=demand.path.shape[1] - 1)
    daily, stock, net = demand.path[row, turns] / period, np.zeros(days), orders.net[row]
    reviews = set((review * np.arange(1, days / review)).round().astype(int))
    for day in range(days):
        if day in reviews and not steps.decided.retired[row]:
            due = (listed + now + later)[day : day + round(lead + review)].sum()
            rule = _rule_at(steps, turns[day], slice(row, row + 1))
            position = np.round([net + due], 0 if demand.model.whole[row] else 9)
            later[day + round(lead)] += rule.orders(position, np.ones(1, bool))[0]
        stock[day] = net = net + listed[day] + now[day] + later[day]
        net = max(net - daily[day], 0) if demand.model.lost[row] else net - daily[day]
    deliveries = {"open_order": listed, "order_now": now, "later_order": later}
    return pd.DataFrame(
        {"stock": stock} | {name: values[:days] for name, values in deliveries.items()},
        pd.date_range(steps.as_of, periods=days, name="day"),
    )


def _rule_at(steps: PlanSteps, turn: int, rows: slice = slice(None)) -> OrderRule:
    """Return the rule that some items will follow `turn` periods from now."""
    catalogue, whole, levels = steps.catalogue, steps.demand.model.whole, steps.levels
    protection = (catalogue.lead + catalogue.review)[rows]

    def covered(start: int) -> Floats:
        return total_over(steps.demand.path[rows, start:], protection)

    shift = (covered(turn) - covered(0)) * ~steps.decided.fixed[rows]
    shift = np.where(whole[rows], np.rint(shift), shift)
    return OrderRule(
        (levels.reorder_point[rows] + shift).clip(min=0),
        (levels.order_up_to[rows] + shift).clip(min=0),
        0 * shift,
        least_order(steps.items, whole)[rows],
        order_step(steps.items, whole)[rows],
    )
