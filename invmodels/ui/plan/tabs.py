"""The tabs that show the plan itself."""

from itertools import pairwise

import numpy as np
import pandas as pd
import plotly.graph_objects as go
import streamlit as st

from invmodels.core.errors import count_of
from invmodels.planning import lists as orders
from invmodels.planning.explain import goal_in_words
from invmodels.ui import page, state
from invmodels.ui.plan.work import Work
from invmodels.ui.widgets import text, theme
from invmodels.ui.widgets.downloads import export_buttons
from invmodels.ui.widgets.erp import erp_buttons
from invmodels.ui.widgets.tables import show_table

_LEVELS = [
    *("item", "description", "location", "monthly_forecast", "reorder_point", "order_up_to"),
    *("safety_stock", "fill_rate", "days_of_cover", "stock_value", "unit", "abc_class"),
    *("reason", "status", "note"),
]
_BANDS = np.array([0.5, 0.6, 0.7, 0.8, 0.9, 0.95, 0.98])
_LISTS = {
    "Order now": orders.order_list,
    "By supplier": orders.by_supplier,
    "Running out": orders.running_out,
    "Excess": orders.excess,
}


def show_orders(made: Work) -> None:
    table, labels = made.plan.table, made.data.labels
    if "order_now" not in table:
        st.info(
            "Give each item's stock on hand (and what is on order or backordered) to see what to "
            "order now, what is about to run out and what is in excess."
        )
        page.link("data", "Add stock on the Data page")
        return
    counts = {name: len(rows) for name, rows in _lists(table).items()}
    chosen = st.segmented_control(
        "List",
        list(_LISTS),
        required=True,
        label_visibility="collapsed",
        **state.setting("plan_list", "Order now", _LISTS),
    )
    shown, many = _LISTS[chosen](table), count_of(counts[chosen], "item")
    if shown.empty:
        st.success(
            {
                "Running out": "No item is likely to run out before a new order could arrive.",
                "Excess": "No item holds more than its order-up-to level.",
            }.get(chosen, "Nothing needs ordering: every item is above its reorder point.")
        )
    elif chosen == "Order now":
        st.caption(
            f"{many} at or below the reorder point. {counts['Running out']:,} may run out before "
            f"a new order arrives, and {counts['Excess']:,} hold an excess."
        )
        _order_lines(made, shown)
    elif chosen == "By supplier":
        show_table(shown.replace({"supplier": {"": "No supplier"}}), labels)
    elif chosen == "Running out":
        st.caption(
            f"{many} out of stock, or likely to be before an order placed today arrives. Chase "
            "these first. What is on order is taken to arrive in time."
        )
        show_table(shown, labels)
    else:
        value = text.money(shown["excess_value"].sum(min_count=1), labels, short=True)
        worth = "" if value == text.BLANK else f", by {text.markdown(value)} in all"
        st.caption(f"{many} in excess{worth}, counting what is on order.")
        show_table(shown, labels)


def _order_lines(made: Work, lines: pd.DataFrame) -> None:
    totals = orders.by_supplier(made.plan.table).set_index("supplier")
    supplier = None
    if len(totals) > 1:
        names = sorted(totals.index)
        supplier = st.selectbox(
            "Supplier",
            names,
            None,
            lambda name: name or "No supplier",
            placeholder="All suppliers",
            width=360,
            label_visibility="collapsed",
            **state.setting("plan_supplier", None, names),
        )
    if supplier is not None:
        lines = lines[lines["supplier"] == supplier]
        value = text.money(totals["order_value"][supplier], made.data.labels)
        worth = "" if value == text.BLANK else f", worth {text.markdown(value)}"
        st.caption(f"{count_of(len(lines), 'item')}{worth}.")
    show_table(lines, made.data.labels)
    export_buttons(lines, "orders", made.data.labels, notes=_notes(made), title="Order now")


def show_levels(made: Work) -> None:
    table = made.plan.table
    st.caption(
        "At each review, if stock on hand plus on order is at or below the reorder point, order up "
        "to the order-up-to level. With no order cost or minimum order, the two are equal."
    )
    shown = table[[name for name in _LEVELS if name in table]]
    if (invalid := shown["status"] == "invalid").any():
        st.markdown("**Not planned**")
        show_table(shown.loc[invalid, ["item", "note"]], made.data.labels)
    if not invalid.all():
        _show_with_reason(shown[~invalid], made, "plan_levels")


def show_least_served(made: Work) -> None:
    table = made.plan.table
    fill = table.loc[table["status"] == "ok", "fill_rate"].to_numpy()
    st.caption(
        "To hold less stock, the plan serves expensive and uneven items less well. Raise the "
        "lowest item fill rate to protect them all, or give one item its own on the Data page."
    )
    edges = [f"{100 * edge:.0f}" for edge in _BANDS]
    inner = [f"{low}–{high}%" for low, high in pairwise(edges)]
    counts = np.bincount(np.digitize(fill + 1e-9, _BANDS), minlength=len(edges) + 1)
    chart = theme.figure("Expected fill rate", "Items", height=240)
    bands = [f"Under {edges[0]}%", *inner, f"{edges[-1]}% or more"]
    chart.add_trace(go.Bar(x=bands, y=counts, text=counts, hoverinfo="skip", cliponaxis=False))
    theme.show(chart, key="plan_fill_rates")
    _show_with_reason(orders.least_served(table), made, "plan_least_served")


def show_export(made: Work) -> None:
    table = made.plan.table

    st.markdown("**The whole plan**")
    export_buttons(
        table,
        "plan",
        made.data.labels,
        inputs=made.planner.catalogue.all_items.to_frame,
        notes=_notes(made),
        title="Plan",
        more_sheets=lambda: _lists(table),
    )
    st.markdown("**Import files for an ERP**")
    erp_buttons(table, made.data.table, "plan")


def _lists(table: pd.DataFrame) -> dict[str, pd.DataFrame]:
    return {name: make(table) for name, make in _LISTS.items() if "order_now" in table}


def _notes(made: Work) -> list[str]:
    return [goal_in_words(made.goal), *made.plan.notes]


def _show_with_reason(table: pd.DataFrame, made: Work, key: str) -> None:
    """The sentence is too long for a cell, so show the chosen row's above the table too."""
    sentence = st.container()
    chosen = show_table(
        table, made.data.labels, key=key, on_select="rerun", selection_mode="single-cell"
    )
    at = next((row for row, _ in chosen.selection.cells if row < len(table)), 0)
    row = table.iloc[at]
    sentence.info(f"**{text.markdown(row['item'])}**: {text.markdown(row['reason'])}")
    st.caption("Click an item to read why it has its levels.")
