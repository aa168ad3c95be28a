"""Ben-Daya and Hariga's procedure: settle a whole Q for m = 1, 2, …, until the cost rises."""

import numpy as np
import pandas as pd

from invmodels.analysis.steps.lot_size import BATCH_FORMULAS, batch_terms
from invmodels.analysis.steps.normal_level import (
    NEEDS_SHORTAGE_COST,
    ON_FLOOR,
    NormalLevel,
    spread_of_lead_time,
)
from invmodels.analysis.steps.route import LIMITS, SERVICE, Route, Worksheet
from invmodels.core.arrays import Floats

_MOST_SHIPMENTS = 1000
_MOST_PASSES = 30


def iteration(sheet: Worksheet) -> Route:
    """Work the procedure for every m at once, and keep the m that it would have reached."""
    stock, items = sheet.stock, sheet.items
    route = Route(
        "Ben-Daya and Hariga's iteration",
        "For one shipment a batch (m = 1), start from the economic quantity, and alternate "
        "between z and Q, rounded to a whole unit, until Q repeats. Do the same for m = 2, 3, … "
        "and stop at the first m that costs more.",
        (
            *BATCH_FORMULAS,
            r"Q_1 = \sqrt{\frac{2DG}{H}}",
            rf"1 - \Phi(z) = \frac{{hQ}}{{\pi D{' + hQ' if stock.lost[0] else ''}}}",
            r"s = \sqrt{\sigma^2 (Q/P + L)" + spread_of_lead_time(stock) + "}",
            r"\psi = \varphi(z) - z\,(1 - \Phi(z))",
            r"Q' = \sqrt{\frac{2D\,(G + \pi s \psi)}"
            r"{H + \frac{h\sigma^2}{Ps}\left(z + \frac{\psi}{1 - \Phi(z)}\right)}}",
        ),
    )
    if not stock.shortage[0]:
        return route.refused(NEEDS_SHORTAGE_COST)
    shipments = np.arange(1.0, _MOST_SHIPMENTS + 1)
    fixed, holding = batch_terms(sheet, shipments)
    if not fixed[0]:
        return route.refused("It needs a `shipment_cost`, `order_cost` or set-up cost above 0.")

    rate, passes = items["annual_production_rate"], []
    following = _whole(2 * stock.demand * fixed / holding)
    moving, on_floor = np.ones(len(shipments), bool), np.zeros(len(shipments), bool)
    for number in range(1, _MOST_PASSES + 1):
        quantity = following
        level = NormalLevel.of(stock, quantity / stock.demand, quantity / rate + stock.lead_time)
        per_short = stock.lost * stock.holding + stock.shortage * stock.demand / quantity
        per_sd = stock.holding * level.z + per_short * level.unit_loss
        widening = np.where(level.sd > 0, stock.variance / (rate * level.sd), 0.0)
        top = 2 * stock.demand * (fixed + stock.shortage * level.shortage)
        following = _whole(top / (holding + widening * per_sd))
        figures = {
            "shipments_per_batch": shipments,
            "step_number": number,
            "order_quantity": quantity,
            "safety_factor": level.z,
            "reorder_point": level.level,
            "expected_shortage": level.shortage,
            "next_quantity": following,
        }
        passes.append(pd.DataFrame(figures)[moving])
        on_floor |= level.on_floor
        if not (moving := moving & (following != quantity)).any():
            break

    cost = fixed * stock.demand / quantity + holding * quantity / 2 + level.sd * per_sd
    chosen = int(np.argmax(np.append(~(cost[1:] <= cost[:-1]), True)))
    if not np.isfinite(cost[chosen]):
        return route.refused("Its equation for Q has no answer with so low a `min_safety_factor`.")
    reached = shipments <= shipments[chosen] + 1
    summary = {
        "shipments_per_batch": shipments,
        "term_g": fixed,
        "term_h": holding,
        "order_quantity": quantity,
        "reorder_point": level.level,
        "cost_total": cost,
        "step_outcome": np.where(shipments == shipments[chosen], "Cheapest", ""),
    }
    every_pass = pd.concat(passes).sort_index(kind="stable")
    tables = {
        "Where each m ends": pd.DataFrame(summary)[reached],
        "Every pass": every_pass[reached[every_pass.index]],
    }
    notes = {
        ON_FLOOR: on_floor[reached].any(),
        "The published procedure has backorders and a fixed delay; its equations are widened here "
        "for this item.": stock.lost[0] or stock.lead_variance[0],
        "Rounding Q to a whole unit matters at so small a shipment.": quantity[chosen] < 20,
        f"Q had not repeated after {_MOST_PASSES} passes for some m.": moving[reached].any(),
        f"The cost was still falling at m = {_MOST_SHIPMENTS:,}.": chosen == len(shipments) - 1,
    }
    decisions = {
        "order_quantity": quantity[chosen],
        "reorder_point": level.level[chosen],
        "shipments_per_batch": shipments[chosen],
    }
    said = [note for note, holds in notes.items() if holds]
    return sheet.finish(route, decisions, tables, SERVICE + LIMITS, said)


def _whole(squared: Floats) -> Floats:
    return np.rint(np.sqrt(squared)).clip(min=1)
