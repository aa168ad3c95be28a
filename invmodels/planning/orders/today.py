"""From levels and the stock position to what to order now."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from invmodels.core.arrays import Floats, Mask
from invmodels.core.order_steps import least_order, order_step, round_down, round_up
from invmodels.core.purchase_units import purchase_size
from invmodels.planning.findings import Findings, Severity, about, when
from invmodels.planning.inputs.catalogue import Catalogue
from invmodels.planning.levels.dated_demand import DatedDemand
from invmodels.planning.orders.stock_position import StockPosition, left_on_arrival
from invmodels.planning.orders.supplier_minimums import Suppliers, fill_to_minimum
from invmodels.planning.parameters import NEAR_A_BREAK
from invmodels.planning.policy.evaluation import PricedLevels
from invmodels.simulation.stock_ledger import OrderRule

_FIRST_DAYS = 7


@dataclass(frozen=True, eq=False)
class TodaysOrders:
    """Each planned item's order; NaN for one with no `on_hand`.

    `suggested` is the plan's own quantity, and `quantity` the same after the planner's edits.
    What is `held` is needed, but cannot reach its supplier's minimum. What is `waiting` is
    needed beyond the `quantity` that the row's source can send.
    """

    suggested: Floats
    quantity: Floats
    held: Floats
    near_break: Mask
    extra_cover: Floats  # added to both levels, as the next order will be held up
    findings: Findings
    waiting: Floats


@dataclass(frozen=True, eq=False)
class _Terms:
    """What sizes an order: the position that it tops up, and its least, step and most."""

    position: Floats
    least: Floats
    step: Floats
    most: Floats


def todays_orders(
    demand: DatedDemand,
    levels: PricedLevels,
    stock: StockPosition,
    edits: Mapping[str, float],
    extra_runs: Mapping[str, float],
) -> TodaysOrders:
    stock = replace(stock, position=stock.position + stock.standing_by(demand))
    extra = demand.cover_for_delay(levels.reorder_point, levels.order_up_to, 0.0)
    levels = replace(
        levels, reorder_point=levels.reorder_point + extra, order_up_to=levels.order_up_to + extra
    )
    catalogue, rule = demand.catalogue, order_rule(demand, levels.reorder_point, levels.order_up_to)
    position = _sizing_position(demand, levels, stock, rule.minimum)
    coming = replace(
        stock.open_orders, due=stock.open_orders.arrival(catalogue.items["lead_time_days"])
    )
    most = largest_order(demand, rule, left_on_arrival(demand, stock.position, coming))
    terms = _Terms(position, rule.minimum, rule.pack, most)
    suppliers = Suppliers.of(catalogue.items, catalogue.links.bought)

    needed, sizing = _by_rule(demand, rule, stock, terms)
    needed, running = _with_extra_runs(needed, extra_runs, demand, terms)
    suggested, held, filling = _to_minimums(needed, suppliers, demand, levels, stock, terms)
    quantity, editing = _edited(suggested, edits, suppliers, demand, terms)
    near_break, pricing = _near_price_breaks(quantity, catalogue, terms)
    waiting = _waiting(demand, extra, suggested)
    findings = waiting + sizing + running + filling + editing + pricing
    return TodaysOrders(suggested, quantity, held, near_break, extra, findings, np.zeros(len(held)))


def order_rule(demand: DatedDemand, reorder_point: Floats, order_up_to: Floats) -> OrderRule:
    items, whole = demand.catalogue.items, demand.model.whole
    least, step = least_order(items, whole), order_step(items, whole)
    return OrderRule(reorder_point, order_up_to, demand.catalogue.lot, least, step)


def largest_order(demand: DatedDemand, rule: OrderRule, left: Floats, after: float = 0.0) -> Floats:
    """Return the largest order that sells within the shelf life.

    `left` is the stock position expected when the order arrives: stock that sells first, or else
    what is owed. An item whose least order could never sell in time still orders that much.
    """
    sellable, unit = demand.sellable(after), demand.model.whole.astype(float)
    room = round_up(sellable - np.nan_to_num(left), unit)
    most = round_down(room, rule.pack)
    return np.where(most >= rule.minimum, most, rule.minimum * _never_sells(demand, rule, after))


def _never_sells(demand: DatedDemand, rule: OrderRule, after: float = 0.0) -> Mask:
    return rule.minimum > round_up(demand.sellable(after), demand.model.whole.astype(float))


def order_value(catalogue: Catalogue, quantity: Floats) -> Floats:
    """Return what some orders cost; NaN for a transfer or a product that is made."""
    return quantity * order_price(catalogue, quantity)


def order_price(catalogue: Catalogue, quantity: Floats) -> Floats:
    price = catalogue.breaks.mean_price(np.nan_to_num(quantity))
    return np.where(catalogue.links.bought, price, np.nan)


def sendable(quantity: Floats, step: Floats, least_decimals: int = 0) -> Floats:
    """No supplier can be sent 137.426186 kg: round up to whole units, or to three figures.

    An order in whole `step`s stays so, and only loses the error of its arithmetic.
    """
    scale = 10 ** (2 - np.floor(np.log10(np.fmax(quantity, 1e-9)))).clip(min=least_decimals)
    in_steps = np.where(quantity < 1e6, quantity.round(9), quantity)
    return np.where(step > 0, in_steps, np.ceil((quantity * scale).round(6)) / scale)


def _sizing_position(
    demand: DatedDemand, levels: PricedLevels, stock: StockPosition, least: Floats
) -> Floats:
    """Return the position that today's order is sized against.

    Under lost sales, an empty shelf sells nothing while it waits. The levels allow for the
    usual sales in a lead time, so what will not be sold this time is not bought again.
    """
    model = demand.model
    unsold = levels.fill * stock.outcome.wanted - stock.outcome.sold
    unsold = np.where(model.whole, np.rint(unsold), unsold)
    projected = stock.position + unsold * (model.lost & ~demand.catalogue.fixed)
    # With nothing in stock or on its way, an item that is to be stocked always orders.
    ordering = np.minimum(levels.reorder_point, levels.order_up_to - least).clip(min=0)
    return np.where(stock.position <= 0, np.minimum(projected, ordering), projected)


def _by_rule(
    demand: DatedDemand, rule: OrderRule, stock: StockPosition, terms: _Terms
) -> tuple[Floats, Findings]:
    retired = demand.catalogue.retired
    missed = _missed(demand, rule, stock)
    ordering = stock.known & ~retired & ((demand.order_days.first_review == 0) | missed)
    quantity, plain = (rule.orders(at, ordering) for at in (terms.position, stock.position))
    too_large = (quantity > 0) & _never_sells(demand, rule)
    findings = (
        *about(np.abs(quantity - plain) > 0.05 * plain, "sized_for_lost_sales"),
        *about((quantity > terms.most) & ~too_large, "order_cut_to_cap"),
        *about(too_large, "least_order_above_cap"),
        *about(missed & (quantity > 0), "order_day_missed"),
    )
    quantity = sendable(np.minimum(quantity, terms.most), terms.step)
    return np.where(stock.known | retired, quantity, np.nan), findings


def _missed(demand: DatedDemand, rule: OrderRule, stock: StockPosition) -> Mask:
    """Mark the items whose model was to order on its last day, and evidently did not.

    Such an item lacks a further cycle's demand, or all that it had. Waiting for its next day
    would leave that uncovered.
    """
    days, protection = demand.order_days, demand.catalogue.protection_days
    unexplained = rule.order_up_to - stock.position - demand.daily * days.passed
    # After the first days, chance sales could also explain it: up to their share of safety stock.
    safety = (rule.order_up_to - demand.daily * protection).clip(min=0)
    chance = safety * np.sqrt(days.passed / protection) + demand.model.whole
    chance *= days.passed >= np.fmin(_FIRST_DAYS, days.own_cycle / 2)
    lacking = (unexplained > demand.daily * days.own_cycle / 2) | (stock.position <= 0)
    return demand.catalogue.governed & lacking & (unexplained > chance)


def _with_extra_runs(
    needed: Floats, runs: Mapping[str, float], demand: DatedDemand, terms: _Terms
) -> tuple[Floats, Findings]:
    if not runs:
        return needed, ()
    run = demand.catalogue.items.labels().map(dict(runs)).to_numpy(float, na_value=np.nan)
    extra = (run > 0) & ~demand.catalogue.retired
    run = np.where(demand.model.whole, np.ceil(run), sendable(run, terms.step))
    return np.where(extra, run, needed), about(extra, "extra_run")


def _waiting(demand: DatedDemand, extra: Floats, ordered: Floats) -> Findings:
    days = demand.order_days
    if not days.restricted:
        return ()
    idle = (days.first_review > 0) & ~demand.catalogue.retired & ~(ordered > 0)
    first = demand.calendar.dates(days.wait).strftime("%Y-%m-%d").to_numpy()
    return (
        *about((extra > 0) & (ordered > 0), "covers_delay", units=extra, days=days.delay(0.0)),
        *about(idle, "not_an_order_day", day=first),
    )


def _to_minimums(
    needed: Floats,
    suppliers: Suppliers,
    demand: DatedDemand,
    levels: PricedLevels,
    stock: StockPosition,
    terms: _Terms,
) -> tuple[Floats, Floats, Findings]:
    """Return the orders that reach each supplier's minimum, and those that are held instead."""
    catalogue, items, of_item = demand.catalogue, demand.catalogue.items, suppliers.codes

    def value(quantity: Floats) -> Floats:
        return order_value(catalogue, quantity)

    short = (suppliers.total(needed > 0) > 0) & (suppliers.total(value(needed)) < suppliers.minimum)
    unpriced = suppliers.total((needed > 0) & ~(items["unit_cost"] > 0)) > 0
    lower = suppliers.total(items["min_order_value"] < suppliers.minimum[of_item]) > 0
    findings = _warning(suppliers, short & unpriced, "minimum_unchecked")
    findings += _warning(suppliers, lower, "minimums_differ")
    if not (short := short & ~unpriced).any():
        return needed, np.zeros(len(needed)), findings

    eligible = short[of_item] & stock.known & (items["unit_cost"] > 0)
    eligible &= ~catalogue.retired & (~catalogue.fixed | catalogue.governed)
    eligible &= levels.order_up_to > 0
    eligible &= (demand.order_days.first_review == 0) | (needed > 0)
    eligible &= terms.least <= np.ceil(demand.sellable())

    def looking_ahead(days: Floats) -> Floats:
        # The reorder point already covers the protection interval, so look beyond that.
        used = demand.total(days / catalogue.period.days, catalogue.protection)
        wanted = levels.reorder_point + used - terms.position
        wanted = round_up(np.maximum(wanted, terms.least), terms.step) * (wanted > 0) * (used > 0)
        wanted = np.minimum(wanted, terms.most)
        return np.where(eligible, np.maximum(needed, wanted), needed)

    filled, unreachable = fill_to_minimum(suppliers, short, looking_ahead, value)
    held = np.nan_to_num(needed) * unreachable[of_item]
    filled = np.where(unreachable[of_item], 0 * needed, sendable(filled, terms.step))
    extra = value(filled) - value(needed)
    findings += (
        *about(filled > needed, "order_raised", units=filled - needed, value=extra),
        *about(held > 0, "order_held", units=held),
        *_warning(suppliers, short & ~unreachable, "minimum_filled"),
        *_warning(suppliers, unreachable, "minimum_unreachable"),
    )
    return filled, held, findings


def _edited(
    suggested: Floats,
    edits: Mapping[str, float],
    suppliers: Suppliers,
    demand: DatedDemand,
    terms: _Terms,
) -> tuple[Floats, Findings]:
    if not edits:
        return suggested, ()
    catalogue, whole = demand.catalogue, demand.model.whole
    stored = catalogue.items.labels().map(dict(edits)).to_numpy(float, na_value=np.nan)
    typed = np.where(whole, np.ceil(stored), sendable(stored, terms.step, 2))
    size = purchase_size(catalogue.items)
    typed = np.where(size > 0, round_up(stored, size).round(9), typed)
    edited = ~np.isnan(typed) & (typed != suggested) & ~catalogue.retired
    quantity = np.where(edited, typed, suggested)
    allowed = round_up(np.maximum(typed, terms.least), terms.step)
    total = suppliers.total(order_value(catalogue, quantity))
    under = (suppliers.total(edited) > 0) & (total > 0) & (total < suppliers.minimum)
    return quantity, (
        *about(edited, "quantity_edited", units=np.nan_to_num(suggested)),
        *about(
            edited & (whole | (size > 0)) & (typed > stored + 1e-9), "edit_rounded", units=stored
        ),
        *about(catalogue.retired & (typed > 0), "edit_of_retired", Severity.WARNING, units=stored),
        *about(edited & (typed > 0) & ~np.isclose(typed, allowed), "edit_off_pack"),
        *_warning(suppliers, under, "edit_under_minimum"),
    )


def _near_price_breaks(
    quantity: Floats, catalogue: Catalogue, terms: _Terms
) -> tuple[Mask, Findings]:
    units = np.nan_to_num(quantity)
    larger = round_up(catalogue.breaks.next_break(units), terms.step)
    now, then = order_value(catalogue, units), order_value(catalogue, larger)
    near = (larger <= (1 + NEAR_A_BREAK) * units) | (then <= now)
    near &= (units > 0) & (larger <= terms.most) & catalogue.links.bought
    return near, about(near, "near_price_break", units=units, larger=larger, now=now, then=then)


def _warning(suppliers: Suppliers, which: Mask, code: str) -> Findings:
    names = sorted(suppliers.names[at] for at in np.flatnonzero(which))
    return when(names, code, Severity.WARNING, suppliers=names)
