"""The plan's table: a row for each item."""

from dataclasses import replace

import numpy as np
import pandas as pd

from invmodels.core.arrays import Floats, Mask, ratio
from invmodels.core.columns import COLUMNS
from invmodels.core.purchase_units import purchase_size
from invmodels.core.units import MONTH_DAYS
from invmodels.planning.orders.projection import LATER_ORDER, TODAYS_ORDER
from invmodels.planning.orders.today import order_price, order_value
from invmodels.planning.report.cash_flow import payment_days
from invmodels.planning.report.changes import change_reasons
from invmodels.planning.report.lists import NAME_COLUMNS
from invmodels.planning.report.override_list import EFFECTS, override_table
from invmodels.planning.report.reasons import reasons
from invmodels.planning.report.sentences import remarked_items
from invmodels.planning.report.transfer_list import transfer_columns
from invmodels.planning.stages import Stages

_TEXTS = (
    "supply",
    "source",
    "abc_class",
    "order_date",
    "order_due",
    "later_order_date",
    "run_out_date",
    "policy_model",
    "purchase_unit",
    "change_reason",
    "overrides",
    "reason",
)


def item_table(stages: Stages) -> pd.DataFrame:
    """Return a row for each row of the item table. An invalid one has only its name and note."""
    everything, previous = remarked_items(stages), stages.settled.previous
    planned = pd.DataFrame(_levels(stages) | (_orders(stages) if stages.has_stock else {}))
    marks = _override_totals(stages)
    if previous is not None:
        planned = planned.assign(
            previous_reorder_point=previous["reorder_point"],
            previous_order_up_to=previous["order_up_to"],
            change_reason=change_reasons(
                planned, previous, marks["overrides"], stages.netted.time_phased
            ),
        )
    if (marks["overrides"] != "").any():
        planned = planned.assign(**marks)
    planned["reason"] = reasons(stages)
    table = planned.set_axis(stages.items.rows).reindex(everything.rows)
    for name in table.columns.intersection(_TEXTS):
        table[name] = table[name].astype("str").fillna("")
    names = {name: everything.text(name) for name in NAME_COLUMNS if name in everything}
    comment = {name: everything.text(name) for name in ["override_comment"] if name in everything}
    state = everything.state(table["span_demand"].to_numpy() == 0)
    return pd.DataFrame(names).assign(**table, **comment, **state)


def standing_table(stages: Stages, table: pd.DataFrame) -> pd.DataFrame:
    """Return the table with the levels by which an ERP can order until the next plan.

    They are the usual ones, which outlast today's requests, raised to cover a coming closure.
    """
    usual, extra = stages.usual_levels, standing_cover(stages)
    levels = {name: getattr(usual, name) + extra for name in ("reorder_point", "order_up_to")}
    return table.assign(**pd.DataFrame(levels, stages.items.rows))


def standing_cover(stages: Stages) -> Floats:
    """Return the most that levels rise by, from today to the last day to order in this period."""
    demand, usual, days = stages.demand, stages.usual_levels, stages.demand.order_days
    extra, last = stages.orders.extra_cover * (days.first_review == 0), days.coming_closure[0]
    for day in np.unique(last[last < stages.catalogue.period.days]):
        then = demand.cover_for_delay(usual.reorder_point, usual.order_up_to, day)
        extra = np.maximum(extra, then * (last == day))
    return extra


def _levels(stages: Stages) -> dict[str, object]:
    catalogue, demand, levels = stages.catalogue, stages.demand, stages.levels
    usual = stages.usual_levels
    as_set = stages.settled.policy.evaluation.model(usual.order_up_to - usual.reorder_point)
    routes = np.array(COLUMNS["supply"].choices)[catalogue.links.route]
    return {
        **({} if catalogue.links.bought.all() else {"supply": routes}),
        **({"source": stages.items.text("source")} if catalogue.network else {}),
        "abc_class": stages.decision.classes,
        "monthly_forecast": demand.daily * MONTH_DAYS,
        "reorder_point": levels.reorder_point,
        "order_up_to": levels.order_up_to,
        "safety_stock": as_set.safety_stock(usual.order_up_to),
        "fill_rate": levels.fill,
        "days_of_cover": ratio(levels.stock, demand.daily, 0),
        "stock_value": levels.stock * stages.items["unit_cost"],
        "review_days": catalogue.review * catalogue.period.days,
        "span_demand": demand.model.mean,
        "span_demand_sd": demand.model.sd,
    } | _fixed_policy(stages)


def _fixed_policy(stages: Stages) -> dict[str, object]:
    """Return the columns that only a catalogue with lots or adopted models has."""
    items, governed = stages.items, stages.catalogue.governed & ~stages.catalogue.retired
    by_lot, columns = items["fixed_order_quantity"] > 0, dict[str, object]()
    if by_lot.any():
        columns["fixed_order_quantity"] = np.where(by_lot, items["pack_size"], np.nan)
    if governed.any():
        columns["policy_model"] = items.text("policy_model").where(governed, "")
    return columns


def _orders(stages: Stages) -> dict[str, object]:
    catalogue, model, stock = stages.catalogue, stages.demand.model, stages.stock
    high = np.maximum(stages.levels.order_up_to, stages.usual_levels.order_up_to)
    quantity = stages.orders.quantity
    known, projection = np.where(stock.known, 1.0, np.nan), stages.projection
    # Rounding an order up to a pack is part of the plan, and no excess.
    allowed = high + (model.pack - model.whole).clip(min=0) * ((high > 0) & (catalogue.lot == 0))
    excess = np.maximum(stock.position - allowed - _awaited(stages), 0)

    # A source that serves nobody but its branches runs empty by design.
    serving = catalogue.network.local_share() > 0

    def dates(days: Floats) -> np.ndarray:
        distinct, which = np.unique(days, return_inverse=True)
        return stages.calendar.dates(distinct).strftime("%Y-%m-%d").to_numpy()[which]

    dated = {}
    if stages.demand.order_days.restricted or catalogue.fixed.any():
        day, later = projection.first_order(LATER_ORDER)
        dated = {
            "order_date": dates(projection.first_order(TODAYS_ORDER)[0] * known),
            "later_order_date": dates(day * known),
            "later_order": later * known,
        }
    if "expiry_date" in stages.items:
        wasted = stock.expiring.total(True, len(high)) * known
        dated |= {"expiring_stock": wasted, "expiring_value": wasted * stages.items["unit_cost"]}
    return {
        "stock_position": stock.position,
        "order_now": quantity,
        "order_value": order_value(catalogue, quantity),
        **_deferrals(stages),
        **_purchase_terms(stages),
        **transfer_columns(stages),
        "days_of_stock": _days_of_stock(stages, serving),
        "stockout_risk": np.where(serving, stock.outcome.risk * known, np.nan),
        "excess_stock": excess,
        "excess_value": excess * stages.items["unit_cost"],
        "order_price": order_price(catalogue, quantity) * known,
        "order_due": dates(np.where(quantity > 0, projection.due_of(TODAYS_ORDER), np.nan)),
        "run_out_date": dates(projection.run_out * known),
        "late_quantity": stock.late + stock.overdue,
        **dated,
    }


def _days_of_stock(stages: Stages, serving: Mask) -> Floats:
    """A source that is not `serving` anyone itself lasts as long as its network's stock does."""
    demand, tree, held = stages.demand, stages.catalogue.network.tree, stages.stock.net.clip(min=0)
    days = demand.days_until(held)
    if serving.all():
        return days
    for rows in reversed(tree.tiers[1:]):
        np.add.at(held, tree.source[rows], np.nan_to_num(held[rows]))
    return np.where(serving, days, replace(demand, requirements=None).days_until(held))


def _awaited(stages: Stages) -> Floats:
    """Return the stock, above the order-up-to level, that an item needs while it cannot order."""
    demand, review = stages.demand, stages.demand.order_days.first_review
    beyond = (review / stages.catalogue.period.days - stages.catalogue.review).clip(min=0)
    return np.maximum(stages.orders.extra_cover, demand.total(beyond, stages.catalogue.protection))


def _purchase_terms(stages: Stages) -> dict[str, object]:
    items, terms = stages.items, dict[str, object]()
    size = np.where(stages.catalogue.links.bought, purchase_size(items), np.nan)
    if "purchase_unit_size" in items:
        terms = {
            "order_purchase_units": (stages.orders.quantity / size).round(6),
            "purchase_unit": items.text("purchase_unit").where(size > 0, ""),
            "purchase_unit_size": size,
        }
    return terms | ({"payment_days": payment_days(stages)} if "payment_days" in items else {})


def _deferrals(stages: Stages) -> dict[str, Floats]:
    if (spending := stages.spending) is None:
        return {}
    return {"order_deferred": spending.deferred, "sales_at_risk": spending.sales_at_risk}


def _override_totals(stages: Stages) -> pd.DataFrame:
    listed, words = override_table(stages), [""] * len(stages.items)
    for row, override in zip(listed.index, listed["overrides"].to_list(), strict=True):
        words[row] = f"{words[row]}; {override}" if words[row] else override
    return pd.DataFrame({"overrides": words}).join(listed.groupby("row")[EFFECTS].sum(min_count=1))
