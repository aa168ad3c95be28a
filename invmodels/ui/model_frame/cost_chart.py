"""One chart of yearly cost, built to be drawn again at every move of a slider.

Measuring text is most of what a chart costs the browser, and checking its description most of
what it costs the server. So the legend is plain HTML, margins are fixed, and nothing is checked.
"""

from functools import cache
from typing import Any

import numpy as np
import plotly.graph_objects as go

from invmodels.analysis.curves import Curve
from invmodels.ui.widgets import text, theme

_PARTS = {
    "cost_total": "Total",
    "cost_ordering": "Ordering",
    "cost_holding": "Holding",
    "cost_shortage": "Shortage",
}
_BAND = theme.translucent(theme.BEST, 0.2)
_RULED_OUT = theme.translucent(theme.GUIDE, 0.14)
_HOVER = "%{y:,.4~r}"


def legend(curve: Curve) -> str:
    """Return the HTML of the key that both charts share."""
    keys = [(f"background:{theme.COST_COLOURS[name]}", _PARTS[name]) for name in _parts(curve)]
    if not curve.fixed:
        keys.append((f"background:{_BAND};height:1em", "Within 1% of the best"))
    entries = "".join(f'<span><i style="{style}"></i>{name}</span>' for style, name in keys)
    return f'<span class="chart-key">{entries}</span>'


def cost_chart(curve: Curve, x_title: str, y_title: str, today: tuple[float, float]) -> go.Figure:
    """Draw a curve's parts, optimum and band, and today's policy if it is within reach."""
    x, total = curve.x, curve.costs["cost_total"]
    traces: list[dict[str, Any]] = [
        {
            "x": x,
            "y": curve.costs[name],
            "name": _PARTS[name],
            "mode": "lines+markers" if curve.stepped and len(x) <= 25 else "lines",
            "line": {
                "color": theme.COST_COLOURS[name],
                "width": 3 if name == "cost_total" else 1.6,
            },
            "hovertemplate": _HOVER,
        }
        for name in _parts(curve)
    ]
    best = "Fixed" if curve.fixed else "Best"
    # Today's policy may lie right beside the best, so their names go on opposite sides.
    side = "top" if np.isnan(today[0]) else "bottom"
    traces.append(_mark(best, x[curve.best], total[curve.best], theme.BEST, "circle", side))
    top, right = float(np.nanmax(total)), float(x[-1]) * 1.04
    if 0 < today[0] <= right and today[1] <= 20 * top:
        traces.append(_mark("Today", *today, theme.TODAY, "diamond", "top"))
        top = max(top, today[1])
    bottom = min(0.0, *(float(np.nanmin(cost)) for cost in curve.costs.values()))

    shapes = [] if curve.fixed else [_stripe(*curve.band(), _BAND)]
    if curve.lowest > x[0]:
        shapes.append(_stripe(0, curve.lowest, _RULED_OUT))
    if curve.highest < x[-1]:
        shapes.append(_stripe(curve.highest, right, _RULED_OUT))

    def axis(name: str, title: str, low: float, high: float) -> dict[str, Any]:
        return _layout()[name] | {
            "title": {"text": text.chart_text(title), "standoff": 20 if name == "yaxis" else 10},
            "range": [low, high],
            "automargin": False,
            "minexponent": 5,
            "nticks": 8,
            "hoverformat": ",.4~r",
        }

    layout = _layout() | {
        "margin": {"l": 80, "r": 12, "t": 8, "b": 48},
        "showlegend": False,
        "hovermode": "x unified",
        "shapes": shapes,
        "xaxis": axis("xaxis", x_title, 0, right),
        "yaxis": axis("yaxis", y_title, bottom, top * 1.14),
    }
    return go.Figure({"data": traces, "layout": layout}, _validate=False)


@cache
def _layout() -> dict[str, Any]:
    return theme.figure(height=300).to_dict()["layout"]


def _parts(curve: Curve) -> list[str]:
    return [name for name in _PARTS if np.nanmax(curve.costs[name]) > 0]


def _mark(name: str, x: float, y: float, colour: str, symbol: str, side: str) -> dict[str, Any]:
    return {
        "x": [float(x)],
        "y": [float(y)],
        "name": name,
        "text": [name],
        "mode": "markers+text",
        "textposition": f"{side} center",
        "textfont": {"color": colour, "weight": 600},
        "marker": {"color": colour, "size": 12, "symbol": symbol},
        "cliponaxis": False,
        "hovertemplate": _HOVER,
    }


def _stripe(start: float, end: float, colour: str) -> dict[str, Any]:
    return {
        "type": "rect",
        "x0": float(start),
        "x1": float(end),
        "y0": 0,
        "y1": 1,
        "yref": "paper",
        "fillcolor": colour,
        "line": {"width": 0},
        "layer": "below",
    }
