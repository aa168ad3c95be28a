"""The cost curves tab: yearly cost against a decision, and cost and stock against service."""

import math
from dataclasses import dataclass

import numpy as np
import pandas as pd
import streamlit as st

from invmodels.analysis.curves import Curve, Known, cost_curve, curve_axes
from invmodels.analysis.next_break import NextBreak, next_break
from invmodels.analysis.service_curve import service_curve
from invmodels.analysis.todays_cost import Today, todays_cost
from invmodels.core.columns import COLUMNS
from invmodels.ui import state
from invmodels.ui.model_frame import cost_charts
from invmodels.ui.model_frame.view import View
from invmodels.ui.report.document import Section
from invmodels.ui.widgets import charts, text
from invmodels.ui.widgets.figures import saving

# A group larger than this takes many seconds to vary, so its charts are drawn on request.
_QUICK_GROUP = {"textbook": 1000, "exact": 100}
_AXIS_SETTING = "cost_curve_axis"


@dataclass(frozen=True, eq=False)
class _Curves:
    axis: str
    cost: Curve
    service: pd.DataFrame
    today: Today | None
    next_break: NextBreak | None


def wanted_for_group(view: View) -> bool:
    """Tell whether to go ahead with work that solves many copies of the item's group."""
    return len(view.members) <= _QUICK_GROUP[view.model.method] or st.toggle(
        f"Work this out for all {text.figure(len(view.members))} items that are solved together",
        help="It solves the whole group many times over, which takes a while.",
        **state.setting("model_large_groups", False),
    )


def prepare_charts(view: View) -> None:
    """Do the tab's work ahead of drawing it, unless it is the slow kind."""
    if not _shares_cycle(view) or len(view.members) <= _QUICK_GROUP[view.model.method]:
        _curves(view)


def cost_tab(view: View) -> None:
    if _shares_cycle(view) and not wanted_for_group(view):
        return
    curves = _curves(view)
    left, right = charts.pair()
    with left:
        _cost_panel(view, curves)
    with right:
        _service_panel(view, curves)
    if words := [*_about_breaks(view, curves.next_break), *_against_today(view, curves)]:
        st.markdown("\n\n".join(words))


def for_report(view: View) -> tuple[Section, str]:
    """Return the cost chart, and what the policy saves against today's."""
    curves = _curves(view)
    chart = charts.capture(_draw_cost, view, curves)
    words = [text.markdown(_reading(view, curves.cost, curves.axis))]
    caption = " ".join([*words, *_about_breaks(view, curves.next_break)])
    gain = " ".join(_against_today(view, curves)).partition("  \n")[0].replace(":violet[◆] ", "")
    return Section(_cost_title(view, curves), chart=chart, caption=caption), gain


def _shares_cycle(view: View) -> bool:
    return "base_cycle_days" in view.model.decisions


def _curves(view: View) -> _Curves:
    axes = curve_axes(view.model)
    axis = state.workspace().settings.get(_AXIS_SETTING, {}).get(view.model.name)
    axis = axis if axis in axes else axes[0]

    def build() -> _Curves:
        today, case = todays_cost(view.model, view.inputs, view.row), view.case
        known: Known = state.remember("costs by base cycle", None, dict)
        return _Curves(
            axis,
            cost_curve(case, axis, today.place(axis) if today else math.nan, known),
            service_curve(case, today.own["fill_rate"] if today else math.nan),
            today,
            next_break(case),
        )

    progress = "Pricing the curves…" if _shares_cycle(view) else None
    return state.remember("cost curves", (view.key, axis), build, progress=progress)


def _axis_label(view: View, axis: str) -> str:
    if axis in view.model.decisions:
        return COLUMNS[axis].label
    return "Mean order" if axis == "order_quantity" else "Time between orders"


def _heading(view: View, title: str, key: str) -> None:
    method = "" if view.model.exact else "<small>textbook method</small>"
    st.markdown(f"##### {title} {method}\n{key}", unsafe_allow_html=True, anchors=False)


def _cost_title(view: View, curves: _Curves) -> str:
    whose = "Cost of the supplier's items" if curves.cost.for_group else "Cost"
    return f"{whose} against {_axis_label(view, curves.axis).lower()}"


def _draw_cost(view: View, curves: _Curves) -> None:
    curve, axis, today = curves.cost, curves.axis, curves.today
    across = f"{_axis_label(view, axis)} ({view.labels.unit_of(axis)})"
    place = (math.nan, math.nan)
    if today and curve.for_group == _shares_cycle(view):
        place = today.place(axis), today.cost + (today.purchases if curve.with_purchases else 0)
    cost_charts.cost_chart(
        curve, (across, view.labels.heading("cost_total")), place, view.model.makes
    )


def _cost_panel(view: View, curves: _Curves) -> None:
    curve, axis, settings = curves.cost, curves.axis, state.workspace().settings
    _heading(view, _cost_title(view, curves), cost_charts.cost_key(curve, view.model.makes))

    def store(chosen: str) -> None:
        settings[_AXIS_SETTING] = settings.get(_AXIS_SETTING, {}) | {view.model.name: chosen}

    st.radio(
        "Draw the cost against",
        curve_axes(view.model),
        format_func=lambda name: _axis_label(view, name),
        horizontal=True,
        label_visibility="collapsed",
        **state.bound(_AXIS_SETTING, axis, store),
    )
    _draw_cost(view, curves)
    st.caption(text.markdown(_reading(view, curve, axis)))


def _service_panel(view: View, curves: _Curves) -> None:
    _heading(
        view, "Cost and stock against service", cost_charts.service_key(curves.today is not None)
    )
    titles = view.labels.heading("cost_total"), view.labels.heading("mean_stock")
    cost_charts.service_chart(curves.service, titles, curves.today.own if curves.today else None)
    moves = "order-up-to level" if view.model.periodic else "reorder point"
    stays = "the interval stays" if view.model.periodic else "orders stay the same size"
    st.caption(f"Along the curves the {moves} changes, and {stays}.")


def _reading(view: View, curve: Curve, axis: str) -> str:
    def shown(value: float) -> str:
        return text.value_of(axis, value, view.labels)

    total = curve.total
    if curve.fixed:
        least = int(np.nanargmin(np.where(curve.x >= curve.lowest, total, np.inf)))
        extra = total[curve.best] / total[least] - 1
        return (
            f"You have fixed the review period. That costs "
            f"{text.percent(extra)} more than the least shown, at {shown(curve.x[least])}."
        )
    low, high = curve.band()
    whole = view.case.whole_days if COLUMNS[axis].unit == "days" else view.case.whole
    if whole and math.ceil(low - 1e-9) <= high:
        low, high = math.ceil(low - 1e-9), math.floor(high + 1e-9)
    if shown(low) == shown(high):
        words = f"The choices next to {shown(low)} are ruled out or cost over 1% more."
    else:
        subject = {"order_quantity": "An order", "review_days": "An interval"}.get(axis)
        subject = subject or ("A cycle" if curve.for_group else "A level")
        words = f"{subject} of {text.number(low)} to {shown(high)} costs within 1% of the best."
    if curve.lowest > curve.x[0] and not curve.for_group:
        words += " Grey is below the minimum order."
    if curve.highest < curve.x[-1]:
        words += " Grey would exceed the budget, unless other items order less."
    if _shares_cycle(view) and not curve.for_group:
        words += " Each point is a whole number of base cycles."
    elif counts := [COLUMNS[n].label for n in view.model.decisions if COLUMNS[n].kind == "whole"]:
        words += f" The parts jump where the best number of {' or '.join(counts).lower()} changes."
    return words


def _about_breaks(view: View, offer: NextBreak | None) -> list[str]:
    if not view.case.has_breaks:
        return []
    paid = view.own["cost_purchase"] / view.case.value("annual_demand")
    words = (
        f"**Price breaks.** This policy pays {_price(view, paid)} on average, or "
        f"{view.money(view.own['cost_purchase'])} a year in purchases."
    )
    if offer is None:
        return [f"{words} It already reaches the last break."]
    change = offer.purchases_change + offer.cost_change
    words += (
        f" The next break is {_price(view, offer.price)} from "
        f"{text.markdown(text.quantity(offer.quantity, view.labels))}. Reaching it would "
        f"{'cost' if change > 0 else 'save'} **{view.money(abs(change))}** a year"
        f"{' more' if change > 0 else ''}: {_more_or_less(view, offer.purchases_change)} in "
        f"purchases, and {_more_or_less(view, offer.cost_change)} in all other costs."
    )
    if change < 0 and view.model.group_column:
        words += f" It needs {view.money(offer.investment_change)} more of the budget."
    return [words]


def _price(view: View, price: float) -> str:
    return text.markdown(text.value_of("unit_cost", price, view.labels))


def _more_or_less(view: View, change: float) -> str:
    return f"{view.money(abs(change))} {'more' if change > 0 else 'less'}"


def _against_today(view: View, curves: _Curves) -> list[str]:
    if (today := curves.today) is None:
        return []
    rows = view.case.best if _shares_cycle(view) else view.case.best.iloc[[view.case.at]]
    old, new = today.cost, rows["cost_total"].sum()
    about = " for the supplier's items" if _shares_cycle(view) else ""
    if view.case.has_breaks:
        old, new, about = old + today.purchases, new + view.own["cost_purchase"], " with purchases"
    by = "" if view.model.exact else ", by the textbook formulas"
    what = "**Today's policy**"
    if today.is_of_other_review:
        what = "**Today's order size,** with the best level for it under this model,"
    words = (
        f":violet[◆] {what} costs {view.money(old)} a year{about}, and fills "
        f"{text.markdown(text.percent(today.own['fill_rate']))} of this item's demand{by}. "
        f"This one {saving(old, new, view.labels)}."
    )
    if new > old and view.own.get("budget_multiplier", 0) > 0:
        words += " Today's uses budget that saves more on the group's other items, or is not there."
    note = today.own["note"]
    return [f"{words}  \n:small[{text.note(note)}]" if note else words]
