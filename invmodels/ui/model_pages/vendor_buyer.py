"""The vendor-buyer page: shipments per batch, both parties' stock, and who gains by what."""

import numpy as np
import pandas as pd
import streamlit as st

from invmodels.analysis import coordination_scenarios
from invmodels.analysis.vendor_cycle import MOST_SHIPMENTS, stock_over_cycle
from invmodels.core.columns import COLUMNS
from invmodels.ui import state
from invmodels.ui.model_frame import View
from invmodels.ui.model_pages import parts
from invmodels.ui.widgets import text, theme
from invmodels.ui.widgets.tables import show_table

FIGURES = {"orders_per_year": ("Shipments a year", "How many deliveries the buyer receives.")}
_PARTIES = {"cost_buyer": "Buyer", "cost_vendor": "Vendor"}


def headline(view: View) -> None:
    own = view.own
    batch = text.quantity(own["order_quantity"] * own["shipments_per_batch"], view.labels)
    st.markdown(
        f"The vendor makes **{text.markdown(batch)}** at a time. Of the yearly cost, the buyer "
        f"bears **{parts.money(view, own['cost_buyer'])}** and the vendor "
        f"**{parts.money(view, own['cost_vendor'])}**."
    )


def shipments_tab(view: View) -> None:
    costs = state.remember(
        "cost by shipments", view.key, lambda: coordination_scenarios.cost_by_shipments(view.case)
    )
    with st.container(horizontal=True, key="chart_pair"):
        with st.container(gap="xxsmall"):
            _shipments_chart(view, costs)
        with st.container(gap="xxsmall"):
            _stock_chart(view)
    show_table(costs, view.labels)


def gains_tab(view: View) -> None:
    priced = state.remember(
        "arrangements", view.key, lambda: coordination_scenarios.arrangements(view.case)
    )
    gains = coordination_scenarios.gains_from_integrating(priced)
    parts.title("Deciding together or alone")
    chart = theme.figure(
        view.labels.heading("cost_total"),
        "",
        height=110 + 42 * len(priced),
        barmode="stack",
        yaxis={"autorange": "reversed"},
        legend={"traceorder": "normal"},
    )
    for name, party in _PARTIES.items():
        chart.add_bar(
            y=priced["arrangement"].str.replace(", ", ",<br>"),
            x=priced[name],
            name=party,
            orientation="h",
            marker_color=theme.COST_COLOURS[name],
            hovertemplate="%{x:,.4~r}",
        )
    theme.show(chart, key="arrangements")
    decisions = ["order_quantity", "shipments_per_batch", "reorder_point"]
    show_table(priced[["arrangement", "cost_total", *_PARTIES, *decisions]], view.labels)
    left_out = " One in which a party would want ever smaller lots is left out."
    st.caption(
        "All are priced by one cost, in which the buyer pays its order cost once a batch. Alone, "
        "the buyer plans on one shipment a batch, and the vendor ships each batch whole."
        + (left_out if len(priced) < 4 else "")
    )
    if len(gains):
        parts.title("Who gains by integrating, and who should pay")
        st.markdown("\n".join(f"- {_gain_in_words(view, row)}" for _, row in gains.iterrows()))


def _gain_in_words(view: View, row: pd.Series) -> str:
    def change(gain: float) -> str:
        if not gain:
            return "stays as it is"
        return f"{'gains' if gain > 0 else 'loses'} {parts.money(view, abs(gain))}"

    start = f"**From “{row['arrangement']}”:**"
    if not row["buyer_gain"] and not row["vendor_gain"]:
        return f"{start} nothing changes, for that is the integrated policy already."
    words = (
        f"{start} each year the buyer {change(row['buyer_gain'])} and the vendor "
        f"{change(row['vendor_gain'])}."
    )
    if row["payer"] == "Nobody":
        least, most = (parts.money(view, row[name]) for name in ("buyer_gain", "vendor_gain"))
        return (
            f"{words} No payment is needed; both stay better off if the buyer pays less than "
            f"{least}, or the vendor less than {most}."
        )
    payer, other = ("buyer", "vendor") if row["payer"] == "Buyer" else ("vendor", "buyer")
    least, most = (parts.money(view, row[name]) for name in ("least_payment", "most_payment"))
    return (
        f"{words} Both are better off if the {payer} pays the {other} **between {least} and "
        f"{most}** a year."
    )


def _shipments_chart(view: View, costs: pd.DataFrame) -> None:
    parts.title("Cost for each number of shipments (m)")
    counts = costs["shipments_per_batch"]
    chart = theme.figure(
        COLUMNS["shipments_per_batch"].label,
        view.labels.heading("cost_total"),
        hovermode="x unified",
        xaxis={"dtick": 1} if counts.max() <= 15 else {},
        yaxis={"rangemode": "tozero"},
    )
    for name, label in ({"cost_total": "Total"} | _PARTIES).items():
        chart.add_scatter(
            x=counts,
            y=costs[name],
            name=label,
            mode="lines+markers",
            line={"color": theme.COST_COLOURS[name], "width": 3 if label == "Total" else 1.6},
            hovertemplate=parts.HOVER,
        )
    parts.mark(chart, "Best", view.own["shipments_per_batch"], view.own["cost_total"])
    theme.show(chart, key="cost_by_shipments")
    st.caption("Each number has its own best shipment size and reorder point.")


def _stock_chart(view: View) -> None:
    parts.title("Both parties' stock over one batch")
    cycle = stock_over_cycle(view.case)
    chart = theme.figure(
        "Days from the start of production",
        f"Stock ({view.labels.unit_of('order_quantity')})",
        yaxis={"rangemode": "tozero"},
    )
    for name, trace in zip(_PARTIES, (cycle.buyer, cycle.vendor), strict=True):
        chart.add_scatter(
            x=trace.days,
            y=trace.stock,
            name=_PARTIES[name],
            mode="lines",
            line={"color": theme.COST_COLOURS[name]},
            hovertemplate="Day %{x:,.3~r}: " + parts.HOVER,
        )
    chart.add_vrect(
        0,
        np.minimum(cycle.production_days, cycle.vendor.days[-1]),
        fillcolor=theme.translucent(theme.GUIDE),
        line_width=0,
        layer="below",
    )
    theme.show(chart, key="stock_over_batch")
    cut = view.own["shipments_per_batch"] > MOST_SHIPMENTS
    st.caption(
        f"At mean demand. The vendor produces for {parts.days(cycle.production_days)} (shaded) in "
        f"every {text.number(cycle.cycle_days)}."
        + (f" The first {MOST_SHIPMENTS} shipments are shown." if cut else "")
    )
