"""The Levels tab: every item's levels, those served least, and what the overrides cost."""

from itertools import pairwise

import numpy as np
import pandas as pd
import streamlit as st

from invmodels.core.item_keys import KEY
from invmodels.core.wording import Labels
from invmodels.planning.report import lists
from invmodels.ui import state
from invmodels.ui.plan.item_list import show_items
from invmodels.ui.plan.locations import at_location
from invmodels.ui.widgets import text, theme
from invmodels.workspace.planning import WorkspacePlan

_SHOWN = [
    *(
        *KEY,
        "reorder_point",
        "order_up_to",
        "source",
        "description",
        "fill_rate",
        "monthly_forecast",
    ),
    *("stock_value", "days_of_cover", "unit", "abc_class", "overrides", "note"),
]
_VIEWS = ("All items", "Least served", "Overrides")
_BANDS = np.array([0.5, 0.6, 0.7, 0.8, 0.9, 0.95, 0.98])


def show_levels(made: WorkspacePlan) -> None:
    with st.container(horizontal=True, vertical_alignment="center"):
        view = st.segmented_control(
            "View",
            _VIEWS,
            required=True,
            label_visibility="collapsed",
            **state.setting("plan_levels_view", _VIEWS[0], _VIEWS),
        )
        table = at_location(made, made.plan.overrides if view == "Overrides" else made.plan.table)
    labels = made.data.labels
    if view == "Overrides":
        _show_overrides(table, labels)
        return
    if view == "Least served":
        table = lists.least_served(table)
        st.caption(
            "To hold less stock, the plan serves expensive and uneven items less well. Raise the "
            "lowest item fill rate to protect them all, or open one and give it its own target."
        )
        _show_fill_rates(table["fill_rate"])
    else:
        st.caption(
            "At each review, if stock on hand plus on order is at or below the reorder point, "
            "order up to the order-up-to level. With no order cost or minimum order they are equal."
        )
    if len(table):
        show_items(table.filter(_SHOWN), labels, "plan_levels")


def _show_overrides(found: pd.DataFrame, labels: Labels) -> None:
    if found.empty:
        st.caption(
            "Nothing is overridden. Open an item to fix its levels, add a promotion and more."
        )
        return
    value = found["override_stock_value"].sum(min_count=1)
    amount = text.markdown(text.money(abs(value), labels, short=True))
    cost = f", for {amount} {'less' if value < 0 else 'more'} stock" if abs(value) > 0 else ""
    st.caption(
        f"{text.count_of(len(found), 'override')}{cost}. Open an item to change or remove one."
    )
    found = found.sort_values(["override_stock_value", "override_stock"], ascending=False, key=abs)
    show_items(found, labels, "plan_overrides")


def _show_fill_rates(fill: pd.Series) -> None:
    edges = [text.figure(100 * edge, ".0f") for edge in _BANDS]
    inner = [f"{low}–{high}%" for low, high in pairwise(edges)]
    counts = np.bincount(np.digitize(fill + 1e-9, _BANDS), minlength=len(edges) + 1)
    chart = theme.figure("Expected fill rate", "Items", height=240)
    bands = [f"Under {edges[0]}%", *inner, f"{edges[-1]}% or more"]
    chart.add_bar(x=bands, y=counts, text=counts, hoverinfo="skip", cliponaxis=False)
    theme.show(chart, key="plan_fill_rates")
