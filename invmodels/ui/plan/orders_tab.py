"""The Orders tab: a queue by urgency, whose quantities can be edited, and its purchase orders."""

from typing import Any

import pandas as pd
import streamlit as st

from invmodels.core.item_keys import KEY, labels_of
from invmodels.files.export.purchase_orders import NO_SUPPLIER
from invmodels.planning.findings import Severity
from invmodels.planning.orders.today import order_value
from invmodels.planning.report import lists
from invmodels.planning.report.sentences import notes_of
from invmodels.ui import page
from invmodels.ui.plan import headline, spending, work
from invmodels.ui.plan.item_list import list_filter, show_items
from invmodels.ui.plan.locations import at_location
from invmodels.ui.plan.purchase_orders import show_purchase_orders
from invmodels.ui.widgets import charts, downloads, entry, resets, tables, text
from invmodels.workspace.buying import queued
from invmodels.workspace.edits.overrides import ORDER_NOW
from invmodels.workspace.plan_edits import check_against_plan
from invmodels.workspace.planning import WorkspacePlan
from invmodels.workspace.workspace import Override, Value

_CHANGED_BY_AN_EDIT = ["order_due", "run_out_date", "note"]  # shown even while they are empty
_SHOWN = [
    *KEY,
    *("order_now", "can_make", "short_of"),
    *("order_purchase_units", "purchase_unit", "order_price", "order_value"),
    *("order_deferred", "sales_at_risk", "days_of_stock", "order_date", "order_due", "supplier"),
    *("run_out_date", "description", "note", "unit"),
    *("stock_position", "reorder_point", "order_up_to"),
]


def show_orders(made: WorkspacePlan) -> None:
    table, stages = made.plan.table, made.plan.stages
    if not stages.has_stock:
        st.info("Give each item's stock on hand, and what is on order, to see what to order now.")
        page.link("data", "Add stock on the Data page")
        return
    listed = queued(made.plan)
    # The plan's own quantities set the order of the lines, so that an edit moves none.
    value = pd.Series(order_value(stages.catalogue, stages.orders.suggested), stages.items.rows)
    ranked = lists.order_queue(table.assign(order_value=value), listed)
    queue = ranked.assign(order_value=table["order_value"][ranked.index])
    if queue.empty:
        st.success("Nothing needs ordering from a supplier today.")
        return
    lines = _filtered(queue, made)
    ordered = lines[lines["order_now"] > 0]
    deferred = lists.deferred(lines)
    cut = len(deferred)
    worth = text.money(ordered["order_value"].sum(min_count=1), made.data.labels)
    st.caption(
        f"{text.count_of(len(ordered), 'item')} to order"
        + ("" if worth == text.BLANK else f", worth {text.markdown(worth)}")
        + f", the most urgent first, for orders placed on {made.plan.as_of:%Y-%m-%d}. "
        + (f"Cut by the spending limit: {text.count_of(cut, 'item')}. " if cut else "")
        + "Double-click a quantity to change it."
    )
    if len(lines):
        show_queue(made, lines)
    findings = stages.findings["spending"] + stages.findings["orders"]
    on_top = [words for words, _ in headline.warnings(made)[:1]]
    warnings = notes_of(findings, stages.catalogue, Severity.WARNING)
    if others := [words for words in warnings if words not in on_top]:
        st.caption(text.bullets(others))
    with st.container(horizontal=True, vertical_alignment="bottom"):
        if len(ordered):
            show_purchase_orders(made, ordered)
        reset_button(made, queue)
    limited = spending.binds(made)
    if len(ordered) or cut:
        with st.expander("Totals by supplier, and the list as one table", limited, type="compact"):
            totals = lists.by_supplier(ordered).replace({"supplier": {"": NO_SUPPLIER}})
            tables.show_table(totals, made.data.labels)
            downloads.export_buttons(
                lists.order_list(ordered),
                "orders",
                made.data.labels,
                notes=work.export_notes(made),
                title="Orders",
                more_sheets={"Deferred": deferred} if cut else None,
            )
    if limited:
        charts.title("What more money would buy")
        spending.show_curve(made)
    elif stages.purchases.cost > 0:
        place = st.expander(
            "What less money would buy", key="plan_less_money", on_change="rerun", type="compact"
        )
        if place.open:
            with place:
                spending.show_curve(made)


def _filtered(queue: pd.DataFrame, made: WorkspacePlan) -> pd.DataFrame:
    stages = made.plan.stages
    near_break = stages.items.rows[stages.orders.near_break]
    with st.container(horizontal=True, vertical_alignment="center"):
        if "supplier" in queue and len(names := sorted(set(queue["supplier"]))) > 1:
            chosen = st.selectbox(
                "Supplier",
                names,
                None,
                lambda name: name or NO_SUPPLIER,
                placeholder="All suppliers",
                width=260,
                label_visibility="collapsed",
                **list_filter("plan_supplier", names, made),
            )
            queue = queue if chosen is None else queue[queue["supplier"] == chosen]
        queue = at_location(made, queue)
        kinds = {
            "Running out": queue["stockout_risk"] >= lists.LIKELY,
            "Deferred": queue.index.isin(lists.deferred(queue).index),
            "Just short of a price break": queue.index.isin(near_break),
            "With a note": queue["note"] != "",
        }
        if not (offered := [kind for kind, which in kinds.items() if which.any()]):
            return queue
        only = st.pills(
            "Show only",
            offered,
            format_func=lambda kind: f"{kind} ({text.figure(kinds[kind].sum())})",
            label_visibility="collapsed",
            **list_filter("plan_order_filter", offered, made),
        )
    return queue[kinds[only]] if only else queue


def show_queue(made: WorkspacePlan, lines: pd.DataFrame, name: str = "plan_queue") -> None:
    """The grid keeps its sort and place for as long as its key, rows and columns stay the same."""
    names, labels = labels_of(lines).to_list(), made.data.labels
    key = resets.key(f"{name}_grid", names)

    def check(item: str, quantity: Value) -> None:
        check_against_plan(Override(item, ORDER_NOW, quantity), made.plan.stages)

    def store() -> None:
        if not (edits := st.session_state[key]["edited_rows"]):
            return
        for item, _, quantity in entry.read_edits(name, edits, names, labels, check):
            edit = Override(item, ORDER_NOW, quantity)
            if edit.value is None:  # an emptied cell goes back to the plan's quantity
                made.data.undo_override(edit)
            else:
                made.data.set_override(edit)

    shown = lines.filter(_SHOWN).fillna({ORDER_NOW: 0})
    empty = shown.columns[(shown.isna() | shown.eq("")).all()].difference(_CHANGED_BY_AN_EDIT)
    if "purchase_unit" in shown:
        sizes = lines["purchase_unit_size"].dropna().map(text.exact).astype("str")
        shown["purchase_unit"] = lines["purchase_unit"].replace("", "Pack") + " of " + sizes
    edits = st.session_state.get(key, {}).get("edited_rows", {})
    typed = {int(at): cells[ORDER_NOW] for at, cells in edits.items() if ORDER_NOW in cells}
    with st.container():  # always there, so that a refusal does not make the grid a new element
        entry.show_refusals(name, again=bool(typed))
    options: dict[str, Any] = {"key": key, "on_change": store, "hide_empty": False}
    show_items(shown.drop(columns=empty), labels, name, editable=ORDER_NOW, typed=typed, **options)


def reset_button(made: WorkspacePlan, lines: pd.DataFrame, key: str = "plan_reset_orders") -> None:
    """Undo the edits of some lines, and of any row that is supplied in the same way."""

    def reset() -> None:
        for item in edited:
            made.data.undo_override(Override(item, ORDER_NOW, None))

    table = made.plan.table
    ways = table.get("supply", pd.Series("", table.index))
    others = labels_of(table[~ways.isin([*ways[lines.index], ""])])
    if edited := [item for item in made.data.order_quantities if item not in others]:
        label = f"Reset {text.count_of(len(edited), 'edited line')}"
        st.button(label, key, on_click=reset, type="tertiary", icon=":material/undo:")
