"""A vendor and a buyer deciding together or alone, all priced by the vendor-buyer model."""

import numpy as np
import pandas as pd

from invmodels.analysis.case import Case
from invmodels.core.items import Items
from invmodels.core.stock_cost import StockPoint
from invmodels.core.validation import read_columns
from invmodels.solvers.cycle.cycle_cost import CycleCost
from invmodels.solvers.cycle.vendor_cost import Vendor

INTEGRATED = "Integrated"
LOT_FOR_LOT = "Buyer decides, vendor makes lot for lot"
BEST_BATCH = "Buyer decides, vendor picks its batch"
VENDOR_DECIDES = "Vendor decides"

_SHOWN = ["shipments_per_batch", "order_quantity", "batch_quantity", "reorder_point"]
_COSTS = ["cost_buyer", "cost_vendor", "cost_total"]
_NEARBY = 12


def cost_by_shipments(case: Case) -> pd.DataFrame:
    """Return the best policy for each number of shipments from 1 to about twice the best.

    Where that is a great many, the numbers far from the best are thinned out.
    """
    ideal = case.result("shipments_per_batch")
    spread = np.rint(np.geomspace(1, max(2 * ideal, 6), 2 * _NEARBY))
    nearby = np.arange(max(ideal - _NEARBY, 1), min(ideal + _NEARBY, max(2 * ideal, 6)) + 1)
    return _price(
        case, case.inputs, pd.DataFrame({"shipments_per_batch": np.union1d(spread, nearby)})
    )


def price_scenarios(case: Case) -> pd.DataFrame:
    """Price the integrated policy, and the three in which one party decides alone.

    One is left out if the party that decides would want ever smaller lots.
    """
    items = read_columns(case.inputs, None, {}, case.model.inputs)
    # A vendor whose costs are next to nothing leaves the buyer's own cost to be minimised.
    buyer_alone = case.inputs.assign(
        vendor_setup_cost=0.0, annual_vendor_holding_cost=1e-12 * items["annual_holding_cost"]
    )
    buyers = _price(case, buyer_alone, pd.DataFrame({"shipments_per_batch": [1.0]}))
    policies = {INTEGRATED: case.best[list(case.model.decisions)].iloc[0].to_dict()}
    if len(buyers):
        own = buyers[list(case.model.decisions)].iloc[0].to_dict()
        vendor = Vendor.of(items, np.full(1, np.nan))
        batch = vendor.shipments(own["order_quantity"] / items["annual_demand"])[0]
        policies |= {LOT_FOR_LOT: own, BEST_BATCH: own | {"shipments_per_batch": batch}}
    if lot := _vendors_lot(items):
        policies[VENDOR_DECIDES] = {"order_quantity": lot, "shipments_per_batch": 1.0}
    priced = _price(case, case.inputs, pd.DataFrame(list(policies.values())))
    priced.insert(0, "scenario", np.array(list(policies))[priced.index])
    return priced


def gains_from_integrating(priced: pd.DataFrame) -> pd.DataFrame:
    """Say who gains by leaving each other scenario, and what payment leaves both better off."""
    integrated, others = priced.iloc[0], priced.iloc[1:]
    buyer, vendor = (
        (others[name] - integrated[name]).where(
            lambda gain: gain.abs() > 1e-7 * integrated["cost_total"], 0.0
        )
        for name in ("cost_buyer", "cost_vendor")
    )
    loser, winner = np.minimum(buyer, vendor), np.maximum(buyer, vendor)
    return pd.DataFrame(
        {
            "scenario": others["scenario"],
            "buyer_gain": buyer,
            "vendor_gain": vendor,
            "payer": np.select([buyer < 0, vendor < 0], ["Vendor", "Buyer"], "Nobody"),
            "least_payment": (-loser).where(loser < 0),
            "most_payment": winner.where(loser < 0),
        }
    )


def _vendors_lot(items: Items) -> float:
    """Return √(2·K·P/h_v), or the cheapest allowed lot next to it; 0 if there is none."""
    ideal = np.sqrt(
        2
        * items["vendor_setup_cost"]
        * items["annual_production_rate"]
        / items["annual_vendor_holding_cost"]
    )[0]
    limits = CycleCost.of(items, StockPoint.of(items, periodic=False), np.full(1, np.nan))
    if lot := limits.lot[0]:
        fewer = np.floor(ideal / lot) * lot
        ideal = fewer if fewer * (fewer + lot) >= ideal**2 else fewer + lot
    return float(max(ideal, limits.least_quantity[0]))


def _price(case: Case, inputs: pd.DataFrame, policies: pd.DataFrame) -> pd.DataFrame:
    names = np.arange(len(policies)).astype(str)
    copies = inputs.take(np.zeros(len(policies), np.intp)).assign(item=names)
    priced = case.model.evaluate(copies, policies.assign(item=names)).table
    priced["batch_quantity"] = priced["order_quantity"] * priced["shipments_per_batch"]
    return priced.loc[priced["status"] == "ok", _SHOWN + _COSTS]
