"""Charts from plain dictionaries. Plotly's check of a figure costs more than the figure itself."""

from collections.abc import Callable, Mapping, Sequence
from contextvars import ContextVar
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd
import plotly.graph_objects as go
import streamlit as st

from invmodels.ui.widgets import text, theme

if TYPE_CHECKING:
    from streamlit.delta_generator import DeltaGenerator

Spec = dict[str, Any]  # a trace, a shape or an axis, as Plotly describes it

HOVER = "%{y:,.4~r}"
COST_PARTS = {"cost_ordering": "Ordering", "cost_holding": "Holding", "cost_shortage": "Shortage"}
FROM_ZERO = {"rangemode": "tozero"}


@dataclass(frozen=True, eq=False)
class Chart:
    traces: Sequence[Spec]
    layout: Spec


_captured: ContextVar[list[Chart] | None] = ContextVar("captured charts", default=None)


class _PlainFigure(go.Figure):
    """Keeps its traces as they are. Making objects of them, and back, would take longer."""

    def __init__(self, traces: Sequence[Spec], layout: Spec) -> None:
        self._plain = {"data": list(traces), "layout": layout}

    def to_dict(self) -> Spec:
        return self._plain


def title(words: str) -> None:
    st.markdown(f"##### {text.markdown(words)}", anchors=False)


def pair() -> "tuple[DeltaGenerator, DeltaGenerator]":
    """Return two places side by side, or one above the other where there is no room."""
    row = st.container(horizontal=True, key="chart_pair")
    return row.container(gap="xxsmall"), row.container(gap="xxsmall")


def draw(
    key: str, traces: Sequence[Spec], x_title: str, y_title: str, height: int = 340, **layout: Any
) -> None:
    """Draw traces. An entry of `layout` adds to the theme's, as in `xaxis={"dtick": 1}`."""
    whole = theme.layout(x_title, y_title, height)
    for name, value in layout.items():
        whole[name] = whole.get(name, {}) | value if isinstance(value, dict) else value
    if (captured := _captured.get()) is None:
        theme.show(_PlainFigure(traces, whole), key)
    else:
        captured.append(Chart(traces, whole))


def capture(drawing: Callable[..., object], *arguments: Any, **options: Any) -> Chart:
    """Return the chart that a function would `draw`, for a report."""
    token = _captured.set(found := list[Chart]())
    try:
        drawing(*arguments, **options)
    finally:
        _captured.reset(token)
    return found[0]


def line(name: str, x: Any, y: Any, colour: str, width: float = 2, **more: Any) -> Spec:
    style = {"color": colour, "width": width} | more.pop("line", {})
    return _trace(name, x, y, mode="lines", line=style) | more


def bars(name: str, x: Any, y: Any, colour: str, **more: Any) -> Spec:
    return _trace(name, x, y, type="bar", marker={"color": colour}) | more


def dots(name: str, x: Any, y: Any, colour: str, symbol: str, size: int = 12, **more: Any) -> Spec:
    marker = {"color": colour, "size": size, "symbol": symbol}
    return _trace(name, x, y, mode="markers", marker=marker, cliponaxis=False) | more


def mark(
    name: str, x: float, y: float, colour: str = theme.BEST, side: str = "top", **more: Any
) -> Spec:
    """Name one point. Today's policy is a diamond, so that colour alone does not tell it apart."""
    return dots(name, [], [], colour, "diamond" if colour == theme.TODAY else "circle") | {
        "x": [float(x)],
        "y": [float(y)],
        "mode": "markers+text",
        "text": [name],
        "textposition": f"{side} center",
        "textfont": {"color": colour, "weight": 600},
        "showlegend": False,
        **more,
    }


def stripe(start: float, end: float, colour: str) -> Spec:
    """Shade a stretch of the x axis."""
    place = {"x0": float(start), "x1": float(end), "y0": 0, "y1": 1, "yref": "paper"}
    return place | {"type": "rect", "fillcolor": colour, "line": {"width": 0}, "layer": "below"}


def item_axis(names: pd.Series) -> Spec:
    """Label positions 0, 1, … with item names, which may repeat, be long or look like numbers."""
    short = [name if len(name) <= 26 else f"{name[:25]}…" for name in names]
    return {"tickvals": list(range(len(short))), "ticktext": [text.chart_text(n) for n in short]}


def stacked_costs(
    key: str, rows: Sequence[str], costs: pd.DataFrame, parts: Mapping[str, str], x_title: str
) -> None:
    """Draw a bar for each row of `costs`, made of the named parts, with its total at its end."""
    across = {"orientation": "h", "hovertemplate": "%{x:,.4~r}"}
    totals = costs[list(parts)].sum(axis=1)
    ends = [
        {"x": total, "y": row, "text": text.number(total, short=True)}
        | {"showarrow": False, "xanchor": "left"}
        for row, total in zip(rows, totals, strict=True)
    ]
    draw(
        key,
        [bars(parts[n], costs[n], rows, theme.COST_COLOURS[n], **across) for n in parts],
        x_title,
        "",
        110 + 46 * len(rows),
        barmode="stack",
        annotations=ends,
        xaxis={"range": [0, 1.3 * totals.max()]},
        yaxis={"autorange": "reversed"},
        legend={"traceorder": "normal"},
    )


def _trace(name: str, x: Any, y: Any, **more: Any) -> Spec:
    x, y = (v.tolist() if v.dtype.kind in "OU" else v for v in map(np.asarray, (x, y)))
    return {"type": "scatter", "name": name, "x": x, "y": y, "hovertemplate": HOVER} | more
