"""The one-season buy: the order, and its profit against the quantity and from season to season."""

import numpy as np
import pandas as pd
import streamlit as st

from invmodels import newsvendor
from invmodels.analysis.comparison import about_the_same
from invmodels.analysis.season_curves import gain_over_mean_demand, profit_curve, profit_spread
from invmodels.core.columns import COLUMNS
from invmodels.core.errors import InputError
from invmodels.core.item_keys import labels_of
from invmodels.core.result import Result
from invmodels.forecasting.coming_demand import season_label
from invmodels.solvers.season.season_buy import DEMAND
from invmodels.ui import page, state
from invmodels.ui.model_frame import horizon_frame as frame
from invmodels.ui.model_frame import sidebar
from invmodels.ui.model_frame.edits import export_notes, trial_warning
from invmodels.ui.model_frame.input_view import InputView
from invmodels.ui.model_frame.scenarios_tab import show_scenarios
from invmodels.ui.model_frame.scope import ItemScope, Scope
from invmodels.ui.report.document import TOP_ROWS, Report, Section, inputs_of, written
from invmodels.ui.scenarios.tab import TAB as SCENARIOS
from invmodels.ui.scenarios.wording import SEASON
from invmodels.ui.widgets import charts, text, theme
from invmodels.ui.widgets.caveats import Caveat
from invmodels.ui.widgets.downloads import export_buttons
from invmodels.ui.widgets.tables import show_table
from invmodels.workspace import horizon_models as models
from invmodels.workspace.scenario_outcomes import for_season

_FIGURES = ("expected_profit", "loss_chance", "expected_leftover", "sellout_chance")
_FOLDED = ("distribution", "whole_units", "shortage_cost", "pack_size", "min_order_quantity")


def show_inputs(scope: Scope) -> None:
    view = scope.view
    forecast = view.data.history is not None
    sidebar.heading("Demand", "a blank takes the forecast" if forecast else "")
    if forecast:
        _season_boxes(view)
    sidebar.controls(scope, sidebar.demand_inputs(scope, DEMAND), optional=forecast)
    sidebar.heading("Prices and stock")
    sidebar.controls(scope, ["unit_price", "unit_cost"])
    sidebar.controls(scope, ["salvage_value", "on_hand"], optional=True)
    sidebar.fold(scope, _FOLDED, lambda: sidebar.controls(scope, _FOLDED, optional=True))


def _season_boxes(view: InputView) -> None:
    settings = state.workspace().settings
    first, last = models.chosen_season(view.data, settings).astype("str")[[0, -1]]

    def choose(start: str, end: str) -> None:
        settings[models.SEASON] = [start, end]

    boxes = {
        "First month": state.bound("season_first", first, lambda m: choose(m, max(m, last))),
        "Last month": state.bound("season_last", last, lambda m: choose(min(m, first), m)),
    }
    for label, box in boxes.items():
        st.selectbox(
            label,
            models.season_choices(view.data),
            format_func=lambda month: f"{pd.Period(month).start_time:%b %Y}",
            help="An item that states no demand takes its forecast for the season's months.",
            **box,
        )


def show_answer(view: InputView) -> None:
    rows = _with_demand(view, view.inputs)
    try:
        result = newsvendor.optimize(rows)
    except InputError as error:
        frame.explain(view, rows, view.model.required, error)
        return
    best = result.table.iloc[view.row]
    basis = models.season_notes(view.data, state.workspace().settings)
    tabs = {
        SCENARIOS: lambda: show_scenarios(view, SEASON, for_season, *basis),
        "All items": lambda: _all_items(view),
    }
    with st.container():
        if best["status"] == "invalid":
            frame.explain(view, rows, view.model.required, best["note"])
        else:
            frame.show_card(view, _in_words(view, best), _caveats(view, best))
    if best["status"] == "ok":
        own = rows.iloc[[view.row]]
        tabs = {"Profit": lambda: frame.show_charts(_CHARTS, view, own, best)} | tabs
    frame.show_tabs(view, tabs)
    page.show_notes(view.data.notes + result.notes)


def _with_demand(view: InputView, rows: pd.DataFrame) -> pd.DataFrame:
    return models.with_season_demand(view.data, state.workspace().settings, rows, state.remember)


def _in_words(view: InputView, best: pd.Series) -> frame.Words:
    whole = view.own_inputs["whole_units"] == "yes"

    def shown(name: str) -> str:
        value = best[name]
        if whole and COLUMNS[name].unit == "{unit}":
            value = text.nearest_whole(value)
        return text.value_of(name, value, view.labels, short=True)

    def said(name: str) -> str:
        return text.markdown(shown(name))

    from_forecast = ItemScope(view).value(DEMAND[0]) is None
    season = "the season"
    if from_forecast:
        season = season_label(models.chosen_season(view.data, state.workspace().settings))
    order = said("order_quantity") if best["order_quantity"] else "nothing"
    low, high = said("profit_low"), said("profit_high")
    details = (
        f"{'The forecast' if from_forecast else 'Demand'} is {said(DEMAND[0])}, give or take "
        f"{said(DEMAND[1])}, and you can expect to sell {said('expected_sales')}. In nine seasons "
        f"out of ten, profit is {low if low == high else f'between {low} and {high}'}."
    )
    figures = [(COLUMNS[n].label, shown(n), COLUMNS[n].help) for n in _FIGURES]
    return f"Order {order} for {season}.", details, figures


def _caveats(view: InputView, best: pd.Series) -> list[Caveat]:
    scope = ItemScope(view)
    old = models.history_notes(view.data) if scope.value(DEMAND[0]) is None else []
    caveats = [Caveat(text.note(words), True) for words in old]
    if note := best["note"]:
        caveats.insert(0, Caveat(text.note(note), False))
    return caveats


def _profit_heading(view: InputView) -> str:
    return view.labels.heading("expected_profit").replace("Expected profit", "Profit")


def _draw_curve(view: InputView, inputs: pd.DataFrame, best: pd.Series) -> None:
    curve = profit_curve(inputs, best)
    orders = curve["order_quantity"]
    band = {"fill": "tonexty", "fillcolor": theme.translucent(theme.BEST)}
    traces = [
        charts.line("Bad season", orders, curve["profit_low"], theme.BEST, 0, showlegend=False),
        charts.line("Nine seasons in ten", orders, curve["profit_high"], theme.BEST, 0, **band),
        charts.line("Expected", orders, curve["expected_profit"], theme.BEST, 3),
        charts.mark("Best", best["order_quantity"], best["expected_profit"]),
    ]
    charts.draw(
        "profit_curve", traces, view.labels.heading("order_quantity"), _profit_heading(view)
    )


def _draw_spread(view: InputView, inputs: pd.DataFrame, best: pd.Series) -> None:
    bins = profit_spread(inputs, best["order_quantity"])
    middle, width = (bins["low"] + bins["high"]) / 2, np.ptp(bins["low"].iloc[:2])
    style = {"width": 0.9 * width, "hovertemplate": "%{y:.1%}"}
    traces = [
        charts.bars(name, middle[side], bins["chance"][side], colour, **style)
        for name, side, colour in (
            ("Loss", middle < 0, theme.RED),
            ("Profit", middle > 0, theme.BEST),
        )
        if side.any()
    ]
    axis = {"tickformat": ".0%"}
    charts.draw("profit_spread", traces, _profit_heading(view), "Chance", yaxis=axis)


_CHARTS = (
    (
        "Profit against the order quantity",
        "A larger order earns more in a good season, and loses more in a bad one.",
        _draw_curve,
    ),
    (
        "How the profit of this order may turn out",
        "The last bar holds the seasons in which almost everything sells.",
        _draw_spread,
    ),
)


def report(view: InputView) -> Report:
    rows, settings = _with_demand(view, view.inputs), state.workspace().settings
    result = newsvendor.optimize(rows)
    best, own = result.table.iloc[view.row], rows.iloc[[view.row]]
    if best["status"] == "invalid":
        raise InputError(best["note"])
    sentence, details, figures = _in_words(view, best)
    sections = [
        Section(title, chart=charts.capture(draw, view, own, best), caption=caption)
        for title, caption, draw in (_CHARTS if best["status"] == "ok" else ())
    ]
    if len(view.data.names) > 1:
        table = _solve_all(view)[1].table
        top = table.assign(item=labels_of(table)).nlargest(TOP_ROWS, "expected_profit")
        shown = written(top[["item", "order_quantity", *_FIGURES]], view.data.labels)
        caption = f"The {TOP_ROWS} most profitable items." * (len(table) > TOP_ROWS)
        sections.append(Section("All items", _total(view, table), table=shown, caption=caption))
    return Report(
        f"{view.model.title}: {view.item}",
        sentence,
        details,
        _against_the_mean(view, own, best) if best["status"] == "ok" else "",
        [figure[:2] for figure in figures],
        [*trial_warning(view), *([text.note(best["note"])] if best["note"] else [])],
        sections,
        inputs_of(own.iloc[0], view.model.inputs, view.labels),
        [*export_notes(view, *models.season_notes(view.data, settings)), *result.notes],
    )


def _against_the_mean(view: InputView, own: pd.DataFrame, best: pd.Series) -> str:
    gain = gain_over_mean_demand(own, best)
    if about_the_same(gain, best["expected_profit"]):
        return "Buying just enough for the mean demand would earn about the same."
    if not gain > 0:  # that order may be under the minimum
        return ""
    return (
        f"That is expected to earn **{view.money(text.estimate(gain))}** more than buying just "
        "enough for the mean demand."
    )


def _solve_all(view: InputView) -> tuple[pd.DataFrame, Result]:
    inputs = _with_demand(view, view.all_inputs).filter(
        ["item", "description", "location", *view.model.inputs]
    )
    return inputs, state.remember(
        "season buys",
        (view.data.token, models.settings_key(state.workspace().settings)),
        lambda: newsvendor.optimize(inputs),
        progress="Solving every item…",
    )


def _total(view: InputView, table: pd.DataFrame) -> str:
    bought = int((table["order_quantity"] > 0).sum())
    profit = text.markdown(text.money(table["expected_profit"].sum(), view.data.labels, short=True))
    return (
        f"**{text.figure(bought)} of {text.count_of(len(table), 'item')}** to order, "
        f"for an expected profit of **{profit}**."
    )


def _all_items(view: InputView) -> None:
    data, (inputs, result) = view.data, _solve_all(view)
    table = result.table.join(inputs.drop(columns=result.table.columns, errors="ignore"))
    faulty = int((table["status"] == "invalid").sum())
    st.markdown(
        _total(view, table)
        + (f" :red[To fix: {text.figure(faulty)}.] Each one's note says how." if faulty else "")
    )
    notes = [
        *export_notes(view, *models.season_notes(data, state.workspace().settings)),
        *result.notes,
    ]
    export_buttons(table, "season_buy", data.labels, inputs=inputs, notes=notes, title="Season buy")
    show_table(table, data.labels)
