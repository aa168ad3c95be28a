"""The Backtest tab: what the plan would have delivered, beside its rivals."""

import pandas as pd
import plotly.graph_objects as go
import streamlit as st

from invmodels.core.columns import COLUMNS, choice_label
from invmodels.core.wording import Labels
from invmodels.planning.backtest import LEAST_SCORED, Backtest, backtest_for, months_of, most_months
from invmodels.planning.explain import goal_in_words
from invmodels.ui import state
from invmodels.ui.plan.work import Work, with_bar
from invmodels.ui.widgets import text, theme
from invmodels.ui.widgets.downloads import export_buttons
from invmodels.ui.widgets.tables import show_table

_COLOURS = {"plan": theme.BEST, "textbook": theme.AMBER, "today": theme.TODAY}
# Past this many items a backtest is too slow to follow every move of a slider.
_QUICK = 1000
_ASKED = "plan_backtest_asked"


def show_backtest(made: Work) -> None:
    most, labels = min(most_months(made.planner), 36), made.data.labels
    months = most
    if most > LEAST_SCORED:
        choices = range(LEAST_SCORED, most + 1)
        months = st.slider(
            "Months to replay",
            LEAST_SCORED,
            most,
            width=360,
            help="Each month is planned afresh, from the history before it alone.",
            **state.setting("plan_months", min(12, most), choices),
        )
    key = made.key, months
    if most and len(made.plan.table) > _QUICK and st.session_state.get(_ASKED) != key:
        st.button(
            "Run the backtest",
            "plan_run_backtest",
            type="primary",
            on_click=lambda: st.session_state.update({_ASKED: key}),
        )
        st.caption("It plans the whole catalogue once for each month, so it takes a while.")
        return
    with st.container():
        found = state.remember(
            "plan: backtest",
            key,
            lambda: with_bar(
                "Planning each past month afresh…",
                lambda progress: backtest_for(made.planner, made.goal, months, progress),
            ),
        )
    if found.table.empty or found.table["delivered_fill_rate"].isna().all():
        st.info(text.note(found.notes[0]) if found.table.empty else "Those months had no demand.")
        return

    by_value = made.goal.rules.allocation == "value"
    measure = "delivered_value_fill_rate" if by_value else "delivered_fill_rate"
    # Service means little without the stock behind it, so with no costs that is counted in units.
    stock = "stock_value" if found.table["stock_value"].gt(0).any() else "mean_stock"
    st.markdown(f"**{text.markdown(_verdict(found.table, measure, stock, months, labels))}**")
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
    _one_item(made, found)
    notes = [goal_in_words(made.goal), *found.notes]
    export_buttons(found.table, "backtest", labels, notes=notes, title="Backtest")
    with st.expander("How the backtest was run"):
        st.markdown(text.bullets([note for note in found.notes if note not in made.plan.notes]))


def _verdict(table: pd.DataFrame, measure: str, stock: str, months: int, labels: Labels) -> str:
    plan, textbook = table.iloc[0], table.iloc[1]

    def outcome(row: pd.Series) -> str:
        held = text.value_of(stock, row[stock], labels, short=True)
        return f"{text.percent(row[measure])} on {held} of stock"

    promised = text.percent(plan[measure.replace("delivered", "promised")])
    return (
        f"Over the last {months} months the plan promised {promised} and delivered "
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


def _one_item(made: Work, found: Backtest) -> None:
    st.markdown("**One item, month by month**")
    names = list(dict.fromkeys(made.planner.catalogue.items.text("item")))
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
    labels = made.data.labels_for(item)
    chart = theme.figure("", labels.unit or "Units", barmode="stack", hovermode="x unified")
    month, demand = rows["month"].dt.strftime("%b %Y"), rows["demand"].fillna(0)
    for name, values, colour in (
        ("Served at once", rows["units_served"], theme.translucent(theme.GREY, 0.55)),
        ("Short", demand - rows["units_served"], theme.RED),
    ):
        chart.add_bar(x=month, y=values, name=name, marker_color=colour)
    line = {"color": _COLOURS[policy], "shape": "hvh"}
    for level, dash in (("order_up_to", "solid"), ("reorder_point", "dot")):
        style = {"name": COLUMNS[level].label, "mode": "lines", "line": line | {"dash": dash}}
        chart.add_scatter(x=month, y=rows[level], **style)
    chart.add_scatter(
        x=month, y=rows["closing_stock"], name="Month-end stock", line_color=theme.TEAL
    )
    chart.update_layout(legend_traceorder="normal", yaxis_hoverformat=",.4~r")
    theme.show(chart, key="plan_item_months")
    if demand.sum():
        served = text.percent(rows["units_served"].sum() / demand.sum())
        st.caption(f"{served} of this item's demand was served at once.")
