"""The all-items tab: every item's policy beside the inputs that produced it, and the exports."""

from collections.abc import Callable

import pandas as pd
import streamlit as st

from invmodels.analysis.delivered import DELIVERED
from invmodels.core.columns import COLUMNS
from invmodels.core.errors import InputError
from invmodels.core.item_keys import labels_of
from invmodels.ui import state
from invmodels.ui.model_frame.edits import export_notes
from invmodels.ui.model_frame.headline import Figures
from invmodels.ui.model_frame.view import View
from invmodels.ui.widgets import asking, text, trials
from invmodels.ui.widgets.downloads import export_buttons
from invmodels.ui.widgets.method_switch import METHOD_NOTES
from invmodels.ui.widgets.tables import show_table

_NAMING = ("item", "description", "location", "unit")
_LEADING = ("cost_total", "fill_rate", *DELIVERED.values(), "safety_stock", "orders_per_year")
_FILTERS = {"ok": "With a policy", "no_demand": "No demand", "invalid": "Need fixing"}


def items_tab(view: View, figures: Figures, exports: Callable[[View], object] | None) -> None:
    data, model = view.data, view.model
    try:
        solved = view.all_items
    except InputError as error:
        if view.status != "no_demand":
            st.caption("The table appears once the items can be solved.")
        elif asking.ask_for_missing(
            data, [*model.required, "shortage_cost"], labels=view.all_labels
        ):
            st.error(text.note(error))
        return
    inputs = solved.inputs.filter([*_NAMING, *model.inputs]).dropna(axis=1, how="all")
    table = _side_by_side(view, inputs, solved.results)
    counts = table["status"].value_counts()
    st.markdown(_summary(view, table, counts))

    notes = export_notes(view, METHOD_NOTES[model.method])
    export_buttons(
        table,
        f"{model.module}_policy",
        view.all_labels,
        inputs=inputs,
        notes=lambda: notes + view.source.notes + solved.notes(),
    )
    _table(view, table, counts, figures)
    lead = "For ERP files, first keep or reset the trial of"
    if exports and not trials.show_trials(data, COLUMNS, lead):
        exports(view)


def _side_by_side(view: View, inputs: pd.DataFrame, results: pd.DataFrame) -> pd.DataFrame:
    """Return the names, the decisions, the main figures, the other results and then the inputs."""
    results = results.assign(pricing_method=view.model.method)
    if "order_quantity" not in view.model.decisions:
        results = results.rename(columns={"order_quantity": "mean_order_quantity"})
    table = results.join(inputs.drop(columns=results.columns, errors="ignore"))
    first = (
        *_NAMING,
        view.model.group_column or view.model.shared_column,
        *view.model.decisions,
        "review_days",
        "order_up_to",
        "level_period",
        *_LEADING,
        "pricing_method",
        "status",
        "note",
    )
    return table[list(dict.fromkeys([*(name for name in first if name in table), *table]))]


def _summary(view: View, table: pd.DataFrame, counts: pd.Series) -> str:
    solved, labels = counts.get("ok", 0), view.data.labels
    cost = text.markdown(text.money(table["cost_total"].sum(), labels, short=True))
    words = f"**{text.figure(solved)} of {text.count_of(len(table), 'item')}** "
    words += f"{'has' if solved == 1 else 'have'} a policy, costing **{cost}** a year in all, "
    words += f"by the {view.model.method} method."
    if idle := counts.get("no_demand"):
        words += f" No demand: {text.figure(idle)}."
    if faulty := counts.get("invalid"):
        words += f" :red[To fix: {text.figure(faulty)}.] Each one's note says how."
    return words


def _table(view: View, table: pd.DataFrame, counts: pd.Series, figures: Figures) -> None:
    if len(counts) > 1:
        present = [status for status in _FILTERS if status in counts]
        only = st.pills(
            "Show only",
            present,
            format_func=lambda status: _FILTERS[status],
            help="This narrows the table on the screen. A download always holds every item.",
            **state.setting("model_status", None, [None, *present]),
        )
        table = table[table["status"] == only] if only else table

    def open_item() -> None:
        if rows := st.session_state["all_items_table"].selection.rows:
            state.workspace().settings["item"] = labels_of(table)[rows[0]]
            st.rerun()  # the whole page, for the item picker is outside the fragment

    show_table(
        table,
        view.all_labels,
        key="all_items_table",
        on_select=open_item,
        selection_mode="single-row",
        decimals={name: 2 for name in figures if COLUMNS[name].kind != "share"},
        headings=figures,
    )
    st.caption(
        "Tick a row to bring that item to the top of the page. The inputs, edits included, follow "
        "the results, here and in every download."
    )
