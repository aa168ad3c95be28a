"""Each file as it was understood, beside its raw rows."""

from functools import partial
from typing import Literal

import numpy as np
import pandas as pd
import streamlit as st

from invmodels.core.arrays import Mask
from invmodels.core.history import PARTIAL_MONTHS, partial_note
from invmodels.core.item_keys import labels_of
from invmodels.core.periods import WEEK, period_kind
from invmodels.core.wording import column_decimals
from invmodels.files.reading import DemandReading
from invmodels.ui import state
from invmodels.ui.data import uploads
from invmodels.ui.data.uploads import DEMAND, ITEMS, KINDS, USAGE, Kind
from invmodels.ui.widgets import downloads, tables, text, theme
from invmodels.ui.widgets.tabs import show_tabs
from invmodels.workspace.dataset import Dataset
from invmodels.workspace.datasets import PERIOD_SETTING, period_of
from invmodels.workspace.uploads.upload import Upload

_PREVIEW_CELLS = 100_000
_PREVIEW_HEIGHT = 260
_MOST_CHOICES = 20_000
_PERIODS = {"auto": "As suits the review period", "month": "Months", "week": "Weeks"}


def show_review(data: Dataset) -> None:
    space = state.workspace()
    if data.sample:
        if data.history is None:
            st.caption("This sample states each item's yearly demand, and has no monthly history.")
        else:
            _history_chart(data, data.history)
            _history_table(data.history)
        return
    kinds = [kind for kind in KINDS if getattr(space, kind.table) is not None]
    if not kinds:
        st.caption("The requirements are loaded. Their file's card above shows what was read.")
        return

    def show(kind: Kind) -> None:
        if kind is DEMAND and data.history is not None:
            if space.weekly_history is not None:
                st.selectbox(
                    f"Count demand in (now {period_of(space)}s)",
                    list(_PERIODS),
                    format_func=_PERIODS.__getitem__,
                    help="Weeks suit a review period shorter than a month.",
                    width=380,
                    **state.setting(PERIOD_SETTING, "auto", _PERIODS),
                )
            _history_chart(data, data.history)
        _beside_raw(kind, data)

    show_tabs("data_tab", {kind.title: partial(show, kind) for kind in kinds})


def notes_on(data: Dataset) -> list[str]:
    """List what was assumed in reading each file, and then in joining them."""
    sources = {} if data.sample else state.workspace().sources
    kinds = [kind for kind in KINDS if kind.table in sources]
    read = [
        f"{kind.title}: {note}" if len(kinds) > 1 else note
        for kind in kinds
        for note in sources[kind.table].notes
        if note != account()
    ]
    # The reader's note on partly covered months gives their dates too, and so stands for both.
    again = None
    if data.history is not None and any("`partial_months`" in note for note in read):
        again = partial_note(data.history.columns[_partly_covered(data.history)])
    return read + [note for note in data.notes if note != again]


def history_figures(data: Dataset) -> dict[str, str]:
    """Give the few figures by which a planner can tell that the history was read rightly."""
    if (history := data.history) is None:
        return {}
    totals, unknown = _totals(data, history)
    periods, noun = history.columns, period_kind(history.columns).name
    ends = periods[0].start_time, periods[-1].end_time
    figures = {
        "Items": text.number(len(history)),
        text.count_of(len(periods), noun): " – ".join(
            f"{end.day} {end:%b %Y}" if noun == WEEK.name else f"{end:%b %Y}" for end in ends
        ),
        "Total demand": text.quantity(totals.sum(), data.labels),
    }
    if unknown:
        figures[f"Unknown {noun}s"] = text.percent(unknown / history.size)
    if data.days_out_of_stock is not None:
        figures["Days out of stock"] = text.number(data.days_out_of_stock.sum(axis=None))
    return figures


def _totals(data: Dataset, history: pd.DataFrame) -> tuple[pd.Series, int]:
    """Return each period's demand, and the count of unknown cells."""
    return state.remember(
        "history totals",
        data.history_token,
        lambda: (history.sum(min_count=1), int(history.isna().to_numpy().sum())),
    )


def account() -> str:
    """Say in one line what became of the rows of the demand file that was last read."""
    loaded = uploads.loaded().get(DEMAND)
    reading = loaded.upload.outcome if loaded else None
    return str(reading.account) if isinstance(reading, DemandReading) else ""


def show_raw(upload: Upload, height: int = _PREVIEW_HEIGHT) -> None:
    """Show a file's first rows as they are, numbered and lettered as a spreadsheet does."""
    raw = getattr(upload.outcome, "raw", None)
    if raw is None or raw.empty:
        return
    from xlsxwriter.utility import xl_col_to_name

    st.markdown("**In the file**")
    cells = raw.iloc[:, :200].astype("str")
    cells.columns = [xl_col_to_name(at) for at in range(cells.shape[1])]
    st.dataframe(
        cells.rename_axis(index=None),
        column_config={
            name: st.column_config.TextColumn(width=tables.fitting_width(cells[name]))
            for name in cells
        },
        placeholder="",
        height=_fitted(cells, height),
    )


def _beside_raw(kind: Kind, data: Dataset) -> None:
    table, loaded = getattr(state.workspace(), kind.table), uploads.loaded().get(kind)
    if loaded:
        raw, understood = st.columns(2)
        with raw:
            show_raw(loaded.upload)
    else:
        understood = st.container()
    with understood:
        st.markdown("**As understood**")
        height = _fitted(table, _PREVIEW_HEIGHT)
        if kind is DEMAND:
            # With recipes the history is that of the materials, and no longer the file's.
            as_read = data.history_as_read if state.workspace().usage is None else None
            _history_table(table if as_read is None else as_read)
        elif kind is ITEMS:
            tables.show_table(table.head(1000), data.labels, height=height)
        else:
            tables.show_table(table.head(1000).rename(columns=str.capitalize), height=height)
    how = "press" if loaded else "upload it again, then press"
    st.caption(f"To change how this file is read, {how} “Check the columns” on its card.")
    if kind is USAGE and data.history is None:
        st.info("Recipes take effect once a demand history is loaded.")
    if kind is DEMAND and (history := data.history) is not None:
        with st.expander("Download the history as understood", type="compact"):
            downloads.export_buttons(lambda: wide(history), "history", title="Demand")


def wide(history: pd.DataFrame) -> pd.DataFrame:
    """Lay a history out for export. Unknown is NA, since an empty cell may read back as zero."""
    table = history.rename(columns=str)
    gaps = table.columns[table.isna().any()]
    return table.astype(dict.fromkeys(gaps, object)).fillna("NA").reset_index()


def _history_table(history: pd.DataFrame) -> None:
    noun = period_kind(history.columns).name
    shown = history.head(max(_PREVIEW_CELLS // history.shape[1], 1))
    shown = shown.set_axis(labels_of(shown.index))
    shown = shown.rename(columns=lambda period: str(period).partition("/")[0])  # a week's Monday
    decimals = column_decimals(pd.Series(shown.to_numpy().ravel()))
    config = dict.fromkeys(shown, st.column_config.NumberColumn(**tables.number_style(decimals)))
    config["_index"] = st.column_config.TextColumn(width=tables.fitting_width(shown.index))
    st.dataframe(
        shown.round(decimals).rename_axis(index="Item", columns=None),
        column_config=config | tables.redraw_mark(),
        placeholder="–",
        height=_fitted(shown, _PREVIEW_HEIGHT),
    )
    captions = [f"A dash is an unknown {noun}."] if shown.isna().any(axis=None) else []
    captions += ["Each week is headed by its Monday."] * (noun == WEEK.name)
    if len(shown) < len(history):
        captions.append(
            f"The first {text.figure(len(shown))} of {text.figure(len(history))} items."
        )
    if captions:
        st.caption(" ".join(captions))


def _history_chart(data: Dataset, history: pd.DataFrame) -> None:
    totals, _ = _totals(data, history)
    periods, noun = history.columns, period_kind(history.columns).name
    weekly = noun == WEEK.name
    item = st.selectbox(
        "Chart",
        data.history_names[:_MOST_CHOICES].to_list(),
        None,
        key="history_item",
        placeholder="All items together. Pick one…",
        label_visibility="collapsed",
        accept_new_options=len(history) > _MOST_CHOICES,
        width=380,
    )
    if item is not None and item not in data.history_names:
        st.info(text.markdown(f"The history has no item “{item}”."))
        item = None
    demand = totals if item is None else history.iloc[data.history_names.get_loc(item)]
    unit = (data.labels if item is None else data.labels_for(item)).unit or "units"
    chart = theme.figure(
        noun.capitalize(), f"Demand ({unit}/{noun})", height=260, barmode="overlay"
    )
    when = "Week of %{x|%d %b %Y}" if weekly else "%{x|%b %Y}"
    partly = _partly_covered(history)
    for name, chosen, colour in (
        ("Demand", ~partly, theme.BLUE),
        ("Partly covered: left out of statistics", partly, theme.GUIDE),
    ):
        if np.any(chosen):
            chart.add_bar(
                x=periods.start_time.strftime("%Y-%m-%d").to_list(),
                y=demand.where(chosen).to_numpy(),  # Plotly sizes bars by their spacing
                name=name,
                marker_color=colour,
                xperiod=None if weekly else "M1",
                xperiodalignment="start",
                hovertemplate=when + ": %{y:,.6~r}<extra></extra>",
            )
    years = len(periods) / period_kind(periods).per_year
    step = next((step for step in (1, 3, 6, 12, 24) if years <= step), 120)
    chart.update_xaxes(type="date", tickformat="%b %Y", dtick=f"M{step}")
    theme.show(chart, "history_chart")


def _partly_covered(history: pd.DataFrame) -> Mask:
    return history.columns.astype("str").isin(history.attrs.get(PARTIAL_MONTHS, ()))


def _fitted(table: pd.DataFrame, most: int) -> int | Literal["content"]:
    return most if len(table) > 6 else "content"
