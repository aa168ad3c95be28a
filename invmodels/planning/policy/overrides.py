"""What the planner knows and the history does not, laid over the plan's own levels.

Each override is one step, and is priced against the levels before it, under the demand now
expected. A later step outranks an earlier one. No step moves another item's levels.
"""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from invmodels.core.arrays import Floats, Mask
from invmodels.core.order_steps import least_order, order_step, round_down, round_up
from invmodels.planning.findings import Findings, Severity, about
from invmodels.planning.inputs.catalogue import Catalogue
from invmodels.planning.levels.order_sizes import least_gap
from invmodels.planning.policy.adjusted_demand import AdjustedDemand
from invmodels.planning.policy.evaluation import PolicyEvaluation, PricedLevels
from invmodels.planning.policy.fixed_levels import FixedLevels


@dataclass(frozen=True, eq=False)
class AppliedOverride:
    """One kind of override: the items that have it, and its change in stock and in fill rate."""

    code: str
    which: Mask
    stock: Floats
    fill: Floats
    figures: Mapping[str, Any]


@dataclass(frozen=True, eq=False)
class Policy:
    """The levels to follow, and how they came to differ from the plan's own."""

    evaluation: PolicyEvaluation
    levels: PricedLevels
    overrides: tuple[AppliedOverride, ...] = ()
    findings: Findings = ()
    # What a shelf life or a cap on cover allows, and the items that lose service by it.
    highest: Floats | float = np.inf
    widest: Floats | float = np.inf
    cut_short: Mask = field(default_factory=lambda: np.zeros(1, bool))

    @property
    def catalogue(self) -> Catalogue:
        return self.evaluation.demand.catalogue

    def overridden(self, code: str, which: Mask, new: PricedLevels, **figures: Any) -> "Policy":
        if not which.any():
            return self
        old = self.levels
        step = AppliedOverride(code, which, new.stock - old.stock, new.fill - old.fill, figures)
        return replace(self, levels=old.where(which, new), overrides=(*self.overrides, step))

    def warning_of(self, which: Mask, code: str, **figures: Any) -> "Policy":
        found = about(which, code, Severity.WARNING, **figures)
        return replace(self, findings=self.findings + found)


def apply_overrides(own: Policy, demand: AdjustedDemand, catalogue_fill: float) -> Policy:
    # An item that had no demand has no fill rate of its own to keep.
    service = np.where(demand.statistical.interval.mean > 0, own.levels.fill, catalogue_fill)
    policy = _adjusted(own, demand, service)
    for step in (_own_targets, _capped, _fixed, _discontinued):
        policy = step(policy)
    return policy


def _open_to(policy: Policy, column: str) -> tuple[Policy, Mask]:
    """Mark the items that state a column, except those whose levels a later step sets."""
    catalogue = policy.catalogue
    stated, fixed, retired = ~np.isnan(catalogue.items[column]), catalogue.fixed, catalogue.retired
    policy = policy.warning_of(stated & fixed & ~retired, "outranked_by_fixed", column=column)
    policy = policy.warning_of(stated & retired, "outranked_by_retired", column=column)
    return policy, stated & ~fixed & ~retired


def _adjusted(policy: Policy, demand: AdjustedDemand, service: Floats) -> Policy:
    if demand.applied is None or demand.applied.empty:
        return policy
    evaluation, old, moved = policy.evaluation, policy.levels, demand.moved
    repriced = old.where(moved, evaluation.price(old.reorder_point, old.order_up_to, moved))
    new = repriced.where(moved, evaluation.reaching(service, moved, demand.expected.model))
    which = np.isin(np.arange(len(service)), demand.applied["row"]) | moved
    return replace(policy, levels=repriced).overridden("adjustment", which, new, moved=moved)


def _own_targets(policy: Policy) -> Policy:
    policy, which = _open_to(policy, "fill_rate_target")
    if not which.any():
        return policy
    items, evaluation = policy.catalogue.items, policy.evaluation
    target = items["fill_rate_target"]
    policy = policy.warning_of(which & (target < items["min_item_fill_rate"]), "floor_above_target")
    new = evaluation.reaching(target, which, evaluation.demand.model)
    return policy.overridden("own_target", which, new)


def _capped(policy: Policy) -> Policy:
    """Order less at a time; give up service only if that is not enough."""
    policy, perishing = _open_to(policy, "shelf_life_days")
    policy, limited = _open_to(policy, "max_days_of_cover")
    if not (stated := perishing | limited).any():
        return policy
    items, evaluation, before = policy.catalogue.items, policy.evaluation, policy.levels
    model, sellable = evaluation.demand.model, evaluation.demand.sellable()
    step, least = order_step(items, model.whole), least_gap(items, model.whole)
    highest = round_up(model.lead_mean + sellable, model.whole.astype(float))
    # An order can be as large as the gap and one review period's demand.
    widest = np.maximum(round_down(sellable - model.period_mean, step), least)
    gap, allowed_gap = before.order_up_to - before.reorder_point, np.maximum(widest, model.whole)
    binding = stated & ((gap > allowed_gap) | (before.order_up_to > highest))
    new = before
    for _ in range(2):  # a narrower gap needs a higher reorder point, which leaves less room
        room = np.maximum(round_down(highest - new.reorder_point, step), least)
        gap = np.minimum(gap, np.minimum(widest, room))
        gap = np.where(gap > step, gap, 0.0)
        new = evaluation.reaching(before.fill, binding, evaluation.model(gap))
    too_large = least_order(items, model.whole) > round_up(sellable, model.whole.astype(float))
    high = np.where(too_large, new.order_up_to, np.minimum(new.order_up_to, highest))
    cut_short = binding & (high < new.order_up_to)
    new = before.where(binding, evaluation.price((high - gap).clip(min=0), high, binding))
    policy = replace(policy, highest=highest, widest=allowed_gap, cut_short=cut_short)
    policy = policy.warning_of(stated & too_large & (model.mean > 0), "cap_below_least_order")
    return policy.overridden("cap_on_cover", stated, new, binding=binding)


def _fixed(policy: Policy) -> Policy:
    catalogue, levels = policy.catalogue, policy.levels
    policy = policy.warning_of(catalogue.fixed & catalogue.retired, "fixed_but_retired")
    fixed = FixedLevels.of(catalogue, policy.evaluation.demand.model.mean)
    if not fixed.which.any():
        return policy
    low, high = fixed.today(levels.order_up_to - levels.reorder_point)
    new = policy.evaluation.price(low, high, fixed.which, fixed.lot)
    return policy.overridden("fixed_levels", fixed.which, new)


def _discontinued(policy: Policy) -> Policy:
    catalogue, model = policy.catalogue, policy.evaluation.demand.model
    nothing = np.zeros(len(model.mean))
    none = PricedLevels(nothing, nothing, 1.0 * (model.mean == 0), nothing)
    # A replaced item's stock is still needed, under another name, so ending it saves nothing.
    ended = (catalogue.items["discontinued"] == 1) & (catalogue.items.text("replaced_by") == "")
    policy = policy.overridden("discontinued", ended.to_numpy(), none)
    return replace(policy, levels=policy.levels.where(catalogue.retired, none))
