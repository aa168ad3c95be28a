"""One item's history and forecast, and how every method would have done."""

from functools import partial
from typing import Literal

import numpy as np
import pandas as pd
import plotly.graph_objects as go
import streamlit as st

from invmodels.core.arrays import Floats
from invmodels.core.columns import COLUMNS, choice_label
from invmodels.core.series import is_whole
from invmodels.demand.one_item import ItemForecast, item_forecast, method_errors
from invmodels.forecasting.accuracy import LEAST_TO_FIT
from invmodels.forecasting.forecast import forecast, periods_in
from invmodels.forecasting.holiday_dates import day_edges
from invmodels.forecasting.methods import AUTO
from invmodels.planning.inputs.catalogue import SUCCESSION_COLUMNS
from invmodels.ui import page, state
from invmodels.ui.demand import uplift_marks
from invmodels.ui.demand.facts import Facts
from invmodels.ui.widgets import text, theme
from invmodels.ui.widgets.caveats import Caveat, show_caveats
from invmodels.ui.widgets.downloads import export_buttons
from invmodels.ui.widgets.tables import show_table
from invmodels.workspace.dataset import Dataset

_TOO_SHORT = f"Measuring a forecast's errors takes more than {LEAST_TO_FIT} periods of history."
_METHOD_WIDTH = 225  # pixels: the longest name fits, and a phone still shows the next column
_PATTERNS = {
    "smooth": "demand in most {}s, of similar size",
    "erratic": "demand in most {}s, of very different sizes",
    "intermittent": "many empty {}s, and demands of similar size",
    "lumpy": "many empty {}s, and demands of very different sizes",
}


def show_forecast(data: Dataset, facts: Facts, item: str, months: int) -> None:
    row, labels, method = (
        facts.row(item),
        facts.labels(data.labels_for(item)),
        facts.methods.get(item, AUTO),
    )
    ahead = state.remember(
        "demand forecast",
        (facts.token, item, method),
        lambda: item_forecast(facts.values(item), facts.forecast(item), method, facts.past.period),
    )
    adjusted = facts.adjusted(item, ahead.mean)
    _card(data, facts, item, ahead, adjusted)
    count = periods_in(months, facts.past.period)
    theme.show(_chart(facts, item, ahead, adjusted, count, labels), key="demand_forecast")

    _export(data, facts, months)
    with st.expander("How good is this forecast?", icon=":material/target:"):
        how = choice_label(row["method"]) + ", as in the plan"
        if not row["months_scored"]:
            st.markdown(f"**{how}.** {_TOO_SHORT}")
            return
        st.markdown(
            f"**{how}.** Errors of the last {text.count_of(row['months_scored'], facts.unit)}, "
            f"each forecast from the {facts.unit}s before it alone:"
        )
        with st.container(horizontal=True, gap="medium"):
            for name in ("me", "mad", "mape", "mase"):
                _metric(name, row[name], labels)


def _export(data: Dataset, facts: Facts, months: int) -> None:
    ahead = partial(
        forecast,
        data.history,
        method=facts.methods,
        days_out_of_stock=data.days_out_of_stock,
        adjustments=facts.adjustments,
        holidays=state.workspace().settings.get("holidays", "auto"),
        events=data.events,
    )
    adjusted = "" if facts.adjustments is None else ", with your adjustments"
    st.markdown(f"**Every item's forecast,** for {text.count_of(months, 'month')}{adjusted}")
    export_buttons(
        lambda: ahead(months).table,
        "forecast",
        facts.labels(data.labels),
        notes=lambda: ahead(1).notes,
        title="Forecast",
    )


def show_methods(data: Dataset, facts: Facts, item: str) -> None:
    errors = state.remember(
        "demand methods",
        (facts.token, item),
        lambda: method_errors(facts.forecast(item), facts.past.period.season),
        keep=8,
        progress="Trying every method…",
    )
    scored = int(errors["months_scored"].iloc[0])
    if scored:
        st.markdown(
            f"Each method was fitted again before each of the last "
            f"{text.count_of(scored, facts.unit)} "
            f"of **{text.markdown(item)}**, and scored on the one that it had not seen. So few "
            "errors leave much to luck: override the automatic method only for a clear lead, or "
            "for something you know about the item. Choose a method in the sidebar."
        )
    else:
        st.info(_TOO_SHORT)
    if scored and facts.row(item)["pattern"] in ("intermittent", "lumpy"):
        st.warning(
            f"This item has many empty {facts.unit}s, so a method that forecasts nothing can have "
            "the smallest errors and still leave you with no stock. Do not choose by errors alone."
        )
    table = errors.drop(columns="months_scored").sort_values("mad", kind="stable")
    table.insert(1, "mad", table.pop("mad"))  # it sets the order, so a phone must show it
    table.insert(2, "In use", np.where(table["method"] == facts.methods.get(item, AUTO), "Yes", ""))
    names = {"method": st.column_config.TextColumn(COLUMNS["method"].label, width=_METHOD_WIDTH)}
    show_table(table, facts.labels(data.labels_for(item)), height="content", column_config=names)
    st.caption(
        "The forecast is the mean of the next 12 months, without your adjustments for them. Point "
        "at a heading for its meaning."
    )


def _card(
    data: Dataset, facts: Facts, item: str, ahead: ItemForecast, adjusted: Floats | None
) -> None:
    row, labels = facts.row(item), facts.labels(data.labels_for(item))

    def amount(units: float) -> str:
        whole = is_whole(facts.values(item))[0]
        return text.markdown(text.quantity(text.nearest_whole(units) if whole else units, labels))

    expected, period = ahead.next_year, facts.past.period
    if adjusted is not None:
        expected = period.per_year * adjusted[: period.season].mean()
    card, figures = page.answer_card(
        f"Expect {amount(expected)} in the next 12 months",
        f"**{text.markdown(item)}** · {_character(row, facts, ahead, labels)} "
        + uplift_marks.in_words(ahead.uplift),
    )
    with figures:
        for name in ("mean", "sd", "cv"):
            _metric(name, row[name], labels, "stretch")
        classes = row[["abc_class", "xyz_class"]].fillna(text.BLANK)
        about = " ".join(COLUMNS[name].help for name in classes.index)
        st.metric("ABC and XYZ class", " · ".join(classes), help=about)
    caveats = [Caveat(text.note(row["note"]), warns=True)] if row["note"] else []
    if not np.allclose(ahead.baseline[: period.season], ahead.mean[: period.season]):
        baseline = period.per_year * ahead.baseline[: period.season].mean()
        more = ahead.next_year - baseline
        card.markdown(
            f"The baseline is {amount(baseline)}, and holidays and events "
            f"{'add' if more > 0 else 'take away'} {amount(abs(more))}."
        )
    if adjusted is not None:
        without = amount(ahead.next_year)
        caveats.append(Caveat(f"This includes your adjustments. Without them it is {without}."))
    if _plan_differs(data, item):
        caveats.append(
            Caveat(
                "The plan expects another demand, because you typed this item's demand or linked "
                "it to another item. Open the item on the Plan page to see it."
            )
        )
    with card:
        show_caveats(caveats)


def _plan_differs(data: Dataset, item: str) -> bool:
    links = data.table.filter(SUCCESSION_COLUMNS)
    linked = links[data.names == item].notna().to_numpy().any()
    successor = "replaced_by" in links and links["replaced_by"].isin(data.rows(item)["item"]).any()
    typed = any(one.field == "annual_demand" for one in data.overrides(item))
    return bool(linked or successor or typed)


def _metric(
    name: str, value: float, labels: text.Labels, width: Literal["content", "stretch"] = "content"
) -> None:
    column = COLUMNS[name]
    shown = text.percent(value) if column.kind == "share" else text.number(value, short=True)
    st.metric(
        text.markdown(labels.heading(name)),
        text.markdown(shown),
        help=text.note(column.help),
        width=width,
    )


def _character(row: pd.Series, facts: Facts, ahead: ItemForecast, labels: text.Labels) -> str:
    unit = facts.unit
    if row["mean"] == 0:
        return f"It had no demand in any known {unit}."
    parts = [f"**{choice_label(row['pattern'])}:** {_PATTERNS[row['pattern']].format(unit)}."]
    direction = row["trend_direction"]
    if direction in ("rising", "falling"):
        step = text.markdown(text.quantity(text.estimate(abs(row["trend"]), 2), labels))
        parts.append(f"**{choice_label(direction)}** by about {step} from one {unit} to the next.")
    else:
        parts.append("Too short to show a trend." if pd.isna(direction) else "No clear trend.")
    if any(holiday.follows[0] for holiday in ahead.uplift.holidays):
        parts.append("**Follows a moving holiday.**")
    elif row["seasonality"] > 0:
        peak = (facts.past.periods[0] + ahead.peak).strftime("%B")
        swing = text.percent(row["seasonality"], 0)
        parts.append(f"**Seasonal,** peaking in {peak}, with a swing of {swing} of a mean {unit}.")
    elif row["seasonality"] == 0:
        parts.append("No clear season.")
    else:
        parts.append("Too little history to find a season, which takes 18 months or more.")
    return " ".join(parts)


def _chart(
    facts: Facts,
    item: str,
    ahead: ItemForecast,
    adjusted: Floats | None,
    count: int,
    labels: text.Labels,
) -> go.Figure:
    demand, known, unit = facts.values(item)[0], facts.past.periods, facts.unit
    dates = pd.period_range(known[0], periods=len(known) + count).start_time.strftime("%Y-%m-%d")
    past, future = dates[: len(known)].to_numpy(), dates[len(known) :].to_numpy()
    mean, sd = ahead.mean[:count], ahead.sd[:count]
    chart = theme.figure("", labels.heading("demand"), hovermode="x unified", barmode="stack")
    chart.add_bar(x=past, y=demand, name="Demand", marker_color=theme.translucent(theme.BLUE, 0.6))
    if (ahead.missed > 0).any():
        colour = theme.translucent(theme.VIOLET, 0.5)
        chart.add_bar(x=past, y=ahead.missed, name="Missed while out of stock", marker_color=colour)
    if sd.any():
        chart.add_scatter(
            x=[*future, *future[::-1]],
            y=np.concatenate([mean + sd, (mean - sd).clip(min=0)[::-1]]),
            name="A typical miss",
            mode="none",
            fill="toself",
            fillcolor=theme.translucent(theme.TEAL),
            hoverinfo="skip",
            legendrank=2000,
        )
    for x, y, name, line in (
        (past, ahead.scored, f"Forecast a {unit} before", {"color": theme.AMBER, "dash": "dot"}),
        (future, mean, "Forecast", {"color": theme.TEAL}),
    ):
        if np.isfinite(y).any():
            chart.add_scatter(x=x, y=y, name=name, mode="lines+markers", line=line, marker_size=5)
    if not np.allclose(ahead.baseline[:count], mean):
        line = {"color": theme.GUIDE, "dash": "dash"}
        chart.add_scatter(
            x=future, y=ahead.baseline[:count], name="Baseline", mode="lines", line=line
        )
    uplift_marks.add_marks(
        chart, ahead.uplift, day_edges(known, len(dates)), np.append(demand, mean)
    )
    if adjusted is not None:
        line = {"color": theme.PINK}
        chart.add_scatter(
            x=future, y=adjusted[:count], name="With your adjustments", mode="lines", line=line
        )
    for marked, name, symbol in (
        (ahead.unusual, "Unusual", "diamond"),
        (ahead.suspected, "Possible stock-out", "x"),
    ):
        if marked.any():
            marker = {"color": theme.RED, "size": 10, "symbol": symbol}
            chart.add_scatter(
                x=past[marked], y=demand[marked], name=name, mode="markers", marker=marker
            )
    years = len(dates) / facts.past.period.season
    step = next((months for months in (3, 6, 12, 24) if 12 * years <= 8 * months), 60)
    chart.update_xaxes(
        type="date",
        tickformat="%b %Y" if step < 12 else "%Y",
        hoverformat="%b %Y" if unit == "month" else "Week of %-d %b %Y",
        dtick=f"M{step}",
    )
    return chart.update_yaxes(rangemode="tozero", hoverformat=",.4~r")
