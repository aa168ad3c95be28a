"""The backtest tab: what such a policy would have served in the planner's own past."""

import numpy as np
import pandas as pd
import streamlit as st

from invmodels.analysis.case import Case
from invmodels.core.arrays import Ints
from invmodels.core.history import usable_history
from invmodels.core.item_keys import labels_of
from invmodels.core.periods import period_kind
from invmodels.planning.evaluation.model_backtest import ModelBacktest, backtest_model
from invmodels.ui import state
from invmodels.ui.model_frame.edits import export_notes
from invmodels.ui.model_frame.view import View
from invmodels.ui.widgets import charts, text
from invmodels.ui.widgets.downloads import export_buttons
from invmodels.ui.widgets.replay_chart import replay_chart
from invmodels.ui.widgets.tables import show_table

_QUICK = 50  # items; more are replayed only on request


def backtest_tab(view: View) -> None:
    count = len(view.data.names)
    of_all = count <= _QUICK or st.session_state.get("model_backtest_for") == view.all_key
    replayed = _replayed(view, of_all)
    found = replayed and replayed.of_item(view.item)
    if found is None or not found.items["replayed_demand"].any():
        st.info(
            "This item has no demand to replay. That takes six periods of history to start from, "
            "then a lead time, and then some demand."
        )
    else:
        unit = _period(found)
        st.markdown(f"**{_own_verdict(view, found)}**")
        replay_chart(found.periods, view.labels, "model_backtest")
        st.caption(
            f"Each {unit}'s level is set from the history before it, with today's costs, lead time "
            f"and order size or interval. Demand inside a {unit} is dealt out to its quarters at "
            "random, and lead times are fixed. One item's year is partly luck: one large order can "
            "decide it. Your adjustments and chosen forecast methods are left out, as is the "
            "uplift of past promotions."
        )
    if count > 1:
        charts.title("All items")
        if of_all:
            _all_items(view, replayed)
        else:
            st.button(
                "Run the backtest for all items",
                "model_backtest_all",
                on_click=lambda: st.session_state.update(model_backtest_for=view.all_key),
                icon=":material/history:",
            )


def for_report(view: View) -> str:
    if view.data.history is None:
        return ""
    replayed = _replayed(view, len(view.data.names) <= _QUICK)
    found = replayed and replayed.of_item(view.item)
    if found is None or not found.items["replayed_demand"].any():
        return ""
    return f"It was also replayed on real past demand. {_own_verdict(view, found)}"


def _replayed(view: View, of_all: bool) -> ModelBacktest | None:
    # The random draws depend on which items are replayed together, so one run gives every figure.
    rows = np.arange(len(view.data.names)) if of_all else view.data.positions(view.item)[:1]
    return state.remember(
        "model backtest",
        view.all_key if of_all else view.key,
        lambda: _backtest(view, rows),
        keep=2,
        progress="Replaying the past…",
    )


def _period(found: ModelBacktest) -> str:
    return period_kind(pd.PeriodIndex(found.periods["month"])).name


def _own_verdict(view: View, found: ModelBacktest) -> str:
    stock = text.quantity(text.estimate(found.items["mean_stock"].iloc[0]), view.labels)
    words = _verdict(found.items, f"this item's demand, on {stock} of stock")
    return f"Over {text.count_of(len(found.periods), _period(found))}, {text.markdown(words)}"


def _all_items(view: View, found: ModelBacktest | None) -> None:
    if found is None or not found.items["replayed_demand"].any():
        st.caption("No item has demand to replay.")
        return
    words = _verdict(found.items, f"the units of {text.count_of(len(found.items), 'item')}")
    st.markdown(text.markdown(words[0].upper() + words[1:]))
    show_table(found.items, view.data.labels)
    notes = export_notes(view)
    export_buttons(found.items, "model_backtest", view.data.labels, notes=notes, title="Backtest")


def _backtest(view: View, positions: Ints) -> ModelBacktest | None:
    if len(positions) > 1:
        inputs, results = view.all_inputs, view.all_results
    else:
        inputs, results = view.inputs.iloc[[view.row]], view.results.iloc[[view.row]]
    source = view.source
    past = source.forecast.history if source.forecast else usable_history(view.data.history)
    sold_as = past.items.get_indexer(labels_of(inputs))
    kept = (sold_as >= 0) & (results["status"] == "ok").to_numpy()
    if not kept.any():
        return None
    case = Case.of_all(view.model, inputs[kept], results[kept])
    learns = source.from_history[:, positions[kept]]
    return backtest_model(case, past, source.forecast, sold_as[kept], learns)


def _verdict(items: pd.DataFrame, of_what: str) -> str:
    known = items.dropna(subset=["promised_fill_rate", "delivered_fill_rate"])
    served = np.average(items["delivered_fill_rate"].fillna(0), weights=items["replayed_demand"])
    words = f"such a policy would have served {text.percent(served)} of {of_what}."
    if known.empty:
        return words
    promised = np.average(known["promised_fill_rate"], weights=known["replayed_demand"])
    return f"{words} It promised {text.percent(promised)}."
