"""The cost curves tab: yearly cost against the size of an order, and against its interval."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
import streamlit as st

from invmodels.analysis.curves import COSTS, Curve, Known, cost_curves
from invmodels.analysis.todays_cost import Today, todays_cost
from invmodels.core.columns import COLUMNS
from invmodels.core.units import YEAR_DAYS
from invmodels.ui import state, text, theme
from invmodels.ui.model.view import View

# A group larger than this takes many seconds to vary, so its charts are drawn on request.
_QUICK_GROUP = 1000
_PARTS = dict(zip(COSTS, ("Ordering", "Holding", "Shortage", "Total"), strict=True))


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
        (view.key, view.data.base_token),
        compute,
        progress="Pricing the curves…" if together else None,
    )
    days = today.days if today else math.nan
    quantity = math.nan if together else days * view.own_inputs["annual_demand"] / YEAR_DAYS
    size = "Mean order" if view.model.periodic else "Order quantity"
    interval = "Review period" if view.model.periodic else "Time between orders"
    if together:
        interval = "Base cycle"
    axes = (
        _Axis("quantity", "order size (Q)", size, "order_quantity", "An order", quantity),
        _Axis("days", f"{interval.lower()} (T)", interval, "review_days", "An interval", days),
    )
    charts = list(zip((by_quantity, by_days), axes, strict=True))
    with st.container(horizontal=True, key="chart_pair"):
        for curve, axis in reversed(charts) if view.model.periodic else charts:
            with st.container(gap="xxsmall"):
                whose = "The supplier's cost" if curve.for_group else "Cost"
                whose = "This item's cost" if together and not curve.for_group else whose
                st.markdown(f"##### {whose} against {axis.title}", anchors=False)
                _chart(view, curve, axis, today)
                st.caption(text.markdown(_reading(view, curve, axis)))
    if today:
        st.markdown(_against_today(view, today, by_days))


def _chart(view: View, curve: Curve, axis: _Axis, today: Today | None) -> None:
    x, total = curve.x, curve.costs["cost_total"]
    mode = "lines+markers" if curve.stepped and len(x) <= 25 else "lines"
    traces: list[dict[str, Any]] = [
        {
            "x": x,
            "y": curve.costs[name],
            "name": _PARTS[name],
            "mode": mode,
            "line": {"color": theme.COST_COLOURS[name], "width": 3 if name == COSTS[-1] else 1.6},
            "hovertemplate": "%{y:,.4~r}",
        }
        for name in (COSTS[-1], *COSTS[:-1])
        if np.nanmax(curve.costs[name]) > 0
    ]
    best = "Fixed" if curve.fixed else "Best"
    traces.append(_mark(best, x[curve.best], total[curve.best], theme.BEST, "circle"))
    top = np.nanmax(total)
    if today and x[0] / 1.2 <= axis.today <= x[-1] * 1.2 and today.cost <= 20 * top:
        traces.append(_mark("Today", axis.today, today.cost, theme.TODAY, "diamond"))
        top = max(top, today.cost)

    right = x[-1] * 1.04
    shapes = [] if curve.fixed else [_stripe(*curve.band(), theme.translucent(theme.BEST, 0.12))]
    if curve.lowest > x[0]:
        shapes.append(_stripe(0, curve.lowest, theme.translucent(theme.GUIDE), "Too small"))
    if curve.highest < x[-1]:
        shapes.append(_stripe(curve.highest, right, theme.translucent(theme.GUIDE), "Over budget"))
    bottom = min(0.0, *(np.nanmin(cost) for cost in curve.costs.values()))
    chart = theme.figure(
        f"{axis.label} ({view.labels.unit_of(axis.column)})",
        view.labels.heading("cost_total"),
        height=320,
        shapes=shapes,
        hovermode="x unified",
        xaxis={"range": [0, right], "hoverformat": ",.4~r"},
        yaxis={"range": [bottom, top * 1.14]},
    )
    theme.show(chart.add_traces(traces), key=f"cost_by_{axis.key}")


def _mark(name: str, x: float, y: float, colour: str, symbol: str) -> dict[str, Any]:
    return {
        "x": [x],
        "y": [y],
        "name": name,
        "text": [name],
        "mode": "markers+text",
        "textposition": "top center",
        "textfont": {"color": colour, "weight": 600},
        "marker": {"color": colour, "size": 12, "symbol": symbol},
        "showlegend": False,
        "cliponaxis": False,
        "hovertemplate": "%{y:,.4~r}",
    }


def _stripe(start: float, end: float, colour: str, label: str = "") -> dict[str, Any]:
    return {
        "type": "rect",
        "x0": start,
        "x1": end,
        "y0": 0,
        "y1": 1,
        "yref": "paper",
        "fillcolor": colour,
        "line": {"width": 0},
        "layer": "below",
        "label": {"text": label, "textposition": "top center", "font": {"color": theme.GUIDE}},
    }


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
        words += " A larger order needs budget that other items now use."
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
