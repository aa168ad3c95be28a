"""Which parts of the page a change redraws.

The answer is one fragment, and each slider with its box is another. Moving a slider redraws only
those two, since every widget that is sent again costs the browser time. Any other change to the
data leaves the sliders out of date, and so redraws the whole page.
"""

from collections.abc import Iterable

import streamlit as st

from invmodels.workspace.dataset import Dataset

ANSWER = "model_answer"
_SHOWN = "model_inputs_show"
_DRAWN = "model_inputs_drawn"


def begin_page() -> None:
    st.session_state[_SHOWN] = None
    st.session_state[_DRAWN] = set()


def input_key(name: str) -> str:
    """Name the fragment of an input that is about to be drawn."""
    st.session_state[_DRAWN].add(name)
    return f"input_{name}"


def inputs_show(data: Dataset) -> None:
    """Record that the sliders agree with the data as it is now."""
    st.session_state[_SHOWN] = data.token


def page_if_inputs_are_stale(data: Dataset) -> None:
    if st.session_state.get(_SHOWN) not in (None, data.token):
        st.rerun()


def answer_and_inputs(data: Dataset, names: Iterable[str]) -> None:
    """From a callback, redraw the answer and those of these inputs that are on the page."""
    if st.session_state[_SHOWN] is None:  # the last run of the page was cut short
        st.rerun()
    inputs_show(data)
    # The inputs come last, so that they reach the browser together with the answer.
    st.rerun([ANSWER, *(f"input_{name}" for name in names if name in st.session_state[_DRAWN])])
