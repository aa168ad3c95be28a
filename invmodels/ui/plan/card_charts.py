"""The item card's two charts: demand with its forecast, and projected stock with deliveries."""

import numpy as np
import streamlit as st

from invmodels.core.arrays import ratio
from invmodels.core.wording import Labels
from invmodels.forecasting.holiday_dates import day_edges
from invmodels.planning.report.year_ahead import stock_by_day
from invmodels.planning.stages import Stages
from invmodels.ui.widgets import text, theme

_HEIGHT = 290
_YEARS_SHOWN = 3
_DELIVERIES = {
    "open_order": ("Open order", theme.TEAL),
    "order_now": ("Today's order", theme.AMBER),
    "excess_received": ("Excess from elsewhere", theme.BEST),
    "later_order": ("Later order", theme.GREY),
}


def show_demand(stages: Stages, at: int, labels: Labels) -> None:
    catalogue, demand, year = stages.catalogue, stages.demand, stages.catalogue.period.season
    # A slow mover's level rests on its few sales, however long ago they were.
    is_slow = (catalogue.demand[at, -_YEARS_SHOWN * year :] > 0).mean() < 0.5
    shown = slice(0 if is_slow else -_YEARS_SHOWN * year, None)
    past, future = catalogue.periods[shown].start_time, stages.calendar.periods[:year].start_time
    low, high = (edge[:year] for edge in demand.band(at))
    st.markdown(f"**Demand by {catalogue.period.name}**")
    chart = theme.figure("", labels.unit or "Units", height=_HEIGHT, hovermode="x unified")
    chart.add_bar(
        x=past,
        y=catalogue.demand[at, shown],
        name="History",
        marker_color=theme.translucent(theme.GREY, 0.7),
    )
    chart.add_scatter(
        x=[*future, *future[::-1]],
        y=[*high, *low[::-1]],
        name="80% band",
        fill="toself",
        fillcolor=theme.translucent(theme.BEST),
        mode="none",
        hoverinfo="skip",
    )
    if not np.allclose(demand.path[at], unadjusted := stages.adjusted.statistical.path[at]):
        line = {"color": theme.GUIDE, "dash": "dot"}
        chart.add_scatter(x=future, y=unadjusted, name="Unadjusted", mode="lines", line=line)
    uplift = stages.past.forecast.ahead.uplift[np.array([at])]
    factors = uplift.factors(day_edges(stages.calendar.periods[:year]))[0]
    if (factors != 1).any():
        line = {"color": theme.GREY, "dash": "dash"}
        baseline = ratio(unadjusted[:year], factors)
        chart.add_scatter(x=future, y=baseline, name="Baseline", mode="lines", line=line)
    chart.add_scatter(
        x=future, y=demand.path[at], name="Forecast", mode="lines", line_color=theme.BEST
    )
    chart.update_yaxes(rangemode="tozero", hoverformat=",.4~r")
    theme.show(chart, key="plan_card_demand")


def show_stock(stages: Stages, at: int, labels: Labels) -> None:
    days = stock_by_day(stages, at)
    st.markdown("**Stock, if it sells as forecast**")
    chart = theme.figure("", labels.unit or "Units", height=_HEIGHT)
    chart.add_scatter(
        x=days.index,
        y=days["stock"],
        mode="lines",
        line_color=theme.BEST,
        showlegend=False,
        hovertemplate="%{x|%e %b %Y}: %{y:,.3~r}<extra></extra>",
    )
    if (days["stock"] < 0).any():
        chart.add_scatter(
            x=days.index,
            y=days["stock"].clip(upper=0),
            name="Short",
            mode="none",
            fill="tozeroy",
            fillcolor=theme.translucent(theme.RED, 0.45),
            hoverinfo="skip",
        )
    for column, (name, colour) in _DELIVERIES.items():
        if len(due := days[days[column] > 0]):
            chart.add_scatter(
                x=due.index,
                y=due["stock"],
                name=name,
                mode="markers",
                marker={"color": colour, "size": 11, "symbol": "triangle-up"},
                hovertext=[text.number(quantity) for quantity in due[column]],
                hovertemplate="%{hovertext} arrive on %{x|%e %b %Y}",
            )
    chart.update_layout(showlegend=True, yaxis_rangemode="tozero")
    theme.show(chart, key="plan_card_stock")
