"""Download buttons. A file is built when its button is pressed, never while the page is drawn."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from functools import partial
from typing import TypeAlias, TypeVar

import pandas as pd
import streamlit as st

from invmodels.core.conventions import Convention
from invmodels.core.wording import NO_LABELS, Labels
from invmodels.files.export.spreadsheets import to_csv, to_xlsx, with_sentences_in
from invmodels.ui.widgets import text

T = TypeVar("T")
Lazy: TypeAlias = T | Callable[[], T]

CSV = "text/csv"
XLSX = "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet"
# By decimal mark: the kind of CSV, and a locale that uses it.
_CSV_KINDS = {
    ".": ("commas", "en_US", "Full precision, with commas between columns and decimal points."),
    ",": ("semicolons", "id_ID", "Full precision, with semicolons and decimal commas."),
}


def export_buttons(
    table: Lazy[pd.DataFrame],
    name: str,
    labels: Labels = NO_LABELS,
    *,
    inputs: Lazy[pd.DataFrame] | None = None,
    notes: Lazy[Sequence[str]] = (),
    title: str = "Policy",
    more_sheets: Lazy[Mapping[str, pd.DataFrame]] | None = None,
) -> None:
    """Offer a table as `name`.xlsx and as two kinds of CSV; `title` names the first sheet.

    Anything costly may be passed as a function. It runs on another thread, so it cannot use
    `st` or `state`. The buttons' keys are `name` with _xlsx, _csv and _other_csv. Notes are
    written plainly, and the files give them the session's number convention.
    """
    convention = text.convention()

    def workbook() -> bytes:
        return to_xlsx(
            resolve(table),
            inputs=resolve(inputs),
            notes=resolve(notes),
            labels=labels,
            title=title,
            more_sheets=resolve(more_sheets),
            convention=convention,
        )

    def csv(style: Convention) -> bytes:
        worded = with_sentences_in(style, resolve(table))
        return to_csv(worded, semicolons=style.decimal == ",", for_excel=True)

    with st.container(horizontal=True):
        about = "A summary, and then the whole table, its inputs and its notes."
        download_button(
            "Excel workbook",
            workbook,
            f"{name}.xlsx",
            XLSX,
            key=f"{name}_xlsx",
            help=about,
            primary=True,
        )
        for mark in sorted(_CSV_KINDS, key=lambda mark: mark != convention.decimal):
            (kind, locale, about), own = _CSV_KINDS[mark], mark == convention.decimal
            download_button(
                "CSV" if own else f"CSV with {kind}",
                partial(csv, convention if own else replace(convention, locale=locale)),
                f"{name}.csv",
                CSV,
                key=f"{name}_csv" if own else f"{name}_other_csv",
                help=about,
            )


def download_button(
    label: str,
    build: Callable[[], bytes],
    file_name: str,
    mime: str,
    *,
    key: str,
    help: str | None = None,
    primary: bool = False,
) -> None:
    """Offer one file, built on demand."""
    st.download_button(
        label,
        build,
        file_name,
        mime,
        key=key,
        help=help,
        on_click="ignore",
        type="primary" if primary else "secondary",
        icon=":material/download:",
    )


def resolve(value: Lazy[T]) -> T:
    return value() if callable(value) else value
