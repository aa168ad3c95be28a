"""The saw-tooth chart: stock through one simulated run."""

import numpy as np

from invmodels.core.arrays import Floats
from invmodels.core.columns import COLUMNS
from invmodels.core.wording import Labels
from invmodels.simulation.stock_trace import trace
from invmodels.simulation.system import System
from invmodels.ui import state
from invmodels.ui.widgets import charts, text, theme


def saw_tooth(system: System, safety_stock: float, seed: int, labels: Labels) -> None:
    """Draw one run of a system that holds one item."""
    key = (seed, [values[0] for values in vars(system).values()])
    run = state.remember("saw-tooth", key, lambda: trace(system, seed), progress="Simulating…")
    hover = {"hovertemplate": "Day %{x:,.1f}: %{y:,.4~r}"}

    def area(name: str, stock: Floats, colour: str, opacity: float) -> charts.Spec:
        fill = {"fill": "tozeroy", "fillcolor": theme.translucent(colour, opacity)}
        return charts.line(name, run.day, stock, colour, 2 * (opacity < 0.5), **fill, **hover)

    def guide(name: str, height: float, colour: str, dash: str) -> charts.Spec:
        name = f"{COLUMNS[name].label} ({text.number(height)})"
        return charts.line(name, run.day[[0, -1]], [height] * 2, colour, 1.5, line={"dash": dash})

    position = "On hand plus on order" + ("" if system.lost_sales[0] else ", less backorders")
    traces = [
        charts.line(position, run.day, run.position, theme.BLUE, 1.2, **hover),
        area("On hand", np.maximum(run.net, 0), theme.TEAL, 0.15),
        guide("safety_stock", safety_stock, theme.AMBER, "dot"),
    ]
    if not system.periodic[0]:
        traces.append(guide("reorder_point", system.level[0], theme.GUIDE, "dash"))
    if not system.lot[0]:
        traces.append(guide("order_up_to", system.order_up_to[0], theme.GUIDE, "longdash"))
    if system.lost_sales[0] and (lost := run.short > 0).any():
        sizes = {"customdata": run.short[lost], "hovertemplate": "%{customdata:,.4~r}"}
        days = run.day[lost]
        traces.append(charts.dots("Sales lost", days, 0 * days, theme.RED, "x", 8, **sizes))
    elif run.short.any():
        traces.append(area("Backordered", np.minimum(run.net, 0), theme.RED, 0.7))
    titles = "Day of one simulated run", f"Stock ({labels.unit or 'units'})"
    charts.draw("saw_tooth", traces, *titles, legend={"traceorder": "normal"})
