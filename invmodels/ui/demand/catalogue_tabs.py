"""The whole catalogue: its ABC–XYZ grid, and a table of every item."""

from collections.abc import Sequence

import pandas as pd
import plotly.graph_objects as go
import streamlit as st

from invmodels.core.columns import COLUMNS, choice_label
from invmodels.core.item_keys import labelled
from invmodels.demand.classes import ABC_CUTOFFS, PATTERNS, XYZ_CUTOFFS, class_grid
from invmodels.ui import state
from invmodels.ui.demand.facts import Facts
from invmodels.ui.widgets import text, theme
from invmodels.ui.widgets.downloads import export_buttons
from invmodels.ui.widgets.tables import show_table
from invmodels.workspace.dataset import Dataset

_LEADING = ["item", "abc_class", "xyz_class", "pattern"]
_FLAGGED = "Flagged items"
_VIEWS = {
    "Demand": [*_LEADING, "mean", "sd", "trend_direction", "seasonality", "months"],
    "Normality": [
        *("item", "normality", "recommended_distribution", "shapiro_p", "ks_p", "chi_square_p"),
        *("shapiro_w", "ks_d", "chi_square"),
    ],
    "Forecast errors": ["item", "method", "me", "mad", "mse", "mape", "mase", "months_scored"],
    _FLAGGED: ["item", "note"],
}


def show_classes(data: Dataset, facts: Facts) -> None:
    table = labelled(facts.table)
    by_spend = table["annual_spend"].notna().any()
    measure = "spend" if by_spend else "quantity"
    grid_place = st.container()
    with st.expander("Where the classes end", type="compact"):
        left, right = st.columns(2, gap="large")
    with left:
        _cutoffs("abc_cutoffs", ABC_CUTOFFS, 100, f"A and B end at this share of {measure}")
    with right:
        _cutoffs("xyz_cutoffs", XYZ_CUTOFFS, 300, "X and Y end at this variability")
    counts, shares = class_grid(table, "annual_spend" if by_spend else "mean")
    with grid_place:
        theme.show(_grid(counts, shares, measure), key="demand_grid")
    captions = ["AX items are worth close control and need little safety stock. Watch AZ items."]
    if not by_spend:
        captions.append("With no unit costs, items rank by quantity. Add costs on the Data page.")
    if outside := len(table) - int(counts.to_numpy().sum()):
        captions.append(
            f"Outside the grid, with no demand, history or cost: {text.count_of(outside, 'item')}."
        )
    st.caption(" ".join(captions))
    patterns = table["pattern"].value_counts()
    with st.container(horizontal=True, gap="medium"):
        for name in PATTERNS:
            label, about = f"{choice_label(name)} items", COLUMNS["pattern"].help
            st.metric(label, text.number(patterns.get(name, 0)), help=about, width="content")
    ranked = table.sort_values("annual_spend" if by_spend else "mean", ascending=False)
    show_table(ranked[[*_LEADING, "annual_spend", "mean", "cv"]], facts.labels(data.labels))


def show_all_items(data: Dataset, facts: Facts) -> None:
    flagged = facts.table[facts.table["note"] != ""]
    view = st.radio(
        "Show",
        list(_VIEWS),
        horizontal=True,
        label_visibility="collapsed",
        **state.setting("demand_view", "Demand", _VIEWS),
    )
    shown = flagged if view == _FLAGGED else facts.table
    if len(flagged):
        st.caption(
            f"Flagged: {text.count_of(len(flagged), 'item')}, such as for odd {facts.unit}s or a "
            "short history. The history itself is never altered."
        )
    if len(shown):
        show_table(labelled(shown)[_VIEWS[view]], facts.labels(data.labels))
    else:
        st.success("No item is flagged.")

    notes = [*facts.past.notes, *facts.notes]
    st.markdown("**Every item's description,** with the columns of every view")
    export_buttons(facts.table, "demand", facts.labels(data.labels), notes=notes, title="Demand")


def _cutoffs(name: str, default: Sequence[float], most: int, label: str) -> None:
    """Draw a pair of cut-offs in percent, and keep them as fractions."""
    settings = state.workspace().settings
    percents = tuple(round(100 * cutoff) for cutoff in settings.get(name, default))

    def store(chosen: tuple[int, int]) -> None:
        settings[name] = [percent / 100 for percent in chosen]

    widget = state.bound(f"demand_{name}", percents, store)
    about = text.note(COLUMNS[name.replace("cutoffs", "class")].help)
    st.slider(label, 0, most, (0, most), format="%d%%", help=about, **widget)


def _grid(counts: pd.DataFrame, shares: pd.DataFrame, measure: str) -> go.Figure:
    cells = [
        [
            f"<b>{text.count_of(count, 'item')}</b><br>{text.percent(share)} of {measure}"
            if count
            else text.BLANK
            for count, share in zip(counts.loc[abc], shares.loc[abc], strict=True)
        ]
        for abc in counts.index
    ]
    chart = theme.figure(height=300)
    chart.add_heatmap(
        x=["X: steady", "Y: variable", "Z: very variable"],
        y=list(counts.index),
        z=shares.to_numpy(),
        zmin=0,
        zmax=shares.to_numpy().max() or 1,
        text=cells,
        texttemplate="%{text}",
        textfont={"size": 13, "color": "white"},
        colorscale=[[0, "#687890"], [1, "#1f5fc4"]],
        showscale=False,
        xgap=3,
        ygap=3,
        hoverinfo="skip",
    )
    chart.update_xaxes(side="top", tickangle=0, showgrid=False, fixedrange=True)
    return chart.update_yaxes(autorange="reversed", showgrid=False, fixedrange=True)
