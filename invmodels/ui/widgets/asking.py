"""Ask on the page for an input that a model needs and the data lacks. Nothing is invented."""

from collections.abc import Iterable

import numpy as np
import pandas as pd
import streamlit as st

from invmodels.core.arrays import Mask
from invmodels.core.errors import InputError
from invmodels.ui import page
from invmodels.ui.widgets import entry, text
from invmodels.workspace.dataset import Dataset, Names

# Needs that can be met in several ways: each way is a set of columns given together.
_WAYS: dict[str, list[tuple[str, ...]]] = {
    "annual_holding_cost": [("annual_holding_cost",), ("annual_holding_rate", "unit_cost")],
    "shortage_cost": [
        ("shortage_cost",),
        ("fill_rate_target",),
        ("cycle_service_target",),
        ("annual_backorder_cost",),
    ],
}
_PROMPTS = {
    "annual_holding_cost": "Give a holding cost, or a holding rate and a unit cost.",
    "shortage_cost": "Give a shortage cost, or a service target.",
}


def ask_for_missing(data: Dataset, required: Iterable[str], items: Names | None = None) -> bool:
    """Ask for each required column that none of `items` has (by default, no item at all).

    Returns True when nothing is missing, so that the page can go on. A holding rate meets the
    need for `annual_holding_cost`, and a service target that for `shortage_cost`. An answer
    becomes the value for all items that have none. The boxes' keys are ask_<column>.
    """
    rows = data.table if items is None else data.rows(items)
    missing = [name for name in required if lacking(rows, name).all()]
    if not missing:
        return True
    asked: list[str] = []
    with st.form("ask_for_missing"):
        st.subheader("A few more figures are needed", anchor=False)
        count = int(pd.concat([lacking(data.table, n) for n in missing], axis=1).any(axis=1).sum())
        st.caption(
            f"What you enter applies to every item that has no value of its own "
            f"({text.count_of(count, 'item')}). You can change it later, item by item."
        )
        single = [name for name in missing if name not in _WAYS]
        groups = [("", single[at : at + 3]) for at in range(0, len(single), 3)]
        for need in (name for name in missing if name in _WAYS):
            names = [n for way in _WAYS[need] for n in way if n not in single]
            groups.append((_PROMPTS[need], [n for n in names if _blank(rows, n).any()][:3]))
        for prompt, names in groups:
            if prompt:
                st.markdown(prompt)
            for place, name in zip(st.columns(3), names, strict=False):
                with place:
                    entry.box(name, data.labels, key=f"ask_{name}")
            asked += names
        st.form_submit_button(
            "Use these values",
            type="primary",
            key="ask_submit",
            on_click=_accept,
            args=(data, asked, items),
        )
        for problem in st.session_state.pop("ask_problems", []):
            st.error(text.note(problem))
    page.link("data", "Or upload an item table, or fill in the grid, on the Data page")
    return False


def ask_for_history() -> None:
    st.info(
        "This page works from a demand history, and this data has only yearly figures. "
        "The model pages work without one."
    )
    page.link("data", "Load a demand history", icon=":material/upload:")
    page.link("continuous", "Go on to a policy")


def lacking(rows: pd.DataFrame, name: str) -> pd.Series:
    """Mark the rows that meet the need for a column in none of its ways."""
    ways = _WAYS.get(name, [(name,)])
    lacks = np.all([np.any([_blank(rows, part) for part in way], axis=0) for way in ways], axis=0)
    return pd.Series(lacks, rows.index)


def _blank(rows: pd.DataFrame, name: str) -> Mask:
    return rows[name].isna().to_numpy() if name in rows else np.ones(len(rows), bool)


def _accept(data: Dataset, names: list[str], items: Names | None) -> None:
    given, problems = {}, []
    for name in names:
        try:
            if (
                value := entry.read(name, st.session_state[f"ask_{name}"], data.labels)
            ) is not None:
                given[name] = value
        except InputError as error:
            problems.append(str(error))
    if not given and not problems:
        problems = ["Enter the figures above first."]
    st.session_state["ask_problems"] = problems
    if not problems:
        for name, value in given.items():
            if name in data.edited_columns():  # an edit that blanked it would hide the answer
                data.reset_edits(name, None if "for_all" in data.edit_of(name) else items)
            data.set_for_all(name, value)
