"""The Attention tab: what needs a look, by the money at risk."""

import pandas as pd
import streamlit as st

from invmodels.core.columns import COLUMNS, choice_label
from invmodels.core.item_keys import KEY
from invmodels.core.wording import Labels
from invmodels.ui import state
from invmodels.ui.plan import headline
from invmodels.ui.plan.item_list import show_items
from invmodels.ui.plan.locations import at_location
from invmodels.ui.widgets import text, theme
from invmodels.workspace.planning import WorkspacePlan

_COLOURS = {"not_planned": theme.RED, "running_out": theme.RED, "excess": theme.GREY}


def show_attention(made: WorkspacePlan) -> None:
    found, labels = at_location(made, made.plan.attention), made.data.labels
    if found.empty:
        st.success("No item needs attention.")
    else:
        kinds = [kind for kind in COLUMNS["concern"].choices if kind in set(found["concern"])]
        chosen = None
        if len(kinds) > 1:
            _show_totals(found, kinds, labels)
            chosen = st.pills(
                "Concern",
                kinds,
                format_func=choice_label,
                label_visibility="collapsed",
                **state.setting("plan_concern", None, kinds),
            )
        else:
            st.caption(f"{_heading(kinds[0], len(found))}, the most at risk first.")
        shown = found[found["concern"] == chosen] if chosen else found
        columns = [*KEY, "concern", "money_at_risk", "detail", "description"]
        show_items(shown.filter(columns), labels, "plan_attention")
    if others := [words for words, _ in headline.warnings(made)[1:]]:
        st.markdown(f"**Also check**\n\n{text.bullets(others)}")


def _heading(kind: str, count: int) -> str:
    return f"{choice_label(kind)}: {text.count_of(count, 'item')}"


def _show_totals(found: pd.DataFrame, kinds: list[str], labels: Labels) -> None:
    by_kind = found.groupby("concern")["money_at_risk"]
    counts, money = by_kind.size()[kinds], by_kind.sum(min_count=1)[kinds]
    priced = bool(money.gt(0).any())
    names = [_heading(kind, counts[kind]) for kind in kinds]
    amounts = [f"{text.money(value, labels)} at risk" if value > 0 else "" for value in money]
    sizes = money.fillna(0) if priced else counts
    chart = theme.figure(height=16 + 30 * len(kinds), margin={"t": 4, "b": 4}, bargap=0.3)
    chart.add_bar(
        x=sizes,
        y=names,
        orientation="h",
        text=[text.chart_text(amount) for amount in amounts],
        textposition="outside",
        cliponaxis=False,
        hoverinfo="skip",
        marker_color=[_COLOURS.get(kind, theme.AMBER) for kind in kinds],
    )
    chart.update_xaxes(visible=False, range=[0, 1.9 * sizes.max()], fixedrange=True)
    chart.update_yaxes(autorange="reversed", fixedrange=True)
    theme.show(chart, key="plan_at_risk")
