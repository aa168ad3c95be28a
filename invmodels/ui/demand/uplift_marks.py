"""An item's holidays and events on the Demand page: in words, and as marks on its chart."""

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from invmodels.core.arrays import Ints
from invmodels.forecasting.holiday_dates import dates_of
from invmodels.forecasting.known_factors import Uplift
from invmodels.forecasting.uplift_words import event_sentences, holiday_sentence
from invmodels.ui.widgets import text, theme

_MOST_EVENTS = 3


def in_words(uplift: Uplift) -> str:
    """Say what was found, and what the next events add. `uplift` is one item's."""
    found = [holiday_sentence(one, uplift.edges[0]) for one in uplift.holidays if one.follows[0]]
    sentences = [f"It {words}." for words in found] + event_sentences(uplift)[:_MOST_EVENTS]
    return text.markdown(" ".join(sentences))


def add_marks(chart: go.Figure, uplift: Uplift, edges: Ints, heights: np.ndarray) -> None:
    """Mark the periods between `edges` that hold a holiday or an event, above their `heights`."""
    starts = edges.astype("datetime64[D]").astype(str)
    above = np.nan_to_num(heights) + 0.07 * np.nanmax(heights)

    def mark(name: str, periods: Ints, words: list[str], symbol: str, colour: str) -> None:
        if len(periods):
            chart.add_scatter(
                x=starts[periods],
                y=above[periods],
                name=name,
                mode="markers",
                marker={"color": colour, "size": 11, "symbol": symbol},
                hovertext=words,
                hovertemplate="%{hovertext}<extra></extra>",
            )

    for effect in (one for one in uplift.holidays if one.follows[0]):
        name, days = effect.window.holiday.name, dates_of(effect.window.holiday, edges)
        days = days[(days >= edges[0]) & (days < edges[-1])]
        words = [f"{name}: {day.day} {day:%B %Y}" for day in pd.to_datetime(days, unit="D")]
        mark(name, np.searchsorted(edges, days, "right") - 1, words, "star", theme.VIOLET)
    if uplift.events is not None:
        event, _, periods, _ = uplift.events.cells(edges)
        names = uplift.events.table["event"].take(event).map(text.chart_text)
        mark("Event", periods, names.to_list(), "triangle-down", theme.PINK)
