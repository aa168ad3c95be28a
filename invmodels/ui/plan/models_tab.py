"""The items that a model governs: their tab, and their line on an item's card."""

import pandas as pd
import streamlit as st

from invmodels.core.columns import COLUMNS
from invmodels.models import MODELS
from invmodels.ui import page, state
from invmodels.ui.plan.item_list import CARD, show_items
from invmodels.ui.widgets import text
from invmodels.workspace.adoption import FIGURES
from invmodels.workspace.planning import WorkspacePlan


def show_models(made: WorkspacePlan) -> None:
    table, everyone = made.adopted.listed(made.plan.table), list(made.data.adopted)
    st.caption(
        "These items follow a model, solved on today's data. An arrow leads from the figure of the "
        "last accepted plan, or of the day that you adopted it."
    )
    moves = {
        COLUMNS[name].label: list(map(_move, table[f"previous_{name}"], table[name]))
        for name in FIGURES
        if name in table
    }
    first = table.filter(["item", "location", "policy_model"])
    rest = table.filter(["fill_rate", "order_now", "later_order_date"])
    show_items(first.assign(**moves, **rest), made.data.labels, "plan_models")
    st.button(
        f"Stop using models for {text.count_of(len(everyone), 'item')}",
        "plan_stop_models",
        "The Plan sets their levels again. To stop for one item, open its card.",
        on_click=made.data.stop_adopting,
        args=(everyone,),
        type="tertiary",
        icon=":material/close:",
    )


def show_coming_orders(made: WorkspacePlan) -> None:
    """List the orders that fixed levels will call for before the next plan."""
    found = made.plan.attention
    if len(soon := found[found["concern"] == "reorder_soon"]):
        st.markdown("**To order before the next plan**")
        dates = made.plan.table["later_order_date"][soon.index].to_numpy()
        soon = soon.iloc[dates.argsort(kind="stable")].filter(["item", "location", "detail"])
        show_items(soon, made.data.labels, "plan_coming")


def _move(old: float, new: float) -> str:
    if pd.isna(new):
        return ""
    return (
        text.number(new)
        if pd.isna(old) or old == new
        else f"{text.number(old)} → {text.number(new)}"
    )


def show_governing_model(made: WorkspacePlan, item: str) -> None:
    if (adopted := made.data.adopted.get(item)) is None:
        return
    model = MODELS[adopted["model"]]
    with st.container(horizontal=True, vertical_alignment="center", gap="small"):
        words = f"Adopted for the plan of {adopted['day']}, by the {adopted['method']} method."
        colour = "green"
        if item not in made.adopted.table.index:
            colour, words = "orange", "The plan cannot follow it now, and sets its own levels."
        st.markdown(f":{colour}-badge[{model.title}] {words}", width="content")
        if st.button("Open the model", "plan_open_model", type="tertiary"):
            state.workspace().settings["item"] = item
            if made.data.sample:
                state.workspace().show_sample(made.data.sample.name)
            st.session_state.pop(CARD, None)
            page.go_to(model.module)
        if st.button("Stop using it", "plan_stop_model", type="tertiary", icon=":material/close:"):
            made.data.stop_adopting([item])
            st.rerun()
