"""Tables on the screen, with labels, units and help from the declaration of columns."""

from collections.abc import Mapping
from typing import Any

import pandas as pd
import streamlit as st

from invmodels.core.columns import COLUMNS, choice_label
from invmodels.core.wording import NO_LABELS, SENTENCES, Labels, column_decimals
from invmodels.ui.widgets import text

MOST_ROWS = 50_000


def show_table(
    frame: pd.DataFrame,
    labels: Labels = NO_LABELS,
    *,
    hide_empty: bool = True,
    editable: bool = False,
    decimals: Mapping[str, int | None] | None = None,
    headings: Mapping[str, tuple[str, str | None]] | None = None,
    **options: Any,
) -> Any:
    """Draw a table without its index; `options` go to `st.dataframe`, whose answer is returned.

    A column that is not declared is headed by its own name, which must then be fit to read.
    `headings` gives a column another heading and help. `decimals` fixes a column's decimals (a
    share's as a percentage), or with None lets each cell have those that it needs, up to three.
    """
    shown = frame.head(MOST_ROWS).rename(columns=str)
    if hide_empty and len(shown):
        shown = shown[[name for name in shown if not _is_empty(shown[name])]]
    columns, config = {}, {}
    for name, cells in shown.items():
        about = text.note(COLUMNS[name].help) if name in COLUMNS else None
        heading, about = (headings or {}).get(name, (labels.heading(name), about))
        if pd.api.types.is_bool_dtype(cells):
            columns[name], config[name] = (
                cells,
                st.column_config.CheckboxColumn(heading, help=about),
            )
        elif pd.api.types.is_numeric_dtype(cells):
            columns[name], style = _figures(name, cells, decimals or {})
            config[name] = st.column_config.NumberColumn(heading, help=about, **style)
        else:
            columns[name] = _words(name, cells.astype("str"))
            fitted = name == "item" or name.endswith("_date")
            width = fitting_width(columns[name]) if fitted else None
            config[name] = st.column_config.TextColumn(
                heading, help=about, pinned=name == "item", width=width
            )
    config |= options.pop("column_config", {}) | redraw_mark()
    draw: Any = st.data_editor if editable else st.dataframe
    answer = draw(
        pd.DataFrame(columns), column_config=config, hide_index=True, placeholder="", **options
    )
    if len(frame) > MOST_ROWS:
        most, rows = text.figure(MOST_ROWS), text.figure(len(frame))
        st.caption(f"The first {most} of {rows} rows. A download holds them all.")
    return answer


def redraw_mark() -> dict[str, Any]:
    """Return a column configuration that shows nothing, but has a new convention drawn at once."""
    return {f"convention {text.convention().locale}": None}


def number_style(decimals: int) -> dict[str, Any]:
    """Return a number column's options. Round its cells first: the grid cuts off further digits.

    The browser writes the cells, which costs the server nothing and keeps them sorting as numbers.
    """
    return {"format": "localized", "step": 1 / 10**decimals}


def fitting_width(texts: pd.Series | pd.Index) -> int:
    """Return a width in pixels. Left to itself, a grid cuts off a column's few longest cells."""
    longest = max(map(len, texts.dropna().to_list()[:1000]), default=0)
    return min(24 + 8 * max(longest, 4), 280)


def _is_empty(cells: pd.Series) -> bool:
    return bool((cells.isna() | cells.eq("")).all())


def _figures(
    name: str, cells: pd.Series, decimals: Mapping[str, int | None]
) -> tuple[pd.Series, dict[str, Any]]:
    if name in COLUMNS and COLUMNS[name].kind == "share":
        places = 2 + (decimals.get(name) or (2 if ((cells >= 0.9995) & (cells < 1)).any() else 1))
        # A share short of the whole is never shown as 100%.
        cells = cells.mask(cells < 1, cells.clip(upper=1 - 1 / 10**places))
        return cells.round(places), number_style(places) | {"format": "percent"}
    fixed = decimals[name] if name in decimals else column_decimals(cells, name)
    if fixed is None:
        return cells, {"format": "localized"}
    return cells.round(fixed) + 0, number_style(fixed)  # adding 0 takes the sign off -0


def _words(name: str, cells: pd.Series) -> pd.Series:
    if name in COLUMNS and COLUMNS[name].kind == "choice":
        return cells.replace({choice: choice_label(choice) for choice in COLUMNS[name].choices})
    if name in SENTENCES or name == "price_breaks":
        write = text.reworded if name in SENTENCES else text.breaks
        return cells.map({cell: write(cell) for cell in cells.dropna().unique()})
    return cells
