"""Numbers and words for the screen.

Formatters return plain text, which may hold the planner's labels. Pass it, like anything else
that a user wrote, through `markdown` or `chart_text` on its way to the page.
"""

import html
import math
import re
from collections.abc import Sequence

import pandas as pd

from invmodels.core.columns import COLUMNS, choice_label
from invmodels.core.wording import NO_LABELS, Labels, decimals_for, plain_words

BLANK = "–"
_LARGE = ((1e12, "trillion"), (1e9, "billion"), (1e6, "million"))
_WORD_JOINER = "\u2060"


def number(value: float | None, decimals: int | None = None, *, short: bool = False) -> str:
    """Write 3,155, 42.2 or 0.196; if `short`, 1.487 billion."""
    if value is None or pd.isna(value) or math.isinf(value):
        return BLANK
    for size, word in _LARGE if short else ():
        if abs(value) >= size:
            return f"{number(value / size, decimals_for(value / size) + 1)} {word}"
    written = f"{value:,.{decimals_for(value) if decimals is None else decimals}f}"
    if decimals is None and "." in written:
        written = written.rstrip("0").rstrip(".")
    return written.lstrip("-") if not written.strip("-0.") else written


def estimate(value: float, figures: int = 3) -> float:
    """Round an estimate to the figures that are known: 363,701 to 364,000."""
    return float(f"{value:.{figures}g}")


def nearest_whole(value: float) -> float:
    """Round an expected quantity to whole units, but keep a fraction that would become 0."""
    return round(value) if abs(value) >= 1 else round(value, 1)


def tidy(value: float) -> str:
    """Write a number as it was typed, but one that was worked out, such as 7.604167, as 7.6."""
    typed = float(f"{value:.6g}") == value or round(value, 2) == value
    return f"{value:,.12g}" if typed else number(value)


def percent(share: float | None, decimals: int = 1) -> str:
    """Write 0.953 as 95.3%. A share short of the whole is never rounded up to 100%."""
    if share is None or pd.isna(share) or math.isinf(share):
        return BLANK
    step = 10.0**-decimals
    if 100 - step / 2 <= 100 * share < 100:
        return f">{100 - step:.{decimals}f}%"
    return f"{number(100 * share, decimals)}%"


def money(value: float | None, labels: Labels = NO_LABELS, *, short: bool = False) -> str:
    """Write "Rp 5,404,000" or "$12.50"; if `short`, "Rp 5.404 million"."""
    cents = value is not None and not pd.isna(value) and 1 <= abs(value) < 100
    written = number(value, 2 if cents else None, short=short)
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
    name: str, value: float | str | None, labels: Labels = NO_LABELS, *, short: bool = False
) -> str:
    """Write a value of any declared column with its unit: "3 days", "Rp 1,650/kg/year", "95.0%"."""
    column = COLUMNS[name]
    if isinstance(value, str):
        return choice_label(value) if value in column.choices else value
    if value is None or pd.isna(value):
        return BLANK
    unit = labels.unit_of(name)
    if column.kind == "share":
        return f"{percent(value)} {unit}".strip()
    if column.unit.startswith("{currency}"):
        return money(value, labels, short=short) + unit.removeprefix(labels.currency or "money")
    written = number(value, short=short)
    if written == "1" and unit in ("days", "units", "months"):
        unit = unit[:-1]
    return f"{written} {unit}".strip()


def heading(name: str, labels: Labels = NO_LABELS) -> str:
    """Return a column's label with its unit: "Order quantity (kg)"."""
    return labels.heading(name)


def markdown(text: object) -> str:
    """Make text literal wherever Streamlit reads Markdown: alerts, captions, labels, metrics."""
    flat = " ".join(str(text).split())
    # Links, emoji codes and arrows are found after escapes are undone, so break them up unseen.
    for pattern in (r"(?<=:)(?=[\w/+-]\S*[:/\[])", r"(?<=\w)(?=@\w)", r"(?i)(?<=www)(?=\.)"):
        flat = re.sub(pattern, _WORD_JOINER, flat)
    flat = re.sub(r"(?<=[<>-])(?=[>=-])", _WORD_JOINER, flat)
    escaped = re.sub(r"([\\`*_\[\]<>#|~$&!])", r"\\\1", flat)
    return re.sub(r"^(\d*)([-+]|(?<=\d)[.)])(?=\s|$)", r"\1\\\2", escaped)


def chart_text(text: object) -> str:
    """Make text literal in a Plotly title, legend, tick or hover label."""
    return html.escape(str(text), quote=False).replace("%{", "%&#123;").replace("$", "&#36;")


def note(text: object) -> str:
    """Make a note or an error ready for Markdown, with labels in place of column names."""
    return markdown(plain_words(str(text)))


def bullets(notes: Sequence[str]) -> str:
    """Make notes into a Markdown list, each once."""
    return "\n".join(f"- {note(line)}" for line in dict.fromkeys(notes))
