"""Lists of items, in which any row opens that item's card."""

from typing import Any

import numpy as np
import pandas as pd
import streamlit as st

from invmodels.core.columns import COLUMNS
from invmodels.core.wording import Labels, plain_words
from invmodels.ui.widgets import tables, text
from invmodels.workspace.planning import WorkspacePlan

CARD = "plan_card"  # the name of the item whose card is open
_FIND, _OPEN = "plan_find", "Open"
_SENTENCES = ("detail", "reason", "change_reason", "note", "overrides")
_CENTS_BELOW = 100  # a column of money whose usual figure is smaller than this shows cents
_MORE_DECIMALS_BELOW = 0.1  # cents are too coarse for a price this low


def find_box(made: WorkspacePlan) -> None:
    def found() -> None:
        st.session_state[CARD], st.session_state[_FIND] = st.session_state[_FIND], None

    table = made.plan.table
    about = dict(zip(table["item"], table.get("description", [""] * len(table)), strict=True))
    st.selectbox(
        "Open an item",
        list(about),
        None,
        lambda item: f"{item} · {about[item]}" if about[item] else item,
        key=_FIND,
        on_change=found,
        placeholder="Find an item",
        label_visibility="collapsed",
        width=300,
    )


def show_items(
    rows: pd.DataFrame, labels: Labels, list_key: str, *, editable: str = "", **options: Any
) -> None:
    """Draw rows that have an `item`, with a button on each. One column may be `editable`."""
    names = rows["item"].to_list()

    def opened() -> None:
        st.session_state[CARD] = names[st.session_state[f"{list_key}_open"]["row"]]

    shown = rows.copy()
    config: dict[str, Any] = {}
    for name in rows.columns.intersection(list(COLUMNS)):
        column, heading = COLUMNS[name], labels.heading(name)
        about = text.markdown(column.help)
        if column.unit.startswith("{currency}"):
            # A grid would write "$-5", so a column with such figures has the label in its heading.
            currency = "" if (rows[name] < 0).any() else labels.currency
            style = _money_format(rows[name], currency, cents="/" in column.unit)
            heading = column.label if currency else heading
            config[name] = st.column_config.NumberColumn(heading, help=about, format=style)
        elif name == editable:
            about = "Double-click to change it. Empty the cell to go back to the plan's figure."
            config[name] = st.column_config.NumberColumn(
                column.label, help=about, min_value=0, format="localized"
            )
        elif column.unit.startswith("{unit}") or column.unit == "days":
            # Whole quantities look whole, even beside an item that is counted in kilograms.
            heading = column.label if column.unit == "{unit}" and not labels.unit else heading
            shown[name] = _shortened(rows[name], whole=column.unit == "days")
            config[name] = st.column_config.NumberColumn(heading, help=about, format="localized")
        elif name in _SENTENCES:
            width = min(40 + 7 * int(rows[name].str.len().head(200).max()), 760)
            config[name] = st.column_config.TextColumn(heading, help=about, width=width)
            if name == "detail":
                shown[name] = rows[name].map(plain_words)
    shown.insert(0, _OPEN, _OPEN)
    config[_OPEN] = st.column_config.ButtonColumn(
        " ", width=64, pinned=True, on_click=opened, key=f"{list_key}_open"
    )
    if editable:
        options["disabled"] = [name for name in rows if name != editable]
    tables.show_table(shown, labels, editable=bool(editable), column_config=config, **options)


def _money_format(values: pd.Series, currency: str, *, cents: bool) -> str:
    sizes = values.abs()[values.abs() > 0]
    decimals = 2 if sizes.median() < _CENTS_BELOW or (cents and (sizes % 1 > 0).any()) else 0
    if cents and sizes.min() < _MORE_DECIMALS_BELOW:
        decimals = next((n for n in (2, 3) if np.allclose(sizes, sizes.round(n), atol=1e-9)), 4)
    gap = " " if currency[-1:].isalnum() else ""
    return f"{currency.replace('%', '%%')}{gap}%,.{decimals}f"


def _shortened(values: pd.Series, *, whole: bool) -> pd.Series:
    """Keep about three figures, and all that stand before the decimal point."""
    size = values.abs()
    steps = [(size >= 100) | whole, size >= 10, size >= 0.1]
    return pd.Series(np.select(steps, [values.round(n) for n in range(3)], values), values.index)
