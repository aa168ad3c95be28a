"""Whether one item's demand is normal, and what fits it better."""

import pandas as pd
import plotly.graph_objects as go
import streamlit as st

from invmodels.core.arrays import Floats
from invmodels.core.columns import choice_label
from invmodels.demand.normality import LEAST_FOR_VERDICT, LEVEL
from invmodels.demand.one_item import expected_periods, histogram, quantile_pairs
from invmodels.ui.demand.choices import distribution_in_use, in_words
from invmodels.ui.demand.facts import Facts
from invmodels.ui.widgets import text, theme
from invmodels.ui.widgets.tables import show_table
from invmodels.workspace.dataset import Dataset

_TESTS = {
    "Shapiro–Wilk (gives the verdict)": ("shapiro_w", "shapiro_p"),
    "Kolmogorov–Smirnov (Lilliefors)": ("ks_d", "ks_p"),
    "Chi-square": ("chi_square", "chi_square_p"),
}
_REASONS = {
    "gamma": "demand leans towards a few large values, or varies so much that a normal curve "
    "would reach below zero",
    "poisson": "it is a slow mover in whole units, varying as chance alone would make it",
    "negative_binomial": "it is a slow mover in whole units that come in clusters",
}
_COLOURS = {
    "normal": theme.AMBER,
    "gamma": theme.TEAL,
    "poisson": theme.VIOLET,
    "negative_binomial": theme.GREEN,
}


def show_distribution(data: Dataset, facts: Facts, item: str) -> None:
    row, values, labels = facts.row(item), facts.values(item), facts.labels(data.labels_for(item))
    unit = facts.unit
    if not row["sd"] > 0:
        why = f"has only one known {unit}" if row["months"] == 1 else f"is the same in every {unit}"
        st.info(f"The demand of {text.markdown(item)} {why}, so it has no distribution to test.")
        return
    advised, used = row["recommended_distribution"], distribution_in_use(data, item)
    st.markdown(f"{_verdict(row)}\n\n{_advice(row, used)}")
    fitted = list(dict.fromkeys(["normal", advised, used]))
    left, right = st.columns(2)
    with left:
        theme.show(_histogram(values, fitted, labels, unit), key="demand_histogram")
        st.caption(f"Histogram: the {unit}s seen, and those that each distribution expects.")
    with right:
        theme.show(_quantile_plot(values, fitted, labels), key="demand_quantiles")
        st.caption(
            "Q–Q plot: the closer its points lie to the line, the better a distribution fits."
        )
    show_table(_test_table(row), hide_empty=False)
    st.caption(
        f"A p-value below {text.number(LEVEL)} rejects the normal. "
        "Shapiro–Wilk is the most sensitive; "
        f"chi-square is rough with under 20 {unit}s."
    )


def _verdict(row: pd.Series) -> str:
    if row["normality"] == "untested":
        return (
            "#### Too short to tell whether demand is normal\n\n"
            f"With fewer than {LEAST_FOR_VERDICT} periods, almost any history would pass."
        )
    chance = (
        f"under {text.percent(0.001)}"
        if row["shapiro_p"] < 0.001
        else text.percent(row["shapiro_p"])
    )
    odds = f"Normal demand would look this uneven in {chance} of histories of this length."
    if row["normality"] == "rejected":
        moving = row["seasonality"] > 0 or row["trend_direction"] in ("rising", "falling")
        cause = " Its trend or season may be the cause." if moving else ""
        return f"#### Demand is not normal\n\n{odds}{cause}"
    return f"#### Demand could be normal\n\n{odds} That is no proof, only no evidence against."


def _advice(row: pd.Series, used: str) -> str:
    advised = row["recommended_distribution"]
    reason = _REASONS.get(advised) or (
        "the alternatives all lean towards large values, and this history does not"
        if row["normality"] == "rejected"
        else "nothing here calls for another"
    )
    now = "The model pages use it." if used == advised else f"The model pages use {in_words(used)}."
    return f"**Recommended: {in_words(advised)},** because {reason}. {now}"


def _test_table(row: pd.Series) -> pd.DataFrame:
    def line(test: str, statistic: float, chance: float) -> tuple[str, ...]:
        if pd.isna(chance) or row["normality"] == "untested":
            finding = "Too short"
        else:
            finding = "Not normal" if chance < LEVEL else "Could be normal"
        shown = f"under {text.number(0.001)}" if chance < 0.001 else text.number(chance, 3)
        return test, text.number(statistic, 3), shown, finding

    lines = [line(test, *row[list(names)]) for test, names in _TESTS.items()]
    return pd.DataFrame(lines, columns=["Test", "Statistic", "p-value", "Finding"])


def _histogram(values: Floats, fitted: list[str], labels: text.Labels, unit: str) -> go.Figure:
    edges, counts = histogram(values)
    middles = (edges[1:] + edges[:-1]) / 2
    chart = theme.figure(
        labels.heading("demand"), f"{unit.title()}s", bargap=0.05, hovermode="x unified"
    )
    chart.add_bar(x=middles, y=counts, name="Seen", marker_color=theme.translucent(theme.BLUE, 0.6))
    for name in fitted:
        chart.add_scatter(
            x=middles,
            y=expected_periods(values, name, edges),
            name=choice_label(name),
            mode="lines+markers",
            line_color=_COLOURS[name],
        )
    return chart.update_yaxes(hoverformat=",.3~r").update_xaxes(hoverformat=",.4~r")


def _quantile_plot(values: Floats, fitted: list[str], labels: text.Labels) -> go.Figure:
    unit = labels.unit_of("demand")
    chart = theme.figure(f"Expected ({unit})", f"Seen ({unit})", showlegend=True)
    ends: list[float] = []
    for name in fitted:
        expected, seen = quantile_pairs(values, name)
        ends += [expected[0], expected[-1], seen[0], seen[-1]]
        chart.add_scatter(
            x=expected,
            y=seen,
            name=choice_label(name),
            mode="markers",
            marker_color=_COLOURS[name],
            hovertemplate="Expected %{x:,.4~r}, seen %{y:,.4~r}",
        )
    line = [min(ends), max(ends)]
    style = {"color": theme.GUIDE, "dash": "dash", "width": 1}
    return chart.add_scatter(
        x=line, y=line, mode="lines", line=style, showlegend=False, hoverinfo="skip"
    )
