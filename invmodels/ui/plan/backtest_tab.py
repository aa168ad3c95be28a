"""The Backtest tab: what the plan would have delivered, beside its rivals."""

import pandas as pd
import plotly.graph_objects as go
import streamlit as st

from invmodels.core.columns import choice_label
from invmodels.core.wording import Labels
from invmodels.planning.evaluation.backtest import LEAST_SCORED, Backtest, months_of
from invmodels.planning.report.sentences import goal_in_words
from invmodels.ui import state
from invmodels.ui.plan import work
from invmodels.ui.widgets import text, theme
from invmodels.ui.widgets.downloads import export_buttons
from invmodels.ui.widgets.replay_chart import replay_chart
from invmodels.ui.widgets.tables import show_table
from invmodels.workspace.planning import WorkspacePlan

_COLOURS = {"plan": theme.BEST, "textbook": theme.AMBER, "today": theme.TODAY}


def show_backtest(made: WorkspacePlan) -> None:
    periods, most = work.periods_to_replay(made)
    unit, answer = made.plan.stages.catalogue.period.name, st.container()
    with (method := st.expander("How the backtest is run", type="compact")):
        if most > LEAST_SCORED:
            st.slider(
                f"{unit.capitalize()}s to replay",
                LEAST_SCORED,
                most,
                width=360,
                help=f"Each {unit} is planned again, from the history before it alone.",
                **state.setting("plan_months", periods, range(LEAST_SCORED, most + 1)),
            )
    with answer:
        with st.container():
            found = work.backtest_of(made, "plan_run_backtest_tab")
        if found is not None:
            _show_result(made, found, periods)
            method.markdown(text.bullets([n for n in found.notes if n not in made.plan.notes]))


def _show_result(made: WorkspacePlan, found: Backtest, periods: int) -> None:
    unit, labels = made.plan.stages.catalogue.period.name, made.data.labels
    if found.table.empty or found.table["delivered_fill_rate"].isna().all():
        st.info(text.note(found.notes[0]) if found.table.empty else f"Those {unit}s had no demand.")
        return

    by_value = made.plan.stages.by_value
    measure = "delivered_value_fill_rate" if by_value else "delivered_fill_rate"
    # Service means little without the stock behind it, so with no costs that is counted in units.
    stock = "stock_value" if found.table["stock_value"].gt(0).any() else "mean_stock"
    scored = text.count_of(periods, unit)
    st.markdown(f"**{text.markdown(_verdict(found.table, measure, stock, scored, labels))}**")
    unused = {"closing_stock_value", "stock_value", "mean_stock"} - {stock}
    show_table(found.table.drop(columns=unused), labels)
    if found.table[stock].gt(0).any():
        with st.spinner("Tracing the curves…"):
            curve = found.curve
        st.markdown("**Stock against service**")
        theme.show(_curve(curve, found.table, measure, stock, labels), key="plan_curve")
        st.caption(
            "Lower and further right is better. Each line runs from a low service level to a "
            "high one; the large marks are the table's rows."
        )
    if not made.plan.overrides.empty:
        st.caption("The backtest leaves out fixed levels, own targets, caps and adjustments.")
    _one_item(made, found)
    notes = [goal_in_words(made.goal), *found.notes]
    export_buttons(found.table, "backtest", labels, notes=notes, title="Backtest")


def _verdict(table: pd.DataFrame, measure: str, stock: str, scored: str, labels: Labels) -> str:
    plan, textbook = table.iloc[0], table.iloc[1]

    def outcome(row: pd.Series) -> str:
        held = text.value_of(stock, text.estimate(row[stock]), labels)
        return f"{text.percent(row[measure])} on {held} of stock"

    promised = text.percent(plan[measure.replace("delivered", "promised")])
    return (
        f"Over the last {scored} the plan promised {promised} and delivered "
        f"{outcome(plan)}. The textbook rule delivered {outcome(textbook)}."
    )


def _curve(
    curve: pd.DataFrame, table: pd.DataFrame, measure: str, stock: str, labels: Labels
) -> go.Figure:
    kind = "value" if "value" in measure else "units"
    chart = theme.figure(f"Fill rate delivered, by {kind}", labels.heading(stock))
    hover = "%{x:.1%} with %{y:,.0f}"
    # Today's policy belongs on the chart only if it covers the same items.
    marks = table.iloc[:2] if len(table) > 3 else table
    for row in marks.itertuples():
        name, colour = choice_label(row.policy), _COLOURS[row.policy]
        line = curve[curve["policy"] == row.policy]
        common = {"name": name, "legendgroup": name, "hovertemplate": hover}
        chart.add_scatter(
            x=line[measure],
            y=line[stock],
            mode="lines",
            line_color=colour,
            showlegend=False,
            **common,
        )
        chart.add_scatter(
            x=[getattr(row, measure)],
            y=[getattr(row, stock)],
            mode="markers",
            marker={"color": colour, "size": 13},
            **common,
        )
    left = max(marks[measure].min() - 0.12, 0)
    chart.update_xaxes(tickformat=".0%", range=[left, 1.003])
    return chart.update_yaxes(range=[0, 1.8 * marks[stock].max()])


def _one_item(made: WorkspacePlan, found: Backtest) -> None:
    unit = made.plan.stages.catalogue.period.name
    st.markdown(f"**One item, {unit} by {unit}**")
    names = list(dict.fromkeys(made.plan.stages.catalogue.items.labels()))
    picker, policies = st.columns(2, vertical_alignment="bottom")
    item = picker.selectbox(
        "Item", names, help="Type to search.", **state.setting("plan_item", names[0], set(names))
    )
    rows = months_of(found, item)
    have = list(rows["policy"].unique())
    policy = policies.segmented_control(
        "Policy",
        have,
        format_func=choice_label,
        required=True,
        help="Whose levels and stock the chart shows.",
        **state.setting("plan_item_policy", "plan", have),
    )
    rows = rows[rows["policy"] == policy]
    replay_chart(rows, made.data.labels_for(item), "plan_item_months", _COLOURS[policy])
    demand = rows["demand"]
    if demand.sum():
        served = text.markdown(text.percent(rows["units_served"].sum() / demand.sum()))
        st.caption(f"{served} of this item's demand was served at once.")
