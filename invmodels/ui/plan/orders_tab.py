"""The Orders tab: a queue by urgency, whose quantities can be edited, and its purchase orders."""

from functools import partial

import pandas as pd
import streamlit as st

from invmodels.core.arrays import Ints
from invmodels.core.columns import COLUMNS
from invmodels.core.item_keys import KEY, labels_of
from invmodels.core.wording import Labels
from invmodels.files.export.purchase_orders import NO_SUPPLIER, purchase_orders, zipped
from invmodels.planning.findings import Severity
from invmodels.planning.report import lists
from invmodels.planning.report.sentences import notes_of
from invmodels.ui import page, state
from invmodels.ui.plan import work
from invmodels.ui.plan.item_list import show_items
from invmodels.ui.widgets import downloads, entry, tables, text
from invmodels.workspace.edits.overrides import ORDER_NOW
from invmodels.workspace.planning import WorkspacePlan
from invmodels.workspace.workspace import Override

_VERSION = "plan_queue_version"
_SHOWN = [
    *KEY,
    *("order_now", "order_price", "order_value", "days_of_stock", "order_due", "supplier"),
    *(
        "run_out_date",
        "description",
        "note",
        "unit",
        "stock_position",
        "reorder_point",
        "order_up_to",
    ),
]


def show_orders(made: WorkspacePlan) -> None:
    table, stages = made.plan.table, made.plan.stages
    if not stages.has_stock:
        st.info("Give each item's stock on hand, and what is on order, to see what to order now.")
        page.link("data", "Add stock on the Data page")
        return
    # A line that was held or edited to nothing stays in the queue, so that it can be put back.
    wanted = stages.items.rows[(stages.orders.suggested > 0) | (stages.orders.held > 0)]
    queue = lists.order_queue(table, (table["order_now"] > 0) | table.index.isin(wanted))
    if queue.empty:
        st.success("Nothing needs ordering: every item is above its reorder point.")
        return
    lines = _filtered(queue, stages.items.rows[stages.orders.near_break])
    ordered = lines[lines["order_now"] > 0]
    value = text.money(ordered["order_value"].sum(min_count=1), made.data.labels)
    st.caption(
        f"{text.count_of(len(ordered), 'item')} to order"
        + ("" if value == text.BLANK else f", worth {text.markdown(value)}")
        + f", the most urgent first, for orders placed on {made.plan.as_of:%Y-%m-%d}. "
        "Double-click a quantity to change it."
    )
    if len(lines):
        _show_queue(made, lines)
    if warnings := notes_of(stages.findings["orders"], stages.catalogue, Severity.WARNING):
        st.caption(text.bullets(warnings))
    with st.container(horizontal=True, vertical_alignment="center"):
        if len(ordered):
            _purchase_order_button(ordered, made.data.labels, made.plan.as_of.isoformat())
        _reset_button(made)
    if len(ordered):
        with st.expander("Totals by supplier, and the list as one table"):
            totals = lists.by_supplier(ordered).replace({"supplier": {"": NO_SUPPLIER}})
            tables.show_table(totals, made.data.labels)
            listed, notes = lists.order_list(ordered), work.export_notes(made)
            downloads.export_buttons(
                listed, "orders", made.data.labels, notes=notes, title="Orders"
            )


def _filtered(queue: pd.DataFrame, near_break: Ints) -> pd.DataFrame:
    with st.container(horizontal=True, vertical_alignment="center"):
        for name, none in (("supplier", NO_SUPPLIER), ("location", "No location")):
            if name in queue and len(names := sorted(set(queue[name]))) > 1:
                chosen = st.selectbox(
                    COLUMNS[name].label,
                    names,
                    None,
                    partial(_or_else, none),
                    placeholder=f"All {name}s",
                    width=260,
                    label_visibility="collapsed",
                    **state.setting(f"plan_{name}", None, names),
                )
                queue = queue if chosen is None else queue[queue[name] == chosen]
        kinds = {
            "Running out": queue["stockout_risk"] >= lists.LIKELY,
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
            **state.setting("plan_order_filter", None, offered),
        )
    return queue[kinds[only]] if only else queue


def _or_else(none: str, choice: str) -> str:
    return choice or none


def _show_queue(made: WorkspacePlan, lines: pd.DataFrame) -> None:
    key, names = f"plan_queue_{st.session_state.get(_VERSION, 0)}", labels_of(lines).to_list()

    def store() -> None:
        edits = st.session_state[key]["edited_rows"]
        for item, _, quantity in entry.read_edits("plan_queue", edits, names, made.data.labels):
            edit = Override(item, ORDER_NOW, quantity)
            if edit.value is None:  # an emptied cell goes back to the plan's quantity
                made.data.undo_override(edit)
            else:
                made.data.set_override(edit)
        _start_afresh()

    shown = lines.filter(_SHOWN).fillna({ORDER_NOW: 0})
    show_items(shown, made.data.labels, "plan_queue", editable=ORDER_NOW, key=key, on_change=store)
    entry.show_refusals("plan_queue")


def _start_afresh() -> None:
    """Give the grid a new key: its own edits are by row number, and the workspace now has them."""
    st.session_state[_VERSION] = st.session_state.get(_VERSION, 0) + 1


def _reset_button(made: WorkspacePlan) -> None:
    def reset() -> None:
        for item in edited:
            made.data.undo_override(Override(item, ORDER_NOW, None))

    if edited := list(made.data.order_quantities):
        label = f"Reset {text.count_of(len(edited), 'edited line')}"
        st.button(
            label, "plan_reset_orders", on_click=reset, type="tertiary", icon=":material/undo:"
        )


def _purchase_order_button(lines: pd.DataFrame, labels: Labels, day: str) -> None:
    count = lines["supplier"].nunique() if "supplier" in lines else 1

    def build() -> bytes:
        files = purchase_orders(lines, labels, day)
        return zipped(files) if count > 1 else next(iter(files.values()))

    downloads.download_button(
        text.count_of(count, "purchase order") if count > 1 else "Purchase order",
        build,
        f"purchase-orders-{day}.zip" if count > 1 else f"purchase-order-{day}.xlsx",
        "application/zip" if count > 1 else downloads.XLSX,
        key="purchase_orders",
        help="An Excel workbook for each supplier, with the lines shown above.",
        primary=True,
    )
