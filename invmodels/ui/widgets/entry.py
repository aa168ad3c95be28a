"""Boxes and grid cells for typed values. Shares are typed as percentages.

They hold text, because Streamlit's number box and number column drop a decimal comma: 12,5 becomes
125. What is refused raises `InputError`, which `text.note` makes ready for the page.
"""

import math
import re
from collections.abc import Callable, Mapping, Sequence
from typing import Any

import pandas as pd
import streamlit as st

from invmodels.core.columns import COLUMNS, choice_label
from invmodels.core.errors import InputError
from invmodels.core.price_breaks import format_breaks, parse_breaks
from invmodels.core.wording import NO_LABELS, Labels
from invmodels.files.values.typed_numbers import marks_shown, read_number
from invmodels.ui import state
from invmodels.ui.widgets import text
from invmodels.workspace.workspace import Value

_MOST_REFUSALS = 5


def box(name: str, labels: Labels, *, badge: str = "", **widget: Any) -> None:
    """Draw a box for a column, which may be left empty. `read` gives the value that it holds."""
    column = COLUMNS[name]
    label = f"{text.markdown(heading(name, labels))} {badge}".strip()
    widget = {"placeholder": "Not set", "help": text.note(column.help)} | widget
    if column.kind == "choice":
        st.selectbox(label, column.choices, None, choice_label, **widget)
    else:
        st.text_input(label, autocomplete="off", **widget)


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

    held = value if COLUMNS[name].kind == "choice" else shown(name, to_entry(name, value))
    box(name, labels, **widget, **state.bound(key, held, accept))
    if problem := st.session_state.pop(refusal, None):
        st.markdown(f":red[:small[{text.note(problem)}]]")
    return bool(problem)


def heading(name: str, labels: Labels) -> str:
    """Return a column's heading for a box in which a share is typed as a percentage."""
    column = COLUMNS[name]
    if column.kind != "share":
        return labels.heading(name)
    return f"{column.label} ({f'% {column.unit}'.strip()})"


def read(
    name: str, typed: str | None, labels: Labels = NO_LABELS, beside: frozenset[str] = frozenset()
) -> Value:
    """Turn what a box holds into the value to store, or raise `InputError`."""
    if name == "price_breaks":
        return _read_breaks(typed or "", labels)
    if not COLUMNS[name].is_numeric:
        return typed or None
    try:
        value = from_entry(name, as_typed(name, typed or "", labels, beside))
    except InputError as error:
        raise InputError(f"{COLUMNS[name].label}: {error}") from None
    if problem := objection(name, value):
        raise InputError(problem)
    return value


def as_typed(
    name: str, typed: str, labels: Labels, beside: frozenset[str] = frozenset()
) -> float | None:
    """Read a column's figure without checking its range. A share stays a percentage."""
    column = COLUMNS[name]
    currency = labels.currency if column.unit.startswith("{currency}") else None
    share = column.kind == "share"
    return read_number(typed, text.convention(), currency, percent=share, beside=beside)


def number(
    typed: str, *, percent: bool = False, beside: frozenset[str] = frozenset()
) -> float | None:
    """Read a figure that belongs to no column."""
    return read_number(typed, text.convention(), percent=percent, beside=beside)


def _read_breaks(typed: str, labels: Labels) -> str | None:
    pairs = [re.split("[:=@]", part) for part in typed.split(";") if part.strip()]
    figures = [figure for pair in pairs for figure in pair]
    if any(len(pair) != 2 for pair in pairs) or not all(map(str.strip, figures)):
        return format_breaks(parse_breaks(typed)) or None  # which says how to write them
    beside = marks_shown(figures)
    values = [as_typed("unit_cost", figure, labels, beside) or 0.0 for figure in figures]
    plain = format_breaks(zip(values[::2], values[1::2], strict=True))
    return format_breaks(parse_breaks(plain)) or None


def shown(name: str, entry: Value) -> str:
    """Write an entry for its box or cell, in a way that `read` would not ask about."""
    if not isinstance(entry, int | float):
        return text.breaks(entry or "") if name == "price_breaks" else entry or ""
    return text.tidy(entry) + ("%" if COLUMNS[name].kind == "share" and 0 < entry <= 1 else "")


def cells(name: str, values: pd.Series) -> pd.Series:
    """Write a column of stored values for a grid in which they can be changed."""
    distinct = values.dropna().unique().tolist()
    if not COLUMNS[name].is_numeric:
        return values.map({value: shown(name, value) for value in distinct}).astype("str")
    turn = text.convention().turn
    with text.plainly():  # asking the session for each cell would take most of the time
        written = {value: turn(shown(name, to_entry(name, value))) for value in distinct}
    return values.map(written).astype("str")


def grid_column(label: str, about: str | None = None) -> Any:
    return st.column_config.TextColumn(label, help=about, alignment="right")


def read_edits(
    grid: str,
    edits: Mapping[int, Mapping[str, Any]],
    rows: Sequence[str],
    labels: Labels,
    check: Callable[[str, Value], None] = lambda row, value: None,
) -> list[tuple[str, str, Value]]:
    """Return the row, column and value of each allowed edit. `show_refusals` lists the others.

    `check` may refuse a row's value too, by raising `InputError`.
    """
    typed = [(rows[int(at)], name, cell) for at in edits for name, cell in edits[at].items()]
    beside = marks_shown(cell for _, name, cell in typed if cell and COLUMNS[name].is_numeric)
    allowed, refusals = [], []
    for row, name, cell in typed:
        try:
            check(row, value := read(name, cell, labels, beside))
            allowed.append((row, name, value))
        except InputError as error:
            refusals.append((row, str(error)))
    st.session_state[f"{grid}_refusals"] = refusals
    return allowed


def show_refusals(grid: str, *, again: bool = False) -> None:
    """List the cells that were not taken. With `again`, the next run lists them too."""
    refusals = st.session_state.pop(f"{grid}_refusals", [])
    if again:
        st.session_state[f"{grid}_refusals"] = refusals
    lines = [f"{text.markdown(row)}: {text.note(why)}" for row, why in refusals]
    for line in lines[:_MOST_REFUSALS]:
        st.error(line)
    if rest := lines[_MOST_REFUSALS:]:
        with st.expander(f"{text.count_of(len(rest), 'more cell')} not taken", expanded=True):
            st.container(height=200, border=False).markdown("  \n".join(rest))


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
        return text.figure(value, "zg")
    size = math.floor(math.log10(abs(value)))
    return text.exact(round(value, max(5 - size, 2 if round(value, 2) == value else 0)))
