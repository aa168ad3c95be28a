"""A page's chart as a still picture: a few kilobytes of SVG, in place of Plotly's megabytes.

It draws what `widgets/charts.py` makes: lines, bands, dots, bars and stripes, on one pair of axes
of numbers, dates or names.
"""

import html
import math
import re
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from invmodels.core.arrays import Floats
from invmodels.ui.widgets import text
from invmodels.ui.widgets.charts import Chart, Spec

_WIDTH, _TALLEST = 680, 250
_LETTER, _LINE = 6.2, 17  # about the pixels that a letter and a line of text take
_LONGEST_NAME = 30
_GRID, _INK = "#e4e7ed", "#535d6c"
_DAY_MS = 86_400_000  # Plotly counts time in milliseconds


@dataclass
class _Axis:
    """`names` are the categories, if it has any. `pixels` are set once the margins are known."""

    names: list[str]
    dated: bool
    ends: tuple[float, float] = (0, 1)
    pixels: tuple[float, float] = (0, 1)

    def values(self, cells: Any) -> Floats:
        cells = np.atleast_1d(cells)
        if self.names:
            return np.array([self.names.index(str(cell)) for cell in cells], float)
        if self.dated and cells.dtype.kind in "MOU":
            return pd.to_datetime(cells).as_unit("ms").asi8.astype(float)
        return cells.astype(float)

    def at(self, values: Any) -> Any:
        (low, high), (first, last) = self.ends, self.pixels
        return first + (np.asarray(values) - low) / (high - low) * (last - first)


@dataclass(frozen=True)
class _Bars:
    """One trace's bars: each one's two edges along x, and along y."""

    trace: Spec
    x: tuple[Floats, Floats]
    y: tuple[Floats, Floats]


def svg_of(chart: Chart) -> str:
    layout = chart.layout
    traces = [trace for trace in chart.traces if len(trace["x"]) and trace.get("yaxis") != "y2"]
    axes = {name: _axis(traces, name, layout[f"{name}axis"]) for name in "xy"}
    x, y = axes.values()
    bars = list(_bars(traces, axes, stacked=layout.get("barmode")))
    others = [trace for trace in traces if trace["type"] != "bar"]
    for name, axis in axes.items():
        cells = [axis.values(trace[name]) for trace in others]
        cells += [edge for one in bars for edge in getattr(one, name)]
        axis.ends = _ends(np.concatenate([*cells, []]), axis, layout[f"{name}axis"])
    x_ticks, y_ticks = _ticks(x, layout["xaxis"]), _ticks(y, layout["yaxis"])
    x_title, y_title = (layout[f"{name}axis"]["title"]["text"] for name in "xy")

    key, top = _key(traces)
    top += _LINE if y_title else 0
    height = min(0.75 * layout["height"], _TALLEST)
    left = 10 + _LETTER * max((len(label) for label in y_ticks.values()), default=0)
    bottom = height - _LINE * (2.2 if x_title else 1.2)
    x.pixels, y.pixels = (left, _WIDTH - 24), (bottom, top + 8)

    parts = [key, _text(0, top - 4, y_title, "start")]
    parts.append(_text((left + _WIDTH) / 2, height - 4, x_title))
    for value, label in y_ticks.items():
        parts.append(_text(left - 6, y.at(value) + 4, label, "end"))
        if not y.names and "tickvals" not in layout["yaxis"]:
            parts.append(_path(x.pixels, y.at([value, value]), stroke=_GRID))
    room = (_WIDTH - left) / max(len(x_ticks), 1)
    every = math.ceil((8 + _LETTER * max(map(len, x_ticks.values()), default=0)) / room)
    for value, label in list(x_ticks.items())[::every]:
        parts.append(_text(x.at(value), bottom + 14, label))
        if x.dated:
            parts.append(_path(x.at([value, value]), y.pixels, stroke=_GRID))
    for shape in layout.get("shapes", ()):
        if shape["type"] == "rect" and shape.get("yref") == "paper":
            edges = np.clip(x.at(x.values([shape["x0"], shape["x1"]])), *x.pixels)
            parts.append(_box(edges, y.pixels, shape["fillcolor"]))
    for one in bars:
        colours = np.broadcast_to(one.trace["marker"]["color"], len(one.x[0]))
        for xs, ys, colour in zip(x.at(one.x).T, y.at(one.y).T, colours, strict=True):
            parts.append(_box(np.clip(xs, *x.pixels), ys, colour))
    parts += _lines_and_dots(others, x, y)
    for note in layout.get("annotations", ()):
        if "paper" not in (note.get("xref"), note.get("yref")):
            place = x.at(x.values(note["x"]))[0] + 4, y.at(y.values(note["y"]))[0] + 4
            parts.append(_text(*place, note["text"], "start"))
    parts.append(_path(x.pixels, [bottom, bottom], stroke=_INK))
    return f'<svg viewBox="0 0 {_WIDTH} {height:.0f}" role="img">{"".join(parts)}</svg>'


def _axis(traces: list[Spec], name: str, spec: Spec) -> _Axis:
    cells = [np.asarray(trace[name]) for trace in traces]
    dated = spec.get("type") == "date" or any(some.dtype.kind == "M" for some in cells)
    worded = [str(cell) for some in cells if some.dtype.kind in "OU" for cell in some]
    return _Axis([] if dated else list(dict.fromkeys(worded)), dated)


def _bars(traces: list[Spec], axes: dict[str, _Axis], stacked: str | None) -> Iterator[_Bars]:
    bars = [trace for trace in traces if trace["type"] == "bar"]
    piles: dict[float, float] = {}
    for number, trace in enumerate(bars):
        along, size = ("y", "x") if trace.get("orientation") == "h" else ("x", "y")
        middle, length = axes[along].values(trace[along]), np.asarray(trace[size], float)
        gap = np.diff(np.unique(middle)).min() if len(set(middle)) > 1 else 1
        width = trace.get("width", 0.75 * (1 if axes[along].names else gap))
        start = axes[size].values(trace.get("base", 0)) + np.zeros(len(middle))
        if stacked == "stack":
            start = np.array([piles.get(place, 0.0) for place in middle])
            piles.update(zip(middle, start + np.nan_to_num(length), strict=True))
        elif stacked in (None, "group") and "width" not in trace:
            width /= len(bars)
            middle = middle + (number - (len(bars) - 1) / 2) * width
        edges = {along: (middle - width / 2, middle + width / 2), size: (start, start + length)}
        yield _Bars(trace, edges["x"], edges["y"])


def _ends(values: Floats, axis: _Axis, spec: Spec) -> tuple[float, float]:
    values = values[np.isfinite(values)]
    low, high = (values.min(), values.max()) if len(values) else (0, 1)
    if spec.get("rangemode") == "tozero":
        low, high = min(low, 0), max(high, 0)
    room = 0.05 * (high - low) or 1
    low, high = low - room * (low != 0), high + room
    if axis.names:
        low, high = -0.5, len(axis.names) - 0.5
    elif "range" in spec and len(set(spec["range"])) > 1:
        low, high = axis.values(spec["range"])
    return (high, low) if spec.get("autorange") == "reversed" else (low, high)


def _ticks(axis: _Axis, spec: Spec) -> dict[float, str]:
    if axis.names or "ticktext" in spec:
        places = axis.values(spec.get("tickvals", axis.names))
        return dict(zip(places, map(_short, spec.get("ticktext", axis.names)), strict=True))
    low, high = sorted(axis.ends)
    if axis.dated:
        apart = next((n for n in (1, 2, 7, 14, 28) if 12 * n * _DAY_MS >= high - low), 56)
        days = pd.date_range(pd.Timestamp(low, unit="ms").ceil("D"), pd.Timestamp(high, unit="ms"))
        return {day.timestamp() * 1000: f"{day:%d %b}" for day in days[::apart]}
    rough = (high - low) / 6
    power = 10.0 ** math.floor(math.log10(rough))
    step = next(size * power for size in (1, 2, 5, 10) if size * power >= rough)
    values = step * np.arange(math.ceil(low / step - 1e-9), math.floor(high / step + 1e-9) + 1)
    if str(spec.get("tickformat")).endswith("%"):
        return {value: f"{text.figure(100 * value, 'z,.6g')}%" for value in values}
    size, word = next(((n, f" {w}") for n, w in text.LARGE if max(high, -low) >= 2 * n), (1, ""))
    after = word + spec.get("ticksuffix", "")
    return {v: text.figure(v / size, "z,.10g") + after if v else "0" for v in values}


def _key(traces: list[Spec]) -> tuple[str, float]:
    """Return the legend, and the height that it takes."""
    colours = {
        _short(trace["name"]): colour
        for trace in traces
        if trace.get("showlegend", True) and trace["name"]
        for colour in [trace.get("fillcolor") or (trace.get("line") or trace["marker"])["color"]]
        if isinstance(colour, str)
    }
    if len(colours) < 2:
        return "", 0
    parts, left, top = [], 0.0, 0.0
    for name, colour in colours.items():
        width = 30 + _LETTER * len(name)
        left, top = (0, top + _LINE) if left + width > _WIDTH else (left, top)
        parts += [_box([left, left + 10], [top + 2, top + 12], colour)]
        parts += [_text(left + 14, top + 11, name, "start")]
        left += width
    return "".join(parts), top + _LINE


def _lines_and_dots(traces: list[Spec], x: _Axis, y: _Axis) -> Iterator[str]:
    last = np.zeros((2, 0))
    for trace in traces:
        across, up = x.at(x.values(trace["x"])), y.at(y.values(trace["y"]))
        # A curve that leaves the chart ends at its edge.
        up = np.where((up < y.pixels[1] - 1) | (up > y.pixels[0] + 1), np.nan, up)
        if trace.get("fill") == "tonexty":
            outline = np.hstack([last[:, ::-1], [across, up]])
            outline = outline[:, np.isfinite(outline).all(axis=0)]
            yield _path(outline[0], outline[1], trace["fillcolor"])
        last, line = np.array([across, up]), trace.get("line", {})
        if "lines" in trace["mode"]:
            dashes = {"stroke-dasharray": "5 4"} if line.get("dash") else {}
            yield _path(
                across, up, stroke=line["color"], **{"stroke-width": line["width"]} | dashes
            )
        if "markers" in trace["mode"]:
            yield from _dots(trace, last[:, np.isfinite(last).all(axis=0)])


def _dots(trace: Spec, places: Floats) -> Iterator[str]:
    marker = trace.get("marker") or trace["line"]
    colour, size = html.escape(marker["color"]), marker.get("size", 6) / 2.2
    for left, top in places.T:
        if marker.get("symbol") == "diamond":
            corners = 1.3 * size * np.array([[-1, 0, 1, 0], [0, -1, 0, 1]])
            yield _path(left + corners[0], top + corners[1], fill=colour)
        else:
            yield f'<circle cx="{left:.1f}" cy="{top:.1f}" r="{size:.1f}" fill="{colour}"/>'
        if "text" in trace["mode"]:
            below = trace["textposition"].startswith("bottom")
            yield _text(left, top + (18 if below else -10), trace["text"][0], colour=colour)


def _path(across: Any, up: Any, fill: str = "none", **style: Any) -> str:
    steps, pen = [], "M"
    for left, top in zip(across, up, strict=True):
        known = math.isfinite(left + top)
        steps += [f"{pen}{left:.1f} {top:.1f}"] * known
        pen = "L" if known else "M"
    look = (f' {name}="{html.escape(str(value))}"' for name, value in style.items())
    return f'<path d="{"".join(steps)}" fill="{html.escape(fill)}"{"".join(look)}/>'


def _box(across: Any, up: Any, colour: str) -> str:
    return _path(np.repeat(across, 2), np.take(up, [0, 1, 1, 0]), str(colour))


def _short(name: str) -> str:
    plain = html.unescape(re.sub("<br>", " ", name))
    cut = f"{plain[: _LONGEST_NAME - 1]}…" if len(plain) > _LONGEST_NAME else plain
    return text.chart_text(cut)


def _text(left: float, top: float, words: str, anchor: str = "middle", colour: str = _INK) -> str:
    """A chart's words come escaped for Plotly, or are our own."""
    literal = html.escape(html.unescape(words))
    place = f'x="{left:.1f}" y="{top:.1f}" text-anchor="{anchor}"'
    return f'<text {place} fill="{colour}">{literal}</text>' if words else ""
