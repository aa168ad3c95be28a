"""The way in which this session's pages write numbers, and the box in which it is chosen."""

import json
from collections.abc import Iterator
from pathlib import Path

import pandas as pd
import streamlit as st

from invmodels.core.columns import ITEM_COLUMNS
from invmodels.core.conventions import LOCALES, PLAIN, Convention
from invmodels.ui import state
from invmodels.ui.widgets import text
from invmodels.workspace.workspace import TABLES, Workspace

_SCRIPT = Path(__file__).with_name("number_convention.js").read_text(encoding="utf-8")
_WORDED = [name for name, column in ITEM_COLUMNS.items() if column.kind == "text"]
_WORDED.remove("price_breaks")


def begin() -> None:
    """Before every page: settle the convention. What is typed on the page is read by it too."""
    space = state.workspace()
    convention = Convention.nearest(space.number_locale or st.context.locale)
    if convention != PLAIN:
        tables = [table for name in TABLES if (table := getattr(space, name)) is not None]
        words = list(_typed_words(space))
        # The answer holds the tables, so that no other can take one's id.
        convention, _ = state.remember(
            "number convention",
            (convention, list(map(id, tables)), words),
            lambda: (convention.keeping([*words, *_words_in(tables)]), tables),
        )
    st.session_state[text.CONVENTION] = convention


def tell_browser() -> None:
    """Have grids and sliders, which the browser formats, follow the convention."""
    convention = text.convention()
    told = json.dumps({"locale": convention.locale.replace("_", "-"), "mark": convention.decimal})
    script = f"<script>window.invmodelsNumbers = {told};\n{_SCRIPT}</script>"
    st.html(script, unsafe_allow_javascript=True)


def show_choice() -> None:
    st.selectbox(
        "Numbers",
        LOCALES,
        format_func=lambda locale: Convention(locale).write(1234567.89),
        help="How this workspace writes numbers, and reads those that you type or paste.",
        **state.bound(
            "number_locale",
            text.convention().locale,
            lambda locale: setattr(state.workspace(), "number_locale", locale),
        ),
    )


def _typed_words(space: Workspace) -> Iterator[str]:
    yield from (space.name, *(source.name for source in space.sources.values()))
    for name in _WORDED:
        typed = [space.entries.for_all.get(name), *space.entries.typed.get(name, {}).values()]
        yield from (word for word in typed if isinstance(word, str))


def _words_in(tables: list[pd.DataFrame]) -> Iterator[str]:
    for table in tables:
        named = [name for name in table if name in (*_WORDED, "product", "material")]
        for cells in (table.index, *(table[name] for name in named)):
            words = pd.Index(cells.unique()).astype("str")
            yield from words[words.str.contains(r"\d[.,]\d")]
