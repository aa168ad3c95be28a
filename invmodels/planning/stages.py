"""What goes into the pipeline, and what each of its stages gives."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from datetime import date

import numpy as np
import pandas as pd

from invmodels.core.arrays import Floats
from invmodels.core.items import Items
from invmodels.core.lazy import lazy
from invmodels.demand.usage import Usage, apply_usage
from invmodels.forecasting.methods import AUTO, Methods
from invmodels.planning.findings import Findings
from invmodels.planning.goal import Goal
from invmodels.planning.inputs.calendar import Calendar
from invmodels.planning.inputs.catalogue import Catalogue
from invmodels.planning.levels.allocation import Decision
from invmodels.planning.levels.dated_demand import DatedDemand
from invmodels.planning.levels.past_periods import PastPeriods
from invmodels.planning.orders.excess_moves import ExcessEdits
from invmodels.planning.orders.projection import Projection, project
from invmodels.planning.orders.spend_limit import Purchases, Spending
from invmodels.planning.orders.stock_position import StockPosition
from invmodels.planning.orders.tiers import NettedOrders
from invmodels.planning.orders.today import TodaysOrders
from invmodels.planning.policy.adjusted_demand import AdjustedDemand
from invmodels.planning.policy.evaluation import PricedLevels
from invmodels.planning.policy.fixed_levels import FixedLevels
from invmodels.planning.policy.settle import SettledPolicy, demand_shares
from invmodels.supply.lead_times import LearntLeadTimes


@dataclass(frozen=True, eq=False)
class PlanInputs:
    """The arguments of `plan` other than its goal, and what only a workspace adds to them."""

    history: pd.DataFrame
    items: pd.DataFrame | None = None
    defaults: Mapping[str, object] = field(default_factory=dict)
    days_out_of_stock: pd.DataFrame | None = None
    adjustments: pd.DataFrame | None = None
    open_orders: pd.DataFrame | None = None
    as_of: date | str | None = None
    previous: pd.DataFrame | None = None
    closures: pd.DataFrame | None = field(default=None, kw_only=True)
    lead_times: LearntLeadTimes | None = field(default=None, kw_only=True)
    usage: Usage | None = field(default=None, kw_only=True)  # `history` is then its `sales`
    methods: Methods = AUTO
    order_quantities: Mapping[str, float] = field(default_factory=dict)  # by label
    corrections: Mapping[str, str] = field(default_factory=dict)  # to the history, in words
    always_ask: bool = False  # for `as_of`, if the history is old
    today: date | None = None  # in place of the clock's
    spend_limit: float | str | None = None
    holidays: str | None = "auto"
    events: pd.DataFrame | None = None
    excess_quantities: ExcessEdits = field(default_factory=dict)
    extra_runs: Mapping[str, float] = field(default_factory=dict)  # a line's of today, by label

    def with_usage(self, usage: pd.DataFrame | None) -> "PlanInputs":
        """Apply a usage table, where `history` is still that of the products."""
        if usage is None:
            return self
        found = apply_usage(self.history, usage, self.items, str(self.defaults.get("unit") or ""))
        return replace(self, history=found.sales, usage=found)


@dataclass(frozen=True, eq=False)
class Stages:
    """All that was worked out for one plan. Arrays are over the catalogue's valid rows."""

    given: PlanInputs
    goal: Goal
    catalogue: Catalogue
    calendar: Calendar
    past: PastPeriods
    adjusted: AdjustedDemand
    settled: SettledPolicy
    netted: NettedOrders
    orders: TodaysOrders
    findings: Mapping[str, Findings]  # by the stage that made them
    spending: Spending | None = None  # under a limit, to which `orders` then keep

    @lazy
    def projection(self) -> Projection:
        held = self.spending.held_until if self.spending else 0.0
        sent, asked = self.orders.quantity, self.orders.quantity + self.orders.waiting
        return project(self.demand, self.usual_levels, self.stock, asked, None, held, sent)

    @lazy
    def purchases(self) -> Purchases:
        """Today's purchases before any limit."""
        if self.spending:
            return self.spending.purchases
        edits = self.given.order_quantities
        return Purchases(self.demand, self.levels, self.stock, self.orders, edits)

    @property
    def items(self) -> Items:
        return self.catalogue.items

    @property
    def demand(self) -> DatedDemand:
        return self.netted.demand

    @property
    def stock(self) -> StockPosition:
        return self.netted.stock

    @property
    def decision(self) -> Decision:
        return self.settled.decision

    @property
    def levels(self) -> PricedLevels:
        return self.netted.levels

    @property
    def usual_levels(self) -> PricedLevels:
        """The same, but a supplying row's are those before today's requirements are known."""
        return self.settled.policy.levels

    @property
    def fixed(self) -> FixedLevels:
        return FixedLevels.of(self.catalogue, self.demand.model.mean)

    @property
    def has_stock(self) -> bool:
        return "on_hand" in self.items

    @property
    def by_value(self) -> bool:
        """Tell whether the goal's fill rate weighs each unit by its cost."""
        return self.goal.rules.allocation != "units" and self.catalogue.priced

    def mean_fill(self, weight: Floats | float) -> float:
        shares = demand_shares(self.demand, weight)
        return float(shares @ self.levels.fill) if shares.any() else np.nan
