"""The switch between the textbook and the exact method, and the words that name each."""

import pandas as pd
import streamlit as st

from invmodels.solvers.model import Method
from invmodels.ui import state
from invmodels.workspace.dataset import Dataset
from invmodels.workspace.method import method_of, method_setting, whole_units_of, with_whole_units

_OPTIONS = {"textbook": "Textbook formulas", "exact": "Exact: what really happens"}
METHOD_NOTES = {
    "textbook": "Method: textbook formulas, which assume smooth demand and can promise too much.",
    "exact": "Method: exact, which allows for demand that comes in lumps and is never negative.",
}


def chosen_method(data: Dataset) -> Method:
    return method_of(data, state.workspace().settings)


def method_switch(data: Dataset) -> None:
    st.segmented_control(
        "Method",
        list(_OPTIONS),
        format_func=lambda method: _OPTIONS[method],
        required=True,
        help="The textbook formulas match the books and most spreadsheets, but assume that demand "
        "flows smoothly, and so can promise more service than you will get. The exact method "
        "allows for demand that comes in lumps: use it for real orders. The choice holds on every "
        "model page and on Compare.",
        **state.bound("method_switch", chosen_method(data), lambda method: _choose(data, method)),
    )


def use_exact(data: Dataset) -> None:
    """Switch from a button's callback, redrawing the whole page."""
    _choose(data, "exact")
    st.rerun()


def in_whole_units(data: Dataset, rows: pd.DataFrame) -> pd.DataFrame:
    """Return some of the data's rows as the pages solve them, with `whole_units` filled in."""
    guessed = state.remember("whole units", data.base_token, lambda: whole_units_of(data))
    return with_whole_units(rows, guessed)


def _choose(data: Dataset, method: Method) -> None:
    state.workspace().settings[method_setting(data)[0]] = method
