"""The one-season buy: the order, and its profit against the quantity and from season to season."""

import numpy as np
import pandas as pd
import streamlit as st

from invmodels import newsvendor
from invmodels.analysis.season_curves import profit_curve, profit_spread
from invmodels.core.columns import COLUMNS
from invmodels.core.errors import InputError
from invmodels.forecasting.coming_demand import season_label
from invmodels.solvers.season.season_buy import DEMAND, too_wide_for_normal
from invmodels.ui import page, state
from invmodels.ui.model_frame import horizon_frame as frame
from invmodels.ui.model_frame import sidebar
from invmodels.ui.model_frame.edits import edits_line, export_notes
from invmodels.ui.model_frame.input_view import InputView
from invmodels.ui.model_frame.scope import ItemScope, Scope
from invmodels.ui.widgets import charts, text, theme
from invmodels.ui.widgets.caveats import Caveat, show_caveats
from invmodels.ui.widgets.downloads import export_buttons
from invmodels.ui.widgets.tables import show_table
from invmodels.workspace import horizon_models as models

_FIGURES = ("expected_profit", "loss_chance", "expected_leftover", "sellout_chance")


def show_inputs(scope: Scope) -> None:
    view = scope.view
    forecast = view.data.history is not None
    sidebar.heading("Demand", "a blank takes the forecast" if forecast else "")
    if forecast:
        _season_boxes(view)
    poisson = scope.value("distribution") == "poisson"
    sidebar.controls(scope, list(DEMAND[: 1 if poisson else 2]), optional=forecast)
    sidebar.controls(scope, ["distribution", "whole_units"])
    sidebar.heading("Prices")
    sidebar.controls(scope, ["unit_price", "unit_cost"])
    sidebar.controls(scope, ["salvage_value", "shortage_cost"], optional=True)
    sidebar.heading("Supply")
    sidebar.controls(scope, ["on_hand", "pack_size", "min_order_quantity"], optional=True)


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
    tabs = {"All items": lambda: _all_items(view)}
    with st.container():
        if best["status"] == "invalid":
            frame.explain(view, rows, view.model.required, best["note"])
        else:
            _card(view, best)
    if best["status"] == "ok":
        tabs = {"Profit": lambda: _profit_charts(view, rows.iloc[[view.row]], best)} | tabs
    frame.show_tabs(view, tabs)
    page.show_notes(view.data.notes + result.notes)


def _with_demand(view: InputView, rows: pd.DataFrame) -> pd.DataFrame:
    return models.with_season_demand(view.data, state.workspace().settings, rows, state.remember)


def _card(view: InputView, best: pd.Series) -> None:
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
    card, row = page.answer_card(f"Order {order} for {season}.", view.named(details))
    with row:
        frame.show_figures([(COLUMNS[n].label, shown(n), COLUMNS[n].help) for n in _FIGURES])
    with card:
        old = models.history_notes(view.data) if from_forecast else []
        caveats = [Caveat(text.note(words), True) for words in old]
        if note := best["note"]:
            button = (
                "Use gamma",
                "use_distribution",
                lambda: ItemScope(view).set("distribution", "gamma"),
            )
            wide = too_wide_for_normal(best[DEMAND[0]], best[DEMAND[1]]) and not ItemScope(
                view
            ).has("distribution")
            caveats.insert(0, Caveat(text.note(note), bool(wide), button if wide else None))
        show_caveats(caveats)
        edits_line(view)


def _profit_charts(view: InputView, inputs: pd.DataFrame, best: pd.Series) -> None:
    curve, profit = profit_curve(inputs, best), view.labels.heading("expected_profit")
    orders, band = (
        curve["order_quantity"],
        {"fill": "tonexty", "fillcolor": theme.translucent(theme.BEST)},
    )
    left, right = charts.pair()
    with left, st.container(gap="xsmall"):
        charts.title("Profit against the order quantity")
        st.caption("A larger order earns more in a good season, and loses more in a bad one.")
        traces = [
            charts.line("Bad season", orders, curve["profit_low"], theme.BEST, 0, showlegend=False),
            charts.line("Nine seasons in ten", orders, curve["profit_high"], theme.BEST, 0, **band),
            charts.line("Expected", orders, curve["expected_profit"], theme.BEST, 3),
            charts.mark("Best", best["order_quantity"], best["expected_profit"]),
        ]
        money = profit.replace("Expected profit", "Profit")
        charts.draw("profit_curve", traces, view.labels.heading("order_quantity"), money)
    with right, st.container(gap="xsmall"):
        charts.title("How the profit of this order may turn out")
        st.caption("The last bar holds the seasons in which almost everything sells.")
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
        charts.draw("profit_spread", traces, money, "Chance", yaxis={"tickformat": ".0%"})


def _all_items(view: InputView) -> None:
    data = view.data
    inputs = _with_demand(view, view.all_inputs).filter(
        ["item", "description", "location", *view.model.inputs]
    )
    result = state.remember(
        "season buys",
        (data.token, models.settings_key(state.workspace().settings)),
        lambda: newsvendor.optimize(inputs),
        progress="Solving every item…",
    )
    table = result.table.join(inputs.drop(columns=result.table.columns, errors="ignore"))
    bought, faulty = table["order_quantity"] > 0, int((table["status"] == "invalid").sum())
    profit = text.markdown(text.money(table["expected_profit"].sum(), data.labels, short=True))
    st.markdown(
        f"**{text.figure(int(bought.sum()))} of {text.count_of(len(table), 'item')}** to order, "
        f"for an expected profit of **{profit}**."
        + (f" :red[To fix: {text.figure(faulty)}.] Each one's note says how." if faulty else "")
    )
    notes = [
        *export_notes(view, *models.season_notes(data, state.workspace().settings)),
        *result.notes,
    ]
    export_buttons(table, "season_buy", data.labels, inputs=inputs, notes=notes, title="Season buy")
    show_table(table, data.labels)
