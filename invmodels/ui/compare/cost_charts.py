"""The Compare page's charts."""

import numpy as np
import pandas as pd

from invmodels.analysis.comparison import REVIEWS
from invmodels.core.units import YEAR_DAYS
from invmodels.core.wording import Labels
from invmodels.solvers.model import Method
from invmodels.ui.widgets import charts, theme

TITLES = {
    "today": "Today",
    "continuous": "Continuous review",
    "periodic": "Periodic review",
    "min-max": "Min–max",
}
_COLOURS = {
    "today": theme.TODAY,
    "continuous": theme.BLUE,
    "periodic": theme.GREEN,
    "min-max": theme.PINK,
}


def cost_bars(totals: pd.DataFrame, labels: Labels, method: Method) -> None:
    """Stack each policy's ordering, holding and shortage costs, and any discount that it misses."""
    shown = totals.loc[[name for name in TITLES if name in totals.index]]
    titles = TITLES | ({"min-max": "Min–max (exact)"} if method == "textbook" else {})
    names = [titles[name] for name in shown.index]
    cost = labels.heading("cost_total")
    missed, parts = shown["discount"].max() - shown["discount"], charts.COST_PARTS
    if missed.any():
        parts = parts | {"cost_purchase": "Discount missed"}
    charts.stacked_costs("compare_bars", names, shown.assign(cost_purchase=missed), parts, cost)


def saving_lines(moves: pd.DataFrame, labels: Labels) -> None:
    """Draw `saving_by_cost`, for costs from a quarter of the stated ones to twice them."""
    factors = np.linspace(0.25, 2, 8)
    traces = [
        charts.line(
            f"{charts.COST_PARTS[name]} cost",
            factors,
            row["saving"] + row["slope"] * (factors - 1),
            theme.COST_COLOURS[name],
        )
        for name, row in moves.iterrows()
    ]
    traces.append(charts.mark("As stated", 1, moves["saving"].iloc[0]))
    titles = "The true cost, as a share of the stated one", labels.heading("yearly_saving")
    share = {"tickformat": ".0%", "hoverformat": ".0%"}
    charts.draw("compare_saving", traces, *titles, 300, xaxis=share, yaxis=charts.FROM_ZERO)


def cost_curves(curves: pd.DataFrame, marks: pd.DataFrame | None, labels: Labels) -> None:
    """Draw both costs against the time between orders; `marks` are one item's policies."""
    hover = {"hovertemplate": "Every %{x:,.3~r} days: " + charts.HOVER}
    traces = [
        charts.line(TITLES[name], curves["review_days"], curves[name], _COLOURS[name], 2, **hover)
        for name in REVIEWS
        if curves[name].notna().any()
    ]
    for name, row in () if marks is None else marks.filter(TITLES, axis=0).iterrows():
        days, label = YEAR_DAYS / row["orders_per_year"], "" if name in REVIEWS else TITLES[name]
        side = "bottom" if name == "min-max" else "top"
        traces.append(charts.mark(label, days, row["cost_total"], _COLOURS[name], side, **hover))
    titles = "Days between orders", labels.heading("cost_total")
    charts.draw("compare_curves", traces, *titles, xaxis=charts.FROM_ZERO, yaxis=charts.FROM_ZERO)
