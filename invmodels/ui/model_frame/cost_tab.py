"""The cost curves tab: yearly cost against the size of an order, and against its interval."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import numpy as np
import streamlit as st

from invmodels.analysis.curves import Curve, Known, cost_curves
from invmodels.analysis.todays_cost import Today, todays_cost
from invmodels.core.columns import COLUMNS
from invmodels.core.units import YEAR_DAYS
from invmodels.ui import state
from invmodels.ui.model_frame.cost_chart import cost_chart, legend
from invmodels.ui.model_frame.view import View
from invmodels.ui.widgets import charts, text
from invmodels.ui.widgets.figures import saving

# A group larger than this takes many seconds to vary, so its charts are drawn on request.
_QUICK_GROUP = 1000


@dataclass(frozen=True)
class _Panel:
    title: str
    draw: Callable[[], None]
    reading: str


@dataclass(frozen=True)
class _Charts:
    legend: str
    panels: list[_Panel]
    against_today: str


def wanted_for_group(view: View) -> bool:
    """Tell whether to go ahead with work that solves many copies of the item's group."""
    return len(view.members) <= _QUICK_GROUP or st.toggle(
        f"Work this out for all {len(view.members):,} items that are solved together",
        help="It solves the whole group many times over, which takes a while.",
        **state.setting("model_large_groups", False),
    )


def prepare_charts(view: View) -> None:
    """Do the tab's work ahead of drawing it, unless it is the slow kind."""
    if not _shares_cycle(view) or len(view.members) <= _QUICK_GROUP:
        _charts(view)


def cost_tab(view: View) -> None:
    if _shares_cycle(view) and not wanted_for_group(view):
        return
    built = _charts(view)
    st.markdown(
        built.legend,
        unsafe_allow_html=True,
        help="At each point of a curve, the other decisions take their best values.",
    )
    for place, panel in zip(charts.pair(), built.panels, strict=True):
        with place:
            charts.title(panel.title)
            panel.draw()
            st.caption(text.markdown(panel.reading))
    if built.against_today:
        st.markdown(built.against_today)


def _shares_cycle(view: View) -> bool:
    return "base_cycle_days" in view.model.decisions


def _charts(view: View) -> _Charts:
    return state.remember(
        "cost curves",
        view.key,
        lambda: _build(view),
        progress="Pricing the curves…" if _shares_cycle(view) else None,
    )


def _build(view: View) -> _Charts:
    today = todays_cost(view.model, view.inputs, view.row)
    days, cost = (today.days, today.cost) if today else (math.nan, math.nan)
    known: Known = state.remember("costs by base cycle", None, dict)
    by_quantity, by_days = cost_curves(view.case, days, known)

    def panel(curve: Curve, column: str, axis: str, whose: str, today_at: float) -> _Panel:
        symbol = "Q" if column == "order_quantity" else "T"
        titles = f"{axis} ({view.labels.unit_of(column)})", view.labels.heading("cost_total")
        draw = partial(cost_chart, f"cost_by_{symbol}", curve, titles, (today_at, cost))
        title = f"{whose} against {axis.lower()} ({symbol})"
        return _Panel(title, draw, _reading(view, curve, column))

    if _shares_cycle(view):
        panels = [
            panel(by_days, "review_days", "Base cycle", "Cost of the supplier's items", days),
            panel(by_quantity, "order_quantity", "Mean order", "This item's cost", math.nan),
        ]
    else:
        quantity = days * view.case.value("annual_demand") / YEAR_DAYS
        periodic = view.model.periodic
        size = "Mean order" if periodic else "Order quantity"
        interval = "Review period" if periodic else "Time between orders"
        panels = [
            panel(by_quantity, "order_quantity", size, "Cost", quantity),
            panel(by_days, "review_days", interval, "Cost", days),
        ][:: -1 if periodic else 1]
    return _Charts(legend(by_days), panels, _against_today(view, today, by_days) if today else "")


def _reading(view: View, curve: Curve, column: str) -> str:
    def shown(value: float) -> str:
        return text.value_of(column, value, view.labels)

    total = curve.costs["cost_total"]
    if curve.fixed:
        least = int(np.nanargmin(np.where(curve.x >= curve.lowest, total, np.inf)))
        extra = total[curve.best] / total[least] - 1
        return (
            f"You have fixed the review period. That costs "
            f"{text.percent(extra)} more than the least shown, at {shown(curve.x[least])}."
        )
    low, high = curve.band()
    if shown(low) == shown(high):
        words = f"The choices next to {shown(low)} are ruled out or cost over 1% more."
    else:
        subject = "An order" if column == "order_quantity" else "An interval"
        words = f"{subject} of {text.number(low)} to {shown(high)} costs within 1% of the best."
    if curve.lowest > curve.x[0] and not curve.for_group:
        words += " Grey is below the minimum order."
    if curve.highest < curve.x[-1]:
        words += " Grey would exceed the budget, unless other items order less."
    if _shares_cycle(view) and not curve.for_group:
        words += " Each point is a whole number of base cycles."
    elif whole := [COLUMNS[n].label for n in view.model.decisions if COLUMNS[n].kind == "whole"]:
        words += f" The parts jump where the best number of {' or '.join(whole).lower()} changes."
    return words


def _against_today(view: View, today: Today, curve: Curve) -> str:
    cost = curve.costs["cost_total"][curve.best]
    whose = " for the supplier's items" if curve.for_group else ""
    words = (
        f":violet[◆] **Today's policy** costs {view.money(today.cost)} a year{whose}. "
        f"This one {saving(today.cost, cost, view.labels)}."
    )
    if cost > today.cost and view.own.get("budget_multiplier", 0) > 0:
        words += " Today's uses budget that saves more on the group's other items, or is not there."
    return f"{words}  \n:small[{text.note(today.note)}]" if today.note else words
