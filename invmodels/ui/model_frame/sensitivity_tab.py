"""The sensitivity tab: the best policy against any one input, and a tornado of them all."""

import pandas as pd
import streamlit as st

from invmodels.analysis.sensitivity import TARGETS, sensitivity_curve, tornado, variable_inputs
from invmodels.core.columns import COLUMNS
from invmodels.ui import state
from invmodels.ui.model_frame.cost_tab import wanted_for_group
from invmodels.ui.model_frame.view import View
from invmodels.ui.widgets import charts, entry, text, theme

_CHANGES = (10, 20, 50)
_CONSEQUENCES = ("safety_stock", "fill_rate", "cycle_service")


def sensitivity_tab(view: View) -> None:
    if not wanted_for_group(view):
        return
    cost = "The group's yearly cost" if len(view.case) > 1 else "Yearly cost"
    cost += " with purchases" * view.case.has_breaks + f" ({view.labels.unit_of('cost_total')})"
    _one_input(view, cost)
    _every_input(view, cost)


def _one_input(view: View, cost: str) -> None:
    names = variable_inputs(view.case)
    outputs = [*view.model.decisions, *_CONSEQUENCES]
    left, right = charts.pair()
    name = left.selectbox(
        "Vary",
        names,
        format_func=view.labels.label,
        help="The policy is solved again at each value, with the other inputs as they are.",
        **state.setting("sensitivity_input", names[0], names),
    )
    output = right.selectbox(
        "Beside the cost, show",
        outputs,
        format_func=view.labels.label,
        help="A decision, or one of its consequences, for this item.",
        **state.setting("sensitivity_output", outputs[0], outputs),
    )
    curve = state.remember(
        "sensitivity curve",
        (view.key, name),
        lambda: sensitivity_curve(view.case, name),
        progress="Solving at each value…",
    )
    with left:
        _line(view, curve, name, "cost_total", cost, theme.COST_COLOURS["cost_total"])
    with right:
        title = entry.heading(output, view.labels)
        _line(view, curve, name, output, title, theme.GREEN)
    if curve["cost_total"].isna().any():
        st.caption("The curves stop where the inputs no longer allow a policy.")


def _line(view: View, curve: pd.DataFrame, name: str, output: str, title: str, colour: str) -> None:
    x, y = curve["value"] * _scale(name), curve[output] * _scale(output)
    now = int((curve["value"] - view.case.value(name)).abs().argmin())
    whole = COLUMNS[output].kind == "whole"
    hover = "%{x:,.5~r}: %{y:,.5~r}<extra></extra>"
    # From zero, or a change in the sixth figure would look like a steep slope.
    from_zero = charts.FROM_ZERO if _scale(output) == 1 else {}
    shape = {"shape": "hvh" if whole else "linear"}
    charts.draw(
        f"sensitivity_{'cost' if output == 'cost_total' else 'policy'}",
        [
            charts.line("", x, y, colour, 3, line=shape, hovertemplate=hover),
            charts.mark("Now", x[now], y[now], colour, hoverinfo="skip", hovertemplate=""),
        ],
        entry.heading(name, view.labels),
        title,
        300,
        showlegend=False,
        hovermode="x",
        yaxis=from_zero | ({"dtick": 1} if whole and y.max() <= 10 else {}),
    )


def _every_input(view: View, cost: str) -> None:
    with st.container(horizontal=True, vertical_alignment="center"):
        charts.title("Which inputs matter most")
        change = st.segmented_control(
            "Move each input by",
            _CHANGES,
            format_func=lambda percent: f"±{percent}%",
            required=True,
            label_visibility="collapsed",
            **state.setting("tornado_change", _CHANGES[1], _CHANGES),
        )
    table = state.remember(
        "tornado",
        (view.key, change),
        lambda: tornado(view.case, change / 100),
        progress="Solving for each input…",
    )
    swings = table[["cost_low", "cost_high"]].sub(table["cost_now"], axis=0)
    traces, rows = [], [view.labels.label(name) for name in table.index]
    hover = "%{y} at %{customdata}: %{x:+,.4~r}<extra></extra>"
    for side, colour in (("low", theme.GUIDE), ("high", theme.BLUE)):
        at = [text.chart_text(text.value_of(n, table[side][n], view.labels)) for n in table.index]
        style = {"orientation": "h", "opacity": 0.85, "customdata": at, "hovertemplate": hover}
        swing = swings[f"cost_{side}"]
        traces.append(charts.bars(f"{change}% {side}er", swing, rows, colour, **style))
    charts.draw(
        "tornado",
        traces,
        f"Change in {cost[0].lower()}{cost[1:]}",
        "",
        110 + 32 * len(table),
        barmode="overlay",
        yaxis={"autorange": "reversed"},
        xaxis={"zeroline": True, "showgrid": True},
    )

    words = f"Each bar moves one input, and solves again by the {view.model.method} method."
    if table.index.isin(TARGETS).any():
        words += f" For a target, it is the gap to 100% that moves by {change}%."
    if len(lost := table.index[swings.isna().any(axis=1)]):
        words += (
            f" No policy exists at one end of: {', '.join(map(view.labels.label, lost)).lower()}."
        )
    st.caption(words)


def _scale(name: str) -> int:
    return 100 if COLUMNS[name].kind == "share" else 1
