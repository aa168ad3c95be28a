"""The form in which any part of a file's reading can be changed."""

from collections.abc import Mapping, Sequence
from typing import Any

import streamlit as st

from invmodels.core.columns import ITEM_COLUMNS
from invmodels.core.units import UNIT_DAYS, match_header
from invmodels.core.wording import OPTION_LABELS
from invmodels.files.demand.layout import ALL_COLUMNS, NO_COLUMN
from invmodels.files.demand.options import as_names
from invmodels.files.mapping.demand.sheets import ALL_SHEETS
from invmodels.ui.data import uploads
from invmodels.ui.data.uploads import DEMAND, ITEMS, REQUIREMENTS, USAGE, Kind, Upload
from invmodels.ui.widgets import text

_WORDS = {
    "sheet": {ALL_SHEETS: "All of them together"},
    "item_column": {NO_COLUMN: "None: the file is one item, or headings name its items"},
    "quantity_column": {ALL_COLUMNS: "They are quantities: read them all"},
    "decimal": {".": "Point: 1,250.5", ",": "Comma: 1.250,5"},
    "date_order": {
        "dmy": "Day first: 31/12/2024",
        "mdy": "Month first: 12/31/2024",
        "ymd": "Year first: 2024/12/31",
    },
    "blanks": {"zero": "Zero demand", "unknown": "Unknown"},
    "partial_months": {"skip": "Leave them out", "count": "Count them as whole"},
    "locations": {"sum": "Sum them", "apart": "Keep them apart"},
    "variants": {"apart": "Each is an item of its own", "sum": "Add them up as one item"},
    "cancelled": {"skip": "Leave them out", "count": "Count them as demand"},
    "empty_labels": {"above": "The same as the row above", "skip": "Leave those rows out"},
    "empty_months": {"zero": "There was no demand", "unknown": "They are missing from the file"},
}
_HELP = {
    "item_column": "Several columns together can name an item. With none, the file is one item, "
    "or has an item in each column.",
    "period_column": "One column, or two for a year and a month. With none, the months are in "
    "the headers.",
    "quantity_column": "The demand itself. If you choose several, each is an item.",
    "movements": "The types of row that count. Returns among them are subtracted.",
    "movement_column": "The column that tells sales from receipts and transfers, or From and To. "
    "With none, every row counts.",
    "stockout_column": "Days out of stock, days in stock, or yes and no for each day or week.",
    "variants": "What to do with an item that comes in several variants, sizes or colours.",
    "cancelled": "Refunded orders too. One that was cancelled for lack of stock was still demand.",
    "empty_labels": "Many reports write a date or an item only on the first of its rows.",
    "empty_months": "A run of months in which the file has next to nothing.",
    "sheet": "Several sheets of the same layout are read as one.",
    "header_row": "The number of the row that names the columns; 0 if no row does.",
    "decimal": "The mark before a number's fraction.",
    "date_order": "Matters only for a date such as 03/04/2024.",
    "blanks": "An unknown month is left out of the statistics, and a zero counts.",
    "last_month": "Such as 2024-12. Later months are dropped, and this one counts as complete.",
    "partial_months": "A first or last month that the file's dates cover only in part.",
    "locations": "What to do with an item that is sold from several locations.",
    "encoding": "Change this if accented letters look wrong.",
}
_SHARED = ("sheet", "header_row", "decimal", "encoding")
_COLUMN_CHOICES = (
    "item_column",
    "period_column",
    "quantity_column",
    "movement_column",
    "stockout_column",
)
_CALENDAR = ("date_order", "last_month", "partial_months", "empty_months")
_ROWS = ("locations", "variants", "cancelled", "empty_labels")
_OFFERED = {
    DEMAND: (*_COLUMN_CHOICES, "movements", "blanks", *_CALENDAR, *_ROWS, *_SHARED),
    ITEMS: ("item_column", *_SHARED),
    REQUIREMENTS: (*_COLUMN_CHOICES[:3], "date_order", *_SHARED),
}
_ENCODINGS = ("utf-8", "utf-16", "cp1252", "cp1250", "cp1251", "cp1254", "cp932", "gb18030")
_MEANINGS = {
    ITEMS: {name: column.label for name, column in ITEM_COLUMNS.items()},
    USAGE: {name: name.capitalize() for name in ("product", "material", "quantity")},
}
_AUTOMATIC = "Automatic"
_MOST_HEADERS = 80


def choice_words(option: str, choice: str) -> str:
    """Put one of an option's choices into words."""
    if option == "time_unit":
        header, _, unit = choice.rpartition("=")
        return _unit_words(unit, header)
    return _WORDS.get(option, {}).get(choice, choice)


def options_form(kind: Kind, upload: Upload) -> None:
    """Show each option as it was settled. Only those that the planner changes become fixed."""
    known = upload.reading or upload.problem
    settled = upload.reading.options if upload.reading else upload.options
    headers, sheets = getattr(known, "headers", []), getattr(known, "sheets", [])
    offered = {"sheet": sheets, "movements": getattr(upload.reading, "movement_types", [])}
    prefix = f"read_{kind.name}_{upload.serial}_"
    shown: dict[str, Any] = {}
    with st.form(f"{prefix}form", border=False):
        with st.grid(4, min_column_width=210):
            for option in _OFFERED.get(kind, _SHARED):
                if upload.reading and option == ("encoding" if sheets else "sheet"):
                    continue
                if option == "movements" and not offered[option]:
                    continue
                names = offered.get(option, headers)
                shown[option] = _field(option, settled.get(option), names, prefix + option)
        by_header = _header_fields(kind, headers, settled, prefix) if kind in _MEANINGS else {}

        def read_again() -> None:
            options = _chosen(upload.options, shown, by_header, prefix)
            uploads.submit(kind, upload.name, upload.data, options)

        with st.container(horizontal=True):
            st.form_submit_button(
                "Read it this way", key=f"{prefix}again", on_click=read_again, type="primary"
            )
            if upload.options:
                st.form_submit_button(
                    "Forget my choices",
                    key=f"{prefix}forget",
                    on_click=uploads.submit,
                    args=(kind, upload.name, upload.data),
                )


def _field(option: str, value: Any, names: Sequence[str], key: str) -> Any:
    """Draw one option's widget, and return the value that it starts with."""
    label = OPTION_LABELS[option]
    common: dict[str, Any] = {"key": key, "help": _HELP[option], "placeholder": _AUTOMATIC}
    if option in (*_COLUMN_CHOICES, "sheet", "movements"):
        if value == []:
            common["placeholder"] = "None"
        value = as_names(value) or []
        choices = list(dict.fromkeys([*names, *value]))
        # Where each month has several columns, the quantity is named by a word under the months.
        free = not names or option == "quantity_column"
        st.multiselect(label, choices, value, accept_new_options=free, **common)
    elif option == "header_row":
        st.number_input(label, 0, None, value, 1, **common)
    elif option == "last_month":
        value = value or ""
        st.text_input(label, value, **common)
    else:
        choices = list(_WORDS.get(option, _ENCODINGS))
        choices += [value] if value and value not in choices else []
        st.selectbox(
            label,
            choices,
            choices.index(value) if value else None,
            lambda choice: choice_words(option, choice),
            accept_new_options=option == "encoding",
            **common,
        )
    return value


def _header_fields(
    kind: Kind, headers: Sequence[str], settled: Mapping[str, Any], prefix: str
) -> dict[str, tuple[str, str, str]]:
    """Draw what each header means. Returns, by key: the option, the header and its first value."""
    column_labels = {"": "Not used", **_MEANINGS[kind]}
    taken, units = settled.get("columns") or {}, _time_units(settled.get("time_unit"))
    fields = {}
    if headers:
        st.caption("What each column of the file holds")
    with st.grid(4, min_column_width=210):
        for at, header in enumerate(headers[:_MOST_HEADERS]):
            meaning = taken.get(header, "")
            choices = {"columns": (text.markdown(header), column_labels, meaning)}
            if meaning in ITEM_COLUMNS and ITEM_COLUMNS[meaning].time:
                words = {"": "As the file says"} | {u: _unit_words(u, meaning) for u in UNIT_DAYS}
                label = text.markdown(f"{header}: time unit")
                choices["time_unit"] = (label, words, units.get(header, ""))
            for option, (label, words, value) in choices.items():
                key = f"{prefix}{option}_{at}"
                names = list(words)
                st.selectbox(label, names, names.index(value), words.__getitem__, key=key)
                fields[key] = (option, header, value)
    return fields


def _chosen(
    earlier: Mapping[str, Any],
    shown: Mapping[str, Any],
    by_header: Mapping[str, tuple[str, str, str]],
    prefix: str,
) -> dict[str, Any]:
    session = st.session_state
    changed = {name: session[prefix + name] for name in shown}
    changed = {name: value for name, value in changed.items() if value != shown[name]}
    options = dict(earlier)
    if changed.keys() & {"sheet", "header_row", "encoding"}:  # the headers will be other ones
        for name in (*_COLUMN_CHOICES, "columns", "time_unit"):
            options.pop(name, None)
    if changed.keys() & {"sheet", "header_row", "movement_column"}:
        options.pop("movements", None)
    maps = {
        "columns": dict(options.get("columns", {})),
        "time_unit": _time_units(options.get("time_unit")),
    }
    for key, (option, header, value) in by_header.items():
        if session[key] != value:
            maps[option][header] = session[key]
    options |= changed
    options["columns"] = maps["columns"]
    options["time_unit"] = [f"{name}={unit}" for name, unit in maps["time_unit"].items() if unit]
    # To have none of these columns is a choice. Any other empty field is left to the reader.
    optional = set(_COLUMN_CHOICES) - {"quantity_column"}
    return {
        name: value
        for name, value in options.items()
        if value or value == 0 or (value in ([], NO_COLUMN) and name in optional)
    }


def _time_units(given: Sequence[str] | Mapping[str, str] | None) -> dict[str, str]:
    if isinstance(given, Mapping):
        return dict(given)
    return {header: unit for header, _, unit in (pair.rpartition("=") for pair in given or ())}


def _unit_words(unit: str, column: str) -> str:
    """Say "In weeks" of a duration and "Per week" of a rate; `column` may be a file's header."""
    header = match_header(column)
    if header is None:
        return unit.capitalize()
    return f"In {unit}s" if header.column.time == "duration" else f"Per {unit}"
