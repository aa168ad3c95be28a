"""Put a model's answer to the test: run its policy under random demand, and price what happens."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pandas as pd

from invmodels.core.arrays import Floats, Mask
from invmodels.core.distributions import NORMAL
from invmodels.core.errors import InputError, name_some
from invmodels.core.items import Items
from invmodels.core.stock_cost import StockPoint
from invmodels.core.units import YEAR_DAYS
from invmodels.core.validation import read_columns
from invmodels.models import Model
from invmodels.simulation.run_totals import RunTotals, ratio, tally
from invmodels.simulation.stock_ledger import INSTANT
from invmodels.simulation.system import System

# A run must see every order of a lead time arrive, so its length grows with their number.
MOST_OUTSTANDING = 500
_CYCLES_IN_ALL = 80_000


class Interval(NamedTuple):
    """A simulated mean for each item, between the ends of its 95% confidence interval."""

    mean: Floats
    low: Floats
    high: Floats


@dataclass(frozen=True, eq=False)
class Simulation:
    """`promised` is the model's result table; `measures` holds its columns as simulated."""

    promised: pd.DataFrame
    measures: dict[str, Interval]
    system: System
    totals: RunTotals
    assumes_normal: Mask


def simulate(
    model: Model,
    items: pd.DataFrame,
    policy: pd.DataFrame,
    *,
    check_days: float = 0.0,
    runs: int | None = None,
    cycles: int = 12,
    seed: int = 0,
    unclipped_normal: bool = False,
) -> Simulation:
    """Simulate `policy`, the model's result rows for `items`, row for row.

    `check_days` is the time between looks at the stock under a reorder point; 0 is all the time.
    Demand cannot be negative unless `unclipped_normal` asks for the normal formulas' own
    assumption. A vendor's stock and the joint order cost are charged as the model has them.
    """
    if len(items) != len(policy) or "status" not in policy:
        raise InputError("The policy must be the model's result table for these very items.")
    if (runs is not None and runs < 2) or cycles < 1 or not check_days >= 0:
        raise InputError("A simulation needs 2 runs, 1 cycle and a `check_days` of 0, or more.")
    _refuse(policy, (policy["status"] != "ok").to_numpy(bool), "There is no policy to simulate")
    inputs = read_columns(items, None, {}, model.inputs)
    system = _system(model, inputs, policy, check_days, unclipped_normal)
    _refuse(
        policy,
        system.longest_wait > MOST_OUTSTANDING * system.cycle_days,
        f"Over {MOST_OUTSTANDING} orders could be on their way at once, too many to simulate; a "
        "larger `order_cost` or a `min_order_quantity` would make them fewer",
    )
    totals = tally(system, runs or _affordable_runs(system, cycles), cycles, seed)
    measures = _measures(inputs, policy, system, totals)
    return Simulation(policy, measures, system, totals, inputs["distribution"] == NORMAL)


def _affordable_runs(system: System, cycles: int) -> int:
    """Return as many runs as take about the same time, whatever the items."""
    work = (system.warm_up_days + system.longest_wait) / system.cycle_days + cycles
    work *= np.where(np.isfinite(system.daily_output), 4, 1)
    return int(np.clip(_CYCLES_IN_ALL / work.sum(), 100, 4000) // 100 * 100)


def _refuse(policy: pd.DataFrame, rows: Mask, reason: str) -> None:
    if rows.any():
        raise InputError(f"{reason} ({name_some(policy['item'][rows].to_list())}).")


def _system(
    model: Model, items: Items, policy: pd.DataFrame, check_days: float, unclipped: bool
) -> System:
    stock, none = StockPoint.of(items, periodic=model.periodic), np.zeros(len(items))
    daily = stock.demand / YEAR_DAYS
    level = policy["order_up_to" if model.periodic else "reorder_point"].to_numpy(float)
    review = policy["review_days"].to_numpy(float) if model.periodic else none
    # Taken from the answer, as a model may add to the stated lead time: a vendor makes a lot first.
    protection = (level - policy["safety_stock"].to_numpy(float)) / daily
    makes = "run_days" in policy
    return System(
        daily_demand=daily,
        daily_variance=np.maximum(stock.variance, stock.discrete * stock.demand) / YEAR_DAYS,
        whole=stock.discrete,
        signed=unclipped & (stock.family == NORMAL),
        lead_days=np.where(protection - review > INSTANT, protection - review, 0.0),
        lead_sd_days=items["lead_time_sd_days"],
        daily_output=items["annual_production_rate"] / YEAR_DAYS if makes else none + np.inf,
        lost_sales=stock.lost,
        level=level,
        lot=none if model.periodic else policy["order_quantity"].to_numpy(float),
        review_days=review if model.periodic else none + check_days,
        minimum=items["min_order_quantity"] if model.periodic else none,
        pack=items["pack_size"] if model.periodic else none,
    )


def _measures(
    items: Items, policy: pd.DataFrame, system: System, totals: RunTotals
) -> dict[str, Interval]:
    def promised(name: str) -> Floats:
        return policy[name].to_numpy(float)[:, None]

    years, daily = totals.days / YEAR_DAYS, system.daily_demand[:, None]
    holding_cost = items["annual_holding_cost"][:, None]
    shortage_cost = np.fmax(items["shortage_cost"], 0.0)[:, None]
    # Every cost follows a lot; a review that orders nothing saves only the item's own order cost.
    per_order = np.where(
        system.lot[:, None] > 0,
        promised("cost_ordering") / promised("orders_per_year"),
        items["order_cost"][:, None],
    )
    unplaced = promised("orders_per_year") * years - totals.orders
    ordering = promised("cost_ordering") * years - per_order * unplaced
    surplus = totals.held / YEAR_DAYS - promised("days_of_cover") * daily * years
    holding = promised("cost_holding") * years + holding_cost * surplus
    shortage = shortage_cost * totals.short

    # Rare stock-outs leave little spread to measure, and none if no run met one. By the rule of
    # three, the bad end of each interval allows for three more of about the usual size.
    usual = system.exposure_sd + system.daily_variance / system.daily_demand
    more = 3.0 * (usual > 0)[:, None] / years.shape[1]
    more_short = more * usual[:, None]

    def rate(top: Floats, bottom: Floats, unseen: Floats | float = 0.0) -> Interval:
        mean, margin = ratio(top, bottom)
        high = ratio(top + unseen, bottom).mean + margin
        return Interval(mean.clip(min=0), (mean - margin).clip(min=0), high.clip(min=0))

    def rest(share: Interval) -> Interval:
        return Interval(*(1 - end.clip(max=1) for end in (share.mean, share.high, share.low)))

    return {
        "cost_total": rate(ordering + holding + shortage, years, shortage_cost * more_short),
        "cost_ordering": rate(ordering, years),
        "cost_holding": rate(holding, years),
        "cost_shortage": rate(shortage, years, shortage_cost * more_short),
        "fill_rate": rest(rate(totals.short, totals.demand, more_short)),
        "cycle_service": rest(rate(totals.stockouts, totals.cycles, more)),
        "orders_per_year": rate(totals.orders, years),
        "days_of_cover": rate(totals.held, totals.days * daily),
    }
