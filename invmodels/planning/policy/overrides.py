"""What the planner knows and the history does not, laid over the plan's own levels.

Each override is one step, and is priced against the levels before it, under the demand now
expected. A later step outranks an earlier one. No step moves another item's levels.
"""

from collections.abc import Callable

import numpy as np
import pandas as pd

from invmodels.core.arrays import Floats, Mask
from invmodels.core.items import Items
from invmodels.core.order_steps import least_order, order_step, round_down, round_up
from invmodels.core.periods import period_kind
from invmodels.core.wording import rounded
from invmodels.planning.levels.order_sizes import least_gap
from invmodels.planning.policy.evaluation import ExpectedDemand, PricedLevels, Pricing
from invmodels.planning.policy.history_edits import HistoryEdits


class OverriddenLevels:
    """`levels` holds the outcome, and `steps` one record for each override of each item.

    A record is the row, its words, and its change in stock and in fill rate. `outranked`
    lists what could not take effect.
    """

    def __init__(self, pricing: Pricing, levels: PricedLevels) -> None:
        items = pricing.demand.catalogue.items
        self.pricing, self.items, self.levels = pricing, items, levels
        self.steps: list[tuple[int, str, float, float]] = []
        self.cut_short = np.zeros(len(items), bool)
        self._highest, self._widest = np.full((2, len(items)), np.inf)
        self.retired = (items["discontinued"] == 1) | (items.text("replaced_by") != "").to_numpy()
        self.fixed = has_fixed_levels(items)
        self.sellable = sellable_in_time(pricing.demand, items)
        self.sellable[self.fixed] = np.inf
        self.outranked: dict[str, Mask] = {}

    def apply(self, edits: HistoryEdits | None, promise: float) -> None:
        # An item that had no demand has no fill rate of its own to keep.
        had_demand = self.pricing.demand.statistical_model.mean > 0
        service = np.where(had_demand, self.levels.fill, promise)
        self._reprice_adjusted()
        if edits:
            self._history_edits(edits, service)
        self._adjustments(service)
        self._own_targets()
        self._caps()
        self._fixed_levels()
        self._discontinued()

    def allows(self, reorder_point: Floats, order_up_to: Floats) -> Mask:
        """Mark the items whose overrides leave room for other levels, such as the last plan's."""
        decided = self.fixed | self.retired | self.pricing.demand.moved
        decided |= ~np.isnan(self.items["fill_rate_target"])
        within = (order_up_to <= self._highest) & (order_up_to - reorder_point <= self._widest)
        return ~decided & within

    def _step(self, which: Mask, new: PricedLevels, words: Callable[[int], str]) -> None:
        stock, fill = new.stock - self.levels.stock, new.fill - self.levels.fill
        self.steps += [
            (row, words(row), stock[row], fill[row]) for row in np.flatnonzero(which).tolist()
        ]
        self.levels = self.levels.where(which, new)

    def _open_to(self, which: Mask, what: str) -> Mask:
        """Leave out the items whose levels a later step sets, and remember to say so."""
        self.outranked[f"{what} has no effect, because the levels are fixed"] = (
            which & self.fixed & ~self.retired
        )
        self.outranked[f"{what} has no effect, because the item is no longer ordered"] = (
            which & self.retired
        )
        return which & ~self.fixed & ~self.retired

    def _reprice_adjusted(self) -> None:
        if (moved := self.pricing.demand.moved).any():
            now = self.pricing.price(self.levels.reorder_point, self.levels.order_up_to, moved)
            self.levels = self.levels.where(moved, now)

    def _history_edits(self, edits: HistoryEdits, fill: Floats) -> None:
        which = np.isin(np.arange(len(fill)), list(edits.words))
        edited = self.levels
        self.levels = edited.where(which, self.pricing.reaching(fill, which, edits.unedited))
        self._step(which, edited, edits.words.__getitem__)

    def _adjustments(self, fill: Floats) -> None:
        demand = self.pricing.demand
        if demand.adjusted is None or demand.adjusted.applied.empty:
            return
        words: dict[int, list[str]] = {}
        for row, *adjustment in demand.adjusted.applied.to_numpy():
            words.setdefault(row, []).append(adjustment_in_words(*adjustment))
        which, moved = np.isin(np.arange(len(fill)), list(words)), demand.moved
        new = self.levels.where(moved, self.pricing.reaching(fill, moved, demand.model))
        unmoved = ", which does not change the demand that today's levels cover"
        self._step(which, new, lambda row: ", ".join(words[row]) + ("" if moved[row] else unmoved))

    def _own_targets(self) -> None:
        target, model = self.items["fill_rate_target"], self.pricing.demand.model
        if (which := self._open_to(~np.isnan(target), "`fill_rate_target`")).any():
            self.outranked["`min_item_fill_rate` has no effect, as its own target is lower"] = (
                which & (target < self.items["min_item_fill_rate"])
            )
            new = self.pricing.reaching(target, which, model)
            self._step(which, new, lambda row: f"Its own target of {target[row]:.1%}")

    def _caps(self) -> None:
        """Order less at a time; give up service only if that is not enough."""
        items, model, before = self.items, self.pricing.demand.model, self.levels
        shelf, cover = items["shelf_life_days"], items["max_days_of_cover"]
        stated = self._open_to(~np.isnan(shelf), "`shelf_life_days`")
        stated |= self._open_to(~np.isnan(cover), "`max_days_of_cover`")
        if not stated.any():
            return
        step, least = order_step(items, model.whole), least_gap(items, model.whole)
        highest = round_up(model.lead_mean + self.sellable, model.whole.astype(float))
        # An order can be as large as the gap and one review period's demand.
        widest = np.maximum(round_down(self.sellable - model.period_mean, step), least)
        self._highest, self._widest = highest, np.maximum(widest, model.whole)
        gap = before.order_up_to - before.reorder_point
        which = stated & ((gap > self._widest) | (before.order_up_to > highest))
        new = before
        for _ in range(2):  # a narrower gap needs a higher reorder point, which leaves less room
            room = np.maximum(round_down(highest - new.reorder_point, step), least)
            gap = np.minimum(gap, np.minimum(widest, room))
            gap = np.where(gap > step, gap, 0.0)
            new = self.pricing.reaching(before.fill, which, self.pricing.model(gap))
        too_large = least_order(items, model.whole) > round_up(
            self.sellable, model.whole.astype(float)
        )
        high = np.where(too_large, new.order_up_to, np.minimum(new.order_up_to, highest))
        self.cut_short = which & (high < new.order_up_to)
        new = self.pricing.price((high - gap).clip(min=0), high, which)
        self.outranked[
            "The smallest possible order is more than sells within `shelf_life_days` or "
            "`max_days_of_cover`, so that cap cannot be kept"
        ] = stated & too_large & (model.mean > 0)

        def words(row: int) -> str:
            idle = "" if which[row] else ", which its levels already meet"
            if cover[row] < shelf[row] or np.isnan(shelf[row]):
                return f"At most {rounded(cover[row])} days of cover{idle}"
            return f"A shelf life of {rounded(shelf[row])} days{idle}"

        self._step(stated, before.where(which, new), words)

    def _fixed_levels(self) -> None:
        """One fixed level keeps the plan's distance to the other."""
        low, high = self.items["fixed_reorder_point"], self.items["fixed_order_up_to"]
        self.outranked["Fixed levels have no effect, because the item is no longer ordered"] = (
            self.fixed & self.retired
        )
        if not (which := self.fixed & ~self.retired).any():
            return
        gap = self.levels.order_up_to - self.levels.reorder_point
        new = self.pricing.price(
            np.where(np.isnan(low), (high - gap).clip(min=0), low),
            np.where(np.isnan(high), low + gap, high),
            which,
        )
        names = np.select(
            [np.isnan(low), np.isnan(high)], ["order-up-to level", "reorder point"], "levels"
        )
        self._step(which, new, lambda row: f"Fixed {names[row]}")

    def _discontinued(self) -> None:
        nothing = np.zeros(len(self.items))
        none = PricedLevels(nothing, nothing, 1.0 * (self.pricing.demand.model.mean == 0), nothing)
        self._step(self.items["discontinued"] == 1, none, lambda _: "Discontinued")
        self.levels = self.levels.where(self.retired, none)


def has_fixed_levels(items: Items) -> Mask:
    return ~np.isnan(np.fmax(items["fixed_reorder_point"], items["fixed_order_up_to"]))


def sellable_in_time(demand: ExpectedDemand, items: Items) -> Floats:
    """Return what sells, after a delivery, within the shelf life or the cap on cover; else inf."""
    days = np.fmin(items["shelf_life_days"], items["max_days_of_cover"])
    if np.isnan(days).all():
        return np.full(len(days), np.inf)
    lead, periods = demand.catalogue.lead, np.nan_to_num(days) / demand.catalogue.period.days
    return np.where(np.isnan(days), np.inf, demand.total(lead + periods) - demand.total(lead))


def adjustment_in_words(
    month: pd.Period | None, forecast: float, factor: float, comment: str
) -> str:
    when = "all periods" if month is None else period_kind(pd.PeriodIndex([month])).label(month)
    what = f"Forecast set to {rounded(forecast)}" if np.isnan(factor) else f"Forecast × {factor:g}"
    return f"{what} for {when}" + (f" ({comment})" if comment else "")
