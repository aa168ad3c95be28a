"""The lot size for certain demand: the EOQ, the EPQ, and the vendor's and buyer's joint lot."""

import numpy as np
import pandas as pd

from invmodels.analysis.steps.route import LIMITS, Route, Worksheet
from invmodels.core.arrays import Floats
from invmodels.core.units import YEAR_DAYS

BATCH_FORMULAS = (
    r"G = F + \frac{A + K}{m}",
    r"H = h + h_v \left[ m \left(1 - \frac{D}{P}\right) - 1 + \frac{2D}{P} \right]",
)
_THEN = (
    " The level is then set as the model would set it for that order, so the gap is the price of "
    "sizing orders as if demand were certain."
)


def economic_lot(sheet: Worksheet) -> Route:
    """Size the order as if demand were certain, and only then set the level."""
    items, stock = sheet.items, sheet.stock
    fixed, holding = items["order_cost"], stock.cycle_stock_share * stock.holding
    decisions = {}
    if "shipments_per_batch" in sheet.best:
        route = Route(
            "Joint economic lot size",
            "Take the whole number of shipments m that makes G·H least, and the economic "
            "quantity for those two costs." + _THEN,
            (*BATCH_FORMULAS, r"Q = \sqrt{\frac{2DG}{H}}"),
        )
        if not items["shipment_cost"][0]:
            return route.refused("It needs a `shipment_cost` above 0.")
        decisions["shipments_per_batch"] = shipments = _best_shipments(sheet)
        fixed, holding = batch_terms(sheet, shipments)
    elif "run_days" in sheet.best:
        route = Route(
            "Economic production quantity (EPQ)",
            "Balance set-ups against the stock that builds up during a run." + _THEN,
            (r"Q = \sqrt{\frac{2AD}{h\,(1 - D/P)}}",),
        )
    else:
        route = Route(
            "Economic order quantity (EOQ)",
            "Balance the cost of ordering against the cost of holding." + _THEN,
            (r"Q = \sqrt{\frac{2AD}{h}}", *([r"T = \frac{Q}{D}"] if sheet.model.periodic else [])),
        )
    if not fixed.all():
        return route.refused(f"It needs an `order_cost` above 0{sheet.naming(fixed == 0)}.")

    quantity = np.sqrt(2 * fixed * stock.demand / holding)
    days = quantity / stock.demand * YEAR_DAYS
    table = pd.DataFrame(
        decisions
        | {
            "order_quantity": quantity,
            "days_between_orders": days,
            "orders_per_year": YEAR_DAYS / days,
            "cost_if_certain": holding * quantity,
        }
    )
    whole = stock.discrete & (not sheet.model.periodic)
    quantity = np.where(whole, np.rint(quantity).clip(min=1), quantity)
    decisions |= {"review_days": days} if sheet.model.periodic else {"order_quantity": quantity}
    notes = ["Demand comes in whole units, so the quantity is rounded."] if whole.any() else []
    return sheet.finish(route, decisions, {"": table.take([sheet.at])}, (*LIMITS, "budget"), notes)


def batch_terms(sheet: Worksheet, shipments: Floats) -> tuple[Floats, Floats]:
    """Return both parties' fixed cost of a shipment (G) and holding cost of its size (H)."""
    items = sheet.items
    load = sheet.stock.demand / items["annual_production_rate"]
    return (
        items["shipment_cost"] + (items["order_cost"] + items["vendor_setup_cost"]) / shipments,
        sheet.stock.holding
        + items["annual_vendor_holding_cost"] * (shipments * (1 - load) - 1 + 2 * load),
    )


def _best_shipments(sheet: Worksheet) -> Floats:
    """G·H is a constant plus a·m + b/m, so its best m is the least with m·(m + 1) ≥ b/a."""
    items = sheet.items
    at_none, at_one = (batch_terms(sheet, np.full(1, m))[1] for m in (0.0, 1.0))
    batch_cost = items["order_cost"] + items["vendor_setup_cost"]
    return whole_multiple(batch_cost * at_none / (items["shipment_cost"] * (at_one - at_none)))


def whole_multiple(ideal_squared: Floats) -> Floats:
    """Return the whole k ≥ 1 with k·(k − 1) ≤ the ideal k² ≤ k·(k + 1)."""
    return np.ceil(np.sqrt(0.25 + ideal_squared.clip(min=0)) - 0.5).clip(min=1)
