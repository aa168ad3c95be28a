"""One item's past demand, as some levels would have served it."""

import pandas as pd

from invmodels.core.columns import COLUMNS
from invmodels.core.wording import Labels
from invmodels.ui.widgets import theme


def replay_chart(rows: pd.DataFrame, labels: Labels, key: str, colour: str = theme.BEST) -> None:
    chart = theme.figure("", labels.unit or "Units", barmode="stack", hovermode="x unified")
    month, demand = rows["month"].dt.start_time, rows["demand"].fillna(0)
    for name, values, fill in (
        ("Served at once", rows["units_served"], theme.translucent(theme.GREY, 0.55)),
        ("Short", demand - rows["units_served"], theme.RED),
    ):
        chart.add_bar(x=month, y=values, name=name, marker_color=fill)
    for level, dash in (("order_up_to", "solid"), ("reorder_point", "dot")):
        if level in rows:
            line = {"color": colour, "shape": "hvh", "dash": dash}
            chart.add_scatter(
                x=month, y=rows[level], name=COLUMNS[level].label, mode="lines", line=line
            )
    chart.add_scatter(x=month, y=rows["closing_stock"], name="Closing stock", line_color=theme.TEAL)
    chart.update_layout(legend_traceorder="normal", yaxis_hoverformat=",.4~r")
    theme.show(chart, key=key)
