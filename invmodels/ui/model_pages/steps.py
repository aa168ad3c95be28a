"""The worked-steps tab of every model page: the textbook routes beside the optimum."""

import math

import pandas as pd
import streamlit as st

from invmodels.analysis.steps import Route, side_by_side, worked_steps
from invmodels.core.columns import COLUMNS
from invmodels.core.errors import InputError
from invmodels.core.units import YEAR_DAYS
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
    def work() -> tuple[list[Route], pd.DataFrame]:
        textbook = view.case.by_textbook()
        routes = worked_steps(textbook)
        # A level for the coming period cannot be priced at the year's mean rate.
        in_use = view.case.best[:0] if view.case.items.path else view.case.best
        return routes, side_by_side(textbook, routes, in_use)

    try:
        routes, table = state.remember(
            "worked steps", view.key, work, progress="Working the steps…"
        )
    except InputError:
        st.info("The textbook has no route to this item: it needs a shortage cost or a target.")
        return
    _show_figures(table, view.labels)
    words = (
        "“Yearly cost” is by the textbook formula, and the two columns marked “exact” are by the "
        "exact method. The routes do not round to whole units."
    )
    if len(view.case) > 1:
        words += (
            f" The costs are those of the {text.count_of(len(view.case), 'item')} solved together."
        )
    if view.case.items.path:
        words += " They take the coming year's forecast as steady demand."
    if view.case.has_breaks:
        words += " Price breaks are left out here."
    st.caption(words)
    st.caption(_notation(view))
    real = table.set_index("route")
    for route in routes:
        with st.container(border=True):
            _route(view, route, real)


def _notation(view: View) -> str:
    own = {name: symbol for name, symbol in _OWN_SYMBOLS.items() if name in view.model.needs}
    terms = []
    for name, symbol in (_SYMBOLS | own).items():
        value = _as_used(view, name)
        if math.isnan(value) or (name == "lead_time_sd_days" and not value):
            continue
        shown = text.markdown(f"{written(value)} {view.labels.unit_of(name)}")
        if COLUMNS[name].unit == "days":
            shown = f"{text.days(value)}, or {written(value / YEAR_DAYS)} years"
        terms.append(f"{view.labels.label(name).lower()} ${symbol}$ = {shown}")
    return f"For {text.markdown(view.item)}: {'; '.join(terms)}. The formulas take time in years."


def _as_used(view: View, name: str) -> float:
    case = view.case
    if name == "annual_holding_cost":
        return case.holding_cost
    if name == "annual_demand_sd" and view.own_inputs.get("distribution") == "poisson":
        return math.sqrt(case.value("annual_demand"))
    return case.value(name)


def _route(view: View, route: Route, real: pd.DataFrame) -> None:
    charts.title(route.title)
    if route.refusal:
        st.markdown(f"**Does not apply here.** {text.note(route.refusal)}")
        return
    st.markdown(text.note(route.method))
    # Each formula is one box, so that a line breaks between formulas and never inside one.
    st.markdown(" ".join(rf"${{\displaystyle {each}{_SPACE_AROUND}}}$" for each in route.formulas))
    for caption, table in route.tables.items():
        if caption:
            st.caption(text.note(f"{caption}:"))
        _show_figures(table, view.data.labels if "item" in table else view.labels)
    st.markdown(_verdict(view, route, real.loc[route.title]))
    if route.notes:
        st.caption(" ".join(map(text.note, route.notes)))


def _verdict(view: View, route: Route, row: pd.Series) -> str:
    words = "**By the formula it costs the same as the textbook optimum.**"
    if round(route.gap, 2):
        words = (
            f"**By the formula it costs {view.money(abs(route.gap))} a year "
            f"{'more' if route.gap > 0 else 'less'} than the textbook optimum** "
            f"({text.number(100 * abs(row['cost_gap_share']))}%)."
        )
    if pd.notna(row["real_cost"]):
        words += (
            f" By the exact method it costs {view.money(row['real_cost'])} a year, and fills "
            f"{text.markdown(text.percent(row['real_fill_rate']))} of this item's demand."
        )
    return words


def _show_figures(table: pd.DataFrame, labels: Labels) -> None:
    """Draw a table with more figures than usual, as one pass differs little from the next."""
    decimals = {
        name: 3 if COLUMNS[name].kind == "share" else _decimals(table[name].dropna())
        for name in table.select_dtypes("float")
    }
    if "cost_gap" in decimals:
        decimals["cost_gap"] = column_decimals(table["cost_gap"].round(2), "cost_gap")
    show_table(table, labels, decimals=decimals)


def _decimals(values: pd.Series) -> int:
    if not values.any():
        return 0
    most = min(max(_FIGURES - 1 - math.floor(math.log10(values.abs().max())), 0), 5)
    return next((n for n in range(most) if values.round(n).equals(values.round(most))), most)
