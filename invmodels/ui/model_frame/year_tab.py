"""The coming-year tab: how an item's levels follow its forecast."""

import pandas as pd
import streamlit as st

from invmodels.analysis.case import LEVELS
from invmodels.analysis.coming_year import coming_levels
from invmodels.core.columns import COLUMNS
from invmodels.core.wording import by_period
from invmodels.ui import state
from invmodels.ui.model_frame.edits import export_notes
from invmodels.ui.model_frame.view import View
from invmodels.ui.widgets import charts, text, theme
from invmodels.ui.widgets.downloads import export_buttons
from invmodels.ui.widgets.tables import show_table


def levels_of(view: View) -> pd.DataFrame:
    return state.remember("coming levels", view.key, lambda: coming_levels(view.case))


def level_period(view: View) -> str:
    """Say which period the level is for, and how far it moves in a year. This is Markdown."""
    if not (path := view.case.path):
        return "Demand is taken as steady, so the level holds all year."
    table = levels_of(view)
    name = next(name for name in LEVELS if name in table)

    def at(row: int) -> str:
        level = text.value_of(name, view.usable(name, table.iloc[row]), view.labels)
        return text.markdown(f"{level} in {path.period.label(table['month'].iloc[row])}")

    low, high = int(table[name].argmin()), int(table[name].argmax())
    words = f"This level is for **{path.span}**. Over the coming year it"
    if table[name].iloc[high] - table[name].iloc[low] <= 0.02 * abs(table[name].iloc[high]):
        return f"{words} stays about the same."
    return f"{words} runs from {at(low)} to {at(high)}."


def year_tab(view: View) -> None:
    if not (path := view.case.path):
        st.info(
            "This item's demand is taken as steady, so its level holds all year. It follows the "
            "forecast under the exact method, if the item table states no demand for it."
        )
        return
    table, unit = levels_of(view), path.period.name
    days = table["month"].dt.start_time.dt.strftime("%Y-%m-%d").to_numpy(str)
    traces = [charts.bars("Forecast", days, table["forecast"], theme.translucent(theme.GREY, 0.55))]
    for name, colour in zip(LEVELS, (theme.TEAL, theme.BEST), strict=True):
        if name in table:
            style = {"shape": "hvh"}
            traces.append(charts.line(COLUMNS[name].label, days, table[name], colour, line=style))
    charts.draw("coming_year", traces, "", view.labels.unit or "Units", hovermode="x unified")
    st.caption(
        f"These are the levels if the forecast holds. Add each {unit}'s demand when you have it, "
        "and export the policy again."
    )
    labels = by_period(view.labels, path.period)
    show_table(table.drop(columns="item"), labels, height="content")
    export_buttons(table, "coming_levels", labels, notes=export_notes(view), title="Levels")
