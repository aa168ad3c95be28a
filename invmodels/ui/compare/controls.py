"""The Compare page's sidebar: what to compare, and today's policy."""

from dataclasses import dataclass
from functools import partial

import pandas as pd
import streamlit as st

from invmodels.core.columns import COLUMNS
from invmodels.core.todays_policy import TODAY_COLUMNS
from invmodels.ui import state
from invmodels.ui.widgets import entry
from invmodels.ui.widgets.item_picker import pick_item
from invmodels.ui.widgets.method_switch import method_switch
from invmodels.workspace.dataset import Dataset

_SCOPES = ("One item", "All items")
_RULES = {"As in the data": None, "Backorders": "backorder", "Lost sales": "lost_sales"}
_REVIEWS = {
    "The cheapest policy": None,
    "Continuous review": "continuous",
    "Periodic review": "periodic",
    "Min–max": "min-max",
}


@dataclass(frozen=True)
class Choice:
    """`item` is None for the whole catalogue; the others are None to leave the choice open."""

    item: str | None
    shortage_rule: str | None
    review: str | None


def sidebar(data: Dataset) -> Choice:
    with st.sidebar:
        item = _item(data)
        rule = st.selectbox(
            COLUMNS["shortage_rule"].label,
            list(_RULES),
            help=f"{COLUMNS['shortage_rule'].help} Here it holds for this page only.",
            **state.setting("compare_rule", next(iter(_RULES)), _RULES),
        )
        review = st.selectbox(
            "Change to",
            list(_REVIEWS),
            help="The policy whose saving over today's is shown and exported.",
            **state.setting("compare_review", next(iter(_REVIEWS)), _REVIEWS),
        )
        method_switch(data)
        _todays_policy(data, item)
    return Choice(item, _RULES[rule], _REVIEWS[review])


def _item(data: Dataset) -> str | None:
    if len(data.names) == 1:
        return str(data.names[0])
    scope = st.radio(
        "Compare for",
        _SCOPES,
        horizontal=True,
        help="One item in detail, or the totals of every item.",
        **state.setting("compare_scope", _SCOPES[1], _SCOPES),
    )
    return None if scope == _SCOPES[1] else pick_item(data)


def _todays_policy(data: Dataset, item: str | None) -> None:
    st.subheader("Today's policy", anchor=False)
    if item is None:
        st.caption(
            "It comes from the item table. Choose “One item” to type an item's own, or give one "
            "review period to every item here."
        )
        _box(
            data, "current_review_days", None, data.entries.edits_for_all.get("current_review_days")
        )
    else:
        st.caption(
            "Fill in what you use: a reorder point with an order quantity or an order-up-to level, "
            "or a review period with an order-up-to level."
        )
        row = data.rows(item).iloc[0]
        for name in TODAY_COLUMNS:
            _box(data, name, item, row.get(name))
    if edited := [name for name in data.edited_columns(item) if name in TODAY_COLUMNS]:

        def reset() -> None:
            for name in edited:
                data.reset_edits(name, None if name in data.entries.edits_for_all else item)

        st.button(
            "Clear what was typed", key="compare_reset", icon=":material/undo:", on_click=reset
        )


def _box(data: Dataset, name: str, item: str | None, value: object) -> None:
    labels = data.labels if item is None else data.labels_for(item)
    number = float(pd.to_numeric(pd.Series([value]), errors="coerce").iloc[0])
    edited = name in (data.edited_columns(item) if item else data.entries.edits_for_all)
    entry.bound_box(
        name,
        labels,
        f"compare_{name}",
        None if pd.isna(number) else number,
        partial(data.set_edit, name, items=item),
        badge=":orange-badge[Edited]" if edited else "",
    )
