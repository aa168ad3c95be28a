"""The vendor-buyer page: shipments per batch, both parties' stock, and who gains by what."""

import pandas as pd
import streamlit as st

from invmodels.analysis import coordination_scenarios
from invmodels.analysis.vendor_cycle import MOST_SHIPMENTS, stock_over_cycle
from invmodels.core.columns import COLUMNS
from invmodels.ui import state
from invmodels.ui.model_frame import View
from invmodels.ui.widgets import charts, text, theme
from invmodels.ui.widgets.tables import show_table

FIGURES = {"orders_per_year": ("Shipments a year", "How many deliveries the buyer receives.")}
_PARTIES = {"cost_buyer": "Buyer", "cost_vendor": "Vendor"}


def details(view: View) -> str:
    own = view.own
    batch = text.quantity(own["order_quantity"] * own["shipments_per_batch"], view.labels)
    return (
        f"A batch is **{text.markdown(batch)}**. The buyer pays "
        f"**{view.money(own['cost_buyer'])}** a year, and the vendor "
        f"**{view.money(own['cost_vendor'])}**."
    )


def shipments_tab(view: View) -> None:
    costs = state.remember(
        "cost by shipments", view.key, lambda: coordination_scenarios.cost_by_shipments(view.case)
    )
    left, right = charts.pair()
    with left:
        _shipments_chart(view, costs)
    with right:
        _stock_chart(view)
    show_table(costs, view.labels)


def gains_tab(view: View) -> None:
    priced = state.remember(
        "scenarios", view.key, lambda: coordination_scenarios.price_scenarios(view.case)
    )
    gains = coordination_scenarios.gains_from_integrating(priced)
    charts.title("Deciding together or alone")
    rows = priced["scenario"].str.replace(", ", ",<br>").to_list()
    charts.stacked_costs("scenarios", rows, priced, _PARTIES, view.labels.heading("cost_total"))
    decisions = ["order_quantity", "shipments_per_batch", "reorder_point"]
    show_table(priced[["scenario", "cost_total", *_PARTIES, *decisions]], view.labels)
    left_out = " One in which a party would want ever smaller lots is left out."
    st.caption(
        "All are priced by one cost, in which the buyer pays its order cost once a batch. Alone, "
        "the buyer plans on one shipment a batch, and the vendor ships each batch whole."
        + (left_out if len(priced) < 4 else "")
    )
    if len(gains):
        charts.title("Who gains by integrating, and who should pay")
        st.markdown("\n".join(f"- {_gain_in_words(view, row)}" for _, row in gains.iterrows()))


def _gain_in_words(view: View, row: pd.Series) -> str:
    def change(gain: float) -> str:
        if not gain:
            return "stays as it is"
        return f"{'gains' if gain > 0 else 'loses'} {view.money(abs(gain))}"

    start = f"**From “{row['scenario']}”:**"
    if not row["buyer_gain"] and not row["vendor_gain"]:
        return f"{start} nothing changes, for that is the integrated policy already."
    words = (
        f"{start} each year the buyer {change(row['buyer_gain'])} and the vendor "
        f"{change(row['vendor_gain'])}."
    )
    if row["payer"] == "Nobody":
        least, most = (view.money(row[name]) for name in ("buyer_gain", "vendor_gain"))
        return (
            f"{words} No payment is needed; both stay better off if the buyer pays less than "
            f"{least}, or the vendor less than {most}."
        )
    payer, other = ("buyer", "vendor") if row["payer"] == "Buyer" else ("vendor", "buyer")
    least, most = (view.money(row[name]) for name in ("least_payment", "most_payment"))
    return (
        f"{words} Both are better off if the {payer} pays the {other} **between {least} and "
        f"{most}** a year."
    )


def _shipments_chart(view: View, costs: pd.DataFrame) -> None:
    charts.title("Cost for each number of shipments")
    counts = costs["shipments_per_batch"]
    traces = [
        charts.line(label, counts, costs[name], theme.COST_COLOURS[name], mode="lines+markers")
        for name, label in ({"cost_total": "Total"} | _PARTIES).items()
    ]
    charts.draw(
        "cost_by_shipments",
        [*traces, charts.mark("Best", view.own["shipments_per_batch"], view.own["cost_total"])],
        COLUMNS["shipments_per_batch"].label,
        view.labels.heading("cost_total"),
        hovermode="x unified",
        xaxis={"dtick": 1} if counts.max() <= 15 else {},
        yaxis=charts.FROM_ZERO,
    )
    st.caption("Each number has its own best shipment size and reorder point.")


def _stock_chart(view: View) -> None:
    charts.title("Both parties' stock over one batch")
    cycle = stock_over_cycle(view.case)
    hover = {"hovertemplate": "Day %{x:,.3~r}: " + charts.HOVER}
    making = min(cycle.production_days, cycle.vendor.days[-1])
    charts.draw(
        "stock_over_batch",
        [
            charts.line(_PARTIES[name], path.days, path.stock, theme.COST_COLOURS[name], 2, **hover)
            for name, path in zip(_PARTIES, (cycle.buyer, cycle.vendor), strict=True)
        ],
        "Days from the start of production",
        f"Stock ({view.labels.unit_of('order_quantity')})",
        yaxis=charts.FROM_ZERO,
        shapes=[charts.stripe(0, making, theme.translucent(theme.GUIDE))],
    )
    cut = view.own["shipments_per_batch"] > MOST_SHIPMENTS
    st.caption(
        f"At mean demand. The vendor produces for {text.days(cycle.production_days)} (shaded) in "
        f"every {text.number(cycle.cycle_days)}."
        + (f" The first {MOST_SHIPMENTS} shipments are shown." if cut else "")
    )
