"""Ask on the page for an input that a model needs and the data lacks. Nothing is invented."""

from collections.abc import Collection, Iterable, Mapping

import numpy as np
import pandas as pd
import streamlit as st

from invmodels.core.arrays import Mask
from invmodels.core.columns import COLUMNS
from invmodels.core.errors import InputError
from invmodels.core.wording import Labels
from invmodels.models import MODELS
from invmodels.ui import page
from invmodels.ui.widgets import entry, text
from invmodels.workspace.dataset import Dataset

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
_SHARED = {model.group_value for model in MODELS.values()}
_PROMPTS = {
    "annual_holding_cost": "Give a holding cost, or a holding rate and a unit cost.",
    "shortage_cost": "Give a shortage cost, or a service target.",
}


def ask_for_missing(
    data: Dataset, required: Iterable[str], item: str | None = None, labels: Labels | None = None
) -> bool:
    """Ask for each required column that `item` lacks (by default, that every item does).

    Returns True when nothing is missing, so that the page can go on. A holding rate meets the
    need for `annual_holding_cost`, and a service target that for `shortage_cost`. What every item
    lacks becomes the value for all items, and the rest is typed for this one. The boxes' keys are
    ask_<column>.
    """
    rows = data.table if item is None else data.rows(item)
    missing = [name for name in required if lacking(rows, name).all()]
    if not missing:
        return True
    lacks = {need: lacking(data.base, need) for need in missing}
    own = {need: rows for need, rows in lacks.items() if item is not None and not rows.all()}
    asked: dict[str, str] = {}  # each box's column, and the need that it meets
    with st.form("ask_for_missing"):
        st.subheader("A few more figures are needed", anchor=False)
        st.caption(
            f"{_who_gets_it(data, item, missing, own)} The Plan uses these figures too, so its "
            "orders may change."
        )
        single = [name for name in missing if name not in _WAYS]
        groups = [("", single[at : at + 3]) for at in range(0, len(single), 3)]
        for need in (name for name in missing if name in _WAYS):
            names = [n for way in _WAYS[need] for n in way if n not in single]
            groups.append((need, [n for n in names if _blank(rows, n).any()][:3]))
        for need, names in groups:
            if need:
                st.markdown(_PROMPTS[need])
            for place, name in zip(st.columns(3), names, strict=False):
                with place:
                    entry.box(name, labels or data.labels, key=f"ask_{name}")
            asked |= {name: need or name for name in names}
        # A group's other rows may hold its value, so theirs are not blanks to fill.
        others = {need: data.names[rows] for need, rows in own.items() if need not in _SHARED}
        if count := len({name for names in others.values() for name in names} - {item}):
            st.checkbox(
                f"Also give them to other items that lack them ({text.count_of(count, 'item')})",
                key="ask_others",
                help="An item that has what it needs is left as it is.",
            )
        st.form_submit_button(
            "Use these values",
            type="primary",
            key="ask_submit",
            on_click=_accept,
            args=(data, asked, item, {need: others.get(need, []) for need in own}),
        )
        for problem in st.session_state.pop("ask_problems", []):
            st.error(text.note(problem))
    page.link("data", "Or upload an item table, or fill in the grid, on the Data page")
    return False


def _who_gets_it(data: Dataset, item: str | None, missing: list[str], own: Collection[str]) -> str:
    if not own:
        count = text.count_of(len(data.names), "item")
        return (
            f"What you enter applies to every item that has no value of its own ({count}). "
            "You can change it later, item by item."
        )
    words = f"What you enter is for {text.markdown(str(item))}."
    if for_all := [COLUMNS[need].label.lower() for need in missing if need not in own]:
        words += f" What no item has yet goes to every item: {', '.join(for_all)}."
    return words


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


def _accept(
    data: Dataset, asked: dict[str, str], item: str | None, others: Mapping[str, Iterable[str]]
) -> None:
    """`others` has each need that is this item's own, with the other items that share it."""
    given, problems = {}, []
    for name in asked:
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
                data.reset_edits(name, None if "for_all" in data.edit_of(name) else item)
            if item is None or asked[name] not in others:
                data.set_for_all(name, value)
                continue
            more = others[asked[name]] if st.session_state.get("ask_others") else []
            blank = data.names[data.without_own(name)].intersection(list(more))
            data.set_values(name, dict.fromkeys([item, *blank], value))
