"""The cost curves tab: yearly cost against a decision, or against the fill rate."""

import math

import numpy as np
import pandas as pd
import streamlit as st

from invmodels.analysis.curves import Curve, Known, cost_curve, curve_axes
from invmodels.analysis.next_break import next_break
from invmodels.analysis.service_curve import service_curve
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
_SERVICE = "fill_rate"
_TODAY_MARK = ":violet[◆] "


def wanted_for_group(view: View) -> bool:
    """Tell whether to go ahead with work that solves many copies of the item's group."""
    return len(view.members) <= _QUICK_GROUP[view.model.method] or st.toggle(
        f"Work this out for all {text.figure(len(view.members))} items that are solved together",
        help="It solves the whole group many times over, which takes a while.",
        **state.setting("model_large_groups", False),
    )


def prepare_chart(view: View) -> None:
    """Do the tab's work ahead of drawing it, unless it is the slow kind."""
    if (axis := _axis(view)) == _SERVICE:
        _service_curve(view)
    elif not _shares_cycle(view) or len(view.members) <= _QUICK_GROUP[view.model.method]:
        _cost_curve(view, axis)


def cost_tab(view: View) -> None:
    axis, settings = _axis(view), state.workspace().settings

    def store(chosen: str) -> None:
        settings[_AXIS_SETTING] = settings.get(_AXIS_SETTING, {}) | {view.model.name: chosen}

    # Keep a control before the chart. At each redraw Streamlit searches a tab for its first one,
    # and would go through every part of the chart.
    st.radio(
        "Cost against",
        _axes(view),
        format_func=lambda name: _axis_label(view, name),
        horizontal=True,
        help="The figure that changes along the chart.",
        **state.bound(_AXIS_SETTING, axis, store),
    )
    if axis == _SERVICE:
        _service_panel(view)
    elif not _shares_cycle(view) or wanted_for_group(view):
        curve = _cost_curve(view, axis)
        _key(view, cost_charts.cost_key(curve, view.model.makes))
        _draw_cost(view, curve, axis)
        st.caption(text.markdown(_reading(view, curve, axis)))
    if words := [*_about_breaks(view), *_against_today(view)]:
        st.markdown("\n\n".join(words))


def for_report(view: View) -> tuple[Section, str]:
    """Return the cost chart, and what the policy saves against today's."""
    axis = _axis(view) if _axis(view) != _SERVICE else _axes(view)[0]
    curve = _cost_curve(view, axis)
    whose = "Cost of the supplier's items" if curve.for_group else "Cost"
    section = Section(
        f"{whose} against {_axis_label(view, axis).lower()}",
        chart=charts.capture(_draw_cost, view, curve, axis),
        caption=" ".join([text.markdown(_reading(view, curve, axis)), *_about_breaks(view)]),
    )
    return section, " ".join(_against_today(view)).partition("  \n")[0].replace(_TODAY_MARK, "")


def _shares_cycle(view: View) -> bool:
    return "base_cycle_days" in view.model.decisions


def _axes(view: View) -> list[str]:
    return [*curve_axes(view.model), _SERVICE]


def _axis(view: View) -> str:
    axis = state.workspace().settings.get(_AXIS_SETTING, {}).get(view.model.name)
    return axis if axis in _axes(view) else _axes(view)[0]


def _axis_label(view: View, axis: str) -> str:
    if axis in (*view.model.decisions, _SERVICE):
        return COLUMNS[axis].label
    return "Mean order" if axis == "order_quantity" else "Time between orders"


def _cost_curve(view: View, axis: str) -> Curve:
    def build() -> Curve:
        today = view.today
        known: Known = state.remember("costs by base cycle", None, dict)
        return cost_curve(view.case, axis, today.place(axis) if today else math.nan, known)

    progress = "Pricing the curve…" if _shares_cycle(view) else None
    return state.remember("cost curve", (view.key, axis), build, progress=progress)


def _service_curve(view: View) -> pd.DataFrame:
    reach = today.own["fill_rate"] if (today := view.today) else math.nan
    return state.remember("service curve", view.key, lambda: service_curve(view.case, reach))


def _key(view: View, key: str) -> None:
    method = "" if view.model.exact else "<small>textbook method</small>"
    st.markdown(f'<span class="chart-key">{key}{method}</span>', unsafe_allow_html=True)


def _draw_cost(view: View, curve: Curve, axis: str) -> None:
    today, place = view.today, (math.nan, math.nan)
    if today and curve.for_group == _shares_cycle(view):
        place = today.place(axis), today.cost + (today.purchases if curve.with_purchases else 0)
    across = f"{_axis_label(view, axis)} ({view.labels.unit_of(axis)})"
    cost = view.labels.heading("cost_total")
    up = f"The supplier's {cost[0].lower()}{cost[1:]}" if curve.for_group else cost
    cost_charts.cost_chart(curve, (across, up), place, view.model.makes)


def _service_panel(view: View) -> None:
    today = view.today
    _key(view, cost_charts.service_key(today is not None))
    titles = view.labels.heading("cost_total"), view.labels.heading("mean_stock")
    cost_charts.service_chart(_service_curve(view), titles, today.own if today else None)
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


def _about_breaks(view: View) -> list[str]:
    if not view.case.has_breaks:
        return []
    paid = view.own["cost_purchase"] / view.case.value("annual_demand")
    words = (
        f"**Price breaks.** This policy pays {_price(view, paid)} on average, or "
        f"{view.money(view.own['cost_purchase'])} a year in purchases."
    )
    if (offer := state.remember("next break", view.key, lambda: next_break(view.case))) is None:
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


def _against_today(view: View) -> list[str]:
    if (today := view.today) is None:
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
        f"{_TODAY_MARK}{what} costs {view.money(old)} a year{about}, and fills "
        f"{text.markdown(text.percent(today.own['fill_rate']))} of this item's demand{by}. "
        f"This one {saving(old, new, view.labels)}."
    )
    if new > old and view.own.get("budget_multiplier", 0) > 0:
        words += " Today's uses budget that saves more on the group's other items, or is not there."
    note = today.own["note"]
    return [f"{words}  \n:small[{text.note(note)}]" if note else words]
