"""The purchase orders' heading, and the button that downloads them."""

from functools import partial

import pandas as pd
import streamlit as st

from invmodels.core.errors import InputError
from invmodels.core.item_keys import keys_of
from invmodels.files.export.purchase_orders import file_name, purchase_orders, suppliers_of, zipped
from invmodels.ui import state
from invmodels.ui.widgets import downloads, text
from invmodels.workspace import buying
from invmodels.workspace.planning import WorkspacePlan

_REFUSAL = "refused_order_number"


def show_purchase_orders(made: WorkspacePlan, lines: pd.DataFrame) -> None:
    """Draw into a horizontal container. `lines` are those on the screen."""
    settings, plan = state.workspace().settings, made.plan

    def store_number(typed: str) -> None:
        try:
            buying.set_first_order_number(plan, settings, typed)
        except InputError as error:
            st.session_state[_REFUSAL] = str(error)

    st.text_input(
        "Our company",
        max_chars=120,
        placeholder="Its name",
        help="It heads each purchase order.",
        width=260,
        **state.setting(buying.COMPANY, ""),
    )
    st.text_input(
        "First order number",
        max_chars=40,
        help="Suppliers are numbered from it, in the order of their names. It holds for today's "
        "orders only.",
        width=200,
        **state.bound("plan_order_number", buying.first_order_number(plan, settings), store_number),
    )
    shown, everywhere = (
        set(keys_of(t)["location"]) for t in (lines, plan.table[buying.queued(plan)])
    )
    location = shown.pop() if len(shown) == 1 < len(everywhere) else ""
    numbers = partial(buying.numbers_of, plan, settings, location)
    first, *others = suppliers_of(lines).unique()
    day, labels = plan.as_of.isoformat(), made.data.labels

    def build() -> bytes:
        # Read now: the click on this button may be what has just entered the name or the number.
        company = settings.get(buying.COMPANY, "").strip()
        files = purchase_orders(lines, labels, day, company, numbers())
        return zipped(files) if others else next(iter(files.values()))

    downloads.download_button(
        text.count_of(1 + len(others), "purchase order") if others else "Purchase order",
        build,
        f"purchase-orders-{day}.zip" if others else file_name(numbers()[first], first),
        "application/zip" if others else downloads.XLSX,
        key="purchase_orders",
        help="An Excel workbook for each supplier, with the lines shown above.",
        primary=True,
    )
    if refusal := st.session_state.pop(_REFUSAL, None):
        st.markdown(f":red[:small[{text.note(refusal)}]]", width="content")
