"""Small pieces that the extra tabs share."""

from typing import Any

import numpy as np
import pandas as pd
import plotly.graph_objects as go
import streamlit as st

from invmodels.ui.model_frame import View
from invmodels.ui.widgets import text, theme

HOVER = "%{y:,.4~r}"


def title(words: str) -> None:
    st.markdown(f"##### {text.markdown(words)}", anchors=False)


def money(view: View, amount: float) -> str:
    """Write an amount for Markdown."""
    return text.markdown(text.money(amount, view.labels, short=True))


def days(count: float) -> str:
    return text.value_of("review_days", count)


def item_axis(names: pd.Series) -> dict[str, Any]:
    """Label positions 0, 1, … with item names, which may repeat, be long or look like numbers."""
    short = [name if len(name) <= 26 else f"{name[:25]}…" for name in names]
    return {"tickvals": np.arange(len(short)), "ticktext": [text.chart_text(n) for n in short]}


def bars(chart: go.Figure, name: str, x: Any, y: Any, colour: str, hover: str = HOVER) -> go.Figure:
    return chart.add_bar(x=x, y=y, name=name, marker_color=colour, hovertemplate=hover)


def mark(chart: go.Figure, label: str, x: float, y: float, colour: str = theme.BEST) -> None:
    chart.add_scatter(
        x=[x],
        y=[y],
        name=label,
        text=[label],
        mode="markers+text",
        textposition="top center",
        textfont={"color": colour, "weight": 600},
        marker={"color": colour, "size": 12},
        showlegend=False,
        cliponaxis=False,
        hoverinfo="skip",
    )
