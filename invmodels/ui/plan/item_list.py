"""Lists of items, in which any row opens that item's card."""

from collections.abc import Collection, Mapping
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
import streamlit as st

from invmodels.core.columns import COLUMNS
from invmodels.core.item_keys import labelled
from invmodels.core.wording import SENTENCES, Labels
from invmodels.ui import state
from invmodels.ui.widgets import entry, resets, tables, text
from invmodels.workspace.planning import WorkspacePlan

CARD = "plan_card"  # the name of the item whose card is open
_FILTERS = "plan_list_filters"
_FIND, _OPEN = "plan_find", "Open"
_CENTS_BELOW = 100  # a column of money whose usual figure is smaller than this shows cents
_MORE_DECIMALS_BELOW = 0.1  # cents are too coarse for a price this low


def find_box(made: WorkspacePlan) -> None:
    key = resets.key(_FIND)

    def found() -> None:
        st.session_state[CARD] = st.session_state[key]
        resets.reset(_FIND)

    table = labelled(made.plan.table)
    about = dict(zip(table["item"], table.get("description", [""] * len(table)), strict=True))
    st.selectbox(
        "Open an item",
        list(about),
        None,
        lambda item: f"{item} · {about[item]}" if about[item] else item,
        key=key,
        on_change=found,
        placeholder="Find an item",
        label_visibility="collapsed",
        width=300,
    )


def list_filter(key: str, options: Collection[str], made: WorkspacePlan) -> dict[str, Any]:
    """Return a filter's widget arguments. It is not saved, and holds for one day's orders."""
    orders = made.plan.stages.catalogue.day_after, made.plan.as_of
    chosen = st.session_state.setdefault(_FILTERS, {}).setdefault(orders, {})
    value = chosen.get(key) if chosen.get(key) in options else None
    return state.bound(key, value, partial(chosen.__setitem__, key))


def show_items(
    rows: pd.DataFrame,
    labels: Labels,
    list_key: str,
    *,
    editable: str = "",
    typed: Mapping[int, str | None] | None = None,
    **options: Any,
) -> None:
    """Draw rows that have an `item`, with a button on each. One column may be `editable`.

    `typed` holds the grid's own edits, by position. It lays them over whatever it is given, until
    it is given the same text. Then it lets them go, and asks for a run that draws the true figures.
    """
    rows = labelled(rows)
    names = rows["item"].to_list()

    def opened() -> None:
        st.session_state[CARD] = names[st.session_state[f"{list_key}_open"]["row"]]

    shown = rows.copy()
    config: dict[str, Any] = {}
    decimals: dict[str, int | None] = {}
    headings = {}
    for name in rows.columns.intersection(list(COLUMNS)):
        column, about = COLUMNS[name], text.note(COLUMNS[name].help)
        if column.unit.startswith("{currency}"):
            decimals[name] = _money_decimals(rows[name], cents="/" in column.unit)
            if "/" in column.unit and labels.currency and not labels.unit:
                headings[name] = (f"{column.label} ({labels.currency})", about)
        elif name == editable:
            about = "Double-click to change it. Empty the cell to go back to the plan's figure."
            shown[name] = entry.cells(name, rows[name].round(3))
            for at, cell in (typed or {}).items():
                shown.loc[shown.index[at], name] = cell
            config[name] = entry.grid_column(column.label, about)
        elif column.unit.startswith("{unit}") or column.unit == "days":
            # Whole quantities look whole, even beside an item that is counted in kilograms.
            shown[name], decimals[name] = _shortened(rows[name], whole=column.unit == "days"), None
            if column.unit == "{unit}" and not labels.unit:
                headings[name] = (column.label, about)
        elif name in SENTENCES:
            width = min(40 + 7 * int(rows[name].str.len().head(200).max()), 760)
            config[name] = st.column_config.TextColumn(column.label, help=about, width=width)
    shown.insert(0, _OPEN, _OPEN)
    config[_OPEN] = st.column_config.ButtonColumn(
        " ", width=64, pinned=True, on_click=opened, key=f"{list_key}_open"
    )
    if editable:
        options["disabled"] = [name for name in rows if name != editable]
    options |= {"column_config": config, "decimals": decimals, "headings": headings}
    tables.show_table(shown, labels, editable=bool(editable), **options)


def _money_decimals(values: pd.Series, *, cents: bool) -> int:
    sizes = values.abs()[values.abs() > 0]
    if cents and sizes.min() < _MORE_DECIMALS_BELOW:
        return next((n for n in (2, 3) if np.allclose(sizes, sizes.round(n), atol=1e-9)), 4)
    return 2 if sizes.median() < _CENTS_BELOW or (cents and (sizes % 1 > 0).any()) else 0


def _shortened(values: pd.Series, *, whole: bool) -> pd.Series:
    """Keep about three figures, and all that stand before the decimal point."""
    size = values.abs()
    steps = [(size >= 100) | whole, size >= 10, size >= 0.1]
    return pd.Series(np.select(steps, [values.round(n) for n in range(3)], values), values.index)
