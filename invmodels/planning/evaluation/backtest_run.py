"""The plan, the textbook rule and today's policy, run through the same past periods."""

from dataclasses import fields

import numpy as np
import pandas as pd
from scipy import special

from invmodels.core.arrays import Floats, Ints, blocks
from invmodels.core.errors import count_of
from invmodels.forecasting.error_calibration import LEAST_PAST
from invmodels.forecasting.rolling_forecast import Progress
from invmodels.planning.evaluation.baselines import (
    TEXTBOOK_YEARS,
    BaselinePolicy,
    TextbookRule,
    doubts,
    todays_policy,
)
from invmodels.planning.goal import Goal
from invmodels.planning.levels.allocation import Allocator
from invmodels.planning.levels.calibration import first_period, lead_periods
from invmodels.planning.levels.demand_forecast import Planner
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


class BacktestRun:
    def __init__(
        self, planner: Planner, goal: Goal, scored: int, progress: Progress | None
    ) -> None:
        self.planner, self.scored = planner, scored
        self.catalogue = catalogue = planner.catalogue
        self.start = max(first_period(planner, planner.today, scored), LEAST_PAST)
        periods = np.arange(self.start, planner.today)
        high, fill = np.zeros((2, len(periods), len(catalogue.lead)))
        log_multipliers = []
        decisions = Allocator.in_turn(planner, goal, range(self.start, planner.today))
        for at, (allocator, decision) in enumerate(decisions):
            self.allocator, high[at], fill[at] = allocator, decision.order_up_to, decision.fill
            log_multipliers.append(decision.correction.log_multiplier)
            if progress:
                progress((at + 1) / (len(periods) + 1))
        self.levels = planner.past_levels(self.start, planner.today)
        self.log_multiplier, model = float(np.median(log_multipliers[-scored:])), self.levels.model

        # A period is scored if the order that served it fell in the replay, for a listed item.
        rows = np.arange(high.shape[1])
        ordered = periods - lead_periods(catalogue.lead)[:, None]
        listed = np.logical_or.accumulate(~np.isnan(catalogue.demand), axis=1)
        self.counted = (ordered >= self.start) & (periods >= planner.today - scored)
        self.counted &= listed[rows[:, None], (ordered - 1).clip(min=0)]
        self.late = int((~self.counted[:, -scored:].all(axis=1)).sum())
        unknown = self.counted & np.isnan(catalogue.demand[:, self.start :])
        self.counted &= ~unknown
        self.has_gaps = bool(unknown.any())
        then = (ordered - self.start).clip(min=0), rows[:, None]
        self.expected = self.counted * (model.period_mean / catalogue.review)[then]
        self.promised = fill[then]

        has_target = goal.cap is None and goal.rules.allocation != "cost"
        self.target = goal.target if has_target else self._promise(rows, 1.0)
        self.z = float(special.ndtri(np.clip(np.nan_to_num(self.target, nan=0.5), 1e-3, 1 - 1e-6)))
        self.textbook = TextbookRule(catalogue, model, self.start)
        self.policies = {
            "plan": BaselinePolicy(rows, high, model.reorder_point(high)),
            "textbook": self.textbook.policy(self.z),
        }
        if len((today := todays_policy(catalogue, len(periods))).rows):
            self.policies["today"] = today
        self.replays = {name: self._replay(policy) for name, policy in self.policies.items()}

    def summary(self) -> pd.DataFrame:
        cost = np.nan_to_num(self.catalogue.items["unit_cost"])

        def plan_row(name: str, rows: Ints) -> dict[str, object]:
            return self._score(name, rows, _take(self.replays["plan"], rows)) | {
                "promised_fill_rate": self._promise(rows, 1.0),
                "promised_value_fill_rate": self._promise(rows, cost[rows, None]),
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
        rows, gap = self.policies["plan"].rows, self.levels.model.gap
        lines = []
        for log_multiplier in self.log_multiplier + _MULTIPLIER_STEPS:
            high = self.allocator.levels_at(self.levels, log_multiplier)
            lines.append(
                self._score("plan", rows, self._replay(BaselinePolicy(rows, high, high - gap)))
            )
        lines += [self._score("textbook", rows, self._replay(self.textbook.policy(z))) for z in _ZS]
        return pd.DataFrame(lines).drop(columns="items_replayed")

    def monthly(self, item: str | None) -> pd.DataFrame:
        names, last = self.catalogue.items.text("item"), slice(-self.scored, None)
        periods, frames = self.catalogue.periods[last], []
        for name, policy in self.policies.items():
            own = names.take(policy.rows)
            at = np.arange(len(own)) if item is None else np.flatnonzero(own == item)
            found, each = self.replays[name], policy.rows[at].repeat(self.scored)
            demand = self.planner.demand[policy.rows[at], self.start :]
            columns = {
                "demand": demand,
                "reorder_point": policy.low.T[at],
                "order_up_to": policy.high.T[at],
                "units_served": np.where(np.isnan(demand), np.nan, found.served[at]),
                "closing_stock": found.closing_stock[at],
                "backordered": found.backordered[at],
            }
            keys = [key for key in ("item", "location") if key in self.catalogue.items]
            frames.append(
                pd.DataFrame(
                    {"policy": name}
                    | {key: self.catalogue.items.text(key).array.take(each) for key in keys}
                    | {"month": periods.take(np.tile(np.arange(self.scored), len(at)))}
                    | {key: values[:, last].ravel() for key, values in columns.items()}
                )
            )
        return pd.concat(frames, ignore_index=True)

    def notes(self) -> list[str]:
        catalogue, periods = self.catalogue, self.catalogue.periods
        today, late, unit = self.policies.get("today"), self.late, catalogue.period.name
        first, last, opening = map(catalogue.period.label, periods[[-self.scored, -1, self.start]])
        said = {
            f"Scored from {first} to {last}. Every policy opens "
            f"{opening} with its order-up-to level on hand and nothing on order.": True,
            f"The textbook rule is mean + {self.z:.2f} standard deviations of the last "
            f"{TEXTBOOK_YEARS} years, with the same order sizes as the plan.": True,
            f"The history has {unit}ly totals only, and some deliveries or reviews fall inside a "
            "month. So each period's demand is dealt out to its quarters at random (seeded), as "
            "unevenly as the item's forecast error implies.": self.planner.replay.inside_periods,
            "Demand includes an estimate of what was missed on days out of stock.": (
                catalogue.in_stock is not None and bool((catalogue.in_stock < 1).any())
            ),
            "Lead times are planned and replayed as fixed: the plan's allowance for "
            "`lead_time_sd_days` is not tested.": catalogue.items["lead_time_sd_days"].any(),
            f"Scored on fewer {unit}s, as new or slow to arrive: {count_of(late, 'item')}.": late,
            f"Unknown {unit}s draw their forecast from stock, and are not scored.": self.has_gaps,
            "Today's policy is replayed unchanged, though it may have been set with sight of "
            f"these {unit}s.": today,
            "To see today's policy here, give `current_order_up_to`, or `current_reorder_point` "
            "and `current_order_quantity`.": not today,
        }
        return [sentence for sentence, applies in said.items() if applies] + doubts(catalogue)

    def _replay(self, policy: BaselinePolicy) -> Replay:
        parts = [
            self.planner.replay.run(
                self.start,
                policy.rows[block],
                policy.high[:, block],
                policy.low[:, block],
                **{name: values[block] for name, values in policy.rule.items()},
            )
            for block in blocks(len(policy.rows), 8192)
        ]
        return Replay(*(np.vstack([getattr(p, f.name) for p in parts]) for f in fields(Replay)))

    def _promise(self, rows: Ints, worth: Floats | float) -> float:
        weights = self.expected[rows] * worth
        return _share(weights * self.promised[rows], weights)

    def _score(self, name: str, rows: Ints, found: Replay) -> dict[str, object]:
        counted, cost = self.counted[rows], self.catalogue.items["unit_cost"][rows]
        served, demand = (counted * found.served).sum(axis=1), (counted * found.demand).sum(axis=1)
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


def _take(found: Replay, rows: Ints) -> Replay:
    return Replay(*(getattr(found, field.name)[rows] for field in fields(Replay)))


def _share(part: Floats, whole: Floats) -> float:
    return float(part.sum() / whole.sum()) if whole.any() else np.nan
