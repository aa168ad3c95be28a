"""From the totals of many runs to yearly costs and service, with 95% confidence intervals."""

import numpy as np

from invmodels.core.arrays import Floats
from invmodels.core.columns.comparison import MEASURES
from invmodels.core.items import Items
from invmodels.core.units import YEAR_DAYS
from invmodels.models import Model
from invmodels.simulation.run_totals import RunTotals, ratio
from invmodels.simulation.system import System
from invmodels.solvers.cycle.vendor_cost import Vendor
from invmodels.solvers.policy import Policy
from invmodels.solvers.row_checks import group_codes


def measure(
    model: Model, items: Items, policy: Policy, system: System, totals: RunTotals
) -> Floats:
    """Return an array of `MEASURES` by (mean, low, high) by the valid items, which were run."""

    def by_run(values: Floats) -> Floats:
        return values[items.valid, None]

    years = totals.days / YEAR_DAYS
    per_order, fixed_ordering, fixed_holding = map(by_run, _charges(model, items, policy, system))
    shortage_cost = by_run(np.fmax(items["shortage_cost"], 0.0))
    ordering = per_order * totals.orders + fixed_ordering * years
    holding = by_run(items["annual_holding_cost"]) * totals.held / YEAR_DAYS + fixed_holding * years
    backorder_cost = by_run(np.fmax(items["annual_backorder_cost"], 0.0)) / YEAR_DAYS
    shortage = shortage_cost * totals.short + backorder_cost * totals.waiting

    # Rare stock-outs leave little spread to measure, and none if no run met one. By the rule of
    # three, the bad end of each interval allows for three more of about the usual size.
    usual = by_run(system.protection_sd + system.daily_variance / system.daily_demand)
    more = 3.0 * (usual > 0) / years.shape[1]
    usual_wait = by_run(system.protection_days * ~system.lost_sales) / 2
    unseen_cost = (shortage_cost + backorder_cost * usual_wait) * more * usual

    def rate(top: Floats, bottom: Floats, unseen: Floats | float = 0.0) -> Floats:
        mean, margin = ratio(top, bottom)
        return np.array([mean, mean - margin, ratio(top + unseen, bottom)[0] + margin]).clip(min=0)

    def one_minus(share: Floats) -> Floats:
        return 1 - share[[0, 2, 1]].clip(max=1)

    measures = {
        "cost_total": rate(ordering + holding + shortage, years, unseen_cost),
        "cost_ordering": rate(ordering, years),
        "cost_holding": rate(holding, years),
        "cost_shortage": rate(shortage, years, unseen_cost),
        "fill_rate": one_minus(rate(totals.short, totals.demand, more * usual)),
        "cycle_service": one_minus(rate(totals.stockouts, totals.cycles, more)),
        "orders_per_year": rate(totals.orders, years),
        "days_of_cover": rate(totals.held, totals.days * by_run(system.daily_demand)),
    }
    return np.array([measures[name] for name in MEASURES])


def _charges(
    model: Model, items: Items, policy: Policy, system: System
) -> tuple[Floats, Floats, Floats]:
    """Return the cost of each order placed, and the yearly ordering and holding costs besides."""
    per_order, (ordering, holding) = items["order_cost"], np.zeros((2, len(items)))
    if "base_cycle_days" in model.decisions:
        group = group_codes(items, "supplier")[0]
        share = items["joint_order_cost"] / np.bincount(group)[group]
        ordering += share * YEAR_DAYS / policy["base_cycle_days"]
    if "shipments_per_batch" in model.decisions:
        shipments, years = policy["shipments_per_batch"], system.cycle_days / YEAR_DAYS
        vendor = Vendor.of(items, shipments)
        holding += vendor.holding_cost(years, shipments)
        if model.periodic:
            ordering += vendor.setup_cost / (shipments * years)
        else:
            per_order = (per_order + vendor.setup_cost) / shipments + items["shipment_cost"]
    return per_order, ordering, holding
