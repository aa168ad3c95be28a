"""What the planner chooses here: the item, its method and distribution, and what the models use."""

from collections.abc import Iterable
from functools import partial

import pandas as pd
import streamlit as st

from invmodels.core.columns import COLUMNS, choice_label
from invmodels.core.columns.demand import METHODS
from invmodels.core.item_keys import labelled
from invmodels.forecasting.methods import AUTO
from invmodels.ui import state
from invmodels.ui.demand.facts import MOST_MONTHS_SHOWN, Facts
from invmodels.ui.widgets import text
from invmodels.ui.widgets.holidays import holidays_box
from invmodels.ui.widgets.item_picker import pick_item
from invmodels.workspace.dataset import Dataset
from invmodels.workspace.method import BASIS_SETTING

_BASES = {"forecast": "The forecast and its error", "history": "The history's mean and spread"}
_DISTRIBUTIONS = COLUMNS["distribution"].choices


def sidebar(data: Dataset, facts: Facts) -> tuple[str, int]:
    """Return the item to look at, and the months to forecast."""
    with st.sidebar:
        item = pick_item(data, facts.past.items)
        months = st.slider(
            "Months to forecast",
            1,
            MOST_MONTHS_SHOWN,
            help="How far ahead the chart and the forecast's export go.",
            **state.setting("forecast_months", 12),
        )
        with st.expander("Method, distribution and holidays"):
            _how_to_forecast(data, facts, item)
    return item, months


def _how_to_forecast(data: Dataset, facts: Facts, item: str) -> None:
    names = facts.past.items
    method = facts.methods.get(item, AUTO)
    st.selectbox(
        "Its forecast method",
        METHODS,
        format_func=choice_label,
        help="Automatic blends forms of smoothing, and learns from similar items. The plan "
        "and the models use the method chosen here. The Methods tab compares them.",
        **state.bound("demand_method", method, partial(_set_methods, [item])),
    )
    if method != AUTO and len(names) > 1:
        everywhere = partial(_set_methods, names, method)
        st.button("Use it for every item", key="method_for_all", on_click=everywhere)
    if overridden := int(facts.past.items.isin(list(facts.methods)).sum()):
        st.button(
            f"Back to automatic ({text.count_of(overridden, 'item')})",
            key="reset_methods",
            icon=":material/undo:",
            on_click=partial(_set_methods, names, AUTO),
        )
    st.selectbox(
        "Its distribution",
        _DISTRIBUTIONS,
        format_func=choice_label,
        help=COLUMNS["distribution"].help,
        **state.bound(
            "demand_distribution",
            distribution_in_use(data, item),
            lambda name: _set_distributions(data, {item: name}),
        ),
    )
    holidays_box()


def for_the_models(data: Dataset, facts: Facts) -> None:
    """Offer the two choices that reach every model page."""
    with st.expander("What the model pages take from here", icon=":material/tune:"):
        basis, shapes = st.columns(2, gap="large")
    with basis:
        st.radio(
            "**The model pages take their demand from**",
            list(_BASES),
            format_func=_BASES.__getitem__,
            help="The forecast follows trend and season, with your adjustments. The history's mean "
            "gives one level for the whole year, which suits only steady demand.",
            **state.setting(BASIS_SETTING, "forecast", _BASES),
        )
        st.caption(
            "Demand that the item table states comes first. The textbook method always takes the "
            "history's mean."
        )
    with shapes:
        _recommendations(data, facts)


def distribution_in_use(data: Dataset, item: str) -> str:
    name = data.rows(item).iloc[0].get("distribution")
    return name if isinstance(name, str) and name in _DISTRIBUTIONS else "normal"


def in_words(distribution: str) -> str:
    """Name a distribution inside a sentence."""
    return "Poisson" if distribution == "poisson" else distribution.replace("_", " ")


def _recommendations(data: Dataset, facts: Facts) -> None:
    changes = state.remember("demand changes", facts.token, lambda: _changes(data, facts))
    if len(changes):
        kinds = ", ".join(
            f"{text.figure(count)} {in_words(name)}"
            for name, count in changes.value_counts().items()
        )
        st.markdown(
            f"**Another distribution suits {text.count_of(len(changes), 'item')}:** {kinds}."
        )
    elif facts.table["recommended_distribution"].isna().all():
        st.markdown(
            f"**No distribution to recommend:** that takes two {facts.unit}s and some demand."
        )
    else:
        st.markdown("**Every item uses its recommended distribution** on the model pages.")
    settings = state.workspace().settings
    with st.container(horizontal=True):
        if len(changes):
            st.button(
                "Apply the recommendations",
                key="apply_distributions",
                type="primary",
                help="Every model page then uses them. The Distribution tab gives the reasons.",
                on_click=lambda: _set_distributions(data, changes.to_dict()),
            )
        if facts.past.items.isin(list(settings.get("distributions", {}))).any():
            st.button(
                "Reset",
                key="reset_distributions",
                icon=":material/undo:",
                help="Go back to the item table's distributions, or to normal.",
                on_click=lambda: settings.pop("distributions", None),
            )


def _changes(data: Dataset, facts: Facts) -> pd.Series:
    """Return, by item, the recommendations that differ from the distribution in use."""
    advised = labelled(facts.table).set_index("item")["recommended_distribution"].dropna()
    rows = labelled(data.table).drop_duplicates("item").set_index("item")
    used = rows.reindex(advised.index, columns=["distribution"])["distribution"].astype("str")
    return advised[advised != used.fillna("normal")]


def _set_methods(items: Iterable[str], method: str) -> None:
    settings = state.workspace().settings
    methods = settings.get("forecast_methods", {}) | dict.fromkeys(items, method)
    settings["forecast_methods"] = {item: name for item, name in methods.items() if name != AUTO}


def _set_distributions(data: Dataset, chosen: dict[str, str]) -> None:
    settings = state.workspace().settings
    settings["distributions"] = settings.get("distributions", {}) | chosen
    # Whatever was typed or tried for these items on another page would outrank this choice.
    entries = data.entries
    if typed := entries.typed.get("distribution"):
        data.reset_values("distribution")
        data.set_values("distribution", {item: typed[item] for item in typed.keys() - chosen})
    if "distribution" in entries.edits_for_all:
        tried = entries.edits_for_all.pop("distribution")
        data.set_edit("distribution", tried, data.names)
    data.reset_trial("distribution")
    data.reset_edits("distribution", chosen)
