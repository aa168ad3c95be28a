"""Boxes for typed values. Shares are typed as percentages.

They are text boxes, because a number box silently drops a decimal comma: 12,5 becomes 125.
"""

import math
from collections.abc import Callable
from typing import Any

import pandas as pd
import streamlit as st

from invmodels.core.columns import COLUMNS, choice_label
from invmodels.core.errors import InputError
from invmodels.core.wording import NO_LABELS, Labels
from invmodels.files.values.typed_numbers import read_number
from invmodels.ui import state
from invmodels.ui.widgets import text
from invmodels.workspace.workspace import Value


def box(name: str, labels: Labels, *, badge: str = "", **widget: Any) -> None:
    """Draw a box for a column, which may be left empty. `read` gives the value that it holds."""
    column = COLUMNS[name]
    label = f"{text.markdown(heading(name, labels))} {badge}".strip()
    about = text.markdown(column.help)
    widget.setdefault("placeholder", "Not set")
    if column.kind == "choice":
        st.selectbox(label, column.choices, None, choice_label, help=about, **widget)
    else:
        st.text_input(label, help=about, autocomplete="off", **widget)


def bound_box(
    name: str, labels: Labels, key: str, value: Value, store: Callable[[Value], None], **widget: Any
) -> bool:
    """Draw a box that shows `value` and passes a new one to `store`, which may raise `InputError`.

    A bad entry is explained under the box, and the old value stays. Returns whether there was one.
    """
    refusal = f"refused_{key}"

    def accept(typed: str | None) -> None:
        try:
            store(read(name, typed, labels))
        except InputError as error:
            st.session_state[refusal] = str(error)

    shown = to_entry(name, value)
    if COLUMNS[name].kind != "choice":
        shown = text.tidy(shown) if isinstance(shown, int | float) else shown or ""
    box(name, labels, **widget, **state.bound(key, shown, accept))
    if problem := st.session_state.pop(refusal, None):
        st.markdown(f":red[:small[{text.markdown(problem)}]]")
    return bool(problem)


def heading(name: str, labels: Labels) -> str:
    """Return a column's heading for a box in which a share is typed as a percentage."""
    column = COLUMNS[name]
    if column.kind != "share":
        return labels.heading(name)
    return f"{column.label} ({f'% {column.unit}'.strip()})"


def read(name: str, typed: str | None, labels: Labels = NO_LABELS) -> Value:
    """Turn what a box holds into the value to store, or raise `InputError`."""
    if not COLUMNS[name].is_numeric:
        return typed or None
    try:
        value = from_entry(name, read_number(typed or "", currency_of(name, labels)))
    except InputError as error:
        raise InputError(f"{COLUMNS[name].label}: {error}") from None
    if problem := objection(name, value):
        raise InputError(problem)
    return value


def currency_of(name: str, labels: Labels) -> str | None:
    """Return the label of a column's money, which may be "", or None if it holds no money."""
    return labels.currency if COLUMNS[name].unit.startswith("{currency}") else None


def to_entry(name: str, value: Value) -> Value:
    """Turn a stored value into what its box shows."""
    if COLUMNS[name].kind == "share" and isinstance(value, float):
        return round(100 * value, 10)
    return value


def from_entry(name: str, entry: Value) -> Value:
    """Turn what was typed into the value to store."""
    if COLUMNS[name].kind == "share" and isinstance(entry, int | float):
        return round(entry / 100, 12)
    return entry


def objection(name: str, value: Value) -> str | None:
    """Say what is wrong with a value for a column, if anything."""
    column = COLUMNS[name]
    if not isinstance(value, int | float) or not column.rejects(pd.Series([value]).to_numpy())[0]:
        return None
    if column.kind != "share":
        return f"{column.label} must be {column.allowed}, and {value:g} is not."
    low = "above" if column.open_low else "at least"
    high = "below" if column.open_high else "at most"
    return (
        f"{column.label} must be {low} {column.low:.0%} and {high} {column.high:.0%}, and "
        f"{100 * value:g}% is not."
    )


def written(value: float) -> str:
    """Write a number in full if it is short, and otherwise to six figures or more."""
    if value == 0 or not math.isfinite(value):
        return f"{value + 0:g}"
    size = math.floor(math.log10(abs(value)))
    if not -7 < size < 15:
        return f"{value:.6g}"
    decimals = max(5 - size, 2 if round(value, 2) == value else 0)
    return f"{value:,.{decimals}f}".rstrip("0").rstrip(".") if decimals else f"{value:,.0f}"
