"""The spending limit on the Plan page: its box, its sentence, and what more money would buy."""

import numpy as np
import streamlit as st

from invmodels.ui import state
from invmodels.ui.widgets import charts, entry, text, theme
from invmodels.workspace import planning
from invmodels.workspace.dataset import Dataset
from invmodels.workspace.planning import WorkspacePlan
from invmodels.workspace.workspace import Value

SETTING = "plan_spend_limit"
ABOUT_RISK = (
    "Sales at risk are at unit cost: what would be lost, or still owed, when the next order "
    "arrives, beyond what the full orders would leave."
)
_MORE = 0.1  # of what is needed: the round sum whose worth is told is near this


def limit_box(data: Dataset) -> None:
    settings = state.workspace().settings

    def store(value: Value) -> None:
        settings[SETTING] = value

    limit = settings.get(SETTING)
    if limit is not None or ("on_hand" in data.table and "cap" in planning.aims(data)):
        entry.bound_box("spend_limit", data.labels, SETTING, limit, store, placeholder="No limit")


def binds(made: WorkspacePlan) -> bool:
    spending = made.plan.stages.spending
    return spending is not None and spending.binds


def sentence(made: WorkspacePlan) -> str:
    """Say what a limit that binds lets through."""
    spent = _money(made.plan.table["order_value"].sum(), made)
    needed = _money(made.plan.stages.purchases.cost, made)
    return f"Buy {spent} today, of the {needed} that the plan needs"


def at_risk(made: WorkspacePlan) -> str:
    return _money(text.estimate(made.plan.table["sales_at_risk"].sum()), made)


def show_curve(made: WorkspacePlan) -> None:
    fits = "Everything fits. To buy for less, enter a spending limit in the sidebar."
    st.markdown(worth_of_more(made) if binds(made) else fits)
    draw_curve(made)
    st.caption(ABOUT_RISK)


def worth_of_more(made: WorkspacePlan) -> str:
    """Say in Markdown what a limit that binds puts at risk, and what more money would save."""
    curve, spent = made.plan.spend_curve, made.plan.table["order_value"].sum()
    money, risk = curve["spend_limit"], curve["sales_at_risk"]
    # A point of the curve itself, since a large pack leaves nothing to buy between two.
    more = min(np.searchsorted(money, spent + _MORE * money.iloc[-1]), len(curve) - 1)
    return (
        f"What is deferred puts **{text.markdown(at_risk(made))}** of sales at risk. Another "
        f"**{text.markdown(_money(text.estimate(money[more] - spent), made))}** would bring "
        f"that down to **{text.markdown(_money(text.estimate(risk[more]), made))}**."
    )


def draw_curve(made: WorkspacePlan) -> None:
    curve, labels, table = made.plan.spend_curve, made.data.labels, made.plan.table
    hover = {"hovertemplate": "Spend %{x:,.4~r}<br>At risk %{y:,.3~r}"}
    traces = [charts.line("", curve["spend_limit"], curve["sales_at_risk"], theme.BLUE, 3, **hover)]
    if binds(made):
        spent, risked = table["order_value"].sum(), table["sales_at_risk"].sum()
        traces.append(charts.mark("This buy", spent, risked))
    titles = labels.heading("spend_limit"), labels.heading("sales_at_risk")
    charts.draw("plan_spend_curve", traces, *titles, showlegend=False)


def _money(value: float, made: WorkspacePlan) -> str:
    return text.money(value, made.data.labels)
