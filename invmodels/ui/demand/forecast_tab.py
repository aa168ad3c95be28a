"""One item's history and forecast, and how every method would have done."""

import numpy as np
import pandas as pd
import plotly.graph_objects as go
import streamlit as st

from invmodels.core.columns import COLUMNS, choice_label
from invmodels.core.errors import count_of
from invmodels.demand.one_item import ItemForecast, item_forecast, method_errors
from invmodels.forecasting.accuracy import LEAST_TO_FIT
from invmodels.forecasting.methods import AUTO, SEASONAL
from invmodels.ui import state
from invmodels.ui.demand.facts import Facts
from invmodels.ui.widgets import text, theme
from invmodels.ui.widgets.tables import show_table
from invmodels.workspace.item_values import Dataset

_TOO_SHORT = f"Measuring a forecast's errors takes more than {LEAST_TO_FIT} months of history."
_PATTERNS = {
    "smooth": "demand in most months, of similar size",
    "erratic": "demand in most months, of very different sizes",
    "intermittent": "many empty months, and demands of similar size",
    "lumpy": "many empty months, and demands of very different sizes",
}


def show_forecast(data: Dataset, facts: Facts, item: str, months: int) -> None:
    row, labels, method = facts.row(item), data.labels_for(item), facts.methods.get(item, AUTO)
    ahead = state.remember(
        "demand forecast",
        (data.history_token, item, method, months),
        lambda: item_forecast(facts.values(item), method, months),
    )
    expected = text.markdown(text.quantity(ahead.next_year, labels))
    st.markdown(
        f"#### Expect {expected} in the next 12 months\n\n{_character(row, facts, ahead, labels)}"
    )
    with st.container(horizontal=True, gap="medium"):
        for name in ("mean", "sd", "cv", "months"):
            _metric(name, row[name], labels)
        classes = row[["abc_class", "xyz_class"]].fillna(text.BLANK)
        about = " ".join(COLUMNS[name].help for name in classes.index)
        st.metric("ABC and XYZ class", " · ".join(classes), help=about, width="content")
    theme.show(_chart(facts, item, ahead, labels), key="demand_forecast")

    how = choice_label(row["method"]) + (", chosen automatically" if method == AUTO else "")
    if row["months_scored"]:
        st.markdown(
            f"**{how}.** Its errors over the last {count_of(row['months_scored'], 'month')}, each "
            "forecast from the months before it alone:"
        )
        with st.container(horizontal=True, gap="medium"):
            for name in ("me", "mad", "mse", "mape", "mase"):
                _metric(name, row[name], labels)
    else:
        st.markdown(f"**{how}.** {_TOO_SHORT}")
    _what_the_models_use(data, item, row, ahead)


def show_methods(data: Dataset, facts: Facts, item: str) -> None:
    errors = state.remember(
        "demand methods",
        (data.history_token, item),
        lambda: method_errors(facts.values(item)),
        keep=8,
        progress="Trying every method…",
    )
    scored = int(errors["months_scored"].iloc[0])
    if scored:
        st.markdown(
            f"Each method was fitted afresh before each of the last {count_of(scored, 'month')} "
            f"of **{text.markdown(item)}**, and scored on the month that it had not seen. So few "
            "months leave much to luck: override the automatic method only for a clear lead, or "
            "for something you know about the item. Choose a method in the sidebar."
        )
    else:
        st.info(_TOO_SHORT)
    table = errors.drop(columns="months_scored").sort_values("mad", kind="stable")
    table.insert(1, "In use", np.where(table["method"] == facts.methods.get(item, AUTO), "Yes", ""))
    show_table(table, data.labels_for(item), height="content")
    st.caption(
        "The forecast is the mean of the next 12 months. Point at a heading for its meaning."
    )


def _metric(name: str, value: float, labels: text.Labels) -> None:
    column = COLUMNS[name]
    shown = text.percent(value) if column.kind == "share" else text.number(value, short=True)
    st.metric(text.markdown(labels.heading(name)), shown, help=column.help, width="content")


def _character(row: pd.Series, facts: Facts, ahead: ItemForecast, labels: text.Labels) -> str:
    if row["mean"] == 0:
        return "It had no demand in any known month."
    parts = [f"**{choice_label(row['pattern'])}:** {_PATTERNS[row['pattern']]}."]
    direction = row["trend_direction"]
    if direction in ("rising", "falling"):
        step = text.markdown(text.quantity(abs(row["trend"]), labels))
        parts.append(f"**{choice_label(direction)}** by about {step} from one month to the next.")
    else:
        parts.append("Too short to show a trend." if pd.isna(direction) else "No clear trend.")
    if row["seasonality"] > 0:
        peak = (facts.past.months[0] + ahead.peak).strftime("%B")
        swing = text.percent(row["seasonality"], 0)
        parts.append(f"**Seasonal,** peaking in {peak}, with a swing of {swing} of a mean month.")
    elif row["seasonality"] == 0:
        parts.append("No clear season.")
    else:
        parts.append("Too little history to find a season, which takes 18 months or more.")
    return " ".join(parts)


def _what_the_models_use(data: Dataset, item: str, row: pd.Series, ahead: ItemForecast) -> None:
    names = ["annual_demand", "annual_demand_sd"]
    used = pd.to_numeric(data.rows(item).iloc[0].reindex(names), errors="coerce")
    sources = {
        "History": (12 * row["mean"], 12**0.5 * row["sd"]),
        "Forecast": (ahead.next_year, ahead.next_year_sd),
        "Model pages": tuple(used),
    }
    heading = f"A year, in {data.labels_for(item).unit or 'units'}"
    show_table(
        pd.DataFrame({heading: ["Demand", "Standard deviation"], **sources}), hide_empty=False
    )
    if row["method"].startswith(SEASONAL):
        st.caption(
            "A model page sets one level for the whole year, so the forecast's standard deviation "
            "here holds the season's swing as well as the error."
        )
    by_forecast = state.workspace().settings.get("demand_basis") == "forecast"
    if not np.allclose(sources["Forecast" if by_forecast else "History"], used, equal_nan=True):
        st.caption(
            "The item table or an edit states this item's demand, and that comes first. Clear it "
            f"there to use the {'forecast' if by_forecast else 'history'}."
        )


def _chart(facts: Facts, item: str, ahead: ItemForecast, labels: text.Labels) -> go.Figure:
    demand, months = facts.values(item)[0], facts.past.months
    every = pd.period_range(months[0], periods=len(months) + len(ahead.forecasts))
    dates = every.strftime("%Y-%m").to_numpy()
    past, future = dates[: len(months)], dates[len(months) :]
    chart = theme.figure("", labels.heading("demand"), hovermode="x unified", barmode="overlay")
    chart.add_bar(x=past, y=demand, name="Demand", marker_color=theme.translucent(theme.BLUE, 0.6))
    if ahead.sd > 0:
        edges = (ahead.forecasts + ahead.sd, (ahead.forecasts - ahead.sd).clip(min=0)[::-1])
        chart.add_scatter(
            x=[*future, *future[::-1]],
            y=np.concatenate(edges),
            name="A typical miss, one month ahead",
            mode="none",
            fill="toself",
            fillcolor=theme.translucent(theme.TEAL),
            hoverinfo="skip",
            legendrank=2000,
        )
    for x, y, name, line in (
        (past, ahead.scored, "Forecast a month before", {"color": theme.AMBER, "dash": "dot"}),
        (future, ahead.forecasts, "Forecast", {"color": theme.TEAL}),
    ):
        if np.isfinite(y).any():
            chart.add_scatter(x=x, y=y, name=name, mode="lines+markers", line=line, marker_size=5)
    if ahead.unusual.any():
        chart.add_scatter(
            x=past[ahead.unusual],
            y=demand[ahead.unusual],
            name="Unusual",
            mode="markers",
            marker={"color": theme.RED, "size": 10, "symbol": "diamond"},
        )
    step = next((step for step in (3, 6, 12, 24) if len(every) <= 8 * step), 60)
    ticks = "%b %Y" if step < 12 else "%Y"
    chart.update_xaxes(type="date", tickformat=ticks, hoverformat="%b %Y", dtick=f"M{step}")
    return chart.update_yaxes(rangemode="tozero", hoverformat=",.4~r")
