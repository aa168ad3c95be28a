"""The Plan page from top to bottom."""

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

_TABS = {
    "Attention": show_attention,
    "Orders": lambda made: _show_orders(made),
    "Transfers": show_transfers,
    "Make": materials.show_make_list,
    "Levels": show_levels,
    "Purchases": show_purchases,
    "Suppliers": show_suppliers,
    "Backtest": show_backtest,
    "Scenarios": show_scenarios,
    "Export": show_export,
}


def show_plan(data: Dataset) -> None:
    if not can_be_planned(data):
        asking.ask_for_history()
        return
    if not asking.ask_for_missing(data, _needed(data)):
        return
    with st.sidebar:
        controls.show_controls(data)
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
        with st.sidebar:
            controls.show_day(data, day)
    controls.remember_stock_value(made)

    backtest_place = None
    locations.offer_locations_apart(made)
    if np.isnan(made.plan.fill_rate):
        st.warning("There is nothing to plan: no item has both demand and valid inputs.")
        show_levels(made)
        page.link("data", "See the items on the Data page")
    else:
        with st.container():
            backtest_place = headline.show_headline(made)
            headline.show_first_warning(made)
        offer_report(data, "plan", lambda: plan_report(made))
        _show_tabs(made)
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


def _show_tabs(made: WorkspacePlan) -> None:
    tabs = ({"Since last plan": show_changes} if made.data.previous_plan else {}) | _TABS
    if made.data.receipts is None:
        del tabs["Suppliers"]
    if not has_transfers(made):
        del tabs["Transfers"]
    tabs |= {"Models": show_models} if len(made.adopted.table) else {}
    if not made.plan.stages.catalogue.links.made.any():
        del tabs["Make"]
    if "order_now" not in made.plan.table and not made.data.previous_plan:
        tabs = {"Levels": show_levels} | tabs  # with no stock there is little to attend to
    show_tabs(work.TAB, tabs, made)


def _show_orders(made: WorkspacePlan) -> None:
    show_orders(made)
    show_coming_orders(made)
