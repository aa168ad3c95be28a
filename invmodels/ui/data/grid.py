"""The grid in which values are typed item by item."""

from copy import deepcopy
from typing import Any

import pandas as pd
import streamlit as st

from invmodels.core.cells import read_cells
from invmodels.core.columns import ITEM_COLUMNS, choice_label
from invmodels.core.item_keys import KEY, labels_of
from invmodels.core.units import Header
from invmodels.core.wording import Labels
from invmodels.ui import state
from invmodels.ui.widgets import downloads, entry, resets, tables, text, trials
from invmodels.workspace.dataset import Dataset
from invmodels.workspace.edits.precedence import HOLDING_RATE
from invmodels.workspace.workspace import Value

MOST_ROWS = 5_000
_SEARCH_FROM = 12
_GRID = "grid"
_STORED = "grid_stored_edits"


def show_grid(data: Dataset, columns: list[str]) -> None:
    st.caption("Double-click a cell to change it, or paste a block from a spreadsheet.")
    wanted = ""
    if len(data.names) > _SEARCH_FROM:
        wanted = st.text_input(
            "Find items",
            key="grid_search",
            placeholder="Find by code, description or supplier",
            label_visibility="collapsed",
            icon=":material/search:",
            width=380,
        )
    cells, found = state.remember(
        "data grid",
        (data.base_token, columns, wanted, text.convention()),
        lambda: _cells(data, columns, wanted),
    )
    if cells.empty:
        st.info(text.markdown(f"No item matches “{wanted}”."))
    else:
        _editor(data, cells)
    if found > MOST_ROWS:
        st.caption(
            f"The first {text.figure(MOST_ROWS)} of {text.figure(found)} items. Search to reach "
            "the others."
        )
    if data.learnt and (learnt := int(data.learnt.rows["used"].sum())):
        st.caption(
            f"Lead times are learnt from receipts for {text.count_of(learnt, 'item')}. One that "
            "you type here is used instead."
        )
    _typed_values(data)
    trials.show_kept(data, ITEM_COLUMNS, "Edits kept on other pages apply on top", "reset_edits")
    base = data.before_receipts  # uploaded again, a learnt lead time would pass for a stated one
    with st.expander("Download the item table, to fill in elsewhere", type="compact"):
        downloads.export_buttons(
            lambda: _to_fill_in(data, base, columns), "items", data.labels, title="Items"
        )


def _editor(data: Dataset, cells: pd.DataFrame) -> None:
    # The grid lays its own edits over its data. It keeps them, and its scroll position, until
    # the data is changed from elsewhere.
    session = st.session_state
    key = resets.key(_GRID, (data.base_token, text.convention()))
    if not session.get(key, {}).get("edited_rows"):
        session[_STORED] = {}
    with st.container(key="item_grid"):
        st.data_editor(
            cells,
            hide_index=True,
            column_config={name: _column(name, cells[name], data.labels) for name in cells},
            disabled=["item", "location"],
            placeholder="",
            key=key,
            on_change=lambda: store(data, cells, session[key]["edited_rows"]),
        )
    entry.show_refusals(_GRID)


def store(data: Dataset, cells: pd.DataFrame, edited_rows: dict[int, dict[str, Any]]) -> None:
    """Keep the allowed values among the grid's new edits, and say why the others are refused."""
    session = st.session_state
    stored = session.get(_STORED, {})
    new = {
        row: dict(entries.items() - stored.get(row, {}).items())
        for row, entries in edited_rows.items()
    }
    session[_STORED] = deepcopy(edited_rows)
    allowed = entry.read_edits(_GRID, new, labels_of(cells).to_list(), data.labels)
    typed: dict[str, dict[str, Value]] = {}
    redraw = len(allowed) < sum(map(len, new.values()))
    for item, name, value in allowed:
        typed.setdefault(name, {})[item] = value
        # Either changes a cell other than as it was typed.
        redraw |= name == HOLDING_RATE or (value is None and name in data.entries.for_all)
    for name in sorted(typed, reverse=True):  # a holding cost typed with a rate must stay
        data.set_values(name, typed[name])
    if redraw:
        resets.reset(_GRID)
    else:
        resets.keep(_GRID, (data.base_token, text.convention()))


def _cells(data: Dataset, columns: list[str], wanted: str) -> tuple[pd.DataFrame, int]:
    rows = data.base
    if wanted := wanted.strip():
        searched = rows[rows.columns.intersection([*KEY, "description", "supplier"])]
        matches = searched.astype("str").apply(
            lambda cells: cells.str.contains(wanted, case=False, regex=False)
        )
        rows = rows[matches.any(axis=1)]
    shown = rows.head(MOST_ROWS).reindex(columns=columns)
    return pd.DataFrame({name: _entries(name, shown[name]) for name in columns}), len(rows)


def _entries(name: str, cells: pd.Series) -> pd.Series:
    """Give a column one type. A cell that is no number shows blank, and is listed as a fault."""
    column = ITEM_COLUMNS[name]
    if column.is_numeric:
        return entry.cells(name, pd.to_numeric(cells, errors="coerce").astype(float))
    if column.choices:
        places = pd.Series(read_cells(cells, Header(column)).values, cells.index)
        return places.map(dict(enumerate(column.choices))).astype("str")
    return entry.cells(name, cells.astype("str"))


def _column(name: str, cells: pd.Series, labels: Labels) -> Any:
    column = ITEM_COLUMNS[name]
    heading, about = entry.heading(name, labels), text.note(column.help)
    if column.choices:
        return st.column_config.SelectboxColumn(
            heading, help=about, options=column.choices, format_func=lambda c: choice_label(str(c))
        )
    if column.is_numeric:
        return entry.grid_column(heading, about)
    width = tables.fitting_width(cells) if name == "item" else None
    return st.column_config.TextColumn(heading, help=about, pinned=name == "item", width=width)


def _typed_values(data: Dataset) -> None:
    typed, replacing = state.remember("typed count", data.base_token, lambda: _count_typed(data))
    if typed:
        over = f", {text.figure(replacing)} in place of a value from the files" if replacing else ""
        with st.container(horizontal=True, vertical_alignment="center"):
            st.caption(f"You have changed {text.count_of(typed, 'cell')}{over}.", width="content")
            with st.popover("Clear", type="tertiary"):
                st.button("Discard all these changes", "reset_typed", on_click=data.reset_values)


def _count_typed(data: Dataset) -> tuple[int, int]:
    typed = replacing = 0
    for name, values in data.entries.typed.items():
        rows = data.positions(values)
        typed += len(rows)
        if name in data.as_read:
            before, after = data.as_read[name].take(rows), data.base[name].take(rows)
            replacing += int((before.notna() & (before != after)).sum())
    return typed, replacing


def _to_fill_in(data: Dataset, base: pd.DataFrame, columns: list[str]) -> pd.DataFrame:
    """Leave out demand that came from the history: uploaded again, it would outrank a newer one."""
    table = base.reindex(columns=columns)
    for name in table.columns.intersection(list(data.from_history)):
        derived = data.from_history[name] & (table[name] == data.as_read[name])
        table[name] = table[name].mask(derived)
    return table
