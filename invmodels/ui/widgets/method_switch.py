"""The switch between the textbook and the exact method, and the words that name each."""

import streamlit as st

from invmodels.solvers.model import Method
from invmodels.ui import state
from invmodels.workspace.dataset import Dataset
from invmodels.workspace.method import BASIS_SETTING, method_of, method_setting
from invmodels.workspace.model_inputs import ModelInputs, model_inputs

_OPTIONS = {"exact": "Exact", "textbook": "Textbook formulas"}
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
        help="The exact method follows the forecast, and allows for demand that comes in lumps: "
        "use it for orders. The textbook formulas match the books and most spreadsheets. They take "
        "the history's mean as a smooth flow, and so can promise more service than you will get. "
        "The choice holds on every model page and on Compare.",
        **state.bound("method_switch", chosen_method(data), lambda method: _choose(data, method)),
    )


def use_exact(data: Dataset) -> None:
    """Switch from a button's callback, redrawing the whole page."""
    _choose(data, "exact")
    st.rerun()


def inputs_for(data: Dataset, method: Method) -> ModelInputs:
    return model_inputs(data, state.workspace().settings, method, state.remember)


def use_forecast(data: Dataset) -> None:
    state.workspace().settings[BASIS_SETTING] = "forecast"
    use_exact(data)


def _choose(data: Dataset, method: Method) -> None:
    state.workspace().settings[method_setting(data)[0]] = method
