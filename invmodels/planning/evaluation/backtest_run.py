"""The plan, the textbook rule and today's policy, run through the same past periods."""

from dataclasses import dataclass, fields

import numpy as np
import pandas as pd
from scipy import special

from invmodels.core.arrays import Floats, Ints, Mask
from invmodels.core.errors import count_of
from invmodels.core.lazy import lazy
from invmodels.forecasting.parameters import LEAST_PAST
from invmodels.forecasting.rolling_forecast import Progress
from invmodels.planning.evaluation.baselines import (
    TEXTBOOK_YEARS,
    BaselinePolicy,
    TextbookRule,
    doubts,
    todays_policy,
)
from invmodels.planning.goal import Goal
from invmodels.planning.inputs.catalogue import Catalogue
from invmodels.planning.levels.allocation import AllocationProblem, Decision, solve_in_turn
from invmodels.planning.levels.calibration import first_period, lead_periods
from invmodels.planning.levels.past_periods import PastPeriods
from invmodels.planning.levels.service_curves import ServiceCurves
from invmodels.planning.levels.service_model import ServiceModel
from invmodels.planning.policy.evaluation import as_modelled, within_correction
from invmodels.planning.policy.fixed_levels import FixedLevels
from invmodels.simulation import Replay

_MULTIPLIER_STEPS = np.array([-3.5, -2.5, -1.5, -0.75, 0, 0.75, 1.5, 2.5, 3.5])
_ZS = np.array([-1, -0.5, 0, 0.4, 0.8, 1.2, 1.65, 2.2, 3, 4, 6, 9])
SUMMARY_COLUMNS = [
    "policy",
    "items_replayed",
    "promised_fill_rate",
    "delivered_fill_rate",
    "promised_value_fill_rate",
    "delivered_value_fill_rate",
    "stock_value",
    "closing_stock_value",
    "mean_stock",
]


@dataclass(frozen=True, eq=False)
class BacktestRun:
    """The plan's levels from period `start` on, as periods × items. The last `scored` count."""

    past: PastPeriods
    goal: Goal
    start: int
    scored: int
    order_up_to: Floats
    fill: Floats
    log_multiplier: float  # the usual one
    problem: AllocationProblem  # the last period's
    fixed: FixedLevels

    @property
    def catalogue(self) -> Catalogue:
        return self.past.catalogue

    @lazy
    def curves(self) -> ServiceCurves:
        return self.past.planned_curves(self.start)

    @lazy
    def _ordered(self) -> Ints:
        """By item and period, when the order that served it was placed."""
        return np.arange(self.start, self.past.count) - lead_periods(self.catalogue.lead)[:, None]

    @lazy
    def _served_by_plan(self) -> Mask:
        """Mark the scored periods whose order fell in the replay, for an item listed by then."""
        listed = np.logical_or.accumulate(~np.isnan(self.catalogue.demand), axis=1)
        recent = np.arange(self.start, self.past.count) >= self.past.count - self.scored
        known = np.take_along_axis(listed, (self._ordered - 1).clip(min=0), axis=1)
        return (self._ordered >= self.start) & recent & known

    @lazy
    def counted(self) -> Mask:
        return self._served_by_plan & ~np.isnan(self.catalogue.demand[:, self.start :])

    @lazy
    def target(self) -> float:
        has_target = self.goal.cap is None and self.goal.rules.allocation != "cost"
        rows, weight = np.arange(len(self.counted)), self.goal.rules.weights(self.catalogue.cost)
        return self.goal.target if has_target else self._expected_fill(rows, weight[:, None])

    @property
    def z(self) -> float:
        return float(special.ndtri(np.clip(np.nan_to_num(self.target, nan=0.5), 1e-3, 1 - 1e-6)))

    @lazy
    def textbook(self) -> TextbookRule:
        return TextbookRule(self.past, self.curves.model, self.start)

    @lazy
    def policies(self) -> dict[str, BaselinePolicy]:
        high, today = self.order_up_to, todays_policy(self.catalogue, len(self.order_up_to))
        plan = self._with_fixed(high, self.curves.model.reorder_point(high))
        found = {"plan": plan, "textbook": self.textbook.policy(self.z)}
        return found | ({"today": today} if len(today.rows) else {})

    @lazy
    def replays(self) -> dict[str, Replay]:
        return {name: self._replay(policy) for name, policy in self.policies.items()}

    def summary(self) -> pd.DataFrame:
        cost = np.nan_to_num(self.catalogue.items["unit_cost"])

        def plan_row(name: str, rows: Ints) -> dict[str, object]:
            return self._score(name, rows, _take(self.replays["plan"], rows)) | {
                "promised_fill_rate": self._expected_fill(rows, 1.0),
                "promised_value_fill_rate": self._expected_fill(rows, cost[rows, None]),
            }

        rows = self.policies["plan"].rows
        textbook = self._score("textbook", rows, self.replays["textbook"])
        lines = [plan_row("plan", rows), textbook | {"promised_fill_rate": self.target}]
        if today := self.policies.get("today"):
            lines.append(self._score("today", today.rows, self.replays["today"]))
            if len(today.rows) < len(rows):
                lines.append(plan_row("plan_for_those_items", today.rows))
        return pd.DataFrame(lines, columns=SUMMARY_COLUMNS)

    def curve(self) -> pd.DataFrame:
        rows, gap = self.policies["plan"].rows, self.curves.model.gap
        lines = []
        for log_multiplier in self.log_multiplier + _MULTIPLIER_STEPS:
            high = self.problem.with_materials_at(self.curves, log_multiplier, self.goal)
            lines.append(
                self._score("plan", rows, self._replay(self._with_fixed(high, high - gap)))
            )
        lines += [self._score("textbook", rows, self._replay(self.textbook.policy(z))) for z in _ZS]
        return pd.DataFrame(lines).drop(columns="items_replayed")

    def monthly(self, item: str | None) -> pd.DataFrame:
        names, last = self.catalogue.items.labels(), slice(-self.scored, None)
        keys, periods, frames = self.catalogue.items.names(), self.catalogue.periods[last], []
        for name, policy in self.policies.items():
            own = names.take(policy.rows)
            at = np.arange(len(own)) if item is None else np.flatnonzero(own == item)
            found, each = self.replays[name], policy.rows[at].repeat(self.scored)
            demand = self.past.demand[policy.rows[at], self.start :]
            columns = {
                "demand": demand,
                "reorder_point": policy.low.T[at],
                "order_up_to": policy.high.T[at],
                "units_served": np.where(np.isnan(demand), np.nan, found.served[at]),
                "closing_stock": found.closing_stock[at],
                "backordered": found.backordered[at],
            }
            frames.append(
                pd.DataFrame(
                    {"policy": name}
                    | {key: cells.array.take(each) for key, cells in keys.items()}
                    | {"month": periods.take(np.tile(np.arange(self.scored), len(at)))}
                    | {key: values[:, last].ravel() for key, values in columns.items()}
                )
            )
        return pd.concat(frames, ignore_index=True)

    def notes(self) -> list[str]:
        catalogue, periods = self.catalogue, self.catalogue.periods
        today, unit = self.policies.get("today"), catalogue.period.name
        late = int((~self._served_by_plan[:, -self.scored :].all(axis=1)).sum())
        first, last, opening = map(catalogue.period.label, periods[[-self.scored, -1, self.start]])
        said = {
            f"Scored from {first} to {last}. Every policy opens "
            f"{opening} with its order-up-to level on hand and nothing on order.": True,
            f"The textbook rule is mean + {self.z:.2f} standard deviations of the last "
            f"{TEXTBOOK_YEARS} years, with the same order sizes as the plan.": True,
            f"The history has {unit}ly totals only, and some deliveries or reviews fall inside a "
            "month. So each period's demand is dealt out to its quarters at random (seeded), as "
            "unevenly as the item's forecast error implies.": self.past.replay.inside_periods,
            "Branches are supplied from their sources' stock, which is shared out when short. Fill "
            "rates count customers' demand only, and stock leaves out what is in transit.": (
                catalogue.network
            ),
            "Demand includes an estimate of what was missed on days out of stock.": (
                catalogue.in_stock is not None and bool((catalogue.in_stock < 1).any())
            ),
            "Demand leaves out the uplift of past promotions.": (
                self.past.forecast.ahead.promoted.any()
            ),
            "Each order's lead time is drawn at random (seeded) from today's mean and spread, and "
            "is the same for every policy.": self.past.replay.varies.any(),
            f"Scored on fewer {unit}s, as new or slow to arrive: {count_of(late, 'item')}.": late,
            f"Unknown {unit}s draw their forecast from stock, and are not scored.": (
                self._served_by_plan & ~self.counted
            ).any(),
            "Fixed levels are replayed unchanged, though they may have been set with sight of "
            f"these {unit}s.": (self.fixed.which & ~self.fixed.follow).any(),
            "An adopted model keeps today's order size, and its safety stock is scaled to the "
            f"forecast made in each {unit}.": (self.fixed.which & self.fixed.follow).any(),
            "Today's policy is replayed unchanged, though it may have been set with sight of "
            f"these {unit}s.": today,
            "To see today's policy here, give `current_order_up_to`, or `current_reorder_point` "
            "and `current_order_quantity`.": not today,
        }
        return [sentence for sentence, applies in said.items() if applies] + doubts(catalogue)

    def _with_fixed(self, high: Floats, low: Floats) -> BaselinePolicy:
        """Return the plan's policy: these levels, but for the items whose own are fixed."""
        fixed, model, rows = self.fixed, self.curves.model, np.arange(high.shape[1])
        if not fixed.which.any():
            return BaselinePolicy(rows, high, low)
        own_low, own_high = fixed.when(model.mean, model.gap, model.whole)
        high, low = np.where(fixed.which, own_high, high), np.where(fixed.which, own_low, low)
        return BaselinePolicy(rows, high, low, {"order_quantity": fixed.lot * fixed.which})

    def _replay(self, policy: BaselinePolicy) -> Replay:
        blocks = self.past.blocks(policy.rows)
        parts = [
            self.past.replay.run(
                self.start,
                policy.rows[block],
                policy.high[:, block],
                policy.low[:, block],
                **{name: values[block] for name, values in policy.rule.items()},
            )
            for block in blocks
        ]
        joined = (np.vstack([getattr(p, f.name) for p in parts]) for f in fields(Replay))
        return _take(Replay(*joined), np.argsort(np.concatenate(blocks)))

    def _expected_fill(self, rows: Ints, weight: Floats | float) -> float:
        then = (self._ordered[rows] - self.start).clip(min=0), rows[:, None]
        rates = (self.curves.model.period_mean / self.catalogue.review)[then]
        customers = self.catalogue.network.customer_share()[rows, None]
        weights = self.counted[rows] * rates * weight * customers
        return _share(weights * self.fill[then], weights)

    def _score(self, name: str, rows: Ints, found: Replay) -> dict[str, object]:
        counted, cost = self.counted[rows], self.catalogue.items["unit_cost"][rows]
        served, demand = (counted * found.served).sum(axis=1), (counted * found.demand).sum(axis=1)
        customers = self.catalogue.network.replayed_share()[rows]
        served, demand = served * customers, demand * customers
        periods, priced = counted.sum(axis=1), np.nan_to_num(cost)

        def mean(stock: Floats) -> Floats:
            return (counted * stock).sum(axis=1) / periods.clip(min=1)

        def value(stock: Floats) -> float:
            return np.nan if np.isnan(cost).all() else float(mean(stock) @ priced)

        return {
            "policy": name,
            "items_replayed": int(np.count_nonzero(periods)),
            "delivered_fill_rate": _share(served, demand),
            "delivered_value_fill_rate": _share(served * priced, demand * priced),
            "stock_value": value(found.mean_stock),
            "closing_stock_value": value(found.closing_stock),
            "mean_stock": float(mean(found.mean_stock).sum()),
        }


def run_backtest(
    past: PastPeriods, goal: Goal, fixed: FixedLevels, scored: int, progress: Progress | None
) -> BacktestRun:
    periods = range(max(first_period(past, past.count, scored), LEAST_PAST), past.count)
    high, fill = np.zeros((2, len(periods), len(past.catalogue.lead)))
    log_multipliers = []
    for at, solved in enumerate(solve_in_turn(past, goal, periods)):
        problem, decision = solved
        high[at], fill[at] = decision.order_up_to, decision.fill
        if fixed.which.any():
            fill[at, fixed.which] = _fixed_fill(past, fixed, periods[at], decision)
        log_multipliers.append(decision.correction.log_multiplier)
        if progress:
            progress((at + 1) / (len(periods) + 1))
    usual = float(np.median(log_multipliers[-scored:]))
    return BacktestRun(past, goal, periods.start, scored, high, fill, usual, problem, fixed)


def _fixed_fill(past: PastPeriods, fixed: FixedLevels, period: int, decision: Decision) -> Floats:
    """Return what the plan would have promised for the fixed levels, in a past period."""
    forecast = past.planned[period]
    usual = ServiceModel.of(forecast, past.catalogue)
    low, high = np.nan_to_num(fixed.when(usual.mean, usual.gap, usual.whole))
    gap, top = as_modelled(low, high, fixed.lot, usual.whole)
    model = ServiceModel.of(forecast, past.catalogue, gap * (forecast.mean > 0))[fixed.which]
    fill, exponent = model.service(top[fixed.which]).fill, decision.correction.exponent
    return within_correction(fill, fill**exponent, decision.fill[fixed.which], exponent)


def _take(found: Replay, rows: Ints) -> Replay:
    return Replay(*(getattr(found, field.name)[rows] for field in fields(Replay)))


def _share(part: Floats, whole: Floats) -> float:
    return float(part.sum() / whole.sum()) if whole.any() else np.nan
