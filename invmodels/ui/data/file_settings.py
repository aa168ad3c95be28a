"""The part of the screen that is about a whole file: its sheet, header row, marks and calendar."""

from typing import Any

import streamlit as st

from invmodels.core.units import match_header
from invmodels.core.wording import OPTION_LABELS
from invmodels.files.demand.options import as_names
from invmodels.files.mapping.demand.sheets import ALL_SHEETS
from invmodels.ui.data import uploads
from invmodels.ui.data.uploads import Kind
from invmodels.ui.widgets import resets
from invmodels.workspace.uploads.upload import Upload

_ENCODINGS = ("utf-8", "utf-16", "cp1252", "cp1250", "cp1251", "cp1254", "cp932", "gb18030")
_WORDS = {
    "sheet": {ALL_SHEETS: "All of them together"},
    "encoding": {name: name for name in _ENCODINGS},
    "decimal": {".": "Point: 1,250.5", ",": "Comma: 1.250,5"},
    "date_order": {
        "dmy": "Day first: 31/12/2024",
        "mdy": "Month first: 12/31/2024",
        "ymd": "Year first: 2024/12/31",
    },
    "blanks": {"zero": "Zero demand", "unknown": "Unknown"},
    "partial_months": {"skip": "Leave them out", "count": "Count them as whole"},
    "locations": {"sum": "Sum them", "apart": "Keep them apart"},
    "empty_labels": {"above": "The same as the row above", "skip": "Leave those rows out"},
    "empty_months": {"zero": "There was no demand", "unknown": "They are missing from the file"},
}
_OFFERED = {
    "sheet": "Several sheets of the same layout are read as one.",
    "encoding": "Change this if accented letters look wrong.",
    "header_row": "The number of the row that names the columns; 0 if no row does.",
    "decimal": "The mark before a number's fraction.",
    "date_order": "Matters only for a date such as 03/04/2024.",
    "blanks": "An unknown month is left out of the statistics, and a zero counts.",
    "last_month": "Such as 2024-12. Later months are dropped, and this one counts as complete.",
    "partial_months": "A first or last month that the file's dates cover only in part.",
    "locations": "What to do with an item that is sold from several locations.",
    "empty_labels": "Many reports write a date or an item only on the first of its rows.",
}
_FOR_EVERY_FILE = ("header_row", "decimal")


def choice_words(option: str, choice: str) -> str:
    """Put one of an option's choices into words."""
    if option != "time_unit":
        return _WORDS.get(option, {}).get(choice, choice)
    header, _, unit = choice.rpartition("=")
    if (known := match_header(header)) is None:
        return unit.capitalize()
    return f"In {unit}s" if known.column.time == "duration" else f"Per {unit}"


def show_settings(kind: Kind, upload: Upload) -> None:
    """Show each setting as it was settled, unless the screen already asks about it."""
    settled = upload.file.reading.options if upload.file else upload.options
    sheets = getattr(upload.outcome, "sheets", None) or []
    offered = {*settled, *_FOR_EVERY_FILE, "sheet", "encoding"}
    offered -= {"encoding" if sheets else "sheet"}
    asked = {question.option for question in upload.questions.values()}
    offered = (offered - asked) | (asked & {"last_month"})  # a question has only the likely months
    offered -= {answer.name for answer in upload.proposal.answers} if upload.proposal else set()
    with (
        st.expander("More settings", type="compact", key=f"settings_{kind.name}"),
        st.grid(2, min_column_width=190),
    ):
        for option in (option for option in _OFFERED if option in offered):
            key = resets.key(f"setting_{kind.name}_{option}")
            _field(kind, upload, option, settled.get(option), sheets, key)


def _field(
    kind: Kind, upload: Upload, option: str, value: Any, sheets: list[str], key: str
) -> None:
    def change() -> None:
        given = st.session_state[key]
        if isinstance(given, list) and len(given) == 1:  # only demand takes several sheets
            given = given[0]
        uploads.show(kind, upload.with_option(option, None if given in ("", []) else given))

    label = OPTION_LABELS[option]
    common: dict[str, Any] = {
        "key": key,
        "help": _OFFERED[option],
        "placeholder": "Automatic",
        "on_change": change,
    }
    if option == "sheet":
        value = as_names(value) or []
        st.multiselect(label, list(dict.fromkeys([*sheets, *value])), value, **common)
    elif option == "header_row":
        st.number_input(label, 0, None, value, 1, **common)
    elif option == "last_month":
        st.text_input(label, value or "", **common)
    else:
        choices = list(dict.fromkeys([*_WORDS[option], *filter(None, [value])]))
        st.selectbox(
            label,
            choices,
            choices.index(value) if value else None,
            lambda choice: choice_words(option, choice),
            accept_new_options=option == "encoding",
            **common,
        )
