"""Tables on the screen, with labels, units and help from the declaration of columns."""

from typing import Any

import pandas as pd
import streamlit as st

from invmodels.core.columns import COLUMNS, choice_label
from invmodels.core.wording import NO_LABELS, Labels, column_decimals, plain_words
from invmodels.ui.widgets.text import markdown

MOST_ROWS = 50_000
_NEARLY_ALL = 0.9999  # a share short of the whole is never shown as 100%


def show_table(
    frame: pd.DataFrame,
    labels: Labels = NO_LABELS,
    *,
    hide_empty: bool = True,
    editable: bool = False,
    **options: Any,
) -> Any:
    """Draw a table without its index; `options` go to `st.dataframe`, whose answer is returned.

    A column that is not declared is headed by its own name, which must then be fit to read.
    """
    shown = frame.head(MOST_ROWS).rename(columns=str)
    if hide_empty and len(shown):
        shown = shown[[name for name in shown if not _is_empty(shown[name])]]
    shown = pd.DataFrame({name: _readable(name, shown[name]) for name in shown})
    config = {name: _column_config(name, shown[name], labels) for name in shown}
    config |= options.pop("column_config", {})
    draw: Any = st.data_editor if editable else st.dataframe
    answer = draw(shown, column_config=config, hide_index=True, placeholder="", **options)
    if len(frame) > MOST_ROWS:
        st.caption(f"The first {MOST_ROWS:,} of {len(frame):,} rows. A download holds them all.")
    return answer


def fitting_width(texts: pd.Series | pd.Index) -> int:
    """Return a width in pixels. Left to itself, a grid cuts off a column's few longest cells."""
    longest = max(map(len, texts.dropna().to_list()[:1000]), default=0)
    return min(24 + 8 * max(longest, 4), 280)


def _is_empty(cells: pd.Series) -> bool:
    return bool((cells.isna() | cells.eq("")).all())


def _readable(name: str, cells: pd.Series) -> pd.Series:
    column = COLUMNS.get(name)
    if pd.api.types.is_numeric_dtype(cells):
        if column and column.kind == "share":
            return 100 * cells.mask((cells > _NEARLY_ALL) & (cells < 1), _NEARLY_ALL)
        return cells
    cells = cells.astype("str")
    if column and column.kind == "choice":
        return cells.replace({choice: choice_label(choice) for choice in column.choices})
    if name == "note":
        return cells.map({text: plain_words(text) for text in cells.dropna().unique()})
    return cells


def _column_config(name: str, cells: pd.Series, labels: Labels) -> Any:
    column = COLUMNS.get(name)
    heading, about = labels.heading(name), markdown(column.help) if column else None
    if pd.api.types.is_bool_dtype(cells):
        return st.column_config.CheckboxColumn(heading, help=about)
    if not pd.api.types.is_numeric_dtype(cells):
        width = fitting_width(cells) if name in ("item", "order_date") else None
        return st.column_config.TextColumn(heading, help=about, pinned=name == "item", width=width)
    if column and column.kind == "share":
        style = "%,.2f%%" if ((cells >= 99.95) & (cells < 100)).any() else "%,.1f%%"
    else:
        style = f"%,.{column_decimals(cells, name)}f"
    return st.column_config.NumberColumn(heading, help=about, format=style)
