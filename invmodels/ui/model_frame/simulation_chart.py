"""The saw-tooth chart: stock through one simulated run."""

import numpy as np

from invmodels.core.wording import Labels
from invmodels.simulation.stock_trace import trace
from invmodels.simulation.system import System
from invmodels.ui import state
from invmodels.ui.widgets import text, theme


def saw_tooth(system: System, seed: int, labels: Labels) -> None:
    """Draw one run of a system that holds one item."""
    key = (seed, [values[0] for values in vars(system).values()])
    run = state.remember("saw-tooth", key, lambda: trace(system, seed), progress="Simulating…")
    level = system.level[0]
    level_name = "Reorder point" if system.lot[0] else "Order-up-to level"
    hover = "Day %{x:,.1f}: %{y:,.4~r}"
    chart = theme.figure("Day of one simulated run", f"Stock ({labels.unit or 'units'})")
    chart.add_scatter(
        x=run.day,
        y=run.position,
        name="On hand plus on order" + ("" if system.lost_sales[0] else ", less backorders"),
        mode="lines",
        line={"color": theme.BLUE, "width": 1.2},
        hovertemplate=hover,
    )
    chart.add_scatter(
        x=run.day,
        y=np.maximum(run.net, 0),
        name="On hand",
        mode="lines",
        line={"color": theme.TEAL, "width": 2},
        fill="tozeroy",
        fillcolor=theme.translucent(theme.TEAL),
        hovertemplate=hover,
    )
    chart.add_scatter(
        x=run.day[[0, -1]],
        y=[level, level],
        name=f"{level_name} ({text.number(level)})",
        mode="lines",
        line={"color": theme.GUIDE, "dash": "dash", "width": 1.5},
        hoverinfo="skip",
    )
    if system.lost_sales[0] and (lost := run.short > 0).any():
        chart.add_scatter(
            x=run.day[lost],
            y=np.zeros(lost.sum()),
            customdata=run.short[lost],
            name="Sales lost",
            mode="markers",
            marker={"color": theme.RED, "symbol": "x", "size": 8},
            hovertemplate=hover.replace("%{y", "%{customdata"),
        )
    elif run.short.any():
        chart.add_scatter(
            x=run.day,
            y=np.minimum(run.net, 0),
            name="Backordered",
            mode="lines",
            line={"color": theme.RED, "width": 0},
            fill="tozeroy",
            fillcolor=theme.translucent(theme.RED, 0.7),
            hovertemplate=hover,
        )
    chart.update_layout(legend_traceorder="normal")
    theme.show(chart, key="saw_tooth")
