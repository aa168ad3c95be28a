"""What a report holds, and its HTML. Everything is cut to a size that prints on two A4 pages.

Sentences are in the pages' own Markdown, so pass what a user wrote through `text.markdown`.
Titles, figures and table cells are plain text. All of it is escaped here.
"""

import html
import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from textwrap import shorten

import pandas as pd

from invmodels.core.columns import COLUMNS
from invmodels.core.wording import Labels, column_decimals, decimals_for
from invmodels.ui.report.svg import svg_of
from invmodels.ui.widgets import text
from invmodels.ui.widgets.charts import Chart

TOP_ROWS = 8  # of a list of items
_MOST_ROWS = 13  # of any table: a year's months, and the one that has begun
_MOST_WARNINGS = 3
_MOST_INPUTS = 18
_LONGEST_NOTE = 330  # characters
_ALL_NOTES = 1700
_LONGEST_CELL = 44
_UNLISTED = ("item", "location", "description", "unit", "whole_units")
_STYLE = Path(__file__).with_name("style.css").read_text(encoding="utf-8")
_FIGURE = rf"(\S{{0,5}} ?[\d{text.BLANK}]\S*( \S+){{0,2}}|the same)?"  # "Rp 1.5 million less"
_MARKDOWN = re.compile(r"\\(.)|(\*\*)|(:material/\w+:)|(:[a-z-]+\[)|(\])|(.)", re.DOTALL)


@dataclass(frozen=True)
class Section:
    """A heading over any of: sentences, a chart, a table from `written`, and small print."""

    title: str
    words: str = ""
    chart: Chart | None = None
    table: pd.DataFrame | None = None
    caption: str = ""


@dataclass(frozen=True)
class Report:
    """`sections` are the main chart, and then the evidence. Two pages hold about five."""

    title: str
    decision: str
    details: str = ""
    saving: str = ""
    figures: Sequence[tuple[str, str]] = ()  # each a label and a value, as are `inputs`
    warnings: Sequence[str] = ()
    sections: Sequence[Section] = ()
    inputs: Sequence[tuple[str, str]] = ()
    assumptions: Sequence[str] = ()  # written plainly, as notes are; the most important first


def written(
    table: pd.DataFrame, labels: Labels, headings: Mapping[str, str] | None = None
) -> pd.DataFrame:
    """Write a table's first rows for a report, with the declared columns' labels and units."""
    cells = {}
    for name, values in table.head(_MOST_ROWS).dropna(axis=1, how="all").items():
        heading = (headings or {}).get(name) or labels.heading(name)
        if not pd.api.types.is_numeric_dtype(values):
            words = values.astype("str").fillna("")
            cells[heading] = [text.value_of(name, w) if name in COLUMNS else w for w in words]
        elif name in COLUMNS and COLUMNS[name].kind == "share":
            cells[heading] = [text.percent(value) for value in values]
        else:
            decimals = min(column_decimals(values, name), decimals_for(values.abs().max()))
            cells[heading] = [text.number(value, decimals) for value in values]
    return pd.DataFrame(cells)


def inputs_of(row: pd.Series, names: Iterable[str], labels: Labels) -> list[tuple[str, str]]:
    """List those of an item's inputs that do anything."""
    given = row.filter(list(names)).dropna()
    return [
        (COLUMNS[name].label, text.value_of(name, value, labels))
        for name, value in given.items()
        if name not in _UNLISTED and value not in ("", COLUMNS[name].default)
    ]


def to_html(report: Report, source: Sequence[str]) -> str:
    """Return the whole file. `source` says whose figures these are, and of which day."""
    figures = "".join(
        f"<div><small>{_plain(label)}</small><b>{_plain(value)}</b></div>"
        for label, value in report.figures
    )
    parts = [
        f"<header><h1>{_plain(report.title, 90)}</h1>",
        f"<p>{' · '.join(_plain(part, 70) for part in source if part)}</p></header>",
        f'<section class="decision"><h2>Decision</h2>{_paragraph(report.decision, "answer")}',
        _paragraph(report.details, "details"),
        _paragraph(report.saving, "saving"),
        f'<div class="figures">{figures}</div></section>',
        *(_paragraph(_cut(words), "warning") for words in report.warnings[:_MOST_WARNINGS]),
        *map(_section, report.sections),
        _assumptions(report),
    ]
    body = "\n".join(filter(None, parts))
    return (
        '<!DOCTYPE html>\n<html lang="en"><head><meta charset="utf-8">\n'
        '<meta name="viewport" content="width=device-width, initial-scale=1">\n'
        f"<title>{_plain(report.title, 90)}</title>\n<style>\n{_STYLE}</style></head>\n"
        f"<body>\n{body}\n</body></html>\n"
    )


def _section(section: Section) -> str:
    return (
        f"<section><h2>{_plain(section.title)}</h2>{_paragraph(section.words)}"
        f"{svg_of(section.chart) if section.chart else ''}"
        f"{'' if section.table is None else _table(section.table)}"
        f"{_paragraph(section.caption, 'caption')}</section>"
    )


def _table(table: pd.DataFrame) -> str:
    shown = table.head(_MOST_ROWS)
    # Figures stand to the right. The first column names the row, even by a numeric code.
    right = [
        at > 0 and cells.str.fullmatch(_FIGURE).mean() > 0.5
        for at, (_, cells) in enumerate(shown.items())
    ]

    def row(tag: str, cells: Sequence[str]) -> str:
        inner = (
            f"<{tag}{' class=figure' if is_figure else ''}>{_plain(cell, _LONGEST_CELL)}</{tag}>"
            for cell, is_figure in zip(cells, right, strict=True)
        )
        return f"<tr>{''.join(inner)}</tr>"

    rows = "\n".join(row("td", cells) for cells in shown.itertuples(index=False))
    return f"<table><thead>{row('th', list(shown))}</thead><tbody>\n{rows}</tbody></table>"


def _assumptions(report: Report) -> str:
    inputs = "".join(
        f"<div><dt>{_plain(label)}</dt><dd>{_plain(value, _LONGEST_CELL)}</dd></div>"
        for label, value in report.inputs[:_MOST_INPUTS]
    )
    notes = [_cut(text.reworded(note)) for note in dict.fromkeys(report.assumptions) if note]
    shown = [note for at, note in enumerate(notes) if len("".join(notes[: at + 1])) <= _ALL_NOTES]
    if more := len(notes) - len(shown):
        shown.append(f"The page lists {text.count_of(more, 'more note')}.")
    if not inputs and not shown:
        return ""
    listed = "".join(f"<li>{_plain(note)}</li>" for note in shown)
    return f"<section><h2>Assumptions</h2><dl>{inputs}</dl><ul>{listed}</ul></section>"


def _cut(words: str) -> str:
    return shorten(words, _LONGEST_NOTE, placeholder=" …") if len(words) > _LONGEST_NOTE else words


def _plain(words: object, longest: int | None = None) -> str:
    whole = str(words)
    return html.escape(f"{whole[: longest - 1]}…" if longest and len(whole) > longest else whole)


def _paragraph(markdown: str, kind: str = "") -> str:
    """Keep bold type, and drop Streamlit's colours and icons. No other mark-up gets through."""
    out, bold, coloured = [], False, 0
    for escaped, stars, _icon, opening, closing, other in _MARKDOWN.findall(markdown):
        if stars:
            out.append("<b>" if (bold := not bold) else "</b>")
        elif opening or (closing and coloured):
            coloured += 1 if opening else -1
        else:
            out.append(html.escape(escaped or closing or other))
    words = "".join(out).replace("\u2060", "").strip() + "</b>" * bold
    return f'<p class="{kind}">{words}</p>' if words else ""
