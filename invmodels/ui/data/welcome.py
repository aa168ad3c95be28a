"""What a first visit opens on: what the product gives, shown on the sample catalogue."""

import pandas as pd
import streamlit as st

from invmodels.planning.report.lists import order_queue, purchased
from invmodels.samples import SAMPLES
from invmodels.ui import page
from invmodels.ui.widgets import tables
from invmodels.workspace.planning import plan_workspace
from invmodels.workspace.workspace import Workspace

_LINES = 5
_SHOWN = ["description", "order_now", "order_value", "supplier"]


def show_welcome() -> None:
    with st.container(key="welcome"):
        words, example = st.columns(2, gap="medium", vertical_alignment="center")
    with words:
        st.markdown(
            "**What you get:** today's purchase orders, a reorder point and an order-up-to level "
            "for every item, and a test of the plan on your own past months."
        )
        if st.button("Try the sample catalogue", "try_sample"):
            page.go_to("plan")
    with example:
        st.caption("The most urgent orders in the sample catalogue (synthetic)")
        orders = _urgent_orders().rename(columns={"description": "item"})
        tables.show_table(orders, SAMPLES["catalogue"].labels, row_height=30)


@st.cache_data(show_spinner="Planning the sample…")  # the untouched sample is the same for everyone
def _urgent_orders() -> pd.DataFrame:
    table = plan_workspace(Workspace()).table
    queue = order_queue(table, purchased(table))
    return queue.head(_LINES)[_SHOWN]
