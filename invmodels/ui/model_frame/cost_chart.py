"""One chart of yearly cost, built to be drawn again at every move of a slider.

Measuring text is most of what a chart costs the browser, so the legend is HTML and margins fixed.
"""

import numpy as np

from invmodels.analysis.curves import Curve
from invmodels.ui.widgets import charts, theme

_BAND = theme.translucent(theme.BEST, 0.2)
_RULED_OUT = theme.translucent(theme.GUIDE, 0.14)
_AXIS = {"automargin": False, "minexponent": 5, "nticks": 8, "hoverformat": ",.4~r"}


def legend(curve: Curve) -> str:
    """Return the HTML of the key that both charts share."""
    keys = [
        (f"background:{theme.COST_COLOURS[name]}", label) for name, label in _parts(curve).items()
    ]
    if not curve.fixed:
        keys.append((f"background:{_BAND};height:1em", "Within 1% of the best"))
    entries = "".join(f'<span><i style="{style}"></i>{name}</span>' for style, name in keys)
    return f'<span class="chart-key">{entries}</span>'


def cost_chart(key: str, curve: Curve, titles: tuple[str, str], today: tuple[float, float]) -> None:
    """Draw a curve's parts, optimum and band, and today's policy if it is within reach."""
    x, total = curve.x, curve.costs["cost_total"]
    mode = "lines+markers" if curve.stepped and len(x) <= 25 else "lines"
    traces = [
        charts.line(label, x, curve.costs[name], theme.COST_COLOURS[name], width, mode=mode)
        for name, label in _parts(curve).items()
        for width in [3 if name == "cost_total" else 1.6]
    ]
    # Today's policy may lie right beside the best, so their names go on opposite sides.
    best, side = "Fixed" if curve.fixed else "Best", "top" if np.isnan(today[0]) else "bottom"
    traces.append(charts.mark(best, x[curve.best], total[curve.best], side=side))
    top, right = float(np.nanmax(total)), float(x[-1]) * 1.04
    if 0 < today[0] <= right and today[1] <= 20 * top:
        traces.append(charts.mark("Today", *today, theme.TODAY))
        top = max(top, today[1])
    bottom = min(0.0, *(float(np.nanmin(cost)) for cost in curve.costs.values()))

    shapes = [] if curve.fixed else [charts.stripe(*curve.band(), _BAND)]
    if curve.lowest > x[0]:
        shapes.append(charts.stripe(0, curve.lowest, _RULED_OUT))
    if curve.highest < x[-1]:
        shapes.append(charts.stripe(curve.highest, right, _RULED_OUT))
    charts.draw(
        key,
        traces,
        *titles,
        300,
        margin={"l": 80, "r": 12, "t": 8, "b": 48},
        showlegend=False,
        hovermode="x unified",
        shapes=shapes,
        xaxis=_AXIS | {"range": [0, right]},
        yaxis=_AXIS | {"range": [bottom, top * 1.14]},
    )


def _parts(curve: Curve) -> dict[str, str]:
    parts = {"cost_total": "Total"} | charts.COST_PARTS
    return {name: label for name, label in parts.items() if np.nanmax(curve.costs[name]) > 0}
