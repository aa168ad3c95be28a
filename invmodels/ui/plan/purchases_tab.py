"""The Purchases tab: what the plan is expected to buy in each month of the coming year."""

import streamlit as st

from invmodels.ui.widgets import text, theme
from invmodels.ui.widgets.downloads import export_buttons
from invmodels.workspace.planning import WorkspacePlan


def show_purchases(made: WorkspacePlan) -> None:
    with st.spinner("Running the coming year…"):
        bought, labels = made.plan.purchases, made.data.labels
    name = "purchase_value" if bought["purchase_value"].gt(0).any() else "purchase_units"

    def amount(value: float) -> str:
        return text.value_of(name, text.estimate(value), labels)

    months = bought["month"].dt.strftime("%b %Y")
    total = text.markdown(amount(bought[name].sum()))
    st.markdown(f"**Orders from {months.iloc[0]} to {months.iloc[-1]} come to about {total}.**")
    chart = theme.figure("", labels.heading(name))
    chart.add_bar(
        x=months,
        y=bought[name],
        hovertext=[text.chart_text(amount(value)) for value in bought[name]],
        hovertemplate="%{x}: %{hovertext}<extra></extra>",
    )
    theme.show(chart, key="plan_purchases")
    start = "The first month has today's orders."
    if not made.plan.stages.stock.known.all():
        start = "An item with no stock figure is taken to have followed the plan until now."
    about = (
        "By the month of ordering, if every item sells as forecast, at today's prices. Later "
        f"orders are not raised to supplier minimums. {start}"
    )
    st.caption(about)
    export_buttons(bought, "purchases", labels, notes=[about], title="Purchases")
    st.markdown("**Each item's demand, receipts, orders, stock and payments**")
    export_buttons(
        lambda: made.plan.projection, "projection", labels, notes=[about], title="Projection"
    )
