"""The Compare page's charts."""

import pandas as pd

from invmodels.core.columns import COLUMNS
from invmodels.core.units import YEAR_DAYS
from invmodels.core.wording import Labels
from invmodels.ui.widgets import text, theme

TITLES = {"today": "Today", "continuous": "Continuous review", "periodic": "Periodic review"}
_COLOURS = {"today": theme.TODAY, "continuous": theme.BLUE, "periodic": theme.GREEN}
_MONEY = "%{y:,.4~r}"


def cost_bars(totals: pd.DataFrame, labels: Labels) -> None:
    """Stack each policy's ordering, holding and shortage costs."""
    shown = totals.loc[[name for name in TITLES if name in totals.index]]
    names = [TITLES[name] for name in shown.index]
    chart = theme.figure("", labels.heading("cost_total"), barmode="stack", bargap=0.4)
    for part in ("cost_ordering", "cost_holding", "cost_shortage"):
        chart.add_bar(
            x=names,
            y=shown[part],
            name=COLUMNS[part].label.split()[1].capitalize(),
            marker_color=theme.COST_COLOURS[part],
            hovertemplate=_MONEY,
        )
    for name, total in zip(names, shown["cost_total"], strict=True):
        written = text.number(total, short=True)
        chart.add_annotation(x=name, y=total, text=written, showarrow=False, yanchor="bottom")
    chart.update_layout(
        legend_traceorder="normal", yaxis_range=[0, 1.12 * shown["cost_total"].max()]
    )
    theme.show(chart, key="compare_bars")


def cost_curves(curves: pd.DataFrame, marks: pd.DataFrame | None, labels: Labels) -> None:
    """Draw both costs against the time between orders; `marks` are one item's policies."""
    chart = theme.figure("Days between orders (T)", labels.heading("cost_total"))
    hover = "Every %{x:,.3~r} days: " + _MONEY
    for name in ("continuous", "periodic"):
        if curves[name].notna().any():
            chart.add_scatter(
                x=curves["review_days"],
                y=curves[name],
                name=TITLES[name],
                mode="lines",
                line_color=_COLOURS[name],
                hovertemplate=hover,
            )
    for name in TITLES:
        if marks is not None and name in marks.index:
            chart.add_scatter(
                x=[YEAR_DAYS / marks.loc[name, "orders_per_year"]],
                y=[marks.loc[name, "cost_total"]],
                name=TITLES[name],
                showlegend=name == "today",
                mode="markers",
                marker={
                    "color": _COLOURS[name],
                    "size": 12,
                    "symbol": "diamond" if name == "today" else "circle",
                },
                hovertemplate=hover,
            )
    chart.update_layout(yaxis_rangemode="tozero", xaxis_rangemode="tozero")
    theme.show(chart, key="compare_curves")
