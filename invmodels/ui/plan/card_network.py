"""The item card's picture of an item's locations, with today's purchases and transfers."""

import numpy as np
import pandas as pd
import streamlit as st

from invmodels.planning.report.transfer_list import EXCESS, item_network
from invmodels.planning.stages import Stages
from invmodels.ui.widgets import text, theme

_ROW_HEIGHT = 54


def show_network(stages: Stages, at: int) -> None:
    places, flows = item_network(stages, at)
    if flows.empty:
        return
    st.markdown("**Its locations, and what moves today**")
    height = 20 + _ROW_HEIGHT * int(places["line"].max() + 1)
    chart = theme.figure(height=height, margin={"t": 4, "b": 4, "l": 4, "r": 4})
    for flow in flows.to_dict("records"):
        start, end = places.loc[flow["sender"]], places.loc[flow["receiver"]]
        is_excess, moving = flow["transfer_kind"] == EXCESS, flow["quantity"] > 0
        x, y = (np.linspace(start[axis], end[axis], 3) for axis in ("depth", "line"))
        x[1] += 0.35 * is_excess * (x[0] == x[2])
        y[1] += 0.35 * is_excess * (x[0] != x[2])
        colour = theme.TEAL if is_excess else theme.AMBER if moving else theme.GREY
        line = {"color": colour, "shape": "spline", "dash": "dot" if is_excess else "solid"}
        chart.add_scatter(x=x, y=y, mode="lines", line=line, hoverinfo="skip")
        if moving:
            whence = f" from {start['location']}" if is_excess else ""
            beside = {"xanchor": "left", "xshift": 6} if x[0] == x[2] else {"yshift": 9}
            words = text.chart_text(f"{text.number(flow['quantity'])}{whence}")
            chart.add_annotation(x=x[1], y=y[1], text=words, showarrow=False, **beside)
    for row, place in places.iterrows():
        chart.add_annotation(
            x=place["depth"],
            y=place["line"],
            text=f"<b>{text.chart_text(place['location'])}</b><br>{_figures(place)}",
            showarrow=False,
            font={"color": "white"},
            bgcolor=theme.BEST if row == at else theme.GUIDE,
            borderpad=4,
        )
    chart.update_xaxes(visible=False, range=[-0.45, places["depth"].max() + 0.8], fixedrange=True)
    chart.update_yaxes(visible=False, range=[places["line"].max() + 0.6, -0.6], fixedrange=True)
    chart.update_layout(showlegend=False)
    theme.show(chart, key="plan_card_network")


def _figures(place: pd.Series) -> str:
    figures = {"on hand": place["on_hand"], "up to": place["order_up_to"]}
    figures |= {name: place[name] for name in ("buys", "makes", "waits for") if place[name] > 0}
    known = (f"{name} {text.number(units)}" for name, units in figures.items() if pd.notna(units))
    return text.chart_text(" · ".join(known))
