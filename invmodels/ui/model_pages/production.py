"""The production page: the run, and the load on the line."""

import numpy as np
import pandas as pd
import streamlit as st

from invmodels.analysis.line_load import line_loads
from invmodels.core.columns import COLUMNS
from invmodels.core.item_keys import labelled
from invmodels.ui import state
from invmodels.ui.model_frame import View
from invmodels.ui.model_frame.frame import TAB_SETTING
from invmodels.ui.widgets import charts, text, theme
from invmodels.ui.widgets.caveats import Caveat
from invmodels.ui.widgets.tables import show_table

FIGURES = {
    "orders_per_year": ("Runs a year", "How many production runs start in a year."),
}
LINE_TAB = "Runs and line"
_RUN = ("run_days", "peak_stock", "deterministic_quantity")
_MOST_BARS = 20


def headline(view: View) -> None:
    """Describe the run."""
    run, peak, certain = map(view.shown, _RUN)
    load = _loads(view)["line_load"].sum()
    st.markdown(
        f"A run lasts **{run}**, and stock peaks at **{peak}**. If demand were certain, a run "
        f"would be {certain} (the EPQ)."
        + (f" All items together load one line to {_load(load)}." if load <= 1 else "")
    )


def caveats(view: View) -> list[Caveat]:
    load = _loads(view)["line_load"].sum()
    words = (
        f"**These items cannot share one line:** together they would load it to {_load(load)}. "
        "Each policy holds only if its item can be made when it is due."
    )
    return [Caveat(words, True, ("See the line", "see_line", _open_line_tab))] if load > 1 else []


def _open_line_tab() -> None:
    state.workspace().settings[TAB_SETTING] = LINE_TAB


def line_tab(view: View) -> None:
    loads = _loads(view)
    known = loads.dropna()
    total = known["line_load"].sum()
    charts.title("Load on one line")
    verdict = "so they cannot share it" if total > 1 else f"which leaves {_load(1 - total)} of it"
    st.markdown(
        f"Making {text.count_of(len(known), 'item')} on one line would take **{_load(total)}** of "
        "its "
        f"time (Σ D/P), {verdict}. Set-ups take more time on top, and runs may fall due together."
    )
    _load_chart(known)
    if unknown := len(loads) - len(known):
        st.caption(
            f"Left out, with no production rate above demand: {text.count_of(unknown, 'item')}."
        )

    charts.title("Every item's run")
    results = labelled(view.all_results).assign(line_load=loads["line_load"])
    shown = ["item", "order_quantity", *_RUN[::-1], "orders_per_year", "line_load"]
    show_table(
        results.loc[results["status"] == "ok", shown],
        view.data.labels,
        decimals={"orders_per_year": 2},
        headings={"orders_per_year": ("Runs a year", None)},
    )


def _loads(view: View) -> pd.DataFrame:
    return state.remember("line loads", view.all_key, lambda: line_loads(view.all_inputs))


def _load(share: float) -> str:
    """Write a load, never rounding one that is just over the line down to 100%."""
    return text.percent(share, 2 if abs(share - 1) < 0.01 else 0 if share >= 0.1 else 1)


def _load_chart(known: pd.DataFrame) -> None:
    """Draw each item's load where the one before it ends, so that the last ends at the total."""
    shown = known.head(_MOST_BARS)
    if len(known) > len(shown):
        rest = known["line_load"].iloc[len(shown) :]
        others = pd.DataFrame(
            {"item": [text.count_of(len(rest), "other item")], "line_load": rest.sum()}
        )
        shown = pd.concat([shown, others])
    load = shown["line_load"].to_numpy()
    style = {"base": np.cumsum(load) - load, "customdata": load, "orientation": "h"}
    share = dict.fromkeys(("texttemplate", "hovertemplate"), "%{customdata:,.1%}")
    limit = {"x": 1, "y": 1, "yref": "paper", "yanchor": "bottom", "showarrow": False}
    charts.draw(
        "line_load",
        [charts.bars("", load, np.arange(len(shown)), theme.BLUE, **style, **share)],
        f"{COLUMNS['line_load'].label}, added up",
        "",
        height=110 + 30 * len(shown),
        xaxis={"tickformat": ",.0%", "range": [0, 1.05 * max(load.sum(), 1)], "showgrid": True},
        yaxis=charts.item_axis(shown["item"]) | {"autorange": "reversed"},
        shapes=[charts.stripe(1, 1, theme.RED) | {"line": {"color": theme.RED, "dash": "dash"}}],
        annotations=[limit | {"text": "One line", "font": {"color": theme.RED}}],
    )
