"""The charts that are drawn again at every move of a slider.

Measuring text is most of what a chart costs the browser, so their keys are HTML and margins fixed.
"""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from invmodels.analysis.curves import Curve
from invmodels.ui.widgets import charts, text, theme

_BAND = theme.translucent(theme.BEST, 0.2)
_RULED_OUT = theme.translucent(theme.GUIDE, 0.14)
_AXIS = {
    "automargin": False,
    "ticklabeloverflow": "allow",
    "minexponent": 5,
    "nticks": 7,
    "hoverformat": ",.4~r",
}
_MARGIN = {"r": 12, "t": 8, "b": 48}
_LOOK: dict[str, Any] = {"height": 300, "showlegend": False, "hovermode": "x unified"}
_DOT = "width:0.7em;height:0.7em"
_STOCK = theme.GREEN


def cost_key(curve: Curve, of_runs: bool) -> str:
    """Return the HTML of the cost chart's key."""
    colours = {label: theme.COST_COLOURS[name] for name, label in _lines(curve, of_runs).items()}
    band = {} if curve.fixed else {"Within 1% of the best": f"{_BAND};height:1em"}
    return _key(colours | band)


def service_key(with_today: bool) -> str:
    lines = {"Cost": theme.BLUE, "Stock": _STOCK}
    dots = {"This policy": f"{theme.BLUE};{_DOT};border-radius:50%"}
    return _key(
        lines | dots | ({"Today": f"{theme.TODAY};{_DOT};rotate:45deg"} if with_today else {})
    )


def cost_chart(
    curve: Curve, titles: tuple[str, str], today: tuple[float, float], of_runs: bool
) -> None:
    """Draw a curve's parts, optimum and band, and today's policy if it is within reach."""
    x, total = curve.x, curve.total
    mode = "lines+markers" if curve.stepped and len(x) <= 25 else "lines"
    costs = {name: curve.costs[name] for name in _lines(curve, of_runs)} | {"cost_total": total}
    traces = [
        charts.line(label, x, costs[name], theme.COST_COLOURS[name], width, mode=mode)
        for name, label in _lines(curve, of_runs).items()
        for width in [3 if name == "cost_total" else 1.6]
    ]
    top, left, right = float(np.nanmax(total)), min(0.0, x[0] * 1.04), float(x[-1]) * 1.04
    if curve.lowest == -np.inf:  # a level, which may be far from zero
        first = float(np.fmin(x[0], today[0]))
        left = first - 0.06 * (right - first)
    # Today's policy may lie right beside the best, so their names go on opposite sides.
    sides = ("bottom", "top") if today[1] >= total[curve.best] else ("top", "bottom")
    best = "Fixed" if curve.fixed else "Best"
    traces.append(charts.mark(best, x[curve.best], total[curve.best], side=sides[0]))
    if left < today[0] <= right and today[1] <= 20 * top:
        traces.append(charts.mark("Today", *today, theme.TODAY, sides[1]))
        top = max(top, today[1])
    lowest = min(float(np.nanmin(cost)) for cost in costs.values())
    # From zero, the purchases would flatten the steps that the chart is there to show.
    bottom = lowest - 0.1 * (top - lowest) if curve.with_purchases else min(lowest, 0.0)

    shapes = [] if curve.fixed else [charts.stripe(*curve.band(), _BAND)]
    if curve.lowest > x[0]:
        shapes.append(charts.stripe(left, curve.lowest, _RULED_OUT))
    if curve.highest < x[-1]:
        shapes.append(charts.stripe(curve.highest, right, _RULED_OUT))
    charts.draw(
        "cost_curve",
        traces,
        *titles,
        **_LOOK,
        margin=_MARGIN | {"l": _room(top, 72)},
        shapes=shapes,
        xaxis=_AXIS | {"range": [left, right]},
        yaxis=_AXIS | {"range": [bottom, top + 0.14 * (top - bottom)]},
    )


def service_chart(curve: pd.DataFrame, titles: tuple[str, str], today: pd.Series | None) -> None:
    """Draw `service_curve`, and today's policy from the same columns. `titles` are the y axes'."""
    fill_rate, own = 100 * curve["fill_rate"].to_numpy(), curve.loc[0.0]
    traces, ranges = [], []
    for name, label, colour, axis in (
        ("cost_total", "Yearly cost", theme.BLUE, "y"),
        ("mean_stock", "Mean stock", _STOCK, "y2"),
    ):
        lines = [charts.line(label, fill_rate, curve[name], colour, 3 if axis == "y" else 2)]
        lines.append(
            charts.dots("This policy", [100 * own["fill_rate"]], [own[name]], colour, "circle")
        )
        top = curve[name].max()
        if today is not None and today[name] <= 20 * top:
            at = [100 * today["fill_rate"]], [today[name]]
            dot = charts.dots(f"{label} today", *at, theme.TODAY, "diamond")
            dot["marker"]["line"] = {"color": colour, "width": 2}
            lines.append(dot)
            top = max(top, today[name])
        traces += [trace | {"yaxis": axis} for trace in lines]
        # The stock keeps to the lower half, so that the two curves seldom cross.
        ranges.append([0, float(top) * (1.14 if axis == "y" else 2) or 1])
    least = min(fill_rate.min(), 100 if today is None else 100 * today["fill_rate"], 99.99)
    room = 0.08 * (100 - least)
    stock_axis = theme.layout("", titles[1], 0)["yaxis"] | _AXIS
    stock_axis["title"]["font"] = {"color": _STOCK}
    charts.draw(
        "service_curve",
        traces,
        "Fill rate (%)",
        titles[0],
        **_LOOK,
        margin=_MARGIN | {"l": _room(ranges[0][1], 72), "r": _room(ranges[1][1], 64)},
        xaxis=_AXIS | {"range": [least - room, 100 + room]},
        yaxis=_AXIS | {"range": ranges[0]},
        yaxis2=stock_axis
        | {
            "range": ranges[1],
            "overlaying": "y",
            "side": "right",
            "showgrid": False,
            "tickmode": "auto",
        },
    )


def _lines(curve: Curve, of_runs: bool) -> dict[str, str]:
    if curve.with_purchases:
        return {"cost_total": "Total, with purchases", "cost_purchase": "Purchases"}
    parts = (
        {"cost_total": "Total"}
        | charts.COST_PARTS
        | ({"cost_ordering": "Set-ups"} if of_runs else {})
    )
    return {name: label for name, label in parts.items() if np.nanmax(curve.costs[name]) > 0}


def _key(colours: Mapping[str, str]) -> str:
    return "".join(f'<span><i style="background:{colours[n]}"></i>{n}</span>' for n in colours)


def _room(highest: float, least: int) -> int:
    """Return the pixels that an axis needs for its title and its longest figure."""
    return max(least, 32 + 7 * len(text.number(highest, 0))) if theme.writes_in_full() else least
