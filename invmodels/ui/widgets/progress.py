"""A bar for work that can say how far it has come."""

from collections.abc import Callable
from typing import TypeVar

import streamlit as st

from invmodels.forecasting.rolling_forecast import Progress

T = TypeVar("T")


def with_bar(label: str, work: Callable[[Progress], T]) -> T:
    bar = st.progress(0.0, label)
    try:
        return work(lambda done: bar.progress(done, label))
    finally:
        bar.empty()
