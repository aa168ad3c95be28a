"""The words for each finding: a remark beside its items, a sentence in the plan's notes, or both.

A figure is written as a quantity, unless it has a format of its own.
"""

from collections.abc import Iterable
from copy import deepcopy
from dataclasses import replace
from string import Formatter
from typing import Any

import numpy as np

from invmodels.core.errors import count_of, name_some
from invmodels.core.items import Items
from invmodels.core.wording import decimals_for, rounded
from invmodels.forecasting.flags import flag_notes
from invmodels.planning.findings import Finding, Severity
from invmodels.planning.goal import CLASSES, Goal
from invmodels.planning.inputs.catalogue import Catalogue
from invmodels.planning.stages import Stages

_CAP = "its `shelf_life_days` or `max_days_of_cover`"
_FORCED = "`min_item_fill_rate` and the order sizes"

REMARKS = {
    "breaks_without_holding_cost": (
        "With no holding cost or rate, its `price_breaks` price its orders but do not size them."
    ),
    "lot_raised": "Its `fixed_order_quantity` is raised to {lot}, for its pack or minimum order.",
    "stated_demand": "It has no history, so it is planned from its `annual_demand`.",
    "never_sold": "It has no sales in the history, so any stock of it is excess.",
    "borrowed_sd": "With no `annual_demand_sd`, its spread is that of items of its size.",
    "short_history": "Fewer than {least} {period}s are known, so its forecast is rough.",
    "lately_unknown": "Its last 3 {period}s or more are unknown: check that it is still sold.",
    "blank_cost": "It has no `unit_cost`, so it counts for nothing in figures by value.",
    "zero_cost": "Its `unit_cost` is 0, so it counts for nothing in figures by value.",
    "uplift_left_out": "Its forecast leaves out the uplift of promotions that have passed.",
    "stock_of_replaced": "It has no `on_hand`, so its stock is that of the item that it replaces.",
    "stopped": "It sold often, then not for a year or more, so it counts as stopped.",
    "history_outranks_stated": (
        "Its history outranks its `annual_demand`: to plan from that, give it as an adjustment."
    ),
    "order_of_years": "One order is over {years} years of demand: consider not stocking it.",
    "long_unsold": "It has not sold for unusually long: check that it is still sold.",
    "missed_demand_included": "Its forecast includes the demand missed while it was out of stock.",
    "order_too_late": (
        "{units} on order is due too late to cover the coming days, and is not counted."
    ),
    "order_overdue": "{units} on order is overdue, and is still counted: check that it will come.",
    "stock_expires": "{units} in stock expires before it sells, and is left out of its stock.",
    "sized_for_lost_sales": (
        "Its order is sized for the stock expected on the day it arrives, as sales are lost while "
        "the shelf is empty."
    ),
    "covers_delay": (
        "Its next order must wait {days} days for the supplier, so this one covers {units} more."
    ),
    "source_short": "Its source is short, so {units} more waits for a delivery there.",
    "edit_above_stock": "Its source does not hold the {units} that you typed, so the rest waits.",
    "source_uncounted": "It has no `on_hand`, so it sends nothing to its branches.",
    "source_retired": "It is no longer ordered, so the locations that it supplies will run out.",
    "excess_received": "It gets {units} from other locations' excess, and orders that much less.",
    "excess_sent": "It sends {units} of its excess to other locations.",
    "edit_above_excess": "The sender does not hold all of the transfer that you typed.",
    "order_day_missed": "Its order day has passed, and its stock shows no order for that day.",
    "extra_run": "This is an extra run, as its stock would not last until its turn.",
    "not_an_order_day": "It cannot be ordered until {day}.",
    "order_cut_to_cap": f"Its order is cut to what sells within {_CAP}.",
    "least_order_above_cap": f"Its smallest possible order is more than sells within {_CAP}.",
    "order_raised": (
        "Its order is raised by {units}, worth {value}, to reach the supplier's `min_order_value`."
    ),
    "order_held": (
        "Its order of {units} is held: all that can be used in time is worth less than the "
        "supplier's `min_order_value`."
    ),
    "quantity_edited": "Quantity edited; the plan says {units}.",
    "edit_rounded": "It is bought in whole units, so the edited {units:g} is rounded up.",
    "edit_of_retired": "Its edited quantity of {units} is not ordered.",
    "edit_off_pack": "That is not a whole number of packs, or is under the minimum order.",
    "order_deferred": "{units} is deferred, to keep within the `spend_limit`.",
    "unpriced_deferred": (
        "{units} is deferred: with no `unit_cost`, it cannot be counted against the `spend_limit`."
    ),
    "unpriced_outside_limit": "With no `unit_cost`, its cost comes on top of the `spend_limit`.",
    "edit_above_limit": "The edited {units} does not fit within the `spend_limit`.",
    "near_price_break": (
        "Just short of a price break: {larger} would cost {then:,.2f}, against {now:,.2f} for "
        "{units}."
    ),
}

NOTES = {
    "no_costs": "No item has a `unit_cost` above 0, so all count as equal in cost.",
    "blank_cost": "Totals of money leave out {count} with no `unit_cost`.",
    "old_history": (
        "The stock figures are of {day:%Y-%m-%d}, {days} days after the history ends, so the "
        "forecast rests on old demand: add the latest demand, or check the date."
    ),
    "old_stock": (
        "The stock figures are of {day:%Y-%m-%d}, {days} days before the history ends, so the "
        "orders are for that day: give today's stock, or check the date."
    ),
    "stopped": "Counted as no longer sold, and not stocked: {count} ({items}).",
    "nothing_to_plan": "No item has both demand and valid inputs, so there is nothing to promise.",
    "uncalibrated": (
        "Too little history to calibrate the promise: that takes {least} {period}s to replay after "
        "the lead time, and some before (a year, where the season is strong). The fill rates are "
        "estimates, not a checked claim."
    ),
    "unforeseen_demand": (
        "In the replay no reasonable stock delivered the target, as demand came that nothing "
        "foretold. Expect to miss it if that goes on, and to hold too much if it does not."
    ),
    "few_shortages": (
        "The promise rests on few past shortages, so expect the delivered fill rate to stray from "
        "it. The backtest shows by how much."
    ),
    "first_sales": (
        "About {share:.1%} of demand may come for items that are not selling and hold no stock. "
        "That is more than the others can make up for, so expect to miss the promise."
    ),
    "much_stated": (
        "{share:.0%} of demand is for items with no history. Their part of the promise rests on "
        "their `annual_demand`, which no replay can check."
    ),
    "starved": (
        "Served less than half the time: {count} ({items}). A higher `min_item_fill_rate` protects "
        "them."
    ),
    "no_shortage_cost": (
        "No shortage or holding cost, so stocked like the typical item: {count} ({items})."
    ),
    "cap_unreachable": f"The cap cannot be met: {_FORCED} alone need stock worth {{value:money}}.",
    "cap_unused": "The cap is not used up: stock beyond {value:money} would buy no more service.",
    "target_unreachable": "The target cannot be met: the most that can be promised is {fill:.3%}.",
    "floors_above_target": (
        f"The plan promises {{fill:.1%}}, above the target, because {_FORCED} alone give that."
    ),
    "steps_above_target": (
        "The plan promises {fill:.1%}, above the target, because levels rise by whole units or "
        "orders."
    ),
    "adjustment_unused": "{message}",
    "holiday_found": "{message}",
    "event_without_uplift": "{message}",
    "event_unmatched": "{message}",
    "adjustment_of_replaced": (
        "Adjustments not used, because the item is replaced (adjust the new one): {items}."
    ),
    "no_material_row": (
        "The recipes take materials that have no row in the item table at that location, so none "
        "is ordered: {of}."
    ),
    "transfer_as_slow": (
        "A transfer takes as long as the supplier's delivery, which adds much stock. On a branch's "
        "row, give the `lead_time_days` from its source: {of}."
    ),
    "forecast_of_supplying": (
        "An adjusted `forecast` counts as its own sales, on top of the orders of what it "
        "supplies: {items}."
    ),
    "factor_of_supplying": (
        "These have no sales of their own to adjust, and follow their products (adjust those): "
        "{items}."
    ),
    "outranked_by_fixed": "`{column}` has no effect, because the levels are fixed: {items}.",
    "outranked_by_lot": (
        "`fixed_order_up_to` has no effect beside a fixed reorder point and lot: {items}."
    ),
    "outranked_by_retired": (
        "`{column}` has no effect, because the item is no longer ordered: {items}."
    ),
    "floor_above_target": (
        "`min_item_fill_rate` has no effect, as its own target is lower: {items}."
    ),
    "cap_below_least_order": (
        "The smallest possible order is more than sells within `shelf_life_days` or "
        "`max_days_of_cover`, so that cap cannot be kept: {items}."
    ),
    "fixed_but_retired": (
        "Fixed levels have no effect, because the item is no longer ordered: {items}."
    ),
    "overrides_above_cap": "With the overrides, the stock is above the cap.",
    "overrides_below_target": (
        "The overrides bring the promise down to {fill:.1%}, from a target of {target:.1%}. Other "
        "items are not raised to make up for it."
    ),
    "closure_unmatched": (
        "Closures are not used, because no item has that `supplier` (check its spelling): "
        "{suppliers}."
    ),
    "open_order_unmatched": "{message}",
    "order_too_late": (
        "Open orders due after the review period and lead time do not count as cover: {items}."
    ),
    "order_overdue": "Open orders are overdue, and are still counted as cover: {items}.",
    "stock_expires": "Stock that expires before it sells is not counted as cover: {items}.",
    "source_short": "The source cannot send all that is needed today: {count} ({items}).",
    "edit_above_stock": "A typed transfer is cut to the stock at its source: {items}.",
    "source_uncounted": "Nothing is sent or bought by a source that has no `on_hand`: {items}.",
    "source_retired": (
        "A source is no longer ordered, but the locations that it supplies still are: {items}."
    ),
    "excess_received": (
        "Another location's excess is used before buying: {count} ({items}). See the transfers. To "
        "keep stock where it is, set `share_excess` to no."
    ),
    "edit_above_excess": "A typed transfer is cut to the stock at its sender: {items}.",
    "blank_stock": "No `on_hand`, so no `order_now`: {items}.",
    "negative_stock": (
        "A negative `on_hand` counts as backordered, on top of any `backordered`: {items}."
    ),
    "no_stock_column": "There is no `order_now` without `on_hand`: give that column too.",
    "minimum_unchecked": (
        "Not checked against `min_order_value`, for lack of a `unit_cost`: {suppliers}."
    ),
    "minimums_differ": "Rows differ in `min_order_value`, so the largest is used: {suppliers}.",
    "minimum_filled": "Filled up to `min_order_value` with what is needed soonest: {suppliers}.",
    "minimum_unreachable": (
        "Orders are held, because they cannot reach `min_order_value`: {suppliers}."
    ),
    "edit_of_retired": (
        "Edited quantities are not ordered, because the item is discontinued or replaced: {items}."
    ),
    "limit_binds": (
        "Today's purchases would cost {needed:money}, and the `spend_limit` is {limit:money}. What "
        "is deferred puts sales of about {at_risk:money} at risk, at cost. The fill rates and "
        "levels are those of the full orders."
    ),
    "unpriced_deferred": (
        "Not ordered, because the `spend_limit` cannot count an item with no `unit_cost`. Give a "
        "cost for: {items}."
    ),
    "unpriced_outside_limit": (
        "Ordered as edited, at an unknown cost on top of the `spend_limit`. Give a `unit_cost` "
        "for: {items}."
    ),
    "edit_above_limit": (
        "Edited quantities are cut, because they do not fit within the `spend_limit`: {items}."
    ),
    "limit_without_stock": "The `spend_limit` has no effect: orders need an `on_hand`.",
    "edit_under_minimum": (
        "With the edited quantities, the order is under `min_order_value`: {suppliers}."
    ),
}


class _Wording(Formatter):
    def format_field(self, value: Any, format_spec: str) -> str:
        if format_spec == "money":
            return f"{value:,.{min(max(decimals_for(value) - 1, 0), 4)}f}"
        if isinstance(value, list):
            return name_some(value)
        return (
            format(value, format_spec) if format_spec or isinstance(value, str) else rounded(value)
        )


_write = _Wording().format


def remarks_of(finding: Finding, catalogue: Catalogue) -> str | list[str]:
    """Return one sentence for all of a finding's items, or one for each; "" if it has none."""
    figures = {"period": catalogue.period.name, **finding.figures}
    if finding.code == "forecast_flag":
        return list(finding.figures["flag"].sentences)
    words = REMARKS.get(finding.code, "")
    own = {name: v.tolist() for name, v in figures.items() if isinstance(v, np.ndarray)}
    if not (words and own):
        return _write(words, **figures)
    rows = zip(*own.values(), strict=True)
    return [_write(words, **figures | dict(zip(own, row, strict=True))) for row in rows]


def notes_of(findings: Iterable[Finding], catalogue: Catalogue, severity: Severity) -> list[str]:
    """Return the plan's sentences for the findings of one severity."""
    names, notes = catalogue.items.labels(), []
    for finding in findings:
        if finding.severity != severity:
            continue
        if finding.code == "forecast_flag":
            notes += flag_notes([finding.figures["flag"]], names)
            continue
        whose = {
            "items": name_some(names.take(finding.rows)),
            "count": count_of(len(finding.rows), "item"),
        }
        notes.append(
            _write(NOTES[finding.code], period=catalogue.period.name, **whose, **finding.figures)
        )
    return notes


def all_findings(stages: Stages) -> list[Finding]:
    return [finding for findings in stages.findings.values() for finding in findings]


def remarked_items(stages: Stages) -> Items:
    """Return every row of the item table, with the findings' remarks among its comments."""
    everything = stages.catalogue.all_items
    everything = replace(everything, comments=deepcopy(everything.comments))
    for finding in all_findings(stages):
        if words := remarks_of(finding, stages.catalogue):
            everything.comments.add(stages.items.rows[finding.rows], words)
    return everything


def plan_notes(stages: Stages) -> tuple[list[str], list[str]]:
    """Return the warnings, and the other notes."""
    catalogue, correction, fill = (
        stages.catalogue,
        stages.decision.correction,
        stages.settled.expected_fill,
    )
    notes = [
        f"Stock is counted and orders are placed on {stages.calendar.as_of:%Y-%m-%d}. The levels "
        "cover the demand from that day on, and due dates count from it."
    ]
    if correction.calibrated and not np.isnan(fill):
        notes.append(
            f"The promise, {fill:.1%} of {'value' if stages.by_value else 'units'} served from "
            f"stock at once, is calibrated on a replay of the last {correction.periods} "
            f"{catalogue.period.name}s."
        )
    findings = all_findings(stages)
    notes += catalogue.all_items.notes + notes_of(findings, catalogue, Severity.NOTE)
    return notes_of(findings, catalogue, Severity.WARNING), notes


def goal_in_words(goal: Goal) -> str:
    """State what was asked for, for an export."""
    aim = f"a fill rate of {goal.target:.1%}"
    if goal.cap is not None:
        aim = _write("stock worth at most {:money}", goal.cap)
    if goal.rules.allocation == "cost":
        aim = "the least holding plus shortage cost"
    floors = ", ".join(f"{n} {f:.0%}" for n, f in zip(CLASSES, goal.rules.floors, strict=True))
    return (
        f"Asked for {aim}, with stock shared out by `{goal.rules.allocation}`. "
        f"Lowest item fill rates by class: {floors}."
    )
