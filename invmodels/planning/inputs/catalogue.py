"""The items to plan: validated inputs, each row beside its history."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from invmodels.core import retirement
from invmodels.core.arrays import Floats, Ints, Mask
from invmodels.core.errors import InputError
from invmodels.core.history import COVERED_DAYS, PARTIAL_MONTHS, History, usable_history
from invmodels.core.item_keys import keys_of
from invmodels.core.items import Items
from invmodels.core.lazy import lazy
from invmodels.core.memo import digest
from invmodels.core.open_orders import check_dates
from invmodels.core.order_steps import order_lot
from invmodels.core.periods import PeriodKind, period_kind
from invmodels.core.price_breaks import PriceBreaks
from invmodels.core.stock_lots import check_expiry
from invmodels.core.stocking_points import STOCK
from invmodels.core.todays_policy import TODAY_COLUMNS
from invmodels.core.validation import (
    check_lead_time_sd,
    history_rows,
    match_history,
    note_items,
    read_columns,
)
from invmodels.demand.usage import Usage
from invmodels.forecasting.adjustments import with_forecasts
from invmodels.forecasting.known_factors import KnownFactors
from invmodels.forecasting.stockouts import in_stock_share
from invmodels.planning.findings import Findings, Severity, about, when
from invmodels.planning.inputs.network import Network
from invmodels.planning.inputs.never_sold import never_sold
from invmodels.planning.inputs.promotions import known_factors, with_supplied
from invmodels.planning.inputs.sources import (
    ask_for_source,
    reject_for_stray_sales,
    reject_unsupplied,
    reject_without_source_row,
    set_transfer_terms,
    source_findings,
    source_rows,
)
from invmodels.planning.inputs.succession import Succession
from invmodels.planning.inputs.supply_links import (
    SupplyLinks,
    reject_heirs_without_recipe,
    supply_links,
)
from invmodels.planning.parameters import FEW_PERIODS, FURTHEST_DAYS
from invmodels.simulation.supply_tree import SupplyTree
from invmodels.supply.lead_times import ItemLeadTimes, LearntLeadTimes

SUCCESSION_COLUMNS = ("replaced_by", "demand_like")
OVERRIDE_COLUMNS = (
    "fill_rate_target",
    "fixed_reorder_point",
    "fixed_order_up_to",
    "fixed_order_quantity",
    "policy_model",
    "discontinued",
    "shelf_life_days",
    "max_days_of_cover",
    "min_order_value",
    "due_date",
    "next_order_date",
    "order_weekday",
    "share_excess",
    "override_comment",
)
INPUTS = (
    "description",
    "unit",
    "supplier",
    "source",
    "made_in_house",
    "annual_demand",
    "annual_demand_sd",
    "lead_time_days",
    "lead_time_sd_days",
    "keep_lead_time",
    "own_lead_time_days",
    "review_days",
    "min_order_quantity",
    "pack_size",
    "purchase_unit",
    "purchase_unit_size",
    "payment_days",
    "unit_cost",
    "order_cost",
    "annual_holding_cost",
    "annual_holding_rate",
    "price_breaks",
    "discount_rule",
    "shortage_cost",
    "annual_backorder_cost",
    "shortage_rule",
    "min_item_fill_rate",
    "on_hand",
    "on_order",
    "backordered",
    "expiry_date",
    *TODAY_COLUMNS,
    *SUCCESSION_COLUMNS,
    *OVERRIDE_COLUMNS,
)
# These act after the allocation, so a change in them needs no new levels.
_AFTER_LEVELS = frozenset(
    ("description", "supplier", "payment_days", *STOCK, "expiry_date", *OVERRIDE_COLUMNS)
) - {"fixed_order_quantity"}
# But these change a source's level, or what is asked of it, and so its branches' levels.
_MOVE_BRANCHES = frozenset(
    ("fill_rate_target", "fixed_reorder_point", "fixed_order_up_to", "discontinued")
)
_NO_WEIGHT = 1e-12  # not 0, so that these items still count if no other has demand


@dataclass(frozen=True, eq=False)
class Catalogue:
    """`items` and the arrays hold the valid rows of `all_items`. Times are in periods."""

    all_items: Items
    items: Items
    periods: pd.PeriodIndex
    demand: Floats  # with the sales of all that a row supplies
    own_demand: Floats  # without them
    links: SupplyLinks
    in_stock: Floats | None  # the share of each period, where days out of stock are given
    known: KnownFactors
    lead: Floats
    review: Floats
    cost: Floats  # for weighing items by value: next to nothing where it is blank or zero
    breaks: PriceBreaks
    succession: Succession  # by the rows of `all_items`
    day_after: pd.Timestamp  # the first day that the history does not cover
    link_findings: Findings
    lead_times: ItemLeadTimes | None = None  # by the rows of `all_items`, where there are receipts

    @property
    def period(self) -> PeriodKind:
        return period_kind(self.periods)

    @lazy
    def protection(self) -> Floats:
        """The protection interval: an order must last until the next review's order arrives."""
        return self.lead + self.review

    @property
    def protection_days(self) -> Floats:
        return self.protection * self.period.days

    def lead_time_variance(self, demand: Floats) -> Floats:
        """Return what a varying lead time adds to the variance of an interval's demand."""
        return (demand / self.protection_days * self.items["lead_time_sd_days"]) ** 2

    @lazy
    def network(self) -> Network:
        tree, histories = SupplyTree(self.links.source), (self.demand, self.own_demand)
        return Network(
            tree, self.links.supplying, self.lead, self.review, *histories, self.period.season
        )

    @lazy
    def retired(self) -> Mask:
        """Mark the items that are no longer ordered."""
        return retirement.retired(self.items)

    @lazy
    def fixed(self) -> Mask:
        """Mark the items with a level that the planner has fixed."""
        return _fixed(self.items)

    @lazy
    def governed(self) -> Mask:
        """Mark the items whose fixed levels are a model's."""
        return self.fixed & (self.items.text("policy_model") != "").to_numpy()

    @lazy
    def lot(self) -> Floats:
        """The Q of each item that has a (Q, r) policy; 0 for the others."""
        by_lot = self.fixed & (self.items["fixed_order_quantity"] > 0)
        return np.where(by_lot, self.items["pack_size"], 0.0)

    @property
    def priced(self) -> bool:
        return bool((self.items["unit_cost"] > 0).any())

    @lazy
    def unpriced(self) -> Mask:
        """Mark the items whose cost is blank or zero, where others have one."""
        return ~(self.items["unit_cost"] > 0) & self.priced

    @lazy
    def likely_cost(self) -> Floats:
        """The cost of holding a unit: the median for a blank one, and the lowest for a zero."""
        if not self.unpriced.any():
            return self.cost
        known, blank = self.cost[~self.unpriced], np.isnan(self.items["unit_cost"])
        return np.where(blank, np.median(known), self.cost.clip(min=known.min()))

    @lazy
    def stated(self) -> Mask:
        """Mark the items that have no history, and are planned from their stated demand."""
        return (~np.isnan(self.demand)).sum(axis=1) == 0

    @lazy
    def sells_and_supplies(self) -> Mask:
        return self.links.supplying & (self.own_demand > 0).any(axis=1)

    @lazy
    def holder(self) -> Ints:
        """For each row of `all_items`, the planned item that its stock counts for; −1 for none."""
        planned = np.full(len(self.all_items), -1)
        planned[self.items.rows] = np.arange(len(self.items))
        successor = self.succession.successor
        return np.where(successor >= 0, planned[successor], planned)

    def net_stock(self) -> Floats:
        """Return stock on hand less backorders, a replaced item's counting for its successor."""
        everything, counted = self.all_items, self.holder >= 0
        net = everything.net_stock()
        total = np.bincount(self.holder[counted], net[counted], len(self.items))
        # A new item has no stock figure yet, and the stock of the one that it replaces is all.
        given = self.holder[counted & ~np.isnan(everything["on_hand"])]
        known = ~np.isnan(self.items["on_hand"]) | np.isin(np.arange(len(total)), given)
        return np.where(known, total, np.nan)

    def levels_key(self) -> object:
        """Return a value that changes with any column that the plan's own levels could read."""
        items = self.items
        later = _AFTER_LEVELS - _MOVE_BRANCHES if len(self.links) else _AFTER_LEVELS
        numbers = {name: v for name, v in items.values.items() if name not in later}
        texts = {name: items.text(name) for name in items.texts if name not in later}
        links = self.links.graph.supplied, self.links.graph.supplying, self.links.graph.quantity
        return *numbers, *texts, digest(items.rows, *links, *numbers.values(), *texts.values())

    def value_of(self, units: Floats) -> float:
        """Total some units of each item, at the costs that are known; NaN if none is."""
        cost = self.items["unit_cost"]
        return np.nan if np.isnan(cost).all() else float(np.nansum(cost * units))


def read_catalogue(
    history: pd.DataFrame,
    items: pd.DataFrame | None,
    defaults: Mapping[str, object],
    days_out_of_stock: pd.DataFrame | None = None,
    adjustments: pd.DataFrame | None = None,
    holidays: str | None = "auto",
    events: pd.DataFrame | None = None,
    lead_times: LearntLeadTimes | None = None,
    usage: Usage | None = None,
) -> Catalogue:
    past, day_after = _closed_periods(history)
    found = read_columns(items, past, defaults, INPUTS, fill_demand=False)
    written = found.text("source").str.strip().str.lower()
    source = source_rows(found, defaults)
    learnt = lead_times.apply(found) if lead_times else None
    # An item that is no longer ordered, or that never sold and is not wanted, needs no lead time.
    retired = retirement.retired(found)
    succession = Succession.of(found, past)
    links, missing = supply_links(found, source, usage, succession.successor)
    relying = found.blank("annual_demand") & ~succession.inheriting & ~retired & ~links.supplying
    heirs = reject_heirs_without_recipe(found, links, succession.successor)
    succession = replace(succession, successor=heirs)
    if (written == "").all():
        ask_for_source(found, past, relying)
    set_transfer_terms(found, source)
    unsold, misspelt = never_sold(found, past, relying)
    wanted = _fixed(found) | with_forecasts(found.names(), past.periods, adjustments)
    ordered = ~retired & (~unsold | wanted)
    found.require("lead_time_days", ordered)
    found.values["lead_time_days"] = np.nan_to_num(found["lead_time_days"])
    found.require(
        "annual_holding_cost",
        found["order_cost"] > 0,
        "an `annual_holding_rate` and a `unit_cost`, to weigh against the `order_cost`",
    )
    period = past.period
    lead, review = (
        found["lead_time_days"] / period.days,
        review_periods(found["review_days"], period),
    )
    found.reject(
        (lead + review) * period.days > FURTHEST_DAYS,
        "`lead_time_days` and `review_days` add up to more than five years: check their units.",
    )
    found.reject(found["review_days"] < 1, "`review_days` is under one day: give at least 1.")
    check_lead_time_sd(found, ordered)
    check_overrides(found)
    check_expiry(found)
    breaks = PriceBreaks.of(found)
    demand = _demand_of(found, past, succession, relying & ~unsold & ~misspelt, links.supplying)
    found.values["annual_demand"] = np.where(unsold, 0.0, found["annual_demand"])
    in_stock, strays = in_stock_share(days_out_of_stock, past)
    found.notes.extend(strays)
    if in_stock is not None:
        in_stock = succession.in_stock(in_stock, history_rows(found, past), past)
    _reject_repeats(found)
    reject_without_source_row(found, written, ordered & links.bought, defaults)
    reject_for_stray_sales(found, past, source, written, succession.successor)
    found.reject(
        found.valid & (succession.successor >= 0) & ~found.valid[succession.successor],
        "The item that replaces it cannot be planned, so neither is ordered: see that item's note.",
    )
    reject_unsupplied(found, source)
    valid = found.valid
    own, demand = linked_demand(found, demand, links, period)
    planned = _in_lots(found.take(valid))
    links = links.keeping(valid, found.labels())
    known = known_factors(found, past, succession, holidays, events, adjustments)
    return Catalogue(
        all_items=found,
        items=planned,
        periods=past.periods,
        demand=demand[valid],
        own_demand=own[valid],
        links=links,
        in_stock=None if in_stock is None else in_stock[valid],
        known=with_supplied(known, links, own[valid], past.periods),
        lead=lead[valid],
        review=review[valid],
        cost=_costs(planned),
        breaks=breaks.take(np.flatnonzero(valid)),
        succession=succession,
        day_after=day_after,
        link_findings=source_findings(found, source)
        + when(missing, "no_material_row", Severity.WARNING, of=missing),
        lead_times=learnt,
    )


def catalogue_findings(catalogue: Catalogue) -> Findings:
    """List what the plan has had to assume about its valid rows."""
    items, known = catalogue.items, ~np.isnan(catalogue.demand)
    periods, stated, cost = known.sum(axis=1), items["annual_demand"], items["unit_cost"]
    unheld = catalogue.breaks.has_breaks & items.blank("annual_holding_cost")
    lapsed = (periods > 0) & (known.shape[1] > 3) & ~known[:, -3:].any(axis=1)
    lot, gap = (
        items["fixed_order_quantity"],
        items["fixed_order_up_to"] - items["fixed_reorder_point"],
    )
    raised = (lot > 0) & ~np.isclose(lot, items["pack_size"])
    overruled = (lot > 0) & (np.abs(gap - lot) > 1e-6 * lot)
    return (
        *about(unheld, "breaks_without_holding_cost"),
        *about(raised, "lot_raised", lot=items["pack_size"]),
        *about(overruled, "outranked_by_lot", Severity.WARNING),
        *about(catalogue.stated & (stated > 0), "stated_demand"),
        *about(catalogue.stated & (stated == 0), "never_sold"),
        *about(catalogue.stated & (stated > 0) & items.blank("annual_demand_sd"), "borrowed_sd"),
        *about((periods > 0) & (periods < FEW_PERIODS), "short_history", least=FEW_PERIODS),
        *about(lapsed, "lately_unknown"),
        *catalogue.link_findings,
        *when(len(items) and not catalogue.priced, "no_costs", Severity.NOTE),
        *about(np.isnan(cost) & catalogue.priced, "blank_cost", Severity.NOTE),
        *about((cost == 0) & catalogue.priced, "zero_cost"),
    )


def _closed_periods(history: pd.DataFrame) -> tuple[History, pd.Timestamp]:
    past = usable_history(history)
    periods, after = closed_span(past.periods, history.attrs)
    return replace(past, periods=periods, values=past.values[:, : len(periods)]), after


def closed_span(
    periods: pd.PeriodIndex, attrs: Mapping[Any, Any]
) -> tuple[pd.PeriodIndex, pd.Timestamp]:
    """Return a history's periods less one that is still running, and the first day after it all."""
    after = (periods[-1] + 1).start_time
    if len(periods) == 1 or str(periods[-1]) not in attrs.get(PARTIAL_MONTHS, ()):
        return periods, after
    if covered := attrs.get(COVERED_DAYS):
        after = min(after, pd.Timestamp(covered[-1]) + pd.Timedelta(days=1))
    return periods[:-1], after


def _fixed(items: Items) -> Mask:
    return ~np.isnan(np.fmax(items["fixed_reorder_point"], items["fixed_order_up_to"]))


def _in_lots(items: Items) -> Items:
    """Make a fixed order quantity the item's pack, so that whatever sizes an order keeps to it."""
    if not (by_lot := items["fixed_order_quantity"] > 0).any():
        return items
    pack = np.where(by_lot, order_lot(items), items["pack_size"])
    return replace(items, values=items.values | {"pack_size": pack})


def review_periods(days: Floats, period: PeriodKind) -> Floats:
    """One period by default. 30 or 31 days is a calendar month, and 90 days three."""
    periods = np.nan_to_num(days / period.days, nan=1.0)
    nearest = np.rint(periods)
    return np.where(np.abs(periods - nearest) < 0.02 * nearest, nearest, periods)


def check_overrides(items: Items) -> None:
    """Reject the rows whose `OVERRIDE_COLUMNS` cannot be followed."""
    items.reject(
        items["fixed_reorder_point"] > items["fixed_order_up_to"],
        "`fixed_reorder_point` is above `fixed_order_up_to`: change one of them.",
    )
    check_dates(items, "due_date")
    check_dates(items, "next_order_date")


def _demand_of(
    items: Items, past: History, succession: Succession, relying: Mask, supplying: Mask
) -> Floats:
    rows = match_history(items, past, relying, excused=supplying)
    own = np.where((rows >= 0)[:, None], past.values[rows], np.nan)
    demand = succession.demand(own, items, past)
    known, unit = ~np.isnan(demand), past.period.name
    periods, stated = known.sum(axis=1), items["annual_demand"]

    items.reject(
        (periods == 0) & items.blank("annual_demand") & succession.inheriting & ~supplying,
        "Neither it nor the item that it follows has a history: give its `annual_demand`.",
    )
    differs = np.abs(stated - past.annual_moments()[0][rows]) > 1e-6 * stated
    differs &= (rows >= 0) & (succession.model < 0)
    sentence = (
        "To plan from a figure of your own, give it as an adjustment. The plan forecasts from the "
        "history, not from `annual_demand`, for"
    )
    note_items(items, sentence, items.labels()[differs])
    if np.isnan(past.values).all() and np.isnan(stated).all():
        raise InputError(f"No {unit} of the history is known: give at least one {unit} of demand.")
    return demand


def linked_demand(
    items: Items, sold: Floats, links: SupplyLinks, period: PeriodKind
) -> tuple[Floats, Floats]:
    """Return each row's own history, and that with the sales of all that it supplies.

    An invalid row has no orders, so its sales count as its supplier's own. A supplying row with
    no history at all gets the demand that is stated for the rows below it.
    """
    if not len(links):
        return sold, sold
    graph, supplying, unplanned = links.graph, links.supplying, links.by_node(~items.valid, 1) > 0
    stated = np.isnan(sold).all(axis=1)
    # An item master's yearly use of a material is what its products take, and no sale of its own.
    whole_use = supplying & links.material
    items.comment(
        whole_use & stated & (items["annual_demand"] > 0),
        "Its products' orders outrank its `annual_demand`: give any sales of its own in the "
        "history, or as an adjustment.",
    )
    repeated = keys_of(items.names()).iloc[np.argsort(~items.valid, kind="stable")].duplicated()
    once = ~repeated.sort_index().to_numpy()
    sold = np.where(once[:, None], sold, np.nan)
    yearly = np.nan_to_num(items["annual_demand"]) * (stated & once & ~whole_use)
    own = graph.history(links.by_node(sold, np.nan), unplanned, unplanned)[: links.rows]
    steady = (supplying & (yearly > 0))[:, None]
    own = np.where(steady, np.nan_to_num(own) + yearly[:, None] / period.per_year, own)
    # Nothing more is ordered for a discontinued row, so its sales are no guide to its supplier's.
    ended = ((items["discontinued"] == 1) & ~links.bought)[:, None]
    passed = np.where(ended, 0 * sold, sold)
    unknown = supplying & np.isnan(links.gross_history(passed)).all(axis=1)
    passed = np.where((yearly > 0)[:, None], yearly[:, None] / period.per_year, passed)
    gross = np.where(unknown[:, None], np.nan, links.gross_history(passed))
    gross = np.where(supplying[:, None], gross, sold)
    yearly += links.explode_fully(yearly)
    items.values["annual_demand"] = np.where(unknown, yearly, items["annual_demand"])
    # An order that finds its source empty waits, whatever the customers do.
    if "shortage_rule" in items:
        items.values["shortage_rule"] = np.where(supplying, 0.0, items["shortage_rule"])
    return own, gross


def _reject_repeats(items: Items) -> None:
    """Each row of an item would be stocked for its whole demand, and so be ordered twice over."""
    keys = keys_of(items.names())[items.valid]
    keys = keys[keys.duplicated(keep=False)]
    if keys.empty:
        return
    copies = items.to_frame().loc[keys.index].duplicated()
    differ = (~copies).groupby([keys["item"], keys["location"]]).transform("sum") > 1
    items.reject(
        np.isin(items.rows, keys.index[differ]),
        "The item is on several rows that differ: merge them, or give each its own `location`.",
    )
    items.reject(
        np.isin(items.rows, keys.index[copies & ~differ]),
        "It repeats an earlier row, which is the one planned: remove it.",
    )


def _costs(items: Items) -> Floats:
    cost = items["unit_cost"]
    priced = cost[cost > 0]
    if not len(priced):
        return np.ones(len(items))
    # Any guess at a cost would let a washer that sells by the thousand outweigh the catalogue.
    return np.where(cost > 0, cost, _NO_WEIGHT * priced.min())
