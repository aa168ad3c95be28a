"""The budget page: whether a budget binds, what it costs, and what pooling would save."""

import numpy as np
import pandas as pd
import streamlit as st

from invmodels.analysis import budgets
from invmodels.core.item_keys import labelled
from invmodels.ui import state
from invmodels.ui.model_frame import View
from invmodels.ui.model_frame.cost_tab import wanted_for_group
from invmodels.ui.widgets import charts, text, theme
from invmodels.ui.widgets.downloads import export_buttons
from invmodels.ui.widgets.method_switch import METHOD_NOTES
from invmodels.ui.widgets.tables import show_table

ALL_BUDGETS = "All budgets"
_MOST_BARS = 12
_QUANTITIES = {
    "unconstrained_quantity": ("With no budget", theme.GUIDE),
    "budgeted_quantity": ("Within the budget", theme.BEST),
    "current_order_quantity": ("Today", theme.TODAY),
}


def idle_tabs(view: View) -> list[str]:
    return [ALL_BUDGETS] if len(view.members) == len(view.data.names) else []


def group_tab(view: View) -> None:
    """Draw cost against budget, and the orders with and without it, for the item's group."""
    compared = state.remember(
        "budget quantities",
        view.key,
        lambda: budgets.quantities_compared(view.inputs, view.results, view.model.method),
    )
    curve_place, bars_place = charts.pair()
    with bars_place:
        _quantity_chart(view, compared)
    st.markdown(_totals(view, compared))
    show_table(compared.drop(columns="budget_used_today"), view.data.labels)
    with curve_place:
        charts.title("Cost against budget")
        if wanted_for_group(view):
            _curve(view)


def all_groups_tab(view: View) -> None:
    """List every budget, and say what one budget for all would save."""
    inputs, results, labels = view.all_inputs, view.all_results, view.data.labels
    summary = state.remember(
        "budget summary",
        view.all_key,
        lambda: budgets.budget_summary(inputs, results, view.model.method),
        progress="Solving without the budgets…",
    )
    binding = int((summary["budget_binds"] == "Yes").sum())
    verb = "is" if binding == 1 else "are"
    st.markdown(
        f"**{text.figure(binding)} of {text.count_of(len(summary), 'budget')}** {verb} at the "
        f"limit, which costs **{view.money(summary['cost_of_limit'].sum())}** a year more than "
        "ordering with no limit."
    )
    show_table(summary, labels)
    if left_out := int((results["status"] == "invalid").sum()):
        st.caption(f"Left out because they have no policy: {text.count_of(left_out, 'item')}.")
    export_buttons(
        summary, "budgets", labels, title="Budgets", notes=[METHOD_NOTES[view.model.method]]
    )

    charts.title("Pooling the budgets")
    if len(summary) == 1:
        st.markdown("Only one budget has items with a policy, so there is nothing to pool.")
    elif not binding:
        st.markdown("No budget is at its limit, so pooling them would save nothing.")
    else:
        pooling = state.remember(
            "budget pooling",
            view.all_key,
            lambda: budgets.pool_budgets(inputs, results, view.model.method),
            progress="Solving under one budget…",
        )
        st.markdown(
            f"One budget of {view.money(pooling.budget)} for all groups would save "
            f"**{view.money(pooling.saving)}** a year "
            f"(**{text.percent(pooling.saving_share)}**), by moving money to where it saves most."
        )
        show_table(pooling.groups, labels)


def _curve(view: View) -> None:
    curve = state.remember(
        "cost against budget",
        view.group_key,
        lambda: budgets.cost_against_budget(view.case),
        progress="Solving under other budgets…",
    )
    if curve.empty:
        st.caption("These items cost nothing to buy, so no budget limits them.")
        return
    hover = "Budget %{x:,.4~r}<br>Cost %{y:,.4~r}<br>One more unit saves %{customdata:,.3~r}"
    about = {"customdata": curve["budget_multiplier"].to_numpy(), "hovertemplate": hover}
    traces = [charts.line("", curve["budget"], curve["cost_total"], theme.BLUE, 3, **about)]
    if len(own := curve[curve["budget"] == view.case.value("budget")]):
        traces.append(charts.mark("This budget", *own[["budget", "cost_total"]].iloc[0]))
    titles = view.labels.heading("budget"), view.labels.heading("cost_total")
    charts.draw("cost_against_budget", traces, *titles, showlegend=False)
    enough = curve["budget_used"].iloc[-1]
    st.caption(f"The whole group's cost. Beyond {view.money(enough)}, more saves nothing.")


def _quantity_chart(view: View, compared: pd.DataFrame) -> None:
    charts.title("Orders with and without the budget")
    cut = (compared["cost_budgeted"] - compared["cost_unconstrained"]).nlargest(_MOST_BARS)
    shown = compared.loc[cut.index.sort_values()]
    traces = [
        charts.bars(label, np.arange(len(shown)), shown[name], colour)
        for name, (label, colour) in _QUANTITIES.items()
        if shown[name].notna().any()
    ]
    axis, quantity = (
        charts.item_axis(labelled(shown)["item"]),
        view.data.labels.heading("order_quantity"),
    )
    charts.draw("budget_quantities", traces, "", quantity, xaxis=axis, hovermode="x unified")
    if len(shown) < len(compared):
        st.caption(f"The {len(shown)} items on which the budget costs most. The table has all.")


def _totals(view: View, compared: pd.DataFrame) -> str:
    total = compared.sum(numeric_only=True, skipna=False)
    words = (
        f"The group costs **{view.money(total['cost_budgeted'])}** a year within its "
        f"budget, and {view.money(total['cost_unconstrained'])} with none."
    )
    if "price_breaks" in view.inputs and view.inputs["price_breaks"].notna().any():
        words += " A discount that is given up counts as a cost."
    if pd.notna(total["cost_today"]):
        fits = total["budget_used_today"] <= view.case.value("budget")
        words += (
            f" Today's orders cost {view.money(total['cost_today'])} a year, and tie up "
            f"{view.money(total['budget_used_today'])}, which is "
            f"{'within' if fits else '**over**'} the budget."
        )
    return words
