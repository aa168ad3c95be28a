"""The worked-steps tab of every model page: the textbook routes beside the optimum."""

import math
from typing import Any

import pandas as pd
import streamlit as st

from invmodels.analysis.steps import Route, worked_steps
from invmodels.core.columns import COLUMNS
from invmodels.core.errors import count_of
from invmodels.core.wording import Labels, column_decimals
from invmodels.ui import state
from invmodels.ui.model_frame import View
from invmodels.ui.widgets import charts, text
from invmodels.ui.widgets.entry import written
from invmodels.ui.widgets.tables import show_table

_FIGURES = 6  # enough to check a spreadsheet against
_SPACE_AROUND = r"\qquad\rule[-1.3em]{0pt}{3.1em}"
_SYMBOLS = {
    "annual_demand": "D",
    "annual_demand_sd": r"\sigma",
    "lead_time_days": "L",
    "lead_time_sd_days": r"\sigma_L",
    "order_cost": "A",
    "annual_holding_cost": "h",
    "shortage_cost": r"\pi",
}
_OWN_SYMBOLS = {
    "unit_cost": "c",
    "annual_production_rate": "P",
    "joint_order_cost": "M",
    "shipment_cost": "F",
    "vendor_setup_cost": "K",
    "annual_vendor_holding_cost": "h_v",
}


def steps_tab(view: View) -> None:
    routes = state.remember(
        "worked steps", view.key, lambda: worked_steps(view.case), progress="Working the steps…"
    )
    _show_figures(_beside_the_optimum(view, routes), view.labels)
    whose = ""
    if len(view.case) > 1:
        whose = f" The costs are those of the {count_of(len(view.case), 'item')} solved together."
    st.caption(f"Each route's policy is priced by the same cost as the optimum.{whose}")
    st.caption(_notation(view))
    for route in routes:
        with st.container(border=True):
            _route(view, route)


def _beside_the_optimum(view: View, routes: list[Route]) -> pd.DataFrame:
    case = view.case
    least = case.best["cost_total"].sum()
    ends = [("Optimum", case.best, math.nan)]
    ends += [(route.title, route.priced, route.gap) for route in routes if route.priced is not None]
    return pd.DataFrame(
        {
            "route": title,
            "cost_total": priced["cost_total"].sum(),
            "cost_gap": gap,
            "cost_gap_share": gap / least if least > 0 else math.nan,
        }
        | priced[list(view.model.decisions)].iloc[case.at].to_dict()
        for title, priced, gap in ends
    )


def _notation(view: View) -> str:
    own = {name: symbol for name, symbol in _OWN_SYMBOLS.items() if name in view.model.needs}
    terms = []
    for name, symbol in (_SYMBOLS | own).items():
        value = _as_used(view, name)
        if math.isnan(value) or (name == "lead_time_sd_days" and not value):
            continue
        shown = text.markdown(f"{written(value)} {view.labels.unit_of(name)}")
        terms.append(f"{COLUMNS[name].label.lower()} ${symbol}$ = {shown}")
    return f"For {text.markdown(view.item)}: {'; '.join(terms)}. The formulas take time in years."


def _as_used(view: View, name: str) -> float:
    case = view.case
    if name == "annual_holding_cost" and math.isnan(case.value(name)):
        return case.value("annual_holding_rate") * case.value("unit_cost")
    if name == "annual_demand_sd" and view.own_inputs.get("distribution") == "poisson":
        return math.sqrt(case.value("annual_demand"))
    return case.value(name)


def _route(view: View, route: Route) -> None:
    charts.title(route.title)
    if route.refusal:
        st.markdown(f"**Does not apply here.** {text.note(route.refusal)}")
        return
    st.markdown(text.markdown(route.method))
    # Each formula is one box, so that a line breaks between formulas and never inside one.
    st.markdown(" ".join(rf"${{\displaystyle {each}{_SPACE_AROUND}}}$" for each in route.formulas))
    for caption, table in route.tables.items():
        if caption:
            st.caption(text.markdown(f"{caption}:"))
        _show_figures(table, view.data.labels if "item" in table else view.labels)
    st.markdown(_verdict(view, route))
    if route.notes:
        st.info(" ".join(text.note(note) for note in route.notes), icon=":material/info:")


def _verdict(view: View, route: Route) -> str:
    if not route.gap:
        return "**It costs the same as the optimum.**"
    least = view.case.best["cost_total"].sum()
    share = f" ({text.number(100 * abs(route.gap) / least)}%)" if least > 0 else ""
    side = "more" if route.gap > 0 else "less"
    return f"**It costs {view.money(abs(route.gap))} a year {side} than the optimum**{share}."


def _show_figures(table: pd.DataFrame, labels: Labels) -> None:
    """Draw a table with more figures than usual, as one pass differs little from the next."""
    config: dict[str, Any] = {}
    for name in table.select_dtypes("float"):
        column, values = COLUMNS[name], table[name].dropna()
        share = column.kind == "share"
        decimals = 3 if share else _decimals(values)
        if name == "cost_gap":
            decimals = column_decimals(values)
        config[name] = st.column_config.NumberColumn(
            labels.heading(name),
            help=text.markdown(column.help),
            format=f"%,.{decimals}f{'%%' if share else ''}",
        )
    show_table(table, labels, column_config=config)


def _decimals(values: pd.Series) -> int:
    if not values.any():
        return 0
    most = min(max(_FIGURES - 1 - math.floor(math.log10(values.abs().max())), 0), 5)
    return next((n for n in range(most) if values.round(n).equals(values.round(most))), most)
