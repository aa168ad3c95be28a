"""From levels, today's stock and open orders to what to order now."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from invmodels.core.arrays import Floats, Mask, ratio
from invmodels.core.errors import name_some
from invmodels.core.open_orders import OpenOrders
from invmodels.core.order_steps import least_order, order_step, round_down, round_up
from invmodels.core.wording import rounded
from invmodels.planning.orders.lead_time_risk import through_lead_time
from invmodels.planning.orders.supplier_minimums import Suppliers, fill_to_minimum
from invmodels.planning.policy.overrides import OverriddenLevels
from invmodels.simulation.stock_ledger import OrderRule

# An order is "just short" of a price break that this much more would reach.
_NEAR_A_BREAK = 0.2


class TodaysOrders:
    """Each planned item's order; NaN for one with no `on_hand`. Its remarks go to the item's note.

    `suggested` is the plan's own quantity, and `quantity` the same after the planner's edits.
    """

    def __init__(
        self, decided: OverriddenLevels, open_orders: OpenOrders, edits: Mapping[str, float]
    ) -> None:
        self._decided, self.open_orders, self.items = decided, open_orders, decided.items
        self._demand = demand = decided.pricing.demand
        catalogue, items, count = demand.catalogue, decided.items, len(decided.items)
        self.lead_days = items["lead_time_days"]
        self.step = order_step(items, demand.model.whole)
        self.least = least_order(items, demand.model.whole)
        self.warnings: list[str] = []

        self.net = catalogue.net_stock()
        self.known = ~np.isnan(self.net)
        # The next review's order lands at the end of the protection interval, so an order that is
        # due only then does nothing for the days before.
        protection = (catalogue.lead + catalogue.review) * catalogue.period.days
        late = open_orders.due >= protection[open_orders.rows] - 0.5
        self.late = open_orders.total(late, count)
        self.overdue = open_orders.total(open_orders.due < 0, count)
        self.position = self.net + open_orders.total(~late, count)
        self.outcome = through_lead_time(
            demand.model, np.nan_to_num(self.net), open_orders, self.lead_days
        )
        self._remark_on_open_orders()

        self._sizing_position = self._projected_position()
        self.suppliers = Suppliers.of(items)
        self.held = np.zeros(count)
        self.suggested = self._to_supplier_minimums(self._by_rule())
        self.quantity = self._edited(edits)
        self.near_break = self._near_price_breaks()

    def value(self, quantity: Floats) -> Floats:
        return quantity * self._demand.catalogue.breaks.mean_price(np.nan_to_num(quantity))

    def columns(self, as_of: pd.Timestamp) -> dict[str, object]:
        """Return the plan's columns that need `on_hand`."""
        model, catalogue = self._demand.model, self._demand.catalogue
        high, known = self._decided.levels.order_up_to, np.where(self.known, 1.0, np.nan)
        # Rounding an order up to a pack is part of the plan, and no excess.
        allowed = high + (model.pack - model.whole).clip(min=0) * (high > 0)
        excess = np.maximum(self.position - allowed, 0)
        daily = model.mean / (catalogue.lead + catalogue.review) / catalogue.period.days
        lands = as_of + pd.to_timedelta(np.rint(self.lead_days), "D")
        return {
            "stock_position": self.position,
            "order_now": self.quantity,
            "order_value": self.value(self.quantity),
            "days_of_stock": ratio(np.maximum(self.net, 0), daily),
            "stockout_risk": self.outcome.risk * known,
            "excess_stock": excess,
            "excess_value": excess * self.items["unit_cost"],
            "order_price": catalogue.breaks.mean_price(np.nan_to_num(self.quantity)) * known,
            "order_due": np.where(self.quantity > 0, lands.strftime("%Y-%m-%d"), ""),
            "late_quantity": self.late + self.overdue,
        }

    def _projected_position(self) -> Floats:
        """Return the position that today's order is sized against.

        Under lost sales, an empty shelf sells nothing while it waits. The levels allow for the
        usual sales in a lead time, so what will not be sold this time is not bought again.
        """
        model, levels = self._demand.model, self._decided.levels
        unsold = levels.fill * model.lead_mean - self.outcome.sold
        unsold = np.where(model.whole, np.rint(unsold), unsold)
        projected = self.position + unsold * (model.lost & ~self._decided.fixed)
        # With nothing in stock or on its way, an item that is to be stocked always orders.
        least = np.minimum(levels.reorder_point, levels.order_up_to - self.least).clip(min=0)
        return np.where(self.position <= 0, np.minimum(projected, least), projected)

    def _most(self) -> Floats:
        """Return the largest order that sells within the shelf life, beyond what is owed."""
        most = round_down(self._decided.sellable + np.fmax(-self.net, 0), self.step)
        return np.maximum(most, self.least)

    def _by_rule(self) -> Floats:
        levels, items = self._decided.levels, self.items
        none, ordering = np.zeros(len(items)), self.known & ~self._decided.retired
        rule = OrderRule(levels.reorder_point, levels.order_up_to, none, self.least, self.step)
        quantity = rule.orders(self._sizing_position, ordering)
        plain = rule.orders(self.position, ordering)
        items.comment(
            np.abs(quantity - plain) > 0.05 * plain,
            "Its order is sized for the stock expected on the day it arrives, as sales are lost "
            "while the shelf is empty.",
        )
        cut, cap = quantity > self._most(), "its `shelf_life_days` or `max_days_of_cover`"
        too_large = (quantity > 0) & (self.least > np.ceil(self._decided.sellable))
        items.comment(cut & ~too_large, f"Its order is cut to what sells within {cap}.")
        items.comment(too_large, f"Its smallest possible order is more than sells within {cap}.")
        quantity = np.minimum(quantity, self._most())
        return np.where(self.known | self._decided.retired, quantity, np.nan)

    def _to_supplier_minimums(self, needed: Floats) -> Floats:
        suppliers, items = self.suppliers, self.items
        total, ordering = suppliers.total(self.value(needed)), suppliers.total(needed > 0) > 0
        short = ordering & (total < suppliers.minimum)
        unpriced = suppliers.total((needed > 0) & np.isnan(items["unit_cost"])) > 0
        self._warn_of(
            short & unpriced, "Not checked against `min_order_value`, for lack of a `unit_cost`"
        )
        lower = items["min_order_value"] < suppliers.minimum[suppliers.codes]
        self._warn_of(
            suppliers.total(lower) > 0, "Rows differ in `min_order_value`, so the largest is used"
        )
        if not (short := short & ~unpriced).any():
            return needed
        demand, levels = self._demand, self._decided.levels
        eligible = short[suppliers.codes] & self.known & (items["unit_cost"] > 0)
        eligible &= ~self._decided.retired & ~self._decided.fixed & (levels.order_up_to > 0)
        room = self._decided.sellable + demand.model.lead_mean - self.position
        most = np.minimum(self._most(), round_down(room, self.step))

        def looking_ahead(days: Floats) -> Floats:
            used = demand.total(days / demand.catalogue.period.days)
            wanted = levels.reorder_point + used - self._sizing_position
            wanted = round_up(np.maximum(wanted, self.least), self.step) * (wanted > 0) * (used > 0)
            wanted = np.minimum(wanted, most) * (most >= self.least)
            return np.where(eligible, np.maximum(needed, wanted), needed)

        filled, held = fill_to_minimum(suppliers, short, looking_ahead, self.value)
        self.held = np.nan_to_num(needed) * held[suppliers.codes]
        filled = np.where(held[suppliers.codes], 0 * needed, filled)
        raised, added = filled > needed, filled - needed
        extra = self.value(filled) - self.value(needed)
        items.comment(
            raised,
            [
                f"Its order is raised by {rounded(units)}, worth {rounded(worth)}, to reach the "
                "supplier's `min_order_value`."
                for units, worth in zip(added[raised], extra[raised], strict=True)
            ],
        )
        items.comment(
            self.held > 0,
            [
                f"Its order of {rounded(units)} is held: all that can be used in time is worth "
                "less than the supplier's `min_order_value`."
                for units in self.held[self.held > 0]
            ],
        )
        self._warn_of(short & ~held, "Filled up to `min_order_value` with what is needed soonest")
        self._warn_of(held, "Orders are held, because they cannot reach `min_order_value`")
        return filled

    def _edited(self, edits: Mapping[str, float]) -> Floats:
        if not edits:
            return self.suggested
        items = self.items
        typed = items.text("item").map(edits).to_numpy(float, na_value=np.nan)
        edited = ~np.isnan(typed) & (typed != self.suggested)
        quantity = np.where(edited, typed, self.suggested)
        items.comment(
            edited,
            [
                f"Quantity edited; the plan says {rounded(n)}."
                for n in np.nan_to_num(self.suggested[edited])
            ],
        )
        allowed = round_up(np.maximum(typed, self.least), self.step)
        items.comment(
            edited & (typed > 0) & ~np.isclose(typed, allowed),
            "That is not a whole number of packs, or is under the minimum order.",
        )
        total = self.suppliers.total(self.value(quantity))
        self._warn_of(
            (self.suppliers.total(edited) > 0) & (total > 0) & (total < self.suppliers.minimum),
            "With the edited quantities, the order is under `min_order_value`",
        )
        return quantity

    def _remark_on_open_orders(self) -> None:
        names = self.items.text("item")
        for quantity, remark, warning in (
            (
                self.late,
                "on order is due too late to cover the coming days, and is not counted",
                "Open orders due after the review period and lead time do not count as cover",
            ),
            (
                self.overdue,
                "on order is overdue, and is still counted: check that it will come",
                "Open orders are overdue, and are still counted as cover",
            ),
        ):
            if (which := quantity > 0).any():
                self.items.comment(which, [f"{rounded(n)} {remark}." for n in quantity[which]])
                self.warnings.append(f"{warning}: {name_some(names[which])}.")

    def _near_price_breaks(self) -> Mask:
        quantity = np.nan_to_num(self.quantity)
        larger = round_up(self._demand.catalogue.breaks.next_break(quantity), self.step)
        now, then = self.value(quantity), self.value(larger)
        near = (larger <= (1 + _NEAR_A_BREAK) * quantity) | (then <= now)
        near &= (quantity > 0) & (larger <= self._most())
        self.items.comment(
            near,
            [
                f"Just short of a price break: {rounded(larger[row])} would cost "
                f"{then[row]:,.2f}, against {now[row]:,.2f} for {rounded(quantity[row])}."
                for row in np.flatnonzero(near)
            ],
        )
        return near

    def _warn_of(self, suppliers: Mask, words: str) -> None:
        if suppliers.any():
            names = [self.suppliers.names[code] for code in np.flatnonzero(suppliers)]
            self.warnings.append(f"{words}: {name_some(names)}.")
