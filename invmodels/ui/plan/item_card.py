"""One item's card: its levels and their arithmetic, its demand and stock, and its overrides."""

import numpy as np
import pandas as pd
import streamlit as st

from invmodels.core.columns import COLUMNS
from invmodels.core.item_keys import labelled
from invmodels.core.todays_policy import TodaysPolicy
from invmodels.core.wording import Labels
from invmodels.planning.report.reasons import order_in_words
from invmodels.ui import page, saving
from invmodels.ui.plan import card_charts, card_network, card_overrides, materials
from invmodels.ui.plan.item_list import CARD
from invmodels.ui.plan.models_tab import show_governing_model
from invmodels.ui.widgets import text
from invmodels.workspace.planning import WorkspacePlan

_WIDTH = 1000  # pixels: room for two charts side by side


def show_card(made: WorkspacePlan) -> None:
    """Show the card of the item that was opened, if one was."""
    item, table = st.session_state.get(CARD), labelled(made.plan.table)
    rows = table[table["item"] == item]
    if rows.empty:
        return
    row = rows.loc[rows["status"].eq("invalid").idxmin()]
    title = " · ".join(filter(None, (item, row.get("description"))))
    dialog = st.dialog(text.markdown(title), width=_WIDTH, position="right", on_dismiss=_close)
    dialog(_card)(made, row)


def _close() -> None:
    st.session_state.pop(CARD, None)


def _card(made: WorkspacePlan, row: pd.Series) -> None:
    saving.watch()
    stages, labels = made.plan.stages, made.data.labels_for(row["item"])
    if row["status"] == "invalid":
        st.error(f"Not planned. {text.note(row['note'])}")
        page.link("data", "Fix it on the Data page")
    else:
        at = int(np.searchsorted(stages.items.rows, row.name))
        _show_figures(made, row, at, labels)
        st.markdown(text.note(f"{row['reason']} {order_in_words(stages, at)}"))
        if row.get("change_reason"):
            st.markdown(f"**Since the last plan.** {text.note(row['change_reason'])}")
        if row["note"]:
            st.warning(text.note(row["note"]))
        has_stock = bool(stages.stock.known[at])
        places = st.columns(1 + has_stock)
        with places[0]:
            card_charts.show_demand(stages, at, labels)
        if has_stock:
            with places[1]:
                card_charts.show_stock(stages, at, labels)
        card_network.show_network(stages, at)
        if stages.catalogue.links.material[at]:
            materials.show_needs(made, at, labels)
    show_governing_model(made, row["item"])
    card_overrides.show_overrides(made, row, labels)
    if st.button("Close", "plan_card_close"):
        _close()
        st.rerun()


def _show_figures(made: WorkspacePlan, row: pd.Series, at: int, labels: Labels) -> None:
    items = made.plan.stages.items
    facts = [row.get("supplier"), f"Class {row['abc_class']}"] + [
        f"{COLUMNS[name].label} {text.value_of(name, items[name][at], labels)}"
        for name in ("lead_time_days", "unit_cost", "on_hand")
        if not np.isnan(items[name][at])
    ]
    st.caption(text.markdown(" · ".join(filter(None, facts))))
    today = TodaysPolicy.of(items)
    in_use = {"reorder_point": today.reorder_point, "order_up_to": today.highest_position}
    with st.container(horizontal=True, key="plan_card_figures"):
        size = "fixed_order_quantity" if row.get("fixed_order_quantity", 0) > 0 else "order_up_to"
        for name in ("reorder_point", size, "fill_rate", "order_now"):
            if pd.isna(row.get(name)):
                continue
            others = {}
            if name in in_use:
                others = {"today": in_use[name][at], "last plan": row.get(f"previous_{name}")}
            beside = [f"{when} {text.number(n)}" for when, n in others.items() if pd.notna(n)]
            if name == "order_now" and row["order_value"] > 0:
                beside = [f"worth {text.money(row['order_value'], labels)}"]
            figure = text.percent(row[name]) if name == "fill_rate" else text.number(row[name])
            st.metric(
                COLUMNS[name].label,
                text.markdown(figure),
                text.markdown(", ".join(beside)) or None,
                "off",
                delta_arrow="off",
                help=text.note(COLUMNS[name].help),
            )
