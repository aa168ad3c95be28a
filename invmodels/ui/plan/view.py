"""The Catalogue plan page from top to bottom."""

import numpy as np
import streamlit as st

from invmodels.core.columns import COLUMNS
from invmodels.core.errors import InputError, count_of
from invmodels.planning.catalogue import INPUTS
from invmodels.ui import page, state
from invmodels.ui.plan import backtest_tab, controls, tabs, work
from invmodels.ui.plan.work import Work
from invmodels.ui.widgets import asking, text
from invmodels.workspace.item_values import Dataset

_TABS = {
    "Order now": tabs.show_orders,
    "Levels": tabs.show_levels,
    "Least served": tabs.show_least_served,
    "Backtest": backtest_tab.show_backtest,
    "Export": tabs.show_export,
}
_LAST_VALUE = "plan_last_stock_value"


def show_plan(data: Dataset) -> None:
    if data.history is None:
        asking.ask_for_history()
        return
    if not asking.ask_for_missing(data, _needed(data)):
        return
    goal_controls = st.sidebar.container()
    review_days = controls.choose_review(data)
    try:
        with st.container():
            planner = work.fit(data, review_days)
            priced = bool((planner.catalogue.items["unit_cost"] > 0).any())
            with goal_controls:
                goal = controls.choose_goal(data, priced, st.session_state.get(_LAST_VALUE))
            made = work.decide(data, review_days, planner, goal)
    except InputError as error:
        st.error(text.note(error))
        page.link("data", "Fix it on the Data page")
        return
    if goal.cap is None:
        st.session_state[_LAST_VALUE] = made.plan.stock_value

    if np.isnan(made.plan.fill_rate):
        st.warning("There is nothing to plan: no item has both demand and valid inputs.")
        tabs.show_levels(made)
        page.link("data", "See the items on the Data page")
    else:
        with st.container():
            _headline(made)
            _caveats(made)
        # With no stock figures there is nothing to order, so open on the levels.
        names = list(_TABS)
        default = names[0] if "order_now" in made.plan.table else names[1]
        for tab, show in zip(
            st.tabs(names, default=default, key="plan_tab", on_change="rerun"),
            _TABS.values(),
            strict=True,
        ):
            if tab.open:
                with tab:
                    show(made)
    page.show_notes([*data.notes, *made.plan.notes])


def _needed(data: Dataset) -> list[str]:
    costs = data.table.get("order_cost")
    ordering = costs is not None and (costs.notna() & (costs != 0)).any()
    return ["lead_time_days", "annual_holding_cost"] if ordering else ["lead_time_days"]


def _headline(made: Work) -> None:
    plan, labels = made.plan, made.data.labels
    by_value = made.goal.rules.allocation == "value"
    share = text.percent(plan.value_fill_rate if by_value else plan.fill_rate)
    priced = not np.isnan(plan.value_fill_rate)
    stock = text.money(plan.stock_value, labels, short=True)
    sentence = (
        f"{'Serve' if plan.calibrated else 'Aim to serve'} {share} of "
        f"{'demand by value' if by_value else 'units'} at once"
        + (f", with {stock} of stock" if priced else "")
    )
    month = (made.planner.catalogue.periods[-1] + 1).strftime("%B %Y")
    details = f"Levels for {month}, the month after the history ends. Plan again each month."

    figures = [("Fill rate by units", text.percent(plan.fill_rate), COLUMNS["fill_rate"].help)]
    if priced:
        about = "The same, with each unit weighed by its cost."
        figures.append(("Fill rate by value", text.percent(plan.value_fill_rate), about))
        figures.append(("Mean stock value", stock, COLUMNS["stock_value"].help))
    if "order_now" in plan.table:
        lines = count_of(int((plan.table["order_now"] > 0).sum()), "item")
        value = text.money(plan.table["order_value"].sum(), labels, short=True)
        figures.append(("To order now", value if priced else lines, f"{lines} in all."))
    _, row = page.answer_card(text.markdown(sentence), details)
    for label, figure, about in figures:
        row.metric(label, text.markdown(figure), help=about)
    if not priced:
        page.link("data", "Add unit costs, to value the stock and put it where it serves most")


def _caveats(made: Work) -> None:
    warnings = list(made.plan.warnings)
    if invalid := int((made.plan.table["status"] == "invalid").sum()):
        warnings.append(f"Not planned: {count_of(invalid, 'item')}. “Levels” says why.")
    for warning in warnings:
        st.warning(text.note(warning), icon=":material/warning:")
    if state.workspace().settings.get("demand_basis") == "forecast":
        st.caption("The plan makes its own forecasts: those of the Demand page do not change it.")
    edited = [name for name in made.data.edited_columns() if name in INPUTS]
    if edited:
        with st.container(horizontal=True, vertical_alignment="center"):
            names = ", ".join(COLUMNS[name].label.lower() for name in edited)
            st.markdown(f":orange-badge[Edited] Trial values from a model page apply: {names}.")
            st.button(
                "Reset all edits",
                "plan_reset",
                on_click=made.data.reset_edits,
                type="tertiary",
                icon=":material/undo:",
            )
