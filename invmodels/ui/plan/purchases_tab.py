"""The Purchases tab: what the plan is expected to order, pay and hold in each coming month."""

import pandas as pd
import streamlit as st

from invmodels.core.columns import COLUMNS
from invmodels.core.wording import Labels
from invmodels.files.export.purchase_orders import NO_SUPPLIER
from invmodels.planning.report.cash_flow import payment_days
from invmodels.ui.widgets import charts, tables, text, theme
from invmodels.ui.widgets.downloads import export_buttons
from invmodels.workspace.planning import WorkspacePlan

_FIGURES = {"payment": "Payments", "purchase_value": "Orders", "closing_value": "Stock value"}


def show_purchases(made: WorkspacePlan) -> None:
    labels, about = made.data.labels, _assumptions(made)
    with st.spinner("Running the coming year…"):
        bought = made.plan.purchases
    if made.plan.stages.catalogue.priced:
        flow = made.plan.cash_flow.replace({"supplier": {"": NO_SUPPLIER}})
        bought = bought.join(
            flow.drop(columns=["supplier", "purchase_value"]).groupby("month").sum(min_count=1),
            on="month",
        )
        _show_money(bought, labels)
        st.caption(about)
        if flow["supplier"].nunique() > 1:
            _show_suppliers(flow, labels)
        sheets = {"By supplier": flow}
    else:
        total = text.value_of(
            "purchase_units", text.estimate(bought["purchase_units"].sum()), labels
        )
        st.markdown(f"**Orders {_span(bought)} come to about {text.markdown(total)}.**")
        bars = charts.bars("", _months(bought), bought["purchase_units"], theme.BLUE)
        charts.draw("plan_purchases", [bars], "", labels.heading("purchase_units"))
        st.caption(about)
        sheets = {}
    export_buttons(
        bought, "purchases", labels, notes=[about], title="Purchases", more_sheets=sheets
    )
    st.markdown("**Each item's demand, receipts, orders, stock and payments**")
    export_buttons(
        lambda: made.plan.projection, "projection", labels, notes=[about], title="Projection"
    )


def _show_money(months: pd.DataFrame, labels: Labels) -> None:
    def amount(value: float) -> str:
        return text.markdown(text.money(text.estimate(value), labels))

    names, paid = _months(months), months["payment"]
    words = f"**Orders {_span(months)} come to about {amount(months['purchase_value'].sum())}.**"
    if paid.max() > 0:
        words += (
            f" Payments in that time come to {amount(paid.sum())}, and are highest in "
            f"{names[paid.idxmax()]}, at {amount(paid.max())}."
        )
    st.markdown(words)
    hover = {"hovertemplate": "%{y:,.3~r}"}
    traces = [
        charts.bars("Orders placed", names, months["purchase_value"], theme.BLUE, **hover),
        charts.bars("Payments due", names, paid, theme.AMBER, **hover),
    ]
    if months["closing_value"].notna().any():
        closing = months["closing_value"]
        traces.append(charts.line("Stock at month end", names, closing, theme.TEAL, 3, **hover))
    axis = f"Value ({labels.unit_of('payment')})"
    charts.draw("plan_purchases", traces, "", axis, hovermode="x unified")


def _show_suppliers(flow: pd.DataFrame, labels: Labels) -> None:
    offered = [name for name in _FIGURES if flow[name].notna().any()]
    name = st.segmented_control(
        "By supplier",
        offered,
        format_func=_FIGURES.__getitem__,
        default=offered[0],
        required=True,
        key="plan_by_supplier",
    )
    wide = flow.pivot(index="supplier", columns="month", values=name)
    wide = wide.loc[wide.sum(axis=1).sort_values(ascending=False, kind="stable").index]
    wide = pd.concat([wide.sum().to_frame("All suppliers").T, wide]).rename_axis("supplier")
    wide.columns = pd.PeriodIndex(wide.columns).strftime("%b %Y")
    pinned = st.column_config.TextColumn(
        f"Supplier ({labels.unit_of(name)})", pinned=True, help=COLUMNS[name].help
    )
    tables.show_table(
        wide.reset_index(),
        labels,
        decimals=dict.fromkeys(wide.columns, 0),
        column_config={"supplier": pinned},
    )


def _assumptions(made: WorkspacePlan) -> str:
    stages = made.plan.stages
    said = ["If every item sells as forecast, at today's prices."]
    if stages.catalogue.priced:
        said.append(
            "Deliveries are paid for after their payment terms, or at once if they have none."
            if (payment_days(stages) > 0).any()
            else "No item has payment terms, so each delivery is paid for at once."
        )
        said.append("Open orders count, but not unpaid bills for goods that have arrived.")
    if stages.spending:
        said.append("The spending limit holds for today's orders only.")
    if (stages.items["min_order_value"] > 0).any():
        said.append("Later orders are not raised to supplier minimums.")
    if not stages.stock.known.all():
        said.append(
            "An item with no stock figure is taken to have followed the plan until now, and is "
            "left out of the stock value."
        )
    return " ".join(said)


def _months(months: pd.DataFrame) -> pd.Series:
    return months["month"].dt.strftime("%b %Y")


def _span(months: pd.DataFrame) -> str:
    names = _months(months)
    return f"from {names.iloc[0]} to {names.iloc[-1]}"
