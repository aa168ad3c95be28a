"""Eynan and Kropp's closed form: near the economic interval, the cost is about u/T + v·T/2 + w."""

import numpy as np
import pandas as pd
from scipy import special

from invmodels.analysis.steps.route import LIMITS, Route, Worksheet
from invmodels.core.arrays import Floats
from invmodels.core.distributions import NORMAL, normal_density
from invmodels.core.units import YEAR_DAYS

FORMULAS = (
    r"T_0 = \sqrt{\frac{2A}{Dh}}",
    r"z = \Phi^{-1}\!\left(1 - \frac{hT_0}{\pi}\right)",
    r"f = \varphi(z), \quad q = \sqrt{T_0 + L}",
    r"b = qf",
    r"b' = \frac{f}{2q} + \frac{qzh}{\pi}",
    r"b'' = \frac{zh}{q\pi} - \frac{f}{4q^3} - \frac{qh^2}{f\pi^2}",
    r"u = A + \pi\sigma \left(b - b'T_0 + \tfrac12 b''T_0^2\right)",
    r"v = Dh + \pi\sigma b''",
    r"w = \pi\sigma\,(b' - b''T_0)",
)
_RATIOS = np.array([0.5, 0.75, 1.0, 1.25, 1.5, 2.0])


def closed_form(sheet: Worksheet) -> Route:
    """Find the review period in one step, and show what running at another one would cost."""
    route = Route(
        "Eynan and Kropp's closed form",
        "Replace the cost of uncertainty by a parabola around the economic interval T₀. The "
        "yearly cost then has the shape of the EOQ's, and its best period comes in one step.",
        (*FORMULAS, r"T^* = \sqrt{\frac{2u}{v}}", r"\text{cost} \approx \sqrt{2uv} + w"),
    )
    terms = expand(sheet)
    if reason := objection(sheet, terms):
        return route.refused(reason)
    u, v, w = (terms[name] for name in ("term_u", "term_v", "term_w"))
    days, cost = np.sqrt(2 * u / v) * YEAR_DAYS, np.sqrt(2 * u * v) + w
    share = w / cost
    answer = {"review_days": days, "approximate_cost": cost, "flat_cost_share": share}
    elsewhere = {
        "period_ratio": _RATIOS,
        "review_days": _RATIOS * days,
        "cost_ratio": (1 - share) * (_RATIOS + 1 / _RATIOS) / 2 + share,
    }
    tables = {
        "The terms, with time in years": pd.DataFrame(terms),
        "The answer": pd.DataFrame(answer),
        "At another period T, the form's cost is (1 − α)·(T/T* + T*/T)/2 + α times as high": (
            pd.DataFrame(elsewhere)
        ),
    }
    return sheet.finish(route, {"review_days": days}, tables, LIMITS, floor_notes(sheet, terms))


def expand(sheet: Worksheet) -> dict[str, Floats]:
    """Return each item's terms, under their column names. Check them with `objection`."""
    stock, order_cost = sheet.stock, sheet.items["order_cost"]
    odds, risk = stock.holding / stock.shortage, stock.shortage * np.sqrt(stock.variance)
    start = np.sqrt(2 * order_cost / (stock.demand * stock.holding))
    z = -special.ndtri(odds * start)
    f, q = normal_density(z), np.sqrt(start + stock.lead_time)
    b, slope = q * f, f / (2 * q) + q * z * odds
    bend = z * odds / q - f / (4 * q**3) - q * odds**2 / f
    return {
        "economic_years": start,
        "safety_factor": z,
        "term_b": b,
        "term_b_slope": slope,
        "term_b_bend": bend,
        "term_u": order_cost + risk * (b - slope * start + bend * start**2 / 2),
        "term_v": stock.demand * stock.holding + risk * bend,
        "term_w": risk * (slope - bend * start),
    }


def objection(sheet: Worksheet, terms: dict[str, Floats]) -> str:
    """Say why the form does not apply to these items; "" if it does."""
    stock = sheet.stock
    targeted = (stock.cycle_target > 0) | (stock.fill_target > 0)
    assumed = [
        f"{assumption}{sheet.naming(broken)}."
        for broken, assumption in (
            (stock.lost, "It assumes backorders, and here sales are lost"),
            (stock.family != NORMAL, "It assumes normal demand, and the `distribution` is another"),
            (stock.lead_variance > 0, "It assumes a fixed lead time, and here it varies"),
            (targeted, "It is driven by a shortage cost, and has no place for a service target"),
        )
        if broken.any()
    ]
    if assumed:
        return " ".join(assumed)
    too_uncertain = "Demand is too uncertain for its parabola to have a minimum"
    for broken, failure in (
        (sheet.items["order_cost"] == 0, "It needs an `order_cost` above 0"),
        (
            stock.holding * terms["economic_years"] >= stock.shortage,
            "Holding a unit for the economic interval costs at least as much as being short of "
            "it (h·T₀ ≥ π), so there is no z",
        ),
        (~(terms["term_u"] > 0), f"{too_uncertain}: u is not above 0"),
        (~(terms["term_v"] > 0), f"{too_uncertain}: v is not above 0"),
    ):
        if broken.any():
            return f"{failure}{sheet.naming(broken)}."
    return ""


def floor_notes(sheet: Worksheet, terms: dict[str, Floats]) -> list[str]:
    below = (terms["safety_factor"] < sheet.stock.floor_factor) & (sheet.stock.variance > 0)
    if not below.any():
        return []
    return [
        f"The form lets z fall below the `min_safety_factor`{sheet.naming(below)}. Its period is "
        "priced with the level held at that floor."
    ]
