"""The Suppliers tab: stated against real lead times, and what their spread costs."""

import pandas as pd
import streamlit as st

from invmodels.core.wording import Labels
from invmodels.planning.report.suppliers import supplier_view
from invmodels.ui import page, state
from invmodels.ui.plan.item_list import show_items
from invmodels.ui.widgets import charts, tables, text, theme
from invmodels.ui.widgets.downloads import export_buttons
from invmodels.workspace.planning import WorkspacePlan

_WHOLE = ("stated_lead_time_days", "real_lead_time_days", "lead_time_sd_days", "days_late")
_HEADINGS = {
    "lead_time_sd_days": ("Spread (days)", "The standard deviation of the real lead time."),
    "stated_lead_time_days": ("Stated (days)", "The lead time in the item table, or as typed."),
    "real_lead_time_days": ("Real (days)", "The lead time learnt from receipts."),
    "orders_received": ("Received", "Past orders that have come."),
    "orders_open": ("Open", "Past orders that have not come yet."),
    "days_late": ("Late by (days)", "The mean lateness of the last year's orders."),
}


def show_suppliers(made: WorkspacePlan) -> None:
    view = state.remember("plan: suppliers", made.key, lambda: supplier_view(made.plan.stages))
    suppliers, labels = view.suppliers, made.data.labels
    if suppliers.empty:
        st.info("No receipt is for a planned item and its supplier. The notes below say why.")
        page.link("data", "Check the receipts on the Data page")
        return
    st.markdown(_answer(suppliers, labels))
    whole = dict.fromkeys((*_WHOLE, "lateness_trend", "late_share"), 0)
    tables.show_table(suppliers, labels, decimals=whole, headings=_HEADINGS, key="plan_suppliers")
    export_buttons(
        suppliers,
        "suppliers",
        labels,
        notes=made.data.learnt.notes if made.data.learnt else (),
        title="Suppliers",
        more_sheets={"Items": view.items},
    )
    names = suppliers["supplier"].to_list()
    name = st.selectbox(
        "Supplier",
        names,
        format_func=lambda name: name or "No name",
        width=300,
        **state.setting("plan_supplier", names[0], names),
    )
    _show_orders(view.lines[view.lines["supplier"] == name])
    st.caption("Open an item to type a lead time of your own, or to change its supplier.")
    own = view.items[view.items["supplier"] == name].drop(columns=["supplier", "orders_open"])
    days = dict.fromkeys((*_WHOLE, "lead_time_days"), 0)
    show_items(own.round(days), labels, "plan_supplier_items")


def _answer(suppliers: pd.DataFrame, labels: Labels) -> str:
    gap = (suppliers["real_lead_time_days"] - suppliers["stated_lead_time_days"]).dropna()
    said = []
    if len(gap) and gap.max() >= 1:
        worst = suppliers.loc[gap.idxmax()]
        said.append(
            f"**{text.markdown(worst['supplier'] or 'The supplier')}** takes "
            f"**{text.days(round(worst['real_lead_time_days']))}**, against "
            f"{text.number(worst['stated_lead_time_days'], 0)} stated."
        )
    elif len(gap):
        said.append("No supplier takes longer than stated, on average.")
    if (value := suppliers["spread_stock_value"].sum()) > 0:
        money = text.markdown(text.money(value, labels, short=True))
        said.append(f"The spread of all lead times takes **{money}** of stock.")
    if len(slower := suppliers["supplier"][suppliers["lateness_trend"] > 0].head(3)):
        said.append(f"Getting later: {text.markdown(', '.join(slower))}.")
    return " ".join(said)


def _show_orders(lines: pd.DataFrame) -> None:
    lines = lines.sort_values("order_date").assign(
        day=lambda rows: rows["order_date"].astype("str")
    )
    done, waiting = lines[~lines["is_open"]], lines[lines["is_open"]]
    promised = lines.dropna(subset="promised_days")
    traces = [
        charts.dots(
            "Promised", promised["day"], promised["promised_days"], theme.GUIDE, "square", 6
        ),
        charts.dots("Received", done["day"], done["days"], theme.BLUE, "circle", 9),
        charts.dots(
            "Late, and still open", waiting["day"], waiting["days"], theme.RED, "triangle-up"
        ),
    ]
    shown = [trace for trace in traces if len(trace["x"])]
    charts.draw(
        "plan_supplier_orders", shown, "Order date", "Days taken", 280, yaxis=charts.FROM_ZERO
    )
