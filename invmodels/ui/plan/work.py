"""The page's results, each remembered for as long as what it depends on holds."""

from collections.abc import Callable, Hashable
from dataclasses import dataclass
from typing import TypeVar

import streamlit as st

from invmodels.forecasting.rolling_forecast import Progress
from invmodels.planning.allocation import Allocator
from invmodels.planning.goal import Goal
from invmodels.planning.plan import Plan, plan_for
from invmodels.planning.planner import Planner
from invmodels.ui import state
from invmodels.workspace.item_values import Dataset

T = TypeVar("T")


@dataclass(frozen=True, eq=False)
class Work:
    """`key` changes whenever the plan does."""

    data: Dataset
    planner: Planner
    goal: Goal
    plan: Plan
    key: Hashable


def fit(data: Dataset, review_days: int) -> Planner:
    def forecast(progress: Progress) -> Planner:
        # The sidebar's target stands for the catalogue, whatever the other pages are given.
        items = data.table.drop(columns="fill_rate_target", errors="ignore")
        return Planner(data.history, items, {"review_days": review_days}, progress)

    key = data.token, review_days
    return state.remember("plan: forecasts", key, lambda: with_bar("Forecasting…", forecast))


def decide(data: Dataset, review_days: int, planner: Planner, goal: Goal) -> Work:
    fitted = data.token, review_days
    allocator = state.remember(
        "plan: replays", (fitted, goal.rules), lambda: Allocator(planner, goal.rules)
    )
    made = state.remember(
        "plan: levels",
        (fitted, goal),
        lambda: plan_for(allocator, goal),
        progress="Checking the promise on past months…",
    )
    return Work(data, planner, goal, made, (fitted, goal))


def with_bar(label: str, work: Callable[[Progress], T]) -> T:
    bar = st.progress(0.0, label)
    try:
        return work(lambda done: bar.progress(done, label))
    finally:
        bar.empty()
