"""The sidebar: what the planner asks of the catalogue."""

import streamlit as st

from invmodels.core.errors import InputError
from invmodels.demand.classes import ABC_CUTOFFS
from invmodels.planning.goal import CLASSES, DEFAULT_TARGET, Goal, Rules
from invmodels.ui import state
from invmodels.ui.widgets import entry
from invmodels.workspace.item_values import Dataset
from invmodels.workspace.workspace import Value

_FLOOR_PERCENT = 70
_LOWEST, _HIGHEST = 50.0, 99.9
_AIMS = {"target": "A fill rate", "cap": "A cap on stock value"}
_ALLOCATIONS = {
    "units": "Most units served",
    "value": "Most value served",
    "same_target": "Same target for every item",
}


def choose_review(data: Dataset) -> int:
    own = len(data.names) - len(data.without_own("review_days"))
    with st.sidebar:
        return st.number_input(
            "Review period (days)",
            1,
            365,
            help="How often you order; 30 is every calendar month."
            + (f" {own:,} of the items keep a review period of their own." if own else ""),
            **state.setting("plan_review_days", 30),
        )


def choose_goal(data: Dataset, priced: bool, stock_at_target: float | None) -> Goal:
    """Ask for the goal. A new cap starts from `stock_at_target`, the last plan's stock value."""
    aim = "target"
    if priced:
        aim = st.radio(
            "Plan for",
            list(_AIMS),
            format_func=_AIMS.get,
            help="Name the service and get the least stock for it, or "
            "name the stock and get the most service.",
            **state.setting("plan_aim", "target", _AIMS),
        )
    target, cap = DEFAULT_TARGET, None
    if aim == "cap":
        cap = _cap(data, stock_at_target)
    else:
        stated = data.entries.for_all.get("fill_rate_target")
        start = 100 * (stated if isinstance(stated, float) else DEFAULT_TARGET)
        percent = st.slider(
            "Fill rate target",
            _LOWEST,
            _HIGHEST,
            step=0.1,
            format="%.1f%%",
            help="The share of the whole catalogue's demand to serve from stock at once.",
            **state.setting("plan_target", min(max(round(start, 1), _LOWEST), _HIGHEST)),
        )
        target = round(percent / 100, 4)
    allocations = [name for name in _ALLOCATIONS if priced or name != "value"]
    allocation = st.radio(
        "Share out stock for",
        allocations,
        format_func=_ALLOCATIONS.get,
        help="Counting units favours cheap items. Counting value treats cheap and expensive ones "
        "alike, and the target is then a share of value. One target for all takes the most stock.",
        **state.setting("plan_allocation", "units", allocations),
    )
    cutoffs = tuple(state.workspace().settings.get("abc_cutoffs", ABC_CUTOFFS))
    return Goal(target, cap, Rules(allocation, _floors(), cutoffs))


def _cap(data: Dataset, start: float | None) -> float:
    start = start if start and start > 0 else 1000.0
    settings = state.workspace().settings
    cap = settings.setdefault("plan_cap", float(f"{start:.2g}"))

    def store(value: Value) -> None:
        if not value:
            raise InputError("Enter a cap above 0, or plan for a fill rate instead.")
        settings["plan_cap"] = value

    entry.bound_box("max_stock_value", data.labels, "plan_cap", cap, store)
    return float(cap)


def _floors() -> tuple[float, ...]:
    def slider(label: str, key: str, start: int) -> int:
        about = "Protects expensive and slow items. An item's own figure comes first."
        return st.slider(label, 0, 99, format="%d%%", help=about, **state.setting(key, start))

    sliders = st.container()
    by_class = st.toggle(
        "A floor for each ABC class",
        help="The classes are those of the Demand page.",
        **state.setting("plan_by_class", False),
    )
    with sliders:
        if not by_class:
            return (slider("Lowest item fill rate", "plan_floor", _FLOOR_PERCENT) / 100,) * 3
        common = state.workspace().settings.get("plan_floor", _FLOOR_PERCENT)
        return tuple(
            slider(f"Lowest fill rate in class {name}", f"plan_floor_{name}", common) / 100
            for name in CLASSES
        )
