"""Eynan and Kropp's heuristic for a supplier's items, with the vendor's cost where there is one."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
import pandas as pd

from invmodels.analysis.steps import eynan_kropp
from invmodels.analysis.steps.lot_size import whole_multiple
from invmodels.analysis.steps.route import LIMITS, Route, Worksheet
from invmodels.core.arrays import Floats, Ints
from invmodels.core.item_keys import labelled
from invmodels.core.units import YEAR_DAYS
from invmodels.solvers.cycle.vendor_cost import Vendor
from invmodels.solvers.joint.base_cycle import ONE_DAY

_MOST_ROUNDS = 20
_METHOD = (
    "Sort the items by their own best interval. Add them to the order one by one, and stop when "
    "the trial cycle T′ falls short of the next item's interval. Round each interval to a whole "
    "multiple k of T′, and work out the base cycle for those multiples."
)
_FORMULAS = (
    r"T_i = \sqrt{\frac{2u_i}{v_i}}",
    r"T' = \sqrt{\frac{2\,(M + \sum_{i \le j} u_i)}{\sum_{i \le j} v_i}}",
    r"\sqrt{k(k-1)} \le \frac{T_i}{T'} \le \sqrt{k(k+1)}",
    r"T = \sqrt{\frac{2\,(M + \sum u_i / k_i)}{\sum k_i v_i}}",
)
_VENDOR_METHOD = (
    " For a given number of shipments m, the vendor's cost has the same shape, so it is added to "
    "u and v. Each round takes the best m for the last round's intervals, until no m changes."
)
_VENDOR_FORMULAS = (
    r"u \leftarrow u + \frac{K}{m}",
    r"v \leftarrow v + h_v D \left[ m \left(1 - \frac{D}{P}\right) - 1 + \frac{2D}{P} \right]",
)


class _Plan(NamedTuple):
    base: float
    multiple: Floats
    order: Ints
    columns: dict[str, Floats]


def heuristic(sheet: Worksheet) -> Route:
    """Run the heuristic on each item's closed form."""
    route = Route(
        "Eynan and Kropp's heuristic",
        f"Each item's yearly cost is first put in the closed form u/T + v·T/2 + w. {_METHOD}",
        (*eynan_kropp.FORMULAS, *_FORMULAS),
    )
    terms = eynan_kropp.expand(sheet)
    if reason := eynan_kropp.objection(sheet, terms):
        return route.refused(reason)
    notes = eynan_kropp.floor_notes(sheet, terms)
    return _work(sheet, route, terms["term_u"], terms["term_v"], notes)


def heuristic_for_certain_demand(sheet: Worksheet) -> Route:
    """Run the heuristic on ordering and holding costs alone, and only then set the levels."""
    route = Route(
        "The heuristic as if demand were certain",
        f"{_METHOD} The levels are then set as the model would set them for those intervals.",
        (r"u = A, \quad v = Dh", *_FORMULAS),
    )
    stock = sheet.stock
    return _work(sheet, route, sheet.items["order_cost"], stock.demand * stock.holding, [])


def _work(sheet: Worksheet, route: Route, u: Floats, v: Floats, notes: list[str]) -> Route:
    joint_cost = float(sheet.items["joint_order_cost"][0])
    plan, decisions, tables = _plan(joint_cost, u, v), {}, {}
    if "shipments_per_batch" in sheet.best:
        route = replace(
            route, method=route.method + _VENDOR_METHOD, formulas=route.formulas + _VENDOR_FORMULAS
        )
        plan, decisions["shipments_per_batch"], tables["The rounds"] = _with_vendor(
            sheet, plan, u, v
        )
    if plan.base <= ONE_DAY:
        notes = [*notes, "The base cycle is held at one day, the shortest allowed."]
    decisions["multiple"] = plan.multiple
    table = pd.DataFrame({"item": labelled(sheet.best)["item"]} | plan.columns | decisions).take(
        plan.order
    )
    days = plan.base * YEAR_DAYS
    tables[f"The base cycle comes to {plan.base:.4g} years, or {days:,.4g} days"] = table
    return sheet.finish(route, {**decisions, "base_cycle_days": days}, tables, LIMITS, notes)


def _plan(joint_cost: float, u: Floats, v: Floats) -> _Plan:
    own = np.sqrt(2 * u / v)
    order = np.argsort(own, kind="stable")
    trial = np.sqrt(2 * (joint_cost + np.cumsum(u[order])) / np.cumsum(v[order]))
    last = int(np.argmax(np.append(trial[:-1] < own[order][1:], True)))
    ratio = own / max(trial[last], ONE_DAY)
    multiple = whole_multiple(ratio**2)
    base = np.sqrt(2 * (joint_cost + (u / multiple).sum()) / (multiple * v).sum())
    tried = np.full(len(u), np.nan)
    tried[order[: last + 1]] = trial[: last + 1]
    columns = {
        "term_u": u,
        "term_v": v,
        "own_interval_days": own * YEAR_DAYS,
        "trial_cycle_days": tried * YEAR_DAYS,
        "interval_ratio": ratio,
    }
    return _Plan(max(float(base), ONE_DAY), multiple, order, columns)


def _with_vendor(
    sheet: Worksheet, plan: _Plan, u: Floats, v: Floats
) -> tuple[_Plan, Floats, pd.DataFrame]:
    """Alternate between the cycles and the shipments, from the buyer's own plan."""
    vendor = Vendor.of(sheet.items, np.full(len(u), np.nan))
    joint_cost, rounds = float(sheet.items["joint_order_cost"][0]), []
    shipments = np.zeros(len(u))
    for number in range(1, _MOST_ROUNDS + 1):
        wanted = vendor.shipments(plan.multiple * plan.base)
        if not (changed := int((wanted != shipments).sum())):
            break
        shipments, before = wanted, plan.base
        held = 2 * vendor.holding_cost(np.ones(len(u)), shipments)
        plan = _plan(joint_cost, u + vendor.setup_cost / shipments, v + held)
        rounds.append((number, before * YEAR_DAYS, changed, plan.base * YEAR_DAYS))
    columns = ["step_number", "starting_cycle_days", "shipments_changed", "base_cycle_days"]
    return plan, shipments, pd.DataFrame(rounds, columns=columns)
