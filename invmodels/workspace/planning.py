"""From a workspace to its plan. The Plan page and the command line both come through here."""

from collections.abc import Hashable, Mapping
from dataclasses import dataclass, replace
from datetime import date
from typing import Any

import numpy as np
import pandas as pd

from invmodels.core.errors import InputError
from invmodels.core.memo import Memo, no_memo
from invmodels.core.open_orders import stock_date
from invmodels.core.periods import WEEK, period_kind
from invmodels.demand.classes import ABC_CUTOFFS
from invmodels.planning.evaluation.backtest import Backtest, backtest_for
from invmodels.planning.evaluation.track_record import TrackRecord, record_of, track_record
from invmodels.planning.goal import (
    CLASSES,
    DEFAULT_ALLOCATION,
    DEFAULT_FLOOR,
    DEFAULT_TARGET,
    Goal,
    read_goal,
)
from invmodels.planning.pipeline import Runner, run_stages, unwatched
from invmodels.planning.plan import Plan, plan_of
from invmodels.planning.stages import PlanInputs
from invmodels.workspace.adoption import AdoptedPolicies, adopted_policies
from invmodels.workspace.dataset import Dataset
from invmodels.workspace.datasets import dataset_of
from invmodels.workspace.edits.overrides import CORRECTIONS
from invmodels.workspace.plan_day import history_or_blank, stated_day, working_day
from invmodels.workspace.plan_items import corrections_in_words, files_target, plan_items
from invmodels.workspace.workspace import Workspace

TARGET_RANGE = (50.0, 99.9)  # in percent, as the settings keep it
_TARGET = "fill_rate_target"

Settings = Mapping[str, Any]


@dataclass(frozen=True, eq=False)
class WorkspacePlan:
    """`key` changes with anything in the plan."""

    data: Dataset
    goal: Goal
    plan: Plan
    key: Hashable
    adopted: AdoptedPolicies


def plan_workspace(space: Workspace, as_of: date | str | None = None) -> Plan:
    """Return the plan that the Plan page shows for a workspace, or would on the day `as_of`."""
    return make_plan(_plannable(space), space.settings, as_of=as_of).plan


def backtest_workspace(space: Workspace, months: int | None = None) -> Backtest:
    """Return the Plan page's backtest, by default of as many periods as the page replays."""
    data = _plannable(space)
    # A backtest has no day of its own, so it must not ask for one.
    day = None if data.history is None else stock_date(None, data.history.columns)
    made = make_plan(data, space.settings, as_of=day)
    periods = months or space.settings.get("plan_months", made.plan.stages.catalogue.period.season)
    return backtest_for(made.plan.stages.past, made.goal, made.plan.stages.fixed, periods)


def make_plan(
    data: Dataset,
    settings: Settings,
    remember: Memo = no_memo,
    run: Runner = unwatched,
    *,
    as_of: date | str | None = None,
    always_ask: bool = False,
) -> WorkspacePlan:
    """With `always_ask`, an old history with no day for its stock raises `Ambiguous`.

    A sample is never asked about: it is planned on the day after its history.
    """
    history = history_or_blank(data) if data.usage is None or data.sales is None else data.sales
    chosen, last = plan_settings(data, settings), data.previous_plan
    review, goal = chosen["plan_review_days"], _goal(chosen)
    limit = chosen["plan_spend_limit"]
    methods, edited = settings.get("forecast_methods", {}), data.order_quantities
    holidays = settings.get("holidays", "auto")
    waiting = data.unplaced(settings)
    today = working_day(data)
    day = stock_date(as_of, history.columns).date() if as_of else stated_day(data)
    adopted_key = data.history_token, data.token, holidays, tuple(methods.items()), last, day, today
    adopted = remember(
        "plan: adopted", adopted_key, lambda: adopted_policies(data, settings, day, remember)
    )

    def decide() -> Plan:
        items = remember("plan: items", data.token, lambda: plan_items(data))
        corrections = [typed for typed in data.overrides() if typed.field in CORRECTIONS]
        given = PlanInputs(
            history,
            adopted.applied_to(items.table),
            {
                "review_days": review if len(adopted.table) < len(data.names) else None,
                "source": data.entries.for_all.get("source"),
            },
            data.days_out_of_stock,
            items.adjustments,
            data.open_orders,
            day,
            last.table if last else None,
            methods,
            edited,
            _joined(corrections_in_words(corrections), adopted.changes()),
            always_ask,
            today,
            closures=data.closures,
            lead_times=data.lead_times,
            usage=data.usage,
            spend_limit=limit,
            excess_quantities=data.excess_quantities,
            extra_runs=adopted.extra_runs,
            holidays=holidays,
            events=data.events,
        )
        plan = plan_of(run_stages(given, goal, remember, run))
        warnings = [*(one.sentence for one in waiting), *data.old_stock, *adopted.warnings]
        return replace(
            plan,
            notes=[*warnings, *plan.notes, *items.notes],
            warnings=[*warnings, *plan.warnings],
        )

    chosen_key = goal, review, holidays, tuple(methods.items()), tuple(edited.items())
    moved = tuple(data.excess_quantities.items())
    key = data.history_token, data.token, chosen_key, moved, last, day, today, limit
    plan = remember("plan", key, decide, progress="Checking the promise on past demand…")
    return WorkspacePlan(data, goal, plan, key, adopted)


def plan_settings(data: Dataset, settings: Settings) -> dict[str, Any]:
    """Return every setting of the plan: as the planner chose it, or else its default."""
    entries = data.entries
    weekly = data.history is not None and period_kind(data.history.columns) is WEEK
    stated = entries.edits_for_all.get(_TARGET) or entries.for_all.get(_TARGET)
    target = stated if isinstance(stated, float) else files_target(data) or DEFAULT_TARGET
    floor = settings.get("plan_floor", round(100 * DEFAULT_FLOOR))
    defaults = {
        "plan_aim": "target",
        "plan_target": float(np.clip(round(100 * target, 1), *TARGET_RANGE)),
        "plan_cap": None,
        "plan_spend_limit": None,
        "plan_allocation": DEFAULT_ALLOCATION if _has(data, "unit_cost") else "units",
        "plan_floor": floor,
        "plan_by_class": False,
        **{f"plan_floor_{name}": floor for name in CLASSES},
        "plan_review_days": 7 if weekly else 30,
        "abc_cutoffs": ABC_CUTOFFS,
    }
    chosen = {name: settings.get(name, default) for name, default in defaults.items()}
    for name, allowed in (("plan_aim", aims(data)), ("plan_allocation", allocations(data))):
        if chosen[name] not in allowed:
            chosen[name] = defaults[name]
    return chosen


def target_settings(percent: float) -> dict[str, Any]:
    """Return the settings that make the plan aim for a fill rate."""
    if not TARGET_RANGE[0] <= percent <= TARGET_RANGE[1]:
        raise InputError("Give a fill rate from {:g}% to {:g}%.".format(*TARGET_RANGE))
    return {"plan_aim": "target", "plan_target": round(float(percent), 1)}


def aims(data: Dataset) -> list[str]:
    """List the kinds of goal that the items have the costs for."""
    priced = _has(data, "unit_cost")
    holding = _has(data, "annual_holding_cost") or (priced and _has(data, "annual_holding_rate"))
    shortage = _has(data, "shortage_cost") or _has(data, "annual_backorder_cost")
    offered = {"target": True, "cap": priced, "cost": holding and shortage}
    return [aim for aim, possible in offered.items() if possible]


def allocations(data: Dataset) -> list[str]:
    return [*(["value"] if _has(data, "unit_cost") else []), "units", "same_target"]


def accept(made: WorkspacePlan) -> None:
    """Record a plan, for next period's plan to start from and to be judged against."""
    record = record_of(made.plan.table, made.plan.stages)
    made.data.accept(record.join(made.adopted.record(record)))


def last_track_record(made: WorkspacePlan) -> TrackRecord | None:
    """Score the latest earlier plan whose sales are in: books may close a month late."""
    earlier = [plan for plan in made.data.accepted_plans if plan is not made.data.accepted_plan]
    found = (track_record(made.plan.stages, plan.table) for plan in earlier[::-1])
    return next((record for record in found if record), None)


def is_accepted(made: WorkspacePlan) -> bool:
    """Tell whether the plan accepted for this history has these very levels and orders."""
    if (accepted := made.data.accepted_plan) is None:
        return False
    then, now = (
        table.filter(["reorder_point", "order_up_to", "order_now"]).to_numpy(float)
        for table in (accepted.table, made.plan.table)
    )
    return then.shape == now.shape and np.allclose(then, now, equal_nan=True)


def can_be_planned(data: Dataset) -> bool:
    """Without a history there is nothing to forecast, but an adopted policy can be carried out."""
    return data.history is not None or bool(data.adopted)


def _plannable(space: Workspace) -> Dataset:
    if not can_be_planned(data := dataset_of(space)):
        raise InputError("A plan needs a demand history: add one to the workspace.")
    return data


def _joined(*words: Mapping[str, str]) -> dict[str, str]:
    return {item: "; ".join(w[item] for w in words if item in w) for each in words for item in each}


def _has(data: Dataset, cost: str) -> bool:
    return cost in data.table and bool((pd.to_numeric(data.table[cost], errors="coerce") > 0).any())


def _goal(chosen: Settings) -> Goal:
    if chosen["plan_aim"] == "cost":
        return read_goal(None, None, None, "cost", tuple(chosen["abc_cutoffs"]))
    by_class = {name: chosen[f"plan_floor_{name}"] / 100 for name in CLASSES}
    cap = chosen["plan_cap"] if chosen["plan_aim"] == "cap" else None
    return read_goal(
        None if cap else round(chosen["plan_target"] / 100, 4),
        cap,
        by_class if chosen["plan_by_class"] else chosen["plan_floor"] / 100,
        chosen["plan_allocation"],
        tuple(chosen["abc_cutoffs"]),
    )
