"""The cost curves tab: yearly cost against the size of an order, and against its interval."""

import math
from dataclasses import dataclass

import numpy as np
import streamlit as st

from invmodels.analysis.curves import Curve, Known, cost_curves
from invmodels.analysis.todays_cost import Today, todays_cost
from invmodels.core.columns import COLUMNS
from invmodels.core.units import YEAR_DAYS
from invmodels.ui import state, text, theme
from invmodels.ui.model.cost_chart import cost_chart, legend
from invmodels.ui.model.view import View

# A group larger than this takes many seconds to vary, so its charts are drawn on request.
_QUICK_GROUP = 1000


@dataclass(frozen=True)
class _Axis:
    key: str
    title: str
    label: str
    column: str  # one with the axis's unit
    subject: str
    today: float


def wanted_for_group(view: View) -> bool:
    """Tell whether to go ahead with work that solves many copies of the item's group."""
    return len(view.members) <= _QUICK_GROUP or st.toggle(
        f"Work this out for all {len(view.members):,} items that are solved together",
        help="It solves the whole group many times over, which takes a while.",
        **state.setting("model_large_groups", False),
    )


def cost_tab(view: View) -> None:
    together = "base_cycle_days" in view.own
    if together and not wanted_for_group(view):
        return
    known: Known = state.remember("costs by base cycle", None, dict)

    def compute() -> tuple[Today | None, Curve, Curve]:
        today = todays_cost(view.model, view.inputs, view.row)
        return today, *cost_curves(view.case, today.days if today else math.nan, known)

    today, by_quantity, by_days = state.remember(
        "cost curves",
        view.key,
        compute,
        progress="Pricing the curves…" if together else None,
    )
    days = today.days if today else math.nan
    quantity = math.nan if together else days * view.case.value("annual_demand") / YEAR_DAYS
    size = "Mean order" if view.model.periodic else "Order quantity"
    interval = "Review period" if view.model.periodic else "Time between orders"
    if together:
        interval = "Base cycle"
    axes = (
        _Axis("quantity", "order size (Q)", size, "order_quantity", "An order", quantity),
        _Axis("days", f"{interval.lower()} (T)", interval, "review_days", "An interval", days),
    )
    charts = list(zip((by_quantity, by_days), axes, strict=True))
    st.markdown(
        legend(by_days),
        unsafe_allow_html=True,
        help="At each point of a curve, the other decisions take their best values.",
    )
    with st.container(horizontal=True, key="chart_pair"):
        for curve, axis in reversed(charts) if view.model.periodic else charts:
            with st.container(gap="xxsmall"):
                whose = "The supplier's cost" if curve.for_group else "Cost"
                whose = "This item's cost" if together and not curve.for_group else whose
                st.markdown(f"##### {whose} against {axis.title}", anchors=False)
                chart = cost_chart(
                    curve,
                    f"{axis.label} ({view.labels.unit_of(axis.column)})",
                    view.labels.heading("cost_total"),
                    (axis.today, today.cost if today else math.nan),
                )
                theme.show(chart, key=f"cost_by_{axis.key}")
                st.caption(text.markdown(_reading(view, curve, axis)))
    if today:
        st.markdown(_against_today(view, today, by_days))


def _reading(view: View, curve: Curve, axis: _Axis) -> str:
    def shown(value: float) -> str:
        return text.value_of(axis.column, value, view.labels)

    total = curve.costs["cost_total"]
    if curve.fixed:
        least = int(np.nanargmin(np.where(curve.x >= curve.lowest, total, np.inf)))
        extra = total[curve.best] / total[least] - 1
        return (
            f"You have fixed the {COLUMNS['review_days'].label.lower()}. That costs "
            f"{text.percent(extra)} more than the least shown, at {shown(curve.x[least])}."
        )
    low, high = curve.band()
    if shown(low) == shown(high):
        words = f"No allowed choice next to {shown(low)} comes within 1% of its cost."
    else:
        words = (
            f"{axis.subject} of {text.number(low)} to {shown(high)} (shaded blue) costs at most "
            "1% more than the best."
        )
    if curve.lowest > curve.x[0] and not curve.for_group:
        words += " Grey is below the minimum order."
    if curve.highest < curve.x[-1]:
        words += " Grey would exceed the budget, unless other items order less."
    if "base_cycle_days" in view.own and not curve.for_group:
        words += " Each point is a whole number of base cycles."
    return words


def _against_today(view: View, today: Today, curve: Curve) -> str:
    saving = today.cost - curve.costs["cost_total"][curve.best]
    amount = text.markdown(text.money(abs(saving), view.labels, short=True))
    whose = " for the supplier's items" if curve.for_group else ""
    words = (
        f":violet[◆] **Today's policy** costs "
        f"{text.markdown(text.money(today.cost, view.labels, short=True))} a year{whose}"
    )
    if abs(saving) <= 1e-6 * today.cost:
        words += ", the same as this one."
    elif saving > 0:
        words += f". This one saves **{amount}** ({text.percent(saving / today.cost)})."
    else:
        words += f", which is {amount} less than this one."
    return f"{words} :gray[{text.note(today.note)}]" if today.note else words
