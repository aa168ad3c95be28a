"""Numbers and words for the screen, in the session's number convention.

Formatters return plain text, which may hold the planner's labels. Pass it, like anything else
that a user wrote, through `markdown` or `chart_text` on its way to the page.

Notes and errors are the other way about: they are written plainly, as 1,234.5, and `note` turns
them when they are shown. Never pass it what a formatter wrote, which would be turned twice.
"""

import html
import math
import re
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from contextvars import ContextVar

import pandas as pd
import streamlit as st
from streamlit.runtime.scriptrunner import get_script_run_ctx

from invmodels.core.columns import COLUMNS, choice_label
from invmodels.core.conventions import PLAIN, Convention
from invmodels.core.errors import InputError
from invmodels.core.price_breaks import parse_breaks
from invmodels.core.question import Ambiguous
from invmodels.core.wording import NO_LABELS, Labels, decimals_for, plain_words
from invmodels.files.values.typed_numbers import unmistakable

BLANK = "–"
CONVENTION = "number_convention"  # its key in the session
LARGE = ((1e12, "trillion"), (1e9, "billion"), (1e6, "million"))
_WORD_JOINER = "\u2060"
_imposed: ContextVar[Convention | None] = ContextVar("convention", default=None)


def convention() -> Convention:
    """Return the session's convention. A thread with none, as a download's, writes plainly."""
    if imposed := _imposed.get():
        return imposed
    if get_script_run_ctx(suppress_warning=True) is None:
        return PLAIN
    return st.session_state.get(CONVENTION, PLAIN)


@contextmanager
def writing_in(chosen: Convention) -> Iterator[None]:
    token = _imposed.set(chosen)
    try:
        yield
    finally:
        _imposed.reset(token)


@contextmanager
def plainly() -> Iterator[None]:
    """Have the formatters write plainly, for a note or an error that will be turned later."""
    with writing_in(PLAIN):
        yield


def figure(value: float, spec: str = ",") -> str:
    """Do as `format` does: 12,000 by default, or +2.5% for the spec "+.1%"."""
    return convention().write(value, spec)


def count_of(count: int, noun: str) -> str:
    """Write "1 item" or "1,200 items"."""
    return f"{figure(count)} {noun}{'' if count == 1 else 's'}"


def number(value: float | None, decimals: int | None = None, *, short: bool = False) -> str:
    """Write 3,155, 42.2 or 0.196; if `short`, 1.487 billion."""
    if value is None or pd.isna(value) or math.isinf(value):
        return BLANK
    for size, word in LARGE if short else ():
        if abs(value) >= size:
            # Beside an English word, "8,050 million" would be read as 8050 million.
            most = 2 if convention().decimal == "," else 3
            return f"{number(value / size, min(decimals_for(value / size) + 1, most))} {word}"
    if decimals is None:
        decimals = len(f"{value:.{decimals_for(value)}f}".partition(".")[2].rstrip("0"))
    return figure(value, f"z,.{decimals}f")


def estimate(value: float, figures: int = 3) -> float:
    """Round an estimate to the figures that are known: 363,701 to 364,000."""
    return float(f"{value:.{figures}g}")


def nearest_whole(value: float) -> float:
    """Round an expected quantity to whole units, but keep a fraction that would become 0."""
    return round(value) if abs(value) >= 1 else round(value, 1)


def tidy(value: float) -> str:
    """Write a number for a box: as it was typed, but a derived one, such as 7.604167, as 7.6."""
    typed = float(f"{value:.6g}") == value or round(value, 2) == value
    return exact(value) if typed else number(value)


def exact(value: float) -> str:
    """Write a number in full, so that it is read back as itself."""
    return convention().turn(unmistakable(f"{value:z,.15g}"))


def breaks(stored: str) -> str:
    """Write price breaks: "1,000: 0.72; 2,000: 0.68". Those that cannot be read stay as given."""
    with suppress(InputError):
        return "; ".join(f"{exact(least)}: {exact(price)}" for least, price in parse_breaks(stored))
    return stored


def percent(share: float | None, decimals: int = 1) -> str:
    """Write 0.953 as 95.3%. A share short of the whole is never rounded up to 100%."""
    if share is None or pd.isna(share) or math.isinf(share):
        return BLANK
    step = 10.0**-decimals
    if 100 - step / 2 <= 100 * share < 100:
        return f">{number(100 - step, decimals)}%"
    return f"{number(100 * share, decimals)}%"


def money(
    value: float | None,
    labels: Labels = NO_LABELS,
    *,
    short: bool = False,
    decimals: int | None = None,
) -> str:
    """Write "Rp 5,404,000" or "$12.50"; if `short`, "Rp 5.404 million"."""
    cents = value is not None and not pd.isna(value) and 1 <= abs(value) < 100
    written = number(value, max(decimals or 0, 2) if cents else decimals, short=short)
    if written == BLANK:
        return BLANK
    sign = "-" if written.startswith("-") else ""
    gap = " " if labels.currency[-1:].isalnum() else ""
    return f"{sign}{labels.currency}{gap}{written.lstrip('-')}"


def days(count: float) -> str:
    return value_of("review_days", count)


def quantity(value: float | None, labels: Labels = NO_LABELS) -> str:
    """Write "3,155 kg"."""
    written = number(value)
    if written == BLANK:
        return BLANK
    return f"{written} {labels.unit or ('unit' if written == '1' else 'units')}"


def value_of(
    name: str,
    value: float | str | None,
    labels: Labels = NO_LABELS,
    *,
    short: bool = False,
    as_typed: bool = False,
) -> str:
    """Write a value of any declared column with its unit: "3 days", "Rp 1,650/kg/year", "95.0%"."""
    column = COLUMNS[name]
    if isinstance(value, str):
        if name == "price_breaks":
            return breaks(value)
        return choice_label(value) if value in column.choices else value
    if value is None or pd.isna(value):
        return BLANK
    unit = labels.unit_of(name)
    shown = 100 * value if column.kind == "share" else value
    decimals = len(f"{shown:.6f}".partition(".")[2].rstrip("0")) if as_typed else None
    if column.kind == "share":
        return f"{percent(value, decimals or 1)} {unit}".strip()
    if column.unit.startswith("{currency}"):
        written = money(value, labels, short=short, decimals=decimals)
        return written + unit.removeprefix(labels.currency or "money")
    written = number(value, decimals, short=short)
    if written == "1" and unit in ("days", "units", "months"):
        unit = unit[:-1]
    return f"{written} {unit}".strip()


def heading(name: str, labels: Labels = NO_LABELS) -> str:
    """Return a column's label with its unit: "Order quantity (kg)"."""
    return labels.heading(name)


def markdown(text: object) -> str:
    """Make text literal wherever Streamlit reads Markdown: alerts, captions, labels, metrics."""
    flat = re.sub(r"[^\S\u202f]+", " ", str(text)).strip()  # that space may part thousands
    # Links, emoji codes and arrows are found after escapes are undone, so break them up unseen.
    for pattern in (r"(?<=:)(?=[\w/+-]\S*[:/\[])", r"(?<=\w)(?=@\w)", r"(?i)(?<=www)(?=\.)"):
        flat = re.sub(pattern, _WORD_JOINER, flat)
    flat = re.sub(r"(?<=[<>-])(?=[>=-])", _WORD_JOINER, flat)
    escaped = re.sub(r"([\\`*_\[\]<>#|~$&!])", r"\\\1", flat)
    return re.sub(r"^(\d*)([-+]|(?<=\d)[.)])(?=\s|$)", r"\1\\\2", escaped)


def chart_text(text: object) -> str:
    """Make text literal in a Plotly title, legend, tick or hover label."""
    return html.escape(str(text), quote=False).replace("%{", "%&#123;").replace("$", "&#36;")


def reworded(text: object) -> str:
    """Give a plainly written sentence the session's figures, and labels for its column names."""
    words = text.question if isinstance(text, Ambiguous) else str(text)  # without its flags
    return convention().reword(plain_words(words))


def note(text: object) -> str:
    """Make a note, an error or a column's help ready for Markdown, as `reworded` does."""
    return markdown(reworded(text))


def bullets(notes: Sequence[str]) -> str:
    """Make notes into a Markdown list, each once."""
    return "\n".join(f"- {note(line)}" for line in dict.fromkeys(notes))
