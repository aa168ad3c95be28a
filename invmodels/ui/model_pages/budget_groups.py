"""The budget page: ABC classes, and the form that regroups the items and sets their budgets."""

from functools import partial

import numpy as np
import pandas as pd
import streamlit as st

from invmodels.analysis.budgets import is_solvable_alone, money_wanted
from invmodels.analysis.spend_classes import class_totals, rank_by_spend
from invmodels.core.columns import COLUMNS
from invmodels.core.errors import InputError
from invmodels.core.item_keys import labelled
from invmodels.demand.classes import ABC_CUTOFFS
from invmodels.ui import state
from invmodels.ui.model_frame import View
from invmodels.ui.widgets import asking, charts, entry, text, theme
from invmodels.ui.widgets.entry import written
from invmodels.ui.widgets.tables import show_table

PRESENT, CLASSES, _ = GROUPINGS = ("The present groups", "ABC classes", "One for all items")

_COLOURS = {"A": theme.BLUE, "B": theme.TEAL, "C": theme.GREY}
_MOST_NAMED = 40
_MOST_POINTS = 400
_MOST_BOXES = 12
_SHARE_AXIS = {
    "title": {"text": "Cumulative share of spend"},
    "overlaying": "y",
    "side": "right",
    "range": [0, 1.04],
    "tickformat": ".0%",
    "tickmode": "linear",
    "dtick": 0.2,
    "showgrid": False,
    "automargin": True,
}
_OUTCOME = "budget_groups_outcome"


def when_unsolved(view: View) -> None:
    """Offer the tab's contents above the page while a budget is missing or refused."""
    if view.status != "invalid":
        return
    # An item that has a policy without its budget is held up by the budget alone.
    if asking.lacking(view.inputs, "budget").all() or is_solvable_alone(
        view.inputs, view.row, view.model.method
    ):
        place = st.expander(
            "Set a budget for each ABC class or group",
            icon=":material/category:",
            key="budget_groups_open",
            on_change="rerun",
        )
        if place.open:
            with place:
                groups_tab(view)


def groups_tab(view: View) -> None:
    charts.title("ABC classes by yearly spend")
    cutoffs = _cutoffs()
    ranked = state.remember(
        "spend ranking", (view.all_key, cutoffs), lambda: rank_by_spend(view.all_inputs, cutoffs)
    )
    if ranked["cost_purchase"].sum() > 0:
        _pareto(view, ranked)
        show_table(class_totals(ranked), view.data.labels)
        if unknown := len(view.all_inputs) - len(ranked):
            st.caption(
                f"With no usable demand or unit cost, and so no class: {text.figure(unknown)}."
            )
    else:
        st.info("Classes need each item's demand and unit cost. Enter those first.")
    charts.title("Groups and their budgets")
    _form(view, ranked)


def _cutoffs() -> tuple[float, ...]:
    settings = state.workspace().settings
    # The plan's floors go by `abc_cutoffs`, which a slider here must not move.
    cutoffs = tuple(settings.get("budget_classes") or settings.get("abc_cutoffs", ABC_CUTOFFS))

    def store(chosen: tuple[int, int]) -> None:
        settings["budget_classes"] = [percent / 100 for percent in chosen]

    st.slider(
        "A and B end at this share of spend",
        0,
        100,
        (0, 100),
        format="%d%%",
        help="Class A is the largest spenders that together stay within the first share. A and B "
        "together stay within the second.",
        **state.bound("budget_cutoffs", tuple(round(100 * share) for share in cutoffs), store),
    )
    return cutoffs


def _pareto(view: View, ranked: pd.DataFrame) -> None:
    named, place = len(ranked) <= _MOST_NAMED, np.arange(len(ranked))
    classes, spend = ranked["spend_class"].to_numpy(), ranked["cost_purchase"].to_numpy()
    # A large catalogue is drawn by its outline: every early rank, and the ends of each class.
    ends = np.flatnonzero(classes[1:] != classes[:-1])
    thinned = np.rint(np.geomspace(1, len(ranked), _MOST_POINTS)).astype(int) - 1
    drawn = place if named else np.unique([*thinned, *ends, *(ends + 1)])
    x = place if named else place + 1
    shape = charts.bars if named else partial(charts.line, fill="tozeroy")
    traces = [
        shape(f"Class {letter}", x[rows], spend[rows], colour)
        for letter, colour in _COLOURS.items()
        if len(rows := drawn[classes[drawn] == letter])
    ]
    reached = ranked["spend_reached"].to_numpy()[drawn]
    style = {"mode": "lines+markers" if named else "lines", "hovertemplate": "%{y:.1%}"}
    traces.append(charts.line("Cumulative share", x[drawn], reached, theme.AMBER, 2, **style))
    traces[-1]["yaxis"] = "y2"
    charts.draw(
        "spend_pareto",
        traces,
        "" if named else "Items, from the largest spend down",
        view.labels.heading("cost_purchase"),
        hovermode="x unified",
        barmode="overlay",
        xaxis=charts.item_axis(ranked["item"]) if named else {},
        yaxis2=_SHARE_AXIS,
    )


def _form(view: View, ranked: pd.DataFrame) -> None:
    offered = [way for way in GROUPINGS if way != CLASSES or ranked["cost_purchase"].sum() > 0]
    grouping = st.radio(
        "Give a budget to",
        offered,
        horizontal=True,
        help="Nothing changes until you press the button. Classes are taken as they stand then.",
        **state.setting("budget_grouping", PRESENT, offered),
    )
    inputs = view.all_inputs
    present = inputs.get("budget_group", pd.Series("", inputs.index)).fillna("").astype("str")
    groups = present if grouping == PRESENT else pd.Series("", inputs.index, dtype="str")
    if grouping == CLASSES:
        largest = ranked.drop_duplicates("item").set_index("item")["spend_class"]
        groups = labelled(inputs)["item"].map(largest).fillna("")
    names = sorted(set(groups) - ({""} if grouping == CLASSES else set()))

    if len(names) > _MOST_BOXES:
        st.caption(
            f"With {text.figure(len(names))} groups, set each one's budget in the sidebar, or in "
            "the grid on the Data page."
        )
    else:
        _boxes(view, grouping, groups, names, _known_budgets(inputs, present, groups))
    if outcome := st.session_state.pop(_OUTCOME, None):
        (st.success if outcome[0] else st.error)(outcome[1])
    if any(name in view.data.entries.typed for name in ("budget_group", "budget")):
        st.button(
            "Go back to the item table's groups and budgets",
            "budget_groups_reset",
            on_click=_go_back,
            args=(view.data,),
            type="tertiary",
            icon=":material/undo:",
        )


def _known_budgets(inputs: pd.DataFrame, present: pd.Series, groups: pd.Series) -> pd.Series:
    """Return the budget of each new group that is made of whole present groups that have one."""
    stated = pd.to_numeric(inputs.get("budget", pd.Series(np.nan, inputs.index)), errors="coerce")
    whole = stated.groupby(present).min().where(groups.groupby(present).nunique() == 1)
    pairs = pd.DataFrame({"new": groups, "old": present}).drop_duplicates()
    return pairs["old"].map(whole).groupby(pairs["new"]).agg(lambda money: money.sum(skipna=False))


def _boxes(
    view: View, grouping: str, groups: pd.Series, names: list[str], known: pd.Series
) -> None:
    def wanted() -> pd.Series:
        try:
            return money_wanted(view.all_inputs, view.model.method)
        except InputError:
            return pd.Series(np.nan, groups.index)

    guide = state.remember("money wanted", view.all_key, wanted).groupby(groups).sum(min_count=1)
    sizes = groups.value_counts()
    keys: dict[str, str] = {}
    with st.form("budget_groups", border=False):
        for start in range(0, len(names), 3):
            for place, name in zip(st.columns(3), names[start : start + 3], strict=False):
                shown = "" if pd.isna(known[name]) else written(known[name])
                # A new key for each starting value, or a box would keep a budget since changed.
                keys[name] = f"group_budget_{GROUPINGS.index(grouping)}_{len(keys)}_{shown}"
                whose = _group_name(grouping, name, len(names))
                label = f"{whose}: budget ({view.labels.unit_of('budget')})"
                place.text_input(
                    text.markdown(label),
                    shown,
                    key=keys[name],
                    placeholder="Not set",
                    help=text.note(COLUMNS["budget"].help),
                )
                hint = text.count_of(sizes[name], "item")
                if pd.notna(guide[name]):
                    hint += f". With no limit, one order of each: {view.money(guide[name])}"
                place.caption(f"{hint}.")
        st.form_submit_button(
            "Use these groups and budgets",
            type="primary",
            key="budget_groups_apply",
            on_click=_apply,
            args=(view.data, grouping, groups, keys),
        )


def _group_name(grouping: str, name: str, count: int) -> str:
    if not name:
        return "All items" if count == 1 else "Items with no group"
    return f"{'Class' if grouping == CLASSES else 'Group'} {name}"


def _apply(data: state.Dataset, grouping: str, groups: pd.Series, keys: dict[str, str]) -> None:
    amounts = {}
    for name, key in keys.items():
        try:
            amounts[name] = amount = entry.as_typed("budget", st.session_state[key], data.labels)
            problem = "Enter a budget." if amount is None else entry.objection("budget", amount)
        except InputError as error:
            problem = str(error)
        if problem:
            st.session_state[_OUTCOME] = (
                False,
                f"{text.markdown(_group_name(grouping, name, len(keys)))}: {text.note(problem)}",
            )
            return
    # Typed as data, not tried as edits: undoing the budgets alone would leave the groups none.
    data.reset_edits("budget")
    if grouping != PRESENT:
        data.reset_edits("budget_group")
        data.set_values("budget_group", dict(zip(data.names, groups, strict=True)))
    data.set_values("budget", dict(zip(data.names, groups.map(amounts), strict=True)))
    st.session_state[_OUTCOME] = True, f"The items now have {text.count_of(len(keys), 'budget')}."


def _go_back(data: state.Dataset) -> None:
    for name in ("budget_group", "budget"):
        data.reset_edits(name)
        data.reset_values(name)
    state.workspace().settings["budget_grouping"] = PRESENT
