"""Hadley and Whitin's hand methods: the iteration on (Q, r), and stepping the review period."""

from dataclasses import replace

import numpy as np
import pandas as pd

from invmodels.analysis.steps.normal_level import (
    NEEDS_ORDER_COST,
    NEEDS_SHORTAGE_COST,
    ON_FLOOR,
    NormalLevel,
    spread_of_lead_time,
)
from invmodels.analysis.steps.route import LIMITS, SERVICE, Route, Worksheet
from invmodels.core.arrays import Floats
from invmodels.core.units import MONTH_DAYS, YEAR_DAYS

_MOST_PASSES = 200
# The table ends when its figures stop changing; the iteration goes on a little further.
_SHOWN, _SETTLED = 1e-6, 1e-10
_STEP_DAYS = (1.0, 2.0, 7.0, MONTH_DAYS / 2, MONTH_DAYS, 3 * MONTH_DAYS, YEAR_DAYS)
_MOST_STEPS = 60


def iteration(sheet: Worksheet) -> Route:
    """Alternate between Q and r, taking no notice of any budget."""
    budgeted = "budget_multiplier" in sheet.best
    route = Route(
        "Hadley–Whitin iteration" + (", without the budget" if budgeted else ""),
        "Start with no shortage (n = 0). Work out the order quantity, from it the chance of a "
        "stock-out and the reorder point, and from that the expected shortage. Repeat until the "
        "quantity settles.",
        _formulas(sheet, r"h\,(1 - D/P)" if "run_days" in sheet.best else "h"),
    )
    return _iterate(sheet, route, np.zeros(len(sheet.items)), (*SERVICE, *LIMITS, "budget"))


def within_budget(sheet: Worksheet) -> Route:
    """Alternate between Q and r, with the solved multiplier as the price of the money."""
    route = Route(
        "Hadley–Whitin iteration, within the budget",
        "The budget puts a price θ on the money in an order, which works like a higher holding "
        "cost. The textbook tries values of θ until the orders just fit; here it is solved, as "
        f"θ = {sheet.multiplier[sheet.at]:.6g}. Start with n = 0, and repeat until Q settles.",
        _formulas(sheet, r"h + 2\,\theta\,c"),
    )
    route = _iterate(
        sheet, route, 2 * sheet.multiplier * sheet.items["unit_cost"], SERVICE + LIMITS
    )
    budget = sheet.items["budget"][sheet.at]
    if route.priced is not None and (spent := route.priced["investment"].sum()) > budget * 1.000001:
        over = f"Its orders exceed the `budget` by {100 * (spent / budget - 1):.3g}%."
        return replace(route, notes=(*route.notes, over))
    return route


def stepped_periods(sheet: Worksheet) -> Route:
    """Step T up from the economic interval, or else down, for as long as the cost falls."""
    route = Route(
        "Hadley–Whitin stepped review period",
        "Start at the step nearest the economic interval T₀. Lengthen the period a step at a time "
        "while the cost falls; if the first step raises it, shorten the period instead.",
        (
            r"T_0 = \sqrt{\frac{2A}{Dh}}",
            rf"P(X > R) = \frac{{hT}}{{\pi{' + hT' if sheet.stock.lost[0] else ''}}}",
            r"s = \sqrt{\sigma^2 (T + L)" + spread_of_lead_time(sheet.stock) + "}",
            r"R = D\,(T + L) + z\,s",
            _LOSS,
        ),
    )
    stock, order_cost = sheet.stock, sheet.items["order_cost"]
    if not stock.shortage[0]:
        return route.refused(NEEDS_SHORTAGE_COST)
    if not order_cost[0]:
        return route.refused(f"{NEEDS_ORDER_COST}.")
    economic = float(np.sqrt(2 * order_cost / (stock.demand * stock.holding))[0]) * YEAR_DAYS
    step = max((days for days in _STEP_DAYS if 4 * days <= economic), default=economic / 4)
    start = round(economic / step)
    days = step * np.arange(max(start - _MOST_STEPS, 1), start + _MOST_STEPS + 1)
    years = days / YEAR_DAYS
    level = NormalLevel.of(stock, years, years + stock.lead_time)
    held = stock.demand * years / 2 + level.z * level.sd + stock.lost * level.shortage
    cost = (order_cost + stock.shortage * level.shortage) / years + stock.holding * held

    tried = _walk_downhill(cost, len(days) - _MOST_STEPS - 1)
    chosen = tried[int(np.argmin(cost[tried]))]
    table = pd.DataFrame(
        {"review_days": days, "review_months": days / MONTH_DAYS}
        | {"cost_total": cost, "step_outcome": np.where(days == days[chosen], "Cheapest", "")}
        | level.columns("order_up_to")
    ).take(tried)
    table.insert(0, "step_number", np.arange(len(tried)) + 1)
    notes = [ON_FLOOR] if level.on_floor[tried].any() else []
    if chosen == len(days) - 1:
        notes.append(f"The cost was still falling after {_MOST_STEPS} steps.")
    return sheet.finish(
        route,
        {"review_days": days[chosen], "order_up_to": level.level[chosen]},
        {f"T₀ is {economic:,.4g} days, and a step is {step:,.4g} days": table},
        SERVICE + LIMITS,
        notes,
    )


_LOSS = r"n = s\,[\varphi(z) - z\,(1 - \Phi(z))]"


def _formulas(sheet: Worksheet, holding: str) -> tuple[str, ...]:
    return (
        rf"Q = \sqrt{{\frac{{2D\,(A + \pi n)}}{{{holding}}}}}",
        rf"P(X > r) = \frac{{hQ}}{{\pi D{' + hQ' if sheet.stock.lost[sheet.at] else ''}}}",
        r"r = DL + z\,s",
        _LOSS,
    )


def _iterate(sheet: Worksheet, route: Route, charge: Floats, ignores: tuple[str, ...]) -> Route:
    stock, order_cost, at = sheet.stock, sheet.items["order_cost"], sheet.at
    if not stock.shortage[at]:
        return route.refused(NEEDS_SHORTAGE_COST)
    if not order_cost.all():
        return route.refused(f"{NEEDS_ORDER_COST}{sheet.naming(order_cost == 0)}.")
    scale = 2 * stock.demand / (stock.cycle_stock_share * stock.holding + charge)
    quantity, shortage = np.zeros((2, len(scale)))
    passes, shown, on_floor = [], True, False
    for number in range(1, _MOST_PASSES + 1):
        before, quantity = quantity, np.sqrt(scale * (order_cost + stock.shortage * shortage))
        level = NormalLevel.of(stock, quantity / stock.demand, stock.lead_time)
        shortage = level.shortage
        if shown:
            figures = {"order_quantity": quantity} | level.columns("reorder_point")
            passes.append({"step_number": number} | {k: v[at] for k, v in figures.items()})
            on_floor |= bool(level.on_floor[at])
        change = np.abs(1 - before / quantity)
        shown &= bool(change[at] > _SHOWN)
        if change.max() < _SETTLED:
            break

    notes = [ON_FLOOR] if on_floor else []
    if change.max() > _SHOWN:
        notes.append(f"The quantity had not settled after {_MOST_PASSES} passes.")
    if (unpriced := stock.shortage == 0).any():
        notes.append(f"Items with no `shortage_cost`{sheet.naming(unpriced)} keep to their limits.")
    caption = (
        f"Demand in the lead time has mean DL = {level.mean[at]:,.6g} and standard deviation "
        f"s = {level.sd[at]:,.6g}"
    )
    decisions = {
        "order_quantity": quantity,
        "reorder_point": np.where(unpriced, np.nan, level.level),
    }
    return sheet.finish(route, decisions, {caption: pd.DataFrame(passes)}, ignores, notes)


def _walk_downhill(cost: Floats, start: int) -> list[int]:
    """Return the positions tried, in order, ending at the first that costs more."""
    tried = [start, start + 1]
    direction = 1 if cost[start + 1] < cost[start] else -1
    here = start + 1 if direction == 1 else start
    while 0 <= here + direction < len(cost):
        tried.append(here + direction)
        if cost[here + direction] >= cost[here]:
            break
        here += direction
    return tried
