"""The sidebar: what the planner asks of the catalogue. workspace/planning.py reads the answers."""

from collections.abc import Callable
from datetime import date
from typing import TYPE_CHECKING, Any

import pandas as pd
import streamlit as st

from invmodels.core.errors import InputError
from invmodels.core.periods import period_kind
from invmodels.core.question import Ambiguous
from invmodels.forecasting.parameters import SHORT_YEARS
from invmodels.planning.goal import CLASSES
from invmodels.ui import page, state
from invmodels.ui.plan import spending
from invmodels.ui.widgets import entry, text
from invmodels.ui.widgets.holidays import holidays_box
from invmodels.workspace import planning
from invmodels.workspace.dataset import Dataset
from invmodels.workspace.workspace import Value

if TYPE_CHECKING:
    from streamlit.delta_generator import DeltaGenerator

_AIMS = {"target": "A fill rate", "cap": "A cap on stock value", "cost": "The least cost"}
_ALLOCATIONS = {
    "value": "Most value served",
    "units": "Most units served",
    "same_target": "Same target for every item",
}
_LAST_VALUE = "plan_last_stock_value"
_FIRST_CAP = 1000.0  # where no plan has yet been made to start from


def show_controls(data: Dataset) -> "DeltaGenerator":
    """Draw the few inputs that decide the plan, and fold the rest. Returns the day's place."""
    chosen = planning.plan_settings(data, state.workspace().settings)

    def setting(name: str) -> dict[str, Any]:
        return state.bound(name, chosen[name], lambda value: _store(name, value))

    if chosen["plan_aim"] == "cap":
        _cap_box(data, chosen["plan_cap"])
    elif chosen["plan_aim"] == "target":
        st.slider(
            "Fill rate target (%)",
            *planning.TARGET_RANGE,
            step=0.1,
            format="localized",
            help="The share of the whole catalogue's demand to serve from stock at once.",
            **setting("plan_target"),
        )
    else:
        st.markdown("Planning for **the least cost**.")
    spending.limit_box(data)
    own = len(data.names) - len(data.without_own("review_days"))
    about = "How often you order; 30 is every calendar month."
    about += f" {text.figure(own)} of the items keep a review period of their own." if own else ""
    if "review_days" in data.entries.for_all:
        days = entry.written(float(data.entries.for_all["review_days"] or 0))
        st.caption(f"The review period is {days} days, as set for all items on the Data page.")
    else:
        _review_box(data, chosen["plan_review_days"], about)
    day_place = st.container()
    if data.history is not None and _is_short(data.history):
        holidays_box()
    with st.expander("Goal and lowest fill rates"):
        if len(aims := planning.aims(data)) > 1:
            about = (
                "Name the service and get the least stock for it, or name the stock and get the "
                "most service. With shortage and holding costs, the plan can make their sum least."
            )
            st.radio("Plan for", aims, format_func=_AIMS.get, help=about, **setting("plan_aim"))
        if chosen["plan_aim"] != "cost":
            _sharing_controls(data, chosen["plan_by_class"], setting)
    return day_place


def _is_short(history: pd.DataFrame) -> bool:
    """A short history may not prove a holiday, so there the country decides the orders."""
    return history.shape[1] < SHORT_YEARS * period_kind(history.columns).season


def _review_box(data: Dataset, days: int, about: str) -> None:
    def store(value: Value) -> None:
        if value not in range(1, 366):
            raise InputError("Enter a whole number of days, from 1 to 365.")
        _store("plan_review_days", int(value or 0))

    entry.bound_box("review_days", data.labels, "plan_review_days", days, store, help=about)


def _sharing_controls(data: Dataset, by_class: bool, setting: Callable[[str], Any]) -> None:
    st.radio(
        "Share out stock for",
        planning.allocations(data),
        format_func=_ALLOCATIONS.get,
        help="Counting value treats all prices alike, and the target is a share of value. Counting "
        "units favours cheap items. One target for all takes the most stock.",
        **setting("plan_allocation"),
    )
    floors = {"plan_floor": "Lowest item fill rate"}
    if by_class:
        floors = {f"plan_floor_{name}": f"Lowest fill rate in class {name}" for name in CLASSES}
    for name, label in floors.items():
        about = "Protects expensive and slow items. An item's own figure comes first."
        st.slider(label, 0, 99, format="%d%%", help=about, **setting(name))
    about = "The classes are those of the Demand page."
    st.toggle("One for each ABC class", help=about, **setting("plan_by_class"))


def show_day(data: Dataset, day: date | None) -> None:
    st.date_input(
        "Day of the stock and the orders",
        min_value=date(1990, 1, 1),
        format="YYYY-MM-DD",
        help="The demand to cover starts on this day, and due dates count from it.",
        **state.bound("plan_as_of", day, data.set_as_of),
    )


def ask_for_day(data: Dataset, question: Ambiguous) -> None:
    st.info(text.note(question.question), icon=":material/event:")
    day_buttons(data, question)
    st.caption("Or choose another day in the sidebar.")
    page.link("data", "Add the latest demand on the Data page")


def day_buttons(data: Dataset, question: Ambiguous) -> None:
    with st.container(horizontal=True):
        for at, choice in enumerate(question.choices):
            st.button(
                f"{question.details[choice].capitalize()}, {choice}",
                f"plan_day_{at}",
                on_click=data.set_as_of,
                args=(date.fromisoformat(choice),),
            )


def remember_stock_value(made: planning.WorkspacePlan) -> None:
    """Keep the stock that a target takes, for a new cap to start from."""
    if made.goal.cap is None and made.plan.stock_value > 0:
        st.session_state[_LAST_VALUE] = made.plan.stock_value


def _store(name: str, value: object) -> None:
    state.workspace().settings[name] = value


def _cap_box(data: Dataset, cap: float | None) -> None:
    def store(value: Value) -> None:
        if not value:
            raise InputError("Enter a cap above 0, or plan for a fill rate instead.")
        _store("plan_cap", value)

    if cap is None:
        store(cap := text.estimate(st.session_state.get(_LAST_VALUE, _FIRST_CAP), 2))
    entry.bound_box("max_stock_value", data.labels, "plan_cap", cap, store)
