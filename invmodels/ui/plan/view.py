"""The Plan page from top to bottom."""

from collections.abc import Callable

import numpy as np
import streamlit as st

from invmodels.core.errors import InputError
from invmodels.core.question import Ambiguous
from invmodels.demand.bill import UnitQuestion
from invmodels.ui import page
from invmodels.ui.plan import controls, headline, item_card, locations, materials, work
from invmodels.ui.plan.attention_tab import show_attention
from invmodels.ui.plan.backtest_tab import show_backtest
from invmodels.ui.plan.changes_tab import show_changes
from invmodels.ui.plan.export_tab import show_export
from invmodels.ui.plan.levels_tab import show_levels
from invmodels.ui.plan.models_tab import show_coming_orders, show_models
from invmodels.ui.plan.orders_tab import show_orders
from invmodels.ui.plan.purchases_tab import show_purchases
from invmodels.ui.plan.report import plan_report
from invmodels.ui.plan.scenarios_tab import show_scenarios
from invmodels.ui.plan.suppliers_tab import show_suppliers
from invmodels.ui.plan.transfers_tab import has_transfers, show_transfers
from invmodels.ui.report.download import offer_report
from invmodels.ui.widgets import asking, text
from invmodels.ui.widgets.tabs import show_tabs
from invmodels.workspace.dataset import Dataset
from invmodels.workspace.planning import WorkspacePlan, can_be_planned

_Tab = Callable[[WorkspacePlan], object]


def show_plan(data: Dataset) -> None:
    if not can_be_planned(data):
        asking.ask_for_history()
        return
    if not asking.ask_for_missing(data, _needed(data)):
        return
    with st.sidebar:
        day_place = controls.show_controls(data)
    day = data.as_of
    try:
        with st.container():
            made = work.current_plan(data)
        day = made.plan.as_of
    except UnitQuestion as question:
        materials.ask_for_unit(data, question)
        return
    except Ambiguous as question:
        ask = locations.ask_for_source if question.option == "source" else controls.ask_for_day
        ask(data, question)
        return
    except InputError as error:
        st.error(text.note(error))
        page.link("data", "Fix it on the Data page")
        return
    finally:
        with day_place:
            controls.show_day(data, day)
    controls.remember_stock_value(made)

    backtest_place = None
    locations.offer_locations_apart(made)
    if np.isnan(made.plan.fill_rate):
        st.warning("There is nothing to plan: no item has both demand and valid inputs.")
        show_levels(made)
        page.link("data", "See the items on the Data page")
    else:
        tabs = _tabs(made)
        open_now = st.session_state.setdefault(work.TAB, next(iter(tabs)))
        with st.container():
            backtest_place = headline.show_headline(made)
            headline.show_first_warning(made, open_now)
        offer_report(data, "plan", lambda: plan_report(made))
        show_tabs(work.TAB, tabs, made)
    page.show_notes([*data.notes, *made.plan.notes])
    item_card.show_card(made)
    # The backtest comes last, so that the page can be read and used while it runs.
    if backtest_place is not None:
        with backtest_place:
            headline.show_backtest_result(made)


def _needed(data: Dataset) -> list[str]:
    costs = data.table.get("order_cost")
    ordering = costs is not None and (costs.notna() & (costs != 0)).any()
    return ["lead_time_days", "annual_holding_cost"] if ordering else ["lead_time_days"]


def _tabs(made: WorkspacePlan) -> dict[str, _Tab]:
    """The month's work has a tab for each step. What is looked at now and then is under one."""
    data, stages = made.data, made.plan.stages
    offered: dict[str, tuple[_Tab, object]] = {
        "Since last plan": (show_changes, data.previous_plan),
        "Orders": (_show_orders, True),
        "Transfers": (show_transfers, has_transfers(made)),
        "Make": (materials.show_make_list, stages.catalogue.links.made.any()),
        "Attention": (show_attention, True),
        "Levels": (show_levels, True),
        "Export": (show_export, True),
        "Purchases": (show_purchases, True),
        "Backtest": (show_backtest, True),
        "Scenarios": (show_scenarios, True),
        "Suppliers": (show_suppliers, data.receipts is not None),
        "Models": (show_models, len(made.adopted.table)),
    }
    tabs = {title: show for title, (show, applies) in offered.items() if applies}
    if not (stages.has_stock or data.previous_plan):
        tabs = {"Levels": show_levels} | tabs  # with no stock there are no orders
    more = {title: tabs.pop(title) for title in work.UNDER_MORE if title in tabs}
    return tabs | {work.MORE: lambda made: show_tabs(work.MORE_TAB, more, made)}


def _show_orders(made: WorkspacePlan) -> None:
    show_orders(made)
    show_coming_orders(made)
