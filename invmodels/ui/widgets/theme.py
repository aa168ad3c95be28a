"""Colours and the frame of every chart. Each colour reads on the light and the dark theme."""

from typing import Any

import plotly.graph_objects as go
import streamlit as st

from invmodels.ui.widgets.text import chart_text, convention

BLUE = "#3b7ddd"
TEAL = "#17a398"
AMBER = "#e39b17"
RED = "#de5257"
VIOLET = "#9168d9"
GREEN = "#4ba555"
PINK = "#d667a8"
GREY = "#8591a3"
SERIES = (BLUE, AMBER, TEAL, VIOLET, RED, GREEN, PINK, GREY)

COST_COLOURS = {
    "cost_total": BLUE,
    "cost_ordering": AMBER,
    "cost_holding": TEAL,
    "cost_shortage": RED,
    "cost_purchase": GREY,
    "cost_buyer": GREEN,
    "cost_vendor": PINK,
}
BEST = BLUE  # the optimum, or our plan
TODAY = VIOLET  # today's policy
GUIDE = GREY  # reference lines and whatever is only for comparison

# Streamlit lays its theme over the template. A bare one spares copying Plotly's on each run.
_TEMPLATE = {"layout": {"colorway": SERIES}}
_CONFIG = {
    "displaylogo": False,
    "modeBarButtons": [["toImage", "resetScale2d"]],
}


def translucent(colour: str, opacity: float = 0.15) -> str:
    """Return a see-through form of one of the colours above, for bands and fills."""
    red, green, blue = (int(colour[at : at + 2], 16) for at in (1, 3, 5))
    return f"rgba({red},{green},{blue},{opacity})"


def writes_in_full() -> bool:
    """An Indonesian reads 760M on an axis as 760 miliar, which is a thousand times too much."""
    return convention().locale == "id_ID"


def layout(x_title: str, y_title: str, height: int) -> dict[str, Any]:
    """Return the frame of a chart. The titles are escaped here."""

    def axis(title: str) -> dict[str, Any]:
        return {
            "title": {"text": chart_text(title), "standoff": 12},
            "automargin": True,
            "separatethousands": True,
            "exponentformat": "none" if writes_in_full() else "B",
            "minexponent": 6,
        }

    return {
        "template": _TEMPLATE,
        "colorway": SERIES,
        "separators": convention().decimal + convention().group,
        "height": height,
        "margin": {"l": 8, "r": 16, "t": 32, "b": 8},
        "legend": {"orientation": "h", "x": 0, "y": 1.02, "yanchor": "bottom"},
        "hoverlabel": {"namelength": -1},
        "xaxis": axis(x_title),
        "yaxis": axis(y_title),
    }


def figure(x_title: str = "", y_title: str = "", *, height: int = 340, **more: Any) -> go.Figure:
    """Start a chart that Plotly's own methods add to; `more` goes into its layout."""
    return go.Figure(layout=layout(x_title, y_title, height)).update_layout(**more)


def show(chart: go.Figure, key: str | None = None) -> None:
    """Draw a chart. With a `key` it is updated in place, which is quicker under a slider."""
    st.plotly_chart(chart, key=key, config=_CONFIG)
