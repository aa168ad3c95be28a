"""The choice of holidays, which the Demand and Plan pages share."""

import streamlit as st

from invmodels.forecasting.holiday_dates import country_names
from invmodels.ui import state

_CHOICES = {"auto": "Find them in the history", "none": "Use none", **country_names()}


def holidays_box() -> None:
    st.selectbox(
        "Country, for holidays such as Eid",
        _CHOICES,
        format_func=_CHOICES.__getitem__,
        help="Both Eids, Chinese New Year, Easter and Diwali are used where the history clearly "
        "shows them. With under three years of history, choose your country: its holidays then "
        "need less evidence, and its working days count. Every page follows this choice.",
        **state.setting("holidays", "auto", _CHOICES),
    )
