"""Fit today's purchases to a sum of money: what to buy now, and what to defer.

What is deferred is ordered at the next review. So the money goes where it prevents the most
expected shortage, at unit cost, before that review's order can arrive.
"""

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from invmodels.core.arrays import Floats, Ints, Mask, Rows, ratio
from invmodels.core.distributions import GAMMA, Demand
from invmodels.core.errors import InputError
from invmodels.core.lazy import lazy
from invmodels.core.order_steps import least_order, order_step, round_down, round_up
from invmodels.core.price_breaks import PriceBreaks
from invmodels.planning.findings import Findings, Severity, about, when
from invmodels.planning.levels.dated_demand import DatedDemand
from invmodels.planning.orders.knapsack import ROUNDING, Knapsack
from invmodels.planning.orders.stock_position import StockPosition
from invmodels.planning.orders.supplier_minimums import Suppliers
from invmodels.planning.orders.today import TodaysOrders, order_rule
from invmodels.planning.parameters import FEWEST_SIZES, MOST_SIZES, SIZES_IN_ALL, TOP_UPS
from invmodels.planning.policy.evaluation import PricedLevels

# What a unit gains, as a share of its cost, when it prevents no shortage: it is still worth buying.
_LEAST_GAIN = 1e-6
# Of units that are all certain to sell, those come first whose item has the least of its demand.
_FAIR_SHARE = 1e-5
_SAFE_TAIL = 1e-4  # beyond this chance of a shortage, one size of order is as good as another
_ABOUT_THE_FULL_ORDER = ("near_price_break", "order_raised")


@dataclass(frozen=True, eq=False)
class _Lines(Rows):
    """Purchases that have a price. `mean` and `sd` are of the demand that `position` must cover."""

    rows: Ints
    wanted: Floats
    least: Floats
    step: Floats
    typed: Mask
    position: Floats
    mean: Floats
    sd: Floats
    breaks: PriceBreaks
    supplier: Ints

    @property
    def unit_cost(self) -> Floats:
        return self.breaks.prices[:, 0]

    def cost(self, quantity: Floats) -> Floats:
        return quantity * self.breaks.mean_price(quantity)

    def shortage(self, quantity: Floats) -> Floats:
        """Return the value of what is expected to be lost, or still owed, at the next delivery."""
        return self.unit_cost * Demand(self.mean, self.sd, GAMMA).loss(self.position + quantity)

    def sizes(self) -> Floats:
        """Return the quantities to choose from, lines × sizes, from nothing to the full order."""
        count = np.clip(SIZES_IN_ALL // len(self.rows), FEWEST_SIZES, MOST_SIZES)
        tail = np.full(len(self.rows), _SAFE_TAIL)
        safe = Demand(self.mean, self.sd, GAMMA).level(tail) - self.position
        safe = np.where(self.typed, self.wanted, safe)
        # A line of few packs gets every one of them.
        most = np.minimum(np.maximum(safe, self.least + (count - 1) * self.step), self.wanted)
        spread = np.linspace(self.least, most, count, axis=1)
        sizes = np.hstack([spread, self.breaks.starts[:, 1:].clip(max=self.wanted.max())])
        sizes = round_up(np.maximum(sizes, self.least[:, None]), self.step[:, None]).round(9)
        sizes = np.sort(np.minimum(sizes, self.wanted[:, None]), axis=1)
        return np.column_stack([0 * self.wanted, sizes, self.wanted])


@dataclass(frozen=True, eq=False)
class Purchases:
    """Today's purchases before any limit. Nothing is worked out until it is asked for."""

    demand: DatedDemand
    levels: PricedLevels
    stock: StockPosition
    orders: TodaysOrders
    edits: Mapping[str, float]

    @lazy
    def wanted(self) -> Floats:
        """By planned item; 0 for one that is not bought today."""
        return np.nan_to_num(self.orders.quantity) * self.demand.catalogue.links.bought

    @lazy
    def typed(self) -> Mask:
        return self.demand.catalogue.items.labels().isin(list(self.edits)) & (self.wanted > 0)

    @lazy
    def unpriced(self) -> Mask:
        return (self.wanted > 0) & ~(self.demand.catalogue.items["unit_cost"] > 0)

    @lazy
    def next_money(self) -> Floats:
        """The day on which a model's policy can order what is deferred; 0 for other items.

        Such a policy may look at its stock daily, but there is no new money tomorrow.
        """
        demand = self.demand
        return np.rint(demand.calendar.days_in(demand.catalogue.governed.astype(float))).clip(min=0)

    @property
    def cost(self) -> float:
        return float(self._lines.cost(self._lines.wanted).sum())

    def within(self, money: float) -> Floats:
        """Return each planned item's purchase. One with no price is made only if it was typed."""
        lines, bought = self._lines, self.wanted * (~self.unpriced | self.typed)
        if self.cost > money * (1 + ROUNDING):
            plans = (
                self._topped_up(self._sizes[np.arange(len(chosen)), chosen], money)
                for chosen in self._knapsack.candidates(money)
            )
            bought[lines.rows] = max(plans, key=lambda plan: self._gain(lines, plan).sum())
        return bought

    def sales_at_risk(self, bought: Floats) -> Floats:
        """Return the shortage that each item's deferral adds, at unit cost."""
        lines, added = self._lines, np.where(self.unpriced & (bought < self.wanted), np.nan, 0.0)
        added[lines.rows] = lines.shortage(bought[lines.rows]) - lines.shortage(lines.wanted)
        return added.clip(min=0)

    def curve(self, count: int) -> list[tuple[float, float]]:
        """Return up to `count` sums of money, from none to all, and the sales that each risks."""
        lines, points = self._lines, []
        if not len(lines.rows):
            return [(0.0, 0.0)]
        unavoidable = lines.shortage(lines.wanted)
        for chosen in self._knapsack.frontier(count):
            bought = self._sizes[np.arange(len(chosen)), chosen]
            points.append((lines.cost(bought).sum(), (lines.shortage(bought) - unavoidable).sum()))
        return points

    @lazy
    def _lines(self) -> _Lines:
        model, catalogue, stock = self.demand.model, self.demand.catalogue, self.stock
        rule = order_rule(self.demand, self.levels.reorder_point, self.levels.order_up_to)
        # A part of a loose quantity is in whole units, or in three figures if it is small.
        loose = 10 ** (np.floor(np.log10(self.wanted.clip(min=1e-6))) - 2).clip(max=0)
        step = np.where(rule.lot > 0, rule.lot, np.where(rule.pack > 0, rule.pack, loose))
        # A model's lot is only the cheapest size, so a part of it is better than an empty shelf.
        own = catalogue.all_items.take(catalogue.all_items.valid)
        pack, least = order_step(own, model.whole), least_order(own, model.whole)
        step = np.where(catalogue.governed, np.where(pack > 0, pack, loose), step)
        least = np.where(catalogue.governed, least, rule.minimum)
        delay = self.demand.order_days.delay(0.0) / catalogue.period.days
        delay = np.maximum(delay, catalogue.governed - catalogue.review)
        usual = self.demand.total(catalogue.protection)
        usual = np.where(catalogue.links.supplying, usual, model.mean)
        wanted = usual + self.demand.total(delay, catalogue.protection)
        # Sales that are lost before today's order arrives take nothing from it.
        after = (wanted - stock.outcome.wanted).clip(min=0)
        mean = np.where(model.lost, stock.outcome.sold + after, wanted)
        variance = np.where(
            model.lost, stock.outcome.sold_variance + after * model.scale, wanted * model.scale
        )
        rows = np.flatnonzero((self.wanted > 0) & ~self.unpriced)
        # By name, so that neither a tie nor a sum depends on the order of the rows.
        rows = rows[catalogue.items.labels()[rows].argsort()]
        return _Lines(
            np.arange(len(step)),
            self.wanted,
            round_up(np.maximum(least, step), step),
            step,
            self.typed,
            np.nan_to_num(stock.position),
            mean,
            np.sqrt(variance),
            catalogue.breaks,
            self._suppliers.codes,
        ).take(rows)

    @lazy
    def _suppliers(self) -> Suppliers:
        return Suppliers.of(self.demand.catalogue.items, self.demand.catalogue.links.bought)

    @lazy
    def _sizes(self) -> Floats:
        return self._lines.sizes()

    @lazy
    def _knapsack(self) -> Knapsack:
        lines, sizes = self._lines, self._sizes
        each = lines.take(np.arange(len(sizes)).repeat(sizes.shape[1]))
        cost, gain = (
            part.reshape(sizes.shape)
            for part in (each.cost(sizes.ravel()), self._gain(each, sizes.ravel()))
        )
        # Suppliers too are numbered by name. An order already under its minimum stays whole.
        codes, first, supplier = np.unique(lines.supplier, return_index=True, return_inverse=True)
        minimum = np.minimum(self._suppliers.minimum[codes], np.bincount(supplier, cost[:, -1]))
        order = first.argsort()
        return Knapsack(cost, gain - gain[:, :1], order.argsort()[supplier], minimum[order])

    @lazy
    def _typed_gain(self) -> float:
        """More than all lines could gain together, so that a typed quantity comes before them."""
        return 2 * float(self._lines.unit_cost @ self._lines.wanted)

    def _gain(self, lines: _Lines, quantity: Floats) -> Floats:
        typed = (
            lines.typed * self._typed_gain * (quantity / lines.wanted + (quantity == lines.wanted))
        )
        uncovered = (lines.mean - lines.position - quantity).clip(min=0)
        ties = _LEAST_GAIN * quantity - _FAIR_SHARE * ratio(uncovered**2, lines.mean, 0)
        return typed + lines.unit_cost * ties - lines.shortage(quantity)

    def _topped_up(self, quantity: Floats, money: float) -> Floats:
        """Spend what is left on quantities that lie between the sizes that were tried."""
        lines, supplier = self._lines, self._knapsack.supplier
        least = self._knapsack.minimum[supplier] * (1 - ROUNDING)
        for _ in range(TOP_UPS):
            paid = lines.cost(quantity)
            left = money - paid.sum()
            more = round_down(quantity + left / lines.unit_cost, lines.step).round(9)
            more = np.minimum(more, lines.wanted)
            added = lines.cost(more) - paid
            allowed = (more > quantity) & (more >= lines.least) & (added <= left)
            allowed &= np.bincount(supplier, paid)[supplier] + added >= least
            if not allowed.any():
                break
            gain = self._gain(lines, more) - self._gain(lines, quantity)
            best = np.where(allowed, gain, -np.inf).argmax()
            quantity[best] = more[best]
        return quantity


@dataclass(frozen=True, eq=False)
class Spending:
    """What the `limit` does to today's `purchases`. Arrays are by planned item."""

    limit: float
    purchases: Purchases
    deferred: Floats
    sales_at_risk: Floats
    findings: Findings

    @property
    def binds(self) -> bool:
        return bool((self.deferred[~self.purchases.unpriced] > 0).any())

    @property
    def held_until(self) -> Floats:
        """The first day on which each item may order again."""
        return np.where(self.deferred > 0, self.purchases.next_money, 0.0)


def limit_spending(purchases: Purchases, limit: float) -> tuple[TodaysOrders, Spending]:
    catalogue, orders, wanted = purchases.demand.catalogue, purchases.orders, purchases.wanted
    if len(wanted) and not catalogue.priced:
        raise InputError("A `spend_limit` needs prices: give the items a `unit_cost`.")
    bought = purchases.within(limit)
    cut, at_risk = bought < wanted, purchases.sales_at_risk(bought)
    deferred = np.where(cut, (wanted - bought).round(9), 0 * orders.quantity)
    findings = (
        *about(cut & ~purchases.unpriced, "order_deferred", units=deferred),
        *about(cut & purchases.unpriced, "unpriced_deferred", Severity.WARNING, units=deferred),
        *about(~cut & purchases.unpriced, "unpriced_outside_limit", Severity.WARNING),
        *about(cut & purchases.typed, "edit_above_limit", Severity.WARNING, units=wanted),
        *when(
            (cut & ~purchases.unpriced).any(),
            "limit_binds",
            Severity.NOTE,
            limit=limit,
            needed=purchases.cost,
            at_risk=np.nansum(at_risk),
        ),
        *when("on_hand" not in catalogue.items, "limit_without_stock", Severity.WARNING),
    )
    limited = replace(
        orders,
        quantity=np.where(cut, bought, orders.quantity),
        near_break=orders.near_break & ~cut,
        findings=tuple(
            finding.without(cut) if finding.code in _ABOUT_THE_FULL_ORDER else finding
            for finding in orders.findings
        ),
    )
    return limited, Spending(limit, purchases, deferred, at_risk + 0 * deferred, findings)
